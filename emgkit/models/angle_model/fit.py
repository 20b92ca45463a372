"""What training leaves, and how that is written in a model's file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._utils.arrays import Array
from .averages import ROW_RATE_HZ
from .committees import Committee
from .descriptors import MIN_RAW_FS, band_edges_hz

FORMAT_VERSION = 2
_NEW_IN_FORMAT_2 = ("recipes", "guide", "agreement", "floor")
_SLOW_CLOCK_SHARE = 0.95  # a slow envelope may come this much slower still, since loggers' clocks differ
_MIN_FS_PER_EDGE = 2.1  # the highest band's edge must stay clear of half the sampling rate


@dataclass(frozen=True)
class Fit:
    """A trained model. The fields' names are the keys of its file, so they cannot change.

    The committees and the guide estimate the *standardised* angle, which has a mean of 0 and an SD of 1.

    Attributes
    ----------
    rates : list of float
        The training recordings' sampling rates, lowest first.
    unit : str or None
        Their unit.
    envelope : bool
        Whether they were envelopes.
    notch_hz : float or None
        The mains frequency that was notched.
    angle : list of float
        The training angles' mean and SD, and the lowest and the highest estimate to give, in degrees.
    whiten, states : ndarray
        The result of `typical_states`.
    personal, general : Committee
        The two committees.
    recipes : (str, str)
        The names of their views.
    guide : list of float, or None
        The slope and the intercept that turn the smoothed effort into the guide, and the guide's margin.
    agreement : float
        The correlation of the general committee with the guide, in training.
    floor : float
        What is added to an envelope, so that zero has a logarithm.
    """

    rates: list[float]
    unit: str | None
    envelope: bool
    notch_hz: float | None
    angle: list[float]
    whiten: Array
    states: Array
    personal: Committee
    general: Committee
    # A file of format 1 lacks the rest, and gets these defaults.
    recipes: tuple[str, str] = ("personal 1", "general 1")
    guide: list[float] | None = None
    agreement: float = 1.0
    floor: float = 0.0

    @property
    def format_1(self) -> bool:
        """Whether it was loaded from such a file. It is then saved as one again."""
        return self.guide is None

    @property
    def min_fs(self) -> float:
        """The lowest sampling rate that the committees can work at."""
        if not self.envelope:
            top_edge_hz = max(band_edges_hz(min(self.rates)), default=0)
            return max(MIN_RAW_FS, _MIN_FS_PER_EDGE * top_edge_hz)
        if self.format_1:
            return ROW_RATE_HZ
        return min(ROW_RATE_HZ, _SLOW_CLOCK_SHARE * min(self.rates))


def fields_to_json(fit: Fit) -> dict[str, Any]:
    """The fields that its format has, with lists in place of arrays."""
    fields = vars(fit) | {
        "whiten": fit.whiten.tolist(),
        "states": fit.states.tolist(),
        "personal": fit.personal.to_json(),
        "general": fit.general.to_json(),
    }
    if fit.format_1:
        for name in _NEW_IN_FORMAT_2:
            del fields[name]
    return fields


def fields_from_json(stored: dict[str, Any]) -> dict[str, Any]:
    """The stored fields, with their arrays and committees restored."""
    return stored | {
        "whiten": np.array(stored["whiten"], float),
        "states": np.array(stored["states"], float),
        "personal": Committee.from_json(stored["personal"]),
        "general": Committee.from_json(stored["general"]),
    }
