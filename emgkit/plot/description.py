"""What a Bokeh figure shows, in words, for an output that has neither a live plot nor a picture."""

from __future__ import annotations

from typing import Any

from bokeh.models import FactorRange, LayoutDOM, Plot

from .._utils.lists import without_repeats
from .style import unescape_math

_MAX_NAMES = 20  # enough for every built-in feature. The rest of a longer list is only counted


def describe_figures(layout: LayoutDOM) -> list[str]:
    """A line for each figure on show in `layout`, in reading order."""
    if not layout.visible:
        return []
    if isinstance(layout, Plot):
        return [_describe_figure(layout)]

    lines = []
    for child in layout.children:
        lines += describe_figures(child)
    return lines


def _describe_figure(fig: Any) -> str:
    """For example: Plot "Spectrum (real)": Power against Frequency (Hz). Legend: raw, clean."""
    rows = _categories(fig.y_range)[::-1]  # Bokeh lists them from the bottom up
    y_axis = _describe_axis(fig.yaxis, rows)
    x_axis = _describe_axis(fig.xaxis, _categories(fig.x_range))
    axes = " against ".join(text for text in (y_axis, x_axis) if text)

    line = f'Plot "{fig.title.text}"' if fig.title.text else "Plot"
    line += f": {axes}." if axes else "."
    names = _legend_names(fig)
    if names:
        line += f" Legend: {_listed(names)}."
    return unescape_math(line)


def _categories(axis_range: Any) -> list[str]:
    return list(axis_range.factors) if isinstance(axis_range, FactorRange) else []


def _describe_axis(axes: Any, categories: list[str]) -> str:
    words = [axis.axis_label for axis in axes if axis.axis_label]
    if any(categories):
        words.append(f"[{_listed(categories)}]")
    return " ".join(words)


def _legend_names(fig: Any) -> list[str]:
    """An entry of a legend has either one name, or a column of the data that holds several."""
    names = []
    for legend in fig.legend:
        if not legend.visible:
            continue
        for entry in legend.items:
            if not entry.visible:
                continue
            if hasattr(entry.label, "field"):
                names += list(entry.renderers[0].data_source.data[entry.label.field])
            else:
                names.append(entry.label.value)
    return without_repeats(names)


def _listed(names: list[str]) -> str:
    text = ", ".join(names[:_MAX_NAMES])
    if len(names) > _MAX_NAMES:
        text += f" and {len(names) - _MAX_NAMES} more"
    return text
