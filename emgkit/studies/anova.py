"""The ANOVAs of study 1. Each result is NaN where there are too few scores for it."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats

from .._utils.arrays import Array


def one_way(table: pd.DataFrame, column: str, by: str) -> tuple[float, float]:
    """F and p, for the scores in `column`, between the groups of rows that share a value of `by`."""
    groups = [rows[column] for _, rows in table.dropna(subset=column).groupby(by)]
    score_count = sum(len(group) for group in groups)
    if len(groups) < 2 or score_count <= len(groups):
        return np.nan, np.nan
    f, p = stats.f_oneway(*groups)
    return f, p


def repeated_measures(scores: Array) -> tuple[float, float, float]:
    """F, p, and p after Greenhouse and Geisser's correction. SciPy lacks this test.

    `scores` has a row per subject and a column per condition. Subjects who lack a condition are left out.
    """
    scores = scores[~np.isnan(scores).any(axis=1)]
    subject_count, condition_count = scores.shape
    if subject_count < 2 or condition_count < 2:
        return np.nan, np.nan, np.nan

    centred = scores - scores.mean(axis=1, keepdims=True)  # each person against their own mean
    effects = centred.mean(axis=0)
    scatter = (centred - effects).T @ (centred - effects)
    error_sum_of_squares = np.trace(scatter)
    if not error_sum_of_squares > 0:
        return np.nan, np.nan, np.nan

    f = subject_count * (subject_count - 1) * (effects**2).sum() / error_sum_of_squares
    effect_freedom = condition_count - 1
    error_freedom = effect_freedom * (subject_count - 1)
    p = stats.f.sf(f, effect_freedom, error_freedom)

    # The correction lowers the degrees of freedom where the conditions' differences vary unequally.
    epsilon = error_sum_of_squares**2 / (effect_freedom * (scatter**2).sum())
    corrected_p = stats.f.sf(f, epsilon * effect_freedom, epsilon * error_freedom)
    return float(f), float(p), float(corrected_p)
