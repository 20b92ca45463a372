"""Plots of signals, spectra and estimates."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from bokeh.models import BoxAnnotation
from numpy.typing import ArrayLike

from ..analysis import spectra
from ..errors import EmgError, check_number
from ..estimate import Estimate
from ..recording import Recording, check_recording
from . import charts, traces
from .display import Plot, titled
from .style import ANGLE, ESTIMATE, capital, label


def lines(
    x: ArrayLike,
    series: Mapping[str, ArrayLike],
    *,
    title: str,
    data: str | Recording,
    x_label: str = "Time (s)",
    y_label: str = "",
    log: bool = False,
    height: int = 260,
) -> Plot:
    """Named curves over one x axis. A very long one is drawn by its min-max envelope.

    x: the positions, such as times in seconds.
    series: by name, the values at those positions.
    title: the heading.
    data: what is plotted, which ends the title: a `Recording`, or a word such as "simulated".
    x_label, y_label: the axes' names, with their units.
    log: whether the y axis is logarithmic.
    height: in pixels.

    Returns a plot, which a notebook shows as a cell's last value.

    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ek.plot.lines(rec.time, {"raw": rec.emg}, title="EMG", data=rec, y_label="uV")
    [Plot: run this cell to show it]
    """
    at, drawn, scale = np.asarray(x), {}, "log" if log else "linear"
    chart = charts.Lines(
        "lines", x_label, y_label, height, dots=at.size <= 20, y_axis_type=scale, min_border_left=62
    )
    for name, values in series.items():
        y = np.broadcast_to(np.asarray(values, float), at.shape)
        positions, y = traces.outline(y, 0, y.size, 1500)
        drawn[str(name)] = at[positions.astype(int)], np.where(y > 0, y, np.nan) if log else y
    chart.show(titled(title, data), drawn)
    return Plot(chart.figure)


def _rate_and_unit(data: str | Recording, fs: float | None) -> tuple[float, str]:
    if not isinstance(data, Recording):
        if fs is None:
            raise EmgError("Give the sampling rate as fs=, or the recording itself as data=.")
        return check_number("fs", fs, above=0), "µV" if data == "simulated" else "unit?"
    return data.fs if fs is None else check_number("fs", fs, above=0), data.unit or "unit?"


def signals(
    series: Mapping[str, ArrayLike],
    title: str,
    data: str | Recording,
    *,
    fs: float | None = None,
    y_label: str | None = None,
    shade: pd.DataFrame | None = None,
) -> Plot:
    """Signals over time, from 0 s. One that is named "raw" is drawn in grey, as a backdrop.

    series: by name, the samples; all of one length.
    title: the heading.
    data: what is plotted, which ends the title: a `Recording`, or a word such as "simulated".
    fs: the sampling rate in Hz; by default the recording's.
    y_label: the axis's name, with its unit; by default EMG in the recording's unit, or simulated microvolts.
    shade: bursts to mark, as `onsets` gives them.

    Returns a plot, which a notebook shows as a cell's last value.

    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ek.plot.signals({"raw": rec.emg, "envelope": ek.envelope(rec.emg, rec.fs)}, "EMG", rec)
    [Plot: run this cell to show it]
    """
    fs, unit = _rate_and_unit(data, fs)
    if len(sizes := {np.size(values) for values in series.values()}) != 1:
        raise EmgError(f"Give one or more signals of one length; their lengths are {sorted(sizes)}.")
    y_label = f"EMG ({unit})" if y_label is None else y_label
    plot = lines(np.arange(sizes.pop()) / fs, series, title=title, data=data, y_label=y_label, height=230)
    for left, right in [] if shade is None else shade[["onset_s", "offset_s"]].to_numpy().tolist():
        plot._figures[0].add_layout(
            BoxAnnotation(left=left, right=right, fill_color=ESTIMATE, fill_alpha=0.12)
        )
    return plot


def recording(rec: Recording) -> Plot:
    """A recording's EMG, and under it the measured angle if there is one.

    rec: the recording.

    Returns a plot, which a notebook shows as a cell's last value.

    >>> import emgkit as ek
    >>> ek.plot.recording(ek.simulate(period_s=4, cycles=3))
    [Plot: run this cell to show it]
    """
    emg = signals({"raw": check_recording(rec).emg}, "EMG", rec)
    if rec.angle is None:
        return emg
    angle = signals({"measured": rec.angle}, "Measured angle", rec, y_label=ANGLE)
    above, below = emg._figures[0], angle._figures[0]
    above.update(height=160, x_range=below.x_range)
    below.height = 170
    label(above, x="")
    return emg / angle


def spectrum(
    series: Mapping[str, ArrayLike],
    title: str,
    data: str | Recording,
    *,
    fs: float | None = None,
    up_to_hz: float = 500,
    log: bool = False,
) -> Plot:
    """The power spectra of signals, from `ek.spectrum` at a resolution of 1 Hz.

    series: by name, the samples.
    title: the heading.
    data: what is plotted, which ends the title: a `Recording`, or a word such as "simulated".
    fs: the sampling rate in Hz; by default the recording's.
    up_to_hz: the highest frequency shown.
    log: whether the power axis is logarithmic.

    Returns a plot, which a notebook shows as a cell's last value.

    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ek.plot.spectrum({"raw": rec.emg}, "Spectrum", rec)
    [Plot: run this cell to show it]
    """
    fs, unit = _rate_and_unit(data, fs)
    powers = {name: spectra.spectrum(x, fs, resolution_hz=1).loc[1:up_to_hz] for name, x in series.items()}
    # A filter's stop band sinks to rounding noise, which would take up most of a logarithmic axis.
    floor = 1e-7 * max(power.max() for power in powers.values()) if log else 0
    scale, y_label = "log" if log else "linear", f"Power ({unit}² per Hz)"
    chart = charts.Lines("lines", "Frequency (Hz)", y_label, 230, y_axis_type=scale, min_border_left=62)
    chart.show(titled(title, data), {str(name): (p.index, p.clip(lower=floor)) for name, p in powers.items()})
    return Plot(chart.figure)


def estimate(est: Estimate) -> Plot:
    """An estimate over time, beside the measured angle.

    est: the estimate.

    Returns a plot, which a notebook shows as a cell's last value.

    >>> import emgkit as ek
    >>> ek.plot.estimate(ek.estimate_angle(ek.simulate()))
    [Plot: run this cell to show it]
    """
    tracking = traces.Tracking(260)
    tracking.show(est)
    return Plot(tracking.trajectory)


def regression(est: Estimate) -> Plot:
    """An estimate against the measured angle, with a line each for flexion and extension.

    est: the estimate.

    Returns a plot, which a notebook shows as a cell's last value.

    >>> import emgkit as ek
    >>> ek.plot.regression(ek.estimate_angle(ek.simulate()))
    [Plot: run this cell to show it]
    """
    tracking = traces.Tracking(scatter_height=260)
    tracking.show(est)
    label(tracking.scatter, titled(capital(est.method), est.recording.origin))
    return Plot(tracking.scatter)
