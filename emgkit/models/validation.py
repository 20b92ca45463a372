"""Folds that keep test data out of training: by trial, by subject or in time, and never by shuffled windows."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._utils.parallel import Progress, run_jobs
from .._utils.windows import samples_in, window_ends
from ..angle import estimate_angle
from ..errors import UNFAMILIAR, EmgError, EmgWarning, check_choice
from ..estimate import Estimate
from ..recording import Recording, as_recordings, origin_of, require_field

TRAINING_SHARE = 0.7
Fold = tuple[list[int], list[int]]  # positions of the training and the test recordings


def groups(keys: Iterable[Hashable]) -> dict[Hashable, list[int]]:
    """The positions of each key, in order of first appearance."""
    found: dict[Hashable, list[int]] = {}
    for position, key in enumerate(keys):
        found.setdefault(key, []).append(position)
    return found


def leave_one_out(positions: Sequence[int], keys: Sequence[Hashable], most: int = 10) -> list[Fold]:
    """Hold out each key in turn; with more than `most` keys, several at a time. One key gives no fold."""
    number = {key: n % most for n, key in enumerate(dict.fromkeys(keys))}
    tests = [[positions[i] for i in held] for held in groups(number[key] for key in keys).values()]
    return [([p for p in positions if p not in test], test) for test in tests if len(tests) > 1]


def trial_folds(recs: Sequence[Recording], positions: Sequence[int]) -> list[Fold]:
    """Hold out each trial number in turn. Where the numbers tell no trials apart, each recording is one."""
    trials: list[Hashable] = [recs[p].trial for p in positions]
    return leave_one_out(positions, trials if None not in trials and len(set(trials)) > 1 else positions)


def folds(recs: Sequence[Recording], by: str) -> list[Fold]:
    """By "trial": each subject's other trials train. By "subject": the other subjects train."""
    subjects = [rec.subject for rec in recs]
    if by == "subject":
        require_field(recs, "subject", "Holding out a subject")
        if len(set(subjects)) < 2:
            raise EmgError("Holding out a subject needs a second subject; these recordings have one.")
        return leave_one_out(range(len(recs)), subjects)
    found = []
    for subject, positions in groups(subjects).items():
        if len(positions) < 2:
            who = "there is" if subject is None else f"subject {subject!r} has"
            raise EmgError(f"Holding out a trial needs a second trial, and {who} only one. Use by='time'.")
        found += trial_folds(recs, positions)
    return found


def split_in_time(rec: Recording, gap_s: float) -> tuple[Recording, Recording]:
    """The first 70% for training, and the rest, after a gap, for testing."""
    cut = TRAINING_SHARE * rec.duration_s
    if cut + 2 * gap_s >= rec.duration_s:
        needed = 2 * gap_s / (1 - TRAINING_SHARE)
        raise EmgError(
            f"{rec.name or 'A recording'} is too short to split in time: it must last over {needed:.3g} s."
        )
    return rec.crop(0, cut), rec.crop(cut + gap_s)


def mean_angle(train: Sequence[Recording], rec: Recording) -> Estimate:
    """The baseline that any estimator must beat: always the training recordings' mean angle."""
    step = samples_in(50, rec.fs)
    ends = window_ends(rec.emg.size, step, step)
    mean = np.nanmean(np.concatenate([each.angle for each in train if each.angle is not None]))
    return Estimate(rec, ends, np.full(ends.size, mean), "the mean angle")


def motion_range(train: Sequence[Recording]) -> tuple[float, float]:
    """The typical range of motion of the training recordings, in whole degrees."""
    ends = [(np.nanmin(rec.angle), np.nanmax(rec.angle)) for rec in train if rec.angle is not None]
    low, high = np.median(ends, axis=0).round().tolist()
    return low + 0.0, max(high, low + 1)


def fit_and_predict(model: Any, train: Sequence[Recording], test: Sequence[Recording]) -> list[Estimate]:
    if isinstance(model, str):
        return [mean_angle(train, rec) for rec in test]
    if isinstance(model, Mapping):
        settings = {"range_deg": motion_range(train), **model}
        return [estimate_angle(rec, **settings) for rec in test]
    fitted = copy.deepcopy(model).fit(list(train))
    with warnings.catch_warnings():
        # A held-out person is meant to be a stranger, and the score says what that costs.
        warnings.filterwarnings("ignore", UNFAMILIAR, EmgWarning)
        return [fitted.predict(rec) for rec in test]


def score_rows(estimates: Iterable[Estimate]) -> list[dict[str, Any]]:
    rows = []
    for est in estimates:
        rec = est.recording
        rows.append(
            {"data": rec.origin, "recording": rec.name, "subject": rec.subject, "load_kg": rec.load_kg}
            | est.scores
        )
    return rows


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """table: a row of scores per model and test recording. estimates: the `Estimate` behind each row."""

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

    models: by name, each an untrained model with `fit` and `predict`, a dict of `estimate_angle`'s options
        (its range of motion, unless given, is the training data's), or "mean" for the mean training angle.
    recs: one recording or several, each with a measured angle.
    by: "trial" trains on each subject's other trials, "subject" on the other subjects, and "time" on the
        first 70% of each subject's recordings, testing on the rest after a second's gap.
    progress: whether to show a bar, or a function of (done, total) to call instead.

    Returns a result with a `summary` of each model, a `table` of scores by recording (RMSE in degrees), and
    the `estimates`.

    >>> import emgkit as ek
    >>> recs = [ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2)]
    >>> found = ek.cross_validate({"default": {}, "flat": "mean"}, recs, progress=False)
    >>> found.summary.rmse.idxmin()
    ('simulated', 'default')
    """
    recs = as_recordings(recs)
    check_choice("by", by, ("trial", "subject", "time"))
    origin_of(recs)
    require_field(recs, "angle", "Cross-validation")
    usable = isinstance(models, Mapping) and all(
        isinstance(model, Mapping) or hasattr(model, "fit") or model == "mean" for model in models.values()
    )
    if not usable or not models:
        raise EmgError(
            "models must be a dict such as {'net': ek.TimeDelayNet(), 'ZC': {'feature': 'ZC'}, 'flat': 'mean'}."
        )
    if by == "time":
        halves = [split_in_time(rec, 1.0) for rec in recs]
        own = groups(rec.subject for rec in recs).values()
        splits = [([halves[p][0] for p in positions], [halves[p][1] for p in positions]) for positions in own]
    else:
        splits = [([recs[p] for p in train], [recs[p] for p in test]) for train, test in folds(recs, by)]
    jobs = [(name, fold) for name in models for fold in range(len(splits))]
    arguments = [(models[name], *splits[fold]) for name, fold in jobs]
    results = run_jobs(fit_and_predict, arguments, progress=progress, label="Folds")
    rows = [
        {"model": name, "fold": fold} | row
        for (name, fold), estimates in zip(jobs, results, strict=True)
        for row in score_rows(estimates)
    ]
    return Validation(pd.DataFrame(rows), [est for estimates in results for est in estimates])
