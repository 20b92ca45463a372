"""Gaps, which are NaN samples: holding a value across them, filling them, and bridging the tiny ones."""

from __future__ import annotations

import numpy as np

from .arrays import Array, Indices, find_runs
from .reuse import reusable

TINY_GAP_S = 0.01  # about one action potential: a straight line across it hardly changes a window's feature
MAX_UNBRIDGED_GAPS = 4  # so few tiny gaps cost few windows, and are simply left as gaps
_USUAL_WINDOW_S = 0.2  # the default window of estimate_angle
_MAX_LOST_SHARE = 0.1  # of those windows. Losing so few is better than making samples up


def longest_tiny_gap(fs: float) -> int:
    """In samples. A single lost sample is a tiny gap at any rate."""
    return max(1, round(TINY_GAP_S * fs))


def hold_last_value(x: Array) -> Array:
    """Fill each gap with the last value before it, along the last axis."""
    positions = np.where(np.isnan(x), 0, np.arange(x.shape[-1]))
    last_known = np.maximum.accumulate(positions, axis=-1)
    return np.take_along_axis(x, last_known, axis=-1)


def fill_gaps(x: Array) -> Array:
    """Draw a straight line across every gap. With no gap, or with nothing but gaps, `x` itself is returned."""
    gaps = np.isnan(x)
    if not gaps.any() or gaps.all():
        return x
    known = np.flatnonzero(~gaps)
    filled = x.copy()
    filled[gaps] = np.interp(np.flatnonzero(gaps), known, x[known])
    return filled


@reusable
def _gaps_to_bridge(x: Array, fs: float) -> tuple[Indices, Indices]:
    """The (start, stop) of the gaps that are to be bridged, and of those that are to stay.

    A gap costs every window that it touches. That is a fair price for a few, so samples are made up only
    where tiny gaps would cost many windows.
    """
    gaps = find_runs(np.isnan(x))
    starts, stops = gaps.T
    tiny = stops - starts <= longest_tiny_gap(fs)
    tiny &= (starts > 0) & (stops < x.size)  # a line needs a sample at each end

    window = max(1, round(_USUAL_WINDOW_S * fs))
    lost_samples = np.unique(gaps[tiny] // window).size * window
    if tiny.sum() <= MAX_UNBRIDGED_GAPS or lost_samples <= _MAX_LOST_SHARE * x.size:
        tiny[:] = False
    return gaps[tiny], gaps[~tiny]


@reusable
def bridge_tiny_gaps(x: Array, fs: float) -> Array:
    """Draw a straight line across each tiny gap, if there are many. Otherwise `x` itself is returned."""
    tiny_gaps, other_gaps = _gaps_to_bridge(x, fs)
    if not tiny_gaps.size:
        return x
    bridged = fill_gaps(x)
    for start, stop in other_gaps:
        bridged[start:stop] = np.nan
    return bridged


def bridging_warning(x: Array, fs: float) -> str | None:
    """A sentence on what `bridge_tiny_gaps` does to `x`; None if it does nothing."""
    tiny_gaps, _ = _gaps_to_bridge(x, fs)
    if not tiny_gaps.size:
        return None
    lengths = tiny_gaps[:, 1] - tiny_gaps[:, 0]
    return (
        f"{lengths.size:,} tiny gaps of up to {1000 * lengths.max() / fs:.3g} ms "
        f"({lengths.sum() / x.size:.1%} of the samples) are bridged with straight lines."
    )
