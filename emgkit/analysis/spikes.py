"""Spikes of one shape at a steady pace: the heartbeat, or a stimulator or other device nearby.

The constants that give no other reason were found by trial, on real and simulated heartbeats.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy import ndimage, signal

from .._utils.arrays import Array, Indices, average_down
from .._utils.gaps import fill_gaps
from ..filters import condition

_MAX_SEARCHED_S = 600  # bounds the work
_MIN_SEARCHED_S = 2
_WORKING_HZ = 500  # a faster signal is averaged down to between this and twice this
_MIN_FS = 100  # a slower one cannot hold the band below

# A heartbeat's sharp part lies in this band, below most of the EMG and the mains.
_BAND_LOW_HZ = 8
_BAND_HIGH_HZ = 40

_AMPLITUDE_WINDOW_S = 0.06
_HALF_SPIKE_S = 0.07
_BACKGROUND_S = 1.0  # the background is a low percentile of the amplitude over this time,
_BACKGROUND_PERCENTILE = 30
_BACKGROUND_STRIDE = 10  # taken from every tenth sample, for speed
_MIN_HEIGHT = 4  # times the background

_MIN_INTERVAL_S = 0.15  # 400 a minute
_MAX_INTERVAL_S = 2  # 30 a minute
_MIN_SPIKES = 3  # two intervals, which can be compared
_MIN_LIKENESS = 0.9
_MAX_LOG_INTERVAL_CHANGE = 0.15  # about 15% from one interval to the next
_MIN_STEADY_SPIKES_PER_S = 0.12
_MIN_REMAINING_HEIGHT = 0.5  # times the conditioned signal's standard deviation; a lower spike does no harm
_NEARLY_ZERO = 1e-300  # keeps a division finite


def spikes_per_minute(x: Array, fs: float) -> float | None:
    """The rate of the spikes, if some stretch has a steady train of 30 to 400 a minute.

    Brief bursts of EMG can be just as regular, but no two of them have the same waveform.
    """
    x = x[: round(_MAX_SEARCHED_S * fs)]
    if np.isnan(x).all():
        return None
    factor = max(1, int(fs // _WORKING_HZ))
    x = average_down(fill_gaps(x), factor)
    fs = fs / factor
    if x.size < _MIN_SEARCHED_S * fs or fs < _MIN_FS:
        return None

    band = condition(x, fs, highpass_hz=_BAND_LOW_HZ, lowpass_hz=_BAND_HIGH_HZ, zero_phase=True)
    half_width = round(_HALF_SPIKE_S * fs)
    peaks = _find_peaks(band, fs, margin=2 * half_width)
    if peaks.size < _MIN_SPIKES:
        return None

    # A steady spike looks like the one before it and the one after it, and lies midway between them.
    intervals_s = np.diff(peaks) / fs
    likeness = np.array([_likeness(band, first, second, half_width) for first, second in pairwise(peaks)])
    alike = (likeness > _MIN_LIKENESS) & (intervals_s < _MAX_INTERVAL_S)
    interval_changes = np.abs(np.log(intervals_s[1:] / intervals_s[:-1]))
    steady = alike[1:] & alike[:-1] & (interval_changes < _MAX_LOG_INTERVAL_CHANGE)
    if steady.sum() < max(1, _MIN_STEADY_SPIKES_PER_S * x.size / fs):
        return None

    magnitudes = np.abs(condition(x, fs))
    heights = [magnitudes[peak - half_width : peak + half_width].max() for peak in peaks[1:-1][steady]]
    if np.median(heights) > _MIN_REMAINING_HEIGHT * magnitudes.std():
        return float(60 / np.median(intervals_s[1:][steady]))
    return None


def _find_peaks(band: Array, fs: float, margin: int) -> Indices:
    """Where the amplitude stands far above its background, at least `margin` samples from either end."""
    amplitude = ndimage.uniform_filter1d(np.abs(band), round(_AMPLITUDE_WINDOW_S * fs))
    length = round(_BACKGROUND_S / _BACKGROUND_STRIDE * fs)
    background = ndimage.percentile_filter(amplitude[::_BACKGROUND_STRIDE], _BACKGROUND_PERCENTILE, length)
    background = background.repeat(_BACKGROUND_STRIDE)[: band.size]
    peaks, _ = signal.find_peaks(
        amplitude, height=_MIN_HEIGHT * background, distance=round(_MIN_INTERVAL_S * fs)
    )
    return peaks[(peaks >= margin) & (peaks < band.size - margin)]


def _likeness(band: Array, first_peak: int, second_peak: int, half_width: int) -> float:
    """How well the waveforms at two peaks match, up to 1, when the first may slide along the second."""
    wider = half_width + half_width // 2
    first = band[first_peak - half_width : first_peak + half_width]
    second = band[second_peak - wider : second_peak + wider]
    return np.correlate(second, first).max() / (np.linalg.norm(first) * np.linalg.norm(second) + _NEARLY_ZERO)
