"""The tuning dashboard: a heat map and the price of accuracy in delay, both of which set an explorer."""

from __future__ import annotations

import html
from collections.abc import Iterable
from typing import Any

import ipywidgets as w
import pandas as pd

from ..errors import EmgError
from ..explorer import Explorer
from ..models.tuning import AXES, table_row, tune
from ..plot.charts import Matrix, Points, on_tap, tick
from ..plot.layout import side_by_side
from ..plot.style import METRIC_LABELS, label
from ..recording import Recording, as_recordings
from ..settings import as_settings, step_ms_for
from ..widgets.base import Dashboard
from ..widgets.parts import control_row, dropdown, table_html

_NAMES = dict(zip(AXES, ("Feature", "Window (ms)", "Threshold (× RMS)", "Cutoff (Hz)"), strict=True))


class TuningDashboard(Dashboard):
    """result: what `tune` returned. explorer: the explorer that clicks set. pinned: a table of the pins."""

    def __init__(self, recs: list[Recording], options: dict[str, Any]) -> None:
        self._map, self._trade = (
            Matrix("heat map", 370),
            Points("delay", "Delay (ms)", "", 370, 7, x_axis_type="log"),
        )
        self._trade.figure.update(sizing_mode="fixed", width=400)
        self._trade.figure.xaxis.ticker = [20, 50, 100, 200, 500, 1000, 2000, 5000]
        super().__init__("Tuning dashboard", side_by_side(self._map.figure, self._trade.figure))
        self._recs, self._overlap = recs, options.get("overlap", 0.0)
        self.result = tune(recs, progress=options.pop("progress", False), **options)
        self.explorer, self.pinned = Explorer(recs, as_settings(self.result.best)), pd.DataFrame()
        axes = [(name, axis) for axis, name in _NAMES.items()]
        self._rows, self._columns = dropdown("Rows", axes, "feature"), dropdown("Columns", axes, "cutoff_hz")
        self._pins = w.HTML().add_class("emgkit-pins")
        self._readout.value = f"{html.escape(repr(self.result))} Every score below is of the optimistic kind."
        self._map.on_click(self._pick_cell)
        on_tap(self._trade.figure, self._trade.points, lambda row: self._pick(self._plotted.iloc[row]))
        self._on_change(self._draw_map, self._rows, self._columns)
        self._run_action(self._draw_pins)
        pins = (
            self._button("Pin the explorer's settings", self._pin, main=True),
            self._button("Clear pins", self._unpin),
        )
        self.children = [
            control_row(self._rows, self._columns, *pins),
            self._readout,
            self._status,
            self._view,
            self._pins,
            self.explorer,
        ]

    def _draw_map(self) -> None:
        rows, columns, metric = self._rows.value, self._columns.value, self.result.metric
        if rows == columns:
            raise EmgError("Choose two different settings for the rows and the columns.")
        self._cells = self.result.best_by(rows, columns)
        # Not unstack(sort=False), which puts values in the wrong cells in pandas 2.2.
        cells, down, across = self._cells[metric].to_dict(), self._order(rows), self._order(columns)
        table = pd.DataFrame([[cells.get((r, c)) for c in across] for r in down], down, across, float)
        title = f"Best {METRIC_LABELS[metric]} in each cell ({self.result.origin}). Click one"
        table = table.rename_axis(index=_NAMES[rows], columns=_NAMES[columns])
        self._map.show(title, table, digits=0 if metric == "rmse" else 2, low_is_good=metric == "rmse")

    def _order(self, axis: str) -> list[Any]:
        values = self._cells.index.unique(axis)
        return (
            list(values)
            if axis == "feature"
            else sorted(values, key=lambda value: (isinstance(value, str), value))
        )

    def _pick_cell(self, row: Any, column: Any) -> None:
        self._pick(self._cells.loc[(row, column)])
        self._map.mark(row, column)

    def _pick(self, row: pd.Series) -> None:
        chosen = {axis: None if pd.isna(row[axis]) else row[axis] for axis in AXES}
        self._map.mark(None, None)
        self.explorer._apply(
            self.result.best | chosen | {"step_ms": step_ms_for(row["window_ms"], self._overlap)}
        )
        self._show_status(f"The explorer below now shows {_describe(row)}.", kind="success")

    def _pin(self) -> None:
        row = table_row(self._recs, as_settings(self.explorer.settings))
        self.pinned = pd.DataFrame([*self.pinned.to_dict("records"), row]).drop_duplicates(ignore_index=True)
        self._draw_pins()

    def _unpin(self) -> None:
        self.pinned = pd.DataFrame()
        self._draw_pins()

    def _draw_pins(self) -> None:
        metric, groups = (
            self.result.metric,
            {"best at its delay": self.result.frontier(), "pinned": self.pinned},
        )
        groups = {"other": self.result.best_by("window_ms", "cutoff_hz", "feature")} | groups
        self._plotted = plotted = pd.concat(
            [table.assign(group=name) for name, table in groups.items() if len(table)]
        )
        notes = [_describe(row) for _, row in plotted.iterrows()]
        title = f"Accuracy against delay ({self.result.origin})"
        self._trade.show(title, plotted["delay_ms"], plotted[metric], list(plotted["group"]), notes)
        label(self._trade.figure, y=METRIC_LABELS[metric])
        rows = [
            {f"Pinned ({self.result.origin})": _describe(row), "Delay (ms)": f"{row['delay_ms']:.0f}"}
            | {text: row[name] for name, text in METRIC_LABELS.items()}
            for _, row in self.pinned.iterrows()
        ]
        self._pins.value = table_html(pd.DataFrame(rows), index=False) if rows else ""


def _describe(row: pd.Series) -> str:
    threshold = "" if pd.isna(row["threshold"]) else f", threshold {tick(row['threshold'])}"
    return f"{row['feature']}, {row['window_ms']:g} ms{threshold}, {row['cutoff_hz']:g} Hz"


def tuning(recs: Recording | Iterable[Recording], **options: Any) -> TuningDashboard:
    """Browse a search: a heat map, and accuracy against delay.

    recs: one recording or several, each with a measured angle.
    options: those of `tune`.

    Returns a widget, with the search's `result`, the `explorer` that clicks set, and the `pinned` settings.

    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ek.dashboards.tuning(rec, features=["VAR", "ZC"]).explorer.feature
    'ZC'
    """
    return TuningDashboard(as_recordings(recs), options)
