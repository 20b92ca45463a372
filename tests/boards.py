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

FULL_OUTPUT_BYTES = 4096  # with this much unsent, the board waits for the port
MAX_SAMPLES_AT_ONCE = 50_000
CHORDS_NAMES = {250: "UNO-R3", 500: "UNO-R4"}  # by sampling rate


# Each encoder takes one sample of every channel, and the sample's number.


def line(row, n=0):
    numbers = [int(value) if float(value).is_integer() else value for value in row]
    return (",".join(map(str, numbers)) + "\r\n").encode()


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

    `sent` counts the samples since the last opening, `commands` lists those understood, and `is_open` says
    whether anyone holds the port. Set `silent` to stop it sending.

    Parameters
    ----------
    samples : array_like
        A value, or a row of channels, for each sample. Whole numbers, except for "lines".
    protocol : str
        One of `ENCODERS`.
    fs, speed : float
        It sends ``fs * speed`` samples a second. It waits for a full port, and so drops none.
    loop : bool
        Whether to start again after the last sample, or to fall silent.
    name : str, optional
        Its answer to ``WHORU`` or ``b:;``. A Chords board is by default one of those that have this `fs`, if any
        has. A SpikerBox "MSBPCDC" waits for ``start:;``, and a "MUSCLESS" sends one channel until it is asked
        for more.
    banner : bytes, optional
        What it starts with.
    boot_s : float
        How long it is deaf and silent before that.
    stale : bytes
        What was left in the adapter from before the reset.
    baud : int, optional
        A standard rate. At any other it understands nothing, and sends noise.
    burst_s : float
        How long it saves up samples.
    skip : sequence of int
        The numbers, from 0, of samples that are lost on the way.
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
        self.protocol = protocol
        self.fs = fs
        self.speed = speed
        self.loop = loop
        default_name = CHORDS_NAMES.get(fs, "HOME-MADE") if protocol == "chords" else "HUMANSB"
        self.name = name or default_name
        default_banner = b"Fake board ready\r\n" if protocol == "lines" else b""
        self.banner = default_banner if banner is None else banner
        self.boot_s = boot_s
        self.stale = stale
        self.baud = baud
        self.burst_s = burst_s
        self.skip = set(skip)

        self.sent = 0
        self.commands = []
        self.is_open = False
        self.silent = False
        self._output = b""

        self._open_terminal()
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._run, name="fake board", daemon=True)
        self._thread.start()

    def _open_terminal(self):
        self._master, slave = os.openpty()
        self.port = os.ttyname(slave)
        tty.setraw(slave)
        os.close(slave)
        os.set_blocking(self._master, False)
        # Packet mode reports the flush with which pyserial ends its opening. Sending sooner would be a race.
        fcntl.ioctl(self._master, termios.TIOCPKT, struct.pack("i", 1))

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
            self._read_commands()
            self._flush()
            if not (self._output or select.select([slave], [], [], 0)[0]):
                break
            os.close(slave)  # so that a reader's leaving shows
            time.sleep(0.005)
            self._read_commands()
            slave = os.open(self.port, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
        os.close(slave)
        os.close(self._master)
        self.is_open = False

    def _run(self):
        while not self._unplugged.wait(self.burst_s if self.is_open else 0.002):
            self._read_commands()
            if self.is_open and time.monotonic() >= self._boots_at:
                self._send(self._unsent_banner)
                self._unsent_banner = b""
                if (
                    self._streaming_since is not None
                    and not self.silent
                    and len(self._output) < FULL_OUTPUT_BYTES
                ):
                    self._send_due_samples()
            self._flush()

    def _read_commands(self):
        while True:
            try:
                packet = os.read(self._master, 4096)
            except BlockingIOError:
                return
            except OSError:  # nobody holds the other end
                packet = b""
            if not packet:
                self.is_open = False
                self._output = b""
                return
            if packet[0] & termios.TIOCPKT_FLUSHREAD:
                self._reset()
            elif (
                self.is_open
                and packet[0] == 0
                and time.monotonic() >= self._boots_at
                and self._baud_matches()
            ):
                self._obey(packet[1:])

    def _reset(self):
        self.sent = 0
        self._output = self.stale
        self._unfinished_command = b""
        self._unsent_banner = self.banner
        self._boots_at = time.monotonic() + self.boot_s
        waits_for_command = self.protocol == "chords" or self.name == "MSBPCDC"
        self._streaming_since = None if waits_for_command else self._boots_at
        self._channel_count = 1 if self.name == "MUSCLESS" else None
        self.is_open = True

    def _obey(self, data):
        if self.name == "UNO-R4":
            self._streaming_since = None  # any byte stops it
        *commands, self._unfinished_command = re.split(rb"[\n;]", self._unfinished_command + data)
        for command in (command.strip().decode("latin-1") for command in commands):
            self.commands.append(command)
            match self.protocol, command:
                case ("chords", "START") | ("spikerbox", "start:") if self._streaming_since is None:
                    self._streaming_since = time.monotonic() - self.sent / (self.fs * self.speed)
                case ("chords", "STOP") | ("spikerbox", "h:"):
                    self._streaming_since = None
                case "chords", "WHORU":
                    self._send(f"{self.name}\r\n".encode())
                case "chords", "STATUS":
                    self._send(b"STOPPED\r\n" if self._streaming_since is None else b"RUNNING\r\n")
                case "spikerbox", "b:":
                    self._send(spikerbox_message(f"HWT:{self.name};".encode()))
                case "spikerbox", _ if self._channel_count and command.startswith("c:"):
                    self._channel_count = int(command[2:])

    def _send_due_samples(self):
        size = len(self.samples)
        due = int((time.monotonic() - self._streaming_since) * self.fs * self.speed)
        due = min(due, self.sent + MAX_SAMPLES_AT_ONCE)
        numbers = range(self.sent, due if self.loop else min(due, size))
        rows = self.samples[np.array(numbers, int) % size, : self._channel_count].tolist()

        encode = ENCODERS[self.protocol]
        frames = [encode(row, n) for n, row in zip(numbers, rows, strict=True) if n not in self.skip]
        self._send(b"".join(frames))
        self.sent += len(numbers)

    def _baud_matches(self):
        return not self.baud or termios.tcgetattr(self._master)[4] == getattr(termios, f"B{self.baud}")

    def _send(self, data):
        self._output += data if self._baud_matches() else np.random.default_rng(self.sent).bytes(len(data))

    def _flush(self):
        with contextlib.suppress(OSError):  # the port is full, or was closed just now
            while self._output:
                self._output = self._output[os.write(self._master, self._output) :]
