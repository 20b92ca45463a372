"""Dashboards of the two studies that estimate a continuous angle."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .. import studies
from ..plots.charts import Boxes, Lines
from ..plots.style import METRIC_LABELS
from ..plots.traces import Tracking
from ..recording import Recording, as_list
from ..signal.features import FEATURES, compared
from ..studies.delay import DIRECT, MEAN, NETWORK
from .dashboard import (
    StudyDashboard,
    check,
    choice,
    line,
    recording_choice,
    refill,
    side_by_side,
    slider,
    threshold_slider,
)


class _Tracked(StudyDashboard):
    """Box plots and a curve above; below, the estimate behind the box that was clicked."""

    def __init__(self, name: str, curve: Lines) -> None:
        self._tracking, self._boxes, self._curve = Tracking(255, 255), Boxes("boxes", height=235), curve
        for figure in (self._tracking.scatter, curve.figure):
            figure.update(sizing_mode="fixed", width=350)
        above = side_by_side(self._boxes.figure, curve.figure)
        super().__init__(name, above, side_by_side(self._tracking.trajectory, self._tracking.scatter))
        self._metric = choice("Score", [("RMSE", "rmse"), ("PCC", "pcc")])
        self._view.after_input = self._score

    def _score(self) -> None:
        self._readout.value = self._tracking.summary()


class _Features(_Tracked):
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
        self._recording, self._feature = recording_choice(recs), choice("Feature", compared(), "MYOP")
        self._window = slider("Window (ms)", settings.pop("window_ms", 200), 50, 500, 10)
        self._cutoff = slider("Cutoff (Hz)", settings.pop("cutoff_hz", 0.5), 0.05, 2.45, 0.05)
        self._threshold, self._compensate = threshold_slider(self._feature), check("Compensate the slope")
        # Each feature keeps its threshold; only a person's move calls for a new run.
        self._follow(self._draw, self._recording, self._feature, self._metric, now=False)
        self._follow(self._keep_threshold, self._threshold, now=False)
        self._boxes.on_click(lambda name: self._feature.set_trait("value", name))
        run = self._run_button("Run", self._run, self._window, self._cutoff, self._compensate)
        self.children = [
            line(self._recording, self._feature, self._metric, self._compensate, run),
            line(self._window, self._threshold, self._cutoff),
            line(self._readout, self._bar),
            self._status,
            self._view,
        ]

    def _keep_threshold(self) -> None:
        if self._feature.value == self._drawn and not self._threshold.disabled:
            self._thresholds[self._feature.value] = self._threshold.value
            self._say("Press Run to apply the change.")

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
            progress=self._progress,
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


class _Network(_Tracked):
    def __init__(self, recs: list[Recording]) -> None:
        super().__init__("Study 2 dashboard", Lines("training curve", "Epoch", "RMSE (°)", 235, tools=""))
        self._recs, feature = recs, choice("Feature", list(FEATURES), "SSC")
        self._options = {
            "feature": feature,
            "schemes": choice(
                "Scheme",
                [("I: later data", "I"), ("II: unseen subjects", "II"), ("shuffled (leaks)", "shuffled")],
            ),
            "window_ms": slider("Window (ms)", 50, 20, 300, 10),
            "threshold": threshold_slider(feature),
            "delays": slider("Delays", 5, 0, 60),
            "hidden": slider("Hidden units", 10, 1, 60),
        }
        self._test, self._model = choice("Show", []), choice("by", [NETWORK, DIRECT, MEAN])
        self._follow(self._draw, self._test, self._model, self._metric, now=False)
        self._boxes.on_click(lambda name: self._model.set_trait("value", name))
        train = self._run_button("Train", self._run, *self._options.values())
        feature, scheme, window, threshold, delays, hidden = self._options.values()
        self.children = [
            line(feature, window, threshold),
            line(scheme, delays, hidden, train),
            line(self._test, self._model, self._metric, self._bar),
            self._readout,
            self._status,
            self._view,
        ]

    def _run(self) -> None:
        options = {name: control.value for name, control in self._options.items()}
        self.result = studies.time_delay(self._recs, progress=self._progress, **options)
        tested = self.result.table.index[self.result.table["model"] == NETWORK]
        refill(self._test, recording_choice([self.result.estimates[row].recording for row in tested]).options)
        self._draw()

    def _draw(self) -> None:
        if self.result is None:
            return
        table, metric = self.result.table, self._metric.value
        model = self._model.value if self._model.value in set(table["model"]) else NETWORK
        values = dict(list(table.groupby(["model", "motion"], sort=False)[metric]))
        title = f"Test scores, scheme {table['scheme'][0]} ({self.result.origin}). Click a box"
        self._boxes.show(title, METRIC_LABELS[metric], values, chosen=model)
        row = table.index[table["model"] == model][self._test.value or 0]
        curve = self.result.curves[row]
        self._curve.show(
            f"Training error ({self.result.origin})", {"estimate": (range(1, curve.size + 1), curve)}
        )
        self._tracking.show(self.result.estimates[row])
        self._score()


def compare_features(recs: Recording | Iterable[Recording], **settings: Any) -> StudyDashboard:
    """Study 1. `settings` are further options of `studies.compare_features`, such as `range_deg`."""
    return _Features(as_list(recs), settings)


def time_delay(recs: Recording | Iterable[Recording]) -> StudyDashboard:
    """Study 2: train the network, and compare it with its baselines."""
    return _Network(as_list(recs))
