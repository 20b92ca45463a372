"""From a lab file to the explorer: open the file, choose a part, read a recording, check it, and explore it."""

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
from ...errors import warn
from ...explorer import Explorer, explore
from ...io.choose import channel_named, guess_warning
from ...io.file_part import Channel, PartError, listing
from ...plot.charts import Signal
from ...plot.style import set_range
from ...recording import Recording, as_recordings, recording_title
from ...widgets.base import Dashboard
from ...widgets.parts import control_row, message_box, set_visible
from ...widgets.transfer import Upload
from .pickers import Pickers

_ASK_FOR_FILE = "Choose your device's file as it is: text, Excel, WAV, EDF, C3D, ACQ, MAT, WFDB or NumPy."
_ASK_FOR_CHANNEL = "It is not clear which channel is the EMG. Choose it in the EMG box, or click its card."
_ASK_FOR_RATE = "The file gives no sampling rate. Type it in the Rate box, and press Enter."


class UploadDashboard(Dashboard):
    """The page shows only what the user has got to: first the buttons, then the pickers, then the explorer.

    Attributes
    ----------
    recording : Recording or None
        What the pickers now give.
    explorer : widget or None
        The explorer on it.
    """

    def __init__(self, examples: list[Recording], path_box: bool) -> None:
        self._preview = Signal(Range1d(), height=150, x_label="Sample")
        super().__init__("Upload and explorer", self._preview.figure)
        self._view.after_input = self._preview.follow_zoom
        self._examples = examples
        self.recording: Recording | None = None
        self.explorer = explore(examples) if examples else None

        self._file = Path()  # it has no name until a file is opened
        self._parts: list[io.FilePart] = []
        self._part: io.FilePart | None = None  # the chosen one
        self._angle_part: io.FilePart | None = None  # of a second file

        self._make_pickers()
        self._make_top_row(path_box)
        self._quality = w.HTML().add_class("emgkit-quality")
        self._call = w.HTML()
        self._lay_out()
        self._readout.value = _ASK_FOR_FILE

    def _make_pickers(self) -> None:
        self._pickers = Pickers()
        emg_pickers = [self._pickers.emg, self._pickers.rate, self._pickers.unit, self._pickers.envelope]
        angle_pickers = [self._pickers.angle, self._pickers.angle_unit]
        angle_upload = Upload("Angle from a second file", self._open_angle_file, self._guard)
        self._picker_rows = [control_row(*emg_pickers), control_row(*angle_pickers, angle_upload)]
        self._on_change(self._part_picked, self._pickers.part, now=False)
        self._on_change(self._apply_pickers, *emg_pickers, *angle_pickers, now=False)

    def _make_top_row(self, path_box: bool) -> None:
        self._path = w.Text(placeholder="or the path of a file on this machine", continuous_update=False)
        self._path.add_class("emgkit-wide")

        upload = Upload("Upload a recording", self._open_file, self._guard).add_class("emgkit-main")
        controls = [upload, self._button("Try an example", self._open_example)]
        if path_box:  # hiding the box would not do: a visitor's browser can set any widget's value
            self._on_change(self._open_path, self._path, now=False)
            controls += [self._path, self._button("Open", self._open_path)]
        self._top_row = control_row(*controls, self._pickers.part)

    def _lay_out(self, *, preview: bool = False) -> None:
        set_visible(self._pickers.part, bool(self._pickers.part.options))
        children = [self._top_row, self._readout]
        for chooser in (self._pickers.part_cards, self._pickers.emg_cards):
            if chooser.cards:
                children.append(chooser)
        if self._part is not None:
            children += self._picker_rows
        children.append(self._status)
        if preview:
            children.append(self._view)
        if self.recording is not None:
            children += [self._quality, self._call, self.explorer]
        elif self.explorer is not None and not self._file.name:  # it still shows the examples
            children.append(self.explorer)
        self.children = children

    def _widgets(self) -> list[w.Widget]:
        return [*super()._widgets(), *self._picker_rows, self._pickers.part_cards, self._pickers.emg_cards]

    # 1. Open a file

    def _typed_path(self) -> Path:
        unquoted = self._path.value.strip().strip("\"'")  # Windows copies paths in quotes
        return Path(unquoted).expanduser()

    def _open_path(self) -> None:
        if self._path.value.strip():
            self._open_file(self._typed_path())

    def _open_file(self, path: Path) -> None:
        self._close_file()
        self._file = path
        try:
            self._parts = io.load_all(path)
            self._pickers.part_cards.offer([(part.label, io.likeliest(part)[0]) for part in self._parts])
        finally:
            self._lay_out()
        self._choose_part(None)

    def _open_angle_file(self, path: Path) -> None:
        self._show_status()
        self._angle_part = io.load(path, want="angle")
        self._pickers.offer_angles(self._angle_part)
        self._apply_pickers()

    def _open_example(self) -> None:
        self._close_file()
        if self._examples:
            rec = self._examples[0]
            self._call.value = ""
        else:
            with contextlib.redirect_stdout(StringIO()):  # it prints whether they are real, as the title does
                rec = datasets.examples()[0]
            self._call.value = "<code>rec = ek.datasets.examples()[0]</code>"
        title = html.escape(recording_title(rec))
        self._readout.value = f"An example, <b>{title}</b>. Move the sliders, or upload your own file."
        self._explore(rec)
        self._lay_out()

    def _close_file(self) -> None:
        """Drop every reference to the last file's samples, before the next file takes memory."""
        self._close_part()
        self._file = Path()
        self._parts = []
        self._pickers.part_cards.offer([])
        self._readout.value = ""
        blank = Recording(np.zeros(1), fs=1)
        self._preview.show(blank, blank.emg, "Preview")
        if self.explorer is not None:
            self.explorer._free_memory()
        self._pickers.offer_parts([])
        self._show_status()

    # 2. Choose one of its parts

    def _part_picked(self) -> None:
        if not self._pickers.refilling:
            self._choose_part(self._pickers.part.value)

    def _choose_part(self, name: str | None) -> None:
        """With no name, a part is chosen only if the choice is clear."""
        self._close_part()
        names = self._parts[0].parts
        try:
            part = io.choose_part(self._parts, sheet=None, block=None, part=name, want="emg")
        except PartError:
            self._readout.value = f"<b>{html.escape(self._file.name)}</b>"
            self._show_status(f"Choose a part: {listing(names)}.")
            self._pickers.offer_parts(names)
            self._lay_out()
            return

        self._part = part
        self._pickers.offer_parts(names, chosen=part.label)
        self._lay_out()
        about = " ".join([f"{part.format}.", *part.remarks])
        self._readout.value = f"<b>{html.escape(part.name)}</b>: {html.escape(about)}"
        self._pickers.offer_channels(part)
        self._apply_pickers()

    def _close_part(self) -> None:
        self._part = None
        self._angle_part = None
        self.recording = None
        self._pickers.emg_cards.offer([])

    # 3. Read a recording, or ask for what is missing

    def _apply_pickers(self) -> None:
        if self._pickers.refilling or self._part is None:
            return
        self.recording = None
        channel = channel_named(self._part, self._pickers.emg.value)
        if channel is None:
            self._show_status(_ASK_FOR_CHANNEL)
            self._lay_out()
            return

        self._pickers.rate.placeholder = f"{channel.fs:g}" if channel.fs else "needed"
        try:
            if channel.fs or self._pickers.typed_fs() is not None:
                self._explore(self._read(self._part))
            else:
                self._show_status(_ASK_FOR_RATE)
        finally:  # after an error too, the preview stands in for the explorer
            self._lay_out(preview=self.recording is None)
            if self.recording is None:
                self._draw_preview(channel)

    def _read(self, part: io.FilePart) -> Recording:
        """Make the recording, and show the line of Python that gives the same."""
        options = self._pickers.read_options()
        rec = io.to_recording(part, angle_part=self._angle_part, **options)
        if self._angle_part is None:
            _warn_of_guesses(part, options)

        options["sheet"] = part.sheet
        options["block"] = part.block
        if self._angle_part is not None:
            options["angle_file"] = self._angle_part.name
        was_typed = self._file == self._typed_path()  # an upload's path is a temporary one
        self._call.value = _call_html(str(self._file) if was_typed else part.name, options)
        return rec

    def _draw_preview(self, channel: Channel) -> None:
        # The plot takes only its labels and its rate from the recording, so one sample will do.
        labels = Recording(channel.values[:1], fs=1, unit=channel.unit, name=channel.name)
        set_range(self._preview.figure.x_range, 0, channel.values.size)
        self._preview.show(labels, channel.values, "Preview")

    # 4. Check its quality, and explore it

    def _explore(self, rec: Recording) -> None:
        faults = check_quality(rec)
        self._quality.value = message_box(faults._repr_html_(), "warning" if faults else "success")
        if self.explorer is None:
            self.explorer = Explorer([rec], opening_settings([rec], {}), checks_quality=False)
        else:
            self.explorer._show_only(rec)
        self.recording = rec


def _warn_of_guesses(part: io.FilePart, options: dict[str, Any]) -> None:
    """The pickers open on the choices of `read`. Where one was a guess, and still stands, warn as `read` does."""
    default_names = {"emg": io.obvious_emg(part), "angle": io.obvious_angle(part)}
    for option, name in default_names.items():
        channel = channel_named(part, name)
        if channel is not None and options[option] == name:
            warning = guess_warning(part, channel, option)
            if warning:
                warn(warning)


def _call_html(path: str, options: dict[str, Any]) -> str:
    keywords = [f"{name}={value!r}" for name, value in options.items() if value is not None]
    arguments = ", ".join([repr(path), *keywords])
    return f"<code>rec = ek.read({html.escape(arguments)})</code>"


def own_data(
    examples: Recording | Iterable[Recording] | None = None, *, path_box: bool = True
) -> UploadDashboard:
    """Upload or open a file, pick its channels, read the quality check, and explore it.

    Parameters
    ----------
    examples : Recording or sequence of Recording, optional
        Recordings to explore until a file is chosen.
    path_box : bool
        False hides the box that opens any file on the kernel's machine. Use that for visitors.

    Returns
    -------
    widget
        The page, with the ``recording`` that was read and its ``explorer``.

    See Also
    --------
    emgkit.read : Read a file, in code.
    emgkit.check_quality : Check its quality.
    emgkit.explore : Open the explorer on it.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.dashboards.own_data(ek.simulate()).explorer.estimate.pcc > 0.8
    True
    """
    return UploadDashboard([] if examples is None else as_recordings(examples), path_box)
