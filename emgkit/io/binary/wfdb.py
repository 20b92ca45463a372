"""PhysioNet's WFDB records, through wfdb: a text header, with the samples in other files beside it."""

from pathlib import Path

from ...errors import EmgError
from ..file_part import FilePart
from .library import new_channel, require, run_isolated


def read(path: Path) -> list[FilePart]:
    require("WFDB", "wfdb")
    size = sum(other.stat().st_size for other in path.parent.iterdir() if other.stem == path.stem)
    found = run_isolated("wfdb", "WFDB", path, size)
    if "missing" in found:
        raise EmgError(
            f"It is a WFDB header, and its samples are in {found['missing']!r}, which is not beside it. "
            "Put both in one folder, or upload that file next."
        )
    return [FilePart("WFDB", [new_channel(**fields) for fields in found["channels"]])]
