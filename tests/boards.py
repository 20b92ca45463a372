"""A fake EMG board on a pseudo-terminal. Its encoders follow the makers' descriptions, not the kit's decoders.

with FakeBoard(samples, "chords", fs=500) as board, ek.live.serial(board.port, protocol="chords") as source:
    source.record(1)
"""

import contextlib
import fcntl
import os
import re
import select
import struct
import termios
import threading
import time
import tty

import numpy as np


def line(row, n=0):
    return (",".join(str(int(v) if float(v).is_integer() else v) for v in row) + "\r\n").encode()


def spikerbox_frame(row, n=0):
    frame = bytearray(part for value in row for part in divmod(int(value), 128))
    frame[0] |= 0x80
    return bytes(frame)


def spikerbox_message(text):
    return bytes.fromhex("FFFF010180FF") + text + bytes.fromhex("FFFF010181FF")


def chords_packet(row, n):
    return struct.pack(f">BBB{len(row)}HB", 0xC7, 0x7C, n % 256, *map(int, row), 1)


ENCODERS = {"lines": line, "spikerbox": spikerbox_frame, "chords": chords_packet}


def counts(emg):
    """A signal as a 10-bit converter would give it, resting at 512."""
    return np.round(512 + 500 * np.asarray(emg) / np.abs(emg).max())


class FakeBoard:
    """Starts from its first sample each time that `port` is opened, as a board that resets does.

    samples: a value, or a row of channels, for each sample. Whole numbers, except for "lines".
    fs, speed: it sends `fs * speed` samples a second. It waits for a full port, and so drops none.
    loop: whether to start again after the last sample, or to fall silent.
    name: its answer to WHORU or b:;. A Chords board is by default one of those that have this `fs`, if any has.
        A SpikerBox "MSBPCDC" waits for start:;, and a "MUSCLESS" sends one channel until it is asked for more.
    banner: the bytes that it starts with. `boot_s`: how long it is deaf and silent before them.
    stale: bytes that were left in the adapter from before the reset.
    baud: if given, a standard rate. At any other it understands nothing, and sends noise.
    burst_s: how long it saves up samples.
    skip: the numbers, from 0, of samples that are lost on the way.

    `sent` counts the samples since the last opening, `commands` lists those understood, and `is_open` says
    whether anyone holds the port. Set `silent` to stop it sending.
    """

    def __init__(
        self,
        samples,
        protocol="lines",
        fs=500,
        *,
        speed=1,
        loop=False,
        name=None,
        banner=None,
        boot_s=0,
        stale=b"",
        baud=None,
        burst_s=0.002,
        skip=(),
    ):
        self.samples = np.asarray(samples, float).reshape(len(samples), -1)
        self.protocol, self.fs, self.speed, self.loop = protocol, fs, speed, loop
        chords_name = {250: "UNO-R3", 500: "UNO-R4"}.get(fs, "HOME-MADE")
        self.name = name or (chords_name if protocol == "chords" else "HUMANSB")
        self.banner = b"Fake board ready\r\n" if banner is None and protocol == "lines" else banner or b""
        self.boot_s, self.stale, self.baud, self.burst_s, self.skip = boot_s, stale, baud, burst_s, set(skip)
        self.sent, self.commands, self.is_open, self.silent = 0, [], False, False

        self._master, slave = os.openpty()
        self.port = os.ttyname(slave)
        tty.setraw(slave)
        os.close(slave)
        os.set_blocking(self._master, False)
        # Packet mode reports the flush with which pyserial ends its opening. Sending sooner would be a race.
        fcntl.ioctl(self._master, termios.TIOCPKT, struct.pack("i", 1))
        self._out, self._unplugged = b"", threading.Event()
        self._thread = threading.Thread(target=self._run, name="fake board", daemon=True)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()

    def unplug(self):
        """The port vanishes, once its reader has had the `sent` samples: hanging up throws unread bytes away."""
        if self._unplugged.is_set():
            return
        self._unplugged.set()
        self._thread.join()
        slave = os.open(self.port, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
        until = time.monotonic() + 2
        while self.is_open and time.monotonic() < until:
            self._listen()
            self._write()
            if not (self._out or select.select([slave], [], [], 0)[0]):
                break
            os.close(slave)  # so that a reader's leaving shows
            time.sleep(0.005)
            self._listen()
            slave = os.open(self.port, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
        os.close(slave)
        os.close(self._master)
        self.is_open = False

    def _run(self):
        while not self._unplugged.wait(self.burst_s if self.is_open else 0.002):
            self._listen()
            if self.is_open and time.monotonic() >= self._awake:
                self._say(self._banner)
                self._banner = b""
                if self._began is not None and not self.silent and len(self._out) < 4096:
                    self._sample()
            self._write()

    def _listen(self):
        while True:
            try:
                packet = os.read(self._master, 4096)
            except BlockingIOError:
                return
            except OSError:  # nobody holds the other end
                packet = b""
            if not packet:
                self.is_open, self._out = False, b""
                return
            if packet[0] & termios.TIOCPKT_FLUSHREAD:
                self._reset()
            elif self.is_open and packet[0] == 0 and time.monotonic() >= self._awake and self._in_tune():
                self._obey(packet[1:])

    def _reset(self):
        self.sent, self._out, self._heard, self._banner = 0, self.stale, b"", self.banner
        self._awake = time.monotonic() + self.boot_s
        self._began = None if self.protocol == "chords" or self.name == "MSBPCDC" else self._awake
        self._width = 1 if self.name == "MUSCLESS" else None
        self.is_open = True

    def _obey(self, data):
        if self.name == "UNO-R4":
            self._began = None  # any byte stops it
        *commands, self._heard = re.split(rb"[\n;]", self._heard + data)
        for command in (command.strip().decode("latin-1") for command in commands):
            self.commands.append(command)
            match self.protocol, command:
                case ("chords", "START") | ("spikerbox", "start:") if self._began is None:
                    self._began = time.monotonic() - self.sent / (self.fs * self.speed)
                case ("chords", "STOP") | ("spikerbox", "h:"):
                    self._began = None
                case "chords", "WHORU":
                    self._say(f"{self.name}\r\n".encode())
                case "chords", "STATUS":
                    self._say(b"STOPPED\r\n" if self._began is None else b"RUNNING\r\n")
                case "spikerbox", "b:":
                    self._say(spikerbox_message(f"HWT:{self.name};".encode()))
                case "spikerbox", _ if self._width and command.startswith("c:"):
                    self._width = int(command[2:])

    def _sample(self):
        size, encode = len(self.samples), ENCODERS[self.protocol]
        due = min(int((time.monotonic() - self._began) * self.fs * self.speed), self.sent + 50_000)
        numbers = range(self.sent, due if self.loop else min(due, size))
        rows = self.samples[np.array(numbers, int) % size, : self._width].tolist()
        self._say(
            b"".join(encode(row, n) for n, row in zip(numbers, rows, strict=True) if n not in self.skip)
        )
        self.sent += len(numbers)

    def _in_tune(self):
        return not self.baud or termios.tcgetattr(self._master)[4] == getattr(termios, f"B{self.baud}")

    def _say(self, data):
        self._out += data if self._in_tune() else np.random.default_rng(self.sent).bytes(len(data))

    def _write(self):
        with contextlib.suppress(OSError):  # the port is full, or was closed just now
            while self._out:
                self._out = self._out[os.write(self._master, self._out) :]
