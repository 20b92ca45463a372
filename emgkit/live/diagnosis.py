"""Why a board on an open port gives no samples: the likely causes, going by what did come, and what to try."""

from __future__ import annotations

import re

from .board import Board
from .decoders import DECODERS
from .port import is_listed

# Printable characters, from the start of a line to the end of the data.
_TRAILING_TEXT = re.compile(rb"(?:\A|\n)([\t\r\n -~]{4,})\Z")
_MAX_QUOTED_CHARACTERS = 60

_ADVICE_ON_SILENCE = {
    "lines": (
        "Check that it is the board's port, that the board is on, and that its sketch prints with "
        "Serial.println. A SpikerBox Pro, or a board with the Chords firmware, is silent until its own "
        "protocol is chosen."
    ),
    "spikerbox": (
        "Check that it is the board's port, that the box is switched on and its battery is not flat, and that "
        "a shield has Backyard Brains' sketch. A board with the Chords firmware is silent under this protocol."
    ),
    "chords": (
        "Check that it is the board's port, that the board is on, and that it has the Chords firmware for "
        "USB. If you changed the firmware's baud rate, set that too."
    ),
}


def why_no_samples(board: Board) -> str:
    device = board.port.device
    bauds = " or ".join(map(str, board.bauds))
    if not board.latest_bytes:
        return (
            f"The port {device} is open, but nothing came from it in {board.age_s():.0f} s at {bauds} baud. "
            f"{_ADVICE_ON_SILENCE[board.protocol]} Then unplug the board, plug it in again, and start again."
        )

    for protocol, decoder_class in DECODERS.items():
        if protocol != board.protocol and len(decoder_class().feed(board.latest_bytes)):
            return (
                f"The board on {device} does not speak {board.protocol!r}, but seems to speak "
                f"{protocol!r}. Set the protocol to that."
            )

    text = _TRAILING_TEXT.search(board.latest_bytes)
    if text:
        return (
            f"The board on {device} sends text{_example(text[1], device)} but no samples. Have its sketch "
            "print one line of numbers for each sample, and set the protocol to 'lines'; or choose the "
            "protocol of its firmware."
        )
    return (
        f"What comes from {device} cannot be read as {board.protocol!r} at {bauds} baud. Set the baud "
        "rate to the board's (the number in its sketch's Serial.begin, often 9600, 115200 or 230400). "
        "If that is right already, the board sends binary data of another kind. Have its sketch print a line of "
        "text for each sample, with Serial.println and not Serial.write, and use the protocol 'lines'."
    )


def _example(text: bytes, device: str) -> str:
    """The last line, as a clause. Nothing is quoted from a device that the system does not list as a port."""
    lines = text.strip().splitlines()
    if not lines or not is_listed(device):
        return ""
    return f", such as {lines[-1][:_MAX_QUOTED_CHARACTERS].decode()!r},"
