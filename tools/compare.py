"""Compare this checkout's results with those of a released commit, bit for bit.

Usage: compare.py COMMIT [PART...]

Both versions run the cases in compared_cases.py, which use only the public interface. A case's outcome is
its result or its error, together with its warnings. The commit's outcomes are kept in build/compare, so only
the first run waits for them.
"""

import dataclasses
import hashlib
import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
PARTS = ["estimates", "errors", "signals", "explorer", "files", "models", "studies"]
MOST_SHOWN = 8  # differences printed for each part


def plain(value):
    """`value` as JSON can hold it. An array becomes its shape, its sum and a checksum of its bits."""
    if isinstance(value, pd.DataFrame):
        columns = {str(name): plain(column.to_numpy()) for name, column in value.items()}
        return [list(columns), columns, plain(value.index.tolist()), plain(value.attrs)]
    if isinstance(value, pd.Series):
        return plain(value.to_frame())
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
        numbers = np.where(np.isnan(value), np.nan, value) + 0.0  # one kind of NaN, and one of zero
        checksum = hashlib.sha256(numbers.tobytes()).hexdigest()[:16]
        return f"{value.dtype} {value.shape}, sum {np.nansum(numbers):.12g}, checksum {checksum}"
    if isinstance(value, np.ndarray | list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, dict):
        return [[str(key), plain(each)] for key, each in value.items()]
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if not field.name.startswith("_")]
        return {name: plain(getattr(value, name)) for name in names} | {"repr": repr(value)}
    return repr(value)


def outcome(case):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = plain(case())
        except Exception as error:
            result = f"{type(error).__name__}: {error}"
    messages = [str(each.message) for each in caught if each.category.__name__ == "EmgWarning"]
    return {"result": result, "warnings": messages}


def record(part, path):
    """Store the outcomes of the emgkit that this process imports."""
    import compared_cases

    outcomes = {name: outcome(case) for name, case in getattr(compared_cases, part)()}
    Path(path).write_text(json.dumps(outcomes))


def record_from(package_folder, part, path):
    search_path = os.pathsep.join([str(package_folder), str(ROOT / "tests")])
    environment = os.environ | {"PYTHONPATH": search_path, "EMGKIT_OFFLINE": "1", "OMP_NUM_THREADS": "1"}
    subprocess.run([sys.executable, __file__, "--record", part, path], env=environment, check=True)


def first_difference(before, now):
    if isinstance(before, dict) and isinstance(now, dict) and before.keys() == now.keys():
        before = list(before.values())
        now = list(now.values())
    if isinstance(before, list) and isinstance(now, list) and len(before) == len(now):
        return next(first_difference(a, b) for a, b in zip(before, now, strict=True) if a != b)
    return f"    before: {str(before)[:400]}\n    now:    {str(now)[:400]}"


def compare(commit, part):
    """Print how the outcomes of one part differ, and return how many do."""
    folder = ROOT / "build" / "compare" / commit
    if not (folder / "emgkit").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", commit, "emgkit"], cwd=ROOT)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)

    cases = (ROOT / "tools" / "compared_cases.py").read_bytes()
    released = folder / f"{part}-{hashlib.sha256(cases).hexdigest()[:8]}.json"
    if not released.exists():
        record_from(folder, part, released)
    present = folder.parent / f"{part}.json"
    record_from(ROOT, part, present)

    before = json.loads(released.read_text())
    now = json.loads(present.read_text())
    changed = [name for name in before | now if before.get(name) != now.get(name)]
    print(f"{part}: {len(changed)} of {len(before)} cases differ", flush=True)
    for name in changed[:MOST_SHOWN]:
        print(f"  {name}\n{first_difference(before.get(name), now.get(name))}")
    return len(changed)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if sys.argv[1] == "--record":
        record(*sys.argv[2:])
    else:
        differences = [compare(sys.argv[1], part) for part in sys.argv[2:] or PARTS]
        sys.exit(any(differences))
