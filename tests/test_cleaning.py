"""Bursts, the quality check and the line between raw EMG and an envelope, on signals with a known answer."""

import numpy as np
import pytest

import emgkit as ek

FS = 1000
TIME = np.arange(8 * FS) / FS


def noise(seed=0, size=TIME.size):
    return np.random.default_rng(seed).normal(size=size)


def efforts(*spans, gain=10, seed=0):
    """Unit noise that is `gain` times as strong in the spans."""
    inside = np.any([(start <= TIME) & (stop > TIME) for start, stop in spans], axis=0)
    return noise(seed) * np.where(inside, gain, 1)


def tone(hz, size=1.0):
    return size * np.sin(2 * np.pi * hz * TIME + 1)


def bursts(x, fs=FS, **filters):
    return ek.onsets(ek.envelope(ek.condition(x, fs, **filters), fs), fs).to_numpy()


def faults_in(x, fs=FS):
    return ek.check_quality(ek.Recording(x, fs))


@pytest.mark.parametrize("hum", [0, 3, 30, 300])
@pytest.mark.parametrize("seed", range(3))
def test_a_weak_burst_is_found_whatever_the_notch_rings_with(hum, seed):
    found = bursts(efforts((2, 3), gain=2, seed=seed) + tone(50, hum), notch_hz=50 if hum else None)
    np.testing.assert_allclose(found, [[2.05, 3.07]], atol=0.1)


@pytest.mark.parametrize("on_s", [0.3, 0.5, 0.8])
def test_a_muscle_may_be_active_from_the_start_and_most_of_the_time(on_s):
    spans = [(start, start + on_s) for start in range(8)]
    np.testing.assert_allclose(bursts(efforts(*spans)), np.add(spans, [0.03, 0.08]), atol=0.06)


def test_a_gentle_effort_is_found_among_strong_ones():
    x = efforts((1, 2), gain=4) * np.where((abs(TIME - 4) < 0.5) | (abs(TIME - 6.5) < 0.5), 60, 1)
    np.testing.assert_allclose(bursts(x)[:, 0], [1, 3.5, 6], atol=0.12)


@pytest.mark.parametrize(
    ("fs", "seconds", "filters"),
    [
        (1000, 4, {}),
        (1000, 120, {}),
        (200, 20, {}),
        (2000, 10, {"lowpass_hz": 100}),
        (1000, 6, {"notch_hz": 60}),
    ],
)
def test_pure_noise_holds_no_burst(fs, seconds, filters):
    assert not any(len(bursts(noise(seed, fs * seconds), fs, **filters)) for seed in range(8))


def test_bursts_do_not_depend_on_the_scale_and_survive_gaps():
    level = ek.envelope(efforts((1, 2), (5, 7)), FS)
    expected = ek.onsets(level, FS).to_numpy()
    np.testing.assert_equal(ek.onsets(level * 2.0**-20, FS).to_numpy(), expected)
    level[:30] = level[3000:3500] = level[6000:6020] = np.nan
    for other in (level, level + 500, level - 3):
        np.testing.assert_allclose(ek.onsets(other, FS), expected, atol=0.05)
    assert ek.onsets(np.zeros(3000), FS).empty and ek.onsets(np.full(50, 7.0), FS).empty


def test_a_given_rest_sets_the_threshold_as_the_textbook_does():
    level = ek.envelope(efforts((2, 3)), FS)
    found = ek.onsets(level, FS, rest_s=(0.5, 1.5), deviations=6)
    threshold = level[500:1500].mean() + 6 * level[500:1500].std(ddof=1)
    assert found.attrs["threshold"] == threshold and found.onset_s.tolist() == [
        np.argmax(level > threshold) / FS
    ]


def test_ten_real_efforts_are_counted(other_lab):
    counts = np.array([len(bursts(rec.emg, rec.fs)) for rec in other_lab("ten_efforts")])
    assert (abs(counts - 10) <= 1).sum() >= 28 and counts.min() == 10 and counts.max() == 13


def test_a_missing_step_is_named():
    clean = efforts((2, 3))
    raw, level = clean + 512 + tone(0.7, 30), ek.envelope(clean, FS)
    for x in (raw, clean + 512, clean + tone(0.7, 30)):
        with pytest.warns(ek.EmgWarning, match=r"ek\.condition"):
            ek.envelope(x, FS)
    with pytest.warns(ek.EmgWarning, match=r"below 10 Hz.*ek\.condition"):
        ek.spectral_features(raw, FS)
    for x in (raw, clean):
        with pytest.warns(ek.EmgWarning, match=r"maximal looks like raw EMG.*ek\.envelope"):
            ek.normalise(level, x, FS)
    with pytest.warns(ek.EmgWarning, match="level looks like raw EMG"):
        ek.onsets(clean, FS)
    np.testing.assert_equal(ek.envelope(np.abs(clean), FS), level)  # rectifying first is no mistake


@pytest.mark.parametrize("mains", [50, 60])
def test_harmonics_are_reported_and_can_be_removed(mains):
    clean = efforts((2, 3))
    x = clean + sum(tone(n * mains, size) for n, size in ((1, 15), (2, 4), (3, 6), (5, 3)))
    assert f"notch_hz={mains}, notch_harmonics=True" in faults_in(x)["mains hum"]
    left = faults_in(ek.condition(x, FS, notch_hz=mains)[1500:])["mains hum"]
    assert f"Lines at {2 * mains}, {3 * mains} and {5 * mains} Hz" in left
    assert not faults_in(ek.condition(x, FS, notch_hz=mains, notch_harmonics=True)[1500:])
    kept = ek.condition(clean, FS, notch_hz=mains, notch_harmonics=True).var() / ek.condition(clean, FS).var()
    assert kept > 0.87
    assert "harmonics" not in faults_in(clean + tone(mains, 15))["mains hum"]
    with pytest.raises(ek.EmgError, match="Give notch_hz"):
        ek.condition(x, FS, notch_harmonics=True)


@pytest.mark.parametrize("per_minute", [45, 72, 150])
def test_a_heartbeat_is_reported(per_minute):
    beats = np.cumsum(np.random.default_rng(1).normal(1, 0.03, 30)) * 60 / per_minute
    u = (TIME[:, None] - beats) / 0.012
    found = faults_in(efforts((2, 3)) + 30 * (u * np.exp(-(u**2) / 2)).sum(axis=1))
    assert list(found) == ["regular spikes"]
    assert int(found["regular spikes"].split()[5]) == pytest.approx(per_minute, rel=0.04)


@pytest.mark.parametrize("on_s", [0.06, 0.15, 0.4])
def test_regular_bursts_are_no_spikes(on_s):
    assert not faults_in(efforts(*((start, start + on_s) for start in np.arange(0.3, 8, 0.8))))


@pytest.mark.parametrize(
    ("offset", "length", "fill"), [(0, 20, 0), (0, 5, 0), (512, 1, 0), (512, 30, 0), (0, 25, None)]
)
def test_dropouts_are_reported(offset, length, fill):
    x = efforts((2, 3)).round(3) + offset
    for start in range(70, x.size - 50, 130):
        x[start : start + length] = x[start - 1] if fill is None else fill
    found = faults_in(x)
    assert set(found) - {"offset"} == {"dropouts"} and ("zeros" in found["dropouts"]) == (fill == 0)
    assert float(found["dropouts"].partition("%")[0]) == pytest.approx(100 * length / 130, rel=0.1)


@pytest.mark.parametrize("offset", [0, 1.5])
def test_a_coarse_converter_is_neither_repeating_nor_dropping_out(offset):
    counts = np.round(0.4 * efforts((2, 2.4), gain=80))
    x = counts * 0.0003 + offset
    x[::37] = (counts[::37] * 3 + offset * 10_000) / 10_000 * (1 + 2e-16)
    assert set(faults_in(x)) <= {"offset"}


def test_an_envelope_that_clips_is_an_envelope_that_clips():
    effort = np.interp(TIME, [1, 1.5, 4, 4.5, 6, 6.4, 7, 7.5], [0, 1, 1, 0, 0, 1, 1, 0])
    rec = ek.Recording(np.round((200 + 5000 * effort) * (1 + 0.02 * noise())).clip(0, 4095), FS, 140 * effort)
    assert list(ek.check_quality(rec)) == ["envelope", "clipping"]
    assert ek.estimate_angle(rec, cutoff_hz=2).pcc > 0.9


@pytest.mark.parametrize("fs", [250, 1000])
@pytest.mark.parametrize("drift", [3000 + tone(0.15, 300), 100 + 900 * np.exp(-TIME / 2), 50 * TIME + 80])
def test_raw_emg_under_drift_and_hum_is_raw(fs, drift):
    rec = ek.Recording((8 * efforts((2, 3), (5, 6)) + drift + tone(60, 120))[:: FS // fs], fs)
    assert not {"envelope", "raw or envelope"} & set(ek.check_quality(rec))
    est = ek.estimate_angle(rec)
    assert (
        est.angle[(abs(est.time - 3.1) < 0.1) | (abs(est.time - 6.1) < 0.1)].min()
        > 110
        > 4 * est.angle[:9].max()
    )


def test_a_long_recording_is_checked_to_its_end(monkeypatch):
    monkeypatch.setattr("emgkit.analysis.quality._MAX_PIECE_SAMPLES", 4000)
    x = efforts((2, 3))
    x[6000:6500] = 0
    assert faults_in(x)["flat stretches"].startswith("From 4 to 8 s: The value stands still for 0.50 s")


def test_a_close_call_is_said_and_can_be_settled():
    rec = ek.Recording(noise() + 3000 + tone(0.15, 300), FS)  # a resting muscle on a drift, or an envelope?
    assert "envelope=True" in ek.check_quality(rec)["raw or envelope"]
    with pytest.warns(ek.EmgWarning, match="could be an envelope.*envelope="):
        ek.estimate_angle(rec, feature="MAV")
    assert ek.estimate_angle(rec.replace(envelope=True)).settings["feature"] == "MAV"


def test_every_real_lab_is_judged_rightly(other_lab):
    for name in ("heavy_curls", "holds", "knee", "ten_efforts", "envelope"):
        for rec in other_lab(name):
            found = ek.check_quality(rec)
            assert ("envelope" in found) == (name == "envelope") and "raw or envelope" not in found, rec
            assert ("regular spikes" in found) == (name == "holds") and "dropouts" not in found, rec


def saturating_envelope():
    effort = np.interp(TIME % 4, [1, 1.3, 2.7, 3], [0, 1, 1, 0])
    return ek.Recording(np.round(300 + 6000 * effort + noise()).clip(0, 4095), FS)


def raw_under_drift_and_hum():
    x = 5 * efforts((2, 3)) + 2500 + tone(0.2, 250) + tone(60, 140)
    return ek.Recording(x[::4], FS / 4)


def heartbeat():
    since_beat = (TIME % 0.8 - 0.4) / 0.012
    return ek.Recording(efforts((2, 3)) + 30 * since_beat * np.exp(-(since_beat**2) / 2), FS)


def rounding_errors():
    volts = np.round(0.3 * efforts((2, 2.4), gain=100)) * 0.0004 + 2.5
    volts[::29] = np.nextafter(volts[::29], np.inf)
    return ek.Recording(volts, FS)


@pytest.mark.parametrize(
    ("rec", "faults", "burst_count"),
    [
        (saturating_envelope(), {"envelope", "clipping"}, None),
        (raw_under_drift_and_hum(), {"low rate", "mains hum", "offset"}, None),
        (ek.Recording(efforts((2, 3), gain=2), FS), set(), 1),
        (ek.Recording(efforts((0, 0.8), (2, 2.8), (4, 4.8), (6, 6.8)), FS), set(), 4),
        (ek.Recording(efforts((2, 3)) + tone(50, 14) + tone(100, 4) + tone(150, 5), FS), {"mains hum"}, 1),
        (heartbeat(), {"regular spikes"}, 1),
        (ek.Recording(np.where(TIME % 0.12 < 0.02, 0, efforts((2, 3))), FS), {"dropouts"}, 1),
        (rounding_errors(), {"offset"}, 1),
    ],
)
def test_a_fault_is_named_alone_and_hides_no_burst(rec, faults, burst_count):
    assert set(ek.check_quality(rec)) == faults
    if burst_count is not None:
        assert len(bursts(rec.emg)) == burst_count
