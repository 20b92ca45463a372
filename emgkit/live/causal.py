"""The method of `estimate_angle`, made causal: samples come in chunks, and no angle depends on a later sample.

The four steps are the same. The threshold, the range and Auto's weights come from the scaling stretch,
which is the few seconds of rest and effort that scaling.py measures.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._utils.arrays import Array, average_down, correlation, root_mean_square, without_gaps
from .._utils.streams import GapFinder, GapHolder, StatefulFilter, SteadyStartFilter, WholeBlocks
from .._utils.windows import samples_in
from ..analysis.auto import blend_bands
from ..errors import EmgError
from ..features import AUTO, FEATURES, MIN_WINDOW, Feature, computable, compute_features, look_up
from ..filters import butterworth
from ..settings import Settings, absolute_threshold
from .scaling import ScalingStretch

_STEP_MS = 40  # 25 estimates a second, about one for each frame that is drawn
_SMOOTHER_ORDER = 2  # as in estimate_angle
_MAX_CUTOFF_SHARE = 0.45  # of the feature's rate: just under the limit of a filter's cutoff
_ROUNDING_ERROR = 1e-9  # a range this small beside the values is what rounding leaves of a constant
_BACKWARDS_CORRELATION = -0.3  # with the amplitude. Below it, a feature clearly falls with effort


@dataclass(frozen=True)
class _AutoBand:
    """One of Auto's frequency bands. The threshold is in the signal's unit."""

    sos: Array
    threshold: float
    weight: float


@dataclass(frozen=True)
class _Parameters:
    """The settings, worked out for one signal. `window` and `step` count samples at the working rate."""

    window: int
    step: int
    smoother: Array
    feature: Feature
    threshold: float
    auto_bands: list[_AutoBand]


class CausalEstimator:
    """Samples in, angles out, in chunks of any size. `warning` says why the result may mislead, or is None."""

    def __init__(self, stretch: ScalingStretch, settings: Settings) -> None:
        parameters = _work_out_parameters(stretch, settings)
        _, smoothed = _SmoothedFeature(stretch, parameters).push(stretch.emg)
        known = without_gaps(smoothed)
        varies = known.size and np.ptp(known) > _ROUNDING_ERROR * np.abs(known).max()
        if not varies:
            raise EmgError(
                f"{settings.feature} is the same at rest and in effort. Try another threshold or feature."
            )

        self.warning = None
        if correlation(smoothed, _smoothed_amplitude(stretch, parameters)) < _BACKWARDS_CORRELATION:
            self.warning = (
                f"{settings.feature} is highest at rest, so the arm may not follow. Raise the threshold."
            )

        self._feature = _SmoothedFeature(stretch, parameters)
        self._feature_range = (known.min(), known.max())
        self._range_deg = settings.range_deg

    def push(self, samples: Array) -> tuple[Array, Array]:
        """For each window that these samples complete: its last sample's number, and the angle in degrees.

        A window that holds a gap has the angle NaN.
        """
        ends, smoothed = self._feature.push(samples)
        return ends, np.interp(smoothed, self._feature_range, self._range_deg)


class _SmoothedFeature:
    """The first three steps: condition, compute the feature, and smooth. Each keeps its state between chunks."""

    def __init__(self, stretch: ScalingStretch, parameters: _Parameters) -> None:
        self._factor = stretch.factor
        self._parameters = parameters
        self._hold_tiny_gaps = GapHolder()
        self._hold_gaps = GapHolder()
        self._find_gaps = GapFinder(stretch.fs * stretch.factor)
        self._whole_blocks = WholeBlocks(stretch.factor)
        self._filter = None if stretch.filter is None else SteadyStartFilter(stretch.filter)
        self._band_filters = [StatefulFilter(band.sos) for band in parameters.auto_bands]
        self._smoother = _Smoother(parameters.smoother)

        self._unfinished: Array = np.empty(0)  # the samples from the next window's start on
        self._window_count = 0

    def push(self, samples: Array) -> tuple[Array, Array]:
        """For each window that these samples complete: its last sample's number, and the smoothed feature."""
        no_windows = (np.empty(0), np.empty(0))
        bridged = np.where(self._find_gaps(samples), np.nan, self._hold_tiny_gaps(samples))
        working = average_down(self._whole_blocks(bridged), self._factor)
        if not working.size:
            return no_windows

        x = self._condition(self._hold_gaps(working))  # or a gap would leave NaN in the filters for good
        if self._parameters.auto_bands:
            x = self._weight_above_threshold(x)
        x[np.isnan(working)] = np.nan
        ends, values = self._compute_feature(x)
        if not values.size:
            return no_windows
        return ends, self._smoother(values)

    def _condition(self, x: Array) -> Array:
        """Only a gap at the very start is still NaN here, and it becomes zero."""
        if self._filter is None:
            return np.nan_to_num(x)
        return self._filter(x)

    def _weight_above_threshold(self, x: Array) -> Array:
        """For each sample, the total weight of the bands that are above their thresholds. Auto is its mean."""
        total = np.zeros(x.size)
        for band, band_filter in zip(self._parameters.auto_bands, self._band_filters, strict=True):
            above = np.abs(band_filter(x)) >= band.threshold
            total[above] += band.weight
        return total

    def _compute_feature(self, x: Array) -> tuple[Array, Array]:
        window = self._parameters.window
        step = self._parameters.step
        x = np.append(self._unfinished, x)
        [values] = compute_features(x, [(self._parameters.feature, self._parameters.threshold)], window, step)
        self._unfinished = x[values.size * step :]

        window_numbers = self._window_count + np.arange(values.size, dtype=np.float64)
        self._window_count += values.size
        ends = (window_numbers * step + window) * self._factor - 1
        return ends, values


class _Smoother:
    """The feature's low-pass filter. It starts in steady state, and waits through a gap."""

    def __init__(self, sos: Array) -> None:
        self._filter = StatefulFilter(sos)
        self._first_value = np.nan  # the filter is given the change since

    def __call__(self, values: Array) -> Array:
        smoothed = np.full(values.size, np.nan)
        known = ~np.isnan(values)
        if not known.any():
            return smoothed
        if np.isnan(self._first_value):
            self._first_value = values[known][0]
        smoothed[known] = self._first_value + self._filter(values[known] - self._first_value)
        return smoothed


def _work_out_parameters(stretch: ScalingStretch, settings: Settings) -> _Parameters:
    feature = look_up(settings.feature)
    if stretch.envelope and not feature.suits_envelope:
        raise EmgError(f"{feature.name} means nothing on this signal, which is an envelope. Use Auto or MAV.")

    step = samples_in(_STEP_MS, stretch.fs)
    window = max(samples_in(settings.window_ms, stretch.fs), step, MIN_WINDOW)
    cutoff_hz = min(settings.cutoff_hz, _MAX_CUTOFF_SHARE * stretch.fs / step)
    smoother = butterworth(_SMOOTHER_ORDER, cutoff_hz, "lowpass", stretch.fs / step)

    if feature is AUTO:
        bands = _auto_bands(stretch, settings)
        return _Parameters(window, step, smoother, FEATURES["MAV"], threshold=0.0, auto_bands=bands)
    rms = root_mean_square(stretch.conditioned)
    threshold = absolute_threshold(feature, settings.threshold, rms, unit=None)
    return _Parameters(window, step, smoother, computable(feature), threshold, auto_bands=[])


def _auto_bands(stretch: ScalingStretch, settings: Settings) -> list[_AutoBand]:
    """The bands and weights of the offline Auto. An envelope has none, and Auto is then simply its MAV."""
    multiple_of_rms = absolute_threshold(AUTO, settings.threshold, rms=1.0, unit=None)
    if stretch.envelope:
        return []
    no_more_filters = Settings(highpass_hz=None).conditioning()
    blend = blend_bands(stretch.conditioned, stretch.fs, no_more_filters)
    return [
        _AutoBand(band.filter.sos, multiple_of_rms * band.effort_rms, weight)
        for band, weight in zip(blend.bands, blend.weights, strict=True)
    ]


def _smoothed_amplitude(stretch: ScalingStretch, parameters: _Parameters) -> Array:
    """The stretch's MAV, which is sure to rise with effort, in the feature's windows and through its smoother."""
    wanted = [(FEATURES["MAV"], 0.0)]
    [amplitude] = compute_features(stretch.conditioned, wanted, parameters.window, parameters.step)
    return _Smoother(parameters.smoother)(amplitude)
