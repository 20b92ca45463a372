"""Has pandas parse rows of data, and makes a `Table` of the result.

The limits that tell a table from other text were found by trial.
"""

import io
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..._utils.arrays import Array
from ...errors import EmgError
from ..file_part import MAX_CHANNELS, NoTableError, check_size
from .dialect import GROUPED_BY_COMMAS, MISSING, SPACES, Dialect
from .stamps import are_stamps
from .table import Row, Table

# In a wide table of very few rows, the samples run across the page.
_WIDE_TABLE_COLUMNS = 50
_MIN_ROWS_OF_WIDE_TABLE = 4

# Columns of remarks repeat their words. Sentences that were split at their spaces have new ones in every row.
_ROWS_CHECKED_FOR_PROSE = 50
_MAX_NEW_WORDS_PER_ROW = 2
_SPARE_WORDS = 3

# A number with one comma: "-12,5", ",5", "1,024".
_NUMBER_WITH_COMMA = re.compile(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?")


def mostly_text_error() -> EmgError:
    return NoTableError("It is mostly text, not a table of numbers. Check that it is the recording.")


def long_lines_error() -> EmgError:
    return EmgError(
        "Its lines are too long for a table with a column for each channel. "
        "If the samples run across the page, transpose them to run down."
    )


def across_the_page_error(row_count: int, column_count: int) -> EmgError:
    return EmgError(
        f"It has {column_count} columns and only {row_count} row(s), so its samples seem to run across the page. "
        "Each channel needs a column: transpose them to run down."
    )


def read_frame(
    file: str | io.BytesIO, row_count: int, width: int, dialect: Dialect, **options: Any
) -> pd.DataFrame:
    """Parse a file into columns numbered from 0. `options` are those of `pandas.read_csv`."""
    runs_across = width > _WIDE_TABLE_COLUMNS and row_count < _MIN_ROWS_OF_WIDE_TABLE
    if runs_across or width > MAX_CHANNELS:
        raise long_lines_error()
    check_size(value_count=row_count * width)

    defaults = {
        "sep": r"\s+" if dialect.separator == SPACES else dialect.separator,
        "decimal": dialect.decimal,
        "names": range(width),
        "header": None,
        "skipinitialspace": True,
        "compression": None,
        "encoding_errors": "replace",
    }
    # pandas warns of a column with both numbers and words. `to_table` sorts those out.
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        return pd.read_csv(file, **(defaults | options))


def holds_numbers(cells: pd.Series) -> bool:
    """Whether pandas made a column floats, integers or unsigned integers."""
    return cells.dtype.kind in "fiu"


def to_table(frame: pd.DataFrame, header: list[str], dialect: Dialect) -> Table:
    columns = []
    texts = {}
    for index, cells in frame.items():
        if holds_numbers(cells):
            columns.append(cells.to_numpy(np.float64))
            continue
        values, words = _separate_words(cells, dialect)
        columns.append(values)
        if len(words):
            texts[index] = words

    if dialect.separator == SPACES and _is_prose(texts, len(frame)):
        raise mostly_text_error()
    header_rows = [Row(dialect.cells(line)) for line in header]
    return Table(header, header_rows, columns, texts, list(dialect.warnings))


def _separate_words(cells: pd.Series, dialect: Dialect) -> tuple[Array, pd.Series]:
    """A column that pandas left as text: its numbers, with NaN between them, and its other cells."""
    filled = cells.dropna()
    written = filled.astype(str).str.strip()
    values = np.full(len(cells), np.nan)
    if len(written) and not are_stamps(written):
        values[filled.index] = _to_numbers(filled, written, dialect)
    is_word = np.isnan(values[filled.index]) & ~written.isin(MISSING)
    return values, written[is_word]


def _to_numbers(cells: pd.Series, written: pd.Series, dialect: Dialect) -> Array:
    """Each cell's number, or NaN. `written` holds the same cells as trimmed strings."""
    if dialect.thousands:
        # The mark, a space or an apostrophe, before just three digits: "1,024", "1 024", "1'024".
        group_mark = rf"(?<=\d)[{dialect.thousands} '](?=\d{{3}}(?!\d))"
        written = written.str.replace(group_mark, "", regex=True)

    with_comma = written[written.str.fullmatch(_NUMBER_WITH_COMMA.pattern)]
    if dialect.decimal == "," or not with_comma.str.fullmatch(GROUPED_BY_COMMAS).all():
        written = written.str.replace(",", ".")

    # pandas parses a long file in chunks, and has already converted those that held only numbers.
    is_converted = cells.map(lambda cell: isinstance(cell, float))
    to_convert = written.astype(object).mask(is_converted, cells)
    return pd.to_numeric(to_convert, errors="coerce").to_numpy(np.float64)


def _is_prose(texts: dict[int, pd.Series], row_count: int) -> bool:
    different_words: set[str] = set()
    for words in texts.values():
        if not are_stamps(words):
            different_words.update(words.iloc[:_ROWS_CHECKED_FOR_PROSE])
    rows_checked = min(_ROWS_CHECKED_FOR_PROSE, row_count)
    return len(different_words) > _SPARE_WORDS + _MAX_NEW_WORDS_PER_ROW * rows_checked
