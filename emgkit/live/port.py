"""A serial port: opening it, emptying its buffer, and saying what went wrong with it."""

from __future__ import annotations

import contextlib
import errno
import os
import stat
import threading
import time
from typing import NamedTuple

from ..errors import EmgError
from .buffers import UnreadQueue

_POLL_S = 0.004  # short beside a frame of the display, and it leaves the processor to other threads
_MAX_PIECE_BYTES = 65_536
_BACKLOG_BYTES = 2048  # a piece this long means that more is waiting, so the thread does not pause
_PIECE_OVERHEAD_BYTES = 200  # what Python needs to keep a piece, however short
_MAX_BYTES_AT_ONCE = 262_144  # so that a long backlog is decoded a part at a time
MAX_UNREAD_BYTES = 16_000_000  # 13 minutes of one SpikerBox channel

# So that a device that hangs cannot hang the program too.
_WRITE_TIMEOUT_S = 0.5
_CLOSE_TIMEOUT_S = 1


class Piece(NamedTuple):
    """The bytes that one read of the port gave."""

    data: bytes
    arrived_at: float
    quiet_s: float  # for how long before it the line was seen to be idle


def list_ports() -> list[tuple[str, str]]:
    """This computer's serial ports with their descriptions, USB first. None of them is opened."""
    from serial.tools.list_ports import comports

    found = sorted(comports(), key=lambda port: (port.vid is None, port.device))
    return [(port.device, "" if port.description == "n/a" else port.description) for port in found]


def is_listed(device: str) -> bool:
    """Whether the system lists this as a serial port. What comes from any other device may be private."""
    return os.path.realpath(device) in {os.path.realpath(name) for name, _ in list_ports()}


class Port:
    """An open port. A thread empties it, since the system's own buffer holds under a second at 10 kHz."""

    def __init__(self, device: str, baud: int) -> None:
        import serial

        try:
            # Opening a pipe or a file could block, or write commands into it.
            if os.name == "posix" and not stat.S_ISCHR(os.stat(device).st_mode):
                raise OSError(errno.ENOTTY, "not a character device")
            self._serial = serial.Serial(
                device, baud, timeout=0, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
            )
        except Exception as error:  # termios.error is no OSError
            raise EmgError(_why_not_opened(device, baud, error)) from None

        self.device = device
        self.opened_at = time.monotonic()
        self._unread: UnreadQueue[Piece] = UnreadQueue()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_emptying, name=f"emgkit {device}", daemon=True)
        self._thread.start()

    def _keep_emptying(self) -> None:
        last_data_at = self.opened_at
        quiet_s = 0.0
        while not self._closing.is_set():
            asked_at = time.monotonic()
            try:
                data = self._serial.read(_MAX_PIECE_BYTES)
            except Exception:  # each system and driver has its own
                self._unread.error = (
                    f"The connection to {self.device} was lost: the cable is unplugged, the board is off, or "
                    "another program took the port. Plug the board in again, and start again."
                )
                return

            if data:
                last_data_at = time.monotonic()
                self._unread.put(Piece(data, last_data_at, quiet_s), cost=len(data) + _PIECE_OVERHEAD_BYTES)
                quiet_s = 0.0
            else:
                quiet_s = asked_at - last_data_at

            if self._unread.cost > MAX_UNREAD_BYTES:
                self._unread.error = (
                    f"{self.device} was left open for minutes without being read, and its buffer is full. "
                    "Start again, and read as the samples arrive."
                )
                return
            if len(data) < _BACKLOG_BYTES:
                time.sleep(_POLL_S)

    def read(self, wait_s: float) -> list[Piece]:
        """What has arrived; nothing after `wait_s`. A failure is raised once all that came before it is read."""
        return self._unread.take(wait_s, _MAX_BYTES_AT_ONCE)

    def write(self, command: bytes) -> None:
        with contextlib.suppress(OSError):  # `read` reports a dead port, after the samples that are left
            self._serial.write(command)

    def set_baud(self, baud: int) -> None:
        """Change the speed without opening the port again, which would reset the board."""
        with contextlib.suppress(Exception):  # a rate that this adapter lacks is not the board's
            if baud != self._serial.baudrate:
                self._serial.baudrate = baud

    def close(self) -> None:
        self._closing.set()
        self._thread.join(_CLOSE_TIMEOUT_S)
        with contextlib.suppress(OSError):
            self._serial.close()


def _why_not_opened(device: str, baud: int, error: Exception) -> str:
    code = getattr(error, "errno", None)
    text = str(error)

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

    names = ", ".join(name for name, _ in list_ports())
    choice = f"Ports here: {names}." if names else "No serial port was found here."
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
