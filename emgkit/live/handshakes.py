"""The commands that start and stop each kind of board.

The commands, baud rates and sampling rates are those of Upside Down Labs' Chords firmware and client, and of
Backyard Brains' "Guide for USB Communication with SpikerBox", R7. None has been tried on a real board.
"""

from __future__ import annotations

import itertools
import re
import time
from collections.abc import Callable

from .board import START_S, Board
from .decoders import SpikerBoxDecoder

# Tried in this order where none is given.
BAUDS = {"lines": (115200,), "spikerbox": (230400, 222222, 500000), "chords": (230400, 115200)}
STOP_COMMANDS = {"spikerbox": b"h:;", "chords": b"STOP\n"}

_CHORDS_FS = {
    b"UNO-R3": 250.0,
    b"UNO-CLONE": 250.0,
    b"GENUINO-UNO": 250.0,
    b"NANO-CLASSIC": 250.0,
    b"NANO-CLONE": 250.0,
    b"MEGA-2560-R3": 250.0,
    b"MEGA-2560-CLONE": 250.0,
    b"UNO-R4": 500.0,
    b"GIGA-R1": 500.0,
    b"RPI-PICO-RP2040": 500.0,
    b"NPG-LITE": 500.0,
    b"STM32F4-BLACK-PILL": 500.0,
    b"STM32G4-CORE-BOARD": 500.0,
}
# A known name may follow the packets of a stream that was left running; another must have a line to itself.
_KNOWN_NAME = b"|".join(_CHORDS_FS)
_OTHER_NAME = rb"^(?!STOPPED|RUNNING)[A-Z][A-Z0-9_-]{2,39}"
_CHORDS_NAME = re.compile(rb"(%b|%b)\r?\n" % (_KNOWN_NAME, _OTHER_NAME), re.MULTILINE)

_SPIKERSHIELD_NAME = b"MUSCLESS"
_SPIKERSHIELD_CHANNELS = 6

_TRIES_AT_EACH_BAUD = 3  # the first may be joined to what was sent at another baud rate

# How long a board is given. These are allowances, and come from no maker's document.
_ANSWER_S = 0.3
_SPIKERSHIELD_ANSWER_S = 0.6
_FIRST_PACKET_S = 1.5


def start_board(board: Board, channel: int) -> float | None:
    """Get the board to send, and wait for its first samples. Returns its sampling rate, if it states one."""
    if board.protocol == "chords":
        return _start_chords(board)
    if board.protocol == "spikerbox":
        _ask(board, b"start:;", answered=board.has_samples)
        if 0 < board.decoder.channel_count < channel <= _SPIKERSHIELD_CHANNELS and _is_spikershield(board):
            _ask_for_channels(board, channel)
    else:
        board.wait_until(board.has_samples, START_S)  # a sketch that prints lines needs no command
    return None


def _ask(board: Board, command: bytes, answered: Callable[[], object]) -> None:
    """Send a command again and again, since a board is deaf while it starts, and at each of its baud rates."""
    for baud in itertools.cycle(board.bauds):
        board.port.set_baud(baud)
        for _ in range(_TRIES_AT_EACH_BAUD):
            board.port.write(command)
            board.wait_until(answered, _ANSWER_S)
            if answered() or board.error or time.monotonic() > board.start_deadline:
                return


def _start_chords(board: Board) -> float | None:
    def find_name() -> re.Match[bytes] | None:
        return _CHORDS_NAME.search(board.latest_bytes)

    _ask(board, b"STOP\nWHORU\n", answered=find_name)
    name = find_name()
    if name is None:
        return None

    board.discard_samples()
    board.port.write(b"START\n")  # and nothing after it: any byte stops an UNO-R4
    board.wait_until(board.has_samples, _FIRST_PACKET_S)
    return _CHORDS_FS.get(name[1])


def _is_spikershield(board: Board) -> bool:
    decoder = board.decoder
    assert isinstance(decoder, SpikerBoxDecoder)
    board.port.write(b"b:;")  # asks for the board's type
    return board.wait_until(lambda: _SPIKERSHIELD_NAME in b"".join(decoder.messages), _SPIKERSHIELD_ANSWER_S)


def _ask_for_channels(board: Board, channel_count: int) -> None:
    """A SpikerShield sends only as many of its channels as it is asked for."""
    board.port.write(b"c:%d;" % channel_count)
    deadline = time.monotonic() + _SPIKERSHIELD_ANSWER_S
    while board.decoder.channel_count < channel_count and time.monotonic() < deadline and not board.error:
        board.discard_samples()  # frames of the old length may still be on their way
        board.wait_until(board.has_samples, _ANSWER_S)
