"""A known signal, written in random ways, must come back right or with a message that names the cause.

Every way is drawn from a seed, which a failure names. Each test also counts the files that came back right, so that
refusing them all cannot pass.
"""

import re
import warnings
from dataclasses import dataclass

import numpy as np
import openpyxl
import pandas as pd
import pytest

import emgkit as ek


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def read_with_messages(path):
    """The recording, or None if it was refused, and all that the reader said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            rec = ek.read(path)
        except ek.EmgError as error:
            return None, str(error)
    return rec, " ".join(str(warning.message) for warning in caught)


# Pauses and jitter


@dataclass
class Paused:
    fs: float
    times_s: np.ndarray  # when each row was sampled
    stamps_s: np.ndarray  # and what the logger wrote
    run_starts: np.ndarray  # the first row after each pause
    error_s: float  # how far a stamp can be from its time
    style: str


def random_pauses(rng):
    fs = pick(rng, 100, 250, 500, 975, 1000, 1259.259, 2000, 4000)
    style = pick(
        rng, "exact", "jittered", "milliseconds", "jittered milliseconds", "ticks", "packets", "stalls"
    )
    packet_rows = pick(rng, 4, 10, 20)
    error_s = {"ticks": 1 / 64, "packets": packet_rows / fs, "stalls": 30 / fs}.get(style, max(1 / fs, 0.001))

    run_count = 1 + pick(rng, 0, 1, 2, 5, 8, 20, 60)
    shortest_run = max(pick(rng, 12, 40, 300), round(6 * error_s * fs), 600 // run_count)
    run_rows = np.rint(shortest_run * rng.uniform(1, pick(rng, 1, 3), run_count)).astype(int)
    if style == "packets":
        run_rows -= run_rows % packet_rows
    shortest_pause_s = max(pick(rng, 0.12, 1.2), 12 * error_s)
    pauses_s = shortest_pause_s * pick(rng, 1, 10) ** rng.random(run_count)
    pauses_s[0] = 0

    rows = np.arange(run_rows.sum())
    delays_s = np.repeat(np.cumsum(pauses_s), run_rows)
    times_s = rows / fs + delays_s
    stamps_s = times_s.copy()
    if "jittered" in style:
        stamps_s += rng.uniform(-0.45, 0.45, rows.size) / fs
    if "milliseconds" in style:
        stamps_s = stamps_s.round(3)
    if style == "ticks":  # of Windows' clock
        stamps_s = np.floor(stamps_s * 64) / 64
    if style == "packets":
        place = rows % packet_rows
        stamps_s += (packet_rows - place) / fs + place * pick(rng, 0, 2e-6, 3e-5)
    if style == "stalls":  # the computer is busy for up to 30 samples, and then catches up
        for first in range(50, rows.size - 80, 190):
            last = first + rng.integers(5, 30)
            if delays_s[first - 40] == delays_s[last + 40]:
                stamps_s[first:last] = stamps_s[last]
    return Paused(fs, times_s, stamps_s, np.cumsum(run_rows)[:-1], error_s, style)


def wrong_timing(rec, truth, emg):
    """What is wrong with the samples, the rate or the gaps; None if nothing is."""
    indices = np.flatnonzero(np.isfinite(rec.emg))
    if not np.array_equal(rec.emg[indices], emg):
        return "the samples"
    run_s = emg.size / truth.fs / (truth.run_starts.size + 1)
    rate_tolerance = 1e-5 if truth.style == "exact" else min(0.03, max(0.002, truth.error_s / run_s / 2))
    if abs(rec.fs / truth.fs - 1) > rate_tolerance:
        return f"the rate, {rec.fs} Hz"
    if not np.array_equal(np.flatnonzero(np.diff(indices) > 1) + 1, truth.run_starts):
        return "the gaps"
    if np.abs(indices / rec.fs - truth.times_s).max() > 3 * truth.error_s + rate_tolerance * run_s * 20:
        return "the gaps' lengths"
    return None


def check_pauses(seed, folder):
    """Whether the file came back right. If it did not, a message must have blamed its time."""
    rng = np.random.default_rng(seed)
    truth = random_pauses(rng)
    emg = rng.integers(-900, 900, truth.times_s.size)
    title, stamps = pick(
        rng,
        ("time (s)", truth.stamps_s + 5),
        ("time_ms", 1000 * truth.stamps_s + 5000),
        ("time", truth.stamps_s + 5),
        ("timestamp", truth.stamps_s + 1.7e9),
        ("zaman", truth.stamps_s + 5),
    )
    above, counter = pick(
        rng, ("", {}), ("", {}), (f"# fs = {truth.fs} Hz\n", {"sample": np.arange(emg.size)})
    )
    table = pd.DataFrame(counter | {title: stamps.round(6), "emg": emg})
    (folder / "a.csv").write_text(above + table.to_csv(index=False, lineterminator="\n"))

    rec, said = read_with_messages(folder / "a.csv")
    fault = "it was refused" if rec is None else wrong_timing(rec, truth, emg)
    if fault:
        assert re.search("time column|waits|unevenly", said), f"seed {seed}, {truth.style}: {fault}. {said}"
    return not fault and not said


def test_pauses_are_gaps_under_any_clock(tmp_path):
    right = [check_pauses(seed, tmp_path) for seed in range(120)]
    assert np.mean(right) > 0.9


# Headers, separators and a bad cell

FS = 500
ROWS = 80
BAD_CELLS = [
    "NaN",
    "nan",
    "NA",
    "",
    "#DIV/0!",
    "#N/A",
    "#VALUE!",
    "---",
    "-",
    "ovf",
    "Overflow",
    "#####",
    "1.#INF",
]
TIME_WRITERS = {
    "s": lambda s: f"{s:.3f}",
    "ms": lambda s: f"{1000 * s:.0f}",
    "with its unit": lambda s: f"{s:.3f} s",
    "with ms": lambda s: f"{1000 * s:.0f}ms",
    "of day": lambda s: f"10:00:{s:06.3f}",
    "ISO": lambda s: f"2025-01-02 10:00:{s:06.3f}",
    "month": lambda s: f"2 Jan 2025 10:00:{s:06.3f}",
    "MATLAB": lambda s: f"02-Jan-2025 10:00:{s:06.3f}",
    "month first": lambda s: f"Thu January 2 2025 10:00:{s:06.3f} UTC",
}


def random_header(rng, order, units, separator):
    """Lines that give the titles and the units."""
    titles = [{"time": "Time", "emg": "EMG", "angle": "Angle", "phase": "Phase"}[name] for name in order]
    short = [{"time": "t", "emg": "Pot", "angle": "Pos", "phase": "Ph"}[name] for name in order]
    unit_row = [units[name] for name in order]
    with_units = [
        title if unit == "-" else f"{title}_{unit}" for title, unit in zip(titles, unit_row, strict=True)
    ]
    mark = pick(rng, "# ", "#", "% ", "// ", "! ")

    headers = [
        [separator.join(with_units)],
        [separator.join(titles), separator.join(unit_row)],
        [mark + separator.join(with_units)],
        [
            f"{mark}Simple text",
            f"{mark}Labels:= {separator.join(titles)}",
            f"{mark}Units:= {separator.join(unit_row)}",
        ],
        [f"{mark}Columns: {', '.join(with_units)}", f"{mark}Gain: 1000"],
    ]
    if "time" in order:
        headers.append([separator.join(row) for row in (titles, short, unit_row)])
        headers.append([separator.join(row) for row in (titles, unit_row, ["float"] * len(order))])
    return pick(rng, [], ["Curl study", "Left arm, seated"]) + pick(rng, *headers)


def random_table(rng, separator):
    """A header's lines, the rows' cells, and the true unit, EMG and angle."""
    order = pick(
        rng,
        ["time", "emg"],
        ["time", "emg", "angle"],
        ["time", "phase", "emg"],
        ["phase", "time", "angle", "emg"],
        ["emg", "angle", "time"],
        ["emg", "angle"],
        ["phase", "emg"],
        ["emg"],
    )
    clock = pick(rng, "s", "ms", "of day") if separator == " " else pick(rng, *TIME_WRITERS)
    unit = pick(rng, "mV", "uV", "V")
    truth = {"emg": rng.normal(size=ROWS).round(4), "angle": rng.uniform(10, 140, ROWS).round(2)}
    cells = {name: [str(value) for value in values] for name, values in truth.items()}
    cells["time"] = [TIME_WRITERS[clock](row / FS) for row in range(ROWS)]
    cells["phase"] = ["rest"] * (ROWS // 2) + ["lift"] * (ROWS // 2)
    if separator in ";\t" and len(order) > 1 and rng.random() < 0.4:
        cells = {name: [cell.replace(".", ",") for cell in column] for name, column in cells.items()}

    column = pick(rng, *(name for name in order if name != "phase"))
    row = pick(rng, 0, 0, 1, ROWS // 2, ROWS - 2, ROWS - 1, ROWS - 1)
    bad = pick(rng, *BAD_CELLS)
    if len(order) == 1 and bad in ("", "-", "---", "#####"):
        bad = '""'  # alone on a line, the others are spacing, a rule or a comment
    cells[column][row] = bad or ("NaN" if separator == " " else "")
    if column in truth:
        truth[column][row] = np.nan

    units = {"time": "ms" if clock == "ms" else "s", "emg": unit, "angle": "deg", "phase": "-"}
    header = random_header(rng, order, units, separator)
    if "time" not in order:
        header.insert(0, f"# Sampling rate: {FS} Hz")
    rows = [[cells[name][row] for name in order] for row in range(ROWS)]
    return header, rows, unit, truth["emg"], truth["angle"] if "angle" in order else None


def assert_right(path, seed, unit, emg, angle):
    rec, said = read_with_messages(path)
    assert rec is not None, f"seed {seed}: {said}"
    assert (rec.fs, rec.unit) == (FS, unit), f"seed {seed}: {rec!r}"
    assert rec.channel.startswith("EMG"), f"seed {seed}: {rec!r}"
    np.testing.assert_allclose(rec.emg, emg, err_msg=f"seed {seed}")
    if angle is not None:
        np.testing.assert_allclose(rec.angle, angle, err_msg=f"seed {seed}")
    assert not said or re.search("not numbers|last row has no time", said), f"seed {seed}: {said}"


def check_text(seed, folder):
    rng = np.random.default_rng(seed)
    separator = pick(rng, ",", ";", "\t", " ", "|")
    header, rows, *truth = random_table(rng, separator)
    lines = header + [separator.join(row) for row in rows]
    (folder / "a.txt").write_bytes((pick(rng, "\n", "\r\n").join(lines) + pick(rng, "", "\n")).encode())
    assert_right(folder / "a.txt", seed, *truth)


def test_one_bad_cell_changes_no_unit_and_loses_no_row(tmp_path):
    for seed in range(200):
        check_text(seed, tmp_path)


def as_workbook_cell(text):
    if re.fullmatch(r"-?\d+([.,]\d+)?", text):
        return float(text.replace(",", "."))
    return "#N/A" if text == '""' else text or None


def check_workbook(seed, folder):
    header, rows, *truth = random_table(np.random.default_rng(seed), "\t")
    book = openpyxl.Workbook()
    for row in [line.split("\t") for line in header] + rows:
        book.active.append([as_workbook_cell(cell) for cell in row])
    book.save(folder / "a.xlsx")
    assert_right(folder / "a.xlsx", seed, *truth)


@pytest.mark.parametrize("seed", range(3))
def test_nor_does_one_in_a_workbook(tmp_path, seed):
    check_workbook(seed, tmp_path)
