"""PhysioNet's WFDB records, through wfdb: a text header, with the samples in other files beside it."""

from pathlib import Path

from ...errors import EmgError
from ..file_part import FilePart
from .library import new_channel, require, run_isolated


def read(path: Path) -> list[FilePart]:
    require("WFDB", "wfdb")
    byte_count = sum(file.stat().st_size for file in path.parent.iterdir() if file.stem == path.stem)
    content = run_isolated("wfdb", "WFDB", path, byte_count)
    if "missing" in content:
        raise EmgError(
            f"It is a WFDB header, and its samples are in {content['missing']!r}, which is not beside it. "
            "Put both in one folder, or upload that file next."
        )
    channels = [new_channel(**fields) for fields in content["channels"]]
    return [FilePart("WFDB", channels)]
