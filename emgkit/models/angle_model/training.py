"""From recordings to a `Fit`. The constants that give no other reason were found by trial."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..._utils.arrays import Array, correlation, is_flat
from ..._utils.units import common_scale
from ..._utils.windows import window_ends
from ...errors import EmgError
from ...recording import Recording
from .committees import COVERAGE, Committee, train_committee
from .descriptors import EFFORT, Describer, has_started
from .effort import guide_smoother
from .examples import Trial
from .familiarity import typical_states
from .fit import Fit
from .views import new_view

_MIN_TRAINING_S = 5
_MIN_TRIAL_WINDOWS = 10  # with a known angle. A recording with fewer is left out
_FLOOR_SHARE = 0.005  # an envelope's floor, as a share of the highest value in training
_LIMIT_PERCENTILES = (0.5, 99.5)  # of the training angles. No estimate goes beyond them

# The guide is never flat or falling: on another arm, effort is all that there is to go by.
_MIN_GUIDE_CORRELATION = 0.5
_MIN_EFFORT_SD = 0.02  # nor is it very steep, where the effort hardly changed in training


def train(recs: list[Recording], envelope: bool, notch_hz: float | None, regressor: Any, seed: int) -> Fit:
    """The work of `AngleModel.fit`, on recordings that are all envelopes or all raw."""
    rates = sorted({rec.fs for rec in recs})
    floor = _envelope_floor(recs) if envelope else 0.0

    # 1. Describe each recording.
    trials = []
    known_s = 0.0
    for rec in recs:
        describe = Describer(rec.fs, envelope, trained_fs=rates[0], notch_hz=notch_hz, floor=floor)
        trial = _as_trial(rec, describe)
        if trial.known.sum() >= _MIN_TRIAL_WINDOWS:
            trials.append(trial)
            known_s += trial.known.sum() * describe.window / rec.fs  # a slow envelope has longer windows

    # 2. Standardise the angle.
    angles = _known_angles(trials)
    _check_enough_movement(angles, known_s)
    mean_deg = angles.mean()
    sd_deg = angles.std()
    lowest_deg, highest_deg = np.percentile(angles, _LIMIT_PERCENTILES)
    trials = [replace(trial, angle=(trial.angle - mean_deg) / sd_deg) for trial in trials]

    # 3. Learn what is familiar, the two committees, and the guide's scale.
    whiten, states = typical_states(trials, seed)
    rng = np.random.default_rng(seed)
    with threadpool_limits(1, "blas"):  # the matrices are too small to gain from more
        personal, _ = train_committee("personal", trials, range(len(trials)), regressor, rng)
        general_view, general = _train_general(trials, regressor, rng)

    return Fit(
        rates=rates,
        unit=recs[0].unit,
        envelope=envelope,
        notch_hz=notch_hz,
        angle=[mean_deg, sd_deg, lowest_deg, highest_deg],
        whiten=whiten,
        states=states,
        personal=personal,
        general=general,
        recipes=("personal", general_view),
        guide=_fit_guide(trials),
        agreement=_usual_agreement(general, general_view, trials),
        floor=floor,
    )


def _envelope_floor(recs: list[Recording]) -> float:
    peaks = [np.fmax.reduce(np.abs(rec.emg)) * common_scale(rec.unit) for rec in recs]
    highest = np.nan_to_num(np.fmax.reduce(peaks))
    return _FLOOR_SHARE * float(highest)


def _as_trial(rec: Recording, describe: Describer) -> Trial:
    assert rec.angle is not None
    rows, gaps = describe(rec.emg * common_scale(rec.unit))
    ends = window_ends(rec.emg.size, describe.window, describe.window)
    angle = np.where(gaps, np.nan, rec.angle[ends])
    started = has_started(rows)
    return Trial(rows[started], angle[started], rec.subject)


def _known_angles(trials: list[Trial]) -> Array:
    if not trials:
        return np.empty(0)
    return np.concatenate([trial.angle[trial.known] for trial in trials])


def _check_enough_movement(angles: Array, known_s: float) -> None:
    duration_s = round(known_s, 1)  # so that 5 s pass, though their last window may be incomplete
    if duration_s < _MIN_TRAINING_S or is_flat(angles):
        raise EmgError(
            f"AngleModel.fit needs at least {_MIN_TRAINING_S} s of signal that is not flat, with an angle "
            f"that changes; got {duration_s:g} s. Give longer recordings of movement."
        )


def _train_general(trials: list[Trial], regressor: Any, rng: np.random.Generator) -> tuple[str, Committee]:
    """The name of the general committee's view, and the committee."""
    subjects = [trial.subject for trial in trials]
    if len(set(subjects)) == 1 or None in subjects:
        general, _ = train_committee("general", trials, range(len(trials)), regressor, rng)
        return "general", general

    # With several people, what carries over to a stranger can be tested by leaving people out.
    general, general_rmse = train_committee("general", trials, subjects, regressor, rng)
    rhythm, rhythm_rmse = train_committee("rhythm", trials, subjects, regressor, rng)
    if rhythm_rmse < general_rmse:
        return "rhythm", rhythm
    return "general", general


def _smoothed_effort(trial: Trial) -> Array:
    smooth = guide_smoother()
    return smooth(trial.rows[:, EFFORT])


def _fit_guide(trials: list[Trial]) -> list[float]:
    """The least-squares line from the smoothed effort to the angle: its slope, its intercept and its margin."""
    effort = np.concatenate([_smoothed_effort(trial)[trial.known] for trial in trials])
    angle = _known_angles(trials)

    # The angle's mean is 0 and its SD is 1, so they drop out of the usual formulas.
    slope = max(correlation(effort, angle), _MIN_GUIDE_CORRELATION) / max(effort.std(), _MIN_EFFORT_SD)
    intercept = -slope * effort.mean()

    errors = np.abs(slope * effort + intercept - angle)
    return [slope, intercept, float(np.quantile(errors, COVERAGE))]


def _usual_agreement(general: Committee, view: str, trials: list[Trial]) -> float:
    correlations = []
    for trial in trials:
        inputs = new_view(view)(trial.rows)
        correlations.append(correlation(general.predict(inputs), _smoothed_effort(trial)))
    return float(np.median(correlations))
