"""LabVIEW measurement files: rows of a key and then a value for each channel.

::

    Y_Unit_Label  Volts
    Delta_X       0.000488
    ***End_of_Header***
    X_Value       Voltage   Comment
"""

import numpy as np

from ...errors import EmgError
from ..layout import Column, Layout
from ..names import split_unit, tidy_unit
from ..numbers import interval_to_hertz
from ..text.table import Table


def layout(table: Table) -> Layout | None:
    if table.find("***end_of_header") is None:
        return None
    if table.row("x_dimension").cell(1).lower() == "frequency":
        raise EmgError("It holds a spectrum, not samples over time. Save the waveform instead.")
    titles = table.row("x_value")
    units = table.row("y_unit_label")
    intervals = table.row("delta_x")

    columns = {}
    has_times = False
    for index, values in enumerate(table.columns):
        default_title = "X_Value" if index == 0 else f"column {index + 1}"
        title = titles.cell(index) or default_title
        if title.lower() == "x_value":
            has_times = bool(np.isfinite(values).any())  # the column is there even if it was left empty
            if has_times:
                columns[index] = Column(title, "s", role="time")
        elif title.lower() != "comment":
            unit = tidy_unit(units.cell(index)) or split_unit(title)[1]
            # Delta_X has six decimals only, so the time column gives the better rate.
            fs = None if has_times else interval_to_hertz(intervals.cell(index))
            columns[index] = Column(title, unit, fs)
    return Layout("LabVIEW", columns)


def join_segments(tables: list[Table]) -> list[Table]:
    """LabVIEW may repeat its header at each write. Segments of the same channels are one recording."""
    if tables[0].find("labview measurement") is None:
        return tables
    recordings = [[tables[0]]]
    for table in tables[1:]:
        if _continues(table, recordings[-1]):
            recordings[-1].append(table)
        else:
            recordings.append([table])
    return [_join(segments) for segments in recordings]


def _continues(table: Table, segments: list[Table]) -> bool:
    """Whether a table has no other titles or intervals than these segments, and its time does not start again."""
    for key in ("x_value", "delta_x"):
        row = table.row(key)
        if row and row != segments[0].row(key):
            return False
    starts_again = table.columns[0][0] <= segments[-1].columns[0][-1]  # False if the times are NaN
    return not starts_again


def _join(segments: list[Table]) -> Table:
    """The first segment, with the rows and warnings of them all."""
    pieces_by_column = zip(*[segment.columns for segment in segments], strict=False)
    joined = segments[0]
    joined.columns = [np.concatenate(pieces) for pieces in pieces_by_column]
    joined.warnings = [warning for segment in segments for warning in segment.warnings]
    return joined
