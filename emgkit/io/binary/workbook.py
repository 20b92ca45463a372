"""Excel workbooks. Each sheet becomes text, so a device's header is known there too."""

import zipfile
from pathlib import Path

from ...errors import EmgError
from ..file_part import check_size, damaged
from ..opening import head_of
from .library import run_isolated

# A full sheet of 32 channels is smaller than this, and cells cost far more memory than text does.
MAX_WORKBOOK_BYTES = 2_000_000_000


def is_workbook(path: Path) -> bool:
    if (head := head_of(path)).startswith(b"PK\x03\x04"):
        return any(member.filename.startswith(("xl/", "content.xml")) for member in members(path))
    return head.startswith(b"\xd0\xcf\x11\xe0")  # the old, binary kind


def members(path: Path) -> list[zipfile.ZipInfo]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.infolist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise damaged("workbook or zip") from None


def sheet_texts(path: Path) -> dict[str, bytes]:
    size = sum(one.file_size for one in members(path)) if zipfile.is_zipfile(path) else path.stat().st_size
    if size > MAX_WORKBOOK_BYTES:
        raise EmgError(
            f"It is too large: it unpacks to {size / 1e9:.1f} GB, and the limit for a workbook is "
            f"{MAX_WORKBOOK_BYTES / 1e9:g} GB. Save the sheet with the recording as CSV."
        )
    check_size(held_bytes=3 * size)
    texts = run_isolated("workbook", "Excel", path, size)
    return {name: text.encode(errors="replace") for name, text in texts.items()}
