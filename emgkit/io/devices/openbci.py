"""The OpenBCI GUI: a few comments, and since version 5 a row of titles.

::

    %OpenBCI Raw EXG Data
    %Number of channels = 8
    %Sample Rate = 250 Hz
    Sample Index, EXG Channel 0, EXG Channel 1, ...
"""

import re

from ..layout import Layout, columns_named
from ..numbers import stated_rate
from ..text.table import Table

_CHANNEL_COUNT = re.compile(r"number of channels = (\d+)")  # "number of channels = 8"
_BOARD_CHANNEL_COUNTS = (4, 8, 16)  # the Ganglion, the Cyton, and the Cyton with a Daisy
_ACCELEROMETER_AXES = 3


def layout(table: Table) -> Layout | None:
    if table.find("openbci") is None:
        return None
    columns = columns_named(_written_titles(table) or _implied_titles(table), table)
    for column in columns.values():
        if column.name.lower().startswith(("exg", "eeg")):
            column.kind = "emg"
            column.unit = "uV"  # the GUI always scales to microvolts
        else:
            column.kind = "other"
    columns[0].role = "counter"
    return Layout("OpenBCI", columns, stated_rate(table.spaced_lines))


def _written_titles(table: Table) -> list[str]:
    for row in table.header_rows:
        if "index" in row[0].lower() and "=" not in row[0]:
            return row
    return []


def _implied_titles(table: Table) -> list[str]:
    """Before version 5 there were no titles. A row held an index, the channels, three axes, and a time stamp."""
    text_columns = [index for index in range(len(table.columns)) if index in table.texts]
    number_count = min(text_columns, default=len(table.columns))
    value_count = number_count - 1  # without the index
    stated_count = _CHANNEL_COUNT.search("\n".join(table.header_lines).lower())
    if stated_count:
        channel_count = int(stated_count[1])
    else:
        possible_counts = [count for count in _BOARD_CHANNEL_COUNTS if count <= value_count]
        channel_count = max(possible_counts, default=value_count)
    axis_count = min(_ACCELEROMETER_AXES, value_count - channel_count)

    titles = ["Sample Index"]
    titles += [f"EXG Channel {channel}" for channel in range(channel_count)]
    titles += [f"Aux Channel {axis}" for axis in range(axis_count)]
    return titles
