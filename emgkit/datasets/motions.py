"""The simulator's motions. Each is a series of waypoints, at levels from 0 (the lowest angle) to 1 (the highest)."""

from __future__ import annotations

import numpy as np

from .._utils.arrays import Array

MOTIONS = ("continuous", "held", "random")

# Round figures of our own, not measurements.
_MAX_TIMING_ERROR = 0.03  # of a period
_MAX_SHORTFALL = 0.03  # of the range of motion
_MOVE_TO_HOLD_PERIODS = (0.2, 0.4)  # the shortest and the longest move
_RANDOM_MOVE_PERIODS = (0.25, 0.9)
_RANDOM_MOVES_PER_CYCLE = 4  # enough even if every move is the shortest
_MIN_RANDOM_MOVE = 0.2  # of the range of motion


def motion_levels(motion: str, period_s: float, cycles: int, time: Array, rng: np.random.Generator) -> Array:
    """The level at each time. From one waypoint to the next, the arm starts and stops smoothly."""
    if motion == "continuous":
        times, levels = _continuous_waypoints(period_s, cycles, rng)
    elif motion == "held":
        times, levels = _held_waypoints(period_s, cycles, time[-1], rng)
    else:
        times, levels = _random_waypoints(period_s, cycles, rng)

    last_passed = np.searchsorted(times, time, "right") - 1
    move = np.clip(last_passed, 0, times.size - 2)
    share_of_time = np.clip((time - times[move]) / np.diff(times)[move], 0, 1)
    share_of_distance = (1 - np.cos(np.pi * share_of_time)) / 2
    return levels[move] + np.diff(levels)[move] * share_of_distance


def _continuous_waypoints(period_s: float, cycles: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Up and down to a metronome, which a person follows closely but not exactly."""
    count = 2 * cycles + 1
    times = np.arange(count) * period_s / 2
    times[1:-1] += rng.uniform(-_MAX_TIMING_ERROR, _MAX_TIMING_ERROR, count - 2) * period_s

    shortfall = rng.uniform(0, _MAX_SHORTFALL, count)
    is_top = np.arange(count) % 2 == 1
    return times, np.where(is_top, 1 - shortfall, shortfall)


def _held_waypoints(
    period_s: float, cycles: int, end_s: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """In each period the arm moves to another level, and stays there."""
    departures = np.arange(cycles) * period_s
    arrivals = departures + rng.uniform(*_MOVE_TO_HOLD_PERIODS, cycles) * period_s
    times = np.append(np.column_stack([departures, arrivals]), end_s)

    held_levels = rng.permutation(np.linspace(1, 0, cycles))
    levels = np.append(0.0, np.repeat(held_levels, 2))  # once on arrival, and once on departure
    return times, levels


def _random_waypoints(period_s: float, cycles: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Up and down by turns, for a random time and by a random amount."""
    durations_s = rng.uniform(*_RANDOM_MOVE_PERIODS, _RANDOM_MOVES_PER_CYCLE * cycles + 1) * period_s
    times = np.append(0, np.cumsum(durations_s))

    levels = np.zeros(times.size)
    for index in range(1, times.size):
        previous = levels[index - 1]
        if index % 2 == 1:
            levels[index] = rng.uniform(previous + _MIN_RANDOM_MOVE, 1)
        else:
            levels[index] = rng.uniform(0, previous - _MIN_RANDOM_MOVE)
    return times, levels
