"""How hard a muscle works: the envelope, and its share of a maximal contraction."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._utils.arrays import Array, as_blocks, as_samples
from .._utils.windows import Windows
from ..errors import EmgError, check_number, warn
from ..filters import smooth
from .signal_kind import SignalKind, judge_signal


def envelope(x: ArrayLike, fs: float, *, cutoff_hz: float = 4.0, zero_phase: bool = False) -> Array:
    """The linear envelope: rectify, then low-pass.

    x: raw EMG after `condition`, in any unit.
    fs: the sampling rate, in Hz.
    cutoff_hz: of the second-order Butterworth low-pass. Lower is smoother, and later.
    zero_phase: filter forwards and backwards, without lag.

    Returns an array as long as `x`, in the same unit.

    >>> import emgkit as ek
    >>> import numpy as np
    >>> tone = np.sin(2 * np.pi * 77 * np.arange(2000) / 1000)
    >>> round(float(ek.envelope(tone, 1000)[-1]), 2)  # 2 / pi
    0.64
    """
    x = as_samples(x)
    level = np.maximum(smooth(np.abs(x), fs, cutoff_hz=cutoff_hz, zero_phase=zero_phase), 0)
    rows = as_blocks(x, max(8, round(0.1 * fs)))
    means, spreads = rows.mean(axis=1), rows.std(axis=1)
    # Conditioned EMG averages to nearly zero in a tenth of a second.
    if np.nansum(np.abs(means)) > 0.5 * np.nansum(spreads) > 0 and not judge_signal(x, fs).envelope:
        warn(
            "The signal has an offset or a drift, and its envelope shows that and not the muscle. "
            "High-pass it first: ek.envelope(ek.condition(x, fs), fs)."
        )
    return level


def expect_envelope(name: str, x: Array, fs: float) -> None:
    """Warn of raw EMG where an envelope belongs."""
    lag, rows = max(1, round(fs / 400)), as_blocks(x, max(8, round(0.1 * fs)))
    # Raw EMG changes about as much in 2.5 ms as in a tenth of a second.
    rough = np.nansum((x[lag:] - x[:-lag]) ** 2) > 0.5 * rows.shape[1] * np.nansum(rows.var(axis=1)) > 0
    if rough and judge_signal(x, fs) == SignalKind(envelope=False, close=False):
        warn(
            f"{name} looks like raw EMG, but must be an envelope. "
            "Make one with ek.envelope(ek.condition(x, fs), fs)."
        )


def normalise(level: ArrayLike, maximal: ArrayLike, fs: float, *, hold_s: float = 0.5) -> Array:
    """An envelope in percent of a maximal voluntary contraction (MVC).

    level: the envelope to scale.
    maximal: the envelope of the maximal contraction, from the same electrodes and in the same unit.
    fs: their rate, in Hz.
    hold_s: the best stretch of so many seconds, averaged, is 100%. A single peak would be mostly noise.

    Returns an array as long as `level`, in percent.

    >>> import emgkit as ek
    >>> ek.normalise([20, 50], [200] * 100, fs=100).tolist()
    [10.0, 25.0]
    """
    maximal, fs = as_samples(maximal, "maximal"), check_number("fs", fs, above=0)
    why = "The maximal contraction is no longer than that."
    window = max(1, round(check_number("hold_s", hold_s, above=0, most=maximal.size / fs, why=why) * fs))
    level = as_samples(level, "level")
    expect_envelope("maximal", maximal, fs)
    expect_envelope("level", level, fs)
    best = np.fmax.reduce(Windows(maximal, window, 1).sum(maximal)) / window
    if not best > 0:
        raise EmgError(
            f"The maximal contraction has no {hold_s:g} s above zero without a gap. Pass its envelope."
        )
    return 100 * level / best
