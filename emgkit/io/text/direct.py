"""The quick way to read a tidy file: pandas opens it itself, and uses several cores.

At any sign that a row is out of line this gives up, and `blocks` goes through the file line by line.
"""

import mmap
import re
from pathlib import Path

import numpy as np
import pandas as pd

from .blocks import TAIL_BYTES, is_cut_short
from .decode import whole_lines
from .dialect import SPACES, Dialect, has_unpaired_quote
from .header import find_header, next_lines
from .parse import holds_numbers, read_frame, to_table
from .serial_log import LABEL
from .sniff import sniff
from .table import Table

_HEAD_BYTES = 65_536  # a file with a longer header is read line by line
# Signs of a serial log, besides a label: "12:00:01.250 -> 512", "[12:00:01] 512", "x525", "2.50 V".
_LOG_LINE = re.compile(r"->|^\[|^ *[A-Za-z]+ ?[-+]?\d|\d ?[muµμ]?V *$")


def read_directly(path: Path, decimal: str | None = None) -> Table | None:
    """The file's one table; None if the file is not tidy."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        head = whole_lines(data[:_HEAD_BYTES])
        if not head or data.find(b"\0") >= 0:
            return None
        dialect = sniff(data, decimal)
        header, start = find_header(head, dialect)
        if start is None or any(map(has_unpaired_quote, header)):
            return None
        (first_row,) = next_lines(head, start, count=1)
        if not _looks_tidy(data, start, first_row, dialect):
            return None
        row_count = _estimate_row_count(data)

    width = len(dialect.cells(first_row))
    lines_above = head.count(b"\n", 0, start)
    # pandas is slowed by looking for padding, and passes a row of names faster than a skipped row.
    options: dict[str, int] = {"skipinitialspace": " " in first_row}
    if lines_above == len(header) == 1 and len(dialect.cells(header[0])) == width:
        options["header"] = 0
    else:
        options["skiprows"] = lines_above
    try:
        frame = read_frame(str(path.resolve()), row_count, width, dialect, **options)
    except pd.errors.ParserError:
        return None

    numeric_columns = dialect.columns_with_numbers(first_row)
    if not all(holds_numbers(frame[index]) for index in numeric_columns):
        return None
    table = to_table(frame, header, dialect)
    return None if _has_untidy_rows(table, numeric_columns, dialect) else table


def _looks_tidy(data: mmap.mmap, start: int, first_row: str, dialect: Dialect) -> bool:
    """The checks that can be made before the file is parsed. `start` is the offset of `first_row`."""
    if is_cut_short(data[-TAIL_BYTES:], dialect):
        return False
    number_count = len(dialect.columns_with_numbers(first_row))
    if not number_count or LABEL.search(first_row) or _LOG_LINE.search(first_row):
        return False
    # In a column of text, a stray quotation mark would swallow rows unnoticed.
    only_numbers = number_count == len(dialect.cells(first_row))
    return only_numbers or data.find(b'"', start) < 0


def _estimate_row_count(data: mmap.mmap) -> int:
    tail = data[-TAIL_BYTES:]
    return len(data) * tail.count(b"\n") // len(tail)


def _has_untidy_rows(table: Table, numeric_columns: list[int], dialect: Dialect) -> bool:
    """Whether a row has no number, as a comment or spacing has, or may have its numbers in the wrong columns."""
    short_rows = np.flatnonzero(np.isnan(table.columns[numeric_columns[-1]]))
    if dialect.separator == SPACES:
        return short_rows.size > 0  # between spaces, an empty cell shifts the others
    empty_cells = [np.isnan(table.columns[index][short_rows]) for index in numeric_columns]
    return bool(np.all(empty_cells, axis=0).any())
