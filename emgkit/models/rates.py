"""A trained model knows only the sampling rates that it was trained at."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import warn

SAME_FS_TOLERANCE = 0.02  # sampling rates that differ by no more than this share count as one device's


def is_trained_rate(fs: float, trained_rates: Sequence[float]) -> bool:
    return any(abs(fs / rate - 1) <= SAME_FS_TOLERANCE for rate in trained_rates)


def warn_of_another_rate(fs: float, trained_rates: Sequence[float]) -> None:
    if not is_trained_rate(fs, trained_rates):
        nearest = min(trained_rates, key=lambda rate: abs(rate - fs))
        warn(
            f"The model was trained at {nearest:g} Hz, not {fs:g} Hz, so expect larger errors. "
            "Fit it on recordings at this rate."
        )
