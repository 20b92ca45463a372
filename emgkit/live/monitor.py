"""All that is done with a live signal, chunk by chunk. It has no thread and no clock but the samples'."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._utils.arrays import Array
from ..analysis.signal_kind import is_envelope
from ..errors import EmgError
from ..models.angle_model import AngleModel
from ..models.angle_model.stream import FAMILIAR, Stream
from ..recording import Recording
from ..settings import Settings
from .calibration import LONGEST_S, Calibration
from .causal import Follower, Reference
from .faults import faults
from .replay_source import Replay
from .source import Source
from .tape import Ring, Tape

SHOWN_S = 10.0
_REST_S, _SCALE_S, _CHECKED_S = 3.0, 8.0, 3.0
_KEPT_S = LONGEST_S + 14  # a whole calibration, and time for a slow fit
_BINS = 500


class _Track:
    """An estimator's recent angles, by the number of each window's last sample."""

    def __init__(self, estimator: Follower | Stream, first: int, fs: float) -> None:
        self.estimator, self._first, self._fs = estimator, first, fs
        self.ends, self.angles = np.empty(0), np.empty(0)

    def push(self, chunk: Array) -> None:
        if isinstance(self.estimator, Follower):
            ends, angles = self.estimator.push(chunk)
        else:
            rows = self.estimator.push(chunk)
            ends, angles = np.round(rows["time"].to_numpy() * self._fs), rows["angle"].to_numpy()
        most = int(40 * _KEPT_S)
        self.ends, self.angles = (
            np.append(self.ends, self._first + ends)[-most:],
            np.append(self.angles, angles)[-most:],
        )


class Monitor:
    """notes: by topic, what the user should be told now. faults: the quality check's; None until it has run."""

    def __init__(self, source: Source, settings: Settings, envelope: bool | None = None) -> None:
        self.source, self.fs, self._settings = source, source.fs, settings
        self._told_kind = source._envelope if envelope is None else envelope
        self._replayed = source._rec if isinstance(source, Replay) else None
        self.ring = Ring(round(_KEPT_S * self.fs))
        self.tape: Tape | None = None
        self.notes: dict[str, str] = {}
        self.faults: dict[str, str] | None = None
        self.calibration: Calibration | None = None
        self.model: AngleModel | None = None
        self.use_model = False
        self._followed: _Track | None = None
        self._modelled: _Track | None = None
        self._checked = 0
        self.rescale()

    def recording(self, first: int, emg: Array) -> Recording:
        """Samples from number `first` on, with what is known of them."""
        if (rec := self._replayed) is not None:
            angle = (
                None if rec.angle is None else rec.angle[np.arange(first, first + emg.size) % rec.angle.size]
            )
            return rec.replace(emg=emg, angle=angle, envelope=self._told_kind)
        return self.source._recording(emg).replace(envelope=self._told_kind)

    def latest(self, seconds: float = _KEPT_S) -> Recording:
        first = max(self.ring.count - round(seconds * self.fs), self.ring.oldest)
        return self.recording(first, self.ring.since(first))

    def rescale(self) -> None:
        """Take the next seconds as the reference of rest and effort."""
        self._scaling_from: int | None = self.ring.count
        self._scaled = self.ring.count + round(self.fs)
        self._reference: Reference | None = None
        self._followed = None

    def tune(self, settings: Settings) -> None:
        """Use other settings, and draw the visible past again with them."""
        self._settings, self._followed = settings, None
        self.notes.pop("settings", None)
        if self._reference is None or not self._reference.usable:
            return
        try:
            follower = Follower(self._reference, settings)
        except EmgError as error:
            self.notes["settings"] = str(error)
            return
        if follower.caution:
            self.notes["settings"] = follower.caution
        self._followed = self._caught_up(follower, self.ring.count - round((SHOWN_S + 3) * self.fs))

    def _caught_up(self, estimator: Follower | Stream, first: int) -> _Track:
        track = _Track(estimator, max(first, self.ring.oldest), self.fs)
        track.push(self.ring.since(first))
        return track

    def adopt(self, model: AngleModel) -> None:
        self._modelled = self._caught_up(model.stream(fs=self.fs), 0)
        self.model, self.use_model = model, True

    def calibrate(self) -> None:
        self.calibration = Calibration(self.ring.count, self.fs, self._settings.range_deg, self._replayed)
        self.notes.pop("calibration", None)

    def push(self, chunk: Array) -> None:
        if self.tape is not None:  # first, so that no later failure can cost a sample
            self.tape.add(chunk)
        self.ring.add(chunk)
        for track in filter(None, [self._followed, self._modelled]):
            track.push(chunk)
        count = self.ring.count
        if self._scaling_from is not None and count >= self._scaled + self.fs / 2:
            self._scale(min((count - self._scaling_from) / self.fs, _SCALE_S))
        if self.calibration is not None:
            self._calibrate(self.calibration)
        if count >= max(self._checked + self.fs, _CHECKED_S * self.fs):
            self._check()

    def _scale(self, seconds: float) -> None:
        self._scaled, self._reference = self.ring.count, Reference(self.latest(seconds))
        self.tune(self._settings)
        if self._reference.usable and seconds >= _SCALE_S:
            self._scaling_from = None

    def _check(self) -> None:
        self._checked, rec = self.ring.count, self.latest(_CHECKED_S)
        known = self._reference is not None and self._reference.usable
        envelope = self._reference.envelope if self._reference and known else is_envelope(rec)
        self.faults = faults(rec.replace(envelope=envelope), rests_at_zero=known and envelope)
        self.notes.pop("model", None)
        stream = self._modelled and self._modelled.estimator
        if self.use_model and isinstance(stream, Stream) and stream.familiarity < FAMILIAR:
            self.notes["model"] = "The signal is unlike the one that the model learned from. Calibrate again."

    def _calibrate(self, run: Calibration) -> None:
        if run.model is None:
            if self.ring.count >= run.learn.stop:
                rec = self.recording(run.learn.start, self.ring.since(run.learn.start, run.learn.stop))
                run.train(rec.replace(envelope=is_envelope(rec)))
        elif run.model.done() and (run.model.exception() or self.ring.count >= run.test.stop):
            self.calibration = None
            if error := run.model.exception():
                self.notes["calibration"] = str(error)
                return
            model = run.model.result()
            track = self._caught_up(model.stream(fs=self.fs), run.learn.start)
            useful, self.notes["calibration"] = run.verdict(track.ends, track.angles)
            if useful:
                self._modelled, self.model, self.use_model = track, model, True

    def _prompt(self) -> str:
        if self.calibration is not None:
            return self.calibration.prompt(self.ring.count)
        if self._scaling_from is None or self.use_model:
            return ""
        if (seconds := (self.ring.count - self._scaling_from) / self.fs) > _SCALE_S + 1:
            return "Rest and effort look alike so far. Tense the muscle, or check the electrodes."
        if self._replayed is not None:
            return f"Finding rest and effort: {max(np.ceil(_SCALE_S - seconds), 1):.0f} s"
        return "Relax your arm" if seconds < _REST_S else "Now bend your elbow fully, and lower it again"

    def frame(self) -> tuple[dict[str, Any], list[Array]]:
        """What a screen shows: its facts, and the times and values of the signal, the estimate and the other arm."""
        count, fs, run = self.ring.count, self.fs, self.calibration
        # The bins keep to the same samples from frame to frame, or the trace would shimmer.
        every = max(1, round(SHOWN_S * fs / _BINS))
        first = max(0, count - round(SHOWN_S * fs)) // every * every
        x = self.ring.since(first)
        starts = np.arange(0, x.size, every)
        signal = np.column_stack([extreme.reduceat(x, starts) for extreme in (np.fmin, np.fmax)]).ravel()
        at, other, name = np.linspace(first, count - 1, 250), np.empty(0), None
        if self._replayed is None and run is not None:
            other, name = run.cue(at), "cue"
        elif self._replayed is not None and (angle := self._replayed.angle) is not None:
            other, name = angle[at.astype(int) % angle.size], "measured"
        # While the cue runs the estimate is hidden, or the person would steer it and not follow the cue.
        track = None if name == "cue" else self._modelled if self.use_model else self._followed
        ends, angles = (
            (np.empty(0),) * 2
            if track is None
            else (v[track.ends >= first] for v in (track.ends, track.angles))
        )
        reference = self._reference
        kind = (
            ""
            if reference is None or not reference.usable
            else "envelope, "
            if reference.envelope
            else "raw, "
        )
        notched = f", {reference.notch_hz:g} Hz hum removed" if reference and reference.notch_hz else ""
        method = f"Smoothed {self._settings.feature}{notched}"
        if self.use_model:  # a replay comes round to the stretch that was trained on
            seen = "" if self._replayed is None else ", trained on part of this replay"
            method = f"Calibrated AngleModel{seen}"
        origin = "simulated" if self.source._simulated else "real"
        facts = {
            "count": count,
            "now_s": count / fs,
            "shown_s": SHOWN_S,
            "signal": f"{self.source.name}: {kind}{fs:.5g} Hz ({origin})",
            "unit": self.source.unit or "as sent",
            "method": "The cue" if name == "cue" else method,
            "origin": "computed" if name == "cue" else origin,
            "range_deg": self._settings.range_deg,
            "other": name,
            "prompt": self._prompt(),
        }
        times = [(each - count) / fs for each in (np.repeat(first + starts, 2), ends, at[: other.size])]
        return facts, [times[0], signal, times[1], angles, times[2], other]
