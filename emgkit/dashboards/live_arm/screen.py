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

from ...live.frame import Frame
from ...plot.picture import Part
from ...plot.style import ESTIMATE, FLEXION, MEASURED, MUTED
from ...widgets.base import CSS

_TIMEOUT_S = 30  # for a page's answer; long enough for a reload
_COLOURS = {"estimate": ESTIMATE, "measured": MEASURED, "cue": FLEXION, "muted": MUTED}


class _Kernel:
    """When it last ended a cell. While one runs, a page's answers may be held up, and their absence means nothing."""

    idle_since = 0.0

    @classmethod
    def cell_started(cls, _: object) -> None:
        cls.idle_since = math.inf

    @classmethod
    def cell_ended(cls, _: object) -> None:
        cls.idle_since = time.monotonic()


if shell := get_ipython():
    shell.events.register("pre_run_cell", _Kernel.cell_started)
    shell.events.register("post_run_cell", _Kernel.cell_ended)


class Screen(anywidget.AnyWidget):
    """Sends frames to screen.js. `on_closed` is called when its last view is taken off a page that stays open."""

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    _css = CSS
    colours = traitlets.Dict(_COLOURS).tag(sync=True)

    def __init__(self, on_closed: Callable[[], None]) -> None:
        super().__init__(layout={"width": "100%"})
        self._on_closed = on_closed
        self._answered_at = time.monotonic()
        self._view_ids: set[str] = set()
        self._last_message: tuple[dict[str, Any], list[bytes]] | None = None
        self.on_msg(self._on_message)

    @property
    def abandoned(self) -> bool:
        """Whether no page answers. A notebook or a browser that is closed sends no word of it."""
        return time.monotonic() - max(self._answered_at, _Kernel.idle_since) > _TIMEOUT_S

    def restart_timeout(self) -> None:
        self._answered_at = time.monotonic()

    def show(self, frame: Frame) -> None:
        buffers = []
        for curve in (frame.signal, frame.estimate, frame.target):
            buffers.append(np.asarray(curve.times_s, "<f4").tobytes())
            buffers.append(np.asarray(curve.values, "<f4").tobytes())
        self._last_message = (frame.info, buffers)
        if not self.abandoned:  # or the server would store every frame for a page that is gone
            self.send(frame.info, buffers)

    def show_prompt(self, prompt: str) -> None:
        """Show the last frame again, with other words above it."""
        if self._last_message is not None:
            info, buffers = self._last_message
            info = info | {"prompt": prompt}
            self._last_message = (info, buffers)
            self.send(info, buffers)

    def picture_part(self) -> Part:
        """The last frame as a part of a picture, which screen.js paints."""
        if self._last_message is None:
            return Part("text", "")
        info, _ = self._last_message
        text = f'An arm, and plots "{info["signal"]}" and "{info["method"]} ({info["origin"]})" against time.'
        return Part("drawing", text, self.model_id)

    def _on_message(self, _: object, message: dict[str, Any], buffers: object) -> None:
        """A view says "hello" when it appears, "seen" while it gets frames, and "closed" when it is removed.

        A picture asks for a "snapshot". It is no view, and so does not keep a source open.
        """
        if message["kind"] == "snapshot":
            self._send_last_frame(kind="snapshot")
            return

        self.restart_timeout()
        if message["kind"] == "hello":
            self._ask_which_views_remain()
        if message["kind"] == "closed":
            self._view_ids.discard(message["view"])
            if not self._view_ids:
                self._on_closed()
        else:
            self._view_ids.add(message["view"])

    def _ask_which_views_remain(self) -> None:
        """After a reload, the earlier views are gone without a word. Any that remain answer the last frame."""
        self._view_ids.clear()
        self._send_last_frame(answer=True)

    def _send_last_frame(self, **more_info: Any) -> None:
        if self._last_message is not None:
            info, buffers = self._last_message
            self.send(info | more_info, buffers)
