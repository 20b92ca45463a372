"""How hard a muscle works: the envelope, and its share of a maximal contraction."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._utils.arrays import Array, as_blocks, as_samples, without_gaps
from .._utils.offsets import MAX_MEAN_PER_SPREAD
from .._utils.windows import Windows
from ..errors import EmgError, check_number, warn
from ..filters import smooth
from .signal_kind import SignalKind, judge_signal

_CUTOFF_HZ = 4.0  # it follows a burst within a tenth of a second, and damps the ripple of rectified EMG

# Two quick tests spare most signals the slower `judge_signal`. Their limits were found by trial.
_BLOCK_S = 0.1  # conditioned EMG averages to nearly zero in this time
_MIN_BLOCK_SAMPLES = 8
_LAGS_PER_S = 400  # raw EMG changes about as much in 2.5 ms as in a whole block
_MIN_RAW_CHANGE = 0.5  # that change's mean square, as a share of a block's variance

# That change's mean size, as a share of the mean level, is about 0.7 in rectified EMG and under 0.1 in an envelope.
_MIN_RECTIFIED_CHANGE = 0.25
_MIN_RECTIFIED_HZ = 50  # in a slower log, an envelope too may change that much from one sample to the next

# Two units differ at least a thousandfold. A fast movement can reach twice the maximal contraction, and a resting
# muscle shows about a hundredth of it.
_MAX_PLAUSIBLE_PERCENT = 500
_MIN_PLAUSIBLE_PERCENT = 0.2
_PEAK_PERCENTILE = 99  # so that a spike does not count


def envelope(x: ArrayLike, fs: float, *, cutoff_hz: float = _CUTOFF_HZ, zero_phase: bool = False) -> Array:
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
    maximal : array_like or float
        The envelope of the maximal contraction, from the same electrodes and in the same unit. Of several
        trials, in a list or a table, the best counts. A number is itself the level of 100%.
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
    >>> ek.normalise([20, 50], 200, fs=100).tolist()
    [10.0, 25.0]
    """
    level = as_samples(level, "level")
    fs = check_number("fs", fs, above=0)
    if isinstance(maximal, np.ndarray) and maximal.ndim == 0:
        maximal = maximal.item()
    if isinstance(maximal, numbers.Real):
        trials = []
        reference = check_number("maximal", maximal, above=0)
    else:
        trials = _as_trials(maximal)
        reference = _best_hold(trials, fs, hold_s)
    percent = 100 * level / reference

    if any(_looks_raw(trial, fs) for trial in trials):
        _warn_of_raw_emg("maximal")
    elif _looks_raw(level, fs):
        _warn_of_raw_emg("level")
    else:
        _warn_of_units(percent)
    return percent


def _as_trials(maximal: Any) -> list[Array]:
    """One envelope, or each of several in a list or a table."""
    if isinstance(maximal, np.ndarray | pd.DataFrame) and maximal.ndim == 2 and maximal.size:
        table = np.asanyarray(maximal)
        row_count, column_count = table.shape
        trials = list(table.T if row_count > column_count else table)  # samples outnumber trials
    elif isinstance(maximal, list | tuple) and maximal and np.size(maximal[0]) > 1:
        trials = list(maximal)
    else:
        trials = [maximal]
    return [as_samples(trial, "maximal") for trial in trials]


def _best_hold(trials: list[Array], fs: float, hold_s: float) -> float:
    """The highest mean over `hold_s` seconds, in any of the trials."""
    why = "The maximal contraction is no longer than that. If you know its level, pass that one number."
    shortest_s = min(trial.size for trial in trials) / fs
    hold_s = check_number("hold_s", hold_s, above=0, most=shortest_s, why=why)
    window = max(1, round(hold_s * fs))

    sums = [Windows(trial, window, step=1).sum(trial) for trial in trials]
    best_mean = np.fmax.reduce(np.concatenate(sums)) / window
    if not best_mean > 0:
        raise EmgError(
            f"The maximal contraction has no {hold_s:g} s above zero without a gap. "
            "Pass its envelope: ek.envelope(ek.condition(x, fs), fs)."
        )
    return float(best_mean)


def _warn_of_units(percent: Array) -> None:
    known = without_gaps(percent)
    if not known.any():
        return
    if np.percentile(known, _PEAK_PERCENTILE) > _MAX_PLAUSIBLE_PERCENT:
        finding = f"reaches {known.max():,.0f}%"
    elif known.max() < _MIN_PLAUSIBLE_PERCENT:
        finding = f"never exceeds {known.max():.2g}%"
    else:
        return
    warn(
        f"level {finding} of the maximal contraction. Check that both have the same unit and gain "
        "(1 mV is 1000 µV), and that maximal is the muscle's strongest effort."
    )


def _short_blocks(x: Array, fs: float) -> Array:
    return as_blocks(x, max(_MIN_BLOCK_SAMPLES, round(_BLOCK_S * fs)))


def _warn_if_unconditioned(x: Array, fs: float) -> None:
    blocks = _short_blocks(x, fs)
    offset = np.nansum(np.abs(blocks.mean(axis=1)))
    spread = np.nansum(blocks.std(axis=1))
    if offset > MAX_MEAN_PER_SPREAD * spread > 0 and not judge_signal(x, fs).envelope:
        warn(
            "The signal has an offset or a drift, and its envelope shows that and not the muscle. "
            "High-pass it first: ek.envelope(ek.condition(x, fs), fs)."
        )


def as_envelope(level: Array, fs: float) -> Array:
    """`level` itself, or its envelope if it is rectified but not yet smoothed. Raw EMG gets a warning."""
    if _looks_raw(level, fs):
        _warn_of_raw_emg("level")
    if not _is_unsmoothed(level, fs):
        return level
    smoothed = smooth(level, fs, cutoff_hz=_CUTOFF_HZ)
    return np.maximum(smoothed, np.nanmin(level))


def _is_unsmoothed(level: Array, fs: float) -> bool:
    changes = without_gaps(_quick_changes(level, fs))
    if fs < _MIN_RECTIFIED_HZ or not changes.size:
        return False
    height = np.nanmean(level) - np.nanmin(level)  # a sensor may add an offset after it has rectified
    return bool(np.abs(changes).mean() > _MIN_RECTIFIED_CHANGE * height > 0)


def _quick_changes(x: Array, fs: float) -> Array:
    lag = max(1, round(fs / _LAGS_PER_S))
    return x[lag:] - x[:-lag]


def _looks_raw(x: Array, fs: float) -> bool:
    blocks = _short_blocks(x, fs)
    quick_change = np.nansum(_quick_changes(x, fs) ** 2)
    block_change = blocks.shape[1] * np.nansum(blocks.var(axis=1))
    is_rough = quick_change > _MIN_RAW_CHANGE * block_change > 0
    return bool(is_rough) and judge_signal(x, fs) == SignalKind(envelope=False, close_call=False)


def _warn_of_raw_emg(name: str) -> None:
    warn(
        f"{name} looks like raw EMG, but must be an envelope. Make one with ek.envelope(ek.condition(x, fs), fs)."
    )
