"""A table that no known device wrote. `plain_header` finds its titles, and this gives each column a role.

The shares and counts that give no other reason were found by trial.
"""

import re

import numpy as np

from ..._utils.arrays import Array, count_known
from .. import names
from ..clock import from_counter, rises
from ..layout import Column, Layout, column_named
from ..numbers import stated_rate
from ..text.table import Table
from .plain_header import Header, read_header

_MAX_STRAY_SHARE = 0.02  # of the rows. A column with numbers in so few of them holds no signal
_ROWS_CHECKED_FOR_FALLS = 999
_MAX_FALLING_SHARE = 0.3  # of a clock's steps. A noisy signal falls at about half of its steps
_MIN_SHARE_OF_ONES = 0.995  # among the steps of a counter that no title names
_MIN_UNIX_TIME = 1e9  # September 2001, in seconds. No counter starts so high


def layout(table: Table) -> Layout:
    full_columns = [index for index, values in enumerate(table.columns) if _is_full(values)]
    header = read_header(table, full_columns)

    columns = {}
    for index in range(len(table.columns)):
        title = header.titles.cell(index)
        if names.is_personal(title) and not names.is_known_title(title):
            continue
        if title or index in full_columns or index in table.texts:
            columns[index] = _describe_column(table, index, header)
            columns[index].may_be_counts = table.is_log or not header.titles
        elif index >= len(header.titles) and full_columns and index == full_columns[-1] + 1:
            _blank_overlong_rows(table, index)

    format_name = "serial log" if table.is_log else "table"
    found = Layout(format_name, columns, stated_rate(table.spaced_lines))
    if not any(column.role == "time" for column in columns.values()):
        _mark_unnamed_clock(table, found, has_titles=bool(header.titles))
    return found


def _is_full(values: Array) -> bool:
    """Whether a column holds a signal, and not a stray number or two."""
    first_and_middle = values[[0, values.size // 2]]
    if not np.isnan(first_and_middle).any():  # this spares most columns the count
        return True
    return count_known(values) > _MAX_STRAY_SHARE * values.size + 1


def _describe_column(table: Table, index: int, header: Header) -> Column:
    """The column that a title describes, corrected where its values show another role."""
    title = header.titles.cell(index)
    values = table.columns[index]
    column = column_named(title or f"column {index + 1}", names.tidy_unit(header.units.cell(index)))
    has_several_words = " " in names.words(title)
    lacks_its_title = bool(header.titles) and not title  # as pandas and R write their row numbers

    if table.has_stamps(index):
        column.role = "time"
    elif column.role == "time" and has_several_words and _often_falls(values):  # as in "EMG time series"
        column = Column(title, names.split_unit(title)[1])
    elif (names.is_counter(title) or lacks_its_title) and _counts_rows(values, title):
        column.role = "counter"
    elif column.role == "signal" and column.unit in names.SECONDS and rises(values):
        column.role = "time"
    elif column.role == "signal" and names.guess_kind(title) in ("emg", None):
        column.unit = column.unit or header.shared_unit
    return column


def _often_falls(values: Array) -> bool:
    values = values[:_ROWS_CHECKED_FOR_FALLS]
    return bool(np.count_nonzero(np.diff(values) < 0) > _MAX_FALLING_SHARE * values.size)


def _counts_rows(values: Array, title: str) -> bool:
    """The values must be checked, because a column called 'sample' may hold the samples themselves."""
    return "frame" in title.lower() or from_counter(values, None) is not None


def _blank_overlong_rows(table: Table, extra_column: int) -> None:
    """A row with a number too many, such as two lines run together, has none that can be trusted."""
    overlong = ~np.isnan(table.columns[extra_column])
    if overlong.any():
        table.columns = [np.where(overlong, np.nan, values) for values in table.columns]
        table.warnings.append(
            f"{overlong.sum()} row(s) are too long and became gaps, from data row {overlong.argmax() + 1}."
        )


def _mark_unnamed_clock(table: Table, layout: Layout, *, has_titles: bool) -> None:
    """Take a column that rises evenly for the time, or for a counter. At least one signal must remain."""
    signals = [index for index, column in layout.columns.items() if column.role == "signal"]
    if has_titles:
        candidates = [index for index in signals[:1] if not _is_named_as_signal(layout.columns[index])]
    else:
        candidates = sorted(set(signals[:2] + signals[-1:]))

    for index in candidates:
        values = table.columns[index]
        if len(signals) < 2 or not rises(values):
            continue
        # Steps of one may be rows as well as milliseconds, so they give no rate.
        if values[0] < _MIN_UNIX_TIME and np.mean(np.diff(values) == 1) > _MIN_SHARE_OF_ONES:
            layout.columns[index].role = "counter"
            signals.remove(index)
        else:
            layout.columns[index].role = "time"
            layout.remarks.append(f"Column {index + 1} rises evenly, so it was taken as the time.")
            return


def _is_named_as_signal(column: Column) -> bool:
    """Whether a column has a unit, a known name, or a channel's number as in 'A0'."""
    is_numbered = re.search(r"\d", column.name) and not column.name.startswith("column ")
    return bool(is_numbered or column.unit or names.guess_kind(column.name))
