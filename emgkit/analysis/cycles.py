"""Cycles of an angle: up from a low point (flexion) and down to the next (extension)."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.signal import find_peaks

from .._utils.arrays import Array, as_samples

_LEAST_SWING_DEG = 10.0  # anything smaller is tremor or sensor noise
_LEAST_SHARE = 0.25  # of the whole range of motion


def cycle_bounds(angle: Array) -> NDArray[np.intp]:
    """A row of (start, peak, end) indices per cycle."""
    known = np.flatnonzero(~np.isnan(angle))
    if known.size < 3:
        return np.empty((0, 3), np.intp)
    y = angle[known]
    swing = max(_LEAST_SWING_DEG, _LEAST_SHARE * np.ptp(y))
    peaks: list[int] = []
    for peak in find_peaks(y, prominence=swing)[0]:
        # Twin tops of exactly one height, as a rounded angle has, both count as prominent.
        if not peaks or y[peak] - y[peaks[-1] : peak].min() >= swing:
            peaks.append(peak)
    lows = [a + int(np.argmin(y[a : b + 1])) for a, b in pairwise([0, *peaks, y.size - 1])]
    return known[np.array(list(zip(lows, peaks, lows[1:], strict=False)), np.intp).reshape(-1, 3)]


def phase_slices(measured: Array) -> list[tuple[int, str, slice]]:
    """(number, phase, windows) of each cycle and of its two halves."""
    slices = []
    for number, (start, peak, end) in enumerate(cycle_bounds(measured), 1):
        slices.append((number, "cycle", slice(start, end + 1)))
        slices.append((number, "flexion", slice(start, peak + 1)))
        slices.append((number, "extension", slice(peak, end + 1)))
    return slices


def find_cycles(angle: ArrayLike) -> pd.DataFrame:
    """Find the cycles of a movement. One must rise and fall by a quarter of the whole range, and by 10 degrees.

    angle: in degrees.

    Returns a table with a row per cycle, of the indices `start`, `peak` and `end`. Flexion runs from start to
    peak, and extension from peak to end.

    >>> import emgkit as ek
    >>> ek.find_cycles([0, 70, 140, 70, 0, 140, 0]).to_numpy().tolist()
    [[0, 2, 4], [4, 5, 6]]
    """
    return pd.DataFrame(cycle_bounds(as_samples(angle, "angle")), columns=["start", "peak", "end"])
