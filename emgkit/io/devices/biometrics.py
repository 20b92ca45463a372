"""Biometrics DataLOG: a sentence for each channel.

::

    Channel 2: 'Arm', 40 values, engineering units: mV, no filters.
    Digitals combined (event=16): 2 values, extrapolated from 50 to 1000 samples per second.
"""

import re

from ..layout import Column, Layout
from ..names import tidy_unit
from ..text.table import Table

_SENTENCE = re.compile(r"(Channel|Digitals?)\b.*\d+ values")  # "Channel 2: 'Arm', 40 values"
_NAME = re.compile(r"'(.*)'")  # "'Arm'"
_UNIT = re.compile(r"units?: *([^\s,]+?)\.?(?:[\s,]|$)")  # "units: mV,", or "units: mV." at the end
_RATE = re.compile(r"(\d+) samples per sec")  # "1000 samples per second"


def layout(table: Table) -> Layout | None:
    sentences = [line for line in table.spaced_lines if _SENTENCE.match(line)]
    if not sentences:
        return None
    columns = {index: _column(sentence) for index, sentence in enumerate(sentences)}
    # Slower channels are stretched to the rate of the fastest.
    rates = _RATE.findall("\n".join(table.spaced_lines))
    return Layout("Biometrics DataLOG", columns, max(map(float, rates), default=None))


def _column(sentence: str) -> Column:
    name = _NAME.search(sentence)
    unit = _UNIT.search(sentence)
    return Column(
        name=name[1] if name else sentence.partition(":")[0],
        unit=tidy_unit(unit[1]) if unit else None,
        kind="other" if sentence.startswith("Digital") else None,
        may_end_early=True,
    )
