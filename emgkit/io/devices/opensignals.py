"""OpenSignals (BITalino, biosignalsplux): a line of JSON describes each device.

::

    # OpenSignals Text File Format
    # {"board": {"column": ["nSeq", "I1", "A1"], "sensor": ["EMG"], "label": ["A1"], "sampling rate": 1000}}
    # EndOfHeader
"""

import json
from typing import Any

from ..file_part import Kind, damaged
from ..layout import Column, Layout
from ..names import guess_kind
from ..numbers import to_hertz, to_number
from ..text.table import Row, Table


def layout(table: Table) -> Layout | None:
    if table.find("opensignals") is None:
        return None
    columns = []
    for device in _devices(table):
        columns += _columns_of(device)
    return Layout("OpenSignals", dict(enumerate(columns)))


def _devices(table: Table) -> list[dict[str, Any]]:
    """Each device's description, in the order of their columns."""
    try:
        line = next(line for line in table.header_lines if "{" in line)
        if line.startswith('"'):  # a spreadsheet quoted it
            line = line.replace('""', '"')
        devices = json.loads(line[line.index("{") : line.rindex("}") + 1])
    except (StopIteration, ValueError):
        raise damaged("OpenSignals", "its header is not whole") from None
    if not devices or not all(map(_is_description, devices.values())):
        raise damaged("OpenSignals", "its header does not list each device's columns")
    return sorted(devices.values(), key=lambda device: to_number(str(device.get("position"))) or 0)


def _is_description(device: object) -> bool:
    if not isinstance(device, dict) or not device.get("column"):
        return False
    lists = [device.get(key, []) for key in ("column", "sensor", "label")]
    return all(isinstance(items, list) and all(isinstance(item, str) for item in items) for items in lists)


def _columns_of(device: dict[str, Any]) -> list[Column]:
    """A device writes a counter, then its digital lines, then a column for each sensor."""
    titles = device["column"]
    sensors = Row(device.get("sensor", []))
    labels = device.get("label", [])
    first_sensor_column = len(titles) - len(sensors or labels)

    columns = []
    for index, title in enumerate(titles):
        column = Column(title, fs=to_hertz(device.get("sampling rate")), kind="other")
        if index == 0:
            column.role = "counter"
        elif index >= first_sensor_column:
            channel = index - first_sensor_column
            column.kind = _sensor_kind(sensors.cell(channel).upper(), Row(labels).cell(channel))
            column.may_be_counts = True
        columns.append(column)
    return columns


def _sensor_kind(sensor: str, label: str) -> Kind | None:
    """Where the type of sensor says nothing, the label that the user gave it may."""
    if not sensor or sensor.startswith(("RAW", "CUSTOM")):
        return guess_kind(label)
    return "emg" if "EMG" in sensor else "other"
