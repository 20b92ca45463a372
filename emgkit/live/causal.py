"""The training-free estimator, made causal: a few seconds of rest and effort stand in for the whole recording."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from .. import features
from .._utils.arrays import Array, as_blocks, correlation
from .._utils.gaps import fill_gaps, hold_last_value
from .._utils.streams import StatefulFilter
from .._utils.windows import samples_in
from ..analysis.auto import blend_bands
from ..analysis.hum import find_hum
from ..analysis.signal_kind import is_envelope
from ..errors import EmgError
from ..features import AUTO, FEATURES, MIN_WINDOW, computable, look_up
from ..filters import butterworth, conditioning_filter
from ..recording import Recording
from ..settings import Settings, absolute_threshold

_STEP_MS = 40
_WORKING_HZ = 2000  # a signal at twice this or more is averaged down, so that the usual thresholds suit it


class Reference:
    """What a stretch of rest and effort tells about a signal: its kind, its hum, and whether effort shows in it."""

    def __init__(self, rec: Recording) -> None:
        self.every = max(1, int(rec.fs // _WORKING_HZ))
        self.fs, self.emg = rec.fs / self.every, rec.emg
        self.usable = bool(np.fmax.reduce(rec.emg) > np.fmin.reduce(rec.emg))
        self.envelope, self.hum = False, None
        if not self.usable:
            return
        self.working = as_blocks(fill_gaps(rec.emg), self.every).mean(axis=1)
        self.envelope = is_envelope(rec)
        self.hum = None if self.envelope else find_hum(self.working, self.fs)
        self.x = self.cleaner()(self.working - self.working[0] * (not self.envelope))
        levels = as_blocks(self.x if self.envelope else np.abs(self.x), samples_in(100, self.fs)).mean(axis=1)
        levels = levels[5 * (self.hum is not None) :]  # a notch rings at first
        slow, calmest = (
            ndimage.uniform_filter1d(levels, 5),
            as_blocks(levels, 8).std(axis=1).min(initial=np.inf),
        )
        swing = max(6 * calmest, 0.03 * np.abs(slow).max()) if self.envelope else slow.min()
        self.usable = bool(np.ptp(slow) > swing)

    @property
    def notch_hz(self) -> float | None:
        return None if self.hum is None else self.hum.mains_hz

    def cleaner(self) -> StatefulFilter:
        if self.envelope:
            return StatefulFilter(np.array([[1.0, 0, 0, 1, 0, 0]]))
        harmonics = self.hum is not None and self.hum.harmonics
        return StatefulFilter(
            conditioning_filter(self.fs, min(20, self.fs / 5), None, self.notch_hz, notch_harmonics=harmonics)
        )


class Follower:
    """Samples in, angles out, in chunks of any size. No angle depends on a later sample.

    caution: why the result may mislead, or None.
    """

    def __init__(self, reference: Reference, settings: Settings) -> None:
        self._reference, fs, feature = reference, reference.fs, look_up(settings.feature)
        if reference.envelope and not feature.suits_envelope:
            raise EmgError(
                f"{feature.name} means nothing on this signal, which is an envelope. Use Auto or MAV."
            )
        self._step, self._blend = samples_in(_STEP_MS, fs), []
        self._window = max(samples_in(settings.window_ms, fs), self._step, MIN_WINDOW)
        self._smoother = butterworth(
            2, min(settings.cutoff_hz, 0.45 * fs / self._step), "lowpass", fs / self._step
        )
        rms = float(np.sqrt(np.mean(reference.x**2)))
        if feature is not AUTO:
            self._wanted = [(computable(feature), absolute_threshold(feature, settings.threshold, rms, None))]
        else:
            self._wanted, threshold = (
                [(FEATURES["MAV"], 0.0)],
                absolute_threshold(AUTO, settings.threshold, 1.0, None),
            )
            if not reference.envelope:
                blend = blend_bands(reference.x, fs, Settings(highpass_hz=None).conditioning())
                self._blend = [
                    (band.filter.sos, threshold * band.effort_rms, weight)
                    for band, weight in zip(blend.bands, blend.weights, strict=True)
                ]
        self._begin()
        values = self._smoothed(reference.emg)[1]
        if not values.size or not np.ptp(values) > 1e-9 * np.abs(values).max():
            raise EmgError(
                f"{feature.name} is the same at rest and in effort. Try another threshold or feature."
            )
        self._range, self._range_deg = (values.min(), values.max()), settings.range_deg
        amplitude = features.compute_features(
            reference.x, [(FEATURES["MAV"], 0.0)], self._window, self._step
        )[0]
        self.caution = None
        if correlation(values, StatefulFilter(self._smoother)(amplitude - amplitude[0])) < -0.3:
            self.caution = (
                f"{feature.name} is highest at rest, so the arm may not follow. Raise the threshold."
            )
        self._begin()

    def _begin(self) -> None:
        self._clean, self._smooth = self._reference.cleaner(), StatefulFilter(self._smoother)
        self._bands = [StatefulFilter(sos) for sos, _, _ in self._blend]
        self._waiting, self._tail, self._done = np.empty(0), np.empty(0), 0
        self._last = self._offset = self._first = np.nan

    def _conditioned(self, samples: Array) -> Array:
        """At the working rate. A gap holds the last value, and the filters start in steady state."""
        every, samples = self._reference.every, hold_last_value(np.append(self._last, samples))
        self._last, samples = samples[-1], np.append(self._waiting, samples[1:])
        whole, self._waiting = np.split(samples, [samples.size // every * every])
        if not (x := whole.reshape(-1, every).mean(axis=1)).size:
            return x
        if np.isnan(self._offset):
            self._offset = 0.0 if self._reference.envelope else x[np.argmax(~np.isnan(x))]
        x = self._clean(np.nan_to_num(x - self._offset))
        marks = [
            weight * (np.abs(band(x)) >= level)
            for band, (_, level, weight) in zip(self._bands, self._blend, strict=True)
        ]
        return np.sum(marks, axis=0) if marks else x

    def _smoothed(self, samples: Array) -> tuple[Array, Array]:
        x = self._tail = np.append(self._tail, self._conditioned(samples))
        if x.size < self._window:
            return np.empty(0), np.empty(0)
        values = np.nan_to_num(features.compute_features(x, self._wanted, self._window, self._step)[0])
        ends = (self._done + np.arange(values.size, dtype=np.float64)) * self._step + self._window
        self._tail, self._done = x[values.size * self._step :], self._done + values.size
        self._first = values[0] if np.isnan(self._first) else self._first
        return ends * self._reference.every - 1, self._first + self._smooth(values - self._first)

    def push(self, samples: Array) -> tuple[Array, Array]:
        """For each window that these samples complete: its last sample's number, and the angle in degrees."""
        ends, values = self._smoothed(samples)
        return ends, np.interp(values, self._range, self._range_deg)
