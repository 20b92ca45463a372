"""A board on an open port: decoding what it sends, keeping the samples until they are read, and noticing silence."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np

from .._utils.arrays import Array
from ..errors import EmgError
from .decoders import DECODERS
from .port import Piece, Port
from .rate import Arrival
from .source import WAIT_S

SILENCE_S = 3.0  # longer than a board takes to start
# Opening the port resets many boards. What one sent before that may still arrive, for a moment, and then it pauses.
_STALE_S = 0.5
_RESET_QUIET_S = 0.4
_CUT_LINE_QUIET_S = 0.04  # the rest of a line that was cut by opening the port would come sooner than this

_KEPT_BYTES = 8192  # enough for any decoder to recognise its protocol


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

    def has_samples(self) -> bool:
        return bool(self._unread)

    def is_streaming(self) -> bool:
        """Whether a sample has come that is too late to be left over from before a reset."""
        return self._last_sample_at > self.port.opened_at + _STALE_S

    def age_s(self) -> float:
        """For how long the port has been open."""
        return time.monotonic() - self.port.opened_at

    def unread_rows(self) -> Array:
        """Every channel's unread samples, which stay unread."""
        if not self._unread:
            return np.empty((0, self.decoder.channel_count))
        return np.concatenate(self._unread)

    def wait_until(self, condition: Callable[[], object], timeout_s: float) -> bool:
        """Decode what arrives until the condition holds, and say whether it does. The samples are kept."""
        deadline = time.monotonic() + timeout_s
        while not (condition() or self.error) and time.monotonic() < deadline:
            for piece in self._read_port():
                if self.has_samples() and self._follows_reset(piece):
                    self.discard_samples()  # they are of an earlier run, whose channels and clock may differ
                row_count = self._decode(piece)
                self._log_arrival(piece, row_count)
        return bool(condition())

    def read(self) -> Array:
        """Every channel's unread samples. The error is raised once there are none left."""
        if not self.error:
            self._decode_or_time_out()
        if self.error and not self._unread:
            raise EmgError(self.error)

        rows = self.unread_rows()
        self._unread = []
        return rows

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

    def _follows_reset(self, piece: Piece) -> bool:
        quiet_since = piece.arrived_at - piece.quiet_s
        return piece.quiet_s > _RESET_QUIET_S and quiet_since < self.port.opened_at + _STALE_S

    def _decode(self, piece: Piece) -> int:
        """Keep the samples that this piece completes, and say how many they are."""
        is_whole_start = not self.latest_bytes and piece.quiet_s > _CUT_LINE_QUIET_S
        if is_whole_start or self._follows_reset(piece):
            self.decoder.expect_frame_start()
        self.latest_bytes = (self.latest_bytes + piece.data)[-_KEPT_BYTES:]

        rows = self.decoder.feed(piece.data)
        if len(rows):
            self._unread.append(rows)
            if not np.isnan(rows).all():
                self._last_sample_at = piece.arrived_at
        return len(rows)

    def _log_arrival(self, piece: Piece, row_count: int) -> None:
        if row_count:
            self._arrived_count += row_count
            self.arrivals.append((piece.arrived_at, self._arrived_count))

    def _fail(self, error: str) -> None:
        self.error = error
        last_rows = self.decoder.finish()
        if len(last_rows):
            self._unread.append(last_rows)
