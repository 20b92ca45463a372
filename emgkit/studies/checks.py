"""The checks that several studies make."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product

from .._utils.lists import as_names, without_repeats
from ..analysis.checks import envelope_warning
from ..errors import EmgError, warn
from ..features import FeatureInfo
from ..recording import Recording


def check_names(option: str, value: str | Iterable[str]) -> list[str]:
    """One name or several, as a list."""
    if not isinstance(value, Iterable):
        raise EmgError(
            f"{option} must be a name or a list of names; got {value!r}. Leave it out for the default."
        )
    return as_names(value)


def warn_of_unsuited_features(recs: list[Recording], features: list[FeatureInfo]) -> None:
    """Warn once of each feature that means nothing on an envelope, if any recording is one."""
    warnings = [envelope_warning(rec, feature) for rec, feature in product(recs, features)]
    for warning in without_repeats(warnings):
        if warning is not None:
            warn(warning)
