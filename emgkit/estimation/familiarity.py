"""How much a signal resembles the training data, judged causally. AngleModel weighs its committees by it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.cluster.vq import kmeans, vq
from sklearn.cluster import kmeans_plusplus

from ..recording import Array
from .frontend import Average

_SETTLING_S = 0.8  # descriptors are averaged this long before they are judged
_STATES = 16  # rest, holds and loads each get a state, so that a rare one is not taken for another person
_FAMILIAR, _DOUBTFUL, _FOREIGN = (
    0.6,
    1.4,
    2.8,
)  # squared distances per descriptor, as `Familiarity` finds them


def typical_states(trials: Sequence[Array], seed: int) -> tuple[Array, Array]:
    """The matrix that whitens the training descriptors, and their typical values after it."""
    settled = np.vstack([Average(_SETTLING_S)(rows) for rows in trials])
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(settled.T)))
    whiten = axes / np.sqrt(np.maximum(variances, 1e-9))
    white = settled @ whiten
    return whiten, kmeans(white, kmeans_plusplus(white, _STATES, random_state=seed)[0])[0]


class Familiarity:
    """1 while the signal stays near the training data's states, falling to 0 as it keeps away from them all."""

    def __init__(self, whiten: Array, states: Array) -> None:
        self.whiten, self.states = whiten, states
        self.settled, self.evidence = Average(_SETTLING_S), Average(15.0)
        self.evidence(np.full((15, 1), np.log(_FAMILIAR)))  # the first, noisy windows must not decide alone

    def __call__(self, rows: Array) -> Array:
        distance = vq(self.settled(rows) @ self.whiten, self.states)[1] ** 2 / rows.shape[1]
        novelty = np.exp(self.evidence(np.log(distance + 0.1)[:, None]))[:, 0]
        return np.interp(novelty, [_DOUBTFUL, _FOREIGN], [1.0, 0.0])
