"""Study 1's dashboard: twelve features."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from ... import studies
from ...errors import EmgError, check_choice
from ...features import default_features, look_up, look_up_all
from ...plot.charts import Lines
from ...plot.style import METRIC_LABELS
from ...recording import Recording, as_recordings
from ...settings import Settings, Threshold, as_settings, check_threshold
from ...widgets.base import StudyDashboard
from ...widgets.option_slider import OptionSlider
from ...widgets.parts import checkbox, control_row, dropdown, recording_dropdown
from .options import Thresholds
from .tracking import TOP_ROW_HEIGHT_PX, TrackingDashboard


class FeatureDashboard(TrackingDashboard):
    def __init__(self, recs: list[Recording], options: dict[str, Any]) -> None:
        slopes = Lines("slopes", "Period (s)", "Slope", height=TOP_ROW_HEIGHT_PX, tools="", dots=True)
        super().__init__("Study 1 dashboard", slopes)
        self._recs = recs

        # The controls take over these options. The rest go to the study as they are.
        features = look_up_all(options.pop("features", default_features()))
        thresholds = _by_standard_name(options.pop("thresholds", None) or {})
        compensate = options.pop("compensate", False)
        check_choice("compensate", compensate, (True, False))
        self._progress = options.pop("progress", self._show_progress)
        settings = as_settings(options)
        self._settings = options
        self._make_controls([feature.name for feature in features], thresholds, compensate, settings)
        self._lay_out()

    def _make_controls(
        self, features: list[str], thresholds: dict[str, Threshold], compensate: bool, settings: Settings
    ) -> None:
        self._recording = recording_dropdown(self._recs)
        self._feature = dropdown("Feature", features, "MYOP" if "MYOP" in features else features[0])
        self._compensate = checkbox("Compensate the slope", bool(compensate))
        self._window_ms = OptionSlider("Window (ms)", settings.window_ms, low=50, high=500, step=10)
        self._thresholds = Thresholds(self._feature, thresholds)
        self._threshold = self._thresholds.slider
        self._cutoff = OptionSlider("Cutoff (Hz)", settings.cutoff_hz, low=0.05, high=2.45, step=0.05)

        self._on_change(self._draw, self._recording, self._feature, self._metric, now=False)
        self._thresholds.on_move = self._ask_for_a_run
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

    def _run_study(self) -> None:
        settings = self._settings | {"window_ms": self._window_ms.option, "cutoff_hz": self._cutoff.option}
        self.result = studies.compare_features(
            self._recs,
            features=self._feature.options,
            thresholds=self._thresholds.by_feature,
            compensate=self._compensate.value,
            progress=self._progress,
            **settings,
        )
        self._draw()

    def _draw(self) -> None:
        if self.result is None:
            return
        feature = self._feature.value
        est = self.result.estimates[self._recording.value, feature]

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


def _by_standard_name(thresholds: Mapping[str, Any]) -> dict[str, Threshold]:
    if not isinstance(thresholds, Mapping):
        raise EmgError(f"thresholds must be a dict by feature, such as {{'MYOP': 0.3}}; got {thresholds!r}.")
    return {look_up(name).name: check_threshold(threshold) for name, threshold in thresholds.items()}


def compare_features(recs: Recording | Iterable[Recording], **settings: Any) -> StudyDashboard:
    """Study 1: compare the features by cycle and by period.

    Parameters
    ----------
    recs : Recording or sequence of Recording
        One recording or several, each with a measured angle.
    **settings
        Any options of `studies.compare_features`, such as `features` or `window_ms`. The controls open on them.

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
