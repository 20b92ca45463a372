"""Study 4's dashboard: lifts to three angles."""

from __future__ import annotations

from collections.abc import Iterable

from ... import studies
from ..._utils.units import common_unit
from ...analysis.spectra import spectrum
from ...datasets.papers import published
from ...plot.charts import Lines
from ...plot.layout import side_by_side
from ...recording import Recording, as_recordings, recording_title
from ...studies import classifiers as ml
from ...studies.lifts import FIVE, chain
from ...widgets.base import StudyDashboard
from ...widgets.parts import checkbox, control_row, dropdown, slider
from .plane import Plane


class _Lifts(StudyDashboard):
    def __init__(self, recs: list[Recording]) -> None:
        self._plane = Plane(300, 9)
        self._spectra = Lines("spectra", "Frequency (Hz)", "Power per Hz", 225, y_axis_type="log")
        self._plane.matrix.update(sizing_mode="fixed", width=340)
        super().__init__(
            "Study 4 dashboard", side_by_side(self._plane.figure, self._plane.matrix), self._spectra.figure
        )
        self._recs = recs
        self._data = dropdown(
            "Data",
            [("the paper's Table I (published)", False), (f"these recordings ({recs[0].origin})", True)],
        )
        self._x, self._y, self._standardise = (
            dropdown("x", FIVE, "MAV"),
            dropdown("y", FIVE, "STD"),
            checkbox("Standardise", True),
        )
        self._kind = dropdown("Butterworth", [("high-pass", "highpass_hz"), ("low-pass", "lowpass_hz")])
        self._cutoff = slider("Cutoff (Hz)", 10, 2, 120, live=False)
        self._notch = dropdown("Notch", [("off", None), ("50 Hz", 50), ("60 Hz", 60)], 60)
        self._on_change(self._draw, self._x, self._y, self._standardise, now=False)
        self._on_change(self._run, self._data, self._kind, self._cutoff, self._notch)
        self.children = [
            control_row(self._data, self._x, self._y, self._standardise),
            control_row(self._notch, self._kind, self._cutoff),
            self._readout,
            self._status,
            self._view,
        ]

    def _run(self) -> None:
        filters = {
            "notch_hz": self._notch.value,
            "highpass_hz": None,
            "lowpass_hz": None,
            self._kind.value: self._cutoff.value,
        }
        rec, stages = self._recs[0], chain(self._recs[0], **filters)
        powers = {name: spectrum(stages[name], rec.fs).iloc[1:-1] for name in ("raw", "notch", "Butterworth")}
        floor = powers["raw"].max() * 1e-8
        self._spectra.show(
            f"The chain's spectra: {recording_title(rec)}",
            {name: (p.index, p.clip(floor)) for name, p in powers.items()},
        )
        self.result = studies.separate_angles(
            self._recs if self._data.value else published("lifts"), **filters
        )
        self._draw()

    def _draw(self) -> None:
        if self.result is None:
            return
        x, y, fisher = self._x.value, self._y.value, self.result.separation()["fisher"]
        rows = self.result.classify([x, y], standardise=self._standardise.value)
        unit = common_unit(self._recs[0].unit) if self._data.value else "V"
        self._plane.show("A point for each lift", self.result.origin, rows, x, y, unit)
        self._readout.value = (
            f"On held-out subjects: <b>{ml.accuracy(rows):.0f}%</b> right; "
            f"chance is {100 / rows['angle_deg'].nunique():.0f}%. "
            f"Fisher ratio: {x} {fisher[x]:.2f}, {y} {fisher[y]:.2f}."
            + ("" if self._data.value else " The filters cannot change published figures.")
        )


def separate_angles(recs: Recording | Iterable[Recording]) -> StudyDashboard:
    """Study 4: clusters of lifts, in the paper's own table and in these recordings.

    recs: the recordings, as for `studies.separate_angles`.

    Returns a widget, whose `result` is what the study last returned.

    >>> import emgkit as ek
    >>> len(ek.dashboards.separate_angles(ek.datasets.cohort(4)).result.table)
    36
    """
    return _Lifts(as_recordings(recs))
