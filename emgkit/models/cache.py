"""Many settings on one recording, without repeating the slow steps. The sliders and the searches use this."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._utils.arrays import Array, Indices, root_mean_square
from .._utils.gaps import bridge_tiny_gaps, fill_gaps
from .._utils.reuse import StepCache
from .._utils.windows import window_ends
from ..analysis import checks
from ..analysis.auto import Blend, blend_bands
from ..analysis.signal_kind import is_envelope
from ..angle import estimate_angle, feature_to_compute, scale_to_degrees
from ..errors import collect_warnings
from ..estimate import Estimate
from ..features import AUTO, FeatureInfo, computable, compute_features
from ..filters import condition, smooth_rows
from ..recording import Recording
from ..settings import Settings, Threshold, absolute_threshold

Choice = tuple[FeatureInfo, Threshold]


class CachedRecording:
    """A recording, conditioned once with the filters of some settings.

    `estimate` calls `estimate_angle` itself, while a `StepCache` answers for the steps marked `reusable`.
    `feature_rows` and `angle_rows` run its later steps on many features at once, for box plots and searches.

    Attributes
    ----------
    rec : Recording
    envelope : bool
        Whether the recording is an envelope already.
    conditioned : ndarray
        Its conditioned samples.
    """

    def __init__(self, rec: Recording, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self.rec = rec
        self.envelope = is_envelope(rec)
        self._filters = settings.conditioning()
        self._highest_thresholds: dict[FeatureInfo, float] = {}
        self._cache = StepCache()
        with self._cache.active():
            checks.check_not_flat(rec)
            self._emg = bridge_tiny_gaps(rec.emg, rec.fs)
            self.conditioned = condition(self._emg, rec.fs, **settings.conditioning(self.envelope))

    def serves(self, rec: Recording, settings: Settings) -> bool:
        """Whether this is that recording, conditioned with those settings' filters."""
        return rec is self.rec and settings.conditioning() == self._filters

    def estimate(self, settings: Settings) -> tuple[Estimate, list[str]]:
        """What `estimate_angle` returns, and the warnings about that result and its scores."""
        with self._cache.active(), collect_warnings() as warnings:
            estimate = estimate_angle(self.rec, **settings.options)
            estimate._warn_of_unit_once()  # here, so that a page shows it together with the others
            about_the_recording = checks.assumptions(self.rec)
        return estimate, [warning for warning in warnings if warning not in about_the_recording]

    @property
    def rms(self) -> float:
        with self._cache.active():
            return root_mean_square(self.conditioned)

    @property
    def blend(self) -> Blend:
        with self._cache.active():
            return blend_bands(self._emg, self.rec.fs, self._filters, self.conditioned)

    def absolute_threshold(self, feature: FeatureInfo, threshold: Threshold) -> float:
        return absolute_threshold(feature, threshold, self.rms, self.rec.unit)

    def highest_useful_threshold(self, feature: FeatureInfo) -> float:
        if feature not in self._highest_thresholds:
            with self._cache.active():
                self._highest_thresholds[feature] = checks.highest_useful_threshold(feature, self.conditioned)
        return self._highest_thresholds[feature]

    def window_ends(self, settings: Settings) -> Indices:
        """Each window's last sample, or an error if the windows do not fit the recording."""
        checks.check_window(self.rec, settings)
        return window_ends(self.rec.emg.size, *settings.window_and_step(self.rec.fs))

    def feature_rows(self, choices: Sequence[Choice], settings: Settings) -> Array:
        """A row of unsmoothed values for each (feature, threshold)."""
        rows = np.empty((len(choices), self.window_ends(settings).size))
        window, step = settings.window_and_step(self.rec.fs)
        rms = self.rms
        wanted = {}
        for index, (feature, threshold) in enumerate(choices):
            feature = feature_to_compute(feature, self.envelope)
            if feature is AUTO:
                rows[index] = self.blend.values(threshold, self.rec.unit, window, step)
            else:
                wanted[index] = (
                    computable(feature),
                    absolute_threshold(feature, threshold, rms, self.rec.unit),
                )
        if wanted:  # together, so that they share their terms
            rows[list(wanted)] = compute_features(self.conditioned, list(wanted.values()), window, step)
        return rows

    def angle_rows(self, rows: Array, choices: Sequence[Choice], settings: Settings) -> Array:
        """The `feature_rows` of these choices, smoothed and scaled to degrees."""
        checks.check_cutoff(self.rec, settings)
        to_smooth = rows.copy()
        for index, (feature, _) in enumerate(choices):
            if feature is AUTO and not self.envelope:
                to_smooth[index] = fill_gaps(rows[index])
        _, step = settings.window_and_step(self.rec.fs)
        smoothed = smooth_rows(to_smooth, self.rec.fs / step, **settings.smoothing())
        smoothed[np.isnan(rows)] = np.nan
        return scale_to_degrees(smoothed, smoothed, settings.range_deg)
