"""Optional libraries, and compiled ones, which can crash or hang on a damaged file.

The compiled ones run in a child process with limits on time and memory, so the notebook's kernel survives.
"""

from __future__ import annotations

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import EmgError
from .source import MAX_VALUES, check_size, damaged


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


def run_isolated(job: str, what: str, path: Path, unpacked_bytes: int) -> dict[str, Any]:
    """The result of a function of `worker`. The limits grow with the size of the file's content."""
    check_size(n_bytes=unpacked_bytes)
    seconds, memory = 20 + unpacked_bytes / 2e6, 1_500_000_000 + 100 * unpacked_bytes
    script = Path(__file__).with_name("worker.py")
    command = [sys.executable, "-P", str(script), job, str(path), str(MAX_VALUES), str(memory)]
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
        reply = {"failure": "crash"} if child.returncode else json.loads(out.readline())
        check_size(n_values=reply.get("values", 0))  # type: ignore[arg-type]
        if reply.get("failure") == "PasswordError":
            raise EmgError("It is locked with a password. Save a copy without one.")
        if reply.get("failure") in ("crash", "MemoryError"):
            raise damaged(what, "it cannot be read, or it unpacks to a size that is too large")
        if "failure" in reply:
            raise damaged(what)
        arrays = [np.load(out, allow_pickle=False) for _ in range(int(reply["arrays"]))]
    check_size(n_values=sum(array.size for array in arrays))
    return _restore(reply["result"], arrays)


def _restore(item: Any, arrays: list[Any]) -> Any:
    if isinstance(item, list):
        return [_restore(value, arrays) for value in item]
    if not isinstance(item, dict):
        return item
    if "__array__" in item:
        return arrays[item["__array__"]]
    return {key: _restore(value, arrays) for key, value in item.items()}
