"""Continuing mains hum beyond a signal's ends and across its gaps, so that a notch has nothing to ring with.

A notch takes about ten periods of the mains to learn the hum. Where hum starts or stops abruptly, it lets the hum
through meanwhile, and that looks like a burst. Hum is a sum of steady sine waves, so it can be fitted and continued.

Here `lines` are the notched frequencies in cycles per sample, and the first is the mains' own. The constants that
give no other reason were found by trial, on made-up signals.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage, optimize

from .arrays import TINY, Array, Indices, find_runs

# These are in periods of the mains.
_SETTLING_PERIODS = 100  # by then a notch has settled to a ten-thousandth
_OPENING_PERIODS = 25  # the fit at a signal's end takes so many: half a second at 50 Hz
_GAP_PERIODS = 5  # the fit before a gap needs fewer, since it is continued for only a few
_MIN_PERIODS = 3  # in fewer, anything looks like hum
_LOUDNESS_PERIODS = 3  # the muscle's activity is measured over so many

_MAX_POINTS_PER_PERIOD = 80  # twice what the highest harmonic needs. It bounds the work at high rates
_MIN_HUM_POWER = 0.2  # as a share of the rest of the signal. Weaker hum makes no ringing that shows
_MAX_DETUNING = 0.01  # the mains stays within 1% of its frequency
_DETUNING_TOLERANCE = 1e-6
_TUNING_ROUNDS = 2
_MIN_LOUDNESS_SHARE = 1e-6  # of the highest power, so that a silent stretch gets no infinite weight
_MIN_SINGULAR_VALUE = 1e-3  # gaps can leave a wave all but unseen, and its fit would then be huge


def hum_before(x: Array, lines: Array) -> Array:
    """Samples that lead up to `x`, with the hum that it opens with. There are none if it opens without hum."""
    period = 1 / lines[0]
    opening = x[: round(_OPENING_PERIODS * period)]
    if opening.size < _MIN_PERIODS * period:
        return np.empty(0)
    times = np.arange(0, opening.size, _stride(period))
    values = opening[times] - opening[0]

    # A burst would spoil the fit, so each sample counts less the louder the muscle is around it.
    _, remainder = _fit(times, values, lines, np.ones(times.size))
    weights = _quietness(times, remainder, period)
    amplitudes, remainder = _fit(times, values, lines, weights)
    hum = _waves(times, lines) @ amplitudes
    if not np.sum((weights * hum) ** 2) > _MIN_HUM_POWER * np.sum((weights * remainder) ** 2):
        return np.empty(0)

    for _ in range(_TUNING_ROUNDS):
        weights = _quietness(times, remainder, period)
        tuned_lines = _tune(times, values, lines, weights)
        amplitudes, remainder = _fit(times, values, tuned_lines, weights)

    times_before = np.arange(-round(_SETTLING_PERIODS * period), 1)
    continued = _waves(times_before, tuned_lines) @ amplitudes
    return x[0] + continued[:-1] - continued[-1]


def fill_with_hum(x: Array, lines: Array) -> Array:
    """Fill each gap with the last value before it, and the hum's course since. `x` opens with a known sample."""
    period = 1 / lines[0]
    length = round(_GAP_PERIODS * period)
    filled = x.copy()
    for start, stop in find_runs(np.isnan(x)):
        first = max(start - length, 0)
        times = first + np.flatnonzero(~np.isnan(filled[first : first + length]))
        filled[start:stop] = filled[start - 1]
        if times.size >= _MIN_PERIODS * period:
            times = times[:: _stride(period)]
            amplitudes, _ = _fit(times, filled[times] - filled[start - 1], lines, np.ones(times.size))
            continued = _waves(np.arange(start - 1, stop), lines) @ amplitudes
            filled[start:stop] += continued[1:] - continued[0]
    return filled


def _stride(period: float) -> int:
    """A fit takes every so many samples."""
    return int(period // _MAX_POINTS_PER_PERIOD) + 1


def _waves(times: Indices, lines: Array) -> Array:
    """A row for each time, with a cosine and a sine for each line."""
    phases = 2 * np.pi * np.outer(times, lines)
    return np.hstack([np.cos(phases), np.sin(phases)])


def _fit(times: Indices, values: Array, lines: Array, weights: Array) -> tuple[Array, Array]:
    """The amplitudes of the waves, by weighted least squares, and what neither they nor a drift explain."""
    ramp = (times - times.mean()) / np.ptp(times)
    terms = np.column_stack([np.ones(times.size), ramp, _waves(times, lines)])
    factors, *_ = np.linalg.lstsq(terms * weights[:, None], values * weights, rcond=_MIN_SINGULAR_VALUE)
    amplitudes = np.asarray(factors[2:], float)  # the first two are the drift's level and slope
    return amplitudes, values - terms @ factors


def _quietness(times: Indices, remainder: Array, period: float) -> Array:
    """A weight for each sample: the inverse of the amplitude that the fit leaves around it."""
    width = round(_LOUDNESS_PERIODS * period / (times[1] - times[0]))
    power = ndimage.uniform_filter1d(remainder**2, width)
    return 1 / np.sqrt(np.maximum(power / (power.max() + TINY), _MIN_LOUDNESS_SHARE))


def _tune(times: Indices, values: Array, lines: Array, weights: Array) -> Array:
    """The lines at the frequency that the mains really has, which is never quite 50 or 60 Hz."""

    def misfit(detuning: float) -> float:
        _, remainder = _fit(times, values, lines * (1 + detuning), weights)
        return float(np.sum((weights * remainder) ** 2))

    bounds = (-_MAX_DETUNING, _MAX_DETUNING)
    best = optimize.minimize_scalar(misfit, bounds=bounds, options={"xatol": _DETUNING_TOLERANCE})
    return lines * (1 + best.x)
