"""The spectrum, and its mean and median frequency, which fall as a muscle tires."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import signal

from .._utils.arrays import Array, as_samples
from .._utils.gaps import bridge_tiny_gaps, bridging_warning
from .._utils.windows import window_ends
from ..errors import EmgError, check_number, warn


def _samples(x: ArrayLike, fs: float) -> tuple[Array, float]:
    fs = check_number("fs", fs, above=0)
    x = as_samples(x)
    if warning := bridging_warning(x, fs):
        warn(warning)
    return bridge_tiny_gaps(x, fs), fs


def spectrum(x: ArrayLike, fs: float, *, resolution_hz: float = 2.0) -> pd.Series:
    """The power spectrum, by Welch's method. Segments that hold a gap are left out.

    x: the samples, in any unit.
    fs: the sampling rate, in Hz.
    resolution_hz: the spacing of the frequencies. A coarser one gives a smoother spectrum.

    Returns a Series of power density, in the unit squared per Hz, indexed by frequency in Hz.

    >>> import emgkit as ek
    >>> import numpy as np
    >>> tone = np.sin(2 * np.pi * 80 * np.arange(2000) / 1000)
    >>> float(ek.spectrum(tone, 1000).idxmax())
    80.0
    """
    x, fs = _samples(x, fs)
    length = min(x.size, round(fs / check_number("resolution_hz", resolution_hz, above=0, most=fs / 8)))
    if length >= 8:
        frequency, _, power = signal.spectrogram(x, fs, "hann", length, length // 2)
        power = power[:, ~np.isnan(power[0])]
        if power.size:
            return pd.Series(power.mean(axis=1), pd.Index(frequency, name="frequency_hz"), name="power")
    raise EmgError(
        f"A spectrum needs {max(length, 8)} samples without a gap. Raise resolution_hz, or give more."
    )


def spectral_features(x: ArrayLike, fs: float, *, window_s: float = 1.0) -> pd.DataFrame:
    """The mean and median frequency over time. Both fall as a muscle tires.

    x: raw EMG after `condition`.
    fs: the sampling rate, in Hz.
    window_s: the length of each window, in seconds. They do not overlap.

    Returns a table with `time` (each window's last sample, in seconds), `mean_hz` and `median_hz`. A flat
    window, or one with a gap, gives NaN.

    >>> import emgkit as ek
    >>> import numpy as np
    >>> tone = np.sin(2 * np.pi * 80 * np.arange(2000) / 1000)
    >>> ek.spectral_features(tone, 1000).median_hz.round().tolist()
    [80.0, 80.0]
    """
    x, fs = _samples(x, fs)
    window = round(check_number("window_s", window_s, least=8 / fs, most=x.size / fs) * fs)
    frequency, _, power = signal.spectrogram(x, fs, "hann", window, 0)
    total = power.sum(axis=0)
    shares = (power / np.where(total > 0, total, np.nan)).T
    if (slow := shares[total > 0][:, frequency < 10].sum(axis=1)).size and slow.mean() > 0.3:
        warn(
            f"{slow.mean():.0%} of the power lies below 10 Hz, where there is drift and motion but hardly any EMG. "
            "Give raw EMG, and high-pass it first with ek.condition(x, fs)."
        )
    # Each bin's power is taken as spread evenly over its width.
    edges = np.append(frequency, frequency[-1] + frequency[1]) - frequency[1] / 2
    median = [
        np.interp(0.5, np.append(0, row.cumsum()), edges) if row.sum() > 0 else np.nan for row in shares
    ]
    time = window_ends(x.size, window, window) / fs
    return pd.DataFrame({"time": time, "mean_hz": shares @ frequency, "median_hz": median})
