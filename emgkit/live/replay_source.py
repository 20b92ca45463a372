"""A recording played back at its true speed."""

from __future__ import annotations

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._utils.arrays import Array
from ..recording import Recording, check_recording
from .source import WAIT_S, Source


class ReplaySource(Source):
    """The source that `replay` makes."""

    def __init__(self, rec: Recording, loop: bool) -> None:
        super().__init__()
        self.fs = rec.fs
        self.unit = rec.unit
        self.name = f"replay of {rec.name or 'a recording'}"
        self._envelope = rec.envelope
        self._simulated = rec.simulated
        self._rec = rec
        self._loop = loop

    def _connect(self) -> None:
        self._opened_at = time.monotonic()

    def _receive(self) -> Array:
        first = self._received_count
        length = self._rec.emg.size
        if first >= length and not self._loop:
            raise EOFError
        time.sleep(WAIT_S / 2)

        # By the clock, so that a slow reader gets longer chunks and the replay never falls behind.
        due_count = int((time.monotonic() - self._opened_at) * self.fs)
        limit = first + length if self._loop else length
        return looped(self._rec.emg, np.arange(first, min(due_count, limit)))

    def _recording(self, emg: Array, first: int) -> Recording:
        angle = None
        if self._rec.angle is not None:
            angle = looped(self._rec.angle, np.arange(first, first + emg.size))
        return self._rec.replace(emg=emg, angle=angle)


def looped(values: Array, sample_numbers: NDArray[Any]) -> Array:
    """A recording's values at these samples of its replay, which starts again at the end."""
    return values[sample_numbers.astype(int, copy=False) % values.size]


def replay(rec: Recording, *, loop: bool = False) -> Source:
    """Play a recording as if it were arriving from a device, at its true speed.

    Parameters
    ----------
    rec : Recording
        The recording. What is recorded from the replay keeps its measured angle.
    loop : bool
        Whether to start again at the end, or to stop there.

    Returns
    -------
    Source
        A source, to use in a ``with`` block.

    See Also
    --------
    serial : A source that reads a real board.
    lsl : A source that reads a lab amplifier.

    Examples
    --------
    >>> import emgkit as ek
    >>> with ek.live.replay(ek.simulate()) as source:
    ...     source.record(0.1).emg.size
    100
    """
    return ReplaySource(check_recording(rec), loop)
