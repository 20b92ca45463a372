"""Filters that keep their state, so that a signal gives the same result in chunks as in one piece."""

from __future__ import annotations

import numpy as np
from scipy import signal

from ..._utils.arrays import Array

STEP_MS = 50.0  # between the rows that they work on


class Average:
    """An exponential average of rows. Until it has a full memory, it averages what it has seen."""

    def __init__(self, seconds: float) -> None:
        self.keep = np.exp(-STEP_MS / 1000 / seconds)
        self.state: Array | None = None

    def __call__(self, rows: Array) -> Array:
        weighted = np.column_stack([rows, np.ones(len(rows))])
        state = np.zeros((1, weighted.shape[1])) if self.state is None else self.state
        sums, self.state = signal.lfilter([1 - self.keep], [1, -self.keep], weighted, axis=0, zi=state)
        return sums[:, :-1] / sums[:, -1:]
