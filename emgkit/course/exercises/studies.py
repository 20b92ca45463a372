"""The exercises of notebooks 01 to 04, which repeat the four studies."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ..._utils.arrays import Array
from ..answers import ALSO_RIGHT, RIGHT, AnswerError, Exercise, FunctionExercise, Results, call_answer
from .common import TEN_SAMPLES

_TRAINING_PERCENT = 70  # of the windows, as in study 2


def _stretch(x: Array, low: float, high: float) -> Results:
    zero_to_one = (x - x.min()) / (x.max() - x.min())
    return {
        RIGHT: low + (high - low) * zero_to_one,
        "The smallest value must become `low`, which is not always 0.": high * zero_to_one,
        "Add `low` at the end.": (high - low) * zero_to_one,
        "Multiply by the range, high - low, not by high.": low + high * zero_to_one,
        "Subtract the smallest value first.": low + (high - low) * x / x.max(),
    }


def _delay_line(values: Array, delays: int) -> Results:
    oldest_first = sliding_window_view(values, delays + 1)
    newest_first = np.fliplr(oldest_first)
    one_too_few = np.fliplr(sliding_window_view(values, delays))
    return {
        RIGHT: newest_first,
        "Put the newest value first in each row.": oldest_first,
        "A row holds the present value as well as the delayed ones.": one_too_few,
        "Each moment should be a row, not a column.": newest_first.T,
    }


def _split_hint(split: Any) -> str | None:
    """The answer is a function that returns the first windows for training, and those after a gap for testing."""
    try:
        return _split_case_hint(split, count=100, gap=6) or _split_case_hint(split, count=40, gap=2)
    except AnswerError as error:
        return str(error)


def _split_case_hint(split: Any, count: int, gap: int) -> str | None:
    parts = _call_split(split, count, gap)
    try:
        train, test = (_window_numbers(part, count) for part in parts)
    except (TypeError, ValueError, IndexError):
        return f"Return two lists, training and test, of window numbers from 0 to {count - 1}."

    cut = count * _TRAINING_PERCENT // 100
    if set(train) & set(test):
        return "Some windows are both trained and tested on."
    if train != sorted(train):
        return "Keep the windows in their order. Shuffling puts near copies on both sides."
    if train != list(range(cut)):
        return f"Of {count} windows, train on the first {cut}: numbers 0 to {cut - 1}."
    if test and test[0] == cut:
        return "The test windows start straight after the training. Skip `gap` windows first."
    if test != list(range(cut + gap, count)):
        return f"With {count} windows and a gap of {gap}, test on {cut + gap} to {count - 1}."
    return None


def _call_split(split: Any, count: int, gap: int) -> Any:
    """The student may have taken the first argument for the windows themselves, so that is tried too."""
    try:
        return call_answer(split, [count, gap])
    except AnswerError as first_error:
        with suppress(AnswerError):
            return call_answer(split, [np.arange(count), gap])
        raise first_error


def _window_numbers(part: Any, count: int) -> list[float]:
    """The windows that a slice, a mask or a sequence of numbers stands for."""
    windows = np.arange(count)
    if isinstance(part, slice):
        return windows[part].tolist()

    entries = list(part)
    if np.asarray(entries).dtype == bool:
        return windows[entries].tolist()
    return [round(float(number), ndigits=6) for number in entries]  # 0.7 * count may not be exactly whole


def _nearest(points: Array, labels: Array, query: Array) -> Results:
    differences = points - query
    squared_distances = (differences**2).sum(axis=1)
    nearest_row = squared_distances.argmin()
    return {
        RIGHT: labels[nearest_row],
        "That is the nearest point's row. Return its label.": nearest_row,
        "That is the farthest point. Use np.argmin.": labels[squared_distances.argmax()],
        "Square the differences before adding them.": labels[differences.sum(axis=1).argmin()],
    }


def _balanced(true: Array, predicted: Array) -> Results:
    is_right = pd.Series(predicted == true)
    by_true_class = is_right.groupby(true).mean()
    by_predicted_class = is_right.groupby(predicted).mean()
    return {
        RIGHT: by_true_class.mean(),
        "That is ordinary accuracy. Score each true class by itself, then average.": is_right.mean(),
        "Return a share from 0 to 1, not a percentage.": 100 * by_true_class.mean(),
        "Group by the true class, not by the predicted one.": by_predicted_class.mean(),
    }


def _fisher(values: Array, labels: Array) -> Results:
    class_means = pd.Series(values).groupby(labels).transform("mean")  # for each value, that of its class
    variance_between = class_means.var(ddof=0)
    variance_within = ((values - class_means) ** 2).mean()
    return {
        RIGHT: variance_between / variance_within,
        "The variance between the classes goes on top.": variance_within / variance_between,
        "Divide by the variance within the classes, not that of all values.": variance_between / values.var(),
        "Use variances, not standard deviations.": (variance_between / variance_within) ** 0.5,
    }


def _standardise(train: Array, test: Array) -> Results:
    centred = test - train.mean()
    by_itself = (test - test.mean()) / test.std()
    pooled = np.append(train, test)
    by_pooled = (test - pooled.mean()) / pooled.std()
    return {
        RIGHT: centred / train.std(),
        ALSO_RIGHT: centred / train.std(ddof=1),  # as pandas does
        "The mean and the standard deviation must come from the training values, not the test values.": by_itself,
        "Pooling both lets the test values leak in. Use the training values alone.": by_pooled,
        "Divide by the standard deviation, not by the variance.": centred / train.var(),
        "Return the test values, not the training values.": (train - train.mean()) / train.std(),
    }


def _standardise_hint(answer: Any) -> str | None:
    """A function that fails is tried again on columns, which scikit-learn's scaler needs."""
    cases = [([2.0, 4, 9, 5], [20.0, 23, 11]), ([1.0, 8, 3, 7, 30], [0.0, 12])]
    hint_for = FunctionExercise(_standardise, cases)

    def on_columns(train: Array, test: Array) -> Any:
        return answer(train[:, None], test[:, None])

    hint = hint_for(answer)
    with suppress(Exception):
        if hint is not None and hint_for(on_columns) is None:
            return None
    return hint


EXERCISES: dict[str, Exercise] = {
    "stretch": FunctionExercise(_stretch, cases=[([2.0, 3, 6], 0, 140), (TEN_SAMPLES, 20, 120)]),
    "delay-line": FunctionExercise(_delay_line, cases=[([1.0, 2, 3, 4], 1), (TEN_SAMPLES, 3)]),
    "split": _split_hint,
    "nearest": FunctionExercise(
        _nearest,
        cases=[
            ([[0.0, 0], [3, 3], [5, 0]], [0, 30, 60], [4.0, 3]),
            ([[1.0, 9], [4, 1], [-9, 8]], [90, 120, 150], [1.0, 1]),
            ([[3.0, 3], [0, 5], [9, 9]], [30, 60, 90], [0.0, 0]),
            ([[6.0, -4], [2, 2], [-8, -8]], [150, 120, 90], [1.0, 1]),
        ],
    ),
    "balanced": FunctionExercise(
        _balanced, cases=[([0, 0, 0, 0, 30, 30, 60], [0, 0, 0, 30, 30, 0, 0]), ([0, 0, 0, 30], [0, 0, 0, 0])]
    ),
    "fisher": FunctionExercise(
        _fisher, cases=[([1.0, 3, 5, 7], [60, 60, 90, 90]), (TEN_SAMPLES[:9], [60, 90, 120] * 3)]
    ),
    "standardise": _standardise_hint,
}
