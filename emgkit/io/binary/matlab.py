"""MATLAB files, versions 4 to 7.3."""

import struct
import zlib
from pathlib import Path

import numpy as np

from ..._utils.arrays import Array
from ...errors import EmgError
from .. import names
from ..file_part import Channel, FilePart, damaged
from ..opening import head_of
from .library import require, run_isolated
from .variables import Fields, channels_in

_COMPRESSED = 15


def read(path: Path) -> list[FilePart]:
    head = head_of(path)
    if head.startswith(b"MATLAB 7.3"):
        require("MATLAB v7.3", "h5py", "pymatreader")
        # Only h5py can tell the unpacked size, so allow for strong compression; the worker counts values.
        fields = run_isolated("mat73", "MATLAB", path, min(20 * path.stat().st_size, 4_000_000_000))
    else:
        fields = run_isolated("mat5", "MATLAB", path, _unpacked_size(path, head))
    if {"data", "datastart", "dataend", "samplerate", "titles"} <= fields.keys():
        return _labchart(fields)
    channels = channels_in(fields)
    if not channels:
        raise EmgError(
            "It holds no numeric vector or matrix. MATLAB's tables and objects cannot be read here; "
            "save plain arrays, as from table2array."
        )
    return [FilePart("MATLAB", channels)]


def _unpacked_size(path: Path, head: bytes) -> int:
    """Each compressed variable starts with its full size, so a few bytes of each tell the whole."""
    size = path.stat().st_size
    if head[126:128] not in (b"IM", b"MI"):
        return size
    tag, total = struct.Struct("<II" if head[126:128] == b"IM" else ">II"), 0
    with path.open("rb") as file:
        at = 128
        while at + tag.size <= size:
            file.seek(at)
            kind, length = tag.unpack(file.read(tag.size))
            at += tag.size + length
            try:
                if kind == _COMPRESSED:
                    length = tag.unpack(zlib.decompressobj().decompress(file.read(1024), tag.size))[1]
            except (zlib.error, struct.error):
                raise damaged("MATLAB") from None
            if at > size or not length:
                raise damaged("MATLAB")
            total += length
    return total


def _labchart(fields: Fields) -> list[FilePart]:
    """LabChart puts all channels and blocks in one vector, with tables of where each lies."""
    titles, units = (np.atleast_1d(fields.get(key, "")) for key in ("titles", "unittext"))

    def grid(key: str, default: float = 0) -> Array:
        return np.reshape(fields[key], (titles.size, -1)) if key in fields else np.full(starts.shape, default)

    starts = grid("datastart")
    ends, rates, unit_of = grid("dataend"), grid("samplerate"), grid("unittextmap")
    scales, offsets = grid("scaleunits", 1), grid("scaleoffset")
    sources = []
    for block in range(starts.shape[1]):
        source = FilePart("LabChart MATLAB", [], block=block + 1 if starts.shape[1] > 1 else None)
        for n in np.flatnonzero(starts[:, block] > 0):
            at = (n, block)
            raw = fields["data"][int(starts[at]) - 1 : int(ends[at])].astype(np.float64)
            unit = names.tidy_unit(units[int(unit_of[at]) - 1]) if unit_of[at] > 0 else None
            values = (raw + offsets[at]) * scales[at]
            source.channels.append(Channel(str(titles[n]), values, float(rates[at]) or None, unit))
        sources.append(source)
    return sources
