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


def compare():
    """The lowest and highest subject mean of each property."""
    protocol = {"period_s": 6, "cycles": 4, "range_deg": (0, 150), "fs": 2000}
    arms = [
        ek.simulate(subject=subject, load_kg=load, seed=seed, **protocol)
        for subject in range(10)
        for seed, load in enumerate((1.25, 2, 2.5))
    ]
    cohorts = {"real, 2 subjects": ek.datasets.curls(), "simulated, 10 arms": arms}
    return pd.DataFrame(
        {
            name: describe(recs).apply(lambda c: f"{c.min():.3g} to {c.max():.3g}")
            for name, recs in cohorts.items()
        }
    )


if __name__ == "__main__":
    print(compare())
