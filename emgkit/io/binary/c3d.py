"""C3D motion capture, through ezc3d. The constants are from the format's specification.

A file is a series of frames. Each holds the points (markers and model angles), and then several samples of
every analog channel.
"""

import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..._utils.arrays import Array
from ...errors import EmgError
from ..file_part import Channel, FilePart, damaged
from ..opening import first_bytes
from .library import failures_as_damage, new_channel, require, run_isolated

_SIGNATURE = 0x50
_BLOCK_BYTES = 512
_WORDS_PER_POINT = 4  # x, y, z and a residual
_UNSIGNED_RANGE = 2**16
_FLOAT_BYTES = 4
_INTEGER_BYTES = 2

# The kind of processor that wrote the file decides how its numbers are stored. Any other than these is DEC's.
_PROCESSOR_OFFSET = 3  # in the first block of parameters
_INTEL = b"\x54"
_MIPS = b"\x56"
_DEC_FLOAT_RATIO = 4  # with its halves swapped, a DEC float reads so many times too large

# The points' scale is negative if the words are floats. This byte of the file holds its sign.
_SIGN_OFFSETS = {_INTEL: 15, _MIPS: 12}
_DEC_SIGN_OFFSET = 13
_SIGN_BIT = 0x80
_SAMPLES_PER_FRAME_OFFSET = 18


@dataclass(frozen=True)
class _Header:
    processor: bytes
    byte_order: str
    point_count: int
    analog_word_count: int  # in a frame, of all channels together
    frame_count: int
    data_offset: int  # in bytes

    @property
    def frame_word_count(self) -> int:
        return _WORDS_PER_POINT * self.point_count + self.analog_word_count


def read(path: Path) -> list[FilePart]:
    require("C3D", "ezc3d")
    byte_count = path.stat().st_size
    with failures_as_damage("C3D"):
        header = _read_header(path, byte_count)
    content = run_isolated("c3d", "C3D", path, byte_count)

    channels = _analog_channels(path, header, content)
    if not channels:
        raise EmgError("This C3D file has no analog channels. Export it again with the EMG included.")
    if header.point_count and content["fs"]:
        read_frame_count = channels[0].values.size * content["angle_fs"] / content["fs"]
        if 1 < read_frame_count < header.frame_count - 1:
            raise damaged("C3D", "it is shorter than its header says")
    return [FilePart("C3D", channels + _angle_channels(content))]


def _read_header(path: Path, byte_count: int) -> _Header:
    """The header, if the file is long enough for what that says."""
    head = first_bytes(path)
    parameter_block, signature = head[:2]
    with path.open("rb") as file:
        file.seek(_BLOCK_BYTES * (parameter_block - 1) + _PROCESSOR_OFFSET)
        processor = file.read(1)

    byte_order = ">" if processor == _MIPS else "<"
    fields = struct.unpack_from(f"{byte_order}HHHHHfH", head, offset=2)
    point_count, analog_word_count, first_frame, last_frame, _, point_scale, data_block = fields
    frame_count = last_frame - first_frame + 1
    data_offset = _BLOCK_BYTES * (data_block - 1)
    header = _Header(processor, byte_order, point_count, analog_word_count, frame_count, data_offset)

    min_word_bytes = _FLOAT_BYTES if processor == _INTEL and point_scale < 0 else _INTEGER_BYTES
    min_data_bytes = frame_count * header.frame_word_count * min_word_bytes
    if signature != _SIGNATURE or byte_count < data_offset + min_data_bytes:
        raise damaged("C3D")
    return header


def _analog_channels(path: Path, header: _Header, content: dict[str, Any]) -> list[Channel]:
    signals = content.pop("values")  # so that they are freed if they are read again
    scaling = content["scaling"]

    # ezc3d takes unsigned words for signed ones, and drops the sign of a negative offset. In a file without
    # points, its older versions keep one sample of each frame. In those cases the words are read again here.
    is_unsigned = "UNSIGNED" in str(scaling["FORMAT"]).upper()
    has_negative_offset = min(scaling["OFFSET"], default=0) < 0
    if signals and (is_unsigned or has_negative_offset or not header.point_count):
        with failures_as_damage("C3D"):
            stated_count = header.frame_count * header.analog_word_count // len(signals)
            sample_count = max(np.size(signals[0]), stated_count)
            signals = _to_units(_analog_words(path, header, sample_count, is_unsigned), scaling, is_unsigned)

    units = content["units"] + [""] * len(signals)  # a file need not list them all
    return [
        new_channel(label, values, content["fs"], unit)
        for label, values, unit in zip(content["labels"], signals, units, strict=False)
    ]


def _analog_words(path: Path, header: _Header, sample_count: int, is_unsigned: bool) -> Array:
    """The analog channels as they are stored, with a column for each."""
    head = first_bytes(path)
    (samples_per_frame,) = struct.unpack_from(f"{header.byte_order}H", head, _SAMPLES_PER_FRAME_OFFSET)
    frame_count = sample_count // samples_per_frame
    channel_count = header.analog_word_count // samples_per_frame

    are_floats = head[_SIGN_OFFSETS.get(header.processor, _DEC_SIGN_OFFSET)] & _SIGN_BIT
    integer_type = "u2" if is_unsigned else "i2"
    dtype = header.byte_order + ("f4" if are_floats else integer_type)
    words = np.fromfile(path, dtype, frame_count * header.frame_word_count, offset=header.data_offset)
    if are_floats and header.processor not in (_INTEL, _MIPS):
        halves = words.view("<u2").reshape(-1, 2)
        words = halves[:, ::-1].copy().view("<f4") / _DEC_FLOAT_RATIO

    frames = words.reshape(frame_count, header.frame_word_count)
    analog_words = frames[:, _WORDS_PER_POINT * header.point_count :]
    return analog_words.reshape(-1, channel_count).astype(np.float64)


def _to_units(words: Array, scaling: dict[str, list[Any]], is_unsigned: bool) -> Array:
    """The analog channels in their units, with a row for each."""
    channel_count = words.shape[1]
    offsets = np.array(scaling["OFFSET"][:channel_count], float)
    if is_unsigned:
        offsets %= _UNSIGNED_RANGE
    scales = np.array(scaling["SCALE"][:channel_count], float)
    general_scale = scaling["GEN_SCALE"][0] if scaling["GEN_SCALE"] else 1
    return ((words - offsets) * scales * general_scale).T


def _angle_channels(content: dict[str, Any]) -> list[Channel]:
    """Three channels for each joint angle of the model."""
    unit = content["angle_units"][0] if content["angle_units"] else "deg"
    channels = []
    for label, axes in content["angles"].items():
        joint = re.sub(r".*:", "", label)  # before the colon stands the person's name
        for axis, values in zip("XYZ", axes, strict=True):
            channels.append(new_channel(f"{joint}: {axis}", values, content["angle_fs"], unit))
    return channels
