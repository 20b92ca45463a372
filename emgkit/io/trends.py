"""Whether a column's values are a clock's or a signal's, whatever its name says.

A step is the difference between one row's value and the next. The limits were found by trial.
"""

import numpy as np

from .._utils.arrays import Array

_MIN_ROWS = 4
_FIRST_ROWS = 256  # nearly any signal falls often among these, so the rest need not be looked at
_EXCERPT_ROWS = 20_000  # of a longer column, only the first so many are looked at

# A signal.
_MIN_TURNING_SHARE = 0.1  # of the steps that move. A signal has at least so many in each direction
_MIN_TURNING_STEPS = 3  # fewer may be garbled stamps
_JITTER_ROWS = 16  # jitter can put stamps out of order, but not those that are so many rows apart

# A clock.
_MIN_RISING_STEPS = 20  # a signal can rise by chance for fewer
_MAX_FALLING_SHARE = 0.07  # of the steps that move. A counter of four bits starts again at one step in 16
_SHORT_AND_LONG_PERCENTILES = [20, 80]
_MAX_STEP_RATIO = 2  # of those two, since a coarse clock steps by one tick or two
_ROWS_PER_GARBLED_STAMP = 50  # each of which makes one step fall
_PAUSE_RATIO = 5  # to the median step that moves. A longer step says nothing of the clock's pace
_PACE_STRETCHES = 5
_MIN_PACE_SHARE = 0.8  # of the median stretch's pace, in the slowest stretch


def swings(values: Array) -> bool:
    """Whether a column goes up and down, as a signal does. A clock does not, even if it is stuck or restarts."""
    if np.all(values[1:] >= values[:-1]):
        return False
    known = values[np.isfinite(values)]
    if not _goes_both_ways(known):
        return False

    far_apart = known[::_JITTER_ROWS]
    is_jittered_clock = far_apart.size > _JITTER_ROWS and np.all(np.diff(far_apart) > 0)
    sorted_steps = np.diff(np.sort(known))
    is_shuffled_clock = sorted_steps.max() < 2 * sorted_steps.min()
    return not (is_jittered_clock or is_shuffled_clock)


def counts_up(values: Array) -> bool:
    """Whether a column goes up in like steps, as a clock or a counter does. It may pause or start again."""
    _, early_falls = _rises_and_falls(values[:_FIRST_ROWS])
    if early_falls > _MAX_FALLING_SHARE * _FIRST_ROWS:
        return False
    excerpt = values[:_EXCERPT_ROWS].astype(float)
    rise_count, fall_count = _rises_and_falls(excerpt)
    if rise_count < _MIN_RISING_STEPS or fall_count > _MAX_FALLING_SHARE * (rise_count + fall_count):
        return False

    # The envelope of one slow effort hardly falls either, but it rises unevenly.
    steps = np.diff(excerpt[np.isfinite(excerpt)])
    short, long = np.percentile(steps[steps > 0], _SHORT_AND_LONG_PERCENTILES)
    return bool(long <= _MAX_STEP_RATIO * short) or rises(excerpt)


def rises(values: Array) -> bool:
    """Whether a column can serve as the time: it rises about evenly, but for pauses and a garbled stamp."""
    _, early_falls = _rises_and_falls(values[:_FIRST_ROWS])
    if early_falls > _FIRST_ROWS // _ROWS_PER_GARBLED_STAMP:
        return False
    known = values[np.isfinite(values)]
    if known.size < _MIN_ROWS:
        return False

    steps = np.diff(known)
    falls = np.flatnonzero(steps < 0)
    if falls.size > known.size // _ROWS_PER_GARBLED_STAMP or not np.any(steps > 0):
        return False
    # After a garbled stamp, a clock goes on from where it was. One that starts again does not.
    before = known[np.maximum(falls - 1, 0)]
    after = known[np.minimum(falls + 2, known.size - 1)]
    if np.any(after < before):
        return False
    return _has_even_pace(steps) or _has_even_pace(_without_pauses(steps))


def _rises_and_falls(values: Array) -> tuple[int, int]:
    rise_count = np.count_nonzero(values[1:] > values[:-1])
    fall_count = np.count_nonzero(values[1:] < values[:-1])
    return int(rise_count), int(fall_count)


def _goes_both_ways(values: Array) -> bool:
    rise_count, fall_count = _rises_and_falls(values)
    needed = max(_MIN_TURNING_STEPS, _MIN_TURNING_SHARE * (rise_count + fall_count))
    return min(rise_count, fall_count) >= needed


def _without_pauses(steps: Array) -> Array:
    longest = _PAUSE_RATIO * np.median(steps[steps > 0])
    return steps[np.abs(steps) <= longest]


def _has_even_pace(steps: Array) -> bool:
    stretches = np.array_split(steps, min(_PACE_STRETCHES, steps.size))
    paces = np.array([np.mean(stretch) for stretch in stretches])
    return bool(paces.min() > _MIN_PACE_SHARE * np.median(paces) > 0)
