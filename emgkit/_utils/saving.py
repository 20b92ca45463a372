"""Writing files: whole or not at all, never over another unasked, and with users' text kept as text."""

from __future__ import annotations

import errno
import json
import os
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import EmgError

PathLike = str | os.PathLike[str]
MAX_UPLOAD_BYTES = 200_000_000  # what a 2 GB Binder machine can still parse
_MAX_STORED_BYTES = 50_000_000


def refuse_existing(paths: Iterable[Path], fix: str = "pass overwrite=True") -> None:
    for path in paths:
        if os.path.lexists(path):
            raise EmgError(f"{path} already exists. Choose another name, or {fix}.")


def write_file(path: PathLike, data: str | bytes, *, overwrite: bool = False) -> Path:
    """Write beside the target, then put the finished file in its place."""
    path = Path(path).expanduser()
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        with draft.open("xb") as file:
            file.write(data.encode(errors="replace") if isinstance(data, str) else data)
            file.flush()
            try:
                os.fsync(file.fileno())
            except OSError as error:  # some network and cloud drives refuse it, and write all the same
                if error.errno in (errno.ENOSPC, errno.EIO, getattr(errno, "EDQUOT", None)) and error.errno:
                    raise
        if overwrite:
            draft.replace(path)
        else:
            try:
                os.link(draft, path)  # fails if the name is taken, even by a racing writer
            except OSError:  # taken, or a file system without links
                refuse_existing([path])
                draft.replace(path)
    except OSError as error:
        raise EmgError(
            f"Cannot write {path}: {error.strerror}. Check the folder and its permissions."
        ) from None
    finally:
        if draft.exists():
            draft.unlink()
    return path


def csv_text(table: pd.DataFrame) -> str:
    """CSV in which no text can be taken for a spreadsheet formula."""

    def inert(value: Any) -> Any:
        risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if risky else value

    table = table.rename(columns=inert)
    for column in table.select_dtypes(exclude="number"):
        table[column] = table[column].map(inert)
    return table.to_csv(index=False, lineterminator="\r\n")


def stored_text(kind: str, version: int, content: dict[str, Any], indent: int | None = None) -> str:
    return json.dumps({"format": f"emgkit-{kind}", "version": version, **content}, indent=indent) + "\n"


def read_stored(path: PathLike, kind: str, version: int) -> dict[str, Any]:
    """The content of a JSON file of this kind, from this format version or an earlier one."""
    path = Path(path).expanduser()
    wrong = f"{path.name} is not an emgkit {kind} file"
    try:
        if path.stat().st_size > _MAX_STORED_BYTES:
            raise ValueError("it is far too large")
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise EmgError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except (ValueError, RecursionError) as error:
        raise EmgError(f"{wrong} ({error}). Choose a JSON file that emgkit saved.") from None
    if not isinstance(content, dict) or content.get("format") != f"emgkit-{kind}":
        raise EmgError(
            f'{wrong}: it lacks "format": "emgkit-{kind}". Choose a file that emgkit saved as such.'
        )
    if content.get("version") not in range(1, version + 1):
        raise EmgError(
            f"{path.name} has format version {content.get('version')!r}, and this emgkit reads up to "
            f"{version}. Upgrade emgkit."
        )
    return content
