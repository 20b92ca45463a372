"""MATLAB files, versions 4 to 7.3."""

import struct
import zlib
from pathlib import Path

import numpy as np

from ..._utils.arrays import Array
from ...errors import EmgError
from ..file_part import Channel, FilePart, damaged
from ..names import tidy_unit
from ..opening import first_bytes
from .library import require, run_isolated
from .variables import Variables, channels_in

# From the specification of version 5. After the header, each variable starts with a tag of its type and length.
_HEADER_BYTES = 128
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}  # by the header's last two bytes
_COMPRESSED_TYPE = 15
_COMPRESSED_TAG_BYTES = 1024  # ample to unpack the tag inside

# Only h5py can tell what version 7.3 unpacks to, so these allow for strong compression. The worker counts the values.
_ASSUMED_COMPRESSION = 20
_MAX_ASSUMED_BYTES = 4_000_000_000

_LABCHART_VARIABLES = {"data", "datastart", "dataend", "samplerate", "titles"}


def read(path: Path) -> list[FilePart]:
    head = first_bytes(path)
    if head.startswith(b"MATLAB 7.3"):
        require("MATLAB v7.3", "h5py", "pymatreader")
        assumed_bytes = min(_ASSUMED_COMPRESSION * path.stat().st_size, _MAX_ASSUMED_BYTES)
        variables = run_isolated("mat73", "MATLAB", path, assumed_bytes)
    else:
        variables = run_isolated("mat5", "MATLAB", path, _unpacked_bytes(path, head))

    if _LABCHART_VARIABLES.issubset(variables):
        return _labchart_blocks(variables)
    channels = channels_in(variables)
    if not channels:
        raise EmgError(
            "It holds no numeric vector or matrix. MATLAB's tables and objects cannot be read here; "
            "save plain arrays, as from table2array."
        )
    return [FilePart("MATLAB", channels)]


def _unpacked_bytes(path: Path, head: bytes) -> int:
    """Each compressed variable starts with its full length, so a few bytes of each tell the whole."""
    file_bytes = path.stat().st_size
    byte_order = _BYTE_ORDERS.get(head[_HEADER_BYTES - 2 : _HEADER_BYTES])
    if byte_order is None:
        return file_bytes  # version 4, which is never compressed

    tag = struct.Struct(f"{byte_order}II")
    total = 0
    position = _HEADER_BYTES
    with path.open("rb") as file:
        while position + tag.size <= file_bytes:
            file.seek(position)
            data_type, length = tag.unpack(file.read(tag.size))
            position += tag.size + length
            if data_type == _COMPRESSED_TYPE:
                length = _inner_length(file.read(_COMPRESSED_TAG_BYTES), tag)
            if position > file_bytes or not length:
                raise damaged("MATLAB")
            total += length
    return total


def _inner_length(compressed: bytes, tag: struct.Struct) -> int:
    try:
        inner_tag = zlib.decompressobj().decompress(compressed, tag.size)
        _, length = tag.unpack(inner_tag)
    except (zlib.error, struct.error):
        raise damaged("MATLAB") from None
    return length


def _labchart_blocks(variables: Variables) -> list[FilePart]:
    """LabChart puts all channels and blocks in one vector, with tables of where each lies. They count from 1."""
    titles = np.atleast_1d(variables["titles"])
    units = np.atleast_1d(variables.get("unittext", ""))
    starts = np.reshape(variables["datastart"], (titles.size, -1))

    def table(name: str, default: float = 0) -> Array:
        """A row for each channel, and a column for each block."""
        if name not in variables:
            return np.full(starts.shape, default)
        return np.reshape(variables[name], (titles.size, -1))

    ends = table("dataend")
    rates = table("samplerate")
    unit_numbers = table("unittextmap")
    scales = table("scaleunits", default=1)
    offsets = table("scaleoffset")

    parts = []
    block_count = starts.shape[1]
    for block in range(block_count):
        channels = []
        for row in np.flatnonzero(starts[:, block] > 0):
            cell = (row, block)
            stored = variables["data"][int(starts[cell]) - 1 : int(ends[cell])].astype(np.float64)
            unit = tidy_unit(units[int(unit_numbers[cell]) - 1]) if unit_numbers[cell] > 0 else None
            values = (stored + offsets[cell]) * scales[cell]
            channels.append(Channel(str(titles[row]), values, float(rates[cell]) or None, unit))
        parts.append(FilePart("LabChart MATLAB", channels, block=block + 1 if block_count > 1 else None))
    return parts
