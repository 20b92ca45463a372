"""Serial-monitor logs, such as 'EMG: 512, angle: 40' or '12:00:01.250 -> 512', rewritten as tables.

The counts and shares here were found by trial.
"""

import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from ..numbers import stated_rate
from .blocks import read_tables
from .sniff import most, sample_lines
from .table import Table

_RARE_LABEL_SHARE = 0.02  # of the commonest label's count
_TAIL_BYTES = 2000  # in which labels are checked for taking turns
_MAX_REPEATED_LABEL_SHARE = 0.2  # of labels that take turns, the share that may equal the one before
# How much of a log's start is searched for a sampling rate.
_BANNER_BYTES = 4096
_BANNER_LINES = 40
_STAMP_TITLE = "clock"

# The end of a label, with its colon or equals sign: "EMG1:", "angle =", and "):" in "EMG (mV):".
LABEL = re.compile(r"(?:\b[^\W\d]\w*|[)\]]) *[:=]")
# The time that a monitor puts before a line: "12:00:01.250 -> ", "[2024-05-01 12:00:01] ".
_MONITOR_STAMP = re.compile(r"\s*(?:(\d\d?:\d\d:\d\d[.,:]\d+) *-> *|\[([\d :./-]+)\] *)")
# One value, perhaps with a label and a unit: "512", ", angle: 40", "EMG = -0.5 mV".
_READING = re.compile(
    r"[\s,;|>\"]*"  # what parts it from the reading before
    r"(?:(?P<label>[^\W\d][^:=,;|\t\"]{0,40}?)\s*[:=][\s,;]*)?"
    r"(?P<value>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|inf|ovf)"
    r"(?: ?(?P<unit>[muµ]?V|deg(?:rees)?|°|rad|[mu]?s)(?![\w:=]))?"  # unless it starts the next label
    r"(?![\d:.])"  # the value is not the start of a time or a date
)
# A comma between digits: "0,5".
_DECIMAL_COMMA = re.compile(rb"(?<=\d),(?=\d)")

# A line whose labels have no colons: "x525", "x 525,y 235".
_LINE_WITHOUT_COLONS = re.compile(r" *(?:[A-Za-z]{1,12} ?[-+]?\d+(?:\.\d+)?[ ,;\t]*)+")
# A word, a space and a number: "x 525", "rest 0.5".
_WORD_BEFORE_NUMBER = re.compile(rb"([A-Za-z]+) [-+]?\d")
_LABEL_WITHOUT_COLON = re.compile(
    rb"(?<![\d.])([A-Za-z]+) ?(?=[-+]?\d)"  # the "x" of "x525" or "x 525"
    rb"|(?<=\d)([A-DF-Za-df-z])(?=[-+]?\d)"  # the "y" of "x525y235". An "e" there is an exponent
)


def log_as_table(data: bytes, decimal: str | None) -> Table | None:
    """A table with a column for each label of the log; None if the text is no such log."""
    if _has_labels_without_colons(data):
        data = _LABEL_WITHOUT_COLON.sub(rb" \1\2:", data)
    sampled = sample_lines(data)
    is_stamped = most(sampled, _MONITOR_STAMP.match)
    # A short table under a long header of 'key: value' lines still ends in rows of its own.
    is_labelled = most(sampled, _is_labelled) and any(map(_is_labelled, sampled[-2:]))
    if not is_stamped and not is_labelled:
        return None

    if decimal == ",":
        data = _DECIMAL_COMMA.sub(b".", data)
    labels = _common_labels(data)
    if not labels:
        return None
    text, skipped_count = _as_tab_separated(data, labels, is_stamped)

    table = read_tables(text)[0]
    table.is_log = True
    if skipped_count:
        table.warnings.append(f"{skipped_count} line(s) among its readings were skipped.")
    return table


def _has_labels_without_colons(data: bytes) -> bool:
    """Whether the lines are like 'x525', or like 'x 525' and 'y 235' by turns."""
    if not most(sample_lines(data), _LINE_WITHOUT_COLONS.fullmatch):
        return False
    # A word that stays the same from line to line is a table's first column, such as the phase of the trial.
    words = _WORD_BEFORE_NUMBER.findall(data[-_TAIL_BYTES:])
    repeats = sum(word == next_word for word, next_word in pairwise(words))
    return repeats <= _MAX_REPEATED_LABEL_SHARE * len(words)


def _is_labelled(line: str) -> bool:
    if not LABEL.search(line):
        return False
    _, readings = _parse_line(line)
    return bool(readings)


def _common_labels(data: bytes) -> list[str]:
    """The channels' labels. A banner's field, or a label that lost its start, is too rare to be among them."""
    counts = Counter(label for _, readings in _parse_lines(data) for label in readings)
    rare_count = max(1, _RARE_LABEL_SHARE * max(counts.values(), default=0))
    return [label for label, count in counts.items() if count > rare_count]


def _as_tab_separated(data: bytes, labels: list[str], is_stamped: bool) -> tuple[bytes, int]:
    """The text of a table, and how many lines after the first reading held none."""
    titles = [_STAMP_TITLE, *labels] if is_stamped else labels
    lines = []
    banner = data[:_BANNER_BYTES].decode(errors="ignore").split("\n")[:_BANNER_LINES]
    fs = stated_rate(banner)
    if fs:
        lines.append(f"# fs = {fs} Hz")
    lines.append("\t".join(titles))

    wanted = set(labels)
    row: dict[str, str] = {}
    skipped_count = 0
    for stamp, readings in _parse_lines(data):
        readings = {label: value for label, value in readings.items() if label in wanted}
        if not readings:
            if row:
                skipped_count += 1
            continue
        # Channels may take a line each, so a row is complete only when one of its labels comes again.
        if not row.keys().isdisjoint(readings):
            lines.append(_join_cells(row, titles))
            row = {}
        row.setdefault(_STAMP_TITLE, stamp)
        row.update(readings)
    lines.append(_join_cells(row, titles))
    return "\n".join(lines).encode() + b"\n", skipped_count


def _join_cells(row: dict[str, str], titles: list[str]) -> str:
    return "\t".join([row.get(title, "") for title in titles])


def _parse_lines(data: bytes) -> Iterator[tuple[str, dict[str, str]]]:
    for line in io.BytesIO(data):
        if line.strip(b" \t\n,;"):
            yield _parse_line(line.decode())


def _parse_line(line: str) -> tuple[str, dict[str, str]]:
    """A line's time stamp, and its values by label; no values if a number in it is no part of a reading."""
    stamp = ""
    position = 0
    if match := _MONITOR_STAMP.match(line):
        stamp = match[1] or match[2]
        position = match.end()

    readings: dict[str, str] = {}
    while match := _READING.match(line, position):
        label, value, unit = match.groups()
        if not label or label in readings:
            label = f"column {len(readings) + 1}"
        if unit:
            label = f"{label} ({unit})"
        readings[label] = value
        position = match.end()

    if re.search(r"\d", line[position:]):
        return stamp, {}
    return stamp, readings
