import numpy as np
import pytest
from scipy import signal

import emgkit as ek
from emgkit.filters import conditioning_gain, smoothing_lag_s

FS = 1000
TIME = np.arange(10 * FS) / FS


def sine(hz):
    return np.sin(2 * np.pi * hz * TIME)


def amplitude(y):
    return y[3000:7000].std() * 2**0.5


@pytest.mark.parametrize(
    ("hz", "options", "expected"),
    [
        (20, {}, 0.5**0.5),
        (10, {}, (1 + 2**8) ** -0.5),
        (150, {}, 1),
        (20, {"zero_phase": True}, 0.5),
        (200, {"lowpass_hz": 200}, 0.5**0.5),
        (50, {"notch_hz": 50}, 0),
        (60, {"notch_hz": 60}, 0),
        (60, {"notch_hz": 50}, 0.996),
    ],
)
def test_conditioning_has_the_textbook_gain(hz, options, expected):
    assert amplitude(ek.condition(sine(hz) + 1e6, FS, **options)) == pytest.approx(expected, abs=0.005)


def test_the_drawn_response_is_the_filters_own():
    options = {"highpass_hz": 30, "notch_hz": 50, "order": 2, "zero_phase": True}
    measured = [amplitude(ek.condition(sine(hz), FS, **options)) for hz in (10, 30, 48)]
    assert conditioning_gain(np.array([10.0, 30, 48]), FS, **options) == pytest.approx(measured, abs=0.005)


def test_smoothing_is_the_biquad_started_in_steady_state():
    x = np.random.default_rng(0).normal(5, 1, 40)
    k = np.tan(np.pi * 0.5 / 5)
    a0, a1, a2 = 1 + 2**0.5 * k + k * k, 2 * (k * k - 1), 1 - 2**0.5 * k + k * k
    xs, ys = [x[0]] * 2 + list(x), [x[0]] * 2
    for n in range(2, len(xs)):
        ys.append((k * k * (xs[n] + 2 * xs[n - 1] + xs[n - 2]) - a1 * ys[-1] - a2 * ys[-2]) / a0)
    np.testing.assert_allclose(ek.smooth(x, 5, cutoff_hz=0.5), ys[2:])


def test_causal_smoothing_lags_a_ramp_and_zero_phase_does_not():
    assert (TIME - ek.smooth(TIME, FS, cutoff_hz=2))[5000] == pytest.approx(smoothing_lag_s(2, FS))
    assert smoothing_lag_s(2, FS) == pytest.approx(2**0.5 / (2 * np.pi * 2), rel=1e-3)
    assert ek.smooth(TIME, FS, cutoff_hz=2, zero_phase=True)[5000] == pytest.approx(5, abs=1e-6)


@pytest.mark.parametrize("zero_phase", [False, True])
def test_gaps_stay_gaps_and_an_offset_may_change_across_one(zero_phase):
    x = sine(100) + np.where(TIME > 5, 1e4, 0)
    x[:7] = x[2000] = x[4500:5500] = x[5502:5600] = x[-3:] = np.nan
    y = ek.condition(x, FS, notch_hz=50, zero_phase=zero_phase)
    assert (np.isnan(y) == np.isnan(x)).all() and np.nanmax(np.abs(y)) < 2
    whole = ek.condition(sine(100), FS, notch_hz=50, zero_phase=zero_phase)
    np.testing.assert_allclose(y[7000:8500], whole[7000:8500], atol=0.01)
    assert (np.isnan(ek.smooth(x, FS, cutoff_hz=3, zero_phase=zero_phase)) == np.isnan(x)).all()


def test_filtering_in_pieces_changes_nothing(monkeypatch):
    whole = ek.condition(sine(33) + 9, FS, notch_hz=50)
    monkeypatch.setattr("emgkit._utils.filtering._SAMPLES_AT_ONCE", 777)
    np.testing.assert_equal(ek.condition(sine(33) + 9, FS, notch_hz=50), whole)


def test_a_cutoff_at_the_limit_is_refused():
    with pytest.raises(ek.EmgError, match=r"above 0 and below 2\.5"):
        ek.smooth(TIME, 5, cutoff_hz=2.5)
    with pytest.raises(ek.EmgError, match="above 20 and below 500"):
        ek.condition(TIME, FS, lowpass_hz=10)


def test_cycles_are_found_through_noise_rounding_and_gaps():
    angle = 70 - 70 * np.cos(np.pi * np.arange(9000) / FS)  # four cycles and a half
    rough = np.round(angle + np.random.default_rng(0).normal(0, 0.5, angle.size))
    rough[2400:2500] = np.nan
    expected = [[2000 * n, 2000 * n + 1000, 2000 * n + 2000] for n in range(4)]
    np.testing.assert_allclose(ek.find_cycles(rough), expected, atol=70)
    assert ek.find_cycles(sine(1)).empty and ek.find_cycles([]).empty


def test_the_envelope_of_a_sine_is_its_mean_size():
    assert ek.envelope(5 * sine(77), FS)[2000:] == pytest.approx(10 / np.pi, rel=0.01)


def test_normalising_uses_the_best_half_second_and_not_a_spike():
    maximal = np.concatenate([np.zeros(700), np.full(900, 200.0), [np.nan], np.zeros(900), [5000]])
    assert ek.normalise([50, 200], maximal, FS).tolist() == pytest.approx([25, 100])
    with pytest.raises(ek.EmgError, match="above zero"):
        ek.normalise([1], np.zeros(FS), FS)


def test_onsets_close_short_pauses_and_drop_blips():
    level = 1 + 0.1 * sine(7)
    level[2000:3000] = level[3050:4000] = level[6000:6030] = level[8000:] = 5
    assert ek.onsets(level, FS).to_numpy().tolist() == [[2, 4], [8, 10]]
    assert ek.onsets(1 + 0.1 * sine(7), FS).empty


def test_mean_and_median_frequency_of_known_tones():
    x = np.where(TIME < 5, 2 * sine(60) + sine(160), sine(90))
    x[9500], x[8000:9000] = np.nan, 0
    table = ek.spectral_features(x, FS)
    assert table.mean_hz[:8].tolist() == pytest.approx([80] * 5 + [90] * 3)
    assert table.median_hz[:8].tolist() == pytest.approx([60] * 5 + [90] * 3, abs=0.25)
    assert table.iloc[8:, 1:].isna().all(axis=None) and table.time[0] == 0.999


def test_the_spectrum_holds_the_power_and_skips_gaps():
    x = 3 * sine(80)
    x[4000] = np.nan
    power = ek.spectrum(x, FS)
    assert power.idxmax() == 80 and power.sum() * 2 == pytest.approx(4.5)


def spoiled(rec, kind):
    x = rec.emg.copy()
    if kind == "low rate":
        return rec.replace(emg=x[::4], fs=250, angle=None)
    if kind in ("gaps", "flat stretches"):
        x[5000:5400] = np.nan if kind == "gaps" else 0
    return rec.replace(
        emg={
            "mains hum": x + 12 * np.sin(2 * np.pi * 60.1 * rec.time),
            "clipping": x.clip(-90, 90),
            "offset": x + 512,
            "repeated samples": np.repeat(x[::2], 2),
            "envelope": ek.envelope(x, rec.fs),
        }.get(kind, x)
    )


@pytest.mark.parametrize(
    "kind",
    ["mains hum", "clipping", "offset", "flat stretches", "gaps", "repeated samples", "low rate", "envelope"],
)
def test_each_fault_is_found_alone(rec, kind):
    assert list(ek.check_quality(spoiled(rec.replace(envelope=None), kind))) == [kind]


@pytest.mark.parametrize("seed", range(8))
def test_clean_and_coarsely_rounded_signals_have_no_fault(seed):
    rec = ek.simulate(period_s=3, cycles=1 + seed, subject=seed, seed=seed).replace(envelope=None)
    assert not ek.check_quality(rec) and not ek.check_quality(rec.replace(emg=np.round(rec.emg / 4)))


def test_envelopes_are_told_from_raw_emg_on_an_offset_or_a_drift(rec):
    x, noise = rec.emg, np.random.default_rng(0).normal(size=rec.emg.size)
    rms = np.sqrt(signal.lfilter(np.ones(100) / 100, 1, x**2))
    envelopes = [np.abs(x), rms, rms + 100, np.round(4 * rms + 30 + 2 * noise), 1 + np.sin(rec.time)]
    raws = [
        x,
        x + 300,
        (x + 100).clip(0, 400),
        x + 400 + 60 * rec.time,
        x + 5000 + 3000 * np.sin(rec.time / 3),
    ]
    verdicts = ["envelope" in ek.check_quality(ek.Recording(y, rec.fs)) for y in envelopes + raws]
    assert verdicts == [True] * 5 + [False] * 5


def test_the_real_curls_are_clean(curls):
    assert not any(ek.check_quality(rec.replace(envelope=None)) for rec in curls)


@pytest.mark.filterwarnings("ignore::emgkit.EmgWarning")
@pytest.mark.parametrize(
    ("path", "options", "found", "absent"),
    [
        ("arduino/myoware_irregular_time.csv", {}, "envelope", "low rate"),
        ("opensim/electromyography.sto", {"emg": "soleus"}, "envelope", "offset"),
        ("labchart/multi_channel_comments.txt", {}, "low rate", "envelope"),
        ("opensignals/biosignalsplux_emg.txt", {"emg": "CH1"}, "offset", "envelope"),
        ("arduino/raw_data_prefix.txt", {"fs": 1000}, "offset", "envelope"),
        ("openbci/gui_v6_jaw_clench.txt", {"emg": "EXG Channel 0"}, "low rate", "envelope"),
        ("backyard_brains/pulse_max.wav", {}, "clipping", "envelope"),
        (
            "delsys_emgworks/emgio_trigno_labels.csv",
            {"emg": "Mini sensor 10: EMG 10"},
            "flat stretches",
            "envelope",
        ),
    ],
)
def test_real_exports_get_their_known_faults(device_files, path, options, found, absent):
    quality = ek.check_quality(ek.read(device_files / path, **options))
    assert found in quality and absent not in quality
