"""Times that are written as text: a time of day, perhaps with its date, or a number with a unit of time."""

import re

import numpy as np
import pandas as pd

from ..._utils.arrays import Array
from ..names import SECONDS, tidy_unit

_MINUTE_S = 60
_HOUR_S = 60 * _MINUTE_S
_DAY_S = 24 * _HOUR_S
_JUDGED_CELLS = 5  # spread over a column, so that a bad cell or two cannot decide

_WEEKDAY = r"(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +"
_MONTH = r"(?u:[^\W\d_]{3,10})\.?"  # its name, in any language
_DAY = r"\d\d?(?:st|nd|rd|th|\.)?"
_DATE = (
    r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d{8}"  # "2025-01-02", "02.01.2025", "20250102"
    rf"|(?:{_DAY}|\d{{4}})[-/ ]?(?:de )?{_MONTH},?[-/ ]?(?:de )?\d{{1,4}}"  # "2 Jan 2025", "2025-Jan-02"
    rf"|{_MONTH}[-/ ]+{_DAY}(?:,?[-/ ]\d{{4}})?"  # "January 2, 2025", "Jan  2"
    r"|0 days"  # how pandas starts a duration
)
# A time of day: "14:05:01.250", "05:01,25", "2024-05-01T14:05:01Z", "2 Jan 2025 2:05:01 PM".
STAMP = re.compile(
    rf"(?:(?:{_WEEKDAY})?(?:{_DATE})(?:,? +(?:at )?|[T_:-]))?"
    r"(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,:]\d+)?)"  # hours, minutes and seconds
    r" ?([AaPp][Mm])?"
    r"(?: ?(?:Z|[A-Z]{3,4}))?(?: ?[-+]\d\d?(?::?\d\d)?)?"  # a time zone
    r"(?: \d{4})?",  # the year, where C and Java put it
    re.ASCII,
)
# A number and its unit of time: "0.001 s", "1,5ms", "2 sec".
_DURATION = re.compile(
    r"([-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?) ?([mnuµμ]?s(?:ecs?)?|(?:milli|micro)?seconds?|min)", re.I
)


def is_stamp(cell: str) -> bool:
    return bool(STAMP.fullmatch(cell) or _DURATION.fullmatch(cell))


def without_stamps(line: str) -> str:
    """A line without its times, whose months and units are no words of a header."""
    if ":" in line:
        line = STAMP.sub("", line)
    return _DURATION.sub("", line) if "s" in line else line


def are_stamps(cells: pd.Series) -> bool:
    """Whether a column's text is time stamps."""
    return _most_match(cells, STAMP) or _most_match(cells, _DURATION)


def to_seconds(cells: pd.Series) -> Array:
    """Each stamp in seconds, and NaN for any other cell."""
    if _most_match(cells, _DURATION):
        return _durations_to_seconds(cells)
    return _times_of_day_to_seconds(cells)


def _most_match(cells: pd.Series, pattern: re.Pattern[str]) -> bool:
    rows = np.linspace(0, len(cells) - 1, _JUDGED_CELLS).round().astype(int)
    return sum(1 for row in rows if pattern.fullmatch(cells.iloc[row])) > _JUDGED_CELLS / 2


def _durations_to_seconds(cells: pd.Series) -> Array:
    parts = cells.str.extract(f"^{_DURATION.pattern}$", flags=re.I)
    numbers = parts[0].str.replace(",", ".").astype(float)
    seconds_by_unit = {
        unit: SECONDS.get(tidy_unit(unit) or "", np.nan) for unit in parts[1].dropna().unique()
    }
    return (numbers * parts[1].map(seconds_by_unit)).to_numpy(float)


def _times_of_day_to_seconds(cells: pd.Series) -> Array:
    """They go on rising where the clock starts again, as at midnight."""
    hours, minutes, seconds, am_or_pm = cells.str.extract(STAMP).T.to_numpy()
    if pd.isna(hours).all():
        period_s = _HOUR_S
    elif pd.isna(am_or_pm).all():
        period_s = _DAY_S
    else:
        period_s = _DAY_S // 2

    hours = np.nan_to_num(hours.astype(float))
    minutes = minutes.astype(float)
    # The fraction may follow a comma or a third colon: "01,250", "01:250".
    seconds = pd.Series(seconds).str.replace(r"[,:]", ".", regex=True).to_numpy(float)
    clock_s = (hours * _HOUR_S + minutes * _MINUTE_S + seconds) % period_s

    known = np.isfinite(clock_s)
    clock_s[known] = np.unwrap(clock_s[known], period=period_s)
    return clock_s
