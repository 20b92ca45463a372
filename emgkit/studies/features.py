"""Study 1: twelve features and a low-pass filter (Triwiyanto et al. 2017)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._utils.arrays import Array, Indices
from .._utils.parallel import Progress, run_jobs
from ..analysis.angle_unit import warn_unless_degrees
from ..analysis.checks import warn_of_assumptions, warn_of_noise
from ..analysis.cycles import phase_slices
from ..analysis.scores import score_rows
from ..errors import EmgError, check_choice
from ..estimate import Estimate
from ..features import STUDY_1_FEATURES, look_up, look_up_all
from ..models.cache import CachedRecording, Choice
from ..recording import Recording, as_recordings, check_flag, origin_of, require_field
from ..settings import Settings, as_settings, check_threshold
from .anova import one_way, repeated_measures
from .checks import check_names, warn_of_unsuited_features
from .compensation import compensated
from .result import Result

_CYCLE_METRICS = ("pcc", "rmse")  # the paper's Figure 3
_HALF_CYCLE_METRICS = ("distance", "r2", "slope")  # its Tables 1 to 3
_NO_CYCLE = "The measured angle has no full cycle: it must rise and fall by at least 10 degrees."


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

    Parameters
    ----------
    recs : Recording or iterable of Recording
        Each needs a measured angle. One without ``period_s`` is grouped by its measured cycle length, rounded.
    features : str or iterable of str
        Their names; by default the paper's twelve.
    thresholds : dict, optional
        By feature, where not the default; in multiples of the RMS, or text with a unit.
    compensate : bool
        Whether to counter the slope's fall with speed. The smoother's lag and lost gain are measured on the
        EMG and undone; the measured angle is not used. It is offline, and assumes steady cycles. A recording
        whose EMG gives no guide to the lag is left as it is, and the result's ``skipped`` says so. The
        ``method`` of every other estimate ends in "compensated".
    progress : bool or callable
        Whether to show a bar, or a function of (done, total) to call instead.
    **settings
        Other options of `estimate_angle`, such as `cutoff_hz` or `range_deg`.

    Returns
    -------
    FeatureComparison
        With a ``table`` of every feature and cycle, ``summary()``, ``anova()`` and the ``estimates``.

    See Also
    --------
    emgkit.estimate_angle : The same method, for one feature and one recording.

    Examples
    --------
    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ek.studies.compare_features(rec, features=["MAV", "ZC"]).summary("pcc").shape
    (2, 1)
    """
    recs = as_recordings(recs)
    require_field(recs, "angle", "compare_features")
    origin_of(recs)  # refuses a mix of real and simulated
    if "feature" in settings or "threshold" in settings:
        raise EmgError(
            "compare_features takes features=[...] and thresholds={'MYOP': 0.3, ...}, in the plural."
        )
    choices = _features_with_thresholds(check_names("features", features), thresholds or {})
    compensate = check_flag("compensate", compensate)
    warn_of_assumptions(recs)
    warn_unless_degrees(recs)
    checked_settings = as_settings(settings)

    # The paper's steps are in the next function. They take one recording at a time, so they can run in parallel.
    jobs = [(rec, choices, checked_settings, compensate) for rec in recs]
    outcomes = run_jobs(_estimate_and_score, jobs, progress=progress, label="Recordings")
    warn_of_noise(recs)

    _check_outcomes(recs, outcomes, choices)
    return _join_outcomes(recs, outcomes)


def _estimate_and_score(
    rec: Recording, choices: list[Choice], settings: Settings, compensate: bool
) -> _Outcome:
    # 1. Condition the EMG.
    cached = CachedRecording(rec, settings)

    # 2. Cut it into windows, and extract each feature.
    ends = cached.window_ends(settings)
    values = cached.feature_rows(choices, settings)

    # 3. Smooth each feature with a low-pass filter, and scale it to degrees.
    angles = cached.angle_rows(values, choices, settings)

    # 4. If asked to, compensate the slope. The paper leaves that to future work.
    compensation_skipped = False
    last_step = ""
    if compensate:
        compensated_angles = compensated(cached, settings, angles)
        if compensated_angles is None:
            compensation_skipped = True
        else:
            angles = compensated_angles
            last_step = ", compensated"

    # 5. Score each cycle, and regress the estimate on the measured angle in each half cycle.
    table = _score_cycles(rec, ends, angles, [feature.name for feature, _ in choices])

    estimates = []
    for (feature, threshold), angle in zip(choices, angles, strict=True):
        options = replace(settings, feature=feature.name, threshold=threshold).options
        estimates.append(Estimate(rec, ends, angle, f"smoothed {feature.name}{last_step}", options))
    return _Outcome(table, estimates, compensation_skipped)


@dataclass(frozen=True)
class _Outcome:
    """What one recording gives. The table is empty if it has no cycle."""

    table: pd.DataFrame
    estimates: list[Estimate]
    compensation_skipped: bool


def _features_with_thresholds(names: list[str], thresholds: Mapping[str, float | str]) -> list[Choice]:
    if not isinstance(thresholds, Mapping):
        raise EmgError(f"thresholds must be a dict by feature, such as {{'MYOP': 0.3}}; got {thresholds!r}.")
    given = {look_up(name): check_threshold(threshold) for name, threshold in thresholds.items()}
    return [(feature, given.get(feature)) for feature in look_up_all(names)]


def _score_cycles(rec: Recording, ends: Indices, angles: Array, feature_names: list[str]) -> pd.DataFrame:
    """A row per cycle and feature. `angles` has a row per feature, and a column for each of the windows' `ends`."""
    measured = np.asarray(rec.angle)[ends]
    scores_by_cycle: dict[int, dict[str, Array]] = {}
    durations_s = []
    for cycle, phase, windows in phase_slices(measured):
        scores = score_rows(measured[windows], angles[:, windows])
        columns = scores_by_cycle.setdefault(cycle, {})
        if phase == "cycle":
            columns |= {metric: scores[metric] for metric in _CYCLE_METRICS}
            durations_s.append(float(np.ptp(ends[windows])) / rec.fs)
        else:
            columns |= {f"{phase}_{metric}": scores[metric] for metric in _HALF_CYCLE_METRICS}
    if not scores_by_cycle:
        return pd.DataFrame()

    labels = {
        "data": rec.origin,
        "recording": rec.name,
        "subject": rec.subject,
        "period_s": rec.period_s or _rounded_period_s(durations_s),
        "feature": feature_names,
    }
    tables = [pd.DataFrame(labels | {"cycle": cycle} | columns) for cycle, columns in scores_by_cycle.items()]
    return pd.concat(tables)


def _rounded_period_s(durations_s: list[float]) -> float:
    """The typical cycle's length, rounded so that recordings of one tempo fall into one group."""
    median_s = np.median(durations_s)
    significant_digits = 1 if median_s < 10 else 2  # whole seconds, from 1 to 99
    return float(f"{median_s:.{significant_digits}g}")


def _check_outcomes(recs: list[Recording], outcomes: list[_Outcome], choices: list[Choice]) -> None:
    """Raise an error if no recording has a cycle, and warn of features that do not suit those that have."""
    scored = [rec for rec, outcome in zip(recs, outcomes, strict=True) if not outcome.table.empty]
    if not scored:
        raise EmgError(f"compare_features scores cycles. {_NO_CYCLE}")
    warn_of_unsuited_features(scored, [feature for feature, _ in choices])


def _join_outcomes(recs: list[Recording], outcomes: list[_Outcome]) -> FeatureComparison:
    table = pd.concat([outcome.table for outcome in outcomes], ignore_index=True)
    table["slope"] = (table["flexion_slope"] + table["extension_slope"]) / 2

    estimates = {}
    skipped = {}
    for position, outcome in enumerate(outcomes):
        for est in outcome.estimates:
            estimates[position, est.settings["feature"]] = est
        if outcome.table.empty:
            name = recs[position].name or f"recording {position}"
            if name in skipped:  # recordings may share a name
                name = f"{name} (recording {position})"
            skipped[name] = _NO_CYCLE

    uncompensated_count = sum(outcome.compensation_skipped for outcome in outcomes)
    if uncompensated_count:
        skipped["the compensation"] = (
            f"In {uncompensated_count} of {len(recs)} recordings the EMG's frequency does not follow the "
            "movement, so there is nothing to measure the lag by. Those are left as they were."
        )
    return FeatureComparison(table, estimates, skipped=skipped)


@dataclass(frozen=True, eq=False, repr=False)
class FeatureComparison(Result):
    """The result of study 1.

    Attributes
    ----------
    table : DataFrame
        A row per feature and cycle. Its ``slope`` is the mean of the two halves'.
    estimates : dict
        Each `Estimate`, by (position of the recording, feature).
    skipped : dict
        What could not be run, and what it lacks.
    """

    estimates: dict[tuple[int, str], Estimate]

    def summary(self, metric: str = "rmse") -> pd.DataFrame:
        """Average a metric over the cycles of each feature and period.

        Parameters
        ----------
        metric : str
            "pcc" or "rmse"; or, for each half of the cycle, "distance", "r2" or "slope".

        Returns
        -------
        DataFrame
            A row per feature, and a column per period, the longest first.

        Examples
        --------
        >>> import emgkit as ek
        >>> recs = [ek.simulate(period_s=period_s, cycles=3) for period_s in (2, 4)]
        >>> ek.studies.compare_features(recs, progress=False).summary("pcc").columns.tolist()
        ['4 s', '2 s']
        """
        check_choice("metric", metric, _CYCLE_METRICS + _HALF_CYCLE_METRICS)
        if metric in _CYCLE_METRICS:
            return self._labelled(self._means(metric), metric)
        halves = {half: self._means(f"{half}_{metric}") for half in ("flexion", "extension")}
        return self._labelled(pd.concat(halves, axis=1), metric)

    def anova(self, column: str = "rmse", *, repeated: bool = False) -> pd.DataFrame:
        """Test for each feature whether a score depends on the period, with one-way ANOVAs.

        "cycles" is the paper's test, which counts every cycle as a sample, though one subject's cycles are not
        independent. "subject means" fixes that, but treats each period as other people's.

        Parameters
        ----------
        column : str
            The score: a column of ``table``.
        repeated : bool
            Whether to add the repeated-measures test, with and without Greenhouse and Geisser's correction. It
            is the right one where the same people do every period.

        Returns
        -------
        DataFrame
            A row per feature, with each test's F and p. A test that lacks a second subject is NaN.

        Examples
        --------
        >>> import emgkit as ek
        >>> recs = [ek.simulate(period_s=period_s, cycles=3) for period_s in (2, 4)]
        >>> ek.studies.compare_features(recs, progress=False).anova().columns.tolist()
        ['F, cycles', 'p, cycles', 'F, subject means', 'p, subject means']
        """
        score_columns = list(self.table.loc[:, "pcc":].columns)
        check_choice("column", column, score_columns)
        repeated = check_flag("repeated", repeated)
        if self.table["period_s"].nunique() < 2:
            raise EmgError("An ANOVA across periods needs a second period; these recordings have one.")

        by_feature = {}
        for feature, rows in self.table.groupby("feature", sort=False):
            by_feature[feature] = _anovas(rows, column, repeated)
        return self._labelled(pd.DataFrame(by_feature).T, column)

    def _means(self, column: str) -> pd.DataFrame:
        means = self.table.pivot_table(column, index="feature", columns="period_s", sort=False, dropna=False)
        longest_first = means.sort_index(axis=1, ascending=False)
        return longest_first.rename(columns=lambda period_s: f"{period_s:g} s")


def _anovas(rows: pd.DataFrame, column: str, repeated: bool) -> pd.Series:
    """The tests of one feature's rows."""
    tests = {}
    tests["F, cycles"], tests["p, cycles"] = one_way(rows, column, by="period_s")

    subject_means = rows.groupby(["period_s", "subject"], dropna=False)[column].mean().reset_index()
    tests["F, subject means"], tests["p, subject means"] = one_way(subject_means, column, by="period_s")

    if repeated:
        row_per_subject = rows.groupby(["subject", "period_s"])[column].mean().unstack()
        f, p, corrected_p = repeated_measures(row_per_subject.to_numpy(float))
        tests |= {"F, repeated": f, "p, repeated": p, "p, Greenhouse-Geisser": corrected_p}
    return pd.Series(tests)
