"""The method's four controls, on the live page."""

from __future__ import annotations

from typing import Any

from ...features import AUTO, MIN_WINDOW, feature_names
from ...settings import Settings
from ...widgets.parts import dropdown, slider, threshold_slider

# The explorer's windows do not overlap, so its cutoff must lie under 500 / window_ms. This leaves a margin.
_MAX_CUTOFF_HZ_TIMES_WINDOW_MS = 400


class Controls:
    """Feature, window, threshold and cutoff. `widgets` lists them in that order."""

    def __init__(self, range_deg: tuple[float, float]) -> None:
        self.feature = dropdown("Feature", feature_names())
        self.window = slider("Window (ms)", value=200, low=40, high=1000, step=10)
        self.threshold = threshold_slider(self.feature)
        self.cutoff = slider("Cutoff (Hz)", value=0.5, low=0.2, high=4, step=0.05)
        self.widgets = [self.feature, self.window, self.threshold, self.cutoff]
        self._range_deg = range_deg

    def settings(self) -> Settings:
        return Settings(
            feature=self.feature.value,
            window_ms=self.window.value,
            threshold=None if self.threshold.disabled else self.threshold.value,
            cutoff_hz=self.cutoff.value,
            range_deg=self._range_deg,
        )

    def explorer_options(self, fs: float) -> dict[str, Any]:
        """The nearest options that the explorer can use on a recording at this rate."""
        settings = self.settings()
        window_ms = max(settings.window_ms, 1000 * MIN_WINDOW / fs)
        cutoff_hz = min(settings.cutoff_hz, _MAX_CUTOFF_HZ_TIMES_WINDOW_MS / window_ms)
        options: dict[str, Any] = {
            "range_deg": settings.range_deg,
            "window_ms": window_ms,
            "cutoff_hz": cutoff_hz,
        }
        if settings.feature != AUTO.name:  # the explorer works Auto out afresh from the whole recording
            options["feature"] = settings.feature
            options["threshold"] = settings.threshold
        return options
