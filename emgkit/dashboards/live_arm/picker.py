"""Choosing a live source, with the boxes that each kind needs."""

from __future__ import annotations

import os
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
_DEVICE_KINDS = ("serial", "lsl")  # these belong to the computer that runs Python, and not to the visitor
_PROTOCOLS = [("text lines", "lines"), ("SpikerBox", "spikerbox"), ("Chords", "chords")]


class SourcePicker:
    """`kind` is the dropdown of sources, and `options` the row of boxes that the chosen one needs."""

    def __init__(self, recs: list[Recording], devices: bool) -> None:
        self._recs = recs
        kinds = [(label, kind) for label, kind in _SOURCE_KINDS if devices or kind not in _DEVICE_KINDS]
        self.kind = dropdown("Source", kinds)
        self.recording = recording_dropdown(recs)
        self._port = w.Combobox(description="Port", placeholder="COM3 or /dev/ttyACM0", ensure_option=False)
        self._port.add_class("emgkit-wide")
        self._protocol = dropdown("Protocol", _PROTOCOLS)
        self._baud = w.Text(description="Baud", placeholder="usual")
        self._fs = w.Text(description="Rate (Hz)", placeholder="measure")
        self._channel = w.Text(description="Channel")
        self._lsl_name = w.Text(description="Stream", placeholder="its name").add_class("emgkit-wide")
        self._envelope = dropdown("Signal", SIGNAL_KINDS)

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

    @property
    def boxes(self) -> list[w.Widget]:
        """Those of every kind of source, on show or not."""
        return [box for boxes in self._boxes_by_kind.values() for box in boxes]

    def set_disabled(self, disabled: bool) -> None:
        self.kind.disabled = disabled
        for box in self.options.children:
            box.disabled = disabled

    def make_source(self) -> Source:
        """The chosen source, not yet open. The microphone's is made by its own button."""
        if self.kind.value == "replay":
            return live.replay(self.chosen_recording, loop=True)
        if self.kind.value == "lsl":
            channel = _typed_channel(self._channel)
            return live.lsl(self._lsl_name.value.strip(), channel=1 if channel is None else channel)
        if self.kind.value != "serial":
            raise EmgError("The microphone opens only from its own Start button.")

        self._offer_ports()
        return live.serial(
            _listed_port(self._port.value.strip()),
            protocol=self._protocol.value,
            fs=_typed_number(self._fs),
            baud=_typed_number(self._baud),
            channel=_typed_channel(self._channel),
        )

    def _kind_changed(self) -> None:
        self.options.children = self._boxes_by_kind[self.kind.value]
        self._channel.placeholder = "1"
        if self.kind.value == "serial":
            self._channel.placeholder = "find"
            self._offer_ports()

    def _offer_ports(self) -> None:
        self._port.options = [device for device, _ in list_ports()]


def _listed_port(typed: str) -> str:
    """The system's own name for this port. A page opens nothing else, or a visitor could read a terminal."""
    devices = [device for device, _ in list_ports()]
    found = ", ".join(devices) or "none; plug the board in, with a USB cable that carries data"
    if not typed:
        raise EmgError(f"Name the board's port in the Port box. The ports found now are: {found}.")

    # A link such as /dev/serial/by-id/... stands for its port, and Windows ignores case.
    spellings = {os.path.normcase(typed), os.path.normcase(os.path.realpath(typed))}
    for device in devices:
        if os.path.normcase(device) in spellings:
            return device
    raise EmgError(
        f"There is no port {typed} among the serial ports that this computer lists, and this page opens no "
        f"other. The ports found now are: {found}."
    )


def _typed_number(box: w.Text) -> Any:
    """The number in a box, or None if it is empty. The source checks that it is a suitable one."""
    if not box.value.strip():
        return None
    try:
        return float(box.value)
    except ValueError:
        raise EmgError(f"{box.description} must be a number, or empty; got {box.value!r}.") from None


def _typed_channel(box: w.Text) -> Any:
    """A channel's number or its label. It is None if the box is empty."""
    text = box.value.strip()
    if not text:
        return None
    return int(text) if text.isdecimal() else text
