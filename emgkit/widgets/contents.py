"""What a dashboard now shows, read from its widgets: the parts of its picture, and of its description."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from typing import Any

import ipywidgets as w

from ..plot.picture import Part
from .parts import MESSAGE_CLASSES

_MESSAGE_KINDS = {classes: kind for kind, classes in MESSAGE_CLASSES.items()}
NOT_IN_PICTURE = "emgkit-not-in-picture"  # a CSS class, for a widget that means nothing without its buttons


def parts_of(widgets: Iterable[Any]) -> list[Part]:
    """The parts for those of the `widgets` that are on show. Buttons hold no value, and are left out."""
    parts: list[Part] = []
    for widget in _on_show(widgets):
        if isinstance(widget, w.HTML):
            parts += _html_parts(widget.value)
        elif hasattr(widget, "picture_part"):  # a plot, or the live screen
            parts.append(widget.picture_part())
        elif value := _value_text(widget):
            _add_control(parts, widget.description, value)
    return [part for part in parts if part.text]


def _on_show(widgets: Iterable[Any]) -> Iterator[Any]:
    """Those that are not hidden, in reading order. A box is replaced by what it holds."""
    for widget in widgets:
        if widget.layout.display == "none" or NOT_IN_PICTURE in widget._dom_classes:
            continue
        if isinstance(widget, w.Box):
            yield from _on_show(widget.children)
        else:
            yield widget


def _value_text(widget: Any) -> str:
    """A control's value as the page writes it. It is empty for any other widget, and for one with no label."""
    if not getattr(widget, "description", ""):
        return ""
    if isinstance(widget, w.Checkbox):
        return "on" if widget.value else "off"
    if isinstance(widget, w.Dropdown):
        return widget.label or ""
    if isinstance(widget, w.Text):
        return widget.value
    if hasattr(widget, "readout_format"):  # a slider, with one handle or two
        numbers = widget.value if isinstance(widget.value, tuple) else [widget.value]
        return " to ".join(format(number, widget.readout_format) for number in numbers)
    return ""


def _add_control(parts: list[Part], label: str, value: str) -> None:
    """Controls that follow each other share one part."""
    controls = [[label, value]]
    if parts and parts[-1].kind == "controls":
        controls = parts.pop().content + controls
    text = "; ".join(": ".join(control) for control in controls)
    parts.append(Part("controls", text, controls))


def _html_parts(html: str) -> list[Part]:
    reader = _HtmlReader()
    reader.feed(html)
    reader.close()
    reader.end_text()
    return reader.parts


class _HtmlReader(HTMLParser):
    """Reads the little HTML that the dashboards write: lines of text, message boxes and tables."""

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[Part] = []
        self._text = ""  # since the last line or cell ended
        self._kinds: list[Any] = ["text"]  # and one more for each div that is open
        self._rows: list[list[str]] = []

    def handle_data(self, data: str) -> None:
        self._text += data

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("br", "div", "table"):
            self.end_text()
        if tag == "div":
            classes = dict(attrs).get("class") or ""
            outer_kind = self._kinds[-1]
            self._kinds.append(_MESSAGE_KINDS.get(classes, outer_kind))
        if tag == "tr":
            self._rows.append([])

    def handle_endtag(self, tag: str) -> None:
        if tag == "div":
            self.end_text()
            self._kinds.pop()
        if tag in ("td", "th"):
            self._rows[-1].append(self._take_text())
        if tag == "table":
            text = "\n".join(" | ".join(row) for row in self._rows)
            self.parts.append(Part("table", text, self._rows))
            self._rows = []

    def end_text(self) -> None:
        text = self._take_text()
        if text:
            self.parts.append(Part(self._kinds[-1], text))

    def _take_text(self) -> str:
        text = re.sub(r"[ \n]+", " ", self._text).strip()  # as in a browser, a wide space stays
        self._text = ""
        return text
