"""Study 2's dashboard: the time-delay network."""

from __future__ import annotations

from collections.abc import Iterable

from ... import studies
from ...features import FEATURES
from ...plot.charts import Lines
from ...plot.style import METRIC_LABELS
from ...recording import Recording, as_recordings
from ...studies.delay import MEAN, NETWORK, TRAINING_FREE
from ...widgets.base import StudyDashboard
from ...widgets.parts import control_row, dropdown, recording_dropdown, set_options, slider, threshold_slider
from .tracking import TOP_ROW_HEIGHT_PX, TrackingDashboard

_SCHEMES = [("I: later data", "I"), ("II: unseen subjects", "II"), ("shuffled (leaks)", "shuffled")]


class NetworkDashboard(TrackingDashboard):
    def __init__(self, recs: list[Recording]) -> None:
        training_curve = Lines("training curve", "Epoch", "RMSE (°)", height=TOP_ROW_HEIGHT_PX, tools="")
        super().__init__("Study 2 dashboard", training_curve)
        self._recs = recs
        self._make_controls()
        self._lay_out()

    def _make_controls(self) -> None:
        self._feature = dropdown("Feature", list(FEATURES), "SSC")
        self._window_ms = slider("Window (ms)", 50, low=20, high=300, step=10)
        self._threshold = threshold_slider(self._feature)
        self._scheme = dropdown("Scheme", _SCHEMES)
        self._delays = slider("Delays", 5, low=0, high=60)
        self._hidden = slider("Hidden units", 10, low=1, high=60)
        self._test_recording = dropdown("Show", [])
        self._model = dropdown("by", [NETWORK, TRAINING_FREE, MEAN])

        self._on_change(self._draw, self._test_recording, self._model, self._metric, now=False)
        self._boxes.on_click(lambda name: self._model.set_trait("value", name))
        options = [self._feature, self._window_ms, self._threshold, self._scheme, self._delays, self._hidden]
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
        self.result = studies.time_delay(
            self._recs,
            schemes=self._scheme.value,
            feature=self._feature.value,
            window_ms=self._window_ms.value,
            threshold=self._threshold.value,
            delays=self._delays.value,
            hidden=self._hidden.value,
            progress=self._show_progress,
        )
        table = self.result.table
        network_rows = table.index[table["model"] == NETWORK]
        test_recs = [self.result.estimates[row].recording for row in network_rows]
        set_options(self._test_recording, recording_dropdown(test_recs).options)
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


def time_delay(recs: Recording | Iterable[Recording]) -> StudyDashboard:
    """Study 2: train the network, and compare it with its baselines.

    Parameters
    ----------
    recs : Recording or sequence of Recording
        One recording or several, each with a measured angle.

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
    return NetworkDashboard(as_recordings(recs))
