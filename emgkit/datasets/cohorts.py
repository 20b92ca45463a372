"""Simulated cohorts that follow each paper's protocol. A figure is the paper's, unless a comment says otherwise.

The defaults of `simulate` are those of study 1: 8 cycles from 0 to 140 degrees, with 1 kg, at 1000 Hz.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from ..analysis.activity import envelope
from ..errors import check_choice, check_integer
from ..recording import Recording
from .simulator import simulate

_SEEDS_PER_COHORT = 1000  # more than any cohort has recordings, so that each seed gives other trials

_STUDY_3_TRIAL_S = 20
_STUDY_3_SPEED_DEG_PER_S = 45  # ours: the paper says only that the speed is constant

# The paper's conditioning removes an offset and 60 Hz hum. Their amplitudes are ours.
_STUDY_4_OFFSET_UV = 400
_STUDY_4_HUM_UV = 60


def cohort(study: int, *, seed: int = 0) -> list[Recording]:
    """Simulate the recordings of a study's protocol.

    Parameters
    ----------
    study : int
        The study's number:

        1. 4 subjects x periods of 2, 4, 8 and 10 s, 8 cycles each.
        2. 10 subjects x continuous and random motion.
        3. 3 subjects x 4 loads x 6 target angles x 3 trials, as envelopes.
        4. 4 subjects x 3 target angles x 3 lifts, with offset and hum.
    seed : int
        Picks the trials, not the arms.

    Returns
    -------
    list of Recording
        The simulated recordings.

    See Also
    --------
    published : The paper's own results.

    Examples
    --------
    >>> import emgkit as ek
    >>> len(ek.datasets.cohort(4))
    36
    """
    protocols = {1: _study_1, 2: _study_2, 3: _study_3, 4: _study_4}
    check_choice("study", study, protocols)
    first_seed = _SEEDS_PER_COHORT * check_integer("seed", seed, least=0)
    return list(protocols[study](first_seed))


def _study_1(first_seed: int) -> Iterator[Recording]:
    subjects = (1, 2, 3, 4)
    periods_s = (2, 4, 8, 10)
    for seed, (subject, period_s) in enumerate(product(subjects, periods_s), first_seed):
        yield simulate(subject=subject, period_s=period_s, seed=seed).replace(trial=1)


def _study_2(first_seed: int) -> Iterator[Recording]:
    subjects = range(1, 11)
    motions = ("continuous", "random")
    for seed, (subject, motion) in enumerate(product(subjects, motions), first_seed):
        # The paper gives no trial length and no load; these are 40 s with the 1 kg of study 1.
        rec = simulate(subject=subject, motion=motion, period_s=2, cycles=20, fs=2000, seed=seed)
        yield rec.replace(trial=1)


def _study_3(first_seed: int) -> Iterator[Recording]:
    subjects = (1, 2, 3)
    loads_kg = (1, 2, 4, 6)
    targets_deg = (0, 30, 60, 90, 120, 150)
    trials = (1, 2, 3)
    protocol = product(subjects, loads_kg, targets_deg, trials)
    travel_deg = _STUDY_3_SPEED_DEG_PER_S * _STUDY_3_TRIAL_S
    for seed, (subject, load_kg, target_deg, trial) in enumerate(protocol, first_seed):
        cycles = round(travel_deg / (2 * target_deg)) if target_deg else 1
        period_s = _STUDY_3_TRIAL_S / cycles
        range_deg = (0, target_deg)
        rec = simulate(
            subject=subject, load_kg=load_kg, period_s=period_s, cycles=cycles, range_deg=range_deg, seed=seed
        )
        name = f"arm {subject}, {load_kg} kg, to {target_deg}°, trial {trial}"
        smoothed = envelope(rec.emg, rec.fs)  # the paper's sensor rectifies and smooths
        yield rec.replace(emg=smoothed, envelope=True, name=name, trial=trial, target_deg=target_deg)


def _study_4(first_seed: int) -> Iterator[Recording]:
    subjects = (1, 2, 3, 4)
    targets_deg = (60, 90, 120)
    trials = (1, 2, 3)
    for seed, (subject, target_deg, trial) in enumerate(product(subjects, targets_deg, trials), first_seed):
        rec = simulate(
            subject=subject,
            load_kg=2.27,
            period_s=4,  # ours: the paper does not say how long a lift takes
            cycles=1,
            range_deg=(0, target_deg),
            hum_uv=_STUDY_4_HUM_UV,
            mains_hz=60,
            seed=seed,
        )
        name = f"arm {subject}, to {target_deg}°, lift {trial}"
        yield rec.replace(emg=rec.emg + _STUDY_4_OFFSET_UV, name=name, trial=trial, target_deg=target_deg)
