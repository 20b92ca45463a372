"""Finds a text's dialect from a sample of its lines.

The numbers themselves decide. A line such as ``sep=;`` is not trusted, because it stays in a file that is saved
again with another separator. Counts and shares that give no other reason were found by trial.
"""

import mmap
import re
from collections import Counter, defaultdict
from collections.abc import Callable

from ...errors import EmgError
from ..numbers import NUMBER
from .dialect import GROUPED_BY_COMMAS, SPACES, WORD, Dialect, is_comment, is_placeholder, split
from .stamps import STAMP, is_stamp, without_stamps

_SAMPLED_LINES = 24
_MAX_SAMPLED_LINE_BYTES = 100_000
_MIN_WORDLESS_SHARE = 1 / 3  # of the sampled lines, for those with words to be taken for the header
_HEAD_BYTES = 4096  # in which a lone column's name is looked for
_MAX_WORDS_IN_NAME = 2  # "Biceps EMG" names a column; a longer line is a title
# One fraction in ten starts with a zero, so among this many different ones, nearly always one does.
_MIN_PAIRS = 40
_MIN_DIFFERENT_VALUES = 4  # on each side of the comma. A steady level, or a mean of three counts, has fewer

# A quoted cell, which may hold a separator: '"1,5"'.
_QUOTED_CELL = re.compile(r'"[^"]*"')
# Spaces between two numbers: "12 -0.5". Not "12 345", where the space may group thousands.
_SPACES_BETWEEN_NUMBERS = re.compile(r"\d +[-+]?(?!\d{3}\b)\d")
# Spaces between a number and any other cell: "rest 0.5", "0.5 rest".
_SPACES_BESIDE_NUMBER = re.compile(r"\S +[-+.]?\d|\d +\S")
# A number with a decimal comma: "-12,5", "1,5e-3".
_DECIMAL_COMMA_NUMBER = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")
# A whole line that may be one number: "12,5", "12".
_LONE_NUMBER = re.compile(r" *[-+]?\d+(,\d+)?([eE][-+]?\d+)? *")
# What nobody would write for two whole numbers: "-0,5", "12,05", "1,5e-3".
_NOT_TWO_INTEGERS = re.compile(r"-0,|,0\d|[eE]")
# A whole line that may be two whole numbers, the second of several digits: "1000,871".
_INTEGER_PAIR = re.compile(r"^ *(-?\d+),(\d\d+)\s*$", re.M)
# A line that starts with a letter and is no setting: "EMG (mV)", but not "Gain: 1000".
_NAMES_LINE = re.compile(r'"?[^\W\d_][^:=]*$')
# A number whose mark may be decimal or may group thousands: "1,024", "-32.768".
_MAYBE_THOUSANDS = re.compile(r"-?[1-9]\d?[.,]\d{3}")


def sniff(data: bytes | mmap.mmap, decimal: str | None = None) -> Dialect:
    """The dialect of a text. `decimal` is the mark that the user has named, if any."""
    lines = _without_header(sample_lines(data))
    separator = _find_separator(lines, data[:_HEAD_BYTES].decode(errors="ignore"), decimal)
    rows = [split(line, separator) for line in lines]
    columns = _numbers_by_column(rows)
    numbers = [number for column in columns.values() for number in column]

    numeric_columns = {index for index, column in columns.items() if len(column) > len(rows) / 2}
    stamp_columns = _stamp_columns(rows, numeric_columns)
    numeric_columns |= stamp_columns
    if most([row[0] for row in rows], is_placeholder):
        numeric_columns.add(0)
    numbers_per_row = round(len(numbers) / max(1, len(rows)))

    if decimal:
        thousands = "," if decimal == "." else "."
        warnings: tuple[str, ...] = ()
    else:
        decimal = _find_decimal_mark(columns)
        thousands = None
        warnings = _comma_warnings(numbers)
    return Dialect(
        separator, decimal, thousands, frozenset(numeric_columns), stamp_columns, numbers_per_row, warnings
    )


def sample_lines(data: bytes | mmap.mmap) -> list[str]:
    """Lines with digits from all over the text, so that most are data even under a long header."""
    offsets = [len(data) * step // _SAMPLED_LINES for step in range(1, _SAMPLED_LINES + 1)]
    line_starts = {data.rfind(b"\n", 0, offset) + 1 for offset in offsets}

    lines = []
    for start in sorted(line_starts):
        limit = start + _MAX_SAMPLED_LINE_BYTES
        end = data.find(b"\n", start, limit)
        if end < 0:
            end = limit
        line = data[start:end].decode(errors="ignore")
        if re.search(r"\d", line) and not is_comment(line):
            lines.append(line.partition("\r")[0])
    return lines


def most(texts: list[str], test: Callable[[str], object]) -> bool:
    """Whether more than half of the texts pass the test."""
    return sum(1 for text in texts if test(text)) > len(texts) / 2


def _without_header(lines: list[str]) -> list[str]:
    """Leave out the lines with words, unless the rows of data seem to have words too."""
    wordless = [line for line in lines if not WORD.search(without_stamps(line))]
    ends_wordless = wordless[-1:] == lines[-1:]
    if ends_wordless or len(wordless) > _MIN_WORDLESS_SHARE * len(lines):
        return wordless
    return lines


def _numbers_by_column(rows: list[list[str]]) -> dict[int, list[str]]:
    columns = defaultdict(list)
    for row in rows:
        for index, cell in enumerate(row):
            if NUMBER.fullmatch(cell):
                columns[index].append(cell)
    return columns


def _stamp_columns(rows: list[list[str]], numeric_columns: set[int]) -> frozenset[int]:
    counts: Counter[int] = Counter()
    for row in rows:
        counts.update(
            index for index, cell in enumerate(row) if index not in numeric_columns and is_stamp(cell)
        )
    return frozenset(index for index, count in counts.items() if count > len(rows) / 2)


def _find_separator(lines: list[str], head: str, decimal: str | None) -> str:
    """A comma is tried last, because it may be a decimal mark."""
    lines = [_QUOTED_CELL.sub("0", line) for line in lines]

    def most_have(pattern: str | re.Pattern[str]) -> bool:
        return most(lines, re.compile(pattern).search)

    if most_have(",\t") and not most_have("[^,]\t"):  # tabs follow commas and nothing else, as padding
        return ","
    if most_have(";"):
        return ";"
    if most_have("\t"):
        # The space between a date and a time, which has colons, is no separator.
        tabs_are_padding = most_have(_SPACES_BETWEEN_NUMBERS) and not most_have(":")
        return SPACES if tabs_are_padding else "\t"
    if most_have(re.escape("|")):
        return "|"
    if not most_have(","):
        return SPACES if most_have(_SPACES_BESIDE_NUMBER) else ","
    if most(lines, _is_spaced_with_decimal_commas):
        return SPACES
    if _is_one_column(lines, head, decimal):
        return ";"  # any separator but the comma would do
    return ","


def _is_spaced_with_decimal_commas(line: str) -> bool:
    """Whether a line is like '0,001 -12,5'."""
    cells = line.split()
    with_comma = [cell for cell in cells if "," in cell and not STAMP.fullmatch(cell)]
    if len(cells) < 2 or not with_comma:
        return False
    return all(map(_DECIMAL_COMMA_NUMBER.fullmatch, with_comma))


def _is_one_column(lines: list[str], head: str, decimal: str | None) -> bool:
    """Whether lines such as '12,5' hold one number each, and not two."""
    if not all(map(_LONE_NUMBER.fullmatch, lines)):
        return False
    if decimal:
        return decimal == ","
    if any(map(_NOT_TWO_INTEGERS.search, lines)):
        return True
    if _has_two_integers(head):
        return False

    # The numbers leave it open, so it depends on whether the header names a single column.
    names_lines = [line for line in head.split("\n") if _NAMES_LINE.match(line)]
    if not names_lines:
        return False
    name = names_lines[-1]
    without_unit = name.partition("(")[0]
    return "," not in name and "." not in name and len(without_unit.split()) <= _MAX_WORDS_IN_NAME


def _has_two_integers(head: str) -> bool:
    """Whether lines are like '1000,871'. A decimal number that varied so much would at times be like '12,05'."""
    pairs = set(_INTEGER_PAIR.findall(head))
    firsts = {first for first, _ in pairs}
    seconds = {second for _, second in pairs}
    if len(pairs) < _MIN_PAIRS or any(second.startswith("0") for second in seconds):
        return False
    are_eighths = all(second.endswith("5") for second in seconds)
    return not are_eighths and min(len(firsts), len(seconds)) >= _MIN_DIFFERENT_VALUES


def _find_decimal_mark(columns: dict[int, list[str]]) -> str:
    """The mark that more of the numbers have."""
    marks: Counter[str] = Counter()
    for index, numbers in columns.items():
        grouped = _number_with_thousands(numbers)
        if grouped:
            raise EmgError(
                f"Column {index + 1} seems to group thousands, as in {grouped!r}. "
                "Name the decimal mark with decimal='.' or decimal=','."
            )
        for number in numbers:
            if "," in number:
                marks[","] += 1
            elif "." in number:
                marks["."] += 1
    return "," if marks[","] > marks["."] else "."


def _number_with_thousands(numbers: list[str]) -> str | None:
    """An example, if a column groups thousands: it holds '1.234,5', or both '998' and '1,002'."""
    marked = [number for number in numbers if "." in number or "," in number]
    for number in marked:
        if number.count(".") + number.count(",") > 1:
            return number

    unmarked = [number for number in numbers if number not in marked]
    has_hundreds = any(len(number.lstrip("-")) == 3 for number in unmarked)
    if marked and has_hundreds and all(map(_MAYBE_THOUSANDS.fullmatch, marked)):
        return marked[0]
    return None


def _comma_warnings(numbers: list[str]) -> tuple[str, ...]:
    with_comma = [number for number in numbers if "," in number]
    if with_comma and all(map(GROUPED_BY_COMMAS.fullmatch, with_comma)):
        example = with_comma[0]
        return (f"The comma in {example!r} may also group thousands. Settle it with decimal=',' or '.'.",)
    return ()
