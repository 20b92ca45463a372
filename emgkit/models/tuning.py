"""A grid search for the training-free estimator, with a held-out score beside the optimistic one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils.arrays import Array
from .._utils.parallel import Progress, run_jobs
from ..analysis.angle_unit import warn_unless_degrees
from ..analysis.checks import warn_of_assumptions, warn_of_noise
from ..analysis.cycles import cycle_bounds
from ..analysis.scores import score_pair
from ..analysis.signal_kind import is_envelope
from ..errors import EmgError, check_choice, warn
from ..features import default_features
from ..filters import smoothing_lag_s
from ..recording import Recording, as_recordings, origin_of, require_field
from ..settings import Settings
from .cache import CachedRecording
from .grid import TUNING_METRICS, Grid, make_grid, score_grid
from .validation import TRAINING_SHARE, Fold, check_second_trials, folds, trial_folds

AXES = ("feature", "window_ms", "threshold", "cutoff_hz")  # the settings that are searched
_HELD_OUT = {"subject": "other subjects", "trial": "other trials", "time": "later cycles"}  # for each `by`


@dataclass(frozen=True, eq=False, repr=False)
class Tuning:
    """What `tune` found.

    Attributes
    ----------
    best : dict
        The settings that scored best on all the data, for ``estimate_angle(rec, **best)``.
    optimistic : float
        Their score on that same data.
    held_out : float
        The score of the same search, when it is run without the data that it is scored on. Quote this one.
    metric : str
        What those scores are: "rmse" or "pcc".
    by : str
        What was held out: "subject", "trial" or "time".
    origin : str
        Whether the recordings are "real" or "simulated".
    table : DataFrame
        Every candidate, best first, with its mean "pcc", its mean "rmse" and its "delay_ms", which is half a
        window plus the smoother's lag.
    folds : DataFrame
        What each fold chose, with its score on its training and its held-out data.
    """

    best: dict[str, Any]
    optimistic: float
    held_out: float
    metric: str
    by: str
    origin: str
    table: pd.DataFrame
    folds: pd.DataFrame

    def best_by(self, *settings: str) -> pd.DataFrame:
        """Find the best row of `table` for each combination of some settings.

        Parameters
        ----------
        *settings : str
            Any of "feature", "window_ms", "threshold" and "cutoff_hz".

        Returns
        -------
        DataFrame
            Those rows, best first, with the settings as their index. Their scores are optimistic.

        Examples
        --------
        >>> import emgkit as ek
        >>> found = ek.tune(ek.simulate(period_s=4, cycles=3), features=["VAR", "ZC"])
        >>> found.best_by("feature").index.tolist()
        ['ZC', 'VAR']
        """
        if not settings:
            raise EmgError(f"best_by needs one or more of {', '.join(AXES)}, as in best_by('feature').")
        keys = []
        for name in settings:
            check_choice("setting", name, AXES)
            # A feature without a threshold has NaN there, and groupby would drop it.
            keys.append(self.table[name].map(lambda value: "none" if pd.isna(value) else value))
        indexed = self.table.set_index(keys, drop=False)
        every_level = list(range(len(keys)))
        return indexed.groupby(level=every_level, sort=False).head(1)

    def frontier(self) -> pd.DataFrame:
        """Find the candidates that no other beats in both score and delay: a controller's real choices.

        Returns
        -------
        DataFrame
            Those rows of `table`.

        Examples
        --------
        >>> import emgkit as ek
        >>> found = ek.tune(ek.simulate(period_s=4, cycles=3), features=["VAR", "ZC"])
        >>> found.frontier().delay_ms.is_monotonic_decreasing
        True
        """
        delay_ms = self.table["delay_ms"]
        shortest_of_better_rows = delay_ms.cummin().shift(fill_value=np.inf)
        return self.table[delay_ms < shortest_of_better_rows]

    def __repr__(self) -> str:
        best = self.best
        threshold = "" if best["threshold"] is None else f", threshold {best['threshold']}"
        settings = f"{best['feature']}, {best['window_ms']:g} ms{threshold}, {best['cutoff_hz']:g} Hz"
        template = "{:.1f}°" if self.metric == "rmse" else "{:.3f}"
        return (
            f"Best of {len(self.table):,} settings ({self.origin}): {settings}.\n"
            f"{self.metric.upper()} {template.format(self.optimistic)} where they were chosen (optimistic); "
            f"{template.format(self.held_out)} held out, on {_HELD_OUT[self.by]}."
        )


class _FoldResult(NamedTuple):
    """The settings that a fold chose, and their score on each of its training and held-out recordings."""

    settings: Settings
    training: Array
    held_out: Array


def tune(
    recs: Recording | Iterable[Recording],
    *,
    features: str | Iterable[str] | None = None,
    windows_ms: Iterable[float] = (50, 100, 150, 200, 300, 400),
    thresholds: Iterable[float | str] = (0.02, 0.05, 0.1, 0.15, 0.25, 0.5, 0.75, 1.0),
    cutoffs_hz: Iterable[float] = (0.1, 0.2, 0.3, 0.5, 0.8, 1.2, 2.0),
    overlap: float = 0.0,
    metric: str = "rmse",
    by: str | None = None,
    progress: Progress = True,
    **fixed: Any,
) -> Tuning:
    """Search feature x window x threshold x cutoff for `estimate_angle`.

    Candidates that do not work on every recording, such as a cutoff above the limit, are left out.
    Recordings are scored through joblib, so ``joblib.parallel_config`` can spread them over cores or Dask.

    Parameters
    ----------
    recs : Recording or iterable of Recording
        One recording or several, each with a measured angle.
    features : str or iterable of str, optional
        By default the twelve and your own; for an envelope, those that mean something on it.
    windows_ms : iterable of float
        The window lengths to try, in milliseconds.
    thresholds : iterable of float or str
        The thresholds to try: multiples of the RMS, or text with a unit.
    cutoffs_hz : iterable of float
        The smoother's cutoffs to try.
    overlap : float
        The share of a window that the next one repeats. Below 0, samples are skipped between windows.
    metric : {"rmse", "pcc"}
        The score to judge by, as the mean over recordings.
    by : {"subject", "trial", "time"}, optional
        What is held out; "time" means each recording's later cycles. By default, the first of these that the
        recordings allow. Each fold chooses one setting for all its subjects, as ``best`` does. To give each
        person settings of their own, tune each person's recordings by themselves.
    progress : bool or callable
        Whether to show a bar, or a function of (done, total) to call instead.
    **fixed
        Other options of `estimate_angle`, such as `range_deg`.

    Returns
    -------
    Tuning
        The ``best`` settings, their ``optimistic`` score, the ``held_out`` score to quote, and a ``table`` of
        every candidate.

    See Also
    --------
    cross_validate : Compares estimators on held-out data.

    Examples
    --------
    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ek.tune(rec, features=["VAR", "ZC"]).best["feature"]
    'ZC'
    """
    recs = as_recordings(recs)
    require_field(recs, "angle", "Tuning")
    origin = origin_of(recs)
    if by is None:
        by = _default_by(recs)
    check_choice("by", by, _HELD_OUT)
    check_choice("metric", metric, TUNING_METRICS)
    recording_folds = _recording_folds(recs, by)
    _check_not_searched(fixed)
    warn_of_assumptions(recs)
    warn_unless_degrees(recs)
    if features is None:
        features = default_features(any(map(is_envelope, recs)))
    grid = make_grid(features, windows_ms, thresholds, cutoffs_hz, overlap, fixed)

    # 1. Score every candidate on every recording. To hold out later cycles, score it on the earlier ones too.
    cuts_s = []
    earlier_parts = []
    if by == "time":
        cuts_s = [_start_of_later_cycles_s(rec) for rec in recs]
        earlier_parts = [rec.crop(0, cut_s) for rec, cut_s in zip(recs, cuts_s, strict=True)]
    if len(recs) == 1 and not callable(progress):  # a bar is shown only for several recordings
        progress = False
    jobs = [(rec, grid) for rec in recs + earlier_parts]
    all_scores = np.array(run_jobs(score_grid, jobs, progress=progress, label="Tuning"))
    warn_of_noise(recs)
    whole_scores, earlier_scores = np.split(all_scores, [len(recs)])  # by (recording, candidate, metric)

    # A candidate that fails on any recording cannot become the best, so no fold may choose it either.
    column = TUNING_METRICS.index(metric)
    fails = np.isnan(whole_scores[:, :, column]).any(axis=0)
    whole_scores[:, fails] = np.nan
    earlier_scores[:, fails] = np.nan

    # 2. Choose the best. Its score is optimistic, since it was chosen for doing well on these very data.
    scores = whole_scores[:, :, column]
    best = _best_candidate(scores, metric)
    optimistic = float(scores[:, best].mean())

    # 3. In each fold, choose again without the held-out data, and score that choice on them.
    if by == "time":
        results = [_hold_out_later_cycles(grid, earlier_scores[:, :, column], metric, recs, cuts_s)]
    else:
        results = [_hold_out_recordings(grid, scores, metric, fold) for fold in recording_folds]
    held_out = float(np.concatenate([result.held_out for result in results]).mean())
    if np.isnan(held_out):
        warn(
            "There is no held-out score, since the end of a recording has too little signal, or no angle that "
            "changes. Crop each recording to its movement, with rec.crop."
        )

    table = _candidate_table(grid, whole_scores, metric)
    options = grid.candidate(best).options
    return Tuning(options, optimistic, held_out, metric, by, origin, table, _fold_table(results))


def candidate_row(recs: list[Recording], settings: Settings) -> dict[str, Any]:
    """A row like those of `Tuning.table`, for settings that need not be on the grid."""
    scores = []
    for rec in recs:
        est, _ = CachedRecording(rec, settings).estimate(settings)
        scores.append(est.scores)
    means = pd.DataFrame(scores)[list(TUNING_METRICS)].mean()
    return {**_searched_values(settings), "delay_ms": _delay_ms(settings), **means}


def _default_by(recs: list[Recording]) -> str:
    subjects = {rec.subject for rec in recs}
    if len(subjects) > 1 and None not in subjects:
        return "subject"
    if len(recs) > len(subjects):
        return "trial"
    return "time"


def _recording_folds(recs: list[Recording], by: str) -> list[Fold]:
    """The folds that hold out whole recordings. Each trains on all the rest, since `best` is chosen on all."""
    if by == "subject":
        return folds(recs, by)
    if by == "trial":
        check_second_trials(recs)
        return trial_folds(recs, range(len(recs)))
    return []


def _check_not_searched(fixed: Mapping[str, Any]) -> None:
    for name in (*AXES, "step_ms"):
        if name in fixed:
            raise EmgError(
                f"{name} is searched. Use features, windows_ms, thresholds, cutoffs_hz or overlap."
            )


def _start_of_later_cycles_s(rec: Recording) -> float:
    """The boundary between two cycles that is nearest to 70% of the recording."""
    assert rec.angle is not None
    wanted_s = TRAINING_SHARE * rec.duration_s
    boundaries_s = cycle_bounds(rec.angle)[1:, 0] / rec.fs
    if not boundaries_s.size:
        return wanted_s
    nearest = np.argmin(np.abs(boundaries_s - wanted_s))
    return float(boundaries_s[nearest])


def _best_candidate(scores: Array, metric: str) -> int:
    """Its number. `scores` has a row for each recording, and a column for each candidate."""
    means = scores.mean(axis=0)
    if np.isnan(means).all():
        raise EmgError(
            "No candidate works on every recording. Each needs an angle that changes, at least 3 windows, "
            "and a cutoff below 500 / step in ms. Give shorter windows_ms or lower cutoffs_hz."
        )
    return int(np.nanargmin(means) if metric == "rmse" else np.nanargmax(means))


def _hold_out_recordings(grid: Grid, scores: Array, metric: str, fold: Fold) -> _FoldResult:
    train, test = fold
    best = _best_candidate(scores[train], metric)
    return _FoldResult(grid.candidate(best), scores[train, best], scores[test, best])


def _hold_out_later_cycles(
    grid: Grid, earlier_scores: Array, metric: str, recs: list[Recording], cuts_s: list[float]
) -> _FoldResult:
    best = _best_candidate(earlier_scores, metric)
    settings = grid.candidate(best)

    later_scores = []
    for rec, cut_s in zip(recs, cuts_s, strict=True):
        est, _ = CachedRecording(rec, settings).estimate(settings)
        later = est.time >= cut_s + settings.window_ms / 1000  # the windows that lie wholly after the cut
        measured = np.asarray(est.measured)
        later_scores.append(score_pair(measured[later], est.angle[later])[metric])
    return _FoldResult(settings, earlier_scores[:, best], np.array(later_scores))


def _fold_table(results: list[_FoldResult]) -> pd.DataFrame:
    rows = []
    for result in results:
        means = {"training": result.training.mean(), "held_out": result.held_out.mean()}
        rows.append(_searched_values(result.settings) | means)
    return pd.DataFrame(rows)


def _candidate_table(grid: Grid, scores: Array, metric: str) -> pd.DataFrame:
    """The candidates that work, best first. `scores` is by (recording, candidate, metric)."""
    rows = []
    for timing in grid.timings:
        delay_ms = _delay_ms(timing)
        for feature, threshold in grid.choices:
            rows.append((feature.name, timing.window_ms, threshold, timing.cutoff_hz, delay_ms))
    table = pd.DataFrame(rows, columns=[*AXES, "delay_ms"])
    table[list(TUNING_METRICS)] = scores.mean(axis=0)

    working = table.dropna(subset=metric)
    return working.sort_values(metric, ascending=metric == "rmse", kind="stable", ignore_index=True)


def _searched_values(settings: Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in AXES}


def _delay_ms(settings: Settings) -> float:
    """Half a window, plus the smoother's lag."""
    if settings.zero_phase:
        return np.nan  # it waits for the whole recording
    feature_rate_hz = 1000 / (settings.step_ms or settings.window_ms)
    return settings.window_ms / 2 + 1000 * smoothing_lag_s(settings.cutoff_hz, feature_rate_hz)
