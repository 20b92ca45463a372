"""How hard a muscle works: the envelope, and its share of a maximal contraction."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._utils.arrays import Array, as_blocks, as_samples
from .._utils.windows import Windows
from ..errors import EmgError, check_number, warn
from ..filters import smooth
from .signal_kind import SignalKind, judge_signal

# Two quick tests spare most signals the slower `judge_signal`. Their limits were found by trial.
_BLOCK_S = 0.1  # conditioned EMG averages to nearly zero in this time
_MIN_BLOCK_SAMPLES = 8
_MAX_MEAN_PER_SPREAD = 0.5  # in a block of conditioned EMG
_LAGS_PER_S = 400  # raw EMG changes about as much in 2.5 ms as in a whole block
_MIN_RAW_CHANGE = 0.5  # that change's mean square, as a share of a block's variance


def envelope(x: ArrayLike, fs: float, *, cutoff_hz: float = 4.0, zero_phase: bool = False) -> Array:
    """Make the linear envelope: rectify, then low-pass.

    Parameters
    ----------
    x : array_like
        Raw EMG after `condition`, in any unit.
    fs : float
        The sampling rate, in Hz.
    cutoff_hz : float
        The cutoff of the second-order Butterworth low-pass. A lower one gives a smoother and later envelope.
    zero_phase : bool
        Whether to filter forwards and backwards, without lag.

    Returns
    -------
    ndarray
        As long as `x`, and in the same unit.

    See Also
    --------
    onsets : Find the bursts in an envelope.
    normalise : Express it in percent of a maximal contraction.

    Examples
    --------
    >>> import emgkit as ek
    >>> import numpy as np
    >>> tone = np.sin(2 * np.pi * 77 * np.arange(2000) / 1000)
    >>> round(float(ek.envelope(tone, 1000)[-1]), 2)  # 2 / pi
    0.64
    """
    x = as_samples(x)
    rectified = np.abs(x)
    smoothed = smooth(rectified, fs, cutoff_hz=cutoff_hz, zero_phase=zero_phase)
    _warn_if_unconditioned(x, fs)
    return np.maximum(smoothed, 0)  # the filter swings below zero after a strong burst


def normalise(level: ArrayLike, maximal: ArrayLike, fs: float, *, hold_s: float = 0.5) -> Array:
    """Express an envelope in percent of a maximal voluntary contraction (MVC).

    Parameters
    ----------
    level : array_like
        The envelope to scale.
    maximal : array_like
        The envelope of the maximal contraction, from the same electrodes and in the same unit.
    fs : float
        Their rate, in Hz.
    hold_s : float
        The best stretch of so many seconds, averaged, is 100%. A single peak would be mostly noise.

    Returns
    -------
    ndarray
        As long as `level`, in percent.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.normalise([20, 50], [200] * 100, fs=100).tolist()
    [10.0, 25.0]
    """
    maximal = as_samples(maximal, "maximal")
    fs = check_number("fs", fs, above=0)
    why = "The maximal contraction is no longer than that."
    hold_s = check_number("hold_s", hold_s, above=0, most=maximal.size / fs, why=why)
    level = as_samples(level, "level")
    warn_if_raw("maximal", maximal, fs)
    warn_if_raw("level", level, fs)

    window = max(1, round(hold_s * fs))
    sums = Windows(maximal, window, step=1).sum(maximal)
    best_mean = np.fmax.reduce(sums) / window
    if not best_mean > 0:
        raise EmgError(
            f"The maximal contraction has no {hold_s:g} s above zero without a gap. Pass its envelope."
        )
    return 100 * level / best_mean


def _short_blocks(x: Array, fs: float) -> Array:
    return as_blocks(x, max(_MIN_BLOCK_SAMPLES, round(_BLOCK_S * fs)))


def _warn_if_unconditioned(x: Array, fs: float) -> None:
    blocks = _short_blocks(x, fs)
    offset = np.nansum(np.abs(blocks.mean(axis=1)))
    spread = np.nansum(blocks.std(axis=1))
    if offset > _MAX_MEAN_PER_SPREAD * spread > 0 and not judge_signal(x, fs).envelope:
        warn(
            "The signal has an offset or a drift, and its envelope shows that and not the muscle. "
            "High-pass it first: ek.envelope(ek.condition(x, fs), fs)."
        )


def warn_if_raw(name: str, x: Array, fs: float) -> None:
    """Warn of raw EMG in the argument `name`, where an envelope belongs."""
    blocks = _short_blocks(x, fs)
    lag = max(1, round(fs / _LAGS_PER_S))
    quick_change = np.nansum((x[lag:] - x[:-lag]) ** 2)
    block_change = blocks.shape[1] * np.nansum(blocks.var(axis=1))
    is_rough = quick_change > _MIN_RAW_CHANGE * block_change > 0
    if is_rough and judge_signal(x, fs) == SignalKind(envelope=False, close_call=False):
        warn(
            f"{name} looks like raw EMG, but must be an envelope. "
            "Make one with ek.envelope(ek.condition(x, fs), fs)."
        )
