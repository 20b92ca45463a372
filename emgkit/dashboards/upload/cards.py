"""Choosing by eye: a card with a small trace for each channel, sheet or block."""

from __future__ import annotations

from pathlib import Path

import anywidget
import numpy as np
import traitlets

from ...io.file_part import Channel
from ...plot.charts import outline

_BINS = 70  # each gives two points, and a card is about 145 pixels wide
_MAX_CARDS = 300  # the dropdown beside them lists every channel

# cards.js has these two as well.
_FULL_HEIGHT = 100
_GAP = -1


class Cards(anywidget.AnyWidget):
    """`value` is the name on the chosen card, or None."""

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    heading = traitlets.Unicode().tag(sync=True)
    cards: traitlets.List[dict[str, object]] = traitlets.List().tag(sync=True)
    value = traitlets.Unicode(None, allow_none=True).tag(sync=True)

    def offer(self, choices: list[tuple[str, Channel]]) -> None:
        """A card for each (name, channel)."""
        if len(choices) == 1:  # that is no choice, and its trace would cost a pass over the samples
            choices = []
        self.cards = [
            {"name": name, "about": _describe(channel), "trace": _trace(channel)}
            for name, channel in choices[:_MAX_CARDS]
        ]


def _describe(channel: Channel) -> str:
    count = channel.values.size
    length = f"{count / channel.fs:.3g} s at {channel.fs:.5g} Hz" if channel.fs else f"{count:,} samples"
    return f"{length}, {channel.unit}" if channel.unit else length


def _trace(channel: Channel) -> list[int]:
    """The channel's outline, as whole heights that fill the card. A flat channel runs across the middle."""
    _, values = outline(channel.values, 0, channel.values.size, _BINS)
    is_known = np.isfinite(values)
    known = values[is_known]
    if not known.size:
        return []

    heights = np.full(values.size, _GAP, float)
    extent = np.ptp(known)
    heights[is_known] = _FULL_HEIGHT * (known - known.min()) / extent if extent else _FULL_HEIGHT / 2
    return heights.round().astype(int).tolist()
