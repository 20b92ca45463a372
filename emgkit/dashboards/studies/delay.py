"""Study 2's dashboard: the time-delay network."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ... import studies
from ..._utils.lists import without_repeats
from ...features import FEATURES, look_up
from ...models.network import TimeDelayNet
from ...plot.charts import Lines
from ...plot.style import METRIC_LABELS
from ...recording import Recording, as_recordings
from ...studies.delay import MEAN, NETWORK, TRAINING_FREE
from ...widgets.base import StudyDashboard
from ...widgets.option_slider import OptionSlider
from ...widgets.parts import control_row, dropdown, recording_options, set_options
from .options import Thresholds, only_one, with_defaults
from .tracking import TOP_ROW_HEIGHT_PX, TrackingDashboard

_SCHEME_LABELS = {
    "I": "I: later data",
    "II": "II: unseen subjects",
    "shuffled": "shuffled (leaks)",
    "pooled": "pooled: one network",
}


class NetworkDashboard(TrackingDashboard):
    def __init__(self, recs: list[Recording], options: dict[str, Any]) -> None:
        training_curve = Lines("training curve", "Epoch", "RMSE (°)", height=TOP_ROW_HEIGHT_PX, tools="")
        super().__init__("Study 2 dashboard", training_curve)
        self._recs = recs

        options = {"schemes": "I", "progress": self._show_progress} | options
        options = with_defaults(options, studies.time_delay, TimeDelayNet)
        scheme = only_one("schemes", options.pop("schemes"), _SCHEME_LABELS)
        self._progress = options.pop("progress")
        TimeDelayNet(**options)  # refuses a bad value, before a control gets it
        self._network_options = options
        self._make_controls(scheme, options)
        self._lay_out()

    def _make_controls(self, scheme: str, network: dict[str, Any]) -> None:
        feature = look_up(network["feature"]).name
        self._feature = dropdown("Feature", without_repeats([*FEATURES, feature]), feature)
        self._window_ms = OptionSlider("Window (ms)", network["window_ms"], low=20, high=300, step=10)
        self._thresholds = Thresholds(self._feature, {feature: network["threshold"]})
        self._threshold = self._thresholds.slider
        self._scheme = dropdown("Scheme", [(label, name) for name, label in _SCHEME_LABELS.items()], scheme)
        self._delays = OptionSlider("Delays", network["delays"], low=0, high=60)
        self._hidden = OptionSlider("Hidden units", network["hidden"], low=1, high=60)
        self._test_recording = dropdown("Show", [])
        self._model = dropdown("by", [NETWORK, TRAINING_FREE, MEAN])

        self._on_change(self._draw, self._test_recording, self._model, self._metric, now=False)
        self._boxes.on_click(lambda name: self._model.set_trait("value", name))
        self._thresholds.on_move = self._ask_for_a_run
        options = [self._feature, self._window_ms, self._scheme, self._delays, self._hidden]
        self._apply_button = self._run_button("Train", self._run_study, *options)  # and runs it now

    def _lay_out(self) -> None:
        self.children = [
            control_row(self._feature, self._window_ms, self._threshold),
            control_row(self._scheme, self._delays, self._hidden, self._apply_button),
            control_row(self._test_recording, self._model, self._metric, self._progress_bar),
            self._readout,
            self._status,
            self._view,
        ]

    def _run_study(self) -> None:
        from_controls = {
            "feature": self._feature.value,
            "window_ms": self._window_ms.option,
            "threshold": self._thresholds.by_feature.get(self._feature.value),
            "delays": self._delays.option,
            "hidden": self._hidden.option,
        }
        network = self._network_options | from_controls
        self.result = studies.time_delay(
            self._recs, schemes=self._scheme.value, progress=self._progress, **network
        )
        table = self.result.table
        network_rows = table.index[table["model"] == NETWORK]
        test_recs = [self.result.estimates[row].recording for row in network_rows]
        set_options(self._test_recording, recording_options(test_recs))
        self._draw()

    def _draw(self) -> None:
        if self.result is None:
            return
        table = self.result.table
        origin = self.result.origin
        metric = self._metric.value
        model = self._model.value if self._model.value in set(table["model"]) else NETWORK

        groups = table.groupby(["model", "motion"], sort=False)
        scores = {model_and_motion: rows[metric] for model_and_motion, rows in groups}
        title = f"Test scores, scheme {table['scheme'][0]} ({origin}). Click a box"
        self._boxes.show(title, METRIC_LABELS[metric], scores, chosen=model)

        model_rows = table.index[table["model"] == model]
        row = model_rows[self._test_recording.value or 0]
        training_rmse = self.result.curves[row]
        epochs = range(1, training_rmse.size + 1)
        self._curve.show(f"Training error ({origin})", {"estimate": (epochs, training_rmse)})
        self._tracking.show(self.result.estimates[row])
        self._show_scores()


def time_delay(recs: Recording | Iterable[Recording], **options: Any) -> StudyDashboard:
    """Study 2: train the network, and compare it with its baselines.

    Parameters
    ----------
    recs : Recording or sequence of Recording
        One recording or several, each with a measured angle.
    **options
        Any options of `studies.time_delay`, with one scheme at a time. The controls open on them.

    Returns
    -------
    widget
        The dashboard. Its ``result`` is what the study last returned.

    See Also
    --------
    emgkit.studies.time_delay : The study that it runs.

    Examples
    --------
    >>> import emgkit as ek
    >>> len(ek.dashboards.time_delay(ek.simulate(cycles=2)).result.table)
    3
    """
    return NetworkDashboard(as_recordings(recs), options)
