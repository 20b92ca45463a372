"""The exercises of notebooks 06 and 07: tuning, and live signals."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

import emgkit as ek

from ..._utils.arrays import Array
from ...models.tuning import candidate_row
from ...settings import Settings, as_settings
from ..answers import RIGHT, Exercise, FunctionExercise, Results
from .common import FIVE_SAMPLES, TEN_SAMPLES, low_pass

# The task of "quick-and-close", as its notebook sets it.
_MAX_DELAY_MS = 400
_MAX_RMSE_DEG = 30


def _quick_and_close_hint(answer: Any) -> str | None:
    """The answer is settings with a short delay and a small error: a dict, or a row of the table from `tune`."""
    required = ("feature", "window_ms", "cutoff_hz")
    if not hasattr(answer, "keys") or any(name not in answer for name in required):
        return "The answer is a dict of feature, window_ms, cutoff_hz and, for a count, threshold."

    options = _options_in(answer)
    try:
        practice = ek.simulate(period_s=6, seed=1)  # the notebook's recording
        row = candidate_row([practice], as_settings(options))
    except ek.EmgError as error:
        return f"These settings cannot be used: {error}"

    is_quick = row["delay_ms"] < _MAX_DELAY_MS  # False for a zero-phase filter, whose delay is NaN
    is_close = row["rmse"] < _MAX_RMSE_DEG
    if not is_quick:
        return (
            f"The delay is {_MAX_DELAY_MS} ms or more. "
            "Raise the cutoff or shorten the window, and keep the filter causal."
        )
    if not is_close:
        return f"It is quick enough, but the RMSE is {row['rmse']:.0f}°. Try another feature or threshold."
    return None


def _options_in(answer: Any) -> dict[str, Any]:
    """The entries that are settings. A row from `tune` also holds its scores, and NaN for no threshold."""
    setting_names = vars(Settings())
    options = {}
    for name, value in dict(answer).items():
        if name in setting_names and value == value:  # only NaN is unequal to itself
            options[name] = value
    return options


def _causal_average(x: Array, n: int) -> Results:
    series = pd.Series(x)
    weights = np.ones(n) / n
    centred = np.convolve(x, weights, "same")
    after_zeros = np.convolve(x, weights)[: len(x)]
    shortened = np.convolve(x, weights, "valid")
    return {
        RIGHT: series.rolling(n, min_periods=1).mean(),
        "This average is centred, so it uses later values. Look only backwards.": centred,
        "At the start there are fewer than n values. Divide by how many there are.": after_zeros,
        "The first outputs are missing. Average as many values as there are.": shortened,
        "The first outputs are NaN. Average as many values as there are.": series.rolling(n).mean(),
        "That averages n + 1 values. x[i] is one of the n.": series.rolling(n + 1, min_periods=1).mean(),
    }


def _chunk_filter(chunk: Array, previous: float, alpha: float) -> Results:
    smoothed = previous + low_pass(chunk - previous, alpha)
    return {
        RIGHT: smoothed,
        "The filter starts from zero. Start it from `previous`.": low_pass(chunk, alpha),
        "Return every output, not only the last.": smoothed[-1],
        "Update the running value after each sample.": previous + alpha * (chunk - previous),
    }


EXERCISES: dict[str, Exercise] = {
    "quick-and-close": _quick_and_close_hint,
    "causal-average": FunctionExercise(_causal_average, cases=[(FIVE_SAMPLES, 2), (TEN_SAMPLES, 4)]),
    "chunk-filter": FunctionExercise(
        _chunk_filter, cases=[([4.0, 4, 4], 8.0, 0.5), (FIVE_SAMPLES, 3.0, 0.2)]
    ),
}
