"""A block of numbers with the header above it, and how pandas makes one."""

import io
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._utils.arrays import Array
from ...errors import EmgError
from ..file_part import MAX_CHANNELS, NoTableError, check_size
from .dialect import GROUPED, MISSING, SPACES, STAMP, Dialect, split


class Row(list[str]):
    """A header line's cells."""

    def cell(self, at: int) -> str:
        return self[at] if at < len(self) else ""

    def heading(self, at: int) -> str:
        """A heading stands over its group's first column only."""
        return next((cell for cell in reversed(self[: at + 1]) if cell), "")


@dataclass(eq=False)
class Table:
    """One block. `lines` and `rows` are the header's lines that are not blank, whole and as cells.

    In `columns`, a cell that is no number is NaN; `texts` keeps those cells, by column and row.
    """

    lines: list[str]
    rows: list[Row]
    columns: list[Array]
    texts: dict[int, pd.Series]
    doubts: list[str] = field(default_factory=list)
    is_log: bool = False  # it was made from a serial monitor's lines

    @property
    def phrases(self) -> list[str]:
        """The header's lines with single spaces between their cells, whatever the separator was."""
        return [" ".join(row) for row in self.rows]

    def find(self, start: str) -> int | None:
        """The place of the last header row that starts so. Letter case and comment marks do not count."""
        found = [at for at, text in enumerate(self.phrases) if text.lstrip("#% ").lower().startswith(start)]
        return found[-1] if found else None

    def row(self, key: str) -> Row:
        """The last header row whose first cell is `key`, in lower case; empty if there is none."""
        return next((row for row in reversed(self.rows) if row[0].lower() == key), Row())

    def has_stamps(self, at: int) -> bool:
        return at in self.texts and _are_stamps(self.texts[at])

    def stamps(self, at: int) -> Array:
        """A column of clock times, in seconds."""
        cells = self.texts[at]
        hours, minutes, seconds, half = cells.str.extract(STAMP).T.to_numpy()
        period = 3600 if pd.isna(hours).all() else 86400 if pd.isna(half).all() else 43200
        seconds = pd.Series(seconds).str.replace(r"[,:]", ".", regex=True).to_numpy(float)
        found = (np.nan_to_num(hours.astype(float)) * 3600 + minutes.astype(float) * 60 + seconds) % period
        known = np.isfinite(found)
        times = np.full(self.columns[at].size, np.nan)
        times[cells.index[known]] = np.unwrap(found[known], period=period)  # past midnight
        return times


def _are_stamps(cells: pd.Series) -> bool:
    return bool(STAMP.fullmatch(cells.iloc[len(cells) // 2]))


def prose() -> EmgError:
    return NoTableError("It is mostly text, not a table of numbers. Check that it is the recording.")


def sideways() -> EmgError:
    return EmgError(
        "Its lines are too long for a table with a column for each channel. "
        "If the samples run across the page, transpose them to run down."
    )


def parse(file: str | io.BytesIO, n_rows: int, width: int, dialect: Dialect, **options: Any) -> pd.DataFrame:
    """`options` are pandas' own."""
    if width > MAX_CHANNELS or (width > 50 and n_rows < 4):
        raise sideways()
    check_size(n_values=n_rows * width)
    sep = r"\s+" if dialect.sep == SPACES else dialect.sep
    options = {
        "header": None,
        "skipinitialspace": True,
        "compression": None,
        "encoding_errors": "replace",
    } | options
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        return pd.read_csv(file, sep=sep, names=range(width), decimal=dialect.decimal, **options)


def as_table(frame: pd.DataFrame, header: list[str], dialect: Dialect, doubts: list[str]) -> Table:
    columns, texts = [], {}
    for at, cells in frame.items():
        if cells.dtype.kind in "fiu":
            columns.append(cells.to_numpy(np.float64))
            continue
        filled = cells.dropna()
        written = filled.astype(str).str.strip()
        values = np.full(len(frame), np.nan)
        if len(written) and not _are_stamps(written):
            values[filled.index] = _to_numbers(filled, written, dialect)
        columns.append(values)
        words = written[np.isnan(values[filled.index]) & ~written.isin(MISSING)]
        if len(words):
            texts[at] = words
    said = {word for words in texts.values() if not _are_stamps(words) for word in words.iloc[:50]}
    if dialect.sep == SPACES and len(said) > 3 + 2 * min(50, len(frame)):
        raise prose()
    return Table(
        header, [Row(split(line, dialect.sep)) for line in header], columns, texts, [*dialect.doubts, *doubts]
    )


def _to_numbers(cells: pd.Series, written: pd.Series, dialect: Dialect) -> Array:
    """Convert a column that pandas left as text. Chunks that it did convert are numbers already."""
    if dialect.thousands:
        written = written.str.replace(rf"(?<=\d)[{dialect.thousands} '](?=\d{{3}}(?!\d))", "", regex=True)
    commas = written[written.str.fullmatch(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?")]
    if dialect.decimal == "," or not commas.str.fullmatch(GROUPED).all():
        written = written.str.replace(",", ".")
    converted = cells.map(lambda cell: isinstance(cell, float))
    return pd.to_numeric(written.astype(object).mask(converted, cells), errors="coerce").to_numpy(np.float64)
