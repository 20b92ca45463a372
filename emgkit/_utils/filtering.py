"""Running a filter over a whole signal: without a jolt at the start, and without letting a gap spread."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import signal

from .arrays import Array, find_runs
from .gaps import hold_last_value
from .steady_hum import fill_with_hum, hum_before
from .streams import StatefulFilter

_SAMPLES_AT_ONCE = 1_000_000  # so that a long recording is not held in memory several times over


def run_filter(
    sos: Array,
    x: Array,
    *,
    settling: float,
    zero_phase: bool,
    keeps_level: bool,
    notches: Array | None = None,
) -> Array:
    """Filter along the last axis, starting in steady state. Gaps stay gaps.

    Parameters
    ----------
    sos : ndarray
        The filter's second-order sections.
    x : ndarray
        One signal, or a row for each of several.
    settling : float
        About how many samples the filter needs to settle. Across a shorter gap it is given the last value;
        after a longer one it starts afresh.
    zero_phase : bool
        Whether to filter forwards and then backwards.
    keeps_level : bool
        Whether the filter lets a constant through, as a low-pass does and a high-pass does not.
    notches : ndarray, optional
        The frequencies that the filter notches out of one signal, in cycles per sample. Hum at those is
        continued beyond the ends and across short gaps, so that the notches do not ring there.
    """
    options: dict[str, Any] = {"settling": settling, "zero_phase": zero_phase, "keeps_level": keeps_level}
    gaps = np.isnan(x)
    if not gaps.any():
        return _run_settled_on_hum(sos, x, notches, **options)
    if x.ndim > 1:
        return np.array([run_filter(sos, row, **options) for row in x])

    usable = np.ones(x.size, bool)
    gap_bounds = find_runs(gaps)
    starts, stops = gap_bounds.T
    for start, stop in gap_bounds[(stops - starts >= settling) | (starts == 0)]:
        usable[start:stop] = False

    filtered = np.empty(x.size)
    for start, stop in find_runs(usable):
        stretch = x[start:stop]
        filled = hold_last_value(stretch) if notches is None else fill_with_hum(stretch, notches)
        filtered[start:stop] = _run_settled_on_hum(sos, filled, notches, **options)
    filtered[gaps] = np.nan
    return filtered


def _run_settled_on_hum(sos: Array, x: Array, notches: Array | None, **options: Any) -> Array:
    if notches is None:
        return _run_without_gaps(sos, x, **options)
    before = hum_before(x, notches)
    after = hum_before(x[::-1], notches)[::-1] if options["zero_phase"] else np.empty(0)
    extended = np.concatenate([before, x, after]) if before.size or after.size else x
    filtered = _run_without_gaps(sos, extended, **options)
    return filtered[before.size : before.size + x.size]


def _run_without_gaps(sos: Array, x: Array, *, settling: float, zero_phase: bool, keeps_level: bool) -> Array:
    # Filtering the change since the first sample is a steady-state start, and is exact on any offset.
    first_sample = x[..., :1]
    length = x.shape[-1]
    if zero_phase:
        padding = int(min(settling, length - 1))
        filtered = signal.sosfiltfilt(sos, x - first_sample, padtype="even", padlen=padding)
    else:
        filtered = np.empty(x.shape)
        causal_filter = StatefulFilter(sos)
        for start in range(0, length, _SAMPLES_AT_ONCE):
            piece = slice(start, start + _SAMPLES_AT_ONCE)
            filtered[..., piece] = causal_filter(x[..., piece] - first_sample)
    if keeps_level:
        filtered += first_sample
    return filtered
