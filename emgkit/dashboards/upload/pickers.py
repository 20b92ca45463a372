"""The controls that say how to read a file: which part, which channels, and their rate and units."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as w

from ... import io
from ...errors import EmgError
from ...widgets.parts import SIGNAL_KINDS, dropdown
from .cards import Cards

Options = list[tuple[str, Any]]  # a dropdown's (label, value)

_EMG_UNITS = ("V", "mV", "uV", "counts")
_ANGLE_UNITS: Options = [("the file's unit", None), ("degrees", "deg"), ("radians", "rad")]


class Pickers:
    """The controls. While `refilling` is true, a change comes from a new file and not from the user."""

    def __init__(self) -> None:
        self.refilling = False
        self.part = dropdown("Part", [])
        self.emg = dropdown("EMG", [])
        self.rate = w.Text(description="Rate (Hz)", continuous_update=False)
        self.unit = dropdown("Unit", [])
        self.envelope = dropdown("Signal", SIGNAL_KINDS)
        self.angle = dropdown("Angle", [])
        self.angle_unit = dropdown("in", _ANGLE_UNITS)

        self.part_cards = Cards(heading="The file holds several recordings. Click one.")
        self.emg_cards = Cards(
            heading="Its channels, the likeliest first. Click the EMG: it comes in bursts."
        )
        w.link((self.part, "value"), (self.part_cards, "value"))
        w.link((self.emg, "value"), (self.emg_cards, "value"))

    def offer_parts(self, names: list[str], chosen: str | None = None) -> None:
        with self._refill():
            _fill_dropdown(self.part, _with_none("choose one", names) if names else [], chosen)

    def offer_channels(self, part: io.FilePart) -> None:
        """List the part's channels, with the choices that `read` would make, and reset the other pickers."""
        self.emg_cards.offer([(channel.name, channel) for channel in io.likeliest(part)])
        names = [channel.name for channel in part.channels]
        emg = io.obvious_emg(part)
        angle = io.obvious_angle(part)
        with self._refill():
            self.rate.value = ""
            _fill_dropdown(self.emg, _with_none("choose one", names), emg)
            _fill_dropdown(self.angle, _with_none("none", names), None if angle == emg else angle)
            _fill_dropdown(self.unit, _with_none("as in the file", _EMG_UNITS))
            _fill_dropdown(self.envelope, SIGNAL_KINDS)
            _fill_dropdown(self.angle_unit, _ANGLE_UNITS)

    def offer_angles(self, part: io.FilePart) -> None:
        """List the channels of a second file, which holds the angle."""
        names = [channel.name for channel in part.channels]
        angle = names[0] if len(names) == 1 else io.obvious_angle(part)
        with self._refill():
            _fill_dropdown(self.angle, _with_none("none", names), angle)

    def read_options(self) -> dict[str, Any]:
        """What is picked, as options of `read`."""
        return {
            "emg": self.emg.value,
            "angle": self.angle.value or False,
            "fs": self.typed_fs(),
            "unit": self.unit.value,
            "angle_unit": self.angle_unit.value,
            "envelope": self.envelope.value,
        }

    def typed_fs(self) -> float | None:
        text = self.rate.value
        try:
            return float(text) if text.strip() else None
        except ValueError:
            raise EmgError(
                f"The rate must be a number of hertz, such as 1000 or 1259.26; got {text!r}."
            ) from None

    @contextmanager
    def _refill(self) -> Iterator[None]:
        self.refilling = True
        try:
            yield
        finally:
            self.refilling = False


def _with_none(none_label: str, names: Iterable[str]) -> Options:
    """An option for each name, after one whose value is None."""
    options: Options = [(name, name) for name in names]
    return [(f"({none_label})", None), *options]


def _fill_dropdown(picker: w.Dropdown, options: Options, chosen: Any = None) -> None:
    values = [value for _, value in options]
    picker.options = options
    picker.index = values.index(chosen) if options else None
