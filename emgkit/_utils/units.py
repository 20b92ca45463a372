"""Voltage units, however they are spelled."""

from __future__ import annotations

from collections.abc import Iterable

from ..errors import EmgError

# The micro sign and the Greek mu look alike, but are two characters.
_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0, "µv": 1.0, "μv": 1.0, "nv": 1e-3}


def microvolts(unit: str | None) -> float | None:
    """How many microvolts one `unit` is; None if it is no voltage."""
    return _MICROVOLTS.get((unit or "").strip().lower())


def common_scale(unit: str | None) -> float:
    """The factor that makes recordings in different voltage units comparable. Other units stay as they are."""
    return microvolts(unit) or 1.0


def unit_family(unit: str | None) -> str:
    """Units of one family can be compared after `common_scale`."""
    return "volts" if microvolts(unit) else unit or "an unknown unit"


def require_comparable(units: Iterable[str | None], purpose: str) -> None:
    families = sorted({unit_family(unit) for unit in units})
    if len(families) > 1:
        raise EmgError(
            f"{purpose} compares amplitudes, and these recordings are in {' and '.join(families)}. "
            "Give each its unit, with unit= or rec.replace(unit=...)."
        )


def common_unit(unit: str | None) -> str | None:
    """The unit after `common_scale`."""
    return unit if common_scale(unit) == 1 else "uV"
