"""The simulator beside the real curls, on the curls' protocol."""

import numpy as np
import pandas as pd

import emgkit as ek


def describe(recs):
    rows = []
    for rec in recs:
        x, speed = ek.condition(rec.emg, rec.fs), np.gradient(rec.angle) * rec.fs
        tone = ek.spectral_features(x, rec.fs, window_s=0.25)
        angle = np.interp(tone.time - 0.125, rec.time, rec.angle)
        rows.append(
            {
                "subject": rec.subject,
                "load": rec.load_kg,
                "RMS, uV": x.std(),
                "lifting / lowering": x[speed > 20].std() / x[speed < -20].std(),
                "median Hz at 10-40 deg": tone.median_hz[(angle > 10) & (angle < 40)].median(),
                "median Hz above 110 deg": tone.median_hz[angle > 110].median(),
            }
        )
    table = pd.DataFrame(rows)
    by_load = table.pivot_table("RMS, uV", "subject", "load")
    summary = table.drop(columns="load").groupby("subject").mean()
    return summary.assign(**{"2.5 kg / 1.25 kg": by_load[2.5] / by_load[1.25]})


def measure():
    """The lowest and highest subject mean of each property, as real / simulated."""
    protocol = {"period_s": 6, "cycles": 4, "range_deg": (0, 150), "fs": 2000}
    arms = [
        ek.simulate(subject=subject, load_kg=load, seed=seed, **protocol)
        for subject in range(10)
        for seed, load in enumerate((1.25, 2, 2.5))
    ]
    sides = describe(ek.datasets.curls()), describe(arms)
    for name in sides[0]:
        yield (
            name,
            " / ".join(f"{side[name].min():.3g} to {side[name].max():.3g}" for side in sides),
            "",
            True,
        )
