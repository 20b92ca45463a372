"""The browser's microphone input as a live source, for boards with an audio cable.

microphone.js gives each opening of the microphone, a capture, an id that its messages carry.
"""

from __future__ import annotations

import queue
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

from ..._utils.arrays import Array
from ...errors import EmgError, check_number
from ...live.source import WAIT_S, Source

# By the name of the browser's error. Those in lower case are microphone.js's own.
_WHY_NOT_OPENED = {
    "NotAllowedError": (
        "The browser was not allowed to use the microphone. Allow it from the icon in the address bar, or open "
        "the notebook in JupyterLab if you are in an editor such as VS Code."
    ),
    "forbidden": (
        "The program that shows this notebook forbids the microphone, as VS Code does. Open the notebook in "
        "JupyterLab, in a browser: emgkit lab starts it."
    ),
    "NotFoundError": "The browser found no microphone input. Plug in the audio cable, or a USB sound card.",
    "NotReadableError": "The microphone input is busy. Close the other program that uses it.",
    "insecure": "Browsers offer the microphone only over https, or on localhost. Open the page in one of those ways.",
}
_SILENCE_S = 60  # sound waits in the browser while a cell runs, so a short silence means nothing
_SILENCE_AFTER_NEW_VIEW_S = 3  # the kernel has just heard from the page, so no cell is holding the sound up

# Wide enough for any sound card.
_MIN_FS = 200
_MAX_FS = 400_000


class _MicrophoneSource(Source):
    """The samples of one capture. It fails if none has come by `deadline`."""

    name = "microphone input"
    unit = "a.u."
    _envelope = False

    def __init__(self, fs: float, on_close: Callable[[], None]) -> None:
        super().__init__()
        self.fs = check_number("The microphone's rate", fs, least=_MIN_FS, most=_MAX_FS)
        self.deadline = time.monotonic() + _SILENCE_S
        self._on_close = on_close
        self._next_number = 0
        self._unread: queue.SimpleQueue[Array | EmgError] = queue.SimpleQueue()

    def add(self, first: int, chunk: Array) -> None:
        """`first` is the number of the chunk's first sample, which shows what a broken connection has lost."""
        lost_count = int(np.clip(first - self._next_number, 0, _SILENCE_S * self.fs))
        self._next_number = first + chunk.size
        self.deadline = time.monotonic() + _SILENCE_S
        self._unread.put(np.append(np.full(lost_count, np.nan), chunk))

    def fail(self, message: str) -> None:
        """Raise an error in the reader, once it has had the samples so far."""
        self._unread.put(EmgError(message))

    def _receive(self) -> Array:
        try:
            item = self._unread.get(timeout=WAIT_S)
        except queue.Empty:
            if time.monotonic() < self.deadline:
                return np.empty(0)
            raise EmgError(
                "No sound arrives any more; the page may have been reloaded. Press Start to open it again."
            ) from None
        if isinstance(item, EmgError):
            raise item
        return item

    def _disconnect(self) -> None:
        self._on_close()


class MicrophoneButton(anywidget.AnyWidget):
    """A Start button. The browser opens the microphone in the click itself, so the kernel never can.

    `on_open` is then given the source. It runs inside `catch_errors`, as does the report of a refusal.
    """

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    disabled = traitlets.Bool(False).tag(sync=True)

    def __init__(self, on_open: Callable[[Source], None], catch_errors: Callable[[], Any]) -> None:
        super().__init__()
        self._on_open = on_open
        self._catch_errors = catch_errors
        self._sources: dict[str, _MicrophoneSource] = {}  # by capture
        self.on_msg(self._on_message)

    def _on_message(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        kind = message["kind"]
        capture = message.get("capture", "")
        source = self._sources.get(capture)
        if kind == "hello":
            # A new view. A reloaded page has lost its microphone, whereas beside a second view the first sends on.
            for each in list(self._sources.values()):
                each.deadline = time.monotonic() + _SILENCE_AFTER_NEW_VIEW_S
        elif kind == "opened":
            with self._catch_errors():
                self._sources[capture] = _MicrophoneSource(message["fs"], lambda: self._end_capture(capture))
                self._on_open(self._sources[capture])
        elif kind == "refused":
            with self._catch_errors():
                why = message["why"]
                raise EmgError(_WHY_NOT_OPENED.get(why, f"The microphone did not open ({why}). Try again."))
        elif source is None:
            self._end_capture(capture)
        elif kind == "sound":
            source.add(message["first"], np.frombuffer(buffers[0], "<f4").astype(float))
        else:
            source.fail("The microphone was unplugged or switched off. Plug it in again, and press Start.")

    def _end_capture(self, capture: str) -> None:
        """Tell the browser to close the microphone."""
        self._sources.pop(capture, None)
        self.send({"capture": capture})
