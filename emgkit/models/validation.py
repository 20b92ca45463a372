"""Folds that keep test data out of training: by trial, by subject or in time, and never by shuffled windows."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._utils.lists import positions_by_key, without_repeats
from .._utils.parallel import Progress, run_jobs
from .._utils.windows import samples_in, window_ends
from ..analysis.angle_unit import NOT_DEGREES, warn_unless_degrees
from ..angle import estimate_angle
from ..errors import UNFAMILIAR, EmgError, check_choice, collect_warnings, warn
from ..estimate import Estimate
from ..recording import Recording, as_recordings, origin_of, require_field
from ..settings import as_settings

Fold = tuple[list[int], list[int]]  # the positions of the training and of the test recordings
Split = tuple[list[Recording], list[Recording]]  # those recordings themselves

TRAINING_SHARE = 0.7  # study 2 splits its data 70/30
_GAP_S = 1.0  # between the training and the test part, since neighbouring windows are alike
_MAX_FOLDS = 10  # bounds the work on a large cohort
_BASELINE_STEP_MS = 50  # the mean angle is scored as often as the models are


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """What `cross_validate` found.

    Attributes
    ----------
    table : DataFrame
        A row of scores for each model and test recording.
    estimates : list of Estimate
        The estimate behind each row.
    """

    table: pd.DataFrame
    estimates: list[Estimate]

    @property
    def summary(self) -> pd.DataFrame:
        """Each model's mean over the test recordings."""
        columns = [name for name in ("pcc", "rmse", "coverage") if name in self.table]
        return self.table.groupby(["data", "model"], sort=False)[columns].mean()

    def __repr__(self) -> str:
        return repr(self.summary.round(2))


def cross_validate(
    models: Mapping[str, Any],
    recs: Recording | Iterable[Recording],
    *,
    by: str = "trial",
    progress: Progress = True,
) -> Validation:
    """Score estimators on the same held-out folds.

    Parameters
    ----------
    models : dict
        The estimators, by name. Each is an untrained model with ``fit`` and ``predict``; a dict of the options
        of `estimate_angle`, whose range of motion is the training data's unless it is given; or "mean", for the
        mean training angle.
    recs : Recording or iterable of Recording
        One recording or several, each with a measured angle.
    by : {"trial", "subject", "time"}
        What is held out. "trial" trains on each subject's other trials, and "subject" on the other subjects.
        "time" trains on the first 70% of each subject's recordings, and tests on the rest after a second's gap.
    progress : bool or callable
        Whether to show a bar, or a function of (done, total) to call instead.

    Returns
    -------
    Validation
        A ``summary`` of each model, a ``table`` of scores by recording (RMSE in degrees), and the ``estimates``.

    See Also
    --------
    tune : Chooses the settings of `estimate_angle`, and scores that choice on held-out data.

    Examples
    --------
    >>> import emgkit as ek
    >>> recs = [ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2)]
    >>> found = ek.cross_validate({"default": {}, "flat": "mean"}, recs, progress=False)
    >>> found.summary.rmse.idxmin()
    ('simulated', 'default')
    """
    recs = as_recordings(recs)
    check_choice("by", by, ("trial", "subject", "time"))
    origin_of(recs)  # refuses a mix of real and simulated recordings
    require_field(recs, "angle", "Cross-validation")
    _check_models(models)
    warn_unless_degrees(recs)

    splits = _splits(recs, by)
    labels = []
    jobs = []
    for name, model in models.items():
        for fold, (train, test) in enumerate(splits):
            labels.append({"model": name, "fold": fold})
            jobs.append((model, train, test))
    results = run_jobs(_run_fold, jobs, progress=progress, label="Folds")

    rows = []
    estimates = []
    warnings = []
    for label, (fold_estimates, fold_warnings) in zip(labels, results, strict=True):
        rows += [label | row for row in score_table_rows(fold_estimates)]
        estimates += fold_estimates
        warnings += fold_warnings
    give_warnings_of_folds(warnings)
    return Validation(pd.DataFrame(rows), estimates)


def _run_fold(model: Any, train: list[Recording], test: list[Recording]) -> tuple[list[Estimate], list[str]]:
    """The estimates and the warnings. A warning that was given in another process would not reach the user."""
    with collect_warnings() as warnings:
        estimates = fit_and_predict(model, train, test)
    return estimates, warnings


def give_warnings_of_folds(warnings: Iterable[str]) -> None:
    """Give each warning once, however many folds had it. Two kinds are left out.

    A held-out person is meant to be a stranger, and the score says what that costs. And the caller has warned of
    the angle's unit already, for all the recordings together.
    """
    for warning in without_repeats(warnings):
        if not warning.startswith((UNFAMILIAR, NOT_DEGREES)):
            warn(warning)


def fit_and_predict(model: Any, train: Sequence[Recording], test: Sequence[Recording]) -> list[Estimate]:
    """An estimate of each test recording, by any kind of model that `cross_validate` takes."""
    if isinstance(model, str):
        return [_mean_angle(train, rec) for rec in test]

    if isinstance(model, Mapping):
        options = {"range_deg": _typical_range_deg(train), **model}
        return [estimate_angle(rec, **options) for rec in test]

    fitted = copy.deepcopy(model).fit(list(train))
    return [fitted.predict(rec) for rec in test]


def score_table_rows(estimates: Iterable[Estimate]) -> list[dict[str, Any]]:
    """A table's row for each estimate: its recording's labels, and its scores."""
    rows = []
    for est in estimates:
        rec = est.recording
        labels = {"data": rec.origin, "recording": rec.name, "subject": rec.subject, "load_kg": rec.load_kg}
        with collect_warnings():  # the only one is of the angle's unit, which the caller has given already
            rows.append(labels | est.scores)
    return rows


def folds(recs: Sequence[Recording], by: str) -> list[Fold]:
    """By "trial": each subject's other trials train. By "subject": the other subjects train."""
    subjects = [rec.subject for rec in recs]
    if by == "subject":
        require_field(recs, "subject", "Holding out a subject")
        if len(set(subjects)) < 2:
            raise EmgError("Holding out a subject needs a second subject; these recordings have one.")
        return _leave_one_out(range(len(recs)), subjects)

    check_second_trials(recs)
    found = []
    for positions in positions_by_key(subjects).values():
        found += trial_folds(recs, positions)
    return found


def check_second_trials(recs: Sequence[Recording]) -> None:
    """A subject's only trial cannot be held out: that would hold out the subject."""
    for subject, positions in positions_by_key(rec.subject for rec in recs).items():
        if len(positions) < 2:
            who = "there is" if subject is None else f"subject {subject!r} has"
            raise EmgError(f"Holding out a trial needs a second trial, and {who} only one. Use by='time'.")


def trial_folds(recs: Sequence[Recording], positions: Sequence[int]) -> list[Fold]:
    """Hold out each trial number in turn. Where the numbers tell no trials apart, each recording is one."""
    trials = [recs[position].trial for position in positions]
    if None in trials or len(set(trials)) == 1:
        return _leave_one_out(positions, keys=positions)
    return _leave_one_out(positions, keys=trials)


def split_in_time(rec: Recording, gap_s: float) -> tuple[Recording, Recording]:
    """The first 70% for training, and the rest, after a gap, for testing."""
    cut_s = TRAINING_SHARE * rec.duration_s
    if cut_s + 2 * gap_s >= rec.duration_s:  # the test part must be longer than the gap
        needed_s = 2 * gap_s / (1 - TRAINING_SHARE)
        raise EmgError(
            f"{rec.name or 'A recording'} is too short to split in time: it must last over {needed_s:.3g} s."
        )
    return rec.crop(0, cut_s), rec.crop(cut_s + gap_s)


def _leave_one_out(positions: Sequence[int], keys: Sequence[Hashable]) -> list[Fold]:
    """Hold out the positions of each key in turn; of several at a time, if there are many. One key gives no fold."""
    distinct = without_repeats(keys)
    if len(distinct) < 2:
        return []

    found = []
    for first in range(min(len(distinct), _MAX_FOLDS)):
        held_out = distinct[first::_MAX_FOLDS]
        test = [position for position, key in zip(positions, keys, strict=True) if key in held_out]
        train = [position for position in positions if position not in test]
        found.append((train, test))
    return found


def _splits(recs: list[Recording], by: str) -> list[Split]:
    splits = []
    if by == "time":
        parts = [split_in_time(rec, _GAP_S) for rec in recs]
        for positions in positions_by_key(rec.subject for rec in recs).values():
            earlier = [parts[position][0] for position in positions]
            later = [parts[position][1] for position in positions]
            splits.append((earlier, later))
    else:
        for train_positions, test_positions in folds(recs, by):
            train = [recs[position] for position in train_positions]
            test = [recs[position] for position in test_positions]
            splits.append((train, test))
    return splits


def _check_models(models: Any) -> None:
    if not (isinstance(models, Mapping) and models and all(map(_is_estimator, models.values()))):
        raise EmgError(
            "models must be a dict such as {'net': ek.TimeDelayNet(), 'ZC': {'feature': 'ZC'}, 'flat': 'mean'}."
        )

    for name, model in models.items():
        if isinstance(model, Mapping):
            as_settings(model)  # it raises for an unknown option
        if isinstance(model, type):
            raise EmgError(f"The model {name!r} is a class. Add its brackets, as in {model.__name__}().")
        if hasattr(model, "fit") and _learns_from_arrays(model):
            raise EmgError(
                f"The model {name!r} learns from arrays, and not from recordings. "
                f"Wrap it, as in ek.AngleModel({type(model).__name__}())."
            )


def _is_estimator(model: Any) -> bool:
    if isinstance(model, str):
        return model == "mean"
    return isinstance(model, Mapping) or hasattr(model, "fit")


def _learns_from_arrays(model: Any) -> bool:
    """Whether it is one of scikit-learn's own, or like them needs more than one argument to be fitted."""
    if type(model).__module__.startswith("sklearn."):
        return True
    try:
        inspect.signature(model.fit).bind("recs")
    except TypeError:
        return True
    return False


def _mean_angle(train: Sequence[Recording], rec: Recording) -> Estimate:
    """The baseline that any estimator must beat: always the training recordings' mean angle."""
    angles = np.concatenate([each.angle for each in train if each.angle is not None])
    step = samples_in(_BASELINE_STEP_MS, rec.fs)
    ends = window_ends(rec.emg.size, step, step)
    return Estimate(rec, ends, np.full(ends.size, np.nanmean(angles)), "the mean angle")


def _typical_range_deg(train: Sequence[Recording]) -> tuple[float, float]:
    """The median range of motion, in whole degrees. It spans at least one."""
    ranges = [(np.nanmin(rec.angle), np.nanmax(rec.angle)) for rec in train if rec.angle is not None]
    low, high = np.median(ranges, axis=0).round().tolist()
    low += 0.0  # rounding can give -0.0, and this makes it 0.0
    return low, max(high, low + 1)
