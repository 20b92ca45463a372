"""Small controls and layouts that look alike in every dashboard."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, Literal

import ipywidgets as w
import pandas as pd
import traitlets

from ..analysis.checks import THRESHOLD_STEPS
from ..features import look_up
from ..recording import Recording, recording_title

SIGNAL_KINDS = [("let the kit judge", None), ("raw EMG", False), ("an envelope", True)]  # for `envelope`

MessageKind = Literal["warning", "success", "error"]
MESSAGE_CLASSES = {"warning": "emgkit-note", "success": "emgkit-note emgkit-good", "error": "emgkit-error"}


def message_box(html: str, kind: MessageKind = "warning") -> str:
    """A coloured box around some HTML. The caller escapes any text of the user's."""
    return f'<div class="{MESSAGE_CLASSES[kind]}">{html}</div>'


def set_visible(widget: w.DOMWidget, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


def close_with_contents(widget: w.Widget) -> None:
    """Close a widget and those inside it. Its layout and its style are widgets too."""
    widget.close()
    inside = [
        getattr(widget, "layout", None),
        getattr(widget, "style", None),
        *getattr(widget, "children", ()),
    ]
    for each in inside:
        if isinstance(each, w.Widget):
            close_with_contents(each)


def control_row(*controls: Any) -> w.HBox:
    """A row of controls that wraps in a narrow window."""
    return w.HBox(controls).add_class("emgkit-row")


def checkbox(label: str, value: bool = False) -> w.Checkbox:
    return w.Checkbox(value, description=label, indent=False)


class _Dropdown(w.Dropdown):
    """To ipywidgets a value of None means that nothing is chosen, so it would show an option "off" as a blank."""

    @traitlets.observe("value")
    def _propagate_value(self, change: Any) -> None:
        """This replaces the method of ipywidgets that finds a new value's index."""
        values = self._options_values
        self.index = values.index(change.new) if change.new in values else None


def dropdown(label: str, options: Iterable[Any], value: Any = ...) -> w.Dropdown:
    """With no `value` it opens on the first option. None cannot stand for that, since it may be an option."""
    options = tuple(options)  # ipywidgets 7 reads them twice, and would find an iterator empty
    control = _Dropdown(description=label, options=options)
    if value is not ...:
        control.value = value
    return control


def set_options(control: w.Dropdown, options: Iterable[Any]) -> None:
    """Change a dropdown's options. It stays at its position in the list, if the list is still that long."""
    options = tuple(options)
    index = control.index or 0
    if options != tuple(control.options):
        control.options = options
        control.index = index if index < len(options) else 0


def recording_dropdown(recs: list[Recording]) -> w.Dropdown:
    return dropdown("Recording", recording_options(recs))


def recording_options(recs: list[Recording]) -> list[tuple[str, int]]:
    """Each value is a position in `recs`, since names need not be unique."""
    titles = [recording_title(rec) for rec in recs]
    options = []
    for index, title in enumerate(titles):
        label = f"{title} #{index + 1}" if titles.count(title) > 1 else title
        options.append((label, index))
    return options


def slider(
    label: str, value: float, low: float, high: float, step: float = 1, *, continuous: bool = True
) -> Any:
    """A slider, of integers if all its numbers are. Unless `continuous`, its value changes only when a drag ends."""
    all_integers = all(isinstance(number, int) for number in (value, low, high, step))
    slider_class = w.IntSlider if all_integers else w.FloatSlider
    return slider_class(
        value,
        min=low,
        max=high,
        step=step,
        description=label,
        readout_format=".0f" if step >= 1 else ".2f",
        continuous_update=continuous,
    )


def threshold_slider(feature_dropdown: w.Dropdown) -> Any:
    """A slider that follows the feature: set to its default, and disabled where it has no threshold."""
    control = slider("Threshold (× RMS)", value=0.1, low=0, high=2, step=0.01)

    def follow_feature(_: object = None) -> None:
        default = look_up(feature_dropdown.value).default_threshold
        control.disabled = default is None
        control.value = default or 0.0

    feature_dropdown.observe(follow_feature, "value")
    follow_feature()
    return control


def scale_threshold(control: w.FloatSlider, highest: float) -> None:
    """Spread a threshold slider's steps from 0 to `highest`, and show enough decimals to tell them apart."""
    with control.hold_sync():
        control.step = highest / THRESHOLD_STEPS
        control.max = highest
        decimals = round(math.log10(THRESHOLD_STEPS / highest))
        control.readout_format = f".{decimals}f"


def table_html(table: pd.DataFrame, **options: Any) -> str:
    """A table that scrolls sideways if it is too wide. The `options` are those of `DataFrame.to_html`."""
    html = table.to_html(float_format="{:.2f}".format, na_rep="–", border=0, **options)
    return f'<div style="overflow-x:auto">{html}</div>'
