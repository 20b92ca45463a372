"""Whether a table's samples run across the page, with a row for each sweep or channel.

The limits were found by trial.
"""

import numpy as np

from ..._utils.arrays import Array
from ..layout import Layout
from ..text.parse import across_the_page_error
from ..text.table import Table

_MIN_COLUMNS = 20  # fewer are a handful of channels, however few the rows
_CHECKED_ROWS = 500
_MIN_CORRELATION_ACROSS = 0.4  # a sample of EMG resembles the next,
_MAX_CORRELATION_DOWN = 0.15  # but not the same sample of another sweep


def check_direction(table: Table, layout: Layout) -> None:
    """Refuse a table whose shape shows it, and warn of one where only the values do."""
    signals = [table.columns[index] for index, column in layout.columns.items() if column.role == "signal"]
    if len(signals) < _MIN_COLUMNS:
        return
    is_wider_than_long = len(signals) > signals[0].size
    has_time = any(column.role == "time" for column in layout.columns.values())
    if is_wider_than_long and (not has_time or _flows_across(signals)):
        raise across_the_page_error(signals[0].size, len(signals))
    if not has_time and _flows_across(signals):
        table.warnings.append(
            "Its values follow on from column to column, and not from row to row, so the samples may run "
            "across the page. If so, transpose them to run down."
        )


def _flows_across(signals: list[Array]) -> bool:
    values = np.column_stack([signal[:_CHECKED_ROWS] for signal in signals])
    values = np.nan_to_num(values, posinf=0, neginf=0)
    across = _neighbour_correlation(values.T)
    down = _neighbour_correlation(values)
    return across > _MIN_CORRELATION_ACROSS and abs(down) < _MAX_CORRELATION_DOWN


def _neighbour_correlation(values: Array) -> float:
    """How much each row resembles the next, once each column's own level is taken off."""
    centred = values - values.mean(axis=0)
    power = np.sum(centred**2)
    return float(np.sum(centred[1:] * centred[:-1]) / power) if power else 0.0
