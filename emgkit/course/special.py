"""Judges of the exercises whose answers are settings, names or splits."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

import emgkit as ek

from ..features import FEATURES
from ..models.tuning import table_row
from ..settings import Settings, as_settings
from .judges import Slip, call, function


def cleans(options: Any) -> str | None:
    if not isinstance(options, Mapping):
        return 'The answer is a dict of options for ek.condition, such as {"highpass_hz": 5}.'
    if options.get("highpass_hz") is None:
        return "Choose a high-pass cutoff yourself, as highpass_hz. It is what removes the 3 Hz sway."
    time = np.arange(8000) / 1000
    try:
        left = {
            hz: ek.condition(np.sin(2 * np.pi * hz * time), 1000, **options)[3000:5000].std() * 2**0.5
            for hz in (3, 35, 60, 200)
        }
    except (ek.EmgError, TypeError) as error:
        return f"ek.condition does not take these options: {error}"
    faults = {
        f"{left[3]:.0%} of the sway is left. Raise the high-pass cutoff.": left[3] >= 0.05,
        f"Only {left[35]:.0%} is left at 35 Hz. Keep the cutoffs well away from it.": left[35] <= 0.9,
        f"Only {left[200]:.0%} is left at 200 Hz. Raise the low-pass, or leave it out.": left[200] <= 0.9,
        f"{left[60]:.0%} of the hum is left. It needs a notch at its own frequency.": left[60] >= 0.05,
    }
    return next((hint for hint, found in faults.items() if found), None)


_peak_to_peak = function(
    np.ptp,
    [([3.0, 8, 5, 4],), ([-9.0, 1, 2, -4],)],
    {
        "That is the peak alone. Subtract the lowest value from the highest.": lambda x: np.abs(x).max(),
        "The sign is reversed. Subtract the lowest value from the highest.": lambda x: -np.ptp(x),
    },
)


def is_range(answer: Any) -> str | None:
    """The answer is the function, or the name under which `add_feature` has added it."""
    if callable(answer):
        return _peak_to_peak(answer)
    if not isinstance(answer, str) or answer.upper() not in FEATURES:
        return (
            "No feature has that name. Write @ek.add_feature above your function, and answer with its name."
        )
    return _peak_to_peak(lambda x: ek.extract_features(x, answer, window=x.size).iloc[0, 0])


def best_when_fast(name: Any) -> str | None:
    fast = [rec for rec in ek.datasets.cohort(1) if rec.period_s == 2]
    rmse = ek.studies.compare_features(fast, progress=False).summary("rmse")["2 s"]
    name = str(np.ravel(name)[0]).strip().upper()
    if name not in rmse:
        return f"Answer with one of the names {', '.join(rmse.index)}."
    if rmse[name] > rmse.min() + 0.05:  # the table is shown to one decimal
        return f"{name} has {rmse[name]:.1f}° there, and another feature has less. Lower is better."
    return None


def _picked(everything: Any, part: Any) -> list[float]:
    """The windows that a slice, a mask or a list of numbers stands for."""
    if isinstance(part, slice) or np.asarray(part := list(part)).dtype == bool:
        return everything[part].tolist()
    return [round(float(number), 6) for number in part]


def _split_hint(split: Any, count: int, gap: int) -> str | None:
    everything, cut = np.arange(count), count * 7 // 10
    try:
        parts = call(split, [count, gap])
    except Slip as slip:
        try:  # the first argument may have been taken for the windows themselves
            parts = call(split, [everything, gap])
        except Slip:
            return str(slip)
    try:
        train, test = (_picked(everything, part) for part in parts)
    except (TypeError, ValueError, IndexError):
        return f"Return two lists, training and test, of window numbers from 0 to {count - 1}."
    faults = {
        "Some windows are both trained and tested on.": bool(set(train) & set(test)),
        "Keep the windows in their order. Shuffling puts near copies on both sides.": train != sorted(train),
        f"Of {count} windows, train on the first {cut}: numbers 0 to {cut - 1}.": train != list(range(cut)),
        "The test windows start straight after the training. Skip `gap` windows first.": test[:1] == [cut],
        f"With {count} windows and a gap of {gap}, test on {cut + gap} to {count - 1}.": test
        != list(range(cut + gap, count)),
    }
    return next((hint for hint, found in faults.items() if found), None)


def splits_in_time(split: Any) -> str | None:
    return _split_hint(split, 100, 6) or _split_hint(split, 40, 2)


_standard_scores = function(
    lambda train, test: (test - train.mean()) / train.std(),
    [([2.0, 4, 9, 5], [20.0, 23, 11]), ([1.0, 8, 3, 7, 30], [0.0, 12])],
    {
        "The mean and the standard deviation must come from the training values, not the test values.": (
            lambda train, test: (test - test.mean()) / test.std()
        ),
        "Pooling both lets the test values leak in. Use the training values alone.": (
            lambda train, test: (test - np.append(train, test).mean()) / np.append(train, test).std()
        ),
        "Divide by the standard deviation, not by the variance.": lambda train, test: (
            (test - train.mean()) / train.var()
        ),
        "Return the test values, not the training values.": lambda train, test: (
            (train - train.mean()) / train.std()
        ),
    },
    also=[lambda train, test: (test - train.mean()) / train.std(ddof=1)],
)


def standardises(answer: Any) -> str | None:
    hint = _standard_scores(answer)
    with suppress(Exception):  # scikit-learn's scaler wants columns
        if hint and _standard_scores(lambda train, test: answer(train[:, None], test[:, None])) is None:
            return None
    return hint


def quick_and_close(settings: Any) -> str | None:
    needed = ("feature", "window_ms", "cutoff_hz")
    if not hasattr(settings, "keys") or any(name not in settings for name in needed):
        return "The answer is a dict of feature, window_ms, cutoff_hz and, for a count, threshold."
    # A row of the search's table also holds its scores, and NaN for no threshold.
    given = {
        name: value for name, value in dict(settings).items() if name in vars(Settings()) and value == value
    }
    try:
        row = table_row([ek.simulate(period_s=6, seed=1)], as_settings(given))
    except ek.EmgError as error:
        return f"These settings cannot be used: {error}"
    if not row["delay_ms"] < 400:
        return (
            "The delay is 400 ms or more. Raise the cutoff or shorten the window, and keep the filter causal."
        )
    return (
        None
        if row["rmse"] < 30
        else f"It is quick enough, but the RMSE is {row['rmse']:.0f}°. Try another feature or threshold."
    )
