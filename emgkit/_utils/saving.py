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
_MAX_STORED_BYTES = 50_000_000  # far above any stored model, so a larger file is some other JSON
_LOST_DATA_ERRORS = ("ENOSPC", "EIO", "EDQUOT")  # a full disk, a failing one, and a used-up quota
_FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one of these


def refuse_existing(paths: Iterable[Path], fix: str = "pass overwrite=True") -> None:
    for path in paths:
        if os.path.lexists(path):
            raise EmgError(f"{path} already exists. Choose another name, or {fix}.")


def write_file(path: PathLike, data: str | bytes, *, overwrite: bool = False) -> Path:
    """Write beside the target, then put the finished file in its place."""
    path = Path(path).expanduser()
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        _write_to_disk(draft, data.encode(errors="replace") if isinstance(data, str) else data)
        if overwrite:
            draft.replace(path)
        else:
            _move_unless_taken(draft, path)
    except OSError as error:
        raise EmgError(
            f"Cannot write {path}: {error.strerror}. Check the folder and its permissions."
        ) from None
    finally:
        if draft.exists():
            draft.unlink()
    return path


def _write_to_disk(path: Path, data: bytes) -> None:
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        try:
            os.fsync(file.fileno())
        except OSError as error:  # some network and cloud drives refuse it, and write all the same
            if error.errno and errno.errorcode.get(error.errno) in _LOST_DATA_ERRORS:
                raise


def _move_unless_taken(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)  # fails if the name is taken, even by a racing writer
    except OSError:  # taken, or a file system without links
        refuse_existing([path])
        draft.replace(path)


def csv_text(table: pd.DataFrame) -> str:
    """CSV in which no text can be taken for a spreadsheet formula."""
    table = table.rename(columns=_escape_formula)
    for column in table.select_dtypes(exclude="number"):
        table[column] = table[column].map(_escape_formula)
    return table.to_csv(index=False, lineterminator="\r\n")


def _escape_formula(value: Any) -> Any:
    looks_like_formula = isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS)
    return f"'{value}" if looks_like_formula else value


def stored_text(kind: str, version: int, content: dict[str, Any], indent: int | None = None) -> str:
    return json.dumps({"format": f"emgkit-{kind}", "version": version, **content}, indent=indent) + "\n"


def read_stored(path: PathLike, kind: str, version: int) -> dict[str, Any]:
    """The content of a JSON file of this kind, from this format version or an earlier one."""
    path = Path(path).expanduser()
    not_ours = f"{path.name} is not an emgkit {kind} file"
    try:
        if path.stat().st_size > _MAX_STORED_BYTES:
            raise ValueError("it is far too large")
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise EmgError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except (ValueError, RecursionError) as error:
        raise EmgError(f"{not_ours} ({error}). Choose a JSON file that emgkit saved.") from None
    if not isinstance(content, dict) or content.get("format") != f"emgkit-{kind}":
        raise EmgError(
            f'{not_ours}: it lacks "format": "emgkit-{kind}". Choose a file that emgkit saved as such.'
        )
    if content.get("version") not in range(1, version + 1):
        raise EmgError(
            f"{path.name} has format version {content.get('version')!r}, and this emgkit reads up to "
            f"{version}. Upgrade emgkit."
        )
    return content
