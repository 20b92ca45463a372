"""The time-delay network of study 2."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from threadpoolctl import threadpool_limits

from .._utils import units
from .._utils.arrays import Array
from ..analysis.checks import envelope_warning, warn_of_assumptions
from ..errors import EmgError, check_integer, warn
from ..estimate import Estimate
from ..features import look_up
from ..recording import Recording, as_recordings, check_recording, in_common_unit, require_field
from ..settings import Settings
from .cache import CachedRecording

_MOST_ROWS = 8000


class TimeDelayNet:
    """A feature and its last few values in, one sigmoid hidden layer, and an angle within the trained range out.

    feature, window_ms, threshold: as in `estimate_angle`. A threshold in multiples of the RMS uses each
        whole recording, so it is offline; one such as "0.1 mV" is not. The paper's 100 samples are 50 ms.
    delays: how many earlier windows it sees besides the present one.
    hidden: units in the hidden layer.
    epochs: passes of back-propagation over the training windows.
    seed: of the first weights.

    After `fit`, `training_curve` holds the RMSE on the training windows in each epoch, in degrees.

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
        self._settings = Settings(feature, window_ms, threshold=threshold)
        self._feature = look_up(
            feature
        )  # the feature itself, so that one of the user's reaches joblib's workers
        self._delays, self._hidden = (
            check_integer("delays", delays, least=0, most=200),
            check_integer("hidden", hidden, most=1000),
        )
        self._epochs, self._seed = check_integer("epochs", epochs), check_integer("seed", seed, least=0)
        self._network: MLPRegressor | None = None
        self.training_curve: Array = np.empty(0)

    def _windows(self, rec: Recording) -> tuple[Array, Estimate]:
        """The delay line at each window (NaN until it is full), and an empty estimate on the same clock."""
        cached = CachedRecording(in_common_unit(rec))
        warn_of_assumptions([cached.rec])
        if caution := envelope_warning(cached.rec, self._feature):
            warn(caution)
        row = cached.feature_rows([(self._feature, self._settings.threshold)], self._settings)[0]
        if row.size <= self._delays:
            needed = (self._delays + 1) * self._settings.window_ms / 1000
            raise EmgError(
                f"The recording is too short: the delay line needs at least {needed:g} s. Use fewer delays."
            )
        lines = sliding_window_view(np.append(np.full(self._delays, np.nan), row), self._delays + 1)
        ends = cached.window_ends(self._settings)
        return lines, Estimate(rec, ends, np.full(row.size, np.nan), "TimeDelayNet")

    def fit(self, recs: Recording | Iterable[Recording]) -> TimeDelayNet:
        """Learn from recordings.

        recs: one or several, each with a measured angle in degrees.

        Returns the network itself.

        >>> import emgkit as ek
        >>> rec = ek.simulate(period_s=4, cycles=3)
        >>> ek.TimeDelayNet(epochs=20).fit(rec).training_curve.size
        20
        """
        return self._fit(as_recordings(recs), slice(None))

    def _fit(self, recs: list[Recording], windows: Any) -> TimeDelayNet:
        require_field(recs, "angle", "TimeDelayNet.fit")
        if self._feature.default_threshold is None:
            units.require_comparable([rec.unit for rec in recs], f"A network on {self._feature.name}")
        self._unit = recs[0].unit
        tables = [
            np.column_stack([lines, np.asarray(est.measured)]) for lines, est in map(self._windows, recs)
        ]
        table = np.vstack(tables)[windows]
        table = table[~np.isnan(table).any(axis=1)]
        lines, angle = table[:, :-1], table[:, -1]
        if angle.size < 20 or np.ptp(angle) == 0:
            raise EmgError(
                f"Training needs at least 20 windows with an angle that changes; got {angle.size}."
            )
        if np.ptp(lines) == 0:
            raise EmgError(f"{self._feature.name} never changes. Try a threshold of 0.01 to 2 times the RMS.")
        stride = angle.size // _MOST_ROWS + 1  # neighbours overlap, so a long cohort loses little by thinning
        lines, angle = lines[::stride], angle[::stride]
        self._centre, self._scale = lines.mean(), lines.std()
        self._low, self._span = angle.min(), np.ptp(angle)
        network = self._network = MLPRegressor(
            hidden_layer_sizes=(self._hidden,),
            activation="logistic",
            learning_rate_init=0.01,
            batch_size=min(200, max(10, angle.size // 12)),
            max_iter=self._epochs,
            n_iter_no_change=self._epochs,  # every epoch is run, so that the curve is whole
            random_state=self._seed,
        )
        with (
            threadpool_limits(1, "blas"),
            warnings.catch_warnings(action="ignore", category=ConvergenceWarning),
        ):
            network.fit((lines - self._centre) / self._scale, 4 * ((angle - self._low) / self._span - 0.5))
        self.training_curve = np.sqrt(2 * np.array(network.loss_curve_)) * self._span / 4
        return self

    def _angles(self, lines: Array) -> Array:
        assert self._network is not None
        # scikit-learn has no sigmoid output. This one has the sigmoid's bounds and middle slope, and is straight.
        share = np.clip(0.5 + self._network.predict((lines - self._centre) / self._scale) / 4, 0, 1)
        return self._low + self._span * share

    def predict(self, rec: Recording) -> Estimate:
        """Estimate the angle.

        rec: the recording. Its measured angle is used only for scoring.

        Returns an `Estimate` in degrees; NaN until the delay line is full, and while it holds a gap.

        >>> import emgkit as ek
        >>> train, test = (ek.simulate(period_s=4, cycles=3, seed=seed) for seed in (1, 2))
        >>> ek.TimeDelayNet(epochs=20).fit(train).predict(test).method
        'TimeDelayNet'
        """
        if self._network is None:
            raise EmgError("This TimeDelayNet is not trained yet. Call net.fit(recs) first.")
        if self._feature.default_threshold is None:
            units.require_comparable(
                [self._unit, check_recording(rec).unit], f"A network on {self._feature.name}"
            )
        lines, est = self._windows(check_recording(rec))
        full = ~np.isnan(lines).any(axis=1)
        if full.any():
            est.angle[full] = self._angles(lines[full])
        return est

    def __repr__(self) -> str:
        state = "not trained" if self._network is None else "trained"
        return f"<TimeDelayNet on {self._feature.name}, {self._delays} delays, {self._hidden} hidden units, {state}>"
