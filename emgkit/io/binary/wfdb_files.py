"""Which files make up a WFDB record.

A name in a header is never used as a path. It is only looked up among the files beside that header, so no header
can lead to another folder or to the network.
"""

import unicodedata
from pathlib import Path

from ...errors import EmgError
from ..file_part import listing
from .wfdb_header import HEADER_SUFFIX, read_header


def is_header(path: Path) -> bool:
    return path.suffix.lower() == HEADER_SUFFIX


class Folder:
    """The files of one folder, by name."""

    def __init__(self, path: Path) -> None:
        files = sorted(file for file in path.iterdir() if file.is_file())
        self._by_name = {file.name: file for file in files}
        self._by_loose_name = {_loose(file.name): file for file in files}
        self.headers = [file for file in files if is_header(file)]

    def find(self, name: str) -> Path | None:
        """Old systems and memory cards write R.DAT for r.dat, so the case counts only where both are there."""
        return self._by_name.get(name) or self._by_loose_name.get(_loose(name))

    def files_of(self, header: Path) -> dict[str, Path | None]:
        """Each name in a header, and in those of its segments, with its file. That is None if it is not here."""
        files = self._named_in(header)
        for file in list(files.values()):
            if file is not None and is_header(file):
                files |= self._named_in(file)
        return files

    def headers_naming(self, file: Path) -> list[Path]:
        """The headers that name this file themselves, and not through a segment."""
        headers = []
        for header in self.headers:
            try:
                if file in self._named_in(header).values():
                    headers.append(header)
            except (EmgError, OSError):
                continue  # another record's damage is no reason to refuse this file
        return headers

    def _named_in(self, header: Path) -> dict[str, Path | None]:
        return {name: self.find(name) for name in read_header(header).file_names}


def _loose(name: str) -> str:
    """macOS may also store an accent apart from its letter."""
    return unicodedata.normalize("NFC", name).casefold()


def header_of(samples: Path) -> Path | None:
    """The header that describes a file of samples. None means that the file is not part of a WFDB record."""
    folder = Folder(samples.parent)
    samples = folder.find(samples.name) or samples  # as the folder spells it
    namesake = folder.find(samples.stem + HEADER_SUFFIX)
    if namesake is not None and samples in folder.files_of(namesake).values():
        return namesake

    headers = folder.headers_naming(samples)
    if len(headers) > 1:
        names = listing(header.name for header in headers)
        raise EmgError(f"Several WFDB headers describe it: {names}. Open the one that you mean.")
    if headers:
        return headers[0]
    if namesake is not None:
        raise EmgError(
            f"The WFDB header {namesake.name!r} describes {listing(folder.files_of(namesake))}, and not this file. "
            "If the files were renamed, change the names inside the header too."
        )
    return None
