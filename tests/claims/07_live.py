"""What the prose of notebook 07 says about its outputs."""

import threading

import numpy as np

from emgkit.live.causal import CausalEstimator
from emgkit.live.scaling import measure_stretch
from emgkit.settings import Settings


def check(curls, chunks, whole, restarted, tests):
    rec = curls[0]
    estimator = CausalEstimator(measure_stretch(rec.crop(0, 8)), Settings("Auto", range_deg=(0, 150)))
    ends, angles = estimator.push(rec.emg)
    measured = rec.angle[ends.astype(int)]
    assert np.corrcoef(measured, angles)[0, 1] > 0.7
    assert angles[measured < 30].mean() > 35

    assert len(chunks) > 1
    assert np.array_equal(np.concatenate(chunks), rec.crop(8, 9).emg)
    assert (restarted[100::100] < 0.2 * whole[100::100]).all()

    on_time, _, late = (np.mean([est.rmse for est in estimates]) for estimates in tests.values())
    assert late > on_time + 5
    assert not [thread for thread in threading.enumerate() if "emgkit-live" in thread.name]  # only on Start
