"""The live dashboard's calibration: 25 s of one recording with mistimed labels, tested on that person's others."""

import warnings

import labs
import numpy as np

import emgkit as ek
from emgkit.live.calibration import TRAINING_S, fit_model
from emgkit.live.causal import CausalEstimator
from emgkit.live.monitor import SCALING_S
from emgkit.live.scaling import measure_stretch
from emgkit.settings import Settings

MAX_OFFSET_S = 0.2
WANDER_EVERY_S = 2
TARGET_RMSE_DEG = 20  # on the curls


def wandering(time, rng):
    """Early or late by an amount that keeps changing, as someone who follows a cue is."""
    knots = np.arange(0, time[-1] + WANDER_EVERY_S, WANDER_EVERY_S)
    return np.interp(time, knots, rng.uniform(-MAX_OFFSET_S, MAX_OFFSET_S, knots.size))


# Each gives the labels' offset in seconds.
MISTIMINGS = {
    "exact labels": lambda time, rng: 0,
    "labels that wander within 0.2 s": wandering,
    "one offset within 0.2 s": lambda time, rng: rng.uniform(-MAX_OFFSET_S, MAX_OFFSET_S),
    "the arm always 0.2 s late": lambda time, rng: MAX_OFFSET_S,
    "the arm always 0.2 s early": lambda time, rng: -MAX_OFFSET_S,
}


def calibrated_rmse(rec, others, mistiming, rng):
    rec = rec.crop(0, min(TRAINING_S, rec.duration_s)).replace(envelope=False)
    labels = np.interp(rec.time + mistiming(rec.time, rng), rec.time, rec.angle)
    model = fit_model(rec.replace(angle=labels))
    with warnings.catch_warnings(action="ignore", category=ek.EmgWarning):
        return np.mean([model.predict(other).rmse for other in others])


def calibrated_rmses(recs, mistiming):
    """One for each recording whose person has others."""
    rng = np.random.default_rng(0)
    rmses = []
    for rec in recs:
        others = [other for other in recs if other.subject == rec.subject and other is not rec]
        if others:
            rmses.append(calibrated_rmse(rec, others, mistiming, rng))
    return rmses


def uncalibrated_scores(rec):
    """The dashboard's defaults, scaled on the first seconds and scored on the rest."""
    stretch = measure_stretch(rec.crop(0, SCALING_S))
    ends, angles = CausalEstimator(stretch, Settings("Auto", range_deg=(0, 150))).push(rec.emg)
    later = ends > SCALING_S * rec.fs
    scores = ek.score(rec.angle[ends[later].astype(int)], angles[later])
    return scores["rmse"], scores["pcc"]


def measure():
    for lab, recs in (("curls", ek.datasets.curls()), ("heavy_curls", labs.load("heavy_curls"))):
        long_enough = [rec for rec in recs if rec.duration_s > SCALING_S + 1]
        rmse, pcc = np.mean([uncalibrated_scores(rec) for rec in long_enough], axis=0)
        yield f"`{lab}`, not calibrated", f"{rmse:.1f}°, PCC {pcc:.2f}", "", True

        for name, mistiming in MISTIMINGS.items():
            rmses = calibrated_rmses(recs, mistiming)
            found = f"{np.mean(rmses):.1f}° ({min(rmses):.0f}° to {max(rmses):.0f}°)"
            if lab == "curls":
                yield f"`{lab}`, {name}", found, f"≤ {TARGET_RMSE_DEG}°", np.mean(rmses) <= TARGET_RMSE_DEG
            else:
                yield f"`{lab}`, {name}", found, "", True
