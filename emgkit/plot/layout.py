"""Arranging Bokeh figures so that they fill the notebook's width."""

from __future__ import annotations

from typing import Any

from bokeh.layouts import column, row


def side_by_side(*figures: Any) -> Any:
    return row(*figures, sizing_mode="stretch_width", spacing=10)


def stacked(*figures: Any) -> Any:
    return column(*figures, sizing_mode="stretch_width")
