"""Which part of a file, and which of its channels: chosen only where that is clear."""

import difflib
import math
import re

import numpy as np

from .._utils.arrays import Array
from ..errors import EmgError
from .file_part import Channel, FilePart, Kind, PartError, listing
from .names import is_elbow, kind_of, of_the_leg, says_angle, says_emg, split_unit, words

_VOLTS = ("V", "mV", "uV")
_OTHER_JOINT = re.compile(
    r"knee|hip|ankle|wrist|shoulder|trunk|neck|pelvi|pronat|supinat|rotat|roll|pitch|yaw"
)


def choose_part(
    sources: list[FilePart], sheet: object, block: int | None, part: str | None, want: Kind
) -> FilePart:
    parts = [source.part for source in sources]
    have = f"It has {listing(parts)}." if any(parts) else "It has no sheets or blocks."
    fits = [
        source
        for source in sources
        if part in (None, source.part)
        and block in (None, source.block or 1)
        and (sheet is None or str(sheet).strip().casefold() == (source.sheet or "").strip().casefold())
    ]
    if not fits:
        asked = {"sheet": sheet, "block": block, "part": part}
        given = ", ".join(f"{key}={value!r}" for key, value in asked.items() if value is not None)
        raise PartError(f"{given} names no part with a recording in it. {have}", filter(None, parts))
    if len({source.sheet for source in fits}) > 1:
        # Beside a recording, a workbook often has short sheets of notes or results.
        longest = max(map(_length, fits))
        long = [source for source in fits if _length(source) >= min(20, longest / 3)]
        named = [source for source in fits if want in map(kind_of, source.channels)]
        if want == "angle" and named:
            fits = named
        else:
            fits = [source for source in long if {want, None} & set(map(kind_of, source.channels))] or fits
        fits[0].notes.append(f"The sheet {fits[0].sheet!r} was read, as the only one with such a recording.")
    if len(fits) > 1:
        one = fits[-1]
        example = f"sheet={one.sheet!r}" if one.sheet != fits[0].sheet else f"block={one.block}"
        raise PartError(f"It holds several recordings. {have} Choose one, as in {example}.", parts)
    return fits[0]


def _length(source: FilePart) -> int:
    return max(channel.values.size for channel in source.channels)


def plain_emg(source: FilePart) -> str | None:
    """The one channel that is called EMG or a muscle, or else the one channel that could be EMG."""
    kinds = {channel.name: kind_of(channel) for channel in source.channels}
    found = [name for name, kind in kinds.items() if kind == "emg"]
    found = found or [name for name, kind in kinds.items() if kind is None]
    return found[0] if len(found) == 1 else None


def plain_angle(source: FilePart) -> str | None:
    """The one channel that is an angle, or the one among several that is the elbow's."""
    found = [
        channel.name
        for channel in source.channels
        if kind_of(channel) == "angle" and not _OTHER_JOINT.search(words(channel.name))
    ]
    if len(found) > 1:
        found = [name for name in found if is_elbow(name)]
    return found[0] if len(found) == 1 else None


def guessed(source: FilePart, channel: Channel, option: str) -> str | None:
    """What to tell the user if this channel was chosen, and its name does not settle the choice."""
    others, why = [one for one in source.channels if one is not channel], None
    if option == "angle":
        if of_the_leg(one.name for one in others) and not is_elbow(channel.name):
            why = "the only angle, though the muscles seem to be a leg's"
        elif others and not says_angle(channel.name):
            why = "the only channel in degrees or radians"
    elif kind_of(channel) is None:
        eliminated = "other" in map(kind_of, others) and channel.unit not in (*_VOLTS, "counts")
        why = "the only channel that is nothing else" if eliminated else None
    elif not channel.kind and not says_emg(channel.name) and channel.unit in _VOLTS:
        alike = any(kind_of(one) is None and one.unit == channel.unit for one in others)
        why = f"the only one of the channels in {channel.unit} that names a known muscle" if alike else None
    role = "EMG" if option == "emg" else "elbow's angle"
    return (
        why
        and f"{source.name}: {channel.name!r} was taken for the {role}, as {why}. Settle it with {option}=."
    )


def _bursting(values: Array) -> float:
    """From 0 to 1, how much a channel looks like EMG: it swings quickly, by amounts that come and go."""
    if values.size < 256:
        return 0.0
    rows = values[np.linspace(0, values.size - 128, 150).astype(int)[:, None] + np.arange(128)]
    steps = np.diff(rows[np.isfinite(rows).all(axis=1)], axis=1)
    if not steps.size or np.mean(steps != 0) < 0.05:
        return 0.0  # flat, or a digital line
    quiet, loud = np.percentile(np.abs(steps).mean(axis=1), [15, 95])
    swings = min(1.0, 10 * np.mean(steps[:, 1:] * steps[:, :-1] < 0))
    return float(0.1 + 0.9 * swings * (1 - quiet / loud)) if loud else 0.0


def likeliest(source: FilePart, want: str = "emg") -> list[Channel]:
    """The channels in the order in which to offer them. Their values only order them, and never choose."""

    def rank(channel: Channel) -> tuple[bool, int, bool, float]:
        kind = kind_of(channel)
        if want == "angle":
            return bool(channel.fault), [want, None, kind].index(kind), not is_elbow(channel.name), 0.0
        biceps = "bic" in words(channel.name) and not of_the_leg([channel.name])
        # In coarse steps, so that channels which look alike keep the file's order.
        look = min(math.ceil(4 * _bursting(channel.values)), 1 if kind else 4)
        return bool(channel.fault), [want, None, "other", kind].index(kind), not biceps, -look

    with np.errstate(all="ignore"):
        return sorted(source.channels, key=rank)


def find_channel(source: FilePart, wanted: object, option: str) -> Channel:
    """A channel by name. Letter case, the unit and a struct's path may be left out where one channel fits."""

    def have() -> str:
        names = [channel.name for channel in likeliest(source, option)]
        if wanted is not None and len(names) > 10:  # a misspelt name's neighbours come first
            names = list(dict.fromkeys([*difflib.get_close_matches(str(wanted), names), *names]))
        return f"Its {'likeliest ' * (len(names) > 10)}channels are {listing(names)}."

    if wanted is None:
        cause = f"It is not clear which channel is the {'EMG' if option == 'emg' else option}."
        if option == "emg" and not {"emg", None} & set(map(kind_of, source.channels)):
            cause = "By its names and units it holds no EMG, so it is not clear which channel to take."
        raise EmgError(f"{source.name}: {cause} Name it with {option}=. {have()}")
    loose = " ".join(str(wanted).casefold().split())
    for spell in (str, str.casefold, lambda name: split_unit(name)[0].casefold(), _last_field):
        key = str(wanted) if spell is str else loose
        found = [channel for channel in source.channels if spell(channel.name) == key]
        if len(found) == 1:
            if found[0].fault or not np.isfinite(found[0].values).any():
                fault = found[0].fault or f"{found[0].name!r} has no values. Choose another channel."
                raise EmgError(f"{source.name}: {fault}")
            return found[0]
    raise EmgError(f"{source.name}: {option}={wanted!r} names no single channel. {have()}")


def _last_field(name: str) -> str:
    return name.rpartition(".")[2].casefold()
