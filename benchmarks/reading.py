"""How fast a plain CSV is read, beside pandas, and how time and memory grow with its length."""

from __future__ import annotations

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import emgkit as ek

Reader = Callable[[Path], object]


def write_csv(path: Path, rows: int, channels: int, newline: str = "\n") -> Path:
    values = np.c_[np.arange(rows) / 2000, np.random.default_rng(0).normal(size=(rows, channels))]
    names = ["time", "emg", *(f"aux{n}" for n in range(1, channels))]
    np.savetxt(path, values, "%.6f", ",", newline, ",".join(names), comments="")
    return path


def best_times(*runs: tuple[Reader, Path]) -> list[float]:
    """The runs take turns, so that a busy spell of the machine slows all of them."""
    best = [np.inf] * len(runs)
    for _ in range(7):
        for at, (reader, path) in enumerate(runs):
            start = time.perf_counter()
            reader(path)
            best[at] = min(best[at], time.perf_counter() - start)
    return best


def peak_bytes(path: Path) -> int:
    tracemalloc.start()
    ek.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure() -> list[tuple[str, str, str, bool]]:
    """Each figure's name, its value, its target, and whether that is met."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        short, long = (
            write_csv(folder / "short.csv", 250_000, 1),
            write_csv(folder / "long.csv", 1_000_000, 1),
        )
        tables = {
            "1 channel, 1,000,000 rows": long,
            "1 channel, 250,000 rows, CRLF": write_csv(folder / "crlf.csv", 250_000, 1, "\r\n"),
            "16 channels, 120,000 rows": write_csv(folder / "wide.csv", 120_000, 16),
            "1 channel, 50,000 rows": write_csv(folder / "small.csv", 50_000, 1),
        }
        ratios = []
        for shape, path in tables.items():
            ours, theirs = best_times((ek.read, path), (pd.read_csv, path))
            ratios.append((f"Reading a CSV against pandas.read_csv ({shape})", ours / theirs, 1.5))
        long_s, short_s = best_times((ek.read, long), (ek.read, short))
        ratios.append(("Reading time for 4 times the rows", long_s / short_s, 5))
        ratios.append(("Reading memory for 4 times the rows", peak_bytes(long) / peak_bytes(short), 5))
    return [
        (name, f"{ratio:.2f} times", f"at most {most:g} times", ratio <= most) for name, ratio, most in ratios
    ]
