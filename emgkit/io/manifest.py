"""A cohort's manifest: a row for each file, with what is known of the trial."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import EmgError
from .binary.workbook import is_workbook, sheet_texts
from .names import tidy_unit, words
from .numbers import to_hertz, to_number
from .opening import check_file, explaining_errors
from .text.decode import read_text
from .text.dialect import MISSING, SPACES, is_comment, split

# Each column, by the field of Recording or the option of `read` that it fills: its titles, and its numbers' unit.
_COLUMNS = {
    "file": ("file|file ?name|file path|path", None),
    "subject": ("subject|subject id|participant", None),
    "load_kg": ("load", "kg"),
    "period_s": ("period", "s"),
    "target_deg": ("target|target angle", "deg"),
    "trial": ("trial|trial (?:no|number)", None),
    "motion": ("motion", None),
    "emg": ("emg|emg channel", None),
    "angle_file": ("angle ?file", None),
    "angle_unit": ("angle ?unit", None),
    "angle_fs": ("angle ?fs", "hz"),
    "angle": ("angle|angle channel", None),
    "fs": ("fs|sampling rate", "hz"),
    "unit": ("units?", None),
    "sheet": ("sheet", None),
    "block": ("block", None),
}
_METADATA = ("subject", "load_kg", "period_s", "target_deg", "trial", "motion")  # the rest are options
# Windows hides a file's extension, so "manifest.csv" is easily saved with a second one.
_SUFFIXES = ("csv", "tsv", "txt", "csv.txt", "csv.csv", "xlsx", "xls")
_MAX_HEADER_LINES = 200  # far more than a title and comments take
_OTHER_UNIT = re.compile(r"(load|period|target) (in )?(lbs?|g|n|ms|min|rad)")
_END_OF_NUMBER = re.compile(r"\s*(?=[^\d\s.,+eE-]|$)")  # splits "2.5 kg" into "2.5" and "kg"
_WHOLE_NUMBER = re.compile(r"\d{1,9}([.,]0+)?")  # a spreadsheet may write 1 as 1.0
_EXAMPLE = "Its first row should read: file,subject,load,period,trial"


@dataclass(frozen=True)
class Entry:
    """One row of a manifest."""

    path: Path
    where: str  # the manifest's name and the row's number, for messages
    metadata: dict[str, Any]  # fields of the Recording
    options: dict[str, Any]  # for `read`


@dataclass(frozen=True)
class _Header:
    """A manifest's row of titles."""

    separator: str
    width: int
    indices: dict[str, int]  # of the known columns, by their keys in _COLUMNS


def read_manifest(path: Path, encoding: str | None = None) -> list[Entry]:
    """The entries of a manifest, or of the manifest in a folder."""
    with explaining_errors(path):
        if path.is_dir():
            path = _manifest_in(path)

    with explaining_errors(path):
        check_file(path)
        texts = sheet_texts(path).values() if is_workbook(path) else [read_text(path, encoding)]
        for text in texts:
            lines = text.decode().split("\n")
            for row, line in enumerate(lines[:_MAX_HEADER_LINES], 1):
                header = _as_header(line)
                if header is not None:
                    return _entries(path, header, lines[row:], first_row=row + 1)
        raise EmgError(f"It has no column called file. {_EXAMPLE}")


def _manifest_in(folder: Path) -> Path:
    files = sorted(folder.iterdir())
    for suffix in _SUFFIXES:
        for file in files:
            if file.name.lower() == f"manifest.{suffix}":
                return file
    raise EmgError(f"This folder has no manifest.csv. Name one of its files, or write one. {_EXAMPLE}")


def _as_header(line: str) -> _Header | None:
    """None unless this line is the row of titles. A remark such as "File: a.csv" or "File list" is not."""
    commonest_separator = max(",;\t|", key=line.count)
    for separator in (commonest_separator, SPACES):
        titles = [words(cell) for cell in split(line, separator)]
        keys = [_column_key(title) for title in titles]
        title_count = len(titles) - titles.count("")
        known_count = len(keys) - keys.count(None)
        is_remark = ":" in line or (known_count == 1 and title_count > 1)
        if "file" in keys and not is_remark:
            return _Header(separator, len(titles), _column_indices(titles))
    return None


def _column_key(title: str) -> str | None:
    """Which of _COLUMNS has this title. The right unit may follow, as in "load in kg"."""
    for key, (spellings, unit) in _COLUMNS.items():
        match = re.fullmatch(rf"(?:{spellings})(?: (?:in )?(?P<unit>\w+))?", title)
        if not match:
            continue
        if not match["unit"] or (unit and tidy_unit(match["unit"]) == unit):
            return key
    return None


def _column_indices(titles: list[str]) -> dict[str, int]:
    indices: dict[str, int] = {}
    for index, title in enumerate(titles):
        key = _column_key(title)
        if key in indices:
            raise EmgError(f"Two of its columns are called {title!r}. Delete or rename one.")
        if key:
            indices[key] = index
        elif _OTHER_UNIT.fullmatch(title):
            raise EmgError(f"Its column {title!r} is in another unit. Use kg, seconds and degrees.")
    return indices


def _entries(manifest: Path, header: _Header, lines: list[str], first_row: int) -> list[Entry]:
    entries: list[Entry] = []
    for row, line in enumerate(lines, first_row):
        cells = split(line, header.separator)
        if not any(cells) or is_comment(line):
            continue
        if any(cells[header.width :]):
            raise EmgError(
                f"Row {row} has more cells than the header. Put quotes around a cell with a comma."
            )

        known_cells = {key: cells[index] for key, index in header.indices.items() if index < len(cells)}
        filled_cells = {key: cell for key, cell in known_cells.items() if cell not in MISSING}
        may_be_units = not entries and not re.search(r"\d", "".join(cells))
        if "file" in filled_cells:
            entries.append(_entry(manifest, row, filled_cells))
        elif not may_be_units:
            raise EmgError(f"Row {row} names no file. Fill it in, or delete the row.")

    if not entries:
        raise EmgError("It lists no files. Add a row for each recording.")
    return entries


def _entry(manifest: Path, row: int, cells: dict[str, str]) -> Entry:
    options = {key: _cell_value(key, cell, row) for key, cell in cells.items()}
    if "angle_file" in options:
        options["angle_file"] = _path_beside(manifest, options["angle_file"])

    name = options.pop("file")
    path = _path_beside(manifest, name)
    if path.is_dir():
        raise EmgError(f"Row {row} names the folder {name!r}. Name a file in it.")

    metadata = {"name": name}
    for key in _METADATA:
        if key in options:
            metadata[key] = options.pop(key)
    return Entry(path, f"{manifest.name}, row {row}", metadata, options)


def _cell_value(key: str, cell: str, row: int) -> Any:
    _, unit = _COLUMNS[key]
    if unit:
        digits, written_unit = _END_OF_NUMBER.split(cell, maxsplit=1)
        value = to_hertz(digits) if unit == "hz" else to_number(digits)
        if value is None or tidy_unit(written_unit.lower()) not in (None, unit):
            raise EmgError(f"In row {row}, {key} is {cell!r}. Write a plain number, such as 2.5 or 1000.")
        return value

    if key in ("trial", "block") and _WHOLE_NUMBER.fullmatch(cell):
        return int(to_number(cell) or 0)
    if key in ("file", "angle_file"):
        return cell.replace("\\", "/")
    if key == "angle" and cell.lower() in ("false", "no", "none"):
        return False
    return cell


def _path_beside(manifest: Path, name: str) -> Path:
    """A file's path. A manifest that was written on Windows or macOS need not match its letter case."""
    path = manifest.parent / name
    if path.exists() or not path.parent.is_dir():
        return path
    matches = [other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()]
    return matches[0] if len(matches) == 1 else path
