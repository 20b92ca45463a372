"""What each committee sees. A network has no memory, so a view gives it the descriptors' past as more columns.

The time constants and the delays were found by trial.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._utils.arrays import Array
from .averages import Average, RowTimer
from .descriptors import BROAD_COUNT, EFFORT

View = Callable[[Array], Array]  # rows of descriptors in, rows of a committee's inputs out

_BRIEF_S = 0.1
_PERSONAL_TIME_CONSTANTS_S = (0.1, 0.2, 0.4, 0.8, 1.6)
_GENERAL_TIME_CONSTANTS_S = (0.1, 0.2, 0.4, 0.8, 1.6, 3.2)
_USUAL_S = 15.0  # the memory of the long-run averages
_DELAYS = np.array([0, 2, 4, 6, 9, 12, 16, 20, 25, 30, 36, 44, 52, 60, 70, 80, 90, 100])  # in rows: up to 5 s
_MAX_DELAY = _DELAYS[-1]

# One input fades from 1 by a factor of e in this time. It tells the networks that little past has been seen.
_GENERAL_OPENING_S = 3
_RHYTHM_OPENING_S = 5


class PersonalView:
    """Every descriptor at several time scales. It has no delay line, so there is little rhythm to learn."""

    def __init__(self) -> None:
        self._brief = Average(_BRIEF_S)
        self._pairs = [(Average(time_s), Average(time_s)) for time_s in _PERSONAL_TIME_CONSTANTS_S]

    def __call__(self, rows: Array) -> Array:
        averaged_twice = [second(first(rows)) for first, second in self._pairs]
        return np.hstack([self._brief(rows), *averaged_twice])


class GeneralView:
    """The broad descriptors against their own long-run averages, which stand in for knowing the person."""

    def __init__(self) -> None:
        self._averages = [Average(time_s) for time_s in _GENERAL_TIME_CONSTANTS_S]
        self._usual = Average(_USUAL_S)
        self._time_of = RowTimer()

    def __call__(self, rows: Array) -> Array:
        broad = rows[:, :BROAD_COUNT]
        usual = self._usual(broad)
        changes = [average(broad) - usual for average in self._averages]
        usual_shape = usual[:, 1:]  # without the usual amplitude, this view is blind to gain
        opening = np.exp(-self._time_of(rows) / _GENERAL_OPENING_S)
        return np.column_stack([*changes, usual_shape, opening])


class WithEffort:
    """A view of the other descriptors, and beside it the effort at several time scales."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._effort_view = PersonalView()

    def __call__(self, rows: Array) -> Array:
        others = self._view(rows[:, :EFFORT])
        effort = self._effort_view(rows[:, EFFORT:])
        return np.hstack([others, effort])


class RhythmView:
    """The effort alone, over the last five seconds. In brisk, repeated lifts its timing tells the most."""

    def __init__(self) -> None:
        self._brief = Average(_BRIEF_S)
        self._time_of = RowTimer()
        self._past: Array | None = None

    def __call__(self, rows: Array) -> Array:
        effort = self._brief(rows[:, EFFORT:])[:, 0]
        if self._past is None:
            self._past = np.full(_MAX_DELAY, effort[0])
        history = np.append(self._past, effort)
        self._past = history[-_MAX_DELAY:]

        present = _MAX_DELAY + np.arange(effort.size)  # where each of these rows is in the history
        delayed = history[present[:, None] - _DELAYS]
        opening = np.exp(-self._time_of(rows) / _RHYTHM_OPENING_S)
        return np.column_stack([delayed, opening])


# By the names that stored models use. The first two are those of format 1.
_VIEWS: dict[str, Callable[[], View]] = {
    "personal 1": PersonalView,
    "general 1": GeneralView,
    "personal": lambda: WithEffort(PersonalView()),
    "general": lambda: WithEffort(GeneralView()),
    "rhythm": RhythmView,
}


def new_view(name: str) -> View:
    """A view that has seen nothing yet. Each signal needs its own."""
    return _VIEWS[name]()
