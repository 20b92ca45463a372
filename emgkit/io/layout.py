"""What a header says of its table's columns. Each device's module returns one `Layout`."""

from dataclasses import dataclass, field
from typing import Literal

from . import names
from .file_part import Kind
from .text.table import Table


@dataclass
class Column:
    name: str
    unit: str | None = None
    fs: float | None = None
    kind: Kind | None = None
    role: Literal["signal", "time", "counter"] = "signal"
    bare: bool = False  # straight from a converter, so whole numbers from zero up are its counts


@dataclass
class Layout:
    """A header's meaning. `columns` is keyed by place in the table; any other column is left out."""

    format: str
    columns: dict[int, Column]
    fs: float | None = None
    notes: list[str] = field(default_factory=list)
    one_trial: bool = False  # the file's tables are one trial at several rates, not several trials


def column_named(name: str, unit: str | None = None) -> Column:
    """A column whose name says whether it is a clock, and in what unit."""
    if names.is_time(name):
        return Column(name, unit if unit in names.SECONDS else names.time_unit(name), role="time")
    return Column(name, unit or names.split_unit(name)[1])


def titled(table: Table) -> dict[int, Column]:
    """The columns of the last header row that names a time column."""
    titles = next((row for row in reversed(table.rows) if any(map(names.is_time, row))), table.rows[-1])
    return {at: column_named(title) for at, title in enumerate(titles) if title}
