"""Choosing by eye: a card with a small trace for each channel, sheet or block."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import anywidget
import numpy as np
import traitlets

from ...io.file_part import Channel
from ...plot.traces import outline

_BINS = 70
_MOST_CARDS = 300  # the dropdown beside them lists every channel


def _trace(channel: Channel) -> list[int]:
    """Heights from 0 to 100, with -1 in gaps."""
    _, values = outline(channel.values, 0, channel.values.size, _BINS)
    known = np.isfinite(values)
    if not known.any():
        return []
    low, reach = values[known].min(), np.ptp(values[known])
    heights = 100 * (np.where(known, values, low) - low) / reach if reach else np.full(values.size, 50)
    return np.where(known, heights, -1).round().astype(int).tolist()


def _about(channel: Channel) -> str:
    size, fs = channel.values.size, channel.fs
    length = f"{size / fs:.3g} s at {fs:.5g} Hz" if fs else f"{size:,} samples"
    return ", ".join(filter(None, [length, channel.unit]))


class Cards(anywidget.AnyWidget):
    """`value` is the name on the chosen card, or None."""

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    heading = traitlets.Unicode().tag(sync=True)
    cards: traitlets.List[dict[str, object]] = traitlets.List().tag(sync=True)
    value = traitlets.Unicode(None, allow_none=True).tag(sync=True)

    def offer(self, named: Iterable[tuple[str, Channel]]) -> None:
        """A card for each name, showing that channel."""
        pairs = list(named)[:_MOST_CARDS]
        self.cards = [{"name": name, "about": _about(one), "trace": _trace(one)} for name, one in pairs]
