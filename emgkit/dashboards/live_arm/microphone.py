"""The browser's microphone input as a live source, for boards with an audio cable."""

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

_REFUSALS = {
    "NotAllowedError": "The browser was not allowed to use the microphone. Allow it from the icon in the address bar.",
    "NotFoundError": "The browser found no microphone input. Plug in the audio cable, or a USB sound card.",
    "NotReadableError": "The microphone input is busy. Close the other program that uses it.",
    "insecure": "Browsers offer the microphone only over https, or on localhost. Open the page in one of those ways.",
}
_SILENCE_S = 60  # sound waits in the browser while a cell runs, so a short silence means nothing


class _Sound(Source):
    name, unit, _envelope = "microphone input", "a.u.", False

    def __init__(self, fs: float, closed: Callable[[], None]) -> None:
        super().__init__()
        self.fs, self._closed, self._count = (
            check_number("The microphone's rate", fs, least=200, most=400_000),
            closed,
            0,
        )
        self._chunks: queue.SimpleQueue[Array | str] = queue.SimpleQueue()
        self.deadline = time.monotonic() + _SILENCE_S

    def add(self, first: int, chunk: Array) -> None:
        """`first` is the number of the chunk's first sample, which shows what a broken connection has lost."""
        lost = int(np.clip(first - self._count, 0, _SILENCE_S * self.fs))
        self._count, self.deadline = first + chunk.size, time.monotonic() + _SILENCE_S
        self._chunks.put(np.append(np.full(lost, np.nan), chunk))

    def fail(self, why: str) -> None:
        self._chunks.put(why)

    def _receive(self) -> Array:
        try:
            got = self._chunks.get(timeout=WAIT_S)
        except queue.Empty:
            if time.monotonic() < self.deadline:
                return np.empty(0)
            got = "No sound arrives any more; the page may have been reloaded. Press Start to open it again."
        if isinstance(got, str):
            raise EmgError(got)
        return got

    def _disconnect(self) -> None:
        self._closed()


class Microphone(anywidget.AnyWidget):
    """A Start button. The browser opens the microphone in the click itself, so the kernel never can."""

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    disabled = traitlets.Bool(False).tag(sync=True)

    def __init__(self, opened: Callable[[Source], None], guard: Callable[[], Any]) -> None:
        super().__init__()
        self._opened, self._guard = opened, guard
        self._sounds: dict[str, _Sound] = {}  # by the name that the page gave its capture
        self.on_msg(self._received)

    def _release(self, capture: str) -> None:
        self._sounds.pop(capture, None)
        self.send({"capture": capture})

    def _received(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        kind, capture = message["kind"], message.get("capture", "")
        sound = self._sounds.get(capture)
        if kind == "hello":  # a reloaded page has lost its microphone; a second view goes on sending
            for each in list(self._sounds.values()):
                each.deadline = time.monotonic() + 3
        elif kind in ("opened", "refused"):
            with self._guard():
                if kind == "refused":
                    raise EmgError(
                        _REFUSALS.get(
                            message["why"], f"The microphone did not open ({message['why']}). Try again."
                        )
                    )
                self._sounds[capture] = _Sound(message["fs"], lambda: self._release(capture))
                self._opened(self._sounds[capture])
        elif sound is None:
            self._release(capture)
        elif kind == "sound":
            sound.add(message["first"], np.frombuffer(buffers[0], "<f4").astype(float))
        else:
            sound.fail("The microphone was unplugged or switched off. Plug it in again, and press Start.")
