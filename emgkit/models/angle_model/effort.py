"""The default feature of `estimate_angle`, made causal: AngleModel's guide on an arm that it does not know.

Where that feature takes its scale and its blend from the whole recording, this takes them from the past.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from ..._utils.arrays import Array
from ..._utils.streams import StatefulFilter
from ...analysis.auto import band_weights
from ...features import AUTO_THRESHOLD
from ...filters import butterworth
from .averages import STEP_MS, Average

_FORGETTING_S = 200.0  # the quietest and the loudest level so far fade by a factor of e in this time


class _Lowest:
    """The running minimum of each column of logarithms, which creeps upwards so that it can forget."""

    def __init__(self, columns: int) -> None:
        self.state = np.full((1, columns), np.inf)

    def __call__(self, logs: Array, seconds: Array) -> Array:
        creep = seconds / _FORGETTING_S
        settled = np.where(seconds >= 0.15, logs, np.inf)  # the filters' first output is too small
        lowest = np.minimum.accumulate(np.vstack([self.state, settled - creep]))[1:]
        self.state = lowest[-1:]
        return np.minimum(lowest + creep, logs)


class Effort:
    """A row of log amplitudes per window in, one for each band; the effort, from 0 to 1, out.

    priors: the bands' weights at equal contrast; none for an envelope, which has one column.
    """

    def __init__(self, priors: list[float]) -> None:
        self.priors, self.seen = np.array(priors), 0
        self.brief, self.usual, self.slow, self.spread = (
            Average(0.2),
            Average(300.0),
            Average(0.4),
            Average(30.0),
        )
        self.quietest, self.loudest = _Lowest(max(len(priors), 1)), _Lowest(1)

    def __call__(self, logs: Array) -> Array:
        seconds = (self.seen + np.arange(len(logs)))[:, None] * STEP_MS / 1000
        self.seen += len(logs)
        amplitudes = np.exp(logs)
        level = self.brief(amplitudes)
        rest = np.exp(self.quietest(np.log(level), seconds))
        mean, square = np.split(self.usual(np.hstack([level, level**2])), 2, axis=1)
        if not self.priors.size:
            peak = np.exp(-self.loudest(-np.log(level), seconds))
            return 0.75 * np.clip((amplitudes - rest) / np.maximum(peak - rest, 5 * mean), 0, 1)[:, 0]
        # The amplitude in effort is the mean weighted by itself, so that rest does not dilute it. Until an effort
        # has been seen, it is taken to lie far above the quietest level, if that has the flat spectrum of noise.
        noise_like = np.interp(rest[:, -1] / rest[:, 0], [0.15, 0.3], [0, 1])[:, None]
        reference = np.maximum(2 * square / mean, rest * (6.5 + 35 * noise_like * np.exp(-seconds / 2)))
        shares = special.erfc(
            AUTO_THRESHOLD * reference / amplitudes / np.sqrt(2)
        )  # expected of Gaussian samples
        slow = self.slow(shares)
        mean, square = np.split(self.spread(np.hstack([slow, slow**2])), 2, axis=1)
        contrasts = np.sqrt(np.maximum(square - mean**2, 0) + 1e-5)
        return (shares * band_weights(contrasts, self.priors)).sum(axis=1)


class Guide:
    """The effort, smoothed about as `estimate_angle` smooths it."""

    def __init__(self) -> None:
        self.smooth = StatefulFilter(butterworth(2, 0.42, "lowpass", 1000 / STEP_MS))

    def __call__(self, effort: Array) -> Array:
        return self.smooth(effort)
