"""Rates, gaps, and the angle on the EMG's clock."""

import numpy as np
import pandas as pd
import pytest

import emgkit as ek

N = 3000
ROW = np.arange(N)
EMG = np.random.default_rng(0).normal(size=N).round(4)
JITTER = np.random.default_rng(1).uniform(-0.4, 0.4, N)


@pytest.fixture
def save(tmp_path):
    def write(columns, name="trial.csv", above=""):
        (tmp_path / name).write_text(above + pd.DataFrame(columns).to_csv(index=False, lineterminator="\n"))
        return tmp_path / name

    return write


def stamps(start):
    return pd.Timestamp(start) + pd.to_timedelta(ROW * 2, "ms")


CLOCKS = {
    "rounded": ("time", (20 + ROW / 1925.926).round(4), 1925.926),
    "repeated": ("time", (ROW / 2000).round(3), 2000),
    "millis": ("millis", (ROW * 1.1).astype(int), 1000 / 1.1),
    "cut first stamp": ("millis", np.where(ROW, 15000 + 2 * ROW, 0), 500),
    "micros": ("t_us", ROW * 500, 2000),
    "jittered": ("Time [s]", (ROW + JITTER) / 500, 500),
    "unix": ("timestamp", 1.7e9 + ROW / 1000, 1000),
    "unix ms": ("timestamp", 1_700_000_000_000 + ROW * 4, 250),
    "midnight": ("when", stamps("2024-02-28 23:59:58").strftime("%Y-%m-%dT%H:%M:%S.%f"), 500),
    "noon": ("time", stamps("2024-02-28 12:59:58").strftime("%I:%M:%S.%f %p"), 500),
    "packets": ("time", ROW // 10 / 100 + ROW % 10 * 1e-6, 1000),
    "whole seconds": ("time (s)", (ROW + 70) // 200, 200),
    "stall": ("time", np.where((ROW > 900) & (ROW < 1000), 1000 - 0.001 * (1000 - ROW), ROW) / 1000, 1000),
}


@pytest.mark.parametrize("kind", CLOCKS)
def test_the_rate_is_count_over_span_and_no_gap_is_invented(save, kind):
    name, times, fs = CLOCKS[kind]
    rec = ek.read(save({name: times, "emg": EMG}))
    assert rec.fs == pytest.approx(fs, rel=5e-4)
    np.testing.assert_allclose(rec.emg, EMG)


@pytest.mark.parametrize("kind", ["rounded", "micros", "jittered", "unix", "unix ms", "midnight"])
def test_a_dropout_stays_a_gap(save, kind):
    name, times, fs = CLOCKS[kind]
    kept = (ROW < 1000) | (ROW >= 1300)
    rec = ek.read(save({name: times[kept], "emg": EMG[kept]}))
    assert rec.fs == pytest.approx(fs, rel=5e-4)
    np.testing.assert_allclose(rec.emg, np.where(kept, EMG, np.nan))


@pytest.mark.parametrize("n_lost", [1, 150])
def test_single_lost_samples_stay_gaps(save, n_lost):
    kept = ~np.isin(ROW, np.random.default_rng(2).choice(ROW[1:-1], n_lost, replace=False))
    rec = ek.read(save({"time": ROW[kept] / 1000, "emg": EMG[kept]}))
    assert rec.fs == 1000
    np.testing.assert_allclose(rec.emg, np.where(kept, EMG, np.nan))


def test_many_pauses_under_jittered_stamps_are_gaps(save):
    times_ms = ((ROW + JITTER) / 0.975 + ROW // 375 * 1200).round()
    rec = ek.read(save({"time_ms": times_ms, "emg": EMG}))
    rows = np.flatnonzero(np.isfinite(rec.emg))
    assert rec.fs == 975
    np.testing.assert_allclose(rows, ROW + ROW // 375 * 1170, atol=1)


@pytest.mark.parametrize(("fs", "run_rows", "pause_s"), [(1000, 20, 0.05), (10_000, 300, 1), (100, 10, 2.5)])
def test_short_runs_of_exact_stamps_lie_between_pauses(save, fs, run_rows, pause_s):
    rec = ek.read(save({"time (s)": ROW / fs + ROW // run_rows * pause_s, "emg": EMG}))
    assert rec.fs == fs
    np.testing.assert_allclose(np.flatnonzero(np.isfinite(rec.emg)), ROW + ROW // run_rows * pause_s * fs)


@pytest.mark.parametrize(("packet_rows", "reading_s"), [(16, 3e-4), (250, 1e-4), (1000, 2e-5)])
def test_packets_are_no_pauses_however_slowly_they_are_read(save, packet_rows, reading_s):
    times = ROW // packet_rows * packet_rows / 1000 + (ROW % packet_rows + JITTER) * reading_s
    times = np.concatenate(
        [times[: N - N % packet_rows] + 3 * n - n * (N % packet_rows) / 1000 for n in range(4)]
    )
    rec = ek.read(save({"time (s)": times, "emg": np.resize(EMG, times.size)}))
    assert rec.emg.size == times.size
    assert rec.fs == pytest.approx(1000, rel=0.01)


def test_runs_that_may_be_packets_or_lie_between_pauses_are_warned_of(save):
    with pytest.warns(ek.EmgWarning, match=r"20 at a time.*packets.*pauses"):
        ek.read(save({"time (s)": (ROW + JITTER) / 1000 + ROW // 20 * 0.05, "emg": EMG}))


def test_runs_that_are_shorter_than_the_clocks_tick_are_warned_of(save):
    with pytest.warns(ek.EmgWarning, match="too coarse"):
        ek.read(save({"time (s)": ROW // 300 * 5, "emg": EMG}))


def test_a_loop_that_is_sometimes_slow_makes_no_gaps(save):
    times = np.cumsum(np.where(ROW % 50, 0.01, 0.025))
    np.testing.assert_allclose(ek.read(save({"time (s)": times, "emg": EMG})).emg, EMG)


def test_numbered_rows_do_not_hide_a_pause(save):
    path = save({"sample": ROW, "time": ROW / 1000 + (ROW >= 900), "emg": EMG}, above="fs = 1000\n")
    assert np.isnan(ek.read(path).emg).sum() == 1000


def test_the_headers_rate_shows_the_unit_of_a_time_that_is_mostly_pauses(save):
    path = save({"time": (ROW + JITTER) / 100 + ROW // 20 * 5, "emg": EMG}, above="fs = 100\n")
    np.testing.assert_allclose(np.flatnonzero(np.isfinite(ek.read(path).emg)), ROW + ROW // 20 * 500, atol=1)


def test_a_counter_with_an_empty_cell_still_shows_its_gaps(save):
    counter = np.where(ROW == 7, np.nan, ROW + 5 * (ROW >= 900))
    rec = ek.read(save({"sample": counter, "emg": EMG}), fs=1000)
    np.testing.assert_array_equal(np.flatnonzero(np.isnan(rec.emg)), np.arange(900, 905))


@pytest.mark.parametrize("title", ["Time [samples]", "t (frames)", "time_in_samples"])
def test_time_in_samples_asks_for_the_rate_and_keeps_its_gaps(save, title):
    path = save({title: 7000 + ROW + 50 * (ROW >= 900), "emg": EMG})
    with pytest.raises(ek.EmgError, match=r"counted in samples.*fs="):
        ek.read(path)
    assert np.isnan(ek.read(path, fs=2000).emg).sum() == 50


def test_a_time_index_in_seconds_counts_no_samples(save):
    assert ek.read(save({"time_index": ROW / 500, "emg": EMG})).fs == 500


def test_a_multiple_of_a_unit_is_not_taken_for_that_unit(save):
    with pytest.warns(ek.EmgWarning, match="read in ms"):
        assert ek.read(save({"time (1/1000 s)": 2 * ROW, "emg": EMG})).fs == 500


@pytest.mark.parametrize(
    "form",
    [
        "%b %d, %Y %H:%M:%S.%f",
        "%d. März %Y %H:%M:%S.%f",
        "%a %b %d %H:%M:%S.%f %Y",
        "%d%b%Y:%H:%M:%S.%f",
        "%S.%f sec",
    ],
)
def test_times_with_words_in_them(tmp_path, form):
    pd.DataFrame({"when": stamps("2025-01-02 10:00").strftime(form), "emg": EMG}).to_csv(tmp_path / "a.csv")
    assert ek.read(tmp_path / "a.csv").fs == 500


def test_times_that_cannot_be_read_are_called_so(save):
    with pytest.raises(ek.EmgError, match=r"no times that can be read.*fs="):
        ek.read(save({"time": [f"0h0m{row / 500}s" for row in ROW], "emg": EMG}))


def test_a_rate_far_above_any_emgs_is_warned_of(save):
    with pytest.warns(ek.EmgWarning, match=r"500000 Hz.*decimal="):
        ek.read(save({"time_ms": 1 + ROW / 500, "emg": EMG}))


def test_milliseconds_without_a_unit_are_not_guessed_silently(save):
    path = save({"time": ROW / 2, "emg": EMG})
    with pytest.warns(ek.EmgWarning, match="read in ms.*fs="):
        assert ek.read(path).fs == 2000
    assert ek.read(path, fs=2000).fs == 2000


@pytest.mark.parametrize(
    "line", ["# fs = 2000", "Sample Rate (Hz),2000", "Sampled at 2 kHz", "Sampling interval: 0.5 ms"]
)
def test_a_rate_in_the_header(save, line):
    assert ek.read(save({"emg": EMG}, above=f"Baud rate: 9600\nCutoff frequency: 20 Hz\n{line}\n")).fs == 2000


def test_a_header_that_contradicts_the_time_is_warned_of(save):
    with pytest.warns(ek.EmgWarning, match="says 2000 Hz.*gives 1000 Hz"):
        assert ek.read(save({"time (s)": ROW / 1000, "emg": EMG}, above="fs: 2000 Hz\n")).fs == 2000


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"sample": ROW}, "no time column"),
        ({"time": ROW % 1000 / 1000}, "backwards at data row 1001"),
        ({"time": ROW * 0}, "never advances"),
        ({"time": ROW / 1000 + (ROW > 9) * 1e7}, "leaps far ahead at data row 11"),
    ],
)
def test_without_a_usable_clock_the_error_asks_for_fs(save, columns, cause):
    path = save(columns | {"emg": EMG})
    assert ek.channels(path).fs.isna().all()
    with pytest.raises(ek.EmgError, match=f"{cause}.*fs="):
        ek.read(path)
    np.testing.assert_allclose(ek.read(path, fs=800).emg, EMG)


def test_an_angle_in_a_second_file_keeps_its_own_clock(save):
    slow = 10.5 + np.arange(200) / 100
    angle = save({"time": slow, "value (rad)": np.radians(40 * (slow - 10))}, "angle.csv")
    rec = ek.read(save({"time": 10 + ROW / 1000, "emg": EMG}), angle_file=angle)
    np.testing.assert_allclose(rec.angle[500:2490], 40 * rec.time[500:2490])
    assert np.isnan(rec.angle[:490]).all() and np.isnan(rec.angle[2501:]).all()


def test_an_angle_file_without_a_clock_needs_its_rate(save):
    emg, angle = save({"time": ROW / 1000, "emg": EMG}), save({"angle": np.arange(300.0) / 3}, "angle.csv")
    with pytest.raises(ek.EmgError, match="angle_fs="):
        ek.read(emg, angle_file=angle)
    assert ek.read(emg, angle_file=angle, angle_fs=100).angle[1500] == pytest.approx(50)


def test_an_angle_in_every_tenth_row_is_a_slower_channel(save):
    path = save({"time": ROW / 1000, "emg": EMG, "angle": np.where(ROW % 10, np.nan, ROW / 30)})
    assert list(ek.channels(path).fs) == [1000, 100]
    np.testing.assert_allclose(ek.read(path).angle[:-10], ROW[:-10] / 30)


def test_a_gap_in_the_angle_is_not_bridged(save):
    angle = np.where((ROW > 99) & (ROW < 110), np.nan, ROW / 30)
    np.testing.assert_allclose(ek.read(save({"emg": EMG, "angle": angle}), fs=1000).angle, angle)


def test_the_unit_of_the_angle(save):
    path = save({"time": ROW / 1000, "emg": EMG, "angle": np.full(N, np.pi / 2), "gonio (V)": ROW / N})
    with pytest.warns(ek.EmgWarning, match="radians.*angle_unit="):
        assert ek.read(path).angle[0] == pytest.approx(90)
    assert ek.read(path, angle_unit="deg").angle[0] == pytest.approx(np.pi / 2)
    assert ek.read(path, angle=False).angle is None
    with pytest.raises(ek.EmgError, match="is in V"):
        ek.read(path, angle="gonio")


def test_a_given_rate_corrects_an_angle_in_the_same_file_too(save):
    path = save({"time": ROW / 1000, "emg": EMG, "angle": ROW / 30})
    with pytest.warns(ek.EmgWarning, match="fs=2000 is used"):
        rec = ek.read(path, fs=2000)
    np.testing.assert_allclose(rec.angle, ROW / 30)
