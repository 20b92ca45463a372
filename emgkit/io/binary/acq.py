"""Biopac's own files, through bioread."""

from pathlib import Path

from ..file_part import FilePart
from .library import new_channel, require, run_isolated


def read(path: Path) -> list[FilePart]:
    require("Biopac", "bioread")
    content = run_isolated("acq", "Biopac", path, path.stat().st_size)
    channels = [new_channel(**fields) for fields in content["channels"]]
    return [FilePart("Biopac", channels)]
