"""Titles and units that an unknown header lists after a key, and not in a row above their columns.

::

    # Labels:= EMG, Angle
    # Units: mV, deg
"""

import re

from .. import names
from ..text.table import Table
from ..trends import rises

# "Labels", "Columns", "Channel names". A bare "Name" may be a person's.
_TITLES_KEY = (
    r"labels?|columns?|channels?|fields|signals?|(?:column|channel|signal|field)[ _]?(?:name|label|title)s?"
)
_UNITS_KEY = r"(?:(?:column|channel|signal)[ _]?)?units"
# A list as Python prints it: "['time', 'emg']". Not "[s], [mV]".
_BRACKETED_LIST = re.compile(r"\[([^\[\]]+)\]")
# How a list's items may be separated.
ITEM_SEPARATORS = (
    re.compile(r"\s*[,;|\t]\s*"),  # "time; emg"
    re.compile(r"\s{2,}"),  # "time  left biceps"
    re.compile(r"\s+(?![(\[])"),  # "time (s) emg (mV)", where a unit stays with its name
)


def is_list(line: str) -> bool:
    return _after_key(line, f"{_TITLES_KEY}|{_UNITS_KEY}") is not None


def listed_titles(table: Table, width: int) -> list[str]:
    """A title for each of the table's `width` columns, or none at all."""
    titles = _last_list(table, _TITLES_KEY, width)
    return titles if all(names.words(title) for title in titles if title) else []  # not "Channels: 1"


def listed_units(table: Table, width: int) -> list[str]:
    """A unit for each of the table's `width` columns, or none at all."""
    units = _last_list(table, _UNITS_KEY, width)
    return units if all(map(names.is_unit, units)) else []


def _last_list(table: Table, key: str, width: int) -> list[str]:
    for line in reversed(table.header_lines):
        text = _after_key(line, key)
        if not text:
            continue
        if bracketed := _BRACKETED_LIST.fullmatch(text):
            text = bracketed[1]
        if width == 1 and not ITEM_SEPARATORS[0].search(text):
            return [text.strip("\"' ")]
        for separator in ITEM_SEPARATORS:
            items = [item.strip("\"' ") for item in separator.split(text)]
            if len(items) == width:
                return items
            if len(items) == width - 1 and rises(table.columns[0]) and not names.is_time(items[0]):
                return ["", *items]  # only the signals are listed
            if len(items) > 1:
                break
    return []


def _after_key(line: str, key: str) -> str | None:
    match = re.match(rf"\W*(?:{key}) *[:=]+", line, re.I)
    return line[match.end() :].strip(' \t,;"') if match else None
