"""A table that no known device wrote: names, units and a rate, among titles and comments."""

import re

import numpy as np

from ..._utils.arrays import Array
from ...errors import EmgError
from .. import names
from ..clock import from_counter, rises
from ..layout import Column, Layout, column_named
from ..numbers import stated_rate
from ..text.dialect import is_comment
from ..text.table import Row, Table

_UNIT_LINE = re.compile(
    r"\W*(?:(?:emg|measure(?:ment)?|signal|data|physical|amplitude)[ _])?(?:units?|unidade?|unit[éà]|einheit)"
    r"(?: of measure\w*)?[\s\]:=]+(\S+)\s*",
    re.I,
)


def layout(table: Table) -> Layout:
    used = [at for at, values in enumerate(table.columns) if _is_full(values)]
    titles, units = _names_and_units(table, used)
    found = Layout("serial log" if table.is_log else "table", {}, stated_rate(table.phrases))
    stated = {
        names.tidy_unit(m[1]) for m in map(_UNIT_LINE.fullmatch, table.phrases) if m and names.is_unit(m[1])
    }
    stated -= {None, *names.SECONDS}
    shared_unit = stated.pop() if len(stated) == 1 else None  # several belong to a channel each
    for at, values in enumerate(table.columns):
        title = titles[at] if at < len(titles) else ""
        column = column_named(title or f"column {at + 1}", names.tidy_unit("".join(units[at : at + 1])))
        if names.is_personal(title) and not names.is_telling(title):
            continue
        if not title and at not in used and at not in table.texts:
            if used and at == used[-1] + 1 and at >= len(titles):
                _blank_overlong_rows(table, at)
            continue
        if table.has_stamps(at):
            column.role = "time"
        elif column.role == "time" and " " in names.words(title) and _wanders(values[:999]):
            column = Column(title, names.split_unit(title)[1])  # such as 'EMG time series'
        elif (names.is_counter(title) or (titles and not title)) and _counts(values, title):
            column.role = "counter"
        elif column.role == "signal" and column.unit in names.SECONDS and rises(values):
            column.role = "time"
        elif column.role == "signal" and names.guess_kind(title) in ("emg", None):
            column.unit = column.unit or shared_unit
        found.columns[at], column.bare = column, table.is_log or not titles
    if not any(column.role == "time" for column in found.columns.values()):
        _find_unnamed_clock(table, found, named=bool(titles))
    return found


def _is_full(values: Array) -> bool:
    """Whether a column holds a signal, and not a stray number or two."""
    if not np.isnan(values[[0, values.size // 2]]).any():
        return True
    return bool(np.count_nonzero(~np.isnan(values)) > 0.02 * values.size + 1)


def _wanders(values: Array) -> bool:
    return bool(np.count_nonzero(np.diff(values) < 0) > 0.3 * values.size)


def _counts(values: Array, title: str) -> bool:
    """A column called 'sample' may hold the samples themselves."""
    return "frame" in title.lower() or from_counter(values, None) is not None


def _find_unnamed_clock(table: Table, layout: Layout, *, named: bool) -> None:
    """A column that rises evenly is the clock, unless its name says otherwise."""
    signals = [at for at, column in layout.columns.items() if column.role == "signal"]
    for at in dict.fromkeys(signals[:1] if named else signals[:2] + signals[-1:]):
        column, values = layout.columns[at], table.columns[at]
        numbered = re.search(r"\d", column.name) and not column.name.startswith("column ")
        telling = named and (numbered or column.unit or names.guess_kind(column.name))
        if telling or len(signals) < 2 or not rises(values):
            continue
        if values[0] < 1e9 and np.mean(np.diff(values) == 1) > 0.995:
            column.role = "counter"  # steps of one may be rows as well as milliseconds
            signals.remove(at)
        else:
            column.role = "time"
            layout.notes.append(f"Column {at + 1} rises evenly, so it was taken as the time.")
            return


def _blank_overlong_rows(table: Table, at: int) -> None:
    """A row with a number too many, such as two lines run together, has none that can be trusted."""
    overlong = ~np.isnan(table.columns[at])
    if overlong.any():
        table.columns[:] = [np.where(overlong, np.nan, values) for values in table.columns]
        table.doubts.append(
            f"{overlong.sum()} row(s) are too long and became gaps, from data row {overlong.argmax() + 1}."
        )


def _names_and_units(table: Table, used: list[int]) -> tuple[list[str], list[str]]:
    """The row of names is the lowest one that spans the table and is not a row of units."""
    lines = [(line, row) for line, row in _impersonal(table) if line.replace("\t", " ").isprintable()]
    # Comments below a row of names are no names themselves.
    last = max((at for at, (line, _) in enumerate(lines) if not is_comment(line)), default=-1)
    timed = any(names.is_time(word) for line, _ in lines[last + 1 :] for word in re.split(r"[\s,;]+", line))
    if last >= 0 and not timed and any(map(names.is_telling, lines[last][1])):
        lines = lines[: last + 1]
    rows = [_fit(line, row, len(table.columns)) for line, row in lines[-4:]]
    rows = [row for row in rows if any(row) and not _is_field(row)]
    units = rows.pop() if len(rows) > 1 and _is_units(rows[-1], rows[-2]) else []
    if rows and _is_units(rows[-1], []) and not any(map(names.is_time, rows[-1][1:])):
        return [], rows[-1]
    for row in reversed(rows):
        named = [at for at in used if at < len(row) and row[at]]
        telling = any(map(names.is_telling, row))
        if _is_title(row, table):
            continue
        if used and used[-1] >= len(row):
            numbered = used[-1] == len(row) and from_counter(table.columns[0], None)
            if numbered and (not names.is_time(row[0]) or rises(table.columns[1])):
                return ["", *row], ["", *units]  # R gives its row numbers no name
            if telling and len(row) > 1 and len(used) > len(row):
                commas = "If commas are both separators and decimal marks, save it with semicolons. "
                raise EmgError(
                    f"Its header names {len(row)} columns, but its rows hold {len(used)} numbers. "
                    f"{commas * any(',' in line for line, _ in lines[-2:])}Every column needs a name."
                )
        elif 2 * len(named) > len(used) or (telling and len(used) == 2 and named == used[1:]):
            return row, units
    return [], []


def _is_title(row: list[str], table: Table) -> bool:
    """Whether a row such as 'Biceps curl, day 2' only happens to put a muscle over the time column."""
    muscle = names.guess_kind(row[0]) == "emg" and not re.search(r"\d|^emg$", row[0].lower())
    alone = not any(names.is_time(one) or (one[-1:].isalpha() and names.guess_kind(one)) for one in row[1:])
    return muscle and alone and len(table.columns) > 1 and rises(table.columns[0])


def _impersonal(table: Table) -> list[tuple[str, Row]]:
    """The header without fields that may name a person, be their values beside them or below them."""
    kept, below_keys = [], False
    for line, row in zip(table.lines, table.rows, strict=True):
        keys = [re.split("[:=]", cell[:200])[0] for cell in row]
        personal = any(map(names.is_personal, keys))
        columns = sum(map(names.is_telling, keys)) > 0 and not re.search("[:=]", row[0])
        if columns or not (personal or below_keys):
            kept.append((line, row))
        below_keys = personal and not columns and (len(row) > 2 or all(map(names.is_personal, keys)))
        below_keys = below_keys and not re.search("[:=]", line) and all(row[:3])
    return kept


def _fit(line: str, row: list[str], width: int) -> list[str]:
    """A header's cells without comment marks, split anew where it is separated unlike the data."""
    line = line.lstrip("#%/ ").strip()
    if row[0] in ("#", "%", "//") and len(row) > width:
        row = row[1:]
    row = [row[0].lstrip("#% ") or row[0], *row[1:]]
    if len(row) != width and width > 1:
        for pattern in (r"\s*[,;\t]\s*", r"\s{2,}", r"\s+(?![(\[])"):
            cells = re.split(pattern, line)
            if len(cells) == width and all(cells) and (len(row) < 2 or " ".join(row).split() == line.split()):
                return cells if any(map(names.is_telling, cells)) else []
    return [line] if width == 1 and len(row) > 1 and all(row) else row


def _is_field(row: list[str]) -> bool:
    """Whether the row is a setting, such as 'Gain: 1000', or a rule or a fence."""
    text = " ".join(row).strip()
    if sum(map(bool, row)) == 1 and re.fullmatch(r"\[[^\[\]]*\]|.*\s=\s.*", text) and not names.is_unit(text):
        return len(row) > 1 or not names.is_telling(
            text
        )  # a section's title, or one of its indented settings
    if re.match(r"sep=|```|[-=_*\s]{3,}$", text) or _UNIT_LINE.fullmatch(text):
        return True
    if sum(map(bool, row)) > 2:
        return row[0].endswith((":", "="))
    keyed = re.match(r"[^:=]*[:=]", row[0]) and not names.is_telling(re.split("[:=]", row[0])[-1])
    valued = len(row) > 1 and re.match(r"\d", row[1]) and names.words(row[0]) and not names.is_time(row[0])
    return bool(keyed or valued or stated_rate([" ".join(row)]))


def _is_units(row: list[str], above: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    known = [cell for cell in filled if names.is_unit(cell) or cell[0] in "(["]
    if not above:
        return known == filled and any(names.tidy_unit(cell) in ("V", "mV", "uV") for cell in filled)
    if any(names.is_telling(cell) for cell in filled if cell not in known):
        return False
    return 2 * len(known) >= len(filled) or (len(filled) > 1 and any(map(names.is_time, above)))
