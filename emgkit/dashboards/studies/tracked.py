"""What the dashboards of the two studies of a continuous angle share."""

from __future__ import annotations

from ...plot.charts import Boxes, Lines
from ...plot.layout import side_by_side
from ...plot.traces import Tracking
from ...widgets.base import StudyDashboard
from ...widgets.parts import dropdown


class Tracked(StudyDashboard):
    """Box plots and a curve above; below, the estimate behind the box that was clicked."""

    def __init__(self, name: str, curve: Lines) -> None:
        self._tracking, self._boxes, self._curve = Tracking(255, 255), Boxes("boxes", height=235), curve
        for figure in (self._tracking.scatter, curve.figure):
            figure.update(sizing_mode="fixed", width=350)
        above = side_by_side(self._boxes.figure, curve.figure)
        super().__init__(name, above, side_by_side(self._tracking.trajectory, self._tracking.scatter))
        self._metric = dropdown("Score", [("RMSE", "rmse"), ("PCC", "pcc")])
        self._view.after_input = self._score

    def _score(self) -> None:
        self._readout.value = self._tracking.summary()
