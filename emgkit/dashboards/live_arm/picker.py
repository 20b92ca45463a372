"""Choosing a live source, with the boxes that each kind needs."""

from __future__ import annotations

from typing import Any

import ipywidgets as w

from ... import live
from ...errors import EmgError
from ...live.serial_source import ports
from ...live.source import Source
from ...recording import Recording
from ...widgets.parts import control_row, dropdown, recording_dropdown


def _typed(box: w.Text) -> float | None:
    try:
        return float(box.value) if box.value.strip() else None
    except ValueError:
        raise EmgError(f"{box.description} must be a number, or empty; got {box.value!r}.") from None


class Picker:
    """kind: the dropdown of sources. options: the row of boxes that the chosen one needs."""

    def __init__(self, recs: list[Recording]) -> None:
        kinds = ["a replay", "a board on USB", "the microphone input", "an LSL stream"]
        self.kind = dropdown("Source", zip(kinds, ["replay", "serial", "microphone", "lsl"], strict=True))
        self.recording, self._recs = recording_dropdown(recs), recs
        self._port = w.Combobox(
            description="Port", placeholder="COM3 or /dev/ttyACM0", ensure_option=False
        ).add_class("emgkit-wide")
        self._protocol = dropdown(
            "Protocol", [("text lines", "lines"), ("SpikerBox", "spikerbox"), ("Chords", "chords")]
        )
        self._baud, self._rate, self._channel, self._stream = (
            w.Text(description=text, placeholder=hint)
            for text, hint in (
                ("Baud", "usual"),
                ("Rate (Hz)", "measure"),
                ("Channel", "1"),
                ("Stream", "its name"),
            )
        )
        self.envelope = dropdown(
            "Signal", [("let the kit judge", None), ("raw EMG", False), ("an envelope", True)]
        )
        self.envelope.index = 0
        self._boxes: dict[str, list[Any]] = {
            "replay": [self.recording],
            "serial": [self._port, self._protocol, self._baud, self._rate, self._channel, self.envelope],
            "microphone": [],
            "lsl": [self._stream.add_class("emgkit-wide"), self._channel, self.envelope],
        }
        self.options = control_row(self.recording)
        self.kind.observe(lambda _: self._chosen(), "value")

    def _chosen(self) -> None:
        self.options.children = self._boxes[self.kind.value]
        if self.kind.value == "serial":
            self.list_ports()

    def list_ports(self) -> None:
        self._port.options = [device for device, _ in ports()]

    def lock(self, locked: bool) -> None:
        for control in (self.kind, *self.options.children):
            control.disabled = locked

    @property
    def told_kind(self) -> bool | None:
        return self.envelope.value if self.envelope in self.options.children else None

    @property
    def signal(self) -> object:
        """Equal for two choices that give the same signal. The link's speed and a typed rate do not change it."""
        boxes = [box for box in self.options.children if box not in (self._baud, self._rate)]
        return self.kind.value, [box.value for box in boxes]

    @property
    def replayed(self) -> Recording:
        return self._recs[self.recording.value]

    def source(self) -> Source:
        if self.kind.value == "replay":
            return live.replay(self.replayed, loop=True)
        text = self._channel.value.strip()
        channel: Any = int(text) if text.isdecimal() else text or 1
        if self.kind.value == "lsl":
            return live.lsl(self._stream.value.strip(), channel=channel)
        self.list_ports()
        if not self._port.value.strip():
            found = ", ".join(self._port.options) or "none; plug the board in first"
            raise EmgError(f"Name the board's port in the Port box. The ports found now are: {found}.")
        options: Any = {"fs": _typed(self._rate), "baud": _typed(self._baud), "channel": channel}
        return live.serial(self._port.value.strip(), protocol=self._protocol.value, **options)
