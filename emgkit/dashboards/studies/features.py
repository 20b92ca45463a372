"""Study 1's dashboard: twelve features."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ... import studies
from ...features import default_features
from ...plot.charts import Lines
from ...plot.style import METRIC_LABELS
from ...recording import Recording, as_recordings
from ...widgets.base import StudyDashboard
from ...widgets.parts import checkbox, control_row, dropdown, recording_dropdown, slider, threshold_slider
from .tracked import Tracked


class _Features(Tracked):
    _drawn = ""  # the feature on show

    def __init__(self, recs: list[Recording], settings: dict[str, Any]) -> None:
        super().__init__(
            "Study 1 dashboard", Lines("slopes", "Period (s)", "Slope", 235, tools="", dots=True)
        )
        self._recs, self._settings, self._thresholds = (
            recs,
            settings,
            dict(settings.pop("thresholds", None) or {}),
        )
        self._recording, self._feature = (
            recording_dropdown(recs),
            dropdown("Feature", default_features(), "MYOP"),
        )
        self._window = slider("Window (ms)", settings.pop("window_ms", 200), 50, 500, 10)
        self._cutoff = slider("Cutoff (Hz)", settings.pop("cutoff_hz", 0.5), 0.05, 2.45, 0.05)
        self._threshold, self._compensate = threshold_slider(self._feature), checkbox("Compensate the slope")
        # Each feature keeps its threshold; only a person's move calls for a new run.
        self._on_change(self._draw, self._recording, self._feature, self._metric, now=False)
        self._on_change(self._keep_threshold, self._threshold, now=False)
        self._boxes.on_click(lambda name: self._feature.set_trait("value", name))
        run = self._run_button("Run", self._run, self._window, self._cutoff, self._compensate)
        self.children = [
            control_row(self._recording, self._feature, self._metric, self._compensate, run),
            control_row(self._window, self._threshold, self._cutoff),
            control_row(self._readout, self._progress_bar),
            self._status,
            self._view,
        ]

    def _keep_threshold(self) -> None:
        if self._feature.value == self._drawn and not self._threshold.disabled:
            self._thresholds[self._feature.value] = self._threshold.value
            self._show_status("Press Run to apply the change.")

    def _run(self) -> None:
        chosen = {
            "window_ms": self._window.value,
            "cutoff_hz": self._cutoff.value,
            "compensate": self._compensate.value,
        }
        self.result = studies.compare_features(
            self._recs,
            features=self._feature.options,
            thresholds=self._thresholds,
            progress=self._show_progress,
            **chosen,
            **self._settings,
        )
        self._draw()

    def _draw(self) -> None:
        if self.result is None:
            return
        feature, metric, table, origin = (
            self._feature.value,
            self._metric.value,
            self.result.table,
            self.result.origin,
        )
        if isinstance(self._thresholds.get(feature), float):
            self._threshold.value = self._thresholds[feature]
        self._drawn, est = feature, self.result.estimates[self._recording.value, feature]
        period = est.recording.period_s
        rows = table[table["period_s"] == period] if period else table
        values = {(name, ""): column for name, column in rows.groupby("feature", sort=False)[metric]}
        which = f"{period:g} s period" if period else "All cycles"
        self._boxes.show(f"{which} ({origin}). Click a box", METRIC_LABELS[metric], values, chosen=feature)
        slopes = (
            table[table["feature"] == feature]
            .groupby("period_s")[["flexion_slope", "extension_slope"]]
            .mean()
        )
        self._curve.show(
            f"Slope of {feature} ({origin})",
            {name.split("_")[0]: (slopes.index, slopes[name]) for name in slopes},
        )
        self._tracking.show(est)
        self._score()


def compare_features(recs: Recording | Iterable[Recording], **settings: Any) -> StudyDashboard:
    """Study 1: compare the features by cycle and by period.

    recs: one recording or several, each with a measured angle.
    settings: further options of `studies.compare_features`, such as `range_deg`.

    Returns a widget, whose `result` is what the study last returned.

    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> len(ek.dashboards.compare_features(rec).result.table)
    36
    """
    return _Features(as_recordings(recs), settings)
