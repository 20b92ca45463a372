"""The charts that `ek.plot`, the explorer and the dashboards share.

Each makes its figure once. Its `show` then changes only the data, so a redraw is quick and the zoom is kept.
A chart's `name` is that of its data source. Sizes, in pixels, and opacities were found by trial.
"""

from .grouped import Bars, Boxes
from .matrix import Matrix
from .signal import Signal, outline
from .tracking import Tracking, score_line
from .xy import Lines, Points

__all__ = ["Bars", "Boxes", "Lines", "Matrix", "Points", "Signal", "Tracking", "outline", "score_line"]
