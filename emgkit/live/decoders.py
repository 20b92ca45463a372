"""From a board's bytes to its samples. Nothing here knows of ports or clocks, or depends on how bytes are chunked.

A frame is what a board sends for one sample of all its channels: a line of text, or a packet of bytes. No board
states its number of channels, so each decoder waits for several frames in a row that agree, which noise does not do.
The limits on lengths are far beyond what these boards send, and keep noise from filling the memory.
"""

from __future__ import annotations

import math
import re
from collections import deque
from collections.abc import Sequence

import numpy as np

from .._utils.arrays import Array
from ..io.text.serial_lines import Readings, RowBuilder, with_colons
from .line_layout import LayoutFinder, LineLayout

Row = Sequence[float]  # one sample of each channel


class Decoder:
    """Gives arrays with a row for each sample and a column for each channel. A row of NaN marks a loss."""

    channel_count = 0  # until it is known

    def feed(self, data: bytes) -> Array:
        """The samples that `data` completes."""
        raise NotImplementedError

    def finish(self) -> Array:
        """The samples that were waiting to be confirmed by bytes that will now never come."""
        return self._as_array([])

    def expect_frame_start(self) -> None:
        """The board has only just started, so the next byte begins a frame."""

    def _as_array(self, rows: Sequence[Row]) -> Array:
        return np.array(rows, dtype=np.float64).reshape(len(rows), self.channel_count)

    def _lost_rows(self, count: int) -> list[Row]:
        return [[math.nan] * self.channel_count] * count


class TextDecoder(Decoder):
    """Text, such as ``512``, ``-3.5,20`` or ``EMG = 2.5 V``. A line means what it does in a saved log."""

    _MAX_LINE_BYTES = 512
    _LINE_END = re.compile(rb"[\r\n]")
    _TOO_LONG = "\N{REPLACEMENT CHARACTER}"  # stands for such a line, and is taken for noise

    def __init__(self) -> None:
        self.layout: LineLayout | None = None  # until it is known
        self._finder = LayoutFinder()
        self._builder = RowBuilder([])
        self._unfinished = b""
        self._saw_line_start = False  # joined in mid-line, 1023 would be read as 23

    def expect_frame_start(self) -> None:
        self._unfinished = b""
        self._saw_line_start = True

    def feed(self, data: bytes) -> Array:
        *lines, unfinished = self._LINE_END.split(self._unfinished + data)
        self._unfinished = unfinished[: self._MAX_LINE_BYTES + 1]  # one more shows that a line was too long

        rows: list[Row] = []
        for line in lines:
            if self._saw_line_start and line:
                rows += self._decode_line(self._as_text(line))
            self._saw_line_start = True
        return self._as_array(rows)

    def finish(self) -> Array:
        rows = [] if self.layout else self._start(self._finder.finish())
        rows += [self._row(readings) for _, readings in self._builder.finish()]
        return self._as_array(rows)

    def _as_text(self, line: bytes) -> str:
        if len(line) > self._MAX_LINE_BYTES:
            return self._TOO_LONG
        return line.decode(errors="replace").rstrip(" \t")

    def _decode_line(self, line: str) -> list[Row]:
        if not line:
            return []
        if self.layout is None:
            return self._start(self._finder.add(line))
        if self.layout.lacks_colons:
            line = with_colons(line)
        return [self._row(readings) for _, readings in self._builder.add(line)]

    def _start(self, layout: LineLayout | None) -> list[Row]:
        """The rows of the lines that were kept until their layout was known."""
        if layout is None:
            return []
        self.layout = layout
        self.channel_count = len(layout.titles)
        self._builder = RowBuilder(layout.titles)
        return [row for line in layout.lines for row in self._decode_line(line)]

    def _row(self, readings: Readings) -> Row:
        return [_finite_or_nan(readings.get(title, "nan")) for title in self._builder.titles]


def _finite_or_nan(text: str) -> float:
    try:
        value = float(text)
    except ValueError:  # it is "ovf"
        return math.nan
    return value if math.isfinite(value) else math.nan


class SpikerBoxDecoder(Decoder):
    """Backyard Brains: two bytes of seven bits for each channel, with the top bit set where a frame starts.

    Text can arrive anywhere, between two markers, and the latest is kept in `messages`. The format is that of the
    maker's "Guide for USB Communication with SpikerBox", R7.
    """

    _TOP_BIT = 0x80
    _BEFORE_FRAME_START = re.compile(rb"(?=[\x80-\xff])")
    _MESSAGE_START = b"\xff\xff\x01\x01\x80\xff"
    _MESSAGE_END = b"\xff\xff\x01\x01\x81\xff"
    _MARKER = re.compile(re.escape(_MESSAGE_START) + b"|" + re.escape(_MESSAGE_END))

    _MAX_MESSAGE_BYTES = 256
    _MESSAGES_KEPT = 8
    _MAX_FRAME_BYTES = 32  # 16 channels
    _FRAMES_TO_AGREE = 32  # many, since a single bit marks a frame, and noise often gets a few of them right

    def __init__(self) -> None:
        self.messages: deque[bytes] = deque(maxlen=self._MESSAGES_KEPT)
        self._held_back = b""  # may be the start of a message
        self._frame = b""  # the newest frame's first bytes
        self._frame_length = 0  # so far
        self._agreeing_frames: list[bytes] = []
        self._damaged_bytes = 0  # since the last frame of the right length

    def feed(self, data: bytes) -> Array:
        rest_of_frame, *new_frames = self._BEFORE_FRAME_START.split(self._remove_messages(data))
        self._frame = (self._frame + rest_of_frame)[: self._MAX_FRAME_BYTES]
        self._frame_length += len(rest_of_frame)

        # Only the next frame's start shows that a frame has the right length.
        rows: list[Row] = []
        for frame in new_frames:
            rows += self._decode_frame()
            self._frame = frame[: self._MAX_FRAME_BYTES]
            self._frame_length = len(frame)
        return self._as_array(rows)

    def finish(self) -> Array:
        rows = self._decode_frame()
        self._frame = b""
        self._frame_length = 0
        return self._as_array(rows)

    def _remove_messages(self, new_data: bytes) -> bytes:
        """The bytes outside messages. Those that cannot be told yet are held back for the next call."""
        data = self._held_back + new_data
        outside = []
        position = 0
        while marker := self._MARKER.search(data, position):
            outside.append(data[position : marker.start()])
            position = marker.end()
            if marker[0] != self._MESSAGE_START:
                continue

            # A message with no end by this limit has lost it to noise, and only its marker is dropped.
            limit = position + self._MAX_MESSAGE_BYTES
            end = data.find(self._MESSAGE_END, position, limit)
            if end >= 0:
                self.messages.append(data[position:end])
                position = end + len(self._MESSAGE_END)
            elif len(data) < limit:
                self._held_back = data[marker.start() :]
                return b"".join(outside)

        self._held_back = self._partial_marker_at_end(data[position:])
        outside.append(data[position : len(data) - len(self._held_back)])
        return b"".join(outside)

    def _partial_marker_at_end(self, data: bytes) -> bytes:
        for length in range(len(self._MESSAGE_START) - 1, 0, -1):
            if data.endswith((self._MESSAGE_START[:length], self._MESSAGE_END[:length])):
                return data[-length:]
        return b""

    def _decode_frame(self) -> list[Row]:
        """The newest frame has ended. Give its row, after a lost one for each damaged frame before it."""
        if not self.channel_count:
            return self._find_channels()
        if self._frame_length != 2 * self.channel_count:
            self._damaged_bytes += self._frame_length
            return []
        lost_count = math.ceil(self._damaged_bytes / self._frame_length)
        self._damaged_bytes = 0
        return [*self._lost_rows(lost_count), self._row(self._frame)]

    def _find_channels(self) -> list[Row]:
        length = self._frame_length
        possible_length = 0 < length <= self._MAX_FRAME_BYTES and length % 2 == 0
        if not (possible_length and self._frame[0] & self._TOP_BIT):
            self._agreeing_frames = []
            return []

        self._agreeing_frames = [frame for frame in self._agreeing_frames if len(frame) == length]
        self._agreeing_frames.append(self._frame)
        if len(self._agreeing_frames) < self._FRAMES_TO_AGREE:
            return []
        self.channel_count = length // 2
        return [self._row(frame) for frame in self._agreeing_frames]

    @staticmethod
    def _row(frame: bytes) -> Row:
        """Each channel's high seven bits come first, and then its low seven."""
        return [(frame[at] & 0b0111_1111) << 7 | frame[at + 1] for at in range(0, len(frame), 2)]


class ChordsDecoder(Decoder):
    """Upside Down Labs: a packet is C7 7C, a counter, 16 bits for each channel, and 01. There is no checksum.

    The format is that of the maker's Chords-Arduino-Firmware.
    """

    _HEADER = b"\xc7\x7c"
    _COUNTER_AT = 2
    _VALUES_AT = 3
    _END_BYTE = 1
    _FRAMING_BYTES = 4  # the header, the counter and the end byte
    _COUNTER_PERIOD = 256

    _MAX_CHANNELS = 32
    _FRAMES_TO_AGREE = 3

    def __init__(self) -> None:
        self._unfinished = b""
        self._last_counter: int | None = None
        self._unconfirmed: bytes | None = None  # a packet whose counter jumped

    def feed(self, data: bytes) -> Array:
        data = self._unfinished + data
        rows: list[Row] = []
        position = 0
        while (start := data.find(self._HEADER, position)) >= 0:
            is_packet = self._is_packet(data, start)
            if is_packet is None:
                self._unfinished = data[start:]
                return self._as_array(rows)
            if is_packet:
                position = start + 2 * self.channel_count + self._FRAMING_BYTES
                rows += self._decode_packet(data[start:position])
            else:
                position = start + 1

        self._unfinished = data[position:][-1:]  # it may be the first byte of a header
        return self._as_array(rows)

    def finish(self) -> Array:
        rows = self._accept(self._unconfirmed) if self._unconfirmed else []
        self._unconfirmed = None
        return self._as_array(rows)

    def _is_packet(self, data: bytes, start: int) -> bool | None:
        """Whether the header at `start` begins a whole packet; None where it takes more bytes to tell."""
        if not self.channel_count:
            return self._find_channels(data, start)
        end = start + 2 * self.channel_count + self._FRAMING_BYTES
        if len(data) < end:
            return None
        if data[end - 1] != self._END_BYTE:
            return False
        if data.find(self._HEADER, start + self._COUNTER_AT, end) < 0:
            return True

        # Either a value looks like a header, or this packet was cut short and a 01 of the next fell in place.
        if len(data) < end + len(self._HEADER):
            return None
        return data.startswith(self._HEADER, end)

    def _find_channels(self, data: bytes, start: int) -> bool | None:
        """Try each number of channels in turn. The result is as for `_is_packet`."""
        for channel_count in range(1, self._MAX_CHANNELS + 1):
            agree = self._packets_agree(data, start, length=2 * channel_count + self._FRAMING_BYTES)
            if agree is None:
                return None
            if agree:
                self.channel_count = channel_count
                return True
        return False

    def _packets_agree(self, data: bytes, start: int, length: int) -> bool | None:
        """Whether several packets of this length follow each other from `start`, and count up."""
        for n in range(self._FRAMES_TO_AGREE):
            packet = data[start + n * length : start + (n + 1) * length]
            if len(packet) < length:
                return None
            is_framed = packet.startswith(self._HEADER) and packet[-1] == self._END_BYTE
            expected_counter = (data[start + self._COUNTER_AT] + n) % self._COUNTER_PERIOD
            if not is_framed or packet[self._COUNTER_AT] != expected_counter:
                return False
        return True

    def _decode_packet(self, packet: bytes) -> list[Row]:
        """A damaged counter would pass for a long gap. So after a jump, the next packet must confirm it."""
        rows: list[Row] = []
        if self._unconfirmed and self._confirms(packet, self._unconfirmed):
            rows += self._accept(self._unconfirmed)
        self._unconfirmed = None

        if self._lost_before(packet):
            self._unconfirmed = packet
        else:
            rows += self._accept(packet)
        return rows

    def _confirms(self, packet: bytes, earlier: bytes) -> bool:
        """Whether the counter goes on from the earlier packet's, and not from the one before that."""
        counter_step = (packet[self._COUNTER_AT] - earlier[self._COUNTER_AT]) % self._COUNTER_PERIOD
        return counter_step == 1 or self._lost_before(earlier) < self._lost_before(packet)

    def _lost_before(self, packet: bytes) -> int:
        """How many packets are missing between the last accepted one and this."""
        if self._last_counter is None:
            return 0
        return (packet[self._COUNTER_AT] - self._last_counter - 1) % self._COUNTER_PERIOD

    def _accept(self, packet: bytes) -> list[Row]:
        """The packet's row, after those that were lost before it. A value's high byte comes first."""
        lost_rows = self._lost_rows(self._lost_before(packet))
        self._last_counter = packet[self._COUNTER_AT]
        row = [packet[at] << 8 | packet[at + 1] for at in range(self._VALUES_AT, len(packet) - 1, 2)]
        return [*lost_rows, row]


DECODERS: dict[str, type[Decoder]] = {
    "lines": TextDecoder,
    "spikerbox": SpikerBoxDecoder,
    "chords": ChordsDecoder,
}
