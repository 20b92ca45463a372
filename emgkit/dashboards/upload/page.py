"""From a lab file to the explorer: upload or path, preview, pickers and the quality check."""

from __future__ import annotations

import contextlib
import html
from collections.abc import Iterable
from io import StringIO
from pathlib import Path
from typing import Any

import ipywidgets as w
import numpy as np
from bokeh.models import Range1d

from ... import datasets, io
from ...analysis.quality import check_quality
from ...angle import opening_settings
from ...errors import EmgError, warn
from ...explorer import Explorer
from ...io.choose import guessed
from ...io.file_part import PartError, listing
from ...plot.style import span
from ...plot.traces import Signal
from ...recording import Recording, as_recordings, recording_title
from ...widgets.base import Dashboard
from ...widgets.parts import control_row, dropdown
from ...widgets.transfer import Upload
from .cards import Cards

_UNITS = ("V", "mV", "uV", "counts")


class Loader(Dashboard):
    """recording: what the pickers now give, or None. explorer: the explorer on it, or None."""

    def __init__(self, examples: list[Recording], path_box: bool) -> None:
        self._preview = Signal(Range1d(), 150, "Sample")
        super().__init__("Upload and explorer", self._preview.figure)
        self.recording: Recording | None = None
        self.explorer = Explorer(examples, opening_settings(examples, {})) if examples else None
        self._examples, self._parts = examples, list[io.FilePart]()
        self._source: io.FilePart | None = None
        self._angles: io.FilePart | None = None
        self._file, self._filling = Path(), False
        self._path = w.Text(
            placeholder="or the path of a file on this machine", continuous_update=False
        ).add_class("emgkit-wide")
        self._part, self._emg, self._angle = dropdown("Part", []), dropdown("EMG", []), dropdown("Angle", [])
        self._rate = w.Text(description="Rate (Hz)", continuous_update=False)
        self._unit = dropdown("Unit", [])
        self._angle_unit = dropdown("in", [("the file's unit", None), ("degrees", "deg"), ("radians", "rad")])
        self._kind = dropdown(
            "Signal", [("let the kit judge", None), ("raw EMG", False), ("an envelope", True)]
        )
        self._quality, self._call = w.HTML().add_class("emgkit-quality"), w.HTML()
        self._part_cards = Cards(heading="The file holds several recordings. Click one.")
        self._emg_cards = Cards(
            heading="Its channels, the likeliest first. Click the EMG: it comes in bursts."
        )
        for cards, picker in ((self._part_cards, self._part), (self._emg_cards, self._emg)):
            w.link((picker, "value"), (cards, "value"))
        pickers = self._emg, self._rate, self._unit, self._kind, self._angle, self._angle_unit
        self._on_change(self._build, *pickers, now=False)
        self._on_change(self._open_path, self._path, now=False)
        self._on_change(
            lambda: None if self._filling else self._choose(self._part.value), self._part, now=False
        )
        self._view.after_input = self._preview.zoomed
        second = Upload("Angle from a second file", self._open_angles, self._guard)
        self._pickers = [control_row(*pickers[:4]), control_row(*pickers[4:], second)]
        typed = [self._path, self._button("Open", self._open_path)] if path_box else []
        upload = Upload("Upload a recording", self._open, self._guard).add_class("emgkit-main")
        self._top = control_row(upload, self._button("Try an example", self._example), *typed, self._part)
        self._arrange()
        self._readout.value = (
            "Choose your device's file as it is: text, Excel, WAV, EDF, C3D, ACQ, MAT, WFDB or NumPy."
        )

    def _arrange(self, *, preview: bool = False) -> None:
        self._part.layout.display = None if self._part.options else "none"
        cards = [each for each in (self._part_cards, self._emg_cards) if len(each.cards) > 1]
        picking = self._pickers if self._source else []
        ready = [self._quality, self._call] if self.recording else []
        explorer = [self.explorer] if self.explorer and (self.recording or not self._file.name) else []
        views = [self._status, *[self._view] * preview, *ready, *explorer]
        self.children = [self._top, self._readout, *cards, *picking, *views]

    def _fill(self, *changes: tuple[Any, list[Any], Any]) -> None:
        self._filling = True
        try:
            for picker, options, value in changes:
                picker.options = options
                picker.index = [v for _, v in options].index(value) if options else None
        finally:
            self._filling = False

    def _typed(self) -> Path:
        return Path(self._path.value.strip().strip("\"'")).expanduser()  # Windows copies paths in quotes

    def _open_path(self) -> None:
        if self._path.value.strip():
            self._open(self._typed())

    def _forget(self, path: Path) -> None:
        """Let go of the last file, before the next takes memory."""
        self._file, self._parts, self._source, self._angles, self.recording = path, [], None, None, None
        self._readout.value, self._part_cards.cards, self._emg_cards.cards = "", [], []
        self._preview.show(blank := Recording(np.zeros(1), 1), blank.emg, "Preview")
        if self.explorer is not None:
            self.explorer._free_memory()
        self._fill((self._part, [], None))
        self._show_status()

    def _example(self) -> None:
        self._forget(Path())
        with contextlib.redirect_stdout(StringIO()):  # the line below says whether it is real
            rec = (self._examples or datasets.examples())[0]
        title = html.escape(recording_title(rec))
        self._readout.value = f"An example, <b>{title}</b>. Move the sliders, or upload your own file."
        self._call.value = "" if self._examples else "<code>rec = ek.datasets.examples()[0]</code>"
        self._show(rec)
        self._arrange()

    def _open(self, path: Path) -> None:
        self._forget(path)
        try:
            self._parts = io.load_all(path)
            self._part_cards.offer((part.part, io.likeliest(part)[0]) for part in self._parts)
        finally:
            self._arrange()
        self._choose(None)

    def _choose(self, part: str | None) -> None:
        self._source, self._angles, self.recording, self._emg_cards.cards = None, None, None, []
        try:
            source = self._source = io.choose_part(self._parts, None, None, part, "emg")
        except PartError:
            self._readout.value = f"<b>{html.escape(self._file.name)}</b>"
            self._show_status(f"Choose a part: {listing(self._parts[0].parts)}.")
            return
        finally:
            parts, chosen = self._parts[0].parts, self._source and self._source.part
            self._fill((self._part, _options(parts, "choose one") if parts else [], chosen))
            self._arrange()
        about = " ".join([f"{source.format}.", *source.notes])
        self._readout.value = f"<b>{html.escape(source.name)}</b>: {html.escape(about)}"
        self._emg_cards.offer((channel.name, channel) for channel in io.likeliest(source))
        names, emg = [channel.name for channel in source.channels], io.plain_emg(source)
        angle = io.plain_angle(source)
        self._filling, self._rate.value = True, ""
        self._fill(
            (self._emg, _options(names, "choose one"), emg),
            (self._angle, _options(names, "none"), None if angle == emg else angle),
            (self._unit, _options(_UNITS, "as in the file"), None),
            *((picker, list(picker.options), None) for picker in (self._kind, self._angle_unit)),
        )
        self._build()

    def _open_angles(self, path: Path) -> None:
        self._show_status()
        source = self._angles = io.load(path, want="angle")
        names = [channel.name for channel in source.channels]
        self._fill(
            (self._angle, _options(names, "none"), names[0] if len(names) == 1 else io.plain_angle(source))
        )
        self._build()

    def _build(self) -> None:
        if self._filling or self._source is None:
            return
        self.recording, source = None, self._source
        channel = next((one for one in source.channels if one.name == self._emg.value), None)
        try:
            if channel is None:
                self._show_status(
                    "It is not clear which channel is the EMG. Choose it in the EMG box, or click its card."
                )
                return
            self._rate.placeholder = f"{channel.fs:g}" if channel.fs else "needed"
            span(self._preview.figure.x_range, 0, channel.values.size)
            self._preview.show(
                Recording(channel.values, 1, unit=channel.unit, name=channel.name), channel.values, "Preview"
            )
            if not (channel.fs or self._rate.value.strip()):
                self._show_status(
                    "The file gives no sampling rate. Type it in the Rate box, and press Enter."
                )
                return
            self._explore(source)
        finally:
            self._arrange(preview=channel is not None and self.recording is None)

    def _explore(self, source: io.FilePart) -> None:
        try:
            fs = float(self._rate.value) if self._rate.value.strip() else None
        except ValueError:
            raise EmgError(
                f"The rate must be a number of hertz, such as 1000 or 1259.26; got {self._rate.value!r}."
            ) from None
        picks = {
            "emg": self._emg.value,
            "angle": self._angle.value or False,
            "fs": fs,
            "unit": self._unit.value,
        }
        picks |= {"angle_unit": self._angle_unit.value, "envelope": self._kind.value}
        rec = io.to_recording(source, angle_source=self._angles, **picks)
        # The pickers opened on the reader's own choice. Where that was a guess, say so as `read` does.
        for option, plain in (("emg", io.plain_emg), ("angle", io.plain_angle)):
            if self._angles is None and picks[option] and picks[option] == plain(source):
                channel = next(one for one in source.channels if one.name == picks[option])
                if guess := guessed(source, channel, option):
                    warn(guess)
        picks |= {
            "sheet": source.sheet,
            "block": source.block,
            "angle_file": self._angles and self._angles.name,
        }
        named = str(self._file) if self._file == self._typed() else source.name
        call = ", ".join(
            [repr(named), *(f"{name}={value!r}" for name, value in picks.items() if value is not None)]
        )
        self._call.value = f"<code>rec = ek.read({html.escape(call)})</code>"
        self._show(rec)

    def _show(self, rec: Recording) -> None:
        quality = check_quality(rec)
        kind = "emgkit-note" if quality else "emgkit-note emgkit-good"
        self._quality.value = f'<div class="{kind}">{quality._repr_html_()}</div>'
        if self.explorer is None:
            self.explorer = Explorer([rec], opening_settings([rec], {}), checks_quality=False)
        else:
            self.explorer._show_only(rec)
        self.recording = rec


def _options(names: Iterable[str], nothing: str) -> list[tuple[str, str | None]]:
    return [(f"({nothing})", None), *((name, name) for name in names)]


def own_data(examples: Recording | Iterable[Recording] | None = None, *, path_box: bool = True) -> Loader:
    """Upload or open a file, pick its channels, read the quality check, and explore it.

    examples: recordings to explore until a file is chosen.
    path_box: False hides the box that opens any file on the kernel's machine. Use that for visitors.

    Returns a widget, with the `recording` that was read and its `explorer`.

    >>> import emgkit as ek
    >>> ek.dashboards.own_data(ek.simulate()).explorer.estimate.pcc > 0.8
    True
    """
    return Loader([] if examples is None else as_recordings(examples), path_box)
