"""The levels by which bursts are found, where nobody says when the muscle rests. docs/features.md gives the steps.

The constants that give no other reason were found by trial, on real efforts and on made-up bursts.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._utils.arrays import TINY, Array, without_gaps
from .._utils.gaps import fill_gaps

_START_UP_S = 0.25  # an envelope needs this long to climb from its first sample to the signal's level
_MAX_RINGING_SHARE = 0.3  # of a value that counts as settled
_MIN_SETTLED_SHARE = 0.4  # of the values; with fewer, all are used
_MAX_VALUES = 200_000  # enough for percentiles and a histogram

_FLOOR_PERCENTILE = 2
_MIN_FLOOR_SHARE_OF_RANGE = 1e-3
_HISTOGRAM_BINS = 256
_ROUNDING_ERROR = 1e-9

_SPREAD_PERCENTILES = (16, 50)  # in a normal distribution they lie one standard deviation apart
_GROWTH_ROUNDS = 10
_REST_DEVIATIONS = 3  # how far above its median the rest may reach,
_MAX_GROWTH = 1.6  # and how far above Otsu's threshold
# A muscle that hardly relaxes has a wide spread, but noise never stays at three times its level: 1 + 5 * 0.4.
_MAX_SPREAD_SHARE = 0.4

_RINGING_SEARCH_S = 3
_MIN_RINGING_SEARCH_S = 1
_RINGING_TIME_CONSTANT_S = 0.21  # a little over that with which a 50 Hz notch settles
_BASELINE_PERCENTILE = 5
# Ringing has fallen to this share of its peak by 0.17 s plus 2.5 times the time that it took to rise halfway.
_FALLEN_SHARE = 0.65
_FALL_DELAY_S = 0.17
_FALL_DELAY_PER_RISE = 2.5
# A strong burst has all but ended a little later, and ringing has not.
_STRONG_BURST_RATIO = 4
_TAIL_S = 0.15
_MIN_TAIL_SHARE = 0.12


class BurstLevels(NamedTuple):
    rest: float
    clear_of_rest: float  # a burst must rise above this
    threshold: float  # where the main efforts begin and end
    effort: float  # their median


def find_levels(level: Array, ringing: Array, fs: float, deviations: float) -> BurstLevels:
    """The levels of an envelope that is nowhere below zero."""
    values = _settled_values(level, ringing, fs)
    some_values = values[:: values.size // _MAX_VALUES + 1]

    # On a log scale, weak and strong efforts lie closer to each other than to rest. The floor keeps out
    # the zeros to which an envelope swings after a strong burst.
    low_value = np.percentile(some_values, _FLOOR_PERCENTILE)
    floor = max(low_value, _MIN_FLOOR_SHARE_OF_RANGE * np.ptp(some_values), TINY)
    logs = np.log(np.maximum(some_values, floor))
    divide = max(float(np.exp(_otsu_threshold(logs))), some_values.min())

    rest, spread = _rest_and_spread(some_values, divide)
    clear_of_rest = rest + deviations * min(spread, _MAX_SPREAD_SHARE * rest)
    threshold = max(divide, (rest + clear_of_rest) / 2)
    efforts = values[values > threshold]
    effort = float(np.median(efforts)) if efforts.size else threshold
    return BurstLevels(rest, clear_of_rest, threshold, effort)


def _settled_values(level: Array, ringing: Array, fs: float) -> Array:
    """The envelope's values after the filters have settled, or all of them if that leaves too few."""
    settled = (np.arange(level.size) >= _START_UP_S * fs) & (ringing <= _MAX_RINGING_SHARE * level)
    settled_values = without_gaps(level[settled])
    all_values = without_gaps(level)
    return all_values if settled_values.size < _MIN_SETTLED_SHARE * all_values.size else settled_values


def _otsu_threshold(values: Array) -> float:
    """The value that divides the others into the two groups that lie furthest apart, for their sizes."""
    counts, edges = np.histogram(values, _HISTOGRAM_BINS)
    centres = (edges[1:] + edges[:-1]) / 2
    running_sums = (counts * centres).cumsum()

    # For a threshold at each inner edge: the variance between the two groups, up to a constant factor.
    count_below = counts.cumsum()[:-1]
    count_above = values.size - count_below
    excess_below = running_sums[:-1] - count_below * running_sums[-1] / values.size
    separation = excess_below**2 / np.maximum(count_below * count_above, 1)

    # Every threshold in an empty stretch is as good as the next, so take the middle one.
    is_best = separation >= (1 - _ROUNDING_ERROR) * separation.max()
    return float(np.median(edges[1:-1][is_best]))


def _rest_and_spread(values: Array, divide: float) -> tuple[float, float]:
    """The median and the standard deviation of the rest, which is the values up to `divide`.

    In pure noise, `divide` cuts the rest in half. So unless the values above it are plainly efforts, the group
    below it may grow for as long as it looks like rest.
    """
    median_above = np.median(values[values >= min(divide, values.max())])
    top_of_rest = divide
    for _ in range(_GROWTH_ROUNDS):
        lower, rest = np.percentile(values[values <= top_of_rest], _SPREAD_PERCENTILES).tolist()
        spread = rest - lower
        if top_of_rest == divide and median_above > 2 * rest:
            break
        top_of_rest = max(divide, min(rest + _REST_DEVIATIONS * spread, _MAX_GROWTH * divide))
    return rest, spread


def notch_ringing(level: Array, fs: float) -> Array:
    """How much of each value may be a notch settling on hum; zeros unless the envelope opens that way.

    Ringing peaks at once and then falls. A muscle that is active from the start holds its level.
    """
    ringing = np.zeros(level.size)
    time = np.arange(min(level.size, round(_RINGING_SEARCH_S * fs))) / fs
    after_start_up = level[round(_START_UP_S * fs) :]
    if time[-1] < _MIN_RINGING_SEARCH_S or np.isnan(after_start_up).all():
        return ringing

    baseline = np.nanpercentile(after_start_up, _BASELINE_PERCENTILE)
    excess = fill_gaps(level)[: time.size] - baseline
    early_peak = excess[time <= _START_UP_S].max()
    if not early_peak > 0:
        return ringing

    # How fast it rises tells how much the envelope was smoothed, and so when the fall must show.
    rise_s = time[np.argmax(excess >= early_peak / 2)]
    fall = round((_FALL_DELAY_S + _FALL_DELAY_PER_RISE * rise_s) * fs)
    peak = excess[: fall + 1].max()
    is_weak = peak < _STRONG_BURST_RATIO * baseline
    may_be_ringing = is_weak or excess[fall + round(_TAIL_S * fs)] > _MIN_TAIL_SHARE * peak
    if may_be_ringing and excess[fall] < _FALLEN_SHARE * peak:
        decay = np.exp((time[fall] - time) / _RINGING_TIME_CONSTANT_S)
        ringing[: time.size] = np.minimum(peak, _FALLEN_SHARE * peak * decay)
    return ringing
