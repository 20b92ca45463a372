"""The live dashboard's calibration: 25 s of one recording with mistimed labels, tested on that person's others."""

import warnings

import labs
import numpy as np

import emgkit as ek
from emgkit.live.calibration import LEARN_S, fitted
from emgkit.live.causal import Follower, Reference
from emgkit.settings import Settings


def wandering(time, rng):
    """Early or late by up to 0.2 s, changing every two seconds or so, as someone who follows a cue is."""
    knots = np.arange(0, time[-1] + 2, 2)
    return np.interp(time, knots, rng.uniform(-0.2, 0.2, knots.size))


MISTIMINGS = {
    "exact labels": lambda time, rng: 0,
    "labels that wander within 0.2 s": wandering,
    "one offset within 0.2 s": lambda time, rng: rng.uniform(-0.2, 0.2),
    "the arm always 0.2 s late": lambda time, rng: 0.2,
    "the arm always 0.2 s early": lambda time, rng: -0.2,
}


def error(rec, others, mistiming, rng):
    rec = rec.crop(0, min(LEARN_S, rec.duration_s)).replace(envelope=False)
    model = fitted(rec.replace(angle=np.interp(rec.time + mistiming(rec.time, rng), rec.time, rec.angle)))
    with warnings.catch_warnings(action="ignore", category=ek.EmgWarning):
        return np.mean([model.predict(other).rmse for other in others])


def uncalibrated(rec):
    """The dashboard's defaults, scaled on the first 8 s and scored on the rest."""
    ends, angles = Follower(Reference(rec.crop(0, 8)), Settings("Auto", range_deg=(0, 150))).push(rec.emg)
    later = ends > 8 * rec.fs
    scores = ek.score(rec.angle[ends[later].astype(int)], angles[later])
    return scores["rmse"], scores["pcc"]


def measure():
    for lab, recs in (("curls", ek.datasets.curls()), ("heavy_curls", labs.load("heavy_curls"))):
        rmse, pcc = np.mean([uncalibrated(rec) for rec in recs if rec.duration_s > 9], axis=0)
        yield f"`{lab}`, not calibrated", f"{rmse:.1f}°, PCC {pcc:.2f}", "", True
        for name, mistiming in MISTIMINGS.items():
            rng = np.random.default_rng(0)
            trials = [(rec, [r for r in recs if r.subject == rec.subject and r is not rec]) for rec in recs]
            errors = [error(rec, others, mistiming, rng) for rec, others in trials if others]
            found = f"{np.mean(errors):.1f}° ({min(errors):.0f}° to {max(errors):.0f}°)"
            yield (
                f"`{lab}`, {name}",
                found,
                "≤ 20°" * (lab == "curls"),
                lab != "curls" or np.mean(errors) <= 20,
            )
