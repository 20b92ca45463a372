"""General charts. Each makes its figure once; `show` then changes only data, so the zoom is kept."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from bokeh.core.properties import value as literal
from bokeh.models import FactorRange, LegendItem, Range1d, TapTool
from bokeh.palettes import Cividis256
from numpy.typing import ArrayLike

from .style import ESTIMATE, INK, MUTED, canvas, colours, hover, label, legend, plain, source, span, steady

Series = Mapping[str, tuple[ArrayLike, ArrayLike]]
_MARKERS = ("circle", "square", "triangle", "diamond", "inverted_triangle", "plus")


def on_tap(fig: Any, renderer: Any, action: Callable[[int], None]) -> None:
    """Call `action` with the row of each click. The selection is then cleared, so a row can be clicked twice."""
    selected = steady(renderer).data_source.selected
    fig.add_tools(TapTool(renderers=[renderer], visible=False, mode="replace"))

    def tapped(attr: str, old: list[int], new: list[int]) -> None:
        if new:
            selected.indices = []
            action(new[0])

    selected.on_change("indices", tapped)


def mark_levels(fig: Any, box: Any, levels: Mapping[str, float] | None) -> None:
    """Broken lines across a plot, named in its legend, where the names cover no data."""
    for (name, level), dash in zip((levels or {}).items(), cycle(("dashed", "dotted", "dashdot"))):
        line = fig.hspan(y=[float(level)], line_color=MUTED, line_dash=dash, line_width=2)
        box.items = [
            *(box.items if box.visible else []),
            LegendItem(label=literal(plain(name)), renderers=[line]),
        ]
        box.visible = True


class Lines:
    def __init__(
        self, name: str, x_label: str, y_label: str, height: int = 260, dots: bool = False, **options: Any
    ) -> None:
        self.figure = canvas(x_label, y_label, height, **options)
        if "x_range" not in options:
            self.figure.x_range.range_padding = 0.08 if dots else 0
        self._dots = source(f"{name} dots", "x", "y", "colour") if dots else None
        if dots:
            self.figure.scatter("x", "y", color="colour", size=6, source=self._dots)
        self.source = source(name, "x", "y", "label", "colour", "alpha")
        lines = self.figure.multi_line(
            "x", "y", color="colour", alpha="alpha", line_width=1.6, line_join="bevel", source=self.source
        )
        self.legend = legend(self.figure, lines)
        hover(self.figure, lines, {"": "@label", "x": "$snap_x{0.[000]}", "y": "$snap_y{0.[000]}"})

    def show(self, title: str, series: Series) -> None:
        label(self.figure, title)
        self.legend.visible = len(series) > 1
        self.source.data = {
            "x": [np.asarray(x, float) for x, _ in series.values()],
            "y": [np.asarray(y, float) for _, y in series.values()],
            "label": list(map(plain, series)),
            "colour": colours(list(series)),
            "alpha": [0.55 if name == "raw" and len(series) > 1 else 1.0 for name in series],  # a backdrop
        }
        if self._dots is not None:
            data = self.source.data
            tints = np.repeat(data["colour"], list(map(len, data["x"]))).tolist()
            self._dots.data = {
                "x": np.concatenate(data["x"]),
                "y": np.concatenate(data["y"]),
                "colour": tints,
            }


class Points:
    """Groups of points, told apart by colour and by shape."""

    def __init__(
        self, name: str, x_label: str, y_label: str, height: int = 300, size: int = 8, **options: Any
    ) -> None:
        self.figure = canvas(x_label, y_label, height, **options)
        self.source = source(name, "x", "y", "label", "colour", "marker", "size", "note")
        self._size = size
        self.points = self.figure.scatter(
            "x", "y", color="colour", marker="marker", size="size", fill_alpha=0.65, source=self.source
        )
        self.points.nonselection_glyph.update(fill_alpha=0.08, line_alpha=0.12)
        self.legend = legend(self.figure, self.points)
        hover(self.figure, self.points, {"": "@label @note", "x": "@x", "y": "@y"}, limit=3)

    def show(self, title: str, x: ArrayLike, y: ArrayLike, groups: Sequence[str], notes: Any = None) -> None:
        label(self.figure, title)
        codes, names = pd.factorize(np.array(groups, object))
        self.legend.visible = len(names) > 1
        self.source.selected.indices = []
        self.source.data = {
            "x": np.asarray(x, float),
            "y": np.asarray(y, float),
            "label": list(map(plain, groups)),
            "colour": np.array(colours(list(names)), object)[codes].tolist(),
            "marker": [_MARKERS[code % len(_MARKERS)] for code in codes],
            "size": [2 * self._size if group == "pinned" else self._size for group in groups],
            "note": [""] * len(codes) if notes is None else list(map(str, notes)),
        }


class Boxes:
    """Quartiles, whiskers to the furthest value within 1.5 box heights, and dots beyond."""

    def __init__(self, name: str, x_label: str = "", height: int = 260, **options: Any) -> None:
        fig = self.figure = canvas(x_label, "", height, tools="", x_range=FactorRange(), **options)
        fig.xgrid.visible = False
        columns = [
            "x",
            "left",
            "right",
            "low",
            "q1",
            "median",
            "q3",
            "high",
            "count",
            "name",
            "label",
            "colour",
        ]
        self.source, self._far = source(name, *columns), source(f"{name} outliers", "x", "y", "colour")
        self._strips = fig.vstrip(
            "left", "right", color=MUTED, line_color=None, fill_alpha=0, source=self.source
        )
        fig.segment("x", "low", "x", "high", color="colour", source=self.source)
        boxes = fig.quad("left", "right", "q3", "q1", color="colour", fill_alpha=0.35, source=self.source)
        fig.segment("left", "median", "right", "median", color="colour", line_width=2.5, source=self.source)
        fig.scatter("x", "y", color="colour", size=3, source=self._far)
        for renderer in fig.renderers:
            steady(renderer)
        self.legend = legend(fig, boxes)
        self.legend.visible = False
        tips = {
            "": "@name @label",
            "median": "@median{0.00}",
            "quartiles": "@q1{0.00} to @q3{0.00}",
            "values": "@count",
        }
        hover(fig, self._strips, tips, point_policy="follow_mouse")
        self._names: list[str] = []

    def on_click(self, action: Callable[[str], None]) -> None:
        """A click anywhere above or below a box counts: a thin box is hard to hit."""
        on_tap(self.figure, self._strips, lambda row: action(self._names[row]))

    def show(
        self, title: str, y_label: str, values: Mapping[tuple[str, str], ArrayLike], chosen: str | None = None
    ) -> None:
        """`values` is keyed by (name on the axis, group); groups stand side by side in their own colours."""
        names, groups = (list(dict.fromkeys(key[i] for key in values)) for i in (0, 1))
        width, rows, far = 0.76 / max(len(groups), 1), [], []
        for (name, group), numbers in values.items():
            v = np.asarray(numbers, float)
            v = v[np.isfinite(v)]
            if not v.size:
                continue
            x = names.index(name) + 0.12 + width * (groups.index(group) + 0.5)
            q1, median, q3 = np.percentile(v, [25, 50, 75])
            near = (v >= q1 - 1.5 * (q3 - q1)) & (v <= q3 + 1.5 * (q3 - q1))
            colour = (
                colours(groups)[groups.index(group)]
                if len(groups) > 1
                else ESTIMATE
                if name == chosen
                else MUTED
            )
            low, high = min(v[near].min(), q1), max(v[near].max(), q3)
            shape = (x, x - 0.45 * width, x + 0.45 * width, low, q1, median, q3, high)
            rows.append((*shape, v.size, name, plain(group), colour))
            far += [(x, y, colour) for y in v[~near]]
        label(self.figure, title, y=y_label)
        self.figure.x_range.factors = list(map(plain, names))
        self.figure.xaxis.major_label_orientation = 0.7 if len(names) > 8 else "horizontal"
        self.legend.visible = len(groups) > 1
        for target, table in ((self.source, rows), (self._far, far)):
            target.data = {column: [row[i] for row in table] for i, column in enumerate(target.data)}
        self._names = list(self.source.data["name"])


class Bars:
    """Bars from zero, in groups, with their values written on where there is room."""

    def __init__(self, name: str, x_label: str = "", height: int = 280) -> None:
        fig = self.figure = canvas(x_label, "", height, tools="", x_range=FactorRange(), y_range=Range1d())
        fig.xgrid.visible = False
        self.source = source(name, "x", "width", "value", "top", "text", "name", "label", "colour")
        bars = fig.vbar("x", "width", "value", color="colour", fill_alpha=0.75, source=self.source)
        font = {"text_align": "center", "text_font_size": "11px", "text_color": INK, "y_offset": -2}
        fig.text("x", "top", "text", source=self.source, **font)
        self.legend = legend(fig, bars)
        hover(fig, bars, {"": "@name @label", "mean": "@value{0.00}"})

    def show(
        self,
        title: str,
        y_label: str,
        values: Mapping[tuple[str, str], float],
        levels: Mapping[str, float] | None = None,
    ) -> None:
        """`values` is keyed as for `Boxes`."""
        names, groups = (list(dict.fromkeys(key[i] for key in values)) for i in (0, 1))
        width, heights = 0.8 / len(groups), np.array(list(values.values()), float)
        low, high = min(heights.min(), 0), max(heights.max(), 0, *(levels or {}).values())
        digits = 0 if high - low >= 20 else 1 if high - low >= 5 else 2
        label(self.figure, title, y=y_label)
        span(self.figure.y_range, 1.08 * low, high + 0.12 * (high - low or 1))
        self.figure.x_range.factors = list(map(plain, names))
        self.legend.visible = len(groups) > 1
        mark_levels(self.figure, self.legend, levels)
        self.source.data = {
            "x": [names.index(name) + 0.1 + width * (groups.index(group) + 0.5) for name, group in values],
            "width": [0.9 * width] * len(values),
            "value": heights,
            "top": np.maximum(heights, 0),
            "text": [f"{value:z.{digits}f}" if len(values) <= 26 else "" for value in heights],
            "name": [name for name, _ in values],
            "label": [plain(group) for _, group in values],
            "colour": [colours(groups)[groups.index(group)] for _, group in values],
        }


class Matrix:
    """A heat map with its numbers written in. Brighter is better."""

    def __init__(self, name: str, height: int = 280) -> None:
        fig = self.figure = canvas("", "", height, tools="", x_range=FactorRange(), y_range=FactorRange())
        fig.grid.visible = False
        self.source = source(name, "x", "y", "value", "text", "colour", "ink")
        self._marked = source(f"{name} mark", "x", "y")
        self._cells = fig.rect("x", "y", 0.97, 0.94, color="colour", line_color=None, source=self.source)
        font = {"text_align": "center", "text_baseline": "middle", "text_font_size": "11px"}
        steady(fig.text("x", "y", "text", text_color="ink", source=self.source, **font))
        fig.rect(
            "x", "y", 0.97, 0.94, fill_color=None, line_color=ESTIMATE, line_width=3, source=self._marked
        )
        hover(fig, self._cells, {"row": "@y", "column": "@x", "value": "@value{0.000}"})
        self._keys: list[tuple[Any, Any]] = []

    def on_click(self, action: Callable[[Any, Any], None]) -> None:
        on_tap(self.figure, self._cells, lambda row: action(*self._keys[row]))

    def show(self, title: str, table: pd.DataFrame, *, digits: int = 0, low_is_good: bool = False) -> None:
        """The axes take their labels from the table's index and column names."""
        label(self.figure, title, x=str(table.columns.name or ""), y=str(table.index.name or ""))
        self.figure.x_range.factors = list(map(tick, table.columns))
        self.figure.y_range.factors = list(map(tick, table.index))[::-1]
        self.figure.xaxis.major_label_orientation = 0.7 if table.shape[1] > 9 else "horizontal"
        cells = table.stack().dropna()
        values, self._keys = cells.to_numpy(float), list(cells.index)
        share = (values - values.min()) / (np.ptp(values) or 1) if values.size else values
        share = 1 - share if low_is_good else share
        self.source.data = {
            "x": [tick(column) for _, column in self._keys],
            "y": [tick(row) for row, _ in self._keys],
            "value": values,
            "text": [f"{value:.{digits}f}" for value in values],
            "colour": [Cividis256[round(255 * s)] for s in share],
            "ink": ["#000000" if s > 0.5 else "#ffffff" for s in share],
        }
        self.mark(None, None)

    def mark(self, row: Any, column: Any) -> None:
        found = (row, column) in self._keys
        self._marked.data = {"x": [tick(column)] * found, "y": [tick(row)] * found}


def tick(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else plain(value)
