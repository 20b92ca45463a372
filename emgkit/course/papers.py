"""The papers' results, shaped to stand beside a study's own."""

from __future__ import annotations

import html
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..datasets import published
from ..errors import EmgError, check_choice
from ..studies.delay import NetworkStudy
from ..studies.features import FeatureComparison
from ..studies.lifts import LiftStudy
from ..studies.loads import LoadStudy

Tables = Iterator[tuple[str, pd.DataFrame]]
_SCORES = {"distance": "Euclidean distance", "r2": "R²", "slope": "Slope"}
_HEADS = {
    "pcc": "PCC",
    "rmse": "RMSE (°)",
    "r2": "R²",
    "sd": "SD",
    "period_s": "Period (s)",
    "load_kg": "Load (kg)",
}
_HEADS |= {"pcc_sd": "SD of PCC", "rmse_sd": "SD of RMSE (°)", "angle_deg": "Angle (°)"}


def paper(study: int) -> pd.DataFrame:
    """A paper's main results, under the column names of the study that repeats it, to plot them together.

    study: 1, 2, 3 or 4. Study 1's `slope` is the mean magnitude of the two halves' slopes, and only MYOP has a
        `pcc` and an `rmse`. Study 3's column is `accuracy`, as in `readings()`.

    Returns a tidy table. `ek.datasets.published` has every table as it is printed.

    >>> import emgkit as ek
    >>> ek.course.paper(2).rmse.tolist()
    [14.97, 18.69, 14.18, 20.33]
    """
    check_choice("study", study, (1, 2, 3, 4))
    if study == 1:
        halves, keys = published("features_regression"), ["data", "feature", "period_s"]
        slopes = (
            halves.assign(slope=halves["slope"].abs())
            .groupby(keys, sort=False, as_index=False)["slope"]
            .mean()
        )
        return slopes.merge(published("features_accuracy"), how="left", on=keys)
    if study == 2:
        wide = published("network_scores").pivot(
            index=["data", "scheme", "motion"], columns="metric", values="mean"
        )
        return wide.reset_index().rename_axis(columns=None)
    return published("load_accuracy" if study == 3 else "lifts")


def _features(result: FeatureComparison) -> Tables:
    yield (
        "Section 4.1: MYOP's scores (published)",
        published("features_accuracy").set_index(["feature", "period_s"]),
    )
    for score in ("pcc", "rmse"):
        yield f"Mean {_HEADS[score]} per cycle ({result.origin})", result.summary(score).round(2)
    for number, (score, name) in enumerate(_SCORES.items(), 1):
        table = published("features_regression").pivot_table(
            score, "feature", ["phase", "period_s"], sort=False
        )
        yield f"Table {number}: {name} (published)", table.rename(columns="{} s".format, level=1)
        yield f"{name} ({result.origin})", result.summary(score).round(2)


def _network(result: NetworkStudy) -> Tables:
    yield (
        "Tables I and II: scores (published)",
        published("network_scores").set_index(["scheme", "motion", "metric"]).sort_index(),
    )
    yield f"The network's scores ({result.origin})", result.summary().round(2)
    yield "Section III.C: regression (published)", published("network_regression").set_index("motion")
    own = result.table.query("model == 'network'").groupby(["scheme", "motion"])[["r2", "slope"]].mean()
    yield f"The network's regression ({result.origin})", own.round(2)
    yield (
        "Table III: other studies (published)",
        published("network_others").set_index(["study", "method", "motion"]),
    )


def _loads(result: LoadStudy) -> Tables:
    printed, own = published("load_accuracy"), result.readings()
    for condition, number in (
        ("known load", "Tables I and II"),
        ("pooled loads", "Table III"),
        ("unseen subject", "Table IV"),
    ):
        rows = ["classifier", "load_kg"] if condition == "known load" else ["classifier"]
        table = printed[printed["condition"] == condition].pivot_table("accuracy", rows, "subject")
        yield f"{number}: {condition}, accuracy in % (published)", table.round(1)
        if not (part := own[own["condition"] == condition]).empty:
            table = part.fillna({"subject": ""}).pivot_table(
                "accuracy", rows, ["reading", "subject"], sort=False
            )
            yield f"{condition.capitalize()}, accuracy in % ({result.origin})", table.round(1)


def _lifts(result: LiftStudy) -> Tables:
    yield (
        "Table I: features of each lift, as printed (published)",
        published("lifts").set_index(["subject", "angle_deg"]),
    )
    yield f"Separation of the angles (computed from {result.origin} lifts)", result.separation().round(2)


class _Appendix:
    def __init__(self, tables: Tables) -> None:
        self._tables = dict(tables)

    def _repr_html_(self) -> str:
        parts = []
        for caption, table in self._tables.items():
            table = table.drop(columns="data") if "data" in table else table
            table = table.rename(columns=_HEADS, index=_HEADS)
            table.index = table.index.set_names([_HEADS.get(name, name) for name in table.index.names])
            table.columns = table.columns.set_names([None] * table.columns.nlevels)
            text = table.to_html(na_rep="not given", float_format="{:g}".format, border=0)
            text = text.replace(
                'halign="left"', 'style="text-align: center; border-bottom: 1px solid #8c8c8c"'
            )
            parts.append(f"<p><b>{html.escape(caption)}</b></p>" + "".join(map(str.strip, text.splitlines())))
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def __repr__(self) -> str:
        return "\n".join(self._tables)


def appendix(result: Any) -> _Appendix:
    """A paper's full tables, each followed by the same table from a study that repeats it.

    result: what one of the four studies in `ek.studies` returned.

    Returns the tables, which a notebook shows as a cell's last value. Elsewhere only their captions print.

    >>> import emgkit as ek
    >>> ek.course.appendix(ek.studies.separate_angles(ek.datasets.published("lifts")))
    Table I: features of each lift, as printed (published)
    Separation of the angles (computed from published lifts)
    """
    makers: dict[type, Any] = {
        FeatureComparison: _features,
        NetworkStudy: _network,
        LoadStudy: _loads,
        LiftStudy: _lifts,
    }
    if type(result) not in makers:
        raise EmgError(
            f"Give the result of a study, such as ek.studies.compare_features(recs); got {type(result).__name__}."
        )
    return _Appendix(makers[type(result)](result))
