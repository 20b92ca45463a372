"""WAV sound files."""

import struct
from pathlib import Path

import numpy as np

from ...errors import EmgError
from ..file_part import FilePart, check_size
from .library import CUT_SHORT, library, new_channel


def read(path: Path) -> list[FilePart]:
    from scipy.io import wavfile

    with library("WAV"), path.open("rb") as file:
        order, size, at = ">" if file.read(12).startswith(b"RIFX") else "<", path.stat().st_size, 12
        while True:  # from chunk to chunk, since a comment may hold any word
            name, length = struct.unpack(f"{order}4sI", file.read(8))
            if name == b"data":
                break
            if name == b"fmt ":
                code, _, _, _, _, bits = struct.unpack(f"{order}HHIIHH", file.read(16))
            at = file.seek(at + 8 + length + length % 2)
        if code not in (1, 3, 0xFFFE):
            raise EmgError("This WAV file is compressed or damaged. Save it again as plain PCM.")
        check_size(n_values=size * 8 // bits)
        # Recorders often get the outer length wrong, so only that of the samples counts.
        cut = size < at + 8 + length < 2**32 - 1
        file.seek(0)
        fs, data = wavfile.read(file)
    if bits == 24:
        data = data >> 8  # scipy widens 24 bits to 32
    doubts = [CUT_SHORT] if cut else []
    unit = "counts" if data.dtype.kind in "iu" else None
    rows = np.atleast_2d(data.T)[: data.size]
    return [
        FilePart("WAV", [new_channel(f"channel {n}", row, fs, unit, doubts) for n, row in enumerate(rows)])
    ]
