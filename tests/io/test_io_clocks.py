"""A column is a clock only if its values are, whatever its name."""

import numpy as np
import pandas as pd
import pytest

import emgkit as ek

N = 600
ROW = np.arange(N)
EMG = np.random.default_rng(0).normal(size=N).round(4)
SIGNALS = {
    "raw": EMG,
    "envelope": (1 - np.cos(ROW / 50)).round(4),
    "quiet at first": np.where(ROW < 400, 0, EMG),
}
CLOCKS = {
    "even": 1000 + 2 * ROW,
    "paused": 2 * ROW + ROW // 70 * 900,
    "wrapping": ROW % 256,
    "starting again": ROW % 200 / 500,
    "with an empty cell": np.where(ROW == 3, np.nan, ROW / 500),
}


@pytest.fixture
def save(tmp_path):
    def write(columns, above="", header=True):
        text = pd.DataFrame(columns).to_csv(index=False, header=header, lineterminator="\n")
        (tmp_path / "a.csv").write_text(above + text)
        return tmp_path / "a.csv"

    return write


@pytest.mark.parametrize("name", ["TS", "T", "MS", "time", "frame"])
@pytest.mark.parametrize("kind", SIGNALS)
def test_a_signal_with_the_name_of_a_clock_is_a_channel(save, name, kind):
    path = save({"Frame #": ROW, "AD": -EMG, name: SIGNALS[kind]}, above="1000.000,// Measurement rate\n\n")
    assert ek.channels(path).to_numpy().tolist() == [["AD", 1000, None, N], [name, 1000, None, N]]
    np.testing.assert_array_equal(ek.read(path, emg=name).emg, SIGNALS[kind])


def test_such_a_signal_keeps_its_unit_and_leaves_the_time_to_the_others(save):
    path = save({"time": ROW / 500, "TS (mV)": EMG, "Biceps (uV)": EMG})
    assert ek.channels(path).to_numpy().tolist() == [["TS (mV)", 500, "mV", N], ["Biceps (uV)", 500, "uV", N]]


def test_such_a_signal_in_a_devices_export(save):
    path = save({"time": ROW / 500, "TS": EMG}, above="inDegrees=yes\nendheader\n")
    np.testing.assert_array_equal(ek.read(path).emg, EMG)


def test_such_a_signal_among_named_arrays(tmp_path):
    np.savez(tmp_path / "a.npz", t=ROW / 500, TS=EMG)
    rec = ek.read(tmp_path / "a.npz")
    assert (rec.channel, rec.fs) == ("TS", 500)


@pytest.mark.parametrize("order", [ROW[::-1], np.random.default_rng(0).permutation(N)], ids=["back", "mixed"])
def test_a_time_column_out_of_order_is_still_the_time(save, order):
    with pytest.raises(ek.EmgError, match="out of order"):
        ek.read(save({"time": order / 500, "emg": EMG}))


@pytest.mark.filterwarnings("ignore::emgkit.EmgWarning")
@pytest.mark.parametrize("name", ["tick", "ch0", "emg_x", None])
@pytest.mark.parametrize("kind", CLOCKS)
@pytest.mark.parametrize("step", [1, -1], ids=["first", "last"])
def test_a_clock_under_any_name_is_not_the_emg(save, name, kind, step):
    columns = [(name, CLOCKS[kind]), ("value", EMG)]
    rec = ek.read(save(dict(columns[::step]), header=bool(name)), fs=500)
    np.testing.assert_array_equal(rec.emg[np.isfinite(rec.emg)], EMG)


def test_a_clock_in_any_column_gives_the_rate(save):
    assert ek.read(save({"A0": EMG, "stamp": ROW / 500, "force": -EMG}), emg="A0").fs == 500


def test_a_clock_with_no_emg_beside_it_is_refused_until_it_is_named(save):
    path = save({"time": ROW / 500, "ticks": 7 * ROW, "angle": 45 + EMG})
    with pytest.raises(ek.EmgError, match="'ticks' only count up"):
        ek.read(path)
    np.testing.assert_array_equal(ek.read(path, emg="ticks").emg, 7 * ROW)


def test_an_envelope_that_only_rises_is_no_clock(save):
    effort = (np.exp(ROW / 100) / 1000).round(6)
    np.testing.assert_array_equal(ek.read(save({"time": ROW / 500, "value": effort})).emg, effort)


def test_an_angle_that_rises_evenly_is_no_clock(save):
    rec = ek.read(save({"angle": ROW / 5, "emg": EMG}), fs=500)
    np.testing.assert_allclose(rec.angle, ROW / 5)
