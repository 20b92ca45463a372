"""Where a signal's power lies, second by second: in the lines of the mains, or between them.

A muscle's power is spread over all frequencies, and hum's is in a few narrow lines. So a spectrum of each second
shows each of them without the other, which a notch cannot do once the hum changes.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from .._utils.arrays import TINY, Array, Mask, average_down
from .._utils.gaps import fill_gaps
from .._utils.reuse import once_per_signal
from ..filters import HIGHPASS_HZ
from .auto import EMG_TOP_HZ, band_filters
from .hum import MAINS_HZ

_WORKING_HZ = 2000  # a faster signal is averaged down to between this and twice this
_FRAME_S = 1.0  # about the time over which the default smoother averages
_MIN_FRAME_SAMPLES = 32  # a slow log needs longer frames, or their power is all chance
_MIN_FRAME_LENGTHS = 3  # in a recording. A short one gets shorter frames,
_MIN_SHORT_FRAME_SAMPLES = 8  # down to so many samples
_FRAMES_AT_ONCE = 200  # bounds the memory
MAX_GAP_SHARE = 0.2  # a frame with more gaps would look like a rest

_MAX_FOLDED_MULTIPLE = 1.5  # of the rate. Higher harmonics are weak, and would cover the whole spectrum
_LINE_HALF_WIDTH_HZ = 2.5  # the taper spreads a line over 2 Hz, and the mains is never quite on its frequency
_MIN_FRAME_FOR_LINES_S = 0.6  # a shorter frame spreads it much further
_NEIGHBOURHOOD_HZ = 10  # the spectrum within this distance of a line gives the muscle's share of that line
_QUIET_AND_LOUD_PERCENTILES = (10, 90)
_LEAKAGE = 1e-7  # of the whole power: so much may reach any frequency through the taper
_DRIFT_TOP_HZ = 3  # a drift lies below this

# Over n frames and b frequencies, noise changes the log of the amplitude by up to (3.3 + 0.6 ln(n)) / √b.
# The numbers were found by trial.
_CHANCE_SWING = 3.3
_CHANCE_SWING_PER_LOG = 0.6
_MIN_CHANCE_SWING = 0.34  # real noise is not quite steady


@dataclass(frozen=True)
class Power:
    """A signal's power, divided into the hum's and the rest. All powers are means, in the signal's unit squared.

    Attributes
    ----------
    mains_hz : int
        The mains frequency whose lines hold more power. That may be next to none.
    lines_hz, lines : ndarray
        Where each of its lines appears, and its power.
    others_hz, others : ndarray
        The frequencies up to the top of the EMG's band, and the power at each that is not hum.
    hum_swell : float
        The hum's amplitude in its loud seconds, as a multiple of that in its quiet ones.
    hum_change : float
        How far the hum's power moves between those seconds, as a multiple of how far the rest's does.
    swing : float
        The change of the rest from its quietest second to its loudest, in multiples of what noise can cause.
    loudest_rms : float
        The RMS of the rest in that loudest second.
    """

    mains_hz: int
    lines_hz: Array
    lines: Array
    others_hz: Array
    others: Array
    hum_swell: float
    hum_change: float
    swing: float
    loudest_rms: float

    @property
    def hum_share(self) -> float:
        """The hum's share of the power above 20 Hz."""
        hum = self.lines.sum()
        return float(hum / (hum + self.others[self.others_hz >= HIGHPASS_HZ].sum() + TINY))

    def filtered(self, sos: Array, fs: float) -> Power:
        """The same, with the `lines` and `others` that a filter leaves."""
        if not sos.size:
            return self
        _, response = signal.sosfreqz(sos, np.concatenate([self.lines_hz, self.others_hz]), fs=fs)
        line_gains, other_gains = np.split(np.abs(response) ** 2, [self.lines.size])
        return replace(self, lines=self.lines * line_gains, others=self.others * other_gains)

    @property
    def share_in_emg_band(self) -> float:
        """The share of the power that lies above 20 Hz. Hum and drift are left out."""
        in_band = self.others[self.others_hz >= HIGHPASS_HZ].sum()
        return float(in_band / (self.others[self.others_hz >= _DRIFT_TOP_HZ].sum() + TINY))


@once_per_signal
def measure_power(x: Array, fs: float) -> Power | None:
    """None if the signal is too short, or has too many gaps, to give two frames."""
    factor = max(1, int(fs // _WORKING_HZ))
    x = average_down(x, factor)
    fs = fs / factor
    length = min(max(round(_FRAME_S * fs), _MIN_FRAME_SAMPLES), x.size // _MIN_FRAME_LENGTHS)
    if length < _MIN_SHORT_FRAME_SAMPLES:
        return None
    frequencies_hz = fft.rfftfreq(length, 1 / fs)
    frequencies_hz = frequencies_hz[frequencies_hz <= EMG_TOP_HZ]
    spectra = _spectra(x, length, frequencies_hz.size)
    if len(spectra) < 2:
        return None

    mains_hz = max(MAINS_HZ, key=lambda hz: _split(spectra, frequencies_hz, _lines_hz(hz, fs))[0].sum())
    shows_lines = length >= _MIN_FRAME_FOR_LINES_S * fs
    lines_hz = _lines_hz(mains_hz, fs) if shows_lines else np.empty(0)
    lines, in_line = _split(spectra, frequencies_hz, lines_hz)
    others = spectra[:, ~in_line]
    others_hz = frequencies_hz[~in_line]

    edges_hz = [band.low_hz for band in band_filters(fs)]
    leakage = _LEAKAGE * spectra[:, frequencies_hz >= edges_hz[0]].sum(axis=1).mean() + TINY
    above_drift = others_hz >= min(edges_hz[0], _DRIFT_TOP_HZ)
    return Power(
        mains_hz=mains_hz,
        lines_hz=lines_hz,
        lines=np.maximum(lines.mean(axis=0), 0),
        others_hz=others_hz,
        others=others.mean(axis=0),
        hum_swell=_swell(lines),
        hum_change=_change(lines) / (_change(others[:, others_hz >= HIGHPASS_HZ]) + leakage),
        swing=_largest_swing(others + leakage, others_hz, edges_hz),
        loudest_rms=float(np.sqrt(others[:, above_drift].sum(axis=1).max())),
    )


def _spectra(x: Array, length: int, bin_count: int) -> Array:
    """The power at the lowest frequencies, with a row for each frame. Frames overlap by half."""
    gap_shares = sliding_window_view(np.isnan(x), length)[:: length // 2].mean(axis=1)
    frames = sliding_window_view(fill_gaps(x), length)[:: length // 2]
    taper = signal.windows.hann(length, sym=False)
    scale = 2 / (length * np.sum(taper**2))  # so that a row adds up to the frame's variance

    rows = []
    for start in range(0, len(frames), _FRAMES_AT_ONCE):
        batch = frames[start : start + _FRAMES_AT_ONCE]
        centred = batch - batch.mean(axis=1, keepdims=True)
        rows.append(scale * np.abs(fft.rfft(centred * taper)[:, :bin_count]) ** 2)
    return np.vstack(rows)[gap_shares <= MAX_GAP_SHARE]


def _lines_hz(mains_hz: int, fs: float) -> Array:
    """Where the mains and its harmonics appear in the EMG's band. Those above half the rate fold back."""
    harmonics_hz = np.arange(mains_hz, min(EMG_TOP_HZ, _MAX_FOLDED_MULTIPLE * fs) + 1, mains_hz)
    folded_hz = np.abs(harmonics_hz - fs * np.round(harmonics_hz / fs))
    return np.unique(folded_hz[folded_hz >= HIGHPASS_HZ])


def _split(spectra: Array, frequencies_hz: Array, lines_hz: Array) -> tuple[Array, Mask]:
    """Each frame's power in each line, above what its neighbours hold; and which frequencies are in a line."""
    lines = np.zeros((len(spectra), lines_hz.size))
    distances_hz = np.abs(frequencies_hz - lines_hz[:, None])
    nearest_hz = distances_hz.min(axis=0, initial=np.inf)
    in_line = nearest_hz <= _LINE_HALF_WIDTH_HZ
    for index, distance_hz in enumerate(distances_hz):
        own = in_line & (distance_hz == nearest_hz)
        neighbours = ~in_line & (distance_hz <= _NEIGHBOURHOOD_HZ)
        if neighbours.any():
            lines[:, index] = spectra[:, own].sum(axis=1) - own.sum() * spectra[:, neighbours].mean(axis=1)
    return lines, in_line


def _change(spectra: Array) -> float:
    quiet, loud = np.percentile(spectra.sum(axis=1), _QUIET_AND_LOUD_PERCENTILES)
    return float(loud - quiet)


def _swell(lines: Array) -> float:
    quiet, loud = np.maximum(np.percentile(lines.sum(axis=1), _QUIET_AND_LOUD_PERCENTILES), 0)
    return float(np.sqrt(loud / (quiet + _LEAKAGE * loud + TINY)))


def _largest_swing(spectra: Array, frequencies_hz: Array, edges_hz: list[float]) -> float:
    """A muscle may show in one band only, or faintly in all of them together."""
    bands_hz = [*pairwise([*edges_hz, np.inf]), (edges_hz[0], np.inf)]
    in_bands = [(frequencies_hz >= low_hz) & (frequencies_hz < high_hz) for low_hz, high_hz in bands_hz]
    return max(_swing(spectra[:, in_band]) for in_band in in_bands)


def _swing(band: Array) -> float:
    """Each frequency counts alike, so that the chance is the same for noise of any colour."""
    frame_count, bin_count = band.shape
    if not bin_count:
        return 0.0
    amplitudes = np.sqrt((band / band.mean(axis=0)).mean(axis=1))
    chance = (_CHANCE_SWING + _CHANCE_SWING_PER_LOG * np.log(frame_count)) / np.sqrt(bin_count)
    return float(np.log(amplitudes.max() / amplitudes.min()) / max(chance, _MIN_CHANCE_SWING))
