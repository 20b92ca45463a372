"""Whether anything but noise changes in a signal. The method stretches any change over the range of motion.

The constants that give no other reason were found by trial, on made-up noise and hum, and on real recordings
that were also rectified, smoothed and sampled slowly.
"""

from __future__ import annotations

import numpy as np

from .._utils.arrays import Array, average_down, without_gaps
from .._utils.gaps import fill_gaps
from .._utils.reuse import once_per_signal
from ..recording import Recording
from .folded_hum import is_folded_hum
from .power import MAX_GAP_SHARE, measure_power
from .sample_faults import converter_step
from .signal_kind import signal_kind

# An envelope is averaged in blocks, and its level is the mean of several blocks.
_BLOCK_S = 0.1  # a whole number of mains periods, at 50 and at 60 Hz
_BLOCKS_IN_LEVEL = 8  # nearly a second, over which noise evens out and a movement does not
_SETTLING_BLOCKS = 5  # the filter that made the envelope may start from anywhere
_MIN_BLOCKS = 20  # with fewer, a movement cannot be told from chance,
_LEVELS_IF_SHORT = 5  # and up to so many levels are simply compared

# Its highest level, as a multiple of its lowest
_STUCK_RATIO = 1.03
_CLEAR_RATIO = 1.6  # smoothed noise stays under this
_CLEAR_SLOW_RATIO = 2  # in a slow log, hum can fold down to the pace of a movement
_MAX_SLOW_FS = 250

# Over n blocks of noise, the levels' spread exceeds its expected value by a factor of up to 1 + 9 / √n.
_CHANCE_EXCESS = 9
_SECOND_DIFFERENCE_VARIANCE = 6  # 1² + 2² + 1², as a multiple of the blocks' own

# Bursts as quick as those of walking, which a level of nearly a second evens out
_QUICK_LEVEL_S = 0.2
_MIN_QUICK_LEVELS = 5
_QUIET_AND_LOUD_PERCENTILES = (15, 85)  # a heartbeat's spikes are too brief to move the upper one much
_BURST_RATIO = 2  # of loud to quiet
_MIN_BURST_SPREAD = 2  # times the spread that chance gives

# The signs of a muscle in a smaller change
_QUARTILES = (25, 75)
_RIPPLE_ORDER = 4  # differences of this order keep the ripple, and next to nothing of a movement
_MIN_RIPPLE_RATIO = 1.7  # of the ripple at high levels to that at low ones
_FLOOR_PERCENTILES = (5, 25)
_MAX_FLOOR_SHARE = 0.04  # of the span; a sine takes 0.14 of it between those percentiles
_MIN_WAVE_RATIO = 1.18  # rectified hum beats by less than this, at over 250 Hz
_MIN_WAVE_SMOOTHNESS = 30  # times the spread that chance gives

# Flicker, in steps of the converter
_MAX_FLICKER_RMS = 1.0
_MAX_FLICKER_SPAN = 2.5
_MAX_FLICKER_S = 0.3  # a value that is always held for longer is a level

_FLICKER = "The signal only flickers by a step or two of its converter"


def noise_warning(rec: Recording) -> str | None:
    """A warning if the recording shows no activity, whichever feature is taken of it."""
    kind = signal_kind(rec)
    find_reason = _why_envelope_is_noise if kind.envelope else _why_raw_emg_is_noise
    reason = find_reason(rec.emg, rec.fs)
    if reason is None:
        return None
    fix = "Check the channel and the electrodes, or use a recording with movement."
    if kind.close_call and not kind.envelope:
        fix += " If it could be an envelope, try envelope=True."
    return f"{reason}, so this trajectory is mostly noise, stretched over the range of motion. {fix}"


@once_per_signal
def _why_raw_emg_is_noise(x: Array, fs: float) -> str | None:
    power = measure_power(x, fs)
    if power is None:
        return None
    if power.swing < 1:
        return "The EMG's amplitude hardly changes"
    if power.loudest_rms < _MAX_FLICKER_RMS * converter_step(x):
        return _FLICKER
    return None


@once_per_signal
def _why_envelope_is_noise(x: Array, fs: float) -> str | None:
    if fs <= _MAX_SLOW_FS and is_folded_hum(x):
        return "The signal is one steady wave, as mains hum becomes in a slow log"
    if _has_clear_bursts(x, fs):
        return None

    length = max(1, round(_BLOCK_S * fs))
    usable = average_down(np.isnan(x).astype(float), length) <= MAX_GAP_SHARE
    blocks = average_down(np.abs(fill_gaps(x)), length)[usable]
    if blocks.size < _MIN_BLOCKS:
        levels = average_down(blocks, blocks.size // _LEVELS_IF_SHORT + 1)
        is_steady = levels.size > 1 and levels.max() < _CLEAR_RATIO * levels.min()
        return "The envelope is short and changes little" if is_steady else None

    blocks = blocks[_SETTLING_BLOCKS:]
    levels = _moving_mean(blocks, _BLOCKS_IN_LEVEL)
    if levels.max() < _STUCK_RATIO * levels.min():
        return f"The envelope changes by under {_STUCK_RATIO - 1:.0%}"
    if levels.std() <= _chance_spread(blocks):
        return "The envelope's level changes no more than noise does by chance"
    if np.ptp(levels) < _MAX_FLICKER_SPAN * converter_step(x) and _flickers(x, fs):
        return _FLICKER
    if not _looks_like_a_muscle(blocks, levels, fs):
        return "The envelope only wanders about one level, as noise, a drift or slowly sampled hum does"
    return None


def _has_clear_bursts(x: Array, fs: float) -> bool:
    """Whether the signal spends time at a high level and at a low one, however quickly they alternate."""
    samples = np.abs(without_gaps(x))
    length = max(2, round(_QUICK_LEVEL_S * fs))
    levels = average_down(samples, length)
    if levels.size < _MIN_QUICK_LEVELS:
        return False
    quiet, loud = np.percentile(levels, _QUIET_AND_LOUD_PERCENTILES)
    by_chance = np.sqrt(_noise_variance(samples) / length)
    return bool(loud > _BURST_RATIO * quiet and levels.std() > _MIN_BURST_SPREAD * by_chance)


def _looks_like_a_muscle(blocks: Array, levels: Array, fs: float) -> bool:
    """A large change is a muscle's. So may a small one be, since an envelope can sit on any offset."""
    is_slow_log = fs <= _MAX_SLOW_FS
    clear_ratio = _CLEAR_SLOW_RATIO if is_slow_log else _CLEAR_RATIO
    if levels.max() >= clear_ratio * levels.min():
        return True
    if _ripple_grows(blocks, levels) or _rises_from_rest(levels):
        return True
    return not is_slow_log and _is_clean_wave(blocks, levels)


def _moving_mean(x: Array, length: int) -> Array:
    return np.convolve(x, np.ones(length) / length, "valid")


def _noise_variance(x: Array) -> float:
    """Judged from the second differences, to which a smooth movement hardly adds."""
    return float(np.mean(np.diff(x, 2) ** 2) / _SECOND_DIFFERENCE_VARIANCE)


def _chance_spread(blocks: Array) -> float:
    """How far the level would move if the blocks were noise."""
    expected = np.sqrt(_noise_variance(blocks) / _BLOCKS_IN_LEVEL)
    return float(expected * (1 + _CHANCE_EXCESS / np.sqrt(blocks.size)))


def _ripple_grows(blocks: Array, levels: Array) -> bool:
    """EMG is random, so its envelope gets rougher as it rises. Hum and drift are as smooth at any level."""
    ripples = _moving_mean(np.abs(np.diff(blocks, _RIPPLE_ORDER)), _BLOCKS_IN_LEVEL - _RIPPLE_ORDER)
    low, high = np.percentile(levels, _QUARTILES)
    return bool(ripples[levels >= high].mean() > _MIN_RIPPLE_RATIO * ripples[levels <= low].mean())


def _rises_from_rest(levels: Array) -> bool:
    """Whether the level keeps to a floor and leaves it. A baseline that settles only falls to its floor."""
    floor, low = np.percentile(levels, _FLOOR_PERCENTILES)
    return bool(low - floor < _MAX_FLOOR_SHARE * np.ptp(levels) and _rises(levels))


def _is_clean_wave(blocks: Array, levels: Array) -> bool:
    """Whether the level goes both up and down, unlike a drift, and far more smoothly than noise does."""
    is_large = levels.max() > _MIN_WAVE_RATIO * levels.min()
    is_smooth = levels.std() > _MIN_WAVE_SMOOTHNESS * _chance_spread(blocks)
    return bool(is_large and is_smooth and _rises(levels) and _rises(-levels))


def _rises(levels: Array) -> bool:
    """Whether the level ever climbs through half of its span."""
    heights = levels - np.minimum.accumulate(levels)
    return bool(heights.max() > np.ptp(levels) / 2)


def _flickers(x: Array, fs: float) -> bool:
    """A made-up envelope that switches between two clean levels has one step too, but it holds each level."""
    changes = np.flatnonzero(np.diff(without_gaps(x)))
    return bool((np.diff(changes) < _MAX_FLICKER_S * fs).any())
