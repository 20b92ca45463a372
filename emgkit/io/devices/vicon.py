"""Vicon Nexus: a table for the devices, and others for the slower model outputs.

Each has a rate, a row of groups, the titles and the units::

    Devices
    1000
    ,,Myo - Voltage
    Frame,Sub Frame,Biceps
    ,,V
"""

from ..layout import Column, Layout
from ..names import guess_kind, tidy_unit
from ..numbers import to_hertz
from ..text.table import Row, Table

_FIRST_SIGNAL_COLUMN = 2  # after the frame and the subframe
_AXES = ("X", "Y", "Z", "RX", "RY", "RZ")


def layout(table: Table) -> Layout | None:
    titles = table.row("frame")
    if titles.cell(1).lower().replace(" ", "") != "subframe":
        return None
    title_row = table.header_rows.index(titles)
    above = table.header_rows[:title_row]
    below = table.header_rows[title_row + 1 :]
    groups = above[-1] if above and not above[-1][0] else Row()
    units = below[0] if below else Row()

    columns = {}
    for index in range(_FIRST_SIGNAL_COLUMN, len(titles)):
        title = titles[index]
        group = groups.heading(index).rpartition(":")[2]  # before the colon stands the person's name
        needs_group = titles.count(title) > 1 or title.upper() in _AXES
        name = f"{group}: {title}" if needs_group and group else title
        unit = tidy_unit(units.cell(index))
        kind = guess_kind(title, unit) or guess_kind(group, unit)
        columns[index] = Column(name, unit, kind=kind)
    return Layout("Vicon", columns, _last_rate(above), one_trial=True)


def _last_rate(rows: list[Row]) -> float | None:
    for row in reversed(rows):
        if fs := to_hertz(row[0]):
            return fs
    return None
