"""Serial-monitor logs, such as 'EMG: 512, angle: 40' or '12:00:01.250 -> 512', rewritten as tables.

`serial_lines` says what each line means. The counts and shares here were found by trial.
"""

import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from ..names import is_known_title
from ..numbers import stated_rate
from .blocks import read_tables
from .serial_lines import (
    LABEL,
    LINE_WITHOUT_COLONS,
    MONITOR_STAMP,
    Row,
    RowBuilder,
    is_numbered,
    parse_line,
    with_colons,
)
from .sniff import most, sample_lines
from .table import Table

_RARE_LABEL_SHARE = 0.02  # of the commonest label's count
_RARE_COLUMN_SHARE = 0.5  # without labels, every line of samples has every column
_TAIL_BYTES = 2000  # in which labels are checked for taking turns
_MAX_REPEATED_LABEL_SHARE = 0.2  # of labels that take turns, the share that may equal the one before
# How much of a log's start is searched for a sampling rate or for titles.
_BANNER_BYTES = 4096
_BANNER_LINES = 40
_STAMP_TITLE = "clock"

# A comma between digits: "0,5".
_DECIMAL_COMMA = re.compile(rb"(?<=\d),(?=\d)")
# What suggests that such a comma separates no columns.
_SIGN_OF_DECIMAL_COMMA = re.compile(
    rb"(?<![\d.,])(?:-0,\d|(?:0|[1-9]\d{0,2}),0\d+(?![\d.,]))"  # "-0,5" and "2,05" are not two whole numbers
    rb"|\d[;\t]-?\d+,\d|\d,\d+[;\t]-?\d"  # "1000;2,5" has another separator
)
# A word, a space and a number: "x 525", "rest 0.5".
_WORD_BEFORE_NUMBER = re.compile(rb"([A-Za-z]\w*) [-+]?\d")
# A line that is one voltage, which no table can hold as a number: "2.50V", "-12uV".
_LONE_VOLTAGE = re.compile(r" *[-+]?\d+(?:\.\d+)?[muµμ]?V *")
# A line that ends in a voltage, which a table would hold without its unit, or not at all.
_ENDS_IN_VOLTAGE = re.compile(
    r" *(?:[-+]?\d+|(?:[\d.]+(?: ?[mu]?s)?[,;\t ] *)?[-+]?\d+\.\d+(?:[eE][-+]?\d+)?)"  # "12", "1000,2.50"
    r" ?[muµμ]?V *"
)


def log_as_table(data: bytes, decimal: str | None) -> Table | None:
    """A table with a column for each label of the log; None if the text is no such log."""
    if has_labels_without_colons(data):
        data = with_colons(data.decode()).encode()
    sampled = sample_lines(data)
    is_stamped = most(sampled, MONITOR_STAMP.match)
    # A short table under a long header of 'key: value' lines still ends in rows of its own.
    is_labelled = most(sampled, _is_labelled) and any(map(_is_labelled, sampled[-2:]))
    if not is_stamped and not is_labelled and not _holds_voltages(data, sampled):
        return None

    if decimal == ",":
        data = _DECIMAL_COMMA.sub(b".", data)
    titles = _common_titles(data)
    if not titles:
        return None
    builder = RowBuilder(titles)

    table = read_tables(_as_tab_separated(data, builder, is_stamped))[0]
    table.is_log = True
    if decimal is None and may_have_decimal_commas(data):
        table.warnings.append(
            "Its numbers seem to have decimal commas, but each comma was taken to separate two columns. "
            "Settle it with decimal=',' or '.'."
        )
    if builder.skipped_count:
        table.warnings.append(f"{builder.skipped_count} line(s) among its readings were skipped.")
    if builder.damaged_count:
        table.warnings.append(f"{builder.damaged_count} damaged line(s) among its readings became gaps.")
    return table


def has_labels_without_colons(data: bytes) -> bool:
    """Whether the lines are like 'x525', or like 'x 525' and 'y 235' by turns."""
    if not most(sample_lines(data), LINE_WITHOUT_COLONS.fullmatch):
        return False
    # A word that stays the same from line to line is a table's first column, such as the phase of the trial.
    words = _WORD_BEFORE_NUMBER.findall(data[-_TAIL_BYTES:])
    repeats = sum(word == next_word for word, next_word in pairwise(words))
    return repeats <= _MAX_REPEATED_LABEL_SHARE * len(words)


def may_have_decimal_commas(data: bytes) -> bool:
    """Whether the last lines seem to hold numbers such as '2,05', which `parse_line` takes for two."""
    lines = data[-_TAIL_BYTES:].splitlines()[1:-1]  # the first and the last may be cut
    readings = [line.rpartition(b"->")[2] for line in lines]  # a monitor's stamp may have such a comma too
    with_comma = [line for line in readings if _DECIMAL_COMMA.search(line)]
    return len(with_comma) > len(lines) / 2 and any(map(_SIGN_OF_DECIMAL_COMMA.search, with_comma))


def _holds_voltages(data: bytes, sampled: list[str]) -> bool:
    """Whether the lines are like '2.50V', or like '1000,2.50 V' with no titles that a log would lose."""
    if most(sampled, _LONE_VOLTAGE.fullmatch):
        return True
    if not most(sampled, _ENDS_IN_VOLTAGE.fullmatch):
        return False
    banner = [line for line in _banner(data)[:-1] if not _ENDS_IN_VOLTAGE.fullmatch(line)]
    return not any(map(is_known_title, re.findall(r"\w+", " ".join(banner))))


def _banner(data: bytes) -> list[str]:
    """The first lines, of which the last may be cut."""
    return data[:_BANNER_BYTES].decode(errors="ignore").split("\n")[:_BANNER_LINES]


def _is_labelled(line: str) -> bool:
    if not LABEL.search(line):
        return False
    _, readings = parse_line(line)
    return bool(readings)


def _common_titles(data: bytes) -> list[str]:
    """The channels' titles. A banner's field, or a label that lost its start, is too rare to be among them."""
    counts = Counter(title for line in _lines(data) for title in parse_line(line)[1])
    top_count = max(counts.values(), default=0)
    titles = [title for title, count in counts.items() if count > max(1, _RARE_LABEL_SHARE * top_count)]
    if all(map(is_numbered, titles)):
        return [title for title in titles if counts[title] > _RARE_COLUMN_SHARE * top_count]
    return titles


def _as_tab_separated(data: bytes, builder: RowBuilder, is_stamped: bool) -> bytes:
    """The text of a table."""
    lines = []
    fs = stated_rate(_banner(data))
    if fs:
        lines.append(f"# fs = {fs} Hz")
    lines.append("\t".join([_STAMP_TITLE, *builder.titles] if is_stamped else builder.titles))

    for stamp, readings in _rows(data, builder):
        cells = "\t".join([readings.get(title, "") for title in builder.titles])
        lines.append(f"{stamp}\t{cells}" if is_stamped else cells)
    return "\n".join(lines).encode() + b"\n"


def _rows(data: bytes, builder: RowBuilder) -> Iterator[Row]:
    last_line_start = data.rfind(b"\n") + 1
    if not parse_line(data[last_line_start:].decode())[1]:
        data = data[:last_line_start]  # a capture that ends in mid-line has lost no sample
    for line in _lines(data):
        yield from builder.add(line)
    yield from builder.finish()


def _lines(data: bytes) -> Iterator[str]:
    for line in io.BytesIO(data):
        yield line.decode().rstrip()
