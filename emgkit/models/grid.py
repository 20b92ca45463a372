"""The candidates that `tune` tries, and how all of them are scored on a recording at little cost."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from .._utils.arrays import Array
from .._utils.lists import positions_by_key, without_repeats
from ..analysis.scores import score_rows
from ..errors import EmgError, check_number
from ..features import look_up_all
from ..recording import Recording
from ..settings import Settings, as_settings, check_threshold, cutoff_limit_hz, step_ms_for
from .cache import CachedRecording, Choice

TUNING_METRICS = ("rmse", "pcc")


@dataclass(frozen=True)
class Grid:
    """A candidate is one of the `timings` with one of the `choices`. They are numbered timing by timing.

    Attributes
    ----------
    timings : list of Settings
        One for each window and cutoff, with the options that are not searched. Their feature is not used.
    choices : list of (FeatureInfo, threshold)
        Each feature, with each threshold if it takes one.
    """

    timings: list[Settings]
    choices: list[Choice]

    def candidate(self, number: int) -> Settings:
        timing, choice = divmod(number, len(self.choices))
        feature, threshold = self.choices[choice]
        return replace(self.timings[timing], feature=feature.name, threshold=threshold)


def make_grid(
    features: str | Iterable[str],
    windows_ms: Iterable[float],
    thresholds: Iterable[float | str],
    cutoffs_hz: Iterable[float],
    overlap: float,
    fixed: Mapping[str, Any],
) -> Grid:
    """Check these arguments of `tune`, and combine them."""
    checked_thresholds = [check_threshold(threshold) for threshold in _distinct("thresholds", thresholds)]
    choices: list[Choice] = []
    for feature in look_up_all(features):
        if feature.default_threshold is None:
            choices.append((feature, None))
        else:
            choices += [(feature, threshold) for threshold in checked_thresholds]

    settings = as_settings(fixed)
    overlap = check_number("overlap", overlap, below=1)
    windows_ms = [check_number("windows_ms", each, above=0) for each in _distinct("windows_ms", windows_ms)]
    timings = []
    for window_ms, cutoff_hz in product(windows_ms, _distinct("cutoffs_hz", cutoffs_hz)):
        step_ms = step_ms_for(window_ms, overlap)
        timings.append(replace(settings, window_ms=window_ms, step_ms=step_ms, cutoff_hz=cutoff_hz))
    return Grid(timings, choices)


def score_grid(rec: Recording, grid: Grid) -> Array:
    """A row for each candidate, and a column for each metric; NaN where a candidate does not work.

    The signal is conditioned once, each window's features are made once, and each smoother runs once, over all
    the features together.
    """
    assert rec.angle is not None
    cached = CachedRecording(rec, grid.timings[0])
    for feature, threshold in grid.choices:
        # This raises for a threshold in the wrong unit, which is the user's mistake and not a poor candidate.
        cached.absolute_threshold(feature, threshold)

    scores = np.full((len(grid.timings), len(grid.choices), len(TUNING_METRICS)), np.nan)
    for positions in positions_by_key(timing.window_ms for timing in grid.timings).values():
        first = grid.timings[positions[0]]
        try:
            measured = rec.angle[cached.window_ends(first)]
        except EmgError:  # this window does not fit the recording
            continue
        feature_rows = cached.feature_rows(grid.choices, first)

        for position in positions:
            timing = grid.timings[position]
            if timing.cutoff_hz < cutoff_limit_hz(timing, rec.fs):
                angle_rows = cached.angle_rows(feature_rows, grid.choices, timing)
                by_metric = score_rows(measured, angle_rows)
                scores[position] = np.column_stack([by_metric[metric] for metric in TUNING_METRICS])
    return scores.reshape(-1, len(TUNING_METRICS))


def _distinct(name: str, values: Any) -> list[Any]:
    """One value or several, as a list without repeats."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    distinct = without_repeats(values)
    if not distinct:
        raise EmgError(f"{name} is empty; give at least one value.")
    return distinct
