"""From a path to a FilePart: which format it is, that format's reader, and which part."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from .._utils.saving import PathLike
from ..errors import EmgError, check_integer
from .binary import acq, arrays, c3d, edf, matlab, wav, wfdb
from .binary.wfdb_files import header_of
from .binary.workbook import ZIP_SIGNATURE, is_workbook, sheet_texts
from .choose import choose_part
from .devices import parts_in
from .file_part import Channel, FilePart, Kind, NoTableError
from .opening import EXPORT_ADVICE, as_path, check_file, explaining_errors, first_bytes
from .text import tables_in, tables_in_file

Reader = Callable[[Path], list[FilePart]]

# A file's first bytes decide its format. EDF starts with a 0 and spaces, as text can, but no line ends in its header.
_READERS_BY_SIGNATURE: dict[bytes, Reader] = {
    rb"MATLAB .{119}(IM|MI)": matlab.read,
    rb"(RIF[FX]|RF64)....WAVE": wav.read,
    rb"\x93NUMPY": arrays.read,
    rb"\xffBIOSEMI|0 {7}(?![^\n]{0,247}\n)": edf.read,
    rb"[\x00-\x08]\x50": c3d.read,
}
# The extension is for formats that have no signature, and lets a damaged file be called damaged.
_READERS_BY_SUFFIX: dict[str, Reader] = {
    ".mat": matlab.read,
    ".wav": wav.read,
    ".npy": arrays.read,
    ".edf": edf.read,
    ".bdf": edf.read,
    ".c3d": c3d.read,
    ".acq": acq.read,
    ".hea": wfdb.read,
}
_PICKLE_STARTS = (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")
_MARKUP_STARTS = (b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml")
_UNPACK_ADVICE = "Unpack it, and read the recording inside."
# The first bytes of files that are often mistaken for a recording, and the error for each.
_REFUSED = {
    (ZIP_SIGNATURE, b"PK\x05\x06"): f"It is a zip archive. {_UNPACK_ADVICE}",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!"): f"It is compressed. {_UNPACK_ADVICE}",
    _PICKLE_STARTS: f"It is a pickle, which can run code. {EXPORT_ADVICE}",
    (b"%PDF", b"{\\rtf"): f"It is a document (PDF or RTF), not a recording. {EXPORT_ADVICE}",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): f"It is a picture, not a recording. {EXPORT_ADVICE}",
    (b"\x89HDF",): f"It is an HDF5 file that MATLAB did not write. {EXPORT_ADVICE}",
    _MARKUP_STARTS: f"It is a web page or XML, not a table. {EXPORT_ADVICE}",
    (b'{"', b"{\n", b"{\r", b"[{", b"[\n", b"[\r"): f"It is JSON, not a table. {EXPORT_ADVICE}",
    (b"version https://git-lfs",): "It is a Git LFS pointer. Fetch the file itself with git lfs pull.",
}
_MAX_TINY_FILE_BYTES = 1000  # a rule of thumb: a larger file holds more than two samples


def load(
    path: PathLike,
    *,
    sheet: str | None = None,
    block: int | None = None,
    part: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    want: Kind = "emg",
) -> FilePart:
    """Parse a file, and choose one part of it. `part` is a label; `want` is what a workbook's sheet should hold."""
    if block is not None:
        block = check_integer("block", block, why="Blocks are numbered from 1.")
    parts = load_all(path, decimal=decimal, encoding=encoding)
    with explaining_errors(as_path(path)):
        return choose_part(parts, sheet, block, part, want)


def load_all(path: PathLike, *, decimal: str | None = None, encoding: str | None = None) -> list[FilePart]:
    """Every part of a file."""
    path = as_path(path)
    if decimal not in (None, ".", ","):
        raise EmgError(f"decimal must be '.' or ','; got {decimal!r}.")

    with explaining_errors(path):
        check_file(path)
        with np.errstate(all="ignore"):
            parts = [part for part in _parse(path, decimal, encoding) if part.channels]
        if not parts:
            raise EmgError(f"It holds no signal, only text, times or single numbers. {EXPORT_ADVICE}")
        _refuse_tiny_channels(parts, path.stat().st_size)

    for part in parts:
        part.name = path.name
        part.parts = [each.label for each in parts] if len(parts) > 1 else []
        _make_names_unique(part.channels)
        for channel in part.channels:
            channel.values.flags.writeable = False  # so that a Recording can share them
    return parts


def _parse(path: Path, decimal: str | None, encoding: str | None) -> list[FilePart]:
    if is_workbook(path):
        return _parse_workbook(path, decimal)
    if arrays.is_archive(path):
        return arrays.read_archive(path)
    suffix = path.suffix.lower()
    if suffix == ".dat" and (header := header_of(path)):
        return wfdb.read(header)

    head = first_bytes(path)
    for signature, reader in _READERS_BY_SIGNATURE.items():
        if re.match(signature, head, re.DOTALL):
            return reader(path)

    # MATLAB's save -ascii writes text under the extension of its binary files.
    is_matlab_text = suffix == ".mat" and b"\0" not in head and not head.startswith(b"MATLAB")
    if suffix in _READERS_BY_SUFFIX and not is_matlab_text:
        return _READERS_BY_SUFFIX[suffix](path)

    for signatures, message in _REFUSED.items():
        if head.startswith(signatures):
            raise EmgError(message)
    return parts_in(tables_in_file(path, decimal, encoding))


def _parse_workbook(path: Path, decimal: str | None) -> list[FilePart]:
    parts = []
    no_table_errors = []
    for sheet, text in sheet_texts(path).items():
        try:
            sheet_parts = parts_in(tables_in(text, decimal))
        except NoTableError as error:
            no_table_errors.append(error)
            continue
        except EmgError as error:
            # The sheet is kept as a part, so that another is not taken for the only recording.
            unread = np.full(text.count(b"\n"), np.nan)
            channel = Channel(sheet, unread, error=f"Sheet {sheet!r}: {error}")
            sheet_parts = [FilePart("table", [channel])]

        for part in sheet_parts:
            part.sheet = sheet
            part.format = "Excel" if part.format == "table" else f"{part.format} in Excel"
        parts += sheet_parts

    if no_table_errors and not parts:
        raise no_table_errors[0]
    return parts


def _refuse_tiny_channels(parts: list[FilePart], byte_count: int) -> None:
    """A sample or two from a large file are a number in its header, and its data were not understood."""
    if byte_count <= _MAX_TINY_FILE_BYTES:
        return
    channels = [channel for part in parts for channel in part.channels]
    tiny = [channel for channel in channels if channel.values.size <= 2 and not channel.error]
    if len(tiny) == len(channels):
        raise EmgError(
            f"Only one or two samples were found in its {byte_count:,} bytes, so its layout was not understood. "
            f"{EXPORT_ADVICE}"
        )
    for channel in tiny:
        channel.error = f"{channel.name!r} holds only one or two samples. Choose another channel."


def _make_names_unique(channels: list[Channel]) -> None:
    """Give each channel a printable name of its own. A second "EMG" becomes "EMG #2"."""
    taken: set[str] = set()
    for index, channel in enumerate(channels):
        printable = "".join(char if char.isprintable() else " " for char in channel.name)
        name = printable.strip() or f"channel {index}"
        channel.name = name
        number = 1
        while channel.name in taken:
            number += 1
            channel.name = f"{name} #{number}"
        taken.add(channel.name)
