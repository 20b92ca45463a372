"""The envelope, bursts and fatigue."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...analysis.activity import envelope
from ...analysis.bursts import onsets
from ...analysis.spectra import spectral_features
from ...datasets import lesson_signals
from ...models.cache import CachedRecording
from ...plot.charts import Lines, outline
from ...plot.style import ESTIMATE, LEFT_MARGIN, empty_data_source, set_labels, unit_label
from ...recording import Recording, recording_title
from ...widgets.base import Dashboard
from ...widgets.parts import slider
from .lesson import Lesson

_REST_S = (0.2, 1.0)  # the first second, without the start, where the envelope's filter has not yet settled
_SPECTRUM_WINDOW_S = 1

# A window counts as inside a burst if its middle is this far from the burst's ends. Neither has a source.
_AFTER_ONSET_S = 0.1
_BEFORE_OFFSET_S = 0.3

_MAX_LISTED_ONSETS = 8  # keeps the readout short


class ActivityLesson(Lesson):
    def __init__(self, rec: Recording) -> None:
        super().__init__(rec, *self._make_plots())
        self._fatigue = slider("Fatigue", 0.8, low=0, high=1, step=0.05)
        self._cutoff = slider("Envelope cutoff (Hz)", 4.0, low=0.5, high=30, step=0.5)
        self._deviations = slider("Threshold (SDs)", 5, low=1, high=60)
        self._lay_out([self._use_given, self._fatigue], [self._cutoff, self._deviations])
        self._on_change(self._draw, self._use_given, self._fatigue, self._cutoff, self._deviations)

    def _make_plots(self) -> list[Any]:
        self._envelope_plot = Lines("envelope", "", "EMG", height=270, min_border_left=LEFT_MARGIN)
        self._bursts = empty_data_source("bursts", "onset_s", "offset_s")
        self._envelope_plot.figure.vstrip(
            "onset_s", "offset_s", color=ESTIMATE, fill_alpha=0.08, line_alpha=0.5, source=self._bursts
        )
        time_axis = {"x_range": self._envelope_plot.figure.x_range, "min_border_left": LEFT_MARGIN}
        self._frequency_plot = Lines(
            "frequency", "Time (s)", "Frequency (Hz)", height=220, dots=True, **time_axis
        )
        return [self._envelope_plot.figure, self._frequency_plot.figure]

    def _draw(self) -> None:
        self._fatigue.disabled = self._use_given.value
        if self._use_given.value:
            cached = self._given
        else:
            cached = CachedRecording(lesson_signals.contractions(self._fatigue.value))

        bursts = self._draw_bursts(cached)
        self._draw_frequencies(cached, bursts)
        truth = "" if self._use_given.value else " The true onsets are at 2, 7 and 12 s."
        self._readout.value = _onsets_html(bursts) + truth

    def _draw_bursts(self, cached: CachedRecording) -> pd.DataFrame:
        """Find the bursts in the envelope, draw both, and return the bursts."""
        rec = cached.rec
        level = envelope(cached.conditioned, rec.fs, cutoff_hz=self._cutoff.value)
        bursts = onsets(level, rec.fs, rest_s=_REST_S, deviations=self._deviations.value)

        curves: dict[str, Any] = {}
        for name, samples in (("raw", np.abs(cached.conditioned)), ("envelope", level)):
            positions, values = outline(samples, 0, samples.size)
            curves[name] = (positions / rec.fs, values)
        threshold = bursts.attrs["threshold"]
        curves["threshold"] = ([0, rec.duration_s], [threshold, threshold])

        self._envelope_plot.show(f"Bursts in {recording_title(rec)}", curves)
        set_labels(self._envelope_plot.figure, y=f"Rectified EMG ({unit_label(rec.unit)})")
        self._bursts.data = {name: bursts[name].to_numpy() for name in bursts}
        return bursts

    def _draw_frequencies(self, cached: CachedRecording, bursts: pd.DataFrame) -> None:
        table = spectral_features(cached.conditioned, cached.rec.fs, window_s=_SPECTRUM_WINDOW_S)
        middle_s = table["time"].to_numpy() - _SPECTRUM_WINDOW_S / 2
        in_burst = np.zeros(middle_s.size, bool)
        for onset_s, offset_s in zip(bursts["onset_s"], bursts["offset_s"], strict=True):
            in_burst |= (middle_s > onset_s + _AFTER_ONSET_S) & (middle_s < offset_s - _BEFORE_OFFSET_S)

        curves = {
            "mean": (middle_s, table["mean_hz"].where(in_burst)),
            "median": (middle_s, table["median_hz"].where(in_burst)),
        }
        title = f"Mean and median frequency inside the bursts ({cached.rec.origin})"
        self._frequency_plot.show(title, curves)


def _onsets_html(bursts: pd.DataFrame) -> str:
    found = f"Onsets found: <b>{len(bursts)}</b>"
    if bursts.empty:
        return f"{found}."
    times = ", ".join(f"{onset_s:.2f}" for onset_s in bursts["onset_s"][:_MAX_LISTED_ONSETS])
    if len(bursts) > _MAX_LISTED_ONSETS:
        times += "…"
    return f"{found}, at {times} s."


def activity(rec: Recording) -> Dashboard:
    """Lesson 4: envelope, onsets, and mean and median frequency.

    Parameters
    ----------
    rec : Recording
        The recording that it offers beside its made-up signal. It must start with 1 s of rest.

    Returns
    -------
    widget
        The lesson's figure, with its controls.

    See Also
    --------
    emgkit.envelope : The envelope, in code.
    emgkit.onsets : The onsets, in code.
    emgkit.spectral_features : The mean and median frequency, in code.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.dashboards.activity(ek.simulate(cycles=1))  # doctest: +ELLIPSIS
    Interactive figure
    Signal: made up (simulated); Fatigue: 0.80; Envelope cutoff (Hz): 4.00; Threshold (SDs): 5
    ...
    """
    return ActivityLesson(rec)
