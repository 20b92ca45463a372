"""Finds the columns' titles and units in an unknown header, among captions, settings and comments.

::

    Biceps curl, day 2    a caption
    Name: Zyx             a personal field, which must never become a channel's name
    Gain: 1000            a setting
    time,emg,angle        the titles
    s,mV,deg              the units
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

from ...errors import EmgError
from .. import names
from ..clock import from_counter
from ..numbers import stated_rate
from ..text.dialect import is_comment
from ..text.table import Row, Table
from ..trends import rises
from .plain_lists import ITEM_SEPARATORS, is_list, listed_titles, listed_units
from .plain_stack import (
    are_units_below,
    looks_like_unit,
    stack_of_rows,
    titles_and_units,
    without_abbreviations,
)

_ROWS_SEARCHED = 4  # the titles stand close above the data; found by trial
_MAX_STACKED_ROWS = 10  # unless rows of units, types and the like stand under them
_MAX_KEY_LENGTH = 200  # bounds the patterns' work on a very long cell

# What stands between a key and its value: "Gain: 1000", "gain=1000".
_KEY_END = re.compile("[:=]")
# A line that gives a unit: "Units: mV", "EMG unit = uV", "[Einheit] µV".
_UNIT_LINE = re.compile(
    r"\W*(?:(?:emg|measure(?:ment)?|signal|data|physical|amplitude)[ _])?(?:units?|unidade?|unit[éà]|einheit)"
    r"(?: of measure\w*)?[\s\]:=]+(?P<unit>\S+)\s*",
    re.I,
)
# A section's heading, or one of its settings: "[Data]", "Time = 1.0".
_SECTION_LINE = re.compile(r"\[[^\[\]]*\]|.*\s=\s.*")
# A line that only formats the text: "sep=;", "```csv", "-----".
_FORMATTING_LINE = re.compile(r"sep=|```|[-=_*\s]{3,}$")
# What parts the words of a comment: "# time, emg".
_BETWEEN_WORDS = re.compile(r"[\s,;]+")
# A comment's mark before the first title: "# time", "//time", "; time".
_COMMENT_MARK = re.compile(r"^\s*(?:[#%!*>']+|//+|;+(?= )|--(?= ))\s*")


@dataclass(frozen=True)
class Header:
    """A title and a unit for each column, or empty rows. `shared_unit` is from a line such as 'Units: mV'."""

    titles: Row
    units: Row
    shared_unit: str | None


class _HeaderLine(NamedTuple):
    text: str
    cells: Row


def read_header(table: Table, full_columns: list[int]) -> Header:
    """`full_columns` are those that hold more than a stray number, and so should have a title."""
    lines = _without_personal_fields(table)
    lines = [line for line in lines if line.text.replace("\t", " ").isprintable()]  # not a board's noise
    lines = _without_comments_below_titles(lines)

    width = 1 + max([*full_columns, *table.texts], default=0)  # a separator may end each row
    listed = listed_titles(table, width)
    if listed:
        lines = [line for line in lines if not is_list(line.text)]
    titles, units = _find_titles_and_units(lines, table, full_columns)
    if listed and not _are_written_above_data(titles, lines):
        titles = listed
    if not any(units):
        units = listed_units(table, width) or _units_above(titles, lines, table)
    return Header(Row(titles), Row(units), _find_shared_unit(table))


def _are_written_above_data(titles: list[str], lines: list[_HeaderLine]) -> bool:
    """Whether a row of titles overrules a list of them. A caption that happens to span the table does not."""
    if not titles or is_comment(lines[-1].text):
        return len(titles) > 1 and any(map(names.is_time, titles))
    return len(titles) > 1 or names.is_known_title(titles[0])


def _find_titles_and_units(
    lines: list[_HeaderLine], table: Table, full_columns: list[int]
) -> tuple[list[str], list[str]]:
    """The titles are the lowest row that spans the table, and is no row of units, setting or caption."""
    rows = _candidate_rows(lines[-_MAX_STACKED_ROWS:], table)
    stack = stack_of_rows(rows, table)
    if stack:
        return titles_and_units(stack)

    rows = _candidate_rows(lines[-_ROWS_SEARCHED:], table)
    units = []
    if len(rows) > 1 and are_units_below(rows[-1], titles=rows[-2]):
        units = rows.pop()
    elif len(rows) > 1 and _are_units_without_titles(rows[-2]) and len(rows[-2]) == len(rows[-1]):
        units = rows.pop(-2)
    if rows and _are_units_without_titles(rows[-1]):
        return [], rows[-1]

    for row in reversed(rows):
        if _is_caption(row, table):
            continue
        spans_table = not full_columns or full_columns[-1] < len(row)
        if spans_table:
            if _names_enough_columns(row, full_columns):
                return row, units
        elif _leaves_out_row_numbers(row, table, full_columns):
            return ["", *row], ["", *units]
        elif 1 < len(row) < len(full_columns) and any(map(names.is_known_title, row)):
            raise _too_few_titles_error(len(row), len(full_columns), lines)
    return [], []


def _units_above(titles: list[str], lines: list[_HeaderLine], table: Table) -> list[str]:
    """A row of units that other rows of titles part from the data; empty if there is none."""
    for row in reversed(_candidate_rows(lines[-_ROWS_SEARCHED:], table)):
        if len(row) == len(titles) and _are_units_without_titles(row):
            return row
    return []


def _candidate_rows(lines: list[_HeaderLine], table: Table) -> list[list[str]]:
    rows = [_as_titles(line, len(table.columns)) for line in lines]
    return without_abbreviations([row for row in rows if any(row) and not _is_setting(row)])


def _find_shared_unit(table: Table) -> str | None:
    """The signals' unit, if the header states just one. Several would belong to a channel each."""
    units = set()
    for line in table.spaced_lines:
        match = _UNIT_LINE.fullmatch(line)
        if match and names.is_unit(match["unit"]):
            unit = names.tidy_unit(match["unit"])
            if unit is not None and unit not in names.SECONDS:
                units.add(unit)
    return units.pop() if len(units) == 1 else None


def _without_personal_fields(table: Table) -> list[_HeaderLine]:
    """The header without fields that may name a person, be their values beside their keys or below them."""
    kept = []
    is_below_personal_keys = False
    for text, cells in zip(table.header_lines, table.header_rows, strict=True):
        keys = [_KEY_END.split(cell[:_MAX_KEY_LENGTH])[0] for cell in cells]
        are_titles = any(map(names.is_known_title, keys)) and not _KEY_END.search(cells[0])
        is_personal = any(map(names.is_personal, keys)) and not are_titles
        if are_titles or not (is_personal or is_below_personal_keys):
            kept.append(_HeaderLine(text, cells))
        is_below_personal_keys = is_personal and _has_only_keys(text, cells, keys)
    return kept


def _has_only_keys(text: str, cells: Row, keys: list[str]) -> bool:
    """Whether a line is like 'last_name,first_name' or 'name,age,sex', and not like 'Name,Zyx' or 'Name: Zyx'."""
    if _KEY_END.search(text) or not all(cells[:3]):  # a spreadsheet pads a key and its value to "Name,Zyx,"
        return False
    return len(cells) > 2 or all(map(names.is_personal, keys))


def _without_comments_below_titles(lines: list[_HeaderLine]) -> list[_HeaderLine]:
    """Comments below a row of titles are no titles themselves, unless they name the time."""
    uncommented = [index for index, line in enumerate(lines) if not is_comment(line.text)]
    if not uncommented:
        return lines
    last = uncommented[-1]
    comment_words = [word for line in lines[last + 1 :] for word in _BETWEEN_WORDS.split(line.text)]
    if any(map(names.is_known_title, lines[last].cells)) and not any(map(names.is_time, comment_words)):
        return lines[: last + 1]
    return lines


def _as_titles(line: _HeaderLine, width: int) -> list[str]:
    """A line's cells without comment marks. It is split anew where that gives a cell for each column."""
    text = _COMMENT_MARK.sub("", line.text).strip()
    cells = list(line.cells)
    if _COMMENT_MARK.fullmatch(f"{cells[0]} ") and len(cells) > width:
        del cells[0]
    cells[0] = _COMMENT_MARK.sub("", cells[0]) or cells[0]  # a lone "#" is the title of a counter

    if len(cells) == width:
        return cells
    if width == 1:
        return [text] if all(cells) else cells
    split_at_spaces = " ".join(cells).split() == text.split()
    if len(cells) == 1 or split_at_spaces:
        for separator in ITEM_SEPARATORS:
            titles = separator.split(text)
            if len(titles) == width and all(titles):
                return titles if _are_titles(titles, text) else []
    return cells


def _are_titles(parts: list[str], text: str) -> bool:
    """Whether the parts of a line name columns, as those of 'EMG angle' do and those of 'EMG ready' do not."""
    if not any(map(names.is_known_title, parts)):
        return False
    may_be_sentence = " ".join(parts) == text
    if not may_be_sentence or any(names.is_time(part) or names.is_counter(part) for part in parts):
        return True
    signals = [part for part in parts if names.guess_kind(part) or names.split_unit(part)[1]]
    return len(signals) > len(parts) / 2


def _is_setting(row: list[str]) -> bool:
    """Whether a row is a setting, such as 'Gain: 1000', or a section's heading, or only formats the text."""
    text = " ".join(row).strip()
    filled_count = sum(1 for cell in row if cell)
    if filled_count == 1 and _SECTION_LINE.fullmatch(text) and not names.is_unit(text):
        is_lone_title = len(row) == 1 and names.is_known_title(text)  # as in "[EMG]"
        return not is_lone_title
    if _FORMATTING_LINE.match(text) or _UNIT_LINE.fullmatch(text):
        return True
    if filled_count > 2:
        return row[0].endswith((":", "="))

    key_and_value = _KEY_END.split(row[0])
    has_value = len(key_and_value) > 1
    if has_value and not names.is_known_title(key_and_value[-1]):  # but "Sensor 1: EMG" is a title
        return True
    number_follows = len(row) > 1 and row[1].lstrip("-")[:1].isdecimal()
    if number_follows and names.words(row[0]) and not names.is_time(row[0]):  # as in "Gain,1000"
        return True
    return stated_rate([" ".join(row)]) is not None


def _are_units_without_titles(row: list[str]) -> bool:
    """Whether a row is like 's,mV,mV'."""
    filled = [cell for cell in row if cell]
    has_voltage = any(names.tidy_unit(cell) in names.VOLTAGE_UNITS for cell in filled)
    return has_voltage and all(map(looks_like_unit, filled)) and not any(map(names.is_time, row[1:]))


def _is_caption(row: list[str], table: Table) -> bool:
    """Whether a row such as 'Biceps curl, day 2' only happens to put a muscle over the time column."""
    first, *others = row
    is_channel_name = first.lower() == "emg" or re.search(r"\d", first)  # as in "EMG1"
    if names.guess_kind(first) != "emg" or is_channel_name:
        return False
    for cell in others:
        ends_in_letter = cell[-1:].isalpha()  # "trial 2" belongs to a caption, and "trial" does not
        if names.is_time(cell) or (ends_in_letter and names.guess_kind(cell)):
            return False
    return len(table.columns) > 1 and rises(table.columns[0])


def _names_enough_columns(row: list[str], full_columns: list[int]) -> bool:
    """Whether a row names most of the columns, or is like ',EMG' above row numbers and one signal."""
    titled = [index for index in full_columns if row[index]]
    if len(titled) > len(full_columns) / 2:
        return True
    return len(full_columns) == 2 and titled == full_columns[1:] and any(map(names.is_known_title, row))


def _leaves_out_row_numbers(row: list[str], table: Table, full_columns: list[int]) -> bool:
    """Whether the titles are one short because the first column numbers the rows. R writes tables so."""
    if full_columns[-1] != len(row) or from_counter(table.columns[0], None) is None:
        return False
    if len(row) == 1 and not names.is_known_title(row[0]) and table.columns[0][0] > 1:
        return False  # a board's greeting, such as "Ready", above its clock
    return not names.is_time(row[0]) or rises(table.columns[1])


def _too_few_titles_error(title_count: int, column_count: int, lines: list[_HeaderLine]) -> EmgError:
    message = f"Its header names {title_count} columns, but its rows hold {column_count} numbers. "
    if any("," in line.text for line in lines[-2:]):
        message += "If commas are both separators and decimal marks, save it with semicolons. "
    return EmgError(message + "Every column needs a name.")
