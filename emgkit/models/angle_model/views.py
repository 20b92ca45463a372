"""What each committee sees of the descriptors' past. In format 2, the last descriptor is the effort."""

from __future__ import annotations

import numpy as np

from ..._utils.arrays import Array
from .averages import STEP_MS, Average

BROAD = 5  # the descriptors before the bands: level, two slope ratios, two rates
_TAPS = np.array(
    [0, 2, 4, 6, 9, 12, 16, 20, 25, 30, 36, 44, 52, 60, 70, 80, 90, 100]
)  # in windows: up to 5 s


class PersonalView:
    """Every descriptor at several time scales. No delay line, so there is little rhythm to learn."""

    def __init__(self) -> None:
        self.first = Average(0.1)
        self.pairs = [(Average(seconds), Average(seconds)) for seconds in (0.1, 0.2, 0.4, 0.8, 1.6)]

    def __call__(self, rows: Array) -> Array:
        return np.hstack([self.first(rows), *(second(first(rows)) for first, second in self.pairs)])


class GeneralView:
    """The broad descriptors beside their own long-run averages, which stand in for knowing the person."""

    def __init__(self) -> None:
        self.averages = [Average(seconds) for seconds in (0.1, 0.2, 0.4, 0.8, 1.6, 3.2)]
        self.usual, self.seen = Average(15.0), 0

    def __call__(self, rows: Array) -> Array:
        rows = rows[:, :BROAD]
        usual = self.usual(rows)
        seconds = (self.seen + np.arange(len(rows))) * STEP_MS / 1000
        self.seen += len(rows)
        # The level enters only against its own average, so this view is blind to gain.
        changes = [average(rows) - usual for average in self.averages]
        return np.column_stack([*changes, usual[:, 1:], np.exp(-seconds / 3)])


class WithEffort:
    """Another view of the descriptors, and beside it the effort at several time scales."""

    def __init__(self, view: PersonalView | GeneralView) -> None:
        self.view, self.effort = view, PersonalView()

    def __call__(self, rows: Array) -> Array:
        return np.hstack([self.view(rows[:, :-1]), self.effort(rows[:, -1:])])


class RhythmView:
    """The effort alone, over the last five seconds. In brisk, repeated lifts its timing tells the most."""

    def __init__(self) -> None:
        self.brief, self.past, self.seen = Average(0.1), np.empty(0), 0

    def __call__(self, rows: Array) -> Array:
        effort = self.brief(rows[:, -1:])[:, 0]
        line = np.append(self.past if self.seen else np.full(_TAPS[-1], effort[0]), effort)
        now = np.arange(effort.size)
        seconds = (self.seen + now) * STEP_MS / 1000
        self.past, self.seen = line[-_TAPS[-1] :], self.seen + effort.size
        return np.column_stack([line[now[:, None] + _TAPS[-1] - _TAPS], np.exp(-seconds / 5)])
