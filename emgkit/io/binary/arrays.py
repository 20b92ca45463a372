"""NumPy's files. Pickled objects can run code, so they are never loaded."""

import math
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...errors import EmgError
from ..file_part import FilePart, check_size, listing
from ..opening import first_bytes
from .library import failures_as_damage
from .variables import Variables, channels_in
from .workbook import ZIP_SIGNATURE, unzipped_bytes, zip_members

_MAX_HEADER_BYTES = 4096  # a plain array's header takes 128
_OBJECT_DTYPE = b"|O"
_PICKLE_SIGNATURE = b"\x80"
_FLOAT_BYTES = 8


def read(path: Path) -> list[FilePart]:
    """An .npy file, which holds one array."""
    with failures_as_damage("NumPy"), path.open("rb") as file:
        header = file.readline(_MAX_HEADER_BYTES)
        if _OBJECT_DTYPE in header or header.startswith(_PICKLE_SIGNATURE):
            raise EmgError("It holds pickled objects, which can run code. Save a plain array of numbers.")
        array = np.lib.format.open_memmap(path, mode="r")  # this reads no values yet

    field_names = array.dtype.names
    if field_names:
        check_size(value_count=array.size * len(field_names))
        variables: Variables = {name: np.array(array[name]) for name in field_names}
        return [FilePart("NumPy", channels_in(variables))]

    check_size(value_count=array.size)
    if array.dtype.kind not in "fiu" or array.squeeze().ndim not in (1, 2):
        raise EmgError(
            f"It holds {array.dtype.name} values of shape {array.shape}. "
            "Save real numbers, as one channel or as samples by channels."
        )
    variables = {"": np.array(array).squeeze()}
    if array.dtype.kind in "iu":
        variables["units"] = "counts"
    return [FilePart("NumPy", channels_in(variables))]


def is_archive(path: Path) -> bool:
    is_zip = first_bytes(path).startswith(ZIP_SIGNATURE)
    return is_zip and all(member.filename.endswith(".npy") for member in zip_members(path))


def read_archive(path: Path) -> list[FilePart]:
    """An .npz file, whose arrays are named as a MATLAB file's variables are."""
    check_size(byte_count=unzipped_bytes(path))
    with failures_as_damage("NumPy"):
        variables, pickled_names = _archive_variables(path)

    remarks = []
    if pickled_names:
        remarks.append(
            f"It holds pickled objects, which can run code, so {listing(pickled_names)} went unread."
        )
    channels = channels_in(variables)
    if not channels:
        cause = remarks[0] if remarks else "It holds no vector or matrix of real numbers."
        raise EmgError(f"{cause} Save plain arrays.")
    return [FilePart("NumPy", channels, remarks)]


def _archive_variables(path: Path) -> tuple[Variables, list[str]]:
    """An archive's variables, and the names of the pickled ones, which are left out."""
    variables = {}
    pickled_names = []
    value_count = 0
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            name = member.removesuffix(".npy")
            with archive.open(member) as file:
                shape, dtype = _shape_and_dtype(file)
                value_count += math.prod(shape) * math.ceil(dtype.itemsize / _FLOAT_BYTES)
                check_size(value_count=value_count)
                if dtype.hasobject:
                    pickled_names.append(name)
                else:
                    file.seek(0)
                    variables[name] = _as_variable(np.lib.format.read_array(file, allow_pickle=False))
    return variables, pickled_names


def _shape_and_dtype(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    version = np.lib.format.read_magic(file)
    if version == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    return shape, dtype


def _as_variable(array: Any) -> Any:
    """Named fields become a struct. Text and a single number become Python's own types."""
    array = array.squeeze()
    if array.dtype.names:
        return {name: array[name] for name in array.dtype.names}
    if array.dtype.kind == "S":
        array = np.char.decode(array, errors="replace")
        return array.tolist()
    if array.dtype.kind == "U" or array.ndim == 0:
        return array.tolist()
    return array
