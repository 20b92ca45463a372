"""A serial port: opening it, draining it, and saying what went wrong with it."""

from __future__ import annotations

import contextlib
import errno
import os
import queue
import stat
import threading
import time
from typing import NamedTuple

from ..errors import EmgError

POLL_S = 0.004
MOST_UNREAD = 16_000_000  # bytes: 13 minutes of one SpikerBox channel
PIECE_COST = 200  # bytes that Python needs to keep a piece, however short


class Piece(NamedTuple):
    data: bytes
    time: float  # when it arrived
    quiet_s: float  # for how long before it the line was seen to be idle


def ports() -> list[tuple[str, str]]:
    """This computer's serial ports with their descriptions, USB first. None of them is opened."""
    from serial.tools.list_ports import comports

    found = sorted(comports(), key=lambda port: (port.vid is None, port.device))
    return [(port.device, "" if port.description == "n/a" else port.description) for port in found]


class Port:
    """An open port. A thread drains it, since the system's own buffer holds under a second at 10 kHz."""

    def __init__(self, device: str, baud: int) -> None:
        import serial

        self.device = device
        try:
            # Opening a pipe or a file could block, or write commands into it.
            if os.name == "posix" and not stat.S_ISCHR(os.stat(device).st_mode):
                raise OSError(errno.ENOTTY, "not a character device")
            self._serial = serial.Serial(device, baud, timeout=0, write_timeout=0.5, exclusive=True)
        except Exception as error:  # termios.error is no OSError
            raise EmgError(_refusal(device, baud, error)) from None
        self.opened = time.monotonic()
        self._pieces: queue.SimpleQueue[Piece] = queue.SimpleQueue()
        self._taken, self._fault, self._closing = 0, "", threading.Event()
        self._thread = threading.Thread(target=self._drain, name=f"emgkit {device}", daemon=True)
        self._thread.start()

    def _drain(self) -> None:
        queued, heard, idle = 0, self.opened, self.opened
        while not self._closing.is_set():
            asked = time.monotonic()
            try:
                data = self._serial.read(65536)
            except Exception:  # each system and driver has its own
                self._fault = (
                    f"The connection to {self.device} was lost: the cable is unplugged, the board is off, or "
                    "another program took the port. Plug the board in again, and start again."
                )
                return
            if data:
                self._pieces.put(Piece(data, now := time.monotonic(), idle - heard))
                queued, heard, idle = queued + len(data) + PIECE_COST, now, now
            else:
                idle = asked
            if queued - self._taken > MOST_UNREAD:
                self._fault = (
                    f"{self.device} was left open for minutes without being read, and its buffer is full. "
                    "Start again, and read as the samples arrive."
                )
                return
            if len(data) < 2048:  # a longer piece means that more is waiting
                time.sleep(POLL_S)

    def read(self, wait_s: float) -> list[Piece]:
        """What has arrived; nothing after `wait_s`. A fault is raised once all that came before it is read."""
        fault, pieces, size = self._fault, list[Piece](), 0
        with contextlib.suppress(queue.Empty):
            while size < 262144:
                pieces.append(self._pieces.get(block=not (pieces or fault), timeout=wait_s))
                size += len(pieces[-1].data) + PIECE_COST
        self._taken += size
        if fault and not pieces:
            raise EmgError(fault)
        return pieces

    def write(self, command: bytes) -> None:
        with contextlib.suppress(OSError):  # `read` reports a dead port, after the samples that are left
            self._serial.write(command)

    def set_baud(self, baud: int) -> None:
        """Without opening the port again, which would reset the board."""
        with contextlib.suppress(Exception):  # a rate that this adapter lacks is not the board's
            if baud != self._serial.baudrate:
                self._serial.baudrate = baud

    def close(self) -> None:
        self._closing.set()
        self._thread.join(1)
        with contextlib.suppress(OSError):
            self._serial.close()


def _refusal(device: str, baud: int, error: Exception) -> str:
    code, text = getattr(error, "errno", None), str(error)
    # On Windows pyserial keeps only the error's text, and access is denied to a port that is in use.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in text:
        return (
            f"The port {device} is busy. Close whatever is using it: the Arduino IDE's Serial Monitor or Plotter, "
            "Spike Recorder, Chords, or another notebook or dashboard."
        )
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"You have no permission to open {device}. On Linux, run `sudo usermod -aG dialout $USER` "
            "(the group is uucp on Arch), then log out and in again."
        )
    if "baud" in text.lower() or isinstance(error, OverflowError):
        return f"{device} cannot run at {baud} baud. Set the baud rate to the board's, such as 115200."
    found = ", ".join(name for name, _ in ports())
    choice = f"Ports here: {found}." if found else "No serial port was found here."
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError(" in text:
        return (
            f"There is no port {device}. Plug the board in, with a USB cable that carries data, and choose its "
            f"port. {choice} On Binder or a hub, the ports are the server's and not your computer's."
        )
    if code == errno.ENOTTY or "Could not configure" in text:
        return (
            f"{device} is not a serial port. Choose the board's port, such as /dev/ttyACM0 or COM3. {choice}"
        )
    return f"{device} could not be opened ({text}). Unplug the board, plug it in again, and start again."
