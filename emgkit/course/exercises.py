"""Every exercise: its right answer, the cases that it is tried on, and a hint for each likely mistake."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import signal

import emgkit as ek

from . import special
from .judges import Judge, function, number

_X, _Y = [1.0, 6, -4, -5, 1, -1, 0.5, 7, 3, -6], [0.0, 2, 0, 1, 4]
_ANGLES = [([0.0, 50, 100, 150], [10.0, 30, 130, 140]), ([20.0, 90, 40], [60.0, 45, 80])]
_POWER = [0.0, 10, 20, 30, 40, 50], [1.0, 2, 8, 5, 3, 1]


def _low_pass(x: Any, alpha: float) -> Any:
    return signal.lfilter([alpha], [1, alpha - 1], x)


def _carried_on(x: Any, previous: float, alpha: float) -> Any:
    return previous + _low_pass(x - previous, alpha)


def _first_above(level: Any, threshold: float) -> int:
    return int(np.argmax(level > threshold))


def _shares_right(true: Any, predicted: Any, by: Any) -> list[float]:
    return [np.mean((predicted == true)[by == label]) for label in np.unique(by)]


def _lines(x: Any, delays: int) -> Any:
    return np.lib.stride_tricks.sliding_window_view(x, delays + 1)


def _variances(values: Any, labels: Any) -> tuple[float, float]:
    means = pd.Series(values).groupby(labels).transform("mean")
    return means.var(ddof=0), ((values - means) ** 2).mean()


def _fatigue_slope() -> float:
    rec = ek.simulate(period_s=60, cycles=1, range_deg=(90, 90), load_kg=3, fatigue=0.8, seed=4)
    table = ek.spectral_features(ek.condition(rec.emg, rec.fs), rec.fs)
    return 60 * np.polyfit(table["time"], table["median_hz"], 1)[0]


_BASICS: dict[str, Judge] = {
    "bipolar": function(
        lambda first, second, gain: gain * (first - second),
        [(_Y, _X[:5], 1000), (_X, _X[::-1], 50)],
        {
            "The sign is reversed. Subtract the second electrode from the first.": lambda a, b, g: (
                g * (b - a)
            ),
            "Adding keeps what the electrodes share. Subtract them.": lambda a, b, g: g * (a + b),
            "The gain is missing.": lambda a, b, g: a - b,
            "The gain must multiply the whole difference. Add brackets.": lambda a, b, g: g * a - b,
        },
    ),
    "percent-mvc": function(
        lambda amplitude, attempts: 100 * amplitude / max(attempts),
        [(120.0, [380.0, 400, 330]), (45.0, [90.0, 300, 240, 210])],
        {
            "That is a share. Multiply by 100 for a percentage.": lambda a, tries: a / max(tries),
            "The MVC is the best attempt, not their mean.": lambda a, tries: 100 * a / tries.mean(),
            "Divide by one number, the best attempt.": lambda a, tries: 100 * a / tries,
        },
    ),
    "rms": function(
        lambda x: np.sqrt(np.mean(x**2)),
        [(_X,), (_Y,)],
        {
            "The square root is missing.": lambda x: np.mean(x**2),
            "Take the mean of the squares, not their sum.": lambda x: np.sqrt(np.sum(x**2)),
            "Take the root last, after the mean.": lambda x: np.mean(np.abs(x)),
            "Square each sample first, and then take the mean.": lambda x: abs(np.mean(x)),
            "That is the standard deviation. RMS does not subtract the mean.": np.std,
        },
    ),
    "more-units": number(
        lambda: 4**0.5,
        "Divide the RMS of 40 units by that of 10. Unrelated signals add in power, and RMS is its square root.",
        {
            "That is the factor for the power. RMS is its square root.": lambda right: right**2,
            "Divide the other way round: the RMS grows.": lambda right: 1 / right,
        },
        within=0.1,
    ),
    "alias-of": function(
        lambda hz, fs: abs(hz - fs * round(hz / fs)),
        [(90, 100), (330, 500), (40, 100), (130, 100), (1730, 1000)],
        {
            "A frequency is never negative. Take the absolute value.": lambda hz, fs: (
                hz - fs * round(hz / fs)
            ),
            "Subtract the nearest multiple of fs, which may lie above the frequency.": lambda hz, fs: hz % fs,
            "The nearest multiple of fs is not always fs itself. It may be 0, or 2 fs.": lambda hz, fs: abs(
                fs - hz
            ),
        },
    ),
    "band-share": function(
        lambda f, p, low, high: p[(f >= low) & (f <= high)].sum() / p.sum(),
        [(*_POWER, 15, 35), (*_POWER, 5, 25)],
        {
            "Divide by the total power.": lambda f, p, low, high: p[(f >= low) & (f <= high)].sum(),
            "Return a share from 0 to 1, not a percentage.": lambda f, p, low, high: (
                100 * p[(f >= low) & (f <= high)].sum() / p.sum()
            ),
            "That counts frequencies. Add up their power.": lambda f, p, low, high: np.mean(
                (f >= low) & (f <= high)
            ),
        },
    ),
    "high-pass": function(
        lambda x, alpha: x - _low_pass(x, alpha),
        [([4.0, 4, 4, 4], 0.5), (_X, 0.2)],
        {
            "That is the low-pass. Subtract it from the input.": _low_pass,
            "The sign is reversed. Subtract the slow part from the input.": lambda x, a: _low_pass(x, a) - x,
            "Subtracting the mean removes only an offset. Subtract the low-pass.": lambda x, a: x - x.mean(),
        },
    ),
    "clean-it": special.cleans,
    "wl": function(
        lambda x: np.abs(np.diff(x)).sum(),
        [(_Y,), (_X,)],
        {
            "Steps down cancel steps up. Take each step's absolute value.": lambda x: np.diff(x).sum(),
            "Take the absolute value of each step, before the sum.": lambda x: abs(np.diff(x).sum()),
            "That adds up the samples. Add up the steps between them, np.diff(x).": lambda x: np.abs(x).sum(),
            "That is the mean step. WL is their sum.": lambda x: np.abs(np.diff(x)).mean(),
            "Take the steps first, and their absolute values after.": lambda x: np.diff(np.abs(x)).sum(),
        },
    ),
    "wamp": function(
        lambda x, t: np.sum(np.abs(np.diff(x)) >= t),
        [(_X, 3.0), (_Y, 2.0), (_X, 1.8)],
        {
            "Steps down count too. Take each step's absolute value.": lambda x, t: np.sum(np.diff(x) >= t),
            "That counts large samples. Count large steps, np.diff(x).": lambda x, t: np.sum(np.abs(x) >= t),
            "That is their share. WAMP is their number.": lambda x, t: np.mean(np.abs(np.diff(x)) >= t),
        },
        also=[
            lambda x, t: np.sum(np.abs(np.diff(x)) > t)
        ],  # authors differ on a step that equals the threshold
    ),
    "own-feature": special.is_range,
    "rmse": function(
        lambda a, b: np.sqrt(np.mean((a - b) ** 2)),
        _ANGLES,
        {
            "The square root is missing.": lambda a, b: np.mean((a - b) ** 2),
            "Take the mean of the squared errors, not their sum.": lambda a, b: np.sqrt(np.sum((a - b) ** 2)),
            "That is the mean absolute error. Square, average, and take the root last.": lambda a, b: np.mean(
                abs(a - b)
            ),
            "Square each error before the mean, or errors cancel.": lambda a, b: abs(np.mean(a - b)),
        },
    ),
    "pcc": function(
        lambda a, b: np.corrcoef(a, b)[0, 1],
        _ANGLES,
        {
            "Subtract each array's own mean first.": lambda a, b: a @ b / np.sqrt((a @ a) * (b @ b)),
            "That is a table of four correlations. Return the one at [0, 1].": np.corrcoef,
            "That is R², which has lost the sign. Do not square it.": lambda a, b: (
                np.corrcoef(a, b)[0, 1] ** 2
            ),
            "That is the covariance. Divide by both standard deviations.": lambda a, b: np.cov(a, b, ddof=0)[
                0, 1
            ],
            "The numerator must be a mean too, if the denominator uses np.std.": lambda a, b: (
                len(a) * np.corrcoef(a, b)[0, 1]
            ),
        },
    ),
    "first-onset": function(
        lambda level, fs, t: _first_above(level, t) / fs,
        [([1.0, 2, 1, 9, 12, 8, 1, 14], 10, 5), ([0.0, 7, 9, 1], 4, 3)],
        {
            "That is the sample's number. Divide it by fs for seconds.": lambda level, fs, t: _first_above(
                level, t
            ),
            "That is the time of the peak. Find the first sample above the threshold.": lambda level, fs, t: (
                np.argmax(level) / fs
            ),
            "The first sample is at 0 s, so do not add one.": lambda level, fs, t: (
                (_first_above(level, t) + 1) / fs
            ),
        },
    ),
    "mean-frequency": function(
        lambda f, p: np.average(f, weights=p),
        [_POWER, ([50.0, 100, 150], [1.0, 2, 5])],
        {
            "Divide by the total power.": lambda f, p: np.sum(f * p),
            "Divide by the total power, not by the number of frequencies.": lambda f, p: np.mean(f * p),
            "Divide by the sum of the powers, not of the frequencies.": lambda f, p: np.sum(f * p) / f.sum(),
            "Weight each frequency by its power.": lambda f, p: f.mean(),
        },
    ),
    "fatigue-slope": number(
        _fatigue_slope,
        "Fit np.polyfit(time, median_hz, 1) to ek.spectral_features with window_s=2. The slope comes first.",
        {
            "That is per second. Multiply by 60.": lambda right: right / 60,
            "The frequency falls, so the slope is negative.": lambda right: -right,
        },
        within=0.45,
    ),
}
_STUDIES: dict[str, Judge] = {
    "stretch": function(
        lambda x, low, high: low + (high - low) * (x - x.min()) / np.ptp(x),
        [([2.0, 3, 6], 0, 140), (_X, 20, 120)],
        {
            "The smallest value must become `low`, which is not always 0.": lambda x, low, high: (
                high * (x - x.min()) / np.ptp(x)
            ),
            "Add `low` at the end.": lambda x, low, high: (high - low) * (x - x.min()) / np.ptp(x),
            "Multiply by the range, high - low, not by high.": lambda x, low, high: (
                low + high * (x - x.min()) / np.ptp(x)
            ),
            "Subtract the smallest value first.": lambda x, low, high: low + (high - low) * x / x.max(),
        },
    ),
    "delay-line": function(
        lambda x, delays: _lines(x, delays)[:, ::-1],
        [([1.0, 2, 3, 4], 1), (_X, 3)],
        {
            "Put the newest value first in each row.": _lines,
            "A row holds the present value as well as the delayed ones.": lambda x, d: _lines(x, d - 1)[
                :, ::-1
            ],
            "Each moment should be a row, not a column.": lambda x, d: _lines(x, d)[:, ::-1].T,
        },
    ),
    "split": special.splits_in_time,
    "nearest": function(
        lambda points, labels, query: labels[np.argmin(((points - query) ** 2).sum(axis=1))],
        [
            ([[0.0, 0], [3, 3], [5, 0]], [0, 30, 60], [4.0, 3]),
            ([[1.0, 9], [4, 1], [-9, 8]], [90, 120, 150], [1.0, 1]),
            ([[3.0, 3], [0, 5], [9, 9]], [30, 60, 90], [0.0, 0]),
            ([[6.0, -4], [2, 2], [-8, -8]], [150, 120, 90], [1.0, 1]),
        ],
        {
            "That is the nearest point's row. Return its label.": lambda p, labels, q: np.argmin(
                ((p - q) ** 2).sum(axis=1)
            ),
            "That is the farthest point. Use np.argmin.": lambda p, labels, q: labels[
                np.argmax(((p - q) ** 2).sum(axis=1))
            ],
            "Square the differences before adding them.": lambda p, labels, q: labels[
                np.argmin((p - q).sum(axis=1))
            ],
        },
    ),
    "balanced": function(
        lambda true, predicted: np.mean(_shares_right(true, predicted, true)),
        [([0, 0, 0, 0, 30, 30, 60], [0, 0, 0, 30, 30, 0, 0]), ([0, 0, 0, 30], [0, 0, 0, 0])],
        {
            "That is ordinary accuracy. Score each true class by itself, then average.": lambda t, p: np.mean(
                t == p
            ),
            "Return a share from 0 to 1, not a percentage.": lambda t, p: (
                100 * np.mean(_shares_right(t, p, t))
            ),
            "Group by the true class, not by the predicted one.": lambda t, p: np.mean(
                _shares_right(t, p, p)
            ),
        },
    ),
    "fisher": function(
        lambda values, labels: np.divide(*_variances(values, labels)),
        [([1.0, 3, 5, 7], [60, 60, 90, 90]), (_X[:9], [60, 90, 120] * 3)],
        {
            "The variance between the classes goes on top.": lambda v, c: np.divide(*_variances(v, c)[::-1]),
            "Divide by the variance within the classes, not that of all values.": lambda v, c: (
                _variances(v, c)[0] / v.var()
            ),
            "Use variances, not standard deviations.": lambda v, c: np.divide(*_variances(v, c)) ** 0.5,
        },
    ),
    "standardise": special.standardises,
    "causal-average": function(
        lambda x, n: pd.Series(x).rolling(n, min_periods=1).mean(),
        [(_Y, 2), (_X, 4)],
        {
            "This average is centred, so it uses later values. Look only backwards.": lambda x, n: (
                np.convolve(x, np.ones(n) / n, "same")
            ),
            "At the start there are fewer than n values. Divide by how many there are.": lambda x, n: (
                np.convolve(x, np.ones(n) / n)[: len(x)]
            ),
            "The first outputs are missing. Average as many values as there are.": lambda x, n: np.convolve(
                x, np.ones(n) / n, "valid"
            ),
            "The first outputs are NaN. Average as many values as there are.": lambda x, n: (
                pd.Series(x).rolling(n).mean()
            ),
            "That averages n + 1 values. x[i] is one of the n.": lambda x, n: (
                pd.Series(x).rolling(n + 1, min_periods=1).mean()
            ),
        },
    ),
    "quick-and-close": special.quick_and_close,
    "chunk-filter": function(
        _carried_on,
        [([4.0, 4, 4], 8.0, 0.5), (_Y, 3.0, 0.2)],
        {
            "The filter starts from zero. Start it from `previous`.": lambda x, last, a: _low_pass(x, a),
            "Return every output, not only the last.": lambda x, last, a: _carried_on(x, last, a)[-1],
            "Update the running value after each sample.": lambda x, last, a: last + a * (x - last),
        },
    ),
}
# No notebook sets these any more, but students' older copies do.
RETIRED: dict[str, Judge] = {
    "alias": number(
        lambda: 500 - 330,
        "Frequencies fold about half the sampling rate, like a sheet of paper.",
        {"It lies that far above half the rate, so it shows that far below it.": lambda right: 250 - right},
    ),
    "zero-phase-gain": number(
        lambda: 0.5**0.5 * 0.5**0.5,
        "Divide the output's standard deviation by the input's, for a sine at the cutoff.",
        {"That is the gain of one pass. The signal goes through the filter twice.": lambda right: right**0.5},
        within=0.03,
    ),
    "true-cutoff": number(
        lambda: 80 / 1000 * 10,
        "A filter knows only its cutoff's share of the rate. What is the rate now?",
        {"That is for 200 ms windows. Now there are ten values a second.": lambda right: right / 2},
    ),
    "best-when-fast": special.best_when_fast,
    "memory": number(
        lambda: (5 + 1) * 100 / 2000 * 1000,
        "Find one window's length in milliseconds, and count the windows.",
        {
            "The network sees the present window as well as the delayed ones.": lambda right: right * 5 / 6,
            "That is in seconds. Give milliseconds.": lambda right: right / 1000,
        },
    ),
    "one-trial": number(
        lambda: 100 / (6 * 3),
        "One subject at one load made three trials of each of six angles.",
        {
            "Each of the six angles has three trials.": lambda right: 3 * right,
            "That is a share. Give percentage points.": lambda right: right / 100,
        },
    ),
    "std-above-rms": number(
        lambda: len(ek.datasets.published("lifts").query("STD > RMS")),
        "Compare the two columns of the published table, and sum the result.",
        {"Those are the rows in which STD is not larger.": lambda right: 36 - right},
        within=0,
    ),
}
EXERCISES = _BASICS | _STUDIES | RETIRED
