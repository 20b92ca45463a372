"""A recording played back at its true speed."""

from __future__ import annotations

import time

import numpy as np

from .._utils.arrays import Array
from ..recording import Recording, check_recording
from .source import WAIT_S, Source


class Replay(Source):
    def __init__(self, rec: Recording, loop: bool) -> None:
        super().__init__()
        self._rec, self._loop = rec, loop
        self.fs, self.unit, self.name = rec.fs, rec.unit, f"replay of {rec.name or 'a recording'}"
        self._envelope, self._simulated = rec.envelope, rec.simulated

    def _connect(self) -> None:
        self._began, self._sent = time.monotonic(), 0

    def _receive(self) -> Array:
        size = self._rec.emg.size
        if self._sent >= size and not self._loop:
            raise EOFError
        time.sleep(WAIT_S / 2)
        # By the clock, so that a slow reader gets longer chunks and the replay never falls behind.
        due = min(int((time.monotonic() - self._began) * self.fs), self._sent + size)
        first, self._sent = self._sent, due if self._loop else min(due, size)
        return self._rec.emg[np.arange(first, self._sent) % size]

    def _recording(self, emg: Array) -> Recording:
        stop, rec = self._sent - self._spare.size, self._rec
        angle = None if rec.angle is None else rec.angle[np.arange(stop - emg.size, stop) % rec.angle.size]
        return rec.replace(emg=emg, angle=angle)


def replay(rec: Recording, *, loop: bool = False) -> Source:
    """Play a recording as if it were arriving from a device, at its true speed.

    rec: the recording. What is recorded from the replay keeps its measured angle.
    loop: whether to start again at the end, or to stop there.

    Returns a source, to use in a `with` block.

    >>> import emgkit as ek
    >>> with ek.live.replay(ek.simulate()) as source:
    ...     source.record(0.1).emg.size
    100
    """
    return Replay(check_recording(rec), loop)
