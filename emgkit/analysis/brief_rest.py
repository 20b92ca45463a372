"""Finding a rest that is too brief to show in an envelope's histogram, as before or after a long hold.

The constants that give no other reason were found by trial, on real efforts and on made-up holds.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from .._utils.arrays import Array, find_runs, without_gaps

_MIN_REST_S = 0.04  # a pause of a tenth of a second keeps the usual envelope low for about this long
_LEVEL_S = 0.1  # a rest's level is the lowest that the envelope stays under for so long
_MAX_REST_SHARE = 0.45  # of the usual level
_MIN_RIPPLES_BELOW = 5  # a steady signal's envelope does not fall so many standard deviations by chance
_RIPPLE_LAG_S = 0.25  # ripple has changed completely in this time, and a fading hold has not

_MIN_OPENING_REST_S = 0.13  # twice the time that the usual envelope needs to leave zero behind
_CLIMBED_SHARE = 0.8  # of the usual level
_MIN_REST_PER_CLIMB = 2  # an envelope's own start stays low about as long as it then takes to climb

_UNDERSHOOT_S = 0.5
_STRONG_BURST_RATIO = 5  # of the usual level

_MIN_HOLD_S = 1
_MAX_HOLD_RIPPLE = 0.22  # quick changes beyond this are movement
_MAX_HOLD_WANDER = 0.2  # about its trend, as a share of its level. Continuous curls wander by about 0.3

_MIN_SURE_S = 0.4  # a shorter low stretch may be a dropout, or a dip within one effort
_MIN_SURE_SHARE = 0.005  # of the usual level. A resting muscle still shows the amplifier's noise


class BriefRest(NamedTuple):
    level: float
    start_s: float
    stop_s: float
    may_be_dropout: bool


def find_brief_rest(level: Array, fs: float, usual: float) -> BriefRest | None:
    """The quietest stretch in which the envelope stays far below its `usual` level, if there is one."""
    rests = []
    for start, stop in find_runs(level < _MAX_REST_SHARE * usual):
        if stop - start < max(2, _MIN_REST_S * fs):
            continue
        if not (_is_start_up(level, start, stop, fs, usual) or _is_undershoot(level, start, stop, fs, usual)):
            rests.append(_measure(level, start, stop, fs, usual))
    if not rests:
        return None
    quietest = min(rests)
    lowest_by_chance = usual * np.exp(-_MIN_RIPPLES_BELOW * _ripple(level, fs, usual))
    return quietest if quietest.level < lowest_by_chance else None


def is_held(level: Array, fs: float, usual: float) -> bool:
    """Whether the envelope is steady between its pauses, or fades or grows evenly there."""
    times = np.flatnonzero(level >= _MAX_REST_SHARE * usual)
    after_pauses = np.flatnonzero(np.diff(times) > _MIN_SURE_S * fs) + 1
    holds = [hold for hold in np.split(times, after_pauses) if hold.size > _MIN_HOLD_S * fs]
    if not holds:
        return False
    # On a log scale, a distance from the trend is a share of the level.
    distances = np.concatenate([signal.detrend(np.log(level[hold])) for hold in holds])
    ripple = min(_ripple(level, fs, usual), _MAX_HOLD_RIPPLE)
    wander_squared = distances.var() - ripple**2
    return bool(wander_squared < _MAX_HOLD_WANDER**2)


def _is_start_up(level: Array, start: int, stop: int, fs: float, usual: float) -> bool:
    """Whether a low stretch is only the envelope climbing from zero, at its start or after a gap."""
    if start > 0 and not np.isnan(level[start - 1]):
        return False
    longest_climb = (stop - start) // _MIN_REST_PER_CLIMB
    climbs_quickly = np.any(level[stop : stop + longest_climb] > _CLIMBED_SHARE * usual)
    return stop - start < _MIN_OPENING_REST_S * fs or not climbs_quickly


def _is_undershoot(level: Array, start: int, stop: int, fs: float, usual: float) -> bool:
    """Whether a low stretch is only the envelope swinging below the rest, beside a strong burst."""
    reach = round(_UNDERSHOOT_S * fs)
    nearby = level[max(start - reach, 0) : stop + reach]
    return bool(stop - start < reach and np.nanmax(nearby) > _STRONG_BURST_RATIO * usual)


def _measure(level: Array, start: int, stop: int, fs: float, usual: float) -> BriefRest:
    values = level[start:stop]
    window = max(1, min(round(_LEVEL_S * fs), values.size // 2))
    ceilings = ndimage.maximum_filter1d(values, window, mode="constant", cval=values.max())
    may_be_dropout = values.size < _MIN_SURE_S * fs or np.median(values) < _MIN_SURE_SHARE * usual
    return BriefRest(float(ceilings.min()), start / fs, stop / fs, bool(may_be_dropout))


def _ripple(level: Array, fs: float, usual: float) -> float:
    """About the standard deviation of the envelope's quick changes, as a share of its usual level."""
    lag = max(1, round(_RIPPLE_LAG_S * fs))
    changes = without_gaps(level[lag:] - level[:-lag])
    # The median distance between two normal values is 0.95 standard deviations.
    return float(np.median(np.abs(changes)) / usual) if changes.size else np.inf
