"""The kit's one error, its one warning, and the checks behind most messages."""

from __future__ import annotations

import inspect
import math
import numbers
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

# How AngleModel's warning opens. Cross-validation knows it by these words.
UNFAMILIAR = "This signal is unlike the recordings that the model was trained on"

# Where `warn` puts its messages during `collect_warnings`. Each thread has its own.
_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected warnings", default=None)


class EmgError(ValueError):
    """Input that the kit cannot use. The message names the cause and the fix.

    Examples
    --------
    >>> import emgkit as ek
    >>> try:
    ...     ek.Recording([1, 2], fs=0)
    ... except ek.EmgError as error:
    ...     print(error)
    fs must be a number above 0; got 0. It is the sampling rate in Hz.
    """


class EmgWarning(UserWarning):
    """The result stands, but may not mean what it seems to.

    Examples
    --------
    >>> import emgkit as ek
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=ek.EmgWarning):
    ...     part = ek.simulate(cycles=1).crop(0, 60)
    >>> part.duration_s
    10.0
    """


def check_number(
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
    bounds = {"above": above, "at least": least, "below": below, "at most": most}
    limits = " and ".join(f"{words} {bound:g}" for words, bound in bounds.items() if bound is not None)
    rule = f"{name} must be a number {limits}".rstrip()
    got = f"{value:g}" if isinstance(value, float) else repr(value)
    raise EmgError(f"{rule}; got {got}. {why}".rstrip())


def check_sampling_rate(value: object, name: str = "fs") -> float:
    return check_number(name, value, above=0, why="It is the sampling rate in Hz.")


def check_integer(name: str, value: object, *, least: int = 1, most: int | None = None, why: str = "") -> int:
    """Like `check_number`, for counts."""
    checked = check_number(name, value, least=least, most=most, why=why)
    if not checked.is_integer():
        raise EmgError(f"{name} must be a whole number; got {checked:g}. {why}".rstrip())
    return int(checked)


def check_angle_range(value: Any, *, allow_equal: bool = False, **bounds: Any) -> tuple[float, float]:
    """Return `value` as (low, high) in degrees. The `bounds` are those of `check_number`."""
    try:
        low, high = value
    except (TypeError, ValueError):
        raise EmgError(f"range_deg must be two angles, such as (0, 140); got {value!r}.") from None
    low = check_number("range_deg's start", low, **bounds)
    high = check_number("range_deg's end", high, **bounds)
    if high < low or (high == low and not allow_equal):
        raise EmgError(f"range_deg must run from low to high, such as (0, 140); got ({low:g}, {high:g}).")
    return low, high


def check_choice(name: str, value: Any, options: Collection[Any]) -> None:
    if not any(value == option for option in options):
        raise EmgError(f"Unknown {name} {value!r}. Choose one of {', '.join(map(repr, options))}.")


def warn(message: str) -> None:
    """Give an EmgWarning that points at the user's line, however deep in the kit it arose."""
    collected = _COLLECTED.get()
    if collected is not None:
        if message not in collected:
            collected.append(message)
        return

    frame = inspect.currentframe()
    depth = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("emgkit."):
        frame = frame.f_back
        depth += 1
    warnings.warn(message, EmgWarning, stacklevel=depth)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Show none of the kit's warnings from this thread. The list gets the text of each, once.

    Python's `warnings.catch_warnings` would not do. It swaps state that all threads share, so when two of them
    overlap, every later warning can be lost.
    """
    messages: list[str] = []
    token = _COLLECTED.set(messages)
    try:
        yield messages
    finally:
        _COLLECTED.reset(token)
