"""Study 3: angle classes under a known or unknown load (Azab, Arvaneh and Mihaylova 2017)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._utils import units
from .._utils.parallel import Progress, run_jobs
from ..analysis.activity import envelope
from ..analysis.checks import envelope_warning, warn_of_assumptions
from ..errors import EmgError, check_choice, check_integer, warn
from ..features import FeatureInfo, look_up_all
from ..models.cache import CachedRecording
from ..models.validation import Fold, folds, groups, trial_folds
from ..recording import Recording, as_recordings, in_common_unit, origin_of, require_field
from ..settings import Settings
from . import classifiers as ml
from .result import Result

CONDITIONS = ("known load", "pooled loads", "unseen subject")
_CLASS_STEP_DEG, _TOP_CLASS_DEG = 30, 150


@dataclass(frozen=True, eq=False, repr=False)
class LoadStudy(Result):
    """table: balanced accuracy in percent by condition, classifier, subject and, where it is known, load.

    `per_window` scores each window, `per_trial` the majority vote of a trial's windows, and `trial_means` a
    classifier that is trained and tested on each trial's mean features. The last is NaN for KNN where k exceeds
    a fold's training trials. predictions: every held-out window, with its features and fold.
    """

    predictions: pd.DataFrame
    _recs: list[Recording]
    _windows: pd.DataFrame
    _features: list[str]
    _k: int

    def summary(self, *, trial_means: bool = False) -> pd.DataFrame:
        """Mean accuracy by condition and classifier. `trial_means=True` adds that reading as a last column."""
        columns = ["per_trial", "per_window", "chance", *["trial_means"] * trial_means]
        means = self.table.groupby(["condition", "classifier"], sort=False)[columns].mean()
        return self._labelled(means, "accuracy, %")

    def readings(self) -> pd.DataFrame:
        """`table` with one column of `accuracy`, and a column that names its `reading`. Missing ones are left out."""
        names = {"per_window": "each window", "per_trial": "vote of windows", "trial_means": "trial means"}
        keys = [column for column in self.table if column not in names]
        long = self.table.rename(columns=names).melt(keys, var_name="reading", value_name="accuracy")
        return long.dropna(subset="accuracy").reset_index(drop=True)

    def confusion(self, condition: str = "known load", classifier: str = "KNN") -> pd.DataFrame:
        """Per window: for each true class, the percentage given each label."""
        rows = self.predictions
        check_choice("condition", condition, list(rows["condition"].unique()))
        check_choice("classifier", classifier, list(rows["classifier"].unique()))
        return ml.confusion(rows[(rows["condition"] == condition) & (rows["classifier"] == classifier)])

    def transfer(self, classifier: str = "KNN") -> pd.DataFrame:
        """Accuracy per window when trained on one load and tested on another, as the mean over subjects.

        The diagonal is the known-load condition. Every cell comes from those same classifiers, so from the
        same amount of training.
        """
        recs, windows, tested = self._recs, self._windows, []
        for train, test in _folds(recs, "known load"):
            first = recs[train[0]]
            others = [
                p
                for p, rec in enumerate(recs)
                if rec.subject == first.subject and rec.load_kg != first.load_kg
            ]
            rows = _predict(windows, (train, test + others), self._features, classifier, self._k)
            tested.append(rows.assign(trained=first.load_kg))
        cells = pd.concat(tested, ignore_index=True).groupby(["trained", "load_kg", "subject"], dropna=False)
        table = (
            cells[["angle_deg", "predicted"]]
            .apply(ml.accuracy)
            .groupby(["trained", "load_kg"])
            .mean()
            .unstack()
        )
        return table.rename_axis(index="Trained on (kg)", columns="Tested on (kg)")

    def _model(self, condition: str, classifier: str, fold: int) -> Any:
        train = _folds(self._recs, condition)[fold][0]
        return ml.fit(
            self._windows[self._windows["position"].isin(train)], self._features, classifier, self._k
        )


def _windows(
    recs: list[Recording], features: list[FeatureInfo], window_ms: float, targets: bool
) -> pd.DataFrame:
    settings, tables, cautions = Settings(window_ms=window_ms), [], list[str]()
    warn_of_assumptions(recs)
    for position, rec in enumerate(recs):
        cached = smoothed = CachedRecording(in_common_unit(rec))
        if not cached.envelope:  # the paper's sensor rectifies and smooths
            smoothed = CachedRecording(
                cached.rec.replace(emg=envelope(cached.conditioned, rec.fs), envelope=True)
            )
        cautions += filter(None, (envelope_warning(cached.rec, f) for f in features))
        rows = [
            (smoothed if f.suits_envelope else cached).feature_rows([(f, None)], settings)[0]
            for f in features
        ]
        label: Any = rec.target_deg
        if not targets:
            measured = np.asarray(rec.angle)[cached.window_ends(settings)]
            label = np.clip(np.round(measured / _CLASS_STEP_DEG) * _CLASS_STEP_DEG, 0, _TOP_CLASS_DEG) + 0.0
        labels = {"position": position, "subject": rec.subject, "load_kg": rec.load_kg, "angle_deg": label}
        tables.append(pd.DataFrame(labels | {f.name: row for f, row in zip(features, rows, strict=True)}))
    for caution in dict.fromkeys(cautions):
        warn(caution)
    return pd.concat(tables, ignore_index=True).dropna(subset=["angle_deg", *(f.name for f in features)])


def _folds(recs: list[Recording], condition: str) -> list[Fold]:
    if condition == "unseen subject":
        return folds(recs, "subject")
    known = condition == "known load"
    if known:
        require_field(recs, "load_kg", "The known-load condition")
    cells = groups((rec.subject, rec.load_kg if known else None) for rec in recs).values()
    found = [fold for positions in cells for fold in trial_folds(recs, positions)]
    if not found:
        raise EmgError(f"It needs a second trial of one subject{' at one load' if known else ''}.")
    return found


def _predict(windows: pd.DataFrame, fold: Fold, features: list[str], classifier: str, k: int) -> pd.DataFrame:
    train, test = (windows[windows["position"].isin(side)] for side in fold)
    if train.empty or test.empty:
        raise EmgError(
            "A fold has no window with both EMG and a class. Leave out recordings that are all gaps."
        )
    return test.assign(
        predicted=ml.predict(ml.fit(train, features, classifier, k), test[features].to_numpy())
    )


def _by_means(
    trials: pd.DataFrame, fold: Fold, features: list[str], classifier: str, k: int
) -> dict[int, float]:
    """The label that each held-out trial's mean features get, by the trial's position."""
    if classifier == "KNN" and k > trials["position"].isin(fold[0]).sum():
        return {}
    with np.errstate(divide="ignore", invalid="ignore"):  # a single training trial has no spread
        tested = _predict(trials, fold, features, classifier, k)
    return dict(zip(tested["position"], tested["predicted"], strict=True))


def _table(predictions: pd.DataFrame, targets: bool) -> pd.DataFrame:
    keys, rows = ["condition", "classifier", "subject", "load_kg"], []
    cells = predictions.assign(load_kg=predictions["load_kg"].where(predictions["condition"] == "known load"))
    for key, cell in cells.groupby(keys, sort=False, dropna=False):
        # A trial's one decision is its windows' majority vote.
        votes = (
            cell.value_counts(["position", "angle_deg", "predicted"])
            .sort_index()
            .sort_values(ascending=False, kind="stable")
        )
        per_trial = ml.accuracy(votes.reset_index().drop_duplicates("position")) if targets else np.nan
        trials = cell.assign(predicted=cell["by_means"]).drop_duplicates("position")
        by_means = ml.accuracy(trials) if trials["predicted"].notna().all() else np.nan
        rows.append((*key, ml.accuracy(cell), per_trial, 100 / cell["angle_deg"].nunique(), by_means))
    return pd.DataFrame(rows, columns=[*keys, "per_window", "per_trial", "chance", "trial_means"])


def classify_loads(
    recs: Recording | Iterable[Recording],
    *,
    classifiers: str | Iterable[str] = ml.CLASSIFIERS,
    conditions: str | Iterable[str] = CONDITIONS,
    features: str | Iterable[str] = ("STD", "RMS"),
    window_ms: float = 300,
    k: int = 5,
    progress: Progress = True,
) -> LoadStudy:
    """Study 3: classify windows, and whole trials, by angle, on held-out trials or subjects.

    recs: the recordings. The class is each one's `target_deg`, as in the paper. Without targets it is each
        window's measured angle, to the nearest 30 degrees, and there is no score per trial.
    classifiers: "KNN", "NB" (Gaussian naive Bayes), or both.
    conditions: "known load" (one subject, one load), "pooled loads" (one subject) and "unseen subject". One
        that the recordings cannot support is left out, and `skipped` says why.
    features: their names. Raw EMG is rectified and smoothed first, as by the paper's sensor, except for
        features such as ZC that need it raw.
    window_ms: the length of each window.
    k: how many neighbours KNN asks.
    progress: whether to show a bar, or a function of (done, total) to call instead.

    Returns a result with a `table` of accuracies in percent, `summary()`, `readings()`, `confusion()`,
    `transfer()` and the `predictions`.

    >>> import emgkit as ek
    >>> recs = [ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2)]
    >>> list(ek.studies.classify_loads(recs, progress=False).skipped)
    ['unseen subject']
    """
    recs, chosen, k = as_recordings(recs), look_up_all(features), check_integer("k", k)
    origin, names = origin_of(recs), [feature.name for feature in chosen]
    targets = all(rec.target_deg is not None for rec in recs)
    if not targets:
        require_field(recs, "angle", "Without a target_deg for each, classify_loads")
    units.require_comparable([rec.unit for rec in recs], "classify_loads")
    classifiers = [classifiers] if isinstance(classifiers, str) else list(classifiers)
    labels, splits, skipped = [], [], {}
    for condition in [conditions] if isinstance(conditions, str) else conditions:
        check_choice("condition", condition, CONDITIONS)
        try:
            found = _folds(recs, condition)
        except EmgError as error:
            skipped[condition] = str(error)
            continue
        for classifier in classifiers:
            labels += [
                {"condition": condition, "classifier": classifier, "fold": n} for n in range(len(found))
            ]
            splits += found
    if not splits:
        causes = "".join(f" {condition.capitalize()}: {why}" for condition, why in skipped.items())
        raise EmgError(f"No condition can be run.{causes or ' Choose a condition and a classifier.'}")
    windows = _windows(recs, chosen, window_ms, targets)
    if windows["angle_deg"].nunique() < 2:
        raise EmgError("classify_loads needs at least two classes of angle; these recordings have one.")
    jobs = [
        (windows, fold, names, label["classifier"], k) for label, fold in zip(labels, splits, strict=True)
    ]
    tested = run_jobs(_predict, jobs, progress=progress, label="Folds")
    trials = windows.groupby(["position", "angle_deg"], as_index=False)[names].mean()
    by_means = []
    for rows, fold, label in zip(tested, splits, labels, strict=True):
        decided = _by_means(trials, fold, names, str(label["classifier"]), k) if targets else {}
        by_means.append(rows["position"].map(decided))
    predictions = pd.concat(
        [rows.assign(**label) for label, rows in zip(labels, tested, strict=True)], ignore_index=True
    )
    table = _table(predictions.assign(by_means=np.concatenate(by_means)), targets)
    table.insert(0, "data", origin)
    return LoadStudy(table, predictions, recs, windows, names, k, skipped=skipped)
