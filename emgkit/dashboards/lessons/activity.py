"""The envelope, bursts and fatigue."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...analysis.activity import envelope
from ...analysis.bursts import onsets
from ...analysis.spectra import spectral_features
from ...datasets import lesson_signals
from ...models.cache import CachedRecording
from ...plot.charts import Lines
from ...plot.style import ESTIMATE, label, source
from ...plot.traces import outline
from ...recording import Recording, recording_title
from ...widgets.base import Dashboard
from ...widgets.parts import slider
from .lesson import HZ, Lesson


class _Activity(Lesson):
    def __init__(self, rec: Recording) -> None:
        self._level = Lines("envelope", "", "EMG", 270, min_border_left=62)
        self._tone = Lines(
            "frequency",
            "Time (s)",
            HZ,
            220,
            dots=True,
            x_range=self._level.figure.x_range,
            min_border_left=62,
        )
        self._bursts = source("bursts", "onset_s", "offset_s")
        self._level.figure.vstrip(
            "onset_s", "offset_s", color=ESTIMATE, fill_alpha=0.08, line_alpha=0.5, source=self._bursts
        )
        super().__init__(rec, self._level.figure, self._tone.figure)
        self._cutoff, self._deviations = (
            slider("Envelope cutoff (Hz)", 4.0, 0.5, 30, 0.5),
            slider("Threshold (SDs)", 5, 1, 60),
        )
        self._fatigue = slider("Fatigue", 0.8, 0, 1, 0.05)
        self._on_change(self._draw, self._signal, self._cutoff, self._deviations, self._fatigue)
        self._finish([self._signal, self._fatigue], [self._cutoff, self._deviations])

    def _draw(self) -> None:
        self._fatigue.disabled = self._signal.value
        cached = (
            self._given
            if self._signal.value
            else CachedRecording(lesson_signals.contractions(self._fatigue.value))
        )
        rec, x = cached.rec, cached.conditioned
        level = envelope(x, rec.fs, cutoff_hz=self._cutoff.value)
        bursts = onsets(level, rec.fs, rest_s=(0.2, 1.0), deviations=self._deviations.value)
        at, rectified = outline(np.abs(x), 0, x.size)
        at_level, level = outline(level, 0, x.size)
        bar = [0, rec.duration_s], [bursts.attrs["threshold"]] * 2
        curves: dict[str, Any] = {
            "raw": (at / rec.fs, rectified),
            "envelope": (at_level / rec.fs, level),
            "threshold": bar,
        }
        self._level.show(f"Bursts in {recording_title(rec)}", curves)
        label(self._level.figure, y=f"Rectified EMG ({rec.unit})")
        self._bursts.data = {name: bursts[name].to_numpy() for name in bursts}
        tone = spectral_features(x, rec.fs, window_s=1)
        middle = tone["time"].to_numpy()[:, None] - 0.5
        active = (
            (middle > bursts["onset_s"].to_numpy() + 0.1) & (middle < bursts["offset_s"].to_numpy() - 0.3)
        ).any(axis=1)
        curves = {name: (middle[:, 0], tone[f"{name}_hz"].where(active)) for name in ("mean", "median")}
        self._tone.show(f"Mean and median frequency inside the bursts ({rec.origin})", curves)
        starts = ", ".join(f"{onset:.2f}" for onset in bursts["onset_s"][:8]) + (
            "…" if len(bursts) > 8 else ""
        )
        truth = "" if self._signal.value else " The true onsets are at 2, 7 and 12 s."
        self._readout.value = (
            f"Onsets found: <b>{len(bursts)}</b>" + (f", at {starts} s." if len(bursts) else ".") + truth
        )


def activity(rec: Recording) -> Dashboard:
    """Lesson 4: envelope, onsets, and mean and median frequency. The recording must start with 1 s of rest.

    rec: the recording that it offers beside its made-up signal.

    Returns a widget.

    >>> import emgkit as ek
    >>> ek.dashboards.activity(ek.simulate(cycles=1))
    [Interactive figure: run this cell to show it]
    """
    return _Activity(rec)
