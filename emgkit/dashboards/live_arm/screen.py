"""The moving picture. It is one canvas, drawn from whole frames, so a reloaded page needs only the next one."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets
from IPython import get_ipython

from ..._utils.arrays import Array
from ...plot.style import ESTIMATE, FLEXION, MEASURED, MUTED
from ...widgets.base import CSS

_PATIENCE_S = 30  # long enough for a reload


class _Kernel:
    """When it last ended a cell. While one runs, a page's answers may be held up, and their absence means nothing."""

    idle_since = 0.0


if shell := get_ipython():
    shell.events.register("pre_run_cell", lambda _: setattr(_Kernel, "idle_since", math.inf))
    shell.events.register("post_run_cell", lambda _: setattr(_Kernel, "idle_since", time.monotonic()))


class Screen(anywidget.AnyWidget):
    """`closed` is called when its last view is taken off a page that stays open."""

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    _css = CSS
    colours = traitlets.Dict(
        {"estimate": ESTIMATE, "measured": MEASURED, "cue": FLEXION, "muted": MUTED}
    ).tag(sync=True)

    def __init__(self, closed: Callable[[], None]) -> None:
        super().__init__(layout={"width": "100%"})
        self._closed, self._heard = closed, time.monotonic()
        self._views: set[str] = set()
        self._last: tuple[dict[str, Any], list[bytes]] | None = None
        self.on_msg(self._received)

    @property
    def abandoned(self) -> bool:
        """Whether no page answers. A notebook or a browser that is closed sends no word of it."""
        return time.monotonic() - max(self._heard, _Kernel.idle_since) > _PATIENCE_S

    def wake(self) -> None:
        self._heard = time.monotonic()

    def show(self, facts: dict[str, Any], curves: list[Array]) -> None:
        self._last = facts, [np.asarray(curve, "<f4").tobytes() for curve in curves]
        if not self.abandoned:  # or the server would hoard frames for a page that is gone
            self.send(*self._last)

    def say(self, prompt: str) -> None:
        """The last frame again, with other words above it."""
        if self._last is not None:
            self._last = self._last[0] | {"prompt": prompt}, self._last[1]
            self.send(*self._last)

    def _received(self, _: object, message: dict[str, Any], buffers: object) -> None:
        self.wake()
        if message["kind"] == "hello":
            # After a reload, the earlier views are gone without a word. Any that remain answer this frame.
            self._views.clear()
            if self._last is not None:
                self.send(self._last[0] | {"answer": True}, self._last[1])
        self._views.add(message["view"])
        if message["kind"] == "closed":
            self._views.remove(message["view"])
            if not self._views:
                self._closed()
