"""The explorer's linked plots: the signal, the trajectory, the scatter with its regression, and the box plots."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._utils.arrays import Array
from ..analysis.cycles import cycle_bounds
from ..analysis.scores import score_rows
from ..models.cache import CachedRecording, Choice
from ..plot.charts import Boxes, Signal, Tracking
from ..plot.layout import side_by_side
from ..plot.style import METRIC_LABELS
from ..recording import Recording
from ..settings import Settings

# In pixels. With these, the controls and the trajectory fit a window of 1366 x 768 together.
_BOXES_HEIGHT = 220
_SCATTER_WIDTH = 380


class Plots:
    def __init__(self) -> None:
        self.tracking = Tracking()
        self.tracking.scatter.update(sizing_mode="fixed", width=_SCATTER_WIDTH)
        self.signal = Signal(self.tracking.time_range)
        self.boxes = Boxes("boxes", height=_BOXES_HEIGHT)
        bottom_row = side_by_side(self.tracking.scatter, self.boxes.figure)
        self.rows = [self.signal.figure, self.tracking.trajectory, bottom_row]

    def show_boxes(self, rec: Recording, scores: dict[str, Array], metric: str, chosen: str) -> None:
        """Draw a box for each feature's `scores`, and mark the `chosen` one."""
        title = f"Per cycle ({rec.origin}). Click a box to choose its feature"
        if not any(cycles.size for cycles in scores.values()):
            title = "No box plots: they need an estimate, and a measured angle with a full cycle"
        groups = {(name, ""): cycles for name, cycles in scores.items()}
        self.boxes.show(title, METRIC_LABELS[metric], groups, chosen=chosen)
        self.boxes.figure.visible = rec.angle is not None
        self.tracking.scatter.visible = rec.angle is not None


def cycle_scores(
    cached: CachedRecording, choices: Sequence[Choice], settings: Settings, metric: str
) -> dict[str, Array]:
    """Each feature's score in each cycle of the measured angle."""
    measured = np.asarray(cached.rec.angle)[cached.window_ends(settings)]
    angles = cached.angle_rows(cached.feature_rows(choices, settings), choices, settings)
    bounds = cycle_bounds(measured)
    scores = np.empty((len(choices), len(bounds)))
    for number, (start, _, end) in enumerate(bounds):
        cycle = slice(start, end + 1)
        scores[:, number] = score_rows(measured[cycle], angles[:, cycle])[metric]
    return {feature.name: row for (feature, _), row in zip(choices, scores, strict=True)}
