"""A feature plane linked to a confusion matrix."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
from bokeh.models import BoxSelectTool, LinearColorMapper, Range1d

from ..._utils.arrays import Array
from ...features import look_up
from ...plot.charts import Matrix, Points
from ...plot.style import colours, label, source, span
from ...studies.classifiers import confusion

_CELLS = 110  # along each side of the decision regions


def _with_unit(name: str, unit: str | None) -> str:
    family = look_up(name).family
    if family == "count":
        return f"{name} ({'share' if name == 'MYOP' else 'count'})"
    return name if family == "own" or not unit else f"{name} ({unit}{'²' if name == 'VAR' else ''})"


class Plane:
    """A click on a cell lights up its points; a selection of points gets a confusion matrix of its own."""

    def __init__(self, height: int, size: int) -> None:
        self._points = Points(
            "plane", "", "", height, size, tools="pan,box_zoom,reset", x_range=Range1d(), y_range=Range1d()
        )
        self._matrix, self._regions = (
            Matrix("confusion", height),
            source("regions", "image", "x", "y", "dw", "dh"),
        )
        self.figure, self.matrix = self._points.figure, self._matrix.figure
        self._palette = LinearColorMapper(palette=["#888888"])
        self.figure.image(
            "image",
            "x",
            "y",
            "dw",
            "dh",
            color_mapper=self._palette,
            alpha=0.2,
            level="image",
            source=self._regions,
        )
        select = BoxSelectTool(renderers=[self._points.points])
        self.figure.add_tools(select)
        self.figure.toolbar.active_drag = select
        self._rows, self._origin, self._lighting = pd.DataFrame(), "", False
        self._matrix.on_click(self._light)
        self._points.source.selected.on_change("indices", lambda attr, old, new: self._count(new))

    def show(
        self,
        title: str,
        origin: str,
        rows: pd.DataFrame,
        x: str,
        y: str,
        unit: str | None,
        predict: Callable[[Array], Array] | None = None,
    ) -> None:
        """`rows` has `angle_deg`, `predicted` and the two features. `predict` paints the decision regions."""
        rows = self._rows = rows.sort_values("angle_deg", kind="stable", ignore_index=True)
        self._origin, names = origin, [f"{angle:g}°" for angle in rows["angle_deg"]]
        notes = [f"taken for {angle:g}°" for angle in rows["predicted"]]
        self._points.show(f"{title} ({origin})", rows[x], rows[y], names, notes)
        label(self.figure, x=_with_unit(x, unit), y=_with_unit(y, unit))
        axes = []
        for axis_range, values in ((self.figure.x_range, rows[x]), (self.figure.y_range, rows[y])):
            pad = 0.05 * np.ptp(values) or 0.5
            span(axis_range, values.min() - pad, values.max() + pad)
            axes.append(np.linspace(axis_range.start, axis_range.end, _CELLS))
        if predict is not None:
            labels = predict(np.column_stack([grid.ravel() for grid in np.meshgrid(*axes)]))
            classes = list(dict.fromkeys([*rows["angle_deg"], *np.unique(labels)]))
            self._palette.update(palette=colours(list(map(str, classes))), low=-0.5, high=len(classes) - 0.5)
            image = pd.Index(classes).get_indexer(labels).reshape(_CELLS, _CELLS).astype(np.int16)
            frame = {
                "x": axes[0][0],
                "y": axes[1][0],
                "dw": np.ptp(axes[0]),
                "dh": np.ptp(axes[1]),
                "image": image,
            }
            self._regions.data = {name: [value] for name, value in frame.items()}
        self._count([])

    def _count(self, selected: list[int]) -> None:
        if not self._lighting:
            rows = self._rows.iloc[selected] if selected else self._rows
            which = f"{len(rows)} selected" if selected else "Confusion"
            origin = (
                "computed" if self._origin == "published" else self._origin
            )  # no paper classified its rows
            self._matrix.show(f"{which}, % ({origin})", confusion(rows))

    def _light(self, true: float, predicted: float) -> None:
        self._count([])
        self._lighting, rows = True, self._rows
        self._points.source.selected.indices = rows.index[
            (rows["angle_deg"] == true) & (rows["predicted"] == predicted)
        ].tolist()
        self._lighting = False
        self._matrix.mark(true, predicted)
