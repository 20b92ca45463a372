"""Where live samples are kept: the recent past, and what is being recorded. Both are bounded."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._utils.arrays import Array
from .._utils.saving import csv_text
from ..recording import Recording

MOST_RECORDED = 6_000_000  # samples: ten minutes at 10 kHz, and a CSV that can be uploaded again


class Ring:
    """The latest `size` samples. They are numbered from the start, and `count` have come."""

    def __init__(self, size: int) -> None:
        self._values, self.count = np.full(size, np.nan), 0

    @property
    def oldest(self) -> int:
        return max(0, self.count - self._values.size)

    def add(self, chunk: Array) -> None:
        self.count += chunk.size
        chunk = chunk[-self._values.size :]
        self._values[np.arange(self.count - chunk.size, self.count) % self._values.size] = chunk

    def since(self, first: int, stop: int | None = None) -> Array:
        """A copy, from the oldest sample if `first` is older than that."""
        first, size = max(first, self.oldest), self._values.size
        start, length = first % size, max(0, (self.count if stop is None else stop) - first)
        return np.concatenate(
            [self._values[start : start + length], self._values[: max(0, start + length - size)]]
        )


class Tape:
    """Samples from number `first` on, until it is full."""

    def __init__(self, first: int) -> None:
        self.first, self.size, self._values = (
            first,
            0,
            np.empty(MOST_RECORDED),
        )  # only written pages take memory

    @property
    def full(self) -> bool:
        return self.size == self._values.size

    def add(self, chunk: Array) -> None:
        chunk = chunk[: self._values.size - self.size]
        self._values[self.size : self.size + chunk.size] = chunk
        self.size += chunk.size

    @property
    def samples(self) -> Array:
        return self._values[: self.size]


def recording_csv(rec: Recording) -> str:
    """Text that `read` opens with no options. Every value keeps all its digits, and a gap is an empty cell."""
    name = "EMG envelope" if rec.envelope else "EMG"
    whole = np.array_equal(rec.emg, np.round(rec.emg), equal_nan=True) and not (np.abs(rec.emg) > 2**53).any()
    columns = {"time (s)": rec.time.round(9)}
    columns[f"{name} ({rec.unit})" if rec.unit else name] = pd.array(rec.emg, "Int64") if whole else rec.emg
    if rec.angle is not None:
        columns["angle (deg)"] = rec.angle
    return csv_text(pd.DataFrame(columns))
