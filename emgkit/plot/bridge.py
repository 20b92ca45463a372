"""A Bokeh layout as a widget. BokehJS comes from the installed package over the widget channel.

So plots work offline and in Voila, survive a page reload, and add nothing to a saved notebook.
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

from .style import INK


class BokehView(anywidget.AnyWidget):
    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    bokeh_version = traitlets.Unicode(bokeh.__version__).tag(sync=True)
    ink = traitlets.Unicode(INK).tag(sync=True)

    def __init__(self, root: Any) -> None:
        super().__init__(layout={"width": "100%"})
        self.document = Document()
        self.after_input: Callable[[], None] = lambda: None  # runs once a zoom or selection has arrived whole
        self._pending: list[DocumentPatchedEvent] = []
        self._depth, self._watched = 0, False
        self._lock = threading.RLock()  # the kernel may handle widget messages on a thread of their own
        self.document.add_root(root)
        self.document.on_change(self._changed)
        self.on_msg(self._received)

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Send all the changes made inside as one patch, so that the browser draws once."""
        with self._lock:
            self._depth += 1
            try:
                yield
            finally:
                self._depth -= 1
                if not self._depth:
                    self._flush()

    def _changed(self, event: Any) -> None:
        if self._watched and isinstance(event, DocumentPatchedEvent):
            with self.batch():
                self._pending.append(event)

    def _flush(self) -> None:
        pending, self._pending = self._pending, []
        models = self.document.models
        # A change that came from one view goes only to the others.
        for view, events in groupby(pending, lambda event: event.setter):
            serializer = Serializer(references=models.synced_references)
            patch = serialize_json({"events": serializer.encode(list(events))})
            models.flush_synced(lambda model, sent=serializer: not sent.has_ref(model))
            message = {
                "kind": "patch",
                "view": view,
                "patch": patch,
                "ids": [b.id for b in serializer.buffers],
            }
            self.send(message, [buffer.to_bytes() for buffer in serializer.buffers])

    def _received(self, _: object, message: dict[str, Any], buffers: object) -> None:
        with self.batch():
            if message["kind"] == "library":
                self.send(message, [(static_path() / "js" / "bokeh.min.js").read_bytes()])
            elif message["kind"] == "snapshot":
                self._watched = True
                self.send(message | {"doc": serialize_json(self.document.to_json(deferred=False))})
            elif message["kind"] == "set":
                for key, name, value in message["values"]:
                    if (model := self.document.get_model_by_id(key)) is not None:
                        model.set_from_json(name, value, setter=message["view"])
                self.after_input()
