"""What a count feature counts in one window."""

from __future__ import annotations

import html
from typing import Any

import numpy as np
from bokeh.models import Range1d, RangeTool

from ..._utils.arrays import Array, Indices
from ..._utils.windows import Windows
from ...datasets import lesson_signals
from ...features import FEATURES, MIN_WINDOW, Feature
from ...models.cache import CachedRecording
from ...plot.charts.signal import Signal, time_figure
from ...plot.style import (
    ESTIMATE,
    FLEXION,
    MUTED,
    add_tooltips,
    empty_data_source,
    padded_limits,
    set_labels,
    set_range,
    unit_label,
)
from ...recording import Recording
from ...widgets.base import Dashboard
from ...widgets.parts import dropdown, slider, threshold_slider
from .lesson import Lesson

_MAX_GIVEN_S = 6  # of the given recording, so that the window is wide enough to drag
_OPENING_POSITION = 0.6  # of the signal's length. In the made-up signal that is inside the contraction


def counted_samples(feature: Feature, x: Array, threshold: float) -> tuple[Indices, bool]:
    """Where in one window a count feature counts, and whether those are steps to the next sample."""
    assert feature.events is not None
    events = feature.events(Windows(x, x.size, x.size), threshold)
    neighbours = x.size - events.size  # the samples that an event needs besides its own: none, one or two
    return np.flatnonzero(events) + neighbours // 2, neighbours == 1


class WindowLesson(Lesson):
    def __init__(self, rec: Recording) -> None:
        self._window = Range1d()  # in seconds. It is dragged in the overview, and is the close-up's time axis
        super().__init__(rec, self._make_overview(), self._make_close_up())
        self._made_up_excerpt = CachedRecording(lesson_signals.contractions().crop(start_s=1, stop_s=4))
        self._given_excerpt = CachedRecording(rec.crop(0, min(_MAX_GIVEN_S, rec.duration_s)))

        self._feature = dropdown("Feature", [name for name, feature in FEATURES.items() if feature.events])
        self._threshold = threshold_slider(self._feature)
        self._window_ms = slider("Window (ms)", 150, low=40, high=400, step=10)
        self._lay_out([self._use_given, self._feature], [self._threshold, self._window_ms])

        self._view.after_input = lambda: self._run_action(self._draw)
        self._on_change(self._draw, self._feature, self._threshold, now=False)
        self._on_change(self._resize_window, self._window_ms, now=False)
        self._on_change(self._switch_signal, self._use_given)

    def _make_overview(self) -> Any:
        self._overview = Signal(Range1d(), height=170, x_label="Time (s)")
        handle = RangeTool(x_range=self._window, start_gesture="tap")
        handle.overlay.update(fill_color=FLEXION, fill_alpha=0.35, line_color=FLEXION, line_dash="solid")
        self._overview.figure.update(tools=[handle], toolbar_location=None)
        return self._overview.figure

    def _make_close_up(self) -> Any:
        self._samples = empty_data_source("samples", "time", "emg")
        self._levels = empty_data_source("levels", "emg")
        self._counted_steps = empty_data_source("steps", "time", "emg", "to_time", "to_emg")
        self._counted_samples = empty_data_source("counted", "time", "emg")

        fig = time_figure("Time (s)", "EMG", height=320, tools="", time_range=self._window)
        fig.line("time", "emg", color=MUTED, source=self._samples)
        dots = fig.scatter("time", "emg", color=MUTED, size=4, source=self._samples)
        add_tooltips(fig, dots, {"EMG": "@emg"})
        fig.hspan("emg", color=MUTED, line_dash="dashed", source=self._levels)
        fig.segment(
            "time", "emg", "to_time", "to_emg", color=ESTIMATE, line_width=3, source=self._counted_steps
        )
        fig.scatter("time", "emg", color=ESTIMATE, size=8, source=self._counted_samples)
        self._close_up = fig
        return fig

    def _switch_signal(self) -> None:
        self._excerpt = self._given_excerpt if self._use_given.value else self._made_up_excerpt
        rec = self._excerpt.rec
        set_range(self._overview.figure.x_range, 0, rec.duration_s)
        self._overview.show(rec, self._excerpt.conditioned, "Drag the green window along the EMG")
        set_range(self._close_up.y_range, *padded_limits(self._excerpt.conditioned))
        set_labels(self._close_up, y=f"EMG ({unit_label(rec.unit)})")
        self._window.update(start=_OPENING_POSITION * rec.duration_s, bounds=(0, rec.duration_s))
        self._resize_window()

    def _resize_window(self) -> None:
        window_s = self._window_ms.value / 1000
        latest_start_s = self._excerpt.rec.duration_s - window_s
        start_s = max(0, min(self._window.start, latest_start_s))
        self._window.update(start=start_s, end=start_s + window_s)
        self._draw()

    def _draw(self) -> None:
        rec = self._excerpt.rec
        start = int(np.clip(round(self._window.start * rec.fs), 0, rec.emg.size - MIN_WINDOW))
        stop = max(round(self._window.end * rec.fs), start + MIN_WINDOW)
        time = rec.time[start:stop]
        emg = self._excerpt.conditioned[start:stop]

        feature = FEATURES[self._feature.value]
        threshold = self._excerpt.absolute_threshold(feature, self._threshold.value)
        counted, counts_steps = counted_samples(feature, emg, threshold)

        self._draw_close_up(time, emg, counted, counts_steps)
        what = "steps" if counts_steps else "samples"
        set_labels(self._close_up, f"The {what} that {feature.name} counts ({rec.origin})")
        if feature.name == "MYOP":  # the share of the samples that lie beyond the threshold
            self._levels.data = {"emg": [-threshold, threshold]}
            value = f"{counted.size} / {emg.size} = {counted.size / emg.size:.2f}"
        else:
            self._levels.data = {"emg": [0]}
            value = str(counted.size)
        terms = f"{html.escape(feature.equation)}, with T = {threshold:.3g} and N = {emg.size}"
        self._readout.value = f"<b>{feature.name} = {value}</b>: the {terms}."

    def _draw_close_up(self, time: Array, emg: Array, counted: Indices, counts_steps: bool) -> None:
        nowhere = np.empty(0, np.intp)
        steps = counted if counts_steps else nowhere
        dots = nowhere if counts_steps else counted
        self._samples.data = {"time": time, "emg": emg}
        self._counted_samples.data = {"time": time[dots], "emg": emg[dots]}
        self._counted_steps.data = {
            "time": time[steps],
            "emg": emg[steps],
            "to_time": time[steps + 1],
            "to_emg": emg[steps + 1],
        }


def windows(rec: Recording) -> Dashboard:
    """Lesson 3: drag a window along the signal, and see what a count feature counts.

    Parameters
    ----------
    rec : Recording
        The recording that it offers beside its made-up signal.

    Returns
    -------
    widget
        The lesson's figure, with its controls.

    See Also
    --------
    emgkit.extract_features : The features of every window.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.dashboards.windows(ek.simulate(cycles=1))  # doctest: +ELLIPSIS
    Interactive figure
    Signal: made up (simulated); Feature: ZC; ...
    """
    return WindowLesson(rec)
