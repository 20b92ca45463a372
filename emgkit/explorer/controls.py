"""The explorer's controls. They hold no state: each shows one of the explorer's traits, and sets it when moved.

To add a control:

1. If its option is new to the method, add that first. The docstring of `Settings`, in settings.py, lists the steps.
2. Give `Explorer`, in page.py, a trait with the option's name.
3. Put the control in `_main_controls` or `_more_controls` below, under the same name.

The plots, the line of code, Reset, Auto-tune and the saved settings then follow it by themselves.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np

from ..features import feature_names
from ..widgets.parts import checkbox, control_row, dropdown, scale_threshold, slider

_MAX_SHARE_OF_LIMIT = 0.95  # the cutoff must stay below its limit, also when rounded to two digits
_MIN_CUTOFF_SPAN = 10  # the cutoff slider always covers at least a factor of ten
_HALF_A_STEP = 0.501  # with a margin for rounding
_DEFAULT_DECIMALS = 2


def _main_controls() -> dict[str, Any]:
    """The controls that always show. The feature stands beside the recording, and the others in a row below."""
    return {
        "feature": dropdown("Feature", feature_names()),
        "window_ms": slider("Window (ms)", value=200.0, low=20, high=1000, step=1),
        "threshold": slider("Threshold (× RMS)", value=0.1, low=0, high=2, step=0.01),
        "cutoff_hz": w.FloatLogSlider(  # min, max and step are powers of ten: 0.05 to 10 Hz
            0.5, min=-1.3, max=1, step=0.002, description="Cutoff (Hz)", readout_format=".2f"
        ),
    }


def _more_controls() -> dict[str, Any]:
    """The controls behind the More button."""
    return {
        "overlap": dropdown("Overlap", [("none", 0.0), ("50%", 0.5), ("75%", 0.75), ("90%", 0.9)]),
        "zero_phase": checkbox("Zero-phase"),
        "highpass_hz": _filter_dropdown("High-pass", [5, 10, 20, 30, 50]),
        "lowpass_hz": _filter_dropdown("Low-pass", [100, 250, 450, 500]),
        "notch_hz": _filter_dropdown("Notch", [50, 60]),
        "notch_harmonics": checkbox("Harmonics too"),
        "range_deg": w.FloatRangeSlider(
            min=-20, max=180, step=1, description="Range (°)", readout_format=".0f"
        ),
    }


class Controls:
    """The widgets, by trait. ``set_trait(name, value)`` is called when a person moves one."""

    def __init__(self, set_trait: Callable[[str, Any], None]) -> None:
        self._set_trait = set_trait
        self._showing = False
        self._threshold_scale: tuple[str, float] | None = None

        main = _main_controls()
        more = _more_controls()
        self.by_trait = main | more
        for trait, control in self.by_trait.items():
            control.observe(partial(self._moved, trait), "value")

        self.feature = main.pop("feature")
        self.main_row = control_row(*main.values())
        self.more_row = control_row(*more.values())
        self.more_button = w.ToggleButton(
            description="More", tooltip="Overlap, zero-phase, conditioning, range of motion"
        )
        w.dlink(
            (self.more_button, "value"),
            (self.more_row.layout, "display"),
            lambda pressed: None if pressed else "none",
        )

    def _moved(self, trait: str, change: Any) -> None:
        if not self._showing and not _is_snap(change):
            self._set_trait(trait, _value_as_read_out(change.owner))

    def show(
        self, values: Mapping[str, Any], cutoff_limit_hz: float, highest_threshold: float | None = None
    ) -> None:
        """Show these values of the traits, and fit the controls' ranges to them."""
        self._showing = True
        try:
            self._fit_ranges(values, cutoff_limit_hz, highest_threshold)
            self.by_trait["threshold"].disabled = values["threshold"] is None
            self.by_trait["notch_harmonics"].disabled = values["notch_hz"] is None
            shown = {**values, "threshold": values["threshold"] or 0.0}  # a slider cannot show None
            for trait, control in self.by_trait.items():
                _show_value(control, shown[trait])
        finally:
            self._showing = False

    def _fit_ranges(
        self, values: Mapping[str, Any], cutoff_limit_hz: float, highest_threshold: float | None
    ) -> None:
        if list(self.feature.options) != feature_names():
            self.feature.options = feature_names()

        if highest_threshold is not None and self._threshold_scale != (values["feature"], highest_threshold):
            self._threshold_scale = values["feature"], highest_threshold
            scale_threshold(self.by_trait["threshold"], highest_threshold)

        cutoff = self.by_trait["cutoff_hz"]
        lowest_hz = min(values["cutoff_hz"], cutoff_limit_hz / _MIN_CUTOFF_SPAN)
        cutoff.min = min(cutoff.min, math.log10(lowest_hz))
        highest_hz = max(highest_cutoff_hz(cutoff_limit_hz), min(values["cutoff_hz"], cutoff_limit_hz))
        cutoff.max = math.log10(highest_hz)


def highest_cutoff_hz(limit_hz: float) -> float:
    """Where the cutoff slider ends: a round number just under the limit."""
    return float(f"{_MAX_SHARE_OF_LIMIT * limit_hz:.2g}")


def _filter_dropdown(label: str, frequencies_hz: list[int]) -> w.Dropdown:
    options = [(f"{hz} Hz", float(hz)) for hz in frequencies_hz]
    return dropdown(label, [("off", None), *options])


def _value_as_read_out(control: Any) -> Any:
    """A control's value. A slider's is rounded to what its readout shows."""
    if not isinstance(control.value, float):
        return control.value
    decimals = int(getattr(control, "readout_format", ".0f").strip(".f"))
    return round(control.value, decimals or _DEFAULT_DECIMALS)


def _is_snap(change: Any) -> bool:
    """A browser snaps a slider to its nearest step, and reports that as a move. It must not change the trait."""
    if not hasattr(change.owner, "step"):
        return False
    position = np.log10 if isinstance(change.owner, w.FloatLogSlider) else np.asarray
    distance = np.abs(position(change.new) - position(change.old)).max()
    return bool(distance <= _HALF_A_STEP * change.owner.step)


def _show_value(control: Any, value: Any) -> None:
    if _value_as_read_out(control) != value:  # writing a rounded value back would fight a drag
        _make_room(control, value)
        control.value = value


def _make_room(control: Any, value: Any) -> None:
    """Python may set a trait to a value outside its slider's range, or to one that its dropdown lacks."""
    if isinstance(control, w.FloatSlider | w.FloatRangeSlider | w.IntSlider):
        ends = value if isinstance(value, tuple) else (value,)
        control.min = min(control.min, *ends)
        control.max = max(control.max, *ends)
    is_numeric_choice = isinstance(control, w.Dropdown) and isinstance(value, float)
    if is_numeric_choice and value not in dict(control.options).values():
        label = f"{value:.1%}" if control.description == "Overlap" else f"{value:g} Hz"
        control.options = [*control.options, (label, value)]
