"""ADInstruments LabChart: rows of a key and then a value for each channel.

::

    Interval=      0.001 s
    ChannelTitle=  Grip      Biceps
    Range=         10.000 V  2.000 mV
    UnitName=      N         *
"""

import numpy as np

from ...errors import EmgError
from ..layout import Column, Layout
from ..names import tidy_unit
from ..numbers import interval_to_hertz
from ..text.table import Table
from ..trends import rises


def layout(table: Table) -> Layout | None:
    interval_row = table.row("interval=")
    if not interval_row:
        return None
    interval, _, interval_unit = " ".join(interval_row[1:]).strip().partition(" ")
    titles = table.row("channeltitle=")
    ranges = table.row("range=")
    units = table.row("unitname=")

    # Cell 0 of each row is its key, so the channels are numbered from 1.
    described = [channel for row in (titles, ranges) for channel, cell in enumerate(row) if cell]
    channel_count = max(described, default=0)
    if channel_count:
        first_signal = _first_signal_column(table, channel_count)
    else:
        first_signal = 1
        channel_count = _last_filled_column(table)

    columns = {}
    if first_signal > 0:
        clocks = [index for index in range(first_signal) if _is_clock(table, index)]
        time_column = clocks[-1] if clocks else first_signal - 1
        columns[time_column] = Column("time", role="time")
    for channel in range(1, channel_count + 1):
        _, _, range_unit = ranges.cell(channel).partition(" ")
        unit = tidy_unit(units.cell(channel)) or tidy_unit(range_unit)
        columns[first_signal + channel - 1] = Column(titles.cell(channel) or f"Channel {channel}", unit)
    return Layout("LabChart", columns, interval_to_hertz(interval, interval_unit.strip()))


def _first_signal_column(table: Table, channel_count: int) -> int:
    """Columns for the time and the date come first, but an export may leave them out."""
    extra_columns = _last_filled_column(table) + 1 - channel_count
    has_date = any(table.row("dateformat=")[1:])
    if extra_columns > 0:
        return extra_columns if has_date else 1
    return 1 if _is_clock(table, 0) else 0


def _last_filled_column(table: Table) -> int:
    filled = [index for index, values in enumerate(table.columns) if np.isfinite(values).any()]
    if not filled:
        raise EmgError("It has no values: every cell is NaN or empty. Export a stretch that was recorded.")
    return filled[-1]


def _is_clock(table: Table, index: int) -> bool:
    return table.has_stamps(index) or rises(table.columns[index])
