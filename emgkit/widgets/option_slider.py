"""A slider that opens on a value from the caller, which may lie outside its range or between its steps."""

from __future__ import annotations

import math
from typing import Any

import ipywidgets as w
import traitlets

_SHOWN_DIGITS = 5  # significant ones. The readout has no room for more
_MAX_DECIMALS = 7  # a browser rounds a slider's value to so many


class OptionSlider(w.FloatSlider):
    """Left to themselves, ipywidgets would clip such a value, and the browser would move it to the nearest step.

    So the range grows and the steps shrink until the value fits. Read and observe `option`, and not `value`. It
    is the value that was given, with all its digits, until the user moves the slider.
    """

    option = traitlets.Float()
    _shown = math.nan  # what the slider stands at, without rounding errors

    min: float
    max: float
    step: float

    def __init__(
        self, label: str, value: float, low: float, high: float, step: float = 1, *, continuous: bool = True
    ) -> None:
        super().__init__(low, min=low, max=high, step=step, description=label, continuous_update=continuous)
        self._usual_step = step
        self.show(value)

    @traitlets.observe("value")
    def _follow_value(self, change: Any) -> None:
        # A browser reports 10 as 9.999999999999998, and does so as soon as it draws the slider.
        value = round(change.new, _MAX_DECIMALS)
        if value != self._shown:
            self._shown = value
            self.option = value

    def show(self, value: float) -> None:
        self._shown = round(float(f"{value:.{_SHOWN_DIGITS}g}"), _MAX_DECIMALS)
        step = _fitting_step(self._shown, self._usual_step)
        with self.hold_sync():
            # The steps never grow again, since the range may end on a fine one.
            self.step = min(self.step, step)
            self.readout_format = f".{max(0, -math.floor(math.log10(self.step)))}f"
            self.min = min(self.min, self._shown)
            self.max = max(self.max, self._shown)
            self.value = self._shown
        self.option = value


def _fitting_step(value: float, usual_step: float) -> float:
    """The usual step if `value` is a multiple of it, or else the largest power of ten below that which does fit."""
    step = usual_step
    exponent = math.floor(math.log10(usual_step))
    while not math.isclose(value, round(value / step) * step):
        step = 10.0**exponent
        exponent -= 1
    return step
