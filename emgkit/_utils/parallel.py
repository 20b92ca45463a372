"""Long runs: through joblib, with a progress bar. `joblib.parallel_config` says where they run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from joblib import Parallel, delayed
from tqdm.auto import tqdm

from .console import in_notebook, on_terminal

Progress = bool | Callable[[int, int], None]  # a bar, none, or a function of (done, total)
T = TypeVar("T")


@contextmanager
def reporter(progress: Progress, total: int, label: str) -> Iterator[Callable[[int, int], object]]:
    if callable(progress):
        yield progress
        return
    options = {"display": False} if in_notebook() else {}
    progress = progress and (in_notebook() or on_terminal())
    with tqdm(total=total, desc=label, leave=False, disable=not progress or total < 2, **options) as bar:
        if in_notebook() and not bar.disable:
            from IPython.display import display

            display(bar.container, exclude=["text/plain"])  # or a saved notebook shows a bar stuck at 0%
        yield lambda done, _: bar.update(done - bar.n)


def run_jobs(
    job: Callable[..., T], arguments: Sequence[tuple[Any, ...]], *, progress: Progress, label: str
) -> list[T]:
    """`job(*each)` for each of `arguments`, in order."""
    results: list[T] = []
    with reporter(progress, len(arguments), label) as report:
        report(0, len(arguments))
        for result in Parallel(return_as="generator")(delayed(job)(*each) for each in arguments):
            results.append(result)
            report(len(results), len(arguments))
    return results
