"""What a committee learns from: the trials, and copies of them as they might be on another day, dealt into folds.

The constants were found by trial.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._utils.arrays import Array, Indices, Mask
from ..._utils.lists import without_repeats
from .descriptors import AMPLITUDE, EFFORT
from .views import new_view

_WANTED_ROWS = 80_000  # in all the copies together
_MIN_COPIES = 4
_MAX_COPIES = 24
_MAX_LOG_SPEED = 0.2  # a copy runs up to about a fifth faster or slower
_EFFORT_SHIFT_SHARE = 0.3  # the effort is scaled to each arm already, so it is shifted less than the spectrum


@dataclass(frozen=True)
class Trial:
    """A training recording: a row of descriptors for each window, and the angle there, which is NaN if unknown."""

    rows: Array
    angle: Array
    subject: str | None

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.angle)


@dataclass(frozen=True)
class Variation:
    """How far the copies stray from the recordings. Each is the SD of a random change."""

    gain: float  # a shift of the log amplitude
    shared_shift: float  # a shift of all the other descriptors together, each in its own SDs
    own_shift: float  # the same, for each descriptor by itself
    stretch: float  # a relative change in how far the descriptors move from their means


@dataclass(frozen=True)
class Examples:
    """A row of inputs for each window with a known angle; and the fold and the copy that it belongs to."""

    inputs: Array
    angle: Array
    fold: Indices
    copy: Indices  # 0 is the trial as it was recorded


def deal_folds(
    trials: Sequence[Trial], groups: Sequence[Hashable], wanted: int, rng: np.random.Generator
) -> list[Indices]:
    """For each trial, the fold of each of its windows. `groups` has a key for each trial.

    Trials with the same key stay in one fold, so a few keys give fewer folds than `wanted`. But where those keys
    are single trials, each trial is cut in time instead.
    """
    keys = without_repeats(groups)
    shuffled = rng.permutation(len(keys))
    one_trial_per_key = len(keys) == len(trials)
    if one_trial_per_key and len(trials) < wanted:
        return [_folds_in_time(trial, wanted) for trial in trials]

    fold_of_key = dict(zip(keys, shuffled % wanted, strict=True))
    return [np.full(trial.angle.size, fold_of_key[key]) for trial, key in zip(trials, groups, strict=True)]


def _folds_in_time(trial: Trial, count: int) -> Indices:
    """Stretches with equal numbers of known angles."""
    known_before = np.cumsum(trial.known) - 1
    return known_before * count // trial.known.sum()


def make_examples(
    trials: Sequence[Trial],
    folds: Sequence[Indices],
    view: str,
    variation: Variation,
    rng: np.random.Generator,
) -> Examples:
    """Copy each trial several times, and pass each copy through the view of that name."""
    all_rows = np.vstack([trial.rows for trial in trials])
    copy_count = int(np.clip(_WANTED_ROWS / len(all_rows), _MIN_COPIES, _MAX_COPIES))
    shift_units = all_rows.std(axis=0)
    shift_units[EFFORT] *= _EFFORT_SHIFT_SHARE

    parts = []
    for trial, fold in zip(trials, folds, strict=True):
        for copy in range(copy_count):
            if copy == 0:
                windows = np.arange(trial.angle.size)
                rows = trial.rows
            else:
                windows = _at_another_speed(trial.angle.size, rng)
                rows = _shift_and_stretch(trial.rows[windows], variation, shift_units, rng)

            inputs = new_view(view)(rows)
            known = trial.known[windows]
            kept = windows[known]
            parts.append(Examples(inputs[known], trial.angle[kept], fold[kept], np.full(kept.size, copy)))

    return Examples(
        inputs=np.concatenate([part.inputs for part in parts]),
        angle=np.concatenate([part.angle for part in parts]),
        fold=np.concatenate([part.fold for part in parts]),
        copy=np.concatenate([part.copy for part in parts]),
    )


def _at_another_speed(window_count: int, rng: np.random.Generator) -> Indices:
    """The windows to take. A faster copy skips some, and a slower one repeats some."""
    speed = np.exp(rng.uniform(-_MAX_LOG_SPEED, _MAX_LOG_SPEED))
    windows = np.arange(0, window_count, speed).astype(np.intp)
    return windows.clip(max=window_count - 1)


def _shift_and_stretch(
    rows: Array, variation: Variation, shift_units: Array, rng: np.random.Generator
) -> Array:
    """The descriptors as another gain and another spectrum might make them."""
    shared_shift = variation.shared_shift * rng.normal()
    own_shifts = variation.own_shift * rng.normal(size=shift_units.size)
    shifts = shift_units * (shared_shift + own_shifts)
    stretches = np.full(shift_units.size, variation.stretch * rng.normal())

    # The amplitude changes independently of the spectrum.
    shifts[AMPLITUDE] = variation.gain * rng.normal()
    stretches[AMPLITUDE] = variation.stretch * rng.normal()

    return rows + shifts + stretches * (rows - rows.mean(axis=0))
