"""A slider that opens on a value from the caller, which may lie outside its range or between its steps."""

from __future__ import annotations

import math

import ipywidgets as w

_SHOWN_DIGITS = 5  # significant ones. The readout has no room for more
_MAX_DECIMALS = 7  # a browser rounds a slider's value to so many


class OptionSlider(w.FloatSlider):
    """Left to themselves, ipywidgets would clip such a value, and the browser would move it to the nearest step.

    So the range grows and the steps shrink until the value fits.
    """

    min: float
    max: float
    step: float

    def __init__(
        self, label: str, value: float, low: float, high: float, step: float = 1, *, continuous: bool = True
    ) -> None:
        super().__init__(low, min=low, max=high, step=step, description=label, continuous_update=continuous)
        self._usual_step = step
        self.show(value)

    @property
    def option(self) -> float:
        """The value that was given, with all its digits, until the user moves the slider."""
        return self._given if self.value == self._shown else self.value

    def show(self, value: float) -> None:
        self._given = value
        self._shown = round(float(f"{value:.{_SHOWN_DIGITS}g}"), _MAX_DECIMALS)
        step = _fitting_step(self._shown, self._usual_step)
        with self.hold_sync():
            self.step = min(
                self.step, step
            )  # never coarser again, since the range may now end on a fine step
            self.readout_format = f".{max(0, -math.floor(math.log10(self.step)))}f"
            self.min = min(self.min, self._shown)
            self.max = max(self.max, self._shown)
            self.value = self._shown


def _fitting_step(value: float, usual_step: float) -> float:
    """The usual step if `value` is a multiple of it, or else the largest power of ten below that which does fit."""
    step = usual_step
    exponent = math.floor(math.log10(usual_step))
    while not math.isclose(value, round(value / step) * step):
        step = 10.0**exponent
        exponent -= 1
    return step
