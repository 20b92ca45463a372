"""The samples that a board's own clock shows to be missing, because the sketch paused or lines were lost."""

from __future__ import annotations

import numpy as np

from .._utils.arrays import Array
from ..io.lost_samples import GAP_PERIODS

_USUAL_STEP_PERCENTILE = 99  # high, since millis() skips a count about once in 42


class ClockGaps:
    """Learns a clock's steps from its `first_times`. A step that is clearly longer than those is then a gap.

    A leap over more than `max_lost` samples is taken for a damaged time, and a step back for a clock that starts
    again. Unlike the reader of a saved log, this cannot look ahead to see whether late samples catch up.
    """

    def __init__(self, first_times: Array, max_lost: float) -> None:
        steps = np.diff(first_times)
        steps = steps[steps >= 0]
        self._longest_step = GAP_PERIODS * np.percentile(steps[steps > 0], _USUAL_STEP_PERCENTILE)
        self._period = steps[steps <= self._longest_step].mean()
        self._max_lost = max_lost
        self._last_times = np.full(2, np.nan)

    def insert(self, samples: Array, times: Array) -> Array:
        """The next samples, with NaN for each one that their times show to be missing."""
        times = np.append(self._last_times, times)
        self._last_times = times[-2:]
        all_steps = np.diff(times)
        steps = all_steps[1:]  # one before each sample
        follows_step_back = all_steps[:-1] < 0  # a time that lost its first digits is followed by a leap

        lost = np.rint(steps / self._period) - 1
        is_gap = (steps > self._longest_step) & (lost <= self._max_lost) & ~follows_step_back
        positions = np.repeat(np.flatnonzero(is_gap), lost[is_gap].astype(int))
        return np.insert(samples, positions, np.nan)
