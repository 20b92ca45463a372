"""Finds the blocks of numbers in a text, and the header above each."""

import io
import mmap
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import EmgError
from ..file_part import MAX_CHANNELS, NoTableError
from ..names import is_telling
from ..numbers import NUMBER
from .decode import plain_lines
from .dialect import LABEL, SPACES, Dialect, is_comment, sniff, split
from .table import Table, as_table, parse, prose, sideways

_HEAD_BYTES = 65_536
_MAX_HEADER_LINES = 20_000
_NEARLY_NUMBER = re.compile(
    r"(?:[a-z]+\.? |[(~<>])?[-+]?[\d.,]+(?:[eE][-+]?\d+)?[)*?-]?|#[A-Z/0]+[!?]?|(?i:nan)"
)
_NUMERIC_BYTES = b'0123456789eE+-.,;|" \t\n'


def read_tables(data: bytes, decimal: str | None = None) -> list[Table]:
    """Every block of a text, however untidy."""
    dialect = sniff(data, decimal)
    header, start = _find_header(data, dialect)
    if start is None:
        raise NoTableError("It has no rows of numbers. Check that it is the recording, and export it as CSV.")
    return list(_read_blocks(data, header, start, dialect))


def read_even_table(path: Path, decimal: str | None = None) -> Table | None:
    """The quick way: pandas reads the file itself, on several cores. None if any row is out of line."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        head = plain_lines(data[:_HEAD_BYTES])
        if not head or data.find(b"\0") >= 0:
            return None
        dialect = sniff(data, decimal)
        header, start = _find_header(head, dialect)
        tail = data[-_HEAD_BYTES:]
        if start is None or any(line.count('"') % 2 for line in header) or _cut_short(tail, dialect):
            return None
        first = _text(next(_lines(head, start))[1])
        cells = split(first, dialect.sep)
        numeric = [at for at, cell in enumerate(cells) if NUMBER.fullmatch(cell)]
        # In a column of text, a stray quotation mark would swallow rows unnoticed.
        quoted = len(numeric) < len(cells) and data.find(b'"', start) >= 0
        logged = LABEL.search(first) or re.search(
            r"->|^\[|^ *[A-Za-z]+ ?[-+]?\d", first
        )  # as in a serial log
        n_rows = len(data) * tail.count(b"\n") // len(tail)  # about
    if quoted or logged or not numeric:
        return None
    skipped = head.count(b"\n", 0, start)
    named = skipped == len(header) == 1 and len(split(header[0], dialect.sep)) == len(cells)
    try:
        # pandas passes a row of names faster than a skipped row, and is slowed by looking for padding.
        above = {"header": 0} if named else {"skiprows": skipped}
        frame = parse(
            str(path.resolve()), n_rows, len(cells), dialect, skipinitialspace=" " in first, **above
        )
    except pd.errors.ParserError:
        return None
    if any(frame[at].dtype.kind not in "fiu" for at in numeric):
        return None
    table = as_table(frame, header, dialect, [])
    # Rows with no number are comments or spacing, and between spaces an empty cell shifts the others.
    unfilled = np.flatnonzero(np.isnan(table.columns[numeric[-1]]))
    empty = np.logical_and.reduce([np.isnan(table.columns[at][unfilled]) for at in numeric])
    return None if empty.any() or (unfilled.size and dialect.sep == SPACES) else table


def _lines(data: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    stream = io.BytesIO(data)
    stream.seek(start)
    for line in stream:
        yield start, line
        start += len(line)


def _text(line: bytes) -> str:
    return line.decode(errors="ignore").rstrip("\r\n")


def _count_numbers(line: str, sep: str) -> int:
    return sum(bool(NUMBER.fullmatch(cell)) for cell in split(line, sep))


def _find_data(data: bytes, start: int, dialect: Dialect) -> tuple[list[str], int | None]:
    """The lines from `start` up to the next row of data, and where that row starts."""
    above: list[str] = []
    for at, raw in _lines(data, start):
        if len(raw) > 64 * MAX_CHANNELS:
            raise sideways()
        line = _text(raw)
        kind = dialect.classify(line)
        if kind == "data" and dialect.filled > 1 and _count_numbers(line, dialect.sep) < 2:
            # A lone number with text close below it is a header's field, such as Vicon's rate.
            below = (dialect.classify(_text(later)) for _, later in islice(_lines(data, at), 1, 3))
            kind = "text" if any(later in ("text", "mixed") for later in below) else kind
        if kind == "data":
            return above, at
        if kind != "blank":
            above.append(line)
        if len(above) > _MAX_HEADER_LINES:
            raise prose()
    return above, None


def _find_header(data: bytes, dialect: Dialect) -> tuple[list[str], int | None]:
    """The first header. Numbers that name columns belong to it; first rows with a spoiled cell do not."""
    header, start = _find_data(data, 0, dialect)
    if start is None:
        return header, None
    first, *rest = (_text(line) for _, line in islice(_lines(data, start), 2))
    cells = [cell for cell in split(first, dialect.sep) if cell]
    counts = len(cells) > 1 and cells in ([str(n + base) for n in range(len(cells))] for base in (0, 1))
    if not header and counts and rest and rest[0].count(dialect.decimal) >= len(cells):
        return [first], start + len(first.encode()) + 1
    while header and _is_spoiled(header[-1], len(cells), dialect):
        start = data.rfind(header[-1].encode(), 0, start)
        header = header[:-1]
    return header, start


def _is_spoiled(line: str, n_cells: int, dialect: Dialect) -> bool:
    """Whether a line is a row of data but for cells such as '#DIV/0!', '(0.5)' or 'about 0.5'."""
    cells = [unicodedata.normalize("NFKC", cell) for cell in split(line, dialect.sep) if cell]
    near = [cell for cell in cells if _NEARLY_NUMBER.fullmatch(cell) and not is_telling(cell)]
    return any(map(NUMBER.fullmatch, cells)) and len(near) == len(cells) == n_cells


def _cut_short(data: bytes, dialect: Dialect) -> bool:
    """Whether the text stops in mid-line, with fewer cells than the line above fills."""
    if data.endswith(b"\n"):
        return False
    lines = [b"", *data[-_HEAD_BYTES:].splitlines()]
    above, last = (split(_text(line), dialect.sep) for line in lines[-2:])
    filled = max((at for at, cell in enumerate(above) if NUMBER.fullmatch(cell)), default=0)
    return any(last) and len(last) <= filled


def _read_blocks(data: bytes, header: list[str], start: int | None, dialect: Dialect) -> Iterator[Table]:
    """Go line by line: drop comments and footers, and start a new table at each new header."""
    block = _Block(header, dialect)
    while start is not None:
        for at, line in _lines(data, start):
            odd = line.translate(None, _NUMERIC_BYTES)
            if odd and dialect.classify(_text(line)) in ("mixed", "text"):
                between, start = _find_data(data, at, dialect)
                break
            if not line.endswith(b"\n") and _cut_short(data, dialect):
                block.doubts.append("Its last line is cut short and was left out.")
            else:
                block.add(line)
        else:
            break
        if start is not None and block.is_preamble(between[-1]):
            numbers = block.body.getvalue().decode().split("\n")[:-1]
            block = _Block([*block.header, *numbers, *between], dialect)
        elif start is not None and _is_header(between, block.header, dialect):
            yield block.finish()
            block = _Block(between, dialect)
        else:
            block.add_odd(between, at_end=start is None)
    yield block.finish()


def _is_header(lines: list[str], earlier: list[str], dialect: Dialect) -> bool:
    for line in lines:
        if line in earlier and not is_comment(line):
            return True
        cells = [cell for cell in split(line, dialect.sep) if cell]
        named = len(cells) > 1 and (dialect.sep != SPACES or is_telling(cells[0]))
        if named and not is_comment(line) and not any(re.match(r"[-(#\d]", cell) for cell in cells):
            return True
    return False


class _Block:
    """Collects the rows of one table for pandas."""

    def __init__(self, header: list[str], dialect: Dialect) -> None:
        self.header, self.dialect = header, dialect
        self.sep = dialect.sep.encode()
        self.body = io.BytesIO()
        self.doubts: list[str] = []
        self.n_rows = self.width = self.first_width = self.n_empty = 0
        self.skipped: list[int] = []
        self.short: list[int] = []

    def add(self, line: bytes) -> None:
        if not line.strip(b'" \t\n' + self.sep):
            self.n_empty += bool(line.strip(b" \n"))
            return
        if self.n_empty > (self.width > 1):
            # One empty row is spacing; a run of them, or a lone column's empty cell, is missing data.
            self.body.write(b"nan\n" * self.n_empty)
            self.n_rows += self.n_empty
        self.n_empty = 0
        if line.count(b'"') % 2:
            line = line.replace(b'"', b"")
        spaced = self.dialect.sep == SPACES
        width = len(line.split()) if spaced else line.count(self.sep) + 1
        if not self.first_width:
            self.first_width = _count_numbers(_text(line), self.dialect.sep)
        if spaced and width < self.first_width:
            self.short.append(self.n_rows + 1)  # no telling which cell is missing
            line = b"nan\n"
        self.width, self.n_rows = max(self.width, width), self.n_rows + 1
        self.body.write(line if line.endswith(b"\n") else line + b"\n")

    def add_odd(self, lines: list[str], *, at_end: bool) -> None:
        for line in lines:
            first = split(line, self.dialect.sep)[0]
            if is_comment(line) or (at_end and re.match(r"[^\W\d_]", first)):
                continue
            if _count_numbers(line, self.dialect.sep) or re.match(r"[-(#\d]", first):
                self.add(line.encode())
            else:
                self.skipped.append(self.n_rows)

    def is_preamble(self, line: str) -> bool:
        """Whether the rows so far were only a header's numbers, since `line` names the columns."""
        names = not is_comment(line) and any(map(is_telling, split(line, self.dialect.sep)))
        return self.n_rows < 3 and names and line not in self.header

    def finish(self) -> Table:
        if len(self.skipped) > self.n_rows:
            raise prose()
        if self.skipped:
            self.doubts.append(
                f"{len(self.skipped)} line(s) of text among its numbers were skipped, "
                f"the first after data row {self.skipped[0]}."
            )
        if self.short:
            self.doubts.append(
                f"{len(self.short)} row(s) lack a value and became gaps, from data row {self.short[0]}."
            )
        try:
            frame = parse(io.BytesIO(self.body.getvalue()), self.n_rows, max(self.width, 1), self.dialect)
        except pd.errors.ParserError:
            raise EmgError("Its quotation marks do not pair up. Remove them, or export it again.") from None
        return as_table(frame, self.header, self.dialect, self.doubts)
