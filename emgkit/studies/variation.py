"""Running a study again for each reading of a choice that its paper left open."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

import pandas as pd

from .._utils.parallel import Progress, run_jobs
from ..errors import EmgError
from ..recording import Recording, as_recordings


def _table(
    study: Callable[..., Any], recs: list[Recording], chosen: dict[str, Any], fixed: dict[str, Any]
) -> pd.DataFrame:
    table = study(recs, **fixed, **chosen).table
    return table.assign(**{name: [value] * len(table) for name, value in chosen.items()})


def vary(
    study: Callable[..., Any],
    recs: Recording | Iterable[Recording],
    choices: Mapping[str, Iterable[Any]],
    *,
    progress: Progress = True,
    **fixed: Any,
) -> pd.DataFrame:
    """Run a study for every combination of some of its options, to see how far its result depends on them.

    study: a study's function, such as `ek.studies.time_delay`, or your own that returns a study's result.
    recs: the recordings.
    choices: by the name of an option, the values to try.
    progress: whether to show a bar, or a function of (done, total) to call instead.
    fixed: further options of the study, the same in every run.

    Returns the runs' tables joined into one, with a column for each choice. They show a range; the best of them
    was picked on the scored data, and is optimistic.

    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> table = ek.vary(ek.studies.compare_features, rec, {"cutoff_hz": [0.3, 1]}, features="WL")
    >>> table.groupby("cutoff_hz").size().tolist()
    [3, 3]
    """
    listed = isinstance(choices, Mapping) and all(
        isinstance(values, Iterable) and not isinstance(values, str | Mapping) for values in choices.values()
    )
    runs = list(product(*choices.values())) if listed and choices else []
    if not runs:
        raise EmgError(
            f"choices must give a list of values for each option, as {{'k': [1, 5]}}; got {choices!r}."
        )
    if twice := set(choices) & set(fixed):
        raise EmgError(f"{min(twice)} is both varied and fixed. Give it once.")
    if "progress" in inspect.signature(study).parameters:
        fixed["progress"] = False
    recs = as_recordings(recs)
    jobs = [(study, recs, dict(zip(choices, values, strict=True)), fixed) for values in runs]
    return pd.concat(run_jobs(_table, jobs, progress=progress, label="Choices"), ignore_index=True)
