"""From a FilePart to a Recording: the rate, the unit, and the angle on the EMG's clock.

Each step adds to one list of warnings, which are given only once every step has succeeded.
"""

from typing import Literal

import numpy as np

from .._utils.arrays import Array, as_samples
from .._utils.lists import without_repeats
from ..errors import EmgError, check_sampling_rate, warn
from ..recording import Recording
from .choose import find_channel, guess_warning, obvious_angle, obvious_emg
from .clock_warnings import RATE_TOLERANCE
from .file_part import Channel, FilePart
from .lost_samples import GAP_PERIODS
from .names import VOLTAGE_UNITS, channel_kind, tidy_unit

_FULL_TURN_DEG = 360
_MIN_COVERED_SHARE = 0.5  # of the EMG's duration. A warning is given if the angle is missing for most of it
_FIRST_ROWS = 50  # an angle that is written only in some rows has an empty one among these
_ROUNDING_ERROR = 1e-6  # in samples. A position so close to a sample is on it, and not in a gap beside it


def to_recording(
    part: FilePart,
    *,
    emg: str | None = None,
    angle: str | Literal[False] | None = None,
    fs: float | None = None,
    unit: str | None = None,
    angle_unit: str | None = None,
    angle_part: FilePart | None = None,
    angle_fs: float | None = None,
    envelope: bool | None = None,
) -> Recording:
    """The options are those of `read`, but for `angle_part`, which is the parsed `angle_file`."""
    _check_options(envelope, unit, angle_unit)
    warnings: list[str] = []

    emg_channel = find_channel(part, obvious_emg(part) if emg is None else emg, "emg")
    warnings += _channel_warnings(part, emg_channel, "emg", was_named=emg is not None)
    fs = _sampling_rate(part, emg_channel, fs, "fs", warnings)
    unit = _emg_unit(part, emg_channel, tidy_unit(unit), warnings)

    degrees = None
    angle_channel = _find_angle(part, angle_part, angle, emg_channel)
    if angle_channel is emg_channel:
        raise EmgError(f"{part.name}: {emg_channel.name!r} cannot be both the EMG and the angle. Name each.")
    if angle_channel is not None:
        same_file = angle_part is None
        angle_part = angle_part or part
        warnings += _channel_warnings(angle_part, angle_channel, "angle", was_named=angle is not None)

        implied_fs = _implied_angle_rate(emg_channel, fs, angle_channel, same_file=same_file)
        if angle_fs is None and implied_fs is not None:
            angle_fs = implied_fs
        else:
            angle_fs = _sampling_rate(angle_part, angle_channel, angle_fs, "angle_fs", warnings)

        degrees = _in_degrees(angle_part, angle_channel, tidy_unit(angle_unit), warnings)
        offset_s = _start_offset_s(emg_channel, fs, angle_channel, angle_fs, warnings)
        degrees = _on_emg_clock(degrees, angle_fs, offset_s, fs, emg_channel.values.size)

    for warning in without_repeats(warnings):
        warn(warning)
    return Recording(
        emg_channel.values, fs, degrees, unit, part.name, envelope=envelope, channel=emg_channel.name
    )


def _check_options(envelope: object, unit: object, angle_unit: object) -> None:
    if envelope not in (None, True, False):
        raise EmgError(f"envelope must be True, False or None; got {envelope!r}.")
    if unit is not None and not isinstance(unit, str):
        raise EmgError(f"unit must be text, such as 'mV'; got {unit!r}.")
    if angle_unit is not None and tidy_unit(angle_unit) not in ("deg", "rad"):
        raise EmgError(f"angle_unit must be 'deg' or 'rad'; got {angle_unit!r}.")


def _channel_warnings(part: FilePart, channel: Channel, option: str, *, was_named: bool) -> list[str]:
    """The reader's warnings about a channel, and one more if choosing it was a guess."""
    warnings = [f"{part.name}: {warning}" for warning in channel.warnings]
    guess = None if was_named else guess_warning(part, channel, option)
    if guess:
        warnings.append(guess)
    return warnings


def _sampling_rate(
    part: FilePart, channel: Channel, given_hz: float | None, option: str, warnings: list[str]
) -> float:
    """The rate that the user gave in this option, or else the file's."""
    if given_hz is not None:
        given_hz = check_sampling_rate(given_hz, option)
        if channel.fs and not channel.rate_warning and abs(given_hz / channel.fs - 1) > RATE_TOLERANCE:
            warnings.append(f"{part.name}: It gives {channel.fs:g} Hz, but {option}={given_hz:g} is used.")
        return given_hz

    fix = f"Pass the sampling rate in Hz, as in {option}=1000"
    if not channel.fs:
        cause = channel.rate_warning or "It has no time column and states no sampling rate."
        raise EmgError(f"{part.name}: {cause} {fix}.")
    if channel.rate_warning:
        warnings.append(f"{part.name}: {channel.rate_warning} {fix}, to settle it.")
    return channel.fs


def _emg_unit(part: FilePart, emg: Channel, given: str | None, warnings: list[str]) -> str | None:
    """The unit that the user gave, or else the file's."""
    if given and emg.unit in VOLTAGE_UNITS and given != emg.unit:
        warnings.append(f"{part.name}: It says {emg.unit}. unit= renames that to {given} and scales nothing.")
    return given or emg.unit


def _find_angle(
    part: FilePart, angle_part: FilePart | None, name: str | Literal[False] | None, emg: Channel
) -> Channel | None:
    """The angle's channel. The EMG's own file need not have one, but a second file must."""
    if name is False:
        return None
    if name is not None:
        return find_channel(angle_part or part, name, "angle")

    if angle_part is None:
        name = obvious_angle(part)
        return None if name in (None, emg.name) else find_channel(part, name, "angle")

    channels = angle_part.channels
    if len(channels) == 1 and channel_kind(channels[0]) != "emg":
        return find_channel(angle_part, channels[0].name, "angle")
    return find_channel(angle_part, obvious_angle(angle_part), "angle")


def _implied_angle_rate(emg: Channel, fs: float, angle: Channel, *, same_file: bool) -> float | None:
    """The angle's rate, where it follows from the EMG's."""
    if same_file and angle.fs and emg.fs:
        return fs * (angle.fs / emg.fs)  # they share a clock, so fs= corrects both
    same_rows = same_file or angle.values.size == emg.values.size
    return fs if same_rows and not angle.fs else None


def _in_degrees(part: FilePart, angle: Channel, given_unit: str | None, warnings: list[str]) -> Array:
    values = as_samples(angle.values)
    unit = given_unit or angle.unit
    if unit == "deg":
        return values
    if unit == "rad":
        return np.degrees(values)

    subject = f"{part.name}: The angle {angle.name!r}"
    fix = "angle_unit='deg' or angle_unit='rad'"
    if unit not in (None, "counts"):
        raise EmgError(
            f"{subject} is in {unit}. Convert it to degrees, or if that label is wrong pass {fix}."
        )

    largest = max(np.nanmax(values), -np.nanmin(values))
    if 0 < largest <= 2 * np.pi:
        warnings.append(
            f"{subject} has no unit and stays small, so it was read as radians. Settle it with {fix}."
        )
        return np.degrees(values)
    if largest > _FULL_TURN_DEG or unit == "counts":
        warnings.append(f"{subject} was read as degrees, but may be a sensor's counts. Settle it with {fix}.")
    return values


def _start_offset_s(emg: Channel, fs: float, angle: Channel, angle_fs: float, warnings: list[str]) -> float:
    """How long after the angle's first sample the EMG starts."""
    offset_s = 0.0
    if emg.start_s is not None and angle.start_s is not None:
        offset_s = emg.start_s - angle.start_s

    emg_s = emg.values.size / fs
    angle_s = angle.values.size / angle_fs
    overlap_s = min(offset_s + emg_s, angle_s) - max(offset_s, 0)
    if overlap_s <= 0:
        warnings.append("The clocks of the EMG and the angle do not overlap, so they were started together.")
        return 0.0
    if overlap_s < _MIN_COVERED_SHARE * emg_s:
        warnings.append(f"The angle covers only {overlap_s:.3g} s of the EMG's {emg_s:.3g} s.")
    return offset_s


def _on_emg_clock(degrees: Array, angle_fs: float, offset_s: float, fs: float, sample_count: int) -> Array:
    """The angle at the time of each of the EMG's samples."""
    same_clock = not offset_s and angle_fs == fs and degrees.size == sample_count
    if same_clock and not np.isnan(degrees[:_FIRST_ROWS]).any():
        return degrees

    positions = (np.arange(sample_count) / fs + offset_s) * angle_fs
    nearest = np.rint(positions)
    positions = np.where(np.abs(positions - nearest) < _ROUNDING_ERROR, nearest, positions)
    return _interpolate(degrees, positions)


def _interpolate(values: Array, positions: Array) -> Array:
    """The values at fractional indices. Gaps stay gaps, and the ends hold for one sample's time."""
    known = np.flatnonzero(~np.isnan(values))
    spacing = float(np.median(np.diff(known))) if known.size > 1 else 1.0
    result = np.interp(positions, known, values[known])

    if known.size < values.size:
        gap_follows = np.append(np.diff(known) > GAP_PERIODS * spacing, False)
        previous = np.searchsorted(known, positions, side="right") - 1
        previous = np.clip(previous, 0, known.size - 1)
        in_gap = gap_follows[previous] & (positions > known[previous])
        result[in_gap] = np.nan

    outside = (positions <= known[0] - spacing) | (positions >= known[-1] + spacing)
    result[outside] = np.nan
    return result
