"""The committees of regressors inside AngleModel, and the varied copies of the data that they learn from."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor

from ..._utils.arrays import Array
from .views import GeneralView, PersonalView, RhythmView, WithEffort

Trial = tuple[Array, Array]  # descriptors, and the angle (NaN where it is unknown)
COVERAGE = 0.9
_POOL = 80_000  # rows of varied copies to draw from
_MOST_COPIES = 24
_RATES = (0.008, 0.004, 0.002, 0.0004)


@dataclass(frozen=True)
class Recipe:
    """What an expert sees, and how far its training copies stray from the recordings."""

    view: Callable[[], Callable[[Array], Array]]
    gain: float  # SD of the log amplitude's shift
    shift: float  # SD of the whole spectrum's shift, in SDs of each descriptor
    scatter: float  # the same, for each descriptor by itself
    stretch: float  # SD of the relative change in each descriptor's swing
    members: int
    for_strangers: bool
    passes: int  # how many training rows each network is shown, per window of the recordings
    most_shown: int


_PERSONAL = Recipe(
    PersonalView, 0.2, 0.05, 0.1, 0.1, members=5, for_strangers=False, passes=65, most_shown=240_000
)
_GENERAL = Recipe(
    GeneralView, 0.0, 0.6, 0.5, 0.2, members=3, for_strangers=True, passes=15, most_shown=120_000
)
# By the names that stored models use.
RECIPES = {
    "personal 1": _PERSONAL,
    "general 1": _GENERAL,
    "personal": replace(_PERSONAL, view=lambda: WithEffort(PersonalView())),
    "general": replace(_GENERAL, view=lambda: WithEffort(GeneralView())),
    "rhythm": replace(_GENERAL, view=RhythmView, members=4, passes=25, most_shown=360_000),
}


@dataclass(frozen=True)
class Network:
    """A trained network as plain arrays, which can be stored without pickle."""

    weights: list[Array]
    biases: list[Array]

    def predict(self, z: Array) -> Array:
        for weight, bias in zip(self.weights[:-1], self.biases[:-1], strict=True):
            z = np.maximum(z @ weight + bias, 0)
        return (z @ self.weights[-1] + self.biases[-1])[:, 0]


@dataclass(frozen=True)
class Expert:
    centre: Array
    scale: Array
    members: list[Any]
    margin: float  # the error that held-out windows stayed within, COVERAGE of the time

    def predict(self, inputs: Array) -> Array:
        z = _standard(inputs, self.centre, self.scale)
        return np.mean([np.ravel(member.predict(z)) for member in self.members], axis=0)

    def to_json(self) -> dict[str, Any]:
        members = [
            {name: [a.tolist() for a in arrays] for name, arrays in vars(m).items()} for m in self.members
        ]
        return {
            **vars(self),
            "centre": self.centre.tolist(),
            "scale": self.scale.tolist(),
            "members": members,
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Expert:
        members = [
            Network(*([np.array(a, float) for a in member[name]] for name in ("weights", "biases")))
            for member in stored["members"]
        ]
        return cls(
            np.array(stored["centre"], float),
            np.array(stored["scale"], float),
            members,
            float(stored["margin"]),
        )


def _standard(inputs: Array, centre: Array, scale: Array) -> Array:
    return np.clip((inputs - centre) / scale, -5, 5)  # a regressor knows nothing further out


def _varied(
    rows: Array, recipe: Recipe, spread: Array, rng: np.random.Generator
) -> tuple[Array, NDArray[np.intp]]:
    """The trial as it might be on another day: at another speed, gain and spectrum. Also the windows used."""
    picked = np.arange(0, len(rows), np.exp(rng.uniform(-0.2, 0.2))).astype(np.intp).clip(max=len(rows) - 1)
    rows = rows[picked]
    offset = spread * (recipe.shift * rng.normal() + recipe.scatter * rng.normal(size=spread.size))
    swing = np.full(spread.size, recipe.stretch * rng.normal())
    offset[0], swing[0] = recipe.gain * rng.normal(), recipe.stretch * rng.normal()
    return rows + offset + swing * (rows - rows.mean(axis=0)), picked


def _own_member(regressor: Any, z: Array, y: Array, seed: int) -> Any:
    member = clone(regressor)
    params = member.get_params().items()
    unseeded = [key for key, value in params if key.endswith("random_state") and value is None]
    return member.set_params(**dict.fromkeys(unseeded, seed)).fit(z, y)


def _network(z: Array, y: Array, drawn: NDArray[np.intp], seed: int) -> Network:
    """One pass over the drawn rows, at a falling rate: the slow finish settles the weights."""
    options = {"alpha": 0.2, "batch_size": 256, "max_iter": 1, "shuffle": False, "warm_start": True}
    network = MLPRegressor(hidden_layer_sizes=(64, 32), random_state=seed, **options)
    z32, y32 = z.astype("f4"), y.astype("f4")
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        for rate, rows in zip(_RATES, np.array_split(drawn, len(_RATES)), strict=True):
            network.set_params(learning_rate_init=rate).fit(z32[rows], y32[rows])
    return Network([w.astype(float) for w in network.coefs_], [b.astype(float) for b in network.intercepts_])


def train(
    recipe: Recipe,
    trials: Sequence[Trial],
    groups: Sequence[Hashable],
    regressor: Any,
    rng: np.random.Generator,
) -> tuple[Expert, float]:
    """Each member leaves out one fold: whole groups of trials where there are enough, else stretches of time.

    Its errors on that fold are honest, and set the error band at no further cost. Their RMS is returned too.
    """
    windows, names = sum(angle.size for _, angle in trials), list(dict.fromkeys(groups))
    # The work grows with the data, so that a short calibration is quick. Another regressor may be far slower
    # than the networks, so it gets less to do.
    shown = int(np.clip(recipe.passes * windows, 15_000, max(recipe.most_shown, min(12 * windows, 480_000))))
    folds, shown = (recipe.members, shown) if regressor is None else (3, 4_000)
    in_time = len(names) < folds and len(names) == len(trials)
    folds = folds if in_time else min(folds, len(names))
    place = dict(zip(names, rng.permutation(len(names)) % folds, strict=True))
    spread = np.vstack([rows for rows, _ in trials]).std(axis=0)
    spread[-1] *= 0.3  # the effort is scaled to each arm already
    copies = int(np.clip(_POOL / windows, 4, _MOST_COPIES))
    pool = []
    for group, (rows, angle) in zip(groups, trials, strict=True):
        known = ~np.isnan(angle)
        fold = (np.cumsum(known) - 1) * folds // known.sum() if in_time else np.full(angle.size, place[group])
        for copy in range(copies):
            varied, picked = _varied(rows, recipe, spread, rng) if copy else (rows, np.arange(angle.size))
            columns = recipe.view()(varied), angle[picked], fold[picked], np.full(picked.size, copy)
            pool.append([column[known[picked]] for column in columns])
    inputs, y, fold, copy_of = (np.concatenate(column) for column in zip(*pool, strict=True))
    centre, scale = inputs.mean(axis=0), np.maximum(inputs.std(axis=0), 1e-9)
    z, members, errors = _standard(inputs, centre, scale), list[Any](), []
    # A committee for other people is judged on varied copies.
    judged = copy_of == int(recipe.for_strangers)
    for left_out in range(folds):
        drawn, seed = rng.choice(np.flatnonzero(fold != left_out), shown), int(rng.integers(2**31))
        if regressor is None:
            members.append(_network(z, y, drawn, seed))
        else:
            members.append(_own_member(regressor, z[drawn], y[drawn], seed))
        test = judged & (fold == left_out)
        errors.append(np.abs(np.ravel(members[-1].predict(z[test])) - y[test]))
    error = np.concatenate(errors)
    expert = Expert(centre, scale, members, float(np.quantile(error, COVERAGE)))
    return expert, float(np.sqrt(np.mean(error**2)))
