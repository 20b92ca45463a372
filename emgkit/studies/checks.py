"""A warning that several studies give."""

from __future__ import annotations

from itertools import product

from .._utils.lists import without_repeats
from ..analysis.checks import envelope_warning
from ..errors import warn
from ..features import FeatureInfo
from ..recording import Recording


def warn_of_unsuited_features(recs: list[Recording], features: list[FeatureInfo]) -> None:
    """Warn once of each feature that means nothing on an envelope, if any recording is one."""
    warnings = [envelope_warning(rec, feature) for rec, feature in product(recs, features)]
    for warning in without_repeats(warnings):
        if warning is not None:
            warn(warning)
