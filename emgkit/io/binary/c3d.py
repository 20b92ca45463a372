"""C3D motion capture, through ezc3d."""

import re
import struct
from pathlib import Path
from typing import Any

import numpy as np

from ..._utils.arrays import Array
from ...errors import EmgError
from ..file_part import FilePart, damaged
from ..opening import head_of
from .library import library, new_channel, require, run_isolated

_INTEL, _MIPS = b"\x54", b"\x56"


def _analogs(path: Path, processor: bytes, samples: int, scaling: dict[str, list[Any]]) -> Array:
    """The analog channels, from the file's own words.

    ezc3d takes unsigned words for signed ones, and drops the sign of a negative offset. In a file without
    points, its older versions keep one sample of each frame.
    """
    order, unsigned = ">" if processor == _MIPS else "<", "UNSIGNED" in str(scaling["FORMAT"]).upper()
    head = head_of(path, 20)
    points, analogs, start, per_frame = (
        np.frombuffer(head, f"{order}u2").tolist()[at] for at in (1, 2, 8, 9)
    )
    dec = processor not in (_INTEL, _MIPS)
    floats = head[12 if order == ">" else 13 if dec else 15] >= 128  # the sign of the points' scale
    frames, width, count = samples // per_frame, 4 * points + analogs, analogs // per_frame
    kind = "f4" if floats else "u2" if unsigned else "i2"
    words = np.fromfile(path, order + kind, frames * width, offset=512 * (start - 1))
    if floats and dec:  # DEC's floats have their halves swapped, and are four times as large
        words = words.view("<u2").reshape(-1, 2)[:, ::-1].copy().view("<f4") / 4
    raw = words.reshape(frames, width)[:, 4 * points :].reshape(-1, count).astype(np.float64)
    offsets, scales = (np.array(scaling[key][:count], float) for key in ("OFFSET", "SCALE"))
    return ((raw - (offsets % 65536 if unsigned else offsets)) * scales * [*scaling["GEN_SCALE"], 1][0]).T


def read(path: Path) -> list[FilePart]:
    require("C3D", "ezc3d")
    size = path.stat().st_size
    with library("C3D"), path.open("rb") as file:
        block, mark = file.read(2)
        header = file.read(16)
        file.seek(512 * (block - 1) + 3)
        processor = file.read(1)
        order = ">" if processor == _MIPS else "<"
        points, analogs, first, last, _, scale, start = struct.unpack(f"{order}HHHHHfH", header)
        word = 4 if processor == _INTEL and scale < 0 else 2  # at the least
    if mark != 0x50 or size < 512 * (start - 1) + (last - first + 1) * (4 * points + analogs) * word:
        raise damaged("C3D")
    found = run_isolated("c3d", "C3D", path, size)
    scaling = found["scaling"]
    unusual = min(scaling["OFFSET"], default=0) < 0 or "UNSIGNED" in str(scaling["FORMAT"]).upper()
    if found["values"] and (unusual or not points):
        with library("C3D"):
            samples = max(np.size(found["values"][0]), (last - first + 1) * analogs // len(found["values"]))
            found["values"] = _analogs(path, processor, samples, scaling)
    units = found["units"] + [""] * len(found["values"])
    channels = [
        new_channel(label, values, found["fs"], unit)
        for label, values, unit in zip(found["labels"], found["values"], units, strict=False)
    ]
    if not channels:
        raise EmgError("This C3D file has no analog channels. Export it again with the EMG included.")
    if points and 1 < channels[0].values.size * found["angle_fs"] / (found["fs"] or np.inf) < last - first:
        raise damaged("C3D", "it is shorter than its header says")
    for name, axes in found["angles"].items():
        joint = re.sub(r".*:", "", name)  # before the colon stands the person's name
        for axis, values in zip("XYZ", axes, strict=True):
            channels.append(
                new_channel(f"{joint}: {axis}", values, found["angle_fs"], [*found["angle_units"], "deg"][0])
            )
    return [FilePart("C3D", channels)]
