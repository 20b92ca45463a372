"""Choosing a live source, with the boxes that each kind needs."""

from __future__ import annotations

from typing import Any

import ipywidgets as w

from ... import live
from ...errors import EmgError
from ...live.port import list_ports
from ...live.source import Source
from ...recording import Recording
from ...widgets.parts import SIGNAL_KINDS, control_row, dropdown, recording_dropdown

_SOURCE_KINDS = [
    ("a replay", "replay"),
    ("a board on USB", "serial"),
    ("the microphone input", "microphone"),
    ("an LSL stream", "lsl"),
]
_PROTOCOLS = [("text lines", "lines"), ("SpikerBox", "spikerbox"), ("Chords", "chords")]


class SourcePicker:
    """`kind` is the dropdown of sources, and `options` the row of boxes that the chosen one needs."""

    def __init__(self, recs: list[Recording]) -> None:
        self._recs = recs
        self.kind = dropdown("Source", _SOURCE_KINDS)
        self.recording = recording_dropdown(recs)
        self._port = w.Combobox(description="Port", placeholder="COM3 or /dev/ttyACM0", ensure_option=False)
        self._port.add_class("emgkit-wide")
        self._protocol = dropdown("Protocol", _PROTOCOLS)
        self._baud = w.Text(description="Baud", placeholder="usual")
        self._fs = w.Text(description="Rate (Hz)", placeholder="measure")
        self._channel = w.Text(description="Channel", placeholder="1")
        self._lsl_name = w.Text(description="Stream", placeholder="its name").add_class("emgkit-wide")
        self._envelope = dropdown("Signal", SIGNAL_KINDS)
        self._envelope.index = 0  # ipywidgets takes a value of None to mean that nothing is chosen

        self._boxes_by_kind: dict[str, list[Any]] = {
            "replay": [self.recording],
            "serial": [self._port, self._protocol, self._baud, self._fs, self._channel, self._envelope],
            "microphone": [],
            "lsl": [self._lsl_name, self._channel, self._envelope],
        }
        self.options = control_row(self.recording)
        self.kind.observe(lambda _: self._kind_changed(), "value")

    @property
    def chosen_recording(self) -> Recording:
        return self._recs[self.recording.value]

    @property
    def envelope(self) -> bool | None:
        """Whether the user says that the signal is an envelope; None if the kit is to judge."""
        return self._envelope.value if self._envelope in self.options.children else None

    @property
    def signal_id(self) -> object:
        """Equal for two choices that give the same signal. The link's speed and a typed rate do not change it."""
        values = [box.value for box in self.options.children if box not in (self._baud, self._fs)]
        return self.kind.value, values

    def set_disabled(self, disabled: bool) -> None:
        self.kind.disabled = disabled
        for box in self.options.children:
            box.disabled = disabled

    def make_source(self) -> Source:
        """The chosen source, not yet open. The microphone's is made by its own button."""
        if self.kind.value == "replay":
            return live.replay(self.chosen_recording, loop=True)
        if self.kind.value == "lsl":
            return live.lsl(self._lsl_name.value.strip(), channel=_typed_channel(self._channel))

        self._offer_ports()
        port = self._port.value.strip()
        if not port:
            found = ", ".join(self._port.options) or "none; plug the board in first"
            raise EmgError(f"Name the board's port in the Port box. The ports found now are: {found}.")
        return live.serial(
            port,
            protocol=self._protocol.value,
            fs=_typed_number(self._fs),
            baud=_typed_number(self._baud),
            channel=_typed_channel(self._channel),
        )

    def _kind_changed(self) -> None:
        self.options.children = self._boxes_by_kind[self.kind.value]
        if self.kind.value == "serial":
            self._offer_ports()

    def _offer_ports(self) -> None:
        self._port.options = [device for device, _ in list_ports()]


def _typed_number(box: w.Text) -> Any:
    """The number in a box, or None if it is empty. The source checks that it is a suitable one."""
    if not box.value.strip():
        return None
    try:
        return float(box.value)
    except ValueError:
        raise EmgError(f"{box.description} must be a number, or empty; got {box.value!r}.") from None


def _typed_channel(box: w.Text) -> Any:
    """A channel's number or its label. An empty box means the first channel."""
    text = box.value.strip()
    if not text:
        return 1
    return int(text) if text.isdecimal() else text
