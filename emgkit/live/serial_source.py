"""A board on a serial port: waking it, finding its rate, and passing on one channel."""

from __future__ import annotations

import itertools
import os
import re
import time
from collections.abc import Callable

import numpy as np

from .._utils.arrays import Array
from ..errors import EmgError, check_choice, check_integer, check_number
from .decoders import DECODERS, SpikerBox
from .port import Piece, Port, ports
from .rate import Mark, measured_rate
from .source import WAIT_S, Source

__all__ = ["BAUDS", "ports", "serial"]

# Tried in this order where none is given.
BAUDS = {"lines": (115200,), "spikerbox": (230400, 222222, 500000), "chords": (230400, 115200)}
CHORDS_RATES = {
    **dict.fromkeys(["UNO-R3", "UNO-CLONE", "GENUINO-UNO", "NANO-CLASSIC", "NANO-CLONE"], 250.0),
    **dict.fromkeys(["MEGA-2560-R3", "MEGA-2560-CLONE"], 250.0),
    **dict.fromkeys(["UNO-R4", "GIGA-R1", "RPI-PICO-RP2040", "NPG-LITE"], 500.0),
    **dict.fromkeys(["STM32F4-BLACK-PILL", "STM32G4-CORE-BOARD"], 500.0),
}
# A known name may follow the packets of a stream that was left running; another must have a line to itself.
_CHORDS_NAME = re.compile(
    rb"(%b|^(?!STOPPED|RUNNING)[A-Z][A-Z0-9_-]{2,39})\r?\n" % "|".join(CHORDS_RATES).encode(), re.MULTILINE
)

START_S = 5.0  # opening the port resets many boards, which then take 2 s to start
SILENCE_S = 3.0  # longer than such a reset
ASK_S = 0.3  # for an answer
MEASURE_S = 1.5


class Board(Source):
    def __init__(self, port: str, protocol: str, fs: float | None, baud: int | None, channel: int) -> None:
        super().__init__()
        self.name, self.unit = port, None if protocol == "lines" else "counts"
        self._device, self._protocol, self._given_fs, self._channel = port, protocol, fs, channel
        self._bauds = (baud,) if baud else BAUDS[protocol]
        self._port: Port | None = None

    def _connect(self) -> None:
        self._forget()
        self._heard, self._fault = b"", ""  # the last bytes, for the handshake and for messages
        self._port = port = Port(self._device, self._bauds[0])
        self._alive, stated = port.opened, None
        if self._protocol == "chords":
            stated = self._start_chords(port)
        elif self._protocol == "spikerbox":
            self._start_spikerbox(port)
        else:
            self._wait(port, self._has_samples, START_S)
        if not self._has_samples():
            raise EmgError(self._fault or self._why_no_samples())
        if self._channel > (count := self._decoder.channels):
            raise EmgError(
                f"There is no channel {self._channel}: the board on {self._device} sends {count}. "
                + ("Set the channel to 1." if count == 1 else f"Set the channel to one from 1 to {count}.")
            )
        self.fs = self._given_fs or stated or self._measure(port)
        if stated and self.fs != stated:
            self._notes.append(
                f"This kind of board samples at {stated:g} Hz, but the rate given, {self.fs:g} Hz, is used. "
                "Leave the rate (fs) out unless you changed the firmware."
            )

    def _cancel(self) -> None:
        self._fault = "It was stopped."

    def _forget(self) -> None:
        self._decoder, self._tables = DECODERS[self._protocol](), list[Array]()
        self._marks, self._count, self._was_reset = list[Mark](), 0, False

    def _has_samples(self) -> bool:
        return bool(self._tables)

    def _ask(self, port: Port, command: bytes, answered: Callable[[], object]) -> None:
        """Again and again, since a board is deaf while it starts; and at each baud rate that it may have."""
        for baud in itertools.cycle(self._bauds):
            port.set_baud(baud)
            for _ in range(3):  # the first may be glued to what was sent at another baud rate
                port.write(command)
                self._wait(port, answered, ASK_S)
                if answered() or self._fault or time.monotonic() > port.opened + START_S:
                    return

    def _start_chords(self, port: Port) -> float | None:
        self._ask(port, b"STOP\nWHORU\n", lambda: _CHORDS_NAME.search(self._heard))
        if not (name := _CHORDS_NAME.search(self._heard)):
            return None
        self._forget()
        port.write(b"START\n")  # and nothing after it: any byte stops an UNO-R4
        self._wait(port, self._has_samples, SILENCE_S / 2)
        return CHORDS_RATES.get(name[1].decode())

    def _start_spikerbox(self, port: Port) -> None:
        self._ask(port, b"start:;", self._has_samples)
        decoder = self._decoder
        if not (isinstance(decoder, SpikerBox) and 0 < decoder.channels < self._channel <= 6):
            return
        # A SpikerShield sends only as many of its six channels as it is asked for.
        port.write(b"b:;")
        if not self._wait(port, lambda: b"MUSCLESS" in b"".join(decoder.messages), 2 * ASK_S):
            return
        port.write(b"c:%d;" % self._channel)
        until = time.monotonic() + 2 * ASK_S
        while self._decoder.channels < self._channel and time.monotonic() < until and not self._fault:
            self._forget()  # frames of the old length may still be on their way
            self._wait(port, self._has_samples, ASK_S)

    def _measure(self, port: Port) -> float:
        def enough() -> bool:
            return len(self._marks) >= 8 and self._marks[-1][0] - self._marks[0][0] >= MEASURE_S

        self._wait(port, enough, SILENCE_S + MEASURE_S)
        if (fs := measured_rate(self._marks)) is None:
            raise EmgError(
                self._fault
                or f"Too few samples came from {self._device} to measure their rate. Have the board send at "
                "least 10 a second, or set the rate (fs)."
            )
        self._notes.append(
            f"The board states no sampling rate, so it was measured: {fs:g} Hz. "
            "If you know the true rate, set the rate (fs) to it."
        )
        return fs

    def _wait(self, port: Port, done: Callable[[], object], seconds: float) -> bool:
        until = time.monotonic() + seconds
        while not (done() or self._fault) and time.monotonic() < until:
            for piece in self._take(port):
                if piece.quiet_s > 0.6 and self._marks and not self._was_reset:
                    self._marks, self._was_reset = [], True  # those samples came before the board's reset
                if count := self._decode(port, piece):
                    self._count += count
                    self._marks.append((piece.time, self._count))
        return bool(done())

    def _take(self, port: Port) -> list[Piece]:
        try:
            return port.read(WAIT_S)
        except EmgError as error:
            self._end(str(error))
            return []

    def _decode(self, port: Port, piece: Piece) -> int:
        # The rest of a line that was cut by opening the port would have come sooner than this.
        if piece.quiet_s > (0.6 if self._heard else 0.04) and piece.time < port.opened + START_S:
            self._decoder.afresh()
        self._heard = (self._heard + piece.data)[-8192:]
        if len(table := self._decoder.feed(piece.data)):
            self._tables.append(table)
            if not np.isnan(table).all():
                self._alive = piece.time
        return len(table)

    def _end(self, fault: str) -> None:
        self._fault = fault
        if len(table := self._decoder.finish()):
            self._tables.append(table)

    def _receive(self) -> Array:
        if self._port and not self._fault:
            asked, pieces = time.monotonic(), self._take(self._port)
            for piece in pieces:
                self._decode(self._port, piece)
            # By the time of arrival, so that a slow reader is not taken for a silent board.
            if not self._fault and (pieces[-1].time if pieces else asked) - self._alive > SILENCE_S:
                self._end(
                    f"The board on {self._device} has sent no sample for {SILENCE_S:g} s. Check its power and "
                    "its cable, and start again."
                )
        if self._fault and not self._tables:
            raise EmgError(self._fault)
        tables, self._tables = self._tables, []
        return np.concatenate([np.empty(0), *(table[:, self._channel - 1] for table in tables)])

    def _disconnect(self) -> None:
        port, self._port = self._port, None
        if port:
            if self._protocol != "lines":
                port.write(b"STOP\n" if self._protocol == "chords" else b"h:;")
            port.close()

    def _why_no_samples(self) -> str:
        heard, bauds = self._heard, " or ".join(map(str, self._bauds))
        if not heard:
            return (
                f"The port {self._device} is open, but nothing came from it in {START_S:g} s at {bauds} baud. "
                "Check that it is the board's port, that the board is on and has its sketch, and that the baud "
                "rate and the protocol are the board's: one with the Chords firmware is silent under any other."
            )
        for protocol, decoder in DECODERS.items():
            if protocol != self._protocol and len(decoder().feed(heard)):
                return (
                    f"The board on {self._device} does not speak {self._protocol!r}, but seems to speak "
                    f"{protocol!r}. Set the protocol to that."
                )
        if text := re.search(rb"(?:\A|\n)([\t\r\n -~]{4,})\Z", heard):
            line = (text[1].strip().splitlines() or [b""])[-1][:60].decode()
            return (
                f"The board on {self._device} sends text, such as {line!r}, but no samples. Have its sketch "
                "print one line of numbers for each sample, and set the protocol to 'lines'; or choose the "
                "protocol of its firmware."
            )
        return (
            f"What comes from {self._device} cannot be read as {self._protocol!r} at {bauds} baud. Set the baud "
            "rate to the board's (the number in its sketch's Serial.begin, often 9600, 115200 or 230400), and "
            "check the protocol."
        )


def serial(
    port: str | os.PathLike[str],
    *,
    protocol: str = "lines",
    fs: float | None = None,
    baud: int | None = None,
    channel: int = 1,
) -> Source:
    """Read a board on a serial (USB) port. Use a battery-powered computer or an isolated board.

    port: such as "/dev/ttyACM0" on Linux, "/dev/cu.usbmodem101" on macOS, or "COM3" on Windows.
    protocol: "lines" for a sketch that prints a line of numbers for each sample, "spikerbox" for Backyard
        Brains' boards, or "chords" for Upside Down Labs' Chords firmware.
    fs: the sampling rate in Hz. Without it, a Chords board's name gives the rate; any other's is measured
        for 1.5 s, and a warning gives the result. No sample is lost meanwhile.
    baud: the speed of the link. Without it, "lines" uses 115200, and the others try their makers' speeds.
    channel: which channel, or which column of a line, counting from 1.

    Returns a source. The port is opened by a `with` block, as in `with source: rec = source.record(5)`.
    Values stay as sent: in counts, or in an unknown unit for "lines".

    >>> import emgkit as ek
    >>> source = ek.live.serial("COM3", protocol="chords", channel=2)
    >>> source, source.unit
    (<Live source COM3: not open>, 'counts')
    """
    device = os.fspath(port) if isinstance(port, os.PathLike) else port
    if not isinstance(device, str) or not device.strip():
        raise EmgError(f"Choose the board's port, such as '/dev/ttyACM0' or 'COM3'; got {port!r}.")
    check_choice("protocol", protocol, DECODERS)
    return Board(
        device.strip(),
        protocol,
        None if fs is None else check_number("fs", fs, above=0, why="It is the sampling rate in Hz."),
        None if baud is None else check_integer("baud", baud, why="It is the link's speed, such as 115200."),
        check_integer("channel", channel, why="Channels count from 1."),
    )
