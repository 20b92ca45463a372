"""Which of a user's course files the kit has newer editions of, and fetching those while keeping the user's.

A notebook carries a stamp in its metadata, which outlives any editing and running. Figures and other files
have no place for one, so the user's folder keeps a list of the versions that it was given.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from .._utils.saving import write_file
from ..errors import EmgError

GIVEN = ".emgkit-given"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def stamp(notebook: Mapping[str, Any]) -> dict[str, Any]:
    """What belongs in `metadata.emgkit`: the present stamp, or the next edition's if the cells have changed."""
    cells = [(cell["cell_type"], "".join(cell["source"])) for cell in notebook["cells"]]
    sources, last = _digest(json.dumps(cells).encode()), notebook["metadata"].get("emgkit", {})
    return {"edition": last.get("edition", 0) + (last.get("sources") != sources), "sources": sources}


def edition(path: Path) -> int:
    """0 for a notebook from before there were stamps, and for a damaged one, which an update also fixes."""
    try:
        return int(json.loads(path.read_bytes())["metadata"]["emgkit"]["edition"])
    except (OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return 0


def course_files(shipped: Path) -> list[Path]:
    """Relative to `shipped`, and without checkpoints and caches."""
    names = (path.relative_to(shipped) for path in sorted(shipped.rglob("*")) if path.is_file())
    return [name for name in names if not any(part.startswith((".", "__")) for part in name.parts)]


def _version(path: Path) -> str:
    try:
        return _digest(path.read_bytes())
    except OSError:
        return "unreadable"


def _given(folder: Path) -> set[str]:
    try:
        return set((folder / GIVEN).read_text("utf-8", "replace").splitlines())
    except OSError:
        return set()


def note_given(shipped: Path, folder: Path) -> None:
    """Note the unstamped files that are as the kit has them, so that a later edit is not taken for age."""
    before, now = _given(folder), set()
    for name in course_files(shipped):
        if name.suffix != ".ipynb" and _version(folder / name) == (version := _version(shipped / name)):
            now.add(f"{version} {name.as_posix()}")
    if now - before and folder.resolve() != shipped.resolve():
        with contextlib.suppress(EmgError):  # nothing can be edited in a read-only folder either
            write_file(folder / GIVEN, "".join(f"{line}\n" for line in sorted(before | now)), overwrite=True)


def outdated(shipped: Path, folder: Path) -> list[Path]:
    """The files in `folder`, by their relative names, of which `shipped` has a newer edition."""
    names = [name for name in course_files(shipped) if os.path.isfile(folder / name)]
    lead = {n: edition(shipped / n) - edition(folder / n) for n in names if n.suffix == ".ipynb"}
    old = [name for name in lead if lead[name] > 0]
    if min(lead.values(), default=0) < 0:
        return old  # a newer kit filled this folder, so figures that differ are newer too
    given = _given(folder)
    for name in names:
        if name not in lead:
            version = _version(shipped / name)
            if version != _version(folder / name) and f"{version} {name.as_posix()}" not in given:
                old.append(name)
    return old


def fetch(shipped: Path, folder: Path, name: Path) -> Path:
    """Put the kit's file in place of the user's, and return where the user's is now. A link moves as a link."""
    path = folder / name
    if not path.parent.resolve().is_relative_to(folder.resolve()):
        raise EmgError(
            f"{path.parent} is a link to {path.parent.resolve()}, which others may use. "
            "Remove the link to get copies of your own."
        )
    # It stays in its folder, where its links and data files still work.
    names = (path.with_stem(f"{path.stem}-old{f'-{n}' * (n > 1)}") for n in count(1))
    kept = next(each for each in names if not os.path.lexists(each))
    new = (shipped / name).read_bytes()
    try:
        path.rename(kept)
    except OSError as error:
        raise EmgError(
            f"Cannot rename {path}: {error.strerror}. Check the folder's permissions, or name another folder."
        ) from None
    try:
        write_file(path, new)
    except EmgError:
        if not os.path.lexists(path):
            kept.rename(path)
        raise
    return kept
