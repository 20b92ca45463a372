"""What the Record and Download buttons do. A recording is never replaced unasked before it has been saved."""

from __future__ import annotations

import html
import re
from typing import Any

import numpy as np
import pandas as pd

from ..._utils.saving import csv_text
from ...errors import EmgError
from ...live.buffers import RecordingBuffer
from ...live.monitor import Monitor
from ...recording import Recording, recording_title

_TIME_DECIMALS = 9  # drops the rounding error of n / fs
_MAX_EXACT_INTEGER = 2**53  # up to here, a float holds every whole number


class Recorder:
    """`recording` is the last one that was ended, and `unsaved` says whether it has yet to be downloaded."""

    def __init__(self) -> None:
        self.recording: Recording | None = None
        self.unsaved = False
        self.new_run()

    def new_run(self) -> None:
        """Called each time that a source has opened."""
        self._is_of_this_run = False
        self._warned_of_replacing = False

    @property
    def _is_current(self) -> bool:
        """A recording of an earlier run is of no more interest once it has been downloaded."""
        return self.unsaved or self._is_of_this_run

    def toggle(self, monitor: Monitor) -> list[str]:
        """Begin or end a recording. Returns any warnings."""
        if monitor.recorded is not None:
            self.end(monitor)
        elif self.unsaved and not self._warned_of_replacing:
            self._warned_of_replacing = True
            return [
                "The last recording has not been downloaded. Download it, or press Record again to replace it."
            ]
        else:
            monitor.recorded = RecordingBuffer(monitor.count)
        return []

    def end(self, monitor: Monitor | None) -> None:
        """End the recording, if one is being made."""
        if monitor is None or monitor.recorded is None:
            return
        recorded = monitor.recorded
        monitor.recorded = None
        self._warned_of_replacing = False
        if recorded.count:
            self.recording = monitor.recording(recorded.samples, recorded.first)
            self.unsaved = True
            self._is_of_this_run = True

    def take(self, monitor: Monitor | None) -> Recording:
        """The recording, which is ended first. If there is no current one, the run's last minute."""
        self.end(monitor)
        if monitor is not None and monitor.count and not self._is_current:
            return monitor.latest()
        if self.recording is None:
            raise EmgError("Nothing has been recorded yet. Press Start, and then Record.")
        return self.recording

    def export(self, rec: Recording) -> tuple[str, str]:
        """The name and the text of a download. The recording then counts as saved."""
        text = recording_csv(rec)
        if rec is self.recording:
            self.unsaved = False
        stem = re.sub(r"\W+", "-", recording_title(rec)).strip("-")
        return f"{stem}.csv", text

    def summary_html(self, monitor: Monitor | None) -> str:
        if monitor is not None and monitor.recorded is not None:
            return f"Recording: {monitor.recorded.count // monitor.fs:.0f} s"
        rec = self.recording
        if rec is None or not self._is_current:
            return ""
        return f"Recorded: {rec.duration_s:.1f} s of {html.escape(recording_title(rec))}"


def recording_csv(rec: Recording) -> str:
    """Text that `read` opens with no options. Every value keeps all its digits, and a gap is an empty cell."""
    heading = "EMG envelope" if rec.envelope else "EMG"
    if rec.unit:
        heading += f" ({rec.unit})"

    emg: Any = rec.emg
    is_whole = np.array_equal(emg, np.round(emg), equal_nan=True)
    if is_whole and not (np.abs(emg) > _MAX_EXACT_INTEGER).any():
        emg = pd.array(emg, "Int64")  # so that 512 is not written as 512.0

    columns = {"time (s)": rec.time.round(_TIME_DECIMALS), heading: emg}
    if rec.angle is not None:
        columns["angle (deg)"] = rec.angle
    return csv_text(pd.DataFrame(columns))
