"""Plots of signals, spectra and estimates."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from bokeh.models import BoxAnnotation
from numpy.typing import ArrayLike

from ..analysis import spectra
from ..errors import EmgError, check_integer, check_number
from ..estimate import Estimate
from ..recording import Recording, check_recording
from .charts import Lines, Tracking, outline
from .checks import as_curve, as_numbers, check_bursts, check_estimate, check_series
from .display import Plot, title_with_origin
from .layout import in_two_rows
from .style import ANGLE_LABEL, ESTIMATE, LEFT_MARGIN, set_labels, unit_label, upper_first

_OUTLINE_BINS = 1500  # about twice the explorer's, since a zoom here brings no more detail
_MAX_POINTS_WITH_DOTS = 20  # found by trial
# Of the highest power. A filter's stop band sinks to rounding noise, which would take up most of a logarithmic axis.
_LOWEST_POWER_SHOWN = 1e-7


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
    """Plot named curves over one x axis. A very long one is drawn by its min-max outline.

    Parameters
    ----------
    x : array_like
        The positions, such as times in seconds.
    series : dict of array_like
        By name, the values at those positions.
    title : str
        The heading.
    data : Recording or str
        What is plotted, which ends the title: a recording, or a word such as "simulated".
    x_label, y_label : str
        The names of the axes, with their units.
    log : bool
        Whether the y axis is logarithmic.
    height : int
        In pixels.

    Returns
    -------
    Plot
        A notebook shows it when it is a cell's last value.

    See Also
    --------
    signals : The same over time, from a sampling rate.

    Examples
    --------
    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ek.plot.lines(rec.time, {"raw": rec.emg}, title="EMG", data=rec, y_label="uV")
    Plot "EMG: arm 0, continuous, 4 s, 1 kg (simulated)": µV against Time (s).
    """
    check_series(series)
    height = check_integer("height", height)
    x = as_numbers("x", x)
    dots = x.size <= _MAX_POINTS_WITH_DOTS
    scale = "log" if log else "linear"
    chart = Lines(
        "lines", x_label, y_label, height, dots=dots, y_axis_type=scale, min_border_left=LEFT_MARGIN
    )

    curves = {}
    for name, values in series.items():
        y = as_curve(name, values, x.size)
        positions, y = outline(y, 0, y.size, _OUTLINE_BINS)
        if log:
            y = np.where(y > 0, y, np.nan)
        curves[str(name)] = (x[positions.astype(int)], y)
    chart.show(title_with_origin(title, data), curves)
    return Plot(chart.figure)


def signals(
    series: Mapping[str, ArrayLike],
    title: str,
    data: str | Recording,
    *,
    fs: float | None = None,
    y_label: str | None = None,
    shade: pd.DataFrame | None = None,
) -> Plot:
    """Plot signals over time, from 0 s. One that is named "raw" is drawn in grey, as a backdrop.

    Parameters
    ----------
    series : dict of array_like
        By name, the samples. All have one length.
    title : str
        The heading.
    data : Recording or str
        What is plotted, which ends the title: a recording, or a word such as "simulated".
    fs : float, optional
        The sampling rate in Hz. By default it is the recording's.
    y_label : str, optional
        The name of the y axis, with its unit. By default it is EMG in the recording's unit, or in microvolts
        for simulated data.
    shade : DataFrame, optional
        Bursts to mark, as `onsets` gives them.

    Returns
    -------
    Plot
        A notebook shows it when it is a cell's last value.

    See Also
    --------
    spectrum : The same signals by frequency.

    Examples
    --------
    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ek.plot.signals({"raw": rec.emg, "envelope": ek.envelope(rec.emg, rec.fs)}, "EMG", rec)
    Plot "EMG: arm 0, continuous, 4 s, 1 kg (simulated)": EMG (µV) against Time (s). Legend: raw, envelope.
    """
    check_series(series)
    fs = _sampling_rate(data, fs)
    lengths = sorted({np.size(values) for _, values in series.items()})
    if len(lengths) != 1:
        raise EmgError(f"Give one or more signals of one length; their lengths are {lengths}.")
    if y_label is None:
        y_label = f"EMG ({_unit(data)})"

    time = np.arange(lengths[0]) / fs
    plot = lines(time, series, title=title, data=data, y_label=y_label, height=230)
    if shade is not None:
        check_bursts(shade)
        figure = plot._figures[0]
        for onset_s, offset_s in shade[["onset_s", "offset_s"]].to_numpy().tolist():
            figure.add_layout(
                BoxAnnotation(left=onset_s, right=offset_s, fill_color=ESTIMATE, fill_alpha=0.12)
            )
    return plot


def recording(rec: Recording) -> Plot:
    """Plot a recording's EMG, and under it the measured angle if there is one.

    Parameters
    ----------
    rec : Recording
        The recording.

    Returns
    -------
    Plot
        A notebook shows it when it is a cell's last value.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.plot.recording(ek.simulate(period_s=4, cycles=3))
    Plot "EMG: arm 0, continuous, 4 s, 1 kg (simulated)": EMG (µV).
    Plot "Measured angle: arm 0, continuous, 4 s, 1 kg (simulated)": Angle (°) against Time (s).
    """
    rec = check_recording(rec)
    emg_plot = signals({"raw": rec.emg}, "EMG", rec)
    if rec.angle is None:
        return emg_plot
    angle_plot = signals({"measured": rec.angle}, "Measured angle", rec, y_label=ANGLE_LABEL)

    above = emg_plot._figures[0]
    below = angle_plot._figures[0]
    above.update(height=160, x_range=below.x_range)  # the two zoom together
    below.update(height=170)
    set_labels(above, x="")
    return Plot(in_two_rows([above], [below]))


def spectrum(
    series: Mapping[str, ArrayLike],
    title: str,
    data: str | Recording,
    *,
    fs: float | None = None,
    up_to_hz: float = 500,
    log: bool = False,
) -> Plot:
    """Plot the power spectra of signals, from ``ek.spectrum`` at a resolution of 1 Hz.

    Parameters
    ----------
    series : dict of array_like
        By name, the samples.
    title : str
        The heading.
    data : Recording or str
        What is plotted, which ends the title: a recording, or a word such as "simulated".
    fs : float, optional
        The sampling rate in Hz. By default it is the recording's.
    up_to_hz : float
        The highest frequency shown.
    log : bool
        Whether the power axis is logarithmic.

    Returns
    -------
    Plot
        A notebook shows it when it is a cell's last value.

    See Also
    --------
    signals : The same signals over time.

    Examples
    --------
    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ek.plot.spectrum({"raw": rec.emg}, "Spectrum", rec)
    Plot "Spectrum: arm 0, continuous, 4 s, 1 kg (simulated)": Power (µV² per Hz) against Frequency (Hz).
    """
    check_series(series)
    fs = _sampling_rate(data, fs)
    powers = {name: spectra.spectrum(x, fs, resolution_hz=1).loc[1:up_to_hz] for name, x in series.items()}
    lowest = 0.0
    if log:
        lowest = _LOWEST_POWER_SHOWN * max(power.max() for power in powers.values())
    curves = {str(name): (power.index, power.clip(lower=lowest)) for name, power in powers.items()}

    scale = "log" if log else "linear"
    y_label = f"Power ({_unit(data)}² per Hz)"
    chart = Lines(
        "lines", "Frequency (Hz)", y_label, height=230, y_axis_type=scale, min_border_left=LEFT_MARGIN
    )
    chart.show(title_with_origin(title, data), curves)
    return Plot(chart.figure)


def estimate(est: Estimate) -> Plot:
    """Plot an estimate over time, beside the measured angle.

    Parameters
    ----------
    est : Estimate
        The estimate.

    Returns
    -------
    Plot
        A notebook shows it when it is a cell's last value.

    See Also
    --------
    regression : The one against the other.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.plot.estimate(ek.estimate_angle(ek.simulate()))  # doctest: +NORMALIZE_WHITESPACE
    Plot "Smoothed Auto: arm 0, continuous, 10 s, 1 kg (simulated)": Angle (°) against Time (s). Legend:
    measured, estimate, unsmoothed feature.
    """
    check_estimate(est)
    tracking = Tracking(height=260, follows_selection=False)
    tracking.show(est)
    return Plot(tracking.trajectory)


def regression(est: Estimate) -> Plot:
    """Plot an estimate against the measured angle, with a line each for flexion and extension.

    Parameters
    ----------
    est : Estimate
        The estimate.

    Returns
    -------
    Plot
        A notebook shows it when it is a cell's last value.

    See Also
    --------
    estimate : Both over time.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.plot.regression(ek.estimate_angle(ek.simulate()))  # doctest: +NORMALIZE_WHITESPACE
    Plot "Smoothed Auto (simulated)": Estimate (°) against Measured (°). Legend: flexion, slope 0.77,
    extension, slope 0.47.
    """
    check_estimate(est)
    tracking = Tracking(scatter_height=260, follows_selection=False)
    tracking.show(est)
    set_labels(tracking.scatter, title_with_origin(upper_first(est.method), est.recording.origin))
    return Plot(tracking.scatter)


def _sampling_rate(data: str | Recording, fs: float | None) -> float:
    if fs is not None:
        return check_number("fs", fs, above=0)
    if isinstance(data, Recording):
        return data.fs
    raise EmgError("Give the sampling rate as fs=, or the recording itself as data=.")


def _unit(data: str | Recording) -> str:
    if isinstance(data, Recording):
        return unit_label(data.unit)
    return "µV" if data == "simulated" else unit_label(None)
