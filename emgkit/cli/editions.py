"""Which of a user's course files the kit has newer editions of, and fetching those while keeping the user's.

A notebook carries a stamp in its metadata, which outlives any editing and running. Figures and other files
have no place for one, so the user's folder keeps a list of the versions that it was given.

Here `shipped` is the kit's folder of notebooks, `folder` is the user's, and a `name` is relative to either.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._utils.saving import write_file
from ..errors import EmgError

_GIVEN_VERSIONS_FILE = ".emgkit-given"
_DIGEST_LENGTH = 16  # hexadecimal digits. Users' folders hold such digests, so it cannot change


def course_files(shipped: Path) -> list[Path]:
    """The names of the kit's files, without checkpoints and caches."""
    names = []
    for path in sorted(shipped.rglob("*")):
        name = path.relative_to(shipped)
        is_hidden = any(part.startswith((".", "__")) for part in name.parts)
        if path.is_file() and not is_hidden:
            names.append(name)
    return names


def outdated_files(shipped: Path, folder: Path) -> list[Path]:
    """The names of the user's files of which the kit has a newer edition: notebooks first, then the others."""
    names = [name for name in course_files(shipped) if os.path.isfile(folder / name)]
    notebooks = [name for name in names if name.suffix == ".ipynb"]
    other_files = [name for name in names if name.suffix != ".ipynb"]

    editions_behind = {name: edition(shipped / name) - edition(folder / name) for name in notebooks}
    outdated = [name for name in notebooks if editions_behind[name] > 0]
    if any(count < 0 for count in editions_behind.values()):
        return outdated  # a newer kit filled this folder, so figures that differ are newer too

    given = _given_versions(folder)
    for name in other_files:
        version = _version(shipped, name)
        if version != _version(folder, name) and version not in given:
            outdated.append(name)
    return outdated


def update_file(shipped: Path, folder: Path, name: Path) -> Path:
    """Put the kit's file in place of the user's, and return where the user's is now. A link moves as a link."""
    path = folder / name
    if not path.parent.resolve().is_relative_to(folder.resolve()):
        raise EmgError(
            f"{path.parent} is a link to {path.parent.resolve()}, which others may use. "
            "Remove the link to get copies of your own."
        )
    kept = _path_for_old_copy(path)
    content = (shipped / name).read_bytes()

    try:
        path.rename(kept)
    except OSError as error:
        raise EmgError(
            f"Cannot rename {path}: {error.strerror}. Check the folder's permissions, or name another folder."
        ) from None
    try:
        write_file(path, content)
    except EmgError:
        if not os.path.lexists(path):
            kept.rename(path)
        raise
    return kept


def _path_for_old_copy(path: Path) -> Path:
    """NAME-old, NAME-old-2, and so on. It stays in its folder, where its links and data files still work."""
    candidate = path.with_stem(f"{path.stem}-old")
    number = 1
    while os.path.lexists(candidate):
        number += 1
        candidate = path.with_stem(f"{path.stem}-old-{number}")
    return candidate


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:_DIGEST_LENGTH]


# The stamps of notebooks


def stamp(notebook: Mapping[str, Any]) -> dict[str, Any]:
    """What belongs in `metadata.emgkit`: the present stamp, or the next edition's if the cells have changed."""
    cells = [(cell["cell_type"], "".join(cell["source"])) for cell in notebook["cells"]]
    digest = _digest(json.dumps(cells).encode())
    present = notebook["metadata"].get("emgkit", {})
    number = present.get("edition", 0)
    if present.get("sources") != digest:
        number += 1
    return {"edition": number, "sources": digest}


def edition(path: Path) -> int:
    """0 for a notebook from before there were stamps, and for a damaged one, which an update also fixes."""
    try:
        notebook = json.loads(path.read_bytes())
        return int(notebook["metadata"]["emgkit"]["edition"])
    except (OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return 0


# The versions of other files


def record_given_versions(shipped: Path, folder: Path) -> None:
    """List the files that are as the kit has them, so that a later edit is not taken for an old version."""
    recorded = _given_versions(folder)
    given = set(recorded)
    for name in course_files(shipped):
        if name.suffix != ".ipynb":
            version = _version(shipped, name)
            if version == _version(folder, name):
                given.add(version)

    if given != recorded and folder.resolve() != shipped.resolve():
        text = "".join(f"{version}\n" for version in sorted(given))
        with contextlib.suppress(EmgError):  # nothing can be edited in a read-only folder either
            write_file(folder / _GIVEN_VERSIONS_FILE, text, overwrite=True)


def _given_versions(folder: Path) -> set[str]:
    try:
        text = (folder / _GIVEN_VERSIONS_FILE).read_text("utf-8", errors="replace")
    except OSError:
        return set()
    return set(text.splitlines())


def _version(folder: Path, name: Path) -> str:
    """A line of the list: the digest of the file's content, and its name."""
    try:
        digest = _digest((folder / name).read_bytes())
    except OSError:
        digest = "unreadable"
    return f"{digest} {name.as_posix()}"
