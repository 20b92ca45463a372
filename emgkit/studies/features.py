"""Study 1: twelve features and a low-pass filter (Triwiyanto et al. 2017)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._utils.parallel import Progress, run_jobs
from ..analysis.checks import envelope_warning, warn_of_assumptions
from ..analysis.cycles import phase_slices
from ..analysis.scores import score_rows
from ..errors import EmgError, check_choice, warn
from ..estimate import Estimate
from ..features import STUDY_1_FEATURES, look_up, look_up_all
from ..models.cache import CachedRecording, Choice
from ..recording import Recording, as_recordings, origin_of, require_field
from ..settings import Settings, as_settings, check_threshold
from .anova import repeated_measures
from .compensation import compensated
from .result import Result

_WHOLE, _HALF = ("pcc", "rmse"), ("distance", "r2", "slope")
_HALVES = ("flexion", "extension")


@dataclass(frozen=True, eq=False, repr=False)
class FeatureComparison(Result):
    """table: a row per feature and cycle; its `slope` is the mean of the two halves'.

    estimates: by (position of the recording, feature).
    """

    estimates: dict[tuple[int, str], Estimate]

    def summary(self, metric: str = "rmse") -> pd.DataFrame:
        """Means by feature and period: "pcc", "rmse", or for each half "distance", "r2", "slope"."""
        check_choice("metric", metric, _WHOLE + _HALF)

        def means(column: str) -> pd.DataFrame:
            table = self.table.pivot_table(column, "feature", "period_s", sort=False, dropna=False)
            return table.sort_index(axis=1, ascending=False).rename(columns="{:g} s".format)

        halves = {half: means(f"{half}_{metric}") for half in _HALVES if metric in _HALF}
        return self._labelled(pd.concat(halves, axis=1) if halves else means(metric), metric)

    def anova(self, column: str = "rmse", *, repeated: bool = False) -> pd.DataFrame:
        """One-way ANOVAs across periods of a column of `table`, for each feature.

        "cycles" is the paper's test, which counts every cycle as a sample, though one subject's cycles are not
        independent. "subject means" fixes that, but treats each period as other people's. `repeated=True`
        adds the repeated-measures test, which is the right one where the same people do every period, with and
        without Greenhouse and Geisser's correction. A test that lacks a second subject is NaN.
        """
        check_choice("column", column, list(self.table.loc[:, "pcc":]))
        if self.table["period_s"].nunique() < 2:
            raise EmgError("An ANOVA across periods needs a second period; these recordings have one.")

        def test(rows: pd.DataFrame) -> list[float]:
            groups = [group[column] for _, group in rows.dropna(subset=column).groupby("period_s")]
            return list(stats.f_oneway(*groups)) if 1 < len(groups) < sum(map(len, groups)) else [np.nan] * 2

        found = {
            feature: test(rows)
            + test(rows.groupby(["period_s", "subject"], dropna=False)[column].mean().reset_index())
            + repeated_measures(
                rows.groupby(["subject", "period_s"])[column].mean().unstack().to_numpy(float)
            )
            for feature, rows in self.table.groupby("feature", sort=False)
        }
        names = ["F, cycles", "p, cycles", "F, subject means", "p, subject means"]
        names += ["F, repeated", "p, repeated", "p, Greenhouse-Geisser"]
        return self._labelled(pd.DataFrame(found, names).T[names if repeated else names[:4]], column)


def _one(
    rec: Recording, choices: list[Choice], settings: Settings, compensate: bool
) -> tuple[pd.DataFrame, list[Estimate], list[str], bool]:
    cached = CachedRecording(rec, settings)
    ends = cached.window_ends(settings)
    angles = cached.angle_rows(cached.feature_rows(choices, settings), choices, settings)
    moved = compensated(cached, settings, angles) if compensate else angles
    angles, declined = (angles, True) if moved is None else (moved, False)
    estimates = [
        Estimate(
            rec, ends, angle, f"smoothed {f.name}", replace(settings, feature=f.name, threshold=t).options
        )
        for (f, t), angle in zip(choices, angles, strict=True)
    ]
    measured, cycles, seconds = np.asarray(estimates[0].measured), dict[int, dict[str, Any]](), []
    for number, phase, part in phase_slices(measured):
        scored = score_rows(measured[part], angles[:, part])
        columns = cycles.setdefault(number, {"feature": [f.name for f, _ in choices], "cycle": number})
        if phase == "cycle":
            columns |= {metric: scored[metric] for metric in _WHOLE}
            seconds.append(np.ptp(ends[part]) / rec.fs)
        else:
            columns |= {f"{phase}_{metric}": scored[metric] for metric in _HALF}
    if not cycles:
        return pd.DataFrame(), estimates, [], declined
    period_s = rec.period_s or float(f"{np.median(seconds):.{1 if np.median(seconds) < 10 else 2}g}")
    labels = {"data": rec.origin, "recording": rec.name, "subject": rec.subject, "period_s": period_s}
    cautions = [caution for feature, _ in choices if (caution := envelope_warning(cached.rec, feature))]
    return (
        pd.concat([pd.DataFrame(labels | columns) for columns in cycles.values()]),
        estimates,
        cautions,
        declined,
    )


def compare_features(
    recs: Recording | Iterable[Recording],
    *,
    features: str | Iterable[str] = STUDY_1_FEATURES,
    thresholds: Mapping[str, float | str] | None = None,
    compensate: bool = False,
    progress: Progress = True,
    **settings: Any,
) -> FeatureComparison:
    """Study 1: score each feature in each cycle, and regress estimate on measured angle in each half cycle.

    recs: one recording or several, each with a measured angle. One without `period_s` is grouped by its
        measured cycle length, rounded.
    features: their names; by default the paper's twelve.
    thresholds: by feature, where not the default; in multiples of the RMS, or text with a unit.
    compensate: counter the slope's fall with speed. The smoother's lag and lost gain are measured on the EMG
        and undone; the measured angle is not used. It is offline, and assumes steady cycles. A recording
        whose EMG gives no guide to the lag is left as it is, and the result's `skipped` says so.
    progress: whether to show a bar, or a function of (done, total) to call instead.
    settings: other options of `estimate_angle`, such as `cutoff_hz` or `range_deg`.

    Returns a result with a `table` of every feature and cycle, `summary()`, `anova()` and the `estimates`.

    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ek.studies.compare_features(rec, features=["MAV", "ZC"]).summary("pcc").shape
    (2, 1)
    """
    recs = as_recordings(recs)
    require_field(recs, "angle", "compare_features")
    origin_of(recs)
    if "feature" in settings or "threshold" in settings:
        raise EmgError(
            "compare_features takes features=[...] and thresholds={'MYOP': 0.3, ...}, in the plural."
        )
    levels = {look_up(name): check_threshold(level) for name, level in (thresholds or {}).items()}
    choices = [(feature, levels.get(feature)) for feature in look_up_all(features)]
    warn_of_assumptions(recs)
    jobs = [(rec, choices, as_settings(settings), compensate) for rec in recs]
    tables, estimates, cautions, declined = zip(
        *run_jobs(_one, jobs, progress=progress, label="Recordings"), strict=True
    )
    lack = "The measured angle has no full cycle: it must rise and fall by at least 10 degrees."
    if all(table.empty for table in tables):
        raise EmgError(f"compare_features scores cycles. {lack}")
    for caution in dict.fromkeys(text for texts in cautions for text in texts):
        warn(caution)
    skipped = {rec.name or f"recording {n}": lack for n, rec in enumerate(recs) if tables[n].empty}
    if any(declined):
        skipped["the compensation"] = (
            f"In {sum(declined)} of {len(recs)} recordings the EMG's frequency does not follow the movement, "
            "so there is nothing to measure the lag by. Those are left as they were."
        )
    table = pd.concat(tables, ignore_index=True)
    return FeatureComparison(
        table.assign(slope=(table["flexion_slope"] + table["extension_slope"]) / 2),
        {(n, est.settings["feature"]): est for n, each in enumerate(estimates) for est in each},
        skipped=skipped,
    )
