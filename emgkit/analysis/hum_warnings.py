"""When mains hum makes an estimate mislead: it is most of the signal, and it changes or is left in."""

from __future__ import annotations

from .._utils.arrays import root_mean_square
from ..filters import conditioning_filter
from ..recording import Recording
from ..settings import Settings
from .auto import MOSTLY_HUM, Blend
from .noise import noise_warning
from .power import measure_power
from .signal_kind import is_envelope

_MIN_SWELL = 1.4  # under a muscle's bursts, steady hum of that size seems to swell by up to 1.3
_MIN_RECTIFIED_HUM = 0.1  # of an envelope's power. A rectified sine has 0.19 of its power in lines

# Hum that swells so much is most of the signal in its loud seconds, if it has this share of the whole.
_STRONG_SWELL = 2.5
_MUCH_HUM = 0.3

_MAX_HARMLESS_CHANGE = 0.8  # of the change in the muscle's power. Near 1, the two can cancel


def amplitude_follows_hum(rec: Recording) -> bool:
    """Whether the hum changes enough to move MAV, unless it is removed."""
    power = measure_power(rec.emg, rec.fs)
    return power is not None and power.hum_change > _MAX_HARMLESS_CHANGE


def changing_hum_warning(rec: Recording) -> str | None:
    """A notch is narrow, so hum that changes leaks through it. Any feature may then follow the hum."""
    power = measure_power(rec.emg, rec.fs)
    if power is None or power.hum_share <= MOSTLY_HUM or power.hum_swell < _MIN_SWELL:
        return None
    if is_envelope(rec) and power.lines.sum() < _MIN_RECTIFIED_HUM * root_mean_square(rec.emg) ** 2:
        return None  # a ripple, which each window averages away

    result = "A notch may leave some of it, so check whether the estimate follows the hum or the muscle."
    if noise_warning(rec):
        result = "Nothing else changes, so the estimate follows the hum, and is mostly noise."
    return (
        f"{power.hum_share:.0%} of the power above 20 Hz is {power.mains_hz} Hz hum that rises and falls, as "
        f"when the leads move with the arm. {result} Fix the reference electrode and the leads, and record again."
    )


def remaining_hum_warning(rec: Recording, settings: Settings, blend: Blend | None) -> str | None:
    """A warning if the settings' filters, and Auto's own notch, leave mostly hum."""
    power = None if is_envelope(rec) else measure_power(rec.emg, rec.fs)
    if power is None:
        return None
    max_share = _MUCH_HUM if power.hum_swell >= _STRONG_SWELL else MOSTLY_HUM
    if power.hum_share <= max_share:
        return None

    notch_hz = settings.notch_hz
    harmonics = settings.notch_harmonics
    if blend and blend.removed_hum:
        notch_hz = blend.removed_hum.mains_hz
        harmonics = blend.removed_hum.harmonics
    sos = conditioning_filter(
        rec.fs, settings.highpass_hz, settings.lowpass_hz, notch_hz, notch_harmonics=harmonics
    )
    share = power.filtered(sos, rec.fs).hum_share
    if share <= max_share:
        return None

    fix = f"Give notch_hz={power.mains_hz}, notch_harmonics=True"
    if power.mains_hz >= rec.fs / 2 or (notch_hz == power.mains_hz and harmonics):
        fix = "No notch reaches it at this rate. Record at 1000 Hz or more"
    return (
        f"{share:.0%} of the power that the filters leave is {power.mains_hz} Hz hum, which can hide the "
        f"muscle's activity. {fix}, and check the reference electrode."
    )
