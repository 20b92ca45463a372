"""Fake EMG boards on pseudo-terminals. They follow the makers' firmware, and know nothing of the kit's code.

with FakeBoard(samples, "chords", fs=500) as board, ek.live.serial(board.port, protocol="chords") as source:
    source.record(1)

That board is an ideal one, which starts and answers at once. `MODELS` holds the options that give a real
board's bootloader, delays and baud rate, as in ``FakeBoard(samples, **MODELS["Chords, Mega 2560"])``.
docs/boards.md names the sources. No model has been compared with a physical board.
"""

import contextlib
import fcntl
import os
import select
import struct
import termios
import threading
import time
import tty
from dataclasses import dataclass

import numpy as np

FULL_OUTPUT_BYTES = 4096  # with this much unsent, the board waits for the port
MAX_SAMPLES_AT_ONCE = 50_000
CHORDS_NAMES = {250: "UNO-R3", 500: "UNO-R4"}  # by sampling rate
TCGETS2 = 0x802C542A  # Linux's request for a terminal's settings, with its speed as a plain number
STALE_SAMPLES = 60  # that an adapter still holds when opening the port resets its board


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


@dataclass(frozen=True)
class Firmware:
    """How a board behaves.

    Attributes
    ----------
    protocol : str
        One of `ENCODERS`.
    fs : float
        Its sampling rate. A shield shares it among its channels.
    name : str
        Its answer to ``WHORU`` or ``b:;``. With an empty one, it never answers.
    channels : int, optional
        How many it sends at first. Without it, as many as the samples have.
    banner : bytes
        What the sketch prints as it starts.
    baud : int or tuple of int, optional
        At any other rate it hears and sends noise. Without it, the board has native USB and any rate will do.
    nearly_baud : int, optional
        A rate so close to its own that only a bit here and there is wrong.
    resets : bool
        Whether opening the port resets it.
    boot_s : float
        How long its bootloader then runs, and throws away what it is sent.
    held_s : float
        A byte that reaches the bootloader holds it until so long a silence.
    setup_s : float
        How long the sketch then takes to start.
    newline_ends_command : bool
        It does for ``Serial.readStringUntil``, and does not for ``Serial.readString``.
    timeout_s : float, optional
        So long a silence ends a command too.
    start_s, stop_s : float
        How long starting and stopping block it. Commands queue up meanwhile.
    any_byte_stops : bool
        Whether any byte that it receives stops its stream.
    waits_for_start : bool
        Whether a SpikerBox is silent until ``start:;``. Only such a one obeys ``h:;``.
    is_shield : bool
        Whether ``c:N;`` sets its number of channels.
    """

    protocol: str
    fs: float
    name: str
    banner: bytes
    channels: int | None = None
    baud: int | tuple[int, ...] | None = None
    nearly_baud: int | None = None
    resets: bool = True
    boot_s: float = 0
    held_s: float = 0
    setup_s: float = 0
    newline_ends_command: bool = True
    timeout_s: float | None = None
    start_s: float = 0
    stop_s: float = 0
    any_byte_stops: bool = False
    waits_for_start: bool = False
    is_shield: bool = False


UNO = {"boot_s": 1.4}  # Optiboot flashes its LED, and then waits for 1 s
MEGA = {"boot_s": 1.0, "held_s": 7.0}  # stk500boot.c
NATIVE_USB = {"resets": False, "boot_s": 1.0}  # the time to start, where a test has one reset, is made up
READ_STRING = {"newline_ends_command": False, "timeout_s": 1.0}
TEXT = {"protocol": "lines", "baud": 115200, "banner": b""}
SHIELD = {"protocol": "spikerbox", "fs": 10_000, "name": "MUSCLESS", "channels": 1, "is_shield": True}
SHIELD_BAUDS = {"baud": (222222, 230400)}  # an Uno's USB chip rounds 230400 as its processor does
SHIELD_V1_1 = {"name": "", "banner": b"StartUp!\r\n", "setup_s": 0.3, "timeout_s": 0.002}


def chords(name, fs, channels, baud=None):
    return {
        "protocol": "chords",
        "name": name,
        "fs": fs,
        "channels": channels,
        "baud": baud,
        "timeout_s": 0.1,
    }


def spikerbox(name, fs, channels, baud=None):
    return {"protocol": "spikerbox", "name": name, "fs": fs, "channels": channels, "baud": baud}


MODELS = {
    "MyoWare, Uno": TEXT | UNO | {"fs": 19.8, "channels": 1, "banner": b"MyoWare Example_01\r\n"},
    "BioAmp 01, Uno": TEXT | UNO | {"fs": 500, "channels": 1},
    "BioAmp 03, Mega 2560": TEXT | MEGA | {"fs": 500, "channels": 2},
    "Chords, Uno R3 with readString": chords("UNO-R3", 250, 6, 230400) | UNO | READ_STRING,
    "Chords, Uno R4 with readString": (
        chords("UNO-R4", 500, 6, 115200) | NATIVE_USB | READ_STRING | {"any_byte_stops": True}
    ),
    "Chords, Uno R4": chords("UNO-R4", 500, 6, 230400) | NATIVE_USB | {"any_byte_stops": True},
    "Chords, Uno clone": chords("UNO-CLONE", 250, 6, 115200) | UNO,
    "Chords, Genuino Uno": chords("GENUINO-UNO", 250, 6, 230400) | UNO,
    "Chords, Nano": chords("NANO-CLASSIC", 250, 8, 230400) | UNO,
    "Chords, Nano clone": chords("NANO-CLONE", 250, 8, 115200) | UNO,
    "Chords, Mega 2560": chords("MEGA-2560-R3", 250, 16, 230400) | MEGA,
    "Chords, Mega 2560 clone": chords("MEGA-2560-CLONE", 250, 16, 115200) | MEGA,
    "Chords, NPG Lite": (
        chords("NPG-LITE", 500, 3) | NATIVE_USB | {"start_s": 0.4, "stop_s": 1.0, "any_byte_stops": True}
    ),
    "Chords, Giga R1": chords("GIGA-R1", 500, 6) | NATIVE_USB,
    "Chords, Pico": chords("RPI-PICO-RP2040", 500, 3) | NATIVE_USB,
    "Chords, Black Pill": chords("STM32F4-BLACK-PILL", 500, 8) | NATIVE_USB,
    "Chords, STM32G4": chords("STM32G4-CORE-BOARD", 500, 16) | NATIVE_USB,
    "SpikerShield, Complete": SHIELD | SHIELD_BAUDS | UNO,
    "SpikerShield, Leonardo": SHIELD | NATIVE_USB | {"setup_s": 0.3},
    "SpikerShield, V1_1": SHIELD | SHIELD_BAUDS | UNO | SHIELD_V1_1,
    "SpikerShield, V1_1 on a Mega 2560": SHIELD | MEGA | SHIELD_V1_1 | {"baud": 230400},
    "SpikerBox with an FTDI chip": SHIELD | UNO | {"baud": 222222, "nearly_baud": 230400},
    "Muscle SpikerBox Pro": spikerbox("MSBPCDC", 10_000, 2) | NATIVE_USB | {"waits_for_start": True},
    "Human SpikerBox": spikerbox("HUMANSB", 5000, 2) | NATIVE_USB,
    "Human-Human Interface": spikerbox("HHIBOX", 10_000, 1, 500000) | UNO,
    "Spike Station": spikerbox("UNIBOX", 42_661.5, 2) | NATIVE_USB,
}
# Options for the state in which a board is found. Some adapters and systems reset a board, and some do not.
STATES = {
    "fresh": {},
    "left running, and reset": {"left_running": True, "resets": True},
    "left running, and not reset": {"left_running": True, "resets": False},
}


class FakeBoard:
    """A board on the pseudo-terminal `port`. It starts from its first sample each time that it is reset.

    `sent` counts the samples since then, `commands` lists those that it has read, and `is_open` says whether
    anyone holds the port. Set `silent` to stop it sending.

    Parameters
    ----------
    samples : array_like
        A value, or a row of channels, for each sample. Whole numbers, except for "lines".
    protocol, fs, **firmware
        As for `Firmware`. A Chords board is by default one of those that have this `fs`, if any has.
    speed : float
        It sends so many times faster than its rate. It waits for a full port, and so drops nothing.
    loop : bool
        Whether to start again after the last sample, or to fall silent.
    encode : callable, optional
        Makes the bytes of a sample, in place of the protocol's encoder.
    left_running : bool
        Whether it is still streaming from an earlier run, in which a shield was asked for three channels.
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
        encode=None,
        left_running=False,
        burst_s=0.002,
        skip=(),
        **firmware,
    ):
        defaults = {
            "name": CHORDS_NAMES.get(fs, "HOME-MADE") if protocol == "chords" else "HUMANSB",
            "banner": b"Fake board ready\r\n" if protocol == "lines" else b"",
        }
        self.firmware = Firmware(protocol, fs, **(defaults | firmware))
        self.samples = np.asarray(samples, float).reshape(len(samples), -1)
        self.speed = speed
        self.loop = loop
        self.encode = encode or ENCODERS[protocol]
        self.left_running = left_running
        self.burst_s = burst_s
        self.skip = set(skip)

        self.commands = []
        self.is_open = False
        self.silent = False
        self._output = b""
        self._was_opened = False
        self._noise = np.random.default_rng(0)
        self._reset(boot_s=0)

        self._open_terminal()
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._run, name="fake board", daemon=True)
        self._thread.start()

    @property
    def fs(self):
        """The rate of each channel."""
        return self.firmware.fs / self._channel_count if self.firmware.is_shield else self.firmware.fs

    # The link.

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
        until = time.monotonic() + 20
        idle_rounds = 0  # one is too few, since bytes that are on their way through the system do not show
        while self.is_open and idle_rounds < 5 and time.monotonic() < until:
            self._read_port()
            self._flush()
            is_idle = not (self._output or select.select([slave], [], [], 0)[0])
            idle_rounds = idle_rounds + 1 if is_idle else 0
            os.close(slave)  # so that a reader's leaving shows
            time.sleep(0.005)
            self._read_port()
            slave = os.open(self.port, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
        os.close(slave)
        os.close(self._master)
        self.is_open = False

    def _run(self):
        while not self._unplugged.wait(self.burst_s):
            self._read_port()
            self._run_sketch()
            self._flush()

    def _read_port(self):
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
                self._on_opening()
            elif self.is_open and packet[0] == 0:
                self._receive(self._over_the_link(packet[1:]))

    def _over_the_link(self, data):
        """The bytes as they arrive, at the speed to which the port is set."""
        if not self.firmware.baud:
            return data
        settings = fcntl.ioctl(self._master, TCGETS2, bytes(44))
        (baud,) = struct.unpack_from("I", settings, 40)
        if baud in np.atleast_1d(self.firmware.baud):
            return data
        if baud == self.firmware.nearly_baud:
            wrong_bits = (self._noise.random(len(data)) < 0.01).astype(np.uint8) << 6
            return (np.frombuffer(data, np.uint8) ^ wrong_bits).tobytes()
        return self._noise.bytes(len(data))

    def _send(self, data):
        if self.is_open and data:
            self._output += self._over_the_link(data)

    def _flush(self):
        with contextlib.suppress(OSError):  # the port is full, or was closed just now
            while self._output:
                self._output = self._output[os.write(self._master, self._output) :]

    # The bootloader.

    def _on_opening(self):
        self._output = b""
        self.is_open = True
        if not self._was_opened:
            self._reset(boot_s=0)  # a board that does not reset has been on for some time
            if self.left_running:
                self._carry_on_earlier_run()
        self._was_opened = True
        if self.firmware.resets:
            self._reset(self.firmware.boot_s)

    def _carry_on_earlier_run(self):
        if self.firmware.is_shield:
            self._channel_count = 3
        self._send(self._frames(range(STALE_SAMPLES))[1:])  # the port opens in mid-frame
        self.sent = STALE_SAMPLES
        self._unsent_banner = b""
        self._busy_until = 0
        self._stream_from(time.monotonic())

    def _reset(self, boot_s):
        self.sent = 0
        self._input = b""
        self._last_byte_at = 0
        self._unsent_banner = self.firmware.banner
        self._channel_count = self.firmware.channels
        self._leave_bootloader_at(time.monotonic() + boot_s)

    def _leave_bootloader_at(self, when):
        self._boots_at = when
        self._busy_until = when + self.firmware.setup_s
        waits = self.firmware.protocol == "chords" or self.firmware.waits_for_start
        self._streaming_since = None if waits else self._busy_until

    def _receive(self, data):
        now = time.monotonic()
        if now >= self._boots_at:
            self._input += data
            self._last_byte_at = now
            if self.firmware.any_byte_stops and self._streaming_since is not None:
                self._stop()
        elif self.firmware.held_s:
            self._leave_bootloader_at(now + self.firmware.held_s)

    # The sketch.

    def _run_sketch(self):
        while time.monotonic() >= self._busy_until and (command := self._next_command()) is not None:
            if self.firmware.protocol == "chords":
                self._obey_chords(command)
            elif self.firmware.protocol == "spikerbox":
                for part in filter(None, command.split(";")):
                    self._obey_spikerbox(part)
        if time.monotonic() < self._busy_until or not self.is_open:
            return

        self._send(self._unsent_banner)
        self._unsent_banner = b""
        if self._streaming_since is not None and not self.silent and len(self._output) < FULL_OUTPUT_BYTES:
            self._send_due_samples()

    def _next_command(self):
        timeout_s = self.firmware.timeout_s
        if self.firmware.newline_ends_command and b"\n" in self._input:
            command, _, self._input = self._input.partition(b"\n")
        elif self._input and timeout_s and time.monotonic() > self._last_byte_at + timeout_s:
            command = self._input
            self._input = b""
        else:
            return None
        return command.strip().decode("latin-1")

    def _obey_chords(self, command):
        self.commands.append(command)
        if command == "WHORU":
            self._send(f"{self.firmware.name}\r\n".encode())
        elif command == "START":
            self._busy_until = time.monotonic() + self.firmware.start_s
            self._stream_from(self._busy_until)
        elif command == "STOP":
            self._stop()
        elif command == "STATUS":
            self._send(b"STOPPED\r\n" if self._streaming_since is None else b"RUNNING\r\n")
        elif self.firmware.newline_ends_command:
            self._send(b"UNKNOWN COMMAND\r\n")

    def _obey_spikerbox(self, command):
        self.commands.append(command)
        key, _, value = command.partition(":")
        if key == "b" and self.firmware.name:
            self._send(spikerbox_message(f"HWT:{self.firmware.name};".encode()))
        elif key.endswith("c") and value.isdecimal() and self.firmware.is_shield:
            self._channel_count = int(value)
            self._stream_from(time.monotonic())
        elif key == "start" and self._streaming_since is None:
            self._stream_from(time.monotonic())
        elif key == "h" and self.firmware.waits_for_start:
            self._stop()

    def _stream_from(self, when):
        """The next sample is due at this time."""
        self._streaming_since = when - self.sent / (self.fs * self.speed) if self.speed else when

    def _stop(self):
        self._streaming_since = None
        self._busy_until = time.monotonic() + self.firmware.stop_s

    def _send_due_samples(self):
        due = int((time.monotonic() - self._streaming_since) * self.fs * self.speed)
        due = min(due, self.sent + MAX_SAMPLES_AT_ONCE)
        numbers = range(self.sent, due if self.loop else min(due, len(self.samples)))
        self._send(self._frames(numbers))
        self.sent += len(numbers)

    def _frames(self, numbers):
        rows = self.samples[np.array(numbers, int) % len(self.samples), : self._channel_count].tolist()
        return b"".join(
            self.encode(row, n) for n, row in zip(numbers, rows, strict=True) if n not in self.skip
        )
