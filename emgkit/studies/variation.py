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


def vary(
    study: Callable[..., Any],
    recs: Recording | Iterable[Recording],
    choices: Mapping[str, Iterable[Any]],
    *,
    progress: Progress = True,
    **fixed: Any,
) -> pd.DataFrame:
    """Run a study for every combination of some of its options, to see how far its result depends on them.

    Parameters
    ----------
    study : callable
        A study's function, such as ``ek.studies.time_delay``, or your own that returns a study's result.
    recs : Recording or iterable of Recording
        The recordings.
    choices : dict
        By the name of an option, the values to try.
    progress : bool or callable
        Whether to show a bar, or a function of (done, total) to call instead.
    **fixed
        Further options of the study, the same in every run.

    Returns
    -------
    DataFrame
        The runs' tables joined into one, with a column for each choice. They show a range; the best of them
        was picked on the scored data, and is optimistic.

    Examples
    --------
    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> table = ek.vary(ek.studies.compare_features, rec, {"cutoff_hz": [0.3, 1]}, features="WL")
    >>> table.groupby("cutoff_hz").size().tolist()
    [3, 3]
    """
    combinations = _combinations(choices)
    if not combinations:
        raise EmgError(
            f"choices must give a list of values for each option, as {{'k': [1, 5]}}; got {choices!r}."
        )
    given_twice = set(choices) & set(fixed)
    if given_twice:
        raise EmgError(f"{min(given_twice)} is both varied and fixed. Give it once.")
    if "progress" in inspect.signature(study).parameters:
        fixed["progress"] = False  # one bar for all the runs is enough
    recs = as_recordings(recs)

    jobs = [(study, recs, chosen, fixed) for chosen in combinations]
    tables = run_jobs(_run_once, jobs, progress=progress, label="Choices")
    return pd.concat(tables, ignore_index=True)


def _combinations(choices: object) -> list[dict[str, Any]]:
    """Each way to pick one value for every option; none unless `choices` has a list for each."""
    if not isinstance(choices, Mapping) or not choices:
        return []
    for values in choices.values():
        if not isinstance(values, Iterable) or isinstance(values, str | Mapping):
            return []
    return [dict(zip(choices, picked, strict=True)) for picked in product(*choices.values())]


def _run_once(
    study: Callable[..., Any], recs: list[Recording], chosen: dict[str, Any], fixed: dict[str, Any]
) -> pd.DataFrame:
    table = study(recs, **fixed, **chosen).table
    # Repeated here, since pandas would take a value such as (0, 140) for a whole column.
    columns = {name: [value] * len(table) for name, value in chosen.items()}
    return table.assign(**columns)
