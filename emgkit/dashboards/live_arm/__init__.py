"""The live dashboard: a source, a moving arm, calibration and recording."""

from __future__ import annotations

import contextlib
import html
import threading
from collections.abc import Callable, Iterable, Iterator
from io import StringIO
from typing import Any, ClassVar

import ipywidgets as w

from ... import datasets
from ..._utils.arrays import Array
from ...angle import opening_settings
from ...errors import EmgError, check_angle_range
from ...explorer import Explorer
from ...features import AUTO, FEATURES
from ...live.monitor import SHOWN_S, Monitor
from ...live.replay_source import Replay
from ...live.runner import Runner
from ...live.source import Source
from ...models.angle_model import AngleModel
from ...recording import Recording, as_recordings
from ...settings import Settings
from ...widgets.base import Dashboard
from ...widgets.parts import control_row, dropdown, slider, threshold_slider
from ...widgets.transfer import Download
from .microphone import Microphone
from .picker import Picker
from .recorder import Recorder
from .screen import Screen

_SAFETY = (
    '<div class="emgkit-note"><b>Before you connect a person:</b> use a battery-powered computer, unplugged from '
    "its charger, or an isolated board. This is not a medical device. On Binder or a hub, the signal travels to "
    "that server.</div>"
)


class Live(Dashboard):
    """recording: what was last recorded. model: the last calibration's. explorer: the one that was opened."""

    _newest: ClassVar[Live | None] = None

    def __init__(self, recs: list[Recording], range_deg: tuple[float, float]) -> None:
        super().__init__("Live")
        self.model: AngleModel | None = None
        self.explorer: Explorer | None = None
        self._runner: Runner | None = None
        self._monitor: Monitor | None = None
        self._range_deg, self._recorder, self._flowing = range_deg, Recorder(), False
        self._model_of: tuple[object, float] = None, 0.0  # the signal that it learned, and its rate
        self._lock = threading.RLock()  # the monitor is fed on one thread, and steered from another
        self._picker, self._screen = Picker(recs), Screen(self.stop)
        self._microphone = Microphone(self._start, self._guard)
        self._feature = dropdown("Feature", [AUTO.name, *FEATURES])
        self._controls = [
            self._feature,
            slider("Window (ms)", 200, 40, 1000, 10),
            threshold_slider(self._feature),
        ]
        self._controls.append(slider("Cutoff (Hz)", 0.5, 0.2, 4, 0.05))
        self._method = dropdown("Estimate by", [("the controls", False), ("the calibrated model", True)])
        actions = {
            "Start": lambda: self._start(self._picker.source()),
            "Stop": self.stop,
            "Rescale": self._rescale,
        }
        actions |= {
            "Calibrate": self._calibrate,
            "Record": self._record,
            "Open in the explorer": self._explore,
        }
        self._buttons = {text: w.Button(description=text) for text in actions}
        for text, action in actions.items():
            self._buttons[text].on_click(lambda _, action=action: self._run_action(action))
        start, stop, rescale, calibrate, record, explore = self._buttons.values()
        start.button_style, rescale.tooltip = "primary", "Measure rest and effort again"
        self._safety, self._findings, self._below = w.HTML(), w.HTML().add_class("emgkit-quality"), w.VBox()
        self.children = [
            self._safety,
            control_row(self._picker.kind, start, self._microphone, stop, self._method),
            self._picker.options,
            self._status,
            control_row(*self._controls),
            self._screen,
            control_row(
                rescale,
                calibrate,
                record,
                Download("Download (CSV)", lambda: self._recorder.file(self._taken()), self._guard),
                explore,
                self._readout,
            ),
            self._findings,
            self._below,
        ]
        self._on_change(self._tune, *self._controls, now=False)
        self._on_change(self._switch, self._method, now=False)
        self._on_change(self._idle, self._picker.kind, self._picker.recording)
        earlier, Live._newest = Live._newest, self
        if earlier is not None:  # its cell has probably been run again, and nothing else could free its port
            earlier.stop()
            if earlier._recorder.unsaved:
                self._recorder = earlier._recorder
                self._show_status(
                    "The last dashboard's recording has not been downloaded, so it is kept here."
                )
                self._refresh()

    @property
    def recording(self) -> Recording | None:
        return self._recorder.recording

    def _run_action(self, action: Callable[[], None]) -> None:
        """Without the Bokeh view's lock, which one thread could hold while it waits for the other."""
        with self._guard():
            self._show_status()
            action()

    @contextlib.contextmanager
    def _guard(self) -> Iterator[None]:
        """Unlike other dashboards', it leaves warnings alone: catching them is not safe beside a running fit."""
        try:
            yield
        except Exception as error:
            self._show_status(str(error) if isinstance(error, EmgError) else repr(error), kind="error")

    @property
    def _settings(self) -> Settings:
        feature, window, threshold, cutoff = self._controls
        level = None if threshold.disabled else threshold.value
        return Settings(
            feature.value, window.value, threshold=level, cutoff_hz=cutoff.value, range_deg=self._range_deg
        )

    def _idle(self) -> None:
        """A still picture: how the chosen recording begins, or else a resting arm."""
        rec, replaying = self._picker.replayed, self._picker.kind.value == "replay"
        preview = Monitor(Replay(rec, False), self._settings)
        for start_s, stop_s in ((0, 8), (8, SHOWN_S)) if replaying else [(0, 1 / rec.fs)]:
            preview.push(rec.emg[round(start_s * rec.fs) : round(stop_s * rec.fs)])
        facts, curves = preview.frame()
        if not replaying:
            facts |= {
                "signal": "No signal yet",
                "method": "No estimate yet",
                "origin": "real",
                "unit": "as sent",
                "other": None,
            }
            curves = [curve[:0] for curve in curves]
        self._screen.wake()
        self._screen.show(
            facts | {"prompt": "A preview. Press Start" if replaying else "Press Start"}, curves
        )
        self._refresh()

    def _refresh(self) -> None:
        """Make the buttons and the text say what the state is. Unchanged widgets send nothing."""
        monitor, running, buttons = self._monitor, self._runner is not None, self._buttons
        by_ear = self._picker.kind.value == "microphone"
        self._picker.lock(running)
        self._safety.value = "" if running else _SAFETY
        buttons["Start"].disabled = self._microphone.disabled = running
        buttons["Start"].layout.display = "none" if by_ear else None
        self._microphone.layout.display = None if by_ear else "none"
        buttons["Stop"].disabled = not running
        for text in ("Rescale", "Calibrate", "Record"):
            buttons[text].disabled = not self._flowing
        buttons["Calibrate"].description = "Cancel" if monitor and monitor.calibration else "Calibrate"
        tape = monitor.tape if monitor else None
        buttons["Record"].description, buttons["Record"].button_style = (
            ("End recording", "danger") if tape else ("Record", "")
        )
        self._method.layout.display = None if monitor and monitor.model else "none"
        self._readout.value = self._recorder.summary(monitor)
        lines = [("", html.escape(note)) for note in monitor.notes.values()] if monitor else []
        if monitor and self._flowing and monitor.faults is not None:
            found = [("", f"<b>{kind.capitalize()}.</b> {text}") for kind, text in monitor.faults.items()]
            lines += found or [("emgkit-good", "The quality check finds no fault.")]
        self._findings.value = "".join(
            f'<div class="emgkit-note {kind}">{text}</div>' for kind, text in lines
        )

    def _start(self, source: Source) -> None:
        self.stop()
        if (other := Live._newest) is not self and other is not None:
            other.stop()
        Live._newest = self
        self._screen.wake()
        self._show_status("Connecting…")
        self._runner = Runner(source, lambda: self._opened(source), self._take, self._ended)
        self._refresh()
        self._runner.start()

    def _opened(self, source: Source) -> None:
        with self._lock:
            self._monitor = Monitor(source, self._settings, self._picker.told_kind)
            self._flowing, (signal, fs) = True, self._model_of
            self._recorder.new_run()
            if (
                self.model and signal == self._picker.signal and abs(source.fs / fs - 1) < 0.02
            ):  # plugged in again
                self._monitor.adopt(self.model)
            self._method.value = self._monitor.use_model
            self._monitor.notes |= {note: note for note in source._notes}
            self._show_status()

    def _take(self, chunk: Array, arrived: float) -> None:
        with self._lock:
            monitor = self._monitor
            assert monitor is not None
            monitor.push(chunk)
            facts, curves = monitor.frame()
            self._screen.show(facts | {"arrived": arrived}, curves)
            if monitor.model is not None and monitor.model is not self.model:
                self.model, self._model_of = monitor.model, (self._picker.signal, monitor.fs)
                self._method.value = True
            if monitor.tape is not None and monitor.tape.full:
                self._recorder.end(self._monitor)
                self._show_status(
                    "The recording has reached its limit, and has ended. Download it, and record again."
                )
            self._refresh()
            if self._screen.abandoned:
                raise EmgError("No page was showing this, so the source was closed. Press Start to go on.")

    def _ended(self, error: Exception | None) -> None:
        with self._lock:
            kept = " What was recorded is kept." if self._monitor and self._monitor.tape else ""
            self._recorder.end(self._monitor)
            self._runner, self._flowing = None, False
            if error is not None:
                self._show_status(
                    (str(error) if isinstance(error, EmgError) else repr(error)) + kept, kind="error"
                )
            elif "Connecting" in self._status.value:
                self._show_status()
            if self._monitor is not None:
                self._monitor.calibration = None
            self._screen.say("Stopped")
            self._refresh()

    def stop(self) -> None:
        """Close the source and end the threads. What was recorded is kept."""
        if (runner := self._runner) is not None:
            runner.stop()

    def close(self) -> None:
        if hasattr(self, "_runner"):  # a widget is also closed when its constructor fails
            self.stop()
        super().close()

    @contextlib.contextmanager
    def _steering(self) -> Iterator[Monitor]:
        with self._lock:
            if not self._flowing or self._monitor is None:
                raise EmgError("No signal is arriving. Press Start first.")
            yield self._monitor
            self._refresh()

    def _tune(self) -> None:
        self._method.value = False  # or the controls would seem to do nothing
        with self._lock:
            if self._monitor is not None and self._flowing:
                self._monitor.tune(self._settings)
        if self._runner is None and self._monitor is None:
            self._idle()

    def _switch(self) -> None:
        with self._lock:
            if self._monitor is not None:
                self._monitor.use_model = self._method.value and self._monitor.model is not None

    def _rescale(self) -> None:
        with self._steering() as monitor:
            self._method.value = False
            monitor.rescale()

    def _calibrate(self) -> None:
        with self._steering() as monitor:
            if monitor.calibration is None:
                monitor.calibrate()
            else:
                monitor.calibration = None

    def _record(self) -> None:
        with self._steering() as monitor:
            self._show_status(*self._recorder.toggle(monitor))

    def _taken(self) -> Recording:
        with self._lock:
            rec = self._recorder.take(self._monitor)
            self._refresh()
        return rec

    def _explore(self) -> None:
        rec, settings = self._taken(), self._settings
        names = ["range_deg", *["feature", "threshold"] * (settings.feature != AUTO.name)]
        options: dict[str, Any] = {name: getattr(settings, name) for name in names}
        options["window_ms"] = max(settings.window_ms, 3000 / rec.fs)
        options["cutoff_hz"] = min(
            settings.cutoff_hz, 400 / options["window_ms"]
        )  # its windows do not overlap
        if self.explorer is not None:
            self.explorer._free_memory()
        self.explorer = Explorer([rec], opening_settings([rec], options))
        self._below.children = [self.explorer]


def live(
    recs: Recording | Iterable[Recording] | None = None, *, range_deg: tuple[float, float] = (0, 140)
) -> Live:
    """A drawn arm that follows a live signal: a replay, a board on USB, the microphone input or an LSL stream.

    Connect a person only to a battery-powered computer or an isolated board. This is not a medical device. One
    live dashboard runs at a time, so making another frees this one's port.

    recs: the recordings that it offers to replay; by default `datasets.examples()`.
    range_deg: the angles of a straight and of a fully bent arm, for the estimate and the cue.

    Returns a widget with `stop()`, the last `recording`, the calibrated `model` and the `explorer`.

    >>> import emgkit as ek
    >>> ek.dashboards.live(ek.simulate())
    [Live: run this cell to show it]
    """
    with contextlib.redirect_stdout(StringIO()):  # the screen says whether they are real
        recs = datasets.examples() if recs is None else as_recordings(recs)
    return Live(recs, check_angle_range(range_deg))
