"""A block of numbers with the header above it. This is what a device's module is given."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._utils.arrays import Array
from .dialect import STAMP

_MINUTE_S = 60
_HOUR_S = 60 * _MINUTE_S
_DAY_S = 24 * _HOUR_S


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
        """Whether a column holds time stamps, such as 14:05:01.250."""
        return index in self.texts and are_stamps(self.texts[index])

    def stamps(self, index: int) -> Array:
        """A column of time stamps, in seconds. They go on rising where the clock starts again, as at midnight."""
        cells = self.texts[index]
        hours, minutes, seconds, am_or_pm = cells.str.extract(STAMP).T.to_numpy()
        if pd.isna(hours).all():
            period_s = _HOUR_S
        elif pd.isna(am_or_pm).all():
            period_s = _DAY_S
        else:
            period_s = _DAY_S // 2

        hours = np.nan_to_num(hours.astype(float))
        minutes = minutes.astype(float)
        # The fraction may follow a comma or a third colon: "01,250", "01:250".
        seconds = pd.Series(seconds).str.replace(r"[,:]", ".", regex=True).to_numpy(float)
        clock_s = (hours * _HOUR_S + minutes * _MINUTE_S + seconds) % period_s

        known = np.isfinite(clock_s)
        times_s = np.full(self.columns[index].size, np.nan)
        times_s[cells.index[known]] = np.unwrap(clock_s[known], period=period_s)
        return times_s


def are_stamps(cells: pd.Series) -> bool:
    """Whether a column's text is time stamps, to judge by its middle cell."""
    return bool(STAMP.fullmatch(cells.iloc[len(cells) // 2]))
