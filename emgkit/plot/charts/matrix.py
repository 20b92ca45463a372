"""A table as a heat map."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from bokeh.models import FactorRange
from bokeh.palettes import Cividis256

from ..._utils.arrays import Array
from ..style import (
    ESTIMATE,
    SLANTED_RAD,
    add_tooltips,
    empty_data_source,
    ignore_selection,
    new_figure,
    on_tap,
    set_labels,
    set_rows,
    tick_label,
)

# These were found by trial.
_CELL = {"width": 0.97, "height": 0.94}  # a little under 1, which leaves a thin line between the cells
_MAX_HORIZONTAL_COLUMNS = 9


class Matrix:
    """A heat map with its numbers written in. Brighter is better."""

    def __init__(self, name: str, height: int = 280) -> None:
        self.source = empty_data_source(name, "x", "y", "value", "text", "colour", "text_colour")
        self._marked = empty_data_source(f"{name} mark", "x", "y")
        self._keys: list[tuple[Any, Any]] = []  # the (row, column) of each cell that is drawn

        fig = new_figure("", "", height, tools="", x_range=FactorRange(), y_range=FactorRange())
        fig.grid.visible = False
        self._cells = fig.rect("x", "y", color="colour", line_color=None, source=self.source, **_CELL)
        font = {"text_align": "center", "text_baseline": "middle", "text_font_size": "11px"}
        numbers = fig.text("x", "y", "text", text_color="text_colour", source=self.source, **font)
        ignore_selection(numbers)
        fig.rect("x", "y", fill_color=None, line_color=ESTIMATE, line_width=3, source=self._marked, **_CELL)
        add_tooltips(fig, self._cells, {"row": "@y", "column": "@x", "value": "@value{0.000}"})
        self.figure = fig

    def on_click(self, action: Callable[[Any, Any], None]) -> None:
        """Call `action` with the row and the column of each cell that is clicked."""
        on_tap(self.figure, self._cells, lambda cell: action(*self._keys[cell]))

    def show(self, title: str, table: pd.DataFrame, *, digits: int = 0, low_is_good: bool = False) -> None:
        """The axes take their labels from the names of the table's index and columns."""
        set_labels(self.figure, title, x=str(table.columns.name or ""), y=str(table.index.name or ""))
        self.figure.x_range.factors = [tick_label(column) for column in table.columns]
        rows_from_bottom = table.index[::-1]
        self.figure.y_range.factors = [tick_label(row) for row in rows_from_bottom]
        crowded = len(table.columns) > _MAX_HORIZONTAL_COLUMNS
        self.figure.xaxis.major_label_orientation = SLANTED_RAD if crowded else "horizontal"

        cells = table.stack().dropna()
        values = cells.to_numpy(float)
        brightness = _from_0_to_1(values)
        if low_is_good:
            brightness = 1 - brightness
        brightest = len(Cividis256) - 1

        self._keys = list(cells.index)
        self.source.data = {
            "x": [tick_label(column) for _, column in self._keys],
            "y": [tick_label(row) for row, _ in self._keys],
            "value": values,
            "text": [f"{value:.{digits}f}" for value in values],
            "colour": [Cividis256[round(brightest * share)] for share in brightness],
            "text_colour": ["#000000" if share > 0.5 else "#ffffff" for share in brightness],
        }
        self.mark(None, None)

    def mark(self, row: Any, column: Any) -> None:
        """Draw a frame around this cell. If there is no such cell, none has a frame."""
        if (row, column) in self._keys:
            set_rows(self._marked, [{"x": tick_label(column), "y": tick_label(row)}])
        else:
            set_rows(self._marked, [])


def _from_0_to_1(values: Array) -> Array:
    if not values.size:
        return values
    return (values - values.min()) / (np.ptp(values) or 1)
