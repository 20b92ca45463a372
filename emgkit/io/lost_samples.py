"""Which long steps in a time column are lost samples, and which are only jitter, rounding or a stall.

A step is the difference between one row's stamp and the next, in the column's own unit. The limits were found
by trial, on simulated clocks such as those in tests/io/test_io_time.py.
"""

import math

import numpy as np

from .._utils.arrays import Array, Mask

GAP_PERIODS = 1.6  # a longer step is nearer to two periods than to one, with a margin

# The usual longest step.
_MAX_STRETCHES = 9
_MIN_STRETCH_STEPS = 3

# Steady stamps. The lengths of steps are in periods.
_STEADY_TOLERANCE = 0.3  # a steady step differs from the period by less
_MIN_STEADY_SHARE = 0.7  # of all steps
_SHORT_PERIODS = 0.7
_MAX_SHORT_PER_LONG = 0.1  # jitter makes as many short steps as long ones, and lost samples make none
_FEW_GAPS = 10  # fewer are accepted whatever their lengths
_WHOLE_TOLERANCE = 0.25  # a gap lasts a whole number of periods, within this,
_MIN_WHOLE_SHARE = 0.9  # in this share of the gaps

# Stamps that are rounded to about one period.
_ROUNDED_GAP_PERIODS = 3.5  # takes the place of GAP_PERIODS
_DECADE_TOLERANCE = 0.01  # rounded steps are a power of ten, within this in the exponent
_DOUBLE_TOLERANCE = 0.1  # a double step is two periods, within this
_MIN_INTERVALS = 3  # between double steps
_MANY_INTERVALS = 15
_MAX_VARIATION_OF_FEW = 0.15  # their standard deviation over their mean. Random losses give about 1,
_MAX_VARIATION_OF_MANY = 0.6  # but a few of them can look even by chance

# Jittered stamps.
_MIN_TICK_SHARE = 0.1  # of the mean step. In a shorter step the clock has not ticked
_MAX_COARSE_TICKS = 0.4  # for each step. A clock that ticks less often is coarse
_LONG_STEP_RATIO = 2.2  # to the usual longest step. Only a longer one can be a gap
_CATCH_UP_RATIO = 4  # after a stall, samples catch up within so many times its length,
_MAX_CATCH_UP_ROWS = 2000  # and within so many rows
_MIN_LASTING_SHARE = 0.4  # of a long step. If more of it is never caught up, it is a gap


def usual_longest_step(steps: Array) -> float:
    """The longest step that recurs throughout, such as the wait between two radio packets."""
    forward = steps if steps.min() > 0 else steps[steps > 0]
    stretch_count = min(_MAX_STRETCHES, forward.size // _MIN_STRETCH_STEPS)
    if stretch_count <= 2:
        return float(np.median(forward))

    starts = np.arange(stretch_count) * (forward.size // stretch_count)
    longest_in_each = np.maximum.reduceat(forward, starts)
    return float(np.sort(longest_in_each)[stretch_count // 2])


def find_lost_samples(times: Array, steps: Array, longest_step: float) -> tuple[Array, float]:
    """How many samples were lost in each step, and the sampling period. `longest_step` is the usual one."""
    span = float(times[-1] - times[0])
    if steps.max() < GAP_PERIODS * steps.min():
        return np.zeros(1), span / steps.size  # one zero for all steps, to save memory

    lost = _lost_among_steady_steps(steps)
    if lost is not None:
        return lost, span / (steps.size + lost.sum())
    return _lost_among_jittered_steps(times, steps, longest_step)


def _lost_among_steady_steps(steps: Array) -> Array | None:
    """Where most steps last one period, a longer one is a gap. None if the steps are not like that."""
    median_step = float(np.median(steps))
    steady_share = np.mean(np.abs(steps - median_step) < _STEADY_TOLERANCE * median_step)
    short_share = np.mean(steps < _SHORT_PERIODS * median_step)
    gaps = steps > GAP_PERIODS * median_step
    if not (steady_share > _MIN_STEADY_SHARE and short_share < _MAX_SHORT_PER_LONG * gaps.mean()):
        return None

    if _double_steps_are_rounding(steps, median_step):
        gaps &= steps > _ROUNDED_GAP_PERIODS * median_step
    period = float(steps[~gaps].mean())
    lost = np.where(gaps, np.rint(steps / period) - 1, 0)
    if gaps.sum() < _FEW_GAPS:
        return lost

    # Lost samples leave whole multiples of the period; a slow loop or a packet's wait does not.
    is_whole = np.abs(steps[gaps] / period - lost[gaps] - 1) < _WHOLE_TOLERANCE
    most_samples_arrived = np.median(lost[gaps]) * gaps.sum() < steps.size
    return lost if is_whole.mean() > _MIN_WHOLE_SHARE and most_samples_arrived else None


def _double_steps_are_rounding(steps: Array, median_step: float) -> bool:
    """Whether double steps come from a clock that ticks about once a sample, as Arduino's millis() does.

    Rounding spaces them evenly; lost samples fall anywhere.
    """
    exponent = math.log10(median_step)
    if abs(exponent - round(exponent)) > _DECADE_TOLERANCE:
        return False

    is_double = np.abs(steps - 2 * median_step) < _DOUBLE_TOLERANCE * median_step
    intervals = np.diff(np.flatnonzero(is_double))
    if intervals.size < _MIN_INTERVALS:
        return False
    max_variation = _MAX_VARIATION_OF_MANY if intervals.size > _MANY_INTERVALS else _MAX_VARIATION_OF_FEW
    return bool(intervals.std() < max_variation * intervals.mean())


def _lost_among_jittered_steps(times: Array, steps: Array, longest_step: float) -> tuple[Array, float]:
    """A long step is a gap only if the delay lasts. After a stall, buffered samples catch up."""
    long_steps = np.flatnonzero(steps > _LONG_STEP_RATIO * longest_step)
    counted = _steps_between_ticks(steps)  # the period is the mean of these steps
    counted[long_steps] = False
    lost = np.zeros(steps.size)
    if not steps[counted].sum() > 0:
        return lost, float(steps.mean())

    period = float(steps[counted].mean())
    delays = times - np.arange(times.size) * period
    stretches = np.split(delays, long_steps + 1)
    for number, index in enumerate(long_steps):
        row_count = min(_CATCH_UP_RATIO * math.ceil(steps[index] / period), _MAX_CATCH_UP_ROWS)
        delay_before = stretches[number][-row_count:].min()
        delay_after = stretches[number + 1][:row_count].min()
        lasting_delay = delay_after - delay_before
        if lasting_delay > _MIN_LASTING_SHARE * steps[index]:
            lost[index] = round(lasting_delay / period)
        else:
            counted[index] = True
    return lost, float(steps[counted].mean())


def _steps_between_ticks(steps: Array) -> Mask:
    """Coarse stamps, and those of packets, are right only as they tick. For a finer clock, this is every step."""
    ticks = np.flatnonzero(steps > _MIN_TICK_SHARE * steps.mean())
    between = np.ones(steps.size, dtype=bool)
    if 2 < ticks.size < _MAX_COARSE_TICKS * steps.size:
        between[: ticks[0] + 1] = False
        between[ticks[-1] + 1 :] = False
    return between
