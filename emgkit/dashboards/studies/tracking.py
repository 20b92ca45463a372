"""What the dashboards of studies 1 and 2 share. Both studies estimate a continuous angle."""

from __future__ import annotations

from ...plot.charts import Boxes, Lines, Tracking
from ...plot.layout import side_by_side
from ...widgets.base import StudyDashboard
from ...widgets.parts import dropdown

TOP_ROW_HEIGHT_PX = 235


class TrackingDashboard(StudyDashboard):
    """Box plots and a curve above; below, the estimate behind the box that was clicked."""

    def __init__(self, name: str, curve: Lines) -> None:
        self._boxes = Boxes("boxes", height=TOP_ROW_HEIGHT_PX)
        self._curve = curve
        self._tracking = Tracking(height=255, scatter_height=255)
        for figure in (curve.figure, self._tracking.scatter):
            figure.update(sizing_mode="fixed", width=350)
        top_row = side_by_side(self._boxes.figure, curve.figure)
        bottom_row = side_by_side(self._tracking.trajectory, self._tracking.scatter)
        super().__init__(name, top_row, bottom_row)

        self._metric = dropdown("Score", [("RMSE", "rmse"), ("PCC", "pcc")])
        self._view.after_input = self._show_scores

    def _show_scores(self) -> None:
        self._readout.value = self._tracking.summary()
