"""Which part of a file, and which of its channels: chosen only where that is clear."""

import difflib
import re

import numpy as np

from ..errors import EmgError
from .file_part import MAX_LISTED, Channel, FilePart, Kind, PartError, listing
from .names import (
    VOLTAGE_UNITS,
    are_leg_muscles,
    channel_kind,
    is_elbow,
    says_angle,
    says_emg,
    split_unit,
    words,
)
from .ranking import likeliest
from .trends import counts_up

_OTHER_JOINT = re.compile(
    r"knee|hip|ankle|wrist|shoulder|trunk|neck|pelvi|pronat|supinat|rotat|roll|pitch|yaw"
)
# A rule of thumb: a sheet of notes or results has fewer rows than this, and is this many times shorter than the data.
_SHORT_SHEET_ROWS = 20
_SHORT_SHEET_RATIO = 3


def choose_part(
    parts: list[FilePart], sheet: object, block: int | None, part: str | None, want: Kind
) -> FilePart:
    """The one part with this `sheet`, `block` and label (`part`). None leaves any of the three open."""
    labels = [each.label for each in parts]
    contents = f"It has {listing(labels)}." if any(labels) else "It has no sheets or blocks."

    matches = [each for each in parts if _matches(each, sheet, block, part)]
    if not matches:
        options = {"sheet": sheet, "block": block, "part": part}
        given = ", ".join(f"{name}={value!r}" for name, value in options.items() if value is not None)
        labels = [label for label in labels if label]
        raise PartError(f"{given} names no part with a recording in it. {contents}", labels)

    if len({each.sheet for each in matches}) > 1:
        matches = _sheets_that_hold(want, matches)
        remark = f"The sheet {matches[0].sheet!r} was read, as the only one with such a recording."
        if len(matches) == 1 and remark not in matches[0].remarks:  # the upload page chooses again and again
            matches[0].remarks.append(remark)

    if len(matches) > 1:
        last = matches[-1]
        example = f"sheet={last.sheet!r}" if last.sheet != matches[0].sheet else f"block={last.block}"
        raise PartError(f"It holds several recordings. {contents} Choose one, as in {example}.", labels)
    return matches[0]


def _matches(part: FilePart, sheet: object, block: int | None, label: str | None) -> bool:
    sheet_name = (part.sheet or "").strip().casefold()
    is_that_sheet = sheet is None or str(sheet).strip().casefold() == sheet_name
    is_that_block = block in (None, part.block or 1)
    return is_that_sheet and is_that_block and label in (None, part.label)


def _sheets_that_hold(kind: Kind, sheets: list[FilePart]) -> list[FilePart]:
    """The sheets that may hold a recording of this kind; all of them, if none does."""
    if kind == "angle":
        with_angle = [sheet for sheet in sheets if "angle" in _kinds_in(sheet)]
        if with_angle:
            return with_angle

    most_rows = max(_row_count(sheet) for sheet in sheets)
    min_rows = min(_SHORT_SHEET_ROWS, most_rows / _SHORT_SHEET_RATIO)
    likely = [sheet for sheet in sheets if _row_count(sheet) >= min_rows and _may_hold(kind, sheet)]
    return likely or sheets


def _row_count(part: FilePart) -> int:
    return max(channel.values.size for channel in part.channels)


def _kinds_in(part: FilePart) -> set[Kind | None]:
    return {channel_kind(channel) for channel in part.channels}


def _may_hold(kind: Kind, part: FilePart) -> bool:
    """Whether some channel is of this kind, or of an unknown one."""
    kinds = _kinds_in(part)
    return kind in kinds or None in kinds


def _names_of_kind(kind: Kind | None, part: FilePart) -> list[str]:
    return [channel.name for channel in part.channels if channel_kind(channel) == kind]


def obvious_emg(part: FilePart) -> str | None:
    """The one channel that is called EMG or a muscle, or else the one channel that could be EMG.

    A clock or a counter could not. Its name as EMG counts only if no other channel could be meant.
    """
    for kind in ("emg", None):
        of_kind = [channel for channel in part.channels if channel_kind(channel) == kind]
        names = [channel.name for channel in of_kind if not counts_up(channel.values)]
        if names:
            return names[0] if len(names) == 1 else None
    names = _names_of_kind("emg", part)
    return names[0] if len(names) == 1 else None


def obvious_angle(part: FilePart) -> str | None:
    """The one channel that is an angle, or the one among several that is the elbow's."""
    names = [name for name in _names_of_kind("angle", part) if not _OTHER_JOINT.search(words(name))]
    if len(names) > 1:
        names = [name for name in names if is_elbow(name)]
    return names[0] if len(names) == 1 else None


def guess_warning(part: FilePart, channel: Channel, option: str) -> str | None:
    """The warning for a channel that was chosen as the "emg" or the "angle"; None if its name settles the choice."""
    others = [other for other in part.channels if other is not channel]
    if option == "emg":
        role = "EMG"
        reason = _reason_for_emg_guess(channel, others)
    else:
        role = "elbow's angle"
        reason = _reason_for_angle_guess(channel, others)
    if reason is None:
        return None
    return f"{part.name}: {channel.name!r} was taken for the {role}, as {reason}. Settle it with {option}=."


def _reason_for_emg_guess(channel: Channel, others: list[Channel]) -> str | None:
    if channel_kind(channel) is None:
        if any(channel_kind(other) == "emg" for other in others):
            return "the one that is called so only counts up, like a clock"
        is_left_over = any(channel_kind(other) == "other" for other in others)
        if is_left_over and channel.unit not in (*VOLTAGE_UNITS, "counts"):
            return "the only channel that is nothing else"
        return None

    only_names_muscle = not channel.kind and not says_emg(channel.name)
    if only_names_muscle and channel.unit in VOLTAGE_UNITS:
        units_of_unknown = [other.unit for other in others if channel_kind(other) is None]
        if channel.unit in units_of_unknown:
            return f"the only one of the channels in {channel.unit} that names a known muscle"
    return None


def _reason_for_angle_guess(channel: Channel, others: list[Channel]) -> str | None:
    if are_leg_muscles(other.name for other in others) and not is_elbow(channel.name):
        return "the only angle, though the muscles seem to be a leg's"
    if others and not says_angle(channel.name):
        return "the only channel in degrees or radians"
    return None


def find_channel(part: FilePart, name: object, option: str) -> Channel:
    """The usable channel of this name, for the option "emg" or "angle". A name of None means that none was clear."""
    if name is None:
        if option == "angle":
            cause = "It is not clear which channel is the angle."
        elif clocks := _clocks_in_place_of_emg(part):
            cause = f"It seems to hold no EMG: the values of {listing(clocks)} only count up, like a clock's."
        elif _may_hold("emg", part):
            cause = "It is not clear which channel is the EMG."
        else:
            cause = "By its names and units it holds no EMG, so it is not clear which channel to take."
        raise EmgError(f"{part.name}: {cause} Name it with {option}=. {_suggestions(part, name, option)}")

    channel = channel_named(part, str(name)) or _channel_loosely_named(str(name), part.channels)
    if channel is None:
        raise EmgError(
            f"{part.name}: {option}={name!r} names no single channel. {_suggestions(part, name, option)}"
        )
    if channel.error:
        raise EmgError(f"{part.name}: {channel.error}")
    if not np.isfinite(channel.values).any():
        raise EmgError(f"{part.name}: {channel.name!r} has no values. Choose another channel.")
    return channel


def _clocks_in_place_of_emg(part: FilePart) -> list[str]:
    """The channels that could be EMG by their names, if every one of them counts up."""
    candidates = [channel for channel in part.channels if channel_kind(channel) in ("emg", None)]
    are_clocks = all(counts_up(channel.values) for channel in candidates)
    return [channel.name for channel in candidates] if are_clocks else []


def channel_named(part: FilePart, name: str | None) -> Channel | None:
    """The channel of exactly this name."""
    for channel in part.channels:
        if channel.name == name:
            return channel
    return None


def _channel_loosely_named(name: str, channels: list[Channel]) -> Channel | None:
    """Letter case, the unit and a struct's path may be left out of `name`, where just one channel then fits."""

    name = " ".join(name.casefold().split())
    in_any_case = [each for each in channels if each.name.casefold() == name]
    without_unit = [each for each in channels if split_unit(each.name)[0].casefold() == name]
    without_path = [each for each in channels if each.name.rpartition(".")[2].casefold() == name]
    for matches in (in_any_case, without_unit, without_path):
        if len(matches) == 1:
            return matches[0]
    return None


def _suggestions(part: FilePart, misspelt: object, option: str) -> str:
    """A sentence that lists the channels, the likeliest first."""
    names = [channel.name for channel in likeliest(part, option)]
    if len(names) <= MAX_LISTED:
        return f"Its channels are {listing(names)}."
    if misspelt is not None:
        similar = difflib.get_close_matches(str(misspelt), names)
        names = similar + [name for name in names if name not in similar]
    return f"Its likeliest channels are {listing(names)}."
