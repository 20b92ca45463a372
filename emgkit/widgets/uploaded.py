"""The temporary folder that uploads arrive in. A WFDB record is several files, which wait there for each other."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

from .._utils.saving import MAX_UPLOAD_BYTES
from ..errors import EmgError
from ..io.binary.wfdb_files import Folder, is_header
from ..io.binary.wfdb_header import SAMPLES_SUFFIX
from ..io.file_part import listing

_MAX_NAME_LENGTH = 120  # characters: well under the 255 bytes that most file systems allow


class UploadFolder:
    """Holds the last upload. Earlier ones stay only while their record lacks a file.

    So a new header never meets the samples of an earlier record, whose files may well have the same names.
    """

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._awaits_more = False

    def begin(self) -> None:
        """Get ready for the files that the user has chosen together."""
        if not self._awaits_more:
            self.clear()
        self._awaits_more = False

    def new_file(self, name: str, byte_count: int) -> Path:
        """The path to write a file to. Nothing is there yet."""
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory(prefix="emgkit-upload-")
        path = Path(self._folder.name) / _safe_name(name)
        path.unlink(missing_ok=True)

        held_bytes = sum(file.stat().st_size for file in path.parent.iterdir())
        total_bytes = held_bytes + byte_count
        if total_bytes > MAX_UPLOAD_BYTES:
            what = f"{name}, with the files before it," if held_bytes else name
            raise EmgError(
                f"{what} is {total_bytes / 1e6:,.0f} MB, and the upload limit is {MAX_UPLOAD_BYTES / 1e6:,.0f} MB. "
                "Export a shorter stretch, or open it by its path from a notebook."
            )
        return path

    def file_to_open(self, arrived: list[Path]) -> Path:
        """Of the files that were chosen together, the only one, or else the header of their WFDB record."""
        folder = Folder(arrived[0].parent)
        headers = {header for file in arrived for header in _outermost_headers(folder, file)}
        if len(headers) == 1:
            header = headers.pop()
            self._awaits_more = _lacks_a_file(folder, header)
            return header

        all_are_samples = all(file.suffix.lower() == SAMPLES_SUFFIX for file in arrived)
        self._awaits_more = all_are_samples and not headers
        if len(arrived) > 1:
            advice = "Upload their .hea file next." if self._awaits_more else "Upload one of them."
            raise EmgError(
                f"Several files can be opened together only as one WFDB record, with its header; got "
                f"{listing(file.name for file in arrived)}. {advice}"
            )
        return arrived[0]

    def clear(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()
        self._folder = None


def _outermost_headers(folder: Folder, file: Path) -> list[Path]:
    """The headers of the whole records that a file belongs to. A segment's header is only a part of one."""
    headers = [file] if is_header(file) else folder.headers_naming(file)
    return [outer for header in headers for outer in folder.headers_naming(header) or [header]]


def _lacks_a_file(folder: Folder, header: Path) -> bool:
    try:
        return None in folder.files_of(header).values()
    except EmgError:
        return True  # it lacks a header that can be read. Opening this one will say why


def _safe_name(name: str) -> str:
    """The name comes from the browser. It must not lead out of the folder, nor be one that Windows forbids."""
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name).strip(". ")
    return name[-_MAX_NAME_LENGTH:] or "upload"  # its end has the suffix
