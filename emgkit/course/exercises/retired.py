"""Exercises that no notebook sets any more. They stay because students' older copies of the notebooks do."""

from __future__ import annotations

from typing import Any

import numpy as np

import emgkit as ek

from ..answers import RIGHT, Exercise, NumberExercise, Results

_RMSE_TIE_DEG = 0.05  # the notebook showed its table to one decimal


def _alias() -> Results:
    """At what frequency does a 330 Hz wave show up when it is sampled at 500 Hz?"""
    hz = 330
    fs = 500
    return {
        RIGHT: fs - hz,
        "It lies that far above half the rate, so it shows that far below it.": hz - fs / 2,
    }


def _zero_phase_gain() -> Results:
    """What is the gain of the zero-phase low-pass at its cutoff?"""
    one_pass = 0.5**0.5  # at its cutoff, a Butterworth filter halves the power
    return {
        RIGHT: one_pass * one_pass,
        "That is the gain of one pass. The signal goes through the filter twice.": one_pass,
    }


def _true_cutoff() -> Results:
    """What is the cutoff of a filter that was designed for 80 Hz at 1000 Hz, when it runs on 100 ms windows?"""
    share_of_rate = 80 / 1000
    feature_rate_hz = 10
    return {
        RIGHT: share_of_rate * feature_rate_hz,
        "That is for 200 ms windows. Now there are ten values a second.": share_of_rate * feature_rate_hz / 2,
    }


def _best_when_fast_hint(answer: Any) -> str | None:
    """Which feature has the lowest RMSE on study 1's simulated arms, at the 2 s period?"""
    fast_recs = [rec for rec in ek.datasets.cohort(1) if rec.period_s == 2]
    rmse = ek.studies.compare_features(fast_recs, progress=False).summary("rmse")["2 s"]

    name = str(np.ravel(answer)[0]).strip().upper()  # it may come alone in a list
    if name not in rmse:
        return f"Answer with one of the names {', '.join(rmse.index)}."
    if rmse[name] > rmse.min() + _RMSE_TIE_DEG:
        return f"{name} has {rmse[name]:.1f}° there, and another feature has less. Lower is better."
    return None


def _memory() -> Results:
    """With 5 delays and windows of 100 samples at 2000 Hz, how many milliseconds does the network see at once?"""
    delays = 5
    window_ms = 1000 * 100 / 2000
    seen_ms = (delays + 1) * window_ms
    return {
        RIGHT: seen_ms,
        "The network sees the present window as well as the delayed ones.": delays * window_ms,
        "That is in seconds. Give milliseconds.": seen_ms / 1000,
    }


def _one_trial() -> Results:
    """By how many percentage points does one misjudged trial change a cell of study 3's Table I?"""
    angles = 6
    trials_per_angle = 3
    share = 1 / (angles * trials_per_angle)
    return {
        RIGHT: 100 * share,
        "Each of the six angles has three trials.": 100 / angles,
        "That is a share. Give percentage points.": share,
    }


def _std_above_rms() -> Results:
    """In how many rows of study 4's table is STD larger than RMS?"""
    lifts = ek.datasets.published("lifts")
    count = len(lifts.query("STD > RMS"))
    return {
        RIGHT: count,
        "Those are the rows in which STD is not larger.": len(lifts) - count,
    }


EXERCISES: dict[str, Exercise] = {
    "alias": NumberExercise(_alias, "Frequencies fold about half the sampling rate, like a sheet of paper."),
    "zero-phase-gain": NumberExercise(
        _zero_phase_gain,
        "Divide the output's standard deviation by the input's, for a sine at the cutoff.",
        relative_tolerance=0.03,  # the student measures it
    ),
    "true-cutoff": NumberExercise(
        _true_cutoff, "A filter knows only its cutoff's share of the rate. What is the rate now?"
    ),
    "best-when-fast": _best_when_fast_hint,
    "memory": NumberExercise(_memory, "Find one window's length in milliseconds, and count the windows."),
    "one-trial": NumberExercise(
        _one_trial, "One subject at one load made three trials of each of six angles."
    ),
    "std-above-rms": NumberExercise(
        _std_above_rms,
        "Compare the two columns of the published table, and sum the result.",
        relative_tolerance=0,
    ),
}
