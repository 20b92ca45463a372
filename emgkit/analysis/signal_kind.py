"""Raw EMG or an envelope? The question is where the signal carries the muscle's activity.

Raw EMG carries it in the amplitude of its fast swings, and its level is only an offset or a drift. An
envelope carries it in its level, and its fast part is only ripple or noise.
"""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from .._utils.arrays import Array, as_blocks, average_down, correlation, first_samples
from .._utils.gaps import fill_gaps
from ..filters import condition
from ..recording import Recording
from .hum import find_hum, remove_hum

SLOW_HZ = 50.0  # a log this slow holds nothing of the EMG's band
_BLOCK_S = 0.1  # a whole number of mains periods, at 50 and at 60 Hz
_MOST_S = 600


class SignalKind(NamedTuple):
    envelope: bool
    close: bool = False

    @property
    def warning(self) -> str | None:
        """What to tell the user about a close call."""
        if not self.close:
            return None
        taken, other = ("an envelope", "raw EMG") if self.envelope else ("raw EMG", "an envelope")
        return (
            f"The signal was taken for {taken}, but it could be {other}. "
            "Settle it with envelope=True or envelope=False, on ek.read or rec.replace."
        )


def _broadband(fast: Array, x: Array, fs: float, loud: NDArray[np.bool_]) -> bool:
    """Whether the loud blocks are strong in the EMG's band, beside the octave below it.

    The ripple of a smoothed signal dies away as the frequency rises.
    """
    octave = signal.sosfilt(signal.butter(4, (10, 20), "bandpass", fs=fs, output="sos"), x - x[0])
    below, above = (np.median(as_blocks(y, round(_BLOCK_S * fs)).std(axis=1)[loud]) for y in (octave, fast))
    return bool(above > max(1.6 * below, 2e-4 * np.ptp(x)))


def judge_signal(x: Array, fs: float) -> SignalKind:
    """How the samples look."""
    known = x[:: x.size // 500_000 + 1]
    known = known[~np.isnan(known)]
    if known.size < 8 or np.ptp(known) == 0:
        return SignalKind(fs <= SLOW_HZ)
    low, tenth, middle, ninetieth, high = np.percentile(known, [0.1, 10, 50, 90, 99.9]).tolist()
    # Being positive proves nothing: so is raw EMG on an offset. But an envelope's floor is near zero.
    grounded = -0.05 * high <= low <= 10 * (high - low)
    # Rectified samples pile up against zero. So does a baseline that settles from a height, but smoothly.
    piled = grounded and tenth < 0.35 * middle and middle - tenth < 0.7 * (ninetieth - middle)
    if piled and (fs <= SLOW_HZ or correlation(x[1:500_000], x[: min(x.size, 500_000) - 1]) < 0.98):
        return SignalKind(True)
    if fs <= SLOW_HZ:
        jumps_both_ways = correlation(x[1:], x[:-1]) < 0.2 and high - middle < 2 * (middle - low)
        return SignalKind(True, close=jumps_both_ways)
    if every := int(fs // 2000):  # nothing of interest lies above 1000 Hz
        x, fs = average_down(first_samples(x, round(_MOST_S * fs)), every), fs / every
    if np.count_nonzero(~np.isnan(x)) < 2 * round(_BLOCK_S * fs):
        return SignalKind(False, close=grounded)
    return _by_blocks(fill_gaps(x), fs, grounded)


def _by_blocks(x: Array, fs: float, grounded: bool) -> SignalKind:
    """From the level of each block, and the amplitude of its fast part."""
    block = round(_BLOCK_S * fs)
    free = as_blocks(x < x.max() - 1e-3 * np.ptp(x), block).mean(axis=1) > 0.7  # a rail has no fast part
    if hum := find_hum(x, fs):
        x = remove_hum(x, fs, hum.mains_hz, hum.harmonics)
    fast = condition(x, fs, zero_phase=True)
    level, activity = as_blocks(x, block).mean(axis=1), as_blocks(fast, block).std(axis=1)
    slow_share = float(level.var() / (level.var() + np.mean(activity**2) + np.finfo(float).tiny))
    if free.sum() < 8:
        return SignalKind(grounded and slow_share > 0.5, close=grounded and 0.25 < slow_share < 0.99)

    steady = ndimage.median_filter(activity, 3, mode="mirror")  # without the ringing at an envelope's corners
    quiet, strong, loud = np.percentile(steady[free], [10, 85, 97]).tolist()
    bursts, follows = loud > 1.7 * quiet, correlation(level[free], steady[free])
    # A drift may rise with a rising effort by chance, but it does not share the effort's quick changes.
    changes = [np.where(free, y, np.nan)[3:] - np.where(free, y, np.nan)[:-3] for y in (level, steady)]
    together = correlation(*changes)
    if bursts and follows > 0.6 and together > 0.3 and level[free].std() > 0.6 * steady[free].std():
        return SignalKind(
            True, close=not grounded or (follows < 0.8 and (slow_share < 0.9 or together < 0.4))
        )
    if slow_share < 0.5:
        return SignalKind(False, close=grounded and slow_share > 0.25 and (follows > 0.5 or not bursts))

    # An envelope returns to its floor again and again, and a drift wanders about far from zero.
    floor, typical, top = np.percentile(level, [5, 25, 95]).tolist()
    rests, near_zero = typical - floor < 0.1 * (top - floor), grounded and floor < top - floor
    if not _broadband(fast, x, fs, free & (steady >= strong)):
        return SignalKind(True, close=not grounded)
    if bursts and (loud > 3 * quiet or not (rests and near_zero)):
        return SignalKind(False, close=grounded and follows > 0.5)
    if near_zero:
        return SignalKind(True, close=bursts)
    return SignalKind(grounded and rests, close=grounded)


_JUDGED: WeakKeyDictionary[Recording, SignalKind] = WeakKeyDictionary()  # recordings never change


def kind_of(rec: Recording) -> SignalKind:
    """As the recording says, or else as it looks."""
    if rec.envelope is not None:
        return SignalKind(bool(rec.envelope))
    if rec not in _JUDGED:
        _JUDGED[rec] = judge_signal(rec.emg, rec.fs)
    return _JUDGED[rec]


def is_envelope(rec: Recording) -> bool:
    """Whether the signal is already rectified or smoothed."""
    return kind_of(rec).envelope
