"""How far a signal is from the training data, judged causally. The constants were found by trial.

Training keeps some typical states of the descriptors. A signal's *novelty* is its distance from the nearest one.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.cluster.vq import kmeans, vq
from sklearn.cluster import kmeans_plusplus

from ..._utils.arrays import Array
from ..._utils.lists import without_repeats
from .averages import Average, RowTimer
from .descriptors import AMPLITUDE, EFFORT
from .examples import Trial

_SMOOTHING_S = 0.8  # descriptors are averaged this long before they are judged
_MIN_DESCRIPTOR_VARIANCE = 1e-9  # keeps the whitening finite

# Rest, holds and loads each get a state, so that a rare one is not taken for another person.
_STATES_FOR_ONE_PERSON = 16
_STATES_PER_FURTHER_PERSON = 8
_MAX_STATES = 200
_MIN_ROWS_PER_STATE = 2

_NOVELTY_MEMORY_S = 15.0
_DISTANCE_FLOOR = 0.1  # keeps the logarithm finite
_USUAL_NOVELTY = 0.6  # that of the training people's own trials
# The average starts with these, so that the first, noisy windows do not decide alone.
_USUAL_ROWS_AT_START = 15
_OPENING_SHARE = 0.4  # at the start, the novelty is at least this share of the present distance
_OPENING_S = 5  # that share fades by a factor of e in this time

_AGREEMENT_MEMORY_S = 20.0
_USUAL_AGREEMENT_WEIGHT_S = 2  # the agreement in training counts as much as this much movement
_MIN_ESTIMATE_VARIANCE = 1e-6  # keeps the correlation finite


def typical_states(trials: Sequence[Trial], seed: int) -> tuple[Array, Array]:
    """The matrix that whitens the training descriptors, the effort aside; and their typical values after it.

    Whitened descriptors are uncorrelated and have an SD of 1, so that every direction counts equally.
    """
    people = []
    for subject in without_repeats(trial.subject for trial in trials):
        own_trials = [trial for trial in trials if trial.subject == subject]
        smoothed = [Average(_SMOOTHING_S)(trial.rows[:, :EFFORT]) for trial in own_trials]
        people.append(np.vstack(smoothed))

    # Distances are counted in how much one person varies. The spread between people would hide a stranger.
    deviations = np.vstack([rows - rows.mean(axis=0) for rows in people])
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(deviations.T)))
    whiten = axes / np.sqrt(np.maximum(variances, _MIN_DESCRIPTOR_VARIANCE))
    whitened = np.vstack(people) @ whiten

    wanted = _STATES_FOR_ONE_PERSON + _STATES_PER_FURTHER_PERSON * (len(people) - 1)
    count = min(wanted, len(whitened) // _MIN_ROWS_PER_STATE, _MAX_STATES)
    first_guess, _ = kmeans_plusplus(whitened, count, random_state=seed)
    states, _ = kmeans(whitened, first_guess)
    return whiten, states


def blind_to_gain(whiten: Array, states: Array) -> tuple[Array, Array]:
    """The result of `typical_states`, without the direction in which a change of gain moves the descriptors."""
    gain_direction = whiten[AMPLITUDE] / np.linalg.norm(whiten[AMPLITUDE])
    projection = np.eye(gain_direction.size) - np.outer(gain_direction, gain_direction)
    return whiten @ projection, states @ projection


class Novelty:
    """The squared distance per descriptor to the nearest typical state, as a geometric mean over the last 15 s.

    It is about 0.6 for the training people, 1.5 to 6 for another person, and 5 to 100 in another lab.
    """

    def __init__(self, whiten: Array, states: Array, *, format_1: bool = False) -> None:
        self._whiten = whiten
        self._states = states
        self._format_1 = format_1
        self._time_of = RowTimer()
        self._smooth = Average(_SMOOTHING_S)
        self._average = Average(_NOVELTY_MEMORY_S)
        self._average(np.full((_USUAL_ROWS_AT_START, 1), np.log(_USUAL_NOVELTY)))

    def __call__(self, rows: Array) -> Array:
        descriptor_count = len(self._whiten)
        whitened = self._smooth(rows[:, :descriptor_count]) @ self._whiten
        _, to_nearest_state = vq(whitened, self._states)
        distance = to_nearest_state**2 / descriptor_count

        log_distance = np.log(distance + _DISTANCE_FLOOR)
        novelty = np.exp(self._average(log_distance[:, None]))[:, 0]
        if self._format_1:
            return novelty

        # At the start, a signal that is far off need not wait for the average to say so.
        opening = _OPENING_SHARE * distance * np.exp(-self._time_of(rows) / _OPENING_S)
        return np.maximum(novelty, opening)


class Agreement:
    """The running correlation of two estimates. Until the second has moved, it is taken to be `usual`."""

    def __init__(self, usual: float) -> None:
        self._usual = usual
        self._time_of = RowTimer()
        self._average = Average(_AGREEMENT_MEMORY_S)

    def __call__(self, a: Array, b: Array) -> Array:
        means = self._average(np.column_stack([a, b, a * a, b * b, a * b]))
        mean_a, mean_b, mean_aa, mean_bb, mean_ab = means.T
        variance_a = np.maximum(mean_aa - mean_a**2, _MIN_ESTIMATE_VARIANCE)
        variance_b = np.maximum(mean_bb - mean_b**2, _MIN_ESTIMATE_VARIANCE)
        correlation = (mean_ab - mean_a * mean_b) / np.sqrt(variance_a * variance_b)

        # The estimates are standardised angles, so at a variance of 1 the arm moves as much as in training.
        movement_s = self._time_of(a) * np.minimum(variance_b, 1)
        weighted_sum = correlation * movement_s + _USUAL_AGREEMENT_WEIGHT_S * self._usual
        return weighted_sum / (movement_s + _USUAL_AGREEMENT_WEIGHT_S)
