"""Delsys EMGworks: a time column before each signal, and perhaps a line of labels for each above them.

::

    X [s],"Sensor 1: ACC.X 1 [g]",X [s],"Sensor 1: EMG 1 [V]"
"""

import re

from ..layout import Layout, columns_in_header
from ..names import guess_kind, split_unit, tidy_unit
from ..numbers import to_hertz
from ..text.table import Table

_TIME_TITLE = re.compile(r"\bx ?\[s\]", re.I)  # "X[s]", "X [s]"
# "Label: Sensor 1: EMG 1 Sampling frequency: 1.259259e+003 Number of points: 500 Unit: V Domain Unit: s"
_LABEL_LINE = re.compile(
    r"Label: (?P<name>.*?) Sampling frequency: (?P<fs>\S+) .*? Unit: (?P<unit>.*?) ?Domain Unit", re.I
)


def layout(table: Table) -> Layout | None:
    if not any(map(_TIME_TITLE.search, table.header_lines[-2:])):
        return None
    labels = {}
    for line in table.header_lines:
        if label := _LABEL_LINE.search(line):
            labels[label["name"].lower()] = label

    columns = columns_in_header(table)
    for column in columns.values():
        name, _ = split_unit(column.name)
        if label := labels.get(name.lower()):
            column.fs = to_hertz(label["fs"])
            column.unit = tidy_unit(label["unit"])
        # A sensor may be named after its muscle, even where the signal is its accelerometer's.
        without_sensor = column.name.rpartition(":")[2]
        column.kind = guess_kind(without_sensor, column.unit)
    return Layout("Delsys EMGworks", columns)
