"""Buttons that move a file between the browser and the kernel, which may be on another machine."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ..errors import EmgError
from .base import CSS
from .uploaded import UploadFolder

# It shows an error on the page, as `Dashboard._guard` does.
Guard = Callable[[], AbstractContextManager[None]]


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

    The browser sends an "offer" with a file's name and size. The kernel asks for the "next" piece until it has them
    all. Of several files that were chosen together, it then asks for "another". It says "done" after the last, or
    when something fails.
    """

    # The plots bring the style sheet too. But the upload page opens with none, and Colab loads only what is on show.
    _css = CSS

    def __init__(self, text: str, use: Callable[[Path], None], guard: Guard) -> None:
        self._folder = UploadFolder()
        super().__init__(text=text, uploads=True)
        self._use = use
        self._guard = guard
        self._paths: list[Path] = []  # of the files that were chosen together. The last is arriving
        self._total_bytes = 0
        self._more_follow = False
        self.on_msg(self._received)

    def close(self) -> None:
        self._folder.clear()
        super().close()

    def _received(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        reply: dict[str, Any] = {"kind": "done"}
        with self._guard():
            if message["kind"] == "offer":
                self._start_file(message)
            elif not len(buffers[0]):
                raise EmgError(f"The browser could not read {self._paths[-1].name}. Choose the file again.")

            path = self._paths[-1]
            with path.open("ab") as file:
                file.writelines(buffers)
            received_bytes = path.stat().st_size
            if received_bytes < self._total_bytes:
                reply = {"kind": "next", "offset": received_bytes}
            elif self._more_follow:
                reply = {"kind": "another"}
            else:
                self._use(self._folder.file_to_open(self._paths))
        self.send(reply | {"view": message["view"]})

    def _start_file(self, offer: dict[str, Any]) -> None:
        """An offer also says which of the files that were chosen together this is, and how many they are."""
        index = offer.get("index", 0)
        if index == 0:
            self._folder.begin()
            self._paths = []
        self._paths.append(self._folder.new_file(offer["name"], offer["size"]))
        self._total_bytes = offer["size"]
        self._more_follow = index + 1 < offer.get("count", 1)
