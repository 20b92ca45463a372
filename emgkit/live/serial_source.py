"""A board on a serial port, as a source: open the port, start the board, find its rate, and pass on one channel."""

from __future__ import annotations

import os

import numpy as np

from .._utils.arrays import Array
from ..errors import EmgError, check_choice, check_integer
from ..io.text.serial_log import may_have_decimal_commas
from .board import SILENCE_S, Board
from .clock_gaps import ClockGaps
from .decoders import DECODERS, TextDecoder
from .diagnosis import why_no_samples
from .emg_column import choose_column
from .handshakes import BAUDS, start_board, stop_board
from .port import Port
from .rate import measured_rate, span_s
from .source import Source, check_given_fs

# Enough to measure a rate to about 1%, as tests/live/test_arrival_rate.py shows.
_MEASURING_S = 1.5
_MEASURED_ARRIVALS = 8
# A signal may rise for a while, as a clock does, but not evenly for so long or for so many lines.
_CHOOSING_S = 1.5
_CHOOSING_ROWS = 1000


class SerialSource(Source):
    """The source that `serial` makes."""

    def __init__(
        self, device: str, protocol: str, fs: float | None, baud: int | None, channel: int | None
    ) -> None:
        super().__init__()
        self.name = device
        self.unit = None if protocol == "lines" else "counts"
        self._device = device
        self._protocol = protocol
        self._given_fs = fs
        self._bauds = (baud,) if baud else BAUDS[protocol]
        self._channel = channel
        self._column = 0
        self._clock_column = 0
        self._gaps: ClockGaps | None = None  # for lines that have a clock
        self._board: Board | None = None
        self._cancelled = False

    def _connect(self) -> None:
        self._cancelled = False
        board = Board(Port(self._device, self._bauds[0]), self._protocol, self._bauds)
        self._board = board
        if self._cancelled:  # while the port was being opened
            self._cancel()

        stated_fs = start_board(board, self._channel or 1, report=self._report)
        if not board.has_samples():
            raise EmgError(board.error or why_no_samples(board))
        self._check_channel(board.decoder.channel_count)

        self.fs = self._given_fs or stated_fs or self._measure_fs(board)
        if stated_fs and self.fs != stated_fs:
            self._warnings.append(
                f"This kind of board samples at {stated_fs:g} Hz, but the rate given, {self.fs:g} Hz, is used. "
                "Leave the rate (fs) out unless you changed the firmware."
            )
        self._choose_column(board)

    def _report(self, progress: str) -> None:
        self._progress = progress

    def _choose_column(self, board: Board) -> None:
        decoder = board.decoder
        if not isinstance(decoder, TextDecoder):
            self._column = (self._channel or 1) - 1
            self._chosen = f"The EMG is taken from channel {self._column + 1} of {decoder.channel_count}."
            return

        def has_enough() -> bool:
            return len(board.unread_rows()) >= _CHOOSING_ROWS or span_s(board.arrivals) >= _CHOOSING_S

        if decoder.channel_count > 1 and board.is_streaming():
            self._progress = "Finding the EMG among the columns."
            board.wait_until(has_enough, _CHOOSING_S)
        assert decoder.layout is not None  # there are samples
        rows = board.unread_rows()
        column = choose_column(decoder.layout, rows, self._channel)
        self.unit = column.unit
        self._column = column.index
        self._chosen = column.account
        self._had_choice = self._channel is None and decoder.channel_count > 1
        if column.warning:
            self._warnings.append(column.warning)
        if may_have_decimal_commas(board.latest_bytes):
            self._warnings.append(
                "The board's numbers seem to have decimal commas, but each comma is taken to separate two "
                "columns. Have the sketch print a point, as in 2.50."
            )

        self._gaps = None
        if column.clock_index is not None:
            self._clock_column = column.clock_index
            self._gaps = ClockGaps(rows[:, column.clock_index], max_lost=SILENCE_S * self.fs)

    def _check_channel(self, count: int) -> None:
        if self._channel and self._channel > count:
            choice = "1" if count == 1 else f"one from 1 to {count}"
            raise EmgError(
                f"There is no channel {self._channel}: the board on {self._device} sends {count}. "
                f"Set the channel to {choice}."
            )

    def _measure_fs(self, board: Board) -> float:
        def has_enough() -> bool:
            return len(board.arrivals) >= _MEASURED_ARRIVALS and span_s(board.arrivals) >= _MEASURING_S

        self._progress = "Measuring the sampling rate."
        board.wait_until(has_enough, SILENCE_S + _MEASURING_S)
        fs = measured_rate(board.arrivals)
        if fs is None:
            raise EmgError(
                board.error
                or f"Too few samples came from {self._device} to measure their rate. Have the board send at "
                "least 10 a second, or set the rate (fs)."
            )
        self._warnings.append(
            f"The board states no sampling rate, so it was measured: {fs:g} Hz. "
            "If you know the true rate, set the rate (fs) to it."
        )
        return fs

    def _cancel(self) -> None:
        self._cancelled = True
        board = self._board
        if board is not None:
            board.error = "It was stopped."

    def _receive(self) -> Array:
        board = self._board
        if board is None:  # another thread has just closed the source
            return np.empty(0)
        rows = board.read()
        samples = rows[:, self._column]
        if self._gaps is None:
            return samples
        return self._gaps.insert(samples, times=rows[:, self._clock_column])

    def _disconnect(self) -> None:
        board = self._board
        self._board = None
        if board is not None:
            stop_board(board)
            board.port.close()


def serial(
    port: str | os.PathLike[str],
    *,
    protocol: str = "lines",
    fs: float | None = None,
    baud: int | None = None,
    channel: int | None = None,
) -> Source:
    """Read a board on a serial (USB) port. Use a battery-powered computer or an isolated board.

    Parameters
    ----------
    port : str or path
        Such as "/dev/ttyACM0" on Linux, "/dev/cu.usbmodem101" on macOS, or "COM3" on Windows.
    protocol : str
        "lines" for a sketch that prints a line of numbers for each sample, "spikerbox" for Backyard Brains'
        boards, or "chords" for Upside Down Labs' Chords firmware.
    fs : float, optional
        The sampling rate in Hz. Without it, a Chords board's name gives the rate; any other's is measured for
        1.5 s, and a warning gives the result. No sample is lost meanwhile.
    baud : int, optional
        The speed of the link. Without it, "lines" uses 115200, and the others try their makers' speeds.
    channel : int, optional
        Which channel, or which column of a line, counting from 1. Without it, "lines" takes the column that
        `emgkit.read` takes from a log of them, and never a clock; if there are several, a warning names it.
        The other protocols take the first channel.

    Returns
    -------
    Source
        The port is opened by a ``with`` block, as in ``with source: rec = source.record(5)``. Values stay as
        sent: in counts, or for "lines" in the unit that they name, if any.

    See Also
    --------
    replay : A source that needs no board.

    Examples
    --------
    >>> import emgkit as ek
    >>> source = ek.live.serial("COM3", protocol="chords", channel=2)
    >>> source, source.unit
    (<Live source COM3: not open>, 'counts')
    """
    device = os.fspath(port) if isinstance(port, os.PathLike) else port
    if not isinstance(device, str) or not device.strip():
        raise EmgError(f"Choose the board's port, such as '/dev/ttyACM0' or 'COM3'; got {port!r}.")
    check_choice("protocol", protocol, DECODERS)
    fs = check_given_fs(fs)
    if baud is not None:
        baud = check_integer("baud", baud, why="It is the link's speed, such as 115200.")
    if channel is not None:
        channel = check_integer("channel", channel, why="Channels count from 1.")
    return SerialSource(device.strip(), protocol, fs, baud, channel)
