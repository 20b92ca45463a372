"""WAV, NumPy, EDF, BDF, Biopac and C3D files."""

from __future__ import annotations

import re
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import EmgError
from .isolate import require, run_isolated
from .matlab import channels_in
from .names import tidy_unit
from .source import Channel, Source, check_size, damaged

_INTEL = b"\x54"
_CUT_SHORT = "It is shorter than its header says, so its end may be lost."


def reader_for(head: bytes, path: Path) -> Callable[[Path], Source] | None:
    """By content where a format marks itself, else by extension, so that damage is called damage."""
    if head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE":
        return _wav
    if head.startswith(b"\x93NUMPY"):
        return _npy
    if head.startswith(b"\xffBIOSEMI") or (head.startswith(b"0       ") and b"\n" not in head[:256]):
        return _edf
    if head[1:2] == b"\x50" and head[0] < 9:
        return _c3d
    by_name = {".wav": _wav, ".npy": _npy, ".edf": _edf, ".bdf": _edf, ".c3d": _c3d, ".acq": _acq}
    return by_name.get(path.suffix.lower())


@contextmanager
def _library(what: str) -> Iterator[list[warnings.WarningMessage]]:
    """Collect a library's warnings, and call its failures damage."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield caught
        except (EmgError, MemoryError):
            raise
        except Exception:
            raise damaged(what) from None


def _channel(name: str, values: Any, fs: float, unit: object, doubts: list[str] | None = None) -> Channel:
    rate = float(fs) if 0 < fs < np.inf else None
    return Channel(name, np.array(values, dtype=np.float64), rate, tidy_unit(unit), doubts=doubts or [])


def _wav(path: Path) -> Source:
    from scipy.io import wavfile

    with _library("WAV"), path.open("rb") as file:
        head = file.read(65536)
        order = ">" if head.startswith(b"RIFX") else "<"
        code, _, _, _, _, bits = struct.unpack_from(f"{order}HHIIHH", head, head.index(b"fmt ") + 8)
        if code not in (1, 3, 0xFFFE):
            raise EmgError("This WAV file is compressed or damaged. Save it again as plain PCM.")
        check_size(n_values=path.stat().st_size * 8 // bits)
        # Recorders often get the outer length wrong, so only that of the samples counts.
        start = head.find(b"data") + 8
        (length,) = struct.unpack_from(f"{order}I", head, start - 4)
        cut = start > 8 and path.stat().st_size < start + length < 2**32 - 1
        file.seek(0)
        fs, data = wavfile.read(file)
    if bits == 24:
        data = data >> 8  # scipy widens 24 bits to 32
    doubts = [_CUT_SHORT] if cut else []
    unit = "counts" if data.dtype.kind in "iu" else None
    rows = np.atleast_2d(data.T)[: data.size]
    return Source("WAV", [_channel(f"channel {n}", row, fs, unit, doubts) for n, row in enumerate(rows)])


def _npy(path: Path) -> Source:
    with _library("NumPy"), path.open("rb") as file:
        header = file.read(4096).partition(b"\n")[0]
        if b"|O" in header or header.startswith(b"\x80"):
            raise EmgError("It holds pickled objects, which can run code. Save a plain array of numbers.")
        array = np.lib.format.open_memmap(path, mode="r")
    check_size(n_values=array.size * len(array.dtype.names or "1"))
    if array.dtype.names:
        return Source("NumPy", channels_in({name: np.array(array[name]) for name in array.dtype.names}))
    if array.dtype.kind not in "fiu" or array.squeeze().ndim not in (1, 2):
        raise EmgError(
            f"It holds {array.dtype.name} values of shape {array.shape}. "
            "Save real numbers, as one channel or as samples by channels."
        )
    unit = {"units": "counts"} if array.dtype.kind in "iu" else {}
    return Source("NumPy", channels_in({"": np.array(array).squeeze(), **unit}))


def _edf(path: Path) -> Source:
    with path.open("rb") as file:
        head = file.read(256)
    what = "BDF" if head.startswith(b"\xff") else "EDF"
    require(what, "edfio")
    import edfio

    fields = head[184:192].strip(), head[252:256].strip()
    if not all(map(bytes.isdigit, fields)) or int(fields[0]) != 256 * (int(fields[1]) + 1):
        raise damaged(what, "the fields of its header are not in their places")
    check_size(n_values=path.stat().st_size // (3 if what == "BDF" else 2))
    with _library(what) as caught:
        read = edfio.read_bdf if what == "BDF" else edfio.read_edf
        recording = read(path, header_encoding="latin-1")
        if head[192:197].endswith(b"+D") and not recording.is_continuous:
            raise EmgError(f"This {what}+ file has pauses between its records. Export one unbroken stretch.")
        doubts = [_CUT_SHORT] if caught and head[236:244].strip() != b"-1" else []
        channels = []
        for signal in recording.signals:
            scaled = signal.physical_min != signal.physical_max and signal.digital_min != signal.digital_max
            unit = signal.physical_dimension if scaled else "counts"
            channels.append(_channel(signal.label, signal.data, signal.sampling_frequency, unit, doubts))
    if channels and not any(channel.values.size for channel in channels):
        raise damaged(what, "it ends before its first whole record")
    return Source(what, [channel for channel in channels if channel.values.size])


def _acq(path: Path) -> Source:
    require("Biopac", "bioread")
    found = run_isolated("acq", "Biopac", path, path.stat().st_size)
    return Source("Biopac", [_channel(**fields) for fields in found["channels"]])


def _c3d(path: Path) -> Source:
    require("C3D", "ezc3d")
    size = path.stat().st_size
    with _library("C3D"), path.open("rb") as file:
        block, mark, points, analogs, first, last, _, scale, start = struct.unpack(
            "<BBHHHHHfH", file.read(18)
        )
        file.seek(512 * (block - 1) + 3)
        word = 4 if file.read(1) == _INTEL and scale < 0 else 2  # at the least
    if mark != 0x50 or size < 512 * (start - 1) + (last - first + 1) * (4 * points + analogs) * word:
        raise damaged("C3D")
    found = run_isolated("c3d", "C3D", path, size)
    units = found["units"] + [""] * len(found["values"])
    channels = [
        _channel(label, values, found["fs"], unit)
        for label, values, unit in zip(found["labels"], found["values"], units, strict=False)
    ]
    if not channels:
        raise EmgError("This C3D file has no analog channels. Export it again with the EMG included.")
    if 1 < channels[0].values.size * found["angle_fs"] / (found["fs"] or np.inf) < last - first:
        raise damaged("C3D", "it is shorter than its header says")
    for name, axes in found["angles"].items():
        joint = re.sub(r".*:", "", name)  # before the colon stands the person's name
        for axis, values in zip("XYZ", axes, strict=True):
            channels.append(
                _channel(f"{joint}: {axis}", values, found["angle_fs"], [*found["angle_units"], "deg"][0])
            )
    return Source("C3D", channels)
