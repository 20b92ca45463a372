"""An estimate in two linked figures: its trajectory over time, and a scatter against the measured angle."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh.models import BoxSelectTool, LassoSelectTool, Range1d, Slope
from bokeh.transform import linear_cmap
from numpy.typing import NDArray

from ..._utils.arrays import Array, Mask
from ...analysis.cycles import phase_slices
from ...analysis.scores import score_pair
from ...estimate import Estimate
from ...recording import Recording, recording_title
from ..style import (
    ANGLE_LABEL,
    ESTIMATE,
    EXTENSION,
    FLEXION,
    MEASURED,
    MUTED,
    add_legend,
    add_tooltips,
    empty_data_source,
    ignore_selection,
    new_figure,
    padded_limits,
    set_labels,
    set_range,
    set_rows,
    upper_first,
)
from .signal import add_wheel_zoom, time_figure

_PHASE_SIGNS = {"flexion": 1, "extension": -1}  # a window that is in neither has 0
_UNSMOOTHED_PADDING = 0.1  # of the axis, since the unsmoothed feature overshoots the estimate; found by trial
_SCORE_FORMATS = {
    "pcc": "PCC <b>{:.3f}</b>",
    "rmse": "RMSE <b>{:.1f}°</b>",
    "r2": "R² {:.2f}",
    "slope": "slope {:.2f}",
    "coverage": "{:.0%} inside the band",
}


class Tracking:
    """The trajectory and the scatter. They share their data, so a selection in either shows in both.

    With `follows_selection`, a Python callback carries the selection over to the next estimate. A plot of a single
    estimate does without: the callback would keep the recording in memory, and a saved page could not run it.
    """

    def __init__(
        self, height: int = 200, scatter_height: int = 220, *, follows_selection: bool = True
    ) -> None:
        self.time_range = Range1d()
        self.source = empty_data_source("estimate", "time", "angle", "measured", "unsmoothed", "phase")
        self._band = empty_data_source("band", "time", "low", "high")
        self._regression = empty_data_source("regression", "x", "y", "colour", "label")
        self.trajectory = self._make_trajectory(height)
        self.scatter = self._make_scatter(scatter_height)
        self.estimate: Estimate | None = None

        self._user_selection: tuple[Array, Mask] | None = None  # each window's time, and if it was selected
        self._setting_selection = False
        if follows_selection:
            self.source.selected.on_change("indices", self._selection_changed)

    def _make_trajectory(self, height: int) -> Any:
        fig = time_figure("Time (s)", ANGLE_LABEL, height, "xpan,reset", self.time_range)
        band = fig.varea("time", "low", "high", color=ESTIMATE, fill_alpha=0.18, source=self._band)
        unsmoothed = fig.line(
            "time", "unsmoothed", color=MUTED, alpha=0.6, line_join="bevel", source=self.source
        )
        measured = fig.line("time", "measured", color=MEASURED, line_width=2.2, source=self.source)
        estimate = fig.line("time", "angle", color=ESTIMATE, line_width=2.2, source=self.source)
        ignore_selection(unsmoothed, measured, estimate)

        # A line cannot be selected point by point. These dots can, and are unseen until they are.
        dots = fig.scatter("time", "angle", size=7, fill_color=None, line_color=None, source=self.source)
        dots.update(nonselection_glyph=None, selection_glyph=dots.glyph.clone(fill_color=ESTIMATE))
        box_select = BoxSelectTool(renderers=[dots], dimensions="width")
        fig.add_tools(box_select)
        fig.toolbar.active_drag = box_select
        add_wheel_zoom(fig)

        tooltips = {"time": "@time{0.00} s", "estimate": "@angle{0.0}°", "measured": "@measured{0.0}°"}
        add_tooltips(fig, estimate, tooltips, mode="vline", limit=1)
        curves = {
            "measured": measured,
            "estimate": estimate,
            "unsmoothed feature": unsmoothed,
            "90% band": band,
        }
        self._legend_items = add_legend(fig, curves).items
        return fig

    def _make_scatter(self, height: int) -> Any:
        fig = new_figure(
            "Measured (°)", "Estimate (°)", height, "reset", x_range=Range1d(), y_range=Range1d()
        )
        fig.add_layout(Slope(gradient=1, y_intercept=0, line_color=MUTED, line_dash="dashed"))

        by_phase = linear_cmap("phase", [EXTENSION, MUTED, FLEXION], low=-1.5, high=1.5)  # for -1, 0 and 1
        dots = fig.scatter(
            "measured", "angle", size=5, color=by_phase, alpha=0.55, line_color=None, source=self.source
        )
        dots.selection_glyph = dots.glyph.clone(fill_color=ESTIMATE, fill_alpha=1, size=7)
        dots.nonselection_glyph.fill_alpha = 0.15
        lines = fig.multi_line("x", "y", color="colour", line_width=2.5, source=self._regression)
        add_legend(fig, lines)

        box_select = BoxSelectTool(renderers=[dots])
        fig.add_tools(box_select, LassoSelectTool(renderers=[dots], continuous=False))
        fig.toolbar.active_drag = box_select
        tooltips = {"time": "@time{0.00} s", "measured": "@measured{0.0}°", "estimate": "@angle{0.0}°"}
        add_tooltips(fig, dots, tooltips, limit=1)
        return fig

    # Showing an estimate

    def show(self, est: Estimate) -> None:
        """Draw `est`. The zoom and the selection are kept, unless it is of another recording."""
        previous = self.estimate
        self.estimate = est
        rec = est.recording
        missing = np.full(est.angle.size, np.nan)
        measured = missing if est.measured is None else est.measured
        phase_signs = _phase_signs(measured)

        if previous is None or previous.recording is not rec:
            self.fit_time_axis(rec)
            self._fit_angle_axes(est)
        elif not _same_range_of_motion(previous, est):
            self._fit_angle_axes(est)

        self._select([])
        self.source.data = {
            "time": est.time,
            "angle": est.angle,
            "measured": measured,
            "unsmoothed": missing if est.unsmoothed is None else est.unsmoothed,
            "phase": phase_signs,
        }
        self._restore_selection(est.time)

        if est.low is not None:
            self._band.data = {"time": est.time, "low": est.low, "high": est.high}
        elif len(self._band.data["time"]):
            set_rows(self._band, [])
        curves = (est.measured, est.angle, est.unsmoothed, est.low)
        for item, values in zip(self._legend_items, curves, strict=True):
            item.visible = values is not None

        set_rows(self._regression, _regression_lines(measured, est.angle, phase_signs))
        set_labels(self.trajectory, f"{upper_first(est.method)}: {recording_title(rec)}")
        set_labels(self.scatter, f"Estimate against measured ({rec.origin})")

    def fit_time_axis(self, rec: Recording) -> None:
        """Fit the time axis to a recording, and forget the selection."""
        set_range(self.time_range, 0, rec.duration_s)
        self._user_selection = None

    def _fit_angle_axes(self, est: Estimate) -> None:
        low, high = padded_limits(est.measured, est.angle, est.low, est.high)
        padding = 0.0 if est.unsmoothed is None else _UNSMOOTHED_PADDING * (high - low)
        set_range(self.trajectory.y_range, low - padding, high + padding)
        set_range(self.scatter.x_range, low, high)
        set_range(self.scatter.y_range, low, high)

    def clear(self) -> None:
        """Show no estimate."""
        self._select([])
        self.estimate = None
        for data_source in (self.source, self._band, self._regression):
            set_rows(data_source, [])
        set_labels(self.trajectory, "No estimate")

    def summary(self) -> str:
        """The scores, and those of the selection, as a line of HTML."""
        est = self.estimate
        if est is None:
            return ""
        whole = score_line(est.scores)
        rows = [row for row in self.source.selected.indices if row < est.angle.size]
        if not rows or est.measured is None:
            return whole

        scores = score_pair(est.measured[rows], est.angle[rows])
        selected = score_line({"pcc": scores["pcc"], "rmse": scores["rmse"]})
        return f"{whole} &emsp; {len(rows)} selected: {selected}"

    # The selection. Bokeh holds it as row numbers, which mean other times once the windows change.

    def _selection_changed(self, attr: str, old: list[int], new: list[int]) -> None:
        if self._setting_selection or self.estimate is None:
            return
        time = self.estimate.time
        selected = np.isin(np.arange(time.size), new)
        self._user_selection = (time, selected) if len(new) else None

    def _restore_selection(self, time: Array) -> None:
        """Select each new window if the user had selected the old window that is nearest in time."""
        if self._user_selection is not None:
            old_time, was_selected = self._user_selection
            selected = np.interp(time, old_time, was_selected) >= 0.5
            self._select(np.flatnonzero(selected).tolist())

    def _select(self, rows: list[int]) -> None:
        """Select rows, without taking them for the user's choice."""
        self._setting_selection = True
        self.source.selected.indices = rows
        self._setting_selection = False


def _same_range_of_motion(previous: Estimate, est: Estimate) -> bool:
    """Whether both were scaled to one range. A model's estimate has no such setting."""
    range_deg = est.settings.get("range_deg")
    return bool(range_deg) and previous.settings.get("range_deg") == range_deg


def _phase_signs(measured: Array) -> NDArray[np.int8]:
    signs = np.zeros(measured.size, np.int8)
    for _, phase, windows in phase_slices(measured):
        signs[windows] = _PHASE_SIGNS.get(phase, 0)
    return signs


def _regression_lines(measured: Array, angle: Array, phase_signs: NDArray[np.int8]) -> list[dict[str, Any]]:
    """A row for the line of flexion and one for that of extension, where they can be fitted."""
    rows = []
    for phase, colour in (("flexion", FLEXION), ("extension", EXTENSION)):
        in_phase = phase_signs == _PHASE_SIGNS[phase]
        phase_measured = measured[in_phase]
        fit = score_pair(phase_measured, angle[in_phase])
        if np.isnan(fit["slope"]):
            continue
        x = np.array([np.nanmin(phase_measured), np.nanmax(phase_measured)])
        y = fit["intercept"] + fit["slope"] * x
        text = f"{phase}, slope {fit['slope']:.2f}"
        rows.append({"x": x.tolist(), "y": y.tolist(), "colour": colour, "label": text})
    return rows


def score_line(scores: Mapping[str, float]) -> str:
    """The scores as a line of HTML. Those that are absent or NaN are left out."""
    if np.isnan(scores["rmse"]):
        return "No measured angle, so no scores."
    known = [name for name in _SCORE_FORMATS if np.isfinite(scores.get(name, np.nan))]
    return " · ".join(_SCORE_FORMATS[name].format(scores[name]) for name in known)
