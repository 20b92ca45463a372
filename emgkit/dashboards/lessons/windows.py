"""What a count feature counts in one window."""

from __future__ import annotations

import html

import numpy as np
from bokeh.models import Range1d, RangeTool

from ..._utils.arrays import Array, Indices
from ..._utils.windows import Windows
from ...datasets import lesson_signals
from ...features import FEATURES, Feature
from ...models.cache import CachedRecording
from ...plot.style import ESTIMATE, FLEXION, MUTED, canvas, hover, label, source, span
from ...plot.traces import Signal, limits
from ...recording import Recording
from ...widgets.base import Dashboard
from ...widgets.parts import dropdown, slider, threshold_slider
from .lesson import Lesson


def counted_samples(feature: Feature, x: Array, threshold: float) -> tuple[Indices, bool]:
    """Where in one window a count feature counts, and whether those are steps to the next sample."""
    assert feature.events is not None
    events = feature.events(Windows(x, x.size, x.size), threshold)
    neighbours = x.size - events.size  # the samples that an event needs besides its own: none, one or two
    return np.flatnonzero(events) + neighbours // 2, neighbours == 1


class _Windows(Lesson):
    def __init__(self, rec: Recording) -> None:
        self._range, self._whole = Range1d(), Signal(Range1d(), 170, "Time (s)")
        self._handle = RangeTool(x_range=self._range, start_gesture="tap")
        self._handle.overlay.update(
            fill_color=FLEXION, fill_alpha=0.35, line_color=FLEXION, line_dash="solid"
        )
        self._whole.figure.update(tools=[self._handle], toolbar_location=None)
        close = self._close = canvas(
            "Time (s)", "EMG", 320, "", x_range=self._range, y_range=Range1d(), min_border_left=62
        )
        self._samples, self._lit = source("samples", "time", "emg"), source("counted", "time", "emg")
        self._steps, self._levels = (
            source("steps", "time", "emg", "to_time", "to_emg"),
            source("levels", "emg"),
        )
        close.line("time", "emg", color=MUTED, source=self._samples)
        hover(close, close.scatter("time", "emg", color=MUTED, size=4, source=self._samples), {"EMG": "@emg"})
        close.hspan("emg", color=MUTED, line_dash="dashed", source=self._levels)
        close.segment("time", "emg", "to_time", "to_emg", color=ESTIMATE, line_width=3, source=self._steps)
        close.scatter("time", "emg", color=ESTIMATE, size=8, source=self._lit)
        super().__init__(rec, self._whole.figure, close)
        self._feature = dropdown("Feature", [name for name, feature in FEATURES.items() if feature.events])
        self._threshold, self._length = (
            threshold_slider(self._feature),
            slider("Window (ms)", 150, 40, 400, 10),
        )
        self._choices = {
            False: CachedRecording(lesson_signals.contractions().crop(1, 4)),
            True: CachedRecording(rec.crop(0, min(6, rec.duration_s))),
        }
        self._view.after_input = lambda: self._run_action(self._draw)
        self._on_change(self._switch, self._signal)
        self._on_change(self._resize, self._length, now=False)
        self._on_change(self._draw, self._feature, self._threshold, now=False)
        self._finish([self._signal, self._feature], [self._threshold, self._length])

    def _switch(self) -> None:
        self._cached = self._choices[self._signal.value]
        rec = self._cached.rec
        span(self._whole.figure.x_range, 0, rec.duration_s)
        span(self._close.y_range, *limits(self._cached.conditioned))
        self._whole.show(rec, self._cached.conditioned, "Drag the green window along the EMG")
        label(self._close, y=f"EMG ({rec.unit})")
        self._range.update(start=0.6 * rec.duration_s, bounds=(0, rec.duration_s))
        self._resize()

    def _resize(self) -> None:
        seconds = self._length.value / 1000
        start = max(0, min(self._range.start, self._cached.rec.duration_s - seconds))
        self._range.update(start=start, end=start + seconds)
        self._draw()

    def _draw(self) -> None:
        rec, feature = self._cached.rec, FEATURES[self._feature.value]
        first = int(np.clip(round(self._range.start * rec.fs), 0, rec.emg.size - 3))
        part = slice(first, max(round(self._range.end * rec.fs), first + 3))
        time, x, level = (
            rec.time[part],
            self._cached.conditioned[part],
            self._cached.absolute_threshold(feature, self._threshold.value),
        )
        at, pairs = counted_samples(feature, x, level)
        steps, dots = (at, at[:0]) if pairs else (at[:0], at)
        self._samples.data, self._lit.data = {"time": time, "emg": x}, {"time": time[dots], "emg": x[dots]}
        self._steps.data = {
            "time": time[steps],
            "emg": x[steps],
            "to_time": time[steps + 1],
            "to_emg": x[steps + 1],
        }
        self._levels.data = {"emg": [-level, level] if feature.name == "MYOP" else [0]}
        label(self._close, f"The {'steps' if pairs else 'samples'} that {feature.name} counts ({rec.origin})")
        value = f"{at.size} / {x.size} = {at.size / x.size:.2f}" if feature.name == "MYOP" else at.size
        terms = f"{html.escape(feature.equation)}, with T = {level:.3g} and N = {x.size}"
        self._readout.value = f"<b>{feature.name} = {value}</b>: the {terms}."


def windows(rec: Recording) -> Dashboard:
    """Lesson 3: drag a window along the signal, and see what a count feature counts.

    rec: the recording that it offers beside its made-up signal.

    Returns a widget.

    >>> import emgkit as ek
    >>> ek.dashboards.windows(ek.simulate(cycles=1))
    [Interactive figure: run this cell to show it]
    """
    return _Windows(rec)
