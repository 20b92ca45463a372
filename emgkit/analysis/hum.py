"""Mains hum: finding its lines in the spectrum, and taking them out after the fact."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import signal

from .._utils.arrays import Array, first_samples
from .._utils.gaps import fill_gaps
from .._utils.reuse import once_per_signal
from ..filters import conditioning_filter, mains_lines

_MOST_SAMPLES = 2_000_000  # enough for a smooth spectrum at any rate
_LEAST_SHARE = 0.02  # of the power above 20 Hz, in all the lines together
_RINGING_S = 2.0  # by then a notch has settled to a ten-thousandth


@dataclass(frozen=True)
class Hum:
    mains_hz: int
    lines_hz: list[int]
    share: float  # of the power above 20 Hz

    @property
    def harmonics(self) -> bool:
        return self.lines_hz != [self.mains_hz]


@once_per_signal
def find_hum(x: Array, fs: float) -> Hum | None:
    """The lines at 50 or at 60 Hz and its multiples, whichever hold more power."""
    x = first_samples(x, _MOST_SAMPLES)
    seconds = np.count_nonzero(~np.isnan(x)) / fs
    if seconds < 2 or fs <= 110:
        return None
    frequency, _, power = signal.spectrogram(fill_gaps(x), fs, "hann", round(fs), round(fs) // 2)
    density = power.mean(axis=1)
    total = max(density[frequency >= 20].sum(), np.finfo(float).tiny)
    # Bursts make up most of the mean spectrum, so a few of them can leave it rough. The median is the
    # spectrum of a typical second, in which steady hum stands out even if it is small beside the bursts.
    typical = np.median(power, axis=1)
    tall = 2 + 9 / np.sqrt(seconds)  # a short recording's spectrum is rough, and needs a taller peak
    candidates = []
    for mains in (50, 60):
        shares, tallest = {}, 0.0
        for hz in mains_lines(mains, fs - 10):
            away = np.abs(frequency - hz)
            line, around = away <= 1.6, (away > 2.5) & (away < 9)
            for spectrum, needed in ((density, tall), (typical, 2 * tall)):
                floor = np.median(spectrum[around]) + np.finfo(float).tiny
                share = (spectrum[line] - floor).sum() / total
                if spectrum[line].max() > needed * floor and share > _LEAST_SHARE / 10:
                    shares[round(hz)] = float(share)
                    tallest = max(tallest, spectrum[line].max() / needed / (floor + 1e-12 * total))
                    break
        if mains not in shares and tallest < 2.5:
            continue  # with so many harmonics to look at, one of them may stand out by chance
        candidates.append(Hum(mains, list(shares), sum(shares.values())))
    return max((hum for hum in candidates if hum.share > _LEAST_SHARE), key=lambda h: h.share, default=None)


def remove_hum(x: Array, fs: float, mains_hz: float, harmonics: bool) -> Array:
    """`x`, which has no gaps, through the notches, without the ringing with which they start.

    That ringing would look like a burst. So the first seconds come from a second pass, run backwards.
    """
    sos = conditioning_filter(fs, None, None, mains_hz, notch_harmonics=harmonics)
    y, head = signal.sosfilt(sos, x - x[0]) + x[0], x[: round(2 * _RINGING_S * fs)]
    y[: head.size // 2] = (signal.sosfilt(sos, head[::-1] - head[-1]) + head[-1])[::-1][: head.size // 2]
    return y
