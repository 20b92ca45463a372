"""From a Source to a Recording: the rate, the unit, and the angle on the EMG's clock."""

from typing import Literal

import numpy as np

from .._utils.arrays import Array, as_samples
from ..errors import EmgError, check_number, warn
from ..recording import Recording
from .choose import find_channel, guessed, plain_angle, plain_emg
from .file_part import Channel, FilePart
from .names import kind_of, tidy_unit


def to_recording(
    source: FilePart,
    *,
    emg: str | None = None,
    angle: str | Literal[False] | None = None,
    fs: float | None = None,
    unit: str | None = None,
    angle_unit: str | None = None,
    angle_source: FilePart | None = None,
    angle_fs: float | None = None,
    envelope: bool | None = None,
) -> Recording:
    """The options are those of `read`. Whatever is doubtful about the chosen channels becomes a warning."""
    if envelope not in (None, True, False):
        raise EmgError(f"envelope must be True, False or None; got {envelope!r}.")
    if unit is not None and not isinstance(unit, str):
        raise EmgError(f"unit must be text, such as 'mV'; got {unit!r}.")
    if angle_unit is not None and tidy_unit(angle_unit) not in ("deg", "rad"):
        raise EmgError(f"angle_unit must be 'deg' or 'rad'; got {angle_unit!r}.")
    signal = find_channel(source, plain_emg(source) if emg is None else emg, "emg")
    doubts = [f"{source.name}: {doubt}" for doubt in signal.doubts]
    doubts += filter(None, [guessed(source, signal, "emg") if emg is None else None])
    rate = _rate(source, signal, fs, "fs", doubts)
    unit = tidy_unit(unit)
    if unit and signal.unit in ("V", "mV", "uV") and unit != signal.unit:
        doubts.append(
            f"{source.name}: It says {signal.unit}. unit= renames that to {unit} and scales nothing."
        )

    measured = None
    home, named = angle_source or source, angle is not None
    if angle is None and angle_source:
        only = home.channels[0].name if len(home.channels) == 1 else None
        angle = plain_angle(home) or (only if kind_of(home.channels[0]) != "emg" else None)
    elif angle is None:
        angle = plain_angle(home) if plain_angle(home) not in (None, signal.name) else False
    if angle is not False:
        joint = find_channel(home, angle, "angle")
        if joint is signal:
            raise EmgError(f"{source.name}: {signal.name!r} cannot be both the EMG and the angle. Name each.")
        doubts += [f"{home.name}: {doubt}" for doubt in joint.doubts]
        doubts += filter(None, [None if named else guessed(home, joint, "angle")])
        same_rows = joint.values.size == signal.values.size or not angle_source
        if angle_fs is None and not angle_source and joint.fs and signal.fs:
            joint_rate = rate * (joint.fs / signal.fs)  # one clock, so fs= corrects both
        elif angle_fs is None and not joint.fs and same_rows:
            joint_rate = rate
        else:
            joint_rate = _rate(home, joint, angle_fs, "angle_fs", doubts)
        degrees = _degrees(home, joint, tidy_unit(angle_unit), doubts)
        lead_s = _lead_s(signal, rate, joint, joint_rate, doubts)
        measured = degrees
        if lead_s or joint_rate != rate or degrees.size != signal.values.size or np.isnan(degrees[:50]).any():
            measured = _resample(degrees, (np.arange(signal.values.size) / rate + lead_s) * joint_rate)

    for doubt in dict.fromkeys(doubts):
        warn(doubt)
    facts = signal.values, rate, measured, unit or signal.unit, source.name
    return Recording(*facts, envelope=envelope, channel=signal.name)


def _rate(source: FilePart, channel: Channel, given: float | None, option: str, doubts: list[str]) -> float:
    if given is not None:
        given = check_number(option, given, above=0, why="It is the sampling rate in Hz.")
        if channel.fs and not channel.rate_doubt and abs(given / channel.fs - 1) > 0.02:
            doubts.append(f"{source.name}: It gives {channel.fs:g} Hz, but {option}={given:g} is used.")
        return given
    fix = f"Pass the sampling rate in Hz, as in {option}=1000"
    if not channel.fs:
        cause = channel.rate_doubt or "It has no time column and states no sampling rate."
        raise EmgError(f"{source.name}: {cause} {fix}.")
    if channel.rate_doubt:
        doubts.append(f"{source.name}: {channel.rate_doubt} {fix}, to settle it.")
    return channel.fs


def _degrees(source: FilePart, joint: Channel, unit: str | None, doubts: list[str]) -> Array:
    values = as_samples(joint.values)
    unit = unit or joint.unit
    about = f"{source.name}: The angle {joint.name!r}"
    fix = "angle_unit='deg' or angle_unit='rad'"
    if unit in (None, "counts"):
        reach = max(np.nanmax(values), -np.nanmin(values))
        if 0 < reach <= 2 * np.pi:
            doubts.append(
                f"{about} has no unit and stays small, so it was read as radians. Settle it with {fix}."
            )
            unit = "rad"
        elif reach > 360 or unit:
            doubts.append(f"{about} was read as degrees, but may be a sensor's counts. Settle it with {fix}.")
    elif unit not in ("deg", "rad"):
        raise EmgError(f"{about} is in {unit}. Convert it to degrees, or if that label is wrong pass {fix}.")
    return np.degrees(values) if unit == "rad" else values


def _lead_s(signal: Channel, rate: float, joint: Channel, joint_rate: float, doubts: list[str]) -> float:
    """How long after the angle's first sample the EMG starts."""
    lead_s = 0.0 if signal.start_s is None or joint.start_s is None else signal.start_s - joint.start_s
    emg_s, angle_s = signal.values.size / rate, joint.values.size / joint_rate
    shared_s = min(lead_s + emg_s, angle_s) - max(lead_s, 0)
    if shared_s <= 0:
        doubts.append("The clocks of the EMG and the angle do not overlap, so they were started together.")
        return 0.0
    if shared_s < 0.5 * emg_s:
        doubts.append(f"The angle covers only {shared_s:.3g} s of the EMG's {emg_s:.3g} s.")
    return lead_s


def _resample(values: Array, places: Array) -> Array:
    """Interpolate at fractional indices. Gaps stay gaps, and the ends hold for one sample's time."""
    rows = np.flatnonzero(~np.isnan(values))
    nearest = np.rint(places)
    places = np.where(np.abs(places - nearest) < 1e-6, nearest, places)
    spacing = float(np.median(np.diff(rows))) if rows.size > 1 else 1.0
    result = np.interp(places, rows, values[rows])
    if rows.size < values.size:
        before = np.clip(np.searchsorted(rows, places, side="right") - 1, 0, rows.size - 1)
        long = np.append(np.diff(rows) > 1.6 * spacing, False)
        result[long[before] & (places > rows[before])] = np.nan
    result[(places <= rows[0] - spacing) | (places >= rows[-1] + spacing)] = np.nan
    return result
