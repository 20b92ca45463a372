"""Cycles of an angle: up from a low point (flexion) and down to the next (extension)."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.signal import find_peaks

from .._utils.arrays import Array, Indices, as_samples

_MIN_SWING_DEG = 10.0  # anything smaller is tremor or sensor noise
_MIN_SWING_SHARE = 0.25  # of the whole range of motion; anything smaller is a wobble within a cycle
_POINTS = ("start", "peak", "end")


def cycle_bounds(angle: Array) -> Indices:
    """A row of (start, peak, end) indices for each cycle."""
    known = np.flatnonzero(~np.isnan(angle))
    if known.size < len(_POINTS):
        return np.empty((0, len(_POINTS)), np.intp)
    angle = angle[known]

    min_swing = max(_MIN_SWING_DEG, _MIN_SWING_SHARE * np.ptp(angle))
    prominent, _ = find_peaks(angle, prominence=min_swing)
    peaks: list[int] = []
    for peak in prominent:
        # Twin tops of exactly one height, as a rounded angle has, both count as prominent.
        if not peaks or angle[peak] - angle[peaks[-1] : peak].min() >= min_swing:
            peaks.append(peak)

    edges = [0, *peaks, angle.size - 1]
    lows = [first + int(np.argmin(angle[first : last + 1])) for first, last in pairwise(edges)]
    bounds = np.column_stack([lows[:-1], peaks, lows[1:]]).astype(np.intp)
    return known[bounds]


def phase_slices(measured: Array) -> list[tuple[int, str, slice]]:
    """(number, phase, windows) of each cycle and of its two halves."""
    slices = []
    for number, (start, peak, end) in enumerate(cycle_bounds(measured), 1):
        slices.append((number, "cycle", slice(start, end + 1)))
        slices.append((number, "flexion", slice(start, peak + 1)))
        slices.append((number, "extension", slice(peak, end + 1)))
    return slices


def find_cycles(angle: ArrayLike) -> pd.DataFrame:
    """Find the cycles of a movement.

    A cycle must rise and fall by a quarter of the whole range, and by 10 degrees.

    Parameters
    ----------
    angle : array_like
        In degrees.

    Returns
    -------
    DataFrame
        A row for each cycle, of the indices "start", "peak" and "end". Flexion runs from start to peak, and
        extension from peak to end.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.find_cycles([0, 70, 140, 70, 0, 140, 0]).to_numpy().tolist()
    [[0, 2, 4], [4, 5, 6]]
    """
    return pd.DataFrame(cycle_bounds(as_samples(angle, "angle")), columns=list(_POINTS))
