"""AngleModel: the kit's best estimator, strictly causal. docs/results.md has its method and scores."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from .. import units
from ..errors import EmgError, number, warn, whole
from ..files import PathLike, read_stored, stored_text, write
from ..recording import Array, Recording, as_list, as_samples, one, require
from ..signal.quality import is_envelope
from ..signal.windows import window_ends
from .estimate import Estimate
from .experts import GENERAL, PERSONAL, Expert, Trial, train
from .familiarity import Familiarity, typical_states
from .frontend import STEP_MS, Describer, band_edges

# A stored model is only weights. Any change to frontend.py, familiarity.py or Stream changes what they mean, and so
# needs a new format version, with the present behaviour kept for this one.
FORMAT_VERSION = 1
_LEAST_TRAINING_S = 5
_BLOCK = 200_000  # samples worked at a time, to bound memory
_MOST_TRUST = 0.85  # the personal committee's share; the general one helps a little even on a familiar arm


@dataclass(frozen=True)
class _Fit:
    rates: list[float]
    unit: str | None
    envelope: bool
    notch_hz: float | None
    angle: list[float]  # centre, scale, lowest, highest
    whiten: Array
    states: Array
    personal: Expert
    general: Expert


def _describer(fs: float, rates: list[float], notch_hz: float | None, envelope: bool) -> Describer:
    edges = [] if envelope else band_edges(min(rates))
    why = "The model's frequency bands need that sampling rate."
    number("fs", fs, least=20 if envelope else max(100, 2.1 * max(edges, default=0)), why=why)
    return Describer(fs, edges, notch_hz, envelope)


class Stream:
    """A running estimator. `AngleModel.stream` makes it."""

    def __init__(self, fit: _Fit, fs: float, unit: str | None) -> None:
        self._fit, self._fs, self._gain = fit, fs, units.common_scale(unit)
        self._describe = _describer(fs, fit.rates, fit.notch_hz, fit.envelope)
        self._personal, self._general = PERSONAL.view(), GENERAL.view()
        self._familiarity = Familiarity(fit.whiten, fit.states)
        self._done = 0

    def push(self, samples: ArrayLike) -> pd.DataFrame:
        """Take the next samples, any number. Returns `time`, `angle`, `low`, `high` per window completed."""
        x = as_samples(np.atleast_1d(samples)) * self._gain
        values = np.vstack([self._block(block) for block in np.array_split(x, x.size // _BLOCK + 1)])
        ends = (self._done + 1 + np.arange(len(values))) * self._describe.window - 1
        self._done += len(values)
        return pd.DataFrame(
            np.column_stack([ends / self._fs, values]), columns=["time", "angle", "low", "high"]
        )

    def _block(self, x: Array) -> Array:
        rows, gaps = self._describe(x)
        values, started = np.full((len(rows), 3), np.nan), ~np.isnan(rows[:, 0])
        if started.any():
            values[started] = self._estimate(rows[started])
        values[gaps] = np.nan
        return values

    def _estimate(self, rows: Array) -> Array:
        fit = self._fit
        familiar = self._familiarity(rows)
        trust = _MOST_TRUST * familiar
        blend = trust * fit.personal.predict(self._personal(rows))
        blend += (1 - trust) * fit.general.predict(self._general(rows))
        centre, scale, lowest, highest = fit.angle
        angle = np.clip(centre + scale * blend, lowest, highest)
        margin = scale * np.interp(
            familiar, [0, 1], [max(fit.general.margin, fit.personal.margin), fit.personal.margin]
        )
        return np.column_stack([angle, angle - margin, angle + margin])


class AngleModel:
    """The elbow angle from one biceps channel, 20 times a second, with a 90% error band.

    No output depends on a later sample. Two committees of regressors are trained: a personal one, on the
    amplitude and the spectrum's shape, and a general one, on how these change against their own running
    averages. The less the signal resembles the training data, the more the general one is believed.

    regressor: any scikit-learn regressor, in place of the small networks. Only the default can be saved.
    notch_hz: the mains frequency, 50 or 60, if the recordings hum.
    """

    def __init__(self, regressor: Any = None, *, notch_hz: float | None = None, seed: int = 0) -> None:
        methods = ("fit", "predict", "get_params")
        if regressor is not None and (
            isinstance(regressor, type) or not all(hasattr(regressor, m) for m in methods)
        ):
            raise EmgError(f"regressor must be a scikit-learn regressor, such as Ridge(); got {regressor!r}.")
        self._regressor, self._seed = regressor, whole("seed", seed, least=0)
        self._notch_hz = None if notch_hz is None else number("notch_hz", notch_hz, above=0)
        self._fit: _Fit | None = None

    def fit(self, recs: Recording | Iterable[Recording]) -> AngleModel:
        """Learn from recordings with a measured angle. Returns the model itself."""
        recs = as_list(recs)
        require(recs, "angle", "AngleModel.fit")
        units.require_comparable([rec.unit for rec in recs], "AngleModel.fit")
        envelope, *others = {is_envelope(rec) for rec in recs}
        if others:
            raise EmgError("These recordings mix raw EMG and envelopes. Train on one kind, or set envelope=.")
        rates = sorted({rec.fs for rec in recs})
        trials = [trial for rec in recs if (trial := self._trial(rec, rates, envelope)) is not None]
        angles = np.concatenate([angle[~np.isnan(angle)] for _, angle in trials] or [np.empty(0)])
        if angles.size * STEP_MS / 1000 < _LEAST_TRAINING_S or np.ptp(angles) == 0:
            raise EmgError(
                f"AngleModel.fit needs at least {_LEAST_TRAINING_S} s of signal that is not flat, with an angle "
                f"that changes; got {angles.size * STEP_MS / 1000:g} s. Give longer recordings of movement."
            )
        angle = [angles.mean(), angles.std(), *np.percentile(angles, [0.5, 99.5])]
        trials = [(rows, (y - angle[0]) / angle[1]) for rows, y in trials]
        whiten, states = typical_states([rows for rows, _ in trials], self._seed)
        rng = np.random.default_rng(self._seed)
        with threadpool_limits(1, "blas"):  # the matrices are too small to gain from more
            personal, general = (
                train(recipe, trials, self._regressor, rng) for recipe in (PERSONAL, GENERAL)
            )
        self._fit = _Fit(
            rates, recs[0].unit, envelope, self._notch_hz, angle, whiten, states, personal, general
        )
        return self

    def _trial(self, rec: Recording, rates: list[float], envelope: bool) -> Trial | None:
        assert rec.angle is not None
        describe = _describer(rec.fs, rates, self._notch_hz, envelope)
        rows, gaps = describe(rec.emg * units.common_scale(rec.unit))
        angle = np.where(gaps, np.nan, rec.angle[describe.window - 1 :: describe.window])
        started = ~np.isnan(rows[:, 0])
        return (rows[started], angle[started]) if np.count_nonzero(~np.isnan(angle[started])) >= 10 else None

    def _fitted(self) -> _Fit:
        if self._fit is None:
            raise EmgError("This AngleModel is not trained yet. Call model.fit(recs) first.")
        return self._fit

    def stream(self, *, fs: float | None = None, unit: str | None = None) -> Stream:
        """A fresh estimator to feed chunk by chunk with `.push(samples)`; it gives what `predict` gives.

        The samples are taken to have the training recordings' rate and unit, unless these are given.
        """
        fit = self._fitted()
        if fs is None and fit.rates[-1] > 1.02 * fit.rates[0]:
            raise EmgError("The training recordings had several sampling rates. Give this stream's with fs=.")
        return self._stream(fit.rates[0] if fs is None else number("fs", fs, above=0), unit or fit.unit)

    def _stream(self, fs: float, unit: str | None) -> Stream:
        fit = self._fitted()
        stream = Stream(fit, fs, unit)
        if min(abs(fs / rate - 1) for rate in fit.rates) > 0.02:
            warn(f"The model was trained at {fit.rates[0]:g} Hz, not {fs:g} Hz, so expect larger errors.")
        if units.kind(unit) != units.kind(fit.unit):
            warn(
                f"The model was trained in {units.kind(fit.unit)}, not {units.kind(unit)}. Give the same unit= to both."
            )
        return stream

    def predict(self, rec: Recording) -> Estimate:
        """The estimate, with its band in `low` and `high`. The recording's angle is used only for scoring."""
        stream = self._stream(one(rec).fs, rec.unit)
        angle, low, high = stream.push(rec.emg).to_numpy().T[1:]
        if np.isnan(angle).all():
            raise EmgError(
                f"The signal is flat, all gaps or too short: an estimate needs {STEP_MS:g} ms of EMG."
            )
        window = stream._describe.window
        return Estimate(
            rec, window_ends(rec.emg.size, window, window), angle, "AngleModel", low=low, high=high
        )

    def save(self, path: PathLike, *, overwrite: bool = False) -> Path:
        """Store the trained model as versioned JSON."""
        fit = self._fitted()
        if self._regressor is not None:
            raise EmgError(
                "Only the default AngleModel can be saved: another regressor would need pickle. Refit it."
            )
        arrays = {"states": fit.states.tolist(), "whiten": fit.whiten.tolist()}
        experts = {"personal": fit.personal.to_json(), "general": fit.general.to_json()}
        content = {"seed": self._seed, "fit": vars(fit) | arrays | experts}
        return write(path, stored_text("model", FORMAT_VERSION, content), overwrite=overwrite)

    @classmethod
    def load(cls, path: PathLike) -> AngleModel:
        """A model that `save` stored. The file is data only; nothing in it is run."""
        content = read_stored(path, "model", FORMAT_VERSION)
        try:
            stored = content["fit"]
            arrays = {name: np.array(stored[name], float) for name in ("whiten", "states")}
            experts = {name: Expert.from_json(stored[name]) for name in ("personal", "general")}
            model = cls(notch_hz=stored["notch_hz"], seed=content["seed"])
            model._fit = _Fit(**(stored | arrays | experts))
            # One trial run finds any array of the wrong shape now, not in the middle of a recording.
            fs = number("fs", model._fit.rates[0], above=0, most=1e6)
            if model.stream(fs=fs).push(2 + np.sin(np.arange(fs) ** 2)).isna().any(axis=None):
                raise ValueError("it gives no estimate")
        except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
            raise EmgError(f"{Path(path).name} is damaged ({error!r}). Save the model again.") from None
        return model

    def __repr__(self) -> str:
        return f"<AngleModel, {'trained' if self._fit else 'not trained'}>"
