"""Opens any file: tells its format from its content, and picks the sheet or block."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..errors import EmgError, whole
from . import binary, matlab, workbook
from .devices import read_text_file
from .names import kind_of
from .source import Kind, PartError, Source, check_size, listing

_UNPACK = "Unpack it, and read the recording inside."
_EXPORT = "Export the recording as CSV from the program that wrote it."
_REFUSED = {
    (b"PK\x03\x04", b"PK\x05\x06"): f"It is a zip or npz archive. {_UNPACK}",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!"): f"It is compressed. {_UNPACK}",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): f"It is a pickle, which can run code. {_EXPORT}",
    (b"%PDF", b"{\\rtf"): f"It is a document (PDF or RTF), not a recording. {_EXPORT}",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): f"It is a picture, not a recording. {_EXPORT}",
    (b"\x89HDF",): f"It is an HDF5 file that MATLAB did not write. {_EXPORT}",
    (b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"): f"It is a web page or XML, not a table. {_EXPORT}",
    (b'{"', b"{\n", b"{\r", b"[{", b"[\n", b"[\r"): f"It is JSON, not a table. {_EXPORT}",
    (b"version https://git-lfs",): "It is a Git LFS pointer. Fetch the file itself with git lfs pull.",
}


def load(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    block: int | None = None,
    part: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    want: Kind = "emg",
) -> Source:
    """Parse a file. `part` is one of a Source's `parts`; `want` is what a workbook's sheet should hold."""
    file = as_path(path)
    if decimal not in (None, ".", ","):
        raise EmgError(f"decimal must be '.' or ','; got {decimal!r}.")
    block = None if block is None else whole("block", block, why="Blocks are numbered from 1.")
    with explained(file):
        check_file(file)
        with np.errstate(all="ignore"):
            sources = [source for source in _parse(file, decimal, encoding) if source.channels]
        if not sources:
            raise EmgError(f"It holds no signal, only text, times or single numbers. {_EXPORT}")
        source = _choose(sources, sheet, block, part, want)
    source.name = file.name
    source.parts = [other.part for other in sources] if len(sources) > 1 else []
    _make_names_unique(source)
    return source


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or not str(path) or "\0" in str(path):
        raise EmgError(
            f"path must name a file, such as 'trial.csv'; got {type(path).__name__} {str(path)[:40]!r}. "
            "For an array, use ek.Recording(emg, fs)."
        )
    return Path(os.path.expanduser(os.fsdecode(path)))


def check_file(path: Path) -> None:
    size = path.stat().st_size
    if not path.is_file():
        raise EmgError("It is a folder or a device, not a file. Name one file.")
    if not size:
        raise EmgError("The file is empty. Copy or export it again.")
    check_size(n_bytes=size)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Start each message with the file's name, and turn any other failure into an EmgError."""
    name = path.name or str(path)
    try:
        yield
    except EmgError as error:
        error.args = (f"{name}: {error}",)
        raise
    except FileNotFoundError:
        raise EmgError(f"{path} was not found. Check the name, and the folder you are working in.") from None
    except OSError as error:
        raise EmgError(
            f"{name}: It cannot be opened ({error.strerror}). Close it elsewhere, or copy it."
        ) from None
    except MemoryError:
        raise EmgError(
            f"{name}: It is too large for this computer's memory. Export fewer channels."
        ) from None
    except Exception as error:
        # The message is left out, because it may quote personal fields of a header.
        cause = f"It is damaged, or laid out in an unknown way ({type(error).__name__})."
        raise EmgError(f"{name}: {cause} {_EXPORT}") from None


def _parse(path: Path, decimal: str | None, encoding: str | None) -> list[Source]:
    with path.open("rb") as file:
        head = file.read(512)
    if workbook.is_workbook(path):
        return workbook.read_workbook(path, decimal)
    if matlab.is_matlab(head, path):
        return matlab.read_matlab(path, head)
    if reader := binary.reader_for(head, path):
        return [reader(path)]
    for starts, cause in _REFUSED.items():
        if head.startswith(starts):
            raise EmgError(cause)
    return read_text_file(path, decimal, encoding)


def _choose(sources: list[Source], sheet: object, block: int | None, part: str | None, want: Kind) -> Source:
    parts = [source.part for source in sources]
    have = f"It has {listing(parts)}." if any(parts) else "It has no sheets or blocks."
    fits = [
        source
        for source in sources
        if part in (None, source.part)
        and block in (None, source.block or 1)
        and (sheet is None or str(sheet).strip().casefold() == (source.sheet or "").strip().casefold())
    ]
    if not fits:
        asked = {"sheet": sheet, "block": block, "part": part}
        given = ", ".join(f"{key}={value!r}" for key, value in asked.items() if value is not None)
        raise PartError(f"{given} names no part with a recording in it. {have}", filter(None, parts))
    if len({source.sheet for source in fits}) > 1:
        # Beside a recording, a workbook often has short sheets of notes or results.
        longest = max(map(_length, fits))
        long = [source for source in fits if _length(source) >= min(20, longest / 3)]
        named = [source for source in fits if want in map(kind_of, source.channels)]
        if want == "angle" and named:
            fits = named
        else:
            fits = [source for source in long if {want, None} & set(map(kind_of, source.channels))] or fits
        fits[0].notes.append(f"The sheet {fits[0].sheet!r} was read, as the only one with such a recording.")
    if len(fits) > 1:
        one = fits[-1]
        example = f"sheet={one.sheet!r}" if one.sheet != fits[0].sheet else f"block={one.block}"
        raise PartError(f"It holds several recordings. {have} Choose one, as in {example}.", parts)
    return fits[0]


def _length(source: Source) -> int:
    return max(channel.values.size for channel in source.channels)


def _make_names_unique(source: Source) -> None:
    taken: set[str] = set()
    for at, channel in enumerate(source.channels):
        stem = (
            "".join(char if char.isprintable() else " " for char in channel.name).strip() or f"channel {at}"
        )
        channel.name, copy = stem, 1
        while channel.name in taken:
            copy += 1
            channel.name = f"{stem} #{copy}"
        taken.add(channel.name)
