"""Calling a format's library. A compiled one can crash or hang on a damaged file, so it runs in a child process."""

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...errors import EmgError
from ..file_part import Channel, allowed_values, check_size, damaged
from ..names import repair_encoding, tidy_unit

# The child's limits grow with the file's unpacked size. They are generous: they are only to stop a runaway library.
_BASE_TIMEOUT_S = 20
_SLOWEST_BYTES_PER_S = 2e6
_BASE_MEMORY_BYTES = 1_500_000_000
_MEMORY_PER_BYTE = 100


def require(format_name: str, *libraries: str) -> None:
    """Say what to install, if one of these libraries is missing."""
    for library in libraries:
        try:
            is_installed = importlib.util.find_spec(library) is not None
        except ImportError:
            is_installed = False
        if not is_installed:
            raise EmgError(
                f"Reading {format_name} files needs {library}, from emgkit's formats extra. "
                'Run pip install ".[formats]" in the emgkit checkout.'
            )


def import_failed(format_name: str, cause: str) -> EmgError:
    return EmgError(
        f"The library that reads {format_name} files could not be imported ({cause}). The file itself may be fine. "
        'Run pip install --upgrade ".[formats]" in the emgkit checkout.'
    )


@contextmanager
def failures_as_damage(format_name: str) -> Iterator[list[warnings.WarningMessage]]:
    """Report a library's failure as a damaged file, and collect its warnings in place of showing them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield caught
        except (EmgError, MemoryError, ImportError, PermissionError, FileNotFoundError):
            raise
        except Exception:
            raise damaged(format_name) from None


def new_channel(name: str, values: Any, fs: float, unit: object, *, cut_short: bool = False) -> Channel:
    """A Channel from what a library gives."""
    usable_fs = float(fs) if 0 < fs < np.inf else None
    channel = Channel(
        repair_encoding(str(name)), np.array(values, dtype=np.float64), usable_fs, tidy_unit(unit)
    )
    if cut_short:
        channel.warnings.append("It is shorter than its header says, so its end may be lost.")
    return channel


def run_isolated(job: str, format_name: str, path: Path, unpacked_bytes: int) -> dict[str, Any]:
    """The result of one of the JOBS in worker.py, which describes the output that is read here."""
    check_size(byte_count=unpacked_bytes)
    with tempfile.TemporaryFile() as output:
        exit_code = _run_worker(job, format_name, path, unpacked_bytes, output)
        output.seek(0)
        status = output.readline().decode(errors="replace").strip()
        if status != "imported":
            raise import_failed(format_name, status or "the reader's process ended before it had started")

        reply_line = output.readline() if exit_code == 0 else b'{"failure": "crash"}'
        reply = json.loads(reply_line)
        _raise_failure(reply, format_name)
        arrays = [np.load(output, allow_pickle=False) for _ in range(int(reply["n_arrays"]))]
    check_size(value_count=sum(array.size for array in arrays))

    def restore_array(item: dict[str, Any]) -> Any:
        return arrays[item["__array__"]] if "__array__" in item else item

    return json.loads(reply_line, object_hook=restore_array)["result"]


def _run_worker(job: str, format_name: str, path: Path, unpacked_bytes: int, output: IO[bytes]) -> int:
    """Run the child process, and return its exit code."""
    timeout_s = _BASE_TIMEOUT_S + unpacked_bytes / _SLOWEST_BYTES_PER_S
    max_memory_bytes = _BASE_MEMORY_BYTES + _MEMORY_PER_BYTE * unpacked_bytes
    script = Path(__file__).with_name("worker.py")
    # Without -P, the script would import this folder's wfdb.py in place of the library.
    command = [
        sys.executable,
        "-P",
        str(script),
        job,
        str(path),
        str(allowed_values()),
        str(max_memory_bytes),
    ]
    try:
        child = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread would reserve memory
            timeout=timeout_s,
        )
    except subprocess.TimeoutExpired:
        raise damaged(format_name, f"reading it had not ended after {timeout_s:.0f} s") from None
    return child.returncode


def _raise_failure(reply: dict[str, Any], format_name: str) -> None:
    """Raise the error that the worker's reply stands for, if any."""
    check_size(value_count=reply.get("too_many_values", 0))
    failure = reply.get("failure")
    if failure == "open":
        raise OSError(reply["errno"], reply["cause"])
    if failure == "PasswordError":
        raise EmgError("It is locked with a password. Save a copy without one.")
    if failure in ("crash", "MemoryError"):
        raise damaged(format_name, "it cannot be read, or it unpacks to a size that is too large")
    if failure is not None:
        raise damaged(format_name)
