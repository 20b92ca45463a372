"""What is worked out from a signal or an angle, beside the method's own steps.

For the method: `auto.py` is the default feature, `signal_kind.py` tells raw EMG from an envelope, and `checks.py`
holds the errors and warnings, with `noise.py`, `hum_warnings.py` and `power.py`. For its result: `scores.py` and
`cycles.py`. For the lessons: `activity.py`, `bursts.py` and `spectra.py`.
The quality check is `quality.py`, with `hum.py`, `spikes.py` and `sample_faults.py`.
"""
