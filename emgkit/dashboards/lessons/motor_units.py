"""Motor units, sampling and sound."""

from __future__ import annotations

import html
from typing import Any

import ipywidgets as w
import numpy as np

from ..._utils.arrays import Array
from ...analysis.auto import EMG_TOP_HZ
from ...analysis.spectra import spectrum
from ...datasets import lesson_signals
from ...plot.charts import Lines
from ...plot.layout import side_by_side
from ...plot.style import set_labels, unit_label
from ...recording import Recording
from ...widgets.base import Dashboard
from ...widgets.parts import dropdown, slider
from .lesson import Lesson

_STRIDES = (2, 4, 8, 16)  # a stride of 4 keeps 1 sample in 4

# These set only what the plots show, and have no source.
_SHOWN_S = 0.25
_SHOWN_UNITS = 5
_UNIT_SPACING_UV = 110
_RESOLUTION_HZ = 5


class MotorUnitLesson(Lesson):
    def __init__(self, rec: Recording) -> None:
        super().__init__(rec, *self._make_plots())
        self._unit_count = slider("Motor units", 3, low=1, high=80, continuous=False)
        self._firing_rate = slider("Firing rate (Hz)", 12, low=6, high=35, continuous=False)
        strides = [(f"1 sample in {stride}", stride) for stride in _STRIDES]
        self._stride = dropdown("Keep", [("every sample", 1), *strides])
        self._audio = w.Audio(
            format="wav", autoplay=False, loop=False, layout={"height": "32px", "width": "280px"}
        )
        self._lay_out([self._use_given, self._stride, self._audio], [self._unit_count, self._firing_rate])
        self._on_change(self._draw, self._use_given, self._stride, self._unit_count, self._firing_rate)

    def _make_plots(self) -> list[Any]:
        self._sum_plot = Lines("sum", "Time (ms)", "EMG", height=230)
        self._units_plot = Lines("units", "Time (ms)", "Unit", height=200, tools="")
        self._units_plot.figure.yaxis.ticker = list(range(1, _SHOWN_UNITS + 1))
        self._spectra_plot = Lines("spectra", "Frequency (Hz)", "Power per Hz", height=200, tools="")
        return [self._sum_plot.figure, side_by_side(self._units_plot.figure, self._spectra_plot.figure)]

    def _draw(self) -> None:
        self._unit_count.disabled = self._use_given.value
        self._firing_rate.disabled = self._use_given.value
        trains = lesson_signals.unit_trains(self._unit_count.value, self._firing_rate.value)
        if self._use_given.value:
            rec = self._given.rec.replace(emg=self._most_active_excerpt(), angle=None)
        else:
            rec = Recording(trains.sum(axis=0), lesson_signals.UNIT_TRAINS_HZ, unit="uV", simulated=True)

        self._draw_sampling(rec)
        self._draw_units(trains)

    def _draw_sampling(self, rec: Recording) -> None:
        """The signal, its spectrum and its sound, when only some of its samples are kept."""
        stride = self._stride.value
        kept = rec.emg[::stride]
        kept_fs = rec.fs / stride

        end = round(_SHOWN_S * rec.fs)
        time_ms = rec.time * 1000
        traces = {"raw": (time_ms[:end], rec.emg[:end])}
        spectra = {"raw": spectrum(rec.emg, rec.fs, resolution_hz=_RESOLUTION_HZ)}
        if stride > 1:
            traces["samples kept"] = (time_ms[:end:stride], rec.emg[:end:stride])
            spectra["samples kept"] = spectrum(kept, kept_fs, resolution_hz=_RESOLUTION_HZ)

        unit = unit_label(rec.unit)
        self._sum_plot.show(f"What the electrodes see ({rec.origin})", traces)
        set_labels(self._sum_plot.figure, y=f"EMG ({unit})")
        shown = {name: power.loc[:EMG_TOP_HZ] for name, power in spectra.items()}
        curves = {name: (power.index, power) for name, power in shown.items()}
        self._spectra_plot.show(f"Spectrum ({rec.origin})", curves)
        self._audio.value = lesson_signals.as_wav(kept, kept_fs)

        nyquist_hz = kept_fs / 2
        aliased_share = spectra["raw"].loc[nyquist_hz:].sum() / spectra["raw"].sum()
        self._readout.value = (
            f"RMS <b>{rec.emg.std():.3g}</b> {html.escape(unit)}. "
            f"At {kept_fs:g} samples a second, <b>{aliased_share:.0%}</b> of the power lies "
            f"above {nyquist_hz:g} Hz and is folded down."
        )

    def _draw_units(self, trains: Array) -> None:
        """The first few motor units, one above the other. They are hidden for the given recording."""
        end = round(_SHOWN_S * lesson_signals.UNIT_TRAINS_HZ)
        time_ms = np.arange(end) * 1000 / lesson_signals.UNIT_TRAINS_HZ
        curves = {}
        for number, train in enumerate(trains[:_SHOWN_UNITS], start=1):
            curves[f"unit {number}"] = (time_ms, number + train[:end] / _UNIT_SPACING_UV)

        self._units_plot.show("The first five units, one by one (simulated)", curves)
        self._units_plot.legend.visible = False
        self._units_plot.figure.visible = not self._use_given.value


def motor_units(rec: Recording) -> Dashboard:
    """Lesson 1: motor units adding up to EMG, sampling, aliasing and sound.

    Parameters
    ----------
    rec : Recording
        The recording that it offers beside its made-up signal.

    Returns
    -------
    widget
        The lesson's figure, with its controls.

    See Also
    --------
    emgkit.spectrum : The spectrum that it draws.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.dashboards.motor_units(ek.simulate(cycles=1))  # doctest: +ELLIPSIS
    Interactive figure
    Signal: made up (simulated); Keep: every sample; Motor units: 3; Firing rate (Hz): 12
    ...
    """
    return MotorUnitLesson(rec)
