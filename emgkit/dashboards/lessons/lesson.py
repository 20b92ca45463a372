"""What the lessons' figures share."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...analysis.activity import envelope
from ...models.cache import CachedRecording
from ...recording import Recording, check_recording, recording_title
from ...widgets.base import Dashboard
from ...widgets.parts import control_row, dropdown

HZ = "Frequency (Hz)"


class Lesson(Dashboard):
    def __init__(self, rec: Recording, *figures: Any) -> None:
        super().__init__("Interactive figure", *figures)
        self._given = CachedRecording(check_recording(rec))
        self._signal = dropdown("Signal", [("made up (simulated)", False), (recording_title(rec), True)])

    def _finish(self, *rows: list[Any]) -> None:
        self.children = [*(control_row(*row) for row in rows), self._readout, self._status, self._view]

    def _busiest(self, seconds: float) -> Any:
        """The given recording's conditioned samples around its strongest activity."""
        x, fs = self._given.conditioned, self._given.rec.fs
        first = max(
            0,
            min(
                int(np.nanargmax(envelope(x, fs, cutoff_hz=0.5)) - seconds * fs / 2),
                int(x.size - seconds * fs),
            ),
        )
        return np.nan_to_num(x[first : first + round(seconds * fs)])
