"""Finds where a text's header ends and its rows of data start."""

import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

from ..file_part import MAX_CHANNELS
from ..names import is_known_title, is_unit
from ..numbers import NUMBER
from .dialect import Dialect, count_marks, is_placeholder
from .parse import long_lines_error, mostly_text_error
from .stamps import is_stamp

EMPTY_CELL = b'""\n'  # as a whole line. pandas and a workbook give that for a missing value of a lone column
_MAX_LINE_BYTES = 64 * MAX_CHANNELS  # 64 bytes a cell are far more than a number needs
_MAX_HEADER_LINES = 20_000  # far more than a header needs, so a longer text is taken for prose
_LINES_OF_TITLES = 3  # the titles, and perhaps short names and units
_LINES_CHECKED_BELOW = 2  # below a lone number. Vicon's rate has the groups and the titles there

# A cell that stands where a number should.
_NEARLY_NUMBER = re.compile(
    r"(?:[a-z]+\.? |[(~<>])?[-+]?[\d.,]+(?:[eE][-+]?\d+)?[)*?-]?"  # "0.5", "about 0.5", "(0.5)", "0.5*"
    r"|#[A-Z/0]+[!?]?"  # "#DIV/0!"
    r"|(?i:nan)"
)


def find_header(data: bytes, dialect: Dialect) -> tuple[list[str], int | None]:
    """The lines of the first header, and the offset of the row below it; None if there is no row of data."""
    header, start = find_next_row(data, 0, dialect)
    if start is None:
        return header, None

    first_row, *rows_below = next_lines(data, start, count=2)
    if not header and rows_below and _numbers_the_columns(first_row, rows_below[0], dialect):
        return [first_row], start + len(first_row.encode()) + 1

    width = len(dialect.filled_cells(first_row))
    while header and _is_spoiled_row(header[-1], width, dialect):
        start = data.rfind(header.pop().encode(), 0, start)
    if _ends_in_row(header, first_row, dialect):
        start = data.rfind(header.pop().encode(), 0, start)
    if len(dialect.cells(first_row)) == 1:
        for _ in range(count_marks(header[::-1])):
            start = data.rfind(header.pop().encode(), 0, start)
        if data.endswith(b"\n" + EMPTY_CELL, 0, start):
            start -= len(EMPTY_CELL)
    return header, start


def find_next_row(data: bytes, start: int, dialect: Dialect) -> tuple[list[str], int | None]:
    """The lines of text from `start` to the next row of data, and that row's offset; None if there is none."""
    text_lines: list[str] = []
    for offset, raw_line in lines_from(data, start):
        if len(raw_line) > _MAX_LINE_BYTES:
            raise long_lines_error()
        line = decode_line(raw_line)
        kind = dialect.classify(line)
        if kind == "data" and not _is_lone_number_in_header(data, offset, dialect):
            return text_lines, offset
        if kind != "blank":
            text_lines.append(line)
        if len(text_lines) > _MAX_HEADER_LINES:
            raise mostly_text_error()
    return text_lines, None


def lines_from(data: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Each line from `offset` on, with its own offset."""
    file = io.BytesIO(data)
    file.seek(offset)
    for line in file:
        yield offset, line
        offset += len(line)


def next_lines(data: bytes, offset: int, count: int) -> list[str]:
    """At most `count` lines from `offset` on, decoded."""
    return [decode_line(line) for _, line in islice(lines_from(data, offset), count)]


def decode_line(line: bytes) -> str:
    return line.decode(errors="ignore").rstrip("\r\n")


def _is_lone_number_in_header(data: bytes, offset: int, dialect: Dialect) -> bool:
    """Whether the line at `offset` has one number where rows have several, and text follows close below."""
    if dialect.numbers_per_row <= 1:
        return False
    line, *below = next_lines(data, offset, count=1 + _LINES_CHECKED_BELOW)
    if len(dialect.columns_with_numbers(line)) > 1:
        return False
    return any(dialect.classify(later) == "text" for later in below)


def _numbers_the_columns(line: str, line_below: str, dialect: Dialect) -> bool:
    """Whether a line is '0,1,2' or '1,2,3' above fractions. pandas writes that for columns without names."""
    cells = dialect.filled_cells(line)
    from_zero = [str(index) for index in range(len(cells))]
    from_one = [str(index + 1) for index in range(len(cells))]
    above_fractions = line_below.count(dialect.decimal) >= len(cells)
    return len(cells) > 1 and cells in (from_zero, from_one) and above_fractions


def _ends_in_row(header: list[str], first_row: str, dialect: Dialect) -> bool:
    """Whether the header's last line lies under the titles, and is a row of data but for one cell of any text."""
    if len(header) < 2 or not dialect.differs_in_one_cell(header[-1], first_row):
        return False
    new_cells = set(dialect.filled_cells(header[-1])) - set(dialect.cells(first_row))
    words = [cell for cell in new_cells if not (is_stamp(cell) or is_placeholder(cell))]
    if any(is_known_title(word) or is_unit(word) for word in words):
        return False
    lines_above = header[:-1][-_LINES_OF_TITLES:]
    return any(is_known_title(cell) for line in lines_above for cell in dialect.cells(line))


def _is_spoiled_row(line: str, width: int, dialect: Dialect) -> bool:
    """Whether a line is a row of data but for cells such as '#DIV/0!', '(0.5)' or 'about 0.5'."""
    cells = [unicodedata.normalize("NFKC", cell) for cell in dialect.filled_cells(line)]
    if len(cells) != width or not any(map(NUMBER.fullmatch, cells)):
        return False
    return all(_NEARLY_NUMBER.fullmatch(cell) and not is_known_title(cell) for cell in cells)
