"""A committee is a few regressors whose estimates are averaged.

Each member is trained without one fold of the examples, and then tested on it. Those errors are on data that
the member has not seen, so they set the error band at no further cost. The constants were found by trial.

There is a committee for each view, which is a choice of inputs (views.py). Its examples are the trials, and
varied copies of them (examples.py, where `Variation` explains its fields).
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.neural_network import MLPRegressor

from ..._utils.arrays import Array, Indices
from .examples import Trial, Variation, deal_folds, make_examples

COVERAGE = 0.9  # the share of the angles that the error band should hold
_MAX_Z_SCORE = 5  # inputs are clipped there, since a regressor knows nothing further out
_MIN_SCALE = 1e-9  # for an input that never changes
_SEED_LIMIT = 2**31  # a member's seed fits a signed 32-bit integer

_HIDDEN_UNITS = (64, 32)
_WEIGHT_PENALTY = 0.2
_BATCH_SIZE = 256
_LEARNING_RATES = (0.008, 0.004, 0.002, 0.0004)  # the slow finish settles the weights

# How many examples are drawn for a network. The work grows with the data, so that a short calibration is quick.
_MIN_DRAWS = 15_000
_LARGE_SET_DRAWS_PER_WINDOW = 12  # a large training set may pass its recipe's limit to get this many
_LARGE_SET_MAX_DRAWS = 480_000

# A regressor of the user's may be far slower than the networks, so it gets less to do.
_OWN_REGRESSOR_MEMBERS = 3
_OWN_REGRESSOR_DRAWS = 4_000


@dataclass(frozen=True)
class Recipe:
    """How a committee is trained."""

    variation: Variation
    members: int
    draws_per_window: int  # how many examples each network is shown, for each window of the recordings
    max_draws: int
    tested_copy: int  # 0 is the trials as recorded. A committee for other people is tested on a varied copy


_PERSONAL = Recipe(
    Variation(gain=0.2, shared_shift=0.05, own_shift=0.1, stretch=0.1),
    members=5,
    draws_per_window=65,
    max_draws=240_000,
    tested_copy=0,
)
_GENERAL = Recipe(
    Variation(gain=0.0, shared_shift=0.6, own_shift=0.5, stretch=0.2),
    members=3,
    draws_per_window=15,
    max_draws=120_000,
    tested_copy=1,
)
_RHYTHM = replace(_GENERAL, members=4, draws_per_window=25, max_draws=360_000)
_RECIPES = {"personal": _PERSONAL, "general": _GENERAL, "rhythm": _RHYTHM}  # by the name of the view


@dataclass(frozen=True)
class Network:
    """A trained network as plain arrays, which can be stored without pickle."""

    weights: list[Array]
    biases: list[Array]

    def predict(self, z_scores: Array) -> Array:
        layer = z_scores
        for weights, biases in zip(self.weights[:-1], self.biases[:-1], strict=True):
            layer = np.maximum(layer @ weights + biases, 0)
        output = layer @ self.weights[-1] + self.biases[-1]
        return output[:, 0]

    def to_json(self) -> dict[str, Any]:
        return {
            "weights": [layer.tolist() for layer in self.weights],
            "biases": [layer.tolist() for layer in self.biases],
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Network:
        weights = [np.array(layer, float) for layer in stored["weights"]]
        biases = [np.array(layer, float) for layer in stored["biases"]]
        return cls(weights, biases)


@dataclass(frozen=True)
class Committee:
    """Trained regressors, from a view's inputs to the standardised angle."""

    centre: Array  # the mean of each input in training
    scale: Array  # its SD
    members: list[Any]  # each a Network, or a regressor of the user's
    margin: float  # the error that held-out windows stayed within, COVERAGE of the time

    def predict(self, inputs: Array) -> Array:
        z_scores = _standardise(inputs, self.centre, self.scale)
        estimates = [np.ravel(member.predict(z_scores)) for member in self.members]
        return np.mean(estimates, axis=0)

    def to_json(self) -> dict[str, Any]:
        return {
            "centre": self.centre.tolist(),
            "scale": self.scale.tolist(),
            "members": [member.to_json() for member in self.members],
            "margin": self.margin,
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Committee:
        return cls(
            members=[Network.from_json(member) for member in stored["members"]],
            centre=np.array(stored["centre"], float),
            scale=np.array(stored["scale"], float),
            margin=float(stored["margin"]),
        )


def train_committee(
    view: str, trials: Sequence[Trial], groups: Sequence[Hashable], regressor: Any, rng: np.random.Generator
) -> tuple[Committee, float]:
    """A committee on the view of that name, and its members' RMSE on the folds that they left out.

    Trials with the same key in `groups` are left out together. With no `regressor`, the members are networks.
    """
    recipe = _RECIPES[view]
    if regressor is None:
        member_count = recipe.members
        draw_count = _draws_for_a_network(recipe, trials)
    else:
        member_count = _OWN_REGRESSOR_MEMBERS
        draw_count = _OWN_REGRESSOR_DRAWS

    folds = deal_folds(trials, groups, member_count, rng)
    examples = make_examples(trials, folds, view, recipe.variation, rng)
    centre = examples.inputs.mean(axis=0)
    scale = np.maximum(examples.inputs.std(axis=0), _MIN_SCALE)
    z_scores = _standardise(examples.inputs, centre, scale)

    members = []
    errors_by_fold = []
    for fold in np.unique(examples.fold):
        left_out = examples.fold == fold
        drawn = rng.choice(np.flatnonzero(~left_out), draw_count)
        seed = int(rng.integers(_SEED_LIMIT))
        if regressor is None:
            member = _train_network(z_scores, examples.angle, drawn, seed)
        else:
            member = _seeded_clone(regressor, seed).fit(z_scores[drawn], examples.angle[drawn])
        members.append(member)

        tested = left_out & (examples.copy == recipe.tested_copy)
        estimate = np.ravel(member.predict(z_scores[tested]))
        errors_by_fold.append(np.abs(estimate - examples.angle[tested]))

    errors = np.concatenate(errors_by_fold)
    margin = float(np.quantile(errors, COVERAGE))
    rmse = float(np.sqrt(np.mean(errors**2)))
    return Committee(centre, scale, members, margin), rmse


def _standardise(inputs: Array, centre: Array, scale: Array) -> Array:
    return np.clip((inputs - centre) / scale, -_MAX_Z_SCORE, _MAX_Z_SCORE)


def _draws_for_a_network(recipe: Recipe, trials: Sequence[Trial]) -> int:
    window_count = sum(trial.angle.size for trial in trials)
    for_a_large_set = min(_LARGE_SET_DRAWS_PER_WINDOW * window_count, _LARGE_SET_MAX_DRAWS)
    max_draws = max(recipe.max_draws, for_a_large_set)
    return int(np.clip(recipe.draws_per_window * window_count, _MIN_DRAWS, max_draws))


def _train_network(z_scores: Array, angle: Array, drawn: Indices, seed: int) -> Network:
    """One pass over the drawn examples, with an equal part of them at each learning rate."""
    network = MLPRegressor(
        hidden_layer_sizes=_HIDDEN_UNITS,
        alpha=_WEIGHT_PENALTY,
        batch_size=_BATCH_SIZE,
        shuffle=False,
        random_state=seed,
    )
    inputs = z_scores.astype(np.float32)
    targets = angle.astype(np.float32)
    parts = np.array_split(drawn, len(_LEARNING_RATES))

    # `fit` would warn that one pass has not converged. This can run on a thread, where hiding a warning is unsafe.
    for learning_rate, part in zip(_LEARNING_RATES, parts, strict=True):
        network.set_params(learning_rate_init=learning_rate)
        network.partial_fit(inputs[part], targets[part])
        vars(network).pop("_optimizer", None)  # or the next part would keep this learning rate

    weights = [layer.astype(float) for layer in network.coefs_]
    biases = [layer.astype(float) for layer in network.intercepts_]
    return Network(weights, biases)


def _seeded_clone(regressor: Any, seed: int) -> Any:
    """An untrained copy, with this seed wherever the user has set none. A pipeline may need it in several steps."""
    member = clone(regressor)
    seeds = {}
    for name, value in member.get_params().items():
        if name.endswith("random_state") and value is None:
            seeds[name] = seed
    return member.set_params(**seeds)
