"""Raw EMG or an envelope? The question is where the signal carries the muscle's activity.

Raw EMG carries it in the amplitude of its fast swings, and its level is only an offset or a drift. An
envelope carries it in its level, and its fast part is only ripple or noise.

No single measure separates the two on all real recordings, so several rules are tried in turn, the surest first.
The constants that give no other reason were found by trial, on real exports and on made-up signals.
"""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import ndimage, signal

from .._utils.arrays import (
    TINY,
    Array,
    Mask,
    as_blocks,
    average_down,
    correlation,
    count_known,
    first_samples,
    without_gaps,
)
from .._utils.gaps import fill_gaps
from ..filters import butterworth, condition
from ..recording import Recording
from .hum import find_hum, remove_hum
from .sample_faults import converter_step

# The distribution of the samples
_MAX_SAMPLES = 500_000  # enough for percentiles and a correlation
_MIN_SAMPLES = 8
_PERCENTILES = (0.1, 10, 50, 90, 99.9)  # the outer two stand for the extremes, without single outliers
_MAX_UNDERSHOOT = 0.05  # how far an envelope may swing below zero, as a share of its highest value
_MAX_SLOW_UNDERSHOOT = 0.5  # a slow log that goes further swings about zero
_MAX_RANGES_ABOVE_ZERO = 10  # how far above zero its lowest value may lie, in multiples of its range
_MAX_RECTIFIED_TENTH = 0.35  # a rectified signal's 10th percentile, as a share of its median
_MAX_RECTIFIED_SYMMETRY = 0.7  # its spread below the median, as a share of its spread above
_SMOOTH_CORRELATION = 0.98  # of each sample with the next
_JUMPY_CORRELATION = 0.2
_SLOW_LOG_HZ = 50.0  # a log this slow holds nothing of the EMG's band

# The blocks
_WORKING_HZ = 2000  # nothing of interest lies above half of this
_MAX_JUDGED_S = 600  # bounds the work
_BLOCK_S = 0.1  # a whole number of mains periods, at 50 and at 60 Hz
_RAIL_SHARE_OF_RANGE = 1e-3  # a sample this near the highest value may be clipped
_MIN_UNCLIPPED_SHARE = 0.7  # of a block's samples
_MIN_UNCLIPPED_BLOCKS = 8
_MEDIAN_BLOCKS = 3  # a median of so many takes out the ringing at an envelope's corners
_CHANGE_BLOCKS = 3  # a quick change takes about so many

# The level's share of the power
_SOME_LEVEL = 0.25
_MOSTLY_LEVEL = 0.5
_NEARLY_ALL_LEVEL = 0.9
_ONLY_LEVEL = 0.99

# The amplitude of the fast part
_AMPLITUDE_PERCENTILES = (10, 85, 97)  # quiet, strong and loud
_BURST_RATIO = 1.7  # of loud to quiet
_CLEAR_BURST_RATIO = 3

# Correlations of the level with that amplitude, and of their quick changes
_WEAK_CORRELATION = 0.5
_FAIR_CORRELATION = 0.6
_STRONG_CORRELATION = 0.8
_FAIR_CHANGE_CORRELATION = 0.3
_STRONG_CHANGE_CORRELATION = 0.4
_MIN_LEVEL_SPREAD = 0.6  # as a share of the amplitude's spread

# A level that holds most of the power
_LEVEL_PERCENTILES = (5, 25, 95)  # its floor, a low value and its top
_MAX_REST_SHARE = 0.1  # of the way from floor to top
_OCTAVE_BELOW_EMG_HZ = (10, 20)
_OCTAVE_FILTER_ORDER = 4  # that of `condition`, with which it is compared
_MIN_BROADBAND_RATIO = 1.6  # of the amplitude in the EMG's band to that in the octave below
_MIN_FAST_SHARE_OF_RANGE = 2e-4
_MAX_ROUNDING_RMS = 0.5  # of the converter's step. Rounding a smooth envelope adds so much broadband noise

# Bursts that swing evenly
_SWING_BLOCK_S = 1.0  # holds a few swings of even a slow signal
_MIN_SWING_BLOCK_SAMPLES = 16
_MIN_SWING_BLOCKS = 3
_SWING_BURST_RATIO = 2  # so few swings vary more by chance than the fast part does
_MAX_QUIET_RATIO = 1.3
_MAX_SHIFT = 0.4  # of a block's mean from the resting level, as a share of its mean distance from it
_MIN_CROSSINGS = 4  # of the resting level, in a block


class SignalKind(NamedTuple):
    envelope: bool
    close_call: bool = False

    @property
    def warning(self) -> str | None:
        """What to tell the user about a close call."""
        if not self.close_call:
            return None
        taken_for = "an envelope" if self.envelope else "raw EMG"
        other = "raw EMG" if self.envelope else "an envelope"
        return (
            f"The signal was taken for {taken_for}, but it could be {other}. "
            "Settle it with envelope=True or envelope=False, on ek.read or rec.replace."
        )


_JUDGED: WeakKeyDictionary[Recording, SignalKind] = WeakKeyDictionary()  # recordings never change


def is_envelope(rec: Recording) -> bool:
    """Whether the signal is already rectified or smoothed."""
    return signal_kind(rec).envelope


def signal_kind(rec: Recording) -> SignalKind:
    """As the recording says, or else as it looks."""
    if rec.envelope is not None:
        return SignalKind(bool(rec.envelope))
    if rec not in _JUDGED:
        _JUDGED[rec] = judge_signal(rec.emg, rec.fs)
    return _JUDGED[rec]


def judge_signal(x: Array, fs: float) -> SignalKind:
    """How the samples look."""
    kind = _judge_by_level(x, fs)
    is_clearly_raw = kind == SignalKind(envelope=False, close_call=False)
    if is_clearly_raw or _bursts_swing_evenly(first_samples(x, round(_MAX_JUDGED_S * fs)), fs):
        return SignalKind(envelope=False)
    return kind


def _bursts_swing_evenly(x: Array, fs: float) -> bool:
    """Whether the signal's loud stretches swing to and fro about the level at which it rests.

    An envelope's only rise from that level. This finds raw EMG that was filtered or sampled so slowly that its
    swings pass for changes of level.
    """
    blocks = as_blocks(fill_gaps(x), max(round(_SWING_BLOCK_S * fs), _MIN_SWING_BLOCK_SAMPLES))
    if len(blocks) < _MIN_SWING_BLOCKS:
        return False
    spreads = blocks.std(axis=1)
    quiet, _, loud = np.percentile(spreads, _AMPLITUDE_PERCENTILES)
    if not loud > _SWING_BURST_RATIO * quiet:
        return False

    # The resting level may drift, so it is drawn from one quiet block to the next.
    is_quiet = spreads <= _MAX_QUIET_RATIO * quiet
    resting_levels = fill_gaps(np.where(is_quiet, np.median(blocks, axis=1), np.nan))
    is_loud = spreads > (quiet + loud) / 2
    swings = blocks[is_loud] - resting_levels[is_loud, None]
    shifts = np.abs(swings.mean(axis=1)) / np.abs(swings).mean(axis=1)  # 1 if they all lie on one side
    crossings = np.count_nonzero(np.diff(swings > 0), axis=1)
    return bool(shifts.mean() < _MAX_SHIFT and np.median(crossings) >= _MIN_CROSSINGS)


def _judge_by_level(x: Array, fs: float) -> SignalKind:
    """First by the samples' distribution, and if that does not settle it, block by block."""
    is_slow_log = fs <= _SLOW_LOG_HZ
    some_samples = without_gaps(x[:: x.size // _MAX_SAMPLES + 1])
    if some_samples.size < _MIN_SAMPLES or np.ptp(some_samples) == 0:
        return SignalKind(envelope=is_slow_log)
    lowest, tenth, median, ninetieth, highest = np.percentile(some_samples, _PERCENTILES).tolist()

    # Being positive proves nothing: so is raw EMG on an offset. But an envelope's floor is near zero.
    plausible_floor = -_MAX_UNDERSHOOT * highest <= lowest <= _MAX_RANGES_ABOVE_ZERO * (highest - lowest)

    # Rectified samples pile up against zero. So does a baseline that settles from a height, but smoothly.
    is_skewed = median - tenth < _MAX_RECTIFIED_SYMMETRY * (ninetieth - median)
    piles_up = plausible_floor and is_skewed and tenth <= _MAX_RECTIFIED_TENTH * median
    if piles_up and (is_slow_log or _correlation_with_next(x[:_MAX_SAMPLES]) < _SMOOTH_CORRELATION):
        return SignalKind(envelope=True)

    if is_slow_log:  # raw EMG that is logged too slowly jumps up and down alike
        is_symmetric = highest - median < 2 * (median - lowest)
        is_jumpy = _correlation_with_next(x) < _JUMPY_CORRELATION
        goes_negative = lowest < -_MAX_SLOW_UNDERSHOOT * highest
        return SignalKind(envelope=True, close_call=(is_jumpy and is_symmetric) or goes_negative)

    if fs >= _WORKING_HZ:
        factor = int(fs // _WORKING_HZ)
        x = average_down(first_samples(x, round(_MAX_JUDGED_S * fs)), factor)
        fs = fs / factor
    if count_known(x) < 2 * round(_BLOCK_S * fs):
        return SignalKind(envelope=False, close_call=plausible_floor)
    return _judge_blocks(_Blocks(fill_gaps(x), fs, converter_step(some_samples)), plausible_floor)


def _correlation_with_next(x: Array) -> float:
    return correlation(x[1:], x[:-1])


class _Blocks:
    """A signal without its hum, in short blocks. `step` is that of its converter.

    Attributes
    ----------
    unclipped : ndarray of bool
        Which blocks can be judged. A clipped one has lost its fast part.
    levels : ndarray
        Each block's mean.
    amplitudes : ndarray
        The amplitude of each block's fast part, which is what the default high-pass leaves.
    level_share : float
        The share of the power that is in the changes of level.
    """

    def __init__(self, x: Array, fs: float, step: float) -> None:
        self._fs = fs
        self._length = round(_BLOCK_S * fs)
        self._step = step
        below_rail = x < x.max() - _RAIL_SHARE_OF_RANGE * np.ptp(x)
        self.unclipped = as_blocks(below_rail, self._length).mean(axis=1) > _MIN_UNCLIPPED_SHARE

        if hum := find_hum(x, fs):
            x = remove_hum(x, fs, hum.mains_hz, hum.harmonics)
        self._samples = x
        self.levels = as_blocks(x, self._length).mean(axis=1)
        self._unsmoothed_amplitudes = as_blocks(condition(x, fs, zero_phase=True), self._length).std(axis=1)
        self.amplitudes = ndimage.median_filter(self._unsmoothed_amplitudes, _MEDIAN_BLOCKS, mode="mirror")

        level_power = self.levels.var()
        self.level_share = float(level_power / (level_power + np.mean(self._unsmoothed_amplitudes**2) + TINY))

    def correlation_of_changes(self) -> float:
        """A drift may rise with a rising effort by chance, but it does not share the effort's quick changes."""
        both = np.where(self.unclipped, [self.levels, self.amplitudes], np.nan)
        level_changes, amplitude_changes = both[:, _CHANGE_BLOCKS:] - both[:, :-_CHANGE_BLOCKS]
        return correlation(level_changes, amplitude_changes)

    def is_broadband(self, chosen: Mask) -> bool:
        """Whether these blocks are strong in the EMG's band. A smoothed signal's ripple is stronger below it."""
        sos = butterworth(_OCTAVE_FILTER_ORDER, _OCTAVE_BELOW_EMG_HZ, "bandpass", self._fs)
        octave = signal.sosfilt(sos, self._samples - self._samples[0])
        below = np.median(as_blocks(octave, self._length).std(axis=1)[chosen])
        within = np.median(self._unsmoothed_amplitudes[chosen])
        rounding = max(_MAX_ROUNDING_RMS * self._step, _MIN_FAST_SHARE_OF_RANGE * np.ptp(self._samples))
        return bool(within > max(_MIN_BROADBAND_RATIO * below, rounding))


def _judge_blocks(blocks: _Blocks, plausible_floor: bool) -> SignalKind:
    level_share = blocks.level_share
    if blocks.unclipped.sum() < _MIN_UNCLIPPED_BLOCKS:
        envelope = plausible_floor and level_share > _MOSTLY_LEVEL
        return SignalKind(envelope, close_call=plausible_floor and _SOME_LEVEL < level_share < _ONLY_LEVEL)

    levels = blocks.levels[blocks.unclipped]
    amplitudes = blocks.amplitudes[blocks.unclipped]
    quiet, strong, loud = np.percentile(amplitudes, _AMPLITUDE_PERCENTILES).tolist()
    has_bursts = loud > _BURST_RATIO * quiet
    r = correlation(levels, amplitudes)
    r_of_changes = blocks.correlation_of_changes()

    # An envelope's ripple grows with its level.
    rise_together = r > _FAIR_CORRELATION and r_of_changes > _FAIR_CHANGE_CORRELATION
    if has_bursts and rise_together and levels.std() > _MIN_LEVEL_SPREAD * amplitudes.std():
        clear_otherwise = level_share >= _NEARLY_ALL_LEVEL and r_of_changes >= _STRONG_CHANGE_CORRELATION
        is_clear = plausible_floor and (r >= _STRONG_CORRELATION or clear_otherwise)
        return SignalKind(envelope=True, close_call=not is_clear)

    # Most raw EMG has more power in its fast part than in its level.
    if level_share < _MOSTLY_LEVEL:
        level_may_be_activity = level_share > _SOME_LEVEL and (r > _WEAK_CORRELATION or not has_bursts)
        return SignalKind(envelope=False, close_call=plausible_floor and level_may_be_activity)

    # What is left is an envelope, or raw EMG on a large drift. Raw EMG has a broad band.
    if not blocks.is_broadband(blocks.unclipped & (blocks.amplitudes >= strong)):
        return SignalKind(envelope=True, close_call=not plausible_floor)

    # An envelope returns to its floor again and again, and a drift wanders about far from zero.
    floor, low, top = np.percentile(blocks.levels, _LEVEL_PERCENTILES).tolist()
    rests_on_floor = low - floor < _MAX_REST_SHARE * (top - floor)
    near_zero = plausible_floor and floor < top - floor
    has_clear_bursts = loud > _CLEAR_BURST_RATIO * quiet
    if has_bursts and (has_clear_bursts or not (rests_on_floor and near_zero)):
        return SignalKind(envelope=False, close_call=plausible_floor and r > _WEAK_CORRELATION)
    if near_zero:
        return SignalKind(envelope=True, close_call=has_bursts)
    return SignalKind(envelope=plausible_floor and rests_on_floor, close_call=plausible_floor)
