"""AngleModel's inputs, made causally and chunk by chunk: every filter keeps its state between chunks."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from ..recording import Array
from ..signal.filters import conditioning_filter, hold
from .direct import samples_in

STEP_MS = 50.0
BAND_EDGES_HZ = (20, 45, 80, 130, 200, 300, 450)
BROAD = 5  # the descriptors before the bands: level, two slope ratios, two rates


def band_edges(fs: float) -> list[int]:
    return [edge for edge in BAND_EDGES_HZ if edge <= 0.46 * fs]


class _Filter:
    def __init__(self, sos: Array) -> None:
        self.sos, self.state = sos, np.zeros((len(sos), 2))

    def __call__(self, x: Array) -> Array:
        y, self.state = signal.sosfilt(self.sos, x, zi=self.state)
        return y


class Describer:
    """Samples in; a row of descriptors per 50 ms window out.

    The first descriptor is the log amplitude. The rest describe the spectrum's shape, which follows the
    muscle's length and does not depend on gain. An envelope has only the first.
    """

    def __init__(self, fs: float, edges: Sequence[float], notch_hz: float | None, envelope: bool) -> None:
        self.fs, self.window, self.envelope = fs, samples_in(STEP_MS, fs), envelope
        self.clean = None if envelope else _Filter(conditioning_filter(fs, 20.0, None, notch_hz))
        self.bands = [
            _Filter(signal.butter(2, band, "bandpass", fs=fs, output="sos")) for band in pairwise(edges)
        ]
        self.waiting, self.tail = np.empty(0), np.zeros(2)
        self.offset = self.last_sample = np.nan
        self.last_row = np.full(1 if envelope else BROAD + len(self.bands), np.nan)

    def __call__(self, samples: Array) -> tuple[Array, NDArray[np.bool_]]:
        """The rows of the windows that these samples complete, and which of those windows hold a gap.

        A window that is flat or holds a gap repeats the row before it, or is NaN if there is none yet.
        """
        samples = np.concatenate([self.waiting, samples])
        raw, self.waiting = np.split(samples, [samples.size // self.window * self.window])
        if not raw.size:
            return np.empty((0, self.last_row.size)), np.empty(0, bool)
        spread = np.ptp(raw.reshape(-1, self.window), axis=1)
        gaps = np.isnan(spread)
        raw = hold(np.append(self.last_sample, raw))[1:]
        self.last_sample = raw[-1]
        if np.isnan(self.offset):
            self.offset = raw[np.argmax(~np.isnan(raw))]
        with np.errstate(divide="ignore", invalid="ignore"):
            rows = self._describe(raw)
        rows[gaps | ~np.isfinite(rows).all(axis=1) | ((spread == 0) & (not self.envelope))] = np.nan
        rows = hold(np.vstack([self.last_row, rows]).T).T[1:]
        self.last_row = rows[-1]
        return rows, gaps

    def _describe(self, raw: Array) -> Array:
        def mean(term: NDArray[np.generic]) -> Array:
            return np.abs(term).reshape(-1, self.window).mean(axis=1)

        if self.clean is None:
            return np.log(mean(raw))[:, None]
        x = np.concatenate([self.tail, self.clean(np.nan_to_num(raw - self.offset))])
        self.tail, per_ms = x[-2:], self.fs / 1000
        slope = np.diff(x) * per_ms
        level = mean(x[2:])
        ratios = [mean(slope[1:]) / level, mean(np.diff(slope) * per_ms) / level]
        rates = [mean(x[2:] * x[1:-1] < 0) * per_ms, mean(slope[1:] * slope[:-1] < 0) * per_ms]
        bands = [np.log(mean(band(x[2:])) / level) for band in self.bands]
        return np.column_stack([np.log(level), *np.log(ratios), *rates, *bands])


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


class PersonalView:
    """Every descriptor at several time scales. No delay line, so there is little rhythm to learn."""

    def __init__(self) -> None:
        self.first = Average(0.1)
        self.pairs = [(Average(seconds), Average(seconds)) for seconds in (0.1, 0.2, 0.4, 0.8, 1.6)]

    def __call__(self, rows: Array) -> Array:
        return np.hstack([self.first(rows), *(second(first(rows)) for first, second in self.pairs)])


class GeneralView:
    """The broad descriptors beside their own long-run averages, which stand in for knowing the person."""

    def __init__(self) -> None:
        self.averages = [Average(seconds) for seconds in (0.1, 0.2, 0.4, 0.8, 1.6, 3.2)]
        self.usual, self.seen = Average(15.0), 0

    def __call__(self, rows: Array) -> Array:
        rows = rows[:, :BROAD]
        usual = self.usual(rows)
        seconds = (self.seen + np.arange(len(rows))) * STEP_MS / 1000
        self.seen += len(rows)
        # The level enters only against its own average, so this view is blind to gain.
        changes = [average(rows) - usual for average in self.averages]
        return np.column_stack([*changes, usual[:, 1:], np.exp(-seconds / 3)])
