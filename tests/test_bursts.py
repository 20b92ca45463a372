"""Long holds, rectified signals, and the edges at which filters start and stop."""

import numpy as np
import pytest
from scipy import signal

import emgkit as ek

FS = 1000


def efforts(seconds, *spans, fs=FS, gain=10, fade=1.0, seed=0):
    """Unit noise that is `gain` times as strong at each span's start, and `fade` times that at its end."""
    strength = np.ones(round(seconds * fs))
    for start, stop in np.round(np.reshape(spans, (-1, 2)) * fs).astype(int):
        strength[start:stop] = gain * np.linspace(1, fade, stop - start)
    return strength * np.random.default_rng(seed).normal(size=strength.size)


def hum(seconds, hz, size, fs=FS, phase=1.0):
    return size * np.sin(2 * np.pi * hz * np.arange(round(seconds * fs)) / fs + phase)


def bursts(x, fs=FS, zero_phase=False, **filters):
    conditioned = ek.condition(x, fs, zero_phase=zero_phase, **filters)
    return ek.onsets(ek.envelope(conditioned, fs, zero_phase=zero_phase), fs).to_numpy()


def assert_spans(found, expected, within_s=0.2):
    np.testing.assert_allclose(found, np.reshape(expected, (-1, 2)), atol=within_s)


@pytest.mark.parametrize("fade", [1, 0.4])
@pytest.mark.parametrize(
    "spans",
    [[(0, 30)], [(0, 59)], [(0, 59.4)], [(0.6, 60)], [(0.5, 59.5)], [(3, 57)], [(0, 30), (30.6, 60)]],
)
def test_a_long_hold_is_one_burst(spans, fade):
    assert_spans(bursts(efforts(60, *spans, fs=500, fade=fade), 500), spans)


def test_a_hold_with_hardly_any_rest_is_found_with_a_warning():
    with pytest.warns(ek.EmgWarning, match="too little rest"):
        found = bursts(efforts(20, (0, 19.8)))
    assert_spans(found, [(0, 19.8)])


def test_a_hold_that_hides_under_stronger_efforts_gets_a_warning():
    x = efforts(60, (0.8, 60), gain=6)
    x[20_000:30_000] *= 8
    with pytest.warns(ek.EmgWarning, match=r"From 0\.00 to 0\.8\d s.*rest_s="):
        bursts(x)


def test_a_dropout_does_not_turn_the_rest_between_bursts_into_a_hold():
    x = efforts(30, (5, 7), (20, 22), gain=3)
    x[12_000:12_300] = 0
    assert_spans(bursts(x), [(5, 7), (20, 22)])


@pytest.mark.parametrize("period_s", [3, 6, 12])
def test_continuous_curls_are_no_hold(period_s):
    rec = ek.simulate(period_s=period_s, cycles=4, fs=2000, load_kg=2.5)
    assert np.diff(bursts(rec.emg, rec.fs)).max(initial=0) < period_s


def test_the_swing_after_a_spike_is_no_rest():
    x = efforts(60)
    x[30_000] = 3000
    assert np.diff(bursts(x)).sum() < 0.5


@pytest.mark.parametrize("fs", [200, 1000, 4000])
@pytest.mark.parametrize("rest_s", [None, (0.3, 1.8)])
def test_a_rectified_signal_gives_its_bursts(fs, rest_s):
    spans = [(2, 4), (6, 8), (10, 12)]
    rectified = np.abs(efforts(12, *spans, fs=fs)).round()
    assert_spans(ek.onsets(rectified, fs, rest_s=rest_s), spans)
    assert_spans(bursts(rectified, fs), spans)


def test_rectified_noise_holds_no_burst():
    assert ek.onsets(np.abs(efforts(12)), FS).empty


@pytest.mark.parametrize("zero_phase", [False, True])
@pytest.mark.parametrize(
    ("mains", "size", "phase"), [(50, 20, 0), (50, 500, 1.5), (60, 8, 3), (60, 100, 4.5)]
)
@pytest.mark.parametrize("spans", [[(2, 3)], [(0, 0.5), (2, 3)], [(0.4, 1), (3.5, 4)]])
def test_a_notch_adds_no_burst_at_either_end_and_hides_none(spans, mains, size, phase, zero_phase):
    x = efforts(4, *spans) + hum(4, mains, size, phase=phase) + hum(4, 3 * mains, size / 3)
    assert_spans(bursts(x, zero_phase=zero_phase, notch_hz=mains, notch_harmonics=True), spans)


@pytest.mark.parametrize("zero_phase", [False, True])
@pytest.mark.parametrize("gap_s", [0.01, 0.04, 0.2, 1])
def test_the_edges_of_a_gap_are_no_burst(gap_s, zero_phase):
    x = efforts(8, (2, 3)) + hum(8, 50, 100) + 512
    x[5003 : 5003 + round(gap_s * FS)] = np.nan
    assert_spans(bursts(x, zero_phase=zero_phase, notch_hz=50), [(2, 3)])


@pytest.mark.parametrize("mains", [49.8, 50, 50.1])
def test_a_notch_starts_as_if_the_hum_had_always_been_there(mains):
    x = hum(8, mains, 100)
    sos = np.vstack(
        [
            signal.butter(4, 20, "highpass", fs=FS, output="sos"),
            signal.tf2sos(*signal.iirnotch(50, 30, fs=FS)),
        ]
    )
    settled = signal.sosfilt(sos, x)[4000:]
    np.testing.assert_allclose(ek.condition(x[4000:], FS, notch_hz=50), settled, atol=0.1)


def test_without_hum_a_notch_is_the_plain_filter():
    x = efforts(4, (2, 3))
    plain = signal.sosfilt(signal.tf2sos(*signal.iirnotch(50, 30, fs=FS)), x - x[0]) + x[0]
    np.testing.assert_equal(ek.condition(x, FS, highpass_hz=None, notch_hz=50, remove_offset=False), plain)


def test_a_notch_looks_no_further_ahead_than_the_first_half_second():
    x = efforts(4, (2, 3)) + hum(4, 50, 20)
    np.testing.assert_equal(ek.condition(x[:500], FS, notch_hz=50), ek.condition(x, FS, notch_hz=50)[:500])


@pytest.mark.parametrize("size", [10, 20, 100])
def test_the_ringing_of_the_users_own_notch_is_no_burst(size):
    notched = signal.lfilter(*signal.iirnotch(50, 30, fs=FS), efforts(4, (2, 3)) + hum(4, 50, size))
    assert_spans(bursts(notched), [(2, 3)])


@pytest.mark.parametrize("zero_phase", [False, True])
@pytest.mark.parametrize("filters", [{}, {"highpass_hz": 50, "lowpass_hz": 200}])
def test_a_stray_sample_at_either_end_is_no_burst(filters, zero_phase):
    x = efforts(6, (2, 3)) + 512
    x[[0, -1]] = 0
    assert_spans(bursts(x, zero_phase=zero_phase, **filters), [(2, 3)])


def test_a_short_burst_soon_after_the_start_is_no_jolt():
    strength = np.interp(np.arange(3 * FS) / FS, [0, 0.1, 0.14, 0.17], [5, 8, 30, 1])
    assert_spans(bursts(strength * efforts(3, (1, 1.3), (2, 2.3))), [(0, 0.2), (1, 1.3), (2, 2.3)])


def test_a_quick_first_movement_is_no_ringing():
    strength = np.interp(np.arange(3 * FS) / FS, [0, 0.12, 0.47, 1.4, 1.6, 1.9], [15, 30, 1, 1, 30, 1])
    assert_spans(bursts(strength * efforts(3)), [(0, 0.5), (1.45, 1.95)])
