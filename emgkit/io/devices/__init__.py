"""Tables in, Sources out. A device is a module whose `layout(table)` is None unless the header is its own."""

from importlib import import_module

from ..columns import assemble
from ..file_part import FilePart
from ..text.table import Table
from . import labview, plain

# The modules of this folder, in the order in which they are asked.
DEVICES = ["emgworks", "discover", "noraxon", "opensignals", "openbci", "labchart", "biometrics", "vicon"]
DEVICES += ["shimmer", "opensim", "labview", "biopac"]
_LAYOUTS = [import_module(f".{device}", __name__).layout for device in DEVICES]


def sources_in(tables: list[Table]) -> list[FilePart]:
    """One Source for each recording in a text."""
    found = []
    for table in labview.join(tables):
        known = (layout(table) for layout in _LAYOUTS if not table.is_log)
        found.append((table, next(filter(None, known), None) or plain.layout(table)))
    sources = [assemble(*each) for each in found]
    if found[0][1].one_trial:
        return [FilePart(sources[0].format, [channel for source in sources for channel in source.channels])]
    for number, source in enumerate(sources, 1):
        source.block = number if len(sources) > 1 else None
    return sources
