"""The one table reader: finds the blocks of numbers in a text, and keeps the lines above each."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pandas as pd

from ..errors import EmgError
from ..recording import Array
from .names import is_telling
from .source import MAX_CHANNELS, NoTableError, check_size
from .text import MISSING, NUMBER, SPACES, STAMP, Dialect, is_comment, sniff, split

_MAX_HEADER_LINES = 20_000
_NUMERIC_BYTES = b'0123456789eE+-.,;|" \t\n'


@dataclass(eq=False)
class Table:
    """One block. `lines` and `rows` are the header's lines that are not blank, whole and as cells.

    In `columns`, a cell that is no number is NaN; `texts` keeps those cells, by column and row.
    """

    lines: list[str]
    rows: list[list[str]]
    columns: list[Array]
    texts: dict[int, pd.Series]
    doubts: list[str] = field(default_factory=list)

    def stamps(self, at: int) -> Array | None:
        """A column of clock times in seconds, or None if it is something else."""
        cells = self.texts.get(at)
        if cells is None or not STAMP.fullmatch(cells.iloc[len(cells) // 2]):
            return None
        hours, minutes, seconds, half = cells.str.extract(STAMP).T.to_numpy()
        period = 3600 if pd.isna(hours).all() else 86400 if pd.isna(half).all() else 43200
        seconds = pd.Series(seconds).str.replace(r"[,:]", ".", regex=True).to_numpy(float)
        found = (np.nan_to_num(hours.astype(float)) * 3600 + minutes.astype(float) * 60 + seconds) % period
        known = np.isfinite(found)
        times = np.full(self.columns[at].size, np.nan)
        times[cells.index[known]] = np.unwrap(found[known], period=period)  # past midnight
        return times


def read_tables(data: bytes, decimal: str | None = None) -> list[Table]:
    dialect = sniff(data, decimal)
    header, start = _find_data(data, 0, dialect)
    if start is None:
        raise NoTableError(
            "It has no rows of numbers. Check that it is the recording, and export it again as CSV."
        )
    header, start = _settle_first_rows(data, header, start, dialect)
    table = _read_clean(data, header, start, dialect)
    return [table] if table else list(_read_untidy(data, header, start, dialect))


def _lines(data: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    stream = io.BytesIO(data)
    stream.seek(start)
    for line in stream:
        yield start, line
        start += len(line)


def _text(line: bytes) -> str:
    return line.decode().rstrip("\n")


def _count_numbers(line: str, sep: str) -> int:
    return sum(bool(NUMBER.fullmatch(cell)) for cell in split(line, sep))


def _find_data(data: bytes, start: int, dialect: Dialect) -> tuple[list[str], int | None]:
    """The lines from `start` up to the next row of data, and where that row starts."""
    above: list[str] = []
    for at, raw in _lines(data, start):
        if len(raw) > 64 * MAX_CHANNELS:
            raise _sideways()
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
            raise NoTableError(
                f"It has over {_MAX_HEADER_LINES:,} lines of text where numbers should be. Export it as CSV."
            )
    return above, None


def _settle_first_rows(data: bytes, header: list[str], start: int, dialect: Dialect) -> tuple[list[str], int]:
    """Tell numbers that name columns from data, and first rows with a spoiled cell from the header."""
    first, *rest = (_text(line) for _, line in islice(_lines(data, start), 2))
    cells = [cell for cell in split(first, dialect.sep) if cell]
    counts = len(cells) > 1 and cells in ([str(n + base) for n in range(len(cells))] for base in (0, 1))
    if not header and counts and rest and rest[0].count(dialect.decimal) >= len(cells):
        return [first], start + len(first.encode()) + 1
    keep = len(header)
    while keep and dialect.classify(header[keep - 1]) == "mixed":
        keep -= 1
    spoiled = [[cell for cell in split(line, dialect.sep) if cell] for line in header[keep:]]
    names = [cell for cell in split(header[keep - 1], dialect.sep) if cell] if keep else []
    if spoiled and all(len(row) == len(names) == len(cells) and not is_telling(row[0]) for row in spoiled):
        return header[:keep], data.rfind(header[keep].encode(), 0, start)
    return header, start


def _read_clean(data: bytes, header: list[str], start: int, dialect: Dialect) -> Table | None:
    """Read a table that is even all the way down in one pass of pandas; None if it is not."""
    first = _text(next(_lines(data, start))[1])
    cells = split(first, dialect.sep)
    if not data.endswith(b"\n") and _cut_short(data, len(data), dialect):
        return None
    n_rows = data.count(b"\n", start) + (not data.endswith(b"\n"))
    try:
        frame = _parse(data, start, n_rows, len(cells), dialect)
    except pd.errors.ParserError:
        return None
    numeric = [frame[at] for at, cell in enumerate(cells) if NUMBER.fullmatch(cell)]
    if len(frame) != n_rows or not numeric or any(column.dtype.kind not in "fiu" for column in numeric):
        return None
    if np.isnan(numeric[-1 if dialect.sep == SPACES else 0].to_numpy()).any():
        return None
    return _as_table(frame, header, dialect, [])


def _cut_short(data: bytes, end: int, dialect: Dialect) -> bool:
    """Whether the line that ends at `end` has fewer cells than the line above fills."""
    last = data.rfind(b"\n", 0, end)
    above = split(_text(data[data.rfind(b"\n", 0, max(last, 0)) + 1 : last + 1]), dialect.sep)
    filled = max((at for at, cell in enumerate(above) if NUMBER.fullmatch(cell)), default=0)
    return len(split(_text(data[last + 1 : end]), dialect.sep)) <= filled


def _read_untidy(data: bytes, header: list[str], start: int | None, dialect: Dialect) -> Iterator[Table]:
    """Go line by line: drop comments and footers, and start a new table at each new header."""
    block = _Block(header, dialect)
    while start is not None:
        for at, line in _lines(data, start):
            odd = line.translate(None, _NUMERIC_BYTES)
            if odd and dialect.classify(_text(line)) in ("mixed", "text"):
                break
            if not line.endswith(b"\n") and _cut_short(data, at + len(line), dialect):
                block.doubts.append("Its last line is cut short and was left out.")
            else:
                block.add(line)
        else:
            break
        between, start = _find_data(data, at, dialect)
        if start is not None and _is_header(between, block.header, dialect):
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
            self._write(b"nan\n" * self.n_empty, self.n_empty)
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
        self.width = max(self.width, width)
        self._write(line if line.endswith(b"\n") else line + b"\n", 1)

    def add_odd(self, lines: list[str], *, at_end: bool) -> None:
        for line in lines:
            first = split(line, self.dialect.sep)[0]
            if is_comment(line) or (at_end and re.match(r"[^\W\d_]", first)):
                continue
            if _count_numbers(line, self.dialect.sep) or re.match(r"[-(#\d]", first):
                self.add(line.encode())
            else:
                self.skipped.append(self.n_rows)

    def _write(self, rows: bytes, count: int) -> None:
        self.body.write(rows)
        self.n_rows += count

    def finish(self) -> Table:
        if self.skipped:
            self.doubts.append(
                f"{len(self.skipped)} line(s) of text among its numbers were skipped, "
                f"the first after data row {self.skipped[0]}."
            )
        if self.short:
            self.doubts.append(
                f"{len(self.short)} row(s) lack a value and became gaps, the first being data row {self.short[0]}."
            )
        try:
            frame = _parse(self.body.getvalue(), 0, self.n_rows, max(self.width, 1), self.dialect)
        except pd.errors.ParserError:
            raise EmgError("Its quotation marks do not pair up. Remove them, or export it again.") from None
        return _as_table(frame, self.header, self.dialect, self.doubts)


def _sideways() -> EmgError:
    return EmgError(
        "Its lines are too long for a table with a column for each channel. "
        "If the samples run across the page, transpose them to run down."
    )


def _parse(data: bytes, start: int, n_rows: int, width: int, dialect: Dialect) -> pd.DataFrame:
    if width > MAX_CHANNELS or (width > 50 and n_rows < 4):
        raise _sideways()
    check_size(n_values=n_rows * width)
    stream = io.BytesIO(data)
    stream.seek(start)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        return pd.read_csv(
            stream,
            sep=r"\s+" if dialect.sep == SPACES else dialect.sep,
            header=None,
            names=range(width),
            decimal=dialect.decimal,
            skipinitialspace=True,
            na_values=MISSING,
        )


def _as_table(frame: pd.DataFrame, header: list[str], dialect: Dialect, doubts: list[str]) -> Table:
    columns, texts = [], {}
    for at, cells in frame.items():
        if cells.dtype.kind in "fiu":
            columns.append(cells.to_numpy(np.float64))
            continue
        filled = cells.dropna()
        written = filled.astype(str).str.strip()
        values = np.full(len(frame), np.nan)
        if len(written) and not STAMP.fullmatch(written.iloc[len(written) // 2]):
            values[filled.index] = _to_numbers(filled, written, dialect)
        columns.append(values)
        words = written[np.isnan(values[filled.index]) & ~written.isin(MISSING)]
        if len(words):
            texts[at] = words
    return Table(header, [split(line, dialect.sep) for line in header], columns, texts, doubts)


def _to_numbers(cells: pd.Series, written: pd.Series, dialect: Dialect) -> Array:
    """Convert a column that pandas left as text. Chunks that it did convert are numbers already."""
    if dialect.thousands:
        written = written.str.replace(rf"(?<=\d)[{dialect.thousands} '](?=\d{{3}}(?!\d))", "", regex=True)
    if dialect.decimal == ",":
        written = written.str.replace(",", ".")
    converted = cells.map(lambda cell: isinstance(cell, float))
    return pd.to_numeric(written.astype(object).mask(converted, cells), errors="coerce").to_numpy(np.float64)
