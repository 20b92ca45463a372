"""The repeated-measures ANOVA, which SciPy lacks."""

from __future__ import annotations

import numpy as np
from scipy import stats

from .._utils.arrays import Array


def repeated_measures(scores: Array) -> list[float]:
    """F, p, and p after Greenhouse and Geisser's correction, for a row per subject and a column per condition.

    Subjects who lack a condition are left out. All three are NaN unless two subjects and two conditions remain.
    """
    scores = scores[~np.isnan(scores).any(axis=1)]
    subjects, conditions = scores.shape
    if min(subjects, conditions) < 2:
        return [np.nan] * 3
    own = scores - scores.mean(axis=1, keepdims=True)  # each person against their own mean
    effect = own.mean(axis=0)
    scatter = (own - effect).T @ (own - effect)
    if not (error := np.trace(scatter)) > 0:
        return [np.nan] * 3
    f = subjects * (subjects - 1) * (effect**2).sum() / error
    freedom = np.array([conditions - 1, (conditions - 1) * (subjects - 1)])
    sphericity = error**2 / ((conditions - 1) * (scatter**2).sum())
    return [float(f), float(stats.f.sf(f, *freedom)), float(stats.f.sf(f, *sphericity * freedom))]
