"""A small header parser for each device that writes text. Each returns None unless the header is its own."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..errors import EmgError
from .clock import rises
from .header import mark_counts, plain_layout, stated_rate
from .layout import Column, Layout, assemble, column_named
from .names import SECONDS, guess_kind, is_time, split_unit, tidy_unit
from .serial_log import as_table_text
from .source import Source, damaged
from .table import Table, read_even_table, read_tables
from .text import read_text, to_hertz, to_number


def read_text_file(path: Path, decimal: str | None, encoding: str | None) -> list[Source]:
    table = None if encoding else read_even_table(path, decimal)
    return _sources([table]) if table else read_text_sources(read_text(path, encoding), decimal)


def read_text_sources(data: bytes, decimal: str | None) -> list[Source]:
    """One Source for each block of a text."""
    if log := as_table_text(data, decimal):
        return [_serial_log(*log)]
    return _sources(read_tables(data, decimal))


def _sources(tables: list[Table]) -> list[Source]:
    if _starts(tables[0], "labview measurement") is not None:
        tables = _join_segments(tables)
    sources = []
    for table in tables:
        layout = next(filter(None, (parser(table) for parser in _PARSERS)), None)
        sources.append(assemble(table, layout or plain_layout(table)))
    if len(sources) > 1 and sources[0].format == "Vicon":
        # Vicon's tables are one trial at several rates.
        return [Source("Vicon", [channel for source in sources for channel in source.channels])]
    for number, source in enumerate(sources, 1):
        source.block = number if len(sources) > 1 else None
    return sources


def _serial_log(text: bytes, doubts: list[str]) -> Source:
    table = read_tables(text)[0]
    table.doubts += doubts
    layout = plain_layout(table, "serial log")
    for at, column in layout.columns.items():
        mark_counts(column, table.columns[at])
    return assemble(table, layout)


def _starts(table: Table, *keys: str) -> int | None:
    """The place of the last header row that starts with one of `keys`."""
    found = [at for at, row in enumerate(table.rows) if " ".join(row).lstrip("#% ").lower().startswith(keys)]
    return found[-1] if found else None


def _row(table: Table, key: str) -> list[str]:
    """The last header row whose first cell is `key`."""
    return next((row for row in reversed(table.rows) if row[0].lower() == key), [])


def _cell(row: list[str], at: int) -> str:
    return row[at] if at < len(row) else ""


def _group(row: list[str], at: int) -> str:
    """A heading stands over its group's first column only."""
    return next((cell for cell in reversed(row[: at + 1]) if cell), "")


def _titled(table: Table) -> dict[int, Column]:
    """The columns of the last header row that names a time column."""
    titles = next((row for row in reversed(table.rows) if any(map(is_time, row))), table.rows[-1])
    return {at: column_named(title) for at, title in enumerate(titles) if title}


def _rate_of(period: str, unit: str = "s") -> float | None:
    seconds = (to_number(period) or 0) * SECONDS.get(tidy_unit(unit) or "", 0)
    return float(f"{1 / seconds:.10g}") if seconds > 0 else None


def _emgworks(table: Table) -> Layout | None:
    if not any(re.search(r"\bx ?\[s\]", line, re.I) for line in table.lines[-2:]):
        return None
    label = re.compile(r"Label: (.*?) Sampling frequency: (\S+) .*? Unit: (.*?) ?Domain Unit", re.I)
    stated = {match[1].lower(): match for line in table.lines if (match := label.search(line))}
    columns = _titled(table)
    for column in columns.values():
        if match := stated.get(split_unit(column.name)[0].lower()):
            column.fs, column.unit = to_hertz(match[2]), tidy_unit(match[3])
        column.kind = guess_kind(column.name.rpartition(":")[2], column.unit)
    return Layout("Delsys EMGworks", columns)


def _discover(table: Table) -> Layout | None:
    length = _starts(table, "collection length")
    if length is None or not any("trigno discover" in line.lower() for line in table.lines):
        return None
    sensors, *below = table.rows[length + 1 :] or [[]]
    # Column names end in a unit or a rate, in brackets.
    titles = next((row for row in below if any(cell.endswith(")") for cell in row)), [])
    rates = next((row for row in below if any(cell.lower().endswith("hz") for cell in row)), [])
    columns = {}
    for at, title in enumerate(titles):
        if not title:
            continue
        column = columns[at] = column_named(title)
        rate = re.search(r"(-?[\d.,]+) ?Hz\)?$", _cell(rates, at) or title, re.I)
        column.fs = to_hertz(rate[1]) if rate else None
        column.kind = guess_kind(title, column.unit) or "other"
        column.name = f"{_group(sensors, at)}: {title}"
    return Layout("Delsys Trigno Discover", columns)


def _noraxon(table: Table) -> Layout | None:
    keys = [key.lower() for key in _row(table, "type")]
    if "frequency" not in keys or len(table.rows) < 3:
        return None
    place = table.rows.index(_row(table, "type"))
    record = dict(zip(keys, table.rows[place + 1], strict=False))
    columns = _titled(table)
    for column in columns.values():
        if column.role == "time":
            column.unit = column.unit or tidy_unit(record.get("time_units"))
        elif record["type"].lower().startswith("signal") and re.fullmatch("(?i)value|[wxyz]", column.name):
            # Only a signal's name may be shown: a record's name is often the person's.
            own = "" if column.name.lower() == "value" else column.name
            column.name = f"{record.get('name', '')} {own}".strip() or column.name
            column.unit = column.unit or tidy_unit(record.get("units"))
    return Layout("Noraxon", columns, to_hertz(record.get("frequency")))


def _opensignals(table: Table) -> Layout | None:
    if _starts(table, "opensignals") is None:
        return None
    try:
        line = next(line for line in table.lines if "{" in line)
        if line.startswith('"'):  # a spreadsheet quoted it
            line = line.replace('""', '"')
        devices = json.loads(line[line.index("{") : line.rindex("}") + 1]).values()
        devices = sorted(devices, key=lambda device: device.get("position", 0))
    except (StopIteration, ValueError):
        raise damaged("OpenSignals", "its header is not whole") from None
    columns: list[Column] = []
    for device in devices:
        titles, sensors = device["column"], device.get("sensor", [])
        first = len(titles) - len(sensors or device.get("label", []))
        for at, title in enumerate(titles):
            column = Column(title, fs=to_hertz(device["sampling rate"]), kind="other")
            if at == 0:
                column.role = "counter"
            elif at >= first:
                sensor = _cell(sensors, at - first).upper()
                generic = sensor.startswith(("RAW", "CUSTOM")) or not sensor
                label = _cell(device.get("label", []), at - first)
                column.kind = guess_kind(label) if generic else "emg" if "EMG" in sensor else "other"
                if len(columns) < len(table.columns):
                    mark_counts(column, table.columns[len(columns)])
            columns.append(column)
    return Layout("OpenSignals", dict(enumerate(columns)))


def _openbci(table: Table) -> Layout | None:
    if _starts(table, "openbci") is None:
        return None
    header = "\n".join(table.lines).lower()
    unit = "uV" if "microvolts" in header else None
    titles = next((row for row in table.rows if "index" in row[0].lower() and "=" not in row[0]), [])
    if not titles:
        # Before version 5 there were no names: an index, the channels, three axes, then the time.
        stated = re.search(r"number of channels = (\d+)", header)
        n_values = next((at for at in range(len(table.columns)) if at in table.texts), len(table.columns)) - 1
        n_exg = int(stated[1]) if stated else max((n for n in (4, 8, 16) if n <= n_values), default=n_values)
        titles = ["Sample Index", *(f"EXG Channel {n}" for n in range(n_exg))]
        titles += [f"Aux Channel {n}" for n in range(min(3, n_values - n_exg))]
    columns = {at: column_named(title) for at, title in enumerate(titles) if title}
    for column in columns.values():
        exg = column.name.lower().startswith(("exg", "eeg"))
        column.kind, column.unit = ("emg", unit) if exg else ("other", column.unit)
    columns[0].role = "counter"
    return Layout("OpenBCI", columns, stated_rate(table.rows))


def _labchart(table: Table) -> Layout | None:
    interval, titles = _row(table, "interval="), _row(table, "channeltitle=")
    if not interval:
        return None
    period, _, period_unit = " ".join(interval[1:]).strip().partition(" ")
    ranges, units = _row(table, "range="), _row(table, "unitname=")
    used = [at for at, values in enumerate(table.columns) if np.isfinite(values).any()]
    count = max((at for row in (titles, ranges) for at, cell in enumerate(row) if cell), default=0)
    # The time and date columns are optional, and come first.
    first = int(not count or used[-1] >= count or table.has_stamps(0) or rises(table.columns[0]))
    if count and any(_row(table, "dateformat=")[1:]):
        first = max(first, used[-1] + 1 - count)
    times = [at for at in range(first) if table.has_stamps(at) or rises(table.columns[at])] or range(first)
    columns = {at: Column("time", role="time") for at in times[-1:]}
    for n in range(1, (count or used[-1]) + 1):
        unit = tidy_unit(_cell(units, n)) or tidy_unit(_cell(ranges, n).partition(" ")[2])
        columns[first + n - 1] = Column(_cell(titles, n) or f"Channel {n}", unit)
    return Layout("LabChart", columns, _rate_of(period, period_unit.strip()))


def _biometrics(table: Table) -> Layout | None:
    lines = [" ".join(row) for row in table.rows]
    described = [match for line in lines if (match := re.match(r"(Channel|Digitals?)\b.*\d+ values.*", line))]
    if not described:
        return None
    columns = {}
    for at, match in enumerate(described):
        name = re.search(r"'(.*)'", match[0])
        unit = re.search(r"units?: *([^\s,]+?)\.?(?:[\s,]|$)", match[0])
        column = Column(name[1] if name else match[0].partition(":")[0], tidy_unit(unit and unit[1]))
        column.kind = None if match[1] == "Channel" else "other"
        columns[at] = column
    # Slower channels are stretched to the fastest, whose rate ends the sentence.
    rates = re.findall(r"(\d+) samples per sec", "\n".join(lines))
    return Layout("Biometrics DataLOG", columns, max(map(float, rates), default=None))


def _vicon(table: Table) -> Layout | None:
    titles = _row(table, "frame")
    if _cell(titles, 1).lower().replace(" ", "") != "subframe":
        return None
    place = table.rows.index(titles)
    above = table.rows[:place]
    rate = next((to_hertz(row[0]) for row in reversed(above) if to_hertz(row[0])), None)
    groups = above[-1] if above and not above[-1][0] else []
    units = table.rows[place + 1] if place + 1 < len(table.rows) else []
    columns = {}
    for at, title in list(enumerate(titles))[2:]:
        group = _group(groups, at).rpartition(":")[2]  # before the colon stands the person's name
        vague = titles.count(title) > 1 or title.upper() in ("X", "Y", "Z", "RX", "RY", "RZ")
        unit = tidy_unit(_cell(units, at))
        kind = guess_kind(title, unit) or guess_kind(group, unit)
        columns[at] = Column(f"{group}: {title}" if vague and group else title, unit, kind=kind)
    return Layout("Vicon", columns, rate)


def _shimmer(table: Table) -> Layout | None:
    if not any(re.search(r"timestamp\w*_(un)?cal\b", line, re.I) for line in table.lines):
        return None
    return plain_layout(table, "Shimmer")


def _opensim(table: Table) -> Layout | None:
    if _starts(table, "endheader") is None:
        return None
    degrees = _starts(table, "indegrees=yes") is not None
    stated = degrees or _starts(table, "indegrees=no") is not None
    columns = _titled(table)
    for column in columns.values():
        if column.role == "time":
            column.unit = "s"
        elif re.search(r"speed$|_u$", column.name):
            column.kind = "other"
        elif stated and guess_kind(column.name) == "angle":
            column.unit = "deg" if degrees else "rad"
    return Layout("OpenSim", columns)


def _labview(table: Table) -> Layout | None:
    if _starts(table, "***end_of_header") is None:
        return None
    titles, units, periods = (_row(table, key) for key in ("x_value", "y_unit_label", "delta_x"))
    if _cell(_row(table, "x_dimension"), 1).lower() == "frequency":
        raise EmgError("It holds a spectrum, not samples over time. Save the waveform instead.")
    columns: dict[int, Column] = {}
    timed = False
    for at in range(len(table.columns)):
        title = _cell(titles, at) or (f"column {at + 1}" if at else "X_Value")
        if title.lower() == "x_value":
            timed = bool(np.isfinite(table.columns[at]).any())
            columns |= {at: Column(title, "s", role="time")} if timed else {}
        elif title.lower() != "comment":
            # Delta_X has six decimals only, so the time column gives the better rate.
            rate = None if timed else _rate_of(_cell(periods, at))
            columns[at] = Column(title, tidy_unit(_cell(units, at)) or split_unit(title)[1], rate)
    return Layout("LabVIEW", columns)


def _join_segments(tables: list[Table]) -> list[Table]:
    """LabVIEW may repeat its header at each write. Segments of the same channels are one recording."""
    runs = [[tables[0]]]
    for table in tables[1:]:
        last = runs[-1][-1]
        same = all(_row(table, key) in ([], _row(runs[-1][0], key)) for key in ("x_value", "delta_x"))
        if same and not table.columns[0][0] <= last.columns[0][-1]:
            runs[-1].append(table)
        else:
            runs.append([table])
    for run in runs:
        run[0].columns = [np.concatenate(parts) for parts in zip(*(one.columns for one in run), strict=False)]
        run[0].doubts = [doubt for one in run for doubt in one.doubts]
    return [run[0] for run in runs]


def _biopac(table: Table) -> Layout | None:
    lines = [" ".join(row).strip() for row in table.rows]
    period = re.fullmatch(r"(\S+) (\w+)/sample", _cell(lines, 1))
    count = re.fullmatch(r"(\d+) channels?", _cell(lines, 2))
    if not period or not count:
        return None
    first = int(is_time(table.rows[-1][0]) or not table.rows[-1][0])
    if first and np.isnan(table.columns[0][0]):  # a row of sample counts
        table.columns[:] = [values[1:] for values in table.columns]
    columns = {
        first + n: Column(_cell(lines, 3 + 2 * n), tidy_unit(_cell(lines, 4 + 2 * n)))
        for n in range(min(int(count[1]), len(table.columns)))
    }
    return Layout("Biopac text", columns, _rate_of(period[1], period[2]))


_PARSERS: list[Callable[[Table], Layout | None]] = [
    _emgworks,
    _discover,
    _noraxon,
    _opensignals,
    _openbci,
    _labchart,
    _biometrics,
    _vicon,
    _shimmer,
    _opensim,
    _labview,
    _biopac,
]
