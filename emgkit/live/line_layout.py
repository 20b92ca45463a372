"""Finds the layout of a board's text lines from the first of them. A saved log has all its lines to go by."""

from __future__ import annotations

from collections import Counter, deque
from dataclasses import dataclass

from ..io.text.serial_lines import LINE_WITHOUT_COLONS, NOISE, is_numbered, parse_line, with_colons
from ..io.text.serial_log import has_labels_without_colons

Shape = tuple[str, ...]  # the titles of one line's readings

# A banner can hold numbers too, but not in the same shape on line after line.
_LINES_TO_AGREE = 3
_LINES_WITH_WORDS_TO_AGREE = 12  # more than a countdown from ten has
_KEPT_LINES = 256  # enough for 16 channels that take a line each, and a banner


@dataclass(frozen=True)
class LineLayout:
    """The `titles` of the channels, the `header` above their first line, and the `lines` from there on."""

    titles: list[str]
    lacks_colons: bool
    header: list[str]
    lines: list[str]


class LayoutFinder:
    """Keeps lines until one shape has come often enough."""

    def __init__(self) -> None:
        self._lines: deque[str] = deque(maxlen=_KEPT_LINES)
        self._shapes: deque[Shape] = deque(maxlen=_KEPT_LINES)

    def add(self, line: str) -> LineLayout | None:
        """The layout, if this line settles it."""
        if NOISE.search(line):  # binary data holds a line of digits now and then, but not several in a row
            self._lines.clear()
            self._shapes.clear()
            return None

        shape = _shape(line, lacks_colons=bool(LINE_WITHOUT_COLONS.fullmatch(line)))
        self._lines.append(line)
        self._shapes.append(shape)
        has_words = any(character.isalpha() and character not in "eE" for character in line)
        return self._layout_if_common(shape, _LINES_WITH_WORDS_TO_AGREE if has_words else _LINES_TO_AGREE)

    def finish(self) -> LineLayout | None:
        """The likeliest layout, when no more lines will come."""
        counts = Counter(filter(None, self._shapes))
        if not counts:
            return None
        return self._layout_if_common(max(counts, key=counts.__getitem__), _LINES_TO_AGREE)

    def _layout_if_common(self, shape: Shape, min_count: int) -> LineLayout | None:
        if not shape or self._shapes.count(shape) < min_count:
            return None
        start = self._shapes.index(shape)
        header = list(self._lines)[:start]
        lines = list(self._lines)[start:]
        lacks_colons = has_labels_without_colons("\n".join(lines).encode())

        # Lines of other shapes belong to the samples too, if they take turns with this one.
        titles: list[str] = []
        for other, count in Counter(_shape(line, lacks_colons) for line in lines).items():
            is_another_channel = not titles or not all(map(is_numbered, other))
            if 2 * count >= min_count and is_another_channel:
                titles += [title for title in other if title not in titles]
        return LineLayout(titles, lacks_colons, header, lines) if titles else None


def _shape(line: str, lacks_colons: bool) -> Shape:
    _, readings = parse_line(with_colons(line) if lacks_colons else line)
    return tuple(readings)
