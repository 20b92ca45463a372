"""Faults, and the filters that remove them."""

from __future__ import annotations

import ipywidgets as w
import numpy as np

from ...datasets import lesson_signals
from ...filters import condition, conditioning_gain
from ...plot.charts import Lines
from ...plot.layout import side_by_side
from ...plot.style import label
from ...recording import Recording, recording_title
from ...widgets.base import Dashboard
from ...widgets.parts import checkbox, slider
from .lesson import HZ, Lesson


class _Cleaning(Lesson):
    def __init__(self, rec: Recording) -> None:
        self._traces = Lines("traces", "Time (s)", "EMG", 270)
        self._gain, self._step = (
            Lines("gain", HZ, "Gain", 210, tools=""),
            Lines("step", "Time (ms)", "Output", 210, tools=""),
        )
        super().__init__(rec, self._traces.figure, side_by_side(self._gain.figure, self._step.figure))
        self._faults = {name: checkbox(name, True) for name in lesson_signals.faults(np.empty(0), 1)}
        self._cutoff, self._order = slider("High-pass (Hz)", 2, 1, 100), slider("Order", 4, 1, 8)
        self._notch, self._zero = checkbox("50 Hz notch"), checkbox("Zero-phase")
        filters = [self._cutoff, self._order, self._notch, self._zero]
        self._clean = {
            False: lesson_signals.contractions().crop(0.5, 3.5),
            True: rec.replace(emg=self._busiest(3), angle=None),
        }
        self._on_change(self._draw, self._signal, *self._faults.values(), *filters)
        self._finish([self._signal, w.HTML("Add:"), *self._faults.values()], filters)

    def _draw(self) -> None:
        rec = self._clean[self._signal.value]
        added = [
            fault
            for name, fault in lesson_signals.faults(rec.time, rec.emg.std()).items()
            if self._faults[name].value
        ]
        options = {
            "highpass_hz": self._cutoff.value,
            "order": self._order.value,
            "zero_phase": self._zero.value,
        }
        options["notch_hz"] = 50 if self._notch.value else None
        dirty = rec.emg + sum(added)
        cleaned, kept = (condition(x, rec.fs, **options) for x in (dirty, rec.emg))
        heading = f"{recording_title(rec)}{', with made-up faults' if added else ''}"
        self._traces.show(heading, {"raw": (rec.time, dirty), "cleaned": (rec.time, cleaned)})
        label(self._traces.figure, y=f"EMG ({rec.unit})")
        hertz, ms = np.arange(0.0, 150, 0.5), np.arange(-3 * rec.fs, 3 * rec.fs) / rec.fs * 1000
        self._gain.show(
            "Frequency response (computed)", {"gain": (hertz, conditioning_gain(hertz, rec.fs, **options))}
        )
        near, step = np.abs(ms) <= 200, condition(ms >= 0, rec.fs, **options)
        self._step.show("Response to a step at 0 ms (computed)", {"step": (ms[near], step[near])})
        self._readout.value = (
            f"The EMG keeps <b>{kept.var() / rec.emg.var():.0%}</b> of its power. "
            f"What is left of the faults is <b>{(cleaned - kept).std() / rec.emg.std():.0%}</b> of its RMS. "
            f"With the filter's own distortion, the error is <b>{(cleaned - rec.emg).std() / rec.emg.std():.0%}</b>."
        )


def cleaning(rec: Recording) -> Dashboard:
    """Lesson 2: faults, and the filter that takes them out, with its frequency and step response.

    rec: the recording that it offers beside its made-up signal.

    Returns a widget.

    >>> import emgkit as ek
    >>> ek.dashboards.cleaning(ek.simulate(cycles=1))
    [Interactive figure: run this cell to show it]
    """
    return _Cleaning(rec)
