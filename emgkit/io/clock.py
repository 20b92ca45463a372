"""From time stamps or a sample counter to a sampling rate, and to each row's place among the samples.

A step is the difference between one row's stamp and the next. Messages count rows from 1, so step i ends in
row i + 2. The limits were found by trial.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._utils.arrays import Array, Indices
from .clock_warnings import (
    JITTER_STEPS,
    backwards_warning,
    coarse_warning,
    drift_warning,
    fast_rate_warning,
    header_warning,
    large_packet_warning,
)
from .file_part import check_size
from .lost_samples import GAP_PERIODS, MAX_COUNTED_LOSS, find_lost_samples, measure_pauses
from .names import SAMPLES, SECONDS
from .pauses import WAIT_RATIO, find_pauses, usual_longest_step

# Whether a column is a counter at all.
_MIN_ROWS = 4
_COUNTER_STEPS = (1, 2)
_MIN_COUNTED_SHARE = 0.8  # of a counter's steps are its usual step
_MAX_MEAN_COUNTER_STEP = 100

# Whether stamps can be trusted.
_CUT_STAMP_STEPS = 20  # a first step of so many usual ones comes from a stamp that has lost its first digits
_MIN_STEPS_TO_MEND = 10  # fewer do not show what is usual
_MAX_LOST_PER_ROW = 20  # more lost samples than this are a leap of the clock,
_MAX_LOST_IN_PAUSE = 1e6  # if one gap also has more than this,
_MAX_LOST_IN_ALL = 2e7  # or all have together

# Rounding a rate to whole hertz.
_RESOLUTION_STEPS = 1000  # the first so many show how coarse the stamps are
_MAX_ROUNDING_SHARE = 1e-3
_ROUNDING_ERROR = 1e-9

# The unit of a time column that names none.
_UNIT_TOLERANCE = 0.1  # a unit is right if it gives the header's rate within this share
_UNIX_TIME_2001 = {"s": 1e9, "ms": 1e12, "us": 1e15, "ns": 1e18}
_UNIX_TIME_RATIO = 2.5  # of the year 2049 to 2001
_MIN_UNIX_PERIOD_S = 1e-5
_MAX_UNIX_PERIOD_S = 0.2
_MIN_HZ = {"s": 9.9, "ms": 19.0, "us": 19.0}  # just under 10 and 20 Hz. The first unit that fits is taken
_MAX_HZ = 2e5
_MAX_MEAN_STEP_RATIO = 10  # to the median step. A longer mean step is made of pauses
_SURELY_SECONDS_HZ = 45  # in milliseconds, the same steps would mean 45 kHz, which no EMG device has


@dataclass
class Clock:
    """What is known of the times of a table's rows."""

    fs: float | None = None
    start_s: float | None = None
    indices: Indices | None = None  # which sample each row is; None if no sample was lost
    warning: str | None = None  # why `fs` is missing or unsure

    def insert_gaps(self, values: Array) -> Array:
        """A column's values, with NaN for each lost sample."""
        if self.indices is None:
            return values
        indices = self.indices[: values.size]
        samples = np.full(indices[-1] + 1, np.nan)
        samples[indices] = values[: indices.size]
        return samples


def from_counter(counter: Array, fs: float | None, channel_count: int = 1) -> Clock | None:
    """The gaps that a sample counter shows. It may wrap around. None if it does not count steadily."""
    known_rows = np.flatnonzero(np.isfinite(counter))
    if known_rows.size < max(_MIN_ROWS, _MIN_COUNTED_SHARE * counter.size):
        return None
    row_count = counter.size
    counter = counter[known_rows]
    steps = np.diff(counter)
    usual_step = float(np.median(steps))
    if usual_step not in _COUNTER_STEPS:
        return None

    highest = counter.max()
    falls = steps < 0
    falls_from_highest = counter[:-1][falls] == highest
    if falls.any() and 2 * falls_from_highest.sum() <= falls.sum():
        return None  # a counter that wraps around does so mostly from its highest value
    steps[falls] += highest - counter[1:].min() + usual_step
    steps[0] = usual_step  # boards write a stale number on their first row

    if np.mean(steps == usual_step) < _MIN_COUNTED_SHARE or steps.min() < usual_step:
        return None
    if steps.sum() > _MAX_MEAN_COUNTER_STEP * steps.size:
        return None
    # A row whose count is missing is still a sample.
    lost = np.zeros(row_count - 1)
    lost[known_rows[:-1]] = np.maximum(np.rint(steps / usual_step) - np.diff(known_rows), 0)
    return Clock(fs, indices=_sample_indices(lost, channel_count))


def from_times(
    times: Array,
    unit: str | None,
    stated_hz: float | None,
    channel_count: int = 1,
    signals: Sequence[Array] = (),
) -> Clock:
    """The clock of a time column. The rate is the header's, or else the count of samples over their span.

    `signals` have a value for each time. They help to tell pauses from the waits between packets.
    """
    steps = np.diff(times)
    in_order = steps.size and steps.min() >= 0 and np.isfinite(times[[0, -1]]).all()
    if not in_order:
        times = _mend_stamps(times)
        steps = np.diff(times)
    if not times.size:
        unreadable = "Its time column holds no times that can be read, such as 0.001 or 14:05:01.250."
        return Clock(stated_hz, warning=None if stated_hz else unreadable)
    if steps.max(initial=0) <= 0:
        if steps.any():
            return Clock(stated_hz, warning=backwards_warning(steps))
        return Clock(stated_hz, warning=None if stated_hz else "Its time column never advances.")

    longest_step = usual_longest_step(steps)
    if steps.size >= _MIN_STEPS_TO_MEND and steps[0] > _CUT_STAMP_STEPS * longest_step:
        first_time = times[1] - np.median(steps)  # the capture began in mid-line
        times = np.append(first_time, times[1:])
        steps = np.diff(times)
    if steps.min() < -JITTER_STEPS * longest_step or times[-1] <= times[0]:
        return Clock(stated_hz, warning=backwards_warning(steps))
    return _from_rising_times(times, steps, longest_step, unit, stated_hz, channel_count, signals)


def _from_rising_times(
    times: Array,
    steps: Array,
    longest_step: float,
    unit: str | None,
    stated_hz: float | None,
    channel_count: int,
    signals: Sequence[Array],
) -> Clock:
    period = float(times[-1] - times[0]) / steps.size
    pauses = np.zeros(steps.size, dtype=bool)
    packet_warning = None
    longest = steps.max()
    if longest > WAIT_RATIO * period:
        steps_s = steps * _rough_unit_s(times, steps, unit, stated_hz)
        pauses, packet_warning = find_pauses(steps_s, stated_hz, signals)
        longest_step = usual_longest_step(steps[~pauses])

    lost = np.zeros(1)  # one zero for all steps, to save memory
    if longest >= GAP_PERIODS * steps.min():
        lost, period = find_lost_samples(times, steps, pauses, longest_step)
    if _leaps(lost, times.size):
        leap = f"Its time leaps far ahead at data row {steps.argmax() + 2}. Mend or split the file."
        return Clock(stated_hz, warning=leap)

    if unit == SAMPLES and np.median(steps) >= 1:  # a "time index" with fractions does not count samples
        warning = None if stated_hz else "Its time is counted in samples, which gives no sampling rate."
        return Clock(stated_hz, indices=_sample_indices(lost, channel_count), warning=warning)

    unit_warning = None
    if unit not in SECONDS:
        unit, unit_warning = _infer_unit(times[0], period, stated_hz)
    if unit is None:
        return Clock(stated_hz, warning=None if stated_hz else unit_warning)

    unit_s = SECONDS[unit]
    fs = _rounded_rate(steps, lost, period, unit_s)
    if lost.max() > MAX_COUNTED_LOSS:
        period = 1 / (_rate_in_pauses(fs, stated_hz, lost, longest_step * unit_s) * unit_s)
        lost = measure_pauses(times, lost, period)
    indices = _sample_indices(lost, channel_count)
    if stated_hz:
        rate_warning = header_warning(times, fs, stated_hz, longest_step)
    else:
        rate_warning = (
            packet_warning
            or large_packet_warning(steps, lost, period, fs)
            or coarse_warning(lost, times.size, longest_step * unit_s, fs)
        )
    warning = (
        rate_warning
        or fast_rate_warning(fs)
        or unit_warning
        or drift_warning(times, indices, period, longest_step, unit_s)
    )
    return Clock(stated_hz or fs, float(times[0] * unit_s), indices, warning)


def _rate_in_pauses(fs: float, stated_hz: float | None, lost: Array, longest_step_s: float) -> float:
    """The rate by which pauses are measured. It is the header's, where the runs cannot tell that from their own."""
    if not stated_hz:
        return fs
    run_rows = lost.size / (1 + np.count_nonzero(lost > MAX_COUNTED_LOSS))
    difference_s = run_rows * abs(1 / stated_hz - 1 / fs)
    return stated_hz if difference_s < longest_step_s else fs


def _leaps(lost: Array, row_count: int) -> bool:
    """Whether the gaps are too long to be pauses, as when the clock was set."""
    if lost.sum() <= _MAX_LOST_PER_ROW * row_count:
        return False
    return bool(lost.max() > _MAX_LOST_IN_PAUSE or lost.sum() > _MAX_LOST_IN_ALL)


def _rough_unit_s(times: Array, steps: Array, unit: str | None, stated_hz: float | None) -> float:
    """The stamps' unit in seconds, as far as it can be told before the pauses, and so the period, are known."""
    if unit in SECONDS:
        return SECONDS[unit]
    if stated_hz:
        # Pauses only lengthen the mean step, so the unit is the shortest in which that is a period or more.
        shortest_s = (1 - _UNIT_TOLERANCE) / (stated_hz * steps.mean())
        return min((unit_s for unit_s in SECONDS.values() if unit_s >= shortest_s), default=1.0)
    rough_period = min(steps.mean(), _MAX_MEAN_STEP_RATIO * np.median(steps[steps > 0]))
    unit, _ = _infer_unit(times[0], rough_period, None)
    return SECONDS[unit or "s"]


def _mend_stamps(times: Array) -> Array:
    """Fill in missing stamps, or else lone garbled ones, from their neighbours."""
    usable = np.isfinite(times)
    if usable.all() and times.size > 2:
        # A stamp is garbled if its neighbours are in order, and it lies further outside them than they are apart.
        steps = np.diff(times)
        between_neighbours = steps[:-1] + steps[1:]
        garbled = np.minimum(steps[:-1], steps[1:]) < -between_neighbours
        garbled &= between_neighbours >= 0
        usable[1:-1] = ~garbled
    usable_rows = np.flatnonzero(usable)
    if usable_rows.size < 2:
        return times[usable_rows]

    # Before the first usable stamp and after the last, time goes on at its usual pace.
    rows = np.arange(times.size)
    rows_outside = rows - np.clip(rows, usable_rows[0], usable_rows[-1])
    pace = np.median(np.diff(times[usable_rows]) / np.diff(usable_rows))
    return np.interp(rows, usable_rows, times[usable_rows]) + rows_outside * pace


def _infer_unit(start: float, period: float, stated_hz: float | None) -> tuple[str | None, str | None]:
    """The unit of a time column that names none, and a warning if that is a guess or if no unit fits."""
    for unit, unit_s in SECONDS.items():
        if stated_hz and abs(period * unit_s * stated_hz - 1) < _UNIT_TOLERANCE:
            return unit, None

    for unit, earliest in _UNIX_TIME_2001.items():
        is_recent_date = earliest <= start < _UNIX_TIME_RATIO * earliest
        if is_recent_date and _MIN_UNIX_PERIOD_S < period * SECONDS[unit] < _MAX_UNIX_PERIOD_S:
            return unit, None

    for unit, min_hz in _MIN_HZ.items():
        fs = 1 / (period * SECONDS[unit])
        if not min_hz <= fs <= _MAX_HZ:
            continue
        if unit == "s" and fs > _SURELY_SECONDS_HZ:
            return unit, None
        return unit, f"Its time column names no unit. It was read in {unit}, which gives {fs:g} Hz."
    return None, f"Its time column names no unit, and steps of {period:g} fit no sampling rate."


def _sample_indices(lost: Array, channel_count: int) -> Indices | None:
    """Which sample each row is, from the count of samples that were lost in each step."""
    if not lost.any():
        return None
    check_size(value_count=int(lost.size + lost.sum()) * channel_count)
    return np.append(0, np.cumsum(lost + 1)).astype(np.intp)


def _rounded_rate(steps: Array, lost: Array, period: float, unit_s: float) -> float:
    """The rate in Hz. It is a whole number where the stamps are too coarse to tell it from one."""
    fs = 1 / (period * unit_s)
    is_pause = lost > MAX_COUNTED_LOSS
    measured_s = (steps.size + lost[~is_pause].sum()) / fs
    if is_pause.any():
        steps = steps[~is_pause]

    steps_s = np.sort(steps[:_RESOLUTION_STEPS] * unit_s)
    one_percent = steps_s.size // 100
    spread_s = float(steps_s[-1 - one_percent] - steps_s[one_percent])
    resolution_s = min(spread_s, 1 / fs)

    error_s = resolution_s * np.sqrt(1 + is_pause.sum())  # each run between pauses adds its own
    tolerance = min(error_s / measured_s, _MAX_ROUNDING_SHARE) + _ROUNDING_ERROR
    if abs(round(fs) / fs - 1) <= tolerance:
        return float(round(fs))
    return float(f"{fs:.10g}")
