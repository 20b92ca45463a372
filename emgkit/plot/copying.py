"""Copies of Bokeh figures. Bokeh lets a figure stand in only one place, and its own `clone` shares the parts."""

from __future__ import annotations

import dataclasses
from typing import Any

from bokeh.model import Model


def copy_figures(figures: tuple[Any, ...]) -> tuple[Any, ...]:
    """A part that the figures share, such as a time axis, is shared by the copies too. Arrays are not copied."""
    return _copy(figures, {})


def _copy(item: Any, copies: dict[str, Any]) -> Any:
    """`copies` holds the models that have been copied so far, by the original's id."""
    if isinstance(item, Model):
        return copies.get(item.id) or _copy_model(item, copies)
    if isinstance(item, list):
        return [_copy(each, copies) for each in item]
    if isinstance(item, tuple):
        return tuple(_copy(each, copies) for each in item)
    if isinstance(item, dict):
        return {key: _copy(value, copies) for key, value in item.items()}
    if dataclasses.is_dataclass(item) and not isinstance(item, type):  # such as a column with a colour map
        fields = {field.name: getattr(item, field.name) for field in dataclasses.fields(item)}
        return dataclasses.replace(item, **_copy(fields, copies))
    return item


def _copy_model(model: Any, copies: dict[str, Any]) -> Any:
    # A figure's own constructor would add axes and tools, and the copy is to have only the original's.
    copy = Model.__new__(type(model))
    copies[model.id] = copy
    properties = model.properties_with_values(include_defaults=False)
    Model.__init__(copy, **_copy(properties, copies))
    return copy
