"""Our answer to study 1's open problem: the slope that falls as the motion gets faster."""

from __future__ import annotations

import numpy as np

from .._utils.arrays import Array, correlation
from ..features import look_up
from ..filters import smooth_rows
from ..models.cache import CachedRecording
from ..settings import Settings

_MOST_LAG_S = 1.0  # half the paper's shortest period
_LEAST_MATCH = 0.5
_TRUSTED_SHARE = 0.75  # of a measured lag: it is noisy, and overshooting costs more than stopping short


def compensated(cached: CachedRecording, settings: Settings, angles: Array) -> Array | None:
    """Undo the two things that flatten the slope, from the EMG alone; None where the EMG gives no guide.

    Lag: each row is moved in time to match the signal's frequency (WL against MAV), which in some arms follows
    the muscle's length without the smoother's delay. Gain: its spread is set to that of a sine over the range
    of motion, which a start-up swing or one burst cannot disturb as they do a minimum and a maximum.

    In most labs the frequency does not follow the length, or falls with effort. So it is believed only if it
    behaves as an angle would: it rises and falls with the amplitude, and a little after it.
    """
    fs, probe = cached.rec.fs, Settings(window_ms=100, step_ms=20)
    if cached.envelope or fs < 200:
        return None
    window, step = probe.window_and_step(fs)
    ends = cached.window_ends(probe)
    path, size = np.nan_to_num(cached.feature_rows([(look_up("WL"), None), (look_up("MAV"), None)], probe))
    # Weighted by amplitude: at rest the frequency is only that of the amplifier's noise.
    frequency = smooth_rows(path - size * path.sum() / size.sum(), fs / step, 1.0, zero_phase=True)
    grid, time = (ends - window / 2) / fs, cached.window_ends(settings) / fs
    lags_s = np.arange(-_MOST_LAG_S, _MOST_LAG_S + 1e-9, 0.04)

    def match(at: Array, row: Array) -> tuple[float, float]:
        """How late the row is against the frequency, and how alike they are then; (0, 0) with no clear peak."""
        likeness = [correlation(np.interp(grid + lag_s, at, row), frequency) for lag_s in lags_s]
        best = int(np.argmax(likeness))
        clear = 0 < best < lags_s.size - 1 and likeness[lags_s.size // 2] > 0
        return (float(lags_s[best]), likeness[best]) if clear else (0.0, 0.0)

    # As the default settings would smooth it, so that the verdict is on the recording alone.
    lag_s, likeness = match(grid + 0.1, smooth_rows(size, fs / step, 0.5))
    if likeness < _LEAST_MATCH or lag_s > -0.02:
        return None
    moved = np.full(angles.shape, np.nan)
    for row, out in zip(angles, moved, strict=True):
        if (known := ~np.isnan(row)).any():
            swing, lag_s = row[known] - row[known].mean(), _TRUSTED_SHARE * match(time[known], row[known])[0]
            out[known] = np.interp(time[known] + lag_s, time[known], swing / swing.std())
    low, high = settings.range_deg
    return np.clip((low + high) / 2 + moved * (high - low) / np.sqrt(8), low, high)
