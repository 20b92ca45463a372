"""From samples to a row of descriptors for each window, causally and chunk by chunk.

A row's columns are:

- the log amplitude;
- two slope ratios and two crossing rates, which with the amplitude are the *broad* descriptors;
- the shares of up to six frequency bands;
- the effort, except in format 1.

Those between the first and the last describe the spectrum's shape. It does not depend on gain, and in some arms
it follows the muscle's length. An envelope has no such shape, so it has only the first and the last.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..._utils.arrays import Array, Mask, as_blocks, average_down
from ..._utils.gaps import MAX_UNBRIDGED_GAPS, TINY_GAP_S
from ..._utils.streams import GapHolder, StatefulFilter, SteadyStartFilter, WholeBlocks
from ..._utils.windows import samples_in
from ...analysis.auto import BandFilter, band_filters
from ...errors import check_number
from ...filters import HIGHPASS_HZ, butterworth, conditioning_filter
from .averages import ROW_RATE_HZ, STEP_MS
from .effort import BandEffort, EnvelopeEffort

AMPLITUDE = 0  # the column of the log amplitude
EFFORT = -1  # the column of the effort
BROAD_COUNT = 5  # the broad descriptors are this many columns from the first

MIN_RAW_FS = 100  # the lowest band, 20 to 45 Hz, just fits
MIN_ENVELOPE_FS = 9.5  # a 10 Hz logger whose clock runs slow. Under ROW_RATE_HZ, each sample is a window

_BAND_EDGES_HZ = (20, 45, 80, 130, 200, 300, 450)  # the EMG's band, in steps of an octave or somewhat less
_MAX_EDGE_SHARE = 0.46  # of the sampling rate: a filter's edge must stay clear of half
_BAND_ORDER = 2


def band_edges_hz(fs: float) -> list[int]:
    """The edges of the bands that this sampling rate can hold."""
    return [edge_hz for edge_hz in _BAND_EDGES_HZ if edge_hz <= _MAX_EDGE_SHARE * fs]


def has_started(rows: Array) -> Mask:
    """Which rows hold numbers. Those before the signal's first usable window do not."""
    return ~np.isnan(rows[:, AMPLITUDE])


class Describer:
    """Samples in, rows of descriptors out.

    Parameters
    ----------
    fs : float
        The sampling rate, in Hz.
    envelope : bool
        Whether the samples are an envelope.
    trained_fs : float or None
        The lowest rate of the training recordings, which decides the bands. With None there are no bands.
    notch_hz : float or None
        The mains frequency, if hum is to be removed.
    floor : float
        What is added to an envelope, so that zero has a logarithm.
    format_1 : bool
        Whether to work as models of that format expect.
    """

    def __init__(
        self,
        fs: float,
        envelope: bool,
        *,
        trained_fs: float | None,
        notch_hz: float | None,
        floor: float,
        format_1: bool = False,
    ) -> None:
        min_envelope_fs = ROW_RATE_HZ if format_1 else MIN_ENVELOPE_FS
        min_fs = min_envelope_fs if envelope else MIN_RAW_FS
        check_number("fs", fs, least=min_fs, why="AngleModel needs that sampling rate.")

        self.window = samples_in(STEP_MS, fs)
        self.tiny_gap_count = 0  # how many windows have held a tiny gap
        self._fs = fs
        self._envelope = envelope
        self._format_1 = format_1
        self._whole_windows = WholeBlocks(self.window)
        self._hold_samples = GapHolder()
        self._hold_rows = GapHolder()

        self._measure: _EnvelopeMeter | _RawMeter
        self._effort: EnvelopeEffort | BandEffort
        if envelope:
            self._measure = _EnvelopeMeter(self.window, floor)
            self._effort = EnvelopeEffort()
        else:
            edges_hz = [] if trained_fs is None else band_edges_hz(trained_fs)
            auto_bands = [] if format_1 else band_filters(fs)
            self._measure = _RawMeter(fs, self.window, notch_hz, edges_hz, auto_bands)
            self._effort = BandEffort([band.prior_weight for band in auto_bands])

    def __call__(self, chunk: Array) -> tuple[Array, Mask]:
        """The rows of the windows that this chunk completes, and which of those windows hold a gap.

        A window that is flat or holds a gap repeats the row before it, or is NaN if there is none yet.
        """
        samples = self._whole_windows(chunk)
        if not samples.size:
            return np.empty((0, 1)), np.empty(0, bool)
        windows = as_blocks(samples, self.window)
        gaps = self._find_gaps(windows)

        with np.errstate(divide="ignore", invalid="ignore"):
            descriptors, effort_inputs = self._measure(self._hold_samples(samples))
        measured = np.column_stack([*descriptors, *effort_inputs])

        unusable = gaps | ~np.isfinite(measured).all(axis=1)
        if not self._envelope:  # an envelope may well stand still, but raw EMG never does
            peak_to_peak = np.fmax.reduce(windows, axis=1) - np.fmin.reduce(windows, axis=1)
            unusable |= peak_to_peak == 0
        measured[unusable] = np.nan
        measured = self._hold_rows(measured.T).T

        rows = measured[:, : len(descriptors)]
        if self._format_1:
            return rows, gaps

        effort = np.full(len(rows), np.nan)
        started = has_started(rows)
        if started.any():
            effort[started] = self._effort(measured[started, len(descriptors) :])
        return np.column_stack([rows, effort]), gaps

    def _find_gaps(self, windows: Array) -> Mask:
        """Which windows get no estimate. Once tiny gaps have proved common, the last sample stands in for them."""
        missing_counts = np.isnan(windows).sum(axis=1)
        gaps = missing_counts > 0
        if self._format_1:
            return gaps

        tiny = gaps & (missing_counts <= TINY_GAP_S * self._fs)
        tiny_so_far = self.tiny_gap_count + np.cumsum(tiny)
        self.tiny_gap_count = int(tiny_so_far[-1])
        bridged = tiny & (tiny_so_far > MAX_UNBRIDGED_GAPS)
        return gaps & ~bridged


class _EnvelopeMeter:
    """Whole windows of an envelope in. Out come the descriptors' columns, and those that the effort is made from."""

    def __init__(self, window: int, floor: float) -> None:
        self._window = window
        self._floor = floor

    def __call__(self, samples: Array) -> tuple[list[Array], list[Array]]:
        log_amplitude = np.log(average_down(np.abs(samples), self._window) + self._floor)
        return [log_amplitude], [log_amplitude]


class _RawMeter:
    """The same for raw EMG. Its effort is made from the log amplitude in each of Auto's bands."""

    def __init__(
        self,
        fs: float,
        window: int,
        notch_hz: float | None,
        edges_hz: list[int],
        auto_bands: list[BandFilter],
    ) -> None:
        self._window = window
        self._samples_per_ms = fs / 1000
        self._condition = SteadyStartFilter(conditioning_filter(fs, HIGHPASS_HZ, None, notch_hz))
        self._bands = [
            StatefulFilter(butterworth(_BAND_ORDER, band_hz, "bandpass", fs))
            for band_hz in pairwise(edges_hz)
        ]
        self._auto_bands = [StatefulFilter(band.sos) for band in auto_bands]
        self._last_two = np.zeros(2)  # a second difference reaches two samples into the chunk before

    def __call__(self, samples: Array) -> tuple[list[Array], list[Array]]:
        x = self._condition(samples)

        extended = np.concatenate([self._last_two, x])
        self._last_two = extended[-2:]
        slope = np.diff(extended) * self._samples_per_ms
        curvature = np.diff(slope) * self._samples_per_ms
        zero_crossings = x * extended[1:-1] < 0
        slope_sign_changes = slope[1:] * slope[:-1] < 0

        # The two ratios and the two rates all rise as the spectrum moves to higher frequencies.
        amplitude = self._mean_absolute(x)
        broad = [
            np.log(amplitude),
            np.log(self._mean_absolute(slope[1:]) / amplitude),
            np.log(self._mean_absolute(curvature) / amplitude),
            self._mean_absolute(zero_crossings) * self._samples_per_ms,
            self._mean_absolute(slope_sign_changes) * self._samples_per_ms,
        ]
        band_shares = [np.log(self._mean_absolute(band(x)) / amplitude) for band in self._bands]
        auto_amplitudes = [np.log(self._mean_absolute(band(x))) for band in self._auto_bands]
        return broad + band_shares, auto_amplitudes

    def _mean_absolute(self, term: Array | Mask) -> Array:
        """For each window. Of booleans, that is the share which is True."""
        return average_down(np.abs(term), self._window)
