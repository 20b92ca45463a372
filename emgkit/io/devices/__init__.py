"""Tables in, FileParts out. A device is a module whose `layout(table)` is None unless the header is its own.

In these modules, a column's title is its cell in the header's row of names.
"""

from importlib import import_module

from ..columns import assemble
from ..file_part import FilePart
from ..layout import Layout
from ..text.table import Table
from . import labview, plain

# The modules of this folder, in the order in which they are asked. `plain` serves any other header.
DEVICES = [
    "emgworks",
    "discover",
    "noraxon",
    "opensignals",
    "openbci",
    "labchart",
    "biometrics",
    "vicon",
    "shimmer",
    "opensim",
    "labview",
    "biopac",
]
_LAYOUTS = [import_module(f".{device}", __name__).layout for device in DEVICES]


def parts_in(tables: list[Table]) -> list[FilePart]:
    """A FilePart for each recording among the tables of a text."""
    tables = labview.join_segments(tables)
    layouts = [_find_layout(table) for table in tables]
    parts = [assemble(table, layout) for table, layout in zip(tables, layouts, strict=True)]

    if layouts[0].one_trial:
        channels = [channel for part in parts for channel in part.channels]
        return [FilePart(parts[0].format, channels)]
    if len(parts) > 1:
        for block, part in enumerate(parts, 1):
            part.block = block
    return parts


def _find_layout(table: Table) -> Layout:
    if not table.is_log:
        for device_layout in _LAYOUTS:
            layout = device_layout(table)
            if layout is not None:
                return layout
    return plain.layout(table)
