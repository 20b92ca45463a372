"""The training-free estimator of study 1: condition, take a feature, smooth it, scale it to degrees."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import EmgError, number, warn
from ..recording import Array, Recording, one
from ..signal import features
from ..signal.cycles import cycle_bounds
from ..signal.features import MIN_WINDOW, Feature, lookup
from ..signal.filters import condition, lowpass
from ..signal.quality import is_envelope
from ..signal.windows import window_ends
from .estimate import Estimate
from .metrics import scores
from .settings import Settings, as_settings, threshold_level

MIN_WINDOWS = 3
Choice = tuple[Feature, float | str | None]  # a feature and its threshold


def samples_in(ms: float, fs: float) -> int:
    return max(1, round(ms * fs / 1000))


def cutoff_limit(settings: Settings, fs: float) -> float:
    """Half the feature rate: the cutoff must stay below it."""
    return fs / samples_in(settings.step_ms or settings.window_ms, fs) / 2


def opening_settings(rec: Recording, settings: Mapping[str, Any]) -> Settings:
    """The defaults, except that an envelope opens on a feature that means something there."""
    return as_settings({"feature": "MAV" if is_envelope(rec) else "SSC", **settings})


def to_degrees(rows: Array, smoothed: Array, range_deg: tuple[float, float]) -> Array:
    """`rows` on the scale that takes each smoothed row's range to the range of motion; NaN if it has none."""
    least, most = np.fmin.reduce(smoothed, axis=-1)[..., None], np.fmax.reduce(smoothed, axis=-1)[..., None]
    span = np.where(most - least > 1e-12 * np.abs(most), most - least, np.nan)
    return range_deg[0] + (rows - least) / span * (range_deg[1] - range_deg[0])


class Prepared:
    """A conditioned recording. Conditioning is the slow step, so every setting tried on it shares it."""

    def __init__(self, rec: Recording, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self.rec, self.filters = rec, (settings.highpass_hz, settings.lowpass_hz, settings.notch_hz)
        if not np.fmax.reduce(rec.emg) > np.fmin.reduce(rec.emg):
            raise EmgError(
                f"The signal of {rec.name or 'this recording'} is flat or all gaps; its range must be above 0. "
                "Choose another channel, or check the leads."
            )
        self.envelope = is_envelope(rec)
        self.x = condition(
            rec.emg,
            rec.fs,
            highpass_hz=None if self.envelope else settings.highpass_hz,
            lowpass_hz=settings.lowpass_hz,
            notch_hz=settings.notch_hz,
            remove_offset=not self.envelope,
        )
        self.rms = float(np.sqrt(np.nanmean(self.x**2)))

    def suits(self, rec: Recording, settings: Settings) -> bool:
        return rec is self.rec and self.filters == (
            settings.highpass_hz,
            settings.lowpass_hz,
            settings.notch_hz,
        )

    def framing(self, settings: Settings) -> tuple[int, int, NDArray[np.intp]]:
        """Window and step in samples, and each window's last sample."""
        fs, size = self.rec.fs, self.x.size
        window = samples_in(settings.window_ms, fs)
        step = samples_in(settings.step_ms or settings.window_ms, fs)
        if window < MIN_WINDOW:
            number(
                "window_ms", settings.window_ms, least=1000 * MIN_WINDOW / fs, why="A window needs 3 samples."
            )
        needed = window + (MIN_WINDOWS - 1) * step
        if size < needed:
            raise EmgError(
                f"The recording is too short: it lasts {size / fs:g} s, and {MIN_WINDOWS} windows need at least "
                f"{needed / fs:g} s. Use a longer one, or a window_ms of at most {1000 * (size // MIN_WINDOWS) / fs:g}."
            )
        return window, step, window_ends(size, window, step)

    def level(self, feature: Feature, threshold: float | str | None) -> float:
        return threshold_level(feature, threshold, self.rms, self.rec.unit)

    def rows(self, choices: Sequence[Choice], settings: Settings) -> Array:
        """A row of unsmoothed values per (feature, threshold)."""
        window, step, _ = self.framing(settings)
        wanted = [(feature, self.level(feature, threshold)) for feature, threshold in choices]
        return features.compute(self.x, wanted, window, step)

    def smooth(self, rows: Array, settings: Settings) -> Array:
        limit = cutoff_limit(settings, self.rec.fs)
        why = (
            f"That limit is half the feature rate of {2 * limit:g} values a second; a shorter step raises it."
        )
        number("cutoff_hz", settings.cutoff_hz, above=0, below=limit, why=why)
        return lowpass(rows, 2 * limit, settings.cutoff_hz, settings.zero_phase)

    def angles(self, rows: Array, settings: Settings) -> Array:
        smoothed = self.smooth(rows, settings)
        return to_degrees(smoothed, smoothed, settings.range_deg)

    def cycle_scores(self, choices: Sequence[Choice], settings: Settings, metric: str) -> dict[str, Array]:
        """Each feature's score in each cycle of the measured angle."""
        assert self.rec.angle is not None
        measured = self.rec.angle[self.framing(settings)[2]]
        angles = self.angles(self.rows(choices, settings), settings)
        cycles = [slice(start, end + 1) for start, _, end in cycle_bounds(measured)]
        table = np.reshape([scores(measured[c], angles[:, c])[metric] for c in cycles], (-1, len(choices)))
        return {feature.name: column for (feature, _), column in zip(choices, table.T, strict=True)}

    def caution(self, feature: Feature) -> str | None:
        if self.envelope and not feature.on_envelope:
            return (
                f"{feature.name} means nothing on this signal, which is already an envelope. Use MAV or RMS."
            )
        return None

    def estimate(self, settings: Settings) -> Estimate:
        feature = lookup(settings.feature)
        if feature.threshold is None:
            settings = replace(settings, threshold=None)
        elif settings.threshold is None:
            settings = replace(settings, threshold=feature.threshold)
        row = self.rows([(feature, settings.threshold)], settings)[0]
        smoothed = self.smooth(row, settings)
        angle, unsmoothed = to_degrees(np.array([smoothed, row]), smoothed, settings.range_deg)
        if np.count_nonzero(~np.isnan(row)) < MIN_WINDOWS:
            raise EmgError(f"Fewer than {MIN_WINDOWS} windows are free of gaps. Use a shorter window_ms.")
        if np.isnan(angle).all():
            mend = "Try another feature."
            if feature.threshold is not None:
                mend = "Try another threshold: 0.01 to 2 times the RMS is the useful range."
            raise EmgError(
                self.caution(feature)
                or f"{feature.name} is {np.nanmax(row):g} in every window, so it cannot follow the angle. {mend}"
            )
        ends = self.framing(settings)[2]
        return Estimate(self.rec, ends, angle, f"smoothed {feature.name}", dict(vars(settings)), unsmoothed)


def estimate_angle(
    rec: Recording,
    *,
    feature: str = "SSC",
    window_ms: float = 200,
    step_ms: float | None = None,
    threshold: float | str | None = None,
    cutoff_hz: float = 0.5,
    zero_phase: bool = False,
    range_deg: tuple[float, float] = (0, 140),
    highpass_hz: float | None = 20,
    lowpass_hz: float | None = None,
    notch_hz: float | None = None,
) -> Estimate:
    """Estimate the angle without training: a smoothed feature, stretched over the range of motion.

    The method is offline, since the stretch and the threshold use the whole recording. The measured angle
    is used for scoring and nothing else.

    window_ms, step_ms: without a step, windows do not overlap.
    threshold: for ZC, SSC, WAMP and MYOP. A multiple of the conditioned signal's RMS, or text such as
        "0.1 mV". Either is an amplitude, which SSC squares. None is the feature's default: SSC 0.1,
        ZC 0.25, WAMP 0.25, MYOP 0.5.
    cutoff_hz: of the second-order Butterworth smoother; below half the feature rate, 500 / step_ms.
    zero_phase: smooth forwards and backwards, without lag.
    range_deg: the lowest and highest angle of the motion.
    highpass_hz, lowpass_hz, notch_hz: see `condition`. An envelope is never high-passed.
    """
    settings = Settings(
        feature,
        window_ms,
        step_ms,
        threshold,
        cutoff_hz,
        zero_phase,
        range_deg,
        highpass_hz,
        lowpass_hz,
        notch_hz,
    )
    chosen = lookup(settings.feature)
    prepared = Prepared(one(rec), settings)
    estimate = prepared.estimate(settings)
    if caution := prepared.caution(chosen):
        warn(caution)
    return estimate
