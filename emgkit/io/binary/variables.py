"""Channels in named variables: every numeric vector, however deep, with the fields that describe it."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._utils.arrays import Array
from .. import names
from ..clock import Clock, from_times, rises
from ..file_part import MAX_CHANNELS, Channel

_RATE = re.compile(r"\b((samp|smp)\w* ?(rate|freq\w*)|fs|fsamp\w*|sr|srate|sfreq)\b( hz)?")
_BARE_RATE = re.compile(r"(rate|freq|frequency)( hz)?")
_PERIOD = re.compile(r"(isi|interval|dt|sampl\w* ?(interval|period))( m?s)?")
_LABELS = re.compile(
    r"labels?|titles?|channels|(ch|chan|channel|col|column|muscle) ?(names?|labels?)|muscles"
)
_SAMPLES = ("data", "values", "signal", "signals", "y")
Fields = dict[str, Any]


def channels_in(fields: Fields) -> list[Channel]:
    """The channels in nested variables, named by their labels or else by their path."""
    found = list(_walk(fields, "", {}))
    longest = max((channel.values.size for channel in found), default=0)
    # Beside a recording, a vector of a few numbers is a setting.
    return [channel for channel in found if channel.values.size >= min(20, longest / 10)]


def _walk(fields: Fields, prefix: str, outer: dict[str, Array]) -> Iterator[Channel]:
    """A struct's rate holds for all that is in it, unless an inner one says otherwise."""
    rates = _rates(fields)
    for inner in fields.values():
        if isinstance(inner, dict) and not any(_is_signal(*item) for item in inner.items()):
            # A struct of settings beside the data. There, a bare "freq" may be a filter's.
            rates = rates or _rates(
                {key: item for key, item in inner.items() if _RATE.search(names.words(key))}
            )
    rates = rates or outer
    signals = {key: value for key, value in fields.items() if _is_signal(key, value)}
    for key, value in fields.items():
        if key in signals:
            own = key.lower() in _SAMPLES or len(signals) == 1
            yield from _signal(fields, key, prefix, _rate_for(key, rates), own)
        elif isinstance(value, dict):
            rate = _rate_for(key, rates)
            yield from _walk(value, f"{prefix}{key}.", rates if rate is None else {"": rate})
        elif isinstance(value, list):
            cells = {f"{key}({n})": item for n, item in enumerate(value, 1) if not isinstance(item, str)}
            yield from _walk(cells, prefix, rates)


def _rows(value: Any) -> list[Any]:
    """A vector, a matrix or a cell of vectors as one row for each channel. Time is the long axis."""
    if isinstance(value, list):
        return value if all(isinstance(item, np.ndarray) and item.ndim == 1 for item in value) else []
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "fiu" or value.ndim > 2 or value.size < 2:
        return []
    matrix = np.atleast_2d(value)
    return list(matrix.T if matrix.shape[0] >= matrix.shape[1] else matrix)[:MAX_CHANNELS]


def _is_signal(key: str, value: Any) -> bool:
    text = names.words(key)
    describes = _RATE.search(text) or _BARE_RATE.fullmatch(text) or names.is_time(key)
    return bool(_rows(value)) and not describes and not (names.is_personal(key) and not names.is_telling(key))


def _rates(fields: Fields) -> dict[str, Array]:
    """Rates by the rest of their name: 'fs_emg' is under 'emg', and plain 'fs' under ''."""
    rates: dict[str, Array] = {}
    for key, value in fields.items():
        text = names.words(key)
        if not isinstance(value, int | float | np.ndarray) or not 0 < np.size(value) <= MAX_CHANNELS:
            continue
        numbers = np.ravel(value)
        if _RATE.search(text):
            rates[_RATE.sub("", text).strip()] = numbers
        elif _BARE_RATE.fullmatch(text):
            rates.setdefault("", numbers)
        elif _PERIOD.fullmatch(text):
            unit = names.tidy_unit(fields.get(f"{key}_units")) or names.time_unit(key)
            # With no unit, only a period too short to be in milliseconds is plain.
            scale = names.SECONDS.get(unit or ("s" if numbers.max() < 0.05 else ""), np.nan)
            rates.setdefault("", np.round(1 / (numbers * scale), 6))
    return rates


def _rate_for(key: str, rates: dict[str, Array]) -> Array | None:
    own = [rate for rest, rate in rates.items() if rest and rest in names.words(key)]
    return own[0] if own else rates.get("")


def _texts(fields: Fields, pattern: re.Pattern[str] | str, count: int) -> list[str]:
    """The first field of that name which has one text for each channel."""
    for key, value in fields.items():
        texts = [value] if isinstance(value, str) else value
        if re.fullmatch(pattern, names.words(key)) and isinstance(texts, list) and len(texts) == count:
            return [text.strip(" \0") if isinstance(text, str) else "" for text in texts]
    return []


def _signal(fields: Fields, key: str, prefix: str, rates: Array | None, own: bool) -> Iterator[Channel]:
    """The channels of one variable. `own` says that the labels and units beside it are about it."""
    rows = _rows(fields[key])
    count, stem = len(rows), names.words(key)
    labels = _texts(fields, _LABELS, count) if own or count > 1 else []
    if own and {"frequency", "begin_time"} & fields.keys() and key.lower() in _SAMPLES:
        labels = labels or _texts(fields, "name", count)  # Noraxon's signal; elsewhere it may be a person
    units = _texts(fields, rf"{stem} units?|units? {stem}", count) or _texts(fields, "units?", count * own)
    shared = _texts(fields, rf"{stem} units?|units? {stem}", 1)
    if names.guess_kind(key) in ("emg", None):
        shared = shared or _texts(fields, "units?", 1)
    times = [[*_rows(value), name] for name, value in fields.items() if names.is_time(name) and _rows(value)]
    first = 0
    if count > 1 and not times and rises(rows[0].astype(np.float64)):
        # A matrix may carry its time, or its row numbers, in the first column.
        numbers = np.all(np.diff(rows[0]) == 1) and not (labels and names.is_time(labels[0]))
        times, first = [] if numbers else [[rows[0], labels[0] if labels else ""]], 1
    for n in range(first, count):
        values = rows[n].astype(np.float64)
        numbered = f"{prefix}{key} {n + 1}" if key else f"channel {n}"
        name = labels[n] if labels and labels[n] else prefix + key if count == 1 and key else numbered
        unit = names.tidy_unit(units[n] if units else "".join(shared)) or names.split_unit(name)[1]
        if rows[n].dtype.kind in "iu" and "scale" in fields and own:
            unit = "counts"  # Spike2 can export the converter's numbers, with the unit of the scaled ones
        stated = float(rates[n % rates.size]) if rates is not None and rates.size in (1, count) else np.nan
        clock, length = _clock(times, n, values.size, stated if 0 < stated < np.inf else None)
        kind = names.guess_kind(name.rpartition(".")[2], unit) if not labels else None
        yield Channel(
            name, clock.place(values[:length]), clock.fs, unit, kind, clock.start_s, rate_doubt=clock.doubt
        )


def _clock(times: list[list[Any]], n: int, length: int, stated: float | None) -> tuple[Clock, int]:
    """The clock from a time variable of the signal's length, and how many samples are real."""
    for *rows, name in times:
        row = rows[n if n < len(rows) else 0].astype(np.float64)
        if row.size == length:
            if len(rows) > 1:
                length = int(np.nanargmax(row)) + 1  # Delsys pads its slower channels
            return from_times(row[:length], names.time_unit(name), stated), length
    return Clock(stated), length
