"""Which waits in a time column are pauses in the recording, and which are only the way that its rows arrived.

Both leave runs of rows with a long step, a wait, between them. But rows that come in packets are stamped as fast
as the computer can take them, and a coarse clock gives them all one stamp. Between pauses, the stamps keep the
pace of the sampling. Where the stamps leave it open, the values may tell: a signal goes on from one packet to the
next, but jumps at a pause. The limits were found by trial, on the clocks in tests/io/test_io_random.py.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._utils.arrays import Array, Mask
from .trends import swings

WAIT_RATIO = 2.2  # to a usual step. Only a longer step can be a pause
SLOW_HZ = 5000  # a computer takes the rows of a packet faster than this

# The usual longest step.
_MAX_STRETCHES = 9
_MIN_STRETCH_STEPS = 3

# Runs and waits.
_MIN_WAIT_PERIODS = 5  # a shorter wait is a slow turn of the logger's loop
_MIN_RUN_STEPS = 4  # fewer do not show a pace
_LONG_RUN_S = 0.2  # no packet takes so long to arrive
_SELDOM_S = 0.1  # from one wait to the next. Nearly all devices send their packets more often
_MIN_LONG_WAIT_PERIODS = 10  # a shorter one that comes often may be a packet's
_VERY_SLOW_HZ = 2500  # only a very busy computer takes the rows of a packet more slowly
_MAX_HZ = 26_000  # short sweeps of EMG are not sampled faster than this,
_MIN_SWEEP_STEPS = 50  # and have at least so many samples
_EXACT_TOLERANCE = 0.05  # a device's own clock gives steps that are equal within this share,
_MIN_EXACT_SHARE = 0.9  # in this share of its steps
_SHORT_WAIT_PERCENTILE = 25
_HURRIED_SHARE = 0.5  # of the time that as many rows take later on

# Jumps in the values.
_NEARBY_STEPS = 15  # on each side of a wait. Without a pause, its step is the largest at one wait in 31
_MIN_JUDGED_WAITS = 2  # one may have a jump by chance
_MAX_JUDGED_WAITS = 100  # more only take longer


@dataclass(frozen=True)
class _Runs:
    """The runs of rows between waits. The lengths are those of the median run and the median wait."""

    period_s: float  # the mean step within the runs
    step_count: float
    wait_s: float
    is_exact: bool

    @property
    def duration_s(self) -> float:
        return self.step_count * self.period_s

    @property
    def has_long_waits(self) -> bool:
        return self.wait_s >= _MIN_LONG_WAIT_PERIODS * self.period_s


def usual_longest_step(steps: Array) -> float:
    """The longest step that recurs throughout, such as the wait between two radio packets."""
    forward = steps if steps.min() > 0 else steps[steps > 0]
    stretch_count = min(_MAX_STRETCHES, forward.size // _MIN_STRETCH_STEPS)
    if stretch_count <= 2:
        return float(np.median(forward))

    starts = np.arange(stretch_count) * (forward.size // stretch_count)
    longest_in_each = np.maximum.reduceat(forward, starts)
    return float(np.sort(longest_in_each)[stretch_count // 2])


def find_pauses(steps_s: Array, stated_hz: float | None, signals: Sequence[Array]) -> tuple[Mask, str | None]:
    """Which steps may be pauses, and a warning if steps that were taken for waits between packets may be too."""
    warning = None
    waits = steps_s > WAIT_RATIO * np.median(steps_s[steps_s > 0])
    while waits.any():
        runs = _measure_runs(steps_s, waits)
        if _stand_out(steps_s, waits, runs) and not _catches_up(steps_s, waits, runs):
            if _lie_between_pauses(runs, stated_hz):
                break
            if not stated_hz:
                if any(_jumps_at_waits(values, waits, runs) for values in signals):
                    break
                warning = warning or _packet_warning(runs)
        # Packets can have pauses between them too. The next limit is set by the shorter waits, so as to miss none.
        waits = steps_s > WAIT_RATIO * np.percentile(steps_s[waits], _SHORT_WAIT_PERCENTILE, method="lower")
    return waits, warning


def _measure_runs(steps_s: Array, waits: Mask) -> _Runs:
    within = steps_s[~waits]
    period_s = max(float(within.mean()), 0.0)
    is_exact = np.mean(np.abs(within - period_s) < _EXACT_TOLERANCE * period_s) > _MIN_EXACT_SHARE
    step_counts = np.diff(np.flatnonzero(waits), prepend=-1, append=waits.size) - 1
    return _Runs(period_s, float(np.median(step_counts)), float(np.median(steps_s[waits])), bool(is_exact))


def _stand_out(steps_s: Array, waits: Mask, runs: _Runs) -> bool:
    """Whether the waits are a kind of their own, and not just the longest of the jittered steps."""
    if runs.wait_s < _MIN_WAIT_PERIODS * runs.period_s:
        return False
    return runs.wait_s > WAIT_RATIO * usual_longest_step(steps_s[~waits])


def _catches_up(steps_s: Array, waits: Mask, runs: _Runs) -> bool:
    """Whether most runs start in a hurry, as they do when the computer stalled and the device went on."""
    if not runs.period_s:
        return False
    times_s = np.append(0, np.cumsum(steps_s))
    first_rows = np.flatnonzero(waits) + 1
    last_rows = np.append(first_rows[1:] - 1, steps_s.size)
    delayed_counts = np.ceil(steps_s[waits] / runs.period_s / 2)
    counts = np.minimum(delayed_counts, (last_rows - first_rows) // 2).astype(int)

    start_s = times_s[first_rows + counts] - times_s[first_rows]
    end_s = times_s[last_rows] - times_s[last_rows - counts]
    return bool(np.mean(start_s < _HURRIED_SHARE * end_s) > 0.5)


def _lie_between_pauses(runs: _Runs, stated_hz: float | None) -> bool:
    if runs.step_count < _MIN_RUN_STEPS:
        return False
    if runs.duration_s >= _LONG_RUN_S:
        return True

    cycle_s = runs.duration_s + runs.wait_s
    if stated_hz:
        packets_period_s = cycle_s / (runs.step_count + 1)
        return abs(runs.period_s - 1 / stated_hz) < abs(packets_period_s - 1 / stated_hz)

    is_slow = runs.period_s >= 1 / SLOW_HZ
    if cycle_s >= _SELDOM_S:
        is_fast_sweep = runs.period_s >= 1 / _MAX_HZ and runs.step_count >= _MIN_SWEEP_STEPS
        return is_slow or (is_fast_sweep and runs.is_exact)
    return is_slow and runs.is_exact and runs.has_long_waits


def _jumps_at_waits(values: Array, waits: Mask, runs: _Runs) -> bool:
    """Whether a signal changes more over most waits than in any step near them."""
    if not runs.period_s or runs.step_count < _NEARBY_STEPS:
        return False
    rows = np.flatnonzero(waits[_NEARBY_STEPS:-_NEARBY_STEPS])[:_MAX_JUDGED_WAITS] + _NEARBY_STEPS
    if rows.size < _MIN_JUDGED_WAITS:
        return False

    excerpts = values[rows[:, None] + np.arange(-_NEARBY_STEPS, _NEARBY_STEPS + 2)]
    with np.errstate(invalid="ignore"):  # a value may be infinite
        changes = np.abs(np.diff(excerpts, axis=1))
    over_wait = changes[:, _NEARBY_STEPS]
    nearby = np.delete(changes, _NEARBY_STEPS, axis=1).max(axis=1)
    # A value that is sent once for each packet jumps too, and so does a count of the packet's rows.
    jumps = (over_wait > nearby) & (nearby > 0)
    return bool(jumps.mean() > 0.5) and swings(values)


def _packet_warning(runs: _Runs) -> str | None:
    """A warning if the runs are too slow to be clearly packets."""
    if runs.step_count < 2 or runs.period_s < 1 / _VERY_SLOW_HZ or not runs.has_long_waits:
        return None
    return (
        f"Its rows come about {runs.step_count + 1:.0f} at a time, with waits of {runs.wait_s:.2g} s. "
        "They were taken for packets of evenly spaced samples. If the waits are pauses, the rate is wrong."
    )
