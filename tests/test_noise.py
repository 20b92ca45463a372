"""Noise, hum and stuck levels get a warning, and signals with a muscle in them get none."""

import numpy as np
import pytest
from scipy import signal

import emgkit as ek
from emgkit.errors import collect_warnings
from emgkit.features import BUILT_IN

FS = 1000
TIME = np.arange(24 * FS) / FS
BEND = (1 - np.cos(2 * np.pi * TIME / 4)) / 2  # from 0 to 1 and back, every 4 s
IN_BURST = TIME % 6 > 3.5


def noise(seed=0, size=TIME.size):
    return np.random.default_rng(seed).normal(size=size)


def hum(mains_hz):
    phase = 2 * np.pi * mains_hz * TIME
    return np.sin(phase + 1) + 0.3 * np.sin(3 * phase)


def warnings_of(rec, **options):
    with collect_warnings() as messages:
        ek.estimate_angle(rec, **options)
    return " ".join(messages)


FORMS = {
    "raw": lambda x: x + 512,
    "rectified": np.abs,
    "half-wave": lambda x: np.maximum(x, 0),
    "envelope": lambda x: ek.envelope(x, FS),
    "slow envelope on an offset": lambda x: ek.envelope(x, FS, cutoff_hz=1) + 5,
}


@pytest.mark.parametrize("fs", [10, 50, 200, 1000])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seconds", [4, 24])
def test_steady_noise_gets_a_warning_in_every_form(form, fs, seconds):
    x = FORMS[form](noise(fs, seconds * FS))
    assert "mostly noise" in warnings_of(ek.Recording(x[:: FS // fs], fs))


def test_a_moment_of_rectified_noise_gets_a_warning():
    assert "mostly noise" in warnings_of(ek.Recording(np.abs(noise(size=1500)), FS))


@pytest.mark.parametrize("feature", ["Auto", *BUILT_IN])
@pytest.mark.parametrize("hum_size", [0, 3])
def test_noise_and_steady_hum_get_a_warning_with_every_feature(feature, hum_size):
    rec = ek.Recording(noise() + hum_size * hum(50.1), FS)
    assert "mostly noise" in warnings_of(rec, feature=feature)


@pytest.mark.parametrize(("fs", "mains_hz"), [(10, 50.25), (20, 59.9), (25, 50.3), (100, 50.2), (120, 60.1)])
def test_hum_that_a_slow_log_folds_down_gets_a_warning(fs, mains_hz):
    time = np.arange(30 * fs) / fs
    counts = np.round(600 + 20 * np.sin(2 * np.pi * mains_hz * time) + noise(size=time.size))
    assert "mostly noise" in warnings_of(ek.Recording(counts, fs))


@pytest.mark.parametrize("form", [np.abs, np.positive])
@pytest.mark.parametrize(("fs", "mains_hz"), [(10, 50.25), (20, 59.9), (100, 50.2)])
def test_folded_hum_as_large_as_a_movement_gets_a_warning(fs, mains_hz, form):
    time = np.arange(30 * fs) / fs
    x = form(50 * np.sin(2 * np.pi * mains_hz * time + 1) + noise(size=time.size))
    assert "mostly noise" in warnings_of(ek.Recording(x, fs, envelope=True))


@pytest.mark.parametrize("envelope", [None, True, False])
@pytest.mark.parametrize("level", [3 + TIME / 10, 300 + 2 * TIME, np.full(TIME.size, 512.4)])
def test_a_stuck_or_drifting_level_gets_a_warning(level, envelope):
    volts = np.round(level + 0.2 * noise()) * 5 / 1024
    assert "mostly noise" in warnings_of(ek.Recording(volts, FS, envelope=envelope), feature="MAV")


@pytest.mark.parametrize("form", ["raw", "rectified"])
def test_a_gap_in_noise_is_no_rest(form):
    x = FORMS[form](noise())
    x[5000:9000] = np.nan
    assert "mostly noise" in warnings_of(ek.Recording(x, FS), feature="MAV")


@pytest.mark.parametrize("fs", [50, 200, 1000])
@pytest.mark.parametrize("form", FORMS)
def test_a_muscle_gets_no_warning_in_any_form(form, fs):
    x = FORMS[form](noise() * (1 + 5 * BEND))
    assert not warnings_of(ek.Recording(x[:: FS // fs], fs), feature="MAV")


@pytest.mark.parametrize("rise", [ek.envelope(noise() * 60 * BEND, FS), 50 * IN_BURST + noise()])
def test_a_small_envelope_on_a_large_offset_gets_no_warning(rise):
    assert not warnings_of(ek.Recording(np.round(400 + rise)[::50], 20))


@pytest.mark.parametrize("form", ["rectified", "half-wave", "envelope"])
@pytest.mark.parametrize(("period_s", "cycles"), [(0.8, 20), (1, 3), (2, 1)])
def test_quick_or_few_bursts_get_no_warning(form, period_s, cycles):
    time = TIME[: round(period_s * cycles * FS)]
    in_burst = np.abs(time / period_s % 1 - 0.5) < 0.2
    x = FORMS[form](noise(size=time.size) * np.where(in_burst, 8, 1))
    assert not warnings_of(ek.Recording(x, FS))


def test_an_envelope_of_two_clean_levels_is_no_flicker():
    assert not warnings_of(ek.Recording(np.where(IN_BURST, 800, 200)[::50], 20))


def test_real_recordings_get_no_warning_in_any_form(other_lab):
    for name in ("heavy_curls", "knee", "ten_efforts"):
        for rec in other_lab(name)[::5]:
            conditioned = ek.condition(rec.emg, rec.fs)
            level = ek.envelope(conditioned, rec.fs)
            assert not warnings_of(ek.Recording(np.abs(conditioned), rec.fs)), rec
            assert not warnings_of(ek.Recording(level[::50], rec.fs / 50)), rec


def arm_with_hum(size):
    return ek.Recording(noise() * (1 + 4 * BEND) + size * hum(60), FS, 140 * BEND)


@pytest.mark.parametrize(
    "options", [{}, {"feature": "MAV"}, {"feature": "ZC"}, {"feature": "MAV", "notch_hz": 60}]
)
def test_hum_that_changes_with_the_arm_gets_a_warning_and_no_other_advice(options):
    said = warnings_of(arm_with_hum(30 - 22 * BEND), **options)
    assert "60 Hz hum that rises and falls" in said
    assert "runs against" not in said


def test_rectified_hum_that_changes_gets_a_warning():
    rec = arm_with_hum(60 - 40 * BEND)
    assert "hum that rises and falls" in warnings_of(rec.replace(emg=np.abs(rec.emg)))


def test_a_feature_that_tracks_is_not_held_against_an_amplitude_that_follows_the_hum():
    rec = arm_with_hum(20 - 4 * BEND)
    with collect_warnings():
        by_mav = ek.estimate_angle(rec, feature="MAV")
        by_wamp = ek.estimate_angle(rec, feature="WAMP", threshold=1)
    assert by_mav.pcc < -0.5
    assert by_wamp.pcc > 0.5
    assert "runs against" not in warnings_of(rec, feature="WAMP", threshold=1)


def test_steady_hum_gets_a_warning_until_it_is_removed():
    rec = arm_with_hum(30)
    assert "notch_hz=60" in warnings_of(rec, feature="MAV")
    assert "notch_harmonics=True" in warnings_of(rec, feature="MAV", notch_hz=60)
    assert "notch_hz=60" in warnings_of(rec, notch_hz=50)
    assert not warnings_of(rec, feature="MAV", notch_hz=60, notch_harmonics=True)
    assert not warnings_of(rec)


def test_hum_above_half_the_rate_is_named_as_out_of_reach():
    rec = ek.Recording(arm_with_hum(30).emg[::10], 100)
    assert "No notch reaches it" in warnings_of(rec)


@pytest.mark.parametrize("fs", [10, 25, 100, 250, 1000])
@pytest.mark.parametrize("offset", [0, 2.5])
def test_slow_swings_about_an_offset_are_raw(fs, offset):
    swings = signal.sosfilt(signal.butter(2, (2, 10), "bandpass", fs=FS, output="sos"), noise())
    x = offset + swings * np.where(IN_BURST, 3, 0.5)
    rec = ek.Recording(x[:: FS // fs], fs, 140 * IN_BURST[:: FS // fs])
    faults = ek.check_quality(rec)
    assert "envelope" not in faults
    assert "above 20 Hz" in faults["low frequencies"]
    with collect_warnings():
        assert ek.estimate_angle(rec, zero_phase=True).pcc > 0.7


def test_raw_emg_too_slow_for_the_defaults_says_what_it_uses():
    rec = ek.Recording((512 + noise() * np.where(IN_BURST, 30, 2))[::100], 10)
    with pytest.warns(ek.EmgWarning, match="highpass_hz=1 and window_ms=300"):
        est = ek.estimate_angle(rec)
    np.testing.assert_equal(ek.estimate_angle(rec, **est.settings).angle, est.angle)


@pytest.mark.parametrize("study", [ek.tune, ek.studies.compare_features])
def test_a_study_of_raw_emg_in_a_slow_log_names_the_rate_as_the_cause(study):
    rec = ek.Recording((noise() * (1 + 5 * BEND))[::25], 40, 140 * BEND[::25], envelope=False)
    with pytest.raises(ek.EmgError, match="40 samples a second are too few for raw EMG"):
        study([rec], progress=False)


def test_a_smooth_envelope_in_whole_counts_is_an_envelope():
    level = np.round(5 + 300 * np.maximum(BEND - 0.2, 0) ** 2)
    assert "envelope" in ek.check_quality(ek.Recording(level[::2], 500))


def test_a_count_that_hum_holds_constant_names_the_hum():
    time = np.arange(10_000) / 1000
    emg = 1000 * np.sin(100 * np.pi * time + 1.7) + np.random.default_rng(0).normal(size=time.size)
    with pytest.raises(ek.EmgError, match=r"in every window.*50 Hz hum"):
        ek.estimate_angle(ek.Recording(emg, 1000), feature="ZC", highpass_hz=None)
