"""Mains hum: finding its lines in the spectrum, and taking them out after the fact.

The constants that give no other reason were found by trial, on real and simulated recordings.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import signal

from .._utils.arrays import TINY, Array, count_known, find_runs, first_samples
from .._utils.gaps import fill_gaps
from .._utils.reuse import once_per_signal
from ..filters import HIGHPASS_HZ, conditioning_filter, mains_lines

MAINS_HZ = (50, 60)
_MAX_SEARCHED_SAMPLES = 2_000_000  # enough for a smooth spectrum at any rate
_MIN_SEARCHED_S = 2  # two of the spectrum's segments, which last a second
_EDGE_MARGIN_HZ = 5  # a line nearer than this to half the sampling rate has too few neighbours above it

# Distances from a line's frequency: the bins that belong to it, and those whose median is its floor.
_LINE_HALF_WIDTH_HZ = 1.6
_NEAREST_NEIGHBOUR_HZ = 2.5
_FURTHEST_NEIGHBOUR_HZ = 9

# A line must be 2 + 9 / √seconds times as high as its floor, since a short recording's spectrum is rough.
_MIN_HEIGHT = 2
_ROUGHNESS_AT_1_S = 9
# Of so many harmonics, one may pass by chance. So without the mains' own line, one must be this much higher.
_MIN_MARGIN_OF_HARMONICS = 2.5
_LOWEST_FLOOR = 1e-12  # of the whole power, so that rounding errors beside a pure tone make no margin

_MIN_SHARE = 0.02  # of the power above 20 Hz, in all the lines together
_MIN_LINE_SHARE = _MIN_SHARE / 10
_RINGING_S = 2.0  # by then a notch has settled to a ten-thousandth


@dataclass(frozen=True)
class Hum:
    mains_hz: int
    lines_hz: list[int]
    share: float  # of the power above 20 Hz

    @property
    def harmonics(self) -> bool:
        return self.lines_hz != [self.mains_hz]


class _Line(NamedTuple):
    share: float  # of the power above 20 Hz
    margin: float  # its height, in multiples of the height that it needs


@once_per_signal
def find_hum(x: Array, fs: float) -> Hum | None:
    """The lines at 50 or at 60 Hz and its multiples, whichever hold more power."""
    x = first_samples(x, _MAX_SEARCHED_SAMPLES)
    seconds = count_known(x) / fs
    usable_fs = fs - 2 * _EDGE_MARGIN_HZ
    if seconds < _MIN_SEARCHED_S or usable_fs <= 2 * min(MAINS_HZ):
        return None

    segment = round(fs)
    frequencies_hz, _, power = signal.spectrogram(fill_gaps(x), fs, "hann", segment, segment // 2)
    total_power = max(power.mean(axis=1)[frequencies_hz >= HIGHPASS_HZ].sum(), TINY)
    min_height = _MIN_HEIGHT + _ROUGHNESS_AT_1_S / np.sqrt(seconds)

    candidates = []
    for mains_hz in MAINS_HZ:
        lines = {}
        for line_hz in mains_lines(mains_hz, usable_fs):
            if line := _measure_line(np.abs(frequencies_hz - line_hz), power, total_power, min_height):
                lines[round(line_hz)] = line
        share = sum(line.share for line in lines.values())
        has_clear_line = any(line.margin >= _MIN_MARGIN_OF_HARMONICS for line in lines.values())
        if share > _MIN_SHARE and (mains_hz in lines or has_clear_line):
            candidates.append(Hum(mains_hz, list(lines), share))
    return max(candidates, key=lambda hum: hum.share, default=None)


def _measure_line(distances_hz: Array, power: Array, total_power: float, min_height: float) -> _Line | None:
    """The line at distance 0, if there is one. `power` has a row for each frequency, and a column for each second."""
    nearby = slice(*find_runs(distances_hz < _FURTHEST_NEIGHBOUR_HZ)[0])
    in_line = distances_hz[nearby] <= _LINE_HALF_WIDTH_HZ
    neighbours = distances_hz[nearby] > _NEAREST_NEIGHBOUR_HZ

    # Bursts make up most of the mean spectrum, so a few of them can leave it rough. The median is the spectrum
    # of a typical second, in which steady hum stands out even if it is small beside the bursts.
    mean_spectrum = power[nearby].mean(axis=1)
    median_spectrum = np.median(power[nearby], axis=1)
    for spectrum, needed_height in ((mean_spectrum, min_height), (median_spectrum, 2 * min_height)):
        floor = np.median(spectrum[neighbours]) + TINY
        peak = spectrum[in_line].max()
        share = (spectrum[in_line] - floor).sum() / total_power
        if peak > needed_height * floor and share > _MIN_LINE_SHARE:
            return _Line(float(share), peak / needed_height / (floor + _LOWEST_FLOOR * total_power))
    return None


def remove_hum(x: Array, fs: float, mains_hz: float, harmonics: bool) -> Array:
    """`x`, which has no gaps, through the notches, without the ringing with which they start.

    That ringing would look like a burst. So the first seconds come from a second pass, run backwards.
    """
    sos = conditioning_filter(fs, None, None, mains_hz, notch_harmonics=harmonics)

    def notch(samples: Array) -> Array:
        return signal.sosfilt(sos, samples - samples[0]) + samples[0]

    notched = notch(x)
    opening = x[: round(2 * _RINGING_S * fs)]
    notched_backwards = notch(opening[::-1])[::-1]
    ringing = slice(opening.size // 2)
    notched[ringing] = notched_backwards[ringing]
    return notched
