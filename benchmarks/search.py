"""`tune` beside a loop over `estimate_angle`."""

import timeit
from itertools import product

import numpy as np

import emgkit as ek


def measure():
    rec, features = ek.datasets.curls()[0], ["ZC", "SSC", "WAMP", "MYOP"]
    windows, thresholds, cutoffs = (
        [50, 100, 150, 200, 300],
        [0.05, 0.1, 0.2, 0.3, 0.5],
        np.geomspace(0.1, 1.5, 10),
    )

    def search():
        return ek.tune(rec, features=features, windows_ms=windows, thresholds=thresholds, cutoffs_hz=cutoffs)

    def loop():
        grid = product(features, windows, thresholds, cutoffs)
        return [
            ek.estimate_angle(rec, feature=f, window_ms=w, threshold=t, cutoff_hz=c).rmse
            for f, w, t, c in grid
        ]

    assert len(search().table) == 1000
    shared, looped = (min(timeit.repeat(call, number=1, repeat=3)) for call in (search, loop))
    yield "`tune`, 1,000 settings on a real curl", f"{shared:.2f} s", "about 1 s", shared <= 1
    yield (
        "The same, as a share of 1,000 `estimate_angle` calls",
        f"{shared / looped:.3f}",
        "≤ 0.2",
        shared <= looped / 5,
    )
