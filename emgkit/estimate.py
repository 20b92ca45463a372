"""What every estimator returns: an angle for each window, and how close it came to the measured one."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._utils.arrays import Array, Indices, count_known
from ._utils.saving import PathLike, csv_text, write_file
from .analysis.angle_unit import warn_unless_degrees
from .analysis.cycles import phase_slices
from .analysis.scores import METRICS, score_pair
from .recording import Recording, recording_title, require_field


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """An estimated angle, one value for each window. Estimators make it.

    Attributes
    ----------
    recording : Recording
        What it was made from.
    angle : ndarray
        The estimate, in degrees; NaN in gaps. If you change it in place, the scores follow.
    method : str
        A few words on the estimator.
    settings : dict
        Its options. Those of `estimate_angle` can be passed to it again. A later step, such as study 1's
        compensation, is named only in ``method``.
    unsmoothed : ndarray or None
        The feature before smoothing, on the same scale (`estimate_angle` only).
    low : ndarray or None
        The lower edge of the error band (`AngleModel` only).
    high : ndarray or None
        Its upper edge.
    familiarity : ndarray or None
        From 0 to 1, how much the signal resembles the training data (`AngleModel` only).

    Examples
    --------
    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> est = ek.estimate_angle(rec)
    >>> est.angle.size, float(est.angle.max())
    (60, 140.0)
    """

    recording: Recording
    _ends: Indices  # the last sample of each window
    angle: Array
    method: str
    settings: dict[str, Any] = field(default_factory=dict)
    unsmoothed: Array | None = None
    low: Array | None = None
    high: Array | None = None
    familiarity: Array | None = None
    _unit_checked: bool = field(default=False, init=False)

    @property
    def time(self) -> Array:
        """The time of each window's last sample, in seconds."""
        return self._ends / self.recording.fs

    @property
    def measured(self) -> Array | None:
        """The measured angle at those times; None where the recording has none."""
        return None if self.recording.angle is None else self.recording.angle[self._ends]

    def _warn_of_unit_once(self) -> None:
        """The scores are worked out at each use, since `angle` may change. Their warning need not be repeated."""
        if not self._unit_checked:
            warn_unless_degrees([self.recording])
            vars(self)["_unit_checked"] = True  # a frozen dataclass refuses plain assignment

    @property
    def scores(self) -> dict[str, float]:
        """The metrics of `score`, and a band's "coverage". All are NaN without a measured angle."""
        self._warn_of_unit_once()
        measured = self.measured
        if measured is None:
            measured = np.full(self.angle.size, np.nan)
        scores = score_pair(measured, self.angle)
        if self.low is not None and self.high is not None:
            known = count_known(measured + self.angle)
            inside = np.count_nonzero((self.low <= measured) & (measured <= self.high))
            scores["coverage"] = float(inside / known) if known else np.nan
        return scores

    @property
    def pcc(self) -> float:
        """Pearson's correlation with the measured angle."""
        return self.scores["pcc"]

    @property
    def rmse(self) -> float:
        """The root mean square error, in degrees."""
        return self.scores["rmse"]

    def cycles(self) -> pd.DataFrame:
        """Score each cycle of the measured angle, whole and by halves.

        Returns
        -------
        DataFrame
            The columns "cycle" and "phase", and the metrics of `score`.

        Examples
        --------
        >>> import emgkit as ek
        >>> rec = ek.simulate(period_s=4, cycles=3)
        >>> est = ek.estimate_angle(rec)
        >>> est.cycles().phase.tolist()[:3]
        ['cycle', 'flexion', 'extension']
        """
        require_field([self.recording], "angle", "Scoring cycles")
        self._warn_of_unit_once()
        measured = np.asarray(self.measured)
        rows = [
            {"cycle": number, "phase": phase, **score_pair(measured[windows], self.angle[windows])}
            for number, phase, windows in phase_slices(measured)
        ]
        return pd.DataFrame(rows, columns=["cycle", "phase", *METRICS])

    def to_frame(self) -> pd.DataFrame:
        """Make a table with a row for each window.

        Returns
        -------
        DataFrame
            "time" in seconds; and in degrees "angle", and those of "measured", "low" and "high" that exist.

        Examples
        --------
        >>> import emgkit as ek
        >>> rec = ek.simulate(period_s=4, cycles=3)
        >>> est = ek.estimate_angle(rec)
        >>> list(est.to_frame())
        ['time', 'angle', 'measured']
        """
        columns = {name: getattr(self, name) for name in ("time", "angle", "measured", "low", "high")}
        return pd.DataFrame({name: values for name, values in columns.items() if values is not None})

    def save_csv(self, path: PathLike, *, overwrite: bool = False) -> Path:
        """Write the estimate, with units in the column names and its origin in each row.

        Parameters
        ----------
        path : path-like
            The file to write.
        overwrite : bool
            Whether a file of that name may be replaced.

        Returns
        -------
        Path
            The file that was written.

        Examples
        --------
        >>> import emgkit as ek
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> ek.estimate_angle(ek.simulate()).save_csv(folder / "estimate.csv").exists()
        True
        """
        return write_file(path, estimate_csv(self), overwrite=overwrite)

    def save_scores(self, path: PathLike, *, overwrite: bool = False) -> Path:
        """Write the scores as CSV: the whole recording, then each cycle and half cycle.

        Parameters
        ----------
        path : path-like
            The file to write.
        overwrite : bool
            Whether a file of that name may be replaced.

        Returns
        -------
        Path
            The file that was written.

        Examples
        --------
        >>> import emgkit as ek
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> ek.estimate_angle(ek.simulate()).save_scores(folder / "scores.csv").exists()
        True
        """
        return write_file(path, scores_csv(self), overwrite=overwrite)

    def __repr__(self) -> str:
        scores = "no measured angle"
        if not np.isnan(self.rmse):
            scores = f"PCC {self.pcc:.2f}, RMSE {self.rmse:.1f} degrees"
        return f"<Estimate of {recording_title(self.recording)} by {self.method}: {scores}>"


def estimate_csv(est: Estimate) -> str:
    table = est.to_frame().rename(columns={"angle": "estimate"}).add_suffix("_deg")
    table = table.rename(columns={"time_deg": "time_s"})
    return csv_text(table.assign(data=est.recording.origin))


def scores_csv(est: Estimate) -> str:
    rows = [{"cycle": "all", "phase": "all", **est.scores}]
    if not np.isnan(est.rmse):
        rows += est.cycles().to_dict("records")
    labels = {"recording": est.recording.name, "data": est.recording.origin, "method": est.method}
    return csv_text(pd.DataFrame([labels | row for row in rows]))
