"""OpenSignals (BITalino, biosignalsplux): a line of JSON describes each device."""

import json

from ..file_part import damaged
from ..layout import Column, Layout
from ..names import guess_kind
from ..numbers import to_hertz
from ..text.table import Row, Table


def layout(table: Table) -> Layout | None:
    if table.find("opensignals") is None:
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
        titles, sensors = device["column"], Row(device.get("sensor", []))
        first = len(titles) - len(sensors or device.get("label", []))
        for at, title in enumerate(titles):
            column = Column(title, fs=to_hertz(device["sampling rate"]), kind="other")
            if at == 0:
                column.role = "counter"
            elif at >= first:
                sensor = sensors.cell(at - first).upper()
                generic = sensor.startswith(("RAW", "CUSTOM")) or not sensor
                label = Row(device.get("label", [])).cell(at - first)
                column.kind = guess_kind(label) if generic else "emg" if "EMG" in sensor else "other"
                column.bare = True
            columns.append(column)
    return Layout("OpenSignals", dict(enumerate(columns)))
