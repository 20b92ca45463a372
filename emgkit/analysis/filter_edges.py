"""What filters leave in an envelope where they start and stop: at its two ends, and on both sides of a gap.

The constants that give no other reason were found by trial, on made-up bursts.
"""

from __future__ import annotations

import numpy as np

from .._utils.arrays import Array, Mask, find_runs
from .._utils.gaps import fill_gaps

_START_UP_S = 0.25  # an envelope needs this long to climb from its first sample to the signal's level

_EDGE_S = 0.1  # a filter's jolt peaks within this time of an edge
_MAX_JOLT_S = 0.13  # the usual envelope spreads a single spike over 0.09 s, at half its height

_RINGING_SEARCH_S = 3
_BASELINE_PERCENTILE = 20
_USUAL_PEAK_S = (0.05, 0.14)  # when ringing peaks in the usual envelope
_LATEST_PEAK_S = 0.2  # and at the latest, in a smoother one
_DECAY_S = 0.5  # the shape is compared for so long after the peak
_TIME_CONSTANT_S = 0.21  # a little over that with which a 50 Hz notch settles
_ROUNDED_TOP_S = 0.03  # the envelope rounds the peak off, so the decay seems to begin later
_MAX_MISFIT = 0.25  # the largest distance from that decay, as a share of the peak
_MAX_UNUSUAL_MISFIT = 0.15  # a peak at another time may be a quick movement's, so it must fit better
_RINGING_MARGIN = 1.3  # subtracting too little would leave a burst


def has_started_up(level: Array, fs: float) -> Mask:
    """Which values lie long enough after the envelope's start, and after each of its longer gaps."""
    length = round(_START_UP_S * fs)
    started_up = np.arange(level.size) >= _START_UP_S * fs
    for start, stop in find_runs(np.isnan(level)):
        if stop - start >= length:
            started_up[stop : stop + length] = False
    return started_up


def is_jolt(level: Array, start: int, stop: int, fs: float) -> bool:
    """Whether a span is a spike at an edge. A high-pass gives one if it starts on a drift or on a stray sample."""
    reach = round(_EDGE_S * fs)
    peak = start + np.nanargmax(level[start:stop])
    at_an_end = peak <= reach or peak >= level.size - reach
    if not (at_an_end or np.isnan(level[peak - reach : peak + reach]).any()):
        return False
    half_height = (np.nanmin(level) + level[peak]) / 2
    return bool(np.count_nonzero(level[start:stop] >= half_height) < _MAX_JOLT_S * fs)


def notch_ringing(level: Array, fs: float) -> Array:
    """How much of each value may be a notch settling on hum; zeros unless the envelope opens that way.

    The notch of `condition` starts settled, but one in a sensor or in the user's own code does not. Its ringing
    peaks at once and then decays exponentially. A muscle that is active from the start holds its level.
    """
    ringing = np.zeros(level.size)
    settled_values = level[round(_START_UP_S * fs) :]
    if level.size < (_LATEST_PEAK_S + _DECAY_S) * fs or np.isnan(settled_values).all():
        return ringing

    baseline = np.nanpercentile(settled_values, _BASELINE_PERCENTILE)
    excess = fill_gaps(level)[: round(_RINGING_SEARCH_S * fs) + 1] - baseline
    time_s = np.arange(excess.size) / fs
    top = np.argmax(excess[time_s <= _LATEST_PEAK_S])
    peak = excess[top]
    since_peak_s = time_s - time_s[top]
    decay = peak * np.exp((_ROUNDED_TOP_S - since_peak_s) / _TIME_CONSTANT_S)

    compared = (since_peak_s > 0) & (since_peak_s <= _DECAY_S)
    misfit = (excess - np.minimum(peak, decay))[compared]
    earliest_s, latest_s = _USUAL_PEAK_S
    max_misfit = _MAX_MISFIT if earliest_s <= time_s[top] <= latest_s else _MAX_UNUSUAL_MISFIT
    if misfit.size and np.abs(misfit).max() < max_misfit * peak:
        ringing[: excess.size] = np.minimum(peak, _RINGING_MARGIN * decay)
    return ringing
