"""The line of stages up to a Source: which format is it, that format's reader, and which part."""

import os
import re
from pathlib import Path

import numpy as np

from ..errors import EmgError, check_integer
from .binary import acq, arrays, c3d, edf, matlab, wav, wfdb
from .binary.workbook import is_workbook, sheet_texts
from .choose import choose_part
from .devices import sources_in
from .file_part import Channel, FilePart, Kind, NoTableError
from .opening import EXPORT, as_path, check_file, explained, head_of
from .text import tables_in, tables_in_file

_UNPACK = "Unpack it, and read the recording inside."
_REFUSED = {
    (b"PK\x03\x04", b"PK\x05\x06"): f"It is a zip archive. {_UNPACK}",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!"): f"It is compressed. {_UNPACK}",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): f"It is a pickle, which can run code. {EXPORT}",
    (b"%PDF", b"{\\rtf"): f"It is a document (PDF or RTF), not a recording. {EXPORT}",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): f"It is a picture, not a recording. {EXPORT}",
    (b"\x89HDF",): f"It is an HDF5 file that MATLAB did not write. {EXPORT}",
    (b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"): f"It is a web page or XML, not a table. {EXPORT}",
    (b'{"', b"{\n", b"{\r", b"[{", b"[\n", b"[\r"): f"It is JSON, not a table. {EXPORT}",
    (b"version https://git-lfs",): "It is a Git LFS pointer. Fetch the file itself with git lfs pull.",
}
# Each format: its module, how its first bytes look, and its extensions. The content decides first; the
# extension is for files that do not mark themselves, and lets damage be called damage.
_BINARY = [
    (matlab, rb"MATLAB .{119}(IM|MI)", ".mat"),
    (wav, rb"(RIF[FX]|RF64)....WAVE", ".wav"),
    (arrays, rb"\x93NUMPY", ".npy"),
    (edf, rb"\xffBIOSEMI|0 {7}(?![^\n]{0,247}\n)", ".edf .bdf"),
    (c3d, rb"[\x00-\x08]\x50", ".c3d"),
    (acq, None, ".acq"),
    (wfdb, None, ".hea"),
]


def load(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    block: int | None = None,
    part: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    want: Kind = "emg",
) -> FilePart:
    """Parse a file. `part` is one of a Source's `parts`; `want` is what a workbook's sheet should hold."""
    block = None if block is None else check_integer("block", block, why="Blocks are numbered from 1.")
    sources = load_all(path, decimal=decimal, encoding=encoding)
    with explained(as_path(path)):
        return choose_part(sources, sheet, block, part, want)


def load_all(
    path: str | os.PathLike[str], *, decimal: str | None = None, encoding: str | None = None
) -> list[FilePart]:
    """Every part of a file."""
    file = as_path(path)
    if decimal not in (None, ".", ","):
        raise EmgError(f"decimal must be '.' or ','; got {decimal!r}.")
    with explained(file):
        check_file(file)
        with np.errstate(all="ignore"):
            sources = [source for source in _parse(file, decimal, encoding) if source.channels]
        if not sources:
            raise EmgError(f"It holds no signal, only text, times or single numbers. {EXPORT}")
        _refuse_scraps([channel for source in sources for channel in source.channels], file.stat().st_size)
    for source in sources:
        source.name, source.parts = file.name, [other.part for other in sources] if len(sources) > 1 else []
        _make_names_unique(source)
        for channel in source.channels:
            channel.values.flags.writeable = False  # so that a Recording can share them
    return sources


def _refuse_scraps(channels: list[Channel], n_bytes: int) -> None:
    """A sample or two from a large file are a number in its header, and its data were not understood."""
    scraps = [one for one in channels if one.values.size <= 2 and n_bytes > 1000 and not one.fault]
    cause = f"Only one or two samples were found in its {n_bytes:,} bytes, so its layout was not understood."
    if len(scraps) == len(channels):
        raise EmgError(f"{cause} {EXPORT}")
    for channel in scraps:
        channel.fault = f"{channel.name!r} holds only one or two samples. Choose another channel."


def _parse(path: Path, decimal: str | None, encoding: str | None) -> list[FilePart]:
    if is_workbook(path):
        return _sheets(path, decimal)
    if arrays.is_archive(path):
        return arrays.read_archive(path)
    if path.suffix.lower() == ".dat" and (header := path.with_suffix(".hea")).is_file():
        return wfdb.read(header)
    head, suffix = head_of(path), path.suffix.lower()
    if suffix == ".mat" and b"\0" not in head and not head.startswith(b"MATLAB"):
        suffix = ".txt"  # MATLAB's save -ascii writes text under the same extension
    marked = [module for module, mark, _ in _BINARY if mark and re.match(mark, head, re.S)]
    for module in marked + [module for module, _, suffixes in _BINARY if suffix in suffixes.split()]:
        return module.read(path)
    for starts, cause in _REFUSED.items():
        if head.startswith(starts):
            raise EmgError(cause)
    return sources_in(tables_in_file(path, decimal, encoding))


def _sheets(path: Path, decimal: str | None) -> list[FilePart]:
    sources, errors = [], []
    for name, text in sheet_texts(path).items():
        try:
            found = sources_in(tables_in(text, decimal))
        except EmgError as error:
            errors.append(error)
            if isinstance(error, NoTableError):
                continue
            # Kept as a part, so that another sheet is not taken for the only recording.
            unread = np.full(text.count(b"\n"), np.nan)
            found = [FilePart("table", [Channel(name, unread, fault=f"Sheet {name!r}: {error}")])]
        for source in found:
            source.sheet = name
            source.format = "Excel" if source.format == "table" else f"{source.format} in Excel"
        sources += found
    if errors and not sources:
        raise errors[0]
    return sources


def _make_names_unique(source: FilePart) -> None:
    taken: set[str] = set()
    for at, channel in enumerate(source.channels):
        stem = "".join(char if char.isprintable() else " " for char in channel.name).strip()
        channel.name, copy = (stem := stem or f"channel {at}"), 1
        while channel.name in taken:
            copy += 1
            channel.name = f"{stem} #{copy}"
        taken.add(channel.name)
