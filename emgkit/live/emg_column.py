"""Which column of a board's text lines is the EMG. The readers' own functions decide, as for a saved log."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from .._utils.arrays import Array
from ..errors import EmgError
from ..io.choose import channel_named, obvious_emg
from ..io.clock import from_counter
from ..io.columns import assemble
from ..io.devices import plain
from ..io.file_part import FilePart
from ..io.layout import Layout
from ..io.names import channel_kind
from ..io.text.serial_lines import is_numbered
from ..io.text.sniff import sniff
from ..io.text.table import Row, Table
from ..io.trends import counts_up
from .line_layout import LineLayout

# What a column may be, in words for the user, and from the likeliest to be the EMG to the least likely.
_MUSCLE = "a muscle's signal"
_SIGNAL = "a signal"
_STEADY = "a level that hardly changes"  # a limit for a plotter's axis, a switch, or a clock in seconds
_OTHER = "another quantity"
_ANGLE = "an angle"
_CLOCK = "a clock"
_NO_SIGNAL = "no signal"
_LIKELIEST_FIRST = [_MUSCLE, _SIGNAL, _STEADY, _OTHER, _ANGLE, _CLOCK, _NO_SIGNAL]
_MAY_BE_EMG = (_MUSCLE, _SIGNAL, _STEADY)  # a muscle at rest can be steady too
_MEANING_OF_KIND = {"emg": _MUSCLE, None: _SIGNAL, "other": _OTHER, "angle": _ANGLE}

_SWITCH_LEVELS = 2
_ONE_WORD = re.compile(r"\s*\w+\W*")

_PRINT_EMG = "Have the sketch print the EMG, as with Serial.println(analogRead(A0))."


@dataclass(frozen=True)
class EmgColumn:
    """The column that is passed on. `account` says what each was taken for, and `warning` what seems wrong.

    `clock_index` is that of another column which can show lost samples, if there is one.
    """

    index: int
    unit: str | None
    account: str
    warning: str | None
    clock_index: int | None


def choose_column(lines: LineLayout, rows: Array, channel: int | None) -> EmgColumn:
    """The EMG among the first `rows` of these lines, unless `channel` names it."""
    layout, part = _read_as_table(lines, rows)
    names = [_name(layout, index) for index in range(rows.shape[1])]
    meanings = [_meaning(layout, part, index) for index in range(rows.shape[1])]

    index = _find_emg(layout, part, meanings) if channel is None else channel - 1

    warning = None
    if channel is None and meanings[index] not in _MAY_BE_EMG:
        warning = f"The lines seem to hold no EMG: {names[index]} looks like {meanings[index]}. {_PRINT_EMG}"
    elif meanings[index] == _CLOCK:
        warning = (
            f"Column {channel} seems to be a clock, not the EMG. Leave the channel out to have it found."
        )

    account = f"The EMG is taken from {names[index]}."
    others = [f"{names[other]} is {meanings[other]}" for other in range(len(names)) if other != index]
    if others:
        account += f" Of the rest, {', '.join(others)}."
    unit = layout.columns[index].unit if index in layout.columns else None
    clocks = [other for other, meaning in enumerate(meanings) if meaning == _CLOCK and other != index]
    clock_index = next((other for other in clocks if _ticks_with_each_row(rows[:, other])), None)
    return EmgColumn(index, unit, account, warning, clock_index)


def _read_as_table(lines: LineLayout, rows: Array) -> tuple[Layout, FilePart]:
    """Lines without labels may have their titles in the header, if the board printed one."""
    titles = Row(lines.titles)
    if lines.titles != [f"column {index + 1}" for index in range(len(titles))]:
        return _read_under(["\t".join(titles)], [titles], rows)
    header = lines.header
    if len(titles) > 1:  # a banner such as "Ready" cannot name several columns
        header = [line for line in header if not _ONE_WORD.fullmatch(line)]
    try:
        dialect = sniff("\n".join(lines.lines).encode())
        return _read_under(header, [Row(dialect.cells(line)) for line in header], rows)
    except EmgError:  # the header does not fit the rows, so it is only a banner
        return _read_under([], [], rows)


def _read_under(header_lines: list[str], header_rows: list[Row], rows: Array) -> tuple[Layout, FilePart]:
    table = Table(header_lines, header_rows, list(rows.T), texts={}, warnings=[], is_log=True)
    with np.errstate(all="ignore"):
        layout = plain.layout(table)
        return layout, assemble(table, layout)


def _find_emg(layout: Layout, part: FilePart, meanings: list[str]) -> int:
    """The column that `read` takes. Where `read` would ask, it is the first of the likeliest."""
    if not part.channels:
        raise EmgError(f"The board's lines hold only a clock, or values that are not numbers. {_PRINT_EMG}")
    obvious = obvious_emg(part)
    for index, column in layout.columns.items():
        if column.name == obvious:
            return index
    return meanings.index(min(meanings, key=_LIKELIEST_FIRST.index))


def _name(layout: Layout, index: int) -> str:
    column = layout.columns.get(index)
    if column is None or is_numbered(column.name):
        return f"column {index + 1}"
    return f"column {index + 1} ({column.name!r})"


def _meaning(layout: Layout, part: FilePart, index: int) -> str:
    column = layout.columns.get(index)
    if column is None:
        return _NO_SIGNAL
    if column.role != "signal":
        return _CLOCK
    channel = channel_named(part, column.name)
    if channel is None:
        return _NO_SIGNAL
    kind = channel_kind(channel)
    if kind in ("emg", None) and _is_clock_or_counter(channel.values):
        return _CLOCK
    if kind is None and _is_steady(channel.values):
        return _STEADY
    return _MEANING_OF_KIND[kind]


def _is_clock_or_counter(values: Array) -> bool:
    return counts_up(values) or from_counter(values, fs=None) is not None


def _ticks_with_each_row(values: Array) -> bool:
    """An angle that rises slowly can pass for a clock, but it stands still in most rows."""
    return counts_up(values) and bool(np.nanmedian(np.diff(values)) > 0)


def _is_steady(values: Array) -> bool:
    """Whether a column never falls, or only switches between two levels."""
    known = values[np.isfinite(values)]
    return bool(np.all(np.diff(known) >= 0)) or np.unique(known).size <= _SWITCH_LEVELS
