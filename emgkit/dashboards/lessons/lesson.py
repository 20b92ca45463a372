"""What the lessons' figures share."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._utils.arrays import Array
from ...analysis.activity import envelope
from ...models.cache import CachedRecording
from ...recording import Recording, check_recording, recording_title
from ...widgets.base import Dashboard
from ...widgets.parts import control_row, dropdown

_EXCERPT_S = 3  # as long as the made-up motor units' signal
_ACTIVITY_CUTOFF_HZ = 0.5  # so low that the envelope follows whole contractions


class Lesson(Dashboard):
    """A page with a dropdown that chooses between a made-up signal and the given recording."""

    def __init__(self, rec: Recording, *figures: Any) -> None:
        super().__init__("Interactive figure", *figures)
        self._given = CachedRecording(check_recording(rec))
        self._use_given = dropdown("Signal", [("made up (simulated)", False), (recording_title(rec), True)])

    def _lay_out(self, first_row: list[Any], second_row: list[Any]) -> None:
        rows = [control_row(*first_row), control_row(*second_row)]
        self.children = [*rows, self._readout, self._status, self._view]

    def _most_active_excerpt(self) -> Array:
        """The given recording's conditioned samples around its strongest activity, with zeros in any gaps."""
        emg = self._given.conditioned
        fs = self._given.rec.fs
        length = _EXCERPT_S * fs
        peak = np.nanargmax(envelope(emg, fs, cutoff_hz=_ACTIVITY_CUTOFF_HZ))

        centred_start = int(peak - length / 2)
        latest_start = int(emg.size - length)
        start = max(0, min(centred_start, latest_start))
        return np.nan_to_num(emg[start : start + round(length)])
