"""Short runs of rows that were stamped in packets, or by a coarse clock."""

import numpy as np
import pytest
import scipy.io
import scipy.signal

import emgkit as ek
from emgkit.io.clock import from_times


def arrival_times(fs, packet_sizes):
    """Each packet arrives when its last sample is taken, and its rows are stamped about 50 µs apart."""
    rng = np.random.default_rng(0)
    arrivals_s = np.cumsum(packet_sizes) / fs
    packets = [
        arrival_s + np.cumsum(rng.uniform(25e-6, 75e-6, size))
        for arrival_s, size in zip(arrivals_s, packet_sizes, strict=True)
    ]
    return np.concatenate(packets)


def test_packets_of_unequal_sizes_give_the_rate_between_pauses():
    run = arrival_times(250, [60, 75, 60, 70, 55, 65, 50, 40])
    clock = from_times(np.concatenate([run, run + 10, run + 20]), "s", None)
    assert clock.fs == pytest.approx(250, rel=0.01)


def test_a_few_large_packets_are_not_taken_for_fast_sweeps_in_silence():
    clock = from_times(arrival_times(2000, [5000, 4500, 5500]), "s", None)
    assert "If the runs are packets" in clock.warning


def test_fast_sweeps_with_rounded_stamps_bring_no_warning():
    run = np.arange(2000) / 8000
    clock = from_times(np.concatenate([run, run + 1, run + 2]).round(4), "s", None)
    assert clock.warning is None


def smooth_noise(fs, size):
    """Like EMG, it has little power above 400 Hz."""
    sections = scipy.signal.butter(4, 400, fs=fs, output="sos")
    return scipy.signal.sosfilt(sections, np.random.default_rng(0).normal(size=size))


@pytest.mark.parametrize("suffix", ["csv", "mat"])
@pytest.mark.parametrize(("fs", "decimals", "jitter"), [(10_000, 3, 0), (20_000, 4, 0), (10_000, 6, 0.08)])
def test_fast_sweeps_are_known_by_the_jumps_between_them(tmp_path, fs, decimals, jitter, suffix):
    kept = np.flatnonzero(np.arange(6 * fs) % (fs // 2) < 500)
    errors = np.random.default_rng(1).uniform(-jitter, jitter, kept.size)
    times = ((kept + errors) / fs).round(decimals)
    emg = smooth_noise(fs, 6 * fs)[kept]
    path = tmp_path / f"a.{suffix}"
    if suffix == "csv":
        np.savetxt(path, np.column_stack([times, emg]), delimiter=",", header="time (s),emg")
    else:
        scipy.io.savemat(path, {"time": times, "emg": emg})
    assert ek.read(path).fs == pytest.approx(fs, rel=0.01)


@pytest.mark.parametrize(
    "signal",
    [smooth_noise(1000, 6000), np.arange(6000.0) % 200, np.repeat(smooth_noise(1000, 30), 200)],
    ids=["continuous", "counts a packet's rows", "sent once for each packet"],
)
def test_packets_are_not_taken_for_sweeps_by_their_values(signal):
    clock = from_times(arrival_times(1000, [200] * 30), "s", None, signals=[signal])
    assert clock.fs == pytest.approx(1000, rel=0.04)


def test_one_whole_tick_shows_the_rate():
    assert from_times(np.floor(0.7 + np.arange(1500) / 1000), "s", None).fs == 1000


def test_a_clock_that_moves_only_once_gives_a_guess():
    assert "only a guess" in from_times(np.floor(np.arange(1500) / 1000), "s", None).warning
