"""Study 2's dashboard: the time-delay network."""

from __future__ import annotations

from collections.abc import Iterable

from ... import studies
from ...features import FEATURES
from ...plot.charts import Lines
from ...plot.style import METRIC_LABELS
from ...recording import Recording, as_recordings
from ...studies.delay import DIRECT, MEAN, NETWORK
from ...widgets.base import StudyDashboard
from ...widgets.parts import control_row, dropdown, recording_dropdown, refill, slider, threshold_slider
from .tracked import Tracked


class _Network(Tracked):
    def __init__(self, recs: list[Recording]) -> None:
        super().__init__("Study 2 dashboard", Lines("training curve", "Epoch", "RMSE (°)", 235, tools=""))
        self._recs, feature = recs, dropdown("Feature", list(FEATURES), "SSC")
        self._options = {
            "feature": feature,
            "schemes": dropdown(
                "Scheme",
                [("I: later data", "I"), ("II: unseen subjects", "II"), ("shuffled (leaks)", "shuffled")],
            ),
            "window_ms": slider("Window (ms)", 50, 20, 300, 10),
            "threshold": threshold_slider(feature),
            "delays": slider("Delays", 5, 0, 60),
            "hidden": slider("Hidden units", 10, 1, 60),
        }
        self._test, self._model = dropdown("Show", []), dropdown("by", [NETWORK, DIRECT, MEAN])
        self._on_change(self._draw, self._test, self._model, self._metric, now=False)
        self._boxes.on_click(lambda name: self._model.set_trait("value", name))
        train = self._run_button("Train", self._run, *self._options.values())
        feature, scheme, window, threshold, delays, hidden = self._options.values()
        self.children = [
            control_row(feature, window, threshold),
            control_row(scheme, delays, hidden, train),
            control_row(self._test, self._model, self._metric, self._progress_bar),
            self._readout,
            self._status,
            self._view,
        ]

    def _run(self) -> None:
        options = {name: control.value for name, control in self._options.items()}
        self.result = studies.time_delay(self._recs, progress=self._show_progress, **options)
        tested = self.result.table.index[self.result.table["model"] == NETWORK]
        refill(
            self._test, recording_dropdown([self.result.estimates[row].recording for row in tested]).options
        )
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


def time_delay(recs: Recording | Iterable[Recording]) -> StudyDashboard:
    """Study 2: train the network, and compare it with its baselines.

    recs: one recording or several, each with a measured angle.

    Returns a widget, whose `result` is what the study last returned.

    >>> import emgkit as ek
    >>> len(ek.dashboards.time_delay(ek.simulate(cycles=2)).result.table)
    3
    """
    return _Network(as_recordings(recs))
