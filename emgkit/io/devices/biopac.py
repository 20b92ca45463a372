"""Biopac's text export: the interval, the count of channels, then a name and a unit for each.

::

    curl.acq
    0.5 msec/sample
    1 channels
    EMG100C
    mV
    sec  CH1
"""

import re

import numpy as np

from ..layout import Column, Layout
from ..names import is_time, tidy_unit
from ..numbers import interval_to_hertz
from ..text.table import Row, Table

_INTERVAL = re.compile(r"(?P<value>\S+) (?P<unit>\w+)/sample")  # "0.5 msec/sample"
_CHANNEL_COUNT = re.compile(r"(\d+) channels?")  # "4 channels"
_FIRST_NAME_LINE = 3  # below the file's name, the interval and the count


def layout(table: Table) -> Layout | None:
    lines = Row(line.strip() for line in table.spaced_lines)  # as a Row, a line past the end is empty
    interval = _INTERVAL.fullmatch(lines.cell(1))
    stated_count = _CHANNEL_COUNT.fullmatch(lines.cell(2))
    if not interval or not stated_count:
        return None

    first_title = table.header_rows[-1][0]
    has_time_column = is_time(first_title) or not first_title
    if has_time_column and np.isnan(table.columns[0][0]):  # a row with no time holds the counts of samples
        table.columns = [values[1:] for values in table.columns]

    first_signal = 1 if has_time_column else 0
    columns = {}
    for channel in range(min(int(stated_count[1]), len(table.columns))):
        name_line = _FIRST_NAME_LINE + 2 * channel
        columns[first_signal + channel] = Column(lines.cell(name_line), tidy_unit(lines.cell(name_line + 1)))
    return Layout("Biopac text", columns, interval_to_hertz(interval["value"], interval["unit"]))
