"""From tidy tables to what a chart needs: chosen rows, named groups, labelled axes and the data's origin."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import EmgError
from ..estimate import Estimate
from ..models.validation import score_rows
from .charts import tick
from .style import ANGLE, METRIC_LABELS

_AXES = METRIC_LABELS | {
    "accuracy": "Accuracy (%)",
    "per_trial": "Accuracy (%)",
    "per_window": "Accuracy (%)",
    "trial_means": "Accuracy (%)",
    "angle": ANGLE,
    "angle_deg": ANGLE,
    "coverage": "Share inside the band",
    "cutoff_hz": "Cutoff (Hz)",
    "delays": "Delays",
    "fisher": "Fisher ratio",
    "hidden": "Hidden units",
    "k": "Neighbours, k",
    "load_kg": "Load (kg)",
    "median_hz": "Median frequency (Hz)",
    "period_s": "Period (s)",
    "r2": "R²",
    "silhouette": "Silhouette",
    "slope": "Slope",
    "threshold": "Threshold (× RMS)",
    "time": "Time (s)",
    "window_ms": "Window (ms)",
}
_VALUES = {
    "angle_deg": "{}°",
    "cutoff_hz": "{} Hz",
    "delays": "{} delays",
    "hidden": "{} hidden units",
    "k": "k = {}",
    "load_kg": "{} kg",
    "period_s": "{} s",
    "scheme": "scheme {}",
    "threshold": "{} × RMS",
    "window_ms": "{} ms",
}


def axis(column: str) -> str:
    return _AXES.get(column, column)


def _columns(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def names(table: pd.DataFrame, columns: str | Sequence[str]) -> list[str]:
    """Each row's values in these columns, as words with their units."""
    parts = [
        [_VALUES.get(name, "{}").format(tick(value)) for value in table[name]] for name in _columns(columns)
    ]
    return [re.sub(r"^scheme (?=pooled|shuffled)", "", ", ".join(row)) for row in zip(*parts, strict=True)]


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _frame(given: Any) -> pd.DataFrame:
    if isinstance(given, list) and given and all(isinstance(each, Estimate) for each in given):
        return pd.DataFrame(score_rows(given))
    table = given if isinstance(given, pd.DataFrame) else getattr(given, "table", None)
    if not isinstance(table, pd.DataFrame):
        raise EmgError(
            f"A {type(given).__name__} cannot be plotted as a table. Give a DataFrame or a study's result, or a "
            "list or a dict of those."
        )
    return table


def _require(frames: list[pd.DataFrame], in_all: list[Any], in_any: list[Any]) -> None:
    for column in [*in_all, *in_any]:
        if not (all if column in in_all else any)(column in frame for frame in frames):
            common = [str(name) for name in frames[0] if all(name in frame for frame in frames)]
            raise EmgError(f"There is no column {column!r}. Choose from {', '.join(common)}.")


def gather(
    tables: Any, x: str | Sequence[str] | None, y: str, by: str | None, where: Mapping[str, Any] | None
) -> tuple[pd.DataFrame, list[str], str | None]:
    """The rows to draw, each row's group, and where they come from (None if a table does not say).

    A row's group is its table's name and its value of `by`, or else, among several tables, its origin.
    """
    if not isinstance(tables, Mapping):
        tables = dict(enumerate(tables if isinstance(tables, list | tuple) else [tables]))
    if not tables:
        raise EmgError("There is no table to plot. Give at least one.")
    frames, where = {name: _frame(each) for name, each in tables.items()}, where or {}
    needed = list(dict.fromkeys([*([] if x is None else _columns(x)), y]))
    _require(list(frames.values()), needed, [*where, *([] if by is None else [by])])
    for name, rows in frames.items():
        for column in filter(rows.__contains__, where):
            rows = rows[rows[column].isin(np.atleast_1d(where[column]).tolist())]
        frames[name] = rows.dropna(subset=[y])
    frames = {name: rows for name, rows in frames.items() if len(rows)}
    if not frames:
        raise EmgError(f"No row with a value of {y} is left to plot. Check where={dict(where)!r}.")
    origins = {
        name: list(map(str, rows["data"].unique())) if "data" in rows else [] for name, rows in frames.items()
    }
    known, groups = list(dict.fromkeys(origin for own in origins.values() for origin in own)), []
    for name, rows in frames.items():
        named, own = [name] if isinstance(name, str) else [], origins[name]
        for value in (
            [[each] for each in names(rows, by)] if by is not None and by in rows else [[]] * len(rows)
        ):
            group = ", ".join(named + value)
            if (
                len(known) > 1 and len(own) == 1 and own[0] not in group
            ):  # the title cannot say which is which
                group = f"{group} ({own[0]})" if group else own[0]
            groups.append(group or (f"table {name + 1}" if len(frames) > 1 else ""))
    table = pd.concat([rows[needed] for rows in frames.values()], ignore_index=True)
    return table, groups, _listed(known) if all(origins.values()) else None
