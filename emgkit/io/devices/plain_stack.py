"""Several header rows that each have a cell for every column: which holds the titles, and which the units.

::

    Time   EMG     the titles
    t      Pot     short names
    s      mV      the units
    float  float   data types
"""

from .. import names
from ..text.table import Row, Table
from ..trends import swings


def stack_of_rows(rows: list[list[str]], table: Table) -> list[list[str]]:
    """The rows from the lowest that names the clock and a signal down to the data; none if no row is under it."""
    if len(rows) < 2:
        return []
    for top in reversed(range(len(rows))):
        row = rows[top]
        if len(row) < len(table.columns):
            break
        if _named_signals(row) and _names_the_clock(row, table):
            return rows[top:] if top < len(rows) - 1 else []
    return []


def titles_and_units(stack: list[list[str]]) -> tuple[list[str], list[str]]:
    """The titles are the top row, unless one below it tells the signals apart as well or better."""
    top, *below = stack
    unit_rows = [row for row in below if _count_units(row) and are_units_below(row, titles=top)]
    units = max(unit_rows, key=_count_units, default=[])

    is_heading = len(set(top)) < len(top) or not all(top[1:])  # over groups of columns
    for row in below:
        if row is units or not any(row[1:]):
            continue
        if is_heading or len(_named_signals(row)) >= len(_named_signals(top)):
            return [cell or Row(top).cell(index) for index, cell in enumerate(row)], units
    return top, units


def without_abbreviations(rows: list[list[str]]) -> list[list[str]]:
    """The rows, but for any like 't,Pot' under 'Time,Potential'."""
    kept = rows[:1]
    for row in rows[1:]:
        if not _abbreviates(row, kept[-1]):
            kept.append(row)
    return kept


def looks_like_unit(cell: str) -> bool:
    return names.is_unit(cell) or cell.startswith(("(", "["))


def are_units_below(row: list[str], titles: list[str]) -> bool:
    """Whether a row gives the units of the `titles` above it. Some may be units that the kit does not know."""
    filled = [cell for cell in row if cell]
    unknown = [cell for cell in filled if not looks_like_unit(cell)]
    if any(map(names.is_known_title, unknown)) or any(cell.endswith(" Hz") for cell in unknown):
        return False  # they are titles, or each channel's rate
    if len(unknown) <= len(filled) / 2:
        return True
    return len(filled) > 1 and any(map(names.is_time, titles))


def _abbreviates(row: list[str], above: list[str]) -> bool:
    if len(row) != len(above) or not all(row) or all(map(looks_like_unit, row)):
        return False
    return all(title.lower().startswith(cell.lower()) for cell, title in zip(row, above, strict=True))


def _names_the_clock(row: list[str], table: Table) -> bool:
    """Whether a row has the name of a clock above one."""
    for index, title in enumerate(row[: len(table.columns)]):
        is_named_so = names.is_time(title) or names.is_counter(title)
        if is_named_so and not swings(table.columns[index]):
            return True
    return False


def _named_signals(row: list[str]) -> set[str]:
    return {cell for cell in row if not names.is_unit(cell) and names.guess_kind(cell) in ("emg", "angle")}


def _count_units(row: list[str]) -> int:
    return sum(1 for cell in row if cell and looks_like_unit(cell))
