"""When a muscle works, how hard, and how tired it is."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import signal

from ..errors import EmgError, number
from ..recording import Array, as_samples
from .filters import runs, smooth
from .windows import Windows, window_ends


def envelope(x: ArrayLike, fs: float, *, cutoff_hz: float = 4.0, zero_phase: bool = False) -> Array:
    """The linear envelope: rectify, then low-pass. Condition the signal first."""
    return np.maximum(smooth(np.abs(as_samples(x)), fs, cutoff_hz=cutoff_hz, zero_phase=zero_phase), 0)


def normalise(level: ArrayLike, maximal: ArrayLike, fs: float, *, hold_s: float = 0.5) -> Array:
    """An envelope in percent of a maximal voluntary contraction (MVC).

    `maximal` is the envelope of that contraction, from the same electrodes, at `fs` values a second. Its
    best `hold_s` seconds, averaged, are 100%: a single peak would be mostly noise.
    """
    maximal, fs = as_samples(maximal, "maximal"), number("fs", fs, above=0)
    why = "The maximal contraction is no longer than that."
    window = max(1, round(number("hold_s", hold_s, above=0, most=maximal.size / fs, why=why) * fs))
    best = np.fmax.reduce(Windows(maximal, window, 1).sum(maximal)) / window
    if not best > 0:
        raise EmgError(
            f"The maximal contraction has no {hold_s:g} s above zero without a gap. Pass its envelope."
        )
    return 100 * as_samples(level, "level") / best


def onsets(
    level: ArrayLike,
    fs: float,
    *,
    rest_s: tuple[float, float] = (0.0, 0.5),
    deviations: float = 5.0,
    least_s: float = 0.1,
) -> pd.DataFrame:
    """The bursts in an envelope: a row of `onset_s` and `offset_s` for each.

    A burst is where the envelope exceeds its mean over `rest_s`, a stretch of known rest, by `deviations`
    standard deviations of that stretch. Pauses shorter than `least_s` are closed, and then bursts shorter
    than that are dropped. The table's `attrs["threshold"]` is the level used.
    """
    level, fs = as_samples(level, "level"), number("fs", fs, above=0)
    start = number("rest_s's start", rest_s[0], least=0)
    stop = number("rest_s's end", rest_s[1], above=start, most=level.size / fs)
    rest = level[round(start * fs) : round(stop * fs)]
    rest = rest[~np.isnan(rest)]
    if rest.size < 2:
        raise EmgError("rest_s holds fewer than 2 values. Choose a longer stretch of rest, without gaps.")
    threshold = rest.mean() + number("deviations", deviations, least=0) * rest.std(ddof=1)
    least = number("least_s", least_s, least=0) * fs
    active = level > threshold
    for first, last in runs(~active):
        active[first:last] = last - first < least and first > 0 and last < level.size
    bursts = runs(active)
    table = pd.DataFrame(bursts[bursts[:, 1] - bursts[:, 0] >= least] / fs, columns=["onset_s", "offset_s"])
    table.attrs["threshold"] = float(threshold)
    return table


def spectrum(x: ArrayLike, fs: float, *, resolution_hz: float = 2.0) -> pd.Series:
    """Power density by frequency in Hz (Welch's method). Segments that hold a gap are left out."""
    x, fs = as_samples(x), number("fs", fs, above=0)
    length = min(x.size, round(fs / number("resolution_hz", resolution_hz, above=0, most=fs / 8)))
    if length >= 8:
        frequency, _, power = signal.spectrogram(x, fs, "hann", length, length // 2)
        power = power[:, ~np.isnan(power[0])]
        if power.size:
            return pd.Series(power.mean(axis=1), pd.Index(frequency, name="frequency_hz"), name="power")
    raise EmgError(
        f"A spectrum needs {max(length, 8)} samples without a gap. Raise resolution_hz, or give more."
    )


def spectral_features(x: ArrayLike, fs: float, *, window_s: float = 1.0) -> pd.DataFrame:
    """Mean and median frequency of each window: columns `time` (its last sample), `mean_hz`, `median_hz`.

    Both fall as a muscle tires. A flat window, or one with a gap, gives NaN.
    """
    x, fs = as_samples(x), number("fs", fs, above=0)
    window = round(number("window_s", window_s, least=8 / fs, most=x.size / fs) * fs)
    frequency, _, power = signal.spectrogram(x, fs, "hann", window, 0)
    total = power.sum(axis=0)
    shares = (power / np.where(total > 0, total, np.nan)).T
    # Each bin's power is taken as spread evenly over its width.
    edges = np.append(frequency, frequency[-1] + frequency[1]) - frequency[1] / 2
    median = [
        np.interp(0.5, np.append(0, row.cumsum()), edges) if row.sum() > 0 else np.nan for row in shares
    ]
    time = window_ends(x.size, window, window) / fs
    return pd.DataFrame({"time": time, "mean_hz": shares @ frequency, "median_hz": median})
