"""The two threads of a live display. One only reads, so that slow drawing can never cost a sample."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable

import numpy as np

from .._utils.arrays import Array
from .source import Source

_FRAME_S = 1 / 30


class Runner:
    """It opens the source, and always closes it.

    opened: called once the source's rate is known.
    take: called with the samples that have come since the last call, and the clock time of the first of them.
    ended: called last, after every sample has been taken, with the error if there was one.
    """

    def __init__(
        self,
        source: Source,
        opened: Callable[[], None],
        take: Callable[[Array, float], None],
        ended: Callable[[Exception | None], None],
    ) -> None:
        self._source, self._opened, self._take, self._ended = source, opened, take, ended
        self._pending: deque[tuple[float, Array]] = deque()
        self._error: Exception | None = None
        self._stopping, self._news = threading.Event(), threading.Event()
        self._reader = threading.Thread(target=self._read, name="emgkit-live-read", daemon=True)
        self._painter = threading.Thread(target=self._paint, name="emgkit-live-paint", daemon=True)

    def start(self) -> None:
        self._reader.start()
        self._painter.start()

    def stop(self) -> None:
        """Returns once the device is free."""
        self._stopping.set()
        self._source._cancel()
        if threading.current_thread() is not self._painter:
            self._painter.join(30)

    def _read(self) -> None:
        try:
            self._source._open()
            self._opened()
            while not self._stopping.is_set():
                if (chunk := self._source._read()).size:
                    self._pending.append((time.time(), chunk))
                    self._news.set()
        except Exception as error:
            self._error = None if self._stopping.is_set() else error
        finally:
            self._source.close()
            self._news.set()

    def _paint(self) -> None:
        try:
            while self._reader.is_alive() or self._pending:
                self._news.wait(0.1)
                self._news.clear()
                began = time.monotonic()
                if come := [self._pending.popleft() for _ in range(len(self._pending))]:
                    self._take(np.concatenate([chunk for _, chunk in come]), come[0][0])
                time.sleep(max(0, began + _FRAME_S - time.monotonic()))
        except Exception as error:
            self._stopping.set()
            self._reader.join()
            self._error = error
        self._ended(self._error)
