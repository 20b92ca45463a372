"""How much a signal resembles the training data, judged causally. AngleModel weighs its committees by it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
from scipy.cluster.vq import kmeans, vq
from sklearn.cluster import kmeans_plusplus

from ..._utils.arrays import Array
from .averages import STEP_MS, Average

_SETTLING_S = 0.8  # descriptors are averaged this long before they are judged
_STATES = 16  # rest, holds and loads each get a state, so that a rare one is not taken for another person
_USUAL = 0.6  # the novelty of the training people's own trials


def typical_states(trials: Sequence[Array], subjects: Sequence[Hashable], seed: int) -> tuple[Array, Array]:
    """The matrix that whitens the training descriptors, and their typical values after it."""
    own = [
        np.vstack(
            [
                Average(_SETTLING_S)(rows)
                for rows, whose in zip(trials, subjects, strict=True)
                if whose == subject
            ]
        )
        for subject in dict.fromkeys(subjects)
    ]
    # Distances are counted in how much one person varies. The spread between people would hide a stranger.
    within = np.vstack([rows - rows.mean(axis=0) for rows in own])
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(within.T)))
    whiten = axes / np.sqrt(np.maximum(variances, 1e-9))
    white = np.vstack(own) @ whiten
    count = min(_STATES + _STATES // 2 * (len(own) - 1), len(white) // 2, 200)
    return whiten, kmeans(white, kmeans_plusplus(white, count, random_state=seed)[0])[0]


class Novelty:
    """The squared distance per descriptor to the nearest training state, averaged over the last 15 s.

    It is about 0.6 for the training people, 1.5 to 6 for another person, and 5 to 100 in another lab.
    """

    def __init__(self, whiten: Array, states: Array, *, format_1: bool = False) -> None:
        self.whiten, self.states, self.format_1, self.seen = whiten, states, format_1, 0
        self.settled, self.evidence = Average(_SETTLING_S), Average(15.0)
        self.evidence(np.full((15, 1), np.log(_USUAL)))  # the first, noisy windows must not decide alone

    def __call__(self, rows: Array) -> Array:
        columns = len(self.whiten)
        distance = vq(self.settled(rows[:, :columns]) @ self.whiten, self.states)[1] ** 2 / columns
        novelty = np.exp(self.evidence(np.log(distance + 0.1)[:, None]))[:, 0]
        seconds = (self.seen + np.arange(len(rows))) * STEP_MS / 1000
        self.seen += len(rows)
        # At the start, a signal that is far off need not wait for the average to say so.
        return novelty if self.format_1 else np.maximum(novelty, 0.4 * distance * np.exp(-seconds / 5))


def blind_to_gain(whiten: Array, states: Array) -> tuple[Array, Array]:
    """The same, without the direction in which a change of gain moves the descriptors."""
    gain = whiten[0] / np.linalg.norm(whiten[0])
    across = np.eye(gain.size) - np.outer(gain, gain)
    return whiten @ across, states @ across


class Agreement:
    """The running correlation of two estimates. Until the second has moved, it is taken to be `usual`."""

    def __init__(self, usual: float) -> None:
        self.usual, self.moments, self.seen = usual, Average(20.0), 0

    def __call__(self, a: Array, b: Array) -> Array:
        mean_a, mean_b, aa, bb, ab = self.moments(np.column_stack([a, b, a * a, b * b, a * b])).T
        spread_a, spread_b = (np.maximum(v, 1e-6) for v in (aa - mean_a**2, bb - mean_b**2))
        evidence_s = (self.seen + np.arange(a.size)) * STEP_MS / 1000 * np.minimum(spread_b, 1)
        self.seen += a.size
        found = (ab - mean_a * mean_b) / np.sqrt(spread_a * spread_b)
        return (found * evidence_s + 2 * self.usual) / (evidence_s + 2)
