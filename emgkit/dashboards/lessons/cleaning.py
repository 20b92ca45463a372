"""Faults, and the filters that remove them."""

from __future__ import annotations

from typing import Any

import ipywidgets as w
import numpy as np

from ...datasets import lesson_signals
from ...filters import condition, conditioning_gain
from ...plot.charts import Lines
from ...plot.layout import side_by_side
from ...plot.style import set_labels, unit_label
from ...recording import Recording, recording_title
from ...widgets.base import Dashboard
from ...widgets.parts import checkbox, slider
from .lesson import Lesson

_MAINS_HZ = 50  # that of the made-up hum
_GAIN_FREQUENCIES_HZ = np.arange(0.0, 150, 0.5)  # they cover the notch, and every cutoff of the slider
_STEP_MARGIN_S = 3  # of signal on each side of the step, so that the filter's start does not show
_STEP_SHOWN_MS = 200  # on each side of the step


class CleaningLesson(Lesson):
    def __init__(self, rec: Recording) -> None:
        super().__init__(rec, *self._make_plots())
        self._made_up_excerpt = lesson_signals.contractions().crop(start_s=0.5, stop_s=3.5)
        self._given_excerpt = rec.replace(emg=self._most_active_excerpt(), angle=None)

        fault_names = list(lesson_signals.artefacts(np.empty(0), 1))
        self._faults = {name: checkbox(name, True) for name in fault_names}
        self._cutoff = slider("High-pass (Hz)", 2, low=1, high=100)
        self._order = slider("Order", 4, low=1, high=8)
        self._notch = checkbox(f"{_MAINS_HZ} Hz notch")
        self._zero_phase = checkbox("Zero-phase")

        filter_controls = [self._cutoff, self._order, self._notch, self._zero_phase]
        self._lay_out([self._use_given, w.HTML("Add:"), *self._faults.values()], filter_controls)
        self._on_change(self._draw, self._use_given, *self._faults.values(), *filter_controls)

    def _make_plots(self) -> list[Any]:
        self._signal_plot = Lines("traces", "Time (s)", "EMG", height=270)
        self._gain_plot = Lines("gain", "Frequency (Hz)", "Gain", height=210, tools="")
        self._step_plot = Lines("step", "Time (ms)", "Output", height=210, tools="")
        return [self._signal_plot.figure, side_by_side(self._gain_plot.figure, self._step_plot.figure)]

    def _draw(self) -> None:
        rec = self._given_excerpt if self._use_given.value else self._made_up_excerpt
        rms = rec.emg.std()
        faults = lesson_signals.artefacts(rec.time, rms)
        added = [faults[name] for name, box in self._faults.items() if box.value]
        faulty = rec.emg + sum(added)

        filters = {
            "highpass_hz": self._cutoff.value,
            "order": self._order.value,
            "zero_phase": self._zero_phase.value,
            "notch_hz": _MAINS_HZ if self._notch.value else None,
        }
        cleaned = condition(faulty, rec.fs, **filters)
        filtered_emg = condition(rec.emg, rec.fs, **filters)  # what the filters do to the EMG alone

        title = recording_title(rec)
        if added:
            title += ", with made-up faults"
        self._signal_plot.show(title, {"raw": (rec.time, faulty), "cleaned": (rec.time, cleaned)})
        set_labels(self._signal_plot.figure, y=f"EMG ({unit_label(rec.unit)})")
        self._draw_responses(rec.fs, filters)

        power_kept = filtered_emg.var() / rec.emg.var()
        faults_left = (cleaned - filtered_emg).std() / rms
        error = (cleaned - rec.emg).std() / rms
        self._readout.value = (
            f"The EMG keeps <b>{power_kept:.0%}</b> of its power. "
            f"What is left of the faults is <b>{faults_left:.0%}</b> of its RMS. "
            f"With the filter's own distortion, the error is <b>{error:.0%}</b>."
        )

    def _draw_responses(self, fs: float, filters: dict[str, Any]) -> None:
        gain = conditioning_gain(_GAIN_FREQUENCIES_HZ, fs, **filters)
        self._gain_plot.show("Frequency response (computed)", {"gain": (_GAIN_FREQUENCIES_HZ, gain)})

        time_ms = np.arange(-_STEP_MARGIN_S * fs, _STEP_MARGIN_S * fs) / fs * 1000
        step = time_ms >= 0
        response = condition(step, fs, **filters)
        shown = np.abs(time_ms) <= _STEP_SHOWN_MS
        curves = {"step": (time_ms[shown], response[shown])}
        self._step_plot.show("Response to a step at 0 ms (computed)", curves)


def cleaning(rec: Recording) -> Dashboard:
    """Lesson 2: faults, and the filter that takes them out, with its frequency and step response.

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
    emgkit.condition : The filter.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.dashboards.cleaning(ek.simulate(cycles=1))  # doctest: +ELLIPSIS
    Interactive figure
    Signal: made up (simulated)
    ...
    """
    return CleaningLesson(rec)
