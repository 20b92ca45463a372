"""The levels by which bursts are found, where nobody says when the muscle rests. docs/features.md gives the steps.

The constants that give no other reason were found by trial, on real efforts and on made-up bursts.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._utils.arrays import TINY, Array, without_gaps
from ..errors import warn
from .brief_rest import BriefRest, find_brief_rest, is_held
from .filter_edges import has_started_up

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

# As a share of the level, a hold's spread is smaller than this, and that of continuous curls larger.
_MAX_STEADY_SPREAD_SHARE = 0.2
_MIN_HIDDEN_HOLD_RATIO = 4  # a resting muscle's own tone changes threefold
_HOLD_MULTIPLE_OF_REST = 2.5
_MIN_SHARE_OF_HOLD = 0.15  # after a strong hold, the envelope swings below the true rest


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

    # Where a hold fills nearly all of the recording, the hold itself has been taken for the rest.
    brief_rest = find_brief_rest(level, fs, usual=rest)
    if brief_rest is not None:
        if effort < clear_of_rest and is_held(level, fs, usual=rest):
            _warn_if_doubtful(brief_rest)
            return _levels_of_a_hold(brief_rest.level, hold=float(np.median(some_values)))
        if spread < _MAX_STEADY_SPREAD_SHARE * rest:
            _warn_of_hidden_hold(brief_rest, rest)
    return BurstLevels(rest, clear_of_rest, threshold, effort)


def _warn_if_doubtful(rest: BriefRest) -> None:
    if rest.may_be_dropout:
        warn(
            f"There is too little rest to be sure of the bursts. The envelope is lowest from {rest.start_s:.2f} to "
            f"{rest.stop_s:.2f} s, so all that is far higher counts as effort. If the signal only dropped out "
            "there, give a stretch of true rest as rest_s=(start, stop), or record a second of rest as well."
        )


def _warn_of_hidden_hold(rest: BriefRest, taken_for_rest: float) -> None:
    """Stronger efforts may stand on a long, gentle hold. Only the user knows which level is the rest."""
    if not rest.may_be_dropout and taken_for_rest > _MIN_HIDDEN_HOLD_RATIO * rest.level:
        warn(
            f"There may be too little rest. From {rest.start_s:.2f} to {rest.stop_s:.2f} s the envelope lies far "
            "below the level that was taken for rest, so a long hold may have been missed. If the muscle rests "
            "only there, give the middle of that stretch as rest_s=(start, stop)."
        )


def _levels_of_a_hold(rest: float, hold: float) -> BurstLevels:
    """The threshold stays near the rest, so that a hold which fades is followed to its end."""
    halfway = float(np.sqrt(rest * hold))  # on a log scale
    threshold = max(min(halfway, _HOLD_MULTIPLE_OF_REST * rest), _MIN_SHARE_OF_HOLD * hold)
    return BurstLevels(rest, threshold, threshold, hold)


def _settled_values(level: Array, ringing: Array, fs: float) -> Array:
    """The envelope's values after the filters have settled, or all of them if that leaves too few."""
    settled = has_started_up(level, fs) & (ringing <= _MAX_RINGING_SHARE * level)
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
