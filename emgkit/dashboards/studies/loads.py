"""Study 3's dashboard: classes of angle under several loads."""

from __future__ import annotations

from collections.abc import Iterable

from ... import studies
from ..._utils.units import common_unit
from ...errors import EmgError
from ...features import FEATURES
from ...plot.charts import Matrix
from ...plot.layout import side_by_side, stacked
from ...recording import Recording, as_recordings
from ...studies import classifiers as ml
from ...studies.loads import CONDITIONS
from ...widgets.base import StudyDashboard
from ...widgets.parts import control_row, dropdown, refill, slider
from .plane import Plane


class _Loads(StudyDashboard):
    def __init__(self, recs: list[Recording]) -> None:
        self._plane, self._transfer = Plane(490, 6), Matrix("transfer", 225)
        self._plane.matrix.height = 265
        right = stacked(self._plane.matrix, self._transfer.figure)
        right.update(sizing_mode="fixed", width=340)
        super().__init__("Study 3 dashboard", side_by_side(self._plane.figure, right))
        self._recs, self._fold = recs, dropdown("Show", [])
        self._condition, self._classifier = (
            dropdown("Condition", CONDITIONS),
            dropdown("Classifier", ml.CLASSIFIERS),
        )
        self._x, self._y = dropdown("Features", list(FEATURES), "RMS"), dropdown("and", list(FEATURES), "STD")
        self._k, self._window = slider("k", 5, 1, 25), slider("Window (ms)", 300, 100, 1000, 50)
        self._classifier.observe(lambda change: self._k.set_trait("disabled", change.new != "KNN"), "value")
        self._on_change(self._draw, self._fold, now=False)
        self._transfer.on_click(self._show_load)
        first = self._condition, self._classifier, self._x, self._y
        run = self._run_button("Run", self._run, *first, self._k, self._window)
        self.children = [
            control_row(*first, run),
            control_row(self._k, self._window, self._fold),
            control_row(self._readout, self._progress_bar),
            self._status,
            self._view,
        ]

    def _run(self) -> None:
        self.result = result = studies.classify_loads(
            self._recs,
            classifiers=self._classifier.value,
            conditions=self._condition.value,
            features=[self._x.value, self._y.value],
            window_ms=self._window.value,
            k=self._k.value,
            progress=self._show_progress,
        )
        mean = result.summary(trial_means=True).iloc[0]
        readings = {"per_window": "per window", "per_trial": "by vote", "trial_means": "by trial means"}
        found = ", ".join(
            f"<b>{mean[key]:.1f}%</b> {text}" for key, text in readings.items() if mean.notna()[key]
        )
        self._readout.value = f"Accuracy over all folds: {found}; chance is {mean['chance']:.1f}%."
        options = []
        for fold, rows in result.predictions.groupby("fold"):
            loads = rows["load_kg"].dropna().unique()
            load = f", {loads[0]:g} kg" if len(loads) == 1 else ""
            options.append((f"fold {fold + 1}: {rows['subject'].iloc[0] or 'one subject'}{load}", fold))
        refill(self._fold, options)
        self._draw()
        try:
            self._transfer.show(f"Across loads, % ({result.origin})", result.transfer(self._classifier.value))
            self._transfer.figure.visible = True
        except EmgError as error:
            self._transfer.figure.visible = False
            result.skipped["the matrix of loads"] = str(error)

    def _show_load(self, trained: float, tested: float) -> None:
        rows = self.result.predictions
        self._fold.value = next(iter(rows.loc[rows["load_kg"] == tested, "fold"]), self._fold.value)
        self._transfer.mark(trained, tested)

    def _draw(self) -> None:
        if self.result is None or self._fold.value is None:
            return
        rows = self.result.predictions[self.result.predictions["fold"] == self._fold.value]
        features, first = self.result._features, rows.iloc[0]
        model = self.result._model(first["condition"], first["classifier"], self._fold.value)
        heading = f"Held-out windows on {first['classifier']}'s regions"
        self._plane.show(
            heading,
            self.result.origin,
            rows,
            features[0],
            features[-1],
            common_unit(self._recs[0].unit),
            lambda grid: ml.predict(model, grid[:, : len(features)]),
        )


def classify_loads(recs: Recording | Iterable[Recording]) -> StudyDashboard:
    """Study 3: the feature plane, its confusion matrix, and how a classifier carries over between loads.

    recs: the recordings, as for `studies.classify_loads`.

    Returns a widget, whose `result` is what the study last returned.

    >>> import emgkit as ek
    >>> recs = [ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2)]
    >>> ek.dashboards.classify_loads(recs).result.origin
    'simulated'
    """
    return _Loads(as_recordings(recs))
