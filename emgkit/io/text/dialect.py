"""How a line of text splits into cells, and whether it is a row of data."""

import csv
import re
from dataclasses import dataclass
from typing import Literal

from ..numbers import NUMBER

SPACES = " "  # as a separator, it stands for any run of spaces and tabs
# What programs write where they have no value. An Arduino prints "ovf" for a number that is too large.
MISSING = {"", "-", "--", "*", "?", ".", "na", "NA", "n/a", "N/A", "#N/A", "<NA>", "null", "NULL", "None"}
MISSING |= {"nan", "NaN", "NAN", "-nan", "inf", "-inf", "Inf", "-Inf", "Infinity", "-Infinity", "ovf"}
_MAX_PLACEHOLDER_LENGTH = 2  # of a cell such as "-" or "--", which a row of units may hold too

# A time stamp: "14:05:01.250", "05:01,25", "2024-05-01T14:05:01Z", "2:05:01 PM".
STAMP = re.compile(
    r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T_]+|0 days )?"  # a date, or how pandas starts a duration
    r"(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,:]\d+)?)"  # hours, minutes and seconds
    r" ?([AaPp][Mm])?"
    r"(?:Z|[-+]\d\d:?\d\d)?",  # a time zone
    re.ASCII,
)
# A number whose commas may group thousands: "1,024", "-12,345,678".
GROUPED_BY_COMMAS = re.compile(r"-?[1-9]\d{0,2}(?:,\d{3})+")
_COMMENT_MARKS = ("#", "%", "//", "```")
# What a spreadsheet writes for a failed formula: "#DIV/0!", "#NAME?", "#N/A".
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A")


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
    numbers_per_row : int
        How many numbers a row usually holds.
    warnings : tuple of str
        Why this may be the wrong dialect.
    """

    separator: str
    decimal: str
    thousands: str | None
    numeric_columns: frozenset[int]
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

        not_numbers = [index for index, cell in enumerate(cells) if not NUMBER.fullmatch(cell)]
        words = [index for index in not_numbers if not is_missing_or_stamp(cells[index])]
        if len(not_numbers) < len(cells):
            return "data" if self.numeric_columns.isdisjoint(words) else "text"

        only_placeholders = all(len(cell) <= _MAX_PLACEHOLDER_LENGTH for cell in cells)
        return "text" if words or only_placeholders else "data"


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
    return line.lstrip(' "').startswith(_COMMENT_MARKS) and not _SPREADSHEET_ERROR.match(line)


def is_missing_or_stamp(cell: str) -> bool:
    """Whether a cell belongs in a row of data, though it is no number."""
    return cell in MISSING or bool(STAMP.fullmatch(cell))
