"""A board on an open port: decoding what it sends, keeping the samples until they are read, and noticing silence."""

from __future__ import annotations

import re
import time
from collections.abc import Callable

import numpy as np

from .._utils.arrays import Array
from ..errors import EmgError
from .decoders import DECODERS
from .port import Piece, Port, is_listed
from .rate import Arrival
from .source import WAIT_S

START_S = 5.0  # opening the port resets many boards, which then take 2 s to start
SILENCE_S = 3.0  # longer than such a reset
_RESET_QUIET_S = 0.6  # a pause this long, soon after the opening, is taken for that reset
_CUT_LINE_QUIET_S = 0.04  # the rest of a line that was cut by opening the port would come sooner than this

_KEPT_BYTES = 8192  # enough for any decoder to recognise its protocol
# Printable characters, from the start of a line to the end of the data.
_TRAILING_TEXT = re.compile(rb"(?:\A|\n)([\t\r\n -~]{4,})\Z")
_MAX_QUOTED_CHARACTERS = 60


class Board:
    """What has come from a board so far.

    Attributes
    ----------
    bauds : tuple of int
        The baud rates that it may have.
    latest_bytes : bytes
        The last that it sent, for its answers and for error messages.
    arrivals : list of (float, int)
        When samples came during `wait_until`, for measuring their rate.
    error : str
        Why no more will come. It is empty while all is well.
    """

    def __init__(self, port: Port, protocol: str, bauds: tuple[int, ...]) -> None:
        self.port = port
        self.protocol = protocol
        self.bauds = bauds
        self.start_deadline = port.opened_at + START_S
        self.latest_bytes = b""
        self.error = ""
        self._last_sample_at = port.opened_at
        self.discard_samples()

    def discard_samples(self) -> None:
        """Start decoding afresh, as after a command that changes what the board sends."""
        self.decoder = DECODERS[self.protocol]()
        self.arrivals: list[Arrival] = []
        self._unread: list[Array] = []
        self._arrived_count = 0
        self._was_reset = False

    def has_samples(self) -> bool:
        return bool(self._unread)

    def unread_rows(self) -> Array:
        """Every channel's unread samples, which stay unread."""
        return np.concatenate(self._unread)

    def wait_until(self, condition: Callable[[], object], timeout_s: float) -> bool:
        """Decode what arrives until the condition holds, and say whether it does. The samples are kept."""
        deadline = time.monotonic() + timeout_s
        while not (condition() or self.error) and time.monotonic() < deadline:
            for piece in self._read_port():
                row_count = self._decode(piece)
                self._log_arrival(piece, row_count)
        return bool(condition())

    def read(self, column: int) -> Array:
        """One channel's unread samples. The error is raised once there are none left."""
        if not self.error:
            self._decode_or_time_out()
        if self.error and not self._unread:
            raise EmgError(self.error)

        chunks = [rows[:, column] for rows in self._unread]
        self._unread = []
        return np.concatenate(chunks) if chunks else np.empty(0)

    def _decode_or_time_out(self) -> None:
        asked_at = time.monotonic()
        pieces = self._read_port()
        for piece in pieces:
            self._decode(piece)

        # By the time of arrival, so that a slow reader is not taken for a silent board.
        read_up_to = pieces[-1].arrived_at if pieces else asked_at
        if not self.error and read_up_to - self._last_sample_at > SILENCE_S:
            self._fail(
                f"The board on {self.port.device} has sent no sample for {SILENCE_S:g} s. Check its power and "
                "its cable, and start again."
            )

    def _read_port(self) -> list[Piece]:
        try:
            return self.port.read(WAIT_S)
        except EmgError as error:
            self._fail(str(error))
            return []

    def _decode(self, piece: Piece) -> int:
        """Keep the samples that this piece completes, and say how many they are."""
        min_quiet_s = _RESET_QUIET_S if self.latest_bytes else _CUT_LINE_QUIET_S
        if piece.quiet_s > min_quiet_s and piece.arrived_at < self.start_deadline:
            self.decoder.expect_frame_start()
        self.latest_bytes = (self.latest_bytes + piece.data)[-_KEPT_BYTES:]

        rows = self.decoder.feed(piece.data)
        if len(rows):
            self._unread.append(rows)
            if not np.isnan(rows).all():
                self._last_sample_at = piece.arrived_at
        return len(rows)

    def _log_arrival(self, piece: Piece, row_count: int) -> None:
        if piece.quiet_s > _RESET_QUIET_S and self.arrivals and not self._was_reset:
            self.arrivals = []  # those samples came before the board's reset
            self._was_reset = True
        if row_count:
            self._arrived_count += row_count
            self.arrivals.append((piece.arrived_at, self._arrived_count))

    def _fail(self, error: str) -> None:
        self.error = error
        last_rows = self.decoder.finish()
        if len(last_rows):
            self._unread.append(last_rows)

    def why_no_samples(self) -> str:
        """The likeliest cause, going by what did come, and its fix."""
        device = self.port.device
        bauds = " or ".join(map(str, self.bauds))
        if not self.latest_bytes:
            return (
                f"The port {device} is open, but nothing came from it in {START_S:g} s at {bauds} baud. "
                "Check that it is the board's port, that the board is on and has its sketch, and that the baud "
                "rate and the protocol are the board's: one with the Chords firmware is silent under any other."
            )

        for protocol, decoder_class in DECODERS.items():
            if protocol != self.protocol and len(decoder_class().feed(self.latest_bytes)):
                return (
                    f"The board on {device} does not speak {self.protocol!r}, but seems to speak "
                    f"{protocol!r}. Set the protocol to that."
                )

        text = _TRAILING_TEXT.search(self.latest_bytes)
        if text:
            lines = text[1].strip().splitlines()
            example = lines[-1][:_MAX_QUOTED_CHARACTERS].decode() if lines else ""
            such_as = f", such as {example!r}," if is_listed(device) else ""
            return (
                f"The board on {device} sends text{such_as} but no samples. Have its sketch "
                "print one line of numbers for each sample, and set the protocol to 'lines'; or choose the "
                "protocol of its firmware."
            )
        return (
            f"What comes from {device} cannot be read as {self.protocol!r} at {bauds} baud. Set the baud "
            "rate to the board's (the number in its sketch's Serial.begin, often 9600, 115200 or 230400), and "
            "check the protocol."
        )
