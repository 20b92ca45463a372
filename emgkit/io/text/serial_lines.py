"""What a board's lines of text mean, whether they arrive live or were saved from a serial monitor.

`parse_line` gives one line's readings, and `RowBuilder` joins lines into rows, with one row for each sample.
"""

import re
from collections.abc import Sequence

from .dialect import WORD

Readings = dict[str, str]  # the values as they were written, by title: {"EMG (mV)": "0.5", "column 2": "7"}
Row = tuple[str, Readings]  # with the monitor's time stamp, which may be empty

# The end of a label, with its colon or equals sign: "EMG1:", "angle =", and "):" in "EMG (mV):".
LABEL = re.compile(r"(?:\b[^\W\d]\w*|[)\]]) *[:=]")
# The time that a monitor puts before a line: "12:00:01.250 -> ", "[2024-05-01 12:00:01] ".
MONITOR_STAMP = re.compile(r"\s*(?:(\d\d?:\d\d:\d\d[.,:]\d+) *-> *|\[([\d :./-]+)\] *)")
# A line whose labels have no colons: "x525", "x 525,y 235", "EMG1 512".
LINE_WITHOUT_COLONS = re.compile(
    rf"(?:{MONITOR_STAMP.pattern})? *"
    r"(?:(?:[A-Za-z]\w{0,19} |[A-Za-z]{1,12})[-+]?\d+(?:\.\d+)?[ ,;\t]*)+"
)
_LABEL_WITHOUT_COLON = re.compile(
    r"(?<![\w.])([A-Za-z]\w*) (?=[-+]?\d)"  # the "x" of "x 525"
    r"|(?<![\d.])([A-Za-z]+)(?=[-+]?\d)"  # the "x" of "x525"
    r"|(?<=\d)([A-DF-Za-df-z])(?=[-+]?\d)"  # the "y" of "x525y235". An "e" there is an exponent
)
# One value, perhaps with a label and a unit: "512", ", angle: 40", "EMG = -0.5 mV".
_READING = re.compile(
    r"(?:(?<=\d)(?::| ->?) )?"  # what may follow a clock, as in "1000: 512" or "1000 -> 512"
    r"[\s,;|>\"]*"  # what parts it from the reading before
    r"(?:(?P<label>[^\W\d][^:=,;|\t\"]{0,40}?)\s*[:=][\s,;]*)?"
    r"(?P<value>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
    r"|-?(?i:nan|inf|ovf)\b)"  # an Arduino prints "ovf" for a number that is too large
    r"(?: ?(?P<unit>[muµμ]?V|deg(?:rees)?|°|rad|[mu]?s)(?![\w:=]))?"  # unless it starts the next label
    r"(?![\d.]|:(?! )|[-/]\d+[-/]\d)"  # the value is not the start of a time or a date
)
_DATE = r"\d+[-/]\d+[-/]\d+"
_TIME_OF_DAY = r"\d\d?:\d\d?:\d\d?(?:\.\d+)?"
# A cell that holds a word, a date or a time, with what parts it from its neighbours: "rest,", " 12:00:01 ".
_TEXT_CELL = re.compile(rf"(?:^|[\s,;|]+)(?:[^\W\d]\w*|(?:{_DATE}[ T])?{_TIME_OF_DAY}|{_DATE})(?=[\s,;|])")
# Text after the last value that is no cell of its own, as in "3 sensors found".
_WORDS_AFTER_VALUE = re.compile(r" *[^\s,;|\"]")
_DIGIT = re.compile(r"\d")
# A control character other than a tab or a line's end, or the mark of a byte that could not be decoded.
NOISE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\N{REPLACEMENT CHARACTER}]")
# The title of a value that has no label: "column 2", "column 1 (mV)".
_NUMBERED_TITLE = re.compile(r"column \d+(?: \(.*\))?")
_LOST = "nan"


def with_colons(text: str) -> str:
    """'x525,y235' as ' x:525, y:235'."""
    return _LABEL_WITHOUT_COLON.sub(r" \1\2\3:", text)


def is_numbered(title: str) -> bool:
    """Whether this is the title of a value that has no label."""
    return bool(_NUMBERED_TITLE.fullmatch(title))


def parse_line(line: str) -> Row:
    """A line's time stamp and its readings; no readings if a number in it is no part of one."""
    stamp = ""
    if match := MONITOR_STAMP.match(line):
        stamp = match[1] or match[2]
        line = line[match.end() :]

    readings: Readings = {}
    position = 0
    column = 0
    while position < len(line):
        column += 1
        if match := _READING.match(line, position):
            label, value, unit = match.groups()
            title = f"{label} ({unit})" if unit else label
            if not label or title in readings:
                title = f"column {column} ({unit})" if unit else f"column {column}"
            readings[title] = value
        elif LABEL.search(line) or not (match := _TEXT_CELL.match(line, position)):
            break
        position = match.end()

    rest = line[position:]
    if rest and (_DIGIT.search(rest) or NOISE.search(rest)):
        return stamp, {}
    if rest and readings and _WORDS_AFTER_VALUE.match(rest) and not LABEL.search(line):
        readings[f"column {column}"] = _LOST  # so that such a line differs from one with the number alone
    return stamp, readings


class RowBuilder:
    """Joins lines into rows with these titles. Channels may share a line, or take a line each.

    A message from the sketch is skipped. A damaged line keeps its place, so that later samples keep their time.
    """

    def __init__(self, titles: Sequence[str]) -> None:
        self.titles = list(titles)
        self.skipped_count = 0
        self.damaged_count = 0
        self._wanted = set(titles)
        self._labels = {title: title.partition(" (")[0] for title in titles if not is_numbered(title)}
        self._has_started = False
        self._stamp = ""
        self._row: Readings = {}

    def add(self, line: str) -> list[Row]:
        """The rows that this line completes."""
        stamp, readings = parse_line(line)
        if readings.keys() != self._wanted:
            readings = self._usable_part(line, readings)
        elif not self._row:  # nearly every line is a whole row
            self._has_started = True
            return [(stamp, readings)]
        if not readings:
            return []
        self._has_started = True

        # If the first title comes, or any comes again, then the row that is begun lacks a line.
        starts_row = self.titles[0] in readings or not self._row.keys().isdisjoint(readings)
        rows = self.finish() if starts_row else []
        if not self._row:
            self._stamp = stamp
        self._row.update(readings)
        if len(self._row) == len(self.titles):
            rows += self.finish()
        return rows

    def finish(self) -> list[Row]:
        """The row that is begun, if there is one."""
        rows = [(self._stamp, self._row)] if self._row else []
        self._row = {}
        return rows

    def _usable_part(self, line: str, readings: Readings) -> Readings:
        """What to keep of a line that does not hold just the wanted titles."""
        wanted = {title: value for title, value in readings.items() if title in self._wanted}
        has_stray_value = any(is_numbered(title) for title in readings if title not in wanted)
        # Without labels, there is no telling which value a short line lacks.
        if wanted and self._labels and not has_stray_value:
            return wanted
        if not self._has_started or not line.strip(" \t\n,;"):
            return {}

        lost_titles = self._titles_lost_in(line)
        if lost_titles:
            self.damaged_count += 1
        else:
            self.skipped_count += 1
        return dict.fromkeys(lost_titles, _LOST)

    def _titles_lost_in(self, line: str) -> list[str]:
        """The titles whose values a line should have held; none if it is a message."""
        if match := MONITOR_STAMP.match(line):
            line = line[match.end() :]
        named = [title for title, label in self._labels.items() if _has_label(line, label)]
        if named:
            return named

        starts_like_number = line.lstrip(" -+.")[:1].isdecimal()
        if self._labels:
            is_damaged = starts_like_number and not WORD.search(line)
        else:
            is_damaged = starts_like_number or (bool(_DIGIT.search(line)) and not WORD.search(line))
        if not is_damaged and not NOISE.search(line):
            return []

        missing = [title for title in self.titles if title not in self._row]
        return missing[:1] if self._labels else missing


def _has_label(line: str, label: str) -> bool:
    return bool(re.search(rf"(?<![^\W\d]){re.escape(label)}(?: \(.*\))? *[:=]", line))
