"""What the Record and Download buttons do. A recording is never replaced unasked before it has been saved."""

from __future__ import annotations

import html
import re

from ...errors import EmgError
from ...live.monitor import Monitor
from ...live.tape import Tape, recording_csv
from ...recording import Recording, recording_title


class Recorder:
    """recording: the last one that was ended. unsaved: whether it has yet to be downloaded."""

    def __init__(self) -> None:
        self.recording: Recording | None = None
        self.unsaved = self._warned = self._of_this_run = False

    def new_run(self) -> None:
        self._warned = self._of_this_run = False

    def toggle(self, monitor: Monitor) -> list[str]:
        """Begin or end a recording. Returns what the user must be told."""
        if monitor.tape is not None:
            self.end(monitor)
        elif self.unsaved and not self._warned:
            self._warned = True
            return [
                "The last recording has not been downloaded. Download it, or press Record again to replace it."
            ]
        else:
            monitor.tape = Tape(monitor.ring.count)
        return []

    def end(self, monitor: Monitor | None) -> None:
        if monitor is not None and (tape := monitor.tape) is not None:
            monitor.tape, self._warned = None, False
            if tape.size:
                self.recording = monitor.recording(tape.first, tape.samples)
                self.unsaved = self._of_this_run = True

    def take(self, monitor: Monitor | None) -> Recording:
        """The recording, which is ended first. If this run has none, and none is unsaved, its last minute."""
        self.end(monitor)
        if monitor is not None and monitor.ring.count and not (self.unsaved or self._of_this_run):
            return monitor.latest()
        if self.recording is None:
            raise EmgError("Nothing has been recorded yet. Press Start, and then Record.")
        return self.recording

    def file(self, rec: Recording) -> tuple[str, str]:
        """The name and the text of a download."""
        text = recording_csv(rec)
        self.unsaved &= rec is not self.recording
        return re.sub(r"\W+", "-", recording_title(rec)).strip("-") + ".csv", text

    def summary(self, monitor: Monitor | None) -> str:
        """As HTML."""
        if monitor is not None and monitor.tape is not None:
            return f"Recording: {monitor.tape.size // monitor.fs:.0f} s"
        if (rec := self.recording) is None or not (self.unsaved or self._of_this_run):
            return ""
        return f"Recorded: {rec.duration_s:.1f} s of {html.escape(recording_title(rec))}"
