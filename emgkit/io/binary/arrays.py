"""NumPy's files."""

import math
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import EmgError
from ..file_part import FilePart, check_size, listing
from ..opening import head_of
from .library import library
from .variables import channels_in
from .workbook import members


def is_archive(path: Path) -> bool:
    zipped = head_of(path).startswith(b"PK\x03\x04")
    return zipped and all(member.filename.endswith(".npy") for member in members(path))


def read_archive(path: Path) -> list[FilePart]:
    """An .npz file, whose arrays are named as a MATLAB file's variables are."""
    check_size(n_bytes=sum(member.file_size for member in members(path)))
    fields, pickled, count = dict[str, Any](), [], 0
    with library("NumPy"), zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            with archive.open(member) as file:
                first = np.lib.format.read_magic(file) == (1, 0)
                header = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
                shape, _, dtype = header(file)
                check_size(n_values=(count := count + math.prod(shape) * math.ceil(dtype.itemsize / 8)))
                if dtype.hasobject:
                    pickled.append(member.removesuffix(".npy"))
                    continue
                file.seek(0)
                array: Any = np.lib.format.read_array(file, allow_pickle=False).squeeze()
            array = np.char.decode(array, errors="replace") if dtype.kind == "S" else array
            if dtype.names:
                fields[member.removesuffix(".npy")] = {name: array[name] for name in dtype.names}
            else:
                fields[member.removesuffix(".npy")] = (
                    array if array.ndim and dtype.kind not in "SU" else array.tolist()
                )
    notes = [f"It holds pickled objects, which can run code, so {listing(pickled)} went unread."] * bool(
        pickled
    )
    if not (channels := channels_in(fields)):
        raise EmgError(
            f"{''.join(notes) or 'It holds no vector or matrix of real numbers.'} Save plain arrays."
        )
    return [FilePart("NumPy", channels, notes)]


def read(path: Path) -> list[FilePart]:
    with library("NumPy"), path.open("rb") as file:
        header = file.read(4096).partition(b"\n")[0]
        if b"|O" in header or header.startswith(b"\x80"):
            raise EmgError("It holds pickled objects, which can run code. Save a plain array of numbers.")
        array = np.lib.format.open_memmap(path, mode="r")
    check_size(n_values=array.size * len(array.dtype.names or "1"))
    if array.dtype.names:
        return [FilePart("NumPy", channels_in({name: np.array(array[name]) for name in array.dtype.names}))]
    if array.dtype.kind not in "fiu" or array.squeeze().ndim not in (1, 2):
        raise EmgError(
            f"It holds {array.dtype.name} values of shape {array.shape}. "
            "Save real numbers, as one channel or as samples by channels."
        )
    unit = {"units": "counts"} if array.dtype.kind in "iu" else {}
    return [FilePart("NumPy", channels_in({"": np.array(array).squeeze(), **unit}))]
