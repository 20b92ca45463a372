"""The rules that every downloaded data set follows: where it is looked for, and when it may be fetched."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from .._utils.console import in_notebook, on_terminal
from ..errors import EmgError

T = TypeVar("T")
_TIMEOUT_S = (3, 10)  # to connect, and between bytes: a classroom without network must not wait long


def fetch(url: str, target: Path, progress: bool) -> None:
    import pooch

    progress = progress and (in_notebook() or on_terminal())
    pooch.HTTPDownloader(progressbar=progress, timeout=_TIMEOUT_S, chunk_size=1 << 16)(url, str(target), None)


def obtain(
    what: str,
    by_hand: str,
    *,
    given: Callable[[Path], T],
    cached: Callable[[Path], T],
    download: Callable[[Path], None],
) -> T:
    """A data set from `EMGKIT_DATA`, or else from the cache, which is filled first if need be.

    what: its name in messages. by_hand: what a user would save in a folder.
    given, cached: read it from the user's folder, and from the cache; they raise if it is absent or damaged.
    download: fills the cache, with checked files only.
    """
    if folder := os.environ.get("EMGKIT_DATA"):
        try:
            return given(Path(folder).expanduser())
        except EmgError as error:
            raise EmgError(
                f"EMGKIT_DATA names {folder}, but {error}. Put {by_hand} there, or unset the variable."
            ) from None

    import pooch

    cache = Path(os.environ.get("EMGKIT_CACHE") or pooch.os_cache("emgkit"))
    try:
        return cached(cache)
    except (EmgError, OSError):
        pass  # absent or damaged, so fetch it
    fix = f"Or save {by_hand} in a folder and name that folder in EMGKIT_DATA."
    if os.environ.get("EMGKIT_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        raise EmgError(f"{what} are not cached, and EMGKIT_OFFLINE is set. Unset it to fetch them. {fix}")
    try:
        cache.mkdir(parents=True, exist_ok=True)
        download(cache)
    except (EmgError, OSError) as error:  # the errors of requests are OSErrors
        cause = str(error) if isinstance(error, EmgError) else type(error).__name__
        raise EmgError(f"{what} could not be downloaded ({cause}). Try again online. {fix}") from error
    return cached(cache)
