"""The scaling stretch: a few seconds of rest and effort, which stand in for the whole recording.

`estimate_angle` takes its threshold and its range from the whole recording, and a live signal has no whole yet.
The constants are this kit's own choices, and have no published source.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from .._utils.arrays import Array, as_blocks, average_down, is_flat, without_gaps
from .._utils.gaps import fill_gaps
from .._utils.streams import GapFinder
from .._utils.windows import samples_in
from ..analysis.hum import Hum, find_hum
from ..analysis.noise import noise_warning
from ..analysis.signal_kind import is_envelope
from ..filters import HIGHPASS_HZ, conditioning_filter
from ..recording import Recording

_WORKING_HZ = 2000  # a signal at twice this or more is averaged down, so that the usual thresholds suit it
_MIN_FS_PER_HIGHPASS_HZ = 5  # lowers the high-pass for a slow board, to keep it well under fs / 2

# The amplitude is measured in blocks.
_BLOCK_MS = 100
_RINGING_BLOCKS = 5  # a notch rings at first, which would look like an effort
_BLOCKS_AVERAGED = 5
_NOISE_BLOCKS = 8  # an envelope's noise is its standard deviation in the calmest run of this many
_MIN_MULTIPLE_OF_NOISE = 6  # by which an envelope must change
_MIN_SHARE_OF_PEAK = 0.03  # likewise, where it has next to no noise


@dataclass(frozen=True)
class ScalingStretch:
    """A stretch of signal, and what it tells about the rest.

    Attributes
    ----------
    emg : ndarray
        The samples as they came.
    factor : int
        How many of them are averaged into one.
    fs : float
        The working rate, after that averaging.
    conditioned : ndarray
        The samples at the working rate, with NaN in gaps. Raw EMG has been through `filter`.
    shows_effort : bool
        Whether effort stands out from rest. If not, the stretch cannot set a scale.
    envelope : bool
        Whether the signal is an envelope, and not raw EMG.
    notch_hz : int or None
        The mains frequency, if there is hum.
    filter : ndarray or None
        The second-order sections of the high-pass and any notches. An envelope has none.
    """

    emg: Array
    factor: int
    fs: float
    conditioned: Array
    shows_effort: bool
    envelope: bool = False
    notch_hz: int | None = None
    filter: Array | None = None


def measure_stretch(rec: Recording) -> ScalingStretch:
    """Find the signal's kind, its hum, and whether effort shows in it."""
    factor = max(1, int(rec.fs // _WORKING_HZ))
    fs = rec.fs / factor
    working = average_down(fill_gaps(rec.emg), factor)
    if is_flat(rec.emg):
        return ScalingStretch(rec.emg, factor, fs, working, shows_effort=False)

    # A gap must stay one. Filled, it would be calmer than rest, and rest would pass for an effort.
    in_gap = as_blocks(GapFinder(rec.fs)(rec.emg), factor).any(axis=1)
    if is_envelope(rec):
        envelope = np.where(in_gap, np.nan, working)
        shows_effort = _envelope_shows_effort(envelope, fs) and not noise_warning(rec)
        return ScalingStretch(rec.emg, factor, fs, envelope, shows_effort, envelope=True)

    hum = find_hum(working, fs)
    highpass_hz = min(HIGHPASS_HZ, fs / _MIN_FS_PER_HIGHPASS_HZ)
    notch_hz = None if hum is None else hum.mains_hz
    harmonics = hum is not None and hum.harmonics
    sos = conditioning_filter(fs, highpass_hz, None, notch_hz, notch_harmonics=harmonics)
    conditioned = signal.sosfilt(sos, working - working[0])
    conditioned[in_gap] = np.nan

    shows_effort = _raw_emg_shows_effort(conditioned, fs, hum) and not noise_warning(rec)
    return ScalingStretch(rec.emg, factor, fs, conditioned, shows_effort, notch_hz=notch_hz, filter=sos)


def _raw_emg_shows_effort(conditioned: Array, fs: float, hum: Hum | None) -> bool:
    """Whether the amplitude at its highest is more than twice that at its lowest."""
    amplitudes = _block_means(np.abs(conditioned), fs)
    if hum is not None:
        amplitudes = _without_ringing(amplitudes)
    amplitudes = without_gaps(amplitudes)
    if not amplitudes.size:
        return False
    averaged = ndimage.uniform_filter1d(amplitudes, _BLOCKS_AVERAGED)
    return bool(np.ptp(averaged) > averaged.min())


def _without_ringing(amplitudes: Array) -> Array:
    """Make gaps of the blocks in which a notch rings: the first ones, and those that follow a gap."""
    rings = np.zeros(amplitudes.size, bool)
    for first in [0, *(np.flatnonzero(np.isnan(amplitudes)) + 1)]:
        rings[first : first + _RINGING_BLOCKS] = True
    return np.where(rings, np.nan, amplitudes)


def _envelope_shows_effort(envelope: Array, fs: float) -> bool:
    """An envelope may sit on any offset, so its change is compared with its noise, and not with its lowest value."""
    amplitudes = without_gaps(_block_means(envelope, fs))
    if not amplitudes.size:
        return False
    averaged = ndimage.uniform_filter1d(amplitudes, _BLOCKS_AVERAGED)
    noise = as_blocks(amplitudes, _NOISE_BLOCKS).std(axis=1).min(initial=np.inf)
    min_change = max(_MIN_MULTIPLE_OF_NOISE * noise, _MIN_SHARE_OF_PEAK * np.abs(averaged).max())
    return bool(np.ptp(averaged) > min_change)


def _block_means(x: Array, fs: float) -> Array:
    return average_down(x, samples_in(_BLOCK_MS, fs))
