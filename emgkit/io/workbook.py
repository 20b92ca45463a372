"""Excel workbooks. Each sheet becomes text for the table reader, so a device's header is known there too."""

from __future__ import annotations

import zipfile
from pathlib import Path

import numpy as np

from ..errors import EmgError
from .devices import read_text_sources
from .isolate import run_isolated
from .source import Channel, NoTableError, Source, damaged

# A full sheet of 32 channels is smaller than this, and cells cost far more memory than text does.
MAX_WORKBOOK_BYTES = 2_000_000_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(4)
    if head != b"PK\x03\x04":
        return head == _OLD_EXCEL
    return any(member.filename.startswith(("xl/", "content.xml")) for member in _members(path))


def _members(path: Path) -> list[zipfile.ZipInfo]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.infolist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise damaged("workbook or zip") from None


def sheet_texts(path: Path) -> dict[str, bytes]:
    size = (
        sum(member.file_size for member in _members(path))
        if zipfile.is_zipfile(path)
        else path.stat().st_size
    )
    if size > MAX_WORKBOOK_BYTES:
        raise EmgError(
            f"It is too large: it unpacks to {size / 1e9:.1f} GB, and the limit for a workbook is "
            f"{MAX_WORKBOOK_BYTES / 1e9:g} GB. Save the sheet with the recording as CSV."
        )
    texts = run_isolated("workbook", "Excel", path, size)
    return {name: text.encode(errors="replace") for name, text in texts.items()}


def read_workbook(path: Path, decimal: str | None) -> list[Source]:
    sources, errors = [], []
    for name, text in sheet_texts(path).items():
        try:
            found = read_text_sources(text, decimal)
        except EmgError as error:
            errors.append(error)
            if isinstance(error, NoTableError):
                continue
            # Kept as a part, so that another sheet is not taken for the only recording.
            unread = np.full(text.count(b"\n"), np.nan)
            found = [Source("table", [Channel(name, unread, fault=f"Sheet {name!r}: {error}")])]
        for source in found:
            source.sheet = name
            source.format = "Excel" if source.format == "table" else f"{source.format} in Excel"
        sources += found
    if errors and not sources:
        raise errors[0]
    return sources
