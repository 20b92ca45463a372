"""Noraxon: a row of keys and a row of their values, above the table.

::

    type,name,time_units,begin_time,frequency,count,units
    signal,"Sensor 4","s",0.0,2000,40,"uV"
    time,value
"""

import re

from ..layout import Layout, columns_in_header
from ..names import tidy_unit
from ..numbers import to_hertz
from ..text.table import Table

_MIN_HEADER_ROWS = 3  # the keys, their values and the titles
# The title of a column in the export of one signal: "value", or an axis such as "x".
_SIGNAL_TITLE = re.compile("value|[wxyz]", re.I)


def layout(table: Table) -> Layout | None:
    key_row = table.row("type")
    keys = [key.lower() for key in key_row]
    if "frequency" not in keys or len(table.header_rows) < _MIN_HEADER_ROWS:
        return None
    value_row = table.header_rows[table.header_rows.index(key_row) + 1]
    fields = dict(zip(keys, value_row, strict=False))

    columns = columns_in_header(table)
    for column in columns.values():
        if column.role == "time":
            column.unit = column.unit or tidy_unit(fields.get("time_units"))
        elif fields["type"].lower().startswith("signal") and _SIGNAL_TITLE.fullmatch(column.name):
            # Only a signal's name may be shown: a record's name is often the person's.
            signal_name = fields.get("name", "")
            axis = "" if column.name.lower() == "value" else column.name
            column.name = f"{signal_name} {axis}".strip() or column.name
            column.unit = column.unit or tidy_unit(fields.get("units"))
    return Layout("Noraxon", columns, to_hertz(fields.get("frequency")))
