"""The channels among named variables, as MATLAB's and NumPy's files hold them.

Every numeric vector is a channel, however deep it lies in structs (dicts) and cells (lists). The variables
beside it may give its rate, label, unit and times.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._utils.arrays import Array
from .. import names
from ..clock import Clock, from_times
from ..file_part import MAX_CHANNELS, Channel
from ..trends import rises, swings

Variables = dict[str, Any]
Rates = dict[str, Array]  # by what they are the rate of: "fs_emg" is under "emg", and plain "fs" under ""

# Names of variables, as `names.words` spells them.
_RATE = re.compile(r"\b((samp|smp)\w* ?(rate|freq\w*)|fs|fsamp\w*|sr|srate|sfreq)\b( hz)?")
_VAGUE_RATE = re.compile(r"(rate|freq|frequency)( hz)?")
_PERIOD = re.compile(r"(isi|interval|dt|sampl\w* ?(interval|period))( m?s)?")
_LABELS = r"labels?|titles?|channels|(ch|chan|channel|col|column|muscle) ?(names?|labels?)|muscles"
_DATA_NAMES = ("data", "values", "signal", "signals", "y")

# A rule of thumb: a vector of settings has fewer values than this, and is this many times shorter than the data.
_SHORT_VECTOR_VALUES = 20
_SHORT_VECTOR_RATIO = 10
_MAX_UNITLESS_PERIOD_S = 0.05  # in milliseconds it would mean over 20 kHz, so a shorter period is in seconds
_RATE_DECIMALS = 6  # so that a period of 0.001 s gives exactly 1000 Hz


def channels_in(variables: Variables) -> list[Channel]:
    """The channels in nested variables, named by their labels or else by their path."""
    channels = list(_search_struct(variables, prefix="", outer_rates={}))
    longest = max((channel.values.size for channel in channels), default=0)
    min_length = min(_SHORT_VECTOR_VALUES, longest / _SHORT_VECTOR_RATIO)
    return [channel for channel in channels if channel.values.size >= min_length]


def _search_struct(struct: Variables, prefix: str, outer_rates: Rates) -> Iterator[Channel]:
    """A struct's rate holds for all that is in it, unless an inner struct gives another."""
    rates = _rates(struct) or _rates_in_settings(struct) or outer_rates
    signal_names = _signal_names(struct)
    for name, value in struct.items():
        if name in signal_names:
            is_main = name.lower() in _DATA_NAMES or len(signal_names) == 1
            yield from _signal_channels(struct, name, prefix, _rate_of(name, rates), is_main)
        elif isinstance(value, dict):
            rate = _rate_of(name, rates)
            inner_rates = rates if rate is None else {"": rate}
            yield from _search_struct(value, f"{prefix}{name}.", inner_rates)
        elif isinstance(value, list):
            cells = {
                f"{name}({number})": cell for number, cell in enumerate(value, 1) if not isinstance(cell, str)
            }
            yield from _search_struct(cells, prefix, rates)


def _signal_names(struct: Variables) -> set[str]:
    return {name for name, value in struct.items() if _is_signal(name, value)}


def _is_signal(name: str, value: Any) -> bool:
    return bool(_vectors(value)) and _may_name_signal(name) and not _is_time(name, value)


def _is_time(name: str, value: Any) -> bool:
    """The values must agree with the name, because "TS" may be a muscle."""
    vectors = _vectors(value)
    return bool(vectors) and names.is_time(name) and not swings(vectors[0])


def _may_name_signal(name: str) -> bool:
    words = names.words(name)
    if _RATE.search(words) or _VAGUE_RATE.fullmatch(words):
        return False
    return names.is_known_title(name) or not names.is_personal(name)


def _vectors(value: Any) -> list[Any]:
    """The vectors in a vector, a matrix or a cell of vectors; none in anything else. Time is the long axis."""
    if isinstance(value, list):
        are_vectors = all(isinstance(cell, np.ndarray) and cell.ndim == 1 for cell in value)
        return value if are_vectors else []

    is_numeric = isinstance(value, np.ndarray) and value.dtype.kind in "fiu"
    if not is_numeric or value.ndim > 2 or value.size < 2:
        return []
    matrix = np.atleast_2d(value)
    row_count, column_count = matrix.shape
    if row_count >= column_count:
        matrix = matrix.T
    return list(matrix[:MAX_CHANNELS])


def _rates(struct: Variables) -> Rates:
    """The rates that a struct's own variables state. Each is one number, or one for each channel."""
    rates: Rates = {}
    for name, value in struct.items():
        if not isinstance(value, int | float | np.ndarray) or not 0 < np.size(value) <= MAX_CHANNELS:
            continue
        words = names.words(name)
        numbers = np.ravel(value)
        if _RATE.search(words):
            rest_of_name = _RATE.sub("", words).strip()
            rates[rest_of_name] = numbers
        elif _VAGUE_RATE.fullmatch(words):
            rates.setdefault("", numbers)
        elif _PERIOD.fullmatch(words):
            unit = names.tidy_unit(struct.get(f"{name}_units")) or names.time_unit(name)
            rates.setdefault("", _periods_to_hz(numbers, unit))
    return rates


def _periods_to_hz(periods: Array, unit: str | None) -> Array:
    """NaN if the unit is not clear."""
    if unit is None and periods.max() < _MAX_UNITLESS_PERIOD_S:
        unit = "s"
    unit_s = names.SECONDS.get(unit or "", np.nan)
    return np.round(1 / (periods * unit_s), _RATE_DECIMALS)


def _rates_in_settings(struct: Variables) -> Rates:
    """The rates in an inner struct that holds no signal. There, a vague "freq" may be a filter's, and is no rate."""
    for inner in struct.values():
        if not isinstance(inner, dict) or _signal_names(inner):
            continue
        rates = _rates({name: value for name, value in inner.items() if _RATE.search(names.words(name))})
        if rates:
            return rates
    return {}


def _rate_of(name: str, rates: Rates) -> Array | None:
    """The rate that is named after this variable, or else the general one."""
    for subject, rate in rates.items():
        if subject and subject in names.words(name):
            return rate
    return rates.get("")


def _signal_channels(
    struct: Variables, name: str, prefix: str, rate: Array | None, is_main: bool
) -> Iterator[Channel]:
    """The channels of one variable. If it `is_main`, plain "labels" and "units" beside it are about it."""
    vectors = _vectors(struct[name])
    count = len(vectors)
    labels = _labels(struct, name, count, is_main)
    units = _units(struct, name, count, is_main)
    times = {key: _vectors(value) for key, value in struct.items() if _is_time(key, value)}

    first = 0
    if count > 1 and not times and rises(vectors[0].astype(np.float64)):
        first = 1
        times = _times_in_first_column(vectors[0], labels[0] if labels else "")

    for index in range(first, count):
        label = labels[index] if labels else ""
        channel_name = label or _path_name(prefix, name, index, count)
        unit = names.tidy_unit(units[index]) or names.split_unit(channel_name)[1]
        if is_main and "scale" in struct and vectors[index].dtype.kind in "iu":
            unit = "counts"  # Spike2 can export the converter's numbers, with the unit of the scaled ones
        # The structs that hold a variable say nothing of its kind, so only the end of its path counts.
        kind = None if labels else names.guess_kind(channel_name.rpartition(".")[2], unit)

        values = vectors[index].astype(np.float64)
        clock, length = _clock(times, index, values, _stated_hz(rate, index, count))
        values = clock.insert_gaps(values[:length])
        yield Channel(channel_name, values, clock.fs, unit, kind, clock.start_s, rate_warning=clock.warning)


def _labels(struct: Variables, name: str, count: int, is_main: bool) -> list[str]:
    """A label for each of a variable's `count` channels, or none at all."""
    labels = _texts(struct, _LABELS, count) if is_main or count > 1 else []
    is_noraxon_signal = name.lower() in _DATA_NAMES and ("frequency" in struct or "begin_time" in struct)
    if not labels and is_noraxon_signal:
        return _texts(struct, "name", count)  # in any other struct, that may be a person's
    return labels


def _units(struct: Variables, name: str, count: int, is_main: bool) -> list[str]:
    """A unit for each of a variable's `count` channels. It is "" where none is given."""
    words = names.words(name)
    named_unit = rf"{words} units?|units? {words}"
    units = _texts(struct, named_unit, count)
    if not units and is_main:
        units = _texts(struct, "units?", count)
    if units:
        return units

    one_for_all = _texts(struct, named_unit, 1)
    if not one_for_all and names.guess_kind(name) in ("emg", None):
        one_for_all = _texts(struct, "units?", 1)
    return (one_for_all or [""]) * count


def _texts(struct: Variables, name_pattern: str, count: int) -> list[str]:
    """The texts of the first variable of such a name that has just `count` of them."""
    for name, value in struct.items():
        texts = [value] if isinstance(value, str) else value
        if isinstance(texts, list) and len(texts) == count and re.fullmatch(name_pattern, names.words(name)):
            return [text.strip(" \0") if isinstance(text, str) else "" for text in texts]
    return []


def _times_in_first_column(column: Array, label: str) -> dict[str, list[Array]]:
    """A matrix's first column that only rises is its time, unless it just numbers the rows."""
    is_row_number = np.all(np.diff(column) == 1) and not names.is_time(label)
    return {} if is_row_number else {label: [column]}


def _path_name(prefix: str, name: str, index: int, count: int) -> str:
    """The name of a channel without a label, such as "trial.emg 2"."""
    if not name:
        return f"channel {index}"
    return f"{prefix}{name}" if count == 1 else f"{prefix}{name} {index + 1}"


def _stated_hz(rate: Array | None, index: int, count: int) -> float | None:
    """A channel's rate, from one number for all `count` channels or from one for each."""
    if rate is None or rate.size not in (1, count):
        return None
    fs = float(rate[0] if rate.size == 1 else rate[index])
    return fs if 0 < fs < np.inf else None


def _clock(
    times: dict[str, list[Array]], index: int, values: Array, stated_hz: float | None
) -> tuple[Clock, int]:
    """A channel's clock, from a time variable of its length, and how many of its samples are not padding."""
    length = values.size
    for name, vectors in times.items():
        stamps = vectors[index] if index < len(vectors) else vectors[0]
        if stamps.size != length:
            continue
        stamps = stamps.astype(np.float64)
        if len(vectors) > 1:
            length = int(np.nanargmax(stamps)) + 1  # Delsys pads its slower channels
        clock = from_times(stamps[:length], names.time_unit(name), stated_hz, signals=[values[:length]])
        return clock, length
    return Clock(stated_hz), length
