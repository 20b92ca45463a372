"""The verdict on an exercise."""

from __future__ import annotations

import warnings
from typing import Any

from .._utils.console import print_safely
from .exercises import EXERCISES


def _verdict(exercise: str, answer: Any) -> str:
    if not isinstance(exercise, str) or exercise not in EXERCISES:
        return f"There is no exercise {exercise!r}. Keep the name that the notebook gave, or update emgkit."
    if answer is ...:
        return "Not answered yet: replace the three dots, and run the cell again."
    try:
        with warnings.catch_warnings(action="ignore"):
            hint = EXERCISES[exercise](answer)
    except NotImplementedError:
        return "Not answered yet: write the function's body, and run the cell again."
    except (Exception, SystemExit):  # the judges name the likely slips; no other may end in a traceback
        hint = "This is not the kind of answer that the exercise asks for. Read its task again."
    return "Right." if hint is None else f"Wrong. Hint: {hint}"


def check(exercise: str, answer: Any) -> None:
    """Tell whether an exercise's answer is right, with a hint for the mistake if it is not. It never raises.

    exercise: its name, as the notebook gives it.
    answer: yours; `...` stands for none yet.

    Returns nothing: the verdict is printed.

    >>> import emgkit as ek
    >>> ek.course.check("more-units", 2)
    Right.
    """
    print_safely(_verdict(exercise, answer))
