"""From tidy tables to what a chart needs: chosen rows, named groups, labelled axes and the data's origin."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._utils.lists import without_repeats
from ..errors import EmgError
from ..estimate import Estimate
from .checks import check_column_name, check_numeric_column
from .style import ANGLE_LABEL, METRIC_LABELS, tick_label

Tables = dict[Any, pd.DataFrame]  # by name, or by position where the user gave no names

_AXIS_LABELS = METRIC_LABELS | {
    "accuracy": "Accuracy (%)",
    "per_trial": "Accuracy (%)",
    "per_window": "Accuracy (%)",
    "trial_means": "Accuracy (%)",
    "angle": ANGLE_LABEL,
    "angle_deg": ANGLE_LABEL,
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
_VALUE_FORMATS = {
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


def axis_label(column: str) -> str:
    return _AXIS_LABELS.get(column, column)


def row_labels(table: pd.DataFrame, columns: str | Sequence[str]) -> list[str]:
    """Each row's values in these columns, as words with their units."""
    by_column = []
    for column in _as_list(columns):
        value_format = _VALUE_FORMATS.get(column, "{}")
        by_column.append([value_format.format(tick_label(value)) for value in table[column]])
    labels = [", ".join(row) for row in zip(*by_column, strict=True)]

    # A scheme with a name of its own needs no word before it.
    return [re.sub(r"^scheme (?=pooled|shuffled)", "", text) for text in labels]


def rows_to_plot(
    given: Any, x: str | Sequence[str] | None, y: str, by: str | None, where: Mapping[str, Any] | None
) -> tuple[pd.DataFrame, list[str], str | None]:
    """The rows to draw, each row's group, and where they come from (None if a table does not say)."""
    tables = _as_tables(given)
    where = where or {}

    x_columns = [] if x is None else _as_list(x)
    if x is not None and not x_columns:
        raise EmgError("x is an empty list. Name a column, or leave x out to compare whole tables.")
    for name in x_columns:
        check_column_name("x", name)
    check_column_name("y", y)
    if by is not None:
        check_column_name("by", by)

    drawn_columns = without_repeats([*x_columns, y])
    choosing_columns = list(where) if by is None else [*where, by]
    for column in drawn_columns:
        _require_column(column, tables, at_least=len(tables))
    for column in choosing_columns:
        _require_column(column, tables, at_least=1)

    tables = {name: _matching_rows(table, where).dropna(subset=[y]) for name, table in tables.items()}
    tables = {name: table for name, table in tables.items() if len(table)}
    if not tables:
        raise EmgError(f"No row with a value of {y} is left to plot. Check where={dict(where)!r}.")

    rows = pd.concat([table[drawn_columns] for table in tables.values()], ignore_index=True)
    check_numeric_column(rows, y)
    return rows, _groups(tables, by), _origin_in_words(tables)


def _as_list(one_or_several: Any) -> list[Any]:
    return list(one_or_several) if isinstance(one_or_several, list | tuple) else [one_or_several]


def _as_tables(given: Any) -> Tables:
    if not isinstance(given, Mapping):
        given = dict(enumerate(_as_list(given)))
    if not given:
        raise EmgError("There is no table to plot. Give at least one.")
    return {name: _as_table(each) for name, each in given.items()}


def _as_table(given: Any) -> pd.DataFrame:
    """A DataFrame, a study's result or a list of estimates, as a DataFrame."""
    if isinstance(given, list) and given and all(isinstance(each, Estimate) for each in given):
        from ..models.validation import score_table_rows  # only now, since other plots need no models

        return pd.DataFrame(score_table_rows(given))
    table = given if isinstance(given, pd.DataFrame) else getattr(given, "table", None)
    if not isinstance(table, pd.DataFrame):
        raise EmgError(
            f"A {type(given).__name__} cannot be plotted as a table. Give a DataFrame or a study's result, or a "
            "list or a dict of those."
        )
    return table


def _require_column(column: Any, tables: Tables, *, at_least: int) -> None:
    """Raise an error unless at least so many of the tables have this column."""

    def count_tables_with(name: Any) -> int:
        return sum(name in table for table in tables.values())

    if count_tables_with(column) < at_least:
        first_table = next(iter(tables.values()))
        common = [str(name) for name in first_table if count_tables_with(name) == len(tables)]
        raise EmgError(f"There is no column {column!r}. Choose from {', '.join(common)}.")


def _matching_rows(table: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
    """A condition on a column that this table lacks is passed over."""
    for column in where:
        if column in table:
            wanted = np.atleast_1d(where[column]).tolist()
            table = table[table[column].isin(wanted)]
    return table


def _groups(tables: Tables, by: str | None) -> list[str]:
    """Each row's group: its table's name, its value of `by`, and its origin where the tables differ in that."""
    origins_differ = len(_origins(*tables.values())) > 1  # then the title cannot say which is which
    groups = []
    for name, table in tables.items():
        own_groups = _groups_in_table(name, table, by)
        origins = _origins(table)
        if origins_differ and len(origins) == 1:
            own_groups = [_with_origin(group, origins[0]) for group in own_groups]
        if len(tables) > 1:
            own_groups = [group or f"table {name + 1}" for group in own_groups]
        groups += own_groups
    return groups


def _groups_in_table(name: Any, table: pd.DataFrame, by: str | None) -> list[str]:
    is_named = isinstance(name, str)
    if by is None or by not in table:
        return [name if is_named else ""] * len(table)
    values = row_labels(table, by)
    return [f"{name}, {value}" for value in values] if is_named else values


def _with_origin(group: str, origin: str) -> str:
    if origin in group:
        return group
    return f"{group} ({origin})" if group else origin


def _origins(*tables: pd.DataFrame) -> list[str]:
    """The different values in the tables' column "data", such as "real" or "simulated"."""
    origins = []
    for table in tables:
        if "data" in table:
            origins += [str(origin) for origin in table["data"].unique()]
    return without_repeats(origins)


def _origin_in_words(tables: Tables) -> str | None:
    """Such as "published, real and simulated"."""
    if not all("data" in table for table in tables.values()):
        return None
    *others, last = _origins(*tables.values())
    parts = [", ".join(others), last]
    return " and ".join(part for part in parts if part)
