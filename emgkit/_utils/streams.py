"""Steps that keep their state, so that a signal gives the same result in chunks as in one piece."""

from __future__ import annotations

import numpy as np
from scipy import signal

from .arrays import Array, Mask
from .gaps import hold_last_value, longest_tiny_gap


class StatefulFilter:
    """A filter of second-order sections, along the last axis. It starts as if it had seen only zeros."""

    def __init__(self, sos: Array) -> None:
        self._sos = sos
        self._state: Array | None = None

    def __call__(self, chunk: Array) -> Array:
        if self._state is None:
            self._state = np.zeros((len(self._sos), *chunk.shape[:-1], 2))
        filtered, self._state = signal.sosfilt(self._sos, chunk, zi=self._state)
        return filtered


class SteadyStartFilter:
    """A filter of the change since the first known sample, so that an offset gives no jolt at the start.

    It takes one channel. A gap counts as no change.
    """

    def __init__(self, sos: Array) -> None:
        self._filter = StatefulFilter(sos)
        self._first_sample = np.nan

    def __call__(self, chunk: Array) -> Array:
        if np.isnan(self._first_sample):
            self._first_sample = chunk[np.argmax(~np.isnan(chunk))]
        return self._filter(np.nan_to_num(chunk - self._first_sample))


class GapHolder:
    """Fills each gap with the last value before it, along the last axis. A gap at the very start stays NaN."""

    def __init__(self) -> None:
        self._last: Array | None = None

    def __call__(self, chunk: Array) -> Array:
        if self._last is None:
            self._last = np.full((*chunk.shape[:-1], 1), np.nan)
        held = hold_last_value(np.concatenate([self._last, chunk], axis=-1))
        self._last = held[..., -1:].copy()
        return held[..., 1:]


class GapFinder:
    """Marks each lost sample that comes after its gap has grown too long to be a tiny one."""

    def __init__(self, fs: float) -> None:
        self._max_age = longest_tiny_gap(fs)
        self._age = np.inf  # how many samples have come since the last known one

    def __call__(self, chunk: Array) -> Mask:
        positions = np.arange(chunk.size)
        known_positions = np.where(np.isnan(chunk), -1 - self._age, positions)
        ages = positions - np.maximum.accumulate(known_positions)
        if ages.size:
            self._age = ages[-1]
        return ages > self._max_age


class WholeBlocks:
    """Passes on a whole number of blocks, and keeps the samples that are left over for the next chunk."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._left_over: Array = np.empty(0)

    def __call__(self, chunk: Array) -> Array:
        samples = np.concatenate([self._left_over, chunk])
        count = samples.size // self._length * self._length
        self._left_over = samples[count:]
        return samples[:count]
