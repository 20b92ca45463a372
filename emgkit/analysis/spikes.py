"""Spikes of one shape at a steady pace: the heartbeat, or a stimulator or other device nearby."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy import ndimage, signal

from .._utils.arrays import Array, as_blocks
from .._utils.gaps import fill_gaps
from ..filters import condition

_MOST_S = 600
_LEAST_BEATS = 3


def spike_rate(x: Array, fs: float) -> float | None:
    """Spikes per minute, if some stretch has a steady train of 30 to 400.

    Brief bursts of EMG can be just as regular, but no two of them have the same waveform.
    """
    x = fill_gaps(x[: round(_MOST_S * fs)]) if not np.isnan(x[: round(_MOST_S * fs)]).all() else np.empty(0)
    if every := int(fs // 500):
        x, fs = as_blocks(x, every).mean(axis=1), fs / every
    if x.size < 2 * fs or fs < 100:
        return None
    # A heartbeat's sharp part lies at 10 to 40 Hz, below most of the EMG and the mains.
    y = condition(x, fs, highpass_hz=8, lowpass_hz=40, zero_phase=True)
    strength, half = ndimage.uniform_filter1d(np.abs(y), round(0.06 * fs)), round(0.07 * fs)
    around = ndimage.percentile_filter(strength[::10], 30, max(3, round(0.1 * fs))).repeat(10)[: y.size]
    peaks = signal.find_peaks(strength, height=4 * around, distance=round(0.15 * fs))[0]
    peaks = peaks[(peaks >= 2 * half) & (peaks < y.size - 2 * half)]
    if peaks.size < _LEAST_BEATS:
        return None
    likeness = []
    for one, other in pairwise(peaks):
        a, b = y[one - half : one + half], y[other - half - half // 2 : other + half + half // 2]
        likeness.append(np.correlate(b, a).max() / (np.linalg.norm(a) * np.linalg.norm(b) + 1e-300))
    apart = np.diff(peaks) / fs
    alike = (np.array(likeness) > 0.9) & (apart < 2)
    steady = alike[1:] & alike[:-1] & (np.abs(np.log(apart[1:] / apart[:-1])) < 0.15)
    # One that the kit's high-pass leaves well under the EMG does no harm.
    left = np.abs(condition(x, fs))
    tall = np.median([left[peak - half : peak + half].max() for peak in peaks[1:-1][steady]] or [0])
    enough = steady.sum() >= max(1, 0.12 * x.size / fs)
    return float(60 / np.median(apart[1:][steady])) if enough and tall > 0.5 * left.std() else None
