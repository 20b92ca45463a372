"""All that is done with a live signal, chunk by chunk: recording, scaling, estimating, calibrating and checking.

It has no thread, and no clock but the count of samples. A sample's number is how many came before it.
"""

from __future__ import annotations

import numpy as np

from .._utils.arrays import Array
from ..analysis.signal_kind import is_envelope
from ..errors import EmgError
from ..models.angle_model import AngleModel
from ..models.angle_model.stream import MIN_FAMILIARITY, Stream
from ..recording import Recording
from ..settings import Settings
from .buffers import RecordingBuffer, RingBuffer
from .calibration import CALIBRATION_S, Calibration
from .causal import CausalEstimator
from .faults import find_faults
from .replay_source import ReplaySource
from .scaling import ScalingStretch, measure_stretch
from .source import Source

SHOWN_S = 10.0  # the width of the plots
_SETTLING_S = 3  # a new estimator starts this long before the plots do, so that its smoother has settled
_KEPT_S = CALIBRATION_S + 14  # a minute, which holds a whole calibration
_KEPT_ESTIMATES = int(40 * _KEPT_S)  # neither estimator gives as many as 40 a second

SCALING_S = 8.0  # time to rest, and then to bend the elbow once
_REST_S = 3.0
_LOOK_ALIKE_S = SCALING_S + 1  # by now a stretch of full length has been tried

# After its first second, the stretch is measured again each time that it has grown by a step. So the arm moves
# from the first effort on.
_MIN_SCALING_S = 1.0
_SCALING_STEP_S = 0.5

_CHECKED_S = 3.0  # once a second, the quality check looks this far back


class _RecentAngles:
    """An estimator that started at sample number `first`, with its latest `angles` and their windows' `ends`."""

    def __init__(self, estimator: CausalEstimator | Stream, first: int, fs: float) -> None:
        self.estimator = estimator
        self.ends: Array = np.empty(0)
        self.angles: Array = np.empty(0)
        self._first = first
        self._fs = fs

    def push(self, chunk: Array) -> None:
        if isinstance(self.estimator, CausalEstimator):
            ends, angles = self.estimator.push(chunk)
        else:
            table = self.estimator.push(chunk)
            ends = np.round(table["time"].to_numpy() * self._fs)
            angles = table["angle"].to_numpy()
        self.ends = np.append(self.ends, self._first + ends)[-_KEPT_ESTIMATES:]
        self.angles = np.append(self.angles, angles)[-_KEPT_ESTIMATES:]


class Monitor:
    """The state of one run of a source. `envelope` overrules what the source says of its signal's kind.

    Attributes
    ----------
    replayed : Recording or None
        What the source plays, if it is a replay.
    recent : RingBuffer
        The last minute of samples.
    recorded : RecordingBuffer or None
        The recording, while one is being made.
    stretch : ScalingStretch or None
        The latest stretch that was measured to set the scale.
    calibration : Calibration or None
        The one that is running.
    model : AngleModel or None
        The calibrated model. While `use_model` is set, its angles are shown in place of the smoothed feature's.
    messages : dict
        What the user should be told now, by topic.
    faults : dict or None
        What the quality check last found; None until it has run.
    """

    def __init__(self, source: Source, settings: Settings, envelope: bool | None = None) -> None:
        self.source = source
        self.fs = source.fs
        self.settings = settings
        self.replayed = source._rec if isinstance(source, ReplaySource) else None
        self._envelope = source._envelope if envelope is None else envelope

        self.recent = RingBuffer(round(_KEPT_S * self.fs))
        self.recorded: RecordingBuffer | None = None
        self.messages: dict[str, str] = {}
        self.faults: dict[str, str] | None = None
        self._checked_at = 0

        self.calibration: Calibration | None = None
        self.model: AngleModel | None = None
        self.use_model = False
        self._model_angles: _RecentAngles | None = None
        self.rescale()

    @property
    def count(self) -> int:
        """How many samples have come."""
        return self.recent.count

    def push(self, chunk: Array) -> None:
        """Take the next samples, and do whatever has become due."""
        if self.recorded is not None:  # first, so that no later failure can cost a sample
            self.recorded.add(chunk)
        self.recent.add(chunk)
        for angles in (self._feature_angles, self._model_angles):
            if angles is not None:
                angles.push(chunk)

        self._advance_scaling()
        self._advance_calibration()
        if self.count >= max(self._checked_at + self.fs, _CHECKED_S * self.fs):
            self._check_quality()

    # Reading its state

    def recording(self, emg: Array, first: int) -> Recording:
        """Samples from number `first` on, with what is known of them."""
        return self.source._recording(emg, first).replace(envelope=self._envelope)

    def latest(self, seconds: float = _KEPT_S) -> Recording:
        first = max(self.count - round(seconds * self.fs), self.recent.oldest)
        return self.recording(self.recent.since(first), first)

    def estimates_since(self, first: int) -> tuple[Array, Array]:
        """The sample numbers and the angles of the estimator in use."""
        recent = self._model_angles if self.use_model else self._feature_angles
        if recent is None:
            return np.empty(0), np.empty(0)
        wanted = recent.ends >= first
        return recent.ends[wanted], recent.angles[wanted]

    def prompt(self) -> str:
        """What the user should do now, if anything."""
        if self.calibration is not None:
            return self.calibration.prompt(self.count)
        _, angles = self.estimates_since(0)
        if angles.size and np.isnan(angles[-1]):
            return "No estimate: the signal has a gap"
        if self._scaling_from is None or self.use_model:
            return ""

        seconds = (self.count - self._scaling_from) / self.fs
        if seconds > _LOOK_ALIKE_S:
            return "Rest and effort look alike so far. Tense the muscle, or check the electrodes."
        if self.replayed is not None:
            seconds_left = max(np.ceil(SCALING_S - seconds), 1)
            return f"Finding rest and effort: {seconds_left:.0f} s"
        if seconds < _REST_S:
            return "Relax your arm"
        return "Now bend your elbow fully, and lower it again"

    # The smoothed feature

    def rescale(self) -> None:
        """Take the next seconds as the scaling stretch."""
        self.stretch: ScalingStretch | None = None
        self._feature_angles: _RecentAngles | None = None
        self._scaling_from: int | None = self.count  # None once the scale is final
        self._scaled_at = self.count + round(_MIN_SCALING_S * self.fs)

    def _advance_scaling(self) -> None:
        if self._scaling_from is None or self.count < self._scaled_at + _SCALING_STEP_S * self.fs:
            return
        self._scaled_at = self.count
        seconds = min((self.count - self._scaling_from) / self.fs, SCALING_S)
        self.stretch = measure_stretch(self.latest(seconds))
        self.use_settings(self.settings)
        if self.stretch.shows_effort and seconds >= SCALING_S:
            self._scaling_from = None

    def use_settings(self, settings: Settings) -> None:
        """Estimate with these settings from now on, and estimate the visible past again."""
        self.settings = settings
        self._feature_angles = None
        self.messages.pop("settings", None)
        if self.stretch is None or not self.stretch.shows_effort:
            return

        try:
            estimator = CausalEstimator(self.stretch, settings)
        except EmgError as error:
            self.messages["settings"] = str(error)
            return
        if estimator.warning:
            self.messages["settings"] = estimator.warning
        first = self.count - round((SHOWN_S + _SETTLING_S) * self.fs)
        self._feature_angles = self._run_from(first, estimator)

    def _run_from(self, first: int, estimator: CausalEstimator | Stream) -> _RecentAngles:
        """Give a new estimator the samples from number `first` on, as far as they are still kept."""
        angles = _RecentAngles(estimator, max(first, self.recent.oldest), self.fs)
        angles.push(self.recent.since(first))
        return angles

    # The calibrated model

    def start_calibration(self) -> None:
        self.calibration = Calibration(self.count, self.fs, self.settings.range_deg, self.replayed)
        self.messages.pop("calibration", None)

    def _advance_calibration(self) -> None:
        calibration = self.calibration
        if calibration is None or self.count < calibration.training.stop:
            return

        fitting = calibration.fitting
        if fitting is None:
            first = calibration.training.start
            rec = self.recording(self.recent.since(first, calibration.training.stop), first)
            calibration.start_fitting(rec.replace(envelope=is_envelope(rec)))
            return
        if calibration.samples is None and self.count >= calibration.test.stop:
            calibration.samples = self.recent.since(calibration.training.start, calibration.test.stop).copy()
        if not fitting.done():
            return

        if fitting.exception():
            self.calibration = None
            self.messages["calibration"] = str(fitting.exception())
        elif calibration.samples is not None:
            self.calibration = None
            self._test_model(fitting.result(), calibration, calibration.samples)

    def _test_model(self, model: AngleModel, calibration: Calibration, samples: Array) -> None:
        angles = _RecentAngles(model.stream(fs=self.fs), calibration.test.stop - samples.size, self.fs)
        angles.push(samples)
        useful, message = calibration.judge(angles.ends, angles.angles)
        self.messages["calibration"] = message
        if useful:
            self.adopt(model)

    def adopt(self, model: AngleModel) -> None:
        """Estimate with this model from now on."""
        self._model_angles = self._run_from(0, model.stream(fs=self.fs))
        self.model = model
        self.use_model = True

    # The quality check

    def _check_quality(self) -> None:
        self._checked_at = self.count
        rec = self.latest(_CHECKED_S)
        if self.stretch is not None and self.stretch.shows_effort:
            envelope = self.stretch.envelope
            may_rest_at_zero = envelope  # it has shown an effort, so its leads are on
        else:
            envelope = is_envelope(rec)
            may_rest_at_zero = False
        self.faults = find_faults(rec.replace(envelope=envelope), may_rest_at_zero=may_rest_at_zero)

        self.messages.pop("model", None)
        stream = None if self._model_angles is None else self._model_angles.estimator
        if self.use_model and isinstance(stream, Stream) and stream.familiarity < MIN_FAMILIARITY:
            self.messages["model"] = (
                "The signal is unlike the one that the model learned from. Calibrate again."
            )
