"""Is the measured angle in degrees? Nothing labels it, so only its values can tell."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._utils.arrays import Array, without_gaps
from ..errors import warn
from ..recording import Recording

# How the warning opens. A run of many folds gives it once, and knows its repeats by these words.
NOT_DEGREES = "The measured angle does not seem to be in degrees"

_MAX_SAMPLES = 2000  # enough for percentiles, and quick enough for a slider
_PERCENTILES = (1, 99)  # they stand for the extremes, without a sensor's rare glitches
_FULL_TURN_DEG = 360  # a goniometer's zero may lie anywhere, but no reading is further from it than this
_MAX_SPAN_DEG = 270  # an elbow bends by about 150 degrees, and a swinging upper arm has made that 235
_MAX_VOLTS = 10  # the widest common range of an analogue input. An angle in radians stays below it too
_MIN_BENT_DEG = 30  # an estimate that gets this far is plainly on another scale than radians or volts


def _usual_range(angle: Array) -> tuple[float, float]:
    """The lowest and the highest value, glitches aside; NaN if none is known."""
    some_samples = without_gaps(angle[:: angle.size // _MAX_SAMPLES + 1])
    if not some_samples.size:
        return np.nan, np.nan
    low, high = np.percentile(some_samples, _PERCENTILES).tolist()
    return low, high


def _suspected_unit(angle: Array) -> str | None:
    """What these values seem to be in; None if they may well be degrees."""
    low, high = _usual_range(angle)
    largest = max(abs(low), abs(high))
    if largest > _FULL_TURN_DEG or high - low > _MAX_SPAN_DEG:
        return "a sensor's counts"
    if largest <= _MAX_VOLTS and high > low:
        return "radians or volts"
    return None


def _warning(angle: Array, where: str, variable: str) -> str:
    """What is wrong with an angle that has a `_suspected_unit`, and the formulas that convert it."""
    low, high = _usual_range(angle)
    return (
        f"{NOT_DEGREES}: {where} it runs from {low:.4g} to {high:.4g}, like {_suspected_unit(angle)}. "
        f"No error in degrees can then be trusted. Convert radians with np.degrees({variable}). "
        "For counts or volts, note the readings with the arm straight and at 90 degrees, and use "
        f"90 * ({variable} - straight) / (at_90 - straight)."
    )


def warn_unless_degrees(recs: Iterable[Recording]) -> None:
    """Give one warning for all the recordings whose angle seems to be in another unit."""
    suspects = [(rec.name, rec.angle) for rec in recs if rec.angle is not None and _suspected_unit(rec.angle)]
    if not suspects:
        return

    name, angle = suspects[0]
    where = f"in {name or 'an unnamed recording'}"
    warning = f"{_warning(angle, where, 'rec.angle')} Pass the result to rec.replace(angle=...)."
    if len(suspects) > 1:
        warning += f" {len(suspects)} of the recordings need this."
    warn(warning)


def warn_of_two_units(measured: Array, estimate: Array) -> None:
    """Warn if only the estimate seems to be in degrees. Two sequences in one other unit can be compared."""
    if not _suspected_unit(measured) or _suspected_unit(estimate):
        return
    if max(map(abs, _usual_range(estimate))) >= _MIN_BENT_DEG:
        warn(_warning(measured, "unlike the estimate,", "measured"))
