"""A grid search for the training-free estimator, with a held-out score beside the optimistic one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from .._utils.arrays import Array
from .._utils.parallel import Progress, run_jobs
from ..analysis.checks import warn_of_assumptions
from ..analysis.cycles import cycle_bounds
from ..analysis.scores import score, score_rows
from ..analysis.signal_kind import is_envelope
from ..errors import EmgError, check_choice, check_number
from ..features import default_features, look_up_all
from ..filters import smoothing_lag_s
from ..recording import Recording, as_recordings, origin_of, require_field
from ..settings import Settings, as_settings, check_threshold, cutoff_limit_hz, step_ms_for
from .cache import CachedRecording, Choice
from .validation import TRAINING_SHARE, folds

AXES = ("feature", "window_ms", "threshold", "cutoff_hz")
_METRICS = ("rmse", "pcc")


@dataclass(frozen=True, eq=False, repr=False)
class Tuning:
    """What `tune` found.

    best: the settings that scored best on all the data, for `estimate_angle(rec, **best)`.
    optimistic: their score on that same data.
    held_out: the score when settings are chosen without the data that they are scored on. Quote this one.
    table: every candidate, best first, with its mean `pcc`, mean `rmse` and `delay_ms` (half a window
        plus the smoother's lag).
    folds: what each fold chose, with its score on its training and its held-out data.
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
        """The best row of `table` for each combination of some settings, such as "feature"."""
        for name in settings:
            check_choice("setting", name, AXES)
        keys = [self.table[name].map(lambda value: "none" if pd.isna(value) else value) for name in settings]
        return (
            self.table.set_index(keys, drop=False).groupby(level=list(range(len(keys))), sort=False).head(1)
        )

    def frontier(self) -> pd.DataFrame:
        """The rows that no other beats in both score and delay: a controller's real choices."""
        delay = self.table["delay_ms"]
        return self.table[delay < delay.cummin().shift(fill_value=np.inf)]

    def __repr__(self) -> str:
        best = self.best
        threshold = "" if best["threshold"] is None else f", threshold {best['threshold']}"
        form = "{:.1f}°" if self.metric == "rmse" else "{:.3f}"
        unseen = {"trial": "other trials", "subject": "other subjects", "time": "later cycles"}[self.by]
        return (
            f"Best of {len(self.table):,} settings ({self.origin}): {best['feature']}, {best['window_ms']:g} ms"
            f"{threshold}, {best['cutoff_hz']:g} Hz.\n{self.metric.upper()} {form.format(self.optimistic)} where "
            f"they were chosen (optimistic); {form.format(self.held_out)} held out, on {unseen}."
        )


def _grid_scores(rec: Recording, filters: list[Settings], choices: Sequence[Choice]) -> Array:
    """Scores by (window and cutoff, choice, metric); NaN where a candidate does not work.

    The signal is conditioned once, each window's features are made once, and each smoother runs once,
    over all the features together.
    """
    assert rec.angle is not None
    cached, found = (
        CachedRecording(rec, filters[0]),
        np.full((len(filters), len(choices), len(_METRICS)), np.nan),
    )
    for feature, threshold in choices:
        cached.absolute_threshold(
            feature, threshold
        )  # a threshold in the wrong unit is an error, not a poor candidate
    window_ms, rows = None, None
    for result, settings in zip(found, filters, strict=True):
        try:
            ends = cached.window_ends(settings)
        except EmgError:
            continue
        if rows is None or settings.window_ms != window_ms:
            window_ms, rows = settings.window_ms, cached.feature_rows(choices, settings)
        if settings.cutoff_hz < cutoff_limit_hz(settings, rec.fs):
            scored = score_rows(rec.angle[ends], cached.angle_rows(rows, choices, settings))
            result[:] = np.column_stack([scored[metric] for metric in _METRICS])
    return found.reshape(-1, len(_METRICS))


def _listed(name: str, values: Any) -> list[Any]:
    found = (
        list(dict.fromkeys(values))
        if isinstance(values, Iterable) and not isinstance(values, str)
        else [values]
    )
    if not found:
        raise EmgError(f"{name} is empty; give at least one value.")
    return found


def _cut_s(rec: Recording) -> float:
    """Where the later cycles begin: at the cycle boundary nearest to 70% of the recording."""
    assert rec.angle is not None
    starts, wanted = cycle_bounds(rec.angle)[1:, 0] / rec.fs, TRAINING_SHARE * rec.duration_s
    return float(starts[np.argmin(np.abs(starts - wanted))]) if starts.size else wanted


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

    recs: one recording or several, each with a measured angle.
    features: by default the twelve and your own; for an envelope, those that mean something on it.
    windows_ms, thresholds, cutoffs_hz: the values to try. Thresholds are multiples of the RMS, or text with a unit.
    overlap: the share of a window that the next one repeats.
    metric: "rmse" or "pcc", as the mean over recordings.
    by: what is held out: "subject", "trial", or "time" (each recording's later cycles). By default, the first
        of these that the recordings allow.
    progress: whether to show a bar, or a function of (done, total) to call instead.
    fixed: other options of `estimate_angle`, such as `range_deg`.

    Candidates that do not work on every recording, such as a cutoff above the limit, are left out.
    Recordings are scored through joblib, so `joblib.parallel_config` can spread them over cores or Dask.

    Returns a result with the `best` settings, their `optimistic` score, the `held_out` score to quote, and a
    `table` of every candidate.

    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ek.tune(rec, features=["VAR", "ZC"]).best["feature"]
    'ZC'
    """
    recs = as_recordings(recs)
    require_field(recs, "angle", "Tuning")
    origin, subjects = origin_of(recs), {rec.subject for rec in recs}
    if by is None:
        by = "time" if len(subjects) == len(recs) else "trial"
        by = "subject" if len(subjects) > 1 and None not in subjects else by
    check_choice("by", by, ("subject", "trial", "time"))
    check_choice("metric", metric, _METRICS)
    splits = [] if by == "time" else folds(recs, by)
    if searched := [name for name in (*AXES, "step_ms") if name in fixed]:
        raise EmgError(
            f"{searched[0]} is searched. Use features, windows_ms, thresholds, cutoffs_hz or overlap."
        )
    warn_of_assumptions(recs)
    if features is None:
        features = default_features(any(map(is_envelope, recs)))
    levels = [check_threshold(level) for level in _listed("thresholds", thresholds)]
    choices = [
        (f, t) for f in look_up_all(features) for t in ([None] if f.default_threshold is None else levels)
    ]
    base, overlap = as_settings(fixed), check_number("overlap", overlap, below=1)
    windows = [check_number("windows_ms", window, above=0) for window in _listed("windows_ms", windows_ms)]
    filters = [
        replace(base, window_ms=window, step_ms=step_ms_for(window, overlap), cutoff_hz=cutoff)
        for window, cutoff in product(windows, _listed("cutoffs_hz", cutoffs_hz))
    ]
    candidates = list(product(filters, choices))
    column, sign = _METRICS.index(metric), 1 if metric == "rmse" else -1

    def choose(scored: Array) -> tuple[Settings, int]:
        means = sign * scored[:, :, column].mean(axis=0)
        if np.isnan(means).all():
            raise EmgError(
                "No candidate works on every recording. Each needs an angle that changes, at least 3 windows, "
                "and a cutoff below 500 / step in ms. Give shorter windows_ms or lower cutoffs_hz."
            )
        row = int(np.nanargmin(means))
        settings, (feature, threshold) = candidates[row]
        return replace(settings, feature=feature.name, threshold=threshold), row

    def fold(training: Array, held_out: Any) -> dict[str, Any]:
        settings, row = choose(training)
        chosen = {name: getattr(settings, name) for name in AXES}
        return chosen | {"training": training[:, row, column].mean(), "held_out": held_out(settings, row)}

    cuts = [_cut_s(rec) for rec in recs] if by == "time" else []
    parts = [*recs, *(rec.crop(0, cut) for rec, cut in zip(recs, cuts, strict=False))]
    bar = progress if callable(progress) or len(recs) > 1 else False
    scored = np.array(
        run_jobs(_grid_scores, [(rec, filters, choices) for rec in parts], progress=bar, label="Tuning")
    )
    whole, early = scored[: len(recs)], scored[len(recs) :]
    best, best_row = choose(whole)

    def later(settings: Settings, _: int) -> list[float]:
        estimates = [CachedRecording(rec, settings).estimate(settings)[0].to_frame() for rec in recs]
        parts = [
            est[est.time >= cut + settings.window_ms / 1000] for est, cut in zip(estimates, cuts, strict=True)
        ]
        return [score(part.measured, part.angle)[metric] for part in parts]

    report = pd.DataFrame(
        [fold(whole[train], lambda _, row, test=test: whole[test, row, column]) for train, test in splits]
        or [fold(early, later)]
    )
    held_out = float(np.concatenate(list(report["held_out"])).mean())
    report["held_out"] = report["held_out"].map(np.mean)

    table = pd.DataFrame(
        [(f.name, s.window_ms, t, s.cutoff_hz) for s, (f, t) in candidates], columns=list(AXES)
    )
    table["delay_ms"] = np.repeat([_delay_ms(settings) for settings in filters], len(choices))
    table[list(_METRICS)] = whole.mean(axis=0)
    table = table.dropna(subset=metric).sort_values(
        metric, ascending=sign > 0, kind="stable", ignore_index=True
    )
    optimistic = float(whole[:, best_row, column].mean())
    return Tuning(best.options, optimistic, held_out, metric, by, origin, table, report)


def table_row(recs: list[Recording], settings: Settings) -> dict[str, Any]:
    """A row like those of `Tuning.table`, for settings that need not be on the grid."""
    scored = pd.DataFrame(CachedRecording(rec, settings).estimate(settings)[0].scores for rec in recs)[
        list(_METRICS)
    ]
    return {name: getattr(settings, name) for name in AXES} | {
        "delay_ms": _delay_ms(settings),
        **scored.mean(),
    }


def _delay_ms(settings: Settings) -> float:
    if settings.zero_phase:
        return np.nan  # it waits for the whole recording
    return settings.window_ms / 2 + 1000 * smoothing_lag_s(
        settings.cutoff_hz, 1000 / (settings.step_ms or settings.window_ms)
    )
