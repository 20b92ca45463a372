"""A table that no known device wrote. `plain_header` finds its titles, and this gives each column a role.

The shares and counts that give no other reason were found by trial.
"""

import re

import numpy as np

from ..._utils.arrays import Array, count_known
from .. import names
from ..clock import from_counter
from ..layout import Column, Layout, column_named
from ..numbers import stated_rate
from ..text.stamps import to_seconds
from ..text.table import Table
from ..trends import counts_up, rises, swings
from .across import check_direction
from .plain_header import Header, read_header
from .plain_units import take_time_units

_MAX_STRAY_SHARE = 0.02  # of the rows. A column with numbers in so few of them holds no signal
_MIN_SHARE_OF_ONES = 0.995  # among the steps of a counter that no title names
_STAMPS_CHECKED = 200  # spread over the column
_MIN_UNIX_TIME = 1e9  # September 2001, in seconds. No counter starts so high


def layout(table: Table) -> Layout:
    time_units = take_time_units(table)
    full_columns = [index for index, values in enumerate(table.columns) if _is_full(values)]
    header = read_header(table, full_columns or list(table.texts))

    columns = {}
    for index in range(len(table.columns)):
        title = header.titles.cell(index)
        if names.is_personal(title) and not names.is_known_title(title):
            continue
        if title or index in full_columns or index in table.texts:
            columns[index] = _describe_column(table, index, header, time_units.get(index))
            columns[index].may_be_counts = table.is_log or not header.titles
            # A log may stop between two labels.
            columns[index].may_end_early = table.is_log and len(full_columns) > 1
        elif index >= len(header.titles) and full_columns and index == full_columns[-1] + 1:
            _blank_overlong_rows(table, index)

    format_name = "serial log" if table.is_log else "table"
    found = Layout(format_name, columns, stated_rate(table.spaced_lines))
    if not any(column.role == "time" for column in columns.values()):
        _mark_unnamed_clock(table, found)
    for column in columns.values():
        if column.role == "signal" and names.guess_kind(column.name) in ("emg", None):
            column.unit = column.unit or header.shared_unit
    check_direction(table, found)
    return found


def _is_full(values: Array) -> bool:
    """Whether a column holds a signal, and not a stray number or two."""
    first_and_middle = values[[0, values.size // 2]]
    if not np.isnan(first_and_middle).any():  # this spares most columns the count
        return True
    return count_known(values) > _MAX_STRAY_SHARE * values.size + 1


def _describe_column(table: Table, index: int, header: Header, unit_in_rows: str | None) -> Column:
    """The column that a title describes, corrected where its values show another role."""
    title = header.titles.cell(index)
    values = table.columns[index]
    unit = unit_in_rows or names.tidy_unit(header.units.cell(index))
    column = column_named(title or f"column {index + 1}", unit, values)
    lacks_its_title = bool(header.titles) and not title  # as pandas and R write their row numbers

    if table.has_stamps(index) and (column.role == "time" or _stamps_advance(table, index)):
        column.role = "time"
    elif (names.is_counter(title) or lacks_its_title) and _counts_rows(values, title):
        column.role = "counter"
    elif column.role == "signal" and column.unit in names.SECONDS and rises(values):
        column.role = "time"
    return column


def _stamps_advance(table: Table, index: int) -> bool:
    """Other times, such as when the trial began or how long a loop took, are no clock."""
    cells = table.texts[index]
    times_s = to_seconds(cells.iloc[:: 1 + len(cells) // _STAMPS_CHECKED])
    return bool(np.nanmax(times_s) > np.nanmin(times_s)) and not swings(times_s)


def _counts_rows(values: Array, title: str) -> bool:
    """The values must be checked, because a column called 'sample' may hold the samples themselves."""
    if "frame" in title.lower():  # a frame may hold several rows
        return not swings(values)
    return from_counter(values, None) is not None


def _blank_overlong_rows(table: Table, extra_column: int) -> None:
    """A row with a number too many, such as two lines run together, has none that can be trusted."""
    overlong = ~np.isnan(table.columns[extra_column])
    if overlong.any():
        table.columns = [np.where(overlong, np.nan, values) for values in table.columns]
        table.warnings.append(
            f"{overlong.sum()} row(s) are too long and became gaps, from data row {overlong.argmax() + 1}."
        )


def _mark_unnamed_clock(table: Table, layout: Layout) -> None:
    """Take a column that rises evenly for the time, or for a counter. At least one signal must remain."""
    signals = [index for index, column in layout.columns.items() if column.role == "signal"]
    for index in signals.copy():
        column = layout.columns[index]
        values = table.columns[index]
        others = [layout.columns[other] for other in signals if other != index]
        if not others or not _is_clock(column, values, others, is_first=index == signals[0]):
            continue
        # Steps of one may be rows as well as milliseconds, so they give no rate.
        if np.nanmin(values) < _MIN_UNIX_TIME and _steps_by_one(values):
            column.role = "counter"
            signals.remove(index)
        else:
            column.role = "time"
            layout.remarks.append(f"Column {index + 1} rises evenly, so it was taken as the time.")
            return


def _is_clock(column: Column, values: Array, others: list[Column], *, is_first: bool) -> bool:
    """The less a column's name and place suit a clock, the more its values must show."""
    if column.unit or not _may_be_emg(column):
        return False  # an angle, a force or a voltage may well rise evenly
    is_untitled = column.name.startswith("column ")
    names_signal = re.search(r"\d", column.name) or names.guess_kind(column.name)  # as in "A0" or "EMG"
    if is_untitled or (is_first and not names_signal):
        return rises(values)
    return counts_up(values) and rises(values) and any(map(_may_be_emg, others))


def _may_be_emg(column: Column) -> bool:
    return names.guess_kind(column.name, column.unit) in ("emg", None)


def _steps_by_one(values: Array) -> bool:
    steps = np.diff(values)
    return bool(np.mean(steps[np.isfinite(steps)] == 1) > _MIN_SHARE_OF_ONES)
