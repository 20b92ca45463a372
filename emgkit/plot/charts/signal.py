"""A signal over time. However long it is, only a few thousand points go to the browser."""

from __future__ import annotations

from typing import Any

import numpy as np
from bokeh.models import Range1d, Span, WheelZoomTool

from ..._utils.arrays import Array, min_max_outline
from ...recording import Recording, recording_title
from ..style import (
    ESTIMATE,
    LEFT_MARGIN,
    MUTED,
    add_tooltips,
    empty_data_source,
    new_figure,
    padded_limits,
    set_labels,
    set_range,
    unit_label,
)

_BINS = 700  # about one to a pixel
_MAX_SAMPLES_PER_BIN = 4  # an outline has two points to a bin, so up to here it would save little


def outline(x: Array, start: int, stop: int, bins: int = _BINS) -> tuple[Array, Array]:
    """Positions and values that draw like ``x[start:stop]``: its samples, or each bin's lowest and highest."""
    count = stop - start
    if count <= _MAX_SAMPLES_PER_BIN * bins:
        return np.arange(start, stop, dtype=np.float64), x[start:stop]

    bin_starts = np.linspace(0, count, bins, endpoint=False).astype(np.intp)
    positions = np.repeat(start + bin_starts, 2).astype(np.float64)
    return positions, min_max_outline(x[start:stop], bin_starts)


def time_figure(x_label: str, y_label: str, height: int, tools: str, time_range: Any) -> Any:
    """A figure that lines up with the others on this `time_range`, and zooms and pans with them."""
    return new_figure(
        x_label, y_label, height, tools, x_range=time_range, y_range=Range1d(), min_border_left=LEFT_MARGIN
    )


def add_wheel_zoom(fig: Any) -> None:
    """Zoom in time with Ctrl and the wheel. The wheel alone must still scroll the notebook."""
    wheel = WheelZoomTool(dimensions="width", modifiers="ctrl", visible=False)
    fig.add_tools(wheel)
    fig.toolbar.active_scroll = wheel


class Signal:
    """A signal as its min-max outline, which gets finer where the user zooms in."""

    def __init__(self, time_range: Any, height: int = 125, x_label: str = "", bins: int = _BINS) -> None:
        self._bins = bins
        self._samples: Array = np.empty(0)
        self._fs = 1.0
        self._whole_outline = (np.empty(0), np.empty(0))
        self._detailed = (0, 0)  # the (start, stop) of the samples that are drawn in detail

        fig = time_figure(x_label, "", height, "xbox_zoom,reset", time_range)
        fig.yaxis.ticker.desired_num_ticks = 3
        fig.toolbar.active_drag = fig.tools[0]
        add_wheel_zoom(fig)
        self.figure = fig

        self.source = empty_data_source("signal", "time", "emg")
        line = fig.line("time", "emg", color=MUTED, line_join="bevel", source=self.source)
        add_tooltips(fig, line, {"time": "@time{0.0000} s", "EMG": "@emg"}, limit=1)

        dashed = {"dimension": "width", "line_color": ESTIMATE, "line_dash": "dashed", "line_width": 1.5}
        self._threshold_lines = [Span(**dashed), Span(**dashed)]
        for threshold_line in self._threshold_lines:
            fig.add_layout(threshold_line)
        self.show_threshold(None)

    def show(self, rec: Recording, x: Array, title: str) -> None:
        """Draw `x`, which is the recording's EMG or is made from it."""
        set_labels(self.figure, f"{title}: {recording_title(rec)}", y=f"EMG ({unit_label(rec.unit)})")
        self._samples = x
        self._fs = rec.fs
        self._whole_outline = outline(x, 0, x.size, self._bins)
        self._detailed = (0, 0)

        _, values = self._whole_outline
        set_range(self.figure.y_range, *padded_limits(values))
        self.follow_zoom()

    def follow_zoom(self) -> None:
        """Draw the part that is now visible in detail."""
        start, stop = self._visible_samples()
        if (start, stop) == self._detailed or start >= stop:
            return
        self._detailed = (start, stop)

        positions, values = self._whole_outline
        if (start, stop) != (0, self._samples.size):
            # The coarse outline stays on both sides, so that panning never shows a blank.
            before = positions < start
            after = positions >= stop
            fine_positions, fine_values = outline(self._samples, start, stop, self._bins)
            positions = np.concatenate([positions[before], fine_positions, positions[after]])
            values = np.concatenate([values[before], fine_values, values[after]])
        self.source.data = {"time": positions / self._fs, "emg": values}

    def _visible_samples(self) -> tuple[int, int]:
        """Their (start, stop), with one more sample at each end, so that the line runs to the figure's edges."""
        time_range = self.figure.x_range
        bounds = [time_range.start * self._fs - 1, time_range.end * self._fs + 2]
        start, stop = np.clip(bounds, 0, self._samples.size).astype(int)
        return start, stop

    def show_threshold(self, level: float | None) -> None:
        """Draw dashed lines at plus and minus `level`. None hides them."""
        upper, lower = self._threshold_lines
        location = level or 0.0
        upper.update(visible=level is not None, location=location)
        lower.update(visible=level is not None, location=-location)
