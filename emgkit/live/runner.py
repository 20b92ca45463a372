"""The two threads of a live display. One only reads, so that slow drawing can never cost a sample.

A serial port and an LSL stream each have a further thread, and neither can take the other's place. Theirs empties
the device's buffer even when nobody reads the source, as between two calls of `record` in a script. The one here
serves every kind of source. It stamps each chunk with the time at which it came, and closes the device as soon as
it is told to stop, however long a frame takes to draw.
"""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable

import numpy as np

from .._utils.arrays import Array
from .source import Source

_FRAME_S = 1 / 30  # often enough for the arm to move smoothly
_IDLE_WAIT_S = 0.1  # with no samples, how long until the next check that the reading thread is alive
_STOP_TIMEOUT_S = 30  # so that a device that hangs cannot hang the kernel too


class Runner:
    """Opens a source, passes its samples on, and always closes it.

    Parameters
    ----------
    source : Source
        It must not be open yet.
    on_progress : callable
        Called again and again while the source opens, with the seconds so far and a sentence on the present step.
    on_open : callable
        Called once the source's rate is known.
    on_samples : callable
        Called with the samples that have come since the last call, and the clock time of the first of them.
    on_end : callable
        Called last, after every sample has been passed on, with the error if there was one.
    """

    def __init__(
        self,
        source: Source,
        on_progress: Callable[[float, str], None],
        on_open: Callable[[], None],
        on_samples: Callable[[Array, float], None],
        on_end: Callable[[Exception | None], None],
    ) -> None:
        self._source = source
        self._on_progress = on_progress
        self._on_open = on_open
        self._on_samples = on_samples
        self._on_end = on_end

        self._pending: deque[tuple[float, Array]] = deque()  # chunks, each after its time of arrival
        self._error: Exception | None = None
        self._opening_ended = threading.Event()  # whether it succeeded or not
        self._stopping = threading.Event()
        self._wake_draw_thread = threading.Event()
        self._read_thread = threading.Thread(target=self._read, name="emgkit-live-read", daemon=True)
        self._draw_thread = threading.Thread(target=self._draw, name="emgkit-live-draw", daemon=True)

    def start(self) -> None:
        self._read_thread.start()
        self._draw_thread.start()

    def stop(self) -> None:
        """Returns once the device is free."""
        self._stopping.set()
        self._source._cancel()
        if threading.current_thread() is not self._draw_thread:
            self._draw_thread.join(_STOP_TIMEOUT_S)

    def _read(self) -> None:
        try:
            self._source._open()
            self._on_open()
            self._opening_ended.set()
            while not self._stopping.is_set():
                chunk = self._source._read()
                if chunk.size:
                    self._pending.append((time.time(), chunk))
                    self._wake_draw_thread.set()
        except Exception as error:
            self._error = None if self._stopping.is_set() else error
        finally:
            self._source.close()
            self._opening_ended.set()
            self._wake_draw_thread.set()

    def _draw(self) -> None:
        try:
            self._report_progress()
            while self._read_thread.is_alive() or self._pending:
                self._wake_draw_thread.wait(_IDLE_WAIT_S)
                self._wake_draw_thread.clear()
                next_frame_at = time.monotonic() + _FRAME_S
                if self._pending:
                    self._pass_on_pending()
                time.sleep(max(0, next_frame_at - time.monotonic()))
        except Exception as error:
            self._stopping.set()
            self._read_thread.join()
            self._error = error
        self._on_end(self._error)

    def _report_progress(self) -> None:
        started_at = time.monotonic()
        while not self._opening_ended.wait(_IDLE_WAIT_S):
            self._on_progress(time.monotonic() - started_at, self._source._progress)

    def _pass_on_pending(self) -> None:
        arrivals = [self._pending.popleft() for _ in range(len(self._pending))]
        times, chunks = zip(*arrivals, strict=True)
        self._on_samples(np.concatenate(chunks), times[0])
