"""Why the rate that a time column gives may be wrong. The limits were found by trial."""

import numpy as np

from .._utils.arrays import Array, Indices
from .lost_samples import MAX_COUNTED_LOSS
from .pauses import SLOW_HZ

RATE_TOLERANCE = 0.02  # two rates that differ by a larger share contradict each other
JITTER_STEPS = 3  # a stamp may be out by so many of the usual longest step
_MAX_USUAL_HZ = 96_000  # the fastest rate of a common sound card

# Coarse stamps.
_MIN_ROWS_IN_COARSE_TICK = 10  # a clock that ticks more often shows any pause that matters
_MAX_TICK_S = 2  # a clock in whole seconds, or a logger that is polled once a second, has shorter steps
_MIN_TICKS_IN_RUN = 3  # a run's first and last ticks are cut short, so it needs another to show the rate
_MIN_TICKS_IN_FILE = 1.5  # without pauses. A clock that moves only once gives a length of one tick

# Runs that may be large packets.
_MAX_PACKET_S = 0.5  # a computer takes even a large packet in less time
_MAX_STEP_LENGTHS = 5  # in tenths of a period. Rounding or slight jitter gives a device no more than so many

# Drift.
_MAX_DRIFT_SHARE = 0.03  # of the duration. Stamps that stray further from an even rate bring a warning,
_ALWAYS_ALLOWED_DRIFT_S = 0.25  # unless it is by less than this
_DRIFT_STAMPS = 2000  # about so many are checked for drift


def backwards_warning(steps: Array) -> str:
    return (
        f"Its time runs backwards at data row {steps.argmin() + 2}, "
        "so the rows may be out of order or from several trials. Sort or split the file."
    )


def header_warning(times: Array, fs: float, stated_hz: float, longest_step: float) -> str | None:
    """A warning if the header's rate is not that of the stamps. The first and the last may each be a step out."""
    tolerance = RATE_TOLERANCE + 2 * longest_step / (times[-1] - times[0])
    if abs(fs / stated_hz - 1) > tolerance:
        return f"Its header says {stated_hz:g} Hz, which is used, but its time column gives {fs:g} Hz."
    return None


def fast_rate_warning(fs: float) -> str | None:
    if fs <= _MAX_USUAL_HZ:
        return None
    return (
        f"Its time column gives {fs:g} Hz, far more than EMG needs. Its unit may be wrong, "
        "or a point may group thousands, which decimal=',' settles."
    )


def coarse_warning(lost: Array, row_count: int, tick_s: float, fs: float) -> str | None:
    """A warning if a clock ticks so seldom that pauses hide in its ticks, or a run of rows has too few."""
    if tick_s * fs < _MIN_ROWS_IN_COARSE_TICK:
        return None
    pause_count = np.count_nonzero(lost > MAX_COUNTED_LOSS)
    run_s = row_count / fs / (pause_count + 1)
    min_ticks = _MIN_TICKS_IN_RUN if pause_count else _MIN_TICKS_IN_FILE
    if tick_s > _MAX_TICK_S or run_s < min_ticks * tick_s:
        return (
            f"Its time column moves in steps of {tick_s:.2g} s, too coarse to show its rate and pauses, "
            f"so {fs:g} Hz is only a guess."
        )
    return None


def large_packet_warning(steps: Array, lost: Array, period: float, fs: float) -> str | None:
    """A warning if the runs between pauses are as short, fast and uneven as a computer's stamps on a packet."""
    pause_count = np.count_nonzero(lost > MAX_COUNTED_LOSS)
    run_s = steps.size / fs / (pause_count + 1)
    if not pause_count or fs < SLOW_HZ or run_s > _MAX_PACKET_S:
        return None
    step_lengths = np.unique(np.round(steps[lost == 0] / period, 1))
    if step_lengths.size <= _MAX_STEP_LENGTHS:
        return None
    return (
        f"Its rows come in short runs at about {fs:g} Hz, and the waits between them were taken for pauses. "
        "If the runs are packets that were stamped as they arrived, the rate is wrong."
    )


def drift_warning(
    times: Array, indices: Indices | None, period: float, longest_step: float, unit_s: float
) -> str | None:
    """A warning if the stamps stray far from those of an even rate."""
    stride = max(1, times.size // _DRIFT_STAMPS)
    checked = np.arange(0, times.size, stride) if indices is None else indices[::stride]
    drift = np.ptp(times[::stride] - checked * period)

    allowed = max(_ALWAYS_ALLOWED_DRIFT_S / unit_s, _MAX_DRIFT_SHARE * (times[-1] - times[0]))
    if drift > allowed + JITTER_STEPS * longest_step:
        return (
            f"Its samples are unevenly spaced: at one rate, some lie {drift * unit_s:.2g} s from their time."
        )
    return None
