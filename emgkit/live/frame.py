"""One frame of the live display: the texts and the curves that show a `Monitor`'s present state."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._utils.arrays import Array, min_max_outline
from ..recording import Recording
from ..settings import Settings
from .monitor import SCALING_S, SHOWN_S, Monitor
from .replay_source import ReplaySource, looped

_SIGNAL_BINS = 500  # about one for each pixel of the plot's width
_TARGET_POINTS = 250  # as many as the estimate has


class Curve(NamedTuple):
    times_s: Array  # from now, and so negative
    values: Array


_NO_CURVE = Curve(np.empty(0), np.empty(0))


@dataclass(frozen=True)
class Frame:
    """What screen.js draws.

    Attributes
    ----------
    info : dict
        The titles, the prompt and the axes' ranges. ``info["target"]`` is "cue", "measured" or None.
    signal, estimate : Curve
        The EMG and the estimated angle.
    target : Curve
        The angle that the estimate should match: the cue, or a replay's measured angle.
    """

    info: dict[str, Any]
    signal: Curve = _NO_CURVE
    estimate: Curve = _NO_CURVE
    target: Curve = _NO_CURVE


def make_frame(monitor: Monitor) -> Frame:
    """The last `SHOWN_S` seconds."""
    count = monitor.count
    fs = monitor.fs

    def curve(sample_numbers: Any, values: Array) -> Curve:
        return Curve((sample_numbers - count) / fs, values)

    # The bins keep to the same samples from frame to frame, or the trace would shimmer.
    bin_length = max(1, round(SHOWN_S * fs / _SIGNAL_BINS))
    first = max(0, count - round(SHOWN_S * fs))
    first -= first % bin_length
    emg = monitor.recent.since(first)
    bin_starts = np.arange(0, emg.size, bin_length)
    signal = curve(np.repeat(first + bin_starts, 2), min_max_outline(emg, bin_starts))

    target_name, target_numbers, target_angles = _target(monitor, first)
    target = curve(target_numbers, target_angles)
    origin = "simulated" if monitor.source._simulated else "real"
    info = {
        "count": count,
        "now_s": count / fs,
        "shown_s": SHOWN_S,
        "signal": f"{_signal_title(monitor)} ({origin})",
        "unit": monitor.source.unit or "as sent",
        "method": _method_title(monitor),
        "origin": origin,
        "range_deg": monitor.settings.range_deg,
        "target": target_name,
        "prompt": monitor.prompt(),
    }

    # While the cue runs the estimate is hidden, or the person would steer it and not follow the cue.
    if target_name == "cue":
        return Frame(info | {"method": "The cue", "origin": "computed"}, signal, target=target)
    ends, angles = monitor.estimates_since(first)
    return Frame(info, signal, curve(ends, angles), target)


def preview_frame(rec: Recording, settings: Settings) -> Frame:
    """How a replay of this recording will look once it has filled the plots."""
    monitor = Monitor(ReplaySource(rec, loop=False), settings)
    scaling_stop = round(SCALING_S * rec.fs)
    monitor.push(rec.emg[:scaling_stop])  # by itself, so that it is the scaling stretch
    monitor.push(rec.emg[scaling_stop : round(SHOWN_S * rec.fs)])
    frame = make_frame(monitor)
    frame.info["prompt"] = "A preview. Press Start"
    return frame


def blank_frame(settings: Settings) -> Frame:
    """Empty plots and a resting arm."""
    info = {
        "count": 0,
        "now_s": 0,
        "shown_s": SHOWN_S,
        "signal": "No signal yet",
        "unit": "as sent",
        "method": "No estimate yet",
        "origin": "real",
        "range_deg": settings.range_deg,
        "target": None,
        "prompt": "Press Start",
    }
    return Frame(info)


def _target(monitor: Monitor, first: int) -> tuple[str | None, Array, Array]:
    """The target's name, and its sample numbers and angles from number `first` on."""
    numbers = np.linspace(first, monitor.count - 1, _TARGET_POINTS)
    if monitor.replayed is None and monitor.calibration is not None:
        return "cue", numbers, monitor.calibration.cue(numbers)
    if monitor.replayed is not None and monitor.replayed.angle is not None:
        return "measured", numbers, looped(monitor.replayed.angle, numbers)
    return None, np.empty(0), np.empty(0)


def _signal_title(monitor: Monitor) -> str:
    kind = ""
    if monitor.stretch is not None and monitor.stretch.shows_effort:
        kind = "envelope, " if monitor.stretch.envelope else "raw, "
    return f"{monitor.source.name}: {kind}{monitor.fs:.5g} Hz"


def _method_title(monitor: Monitor) -> str:
    if monitor.use_model:
        title = "Calibrated AngleModel"
        if monitor.replayed is not None:  # a replay comes round to the stretch that was trained on
            title += ", trained on part of this replay"
    else:
        title = f"Smoothed {monitor.settings.feature}"
        if monitor.stretch is not None and monitor.stretch.notch_hz:
            title += f", {monitor.stretch.notch_hz:g} Hz hum removed"
    return title
