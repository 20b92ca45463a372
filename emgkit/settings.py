"""The options of `estimate_angle`: their checks, their defaults, and what they mean for one recording."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._utils.units import microvolts
from ._utils.windows import samples_in
from .errors import EmgError, check_angle_range, check_number
from .features import AUTO, FeatureInfo, look_up, standard_name
from .filters import HIGHPASS_HZ

Threshold = float | str | None  # a multiple of the signal's RMS, text such as "0.1 mV", or the default

_NUMBER_AND_UNIT = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([^\W\d][\w ]*?)\s*")
_STEP_DECIMALS = 9  # drops the rounding error of a product such as 200 * (1 - 0.9)


@dataclass(frozen=True)
class Settings:
    """The options, checked as far as they can be without a recording. `estimate_angle` explains each.

    The default window, cutoff, range and high-pass are those of study 1, as docs/studies.md reads it.
    Users' options come through `as_settings`, which chooses their default feature, Auto.

    A new option of the method needs:

    1. A field here, with its check in `__post_init__`.
    2. A place in `conditioning` or `smoothing`, which hand the options to those steps.
    3. An argument of `estimate_angle`, and an entry in the dict at the top of its body.
    4. A new format version in io/settings_file.py. Leave the option out of `options` while it has its default,
       as notch_harmonics is, so that earlier versions can still open such a file.

    If it changes the smoother's lag, `filters.smoothing_lag_s` must follow. The live dashboard has a causal
    method of its own, in live/causal.py, and the command line lists its flags in cli/parser.py.
    """

    feature: str = "SSC"
    window_ms: float = 200.0
    step_ms: float | None = None
    threshold: Threshold = None
    cutoff_hz: float = 0.5
    zero_phase: bool = False
    range_deg: tuple[float, float] = (0.0, 140.0)
    highpass_hz: float | None = HIGHPASS_HZ
    lowpass_hz: float | None = None
    notch_hz: float | None = None
    notch_harmonics: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.feature, str):
            raise EmgError(f"feature must be one name, such as 'SSC'; got {self.feature!r}.")
        checked = {
            "feature": standard_name(self.feature),
            "zero_phase": _check_switch("zero_phase", self.zero_phase),
            "notch_harmonics": _check_switch("notch_harmonics", self.notch_harmonics),
            "threshold": check_threshold(self.threshold),
            "range_deg": check_angle_range(self.range_deg),
            "window_ms": check_number("window_ms", self.window_ms, above=0),
            "cutoff_hz": check_number("cutoff_hz", self.cutoff_hz, above=0),
        }
        for name in ("step_ms", "highpass_hz", "lowpass_hz", "notch_hz"):
            if getattr(self, name) is not None:
                checked[name] = check_number(name, getattr(self, name), above=0, why="None turns it off.")
        vars(self).update(checked)  # a frozen dataclass refuses plain assignment

    @property
    def options(self) -> dict[str, Any]:
        """The options as users get them, and as they are stored."""
        options = dict(vars(self))
        if not self.notch_harmonics:  # format 1 of the stored settings has no such option
            del options["notch_harmonics"]
        return options

    def conditioning(self, envelope: bool = False) -> dict[str, Any]:
        """The options of `condition`. An envelope's level is its content, so nothing may remove it."""
        return {
            "highpass_hz": None if envelope else self.highpass_hz,
            "lowpass_hz": self.lowpass_hz,
            "notch_hz": self.notch_hz,
            "notch_harmonics": self.notch_harmonics,
            "remove_offset": not envelope,
        }

    def smoothing(self) -> dict[str, Any]:
        """The options of `smooth`."""
        return {"cutoff_hz": self.cutoff_hz, "zero_phase": self.zero_phase}

    def window_and_step(self, fs: float) -> tuple[int, int]:
        """The length of a window, and the distance from one to the next, in samples."""
        window = samples_in(self.window_ms, fs)
        step = samples_in(self.step_ms or self.window_ms, fs)
        return window, step

    def with_default_threshold(self) -> Settings:
        """These settings, with the threshold that is really used: None if the feature has none."""
        default = look_up(self.feature).default_threshold
        if default is None or self.threshold is None:
            return replace(self, threshold=default)
        return self


def as_settings(options: Mapping[str, Any], default_feature: str = AUTO.name) -> Settings:
    """Check a dict of options. With no feature named they get the default, but a threshold alone means SSC."""
    if not isinstance(options, Mapping):
        raise EmgError(f"Settings must be a dict of estimate_angle's options; got {type(options).__name__}.")
    known = vars(Settings())
    for name in options:
        if name not in known:
            raise EmgError(f"Unknown setting {name!r}. The settings are {', '.join(known)}.")
    feature = options.get("feature")
    if feature is None:
        feature = default_feature if options.get("threshold") is None else "SSC"
    return Settings(**{**options, "feature": feature})


def cutoff_limit_hz(settings: Settings, fs: float) -> float:
    """Half the rate of the feature's values. The smoother's cutoff must stay below it."""
    _, step = settings.window_and_step(fs)
    return fs / step / 2


def step_ms_for(window_ms: float, overlap: float) -> float | None:
    """The `step_ms` at which each window repeats the share `overlap` of the one before."""
    return round(window_ms * (1 - overlap), _STEP_DECIMALS) if overlap else None


def absolute_threshold(feature: FeatureInfo, threshold: Threshold, rms: float, unit: str | None) -> float:
    """The T of the feature's equation, for a signal with this RMS and unit. For SSC it is squared."""
    if feature.default_threshold is None:
        return 0.0
    if threshold is None:
        threshold = feature.default_threshold
    amplitude = threshold_in_unit(threshold, unit) if isinstance(threshold, str) else threshold * rms
    return amplitude**feature.threshold_power


def threshold_in_unit(text: str, unit: str | None) -> float:
    """A threshold such as "0.1 mV", as a number in the recording's unit."""
    amount, given_unit = _split_threshold(text)
    given_microvolts = microvolts(given_unit)
    recorded_microvolts = microvolts(unit)
    if given_microvolts and recorded_microvolts:
        return amount * (given_microvolts / recorded_microvolts)
    recorded_unit = (unit or "").lower()
    if given_unit.lower() not in [recorded_unit, *recorded_unit.split()]:  # "counts" matches "ADC counts"
        raise EmgError(
            f"The threshold is in {given_unit}, but the recording is in {unit or 'an unknown unit'}. "
            "Give the recording's unit (unit='mV'), or the threshold as a plain multiple of the RMS."
        )
    return amount


def check_threshold(threshold: Any) -> Threshold:
    if threshold is None:
        return None
    if isinstance(threshold, str):
        _split_threshold(threshold)
        return threshold
    return check_number("threshold", threshold, least=0)


def _split_threshold(text: str) -> tuple[float, str]:
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if not match:
        raise EmgError(
            f"threshold must be a multiple of the RMS, or text with a unit such as '0.1 mV'; got {text!r}."
        )
    return float(match[1]), match[2]


def _check_switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise EmgError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def as_call(options: Mapping[str, Any], rec: str = "rec") -> str:
    """The line of Python that gives an estimate with these options. Defaults are left out, but for the main ones."""
    defaults = vars(Settings())
    arguments = [rec]
    for name, value in options.items():
        if name in ("feature", "window_ms", "cutoff_hz") or value != defaults[name]:
            arguments.append(f"{name}={_as_literal(value)}")
    return f"ek.estimate_angle({', '.join(arguments)})"


def _as_literal(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_as_literal, value))})"
    if isinstance(value, str):
        return f'"{value}"'
    return repr(value).removesuffix(".0")
