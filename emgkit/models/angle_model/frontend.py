"""AngleModel's inputs, made causally and chunk by chunk: every filter keeps its state between chunks."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from ..._utils.arrays import Array
from ..._utils.gaps import MAX_UNBRIDGED_GAPS, TINY_GAP_S, hold_last_value
from ..._utils.streams import StatefulFilter
from ..._utils.windows import samples_in
from ...analysis.auto import band_filters
from ...errors import check_number
from ...filters import conditioning_filter
from .averages import STEP_MS
from .effort import Effort
from .views import BROAD

LEAST_ENVELOPE_HZ = 9.5  # a 10 Hz logger whose clock runs slow. Under 20 Hz, each sample is a window
BAND_EDGES_HZ = (20, 45, 80, 130, 200, 300, 450)


def band_edges(fs: float) -> list[int]:
    return [edge for edge in BAND_EDGES_HZ if edge <= 0.46 * fs]


class Describer:
    """Samples in; a row of descriptors per 50 ms window out.

    The first descriptor is the log amplitude. The rest describe the spectrum's shape, which in some arms
    follows the muscle's length, and does not depend on gain. An envelope has only the first. Last comes the
    effort, except in format 1.

    trained_hz: the lowest rate of the training recordings; None where only the effort is wanted.
    """

    def __init__(
        self,
        fs: float,
        trained_hz: float | None,
        notch_hz: float | None,
        envelope: bool,
        *,
        floor: float = 0.0,
        format_1: bool = False,
    ) -> None:
        check_number(
            "fs",
            fs,
            least=(20 if format_1 else LEAST_ENVELOPE_HZ) if envelope else 100,
            why="AngleModel needs that sampling rate.",
        )
        edges = [] if envelope or trained_hz is None else band_edges(trained_hz)
        self.fs, self.window, self.envelope = fs, samples_in(STEP_MS, fs), envelope
        self.clean = None if envelope else StatefulFilter(conditioning_filter(fs, 20.0, None, notch_hz))
        self.bands = [
            StatefulFilter(signal.butter(2, band, "bandpass", fs=fs, output="sos"))
            for band in pairwise(edges)
        ]
        own = [] if envelope or format_1 else band_filters(fs)
        self.effort = None if format_1 else Effort([weight for *_, weight in own])
        self.effort_bands, self.floor = [StatefulFilter(sos) for _, sos, _ in own], floor
        self.columns, self.tiny_gaps = 1 if envelope else BROAD + len(self.bands), 0
        self.waiting, self.tail = np.empty(0), np.zeros(2)
        self.offset = self.last_sample = np.nan
        self.last_row = np.full(self.columns + len(own), np.nan)

    def __call__(self, samples: Array) -> tuple[Array, NDArray[np.bool_]]:
        """The rows of the windows that these samples complete, and which of those windows hold a gap.

        A window that is flat or holds a gap repeats the row before it, or is NaN if there is none yet.
        """
        samples = np.concatenate([self.waiting, samples])
        raw, self.waiting = np.split(samples, [samples.size // self.window * self.window])
        if not raw.size:
            return np.empty((0, self.columns + 1)), np.empty(0, bool)
        windows = raw.reshape(-1, self.window)
        spread, gaps = np.fmax.reduce(windows, axis=1) - np.fmin.reduce(windows, axis=1), self._gaps(windows)
        raw = hold_last_value(np.append(self.last_sample, raw))[1:]
        self.last_sample = raw[-1]
        if np.isnan(self.offset):
            self.offset = raw[np.argmax(~np.isnan(raw))]
        with np.errstate(divide="ignore", invalid="ignore"):
            rows = self._describe(raw)
        rows[gaps | ~np.isfinite(rows).all(axis=1) | ((spread == 0) & (not self.envelope))] = np.nan
        rows = hold_last_value(np.vstack([self.last_row, rows]).T).T[1:]
        self.last_row = rows[-1]
        if self.effort is None:
            return rows, gaps
        effort, started = np.full(len(rows), np.nan), ~np.isnan(rows[:, 0])
        if started.any():
            effort[started] = self.effort(rows[started, 0 if self.envelope else self.columns :])
        return np.column_stack([rows[:, : self.columns], effort]), gaps

    def _gaps(self, windows: Array) -> NDArray[np.bool_]:
        """Which windows get no estimate. Once tiny gaps have proved common, the last sample stands in for them."""
        missing = np.isnan(windows).sum(axis=1)
        if self.effort is None:
            return missing > 0
        tiny = (missing > 0) & (missing <= TINY_GAP_S * self.fs)
        so_far = self.tiny_gaps + np.cumsum(tiny)
        self.tiny_gaps = int(so_far[-1])
        return (missing > 0) & ~(tiny & (so_far > MAX_UNBRIDGED_GAPS))

    def _describe(self, raw: Array) -> Array:
        def mean(term: NDArray[np.generic]) -> Array:
            return np.abs(term).reshape(-1, self.window).mean(axis=1)

        if self.clean is None:
            return np.log(mean(raw) + self.floor)[:, None]
        x = np.concatenate([self.tail, self.clean(np.nan_to_num(raw - self.offset))])
        self.tail, per_ms, now = x[-2:], self.fs / 1000, x[2:]
        slope, level = np.diff(x) * per_ms, mean(now)
        ratios = [mean(slope[1:]) / level, mean(np.diff(slope) * per_ms) / level]
        rates = [mean(now * x[1:-1] < 0) * per_ms, mean(slope[1:] * slope[:-1] < 0) * per_ms]
        shares = [np.log(mean(band(now)) / level) for band in self.bands]
        amplitudes = [np.log(mean(band(now))) for band in self.effort_bands]
        return np.column_stack([np.log(level), *np.log(ratios), *rates, *shares, *amplitudes])
