"""From time stamps or sample counters to a rate and the places of the gaps."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._utils.arrays import Array
from .file_part import check_size
from .names import SECONDS

Indices = NDArray[np.int64]
# A time column with no unit is in the first of these that gives a usable rate.
_LEAST_HZ = {"s": 9.9, "ms": 19.0, "us": 19.0}
_UNIX = {"s": 1e9, "ms": 1e12, "us": 1e15, "ns": 1e18}


@dataclass
class Clock:
    """`slots` is each row's place on the even grid; None if there are no gaps."""

    fs: float | None = None
    start_s: float | None = None
    slots: Indices | None = None
    doubt: str | None = None

    def place(self, values: Array) -> Array:
        if self.slots is None:
            return values
        slots = self.slots[: values.size]
        placed = np.full(slots[-1] + 1, np.nan)
        placed[slots] = values[: slots.size]
        return placed


def rises(values: Array) -> bool:
    """Whether a column without a name behaves like a clock: it only rises, and about evenly."""
    if values.size < 4 or not np.all(np.diff(values[:64]) >= 0):
        return False
    steps = np.diff(values[np.isfinite(values)])
    pace = np.array([np.mean(part) for part in np.array_split(steps, min(5, steps.size))])
    return bool(steps.min() >= 0 and pace.min() > 0.8 * np.median(pace) > 0)


def from_counter(counter: Array, fs: float | None, n_channels: int = 1) -> Clock | None:
    """Gaps from a sample counter, which may wrap around. None if it does not count steadily."""
    steps = np.diff(counter)
    if steps.size < 3 or not np.isfinite(steps).all():
        return None
    step = float(np.median(steps))
    if step not in (1, 2):
        return None
    top = counter.max()
    wraps = steps < 0
    if wraps.any() and np.mean(counter[:-1][wraps] == top) <= 0.5:
        return None
    steps[wraps] += top - counter[1:].min() + step
    steps[0] = step  # boards write a stale number on their first row
    if np.mean(steps == step) < 0.8 or steps.min() < step or steps.sum() > 100 * steps.size:
        return None
    return Clock(fs, slots=_slots(np.rint(steps / step) - 1, n_channels))


def from_times(times: Array, unit: str | None, stated_hz: float | None, n_channels: int = 1) -> Clock:
    """The rate is the header's, else the count of samples over their span, gaps left out."""
    steps = np.diff(times)
    if not (steps.size and steps.min() >= 0 and np.isfinite(times[[0, -1]]).all()):
        times = _mend_stamps(times)
        steps = np.diff(times)
    if not steps.size or not steps.max() > 0:
        return Clock(stated_hz, doubt=None if stated_hz else "Its time column never advances.")
    usual = _usual_longest(steps)
    if steps.size > 9 and steps[0] > 20 * usual:  # a capture that began in mid-line cut the first stamp
        times = np.r_[times[1] - np.median(steps), times[1:]]
        steps = np.diff(times)
    if steps.min() < -3 * usual or times[-1] <= times[0]:
        cause = "so the rows may be out of order or from several trials. Sort or split the file."
        return Clock(stated_hz, doubt=f"Its time runs backwards at data row {steps.argmin() + 2}, {cause}")
    missing, period = _find_gaps(times, steps, usual)
    if missing.sum() > max(20 * times.size, 1e6):
        leap = f"Its time leaps far ahead at data row {steps.argmax() + 2}."
        return Clock(stated_hz, doubt=f"{leap} Mend or split the file.")
    doubt = None
    if unit not in SECONDS:
        unit, doubt = _infer_unit(times[0], period, stated_hz)
        if unit is None:
            return Clock(stated_hz, doubt=None if stated_hz else doubt)
    scale = SECONDS[unit]
    slots = _slots(missing, n_channels)
    fs = _tidy_rate(1 / (period * scale), (times[-1] - times[0]) * scale, steps[:1000] * scale)
    if stated_hz and abs(fs / stated_hz - 1) > 0.02 + 2 * usual / (times[-1] - times[0]):
        doubt = f"Its header says {stated_hz:g} Hz, which is used, but its time column gives {fs:g} Hz."
    stride = max(1, times.size // 2000)
    grid = np.arange(0, times.size, stride) if slots is None else slots[::stride]
    drift = np.ptp(times[::stride] - grid * period)
    if not doubt and drift > max(0.25 / scale, 0.03 * (times[-1] - times[0])) + 3 * usual:
        doubt = (
            f"Its samples are unevenly spaced: at one rate, some lie {drift * scale:.2g} s from their time."
        )
    return Clock(stated_hz or fs, float(times[0] * scale), slots, doubt)


def _mend_stamps(times: Array) -> Array:
    """Fill in missing stamps, and lone garbled ones, from their neighbours."""
    known = np.isfinite(times)
    if known.all() and times.size > 2:
        steps = np.diff(times)
        across = steps[:-1] + steps[1:]
        known[1:-1] = ~((across >= 0) & (np.minimum(steps[:-1], steps[1:]) < -across))
    rows = np.flatnonzero(known)
    if rows.size < 2:
        return times[rows]
    every = np.arange(times.size)
    beyond = every - np.clip(every, rows[0], rows[-1])
    pace = np.median(np.diff(times[rows]) / np.diff(rows))
    return np.interp(every, rows, times[rows]) + beyond * pace


def _usual_longest(steps: Array) -> float:
    """The longest step that recurs throughout, such as the wait between two radio packets."""
    forward = steps if steps.min() > 0 else steps[steps > 0]
    stretches = min(9, max(1, forward.size // 3))
    longest = np.maximum.reduceat(forward, np.arange(stretches) * (forward.size // stretches))
    return float(np.sort(longest)[stretches // 2] if stretches > 2 else np.median(forward))


def _find_gaps(times: Array, steps: Array, usual: float) -> tuple[Array, float]:
    """How many samples are missing in each step, and the sampling period."""
    span = float(times[-1] - times[0])
    if steps.max() < 1.6 * steps.min():
        return np.zeros(1), span / steps.size
    middle = float(np.median(steps))
    regular = np.abs(steps - middle) < 0.3 * middle
    if regular.mean() > 0.7 and np.mean(steps < 0.7 * middle) < 0.1 * np.mean(steps > 1.6 * middle):
        gaps = steps > 1.6 * middle
        if _only_rounding(steps, middle):
            gaps &= steps > 3.5 * middle
        period = float(steps[~gaps].mean())
        missing = np.where(gaps, np.rint(steps / period) - 1, 0)
        # Lost samples leave whole multiples of the period; a slow loop or a packet's wait does not.
        whole = np.abs(steps[gaps] / period - missing[gaps] - 1) < 0.25
        if gaps.sum() < 10 or (whole.mean() > 0.9 and np.median(missing[gaps]) * gaps.sum() < steps.size):
            return missing, span / (steps.size + missing.sum())
    return _find_gaps_in_jitter(times, steps, usual)


def _only_rounding(steps: Array, middle: float) -> bool:
    """Whether double steps come from a clock that ticks about once a sample, as millis() does.

    Rounding spaces them evenly; lost samples fall anywhere.
    """
    digits = math.log10(middle)
    apart = np.diff(np.flatnonzero(np.abs(steps - 2 * middle) < 0.1 * middle))
    if abs(digits - round(digits)) > 0.01 or apart.size < 3:
        return False
    return bool(apart.std() < (0.6 if apart.size > 15 else 0.15) * apart.mean())


def _find_gaps_in_jitter(times: Array, steps: Array, usual: float) -> tuple[Array, float]:
    """A long step is a gap only if the delay lasts. After a stall, buffered samples catch up."""
    ticks = np.flatnonzero(steps > 0.1 * steps.mean())
    counted = np.ones(steps.size, dtype=bool)
    if 2 < ticks.size < 0.4 * steps.size:
        # Coarse stamps, and those of packets, are right only as they tick: count from tick to tick.
        counted[: ticks[0] + 1] = counted[ticks[-1] + 1 :] = False
    long = np.flatnonzero(steps > 2.2 * usual)
    missing = np.zeros(steps.size)
    counted[long] = False
    if not steps[counted].sum() > 0:
        return missing, float(steps.mean())
    period = float(steps[counted].mean())
    delay = times - np.arange(times.size) * period
    edges = [0, *(long + 1), times.size]
    for before, at, after in zip(edges, edges[1:], edges[2:], strict=False):
        reach = min(4 * math.ceil(steps[at - 1] / period), 2000)
        lasting = delay[at : min(after, at + reach)].min() - delay[max(before, at - reach) : at].min()
        if lasting > 0.4 * steps[at - 1]:
            missing[at - 1] = round(lasting / period)
        else:
            counted[at - 1] = True
    return missing, float(steps[counted].mean())


def _infer_unit(start: float, period: float, stated_hz: float | None) -> tuple[str | None, str | None]:
    """The unit of a time column that names none, and the doubt that is left."""
    for unit, scale in SECONDS.items():
        if stated_hz and abs(period * scale * stated_hz - 1) < 0.1:
            return unit, None
    for unit, least in _UNIX.items():
        if least <= start < 2.5 * least and 1e-5 < period * SECONDS[unit] < 0.2:
            return unit, None
    for unit, least in _LEAST_HZ.items():
        fs = 1 / (period * SECONDS[unit])
        if least <= fs <= 2e5:
            guess = f"Its time column names no unit. It was read in {unit}, which gives {fs:g} Hz."
            # Seconds are plain once milliseconds would mean a rate that no EMG device has.
            return unit, None if unit == "s" and fs > 45 else guess
    return None, f"Its time column names no unit, and steps of {period:g} fit no sampling rate."


def _tidy_rate(fs: float, span_s: float, steps_s: Array) -> float:
    """A whole number of hertz, where the stamps are too coarse to tell it from the rate found."""
    ranked, rare = np.sort(steps_s), steps_s.size // 100
    blur_s = min(float(ranked[-1 - rare] - ranked[rare]), 1 / fs)
    if abs(round(fs) / fs - 1) <= min(blur_s / span_s, 1e-3) + 1e-9:
        return float(round(fs))
    return float(f"{fs:.10g}")


def _slots(missing: Array, n_channels: int) -> Indices | None:
    if not missing.any():
        return None
    check_size(n_values=int(missing.size + missing.sum()) * n_channels)
    return np.concatenate([[0], np.cumsum(missing + 1)]).astype(np.int64)
