"""Text in, tables out. Nothing here knows a device.

`decode` turns a file's bytes into lines. `sniff` finds their `dialect`: the separator and the decimal mark.
`header` finds where the numbers start, `blocks` collects their rows, and `parse` makes a `table` of each block.

A tidy file takes the shorter way of `direct`. A `serial_log` is first rewritten as a table.
"""

from pathlib import Path

from .blocks import read_tables
from .decode import read_text
from .direct import read_directly
from .serial_log import log_as_table
from .table import Table


def tables_in_file(path: Path, decimal: str | None, encoding: str | None) -> list[Table]:
    """A table for each block of numbers in a text file."""
    if not encoding:
        table = read_directly(path, decimal)
        if table is not None:
            return [table]
    return tables_in(read_text(path, encoding), decimal)


def tables_in(data: bytes, decimal: str | None) -> list[Table]:
    """A table for each block of numbers in UTF-8 text."""
    table = log_as_table(data, decimal)
    return read_tables(data, decimal) if table is None else [table]
