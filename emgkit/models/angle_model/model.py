"""AngleModel as users see it. It checks what it is given, and leaves the work to training.py and stream.py."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ..._utils.saving import PathLike, read_stored, stored_text, write_file
from ..._utils.units import require_comparable, unit_family
from ...analysis.angle_unit import warn_unless_degrees
from ...analysis.checks import warn_of_assumptions
from ...analysis.signal_kind import is_envelope
from ...errors import EmgError, check_integer, check_number, warn
from ...estimate import Estimate
from ...recording import Recording, as_recordings, check_flag, check_recording, require_field
from ..rates import SAME_FS_TOLERANCE, warn_of_another_rate
from .fit import FORMAT_VERSION, Fit, fields_from_json, fields_to_json
from .stream import Stream, estimate_recording
from .training import train

_MAX_STORED_FS = 1e6  # far above any EMG device. It bounds the trial run of a damaged file


class AngleModel:
    """The elbow angle from one biceps channel, 20 times a second, with a 90% error band.

    No output depends on a later sample. Two committees of regressors are trained: a personal one, on the
    amplitude and the spectrum's shape, and a general one, on how these change against their own running
    averages. The less the signal resembles the training data, the more the general one is believed. On a
    signal from another lab both give way to a causal form of the default of `estimate_angle`, and `predict` warns.

    Parameters
    ----------
    regressor : scikit-learn regressor, optional
        Any regressor, in place of the small networks. Only the default can be saved.
    notch_hz : float, optional
        The mains frequency, 50 or 60, if the recordings hum.
    seed : int
        The seed of the training's random choices.

    See Also
    --------
    estimate_angle : The method that needs no training.
    cross_validate : Scores a model on recordings that it was not trained on.

    Examples
    --------
    >>> import emgkit as ek
    >>> train, test = (ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2))
    >>> model = ek.AngleModel().fit(train)
    >>> model.predict(test).pcc > 0.8
    True
    """

    def __init__(self, regressor: Any = None, *, notch_hz: float | None = None, seed: int = 0) -> None:
        if regressor is not None and not _is_regressor(regressor):
            raise EmgError(f"regressor must be a scikit-learn regressor, such as Ridge(); got {regressor!r}.")
        self._regressor = regressor
        self._seed = check_integer("seed", seed, least=0)
        self._notch_hz = None if notch_hz is None else check_number("notch_hz", notch_hz, above=0)
        self._fit: Fit | None = None

    def fit(self, recs: Recording | Iterable[Recording]) -> AngleModel:
        """Learn from recordings.

        Parameters
        ----------
        recs : Recording or iterable of Recording
            One or several, each with a measured angle in degrees; at least 5 s in all.

        Returns
        -------
        AngleModel
            The model itself.

        Examples
        --------
        >>> import emgkit as ek
        >>> from sklearn.linear_model import Ridge
        >>> ek.AngleModel(Ridge()).fit(ek.simulate(period_s=4, cycles=3))
        <AngleModel, trained>
        """
        recs = as_recordings(recs)
        require_field(recs, "angle", "AngleModel.fit")
        require_comparable([rec.unit for rec in recs], "AngleModel.fit")
        envelope = is_envelope(recs[0])
        if any(is_envelope(rec) != envelope for rec in recs):
            raise EmgError("These recordings mix raw EMG and envelopes. Train on one kind, or set envelope=.")
        warn_of_assumptions(recs)
        warn_unless_degrees(recs)

        self._fit = train(recs, envelope, self._notch_hz, self._regressor, self._seed)
        return self

    def predict(self, rec: Recording) -> Estimate:
        """Estimate the angle. It warns if the signal's familiarity is under 0.5 for most of the recording.

        Parameters
        ----------
        rec : Recording
            The recording. Its measured angle is used only for scoring. If its ``envelope`` is None, its kind
            is decided as `stream` does it.

        Returns
        -------
        Estimate
            The angle in degrees, with its band in ``low`` and ``high``, and ``familiarity``.

        Examples
        --------
        >>> import emgkit as ek
        >>> from sklearn.linear_model import Ridge
        >>> train, test = (ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2))
        >>> est = ek.AngleModel(Ridge()).fit(train).predict(test)
        >>> bool((est.low < est.high).all())
        True
        """
        rec = check_recording(rec)
        stream = self._new_stream(rec.fs, rec.unit, rec.envelope)
        return estimate_recording(stream, rec)

    def stream(
        self, *, fs: float | None = None, unit: str | None = None, envelope: bool | None = None
    ) -> Stream:
        """Start an estimator that is fed chunk by chunk. It gives what `predict` gives.

        Parameters
        ----------
        fs : float, optional
            The samples' rate, in Hz. By default it is that of the training recordings.
        unit : str, optional
            Their unit, with the same default.
        envelope : bool, optional
            Whether they are an envelope. By default, samples at a training rate are taken for the training
            recordings' kind. At any other rate the kind is judged from the samples so far, so the first
            estimates may be made for the wrong one.

        Returns
        -------
        Stream
            It has ``push(samples)``. It does not warn of a strange signal: read its ``familiarity``.

        Examples
        --------
        >>> import emgkit as ek
        >>> from sklearn.linear_model import Ridge
        >>> train, test = (ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2))
        >>> stream = ek.AngleModel(Ridge()).fit(train).stream()
        >>> stream.push(test.emg[:100]).time.tolist()
        [0.049, 0.099]
        """
        fit = self._require_fit()
        if fs is not None:
            fs = check_number("fs", fs, above=0)
        elif fit.rates[-1] > (1 + SAME_FS_TOLERANCE) * fit.rates[0]:
            raise EmgError("The training recordings had several sampling rates. Give this stream's with fs=.")
        else:
            fs = fit.rates[0]
        if unit is not None and not isinstance(unit, str):
            raise EmgError(f"unit must be text, such as 'mV'; got {unit!r}.")
        if envelope is not None:
            envelope = check_flag("envelope", envelope)
        return self._new_stream(fs, unit or fit.unit, envelope)

    def save(self, path: PathLike, *, overwrite: bool = False) -> Path:
        """Store the trained model as versioned JSON.

        Parameters
        ----------
        path : path-like
            The file to write.
        overwrite : bool
            Whether a file of that name may be replaced.

        Returns
        -------
        Path
            The file that was written.

        Examples
        --------
        >>> import emgkit as ek
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> path = ek.AngleModel().fit(ek.simulate(cycles=1)).save(folder / "model.json")
        >>> path.name
        'model.json'
        """
        fit = self._require_fit()
        if self._regressor is not None:
            raise EmgError(
                "Only the default AngleModel can be saved: another regressor would need pickle. Refit it."
            )
        version = 1 if fit.format_1 else FORMAT_VERSION
        content = {"seed": self._seed, "fit": fields_to_json(fit)}
        return write_file(path, stored_text("model", version, content), overwrite=overwrite)

    @classmethod
    def load(cls, path: PathLike) -> AngleModel:
        """Open a model that `save` stored. The file is data only; nothing in it is run.

        Parameters
        ----------
        path : path-like
            The file.

        Returns
        -------
        AngleModel
            The trained model.

        Examples
        --------
        >>> import emgkit as ek
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> path = ek.AngleModel().fit(ek.simulate(cycles=1)).save(folder / "model.json")
        >>> ek.AngleModel.load(path)
        <AngleModel, trained>
        """
        content = read_stored(path, "model", FORMAT_VERSION)
        try:
            fields = fields_from_json(content["fit"])
            model = cls(notch_hz=fields["notch_hz"], seed=content["seed"])
            if content["version"] > 1:  # if such a file lacks these, it must not pass for format 1
                fields["recipes"] = tuple(fields["recipes"])
                fields["guide"] = list(fields["guide"])
            model._fit = Fit(**fields)
            model._check_that_it_runs()
        except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
            raise EmgError(f"{Path(path).name} is damaged ({error!r}). Save the model again.") from None
        return model

    def __repr__(self) -> str:
        return f"<AngleModel, {'trained' if self._fit else 'not trained'}>"

    def _require_fit(self) -> Fit:
        if self._fit is None:
            raise EmgError("This AngleModel is not trained yet. Call model.fit(recs) first.")
        return self._fit

    def _new_stream(self, fs: float, unit: str | None, envelope: bool | None) -> Stream:
        fit = self._require_fit()
        stream = Stream(fit, fs, unit, envelope)

        warn_of_another_rate(fs, fit.rates)
        if unit_family(unit) != unit_family(fit.unit):
            warn(
                f"The model was trained in {unit_family(fit.unit)}, not {unit_family(unit)}. "
                "Give the same unit= to both."
            )
        return stream

    def _check_that_it_runs(self) -> None:
        """A trial run finds any stored array of the wrong shape now, and not in the middle of a recording."""
        fs = check_number("fs", self._require_fit().rates[0], above=0, most=_MAX_STORED_FS)
        one_second = 2 + np.sin(np.arange(fs) ** 2)  # like noise, and positive: it passes for either kind
        table = self.stream(fs=fs).push(one_second)
        if table.isna().any(axis=None):
            raise ValueError("it gives no estimate")


def _is_regressor(value: Any) -> bool:
    if isinstance(value, type):  # the class, without its brackets
        return False
    return all(hasattr(value, method) for method in ("fit", "predict", "get_params"))
