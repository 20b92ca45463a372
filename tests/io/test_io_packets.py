"""Short runs of rows that were stamped in packets, or by a coarse clock."""

import numpy as np
import pytest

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


def test_one_whole_tick_shows_the_rate():
    assert from_times(np.floor(0.7 + np.arange(1500) / 1000), "s", None).fs == 1000


def test_a_clock_that_moves_only_once_gives_a_guess():
    assert "only a guess" in from_times(np.floor(np.arange(1500) / 1000), "s", None).warning
