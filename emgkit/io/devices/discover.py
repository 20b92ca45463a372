"""Delsys Trigno Discover: rows of sensors, titles and rates under the collection's length.

::

    Application:, Trigno Discover (2.0.0)
    Collection Length (seconds):, 60
    Arm (12),
    EMG 1 (mV), ACC X (G)
    2148.1481 Hz, 148.1481 Hz
"""

import re

from ..layout import Layout, columns_named
from ..names import guess_kind
from ..numbers import to_hertz
from ..text.table import Row, Table

_RATE = re.compile(r"(-?[\d.,]+) ?Hz\)?$", re.I)  # "2148.1481 Hz", or the end of "EMG 1 (1259Hz)"


def layout(table: Table) -> Layout | None:
    length_row = table.find("collection length")
    if length_row is None or not any("trigno discover" in line.lower() for line in table.header_lines):
        return None
    rows = table.header_rows[length_row + 1 :]
    sensors = rows[0] if rows else Row()
    titles = _first_row_with_ending(rows[1:], ")")  # a title ends in a unit or a rate, in brackets
    rates = _first_row_with_ending(rows[1:], "hz")

    columns = columns_named(titles, table)
    for index, column in columns.items():
        title = titles[index]
        rate = _RATE.search(rates.cell(index) or title)
        column.fs = to_hertz(rate[1]) if rate else None
        column.kind = guess_kind(title, column.unit) or "other"
        column.name = f"{sensors.heading(index)}: {title}"
    return Layout("Delsys Trigno Discover", columns)


def _first_row_with_ending(rows: list[Row], ending: str) -> Row:
    for row in rows:
        if any(cell.lower().endswith(ending) for cell in row):
            return row
    return Row()
