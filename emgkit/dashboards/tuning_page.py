"""The tuning dashboard: a heat map of scores, and accuracy against delay. A click on either sets an explorer."""

from __future__ import annotations

import html
from collections.abc import Iterable
from typing import Any

import ipywidgets as w
import pandas as pd

from ..errors import EmgError
from ..explorer import explore
from ..models.tuning import AXES, candidate_row, tune
from ..plot.charts import Matrix, Points
from ..plot.layout import side_by_side
from ..plot.style import METRIC_LABELS, on_tap, set_labels, tick_label
from ..recording import Recording, as_recordings
from ..settings import as_settings, step_ms_for
from ..widgets.base import Dashboard
from ..widgets.parts import control_row, dropdown, table_html

_AXIS_LABELS = {
    "feature": "Feature",
    "window_ms": "Window (ms)",
    "threshold": "Threshold (× RMS)",
    "cutoff_hz": "Cutoff (Hz)",
}
_AXIS_OPTIONS = {  # the option of `tune` that lists each axis's values
    "feature": "features",
    "window_ms": "windows_ms",
    "threshold": "thresholds",
    "cutoff_hz": "cutoffs_hz",
}
_DELAY_TICKS_MS = [20, 50, 100, 200, 500, 1000, 2000, 5000]


class TuningDashboard(Dashboard):
    """A search's scores, above an explorer.

    Attributes
    ----------
    result : Tuning
        What `tune` returned.
    explorer : widget
        The explorer that clicks set.
    pinned : DataFrame
        The pinned settings, with their scores.
    """

    def __init__(self, recs: list[Recording], options: dict[str, Any]) -> None:
        super().__init__("Tuning dashboard", *self._make_plots())
        self._recs = recs
        self._overlap = options.get("overlap", 0.0)
        options.setdefault("progress", False)
        self.result = tune(recs, **options)
        self.explorer = explore(recs, **self.result.best)
        self.pinned = pd.DataFrame()
        self._make_controls()
        self._lay_out()

        self._readout.value = f"{html.escape(repr(self.result))} Every score below is of the optimistic kind."
        self._run_action(self._draw_heat_map)
        self._run_action(self._draw_pins)

    def _make_plots(self) -> list[Any]:
        self._heat_map = Matrix("heat map", height=370)
        self._delay_plot = Points("delay", "Delay (ms)", "", height=370, size=7, x_axis_type="log")
        self._delay_plot.figure.update(sizing_mode="fixed", width=400)
        self._delay_plot.figure.xaxis.ticker = _DELAY_TICKS_MS
        return [side_by_side(self._heat_map.figure, self._delay_plot.figure)]

    def _make_controls(self) -> None:
        axes = [(text, axis) for axis, text in _AXIS_LABELS.items()]
        self._row_axis = dropdown("Rows", axes, "feature")
        self._column_axis = dropdown("Columns", axes, "cutoff_hz")
        self._pin_button = self._button("Pin the explorer's settings", self._pin, main=True)
        self._clear_button = self._button("Clear pins", self._clear_pins)
        self._pin_table = w.HTML().add_class("emgkit-pins")

        self._on_change(self._draw_heat_map, self._row_axis, self._column_axis, now=False)
        self._heat_map.on_click(self._cell_clicked)
        on_tap(self._delay_plot.figure, self._delay_plot.points, self._point_clicked)

    def _lay_out(self) -> None:
        self.children = [
            control_row(self._row_axis, self._column_axis, self._pin_button, self._clear_button),
            self._readout,
            self._status,
            self._view,
            self._pin_table,
            self.explorer,
        ]

    # Drawing. A candidate is a row of the search's table: some settings, with their scores.

    def _draw_heat_map(self) -> None:
        row_axis = self._row_axis.value
        column_axis = self._column_axis.value
        if row_axis == column_axis:
            raise EmgError("Choose two different settings for the rows and the columns.")
        self._best_in_cell = self.result.best_by(row_axis, column_axis)

        # Not unstack(sort=False), which puts values in the wrong cells in pandas 2.2.
        metric = self.result.metric
        scores = self._best_in_cell[metric].to_dict()
        rows = self._axis_values(row_axis)
        columns = self._axis_values(column_axis)
        cells = []
        for row in rows:
            cells.append([scores.get((row, column)) for column in columns])
        table = pd.DataFrame(cells, index=rows, columns=columns, dtype=float)
        table = table.rename_axis(index=_AXIS_LABELS[row_axis], columns=_AXIS_LABELS[column_axis])

        title = f"Best {METRIC_LABELS[metric]} in each cell ({self.result.origin}). Click one"
        is_rmse = metric == "rmse"
        self._heat_map.show(title, table, digits=0 if is_rmse else 2, low_is_good=is_rmse)

    def _axis_values(self, axis: str) -> list[Any]:
        """Features come best first. Numbers rise, and are followed by any text, such as "none"."""
        values = list(self._best_in_cell.index.unique(axis))
        if axis != "feature":
            values.sort(key=lambda value: (isinstance(value, str), value))
        return values

    def _draw_pins(self) -> None:
        """Draw accuracy against delay, with the pins among the other candidates, and list the pins below."""
        groups = {
            "other": self.result.best_by("window_ms", "cutoff_hz", "feature"),
            "best at its delay": self.result.frontier(),
            "pinned": self.pinned,
        }
        points = pd.concat([table.assign(group=name) for name, table in groups.items() if len(table)])
        self._plotted_candidates = points

        metric = self.result.metric
        title = f"Accuracy against delay ({self.result.origin})"
        tooltips = [_describe(candidate) for _, candidate in points.iterrows()]
        self._delay_plot.show(title, points["delay_ms"], points[metric], list(points["group"]), tooltips)
        set_labels(self._delay_plot.figure, y=METRIC_LABELS[metric])
        self._pin_table.value = _pins_html(self.pinned, self.result.origin)

    # Clicks

    def _cell_clicked(self, row: Any, column: Any) -> None:
        self._explore(self._best_in_cell.loc[(row, column)])
        self._heat_map.mark(row, column)

    def _point_clicked(self, index: int) -> None:
        self._explore(self._plotted_candidates.iloc[index])
        self._heat_map.mark(None, None)

    def _explore(self, candidate: pd.Series) -> None:
        options = dict(self.result.best)
        for axis in AXES:
            options[axis] = None if pd.isna(candidate[axis]) else candidate[axis]
        options["step_ms"] = step_ms_for(candidate["window_ms"], self._overlap)
        self.explorer._apply(options)
        self._show_status(f"The explorer below now shows {_describe(candidate)}.", kind="success")

    def _pin(self) -> None:
        candidate = candidate_row(self._recs, as_settings(self.explorer.settings))
        pins = [*self.pinned.to_dict("records"), candidate]
        self.pinned = pd.DataFrame(pins).drop_duplicates(ignore_index=True)
        self._draw_pins()

    def _clear_pins(self) -> None:
        self.pinned = pd.DataFrame()
        self._draw_pins()


def _describe(candidate: pd.Series) -> str:
    threshold = "" if pd.isna(candidate["threshold"]) else f", threshold {tick_label(candidate['threshold'])}"
    return f"{candidate['feature']}, {candidate['window_ms']:g} ms{threshold}, {candidate['cutoff_hz']:g} Hz"


def _pins_html(pinned: pd.DataFrame, origin: str) -> str:
    rows = []
    for _, pin in pinned.iterrows():
        row = {f"Pinned ({origin})": _describe(pin), "Delay (ms)": f"{pin['delay_ms']:.0f}"}
        for metric, heading in METRIC_LABELS.items():
            row[heading] = pin[metric]
        rows.append(row)
    return table_html(pd.DataFrame(rows), index=False) if rows else ""


def tuning(recs: Recording | Iterable[Recording], **options: Any) -> TuningDashboard:
    """Browse a search: a heat map, and accuracy against delay.

    Parameters
    ----------
    recs : Recording or sequence of Recording
        One recording or several, each with a measured angle.
    **options
        Those of `tune`. As in the other dashboards, one such as ``window_ms=800`` gives a setting one value.

    Returns
    -------
    widget
        The dashboard, with the search's ``result``, the ``explorer`` that clicks set, and the ``pinned`` settings.

    See Also
    --------
    emgkit.tune : The search.

    Examples
    --------
    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ek.dashboards.tuning(rec, features=["VAR", "ZC"]).explorer.feature
    'ZC'
    """
    for axis, plural in _AXIS_OPTIONS.items():
        if options.get(axis) is not None and plural not in options:
            options[plural] = [options.pop(axis)]
    return TuningDashboard(as_recordings(recs), options)
