"""Reads an untidy text line by line. It drops comments and footers, and starts a new table at each new header."""

import io
import re

import pandas as pd

from ...errors import EmgError
from ..file_part import NoTableError
from ..names import is_known_title
from .dialect import SPACES, Dialect, count_marks, is_comment, is_placeholder
from .header import EMPTY_CELL, decode_line, find_header, find_next_row, lines_from
from .parse import mostly_text_error, read_frame, to_table
from .sniff import most, sample_lines, sniff
from .table import Table

TAIL_BYTES = 65_536  # enough for the last two lines of nearly any table
_BYTES_OF_NUMBERS = b'0123456789eE+-.,;|" \t\n'  # a line of only these is taken for data, which saves time
_GAP_ROW = b"nan\n"
_MAX_ROWS_OF_SETTINGS = 2  # so few rows above a row of names still belong to the header; found by trial

# The start of a number, even a spoiled one: "-0.5 mV", "(0.5)", "#DIV/0!".
_STARTS_LIKE_NUMBER = re.compile(r"[-(#\d]")
# A cell whose thousands are set apart: "1 024", "1'024".
_GROUPED_BY_SPACES = re.compile(r"(?<![^,;\t])-?\d{1,3}[ '\N{NARROW NO-BREAK SPACE}]\d{3}\b")
# A letter of any alphabet, as at the start of the footer "Mean,0.02".
_LETTER = re.compile(r"[^\W\d_]")


def read_tables(data: bytes, decimal: str | None = None) -> list[Table]:
    """A table for each block of numbers in a text."""
    dialect = sniff(data, decimal)
    header, start = find_header(data, dialect)
    if start is None:
        if most(sample_lines(data), _GROUPED_BY_SPACES.search):
            raise NoTableError(
                "Its numbers seem to group thousands with spaces, as in 1 024. Save them without."
            )
        raise NoTableError("It has no rows of numbers. Check that it is the recording, and export it as CSV.")

    tables = []
    block = _Block(header, dialect)
    while start is not None:
        text_start = block.add_rows_until_text(data, start)
        if text_start is None:
            break

        text_lines, start = find_next_row(data, text_start, dialect)
        if start is None:
            block.add_footer(text_lines)
        elif any(map(block.is_part_of_header, text_lines)):
            block = _Block(block.all_lines() + text_lines, dialect)
        elif any(_starts_new_block(line, block.header, dialect) for line in text_lines):
            tables.append(block.finish())
            block = _Block(text_lines, dialect)
        elif block.are_failed_cells(text_lines):
            for line in text_lines:
                block.add_row(line.encode())
        else:
            block.add_text(text_lines)
    tables.append(block.finish())
    return tables


def is_cut_short(data: bytes, dialect: Dialect) -> bool:
    """Whether the text stops in mid-line, with fewer cells than the line above has numbers for."""
    if data.endswith(b"\n"):
        return False
    lines = data[-TAIL_BYTES:].splitlines()
    if len(lines) < 2:
        return False
    columns_above = dialect.columns_with_numbers(decode_line(lines[-2]))
    last_cells = dialect.cells(decode_line(lines[-1]))
    return any(last_cells) and len(last_cells) <= max(columns_above, default=0)


def _starts_new_block(line: str, header: list[str], dialect: Dialect) -> bool:
    """Whether a line of text among the rows repeats a line of their header, or is a row of names."""
    if is_comment(line):
        return False
    if line in header:
        return True
    cells = dialect.filled_cells(line)
    if len(cells) < 2 or any(map(_STARTS_LIKE_NUMBER.match, cells)):
        return False
    # Between spaces, any sentence looks like a row of names.
    return dialect.separator != SPACES or is_known_title(cells[0])


class _Block:
    """Collects the rows of one table, as clean text for pandas."""

    def __init__(self, header: list[str], dialect: Dialect) -> None:
        self.header = header
        self._dialect = dialect
        self._separator = dialect.separator.encode()
        self._rows = io.BytesIO()
        self._last_row = b""
        self._row_count = 0
        self._width = 0
        self._numbers_in_first_row = 0
        self._pending_empty_rows = 0  # those since the last row with a value
        self._is_cut_short = False
        self._rows_above_skipped_text: list[int] = []
        self._short_rows: list[int] = []

    def add_rows_until_text(self, data: bytes, start: int) -> int | None:
        """Add the rows from `start` on. Returns the offset of the first line of text; None if there is none."""
        for offset, line in lines_from(data, start):
            other_bytes = line.translate(None, _BYTES_OF_NUMBERS)  # what is left without these
            if other_bytes and offset > start and self._is_text(decode_line(line)):
                return offset
            if not line.endswith(b"\n") and is_cut_short(data, self._dialect):
                self._is_cut_short = True
            else:
                self.add_row(line)

        ends_in_empty_cell = data.endswith((EMPTY_CELL, EMPTY_CELL.strip()))
        if ends_in_empty_cell and self._width == 1 and self._pending_empty_rows == 1:
            self._add_empty_rows()
        return None

    def add_row(self, line: bytes) -> None:
        if not line.strip(b'" \t\n' + self._separator):
            if line.strip(b" \n"):  # a row of empty cells, such as ",,", and not just a blank line
                self._pending_empty_rows += 1
            return
        if self._pending_empty_rows:
            self._add_empty_rows()

        if line.count(b'"') % 2:  # or pandas would read on into the next rows, to find its pair
            line = line.replace(b'"', b"")
        if not line.endswith(b"\n"):
            line += b"\n"
        if not self._numbers_in_first_row:
            self._numbers_in_first_row = len(self._dialect.columns_with_numbers(decode_line(line)))

        self._last_row = line
        self._row_count += 1
        if self._dialect.separator == SPACES:
            width = len(line.split())
            if width < self._numbers_in_first_row:  # there is no telling which cell is missing
                self._short_rows.append(self._row_count)
                line = _GAP_ROW
        else:
            width = line.count(self._separator) + 1
        self._width = max(self._width, width)
        self._rows.write(line)

    def add_text(self, lines: list[str]) -> None:
        """Add those lines that are rows with a spoiled cell. The rest are skipped, and counted unless comments."""
        for line in lines:
            if is_comment(line):
                continue
            first_cell = self._dialect.cells(line)[0]
            if self._dialect.columns_with_numbers(line) or _STARTS_LIKE_NUMBER.match(first_cell):
                self.add_row(line.encode())
            else:
                self._rows_above_skipped_text.append(self._row_count)

    def add_footer(self, lines: list[str]) -> None:
        """Like `add_text`, but a line that starts with a word is a summary, and is dropped without a warning."""
        mark_count = count_marks(lines) if self._width == 1 else 0
        for line in lines[:mark_count]:
            self.add_row(line.encode())
        footer = lines[mark_count:]
        self.add_text([line for line in footer if not _LETTER.match(self._dialect.cells(line)[0])])

    def are_failed_cells(self, lines: list[str]) -> bool:
        """Whether the text between two rows of a lone column is cells, such as '#####', and so no comment."""
        return self._width == 1 and all(map(is_placeholder, lines))

    def is_part_of_header(self, line_below: str) -> bool:
        """Whether the rows so far were only settings, such as '500,12,2', because a line below names the columns."""
        if self._row_count > _MAX_ROWS_OF_SETTINGS or line_below in self.header or is_comment(line_below):
            return False
        return any(map(is_known_title, self._dialect.cells(line_below)))

    def all_lines(self) -> list[str]:
        """The header, and the rows so far."""
        return self.header + self._rows.getvalue().decode().split("\n")[:-1]

    def finish(self) -> Table:
        if len(self._rows_above_skipped_text) > self._row_count:
            raise mostly_text_error()
        rows = io.BytesIO(self._rows.getvalue())
        try:
            frame = read_frame(rows, self._row_count, max(self._width, 1), self._dialect)
        except pd.errors.ParserError:
            raise EmgError("Its quotation marks do not pair up. Remove them, or export it again.") from None
        table = to_table(frame, self.header, self._dialect)
        table.warnings += self._warnings()
        return table

    def _is_text(self, line: str) -> bool:
        if self._dialect.classify(line) != "text":
            return False
        if line in self.header:
            return True
        is_spoiled_row = self._dialect.differs_in_one_cell(line, decode_line(self._last_row))
        return not (is_spoiled_row or self._dialect.has_only_labels(line))

    def _add_empty_rows(self) -> None:
        """One empty row is spacing. A run of them, or a lone column's empty cell, is a gap."""
        is_spacing = self._pending_empty_rows == 1 and self._width > 1
        if not is_spacing:
            self._rows.write(_GAP_ROW * self._pending_empty_rows)
            self._row_count += self._pending_empty_rows
        self._pending_empty_rows = 0

    def _warnings(self) -> list[str]:
        warnings = []
        if self._is_cut_short:
            warnings.append("Its last line is cut short and was left out.")
        if self._rows_above_skipped_text:
            warnings.append(
                f"{len(self._rows_above_skipped_text)} line(s) of text among its numbers were skipped, "
                f"the first after data row {self._rows_above_skipped_text[0]}."
            )
        if self._short_rows:
            warnings.append(
                f"{len(self._short_rows)} row(s) lack a value and became gaps, "
                f"from data row {self._short_rows[0]}."
            )
        return warnings
