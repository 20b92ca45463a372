"""The text header of a WFDB record.

The kit reads headers itself. The wfdb library drops every byte that is not ASCII, which turns µV into V, and it
makes up a gain where the header gives none.
"""

import codecs
import math
import re
from dataclasses import dataclass
from pathlib import Path

from ..file_part import damaged
from ..names import repair_encoding

HEADER_SUFFIX = ".hea"
SAMPLES_SUFFIX = ".dat"  # the usual one. A header may name a file of any other
NO_FILE = "~"  # in place of a name: a segment that is a pause, or a signal that is only listed
_DEFAULT_UNIT = "mV"  # the format defines it so, for a signal that has a gain
_MAX_HEADER_BYTES = 10_000_000  # far more than a line for each of the most channels that the kit reads

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
# The first line: "curl 2 1000 20000" has 2 signals, at 1000 Hz, for 20000 frames. "curl/3" is in 3 segments.
_RECORD_LINE = re.compile(
    r"[^\s/]+(?P<segmented>/\d+)?\s+(?P<signal_count>\d+)"
    rf"(?:\s+(?P<fs>{_NUMBER})(?:/\S*)?(?:\s+(?P<frame_count>\d+)(?:\s.*)?)?)?"
)
# A signal's line: "curl.dat 16 200(0)/µV 16 0 0 0 0 Biceps". All that follows the storage format may be left out.
# A name that does not follow the converter's numbers starts with a letter, or a damaged gain would pass for one.
_SIGNAL_LINE = re.compile(
    r"(?P<file_name>\S+)\s+(?P<storage>\d+(?:x(?P<samples_per_frame>\d+))?(?::\d+)?(?:\+\d+)?)"
    rf"(?:\s+(?=\S)(?P<gain>{_NUMBER})?(?P<baseline>\(-?\d+\))?(?:/(?P<unit>\S*))?(?!\S))?"
    r"(?P<converter>(?:\s+-?\d+){1,5})?"
    r"(?:\s+(?P<name>(?(converter)\S|[^\W\d])[^\t]*)(?:\t.*)?)?"
)
# A segment's line: "curl_1 5000" is the record curl_1.hea, of 5000 frames.
_SEGMENT_LINE = re.compile(r"(?P<name>\S+)\s+(?P<frame_count>\d+)(?:\s.*)?")


@dataclass(frozen=True)
class Signal:
    """One signal's line. The fields that only the library needs stay as they are written."""

    name: str
    unit: str
    file_name: str
    samples_per_frame: int
    storage: str  # such as "16x2"
    scale: str  # such as "200(0)": the counts in one unit, and the count that stands for zero
    converter: str  # its bits, its zero, the first value, a checksum and a block size


@dataclass(frozen=True)
class Segment:
    """A stretch of a long record. It is a record itself, with a header of its own."""

    file_name: str
    frame_count: int


@dataclass(frozen=True)
class Header:
    """A header lists either signals or segments. `fs` and `frame_count` are 0 if it leaves them out."""

    fs: float
    frame_count: int
    signal_count: int
    signals: list[Signal]
    segments: list[Segment]

    @property
    def file_names(self) -> list[str]:
        names = [signal.file_name for signal in self.signals]
        names += [segment.file_name for segment in self.segments]
        return [name for name in dict.fromkeys(names) if name != NO_FILE]


def read_header(path: Path) -> Header:
    lines = _lines(path)
    if not lines:
        raise damaged("WFDB", "its header holds only comments")
    record = _parse(_RECORD_LINE, lines[0])
    fs = float(record["fs"] or 0)
    frame_count = int(record["frame_count"] or 0)
    signal_count = int(record["signal_count"])

    if record["segmented"]:
        return Header(fs, frame_count, signal_count, [], [_segment(line) for line in lines[1:]])
    signals = [_signal(line) for line in lines[1 : 1 + signal_count]]
    if len(signals) < signal_count:
        raise damaged("WFDB", f"its header announces {signal_count} signals, and describes {len(signals)}")
    return Header(fs, frame_count, signal_count, signals, [])


def _lines(path: Path) -> list[str]:
    """The lines that are not comments, from UTF-8 or else from Latin-1."""
    if path.stat().st_size > _MAX_HEADER_BYTES:
        raise damaged("WFDB", "its header is far too long")
    content = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    lines = [repair_encoding(line.decode("latin-1")).strip() for line in content.splitlines()]
    return [line for line in lines if line and not line.startswith("#")]


def _parse(pattern: re.Pattern[str], line: str) -> re.Match[str]:
    match = pattern.fullmatch(line)
    if match is None:
        raise damaged("WFDB", "a line of its header cannot be understood")
    return match


def _signal(line: str) -> Signal:
    fields = _parse(_SIGNAL_LINE, line)
    gain = float(fields["gain"] or 0)
    if math.isinf(gain):
        raise damaged("WFDB", "a gain in its header is too large")
    if gain:
        scale = f"{gain!r}{fields['baseline'] or ''}"
        unit = fields["unit"] or _DEFAULT_UNIT
    else:  # the format's mark of a signal that was never calibrated
        scale = "1(0)"
        unit = "counts"
    return Signal(
        name=fields["name"] or "",
        unit=unit,
        file_name=fields["file_name"],
        samples_per_frame=int(fields["samples_per_frame"] or 1),
        storage=fields["storage"],
        scale=scale,
        converter=" ".join((fields["converter"] or "").split()),
    )


def _segment(line: str) -> Segment:
    fields = _parse(_SEGMENT_LINE, line)
    name = fields["name"]
    file_name = NO_FILE if name == NO_FILE else name + HEADER_SUFFIX
    return Segment(file_name, int(fields["frame_count"]))
