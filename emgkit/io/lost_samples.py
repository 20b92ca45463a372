"""Which long steps in a time column are lost samples, and which are only jitter, rounding or a stall.

A step is the difference between one row's stamp and the next, in the column's own unit. The limits were found
by trial, on simulated clocks such as those in tests/io/test_io_time.py.
"""

import math

import numpy as np

from .._utils.arrays import Array, Mask
from .pauses import WAIT_RATIO

GAP_PERIODS = 1.6  # a longer step is nearer to two periods than to one, with a margin
MAX_COUNTED_LOSS = 10  # samples. A longer gap need not last a whole number of periods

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
_MIN_TICK_SHARE = 0.5  # of the mean step. In a shorter step the clock has not ticked
_MAX_COARSE_TICKS = 0.4  # for each step. A clock that ticks less often is coarse
_PACE_STEPS = 32  # over so many, jitter and rounding nearly cancel
_CATCH_UP_RATIO = 4  # after a stall, samples catch up within so many times its length,
_MAX_CATCH_UP_ROWS = 2000  # and within so many rows
_MIN_LASTING_SHARE = 0.4  # of a long step. If more of it is never caught up, it is a gap


def find_lost_samples(times: Array, steps: Array, pauses: Mask, longest_step: float) -> tuple[Array, float]:
    """How many samples were lost in each step, and the sampling period. `longest_step` is the usual one."""
    lost = _lost_among_steady_steps(steps, pauses)
    if lost is not None:
        return lost, _fitted_period(times, lost)
    return _lost_among_jittered_steps(times, steps, longest_step)


def measure_pauses(times: Array, lost: Array, period: float) -> Array:
    """`lost`, with each long gap so sized that the run after it starts at its own time, and no error adds up."""
    is_long = lost > MAX_COUNTED_LOSS
    if not is_long.any():
        return lost
    indices = np.append(0, np.cumsum(lost + 1))
    delays = _mean_of_each_run((times - times[0]) / period - indices, is_long)  # in samples
    corrections = np.diff(np.rint(delays - delays[0]))
    return np.where(is_long, np.maximum(lost + corrections, 1), lost)


def _fitted_period(times: Array, lost: Array) -> float:
    """The span over the count of samples. With long gaps, it is the slope that best fits the runs between them.

    Each run's first and last stamps alone would not do, because their errors add up over many runs.
    """
    is_long = lost > MAX_COUNTED_LOSS
    if not is_long.any():
        return float((times[-1] - times[0]) / (lost.size + lost.sum()))
    indices = np.append(0, np.cumsum(lost + 1))
    elapsed = times - times[0]
    index_offsets = indices - _mean_of_each_run(indices, is_long)
    time_offsets = elapsed - _mean_of_each_run(elapsed, is_long)
    return float(np.sum(index_offsets * time_offsets) / np.sum(index_offsets**2))


def _mean_of_each_run(values: Array, breaks: Mask) -> Array:
    """For each row, the mean of its run. `breaks` marks the steps that lie between runs."""
    run_numbers = np.append(0, np.cumsum(breaks))
    means = np.bincount(run_numbers, values) / np.bincount(run_numbers)
    return means[run_numbers]


def _lost_among_steady_steps(steps: Array, pauses: Mask) -> Array | None:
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
    gaps &= ~(pauses & (lost > MAX_COUNTED_LOSS))  # those are beyond doubt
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
    run_numbers = np.cumsum(steps > _ROUNDED_GAP_PERIODS * median_step)
    in_one_run = np.diff(run_numbers[is_double]) == 0
    intervals = np.diff(np.flatnonzero(is_double))[in_one_run]
    if intervals.size < _MIN_INTERVALS:
        # Rounding puts at most one in each short run. By chance, so many would often share a run.
        return bool(is_double.sum() >= max(_FEW_GAPS, run_numbers[-1] / 2))
    max_variation = _MAX_VARIATION_OF_MANY if intervals.size > _MANY_INTERVALS else _MAX_VARIATION_OF_FEW
    return bool(intervals.std() < max_variation * intervals.mean())


def _lost_among_jittered_steps(times: Array, steps: Array, longest_step: float) -> tuple[Array, float]:
    """A long step is a gap only if the delay lasts. After a stall, buffered samples catch up."""
    is_long = steps > WAIT_RATIO * longest_step
    lost = np.zeros(steps.size)
    if not steps[~is_long].sum() > 0:
        return lost, float(steps.mean())

    period = _coarse_period(steps, is_long) or _usual_pace(steps[~is_long])
    long_steps = np.flatnonzero(is_long)
    delays = times - np.arange(times.size) * period
    stretches = np.split(delays, long_steps + 1)
    for number, index in enumerate(long_steps):
        row_count = min(_CATCH_UP_RATIO * math.ceil(steps[index] / period), _MAX_CATCH_UP_ROWS)
        delay_before = stretches[number][-row_count:].min()
        delay_after = stretches[number + 1][:row_count].min()
        lasting_delay = delay_after - delay_before
        if lasting_delay > _MIN_LASTING_SHARE * steps[index]:
            lost[index] = round(lasting_delay / period)

    return lost, _coarse_period(steps, lost > 0) or _fitted_period(times, lost)


def _usual_pace(steps: Array) -> float:
    """The mean step of the median stretch. The mean of all steps is too short if samples often catch up."""
    starts = np.arange(0, steps.size, _PACE_STEPS)
    paces = np.add.reduceat(steps, starts) / np.diff(starts, append=steps.size)
    return float(max(np.median(paces), steps.mean()))


def _coarse_period(steps: Array, breaks: Mask) -> float | None:
    """The period of a coarse clock, or of packets; None for a finer clock.

    A packet's last row has waited least, so its stamp is the truest. Of each run between `breaks`, only the time
    from the first such row to the last counts. A coarse clock is alike, with a packet for each tick.
    """
    is_tick = ~breaks & (steps > _MIN_TICK_SHARE * steps[~breaks].mean())
    ticks = np.flatnonzero(is_tick)
    if not 1 < ticks.size < _MAX_COARSE_TICKS * steps.size:
        return None
    ticks = ticks[
        steps[ticks] > _MIN_TICK_SHARE * steps[ticks].mean()
    ]  # the shorter ones lie within a packet

    in_one_run = np.diff(np.cumsum(breaks)[ticks]) == 0
    if not in_one_run.any():
        return None
    elapsed = np.append(0, np.cumsum(steps))
    durations = np.diff(elapsed[ticks])
    return float(durations[in_one_run].sum() / np.diff(ticks)[in_one_run].sum())
