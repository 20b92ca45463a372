"""Whether a table's samples run across the page, with a row for each sweep or channel.

The limits were found by trial.
"""

import numpy as np

from ..._utils.arrays import Array
from ..layout import Layout
from ..names import guess_kind
from ..text.parse import across_the_page_error
from ..text.table import Table

_MIN_COLUMNS = 20  # fewer are a handful of channels, however few the rows
_MAX_CHANNELS_PER_ROW = 4  # even a short excerpt from a grid of electrodes is no wider than this
_CHECKED_ROWS = 500
_MIN_FLOWING_CORRELATION = 0.4  # a sample of EMG resembles the next,
_MAX_UNRELATED_CORRELATION = 0.15  # but not the same sample of another sweep


def check_direction(table: Table, layout: Layout) -> None:
    """Refuse a table that is wider than long, unless it shows channels. Warn where the direction is in doubt."""
    signals = [index for index, column in layout.columns.items() if column.role == "signal"]
    if len(signals) < _MIN_COLUMNS:
        return
    row_count = table.columns[signals[0]].size
    is_wide = len(signals) > row_count
    has_time = any(column.role == "time" for column in layout.columns.values())
    if has_time and not is_wide:
        return

    values = np.column_stack([table.columns[index][:_CHECKED_ROWS] for index in signals])
    values = np.nan_to_num(values, posinf=0, neginf=0)
    correlation_down = _neighbour_correlation(values)
    flows_down = correlation_down > _MIN_FLOWING_CORRELATION
    flows_across = _neighbour_correlation(values.T) > _MIN_FLOWING_CORRELATION
    flows_only_across = flows_across and abs(correlation_down) < _MAX_UNRELATED_CORRELATION

    may_be_grid = len(signals) <= _MAX_CHANNELS_PER_ROW * row_count
    are_named = all(guess_kind(layout.columns[index].name) for index in signals)
    shape_is_suspect = is_wide and not has_time and not (may_be_grid and are_named)

    if is_wide and flows_only_across:
        raise across_the_page_error(row_count, len(signals))
    if shape_is_suspect and not (may_be_grid and flows_down):
        raise across_the_page_error(row_count, len(signals))
    if flows_only_across or (shape_is_suspect and flows_across):
        table.warnings.append(
            "Its values follow on from column to column, so the samples may run across the page. "
            "If so, transpose them to run down."
        )


def _neighbour_correlation(values: Array) -> float:
    """How much each row resembles the next, once each column's own level is taken off."""
    centred = values - values.mean(axis=0)
    power = np.sum(centred**2)
    return float(np.sum(centred[1:] * centred[:-1]) / power) if power else 0.0
