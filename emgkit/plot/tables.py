"""Plots of tables, such as a study's results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..errors import EmgError, check_integer
from ..recording import Recording
from .charts import Bars, Boxes, Lines, Matrix, Points
from .checks import as_numbers, check_column_name, check_levels, check_numeric_column
from .display import Plot, title_with_origin
from .style import add_levels
from .tidy import axis_label, row_labels, rows_to_plot

_MANY_POINTS = 400  # from here on they are drawn smaller, so that they overlap less; found by trial


def points(
    table: Any,
    *,
    x: str,
    y: str,
    by: str | None = None,
    where: Mapping[str, Any] | None = None,
    title: str,
    data: str | Recording | None = None,
    unit: str | None = None,
) -> Plot:
    """Plot two columns against each other.

    Parameters
    ----------
    table : DataFrame, a study's result, list or dict
        A table or a study's result; or a list of those, or a dict of them by name, to compare them. In a
        dict, a list of estimates stands for the table of their scores.
    x, y : str
        The columns on the axes.
    by : str, optional
        A column whose values each get a colour and a shape.
    where : dict, optional
        By column, the value or the list of values whose rows are drawn.
    title : str
        The heading.
    data : Recording or str, optional
        What is plotted, which ends the title: a recording, or a word such as "simulated". By default it is
        taken from the column "data".
    unit : str, optional
        The unit of both axes, where they are amplitudes.

    Returns
    -------
    Plot
        A notebook shows it when it is a cell's last value.

    See Also
    --------
    trend : The mean at each value of `x`.

    Examples
    --------
    >>> import emgkit as ek
    >>> import pandas as pd
    >>> table = pd.DataFrame({"load": [1, 1, 2, 2], "rms": [20, 24, 41, 38], "arm": list("abab")})
    >>> ek.plot.points(table, x="load", y="rms", by="arm", title="RMS", data="made up")
    Plot "RMS (made up)": rms against load. Legend: a, b.
    """
    check_column_name("x", x)
    rows, groups, origin = rows_to_plot(table, x, y, by, where)
    check_numeric_column(rows, x)
    x_label = f"{x} ({unit})" if unit else axis_label(x)
    y_label = f"{y} ({unit})" if unit else axis_label(y)

    chart = Points("points", x_label, y_label, size=8 if len(rows) < _MANY_POINTS else 4)
    chart.show(title_with_origin(title, data or origin), rows[x], rows[y], groups)
    return Plot(chart.figure)


def boxes(
    table: Any,
    *,
    x: str | Sequence[str] | None = None,
    y: str,
    by: str | None = None,
    where: Mapping[str, Any] | None = None,
    title: str,
    data: str | Recording | None = None,
) -> Plot:
    """Draw box plots.

    Parameters
    ----------
    table : DataFrame, a study's result, list or dict
        A table or a study's result; or a list of those, or a dict of them by name, to compare them. In a
        dict, a list of estimates stands for the table of their scores.
    x : str or list of str, optional
        There is a box for each value of this column, or of these columns. Without `x`, there is one for each
        table.
    y : str
        The column that the boxes summarise.
    by : str, optional
        A column whose values stand side by side.
    where : dict, optional
        By column, the value or the list of values whose rows are drawn.
    title : str
        The heading.
    data : Recording or str, optional
        What is plotted, which ends the title: a recording, or a word such as "simulated". By default it is
        taken from the column "data".

    Returns
    -------
    Plot
        A notebook shows it when it is a cell's last value.

    See Also
    --------
    bars : Only the means.

    Examples
    --------
    >>> import emgkit as ek
    >>> import pandas as pd
    >>> table = pd.DataFrame({"load": [1, 1, 2, 2], "rms": [20, 24, 41, 38], "arm": list("abab")})
    >>> ek.plot.boxes(table, x="load", y="rms", title="RMS", data="made up")
    Plot "RMS (made up)": rms against [1, 2].
    """
    rows, groups, origin = rows_to_plot(table, x, y, by, where)
    title = title_with_origin(title, data or origin)
    values = dict(iter(_by_name_and_group(rows, x, y, groups)))  # dict() takes a bare GroupBy for a mapping

    chart = Boxes("boxes", height=280)
    chart.show(title, axis_label(y), values)
    return Plot(chart.figure)


def bars(
    table: Any,
    *,
    x: str | Sequence[str] | None = None,
    y: str,
    by: str | None = None,
    where: Mapping[str, Any] | None = None,
    title: str,
    data: str | Recording | None = None,
    levels: Mapping[str, float] | None = None,
) -> Plot:
    """Plot means, as bars.

    Parameters
    ----------
    table : DataFrame, a study's result, list or dict
        A table or a study's result; or a list of those, or a dict of them by name, to compare them. In a
        dict, a list of estimates stands for the table of their scores.
    x : str or list of str, optional
        There is a bar for each value of this column, or of these columns. Without `x`, there is one for each
        table.
    y : str
        The column whose means are drawn.
    by : str, optional
        A column whose values stand side by side.
    where : dict, optional
        By column, the value or the list of values whose rows are drawn.
    title : str
        The heading.
    data : Recording or str, optional
        What is plotted, which ends the title: a recording, or a word such as "simulated". By default it is
        taken from the column "data".
    levels : dict of float, optional
        By name, values to mark with a dashed line, such as ``{"chance": 50}``.

    Returns
    -------
    Plot
        A notebook shows it when it is a cell's last value.

    See Also
    --------
    boxes : The spread as well.
    trend : Means over a column of numbers.

    Examples
    --------
    >>> import emgkit as ek
    >>> import pandas as pd
    >>> table = pd.DataFrame({"load": [1, 1, 2, 2], "rms": [20, 24, 41, 38], "arm": list("abab")})
    >>> ek.plot.bars(table, x="arm", y="rms", title="RMS", data="made up")
    Plot "RMS (made up)": rms against [a, b].
    """
    check_levels(levels)
    rows, groups, origin = rows_to_plot(table, x, y, by, where)
    title = title_with_origin(title, data or origin)
    means = _by_name_and_group(rows, x, y, groups).mean().to_dict()

    chart = Bars("bars", height=280)
    chart.show(title, axis_label(y), means, levels)
    return Plot(chart.figure)


def trend(
    table: Any,
    *,
    x: str,
    y: str,
    by: str | None = None,
    where: Mapping[str, Any] | None = None,
    title: str,
    data: str | Recording | None = None,
    levels: Mapping[str, float] | None = None,
) -> Plot:
    """Plot means, joined by lines, over a column of numbers.

    Parameters
    ----------
    table : DataFrame, a study's result, list or dict
        A table or a study's result; or a list of those, or a dict of them by name, to compare them. In a
        dict, a list of estimates stands for the table of their scores.
    x, y : str
        There is a point for the mean of the column `y` at each value of the column `x`.
    by : str, optional
        A column whose values each get a line.
    where : dict, optional
        By column, the value or the list of values whose rows are drawn.
    title : str
        The heading.
    data : Recording or str, optional
        What is plotted, which ends the title: a recording, or a word such as "simulated". By default it is
        taken from the column "data".
    levels : dict of float, optional
        By name, values to mark with a dashed line, such as ``{"chance": 50}``.

    Returns
    -------
    Plot
        A notebook shows it when it is a cell's last value.

    See Also
    --------
    bars : Means over a column of names.

    Examples
    --------
    >>> import emgkit as ek
    >>> import pandas as pd
    >>> table = pd.DataFrame({"load": [1, 1, 2, 2], "rms": [20, 24, 41, 38], "arm": list("abab")})
    >>> ek.plot.trend(table, x="load", y="rms", by="arm", title="RMS", data="made up")
    Plot "RMS (made up)": rms against load. Legend: a, b.
    """
    check_column_name("x", x)
    check_levels(levels)
    rows, groups, origin = rows_to_plot(table, x, y, by, where)
    if not pd.api.types.is_numeric_dtype(rows[x]):
        raise EmgError(f"A trend needs numbers on its x axis, and {x!r} holds none. Use ek.plot.bars.")

    curves = {}
    for group, group_rows in rows.groupby(pd.Series(groups), sort=False):
        means = group_rows.groupby(x)[y].mean()
        curves[group] = (means.index, means)

    chart = Lines("lines", axis_label(x), axis_label(y), height=280, dots=True, tools="")
    chart.show(title_with_origin(title, data or origin), curves)
    add_levels(chart.figure, chart.legend, levels)
    return Plot(chart.figure)


def matrix(table: pd.DataFrame, *, title: str, data: str | Recording, digits: int = 0) -> Plot:
    """Draw a heat map, with its numbers written in.

    Parameters
    ----------
    table : DataFrame
        The numbers. Its index and columns label the axes.
    title : str
        The heading.
    data : Recording or str
        What is plotted, which ends the title: a recording, or a word such as "simulated".
    digits : int
        How many decimals are written.

    Returns
    -------
    Plot
        A notebook shows it when it is a cell's last value.

    Examples
    --------
    >>> import emgkit as ek
    >>> import pandas as pd
    >>> ek.plot.matrix(pd.DataFrame([[9, 1], [2, 8]]), title="Counts", data="made up")
    Plot "Counts (made up)": [0, 1] against [0, 1].
    """
    if not isinstance(table, pd.DataFrame):
        raise EmgError(f"A heat map needs a DataFrame; got {type(table).__name__}. Use pd.DataFrame(values).")
    as_numbers("A heat map", table.stack().dropna())
    digits = check_integer("digits", digits, least=0)

    chart = Matrix("matrix")
    chart.show(title_with_origin(title, data), table, digits=digits)
    return Plot(chart.figure)


def _by_name_and_group(rows: pd.DataFrame, x: str | Sequence[str] | None, y: str, groups: list[str]) -> Any:
    """The column `y`, split by each row's name on the x axis and its group. Without `x`, the groups are the names."""
    if x is None:
        names = groups
        groups = [""] * len(rows)
    else:
        names = row_labels(rows, x)
    return rows[y].groupby([pd.Series(names), pd.Series(groups)], sort=False)
