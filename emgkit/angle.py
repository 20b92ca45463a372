"""The method: from EMG to the elbow angle in four steps, with no training.

A muscle works harder as it lifts the forearm, and its EMG grows with that effort. So a smoothed measure of the
EMG rises and falls roughly as the angle does, and can be stretched over the range of motion.

The method is by Triwiyanto, Wahyunggoro, Nugroho and Herianto (2017, doi:10.15598/aeee.v15i3.2177). The kit calls
their paper study 1, since it is the first of the four that the course repeats.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ._utils.arrays import Array, root_mean_square
from ._utils.gaps import bridge_tiny_gaps, fill_gaps
from ._utils.windows import window_ends
from .analysis.auto import blend_bands
from .analysis.checks import check_inputs, check_result
from .analysis.signal_kind import is_envelope
from .errors import warn
from .estimate import Estimate
from .features import AUTO, FEATURES, MIN_WINDOW, FeatureInfo, extract_features, look_up
from .filters import HIGHPASS_HZ, condition, smooth
from .recording import Recording, check_recording
from .settings import Settings, absolute_threshold, as_settings

# A range this small beside the values is what a filter's rounding leaves of a constant.
_ROUNDING_ERROR = 1e-12
_SLOW_HIGHPASS_SHARE = 0.1  # of the rate: it takes out offset and drift, and leaves most of the swings


def estimate_angle(
    rec: Recording,
    *,
    feature: str | None = None,
    window_ms: float = 200,
    step_ms: float | None = None,
    threshold: float | str | None = None,
    cutoff_hz: float = 0.5,
    zero_phase: bool = False,
    range_deg: tuple[float, float] = (0, 140),
    highpass_hz: float | None = 20,
    lowpass_hz: float | None = None,
    notch_hz: float | None = None,
    notch_harmonics: bool = False,
) -> Estimate:
    """Estimate the angle without training: a smoothed feature, stretched over the range of motion.

    The method is offline, since the stretch and the threshold use the whole recording.

    Parameters
    ----------
    rec : Recording
        The recording. Its measured angle is used for scoring and nothing else.
    feature : str, optional
        By default "Auto", a blend that is worked out from the EMG, or SSC if a threshold is given. An envelope
        gets MAV in either case. A feature that runs against the muscle's activity gets a warning.
    window_ms : float
        The length of a window, in milliseconds.
    step_ms : float, optional
        The time from one window to the next. Without it, windows do not overlap.
    threshold : float or str, optional
        For the counts: a multiple of the conditioned signal's RMS, or text such as "0.1 mV". Either is an
        amplitude, which SSC squares. The defaults are SSC 0.1, ZC 0.25, WAMP 0.25, MYOP 0.5 and Auto 0.3.
    cutoff_hz : float
        The cutoff of the second-order Butterworth smoother. It must lie below half the feature rate, which
        is ``500 / step_ms``.
    zero_phase : bool
        Whether to smooth forwards and backwards, without lag.
    range_deg : (float, float)
        The lowest and the highest angle of the motion.
    highpass_hz, lowpass_hz, notch_hz : float or None
        The filters of `condition`. An envelope is never high-passed.
    notch_harmonics : bool
        Whether to notch the multiples of `notch_hz` too.

    Returns
    -------
    Estimate
        The angle in degrees, with its scores. Passing its ``settings`` again gives the same result.

    See Also
    --------
    condition : The first step. Each step can also be called by itself.
    extract_features : The second step.
    smooth : The third step.
    explore : The same method, with sliders.

    Examples
    --------
    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> est = ek.estimate_angle(rec)
    >>> est.settings["feature"], est.pcc > 0.8
    ('Auto', True)

    The steps give the same numbers one by one. They take the window in samples, and the threshold in the
    signal's unit.

    >>> import numpy as np
    >>> conditioned = ek.condition(rec.emg, rec.fs)
    >>> rms = np.sqrt(np.mean(conditioned**2))
    >>> table = ek.extract_features(conditioned, "ZC", window=200, threshold=0.25 * rms)
    >>> smoothed = ek.smooth(table["ZC"], fs=rec.fs / 200, cutoff_hz=0.5)
    >>> angle = (smoothed - smoothed.min()) / np.ptp(smoothed) * 140
    >>> np.array_equal(angle, ek.estimate_angle(rec, feature="ZC").angle)
    True
    """
    rec = check_recording(rec)
    envelope = is_envelope(rec)
    options = {
        "feature": feature,
        "window_ms": window_ms,
        "step_ms": step_ms,
        "threshold": threshold,
        "cutoff_hz": cutoff_hz,
        "zero_phase": zero_phase,
        "range_deg": range_deg,
        "highpass_hz": highpass_hz,
        "lowpass_hz": lowpass_hz,
        "notch_hz": notch_hz,
        "notch_harmonics": notch_harmonics,
    }
    settings = opening_settings([rec], options).with_default_threshold()
    check_inputs(rec, settings)

    # 1. Condition the EMG: take out its offset and motion artefact, and hum if a notch is asked for.
    emg = bridge_tiny_gaps(rec.emg, rec.fs)
    conditioned = condition(emg, rec.fs, **settings.conditioning(envelope))

    # 2. Cut it into windows, and reduce each window to one number, the feature.
    window, step = settings.window_and_step(rec.fs)
    chosen = feature_to_compute(look_up(settings.feature), envelope)
    if chosen is AUTO:
        blend = blend_bands(emg, rec.fs, settings.conditioning(), conditioned)
        values = blend.values(settings.threshold, rec.unit, window, step)
        to_smooth = fill_gaps(values)
    else:
        blend = None
        level = absolute_threshold(chosen, settings.threshold, root_mean_square(conditioned), rec.unit)
        table = extract_features(
            conditioned, chosen.name, window=window, step=step, threshold=level, envelope=envelope
        )
        values = table[chosen.name].to_numpy()
        to_smooth = values

    # 3. Smooth the feature with a low-pass filter at cutoff_hz. A window with a gap gets no estimate.
    smoothed = smooth(to_smooth, rec.fs / step, **settings.smoothing())
    smoothed[np.isnan(values)] = np.nan

    # 4. Scale it to degrees: its lowest value is the straightest arm, and its highest the most bent.
    angle = scale_to_degrees(smoothed, smoothed, settings.range_deg)

    check_result(rec, settings, conditioned, blend, values, angle)
    ends = window_ends(rec.emg.size, window, step)
    unsmoothed = scale_to_degrees(values, smoothed, settings.range_deg)
    return Estimate(rec, ends, angle, f"smoothed {settings.feature}", settings.options, unsmoothed)


def scale_to_degrees(values: Array, smoothed: Array, range_deg: tuple[float, float]) -> Array:
    """Put `values` on the scale that maps the range of `smoothed` to the range of motion.

    Both are one sequence, or have a row for each of several. Where `smoothed` is constant, the result is NaN.
    """
    lowest = np.fmin.reduce(smoothed, axis=-1, keepdims=True)
    highest = np.fmax.reduce(smoothed, axis=-1, keepdims=True)
    span = highest - lowest
    span[span <= _ROUNDING_ERROR * np.abs(highest)] = np.nan

    low_deg, high_deg = range_deg
    return low_deg + (values - lowest) / span * (high_deg - low_deg)


def feature_to_compute(feature: FeatureInfo, envelope: bool) -> FeatureInfo:
    """An envelope has no frequency bands to blend, and is the activity already. So there Auto is its mean."""
    return FEATURES["MAV"] if feature is AUTO and envelope else feature


def opening_settings(recs: Iterable[Recording], options: Mapping[str, Any]) -> Settings:
    """The settings with which an estimate or a page starts: the options, with defaults that suit the recordings."""
    raw_rates = [rec.fs for rec in recs if not is_envelope(rec)]
    if raw_rates:
        return _fit_defaults_to_rate(as_settings(options), min(raw_rates))
    if options.get("feature") is not None:
        return as_settings(options)

    settings = as_settings({**options, "feature": "MAV"})
    if settings.threshold is not None:
        warn(
            "The threshold is not used: this signal is an envelope, so it gets MAV, which has none. "
            "Leave the threshold out, or give feature='MYOP' with it."
        )
    return settings


def _fit_defaults_to_rate(settings: Settings, fs: float) -> Settings:
    """Raw EMG in a very slow log has no room for the default high-pass, and perhaps none for the default window."""
    defaults = Settings()
    if settings.highpass_hz != HIGHPASS_HZ or fs > 2 * HIGHPASS_HZ:
        return settings
    highpass_hz = _SLOW_HIGHPASS_SHARE * fs
    window_ms = settings.window_ms
    if window_ms == defaults.window_ms:
        window_ms = max(window_ms, math.ceil(1000 * MIN_WINDOW / fs))
    warn(
        f"This is raw EMG at only {fs:.3g} samples a second, so the estimate is rough. It uses "
        f"highpass_hz={highpass_hz:.3g} and window_ms={window_ms:g}. Record at 1000 Hz, or log an envelope."
    )
    return replace(settings, highpass_hz=highpass_hz, window_ms=window_ms)
