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
from .tracking import TOP_ROW_HEIGHT_PX, TrackingDashboard


class FeatureDashboard(TrackingDashboard):
    def __init__(self, recs: list[Recording], options: dict[str, Any]) -> None:
        slopes = Lines("slopes", "Period (s)", "Slope", height=TOP_ROW_HEIGHT_PX, tools="", dots=True)
        super().__init__("Study 1 dashboard", slopes)
        self._recs = recs
        self._drawn_feature = ""

        # The controls take over three of the options. The rest go to the study as they are.
        self._thresholds = dict(options.pop("thresholds", None) or {})  # by feature
        window_ms = options.pop("window_ms", 200)
        cutoff_hz = options.pop("cutoff_hz", 0.5)
        self._other_options = options
        self._make_controls(window_ms, cutoff_hz)
        self._lay_out()

    def _make_controls(self, window_ms: float, cutoff_hz: float) -> None:
        self._recording = recording_dropdown(self._recs)
        self._feature = dropdown("Feature", default_features(), "MYOP")
        self._compensate = checkbox("Compensate the slope")
        self._window_ms = slider("Window (ms)", window_ms, low=50, high=500, step=10)
        self._threshold = threshold_slider(self._feature)
        self._cutoff = slider("Cutoff (Hz)", cutoff_hz, low=0.05, high=2.45, step=0.05)

        self._on_change(self._draw, self._recording, self._feature, self._metric, now=False)
        self._on_change(self._remember_threshold, self._threshold, now=False)
        self._boxes.on_click(lambda name: self._feature.set_trait("value", name))
        options = [self._window_ms, self._cutoff, self._compensate]
        self._apply_button = self._run_button("Run", self._run_study, *options)  # and runs it now

    def _lay_out(self) -> None:
        self.children = [
            control_row(self._recording, self._feature, self._metric, self._compensate, self._apply_button),
            control_row(self._window_ms, self._threshold, self._cutoff),
            control_row(self._readout, self._progress_bar),
            self._status,
            self._view,
        ]

    def _remember_threshold(self) -> None:
        # The slider also moves when another feature is chosen, before that is drawn. That needs no new run.
        moved_by_user = self._feature.value == self._drawn_feature
        if moved_by_user and not self._threshold.disabled:
            self._thresholds[self._feature.value] = self._threshold.value
            self._show_status("Press Run to apply the change.")

    def _run_study(self) -> None:
        self.result = studies.compare_features(
            self._recs,
            features=self._feature.options,
            thresholds=self._thresholds,
            window_ms=self._window_ms.value,
            cutoff_hz=self._cutoff.value,
            compensate=self._compensate.value,
            progress=self._show_progress,
            **self._other_options,
        )
        self._draw()

    def _draw(self) -> None:
        if self.result is None:
            return
        feature = self._feature.value
        if isinstance(self._thresholds.get(feature), float):
            self._threshold.value = self._thresholds[feature]
        est = self.result.estimates[self._recording.value, feature]
        self._drawn_feature = feature

        self._draw_boxes(feature, est.recording.period_s)
        self._draw_slopes(feature)
        self._tracking.show(est)
        self._show_scores()

    def _draw_boxes(self, chosen_feature: str, period_s: float | None) -> None:
        rows = self.result.table
        cycles = "All cycles"
        if period_s:
            rows = rows[rows["period_s"] == period_s]
            cycles = f"{period_s:g} s period"

        metric = self._metric.value
        scores = {(feature, ""): column for feature, column in rows.groupby("feature", sort=False)[metric]}
        title = f"{cycles} ({self.result.origin}). Click a box"
        self._boxes.show(title, METRIC_LABELS[metric], scores, chosen=chosen_feature)

    def _draw_slopes(self, feature: str) -> None:
        table = self.result.table
        rows = table[table["feature"] == feature]
        curves = {}
        for phase in ("flexion", "extension"):
            slopes = rows.groupby("period_s")[f"{phase}_slope"].mean()
            curves[phase] = (slopes.index, slopes)
        self._curve.show(f"Slope of {feature} ({self.result.origin})", curves)


def compare_features(recs: Recording | Iterable[Recording], **settings: Any) -> StudyDashboard:
    """Study 1: compare the features by cycle and by period.

    Parameters
    ----------
    recs : Recording or sequence of Recording
        One recording or several, each with a measured angle.
    **settings
        Further options of `studies.compare_features`, such as `range_deg`.

    Returns
    -------
    widget
        The dashboard. Its ``result`` is what the study last returned.

    See Also
    --------
    emgkit.studies.compare_features : The study that it runs.

    Examples
    --------
    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> len(ek.dashboards.compare_features(rec).result.table)
    36
    """
    return FeatureDashboard(as_recordings(recs), settings)
