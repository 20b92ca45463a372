"""Simulated cohorts that follow each paper's protocol, and the recordings that notebooks open on."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from .._utils.console import print_safely
from ..analysis.activity import envelope
from ..errors import EmgError, check_choice, check_integer
from ..recording import Recording
from . import lesson_signals
from .real_curls import curls
from .real_sets import efforts, knee
from .simulator import simulate


def _periods(seeds: Iterator[int]) -> Iterator[Recording]:
    for subject, period_s in product(range(1, 5), (2, 4, 8, 10)):
        yield simulate(subject=subject, period_s=period_s, seed=next(seeds)).replace(trial=1)


def _motions(seeds: Iterator[int]) -> Iterator[Recording]:
    # The paper gives no trial length and no load; these are 40 s with the 1 kg of study 1.
    for subject, motion in product(range(1, 11), ("continuous", "random")):
        rec = simulate(subject=subject, motion=motion, period_s=2, cycles=20, fs=2000, seed=next(seeds))
        yield rec.replace(trial=1)


def _loads(seeds: Iterator[int]) -> Iterator[Recording]:
    for subject, load, target, trial in product((1, 2, 3), (1, 2, 4, 6), range(0, 151, 30), (1, 2, 3)):
        cycles = round(450 / target) if target else 1  # one speed, about 45 degrees a second, for 20 s
        moves = {"period_s": 20 / cycles, "cycles": cycles, "range_deg": (0, target)}
        rec = simulate(subject=subject, load_kg=load, seed=next(seeds), **moves)  # type: ignore[arg-type]
        name = f"arm {subject}, {load} kg, to {target}°, trial {trial}"
        smoothed = envelope(rec.emg, rec.fs)
        yield rec.replace(emg=smoothed, envelope=True, name=name, trial=trial, target_deg=target)


def _lifts(seeds: Iterator[int]) -> Iterator[Recording]:
    # The paper's amplifier adds an offset and 60 Hz hum, which its conditioning is there to remove.
    for subject, target, trial in product(range(1, 5), (60, 90, 120), (1, 2, 3)):
        lift = {"period_s": 4, "cycles": 1, "range_deg": (0, target), "hum_uv": 60, "mains_hz": 60}
        rec = simulate(subject=subject, load_kg=2.27, seed=next(seeds), **lift)  # type: ignore[arg-type]
        name = f"arm {subject}, to {target}°, lift {trial}"
        yield rec.replace(emg=rec.emg + 400, name=name, trial=trial, target_deg=target)


def cohort(study: int, *, seed: int = 0) -> list[Recording]:
    """Simulate the recordings of a study's protocol.

    study: 1, 2, 3 or 4.
        1: 4 subjects x periods of 2, 4, 8 and 10 s, 8 cycles each.
        2: 10 subjects x continuous and random motion.
        3: 3 subjects x 4 loads x 6 target angles x 3 trials, as envelopes.
        4: 4 subjects x 3 target angles x 3 lifts, with offset and hum.
    seed: picks the trials, not the arms.

    Returns a list of simulated recordings.

    >>> import emgkit as ek
    >>> len(ek.datasets.cohort(4))
    36
    """
    protocols = {1: _periods, 2: _motions, 3: _loads, 4: _lifts}
    check_choice("study", study, protocols)
    first = 1000 * check_integer("seed", seed, least=0)
    return list(protocols[study](iter(range(first, first + 1000))))


def _like_the_curls() -> list[Recording]:
    trials = enumerate(product((1, 2), (1.25, 2, 2.5), (1, 2, 3)))
    return [
        simulate(
            period_s=6, cycles=4, range_deg=(0, 150), fs=2000, subject=subject, load_kg=load, seed=seed
        ).replace(name=f"arm {subject}, {load:g} kg, trial {trial}", trial=trial)
        for seed, (subject, load, trial) in trials
    ]


def _like_the_knees() -> list[Recording]:
    # The simulator has no leg. These arms share the knees' two traits: rests, and a spectrum that stays put.
    moves = {
        "period_s": 5,
        "cycles": 4,
        "range_deg": (0, 90),
        "spectral_shift": 0,
        "load_kg": 3,
        "noise_uv": 2.5,
    }
    return [
        simulate(subject=subject, **moves).replace(name=f"stand-in for knee {subject - 10}", trial=1)  # type: ignore[arg-type]
        for subject in range(11, 21)
    ]


_EXAMPLES = {
    "curls": (curls, _like_the_curls, "curls", "dumbbell curls, by Jirui Fu (MIT licence)"),
    "knee": (knee, _like_the_knees, "knees", "knee extensions, by Sanchez and Sotelo (UCI data set 278)"),
    "efforts": (
        efforts,
        lesson_signals.efforts,
        "efforts",
        "biceps efforts, by Erin C. McKiernan and others (CC0)",
    ),
}


def examples(name: str = "curls") -> list[Recording]:
    """Real recordings; where they cannot be had, simulated ones that resemble them. It prints which.

    name: "curls", "knee" or "efforts", as the functions of those names give them.

    Returns a list of recordings: 18 curls, 10 knees or 4 efforts. The stand-ins were made to look like the
    real ones, so they are no evidence of anything that those show.

    >>> import emgkit as ek
    >>> len(ek.datasets.examples())  # doctest: +ELLIPSIS
    REAL data...
    18
    """
    check_choice("name", name, _EXAMPLES)
    real, stand_ins, short, credit = _EXAMPLES[name]
    try:
        recs = real()
    except EmgError as error:
        print_safely(f"SIMULATED data stand in for the real {short}.\n{error}")
        return stand_ins()
    print_safely(f"REAL data: {len(recs)} recordings of {credit}.")
    return recs
