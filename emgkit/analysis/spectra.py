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

_MIN_SEGMENT = 8  # samples, which give five frequencies
_DRIFT_HZ = 10  # below this there is drift and motion artefact, but hardly any EMG
_MAX_DRIFT_SHARE = 0.3  # of the power; found by trial


def spectrum(x: ArrayLike, fs: float, *, resolution_hz: float = 2.0) -> pd.Series:
    """Estimate the power spectrum, by Welch's method. Segments that hold a gap are left out.

    Parameters
    ----------
    x : array_like
        The samples, in any unit.
    fs : float
        The sampling rate, in Hz.
    resolution_hz : float
        The spacing of the frequencies. A coarser one gives a smoother spectrum.

    Returns
    -------
    Series
        The power density, in the unit squared per Hz, indexed by frequency in Hz.

    See Also
    --------
    spectral_features : The spectrum's mean and median frequency over time.

    Examples
    --------
    >>> import emgkit as ek
    >>> import numpy as np
    >>> tone = np.sin(2 * np.pi * 80 * np.arange(2000) / 1000)
    >>> float(ek.spectrum(tone, 1000).idxmax())
    80.0
    """
    fs = check_number("fs", fs, above=0)
    x = _bridged_samples(x, fs)
    resolution_hz = check_number("resolution_hz", resolution_hz, above=0, most=fs / _MIN_SEGMENT)
    segment = min(x.size, round(fs / resolution_hz))
    too_short = EmgError(
        f"A spectrum needs {max(segment, _MIN_SEGMENT)} samples without a gap. Raise resolution_hz, or give more."
    )
    if segment < _MIN_SEGMENT:
        raise too_short

    frequencies_hz, _, power = signal.spectrogram(x, fs, "hann", nperseg=segment, noverlap=segment // 2)
    free_of_gaps = ~np.isnan(power[0])
    if not free_of_gaps.any():
        raise too_short
    mean_power = power[:, free_of_gaps].mean(axis=1)
    return pd.Series(mean_power, pd.Index(frequencies_hz, name="frequency_hz"), name="power")


def spectral_features(x: ArrayLike, fs: float, *, window_s: float = 1.0) -> pd.DataFrame:
    """Compute the mean and median frequency over time. Both fall as a muscle tires.

    Parameters
    ----------
    x : array_like
        Raw EMG after `condition`.
    fs : float
        The sampling rate, in Hz.
    window_s : float
        The length of each window, in seconds. They do not overlap.

    Returns
    -------
    DataFrame
        "time" (each window's last sample, in seconds), "mean_hz" and "median_hz". A flat window, or one with a
        gap, gives NaN.

    See Also
    --------
    extract_features : The time-domain features, such as RMS.

    Examples
    --------
    >>> import emgkit as ek
    >>> import numpy as np
    >>> tone = np.sin(2 * np.pi * 80 * np.arange(2000) / 1000)
    >>> ek.spectral_features(tone, 1000).median_hz.round().tolist()
    [80.0, 80.0]
    """
    if isinstance(fs, str | list | tuple):
        raise EmgError(
            f"fs must be the sampling rate in Hz; got {fs!r}. ek.spectral_features(x, fs) always gives the mean "
            "and the median frequency. Features such as RMS come from ek.extract_features(x, names)."
        )
    fs = check_number("fs", fs, above=0)
    x = _bridged_samples(x, fs)
    window_s = check_number("window_s", window_s, least=_MIN_SEGMENT / fs, most=x.size / fs)
    window = round(window_s * fs)

    # A row for each window, with each frequency's share of its power.
    frequencies_hz, _, power = signal.spectrogram(x, fs, "hann", nperseg=window, noverlap=0)
    total = power.sum(axis=0)
    shares = (power / np.where(total > 0, total, np.nan)).T
    _warn_of_drift(shares[total > 0], frequencies_hz)

    return pd.DataFrame(
        {
            "time": window_ends(x.size, window, window) / fs,
            "mean_hz": shares @ frequencies_hz,
            "median_hz": [_median_frequency(row, frequencies_hz) for row in shares],
        }
    )


def _median_frequency(shares: Array, frequencies_hz: Array) -> float:
    """Where half of the power lies below. Each bin's power is taken as spread evenly over its width."""
    if not shares.sum() > 0:
        return np.nan
    width_hz = frequencies_hz[1]
    edges_hz = np.append(frequencies_hz, frequencies_hz[-1] + width_hz) - width_hz / 2
    share_below = np.append(0, shares.cumsum())
    return np.interp(1 / 2, share_below, edges_hz)


def _bridged_samples(x: ArrayLike, fs: float) -> Array:
    x = as_samples(x)
    if warning := bridging_warning(x, fs):
        warn(warning)
    return bridge_tiny_gaps(x, fs)


def _warn_of_drift(shares: Array, frequencies_hz: Array) -> None:
    if not shares.size:
        return
    drift_share = shares[:, frequencies_hz < _DRIFT_HZ].sum(axis=1).mean()
    if drift_share > _MAX_DRIFT_SHARE:
        warn(
            f"{drift_share:.0%} of the power lies below {_DRIFT_HZ} Hz, where there is drift and motion but hardly "
            "any EMG. Give raw EMG, and high-pass it first with ek.condition(x, fs)."
        )
