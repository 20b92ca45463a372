"""The two common kinds of exercise. A judge takes an answer, and gives a hint, or None if it is right."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from typing import Any

import numpy as np

Judge = Callable[[Any], str | None]
Function = Callable[..., Any]
_ROUNDING = 0.00501  # an answer may be rounded to two decimals


class Slip(Exception):
    """A learner's function could not give a result. The message is the hint."""


def as_number(answer: Any) -> float | None:
    """A number from however it was written: bare, alone in a list or an array, or as text with a unit."""
    if isinstance(answer, str):
        found = re.fullmatch(r"\s*([-+]?\d*[.,]?\d+)\D*", answer.replace("−", "-"))
        return float(found[1].replace(",", ".")) if found else None
    try:
        return None if answer is None else float(np.asarray(answer, float).item())
    except (TypeError, ValueError):
        return None


def number(
    right: Callable[[], float], hint: str, slips: Mapping[str, Callable[[float], float]], within: float = 0.01
) -> Judge:
    """The answer is a number. `slips` gives, by its hint, what each known mistake makes of the right one."""

    def judge(answer: Any) -> str | None:
        if (value := as_number(answer)) is None:
            return f"The answer must be one number. {hint}"
        truth = right()
        known = {None: truth} | {text: slip(truth) for text, slip in slips.items()}
        return next((text for text, each in known.items() if np.isclose(value, each, rtol=within)), hint)

    return judge


def call(function: Any, arguments: Sequence[Any]) -> Any:
    """A learner's function on copies of the arguments, which it may then change freely."""
    if not callable(function):
        raise Slip("Give the function itself, by its name and with no brackets after it.")
    try:
        result = function(*deepcopy(arguments))
    except NotImplementedError:
        raise
    except (Exception, SystemExit) as error:
        raise Slip(
            f"Your function stopped with an error ({type(error).__name__}: {error}). "
            f"Call it yourself with {shown(*arguments)} to see where."
        ) from None
    if result is None:
        raise Slip("Your function gives no result. Does its last line start with `return`, and not `print`?")
    return result


def shown(*values: Any) -> str:
    """Arguments or a result, as a learner could type them."""
    lists = [np.round(np.asarray(value), 3).tolist() for value in values]
    texts = [f"np.array({each})" if isinstance(each, list) else str(each) for each in lists]
    return ", ".join(text if len(text) < 120 else f"{text[:110]} ..." for text in texts)


def _values(result: Any) -> Any:
    try:
        return np.squeeze(np.asarray(list(result) if inspect.isgenerator(result) else result, float))
    except (TypeError, ValueError) as error:
        if "inhomogeneous" in str(error):
            raise Slip(
                "The rows of your result have different lengths. Look at the first and the last."
            ) from None
        raise Slip("Your function must return numbers, in the form that its docstring describes.") from None


def _alike(got: Iterable[Any], model: Function, cases: Sequence[Sequence[Any]]) -> list[bool]:
    wanted = [_values(model(*deepcopy(case))) for case in cases]
    return [
        a.shape == b.shape and bool(np.allclose(a, b, rtol=1e-4, atol=_ROUNDING, equal_nan=True))
        for a, b in zip(got, wanted, strict=True)
    ]


def function(
    right: Function,
    cases: Sequence[Sequence[Any]],
    slips: Mapping[str, Function],
    also: Sequence[Function] = (),
) -> Judge:
    """The answer is a function, and must agree in every case with `right`, or in every case with one of `also`.

    `slips` gives, by its hint, a function that makes each known mistake. Lists go in as NumPy arrays.
    """
    cases = [[np.array(each) if isinstance(each, list) else each for each in case] for case in cases]

    def judge(answer: Any) -> str | None:
        try:
            got = [_values(call(answer, case)) for case in cases]
        except Slip as slip:
            return str(slip)
        if any(all(_alike(got, model, cases)) for model in (right, *also)):
            return None
        for hint, model in slips.items():
            if all(_alike(got, model, cases)):
                return hint
        at = _alike(got, right, cases).index(False)
        wanted = _values(right(*deepcopy(cases[at])))
        return (
            f"For {shown(*cases[at])}, your function gives {shown(got[at])}; it should give {shown(wanted)}."
        )

    return judge
