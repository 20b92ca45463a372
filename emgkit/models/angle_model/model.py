"""AngleModel: the kit's best estimator, strictly causal. docs/results.md has its method and scores."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..._utils import units
from ..._utils.arrays import Array, correlation
from ..._utils.gaps import MAX_UNBRIDGED_GAPS
from ..._utils.saving import PathLike, read_stored, stored_text, write_file
from ..._utils.windows import window_ends
from ...analysis.checks import warn_of_assumptions
from ...analysis.signal_kind import is_envelope
from ...errors import UNFAMILIAR, EmgError, check_integer, check_number, warn
from ...estimate import Estimate
from ...recording import Recording, as_recordings, check_recording, require_field
from .averages import STEP_MS
from .effort import Guide
from .experts import COVERAGE, RECIPES, Expert, Trial, train
from .familiarity import typical_states
from .frontend import Describer
from .stream import FAMILIAR, Fit, Stream

# A stored model is only weights. A change to this package, other than to the training, changes what they
# mean, and so needs a new format version, with the present behaviour kept for the earlier ones.
FORMAT_VERSION = 2
_LEAST_TRAINING_S = 5


def _trial(rec: Recording, describe: Describer) -> Trial | None:
    assert rec.angle is not None
    rows, gaps = describe(rec.emg * units.common_scale(rec.unit))
    angle = np.where(gaps, np.nan, rec.angle[describe.window - 1 :: describe.window])
    started = ~np.isnan(rows[:, 0])
    return (rows[started], angle[started]) if np.count_nonzero(~np.isnan(angle[started])) >= 10 else None


def _guide(trials: list[Trial]) -> list[float]:
    """The slope and intercept that take the smoothed effort to the scaled angle, and the margin of that."""
    effort = np.concatenate([Guide()(rows[:, -1])[~np.isnan(y)] for rows, y in trials])
    y = np.concatenate([y[~np.isnan(y)] for _, y in trials])
    # Least squares, but never flat or falling: on another arm, effort is all that there is to go by.
    slope = max(correlation(effort, y), 0.5) / max(effort.std(), 0.02)
    intercept = -slope * effort.mean()
    return [slope, intercept, float(np.quantile(np.abs(slope * effort + intercept - y), COVERAGE))]


def _agreement(general: Expert, recipe: str, rows: Array) -> float:
    return correlation(general.predict(RECIPES[recipe].view()(rows)), Guide()(rows[:, -1]))


class AngleModel:
    """The elbow angle from one biceps channel, 20 times a second, with a 90% error band.

    No output depends on a later sample. Two committees of regressors are trained: a personal one, on the
    amplitude and the spectrum's shape, and a general one, on how these change against their own running
    averages. The less the signal resembles the training data, the more the general one is believed. On a
    signal from another lab both give way to a causal form of `estimate_angle`'s default, and `predict` warns.

    regressor: any scikit-learn regressor, in place of the small networks. Only the default can be saved.
    notch_hz: the mains frequency, 50 or 60, if the recordings hum.
    seed: of the training's random choices.

    >>> import emgkit as ek
    >>> train, test = (ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2))
    >>> model = ek.AngleModel().fit(train)
    >>> model.predict(test).pcc > 0.8
    True
    """

    def __init__(self, regressor: Any = None, *, notch_hz: float | None = None, seed: int = 0) -> None:
        methods = ("fit", "predict", "get_params")
        if regressor is not None and (
            isinstance(regressor, type) or not all(hasattr(regressor, m) for m in methods)
        ):
            raise EmgError(f"regressor must be a scikit-learn regressor, such as Ridge(); got {regressor!r}.")
        self._regressor, self._seed = regressor, check_integer("seed", seed, least=0)
        self._notch_hz = None if notch_hz is None else check_number("notch_hz", notch_hz, above=0)
        self._fit: Fit | None = None

    def fit(self, recs: Recording | Iterable[Recording]) -> AngleModel:
        """Learn from recordings.

        recs: one or several, each with a measured angle in degrees; at least 5 s in all.

        Returns the model itself.

        >>> import emgkit as ek
        >>> from sklearn.linear_model import Ridge
        >>> train, test = (ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2))
        >>> ek.AngleModel(Ridge()).fit(train)
        <AngleModel, trained>
        """
        recs = as_recordings(recs)
        require_field(recs, "angle", "AngleModel.fit")
        units.require_comparable([rec.unit for rec in recs], "AngleModel.fit")
        envelope, *others = {is_envelope(rec) for rec in recs}
        if others:
            raise EmgError("These recordings mix raw EMG and envelopes. Train on one kind, or set envelope=.")
        warn_of_assumptions(recs)
        rates, unit = sorted({rec.fs for rec in recs}), recs[0].unit
        tops = [np.fmax.reduce(np.abs(rec.emg)) * units.common_scale(rec.unit) for rec in recs]
        floor = 0.005 * float(np.nan_to_num(np.fmax.reduce(tops))) if envelope else 0.0
        made = [
            (rec.subject, _trial(rec, Describer(rec.fs, rates[0], self._notch_hz, envelope, floor=floor)))
            for rec in recs
        ]
        subjects = [subject for subject, trial in made if trial is not None]
        trials = [trial for _, trial in made if trial is not None]
        angles = np.concatenate([angle[~np.isnan(angle)] for _, angle in trials] or [np.empty(0)])
        if angles.size * STEP_MS / 1000 < _LEAST_TRAINING_S or np.ptp(angles) == 0:
            raise EmgError(
                f"AngleModel.fit needs at least {_LEAST_TRAINING_S} s of signal that is not flat, with an angle "
                f"that changes; got {angles.size * STEP_MS / 1000:g} s. Give longer recordings of movement."
            )
        angle = [angles.mean(), angles.std(), *np.percentile(angles, [0.5, 99.5])]
        trials = [(rows, (y - angle[0]) / angle[1]) for rows, y in trials]
        whiten, states = typical_states([rows[:, :-1] for rows, _ in trials], subjects, self._seed)
        rng, each = np.random.default_rng(self._seed), list(range(len(trials)))
        # With several people, what carries over to a stranger can be tested by leaving people out.
        several = len(set(subjects)) > 1 and None not in subjects
        with threadpool_limits(1, "blas"):  # the matrices are too small to gain from more
            personal, _ = train(RECIPES["personal"], trials, each, self._regressor, rng)
            tried = {
                name: train(RECIPES[name], trials, subjects if several else each, self._regressor, rng)
                for name in (("general", "rhythm") if several else ("general",))
            }
        best = min(tried, key=lambda name: tried[name][1])
        self._fit = Fit(
            *(rates, unit, envelope, self._notch_hz, angle, whiten, states, personal, tried[best][0]),
            recipes=("personal", best),
            guide=_guide(trials),
            agreement=float(np.median([_agreement(tried[best][0], best, rows) for rows, _ in trials])),
            floor=floor,
        )
        return self

    def _fitted(self) -> Fit:
        if self._fit is None:
            raise EmgError("This AngleModel is not trained yet. Call model.fit(recs) first.")
        return self._fit

    def stream(
        self, *, fs: float | None = None, unit: str | None = None, envelope: bool | None = None
    ) -> Stream:
        """Start an estimator that is fed chunk by chunk. It gives what `predict` gives.

        fs, unit, envelope: the samples' rate in Hz, their unit, and whether they are an envelope. Each is the
            training recordings' unless it is given.

        Returns a stream with `push(samples)`. It does not warn of a strange signal: read its `familiarity`.

        >>> import emgkit as ek
        >>> from sklearn.linear_model import Ridge
        >>> train, test = (ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2))
        >>> stream = ek.AngleModel(Ridge()).fit(train).stream()
        >>> stream.push(test.emg[:100]).time.tolist()
        [0.049, 0.099]
        """
        fit = self._fitted()
        if fs is None and fit.rates[-1] > 1.02 * fit.rates[0]:
            raise EmgError("The training recordings had several sampling rates. Give this stream's with fs=.")
        return self._stream(
            fit.rates[0] if fs is None else check_number("fs", fs, above=0), unit or fit.unit, envelope
        )

    def _trained_at(self, fs: float) -> bool:
        return min(abs(fs / rate - 1) for rate in self._fitted().rates) <= 0.02

    def _stream(self, fs: float, unit: str | None, envelope: bool | None) -> Stream:
        fit = self._fitted()
        # Format 1 has no guide, so it can only take every signal for the kind that it knows.
        stream = Stream(
            fit, fs, unit, fit.envelope if envelope is None or fit.guide is None else bool(envelope)
        )
        if not self._trained_at(fs):
            warn(f"The model was trained at {fit.rates[0]:g} Hz, not {fs:g} Hz, so expect larger errors.")
        if units.unit_family(unit) != units.unit_family(fit.unit):
            warn(
                f"The model was trained in {units.unit_family(fit.unit)}, not {units.unit_family(unit)}. "
                "Give the same unit= to both."
            )
        return stream

    def predict(self, rec: Recording) -> Estimate:
        """Estimate the angle. It warns if the signal's familiarity is under 0.5 for most of the recording.

        rec: the recording. Its measured angle is used only for scoring.

        Returns an `Estimate` in degrees, with its band in `low` and `high`, and `familiarity`.

        >>> import emgkit as ek
        >>> from sklearn.linear_model import Ridge
        >>> train, test = (ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2))
        >>> est = ek.AngleModel(Ridge()).fit(train).predict(test)
        >>> bool((est.low < est.high).all())
        True
        """
        # Judging the kind needs the whole recording, so it is done only for what is plainly another device's.
        envelope = (
            check_recording(rec).envelope if self._trained_at(check_recording(rec).fs) else is_envelope(rec)
        )
        stream = self._stream(rec.fs, rec.unit, envelope)
        angle, low, high, familiarity = stream._push(rec.emg).to_numpy().T[1:]
        if np.isnan(angle).all():
            raise EmgError(
                f"The signal is flat, all gaps or too short: an estimate needs {STEP_MS:g} ms of EMG."
            )
        if (bridged := stream._describe.tiny_gaps - MAX_UNBRIDGED_GAPS) > 0:
            warn(f"Tiny gaps in {bridged:,} windows are bridged by holding the last sample.")
        if (typical := np.nanmedian(familiarity)) < FAMILIAR:
            warn(
                f"{UNFAMILIAR} (familiarity {typical:.2f} of 1): another person, muscle, device or electrode "
                "placement. The degrees and the band cannot be trusted. Fit the model on this person's own trials."
            )
        window = stream._describe.window
        ends = window_ends(rec.emg.size, window, window)
        return Estimate(rec, ends, angle, "AngleModel", low=low, high=high, familiarity=familiarity)

    def save(self, path: PathLike, *, overwrite: bool = False) -> Path:
        """Store the trained model as versioned JSON.

        path: the file to write.
        overwrite: whether a file of that name may be replaced.

        Returns the path.

        >>> import emgkit as ek
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> path = ek.AngleModel().fit(ek.simulate(cycles=1)).save(folder / "model.json")
        >>> path.name
        'model.json'
        """
        fit = self._fitted()
        if self._regressor is not None:
            raise EmgError(
                "Only the default AngleModel can be saved: another regressor would need pickle. Refit it."
            )
        arrays = {"states": fit.states.tolist(), "whiten": fit.whiten.tolist()}
        stored = vars(fit) | arrays | {"personal": fit.personal.to_json(), "general": fit.general.to_json()}
        version = 1 if fit.guide is None else FORMAT_VERSION
        if version == 1:  # it was loaded from such a file, and stays what it was
            stored = {
                name: stored[name]
                for name in stored
                if name not in ("recipes", "guide", "agreement", "floor")
            }
        return write_file(
            path, stored_text("model", version, {"seed": self._seed, "fit": stored}), overwrite=overwrite
        )

    @classmethod
    def load(cls, path: PathLike) -> AngleModel:
        """Open a model that `save` stored. The file is data only; nothing in it is run.

        path: the file.

        Returns the trained model.

        >>> import emgkit as ek
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> path = ek.AngleModel().fit(ek.simulate(cycles=1)).save(folder / "model.json")
        >>> ek.AngleModel.load(path)
        <AngleModel, trained>
        """
        content = read_stored(path, "model", FORMAT_VERSION)
        try:
            stored = content["fit"]
            arrays = {name: np.array(stored[name], float) for name in ("whiten", "states")}
            experts = {name: Expert.from_json(stored[name]) for name in ("personal", "general")}
            model = cls(notch_hz=stored["notch_hz"], seed=content["seed"])
            if content["version"] > 1:
                stored["recipes"], stored["guide"] = tuple(stored["recipes"]), list(stored["guide"])
            model._fit = Fit(**(stored | arrays | experts))
            # One trial run finds any array of the wrong shape now, not in the middle of a recording.
            fs = check_number("fs", model._fit.rates[0], above=0, most=1e6)
            if model.stream(fs=fs).push(2 + np.sin(np.arange(fs) ** 2)).isna().any(axis=None):
                raise ValueError("it gives no estimate")
        except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
            raise EmgError(f"{Path(path).name} is damaged ({error!r}). Save the model again.") from None
        return model

    def __repr__(self) -> str:
        return f"<AngleModel, {'trained' if self._fit else 'not trained'}>"
