"""The estimate that someone gets who touches no setting."""

import json

import labs
import numpy as np
import pytest
from scipy import signal

import emgkit as ek


def at_rate(rec, fs):
    x = signal.resample_poly(rec.emg, fs, round(rec.fs))
    return rec.replace(emg=x, fs=fs, angle=np.interp(np.arange(x.size) / fs, rec.time, rec.angle))


@pytest.fixture(scope="module")
def noisy():
    return ek.simulate(period_s=6, cycles=4, noise_uv=20, spectral_shift=0)


def test_auto_equals_the_method_done_by_hand(rec):
    x = signal.sosfilt(signal.butter(4, 20, "highpass", fs=1000, output="sos"), rec.emg - rec.emg[0])
    rows, weights = [], []
    for low in (20, 90, 250):
        y = np.abs(signal.sosfilt(signal.butter(2, (low, 450), "bandpass", fs=1000, output="sos"), x))
        rms = np.sqrt((y.reshape(-1, 200) ** 2).mean(axis=1))
        above = y >= 0.3 * max(np.percentile(rms, 90), np.percentile(rms, 99) / 2, 3 * np.percentile(rms, 5))
        shares = np.pad(above.reshape(-1, 200).mean(axis=1), (2, 1), "symmetric")
        weights.append(np.convolve(shares, [0.25] * 4, "valid").std() ** 12)
        rows.append(np.append(above[50:], above[-50:]).reshape(-1, 200).mean(axis=1))
    row = np.average(rows, axis=0, weights=np.multiply(weights, [0.003, 1, 3]))
    b, a = signal.butter(2, 0.5, fs=5)
    smooth = signal.lfilter(b, a, row, zi=signal.lfilter_zi(b, a) * row[0])[0]
    np.testing.assert_allclose(
        ek.estimate_angle(rec).angle, 140 * (smooth - smooth.min()) / np.ptp(smooth), atol=0.05
    )


@pytest.mark.parametrize("fs", [200, 500, 2000, 10_000, 44_100])
def test_it_works_at_every_rate(rec, fs):
    other = at_rate(rec, fs)
    assert ek.estimate_angle(other).pcc > (0.85 if fs > 500 else ek.estimate_angle(other, feature="MAV").pcc)


def test_it_does_not_depend_on_unit_offset_sign_or_the_measured_angle(rec):
    expected = ek.estimate_angle(rec).angle
    for changes in ({"emg": rec.emg * 1e-6, "unit": "V"}, {"emg": 1e6 - rec.emg}, {"angle": None}):
        np.testing.assert_allclose(ek.estimate_angle(rec.replace(envelope=None, **changes)).angle, expected)


def test_a_noise_floor_turns_the_counts_backwards_but_not_the_default(noisy):
    assert ek.estimate_angle(noisy).pcc > 0.6 and ek.estimate_angle(noisy, feature="MAV").pcc > 0.6
    for options in ({"feature": "SSC"}, {"feature": "ZC"}, {"threshold": 0.1}):
        with pytest.warns(ek.EmgWarning, match="runs against the muscle's activity.*Raise it"):
            assert ek.estimate_angle(noisy, **options).pcc < -0.5
    assert ek.estimate_angle(noisy, feature="SSC", threshold=1.5).pcc > 0.2


@pytest.mark.parametrize("mains", [50, 60])
@pytest.mark.parametrize("own_notch", [False, True])
def test_hum_and_its_ringing_leave_no_trace(rec, mains, own_notch):
    hum = sum(size * np.sin(2 * np.pi * n * mains * rec.time + n) for n, size in ((1, 300), (3, 60), (5, 20)))
    options = {"notch_hz": mains, "notch_harmonics": True} if own_notch else {}
    est = ek.estimate_angle(rec.replace(emg=rec.emg + hum), **options)
    assert ek.score(ek.estimate_angle(rec).angle, est.angle)["rmse"] < 6


def test_one_brief_effort_in_a_long_rest_stands_out():
    time = np.arange(120_000) / 1000
    x = np.random.default_rng(0).normal(size=time.size) * np.where((time > 60) & (time < 62), 20, 1)
    est = ek.estimate_angle(ek.Recording(x, 1000))
    assert 60 < est.time[est.angle.argmax()] < 63 and est.angle[est.time < 59].max() < 15


@pytest.mark.parametrize(("fs", "seconds"), [(200, 30), (1000, 5), (1000, 200), (10_000, 10)])
def test_noise_alone_gets_a_warning(fs, seconds):
    with pytest.warns(ek.EmgWarning, match="mostly noise"):
        ek.estimate_angle(ek.Recording(np.random.default_rng(0).normal(size=fs * seconds), fs))


def test_hum_that_swells_is_not_passed_off_as_a_muscle():
    time = np.arange(8000) / 1000
    hum = np.interp(time, [4, 4.2, 5, 5.2], [3, 8, 8, 3]) * np.sin(100 * np.pi * time)
    with pytest.warns(ek.EmgWarning, match="follows the hum"):
        ek.estimate_angle(ek.Recording(hum + np.random.default_rng(0).normal(size=time.size), 1000))


@pytest.mark.parametrize("fs", [10, 20, 50, 100, 1000])
def test_an_envelope_at_any_rate_gets_its_mean(rec, fs):
    every = 1000 // fs
    log = ek.Recording(np.round(4 * ek.envelope(rec.emg, rec.fs) + 60)[::every], fs, rec.angle[::every])
    est = ek.estimate_angle(log)
    assert est.settings["feature"] == "MAV" and est.pcc > 0.7
    np.testing.assert_equal(ek.estimate_angle(log, feature="Auto").angle, est.angle)
    assert ek.explore(log).estimate.settings == est.settings


def test_a_level_envelope_gets_a_warning():
    with pytest.warns(ek.EmgWarning, match="under 3%"):
        ek.estimate_angle(ek.Recording(np.random.default_rng(0).normal(200, 2, 400), 20, envelope=True))


def test_its_settings_replay_it_and_are_stored_as_format_2(rec, tmp_path):
    for options in ({}, {"step_ms": 50, "notch_hz": 60, "notch_harmonics": True, "feature": "WL"}):
        est = ek.estimate_angle(rec, **options)
        path = ek.save_settings(est.settings, tmp_path / "s.json", overwrite=True)
        assert ek.load_settings(path) == est.settings and json.loads(path.read_text())["version"] == 2
        np.testing.assert_equal(ek.estimate_angle(rec, **est.settings).angle, est.angle)


def test_a_threshold_alone_means_ssc(rec):
    named = ek.estimate_angle(rec, feature="SSC", threshold=0.2)
    assert ek.estimate_angle(rec, threshold=0.2).settings == named.settings
    assert ek.explore(rec, threshold=0.2).settings == named.settings


def test_a_threshold_alone_leaves_an_envelope_with_its_mean(rec):
    level = ek.Recording(ek.envelope(rec.emg, rec.fs)[::10], 100)
    with pytest.warns(ek.EmgWarning, match="threshold is not used"):
        est = ek.estimate_angle(level, threshold=0.2)
    with pytest.warns(ek.EmgWarning, match="threshold is not used"):
        explorer = ek.explore(level, threshold=0.2)
    assert est.settings == ek.estimate_angle(level, feature="MAV").settings
    assert explorer.settings == est.settings


def test_a_users_own_feature_may_be_called_auto(rec, own_features, tmp_path):
    default = ek.estimate_angle(rec)
    assert ek.estimate_angle(rec, feature="auto").settings == default.settings

    @ek.add_feature
    def auto(x):
        return np.abs(x).mean()

    own = ek.estimate_angle(rec, feature="auto")
    np.testing.assert_allclose(own.angle, ek.estimate_angle(rec, feature="MAV").angle, atol=1e-9)
    np.testing.assert_equal(ek.estimate_angle(rec, **default.settings).angle, default.angle)
    assert ek.load_settings(ek.save_settings(own.settings, tmp_path / "s.json"))["feature"] == "AUTO"


def test_auto_can_be_named_wherever_there_is_a_recording(rec):
    found = ek.tune(rec, features=["Auto", "MAV"], windows_ms=[200], thresholds=[0.3], cutoffs_hz=[0.5])
    assert found.table.set_index("feature").rmse["Auto"] == pytest.approx(ek.estimate_angle(rec).rmse)
    with pytest.raises(ek.EmgError, match="whole recording"):
        ek.extract_features(rec.emg, "Auto")


def test_frequent_tiny_gaps_are_bridged_and_long_ones_are_not(rec):
    x = rec.emg.copy()
    x[13::25] = x[14::100] = x[5100:5500] = np.nan
    for feature in (None, "RMS"):
        with pytest.warns(ek.EmgWarning, match="tiny gaps of up to 2 ms.*bridged"):
            est = ek.estimate_angle(rec.replace(emg=x), feature=feature)
        assert np.flatnonzero(np.isnan(est.angle)).tolist() == [25, 26, 27]
        assert ek.score(ek.estimate_angle(rec, feature=feature).angle, est.angle)["pcc"] > 0.98
    assert "bridged" in ek.check_quality(rec.replace(emg=x))["gaps"]


@pytest.mark.parametrize(
    ("name", "least"), list(zip(labs.WITH_ANGLE, (0.90, 0.76, 0.80, 0.73, 0.76), strict=True))
)
def test_the_default_in_each_lab(other_lab, name, least):
    assert labs.over_people(map(ek.estimate_angle, other_lab(name))) >= least


def test_ssc_runs_backwards_on_the_real_holds_and_says_so(other_lab):
    for rec in other_lab("holds"):
        with pytest.warns(ek.EmgWarning, match="runs against"):
            assert ek.estimate_angle(rec, feature="SSC").pcc < 0


@pytest.mark.parametrize("name", labs.WITH_ANGLE)
def test_the_compensation_helps_or_does_nothing(other_lab, name):
    features = ["MAV", "MYOP", *["WL", "WAMP", "ZC", "SSC"] * (name != "envelope")]
    plain, moved = (
        ek.studies.compare_features(other_lab(name), features=features, compensate=on, progress=False)
        for on in (False, True)
    )
    gain = moved.table.groupby("feature").pcc.mean() - plain.table.groupby("feature").pcc.mean()
    assert gain.min() > -0.02 and (
        gain.mean() > 0.05 if name == "curls" else "the compensation" in moved.skipped
    )


def test_the_compensation_stands_back_where_the_spectrum_is_no_guide():
    for shift in (0, -0.5):
        rec = ek.simulate(period_s=3, spectral_shift=shift)
        plain, moved = (
            ek.studies.compare_features(rec, features="WAMP", compensate=on) for on in (False, True)
        )
        assert moved.table.equals(plain.table) and "1 of 1" in moved.skipped["the compensation"]
