"""The time-delay network of study 2. docs/studies.md says where it departs from the paper.

Its inputs are a *delay line*: a feature's value in the present window, and in the few before it.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.base import clone
from sklearn.neural_network import MLPRegressor
from threadpoolctl import threadpool_limits

from .._utils.arrays import Array, Mask, is_flat
from .._utils.units import require_comparable
from ..analysis.angle_unit import warn_unless_degrees
from ..analysis.checks import envelope_warning, warn_of_assumptions
from ..analysis.signal_kind import is_envelope
from ..errors import EmgError, check_integer, warn
from ..estimate import Estimate
from ..features import look_up
from ..recording import Recording, as_recordings, check_recording, in_common_unit, require_field
from ..settings import Settings
from .cache import CachedRecording
from .rates import warn_of_another_rate

# Far above the paper's 5 delays and our 10 units, so more are taken for a mistake.
_MAX_DELAYS = 200
_MAX_HIDDEN = 1000

_MAX_TRAINING_WINDOWS = 8000  # so that training takes seconds. Neighbours overlap, so thinning loses little

# The paper does not give these. They were found by trial.
_MIN_TRAINING_WINDOWS = 20
_LEARNING_RATE = 0.01
_BATCHES_PER_EPOCH = 12
_MIN_BATCH_SIZE = 10
_MAX_BATCH_SIZE = 200

# scikit-learn has no sigmoid output. In its place stands a straight line, clipped to the sigmoid's bounds of 0
# and 1, which has the sigmoid's value and slope at zero.
_SIGMOID_MIDDLE = 0.5
_SIGMOID_SLOPE = 0.25


class TimeDelayNet:
    """A feature and its last few values in, one sigmoid hidden layer, and an angle within the trained range out.

    Parameters
    ----------
    feature : str
        The feature's name, as in `estimate_angle`.
    window_ms : float
        The length of a window, in milliseconds. The paper's 100 samples are 50 ms.
    threshold : float or str, optional
        As in `estimate_angle`. A threshold in multiples of the RMS uses each whole recording, so it is
        offline; one such as "0.1 mV" is not.
    delays : int
        How many earlier windows it sees besides the present one.
    hidden : int
        How many units the hidden layer has.
    epochs : int
        How many passes of back-propagation are made over the training windows.
    seed : int
        The seed of the first weights.

    Attributes
    ----------
    training_curve : ndarray
        After `fit`, the RMSE on the training windows in each epoch, in degrees.

    See Also
    --------
    AngleModel : A more accurate model, with an error band.

    Examples
    --------
    >>> import emgkit as ek
    >>> train, test = (ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2))
    >>> ek.TimeDelayNet(delays=8).fit(train).predict(test).pcc > 0.6
    True
    """

    def __init__(
        self,
        *,
        feature: str = "SSC",
        window_ms: float = 50,
        threshold: float | str | None = None,
        delays: int = 5,
        hidden: int = 10,
        epochs: int = 100,
        seed: int = 0,
    ) -> None:
        self._settings = Settings(feature=feature, window_ms=window_ms, threshold=threshold)
        self._feature = look_up(feature)  # joblib's workers would not know a user's own feature by its name
        self._delays = check_integer("delays", delays, least=0, most=_MAX_DELAYS)
        self._hidden = check_integer("hidden", hidden, most=_MAX_HIDDEN)
        self._epochs = check_integer("epochs", epochs)
        self._seed = check_integer("seed", seed, least=0)
        self._network: MLPRegressor | None = None
        self.training_curve: Array = np.empty(0)

    def fit(self, recs: Recording | Iterable[Recording]) -> TimeDelayNet:
        """Learn from recordings.

        Parameters
        ----------
        recs : Recording or iterable of Recording
            One or several, each with a measured angle in degrees.

        Returns
        -------
        TimeDelayNet
            The network itself.

        Examples
        --------
        >>> import emgkit as ek
        >>> rec = ek.simulate(period_s=4, cycles=3)
        >>> ek.TimeDelayNet(epochs=20).fit(rec).training_curve.size
        20
        """
        return self._fit(as_recordings(recs))

    def predict(self, rec: Recording) -> Estimate:
        """Estimate the angle. It warns of a sampling rate or a kind of signal that it was not trained on.

        Parameters
        ----------
        rec : Recording
            The recording. Its measured angle is used only for scoring.

        Returns
        -------
        Estimate
            The angle in degrees; NaN until the delay line is full, and while it holds a gap.

        Examples
        --------
        >>> import emgkit as ek
        >>> train, test = (ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2))
        >>> ek.TimeDelayNet(epochs=20).fit(train).predict(test).method
        'TimeDelayNet'
        """
        if self._network is None:
            raise EmgError("This TimeDelayNet is not trained yet. Call net.fit(recs) first.")
        rec = check_recording(rec)
        self._check_units([self._unit, rec.unit])

        delay_lines, est = self._windows(rec)
        warn_of_another_rate(rec.fs, self._rates)
        self._warn_of_another_kind(rec)

        full = ~np.isnan(delay_lines).any(axis=1)
        if full.any():
            output = self._network.predict(self._standardise(delay_lines[full]))
            share_of_range = np.clip(_SIGMOID_MIDDLE + _SIGMOID_SLOPE * output, 0, 1)
            est.angle[full] = self._lowest_deg + self._span_deg * share_of_range
        return est

    def __repr__(self) -> str:
        state = "not trained" if self._network is None else "trained"
        return f"<TimeDelayNet on {self._feature.name}, {self._delays} delays, {self._hidden} hidden units, {state}>"

    def _windows(self, rec: Recording) -> tuple[Array, Estimate]:
        """The delay line at each window (NaN until it is full), and an empty estimate on the same clock."""
        cached = CachedRecording(in_common_unit(rec))
        warn_of_assumptions([cached.rec])
        if warning := envelope_warning(cached.rec, self._feature):
            warn(warning)

        choice = (self._feature, self._settings.threshold)
        values = cached.feature_rows([choice], self._settings)[0]
        line_length = self._delays + 1
        if values.size < line_length:
            needed_s = line_length * self._settings.window_ms / 1000
            raise EmgError(
                f"The recording is too short: the delay line needs at least {needed_s:g} s. Use fewer delays."
            )

        padded = np.append(np.full(self._delays, np.nan), values)
        delay_lines = sliding_window_view(padded, line_length)
        ends = cached.window_ends(self._settings)
        return delay_lines, Estimate(rec, ends, np.full(values.size, np.nan), "TimeDelayNet")

    def _fit(self, recs: list[Recording], windows: Mask | None = None) -> TimeDelayNet:
        """Learn from all the windows of these recordings, or only from the marked `windows`."""
        require_field(recs, "angle", "TimeDelayNet.fit")
        self._check_units([rec.unit for rec in recs])
        warn_unless_degrees(recs)

        tables = []
        for rec in recs:
            delay_lines, est = self._windows(rec)
            tables.append(np.column_stack([delay_lines, np.asarray(est.measured)]))
        table = np.vstack(tables)
        if windows is not None:
            table = table[windows]
        table = table[~np.isnan(table).any(axis=1)]

        delay_lines = table[:, :-1]
        angle = table[:, -1]
        if angle.size < _MIN_TRAINING_WINDOWS or is_flat(angle):
            raise EmgError(
                f"Training needs at least {_MIN_TRAINING_WINDOWS} windows with an angle that changes; "
                f"got {angle.size}."
            )
        if np.ptp(delay_lines) == 0:
            raise EmgError(f"{self._feature.name} never changes. Try a threshold of 0.01 to 2 times the RMS.")

        stride = angle.size // _MAX_TRAINING_WINDOWS + 1
        self._train(delay_lines[::stride], angle[::stride])

        # These are set last, so that a fit which fails leaves the earlier training whole.
        self._unit = recs[0].unit
        self._rates = sorted({rec.fs for rec in recs})
        self._envelope_flags = {is_envelope(rec) for rec in recs}
        return self

    def _train(self, delay_lines: Array, angle: Array) -> None:
        feature_mean = delay_lines.mean()
        feature_sd = delay_lines.std()
        inputs = (delay_lines - feature_mean) / feature_sd
        share_of_range = (angle - angle.min()) / np.ptp(angle)
        wanted_output = (share_of_range - _SIGMOID_MIDDLE) / _SIGMOID_SLOPE

        self._network = self._trained_network(inputs, wanted_output)
        self._feature_mean = feature_mean
        self._feature_sd = feature_sd
        self._lowest_deg = angle.min()
        self._span_deg = np.ptp(angle)

        # scikit-learn's loss is half the mean squared error.
        output_rmse = np.sqrt(2 * np.array(self._network.loss_curve_))
        self.training_curve = output_rmse * self._span_deg * _SIGMOID_SLOPE

    def _trained_network(self, inputs: Array, wanted_output: Array) -> MLPRegressor:
        """What `MLPRegressor.fit` gives, but one epoch at a time.

        `fit` would warn that it has not converged, and a warning cannot be hidden safely on a worker's thread.
        """
        network = MLPRegressor(
            hidden_layer_sizes=(self._hidden,),
            activation="logistic",
            learning_rate_init=_LEARNING_RATE,
            batch_size=int(np.clip(len(inputs) // _BATCHES_PER_EPOCH, _MIN_BATCH_SIZE, _MAX_BATCH_SIZE)),
            shuffle=False,
            random_state=self._seed,
        )
        rng = np.random.RandomState(self._seed)
        order = np.arange(len(inputs))
        with threadpool_limits(1, "blas"):  # the matrices are too small to gain from more
            # In `fit`, one generator draws the first weights and then shuffles. A spare network uses up those draws.
            clone(network).set_params(random_state=rng).partial_fit(inputs, wanted_output)
            for _ in range(self._epochs):
                rng.shuffle(order)
                network.partial_fit(inputs[order], wanted_output[order])
        return network

    def _standardise(self, delay_lines: Array) -> Array:
        return (delay_lines - self._feature_mean) / self._feature_sd

    def _warn_of_another_kind(self, rec: Recording) -> None:
        if is_envelope(rec) not in self._envelope_flags:
            kind, trained_on = ("an envelope", "raw EMG") if is_envelope(rec) else ("raw EMG", "envelopes")
            warn(
                f"The model was trained on {trained_on}, and this is {kind}, so expect larger errors. "
                "Fit it on recordings of this kind."
            )

    def _check_units(self, units: list[str | None]) -> None:
        """A count has no unit. The other features are amplitudes, which need comparable units."""
        if self._feature.default_threshold is None:
            require_comparable(units, f"A network on {self._feature.name}")
