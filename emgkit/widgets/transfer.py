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

# It shows an error on the page, as `Dashboard._guard` does.
Guard = Callable[[], AbstractContextManager[None]]

_MAX_NAME_LENGTH = 120  # characters: well under the 255 bytes that most file systems allow
_WFDB_SUFFIXES = {".hea", ".dat"}  # a WFDB record is two files, which are uploaded one after the other


class _Button(anywidget.AnyWidget):
    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    text = traitlets.Unicode().tag(sync=True)
    uploads = traitlets.Bool(False).tag(sync=True)


class Download(_Button):
    """On a click, `make` gives a file's name and text. The browser saves it, so nothing is overwritten unasked."""

    def __init__(self, text: str, make: Callable[[], tuple[str, str]], guard: Guard) -> None:
        super().__init__(text=text)

        def send_file(_: object, message: dict[str, Any], buffers: object) -> None:
            with guard():
                name, content = make()
                self.send(message | {"kind": "file", "name": name}, [content.encode()])

        self.on_msg(send_file)


class Upload(_Button):
    """Takes a file in pieces, into a temporary folder, and then calls `use` with its path.

    The browser sends an "offer" with the file's name and size. The kernel asks for the "next" piece until it has
    them all, or something fails. Then it says "done".
    """

    def __init__(self, text: str, use: Callable[[Path], None], guard: Guard) -> None:
        super().__init__(text=text, uploads=True)
        self._use = use
        self._guard = guard
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._path = Path()
        self._total_bytes = 0
        self.on_msg(self._received)

    def _received(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        reply: dict[str, Any] = {"kind": "done"}
        with self._guard():
            if message["kind"] == "offer":
                self._start_file(message["name"], message["size"])
            elif not len(buffers[0]):
                raise EmgError(f"The browser could not read {self._path.name}. Choose the file again.")

            with self._path.open("ab") as file:
                file.writelines(buffers)
            received_bytes = self._path.stat().st_size
            if received_bytes < self._total_bytes:
                reply = {"kind": "next", "offset": received_bytes}
            else:
                self._use(self._path)
        self.send(reply | {"view": message["view"]})

    def _start_file(self, name: str, total_bytes: int) -> None:
        if total_bytes > MAX_UPLOAD_BYTES:
            raise EmgError(
                f"{name} is {total_bytes / 1e6:,.0f} MB, and the upload limit is {MAX_UPLOAD_BYTES / 1e6:,.0f} MB. "
                "Export a shorter stretch, or open it by its path from a notebook."
            )
        name = _safe_name(name)
        path = self._folder_for(name) / name
        path.unlink(missing_ok=True)
        self._path = path
        self._total_bytes = total_bytes

    def _folder_for(self, name: str) -> Path:
        """A new folder in place of the last one, unless this file belongs with the last file."""
        if self._folder is not None:
            if {self._path.suffix, Path(name).suffix} == _WFDB_SUFFIXES:
                return Path(self._folder.name)
            self._folder.cleanup()
        self._folder = tempfile.TemporaryDirectory(prefix="emgkit-upload-")
        return Path(self._folder.name)


def _safe_name(name: str) -> str:
    """The name comes from the browser. It must not lead out of the folder, nor be one that Windows forbids."""
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name).strip(". ")
    return name[-_MAX_NAME_LENGTH:] or "upload"  # its end has the suffix
