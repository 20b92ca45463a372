"""From a table and its layout to channels, each on its clock."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._utils.arrays import Array, Indices, count_known
from . import names
from .clock import Clock, from_counter, from_times
from .file_part import Channel, FilePart
from .layout import Column, Layout
from .text.dialect import is_placeholder
from .text.table import Table

Rows = slice | Indices
_ALL_ROWS = slice(None)

# These limits are rules of thumb.
_MAX_UNTIMED_SHARE = 0.05  # of the rows. If more have no time, there is a warning
_MIN_UNCOUNTED_S = 0.1  # a computer's stamps can fall behind a device's counter by less, with no pause
_MIN_NUMBERS_PER_TEXT = 0.1  # a column with fewer numbers holds comments, and is no channel
_MAX_TEXTS_PER_NUMBER = 0.02  # more cells of text make a channel unusable,
_ALWAYS_ALLOWED_TEXTS = 2  # unless there are only so many
_MIN_FILLED_SHARE = 0.9  # a column that ends sooner is a shorter channel, and not one that ends in a gap
_MIN_SLOWER_VALUES = 5  # fewer do not show that a column fills every nth row
_SIGNALS_FOR_CLOCK = 4  # so many are searched for the jumps that pauses leave

_LAST_ROW_WARNING = "Its last row has no time, and was read as a sample. If it is a sum or a mean, delete it."

# A garbled number, or a spreadsheet's error such as #DIV/0!. Any other text may be personal, and is not quoted.
_QUOTABLE_CELL = re.compile(r"\W*\d[^/]{0,16}|#.{3,8}")


@dataclass
class _Group:
    """Signals, and the time columns that may be their clock. Both go by their index in the table."""

    time_units: dict[int, str | None] = field(default_factory=dict)
    signals: list[int] = field(default_factory=list)


def assemble(table: Table, layout: Layout) -> FilePart:
    """Put each signal on the nearest clock to its left, or else on the first one."""
    indices = [index for index in sorted(layout.columns) if index < len(table.columns)]
    columns = {index: layout.columns[index] for index in indices}
    counters = [table.columns[index] for index in indices if columns[index].role == "counter"]
    counter = counters[0] if counters else None

    channels = []
    for group in _groups(columns):
        clocks_by_rate = {}
        for index in group.signals:
            stated_hz = columns[index].fs or layout.fs
            if stated_hz not in clocks_by_rate:
                clocks_by_rate[stated_hz] = _best_clock(table, group, counter, stated_hz)
            clock, rows = clocks_by_rate[stated_hz]
            channel = _channel(table, index, columns[index], clock, rows)
            if channel is not None:
                channels.append(channel)
    return FilePart(layout.format, channels, layout.remarks)


def _groups(columns: dict[int, Column]) -> list[_Group]:
    """A time column starts a new group, once the last group has both a time and a signal."""
    groups = [_Group()]
    for index, column in columns.items():
        if column.role == "signal":
            groups[-1].signals.append(index)
        elif column.role == "time":
            if groups[-1].time_units and groups[-1].signals:
                groups.append(_Group())
            groups[-1].time_units[index] = column.unit
    return groups


def _best_clock(
    table: Table, group: _Group, counter: Array | None, stated_hz: float | None
) -> tuple[Clock, Rows]:
    """A group's clock, and the rows that it covers."""
    counter_clock = None if counter is None else from_counter(counter, stated_hz, len(group.signals))
    if not group.time_units:
        return counter_clock or Clock(stated_hz), _ALL_ROWS

    clock, rows = _best_time_column(table, group, stated_hz)
    if counter_clock and stated_hz and not _shows_pauses(clock, counter_clock):
        if clock.start_s is None:  # the time leaps or runs backwards, which the counter need not show
            counter_clock.warning = clock.warning
        return counter_clock, _ALL_ROWS  # a device's counter is exact, and a computer's stamps are not
    return clock, rows


def _shows_pauses(time_clock: Clock, counter_clock: Clock) -> bool:
    """Whether the time has gaps that the counter lacks, as when that only numbers the rows."""
    if time_clock.indices is None:
        return False
    row_count = time_clock.indices.size
    counted = row_count if counter_clock.indices is None else counter_clock.indices[-1] + 1
    return bool(time_clock.indices[-1] + 1 - counted > _MIN_UNCOUNTED_S * (time_clock.fs or 0))


def _best_time_column(table: Table, group: _Group, stated_hz: float | None) -> tuple[Clock, Rows]:
    """The first time column without a warning is best. Next is the first that gives a rate at all."""
    tried = []
    for index in group.time_units:
        clock, rows = _time_column_clock(table, index, group, stated_hz)
        if clock.fs and not clock.warning:
            return clock, rows
        tried.append((clock, rows))
    for clock, rows in tried:
        if clock.fs:
            return clock, rows
    first_clock, rows = tried[0]
    return first_clock, _ALL_ROWS if first_clock.indices is None else rows


def _time_column_clock(
    table: Table, index: int, group: _Group, stated_hz: float | None
) -> tuple[Clock, Rows]:
    times = table.columns[index]
    unit = group.time_units[index]
    if table.has_stamps(index):
        times = table.stamps(index)
        unit = "s"

    rows: Rows = _ALL_ROWS
    untimed = np.isnan(times)
    if untimed.any() and not untimed.all():
        # An empty row is no sample, and rows past the last time are a footer or padding.
        empty = untimed.copy()
        for signal in group.signals:
            empty &= np.isnan(table.columns[signal])
        length = _filled_length(times)
        if length == times.size - 1 and not _ends_in_summary(table):
            length += 1  # that is only one bad cell
        rows = np.flatnonzero(~empty[:length])

    signals = [table.columns[signal][rows] for signal in group.signals[:_SIGNALS_FOR_CLOCK]]
    clock = from_times(times[rows], unit, stated_hz, len(group.signals), signals)
    if not clock.warning and np.count_nonzero(untimed[rows]) > _MAX_UNTIMED_SHARE * times.size:
        clock.warning = "Many cells of its time column hold no time, so they were filled in evenly."
    if untimed[rows][-1] and not untimed.all() and _LAST_ROW_WARNING not in table.warnings:
        table.warnings.append(_LAST_ROW_WARNING)
    return clock, rows


def _ends_in_summary(table: Table) -> bool:
    """Whether the last row has a word, such as "Total", that no row above it has in that column."""
    last_row = table.columns[0].size - 1
    for words in table.texts.values():
        word = words.get(last_row, "")
        if not is_placeholder(word) and (words == word).sum() == 1:
            return True
    return False


def _filled_length(values: Array) -> int:
    """The length without the empty cells at the end, which slower and shorter channels have."""
    if values.size and not np.isnan(values[-1]):
        return values.size
    filled_rows = np.flatnonzero(~np.isnan(values))
    return int(filled_rows[-1]) + 1 if filled_rows.size else 0


def _channel(table: Table, index: int, column: Column, clock: Clock, rows: Rows) -> Channel | None:
    """None for a column that is empty or holds comments. An EMG column is kept, so that its error can be given."""
    values = table.columns[index][rows]
    channel = Channel(column.name, values, clock.fs, _unit(column, values), column.kind, clock.start_s)
    channel.warnings = list(table.warnings)
    channel.rate_warning = clock.warning
    is_emg = (column.kind or names.guess_kind(column.name)) == "emg"

    if not isinstance(rows, slice):
        left_out_count = _filled_length(table.columns[index]) - rows[-1] - 1
        if left_out_count > 0:
            channel.warnings.append(f"Its last {left_out_count} row(s) have no time and were left out.")

    if index in table.texts:
        text_cells = table.texts[index]
        number_count = count_known(values)
        if number_count < _MIN_NUMBERS_PER_TEXT * len(text_cells) and not is_emg:
            return None
        _report_text_cells(channel, text_cells, number_count)

    length = _filled_length(values)
    if not length:
        channel.error = channel.error or f"{column.name!r} has no values. Export the recording again."
        return channel if is_emg else None

    follows_time_column = clock.start_s is not None and not column.fs
    lacks_one_cell = length == values.size - 1 and not column.may_end_early
    if not (lacks_one_cell or (follows_time_column and length > _MIN_FILLED_SHARE * values.size)):
        values = values[:length]
    channel.values = clock.insert_gaps(values)
    _drop_unused_rows(channel)
    return channel


def _unit(column: Column, values: Array) -> str | None:
    """The column's unit. Whole numbers from zero up, straight from a converter, are its counts."""
    if not column.may_be_counts or column.unit is not None or names.guess_kind(column.name) == "angle":
        return column.unit
    known = values[np.isfinite(values)]
    are_counts = known.size and known.min() >= 0 and (known == np.rint(known)).all()
    return "counts" if are_counts else None


def _report_text_cells(channel: Channel, text_cells: pd.Series, number_count: int) -> None:
    """Give the channel a warning if a few of its cells are not numbers, and an error if many are."""
    first_row = text_cells.index[0] + 1
    first_cell = text_cells.iloc[0]
    problem = (
        f"{len(text_cells)} cell(s) of {channel.name!r} are not numbers, the first in data row {first_row}"
    )
    if _QUOTABLE_CELL.fullmatch(first_cell):
        problem += f" ({first_cell!r})"

    if len(text_cells) > max(_ALWAYS_ALLOWED_TEXTS, _MAX_TEXTS_PER_NUMBER * number_count):
        channel.error = f"{problem}. Write them as plain numbers, such as -1234.5, or pass decimal=."
    else:
        channel.warnings.append(f"{problem}. They became gaps.")


def _drop_unused_rows(channel: Channel) -> None:
    """A channel that fills only every nth row is a slower channel, not one full of gaps."""
    if not channel.fs or not np.isnan(channel.values[:2]).any():
        return
    filled_rows = np.flatnonzero(~np.isnan(channel.values))
    if filled_rows.size < _MIN_SLOWER_VALUES:
        return

    spacings = np.diff(filled_rows)
    stride = int(np.gcd.reduce(spacings))
    if stride > 1 and np.median(spacings) == stride:
        channel.values = channel.values[filled_rows[0] :: stride]
        channel.start_s = (channel.start_s or 0) + filled_rows[0] / channel.fs
        channel.fs /= stride
