"""Small controls and layouts that look alike in every dashboard."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import ipywidgets as w
import pandas as pd

from ..features import look_up
from ..recording import Recording, recording_title


def control_row(*controls: Any) -> w.HBox:
    """A row of controls that wraps in a narrow window."""
    return w.HBox(controls).add_class("emgkit-row")


def dropdown(label: str, options: Iterable[Any], value: Any = ...) -> w.Dropdown:
    return w.Dropdown(description=label, options=options, **({} if value is ... else {"value": value}))


def slider(label: str, value: float, low: float, high: float, step: float = 1, *, live: bool = True) -> Any:
    form = ".0f" if step >= 1 else ".2f"
    kind = w.IntSlider if all(isinstance(n, int) for n in (value, low, high, step)) else w.FloatSlider
    return kind(
        value, min=low, max=high, step=step, description=label, readout_format=form, continuous_update=live
    )


def checkbox(label: str, value: bool = False) -> w.Checkbox:
    return w.Checkbox(value, description=label, indent=False)


def recording_dropdown(recs: list[Recording]) -> w.Dropdown:
    """Its value is a position, since names need not be unique."""
    names = [recording_title(rec) for rec in recs]
    labels = [f"{name} #{n + 1}" if names.count(name) > 1 else name for n, name in enumerate(names)]
    return dropdown("Recording", [(label, n) for n, label in enumerate(labels)])


def table_html(table: pd.DataFrame, digits: int = 2, **options: Any) -> str:
    text = table.to_html(float_format=f"{{:.{digits}f}}".format, na_rep="–", border=0, **options)
    return f'<div style="overflow-x:auto">{text}</div>'


def refill(dropdown: w.Dropdown, options: Iterable[Any]) -> None:
    """Change a dropdown's options, and keep its place if it still exists."""
    options, index = tuple(options), dropdown.index or 0
    if options != tuple(dropdown.options):
        dropdown.options = options
        dropdown.index = index if index < len(options) else 0


def scale_threshold(control: w.FloatSlider, reach: float) -> None:
    """Spread a threshold slider's 200 steps from 0 to `reach`."""
    with control.hold_sync():
        control.step, control.max = reach / 200, reach
        control.readout_format = f".{round(math.log10(200 / reach))}f"


def threshold_slider(feature: w.Dropdown) -> Any:
    """A slider that follows the feature: set to its default, and disabled where it has no threshold."""
    control = slider("Threshold (× RMS)", 0.1, 0, 2, 0.01)

    def follow(_: object = None) -> None:
        default = look_up(feature.value).default_threshold
        control.disabled, control.value = default is None, default or 0.0

    feature.observe(follow, "value")
    follow()
    return control
