import errno
import inspect
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import emgkit as ek
from emgkit.features import BUILT_IN


def test_a_recording_is_an_immutable_copy():
    x = np.array([1.0, 2, np.inf])
    rec = ek.Recording(x, 10, name="<b>x</b>")
    x[0] = 9
    np.testing.assert_equal(rec.emg, [1, 2, np.nan])
    with pytest.raises(ValueError, match="read-only"):
        rec.emg[0] = 0
    with pytest.raises(AttributeError):
        rec.fs = 5
    assert "&lt;b&gt;x&lt;/b&gt; (real)" in rec._repr_html_()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 2], 0), "fs must be a number above 0"),
        (([1, 2], None), "fs must be a number"),
        (([], 10), "empty"),
        ((np.ones((5, 2)), 10), "one channel"),
        ((["a"], 10), "real numbers"),
        (([1, 2], 10, [1]), "EMG's clock"),
    ],
)
def test_a_bad_recording_is_refused(arguments, words):
    with pytest.raises(ek.EmgError, match=words):
        ek.Recording(*arguments)


def test_cropping_past_the_end_is_said(rec):
    assert rec.crop(5, 20).duration_s == 15
    with pytest.warns(ek.EmgWarning, match="stop_s is 25, but the recording ends at 20 s"):
        assert rec.crop(5, 25).duration_s == 15


@pytest.mark.parametrize("code", [errno.EINVAL, errno.ENOTSUP, errno.ENOSYS])
def test_a_file_system_without_fsync_can_be_written_to(tmp_path, monkeypatch, code):
    def refuse(_):
        raise OSError(code, "not here")

    monkeypatch.setattr("os.fsync", refuse)
    assert ek.load_settings(ek.save_settings({"feature": "ZC"}, tmp_path / "s.json"))["feature"] == "ZC"


def test_metrics_equal_scipys():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 140, 50)
    y = 0.7 * x + rng.normal(9, 12, 50)
    fit = stats.linregress(x, y)
    expected = {"pcc": fit.rvalue, "r2": fit.rvalue**2, "slope": fit.slope, "intercept": fit.intercept}
    expected |= {"rmse": np.sqrt(np.mean((x - y) ** 2)), "distance": np.linalg.norm(x - y) / np.ptp(x)}
    assert ek.score([*x, np.nan, x[0]], [*y, 3, np.nan]) == pytest.approx(expected)
    flat = ek.score(x, np.full(50, 0.1))
    assert np.isnan(flat["pcc"]) and flat["slope"] == pytest.approx(0)


def test_every_option_of_estimate_angle_reaches_its_settings(rec):
    options = {
        "feature": "ZC",
        "window_ms": 150,
        "step_ms": 50,
        "threshold": 0.4,
        "cutoff_hz": 0.8,
        "zero_phase": True,
        "range_deg": (10, 100),
        "highpass_hz": 30,
        "lowpass_hz": 400,
        "notch_hz": 60,
        "notch_harmonics": True,
    }
    assert ["rec", *options] == list(inspect.signature(ek.estimate_angle).parameters)
    assert ek.estimate_angle(rec, **options).settings == options


def test_the_estimate_equals_the_method_done_by_hand(rec):
    x = signal.sosfilt(signal.butter(4, 20, "highpass", fs=1000, output="sos"), rec.emg - rec.emg[0])
    level = (0.1 * np.sqrt(np.mean(x**2))) ** 2
    ssc = np.array([np.sum((w[1:-1] - w[:-2]) * (w[1:-1] - w[2:]) >= level) for w in x.reshape(-1, 200)])
    b, a = signal.butter(2, 0.5, fs=5)
    smooth = signal.lfilter(b, a, ssc, zi=signal.lfilter_zi(b, a) * ssc[0])[0]
    est = ek.estimate_angle(rec, feature="SSC", range_deg=(10, 130))
    np.testing.assert_allclose(est.angle, 10 + 120 * (smooth - smooth.min()) / np.ptp(smooth), atol=1e-8)
    np.testing.assert_equal([est.time, est.measured], [rec.time[199::200], rec.angle[199::200]])
    assert list(est.to_frame()) == ["time", "angle", "measured"]
    assert est.cycles().phase.tolist() == ["cycle", "flexion", "extension"] * 4


@pytest.mark.parametrize("feature", BUILT_IN)
def test_unit_offset_and_measured_angle_do_not_matter(rec, feature):
    expected = ek.estimate_angle(rec, feature=feature).angle
    for changes in ({"emg": rec.emg * 1e-6, "unit": "V"}, {"emg": rec.emg + 1e6}, {"angle": None}):
        other = rec.replace(envelope=None, **changes)
        np.testing.assert_allclose(ek.estimate_angle(other, feature=feature).angle, expected, atol=1e-4)


def test_int16_at_the_rails_equals_float(rec):
    counts = (rec.emg * 300).clip(-32768, 32767).astype(np.int16)
    estimates = [
        ek.estimate_angle(ek.Recording(x, 1000), feature="VAR") for x in (counts, counts.astype(float))
    ]
    np.testing.assert_equal(estimates[0].angle, estimates[1].angle)
    assert np.isnan(estimates[0].pcc) and estimates[0].measured is None


@pytest.mark.parametrize("feature", ["SSC", "MYOP"])
def test_a_threshold_with_a_unit_equals_its_multiple(rec, feature):
    rms = np.sqrt(np.mean(ek.condition(rec.emg, rec.fs) ** 2))
    volts = rec.replace(emg=rec.emg * 1e-6, unit="V")
    by_text = ek.estimate_angle(volts, feature=feature, threshold="0.01 mV")
    np.testing.assert_allclose(
        by_text.angle, ek.estimate_angle(rec, feature=feature, threshold=10 / rms).angle
    )
    with pytest.raises(ek.EmgError, match="unknown unit"):
        ek.estimate_angle(rec.replace(unit=None), feature=feature, threshold="0.01 mV")


@pytest.mark.parametrize("zero_phase", [False, True])
def test_a_gap_costs_only_its_own_windows(rec, zero_phase):
    x = rec.emg.copy()
    x[5100:5500] = x[12_345] = np.nan
    est, whole = (ek.estimate_angle(r, zero_phase=zero_phase) for r in (rec.replace(emg=x), rec))
    assert np.flatnonzero(np.isnan(est.angle)).tolist() == [25, 26, 27, 61]
    assert ek.score(whole.angle, est.angle)["pcc"] > 0.98 and est.pcc > whole.pcc - 0.03


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"emg": np.full(20_000, 3.0)}, {}, "flat.*above 0"),
        ({"emg": np.full(20_000, np.nan)}, {}, "all gaps"),
        ({"emg": np.arange(300.0) % 7, "angle": None}, {}, r"too short.*at least 0\.6 s"),
        ({}, {"feature": "FOO"}, "Choose one of RMS"),
        ({}, {"cutoff_hz": 2.5}, r"above 0 and below 2\.5"),
        ({}, {"cutoff_hz": 100}, r"below 2\.5"),
        ({}, {"cutoff_hz": 0}, "above 0"),
        ({}, {"window_ms": 1}, "at least 3"),
        ({}, {"threshold": 500}, "0 in every window.*0.01 to 2"),
        ({}, {"threshold": "lots"}, "0.1 mV"),
        ({}, {"threshold": "0.25"}, "0.1 mV"),
        ({}, {"range_deg": (140, 0)}, "low to high"),
        ({}, {"zero_phase": "no"}, "True or False"),
    ],
)
def test_hard_input_gets_an_error_with_the_valid_range(rec, changes, options, words):
    with pytest.raises(ek.EmgError, match=words):
        ek.estimate_angle(rec.replace(**changes), **options)


def test_an_envelope_is_not_high_passed_and_useless_features_are_flagged(rec):
    follows = ek.Recording(rec.angle + 5, rec.fs, rec.angle)
    assert ek.estimate_angle(follows, feature="MAV", window_ms=20, cutoff_hz=10).pcc > 0.995
    with pytest.warns(ek.EmgWarning, match="WL means nothing"):
        ek.estimate_angle(follows, feature="WL")
    with pytest.raises(ek.EmgError, match="ZC means nothing"):
        ek.estimate_angle(follows, feature="ZC")


@pytest.mark.parametrize(
    ("options", "pcc", "rmse"),
    [
        ({"feature": "SSC"}, 0.93, 25.6),
        ({"feature": "ZC"}, 0.92, 24.3),
        ({"feature": "WAMP"}, 0.84, 31.9),
        ({"feature": "WL"}, 0.83, 33.1),
        ({"feature": "MYOP"}, 0.61, 51.1),
        ({"feature": "MAV"}, 0.56, 46.9),
        ({"feature": "SSC", "zero_phase": True}, 0.84, 32.8),
    ],
)
def test_the_real_curls_give_the_reference_results(curls, options, pcc, rmse):
    estimates = [ek.estimate_angle(rec, range_deg=(0, 150), **options) for rec in curls]
    assert np.mean([est.pcc for est in estimates]) == pytest.approx(pcc, abs=0.015)
    assert np.mean([est.rmse for est in estimates]) == pytest.approx(rmse, abs=1)
    blind = ek.estimate_angle(curls[0].replace(angle=None), range_deg=(0, 150), **options)
    np.testing.assert_equal(blind.angle, estimates[0].angle)


def test_settings_come_back_whole(rec, tmp_path):
    est = ek.estimate_angle(rec, feature="zc", step_ms=50, threshold="9 uV", notch_hz=50, highpass_hz=None)
    path = ek.save_settings(est.settings, tmp_path / "s.json")
    assert ek.load_settings(path) == est.settings and json.loads(path.read_text())["version"] == 1
    np.testing.assert_equal(ek.estimate_angle(rec, **ek.load_settings(path)).angle, est.angle)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "not an emgkit settings file"),
        ("[]", "not an emgkit settings file"),
        ('{"format": "emgkit-settings", "version": 99}', "Upgrade emgkit"),
        ('{"format": "emgkit-settings", "version": 1}', "damaged"),
        ('{"format": "emgkit-settings", "version": 1, "settings": {"cutof": 1}}', "Unknown setting 'cutof'"),
    ],
)
def test_bad_settings_files_are_refused(tmp_path, text, words):
    (tmp_path / "s.json").write_text(text)
    with pytest.raises(ek.EmgError, match=words):
        ek.load_settings(tmp_path / "s.json")


@pytest.mark.parametrize(
    "save",
    [
        ek.Estimate.save_csv,
        ek.Estimate.save_scores,
        ek.save_report,
        lambda e, p, **o: ek.save_settings(e.settings, p, **o),
    ],
)
def test_nothing_is_replaced_unasked_or_left_half_written(rec, tmp_path, monkeypatch, save):
    est, path = ek.estimate_angle(rec), tmp_path / "mine"
    path.write_text("mine")
    with pytest.raises(ek.EmgError, match="already exists"):
        save(est, path)

    def full(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(ek.EmgError, match="No space"):
        patch.setattr("os.fsync", full)
        save(est, path, overwrite=True)
    assert path.read_text() == "mine" and list(tmp_path.iterdir()) == [path]
    assert save(est, path, overwrite=True).stat().st_size > 100


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", " -2+3", "\t=cmd"])
def test_a_name_is_no_formula_in_the_csv(rec, tmp_path, name):
    est = ek.estimate_angle(rec.replace(name=name))
    scores = pd.read_csv(est.save_scores(tmp_path / "scores.csv"))
    assert set(scores.recording) == {f"'{name}"} and scores.rmse[0] == pytest.approx(est.rmse)
    table = pd.read_csv(est.save_csv(tmp_path / "estimate.csv"))
    np.testing.assert_allclose(table[["time_s", "estimate_deg", "measured_deg"]], est.to_frame())
    assert set(table.data) == {"simulated"}


def test_the_calculations_import_no_plotting_and_the_package_imports_nothing():
    code = """
import sys, emgkit as ek
assert "numpy" not in sys.modules
ek.tune, ek.AngleModel, ek.TimeDelayNet, ek.studies, ek.read, ek.datasets, ek.check_quality
assert not {"bokeh", "ipywidgets"} & set(sys.modules)
ek.save_report
assert "ipywidgets" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
