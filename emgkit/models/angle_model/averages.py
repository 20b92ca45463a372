"""The running average, and the time of each row. Both keep their state, so chunks give the same result as one piece."""

from __future__ import annotations

import numpy as np
from scipy import signal

from ..._utils.arrays import Array

STEP_MS = 50.0  # the length of a window, as in study 2. Windows do not overlap, and each gives one row
ROW_RATE_HZ = 1000 / STEP_MS


class Average:
    """An exponential average of each column. At the start, it averages only the rows that it has seen."""

    def __init__(self, time_constant_s: float) -> None:
        self._decay = np.exp(-STEP_MS / 1000 / time_constant_s)
        self._state: Array | None = None

    def __call__(self, rows: Array) -> Array:
        # A column of ones goes through the filter too, and comes out as the sum of the weights so far.
        with_ones = np.column_stack([rows, np.ones(len(rows))])
        if self._state is None:
            self._state = np.zeros((1, with_ones.shape[1]))
        sums, self._state = signal.lfilter(
            [1 - self._decay], [1, -self._decay], with_ones, axis=0, zi=self._state
        )
        return sums[:, :-1] / sums[:, -1:]


class RowTimer:
    """Gives the time of each row, in seconds since the first row that it saw."""

    def __init__(self) -> None:
        self._row_count = 0

    def __call__(self, rows: Array) -> Array:
        row_numbers = self._row_count + np.arange(len(rows))
        self._row_count += len(rows)
        return row_numbers * STEP_MS / 1000
