"""WAV sound files, through SciPy. The constants are from the format's specification."""

import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...errors import EmgError
from ..file_part import FilePart, check_size, damaged
from .library import failures_as_damage, new_channel

_FILE_HEADER_BYTES = 12
_UNCOMPRESSED_CODES = (1, 3, 0xFFFE)  # integers, floats, and the extensible form of either
_UNKNOWN_END = 2**32 - 1  # a recorder that does not know the length writes the largest one
_BITS_PER_BYTE = 8
_WIDENED_BITS = 24  # SciPy widens such samples to 32 bits, by adding a byte of zeros below them


def read(path: Path) -> list[FilePart]:
    from scipy.io import wavfile

    with failures_as_damage("WAV"), path.open("rb") as file:
        byte_count = path.stat().st_size
        format_code, bits, data_end = _read_header(file)
        if format_code not in _UNCOMPRESSED_CODES:
            raise EmgError("This WAV file is compressed or damaged. Save it again as plain PCM.")
        check_size(value_count=byte_count * _BITS_PER_BYTE // bits)
        file.seek(0)
        fs, samples = wavfile.read(file)
    if not samples.size:
        return []

    if bits == _WIDENED_BITS:
        samples = samples >> _BITS_PER_BYTE
    unit = "counts" if samples.dtype.kind in "iu" else None
    # Recorders often get the length of the whole file wrong, so only that of the samples counts.
    cut_short = byte_count < data_end < _UNKNOWN_END
    channels = [
        new_channel(f"channel {index}", values, fs, unit, cut_short=cut_short)
        for index, values in enumerate(np.atleast_2d(samples.T))
    ]
    return [FilePart("WAV", channels)]


def _read_header(file: BinaryIO) -> tuple[int, int, int]:
    """The format's code, the bits in a sample, and the byte at which the samples should end.

    It goes from chunk to chunk, and does not search for "data", because a comment may hold that word.
    """
    byte_order = ">" if file.read(_FILE_HEADER_BYTES).startswith(b"RIFX") else "<"
    chunk_header = struct.Struct(f"{byte_order}4sI")
    format_chunk = struct.Struct(f"{byte_order}HHIIHH")
    format_fields = None
    while True:
        chunk_name, length = chunk_header.unpack(file.read(chunk_header.size))
        chunk_end = file.tell() + length
        if chunk_name == b"data":
            break
        if chunk_name == b"fmt ":
            format_fields = format_chunk.unpack(file.read(format_chunk.size))
        file.seek(chunk_end + length % 2)  # a chunk is padded to an even length

    if format_fields is None:
        raise damaged("WAV")
    format_code, *_, bits = format_fields
    return format_code, bits, chunk_end
