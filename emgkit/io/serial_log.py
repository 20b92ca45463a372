"""Serial-monitor logs, such as 'EMG: 512, angle: 40' or '12:00:01.250 -> 512', rewritten as tables."""

from __future__ import annotations

import io
import re
from collections import Counter
from collections.abc import Iterator

from .text import sample_lines

_ARROW = re.compile(r"\s*(?:(\d\d?:\d\d:\d\d[.,:]\d+) *-> *|\[([\d :./-]+)\] *)")
_VALUE = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|inf|ovf"
_PAIR = re.compile(
    rf"[\s,;|>\"]*([^\W\d][^:=,;|\t\"]{{0,40}}?)\s*[:=]\s*({_VALUE})"
    r"(?: ?([muµ]?V|deg(?:rees)?|°|rad|[mu]?s)\b(?!\s*[:=])|°)?(?![\d:.])"
)


def as_table_text(data: bytes) -> tuple[bytes, list[str]] | None:
    """The log as a tab-separated table, with what was doubtful in it; None if it is no such log."""
    sampled = sample_lines(data)
    if 2 * sum(bool(_ARROW.match(line) or _labelled(line)) for line in sampled) <= len(sampled):
        return None
    labelled = 2 * sum(bool(_labelled(_unstamp(line)[1])) for line in sampled) > len(sampled)
    lines = Counter[str]()

    def readings() -> Iterator[tuple[str, dict[str, str]]]:
        lines.clear()
        for raw in io.BytesIO(data):
            stamp, rest = _unstamp(raw.decode())
            found = _labelled(rest) if labelled else _bare(rest)
            if found:
                yield stamp, found
            elif rest.strip() and lines["read"]:
                lines["skipped"] += 1
            lines["read"] += bool(found)

    seen = Counter(label for _, found in readings() for label in found)
    # A banner's field, or a label that lost its start, is rare.
    labels = [label for label, count in seen.items() if count > max(1, 0.02 * max(seen.values()))]
    if not labels:
        return None
    rows = ["\t".join(["clock", *labels])]
    row: dict[str, str] = {}
    for stamp, found in readings():
        found = {label: value for label, value in found.items() if label in labels}
        lines["skipped"] += not found and len(rows) > 1
        if not row.keys().isdisjoint(found):  # channels may take a line each
            rows.append("\t".join(row.get(label, "") for label in ["clock", *labels]))
            row = {}
        row = {"clock": stamp, **row, **found} if found else row
    rows.append("\t".join(row.get(label, "") for label in ["clock", *labels]))
    if not any(_ARROW.match(line) for line in sampled):
        rows = [line.partition("\t")[2] for line in rows]
    doubts = [f"{lines['skipped']} line(s) among its readings were skipped."] if lines["skipped"] else []
    return "\n".join(rows).encode() + b"\n", doubts


def _unstamp(line: str) -> tuple[str, str]:
    match = _ARROW.match(line)
    return ((match[1] or match[2]), line[match.end() :]) if match else ("", line)


def _labelled(line: str) -> dict[str, str]:
    """The line's values by label; nothing unless the whole line is such pairs."""
    found, end = {}, 0
    while match := _PAIR.match(line, end):
        found[f"{match[1]} ({match[3]})" if match[3] else match[1]] = match[2]
        end = match.end()
    return {} if line[end:].strip(' ,;|"\t\n') else found


def _bare(line: str) -> dict[str, str]:
    cells = re.findall(r"[^\s,;|]+", line)
    if not all(re.fullmatch(_VALUE, cell) for cell in cells):
        return {}
    return {f"column {n}": cell for n, cell in enumerate(cells, 1)}
