"""A trained model at work: it weighs what it learned against how far this signal resembles the training data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..._utils import units
from ..._utils.arrays import Array, as_samples
from ...errors import check_number
from .effort import Guide
from .experts import RECIPES, Expert
from .familiarity import Agreement, Novelty, blind_to_gain
from .frontend import Describer, band_edges

_BLOCK = 200_000  # samples worked at a time, to bound memory
FAMILIAR = 0.5  # the familiarity under which the user is warned
_MOST_TRUST = 0.85  # the personal committee's share; the general one helps a little even on a familiar arm
_MOST_GENERAL = 0.85  # on a stranger, the general committee's share beside the guide


@dataclass(frozen=True)
class Fit:
    """All that training leaves, and that a model's file holds."""

    rates: list[float]
    unit: str | None
    envelope: bool
    notch_hz: float | None
    angle: list[float]  # centre, scale, lowest, highest
    whiten: Array
    states: Array
    personal: Expert
    general: Expert
    # Format 1 has none of these.
    recipes: tuple[str, str] = ("personal 1", "general 1")
    guide: list[float] | None = None  # the slope, intercept and margin that turn effort into a scaled angle
    agreement: float = 1.0  # the correlation of the general committee with the guide, in training
    floor: float = 0.0  # added to an envelope, so that zero has a logarithm

    @property
    def least_fs(self) -> float:
        """The lowest sampling rate that the committees can work at."""
        if self.envelope:
            return 20 if self.guide is None else min(20, 0.95 * min(self.rates))
        return max(100, 2.1 * max(band_edges(min(self.rates)), default=0))


def _falling(value: Array, start: float, stop: float) -> Array:
    """1 up to `start`, and 0 from `stop`."""
    return np.interp(value, [start, stop], [1.0, 0.0])


def _mix(one: Array | float, other: Array | float, share: Array) -> Array:
    return share * one + (1 - share) * other


class Stream:
    """A running estimator. `AngleModel.stream` makes it.

    familiarity: how much the last 15 s or so resemble the training data, from 0 to 1; NaN before the first
        estimate. Under 0.5, the degrees and the band should not be trusted.
    """

    def __init__(self, fit: Fit, fs: float, unit: str | None, envelope: bool) -> None:
        self._fit, self._fs, self._gain = fit, fs, units.common_scale(unit)
        self._learned = envelope == fit.envelope and fs >= fit.least_fs
        if fit.guide is None:
            check_number(
                "fs", fs, least=fit.least_fs, why="The model's frequency bands need that sampling rate."
            )
        rate, floor = (min(fit.rates), fit.floor) if self._learned else (None, 1e-12)
        self._describe = Describer(fs, rate, fit.notch_hz, envelope, floor=floor, format_1=fit.guide is None)
        self._personal, self._general = (RECIPES[name].view() for name in fit.recipes)
        self._novelty = Novelty(fit.whiten, fit.states, format_1=fit.guide is None)
        self._shape_novelty = Novelty(*blind_to_gain(fit.whiten, fit.states))
        self._guide, self._agreement = Guide(), Agreement(fit.agreement)
        self._done, self.familiarity = 0, np.nan

    def push(self, samples: ArrayLike) -> pd.DataFrame:
        """Take the next samples, any number. Returns `time`, `angle`, `low`, `high` per window completed."""
        return self._push(samples).drop(columns="familiarity")

    def _push(self, samples: ArrayLike) -> pd.DataFrame:
        x = as_samples(np.atleast_1d(samples)) * self._gain
        values = np.vstack([self._block(block) for block in np.array_split(x, x.size // _BLOCK + 1)])
        ends = (self._done + 1 + np.arange(len(values))) * self._describe.window - 1
        self._done += len(values)
        return pd.DataFrame(
            np.column_stack([ends / self._fs, values]),
            columns=["time", "angle", "low", "high", "familiarity"],
        )

    def _block(self, x: Array) -> Array:
        rows, gaps = self._describe(x)
        values, started = np.full((len(rows), 4), np.nan), ~np.isnan(rows[:, 0])
        if started.any():
            values[started] = self._estimate(rows[started])
            self.familiarity = float(values[-1, 3])
        values[gaps] = np.nan
        return values

    def _estimate(self, rows: Array) -> Array:
        fit = self._fit
        novelty = self._novelty(rows) if self._learned else np.full(len(rows), np.inf)
        blend, margin = (self._format_1 if fit.guide is None else self._format_2)(rows, novelty)
        centre, scale, lowest, highest = fit.angle
        angle, familiarity = np.clip(centre + scale * blend, lowest, highest), _falling(novelty, 1.5, 5.5)
        return np.column_stack([angle, angle - scale * margin, angle + scale * margin, familiarity])

    def _committees(self, rows: Array) -> tuple[Array, Array]:
        return self._fit.personal.predict(self._personal(rows)), self._fit.general.predict(
            self._general(rows)
        )

    def _format_1(self, rows: Array, novelty: Array) -> tuple[Array, Array]:
        (personal, general), known = self._committees(rows), _falling(novelty, 1.4, 2.8)
        narrow, wide = self._fit.personal.margin, max(self._fit.general.margin, self._fit.personal.margin)
        return _mix(personal, general, _MOST_TRUST * known), _mix(narrow, wide, known)

    def _format_2(self, rows: Array, novelty: Array) -> tuple[Array, Array]:
        """From the personal committee, to the general one, to the guide, as the signal gets stranger."""
        fit = self._fit
        assert fit.guide is not None
        slope, intercept, wide = fit.guide
        guide, wide = (
            slope * self._guide(rows[:, -1]) + intercept,
            max(wide, fit.general.margin, fit.personal.margin),
        )
        if not self._learned:
            return guide, np.full(guide.size, wide)
        (personal, general), known = self._committees(rows), _falling(novelty, 1.2, 2.4)
        # The general committee has learned one lab's habits too. It shows by parting company with the guide.
        disagreement = fit.agreement - self._agreement(general, guide)
        same_arm = _falling(self._shape_novelty(rows), 1.1, 1.7)  # perhaps at another gain
        carries = np.maximum(same_arm, _falling(novelty, 6, 12)) * _falling(disagreement, 0.08, 0.25)
        if fit.recipes[1] == "rhythm":
            # What the spectrum says did not carry over between the training people. A stranger can look
            # familiar among so many, so the personal committee never gets the larger share.
            stranger = _mix(general, guide, _MOST_GENERAL * _mix(1, carries, known))
            return _mix(personal, stranger, 0.35 * known), np.full(guide.size, wide)
        stranger = _mix(general, guide, _mix(1, _MOST_GENERAL * carries, known))
        return _mix(personal, stranger, _MOST_TRUST * known), _mix(
            fit.personal.margin, wide, _falling(novelty, 0.9, 1.8)
        )
