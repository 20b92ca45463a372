"""The commands that start and stop each kind of board.

The commands, baud rates, sampling rates and delays are those of Upside Down Labs' Chords firmware and client, of
Backyard Brains' SpikerShield sketches and "Guide for USB Communication with SpikerBox", R7, and of Arduino's
bootloaders. None has been tried on a real board.
"""

from __future__ import annotations

import itertools
import re
import time
from collections.abc import Callable

from ..errors import EmgError
from .board import SILENCE_S, Board
from .decoders import SpikerBoxDecoder

Report = Callable[[str], None]  # takes a sentence on what is being done

# Tried in this order where none is given. An Arduino that is set to 230400 baud really runs at 222222, and frames
# that are read at nearly the right speed may be damaged unseen. So 230400 is a SpikerBox's last.
BAUDS = {"lines": (115200,), "spikerbox": (222222, 500000, 230400), "chords": (230400, 115200)}
_STOP_COMMANDS = {"spikerbox": b"h:;\n", "chords": b"STOP\n"}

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

_SPIKERSHIELD_TYPE = b"HWT:MUSCLESS"
_SPIKERSHIELD_CHANNELS = 6

# Opening the port resets many boards. Nothing is sent to one for this long, since any byte in a Mega 2560's
# first second holds it in its bootloader until 7 s of silence.
BOOT_S = 2.0
START_S = 9.5  # from the opening until a board that has not answered is given up
_TRIES = 2  # of each command. The first may be joined to what was sent at another baud rate

# Some Chords firmware takes all that comes before 1 s of silence as one command, and some is busy for 1 s after
# it stops. So commands go one at a time, and further apart than that.
_CHORDS_ANSWER_S = 1.3
_CHORDS_FIRST_PACKET_S = 3.0
# These are allowances, and come from no maker's document.
_NEXT_SAMPLES_S = 0.4
_NEW_CHANNELS_S = 1.0


def start_board(board: Board, channel: int, report: Report) -> float | None:
    """Get the board to send, and wait for its first samples. Returns its sampling rate, if it states one."""
    report("Waiting for the board to start.")
    if board.protocol == "lines":  # a sketch that prints lines needs no command
        board.wait_until(board.is_streaming, START_S)
        return None

    board.wait_until(board.is_streaming, BOOT_S)
    if board.protocol == "chords":
        return _start_chords(board, report)
    _start_spikerbox(board, channel, report)
    return None


def stop_board(board: Board) -> None:
    """Tell the board to stop sending, unless it may still be in its bootloader."""
    has_booted = board.is_streaming() or board.age_s() >= BOOT_S
    if has_booted and board.protocol in _STOP_COMMANDS:
        board.port.write(_STOP_COMMANDS[board.protocol])


def _ask(board: Board, command: bytes, answered: Callable[[], object], answer_s: float) -> bool:
    """Send a command until it is answered, a few times at most, and say whether it was."""
    for _ in range(_TRIES):
        if board.error:
            break
        board.port.write(command)
        if board.wait_until(answered, answer_s):
            return True
    return False


def _try_each_baud(board: Board, ask: Callable[[], bool], doing: str, report: Report) -> int:
    """Go round the baud rates until `ask` succeeds, or samples show that one is right. Returns the last one tried."""
    bauds = itertools.cycle(board.bauds)
    while True:
        baud = next(bauds)
        report(f"{doing} at {baud} baud.")
        board.port.set_baud(baud)
        if ask() or board.has_samples() or board.error or board.age_s() > START_S:
            return baud


def _start_chords(board: Board, report: Report) -> float | None:
    def find_name() -> re.Match[bytes] | None:
        return _CHORDS_NAME.search(board.latest_bytes)

    def ask_name() -> bool:
        return _ask(board, b"WHORU\n", find_name, _CHORDS_ANSWER_S)

    board.discard_samples()  # those from before a reset do not show that the board is running
    _try_each_baud(board, ask_name, "Asking the board's name", report)
    name = find_name()
    was_sending = board.has_samples()
    if name is None and not was_sending:
        return None

    # Any byte stops some boards, so one that is sending is left alone.
    report("Starting the board.")
    board.discard_samples()
    is_sending = was_sending and board.wait_until(board.has_samples, _NEXT_SAMPLES_S)
    if not is_sending and not _ask(board, b"START\n", board.has_samples, _CHORDS_FIRST_PACKET_S):
        raise EmgError(
            board.error
            or f"The board on {board.port.device} answers, but sends no Chords packets when it is told to start. "
            "Unplug it and plug it in again. If that does not help, upload the Chords firmware for this board."
        )
    return _CHORDS_FS.get(name[1]) if name else None


def _start_spikerbox(board: Board, channel: int, report: Report) -> None:
    def ask_to_start() -> bool:
        return _ask(board, b"start:;\n", board.is_streaming, _NEXT_SAMPLES_S)

    if not board.is_streaming():
        baud = _try_each_baud(board, ask_to_start, "Starting the board", report)
        if baud != board.bauds[0] and board.has_samples():
            board.discard_samples()  # the last noise of a wrong baud rate can pass for a first frame
            board.wait_until(board.has_samples, SILENCE_S)

    # A shield shares its 10 kHz among its channels, so more of them than are needed would lower the rate.
    has_right_count = board.is_streaming() and board.decoder.channel_count == channel
    if has_right_count or not board.has_samples():
        return
    if channel <= _SPIKERSHIELD_CHANNELS and _may_be_spikershield(board):
        report(f"Asking the board for {channel} channel(s).")
        _ask_for_channels(board, channel)


def _may_be_spikershield(board: Board) -> bool:
    """Every SpikerBox names its type when asked, but some of the shield's sketches do not."""
    decoder = board.decoder
    assert isinstance(decoder, SpikerBoxDecoder)

    def has_named_type() -> bool:
        return b"HWT:" in b"".join(decoder.messages)

    if not _ask(board, b"b:;\n", has_named_type, _NEXT_SAMPLES_S):
        return not board.error
    return _SPIKERSHIELD_TYPE in b"".join(decoder.messages)


def _ask_for_channels(board: Board, channel_count: int) -> None:
    """A SpikerShield sends as many of its channels as it was last asked for."""
    for _ in range(_TRIES):
        board.port.write(b"c:%d;\n" % channel_count)
        deadline = time.monotonic() + _NEW_CHANNELS_S
        while time.monotonic() < deadline and not board.error:
            board.discard_samples()  # frames of the old length may still be on their way
            board.wait_until(board.has_samples, _NEW_CHANNELS_S)
            if board.decoder.channel_count == channel_count:
                return
