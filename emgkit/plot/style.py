"""One look for every figure."""

from __future__ import annotations

import re
from typing import Any

from bokeh.models import BasicTickFormatter, ColumnDataSource, HoverTool, Legend, LegendItem
from bokeh.plotting import figure

# From Okabe and Ito's colour-blind-safe palette, in shades that show on white and on black.
MEASURED, ESTIMATE, FLEXION, EXTENSION, MUTED = "#2287c9", "#e66a00", "#009e73", "#cc79a7", "#8c8c8c"
OTHERS = (FLEXION, EXTENSION, "#d9a400", "#8a6fdf", "#56b4e9", "#a6761d", MUTED)
INK = "#3c3c3d"  # bridge.js swaps this text colour for the notebook theme's
ANGLE = "Angle (°)"
METRIC_LABELS = {"rmse": "RMSE (°)", "pcc": "PCC"}
_FIXED = {
    "measured": MEASURED,
    "estimate": ESTIMATE,
    "flexion": FLEXION,
    "extension": EXTENSION,
    "pinned": ESTIMATE,
}
_FIXED |= {"published": OTHERS[3], "simulated": OTHERS[2], "real": OTHERS[0]}
_FIXED |= dict.fromkeys(("raw", "unsmoothed", "the mean angle", "chance", "other"), MUTED)


def colours(labels: list[str]) -> list[str]:
    """A colour per label. The measured angle and the estimate keep theirs for themselves."""
    free = [colour for colour in OTHERS if colour not in map(_FIXED.get, labels)]
    others = [label for label in labels if label not in _FIXED]
    return [_FIXED.get(label) or free[others.index(label) % len(free)] for label in labels]


def plain(text: object) -> str:
    """Text that Bokeh will not take for mathematics: a zero-width space breaks its delimiters."""
    return str(text).replace("$$", "$\u200b$\u200b").replace("\\", "\\\u200b")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def canvas(
    x_label: str, y_label: str, height: int, tools: str = "pan,box_zoom,reset,save", **options: Any
) -> Any:
    fig: Any = figure(height=height, sizing_mode="stretch_width", tools=tools, title="", **options)
    fig.update(
        background_fill_color=None, border_fill_color=None, outline_line_color=None, min_border_right=14
    )
    fig.toolbar.logo = None
    fig.toolbar_location = "right" if tools else None
    fig.title.update(text_color=INK, text_font_size="12px", standoff=4)
    for grid, axis in zip(fig.grid, fig.axis, strict=True):
        grid.update(grid_line_color=MUTED, grid_line_alpha=0.2)
        axis.update(axis_line_color=MUTED, major_tick_line_color=MUTED, minor_tick_line_color=None)
        axis.update(axis_label_text_color=INK, major_label_text_color=INK, major_tick_in=0)
        axis.update(
            axis_label_text_font_style="normal", axis_label_text_font_size="12px", axis_label_standoff=3
        )
        if isinstance(axis.formatter, BasicTickFormatter):
            axis.formatter.power_limit_low = -5  # 0.002 reads better than 2.000e-3
    label(fig, x=x_label, y=y_label)
    return fig


def label(fig: Any, title: str | None = None, *, x: str | None = None, y: str | None = None) -> None:
    if title is not None:
        fig.title.text = plain(title)
    for axis, text in ((fig.xaxis, x), (fig.yaxis, y)):
        if text is not None:
            axis.axis_label = plain(re.sub(r"\buV", "µV", text))


def legend(fig: Any, items: dict[str, Any] | Any) -> Any:
    """A legend outside the data, from {text: renderer}, or from one renderer's "label" column."""
    if isinstance(items, dict):
        entries = [LegendItem(label=text, renderers=[renderer]) for text, renderer in items.items()]
    else:
        entries = [LegendItem(label={"field": "label"}, renderers=[items])]
    box: Any = Legend(items=entries, location="top_left", orientation="horizontal", spacing=12)
    box.update(background_fill_color=None, border_line_color=None, padding=0, glyph_height=14)
    box.update(label_text_color=INK, label_text_font_size="11px", label_height=14)
    # Bokeh makes room by a legend's measured height, which is zero if it was drawn while out of sight.
    # So it gets no height at all, and its margins make the room.
    box.update(margin=10, stylesheets=[":host { height: 0 !important; translate: -8px -18px; }"])
    fig.add_layout(box, "above")
    return box


def hover(fig: Any, renderer: Any, tips: dict[str, str], **options: Any) -> None:
    if "limit" not in HoverTool.properties():  # an older Bokeh lists every point under the pointer
        options.pop("limit", None)
    fig.add_tools(HoverTool(renderers=[renderer], tooltips=list(tips.items()), visible=False, **options))


def source(name: str, *columns: str) -> Any:
    """An empty data source. Browser tests and benchmarks find it by its name."""
    return ColumnDataSource({column: [] for column in columns}, name=name)


def span(axis_range: Any, start: float, end: float) -> None:
    """Set a range, and make it the one that the reset tool returns to."""
    axis_range.update(start=start, end=end, reset_start=start, reset_end=end)


def steady(renderer: Any) -> Any:
    """Keep a renderer's look while something is selected."""
    renderer.update(selection_glyph=None, nonselection_glyph=None)
    return renderer
