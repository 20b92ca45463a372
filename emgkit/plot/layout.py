"""Arranging Bokeh figures so that they fill the notebook's width."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from bokeh.layouts import column, row

SPACING = 10  # pixels between two plots


def side_by_side(*figures: Any) -> Any:
    return row(*figures, sizing_mode="stretch_width", spacing=SPACING)


def stacked(*figures: Any) -> Any:
    return column(*figures, sizing_mode="stretch_width")


def in_two_rows(above: Sequence[Any], below: Sequence[Any]) -> Any:
    return column(side_by_side(*above), side_by_side(*below), sizing_mode="stretch_width", spacing=SPACING)
