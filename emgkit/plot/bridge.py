"""A Bokeh layout as a widget. BokehJS comes from the installed package over the widget channel.

So plots work offline and in Voila, and survive a page reload. A saved notebook holds only a picture (picture.py).
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any

import anywidget
import bokeh
import traitlets
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from bokeh.util.paths import static_path

from .description import describe_figures
from .picture import Part
from .style import TEXT_COLOUR


class BokehView(anywidget.AnyWidget):
    """A Bokeh document, kept the same in the kernel and in each view of it in a browser (see bridge.js).

    A view asks for the "library" if its page lacks BokehJS, and then for a "snapshot" of the document. From then
    on it is sent a "patch" for each change. It reports the user's zooms and selections in "set" messages.
    """

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    bokeh_version = traitlets.Unicode(bokeh.__version__).tag(sync=True)
    text_colour = traitlets.Unicode(TEXT_COLOUR).tag(sync=True)

    def __init__(self, root: Any) -> None:
        super().__init__(layout={"width": "100%"})
        self.document = Document()
        self.after_input: Callable[[], None] = lambda: None  # runs once a zoom or selection has arrived whole
        self._unsent_changes: list[DocumentPatchedEvent] = []
        self._open_batches = 0
        self._has_view = False
        self._lock = threading.RLock()  # the kernel may handle widget messages on a thread of their own

        self.document.add_root(root)
        self.document.on_change(self._document_changed)
        self.on_msg(self._received)

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Send all the changes made inside as one patch, so that the browser draws once."""
        with self._lock:
            self._open_batches += 1
            try:
                yield
            finally:
                self._open_batches -= 1
                if not self._open_batches:
                    self._send_changes()

    def picture_part(self) -> Part:
        """The figures as a part of a picture, which bridge.js paints."""
        (root,) = self.document.roots
        return Part("drawing", "\n".join(describe_figures(root)), self.model_id)

    def _document_changed(self, event: Any) -> None:
        if self._has_view and isinstance(event, DocumentPatchedEvent):
            with self.batch():
                self._unsent_changes.append(event)

    def _send_changes(self) -> None:
        changes = self._unsent_changes
        self._unsent_changes = []
        for view, events in groupby(changes, lambda event: event.setter):
            self._send_patch(list(events), view)

    def _send_patch(self, events: list[DocumentPatchedEvent], from_view: Any) -> None:
        """Send the changes to every view. The one that made them, if any, will ignore the message."""
        models = self.document.models
        serializer = Serializer(references=models.synced_references)
        patch = serialize_json({"events": serializer.encode(events)})
        models.flush_synced(lambda model: not serializer.has_ref(model))  # later patches need only their ids

        buffers = serializer.buffers  # the arrays, which travel as bytes beside the JSON
        message = {
            "kind": "patch",
            "view": from_view,
            "patch": patch,
            "ids": [buffer.id for buffer in buffers],
        }
        self.send(message, [buffer.to_bytes() for buffer in buffers])

    def _received(self, _: object, message: dict[str, Any], buffers: object) -> None:
        with self.batch():
            if message["kind"] == "library":
                library = static_path() / "js" / "bokeh.min.js"
                self.send(message, [library.read_bytes()])
            elif message["kind"] == "snapshot":
                self._has_view = True
                snapshot = serialize_json(self.document.to_json(deferred=False))
                self.send(message | {"doc": snapshot})
            elif message["kind"] == "set":
                for model_id, name, value in message["values"]:
                    model = self.document.get_model_by_id(model_id)
                    if model is not None:
                        model.set_from_json(name, value, setter=message["view"])
                self.after_input()
