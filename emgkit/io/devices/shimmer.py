"""Shimmer: a plain table, known by the title of its time column."""

import re
from dataclasses import replace

from ..layout import Layout
from ..text.table import Table
from . import plain

_TIME_TITLE = re.compile(r"timestamp\w*_(un)?cal\b", re.I)  # "S_Timestamp_Unix_CAL", "Timestamp_UNCAL"


def layout(table: Table) -> Layout | None:
    if not any(map(_TIME_TITLE.search, table.header_lines)):
        return None
    return replace(plain.layout(table), format="Shimmer")
