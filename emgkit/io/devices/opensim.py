"""OpenSim's storage and motion files.

::

    inDegrees=yes
    endheader
    time  r_elbow_flexion  biceps
"""

import re

import numpy as np

from ..layout import Layout, columns_in_header
from ..names import guess_kind
from ..text.table import Table

# A speed, a translation or a muscle's state: "elbow_flex_u", "pelvis_tx", "biceps/fiber_length".
_NOT_ANGLE_OR_EMG = re.compile(r"speed$|_u$|_t[xyz]$|_t[xyz]/value$|activation$|length$")
_MAX_ROUNDING_STEPS = 0.6  # rounding can move a time by about half a step; an uneven one is further off
_MAX_UPSAMPLING = 20  # bounds the memory that a few very long steps can cost


def layout(table: Table) -> Layout | None:
    if table.find("endheader") is None:
        return None
    angle_unit = _angle_unit(table)
    columns = columns_in_header(table)
    kinds = [guess_kind(column.name) for column in columns.values()]
    # In a file of joint angles, a column of unknown name is one more of them.
    only_angles = "angle" in kinds and "emg" not in kinds

    for index, column in columns.items():
        kind = guess_kind(column.name)
        is_angle = kind == "angle" or (kind is None and only_angles)
        if column.role == "time":
            column.unit = "s"
            _resample_evenly(table, index)
        elif _NOT_ANGLE_OR_EMG.search(column.name):
            column.kind = "other"
        elif is_angle and angle_unit:
            column.unit = angle_unit
    return Layout("OpenSim", columns)


def _angle_unit(table: Table) -> str | None:
    if table.find("indegrees=yes") is not None:
        return "deg"
    if table.find("indegrees=no") is not None:
        return "rad"
    return None


def _resample_evenly(table: Table, time_column: int) -> None:
    """A simulation chooses its own steps, so its times are exact, and a long step is no gap."""
    times = table.columns[time_column]
    steps = np.diff(times)
    if steps.size < 2 or not np.all(steps >= 0):
        return
    usual_step = np.median(steps)
    largest_deviation = np.abs(times - np.linspace(times[0], times[-1], times.size)).max()
    if usual_step > 0 and largest_deviation > _MAX_ROUNDING_STEPS * usual_step:
        count = min(round(np.ptp(times) / usual_step) + 1, _MAX_UPSAMPLING * times.size)
        even_times = np.linspace(times[0], times[-1], count)
        table.columns = [np.interp(even_times, times, values) for values in table.columns]
        table.texts = {}
