"""What a header says of its table's columns. Each device's module returns one `Layout`."""

from dataclasses import dataclass, field
from typing import Literal

from .._utils.arrays import Array
from . import names
from .file_part import Kind
from .text.table import Table
from .trends import swings


@dataclass
class Column:
    """What is known of one column.

    Attributes
    ----------
    name : str
        The name that its channel gets.
    unit : str or None
        The unit of its values.
    fs : float or None
        Its own sampling rate in Hz, which overrules the layout's.
    kind : {"emg", "angle", "other"} or None
        What the device says that it is. None leaves that to the name and the unit.
    role : {"signal", "time", "counter"}
        Only a signal becomes a channel. The others say when its samples were taken.
    may_be_counts : bool
        Whether it may come straight from a converter, so that whole numbers from zero up are counts.
    may_end_early : bool
        Whether it may be shorter than the others, so that an empty last cell is no missing sample.
    """

    name: str
    unit: str | None = None
    fs: float | None = None
    kind: Kind | None = None
    role: Literal["signal", "time", "counter"] = "signal"
    may_be_counts: bool = False
    may_end_early: bool = False


@dataclass
class Layout:
    """A header's meaning.

    Attributes
    ----------
    format : str
        The format's name, for the user.
    columns : dict of int to Column
        By index in the table. Any other column is left out.
    fs : float or None
        The sampling rate that the header states, in Hz.
    remarks : list of str
        Sentences for the user on what was guessed.
    one_trial : bool
        Whether the file's tables are one trial at several rates, and not several trials.
    """

    format: str
    columns: dict[int, Column]
    fs: float | None = None
    remarks: list[str] = field(default_factory=list)
    one_trial: bool = False


def column_named(name: str, unit: str | None = None, values: Array | None = None) -> Column:
    """A column with the role that its name shows. Without a `unit`, it has the one in its name.

    It is the time only if its `values` agree, because "TS" may be a muscle, and "T" a temperature.
    """
    if not names.is_time(name) or (values is not None and swings(values)):
        return Column(name, unit or names.split_unit(name)[1])
    if unit not in names.SECONDS:
        unit = names.time_unit(f"{name} {unit or ''}")
    return Column(name, unit, role="time")


def columns_named(titles: list[str], table: Table) -> dict[int, Column]:
    """A column for each title that is not empty."""
    values = dict(enumerate(table.columns))
    return {
        index: column_named(title, values=values.get(index)) for index, title in enumerate(titles) if title
    }


def columns_in_header(table: Table) -> dict[int, Column]:
    """The columns of the last header row that names a time column, or else of the very last."""
    for row in reversed(table.header_rows):
        if any(map(names.is_time, row)):
            return columns_named(row, table)
    return columns_named(table.header_rows[-1], table)
