"""Study 4: features of lifts to 60, 90 and 120 degrees (Jali et al.)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.metrics import silhouette_score

from .._utils import units
from .._utils.arrays import Array
from .._utils.parallel import run_jobs
from ..analysis.cycles import cycle_bounds
from ..analysis.signal_kind import is_envelope
from ..errors import EmgError, check_choice, warn
from ..features import FEATURES, compute_features
from ..filters import condition
from ..recording import Recording, as_recordings, in_common_unit, origin_of, require_field
from . import classifiers as ml
from .result import Result

FIVE = ("MAV", "RMS", "STD", "ZC", "VAR")
KEPT = FIVE[:3]  # the paper drops the other two
_ANGLES_DEG = (60.0, 90.0, 120.0)
_PASSING_S = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class LiftStudy(Result):
    """table: a row per lift, with its subject, `angle_deg` and five features."""

    def separation(self) -> pd.DataFrame:
        """How well each feature alone parts the angles.

        `fisher` is the variance between the angles' means over the variance within them. `silhouette` runs
        from -1 to 1, and near 0 the clusters overlap. Neither depends on a feature's scale.
        """
        values, angle = self.table[list(FIVE)], self.table["angle_deg"]
        if len(values) <= angle.nunique():
            raise EmgError("Measuring the separation needs a second lift to one of the angles.")
        means = values.groupby(angle).transform("mean")
        fisher = means.var(ddof=0) / ((values - means) ** 2).mean()
        # Standardised first only because the distances of values near 1e-6 drown in rounding.
        z = (values - values.mean()) / values.std().replace(0, 1)
        silhouette = [silhouette_score(z[[name]], angle.map(repr)) for name in FIVE]
        return self._labelled(pd.DataFrame({"fisher": fisher, "silhouette": silhouette}), "separation")

    def classify(
        self, features: str | Iterable[str] = KEPT, *, standardise: bool = True, k: int = 3
    ) -> pd.DataFrame:
        """The table with a column `predicted`: KNN's label for each lift, trained on the other subjects.

        Its column `accuracy` is 100 for a right label and 0 for a wrong one.
        """
        names = list(dict.fromkeys([features] if isinstance(features, str) else features))
        for name in names or [None]:  # type: ignore[list-item]
            check_choice("feature", name, FIVE)
        if "classification" in self.skipped:
            raise EmgError(self.skipped["classification"])
        jobs = [(self.table, subject, names, k, standardise) for subject in self.table["subject"].unique()]
        lifts = pd.concat(run_jobs(_held_out, jobs, progress=False, label="Subjects")).loc[self.table.index]
        return lifts.assign(accuracy=100.0 * (lifts["predicted"] == lifts["angle_deg"]))

    def accuracy(self, *, k: int = 3) -> pd.DataFrame:
        """The paper's claim on trial: accuracy on held-out subjects, in percent, with and without VAR and ZC."""
        sets = [KEPT, (*KEPT, "VAR"), (*KEPT, "ZC"), ("VAR",), ("ZC",)]
        rows = {
            " + ".join(names): [
                ml.accuracy(self.classify(names, standardise=scaled, k=k)) for scaled in (False, True)
            ]
            for names in sets
        }
        table = pd.DataFrame(rows, ["as they are", "standardised"]).T.assign(
            chance=100 / self.table["angle_deg"].nunique()
        )
        return self._labelled(table, "accuracy, %")


def _held_out(table: pd.DataFrame, subject: str, names: list[str], k: int, standardise: bool) -> pd.DataFrame:
    train, test = table[table["subject"] != subject], table[table["subject"] == subject]
    return test.assign(
        predicted=ml.predict(ml.fit(train, names, "KNN", k, standardise), test[names].to_numpy())
    )


def chain(
    rec: Recording, notch_hz: float | None, highpass_hz: float | None, lowpass_hz: float | None
) -> dict[str, Array]:
    """The signal after each of the paper's stages. An envelope keeps its level, and is not high-passed."""
    envelope = is_envelope(rec)
    notched = condition(rec.emg, rec.fs, highpass_hz=None, notch_hz=notch_hz, remove_offset=False)
    centred = condition(notched, rec.fs, highpass_hz=None, remove_offset=not envelope)
    band = {"highpass_hz": None if envelope else highpass_hz, "lowpass_hz": lowpass_hz}
    filtered = condition(centred, rec.fs, order=5, remove_offset=False, **band)  # type: ignore[arg-type]
    return {"raw": rec.emg, "notch": notched, "offset removed": centred, "Butterworth": filtered}


def _lifts(rec: Recording, x: Array) -> Iterator[tuple[float, Array]]:
    if rec.target_deg is not None:
        yield rec.target_deg, x
        return
    require_field([rec], "angle", "Without a target_deg, separate_angles")
    # Pieces of one length, or a count such as ZC would give the angle away through the time taken.
    angle, half = np.asarray(rec.angle), max(2, round(_PASSING_S * rec.fs / 2))
    for start, peak, _ in cycle_bounds(angle):
        for target in _ANGLES_DEG:
            at = start + int(np.argmax(angle[start : peak + 1] >= target))
            if at > start and half <= at <= x.size - half:
                yield target, x[at - half : at + half]


def _five(x: Array) -> dict[str, float]:
    x = x[~np.isnan(x)]
    if x.size < 3:
        return {}
    values = compute_features(x, [(FEATURES[name], 0.0) for name in FIVE], x.size, x.size)[:, 0]
    return dict(zip(FIVE, values, strict=True)) | {"MAV": np.abs(x - x.mean()).mean()}  # the paper's MAV


def separate_angles(
    recs: Recording | Iterable[Recording] | pd.DataFrame,
    *,
    notch_hz: float | None = 60,
    highpass_hz: float | None = 10,
    lowpass_hz: float | None = None,
) -> LiftStudy:
    """Study 4: five features of each lift, after the paper's conditioning: notch, offset, fifth-order Butterworth.

    recs: the recordings. One with a `target_deg` is one lift. From any other, each flexion gives the half
        second in which the arm passes 60, 90 and 120 degrees. Features that are already measured can be
        passed as a table.
    notch_hz, highpass_hz, lowpass_hz: the conditioning's frequencies; None skips a stage.

    Returns a result with a `table` of every lift (voltages in uV), `separation()`, `classify()` and `accuracy()`.

    >>> import emgkit as ek
    >>> len(ek.studies.separate_angles(ek.datasets.published("lifts")).table)
    36
    """
    if isinstance(recs, pd.DataFrame):
        if missing := [name for name in ("data", "subject", "angle_deg", *FIVE) if name not in recs]:
            raise EmgError(f"The table lacks {', '.join(missing)}. Follow ek.datasets.published('lifts').")
        table = recs.astype({"angle_deg": float})
    else:
        recs = as_recordings(recs)
        origin = origin_of(recs)
        units.require_comparable([rec.unit for rec in recs], "separate_angles")
        if any(map(is_envelope, recs)):
            warn("ZC means nothing on an envelope, and the paper's MAV measures only its swing. Use RMS.")
        rows = [
            {"data": origin, "recording": rec.name, "subject": rec.subject, "angle_deg": target} | _five(lift)
            for rec in map(in_common_unit, recs)
            for target, lift in _lifts(rec, chain(rec, notch_hz, highpass_hz, lowpass_hz)["Butterworth"])
        ]
        table = pd.DataFrame(rows, columns=["data", "recording", "subject", "angle_deg", *FIVE])
    table = table.dropna(subset=list(FIVE)).reset_index(drop=True)
    if table["angle_deg"].nunique() < 2:
        raise EmgError(
            "separate_angles needs lifts to at least two angles: recordings with different target_deg, "
            "or a measured angle with full cycles past 90 degrees."
        )
    skipped = {}
    if table["subject"].isna().any() or table["subject"].nunique() < 2:
        skipped["classification"] = (
            "Holding out a subject needs a second subject, and every recording's subject."
        )
    return LiftStudy(table, skipped=skipped)
