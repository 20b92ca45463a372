"""Excel workbooks. Each sheet becomes text, so a device's header is known there too."""

import zipfile
from pathlib import Path

from ...errors import EmgError
from ..file_part import check_size, damaged
from ..opening import first_bytes
from .library import run_isolated

ZIP_SIGNATURE = b"PK\x03\x04"  # an .xlsx or .ods file is a zip archive
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
# A full sheet of 32 channels is smaller than this, and cells cost far more memory than text does.
_MAX_WORKBOOK_BYTES = 2_000_000_000
_MEMORY_PER_BYTE = 3  # an estimate of what reading holds, for each byte of the unpacked workbook


def is_workbook(path: Path) -> bool:
    head = first_bytes(path)
    if head.startswith(ZIP_SIGNATURE):
        return any(member.filename.startswith(("xl/", "content.xml")) for member in zip_members(path))
    return head.startswith(_XLS_SIGNATURE)


def zip_members(path: Path) -> list[zipfile.ZipInfo]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.infolist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise damaged("workbook or zip") from None


def unzipped_bytes(path: Path) -> int:
    return sum(member.file_size for member in zip_members(path))


def sheet_texts(path: Path) -> dict[str, bytes]:
    """Each visible sheet by its name, as tab-separated text."""
    byte_count = unzipped_bytes(path) if zipfile.is_zipfile(path) else path.stat().st_size
    if byte_count > _MAX_WORKBOOK_BYTES:
        raise EmgError(
            f"It is too large: it unpacks to {byte_count / 1e9:.1f} GB, and the limit for a workbook is "
            f"{_MAX_WORKBOOK_BYTES / 1e9:g} GB. Save the sheet with the recording as CSV."
        )
    check_size(held_bytes=_MEMORY_PER_BYTE * byte_count)

    texts = run_isolated("workbook", "Excel", path, byte_count)
    return {name: text.encode(errors="replace") for name, text in texts.items()}
