"""The live page: its layout, and what happens when samples arrive or a button is pressed.

Three threads run this code. The kernel's handles the controls, and the two of `Runner` call the `_on_` methods.
"""

from __future__ import annotations

import contextlib
import html
import threading
from collections.abc import Callable, Iterable, Iterator
from io import StringIO
from typing import ClassVar

import ipywidgets as w

from ... import datasets
from ..._utils.arrays import Array
from ...angle import opening_settings
from ...errors import EmgError, check_angle_range, check_choice
from ...explorer import Explorer
from ...live.frame import blank_frame, make_frame, preview_frame
from ...live.monitor import Monitor
from ...live.runner import Runner
from ...live.source import Source
from ...models.angle_model import AngleModel
from ...models.angle_model.model import SAME_FS_TOLERANCE
from ...recording import Recording, as_recordings
from ...widgets.base import Dashboard, error_text
from ...widgets.parts import control_row, dropdown, message_box, set_visible
from ...widgets.transfer import Download
from .controls import Controls
from .microphone import MicrophoneButton
from .picker import SourcePicker
from .recorder import Recorder
from .screen import Screen

_SAFETY_HTML = message_box(
    "<b>Before you connect a person:</b> use a battery-powered computer, unplugged from its charger, or an "
    "isolated board. This is not a medical device. On Binder or a hub, the signal travels to that server."
)


class Live(Dashboard):
    """A drawn arm that follows a live source.

    Attributes
    ----------
    recording : Recording or None
        What was last recorded.
    model : AngleModel or None
        That of the last calibration.
    explorer : widget or None
        The one that was last opened from this page.
    """

    _newest: ClassVar[Live | None] = None  # only this one may have a source open

    def __init__(self, recs: list[Recording], range_deg: tuple[float, float], devices: bool) -> None:
        super().__init__("Live")
        self.model: AngleModel | None = None
        self.explorer: Explorer | None = None
        self._model_signal: object = None  # the picker's `signal_id` when the model was trained
        self._model_fs = 0.0

        self._runner: Runner | None = None  # from Start until the source is closed
        self._receiving = False  # from when the source has opened until it is closed
        self._monitor: Monitor | None = None  # of the latest source that opened; it outlasts the source
        self._lock = threading.RLock()  # the monitor is fed on one thread, and steered from another
        self._recorder = Recorder()

        self._picker = SourcePicker(recs, devices)
        self._controls = Controls(range_deg)
        self._build_page()
        self._on_change(self._settings_changed, *self._controls.widgets, now=False)
        self._on_change(self._estimator_changed, self._estimate_by, now=False)
        self._on_change(self._show_preview, self._picker.kind, self._picker.recording)
        self._replace_earlier_page()

    @property
    def recording(self) -> Recording | None:
        """What was last recorded."""
        return self._recorder.recording

    def stop(self) -> None:
        """Close the source and end the threads. What was recorded is kept."""
        runner = self._runner  # another thread may clear it
        if runner is not None:
            runner.stop()

    def close(self) -> None:
        """Stop, and close the widget."""
        if hasattr(self, "_runner"):  # a widget is also closed when its constructor fails
            self.stop()
        if Live._newest is self and not self._recorder.unsaved:  # the next page would take that over
            Live._newest = None
        super().close()

    def _widgets(self) -> list[w.Widget]:
        return [*super()._widgets(), *self._picker.boxes]

    # Building the page

    def _build_page(self) -> None:
        self._start_button = self._action_button("Start", lambda: self._start(self._picker.make_source()))
        self._start_button.button_style = "primary"
        self._microphone_button = MicrophoneButton(self._start, self._catch_errors)
        self._stop_button = self._action_button("Stop", self.stop)
        self._estimate_by = dropdown("Estimate by", [("the controls", False), ("the calibrated model", True)])
        source_row = control_row(
            self._picker.kind,
            self._start_button,
            self._microphone_button,
            self._stop_button,
            self._estimate_by,
        )

        self._rescale_button = self._action_button("Rescale", self._rescale)
        self._rescale_button.tooltip = "Measure rest and effort again"
        self._calibrate_button = self._action_button("Calibrate", self._toggle_calibration)
        self._record_button = self._action_button("Record", self._toggle_recording)
        action_row = control_row(
            self._rescale_button,
            self._calibrate_button,
            self._record_button,
            Download("Download (CSV)", self._download, self._catch_errors),
            self._action_button("Open in the explorer", self._open_explorer),
            self._readout,
        )

        self._safety = w.HTML()
        self._screen = Screen(on_closed=self.stop)
        self._messages = w.HTML().add_class("emgkit-quality")
        self._explorer_box = w.VBox()
        self.children = [
            self._safety,
            source_row,
            self._picker.options,
            self._status,
            control_row(*self._controls.widgets),
            self._screen,
            action_row,
            self._messages,
            self._explorer_box,
        ]

    def _action_button(self, label: str, action: Callable[[], None]) -> w.Button:
        """Unlike `_button`, it leaves enabling and disabling to `_refresh`."""
        button = w.Button(description=label)
        button.on_click(lambda _: self._run_action(action))
        return button

    def _run_action(self, action: Callable[[], None]) -> None:
        """As on other pages, but without the Bokeh view's lock: a thread could hold it while waiting for another."""
        with self._guard():
            self._show_status()
            action()

    def _replace_earlier_page(self) -> None:
        """Its cell has probably been run again, and then nothing else could free its port or save its recording."""
        earlier = Live._newest
        Live._newest = self
        if earlier is None:
            return
        earlier.stop()
        if earlier._recorder.unsaved:
            self._recorder = earlier._recorder
            self._show_status("The last dashboard's recording has not been downloaded, so it is kept here.")
            self._refresh()

    # Showing the state

    def _show_preview(self) -> None:
        """A still picture: how the chosen recording begins, or else a resting arm."""
        if self._picker.kind.value == "replay":
            frame = preview_frame(self._picker.chosen_recording, self._controls.settings())
        else:
            frame = blank_frame(self._controls.settings())
        self._screen.restart_timeout()
        self._screen.show(frame)
        self._refresh()

    def _refresh(self) -> None:
        """Make the buttons and the text say what the state is. Unchanged widgets send nothing."""
        running = self._runner is not None
        self._safety.value = "" if running else _SAFETY_HTML
        self._picker.set_disabled(running)
        self._start_button.disabled = running
        self._microphone_button.disabled = running
        self._stop_button.disabled = not running
        for button in (self._rescale_button, self._calibrate_button, self._record_button):
            button.disabled = not self._receiving

        uses_microphone = self._picker.kind.value == "microphone"
        set_visible(self._start_button, not uses_microphone)
        set_visible(self._microphone_button, uses_microphone)

        monitor = self._monitor
        is_calibrating = monitor is not None and monitor.calibration is not None
        is_recording = monitor is not None and monitor.recorded is not None
        self._calibrate_button.description = "Cancel" if is_calibrating else "Calibrate"
        self._record_button.description = "End recording" if is_recording else "Record"
        self._record_button.button_style = "danger" if is_recording else ""
        set_visible(self._estimate_by, monitor is not None and monitor.model is not None)
        self._readout.value = self._recorder.summary_html(monitor)
        self._messages.value = "" if monitor is None else _messages_html(monitor, with_faults=self._receiving)

    # Running a source

    def _start(self, source: Source) -> None:
        self.stop()
        newest = Live._newest
        if newest is not None and newest is not self:
            newest.stop()
        Live._newest = self

        self._screen.restart_timeout()
        self._screen.show_prompt("Please wait")
        self._show_status("Connecting…")
        self._runner = Runner(
            source, self._on_progress, lambda: self._on_open(source), self._on_samples, self._on_end
        )
        self._refresh()
        self._runner.start()

    def _on_progress(self, seconds: float, step: str) -> None:
        with self._lock:
            if not self._receiving:
                self._show_status(f"Connecting, for {int(seconds)} s so far. {step}")

    def _on_open(self, source: Source) -> None:
        with self._lock:
            monitor = Monitor(source, self._controls.settings(), self._picker.envelope)
            self._monitor = monitor
            self._receiving = True
            self._recorder.new_run()
            if self.model is not None and self._model_was_trained_on(source):
                monitor.adopt(self.model)
            self._estimate_by.value = monitor.use_model
            for warning in source._warnings:
                monitor.messages[warning] = warning  # each is a topic of its own, so nothing replaces it
            self._show_status()

    def _model_was_trained_on(self, source: Source) -> bool:
        """Whether the same device has been started again. Its rate may be measured a little differently."""
        if self._model_signal != self._picker.signal_id:
            return False
        return abs(source.fs / self._model_fs - 1) < SAME_FS_TOLERANCE

    def _on_samples(self, chunk: Array, arrived_at: float) -> None:
        with self._lock:
            monitor = self._monitor
            assert monitor is not None
            monitor.push(chunk)
            frame = make_frame(monitor)
            frame.info["arrived"] = arrived_at  # benchmarks/live.py measures the delay from it
            self._screen.show(frame)

            if monitor.model is not None and monitor.model is not self.model:  # a calibration has succeeded
                self.model = monitor.model
                self._model_signal = self._picker.signal_id
                self._model_fs = monitor.fs
                self._estimate_by.value = True
            if monitor.recorded is not None and monitor.recorded.full:
                self._recorder.end(monitor)
                self._show_status(
                    "The recording has reached its limit, and has ended. Download it, and record again."
                )
            self._refresh()

            if self._screen.abandoned:
                raise EmgError("No page was showing this, so the source was closed. Press Start to go on.")

    def _on_end(self, error: Exception | None) -> None:
        with self._lock:
            monitor = self._monitor
            was_recording = monitor is not None and monitor.recorded is not None
            self._recorder.end(monitor)
            self._runner = None
            self._receiving = False
            if monitor is not None:
                monitor.calibration = None

            if error is not None:
                kept = " What was recorded is kept." if was_recording else ""
                self._show_status(error_text(error) + kept, kind="error")
            elif "Connecting" in self._status.value:
                self._show_status()
            self._screen.show_prompt("Stopped")
            self._refresh()

    # The controls and the buttons

    def _settings_changed(self) -> None:
        self._estimate_by.value = False  # or the controls would seem to do nothing
        with self._lock:
            if self._monitor is not None and self._receiving:
                self._monitor.use_settings(self._controls.settings())
        if self._runner is None and self._monitor is None:
            self._show_preview()

    def _estimator_changed(self) -> None:
        with self._lock:
            if self._monitor is not None:
                self._monitor.use_model = self._estimate_by.value and self._monitor.model is not None

    @contextlib.contextmanager
    def _running_monitor(self) -> Iterator[Monitor]:
        """The monitor, locked for a change that is then shown."""
        with self._lock:
            if not self._receiving or self._monitor is None:
                raise EmgError("No signal is arriving. Press Start first.")
            yield self._monitor
            self._refresh()

    def _rescale(self) -> None:
        with self._running_monitor() as monitor:
            self._estimate_by.value = False
            monitor.rescale()

    def _toggle_calibration(self) -> None:
        with self._running_monitor() as monitor:
            if monitor.calibration is None:
                monitor.start_calibration()
            else:
                monitor.calibration = None

    def _toggle_recording(self) -> None:
        with self._running_monitor() as monitor:
            warnings = self._recorder.toggle(monitor)
            self._show_status(*warnings)

    def _take_recording(self) -> Recording:
        with self._lock:
            rec = self._recorder.take(self._monitor)
            self._refresh()
        return rec

    def _download(self) -> tuple[str, str]:
        return self._recorder.export(self._take_recording())

    def _open_explorer(self) -> None:
        rec = self._take_recording()
        options = self._controls.explorer_options(rec.fs)
        earlier = self.explorer
        if earlier is not None:
            earlier._free_memory()
        self.explorer = Explorer([rec], opening_settings([rec], options))
        self._explorer_box.children = [self.explorer]
        if earlier is not None:
            earlier.close()


def _messages_html(monitor: Monitor, with_faults: bool) -> str:
    boxes = [message_box(html.escape(message)) for message in monitor.messages.values()]
    chosen = monitor.source._chosen
    if chosen and not any(chosen in message for message in monitor.messages.values()):
        boxes.append(message_box(html.escape(chosen), "success"))
    if with_faults and monitor.faults is not None:
        for fault, warning in monitor.faults.items():
            boxes.append(message_box(f"<b>{fault.capitalize()}.</b> {warning}"))
        if not monitor.faults:
            boxes.append(message_box("The quality check finds no fault.", "success"))
    return "".join(boxes)


def live(
    recs: Recording | Iterable[Recording] | None = None,
    *,
    range_deg: tuple[float, float] = (0, 140),
    devices: bool = True,
) -> Live:
    """A drawn arm that follows a live signal: a replay, a board on USB, the microphone input or an LSL stream.

    Connect a person only to a battery-powered computer or an isolated board. This is not a medical device. One
    live dashboard runs at a time, so making another frees this one's port.

    Parameters
    ----------
    recs : Recording or sequence of Recording, optional
        The recordings that it offers to replay; by default ``datasets.examples()``.
    range_deg : (float, float)
        The angles of a straight and of a fully bent arm, for the estimate and the cue.
    devices : bool
        Whether it offers the serial ports and the LSL streams of the computer that runs Python. Turn it off on a
        page that you serve to other people.

    Returns
    -------
    widget
        It has ``stop()``, the last ``recording``, the calibrated ``model`` and the ``explorer``.

    See Also
    --------
    emgkit.live.replay : A replayed recording, for your own code.
    emgkit.live.serial : A board on a serial port, for your own code.
    emgkit.live.lsl : A lab amplifier, for your own code.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.dashboards.live(ek.simulate())  # doctest: +ELLIPSIS
    Live
    ...
    """
    with contextlib.redirect_stdout(StringIO()):  # the screen says whether they are real
        recs = datasets.examples() if recs is None else as_recordings(recs)
    check_choice("devices", devices, (True, False))
    return Live(recs, check_angle_range(range_deg), devices)
