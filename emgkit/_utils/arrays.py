"""Small operations on one channel of samples, in which NaN marks a gap."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import EmgError
from .reuse import reusable

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

TINY = float(np.finfo(float).tiny)  # the smallest positive number: it keeps a division or a logarithm finite

_SAMPLES_SQUARED_AT_ONCE = 2_000_000  # so that a long recording needs no second copy in memory
_OPENING_SAMPLES = 1000  # nearly every signal varies within so many, which spares a look at the rest
_MIN_CORRELATED_POINTS = 3  # any two points lie on a line


def as_samples(values: ArrayLike, name: str = "the signal") -> Array:
    """One channel as float64, so that integers cannot overflow. Infinite or masked samples become gaps."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("it is complex")
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
        x = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        _refuse_a_recording(values, name)
        raise EmgError(f"{name} must be a sequence of real numbers ({error}).") from None
    if x.ndim == 2 and 1 in x.shape:
        x = x.ravel()
    if x.ndim != 1:
        raise EmgError(f"{name} must be one channel; got shape {x.shape}. Pick a column, as in x[:, 0].")
    infinite = np.isinf(x)
    return np.where(infinite, np.nan, x) if infinite.any() else x


def _refuse_a_recording(values: Any, name: str) -> None:
    """Recordings and estimates are known by their attributes, since their classes lie in higher layers."""
    if isinstance(values, list | tuple | np.ndarray) and np.iterable(values) and len(values):
        values = values[0]
    if hasattr(values, "emg") and hasattr(values, "duration_s"):
        raise EmgError(
            f"{name} must be an array of samples; got a Recording. Pass its EMG as rec.emg, or its angle as "
            "rec.angle. Its rate is rec.fs."
        ) from None
    if hasattr(values, "recording") and hasattr(values, "angle"):
        raise EmgError(f"{name} must be an array of samples; got an Estimate. Pass est.angle.") from None


def is_flat(x: Array) -> bool:
    """Whether the samples, gaps aside, all have one value. A signal of nothing but gaps is flat too."""
    return not (_varies(x[:_OPENING_SAMPLES]) or _varies(x))


def _varies(x: Array) -> bool:
    return bool(np.fmax.reduce(x) > np.fmin.reduce(x))


def without_gaps(x: Array) -> Array:
    """The samples that are not NaN. With no gap, `x` itself is returned."""
    gaps = np.isnan(x)
    return x[~gaps] if gaps.any() else x


def count_known(x: Array) -> int:
    """How many of the samples are not NaN."""
    return int(np.count_nonzero(~np.isnan(x)))


def find_runs(mask: Mask) -> Indices:
    """A row of (start, stop) for each stretch of True."""
    if not mask.any():  # far quicker, and usual in a search for gaps
        return np.empty((0, 2), np.intp)
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def as_blocks(x: NDArray[Any], length: int) -> NDArray[Any]:
    """A view with a row for each complete block of `length` samples."""
    return x[: x.size // length * length].reshape(-1, length)


def first_samples(x: Array, count: int) -> Array:
    """At most `count` samples. A shorter `x` is returned itself, so that `once_per_signal` recognises it."""
    return x if x.size <= count else x[:count]


def average_down(x: Array, factor: int) -> Array:
    """Lower the sampling rate, by taking the mean of every `factor` samples. A factor of 1 returns `x` itself."""
    return x if factor == 1 else as_blocks(x, factor).mean(axis=1)


def min_max_outline(x: Array, starts: Indices) -> Array:
    """The lowest and the highest value of each bin, in turn. A line through them looks like all of `x`."""
    lowest = np.fmin.reduceat(x, starts)
    highest = np.fmax.reduceat(x, starts)
    return np.column_stack([lowest, highest]).ravel()


@reusable
def root_mean_square(x: Array) -> float:
    """The RMS of the whole signal, without its gaps."""
    pieces = np.array_split(x, x.size // _SAMPLES_SQUARED_AT_ONCE + 1)
    sum_of_squares = sum(np.nansum(piece**2) for piece in pieces)
    count = sum(count_known(piece) for piece in pieces)
    return float(np.sqrt(sum_of_squares / count))


def correlation(a: Array, b: Array) -> float:
    """Pearson's r, over the points that both have; 0 where either is constant."""
    both = ~np.isnan(a + b)
    if both.sum() < _MIN_CORRELATED_POINTS or is_flat(a[both]) or is_flat(b[both]):
        return 0.0
    return float(np.corrcoef(a[both], b[both])[0, 1])
