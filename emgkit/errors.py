"""The kit's one error, its one warning, and the number check behind most messages."""

from __future__ import annotations

import math
import numbers


class EmgError(ValueError):
    """Input that the kit cannot use. The message names the cause and the mend."""


class EmgWarning(UserWarning):
    """The result stands, but may not mean what it seems to."""


def number(
    name: str,
    value: object,
    *,
    above: float | None = None,
    least: float | None = None,
    below: float | None = None,
    most: float | None = None,
    why: str = "",
) -> float:
    """Return `value` as a finite float within the bounds, or raise an error that gives them."""
    bounds = {"above": above, "at least": least, "below": below, "at most": most}
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        value = float(value)
        if (
            math.isfinite(value)
            and (above is None or value > above)
            and (least is None or value >= least)
            and (below is None or value < below)
            and (most is None or value <= most)
        ):
            return value
    valid = " and ".join(f"{word} {bound:g}" for word, bound in bounds.items() if bound is not None)
    got = f"{value:g}" if isinstance(value, float) else repr(value)
    raise EmgError(f"{name} must be a number {valid}".rstrip() + f"; got {got}. {why}".rstrip())


def whole(name: str, value: object, *, least: int = 1, most: int | None = None, why: str = "") -> int:
    """Like `number`, for counts."""
    checked = number(name, value, least=least, most=most, why=why)
    if not checked.is_integer():
        raise EmgError(f"{name} must be a whole number; got {checked:g}. {why}".rstrip())
    return int(checked)
