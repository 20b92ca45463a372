"""Sums over sliding windows, at a cost that does not grow with their overlap."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from ..recording import Array


def window_ends(samples: int, window: int, step: int) -> NDArray[np.intp]:
    """The index of each complete window's last sample."""
    return np.arange(window - 1, samples, step)


class Windows:
    """The windows of a stretch of signal, with the per-sample terms that several features share."""

    def __init__(self, x: Array, window: int, step: int) -> None:
        self.x, self.n, self.step = x, window, step
        self.count = (x.size - window) // step + 1

    def rows(self, term: NDArray[Any]) -> NDArray[Any]:
        """A view with a row per window. A term made from neighbours is shorter, and so are its rows."""
        length, stride = self.n - (self.x.size - term.size), term.strides[0]
        return as_strided(term, (self.count, length), (self.step * stride, stride), writeable=False)

    def sum(self, term: NDArray[Any]) -> NDArray[Any]:
        """Each window's sum of `term`.

        Nothing is ever subtracted. A difference of running sums would lose a quiet stretch after a loud
        one, and would carry one NaN into every later window.
        """
        rows = self.rows(term)
        length = rows.shape[1]
        if term.dtype == bool:
            term = term.astype(np.min_scalar_type(length))
            rows = self.rows(term)
        if length <= 6 * self.step:
            return np.einsum("ij->i", rows)
        # Sums of 1, 2, 4, ... neighbours; the binary digits of the length say which make up a window.
        total = np.zeros(self.count, term.dtype)
        start, width = 0, 1
        while True:
            if length & width:
                total += term[start :: self.step][: self.count]
                start += width
            if start == length:
                return total
            term = term[:-width] + term[width:]
            width *= 2

    @cached_property
    def size(self) -> Array:
        return np.abs(self.x)

    @cached_property
    def rise(self) -> Array:
        return self.x[1:] - self.x[:-1]

    @cached_property
    def jump(self) -> Array:
        return np.abs(self.rise)

    @cached_property
    def area(self) -> Array:
        return self.sum(self.size)

    @cached_property
    def energy(self) -> Array:
        return self.sum(self.x * self.x)

    @cached_property
    def path(self) -> Array:
        return self.sum(self.jump)

    @cached_property
    def crosses(self) -> NDArray[np.bool_]:
        return self.x[1:] * self.x[:-1] < 0

    @cached_property
    def turn(self) -> Array:
        return -(self.rise[1:] * self.rise[:-1])
