"""Motor units, sampling and sound."""

from __future__ import annotations

import html

import ipywidgets as w
import numpy as np

from ...analysis.spectra import spectrum
from ...datasets import lesson_signals
from ...plot.charts import Lines
from ...plot.layout import side_by_side
from ...plot.style import label
from ...recording import Recording
from ...widgets.base import Dashboard
from ...widgets.parts import dropdown, slider
from .lesson import HZ, Lesson


class _MotorUnits(Lesson):
    def __init__(self, rec: Recording) -> None:
        self._units, self._sum = (
            Lines("units", "Time (ms)", "Unit", 200, tools=""),
            Lines("sum", "Time (ms)", "EMG", 230),
        )
        self._spectra = Lines("spectra", HZ, "Power per Hz", 200, tools="")
        self._units.figure.yaxis.ticker = [1, 2, 3, 4, 5]
        super().__init__(rec, self._sum.figure, side_by_side(self._units.figure, self._spectra.figure))
        self._count, self._rate = (
            slider("Motor units", 3, 1, 80, live=False),
            slider("Firing rate (Hz)", 12, 6, 35, live=False),
        )
        self._keep = dropdown(
            "Keep", [("every sample", 1), *((f"1 sample in {n}", n) for n in (2, 4, 8, 16))]
        )
        self._audio = w.Audio(
            format="wav", autoplay=False, loop=False, layout={"height": "32px", "width": "280px"}
        )
        self._on_change(self._draw, self._signal, self._count, self._rate, self._keep)
        self._finish([self._signal, self._keep, self._audio], [self._count, self._rate])

    def _draw(self) -> None:
        given, every, trains = (
            self._signal.value,
            self._keep.value,
            lesson_signals.unit_trains(self._count.value, self._rate.value),
        )
        self._count.disabled = self._rate.disabled = given
        rec = self._given.rec
        x, fs, origin = (
            (self._busiest(3), rec.fs, rec.origin)
            if given
            else (trains.sum(axis=0), lesson_signals.UNIT_HZ, "simulated")
        )
        ms, shown = np.arange(x.size) / fs * 1000, round(0.25 * fs)
        traces = {"raw": (ms[:shown], x[:shown])}
        powers = {"raw": spectrum(x, fs, resolution_hz=5)}
        if every > 1:
            traces["samples kept"] = ms[:shown:every], x[:shown:every]
            powers["samples kept"] = spectrum(x[::every], fs / every, resolution_hz=5)
        self._sum.show(f"What the electrodes see ({origin})", traces)
        unit = (rec.unit or "unit?") if given else "uV"
        label(self._sum.figure, y=f"EMG ({unit})")
        self._spectra.show(
            f"Spectrum ({origin})", {name: (p.loc[:450].index, p.loc[:450]) for name, p in powers.items()}
        )
        rows = {
            f"unit {n}": (np.arange(500) / 2, n + train[:500] / 110) for n, train in enumerate(trains[:5], 1)
        }
        self._units.show("The first five units, one by one (simulated)", rows)
        self._units.legend.visible, self._units.figure.visible = False, not given
        self._audio.value = lesson_signals.as_wav(x[::every], fs / every)
        folded = powers["raw"].loc[fs / every / 2 :].sum() / powers["raw"].sum()
        self._readout.value = (
            f"RMS <b>{x.std():.3g}</b> {html.escape(unit)}. "
            f"At {fs / every:g} samples a second, <b>{folded:.0%}</b> of the power lies "
            f"above {fs / every / 2:g} Hz and is folded down."
        )


def motor_units(rec: Recording) -> Dashboard:
    """Lesson 1: motor units adding up to EMG, sampling, aliasing and sound.

    rec: the recording that it offers beside its made-up signal.

    Returns a widget.

    >>> import emgkit as ek
    >>> ek.dashboards.motor_units(ek.simulate(cycles=1))
    [Interactive figure: run this cell to show it]
    """
    return _MotorUnits(rec)
