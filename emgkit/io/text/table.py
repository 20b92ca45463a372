"""A block of numbers with the header above it. This is what a device's module is given."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._utils.arrays import Array, count_known
from .stamps import are_stamps, to_seconds


class Row(list[str]):
    """A header line's cells."""

    def cell(self, index: int) -> str:
        """The cell at `index`; empty if the row is shorter."""
        return self[index] if index < len(self) else ""

    def heading(self, index: int) -> str:
        """The nearest filled cell at or left of `index`. A heading stands over its group's first column only."""
        for cell in reversed(self[: index + 1]):
            if cell:
                return cell
        return ""


@dataclass(eq=False)
class Table:
    """One block of a text.

    Attributes
    ----------
    header_lines : list of str
        The header's lines as they were written, without the blank ones.
    header_rows : list of Row
        The same lines as cells.
    columns : list of ndarray
        The numbers. A cell that is no number is NaN.
    texts : dict of int to pandas.Series
        The cells that hold words or time stamps, by column and then by row.
    warnings : list of str
        Warnings that concern every column.
    is_log : bool
        Whether it was made from a serial monitor's lines.
    """

    header_lines: list[str]
    header_rows: list[Row]
    columns: list[Array]
    texts: dict[int, pd.Series]
    warnings: list[str]
    is_log: bool = False

    @property
    def spaced_lines(self) -> list[str]:
        """The header's lines with a space between their cells, whatever the separator was."""
        return [" ".join(row) for row in self.header_rows]

    def find(self, start: str) -> int | None:
        """The index of the last header row that starts so, in lower case and without a comment mark."""
        found = None
        for index, line in enumerate(self.spaced_lines):
            if line.lstrip("#% ").lower().startswith(start):
                found = index
        return found

    def row(self, key: str) -> Row:
        """The last header row whose first cell is `key`, in lower case; empty if there is none."""
        for row in reversed(self.header_rows):
            if row[0].lower() == key:
                return row
        return Row()

    def has_stamps(self, index: int) -> bool:
        """Whether a column holds time stamps, such as '14:05:01.250' or '0.001 s'."""
        cells = self.texts.get(index)
        return cells is not None and are_stamps(cells) and len(cells) > count_known(self.columns[index])

    def stamps(self, index: int) -> Array:
        """A column of time stamps, in seconds."""
        cells = self.texts[index]
        times_s = np.full(self.columns[index].size, np.nan)
        times_s[cells.index] = to_seconds(cells)
        return times_s
