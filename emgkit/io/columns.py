"""From a table and its layout to channels, each on its clock."""

import re

import numpy as np

from .._utils.arrays import Array
from . import names
from .clock import Clock, Indices, from_counter, from_times
from .file_part import Channel, FilePart
from .layout import Column, Layout
from .text.table import Table

Rows = slice | Indices


def assemble(table: Table, layout: Layout) -> FilePart:
    """Put each signal on the nearest clock to its left, or else on the first one."""
    columns = {at: column for at, column in sorted(layout.columns.items()) if at < len(table.columns)}
    groups: list[tuple[list[int], list[int]]] = [([], [])]
    for at, column in columns.items():
        clocks, signals = groups[-1]
        if column.role == "time" and clocks and signals:
            groups.append(([at], []))
        elif column.role == "time":
            clocks.append(at)
        elif column.role == "signal":
            signals.append(at)
    counter = next((table.columns[at] for at, column in columns.items() if column.role == "counter"), None)
    channels = []
    for clocks, signals in groups:
        found: dict[float | None, tuple[Clock, Rows]] = {}
        for at in signals:
            stated = columns[at].fs or layout.fs
            if stated not in found:
                counted = None if counter is None else from_counter(counter, stated, len(signals))
                # A device's counter is exact, and a computer's stamps are not.
                exact = counted is not None and bool(stated)
                units = {} if exact else {place: columns[place].unit for place in clocks}
                timed = _clock(table, units, signals, stated)
                found[stated] = timed or (counted or Clock(stated), slice(None))
            channels.append(_channel(table, at, columns[at], *found[stated]))
    return FilePart(layout.format, [channel for channel in channels if channel], layout.notes)


def _clock(
    table: Table, units: dict[int, str | None], signals: list[int], stated: float | None
) -> tuple[Clock, Rows] | None:
    """The first sound clock among the time columns, and the rows that it covers."""
    tried: list[tuple[Clock, Rows]] = []
    for at, unit in units.items():
        times, unit = (table.stamps(at), "s") if table.has_stamps(at) else (table.columns[at], unit)
        rows: Rows = slice(None)
        unknown = np.isnan(times)
        if unknown.any() and not unknown.all():
            # An empty row is no sample, and rows past the last time are a footer or padding.
            empty = np.logical_and.reduce([unknown, *(np.isnan(table.columns[place]) for place in signals)])
            rows = np.flatnonzero(~empty[: _filled_length(times)])
        clock = from_times(times[rows], unit, stated, len(signals))
        if not clock.doubt and np.count_nonzero(unknown[rows]) > 0.05 * times.size:
            clock.doubt = "Many cells of its time column hold no time, so they were filled in evenly."
        if clock.fs and not clock.doubt:
            return clock, rows
        tried.append((clock, rows if clock.fs else slice(None)))
    return max(tried, key=lambda one: bool(one[0].fs), default=None)


def _filled_length(values: Array) -> int:
    """Slower and shorter channels end in empty cells."""
    if values.size and not np.isnan(values[-1]):
        return values.size
    return int(np.flatnonzero(~np.isnan(values)).max(initial=-1)) + 1


def _channel(table: Table, at: int, column: Column, clock: Clock, rows: Rows) -> Channel | None:
    values, unit = table.columns[at][rows], column.unit
    if column.bare and unit is None and names.guess_kind(column.name) != "angle":
        known = values[np.isfinite(values)]
        unit = "counts" if known.size and known.min() >= 0 and (known == np.rint(known)).all() else None
    channel = Channel(column.name, values, clock.fs, unit, column.kind, clock.start_s)
    channel.doubts, channel.rate_doubt = list(table.doubts), clock.doubt
    if not isinstance(rows, slice) and (extra := _filled_length(table.columns[at]) - rows[-1] - 1) > 0:
        channel.doubts.append(f"Its last {extra} row(s) have no time and were left out.")
    is_emg = (column.kind or names.guess_kind(column.name)) == "emg"
    if at in table.texts:
        words = table.texts[at]
        n_numbers = np.count_nonzero(~np.isnan(values))
        if n_numbers < 0.1 * len(words) and not is_emg:
            return None
        cell = words.iloc[0]
        shown = f" ({cell!r})" if re.fullmatch(r"\W*\d[^/]{0,16}|#.{3,8}", cell) else ""
        where = f"{len(words)} cell(s) of {column.name!r} are not numbers"
        where += f", the first in data row {words.index[0] + 1}{shown}"
        if len(words) > max(2, 0.02 * n_numbers):
            channel.fault = f"{where}. Write them as plain numbers, such as -1234.5, or pass decimal=."
        else:
            channel.doubts.append(f"{where}. They became gaps.")
    length = _filled_length(values)
    if not length:
        if not is_emg:
            return None
        channel.fault = channel.fault or f"{column.name!r} has no values. Export the recording again."
        return channel
    # Beside a time column, a few empty cells at the end are a gap; more of them end the channel.
    timed = clock.start_s is not None and length > 0.9 * values.size and not column.fs
    channel.values = clock.place(values if timed else values[:length])
    _thin(channel)
    return channel


def _thin(channel: Channel) -> None:
    """A channel that fills only every nth row is a slower channel, not one full of gaps."""
    if not np.isnan(channel.values[:2]).any():
        return
    rows = np.flatnonzero(~np.isnan(channel.values))
    stride = int(np.gcd.reduce(np.diff(rows))) if rows.size > 4 else 1
    if stride > 1 and np.median(np.diff(rows)) == stride and channel.fs:
        channel.values = channel.values[rows[0] :: stride]
        channel.start_s = (channel.start_s or 0) + rows[0] / channel.fs
        channel.fs /= stride
