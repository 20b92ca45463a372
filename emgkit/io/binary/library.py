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
from typing import Any

import numpy as np

from ..._utils.memory import available_bytes
from ...errors import EmgError
from ..file_part import BYTES_PER_VALUE, MAX_VALUES, Channel, check_size, damaged
from ..names import repaired, tidy_unit

CUT_SHORT = "It is shorter than its header says, so its end may be lost."


@contextmanager
def library(what: str) -> Iterator[list[warnings.WarningMessage]]:
    """Collect a library's warnings, and call its failures damage."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield caught
        except (EmgError, MemoryError, ImportError, PermissionError, FileNotFoundError):
            raise
        except Exception:
            raise damaged(what) from None


def new_channel(name: str, values: Any, fs: float, unit: object, doubts: list[str] | None = None) -> Channel:
    rate = float(fs) if 0 < fs < np.inf else None
    return Channel(
        repaired(str(name)), np.array(values, dtype=np.float64), rate, tidy_unit(unit), doubts=doubts or []
    )


def require(what: str, *libraries: str) -> None:
    for library in libraries:
        try:
            found = importlib.util.find_spec(library)
        except ImportError:
            found = None
        if found is None:
            raise EmgError(
                f"Reading {what} files needs {library}, from emgkit's formats extra. "
                'Run pip install ".[formats]" in the emgkit checkout.'
            )


def unusable(what: str, cause: str) -> EmgError:
    return EmgError(
        f"The library that reads {what} files could not be imported ({cause}). The file itself may be fine. "
        'Run pip install --upgrade ".[formats]" in the emgkit checkout.'
    )


def run_isolated(job: str, what: str, path: Path, unpacked_bytes: int) -> dict[str, Any]:
    """The result of a function of `worker`. The limits grow with the size of the file's content."""
    check_size(n_bytes=unpacked_bytes)
    seconds, memory = 20 + unpacked_bytes / 2e6, 1_500_000_000 + 100 * unpacked_bytes
    most = int(min(MAX_VALUES, max(available_bytes() / BYTES_PER_VALUE, 2_500_000)))
    script = Path(__file__).with_name("worker.py")
    command = [sys.executable, "-P", str(script), job, str(path), str(most), str(memory)]
    with tempfile.TemporaryFile() as out:
        try:
            child = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread would reserve memory
                timeout=seconds,
            )
        except subprocess.TimeoutExpired:
            raise damaged(what, f"reading it had not ended after {seconds:.0f} s") from None
        out.seek(0)
        if (started := out.readline().decode(errors="replace").strip()) != "imported":
            raise unusable(what, started or "the reader's process ended before it had started")
        reply = json.loads(line := b'{"failure": "crash"}' if child.returncode else out.readline())
        check_size(n_values=reply.get("values", 0))
        if reply.get("failure") == "open":
            raise OSError(reply["errno"], reply["cause"])
        if reply.get("failure") == "PasswordError":
            raise EmgError("It is locked with a password. Save a copy without one.")
        if reply.get("failure") in ("crash", "MemoryError"):
            raise damaged(what, "it cannot be read, or it unpacks to a size that is too large")
        if "failure" in reply:
            raise damaged(what)
        arrays = [np.load(out, allow_pickle=False) for _ in range(int(reply["arrays"]))]
    check_size(n_values=sum(array.size for array in arrays))
    whole = json.loads(
        line, object_hook=lambda item: arrays[item["__array__"]] if "__array__" in item else item
    )
    return whole["result"]
