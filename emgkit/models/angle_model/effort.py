"""The effort, from 0 to 1: Auto, the default feature of `estimate_angle`, made causal.

Where Auto takes its scale and its blend from the whole recording, the effort takes them from the past. Stored
models depend on every constant here. Those that give no other reason were found by trial.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from ..._utils.arrays import Array
from ..._utils.streams import StatefulFilter
from ...analysis.auto import band_weights
from ...features import AUTO_THRESHOLD
from ...filters import butterworth
from .averages import ROW_RATE_HZ, Average, RowTimer

_LEVEL_S = 0.2  # the level is the amplitude, averaged over about the default window of estimate_angle
_USUAL_LEVEL_S = 300.0  # the memory of the level's mean
_FORGETTING_S = 200.0  # the quietest and the loudest level so far fade by a factor of e in this time
_FILTER_SETTLING_S = 0.15  # until then the filters' output is too small, and must not count as rest

# The amplitude in effort, of which the threshold is a multiple.
_MULTIPLE_OF_USUAL = 2  # it is this multiple of the self-weighted mean level
_MIN_MULTIPLE_OF_REST = 6.5  # but at least this multiple of the quietest level
_OPENING_MULTIPLE_OF_REST = 35  # and this much more at first, if that level is like noise
_OPENING_S = 2  # that addition fades by a factor of e in this time
_NOISE_RATIOS = (0.15, 0.3)  # of the top band's level to the bottom one's: from like EMG to like noise

# A band's contrast is the running SD of its smoothed share.
_SHARE_SMOOTHING_S = 0.4
_CONTRAST_S = 30.0
_VARIANCE_FLOOR = 1e-5  # before anything has moved, this makes the contrasts equal

_ENVELOPE_PEAK_EFFORT = 0.75  # the effort at an envelope's peak
_MIN_ENVELOPE_SPAN = 5  # from rest to that peak, in multiples of the mean level

_GUIDE_CUTOFF_HZ = 0.42  # close to the 0.5 Hz of estimate_angle
_GUIDE_ORDER = 2  # as there


class BandEffort:
    """The effort of raw EMG, from rows with the log amplitude in each of Auto's bands."""

    def __init__(self, prior_weights: list[float]) -> None:
        self._prior_weights = np.array(prior_weights)
        self._time_of = RowTimer()
        self._level = Average(_LEVEL_S)
        self._quietest = _RunningMinimum()
        self._level_moments = _Moments(_USUAL_LEVEL_S)
        self._smooth_shares = Average(_SHARE_SMOOTHING_S)
        self._share_moments = _Moments(_CONTRAST_S)

    def __call__(self, log_amplitudes: Array) -> Array:
        amplitudes = np.exp(log_amplitudes)
        threshold = AUTO_THRESHOLD * self._amplitude_in_effort(amplitudes)

        # Auto counts the samples above the threshold. This is the share to expect, if they are Gaussian.
        shares = special.erfc(threshold / amplitudes / np.sqrt(2))

        mean, mean_square = self._share_moments(self._smooth_shares(shares))
        variance = np.maximum(mean_square - mean**2, 0)
        contrasts = np.sqrt(variance + _VARIANCE_FLOOR)
        weights = band_weights(contrasts, self._prior_weights)
        return (shares * weights).sum(axis=1)

    def _amplitude_in_effort(self, amplitudes: Array) -> Array:
        time_s = self._time_of(amplitudes)[:, None]
        level = self._level(amplitudes)
        rest = np.exp(self._quietest(np.log(level), time_s))

        # The mean level is weighted by the level itself, so that rest does not dilute it.
        mean, mean_square = self._level_moments(level)
        from_past_efforts = _MULTIPLE_OF_USUAL * mean_square / mean

        # Until an effort has been seen, it is taken to lie far above rest, if rest has the flat spectrum of noise.
        top_to_bottom = rest[:, -1] / rest[:, 0]
        like_noise = np.interp(top_to_bottom, _NOISE_RATIOS, [0, 1])[:, None]
        opening = _OPENING_MULTIPLE_OF_REST * like_noise * np.exp(-time_s / _OPENING_S)
        from_rest = rest * (_MIN_MULTIPLE_OF_REST + opening)

        return np.maximum(from_past_efforts, from_rest)


class EnvelopeEffort:
    """The effort of an envelope, from a column of log amplitudes: where it lies between rest and the peak so far."""

    def __init__(self) -> None:
        self._time_of = RowTimer()
        self._level = Average(_LEVEL_S)
        self._mean_level = Average(_USUAL_LEVEL_S)
        self._quietest = _RunningMinimum()
        self._negated_loudest = _RunningMinimum()

    def __call__(self, log_amplitudes: Array) -> Array:
        amplitudes = np.exp(log_amplitudes)
        time_s = self._time_of(amplitudes)[:, None]
        level = self._level(amplitudes)
        rest = np.exp(self._quietest(np.log(level), time_s))
        peak = np.exp(-self._negated_loudest(-np.log(level), time_s))

        span = np.maximum(peak - rest, _MIN_ENVELOPE_SPAN * self._mean_level(level))
        share_of_span = np.clip((amplitudes - rest) / span, 0, 1)
        return _ENVELOPE_PEAK_EFFORT * share_of_span[:, 0]


def guide_smoother() -> StatefulFilter:
    """The filter that turns the effort into the guide, but for its scale."""
    return StatefulFilter(butterworth(_GUIDE_ORDER, _GUIDE_CUTOFF_HZ, "lowpass", ROW_RATE_HZ))


class _RunningMinimum:
    """The lowest value so far in each column of logarithms. It creeps upwards, so that it can forget."""

    def __init__(self) -> None:
        self._lowest = np.array(np.inf)

    def __call__(self, logs: Array, time_s: Array) -> Array:
        creep = time_s / _FORGETTING_S
        settled = np.where(time_s >= _FILTER_SETTLING_S, logs, np.inf)
        lowest = np.minimum(self._lowest, np.minimum.accumulate(settled - creep))
        self._lowest = lowest[-1]
        return np.minimum(lowest + creep, logs)


class _Moments:
    """The running mean and mean square of each column."""

    def __init__(self, time_constant_s: float) -> None:
        self._average = Average(time_constant_s)

    def __call__(self, rows: Array) -> list[Array]:
        averages = self._average(np.hstack([rows, rows**2]))
        return np.split(averages, 2, axis=1)
