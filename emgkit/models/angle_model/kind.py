"""Raw EMG or an envelope? For a signal from another device, that is judged from the samples so far."""

from __future__ import annotations

import numpy as np

from ..._utils.arrays import Array
from ...analysis.signal_kind import judge_signal

# A first verdict comes soon, and later ones have more to go by. The last bounds the samples that are kept.
_JUDGED_AFTER_S = (0.5, 1, 2, 4, 8, 16, 32, 64)


class KindJudge:
    """Judges the signal at fixed moments, so that the verdicts do not depend on how it is cut into chunks.

    Attributes
    ----------
    envelope : bool
        The latest verdict, or the first guess until there is one.
    """

    def __init__(self, fs: float, first_guess: bool) -> None:
        self.envelope = first_guess
        self._fs = fs
        self._moments = [round(seconds * fs) for seconds in _JUDGED_AFTER_S]  # in samples
        self._chunks: list[Array] = []
        self._sample_count = 0

    @property
    def samples(self) -> Array:
        """The signal so far, up to the last of the moments."""
        return np.concatenate(self._chunks)

    def cut(self, x: Array) -> list[Array]:
        """The next samples, in chunks that end at each of the moments among them."""
        positions = [moment - self._sample_count for moment in self._moments]
        return np.split(x, [position for position in positions if 0 < position < x.size])

    def take(self, chunk: Array) -> None:
        """Keep one of those chunks, and judge again if it ends at a moment."""
        if not chunk.size or self._sample_count >= self._moments[-1]:
            return
        self._chunks.append(chunk)
        self._sample_count += chunk.size
        if self._sample_count in self._moments:
            self.envelope = judge_signal(self.samples, self._fs).envelope
