"""Numbers and sampling rates, as headers write them."""

import re
from collections.abc import Iterable

from .names import SECONDS, tidy_unit

# A number with either decimal mark, and perhaps grouped thousands: "-12", "0,5", ".5e-3", "1.234,5".
NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d{3})*(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
# A number that may be two or two thousand: "2,000", "2.000".
_AMBIGUOUS_NUMBER = re.compile(r"\d\d?[.,]\d{3}")

# A number in a sentence: "1259.26", "5e-4". It takes no part of a longer one, such as "1.2.3" or "2 000".
_VALUE = r"(?<![\d.,])(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(?![\d.,]*\d| \d{3})"
# Words for a sampling rate: "Frecuencia de muestreo", "SampFreq", "fs", or "Rate" at the start of a line.
_RATE_WORDS = (
    r"(?:(?:amostragem|muestreo|[eé]chantillonnage|campionamento)[a-z ]{0,20}?"
    r"|samp\w*[ _]?(?:rate|freq\w*)|abtastfrequenz|sampled at|\bf_?s|\bsrate|abtastrate"
    r"|(?:measurement|acquisition|recording) (?:rate|freq\w*)"
    r"|^\W*(?:rate|freq\w*|sampling))"
)
# Those words and a number, with a unit before or after it: "Sample rate (Hz): 500", "fs = 2 kHz".
_NAMED_RATE = re.compile(
    rf"{_RATE_WORDS}[ _(\[]*(?:in )?(k?hz)?[\s)\]:=]*(?:of |is )?{_VALUE}\s*(k?hz)?", re.I
)
# A line with the number first, and those words as its comment: "1000.000 // Measurement rate".
_RATE_BEFORE_COMMENT = re.compile(rf"\W*{_VALUE} *(k?hz)? *(?://|[#%;!]) *(\D*)", re.I)
# A rate that only its unit shows: "250 samples/s", "250 sps", or a line with nothing but "250 Hz".
_UNNAMED_RATE = re.compile(rf"{_VALUE} ?(?:samples ?(?:/|per) ?s|sps\b)|^\W*{_VALUE} ?hz\W*$", re.I)
# The time between samples, with a unit before or after it: "Sampling interval (ms): 2", "dt = 0.002 s".
_INTERVAL = re.compile(
    rf"(?:sampl\w*[ _]?(?:interval|period)|^\W*dt)[ _(\[]*(\w*)[\s)\]:=]*{_VALUE}\s*([^\W\d]*)", re.I
)

# Both lie far above the rate of any EMG device, so a larger number is something else.
_MAX_HZ_IN_CELL = 1e9
_MAX_HZ_IN_SENTENCE = 1e7
_MAX_SEARCHED_CHARACTERS = 1000  # of a line, which bounds the patterns' work


def to_number(cell: str) -> float | None:
    """A header's number, with either decimal mark."""
    if not NUMBER.fullmatch(cell):
        return None
    try:
        return float(cell.replace(",", "."))
    except ValueError:  # it has several marks, as in "1.234,5"
        return None


def to_hertz(cell: object) -> float | None:
    """A header's sampling rate. None for '2,000' or '2.000', which may be two or two thousand."""
    if _AMBIGUOUS_NUMBER.fullmatch(str(cell)):
        return None
    fs = to_number(str(cell))
    return fs if fs and 0 < fs < _MAX_HZ_IN_CELL else None


def interval_to_hertz(interval: str, unit: str = "s") -> float | None:
    """The rate that a sampling interval gives; None if the number or the unit cannot be read."""
    number = to_number(interval) or 0
    interval_s = number * SECONDS.get(tidy_unit(unit) or "", 0)
    if interval_s > 0:
        return float(f"{1 / interval_s:.10g}")  # without the division's rounding error
    return None


def stated_rate(lines: Iterable[str]) -> float | None:
    """The sampling rate in a header's own words, if it states just one."""
    rates = set()
    for line in lines:
        for fs in _rates_in(line[:_MAX_SEARCHED_CHARACTERS]):
            if fs and fs < _MAX_HZ_IN_SENTENCE:
                rates.add(float(f"{fs:.9g}"))  # rounded, so that a rate and its interval count as one
    return rates.pop() if len(rates) == 1 else None


def _rates_in(line: str) -> list[float | None]:
    if match := _RATE_BEFORE_COMMENT.fullmatch(line):
        value, unit, comment = match.groups(default="")
        line = f"{comment.strip()} {value} {unit}"

    rates: list[float | None] = []
    for unit_before, value, unit_after in _NAMED_RATE.findall(line):
        if "k" in (unit_before + unit_after).lower():
            rates.append(1000 * (to_number(value) or 0))
        else:
            rates.append(to_hertz(value))
    for samples_per_second, hertz in _UNNAMED_RATE.findall(line):
        rates.append(to_hertz(samples_per_second or hertz))
    for unit_before, value, unit_after in _INTERVAL.findall(line):
        rates.append(interval_to_hertz(value, unit_before or unit_after))
    return rates
