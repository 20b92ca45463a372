"""What `estimate_angle` refuses, and what it warns of. Everything is judged from the EMG alone."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._utils.arrays import Array, correlation, count_known, is_flat, root_mean_square
from .._utils.gaps import bridging_warning
from .._utils.reuse import reusable
from ..errors import EmgError, check_number, warn
from ..features import (
    AUTO,
    FEATURES,
    MIN_ENVELOPE_WINDOW,
    MIN_WINDOW,
    Feature,
    FeatureInfo,
    compute_features,
    look_up,
)
from ..filters import conditioning_filter, smooth_rows
from ..recording import Recording
from ..settings import Settings, absolute_threshold, cutoff_limit_hz, threshold_in_unit
from .auto import Blend
from .hum_warnings import amplitude_follows_hum, changing_hum_warning, remaining_hum_warning
from .noise import noise_warning
from .signal_kind import is_envelope, signal_kind

MIN_WINDOW_COUNT = 3  # two windows would always be scaled to the two ends of the range
THRESHOLD_STEPS = 200  # of a threshold slider, so that its usual range of 0 to 2 has steps of 0.01

# The useful thresholds end at one of these multiples of the RMS: the lowest at which a count has all but ceased.
_THRESHOLD_TOPS = (2.0, 0.2, 0.02, 0.002, 0.0002)
_NEARLY_NO_THRESHOLD = 1e-9  # times the RMS: counts every event except those of rounding
_CEASED_SHARE = 1e-3  # of the count at nearly no threshold
_COUNTING_WINDOW = 200  # samples. Only the total count matters, so any length would do

# A feature runs backwards if its correlation with the activity is below -min(0.5, 1.3 * seconds ** -0.6).
# Short recordings correlate by chance, so they need more. The three numbers were found by trial.
_CLEAR_CORRELATION = 0.5
_CHANCE_CORRELATION_AT_1_S = 1.3
_CHANCE_EXPONENT = -0.6


def check_inputs(rec: Recording, settings: Settings) -> None:
    """Raise an error if the settings cannot work on this recording, and warn of what must be assumed."""
    check_not_flat(rec)
    highpass_hz = None if is_envelope(rec) else settings.highpass_hz
    conditioning_filter(  # designing the filter checks its frequencies
        rec.fs, highpass_hz, settings.lowpass_hz, settings.notch_hz, notch_harmonics=settings.notch_harmonics
    )
    warn_of_assumptions([rec])
    check_window(rec, settings)
    threshold_is_unused = is_envelope(rec) and settings.feature == AUTO.name
    if isinstance(settings.threshold, str) and not threshold_is_unused:
        threshold_in_unit(settings.threshold, rec.unit)  # converting it checks its unit
    check_cutoff(rec, settings)


@reusable
def check_not_flat(rec: Recording) -> None:
    if is_flat(rec.emg):
        raise EmgError(
            f"The signal of {rec.name or 'this recording'} is flat or all gaps; its range must be above 0. "
            "Choose another channel, or check the leads."
        )


def check_window(rec: Recording, settings: Settings) -> None:
    """A window must hold enough samples, and the recording enough windows."""
    window, step = settings.window_and_step(rec.fs)
    least = MIN_ENVELOPE_WINDOW if is_envelope(rec) else MIN_WINDOW
    if window < least:
        why = f"A window needs {least} samples."
        check_number("window_ms", settings.window_ms, least=1000 * least / rec.fs, why=why)

    needed = window + (MIN_WINDOW_COUNT - 1) * step
    if rec.emg.size < needed:
        longest_ms = 1000 * (rec.emg.size // MIN_WINDOW_COUNT) / rec.fs
        raise EmgError(
            f"The recording is too short: it lasts {rec.duration_s:g} s, and {MIN_WINDOW_COUNT} windows need at "
            f"least {needed / rec.fs:g} s. Use a longer one, or a window_ms of at most {longest_ms:g}."
        )


def check_cutoff(rec: Recording, settings: Settings) -> None:
    limit_hz = cutoff_limit_hz(settings, rec.fs)
    why = (
        f"That limit is half the feature rate of {2 * limit_hz:g} values a second; a shorter step raises it."
    )
    check_number("cutoff_hz", settings.cutoff_hz, above=0, below=limit_hz, why=why)


def assumptions(rec: Recording) -> list[str]:
    """A warning for each thing that an estimator must assume about this recording."""
    prefix = f"{rec.name}: " if rec.name else ""
    found = [bridging_warning(rec.emg, rec.fs), signal_kind(rec).warning]
    return [prefix + warning for warning in found if warning]


def warn_of_assumptions(recs: Iterable[Recording]) -> None:
    for rec in recs:
        for warning in assumptions(rec):
            warn(warning)


def warn_of_noise(recs: Iterable[Recording]) -> None:
    """For a search or a study, which makes its estimates without `check_result`. One warning serves all."""
    noisy = [(rec, warning) for rec in recs if (warning := changing_hum_warning(rec) or noise_warning(rec))]
    if not noisy:
        return
    (first, warning), *others = noisy
    prefix = f"{first.name}: " if first.name else ""
    more = f" Noise or hum spoils {len(others)} more of the recordings." if others else ""
    warn(prefix + warning + more)


def check_result(
    rec: Recording, settings: Settings, conditioned: Array, blend: Blend | None, values: Array, angle: Array
) -> None:
    """Raise an error if the feature's `values` gave no `angle`, and warn if the angle may mislead."""
    feature = look_up(settings.feature)
    unsuited = envelope_warning(rec, feature)
    if count_known(values) < MIN_WINDOW_COUNT:
        raise EmgError(f"Fewer than {MIN_WINDOW_COUNT} windows are free of gaps. Use a shorter window_ms.")
    if np.isnan(angle).all():
        error = unsuited or _constant_feature_error(feature, conditioned, values)
        hum = changing_hum_warning(rec) or remaining_hum_warning(rec, settings, blend)
        raise EmgError(f"{error} {hum}" if hum else error)

    # Each of these spoils the whole estimate, so the first is enough.
    warning = unsuited or changing_hum_warning(rec) or noise_warning(rec) or (blend and blend.hum_warning)
    if warning:
        warn(warning)
        return

    if warning := remaining_hum_warning(rec, settings, blend):
        warn(warning)
        if amplitude_follows_hum(rec):  # the checks below go by the amplitude
            return

    # Auto cannot run backwards, but the user's filters may have left it only noise.
    warning = blend.noise_warning if blend else _activity_warning(rec, settings, conditioned, angle)
    if warning:
        warn(warning)


def envelope_warning(rec: Recording, feature: FeatureInfo) -> str | None:
    if is_envelope(rec) and not feature.suits_envelope:
        return f"{feature.name} means nothing on this signal, which is already an envelope. Use MAV or RMS."
    return None


def _constant_feature_error(feature: FeatureInfo, conditioned: Array, values: Array) -> str:
    fix = "Try another feature."
    if feature.default_threshold is not None:
        highest = highest_useful_threshold(feature, conditioned)
        lowest = highest / THRESHOLD_STEPS
        fix = f"Try another threshold: {lowest:g} to {highest:g} times the RMS is the useful range here."
    return f"{feature.name} is {np.nanmax(values):g} in every window, so it cannot follow the angle. {fix}"


def _activity_warning(rec: Recording, settings: Settings, conditioned: Array, angle: Array) -> str | None:
    """Hold the angle against two measures of the muscle's activity, MAV and MYOP."""
    myop_threshold = absolute_threshold(FEATURES["MYOP"], None, root_mean_square(conditioned), rec.unit)
    measures = [(FEATURES["MAV"], 0.0), (FEATURES["MYOP"], myop_threshold)]
    window, step = settings.window_and_step(rec.fs)
    rows = compute_features(conditioned, measures, window, step)
    mav, myop = smooth_rows(rows, rec.fs / step, **settings.smoothing())

    # Spikes at rest can hide the activity from MAV but not from MYOP; hum does the opposite.
    r_with_mav = correlation(angle, mav)
    r_with_myop = correlation(angle, myop)
    r = min(r_with_mav, (r_with_mav + r_with_myop) / 2)
    chance = _CHANCE_CORRELATION_AT_1_S * rec.duration_s**_CHANCE_EXPONENT
    if not r < -min(_CLEAR_CORRELATION, chance):
        return None
    fix = "Name no feature, to get the default."
    if settings.threshold is not None:
        fix = f"Its threshold is probably under the noise at rest. Raise it, or leave the feature to {AUTO.name}."
    return (
        f"{settings.feature} runs against the muscle's activity here (r = {r:.2f}), "
        f"so rest is drawn as a bent arm. {fix}"
    )


def highest_useful_threshold(feature: FeatureInfo, conditioned: Array) -> float:
    """In multiples of the RMS: 2, or that divided by a power of ten.

    The higher the sampling rate, the less neighbouring samples differ, and the lower it is.
    """
    if not isinstance(feature, Feature) or feature.events is None:
        return _THRESHOLD_TOPS[0]
    rms = root_mean_square(conditioned)
    thresholds = [_NEARLY_NO_THRESHOLD, *_THRESHOLD_TOPS[1:]]
    wanted = [(feature, absolute_threshold(feature, threshold, rms, None)) for threshold in thresholds]
    window = min(conditioned.size, _COUNTING_WINDOW)
    total, *counts = np.nansum(compute_features(conditioned, wanted, window, window), axis=1)
    ceased = [count < _CEASED_SHARE * total for count in counts]
    return _THRESHOLD_TOPS[sum(ceased)]
