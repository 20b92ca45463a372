"""Mains hum in a slow log, where it folds down to a wave as slow as a movement: 50.2 Hz logged at 10 Hz is 0.2 Hz.

Such a wave can be as large as a muscle's envelope, but it keeps the exact shape of a sine, or of a rectified one.
No muscle repeats itself so closely. Half a sine, with rests between, is too like a row of efforts to be told from one.
The constants that give no other reason were found by trial, on made-up hum and on real envelopes.
"""

from __future__ import annotations

import numpy as np
from scipy import fft

from .._utils.arrays import TINY, Array, first_samples, root_mean_square
from .._utils.gaps import fill_gaps

_MIN_SAMPLES = 30
_MAX_SAMPLES = 3000  # the mains drifts, so a longer stretch would fit less well
_MAX_LATER_RATIO = 1.5  # what rises further above that stretch may be a muscle
_PADDING = 32  # the spectrum is so many times finer than the signal's length gives
_MAX_MISFIT = 0.22  # as a share of the signal's standard deviation


def is_folded_hum(x: Array) -> bool:
    """Whether the signal is a steady sine about zero, as it is or rectified."""
    highest = np.nanmax(x)
    x = fill_gaps(first_samples(x, _MAX_SAMPLES))
    if x.size < _MIN_SAMPLES or highest > _MAX_LATER_RATIO * x.max():
        return False
    # Hum passes through zero, so a sample lies within half a step of it. A resting muscle still shows noise.
    if x.min() > np.abs(np.diff(x)).max() / 2:
        return False

    phase = _phase_of_strongest_wave(x)
    sine = np.cos(phase)
    rectified = np.abs(np.cos(phase / 2))  # rectifying doubles the frequency
    return any(_misfit(x, shape) < _MAX_MISFIT * x.std() for shape in (sine, rectified))


def _phase_of_strongest_wave(x: Array) -> Array:
    """In radians, at each sample."""
    length = fft.next_fast_len(_PADDING * x.size)
    spectrum = fft.rfft(x - x.mean(), length)
    peak = np.argmax(np.abs(spectrum))
    return 2 * np.pi * peak / length * np.arange(x.size) + np.angle(spectrum[peak])


def _misfit(x: Array, shape: Array) -> float:
    """The RMS of what is left of `x`, once the best multiple of `shape` is taken away."""
    size = np.sum(x * shape) / (np.sum(shape**2) + TINY)
    return root_mean_square(x - size * shape)
