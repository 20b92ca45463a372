"""From three estimates to one angle, with its error band.

As the signal gets less familiar, the personal committee gives way to the general one, and that to the guide.
The band widens as they do. Stored models depend on every constant here. They were found by trial.
"""

from __future__ import annotations

import numpy as np

from ..._utils.arrays import Array
from .descriptors import EFFORT
from .effort import guide_smoother
from .familiarity import Agreement, Novelty, blind_to_gain
from .fit import Fit
from .views import new_view

# Each ramp gives a weight that is 1 up to its first value, and falls in a straight line to 0 at its second.
# These are ramps of the novelty, which is about 0.6 for the training people:
_NARROW_BAND_RAMP = (0.9, 1.8)
_SAME_ARM_RAMP = (1.2, 2.4)
_SAME_ARM_RAMP_IN_FORMAT_1 = (1.4, 2.8)
_FAMILIARITY_RAMP = (1.5, 5.5)
_SAME_LAB_RAMP = (6, 12)
_SAME_SHAPE_RAMP = (1.1, 1.7)  # of the novelty that is blind to gain
_AGREEMENT_RAMP = (0.08, 0.25)  # of how far the agreement has fallen below that in training

_MAX_PERSONAL_SHARE = 0.85  # the general committee helps a little even on a familiar arm
_MAX_GENERAL_SHARE = 0.85  # beside the guide, on a stranger

# The rhythm view is chosen where what the spectrum says did not carry over between the training people. A
# stranger can look familiar among so many, so the personal committee then never gets the larger share.
_MAX_PERSONAL_SHARE_WITH_RHYTHM = 0.35


class Mixer:
    """Rows of descriptors in; rows of the angle, the band's lower and upper edge, and the familiarity out.

    Without `use_committees`, the signal counts as wholly unfamiliar, and the angle is the guide's.
    """

    def __init__(self, fit: Fit, use_committees: bool) -> None:
        self._fit = fit
        self._use_committees = use_committees
        self._personal_view, self._general_view = map(new_view, fit.recipes)
        self._novelty = Novelty(fit.whiten, fit.states, format_1=fit.format_1)
        self._shape_novelty = Novelty(*blind_to_gain(fit.whiten, fit.states))
        self._smooth_effort = guide_smoother()
        self._agreement = Agreement(fit.agreement)

    def __call__(self, rows: Array) -> Array:
        novelty = self._novelty(rows) if self._use_committees else np.full(len(rows), np.inf)
        if self._fit.format_1:
            standardised, margin = self._mix_in_format_1(rows, novelty)
        else:
            standardised, margin = self._mix(rows, novelty)

        mean_deg, sd_deg, lowest_deg, highest_deg = self._fit.angle
        angle = np.clip(mean_deg + sd_deg * standardised, lowest_deg, highest_deg)
        margin_deg = sd_deg * margin
        familiarity = _ramp(novelty, _FAMILIARITY_RAMP)
        return np.column_stack([angle, angle - margin_deg, angle + margin_deg, familiarity])

    def _mix(self, rows: Array, novelty: Array) -> tuple[Array, Array]:
        """The standardised angle, and its margin."""
        fit = self._fit
        assert fit.guide is not None
        slope, intercept, guide_margin = fit.guide
        guide = slope * self._smooth_effort(rows[:, EFFORT]) + intercept
        widest_margin = np.full(len(rows), max(guide_margin, fit.general.margin, fit.personal.margin))
        if not self._use_committees:
            return guide, widest_margin

        personal, general = self._ask_committees(rows)
        same_arm = _ramp(novelty, _SAME_ARM_RAMP)
        general_trust = self._trust_in_general(rows, novelty, general, guide)

        _, general_view = fit.recipes
        if general_view == "rhythm":
            personal_share = _MAX_PERSONAL_SHARE_WITH_RHYTHM * same_arm
            general_share = _MAX_GENERAL_SHARE * _weighted(same_arm, 1, general_trust)
            margin = widest_margin
        else:
            personal_share = _MAX_PERSONAL_SHARE * same_arm
            general_share = _weighted(same_arm, 1, _MAX_GENERAL_SHARE * general_trust)
            margin = _weighted(_ramp(novelty, _NARROW_BAND_RAMP), fit.personal.margin, widest_margin)

        for_a_stranger = _weighted(general_share, general, guide)
        return _weighted(personal_share, personal, for_a_stranger), margin

    def _trust_in_general(self, rows: Array, novelty: Array, general: Array, guide: Array) -> Array:
        """From 0 to 1. The general committee has learned one lab's habits, so it is not trusted everywhere."""
        shape_novelty = self._shape_novelty(rows)
        same_shape = _ramp(shape_novelty, _SAME_SHAPE_RAMP)  # a known arm, perhaps at another gain
        same_lab = _ramp(novelty, _SAME_LAB_RAMP)

        # Where those habits mislead it, it stops agreeing with the guide.
        lost_agreement = self._fit.agreement - self._agreement(general, guide)
        return np.maximum(same_shape, same_lab) * _ramp(lost_agreement, _AGREEMENT_RAMP)

    def _mix_in_format_1(self, rows: Array, novelty: Array) -> tuple[Array, Array]:
        personal, general = self._ask_committees(rows)
        same_arm = _ramp(novelty, _SAME_ARM_RAMP_IN_FORMAT_1)
        standardised = _weighted(_MAX_PERSONAL_SHARE * same_arm, personal, general)

        widest_margin = max(self._fit.general.margin, self._fit.personal.margin)
        return standardised, _weighted(same_arm, self._fit.personal.margin, widest_margin)

    def _ask_committees(self, rows: Array) -> tuple[Array, Array]:
        personal = self._fit.personal.predict(self._personal_view(rows))
        general = self._fit.general.predict(self._general_view(rows))
        return personal, general


def _ramp(values: Array, ramp: tuple[float, float]) -> Array:
    return np.interp(values, ramp, [1.0, 0.0])


def _weighted(share: Array, first: Array | float, second: Array | float) -> Array:
    """That share of the first, and the rest of the second."""
    return share * first + (1 - share) * second
