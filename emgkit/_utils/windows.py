"""Sums over sliding windows, at a cost that does not grow with their overlap."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from .arrays import Array, Indices, Mask

_MAX_STEPS_SUMMED_DIRECTLY = 6  # in a window's length. Beyond it doubling is faster; found by trial


def samples_in(ms: float, fs: float) -> int:
    """How many samples last `ms` milliseconds; at least one."""
    return max(1, round(ms * fs / 1000))


def window_ends(sample_count: int, window: int, step: int) -> Indices:
    """The index of each complete window's last sample."""
    return np.arange(window - 1, sample_count, step)


class Windows:
    """The windows of a stretch of signal, with the per-sample terms that several features share.

    A term is computed when a feature first asks for it, and is then kept.
    """

    def __init__(self, samples: Array, length: int, step: int) -> None:
        self.samples = samples
        self.length = length
        self.step = step
        self.count = (samples.size - length) // step + 1

    def rows(self, term: NDArray[Any]) -> NDArray[Any]:
        """A view with a row per window. A term made from neighbours is shorter, and so are its rows."""
        row_length = self.length - (self.samples.size - term.size)
        stride = term.strides[0]
        return as_strided(term, (self.count, row_length), (self.step * stride, stride), writeable=False)

    def sum(self, term: NDArray[Any]) -> NDArray[Any]:
        """Each window's sum of `term`, which has a value for each sample. For booleans, that is a count.

        Nothing is ever subtracted. A difference of running sums would lose a quiet stretch after a loud
        one, and would carry one NaN into every later window.
        """
        row_length = self.length - (self.samples.size - term.size)
        if term.dtype == bool:
            term = term.astype(np.min_scalar_type(row_length))
        if row_length <= _MAX_STEPS_SUMMED_DIRECTLY * self.step:
            return np.einsum("ij->i", self.rows(term))
        return self._sum_by_doubling(term, row_length)

    def _sum_by_doubling(self, term: NDArray[Any], row_length: int) -> NDArray[Any]:
        """From sums of 1, 2, 4, ... neighbours. The binary digits of the length say which make up a window."""
        total = np.zeros(self.count, term.dtype)
        start = 0
        width = 1
        while True:
            if row_length & width:
                total += term[start :: self.step][: self.count]
                start += width
            if start == row_length:
                return total
            term = term[:-width] + term[width:]
            width *= 2

    @cached_property
    def magnitudes(self) -> Array:
        """|xᵢ|"""
        return np.abs(self.samples)

    @cached_property
    def differences(self) -> Array:
        """xᵢ₊₁ - xᵢ"""
        return self.samples[1:] - self.samples[:-1]

    @cached_property
    def absolute_differences(self) -> Array:
        """|xᵢ₊₁ - xᵢ|"""
        return np.abs(self.differences)

    @cached_property
    def sign_changes(self) -> Mask:
        """xᵢ · xᵢ₊₁ < 0"""
        return self.samples[1:] * self.samples[:-1] < 0

    @cached_property
    def turns(self) -> Array:
        """(xᵢ - xᵢ₋₁)(xᵢ - xᵢ₊₁), which is above zero at a peak or a trough."""
        return -(self.differences[1:] * self.differences[:-1])

    @cached_property
    def sum_of_magnitudes(self) -> Array:
        return self.sum(self.magnitudes)

    @cached_property
    def sum_of_squares(self) -> Array:
        return self.sum(self.samples * self.samples)

    @cached_property
    def sum_of_absolute_differences(self) -> Array:
        return self.sum(self.absolute_differences)
