"""Checks of what users give to `ek.plot`. Left to Bokeh or pandas, a mistake would get a message about those."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._utils.arrays import Array
from ..errors import EmgError
from ..estimate import Estimate


def check_estimate(est: object) -> None:
    if not isinstance(est, Estimate):
        raise EmgError(
            f"This plot needs an Estimate; got {type(est).__name__}. Make one with ek.estimate_angle(rec), or "
            "plot a recording with ek.plot.recording(rec)."
        )


def check_series(series: Any) -> None:
    example = "such as {'raw': rec.emg}"
    if not hasattr(series, "items"):
        raise EmgError(f"series must be a dict of samples by name, {example}; got {type(series).__name__}.")
    if not list(series.items()):
        raise EmgError(f"series is empty. Give one or more signals, {example}.")


def as_numbers(what: str, values: Any) -> Array:
    try:
        return np.asarray(values, float)
    except (TypeError, ValueError):
        raise EmgError(f"{what} must hold only numbers; got text or other objects.") from None


def as_curve(name: str, values: Any, size: int) -> Array:
    """A value for each position. A single number stands for a level line."""
    y = as_numbers(f"The curve {name!r}", values)
    if y.shape not in ((), (1,), (size,)):
        raise EmgError(f"The curve {name!r} must be one row of {size} values; its shape is {y.shape}.")
    return np.broadcast_to(y, size)


def check_column_name(option: str, name: object) -> None:
    if name is None or not isinstance(name, Hashable):
        raise EmgError(f"{option} must be the name of one column, such as 'rmse'; got {type(name).__name__}.")


def check_numeric_column(rows: pd.DataFrame, name: str) -> None:
    try:
        rows[name].astype(float)
    except (TypeError, ValueError):
        raise EmgError(f"The column {name!r} does not hold numbers. Choose another for that axis.") from None


def check_levels(levels: object) -> None:
    if levels is None:
        return
    if not isinstance(levels, Mapping):
        raise EmgError(f"levels must be a dict of numbers by name, such as {{'chance': 50}}; got {levels!r}.")
    for name, level in levels.items():
        as_numbers(f"The level {name!r}", level)


def check_bursts(shade: object) -> None:
    if not isinstance(shade, pd.DataFrame) or not {"onset_s", "offset_s"} <= set(shade.columns):
        raise EmgError("shade must be a table with the columns onset_s and offset_s, as ek.onsets gives.")
