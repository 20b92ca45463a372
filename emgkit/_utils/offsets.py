"""Whether raw EMG rides on an offset or a drift, judged without knowing its sampling rate.

An envelope lies above zero too, and that is no fault. The constants that give no other reason were found by trial,
on real exports and on made-up signals.
"""

from __future__ import annotations

import numpy as np

from .arrays import Array, as_blocks, correlation, without_gaps

MAX_MEAN_PER_SPREAD = 0.5  # in a block of conditioned EMG

_MIN_SAMPLES = 200  # fewer may lie to one side of zero by chance
_LONG_BLOCK = 2000  # samples: conditioned EMG averages to nearly zero in so many, even at an audio rate
_MAX_LONG_BLOCKS = 16  # spread over the signal. They bound the work
_SHORT_BLOCK = 100  # samples: at the usual rates, a burst fills several such blocks

_MIN_ROUGHNESS = 0.1  # the mean square of the second differences, as a share of that of the first
_MAX_UNDERSHOOT = 0.2  # how far an envelope may lie below zero, as a share of its highest value
_SAMPLE_PERCENTILES = (10, 50, 90)
_MAX_FLOOR_SHARE = 0.4  # of the mean; an envelope that rests near zero has its 10th percentile below this
_MAX_SKEW = 1.4  # the spread above the median, as a multiple of that below

_MAX_LEVEL_POWER = 4  # the variance of the blocks' means, over the second differences' mean square
_AMPLITUDE_PERCENTILES = (10, 95)  # quiet and loud
_BURST_RATIO = 2  # of loud to quiet
_MAX_CORRELATION = 0.3  # of the level with the amplitude


def is_raw_on_an_offset(x: Array) -> bool:
    """Whether `x` lies well away from zero, and is plainly no envelope."""
    if x.size < _MIN_SAMPLES:
        return False
    pieces = as_blocks(x, min(x.size, _LONG_BLOCK))
    samples = without_gaps(pieces[:: len(pieces) // _MAX_LONG_BLOCKS + 1].ravel())
    if samples.size < _MIN_SAMPLES or not samples.any():
        return False

    samples = samples / np.abs(samples).max()  # so that no square overflows
    long_blocks = as_blocks(samples, min(samples.size, _LONG_BLOCK))
    offset = np.abs(long_blocks.mean(axis=1)).sum()
    spread = long_blocks.std(axis=1).sum()
    return bool(offset > MAX_MEAN_PER_SPREAD * spread > 0) and _is_raw(as_blocks(samples, _SHORT_BLOCK))


def _is_raw(blocks: Array) -> bool:
    """Raw EMG swings quickly and evenly about its level, and its bursts are in the swing and not in the level."""
    bends = np.diff(blocks, 2)  # these hold next to nothing of an envelope or a drift
    bend_power = np.mean(bends**2)
    if bend_power <= _MIN_ROUGHNESS * np.mean(np.diff(blocks) ** 2):
        return False
    if blocks.min() < -_MAX_UNDERSHOOT * blocks.max():
        return True

    low, median, high = np.percentile(blocks, _SAMPLE_PERCENTILES).tolist()
    if low < _MAX_FLOOR_SHARE * blocks.mean():
        return False
    levels = blocks.mean(axis=1)
    is_even = high - median <= _MAX_SKEW * (median - low)
    if is_even and levels.var() < _MAX_LEVEL_POWER * bend_power:
        return True

    # The level moves. An envelope's ripple grows with its level, and a drift takes no notice of the bursts.
    amplitudes = np.median(np.abs(bends), axis=1)
    quiet, loud = np.percentile(amplitudes, _AMPLITUDE_PERCENTILES).tolist()
    return loud > _BURST_RATIO * quiet and correlation(levels, amplitudes) < _MAX_CORRELATION
