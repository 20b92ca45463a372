"""How a line of text splits into cells, and whether it is a row of data."""

import csv
import re
from dataclasses import dataclass
from itertools import takewhile
from typing import Literal

from ..numbers import NUMBER
from .stamps import is_stamp

SPACES = " "  # as a separator, it stands for any run of spaces and tabs
# What programs write where they have no value. An Arduino prints "ovf" for a number that is too large.
MISSING = {"", "-", "--", "*", "?", ".", "na", "NA", "n/a", "N/A", "#N/A", "<NA>", "null", "NULL", "None"}
MISSING |= {"nan", "NaN", "NAN", "-nan", "inf", "-inf", "Inf", "-Inf", "Infinity", "-Infinity", "ovf"}
# A placeholder such as "NaN" or "#N/A". Those like "-" or "----" may as well be no unit, or a rule under the titles.
_SAYS_MISSING = re.compile(r"\w{2}|#|/|∞")

# A cell that stands for a number which could not be had. Unlike one of MISSING, it brings a warning.
_SPREADSHEET_ERROR = r"#[^\s,;|\"#a-z]{2,12}[!?]|#N/?[AVDB]\b"  # "#DIV/0!" or "#N/A", in any language
_FAILED_CELL = re.compile(
    rf"{_SPREADSHEET_ERROR}|#{{3,}}|-{{3,}}|\*{{2,}}|\?{{2,}}|[–—]|[-+]?∞"
    r"|[-+]?1[.,]#[A-Z]+\d*"  # "1.#INF", "-1.#IND00"
    r"|(?i:[-+]?(nan(\(\w*\))?|inf(inity)?|ovf|ovl|ovld|ol|err(or)?(:?\d+)?|n\.a\.|null|none|missing|invalid"
    r"|(over|under) ?(flow|range|load)?|out of range))"
)
# A placeholder that could also be a comment or a title: "#####", "-", "?". A longer one is a rule.
_MARK = re.compile(r"#{3,15}|\?+|[-–—]")
# A number whose commas may group thousands: "1,024", "-12,345,678".
GROUPED_BY_COMMAS = re.compile(r"-?[1-9]\d{0,2}(?:,\d{3})+")
# The start of a comment. Some marks can also start a row of data, so a word must follow them.
_COMMENT = re.compile(r"#|%|//|```|!|(;|'|\*|--) +[^\W\d_]{2}[^;]*$")
# Two letters in a row: "Hz", but not the "e" of "1e-3".
WORD = re.compile(r"[^\W\d_]{2}")
# A row whose first cell starts like a comment: "#DIV/0!", "#####,0.5".
_ROW_WITH_ERROR = re.compile(rf'{_SPREADSHEET_ERROR}|#{{3,}}"?( +[-+.]?\d|[,;|\t].*\d)')


@dataclass(frozen=True)
class Dialect:
    """How a text writes its rows of data.

    Attributes
    ----------
    separator : str
        The character between cells, or `SPACES`.
    decimal : str
        The decimal mark.
    thousands : str or None
        The mark that groups thousands. It is known only if the user has named the decimal mark.
    numeric_columns : frozenset of int
        The columns in which a word is out of place.
    stamp_columns : frozenset of int
        Those of them that hold time stamps.
    numbers_per_row : int
        How many numbers a row usually holds.
    warnings : tuple of str
        Why this may be the wrong dialect.
    """

    separator: str
    decimal: str
    thousands: str | None
    numeric_columns: frozenset[int]
    stamp_columns: frozenset[int]
    numbers_per_row: int
    warnings: tuple[str, ...]

    def cells(self, line: str) -> list[str]:
        return split(line, self.separator)

    def filled_cells(self, line: str) -> list[str]:
        return [cell for cell in self.cells(line) if cell]

    def columns_with_numbers(self, line: str) -> list[int]:
        return [index for index, cell in enumerate(self.cells(line)) if NUMBER.fullmatch(cell)]

    def classify(self, line: str) -> Literal["blank", "data", "text"]:
        """A row of data has no word where a number belongs. It may have one in a column of remarks."""
        cells = split(line, self.separator)
        if not any(cells):
            return "blank"
        if is_comment(line):
            return "text"

        others = [index for index, cell in enumerate(cells) if not self._is_value(index, cell)]
        words = [index for index in others if not is_placeholder(cells[index])]
        if not self.numeric_columns.isdisjoint(words):
            return "text"
        if len(others) < len(cells):
            return "data"

        # Without a single value, it is a row only if it says in so many words that its value is missing.
        if words:
            cells = [cell for index, cell in enumerate(cells) if index in self.numeric_columns]
        return "data" if any(map(_SAYS_MISSING.search, cells)) else "text"

    def differs_in_one_cell(self, line: str, row: str) -> bool:
        """Whether a line is like a row of data but for one cell. A title or a footer differs in the first."""
        cells = self.cells(line)
        row_cells = self.cells(row)
        if len(cells) != len(row_cells) or len(cells) < 2 or not cells[0] or is_comment(line):
            return False
        are_alike = [
            cell == other or (self._is_value(index, cell) and self._is_value(index, other))
            for index, (cell, other) in enumerate(zip(cells, row_cells, strict=True))
        ]
        return are_alike[0] and are_alike.count(False) == 1

    def has_only_labels(self, line: str) -> bool:
        """Whether a line is like 'rest,' or 'rest,---', where the rows are like 'rest,0.5'."""
        cells = self.cells(line)
        if is_comment(line) or len(cells) <= max(self.numeric_columns, default=len(cells)):
            return False
        is_labelled = any(cell for index, cell in enumerate(cells) if index not in self.numeric_columns)
        return is_labelled and all(is_placeholder(cells[index]) for index in self.numeric_columns)

    def _is_value(self, index: int, cell: str) -> bool:
        return bool(NUMBER.fullmatch(cell)) or (index in self.stamp_columns and is_stamp(cell))


def split(line: str, separator: str) -> list[str]:
    """A line's cells, unquoted and trimmed."""
    if '"' in line and not has_unpaired_quote(line) and len(line) < csv.field_size_limit():
        if separator == SPACES:
            line = line.replace("\t", " ").strip()
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    elif separator == SPACES:
        cells = line.split()
    else:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def has_unpaired_quote(line: str) -> bool:
    return line.count('"') % 2 == 1


def is_comment(line: str) -> bool:
    line = line.lstrip(' "')
    return bool(_COMMENT.match(line)) and not _ROW_WITH_ERROR.match(line)


def count_marks(lines: list[str]) -> int:
    """How many of the lines, from the first on, are a lone column's cells such as '#####' or '?'."""
    marks = list(takewhile(lambda line: _MARK.fullmatch(line.strip()), lines))
    others = lines[len(marks) :]
    if not marks or not others:
        return len(marks)
    is_frame = marks[-1] in others or (is_comment(marks[-1]) and is_comment(others[0]))
    return 0 if is_frame else len(marks)


def is_placeholder(cell: str) -> bool:
    """Whether a cell stands where a number is missing."""
    return cell in MISSING or bool(_FAILED_CELL.fullmatch(cell))
