"""The picture that stands in for a plot or a dashboard in a saved notebook.

The kernel says what is on show, as a list of `Part`s. drawing.js draws those, and the kernel compresses the
result. saving.js decides when that is done, and puts the picture into what JupyterLab saves.
"""

from __future__ import annotations

import base64
import io
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import anywidget
import numpy as np
import traitlets
from IPython import get_ipython
from PIL import Image

# The outputs of a notebook are stored by MIME type, each with its metadata.
MimeBundle = tuple[dict[str, Any], dict[str, Any]]
_WIDGET_MIME_TYPE = "application/vnd.jupyter.widget-view+json"

_MAX_STORED_BYTES = 95_000  # of base64 text. With its description, an output then stays under 100 kB
_COLOUR_COUNTS = (64, 32)  # with fewer, curves of different colours begin to look alike
_AREA_COLOUR_COUNT = 16  # enough for the background, the text and the kit's palette in a pale shade
_SHRINK_FACTOR = 0.85  # small steps keep as much sharpness as fits
_SCRIPTS = ("drawing.js", "picture.js", "saving.js")


@dataclass(frozen=True)
class Part:
    """One thing on show. A picture has its parts one above the other.

    Attributes
    ----------
    kind : str
        How drawing.js draws it.
    text : str
        What it shows, in words.
    content : object
        For "controls", a [label, value] for each. For a "table", its rows of cells. For a "drawing", the id of
        the widget that paints it. The other kinds are only text.
    """

    kind: Literal["controls", "table", "drawing", "heading", "text", "warning", "success", "error"]
    text: str
    content: Any = None


class Picture(anywidget.AnyWidget):
    """Keeps a picture of the widget `shown`, of which `parts` gives the present state. It has no view itself."""

    _esm = "\n".join(Path(__file__).with_name(name).read_text("utf-8") for name in _SCRIPTS)
    shown_id = traitlets.Unicode().tag(sync=True)

    def __init__(self, shown: Any, parts: Callable[[], list[Part]]) -> None:
        super().__init__(shown_id=shown.model_id)
        self._view_spec = shown.get_view_spec()
        self._parts = parts
        self.on_msg(self._received)

    def live_output(self, text: str) -> MimeBundle:
        """The output that shows the widget, with the mark by which saving.js finds it."""
        _, metadata = super()._repr_mimebundle_()  # type: ignore[misc]  # anywidget adds what Colab needs
        data = {"text/plain": text, _WIDGET_MIME_TYPE: self._view_spec}
        return data, metadata | {"emgkit": {"shown_id": self.shown_id}}

    def _received(self, _: object, request: dict[str, Any], buffers: list[memoryview]) -> None:
        """Every request is answered, also one that fails, so that a save need not wait for it."""
        answer: dict[str, Any]
        try:
            if request["kind"] == "parts":
                parts = self._parts()
                answer = {"parts": [vars(part) for part in parts], "text": as_text(parts)}
            else:
                answer = {"png": stored_png(bytes(buffers[0]))}
        except Exception as error:
            answer = {"error": repr(error)}
        self.send(answer | {"id": request["id"]})


def as_text(parts: list[Part]) -> str:
    """Where a picture has a coloured bar, the text has a word."""
    lines = []
    for part in parts:
        is_marked = part.kind in ("warning", "error")
        lines.append(f"{part.kind.capitalize()}: {part.text}" if is_marked else part.text)
    return "\n".join(lines)


def runs_without_browser() -> bool:
    """Whether a program such as nbval or nbconvert is running this cell, so that no widget can be shown.

    Those tell the kernel that nobody can answer an `input()`. So does Voila, but it then serves the widgets.
    """
    shell = get_ipython()
    if not hasattr(shell, "get_parent"):  # it is no Jupyter kernel
        return False
    request = shell.get_parent().get("content", {})
    is_voila = "VOILA_BASE_URL" in os.environ
    return request.get("allow_stdin") is False and not is_voila


def stored_png(png: bytes) -> str:
    """A browser's PNG as the text for a notebook: with fewer colours, and smaller if that is not enough."""
    original = Image.open(io.BytesIO(png), formats=["PNG"]).convert("RGB")
    image = original
    while True:
        for colour_count in _COLOUR_COUNTS:
            text = _encode(image, colour_count)
            if len(text) <= _MAX_STORED_BYTES:
                return text
        size = (round(_SHRINK_FACTOR * image.width), round(_SHRINK_FACTOR * image.height))
        image = original.resize(size, Image.Resampling.BOX)


def _encode(image: Image.Image, colour_count: int) -> str:
    file = io.BytesIO()
    _with_fewer_colours(image, colour_count).save(file, "PNG")
    return base64.b64encode(file.getvalue()).decode()


def _with_fewer_colours(image: Image.Image, colour_count: int) -> Image.Image:
    """An image with a palette: `colour_count` colours for lines and text, and those of the large areas."""
    # Pillow's other methods choose colours by their area, and so lose a thin or pale curve.
    spread = image.quantize(colour_count, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    indices = np.array(spread).ravel()

    # This one would merge pale areas, such as a classifier's regions. So each gets a place of its own.
    pixels = np.asarray(image.convert("RGBA")).view(np.uint32).ravel()  # one number for each
    colours, areas = np.unique(pixels, return_counts=True)
    commonest = colours[np.argsort(areas)[-_AREA_COLOUR_COUNT:]]
    for index, colour in enumerate(commonest, start=colour_count):
        indices[pixels == colour] = index

    # Each colour of the palette is the mean of the pixels that it stands for.
    pixel_counts = np.maximum(np.bincount(indices), 1)
    means = [np.bincount(indices, np.asarray(channel).ravel()) / pixel_counts for channel in image.split()]
    reduced = Image.frombytes("P", image.size, indices.tobytes())
    reduced.putpalette(np.column_stack(means).round().astype(np.uint8).tobytes())
    return reduced
