"""A unit of time that became a column of its own, as in '0.001 min 0.52' where spaces separate the cells."""

from .. import names
from ..text.table import Table
from ..trends import swings


def take_time_units(table: Table) -> dict[int, str]:
    """The unit of each column that one follows. Its own column leaves the table, unless it has a title."""
    has_all_titles = bool(table.header_rows) and len(table.header_rows[-1]) >= len(table.columns)
    units = {}
    index = 0
    while index < len(table.columns):
        if unit := _unit_after(table, index):
            units[index] = unit
            if not has_all_titles:
                _remove_column(table, index + 1)
        index += 1
    return units


def _unit_after(table: Table, index: int) -> str | None:
    """The unit of time that most rows have in the next column. After a signal, an 's' is only a label."""
    words = table.texts.get(index + 1)
    if words is None:
        return None
    word = words.iloc[len(words) // 2]
    unit = names.tidy_unit(word)
    if unit not in names.SECONDS:
        return None
    values = table.columns[index]
    is_in_most_rows = (words == word).sum() > values.size / 2
    return unit if is_in_most_rows and not swings(values) else None


def _remove_column(table: Table, removed: int) -> None:
    del table.columns[removed]
    del table.texts[removed]
    table.texts = {index - 1 if index > removed else index: words for index, words in table.texts.items()}
