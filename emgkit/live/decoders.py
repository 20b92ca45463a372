"""From a board's bytes to its samples. Nothing here knows of ports or clocks, or depends on how bytes are chunked."""

from __future__ import annotations

import math
import re
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from .._utils.arrays import Array

Row = Sequence[float]


class Decoder:
    """Gives arrays with a row for each sample and a column for each channel. A row of NaN marks a loss."""

    channels = 0  # until several frames in a row agree, which noise does not do

    def feed(self, data: bytes) -> Array:
        """The samples that `data` completes."""
        raise NotImplementedError

    def finish(self) -> Array:
        """The samples that were waiting to be confirmed by bytes that will now never come."""
        return self._table([])

    def afresh(self) -> None:
        """The board has only just started, so the next byte begins a frame."""

    def _table(self, rows: Sequence[Row]) -> Array:
        return np.array(rows, dtype=np.float64).reshape(len(rows), self.channels)

    def _lost(self, count: int) -> list[Row]:
        return [[math.nan] * self.channels] * count


class Lines(Decoder):
    """A line of text for each sample: `512`, `-3.5,20`, or `emg:512 envelope:20` as for Arduino's plotter."""

    _LONGEST, _AGREE = 512, 3
    # Arduino prints ovf for a float that is too large.
    _FIELD = re.compile(
        rb"(?:([A-Za-z_][\w .-]{0,31})[:=] *)?([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|-?nan|-?inf|ovf)"
        rb"(?:[ \t]*[,;][ \t]*|[ \t]+|$)",
        re.IGNORECASE,
    )

    def __init__(self) -> None:
        self._rest, self._whole = b"", False  # joined in mid-line, 1023 would be read as 23
        self._labels: list[bytes | None] = []
        self._run: list[Row] = []

    def afresh(self) -> None:
        self._rest, self._whole = b"", True

    def feed(self, data: bytes) -> Array:
        *lines, rest = re.split(rb"[\r\n]", self._rest + data)
        self._rest, rows = rest[: self._LONGEST + 1], list[Row]()
        for line in lines:
            if self._whole and line:
                rows += self._line(line[: self._LONGEST + 1])
            self._whole = True
        return self._table(rows)

    def _line(self, line: bytes) -> list[Row]:
        labels, row = self._fields(line.strip()) if len(line) <= self._LONGEST else ([], [])
        if self.channels:
            if labels == self._labels:
                return [row]
            is_message = line.isspace() or (
                not re.search(rb"[^\t -~]", line)
                and re.search(rb"[A-Za-z]{2}", line)
                and not any(label and label in line for label in self._labels)
                and not (row and not any(labels))
            )
            return [] if is_message else self._lost(1)
        # A banner can hold numbers too, but not in the same layout on line after line.
        self._run = [*(self._run if labels == self._labels else []), row] if row else []
        self._labels = labels
        if len(self._run) < self._AGREE:
            return []
        self.channels = len(row)
        return self._run

    def _fields(self, line: bytes) -> tuple[list[bytes | None], Row]:
        labels, row, at = [], [], 0
        while at < len(line):
            if not (field := self._FIELD.match(line, at)):
                return [], []
            value = math.nan if field[2].isalpha() else float(field[2])
            labels.append(field[1])
            row.append(value if math.isfinite(value) else math.nan)
            at = field.end()
        return labels, row


class SpikerBox(Decoder):
    """Backyard Brains: two bytes of seven bits for each channel, with the top bit set where a frame starts."""

    _OPENS, _CLOSES = b"\xff\xff\x01\x01\x80\xff", b"\xff\xff\x01\x01\x81\xff"
    _MARKER = re.compile(re.escape(_OPENS) + b"|" + re.escape(_CLOSES))
    _LONGEST_MESSAGE, _MOST_CHANNELS, _AGREE = 256, 16, 32

    def __init__(self) -> None:
        self.messages: deque[bytes] = deque(maxlen=8)
        self._rest = b""  # may be the start of a message
        self._frame, self._size = b"", 0  # the newest frame's first bytes, and its length so far
        self._run: list[bytes] = []
        self._damaged = 0  # bytes since the last sound frame

    def feed(self, data: bytes) -> Array:
        data = b"".join(self._without_messages(self._rest + data))
        rows = list[Row]()
        # Only the next frame's start shows that a frame has the right length.
        more, *frames = re.split(rb"(?=[\x80-\xff])", data)
        self._frame, self._size = (self._frame + more)[: 2 * self._MOST_CHANNELS], self._size + len(more)
        for frame in frames:
            rows += self._close_frame()
            self._frame, self._size = frame[: 2 * self._MOST_CHANNELS], len(frame)
        return self._table(rows)

    def finish(self) -> Array:
        rows = self._close_frame()
        self._frame, self._size = b"", 0
        return self._table(rows)

    def _without_messages(self, data: bytes) -> Iterator[bytes]:
        at = 0
        while marker := self._MARKER.search(data, at):
            yield data[at : marker.start()]
            at = marker.end()
            if marker[0] == self._OPENS:
                if (end := data.find(self._CLOSES, at, at + self._LONGEST_MESSAGE)) >= 0:
                    self.messages.append(data[at:end])
                    at = end + len(self._CLOSES)
                elif len(data) < at + self._LONGEST_MESSAGE:  # else noise has eaten its end
                    self._rest = data[marker.start() :]
                    return
        data = data[at:]
        held = max(n for n in range(6) if data.endswith((self._OPENS[:n], self._CLOSES[:n])))
        self._rest = data[len(data) - held :]
        yield data[: len(data) - held]

    def _close_frame(self) -> list[Row]:
        frame, size = self._frame, self._size
        if self.channels:
            if size != 2 * self.channels:
                self._damaged += size
                return []
            lost, self._damaged = math.ceil(self._damaged / size), 0
            return [*self._lost(lost), self._values(frame)]
        sound = 0 < size == len(frame) and size % 2 == 0 and frame[0] > 127
        self._run = [*(old for old in self._run if len(old) == size), frame] if sound else []
        if len(self._run) < self._AGREE:
            return []
        self.channels = size // 2
        return [self._values(frame) for frame in self._run]

    @staticmethod
    def _values(frame: bytes) -> Row:
        return [(frame[at] & 127) * 128 + frame[at + 1] for at in range(0, len(frame), 2)]


class Chords(Decoder):
    """Upside Down Labs: C7 7C, a counter, 16 bits for each channel, and 01."""

    _HEAD, _MOST_CHANNELS, _AGREE = b"\xc7\x7c", 32, 3

    def __init__(self) -> None:
        self._rest = b""
        self._count: int | None = None
        self._doubted: bytes | None = None  # a packet whose counter jumped

    def feed(self, data: bytes) -> Array:
        data, at, rows = self._rest + data, 0, list[Row]()
        while (start := data.find(self._HEAD, at)) >= 0:
            if (sound := self._is_packet(data, start)) is None:
                self._rest = data[start:]
                return self._table(rows)
            at = start + (2 * self.channels + 4 if sound else 1)
            if sound:
                rows += self._packet(data[start:at])
        self._rest = data[at:][-1:]
        return self._table(rows)

    def finish(self) -> Array:
        packet, self._doubted = self._doubted, None
        return self._table(self._accept(packet) if packet else [])

    def _is_packet(self, data: bytes, start: int) -> bool | None:
        """None where it takes more bytes to tell."""
        if not self.channels:
            return self._find_channels(data, start)
        end = start + 2 * self.channels + 4
        if len(data) < end:
            return None
        if data[end - 1] != 1:
            return False
        if data.find(self._HEAD, start + 2, end) < 0:
            return True
        # Either a value looks like a head, or this packet was cut short and a 01 of the next fell in place.
        return None if len(data) < end + 2 else data.startswith(self._HEAD, end)

    def _find_channels(self, data: bytes, start: int) -> bool | None:
        for channels in range(1, self._MOST_CHANNELS + 1):
            size = 2 * channels + 4
            for n in range(self._AGREE):
                if len(packet := data[start + n * size : start + (n + 1) * size]) < size:
                    return None
                if packet[:2] != self._HEAD or packet[-1] != 1 or packet[2] != (data[start + 2] + n) % 256:
                    break
            else:
                self.channels = channels
                return True
        return False

    def _packet(self, packet: bytes) -> list[Row]:
        # There is no checksum, and a damaged counter would pass for a long gap. So the next must bear it out.
        doubted, self._doubted, rows = self._doubted, None, list[Row]()
        if doubted and (self._gap(doubted) < self._gap(packet) or (packet[2] - doubted[2]) % 256 == 1):
            rows = self._accept(doubted)
        if self._gap(packet):
            self._doubted = packet
            return rows
        return rows + self._accept(packet)

    def _gap(self, packet: bytes) -> int:
        return 0 if self._count is None else (packet[2] - self._count - 1) % 256

    def _accept(self, packet: bytes) -> list[Row]:
        lost, self._count = self._lost(self._gap(packet)), packet[2]
        return [*lost, [packet[at] * 256 + packet[at + 1] for at in range(3, len(packet) - 1, 2)]]


DECODERS: dict[str, type[Decoder]] = {"lines": Lines, "spikerbox": SpikerBox, "chords": Chords}
