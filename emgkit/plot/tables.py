"""Plots of tables, such as a study's results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..errors import EmgError
from ..recording import Recording
from . import charts, tidy
from .display import Plot, titled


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
    """Two columns against each other.

    table: a table or a study's result; or a list of those, or a dict of them by name, to compare them.
        In a dict, a list of estimates stands for the table of their scores.
    x, y: the columns on the axes.
    by: a column whose values each get a colour and a shape.
    where: by column, the value or the list of values whose rows are drawn.
    title: the heading.
    data: what is plotted, which ends the title: a `Recording`, or a word such as "simulated". By default it is
        taken from the column `data`.
    unit: of both axes, where they are amplitudes.

    Returns a plot, which a notebook shows as a cell's last value.

    >>> import emgkit as ek
    >>> import pandas as pd
    >>> table = pd.DataFrame({"load": [1, 1, 2, 2], "rms": [20, 24, 41, 38], "arm": list("abab")})
    >>> ek.plot.points(table, x="load", y="rms", by="arm", title="RMS", data="made up")
    [Plot: run this cell to show it]
    """
    rows, groups, origin = tidy.gather(table, x, y, by, where)
    labels = [f"{column} ({unit})" if unit else tidy.axis(column) for column in (x, y)]
    chart = charts.Points("points", labels[0], labels[1], size=8 if len(rows) < 400 else 4)
    chart.show(titled(title, data or origin), rows[x], rows[y], groups)
    return Plot(chart.figure)


def _grouped(rows: pd.DataFrame, x: str | Sequence[str] | None, y: str, groups: list[str]) -> Any:
    keys = (groups, [""] * len(groups)) if x is None else (tidy.names(rows, x), groups)
    return rows[y].groupby(list(map(pd.Series, keys)), sort=False)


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
    """Box plots.

    table: a table or a study's result; or a list of those, or a dict of them by name, to compare them.
        In a dict, a list of estimates stands for the table of their scores.
    x, y: there is a box of the column `y` for each value of the column, or the list of columns, `x`.
        Without `x`, there is one for each table.
    by: a column whose values stand side by side.
    where: by column, the value or the list of values whose rows are drawn.
    title: the heading.
    data: what is plotted, which ends the title: a `Recording`, or a word such as "simulated". By default it is
        taken from the column `data`.

    Returns a plot, which a notebook shows as a cell's last value.

    >>> import emgkit as ek
    >>> import pandas as pd
    >>> table = pd.DataFrame({"load": [1, 1, 2, 2], "rms": [20, 24, 41, 38], "arm": list("abab")})
    >>> ek.plot.boxes(table, x="load", y="rms", title="RMS", data="made up")
    [Plot: run this cell to show it]
    """
    rows, groups, origin = tidy.gather(table, x, y, by, where)
    chart = charts.Boxes("boxes", height=280)
    chart.show(titled(title, data or origin), tidy.axis(y), dict(iter(_grouped(rows, x, y, groups))))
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
    """Means, as bars.

    table: a table or a study's result; or a list of those, or a dict of them by name, to compare them.
        In a dict, a list of estimates stands for the table of their scores.
    x, y: there is a bar for the mean of the column `y` at each value of the column, or the list of columns, `x`.
        Without `x`, there is one for each table.
    by: a column whose values stand side by side.
    where: by column, the value or the list of values whose rows are drawn.
    title: the heading.
    data: what is plotted, which ends the title: a `Recording`, or a word such as "simulated". By default it is
        taken from the column `data`.
    levels: by name, values to mark with a dashed line, such as {"chance": 50}.

    Returns a plot, which a notebook shows as a cell's last value.

    >>> import emgkit as ek
    >>> import pandas as pd
    >>> table = pd.DataFrame({"load": [1, 1, 2, 2], "rms": [20, 24, 41, 38], "arm": list("abab")})
    >>> ek.plot.bars(table, x="arm", y="rms", title="RMS", data="made up")
    [Plot: run this cell to show it]
    """
    rows, groups, origin = tidy.gather(table, x, y, by, where)
    chart = charts.Bars("bars")
    chart.show(
        titled(title, data or origin), tidy.axis(y), _grouped(rows, x, y, groups).mean().to_dict(), levels
    )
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
    """Means, joined by lines, over a column of numbers.

    table: a table or a study's result; or a list of those, or a dict of them by name, to compare them.
        In a dict, a list of estimates stands for the table of their scores.
    x, y: there is a point for the mean of the column `y` at each value of the column `x`.
    by: a column whose values each get a line.
    where: by column, the value or the list of values whose rows are drawn.
    title: the heading.
    data: what is plotted, which ends the title: a `Recording`, or a word such as "simulated". By default it is
        taken from the column `data`.
    levels: by name, values to mark with a dashed line, such as {"chance": 50}.

    Returns a plot, which a notebook shows as a cell's last value.

    >>> import emgkit as ek
    >>> import pandas as pd
    >>> table = pd.DataFrame({"load": [1, 1, 2, 2], "rms": [20, 24, 41, 38], "arm": list("abab")})
    >>> ek.plot.trend(table, x="load", y="rms", by="arm", title="RMS", data="made up")
    [Plot: run this cell to show it]
    """
    rows, groups, origin = tidy.gather(table, x, y, by, where)
    if not pd.api.types.is_numeric_dtype(rows[x]):
        raise EmgError(f"A trend needs numbers on its x axis, and {x!r} holds none. Use ek.plot.bars.")
    means = {name: part.groupby(x)[y].mean() for name, part in rows.groupby(pd.Series(groups), sort=False)}
    chart = charts.Lines("lines", tidy.axis(x), tidy.axis(y), 280, dots=True, tools="")
    chart.show(titled(title, data or origin), {name: (each.index, each) for name, each in means.items()})
    charts.mark_levels(chart.figure, chart.legend, levels)
    return Plot(chart.figure)


def matrix(table: pd.DataFrame, *, title: str, data: str | Recording, digits: int = 0) -> Plot:
    """A heat map, with its numbers written in.

    table: the numbers; its index and columns label the axes.
    title: the heading.
    data: what is plotted, which ends the title: a `Recording`, or a word such as "simulated".
    digits: how many decimals are written.

    Returns a plot, which a notebook shows as a cell's last value.

    >>> import emgkit as ek
    >>> import pandas as pd
    >>> ek.plot.matrix(pd.DataFrame([[9, 1], [2, 8]]), title="Counts", data="made up")
    [Plot: run this cell to show it]
    """
    chart = charts.Matrix("matrix")
    chart.show(titled(title, data), table, digits=digits)
    return Plot(chart.figure)
