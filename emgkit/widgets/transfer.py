"""Buttons that move a file between the browser and the kernel, which may be on another machine."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from .._utils.saving import MAX_UPLOAD_BYTES
from ..errors import EmgError

Guard = Callable[[], AbstractContextManager[None]]


class _Button(anywidget.AnyWidget):
    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    text = traitlets.Unicode().tag(sync=True)
    uploads = traitlets.Bool(False).tag(sync=True)


class Download(_Button):
    """`make` gives the file's name and text. The browser saves it, so nothing is overwritten unasked."""

    def __init__(self, text: str, make: Callable[[], tuple[str, str]], guard: Guard) -> None:
        super().__init__(text=text)

        def received(_: object, message: dict[str, Any], buffers: object) -> None:
            with guard():
                name, content = make()
                self.send(message | {"kind": "file", "name": name}, [content.encode()])

        self.on_msg(received)


class Upload(_Button):
    """Takes a file in pieces, into a temporary folder, and then calls `use` with its path."""

    def __init__(self, text: str, use: Callable[[Path], None], guard: Guard) -> None:
        super().__init__(text=text, uploads=True)
        self._use, self._guard = use, guard
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._path, self._size = Path(), 0
        self.on_msg(self._received)

    def _received(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        reply: dict[str, Any] = {"kind": "done"}
        with self._guard():
            if message["kind"] == "offer":
                self._begin(message["name"], message["size"])
            elif not len(buffers[0]):
                raise EmgError(f"The browser could not read {self._path.name}. Choose the file again.")
            with self._path.open("ab") as file:
                file.writelines(buffers)
            if (have := self._path.stat().st_size) < self._size:
                reply = {"kind": "next", "offset": have}
            else:
                self._use(self._path)
        self.send(reply | {"view": message["view"]})

    def _begin(self, name: str, size: int) -> None:
        if size > MAX_UPLOAD_BYTES:
            raise EmgError(
                f"{name} is {size / 1e6:,.0f} MB, and the upload limit is {MAX_UPLOAD_BYTES / 1e6:,.0f} MB. "
                "Export a shorter stretch, or open it by its path from a notebook."
            )
        # The name is the browser's word: it must not lead out of the folder, nor be one that Windows forbids.
        safe = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name).strip(". ")[-120:] or "upload"
        # A WFDB record is two files, which come one after the other.
        pair = self._folder is not None and {self._path.suffix, Path(safe).suffix} == {".hea", ".dat"}
        if self._folder is None or not pair:
            if self._folder is not None:
                self._folder.cleanup()
            self._folder = tempfile.TemporaryDirectory(prefix="emgkit-upload-")
        (Path(self._folder.name) / safe).unlink(missing_ok=True)
        self._path, self._size = Path(self._folder.name) / safe, size
