"""An estimate in three linked views: the signal, the trajectory, and estimate against measured angle."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh.models import BoxSelectTool, LassoSelectTool, Range1d, Slope, Span, WheelZoomTool
from bokeh.transform import linear_cmap

from .._utils.arrays import Array
from ..analysis.cycles import phase_slices
from ..analysis.scores import score
from ..estimate import Estimate
from ..recording import Recording, recording_title
from .style import (
    ANGLE,
    ESTIMATE,
    EXTENSION,
    FLEXION,
    MEASURED,
    MUTED,
    canvas,
    capital,
    hover,
    label,
    legend,
    source,
    span,
    steady,
)

BINS = 700  # about one to a pixel
_LEFT = 62  # a common margin lines the time axes up


def outline(x: Array, first: int, last: int, bins: int = BINS) -> tuple[Array, Array]:
    """Sample positions and values that draw like x[first:last]: the samples, or each bin's lowest and highest."""
    if last - first <= 4 * bins:
        return np.arange(first, last, dtype=np.float64), x[first:last]
    starts = np.linspace(0, last - first, bins, endpoint=False).astype(np.intp)
    extremes = [extreme.reduceat(x[first:last], starts) for extreme in (np.fmin, np.fmax)]
    return np.repeat(first + starts, 2).astype(np.float64), np.column_stack(extremes).ravel()


def limits(*arrays: Array | None) -> tuple[float, float]:
    values = np.concatenate([array for array in arrays if array is not None])
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    pad = 0.06 * (high - low) or 1.0
    return (float(low - pad), float(high + pad)) if np.isfinite(pad) else (0.0, 1.0)


def score_line(scores: Mapping[str, float], *, brief: bool = False) -> str:
    """The scores as a line of HTML."""
    if np.isnan(scores["rmse"]):
        return "No measured angle, so no scores."
    forms = {"pcc": "PCC <b>{:.3f}</b>", "rmse": "RMSE <b>{:.1f}°</b>"}
    if not brief:
        forms |= {"r2": "R² {:.2f}", "slope": "slope {:.2f}", "coverage": "{:.0%} inside the band"}
    return " · ".join(
        form.format(scores[name]) for name, form in forms.items() if np.isfinite(scores.get(name, np.nan))
    )


def _zoom_with_ctrl(fig: Any) -> None:
    """A plain turn of the wheel must still scroll the notebook."""
    fig.add_tools(wheel := WheelZoomTool(dimensions="width", modifiers="ctrl", visible=False))
    fig.toolbar.active_scroll = wheel


class Signal:
    """A long signal as its min-max envelope. `zoomed` fills the visible part with finer detail."""

    def __init__(self, time_range: Any, height: int = 125, x_label: str = "", bins: int = BINS) -> None:
        fig = self.figure = canvas(
            x_label,
            "",
            height,
            "xbox_zoom,reset",
            x_range=time_range,
            y_range=Range1d(),
            min_border_left=_LEFT,
        )
        fig.yaxis.ticker.desired_num_ticks = 3
        fig.toolbar.active_drag = fig.tools[0]
        _zoom_with_ctrl(fig)
        self.source = source("signal", "time", "emg")
        line = fig.line("time", "emg", color=MUTED, line_join="bevel", source=self.source)
        hover(fig, line, {"time": "@time{0.0000} s", "EMG": "@emg"}, limit=1)
        self._levels = [
            Span(dimension="width", line_color=ESTIMATE, line_dash="dashed", line_width=1.5) for _ in "+-"
        ]
        for level in self._levels:
            fig.add_layout(level)
        self._x, self._fs, self._bins, self._shown = np.empty(0), 1.0, bins, (0, 0)
        self.threshold(None)

    def show(self, rec: Recording, x: Array, what: str) -> None:
        label(self.figure, f"{what}: {recording_title(rec)}", y=f"EMG ({rec.unit or 'unit?'})")
        self._x, self._fs, self._shown = x, rec.fs, (0, 0)
        self._whole = outline(x, 0, x.size, self._bins)
        span(self.figure.y_range, *limits(self._whole[1]))
        self.zoomed()

    def zoomed(self) -> None:
        view = self.figure.x_range
        first, last = np.clip([view.start * self._fs - 1, view.end * self._fs + 2], 0, self._x.size).astype(
            int
        )
        if (first, last) == self._shown or first >= last:
            return
        self._shown = first, last
        # The coarse outline stays on both sides, so that panning never shows a blank.
        before, after = self._whole[0] < first, self._whole[0] >= last
        at, values = (
            np.concatenate([whole[before], part, whole[after]])
            for whole, part in zip(self._whole, outline(self._x, first, last, self._bins), strict=True)
        )
        self.source.data = {"time": at / self._fs, "emg": values}

    def threshold(self, level: float | None) -> None:
        for sign, line in zip((1, -1), self._levels, strict=True):
            line.update(visible=level is not None, location=sign * (level or 0.0))


class Tracking:
    """The trajectory and the scatter. They share one source, so a selection in either lights up both."""

    def __init__(self, height: int = 200, scatter_height: int = 220, *, live: bool = True) -> None:
        self.time = Range1d()
        self.source = source("estimate", "time", "angle", "measured", "unsmoothed", "phase")
        self._band = source("band", "time", "low", "high")
        self._fits = source("regression", "x", "y", "colour", "label")
        self.trajectory, self.scatter = self._trajectory(height), self._scatter(scatter_height)
        self.estimate: Estimate | None = None
        self._picked: tuple[Array, Any] | None = None
        self._remapping = False
        if live:  # a page without a kernel can have no Python callback
            self.source.selected.on_change("indices", self._remember)

    def _trajectory(self, height: int) -> Any:
        fig = canvas(
            "Time (s)",
            ANGLE,
            height,
            "xpan,reset",
            x_range=self.time,
            y_range=Range1d(),
            min_border_left=_LEFT,
        )
        band = fig.varea("time", "low", "high", color=ESTIMATE, fill_alpha=0.18, source=self._band)
        rough = steady(
            fig.line("time", "unsmoothed", color=MUTED, alpha=0.6, line_join="bevel", source=self.source)
        )
        measured = steady(fig.line("time", "measured", color=MEASURED, line_width=2.2, source=self.source))
        estimate = steady(fig.line("time", "angle", color=ESTIMATE, line_width=2.2, source=self.source))
        # Unseen until selected: a line cannot be selected point by point.
        dots = fig.scatter("time", "angle", size=7, fill_color=None, line_color=None, source=self.source)
        dots.update(nonselection_glyph=None, selection_glyph=dots.glyph.clone(fill_color=ESTIMATE))
        fig.add_tools(select := BoxSelectTool(renderers=[dots], dimensions="width"))
        fig.toolbar.active_drag = select
        _zoom_with_ctrl(fig)
        tips = {"time": "@time{0.00} s", "estimate": "@angle{0.0}°", "measured": "@measured{0.0}°"}
        hover(fig, estimate, tips, mode="vline", limit=1)
        names = {"measured": measured, "estimate": estimate, "unsmoothed feature": rough, "90% band": band}
        self._entries = legend(fig, names).items
        return fig

    def _scatter(self, height: int) -> Any:
        fig = canvas("Measured (°)", "Estimate (°)", height, "reset", x_range=Range1d(), y_range=Range1d())
        fig.add_layout(Slope(gradient=1, y_intercept=0, line_color=MUTED, line_dash="dashed"))
        tint = linear_cmap("phase", [EXTENSION, MUTED, FLEXION], -1.5, 1.5)
        dots = fig.scatter(
            "measured", "angle", size=5, color=tint, alpha=0.55, line_color=None, source=self.source
        )
        dots.selection_glyph = dots.glyph.clone(fill_color=ESTIMATE, fill_alpha=1, size=7)
        dots.nonselection_glyph.fill_alpha = 0.15
        legend(fig, fig.multi_line("x", "y", color="colour", line_width=2.5, source=self._fits))
        select = BoxSelectTool(renderers=[dots])
        fig.add_tools(select, LassoSelectTool(renderers=[dots], continuous=False))
        fig.toolbar.active_drag = select
        hover(
            fig,
            dots,
            {"time": "@time{0.00} s", "measured": "@measured{0.0}°", "estimate": "@angle{0.0}°"},
            limit=1,
        )
        return fig

    def _remember(self, attr: str, old: list[int], new: list[int]) -> None:
        if not self._remapping and self.estimate is not None:
            time = self.estimate.time
            self._picked = (time, np.isin(np.arange(time.size), new)) if len(new) else None

    def frame(self, rec: Recording) -> None:
        """Fit the time axis to another recording, and forget the selection."""
        span(self.time, 0, rec.duration_s)
        self._picked = None

    def show(self, est: Estimate) -> None:
        before, self.estimate = self.estimate, est
        rec, blank = est.recording, np.full(est.angle.size, np.nan)
        measured = blank if est.measured is None else est.measured
        if before is None or before.recording is not rec:
            self.frame(rec)
        reach = est.settings.get("range_deg")
        if (
            before is None
            or before.recording is not rec
            or not reach
            or before.settings.get("range_deg") != reach
        ):
            low, high = limits(measured, est.angle, est.low, est.high)
            room = 0.0 if est.unsmoothed is None else 0.1 * (high - low)
            span(self.trajectory.y_range, low - room, high + room)
            for axis_range in (self.scatter.x_range, self.scatter.y_range):
                span(axis_range, low, high)
        phase = np.zeros(est.angle.size, np.int8)
        for _, name, part in phase_slices(measured):
            phase[part] = {"flexion": 1, "extension": -1}.get(name, 0)
        self._select([])
        self.source.data = {
            "time": est.time,
            "angle": est.angle,
            "measured": measured,
            "unsmoothed": blank if est.unsmoothed is None else est.unsmoothed,
            "phase": phase,
        }
        if self._picked is not None:  # indices outlive their data, so the selection is carried over by time
            self._select(np.flatnonzero(np.interp(est.time, *self._picked) >= 0.5).tolist())
        if est.low is not None or len(self._band.data["time"]):
            columns = {"time": est.time, "low": est.low, "high": est.high}
            self._band.data = {name: [] if est.low is None else values for name, values in columns.items()}
        for entry, values in zip(
            self._entries, (est.measured, est.angle, est.unsmoothed, est.low), strict=True
        ):
            entry.visible = values is not None
        self._regress(measured, est.angle, phase)
        label(self.trajectory, f"{capital(est.method)}: {recording_title(rec)}")
        label(self.scatter, f"Estimate against measured ({rec.origin})")

    def clear(self) -> None:
        self._select([])
        self.estimate = None
        for emptied in (self.source, self._band, self._fits):
            emptied.data = {name: [] for name in emptied.data}
        label(self.trajectory, "No estimate")

    def _select(self, indices: list[int]) -> None:
        self._remapping = True
        self.source.selected.indices = indices
        self._remapping = False

    def _regress(self, measured: Array, angle: Array, phase: Any) -> None:
        fits: dict[str, list[Any]] = {"x": [], "y": [], "colour": [], "label": []}
        for sign, name, colour in ((1, "flexion", FLEXION), (-1, "extension", EXTENSION)):
            x = measured[phase == sign]
            line = score(x, angle[phase == sign])
            if not np.isnan(line["slope"]):
                ends = np.array([np.nanmin(x), np.nanmax(x)])
                row = ends.tolist(), (line["intercept"] + line["slope"] * ends).tolist()
                for column, value in zip(
                    fits.values(), (*row, colour, f"{name}, slope {line['slope']:.2f}"), strict=True
                ):
                    column.append(value)
        self._fits.data = fits

    def summary(self) -> str:
        """The scores, and those of the selection, as a line of HTML."""
        if (est := self.estimate) is None:
            return ""
        rows = [row for row in self.source.selected.indices if row < est.angle.size]
        if not rows or est.measured is None:
            return score_line(est.scores)
        selected = score_line(score(est.measured[rows], est.angle[rows]), brief=True)
        return f"{score_line(est.scores)} &emsp; {len(rows)} selected: {selected}"
