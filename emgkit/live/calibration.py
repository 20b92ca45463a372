"""Training on a person who follows a moving arm, the cue, and scoring on a second, different movement."""

from __future__ import annotations

from concurrent.futures import Future

import numpy as np
from joblib.externals.loky import ProcessPoolExecutor

from .._utils.arrays import Array, count_known
from .._utils.gaps import fill_gaps
from ..analysis.scores import score_pair
from ..errors import EmgError
from ..models.angle_model import AngleModel
from ..models.angle_model.descriptors import MIN_ENVELOPE_FS
from ..recording import Recording
from .replay_source import looped
from .scaling import measure_stretch

# A move is (how many seconds it takes, the share of the range of motion at which it ends). Heights, speeds and
# holds all vary, so that the model cannot learn a rhythm.
_TRAINING_MOVES = [
    (1, 0),
    (2.5, 1),
    (2.5, 0),
    (0.5, 0),
    (1.5, 0.55),
    (1.5, 0.55),
    (1.5, 1),
    (1, 1),
    (2, 0.3),
    (1, 0.3),
    (1.5, 0.8),
    (2, 0),
    (1, 0),
    (2, 1),
    (3, 0),
]
_TEST_MOVES = [(1, 0), (2, 0.7), (1.5, 0.2), (2.5, 1), (1.5, 0.6), (1.5, 0.6), (1.5, 0), (1.5, 0.9), (2, 0)]
_PAUSE_S = 3.0  # to get ready for each of the two
_ALL_MOVES = [(0, 0), (_PAUSE_S, 0), *_TRAINING_MOVES, (_PAUSE_S, 0), *_TEST_MOVES]

TRAINING_S = sum(seconds for seconds, _ in _TRAINING_MOVES)
_TEST_S = sum(seconds for seconds, _ in _TEST_MOVES)
CALIBRATION_S = _PAUSE_S + TRAINING_S + _PAUSE_S + _TEST_S

# With these, the shortest replay still leaves 5 s for the test.
_MIN_REPLAY_S = 15.0
_REPLAY_TRAINING_SHARE = 0.6
_REPLAY_PAUSE_S = 0.5

_MIN_FS_TO_CALIBRATE_RAW = 195  # a little under 200 Hz, since a board's clock may run slow

_MIN_SCORED_ESTIMATES = 10  # half a second of the model's estimates

# One for each phase: a pause, the training, another pause, and the test.
_PROMPTS = [
    "Get ready to follow the green arm",
    "Follow the green arm",
    "Get ready for the test",
    "Test: follow it again",
]
_REPLAY_PROMPTS = [
    "Getting ready",
    "Learning from the measured angle",
    "Getting ready",
    "Testing on a later stretch",
]


class Calibration:
    """One calibration, from sample number `first` on. `training` and `test` are ranges of sample numbers.

    Its clock is the samples' own, so the labels stay on time when the display is late.

    A replayed person cannot follow a cue, so there the measured angle is the cue. Both stretches then fit
    inside one pass of the recording, and no sample is both trained and scored on.
    """

    def __init__(
        self, first: int, fs: float, range_deg: tuple[float, float], replayed: Recording | None
    ) -> None:
        self._first = first
        self._fs = fs
        self._range_deg = range_deg
        self._replayed_angle = None if replayed is None else replayed.angle

        phases_s = [_PAUSE_S, TRAINING_S, _PAUSE_S, _TEST_S]
        if replayed is not None:
            phases_s = _replay_phases_s(replayed)
        self._phase_ends = first + np.round(fs * np.cumsum(phases_s)).astype(int)
        training_start, training_stop, test_start, test_stop = self._phase_ends
        self.training = range(training_start, training_stop)
        self.test = range(test_start, test_stop)
        self.fitting: Future[AngleModel] | None = None
        self.samples: Array | None = None  # up to the test's end; a slow fit could outlast the monitor's own

    def cue(self, sample_numbers: Array | range) -> Array:
        """The angle to follow at these samples, in degrees."""
        numbers = np.asarray(sample_numbers, float)
        if self._replayed_angle is not None:
            return looped(self._replayed_angle, numbers)
        shares = _share_of_range((numbers - self._first) / self._fs)
        return np.interp(shares, [0, 1], self._range_deg)

    def prompt(self, count: int) -> str:
        """What the user is told when `count` samples have come."""
        if count >= self.test.stop:
            return "Training the model…"
        prompts = _PROMPTS if self._replayed_angle is None else _REPLAY_PROMPTS
        phase = int(np.searchsorted(self._phase_ends, count, "right"))
        seconds_left = np.ceil((self._phase_ends[phase] - count) / self._fs)
        return f"{prompts[phase]}: {seconds_left:.0f} s"

    def start_fitting(self, rec: Recording) -> None:
        """Fit a model to the `training` samples, in a process of its own so that the cue keeps moving.

        A thread would not be safe: scikit-learn changes the warning filters as it works, and threads share them.
        """
        labelled = rec.replace(angle=self.cue(self.training))
        executor = ProcessPoolExecutor(max_workers=1)
        self.fitting = executor.submit(fit_model, labelled)
        executor.shutdown(wait=False)  # the process ends with the fit

    def judge(self, ends: Array, angles: Array) -> tuple[bool, str]:
        """Whether a model that gave these angles at these samples is worth using, and its score in words."""
        in_test = (ends >= self.test.start) & (ends < self.test.stop)
        cue = self.cue(ends[in_test])
        estimated = angles[in_test]
        if count_known(cue + estimated) < _MIN_SCORED_ESTIMATES:
            return True, "Calibrated, but the test stretch has too little signal or angle to give a score."

        scores = score_pair(cue, estimated)
        still_arm_deg = np.nanmean(self.cue(self.training))
        still_arm_rmse = np.sqrt(np.nanmean((cue - still_arm_deg) ** 2))

        against = "Against the second cue, not a measured angle"
        if self._replayed_angle is not None:
            against = "Against the replay's measured angle, which was the cue, on a stretch not trained on"
        figures = f"RMSE {scores['rmse']:.0f}°"
        if np.isfinite(scores["pcc"]):
            figures += f", PCC {scores['pcc']:.2f}"
        text = f"{against}: {figures}. An arm that never moved would be {still_arm_rmse:.0f}° out."

        if scores["rmse"] < still_arm_rmse:
            return True, f"Calibrated. {text}"
        return False, f"The calibration failed, and is not used. {text} Check the electrodes, and try again."


def fit_model(rec: Recording) -> AngleModel:
    """A model of this device's own signal. The recording's angle is the cue."""
    min_fs = MIN_ENVELOPE_FS if rec.envelope else _MIN_FS_TO_CALIBRATE_RAW
    if rec.fs < min_fs:
        needed = "an envelope at 10 Hz" if rec.envelope else "raw EMG at 200 Hz"
        raise EmgError(
            f"Calibrating needs {needed} or more, and this comes at {rec.fs:.3g} Hz. Sample faster."
        )

    stretch = measure_stretch(rec)
    if not stretch.shows_effort:
        raise EmgError(
            "The signal hardly changed while the arm moved. Check the electrodes, hold a weight, and try again."
        )

    # A gap is filled, but not learned from.
    labels = np.where(np.isnan(rec.emg), np.nan, np.asarray(rec.angle))
    return AngleModel(notch_hz=stretch.notch_hz).fit(rec.replace(emg=fill_gaps(rec.emg), angle=labels))


def _share_of_range(times_s: Array) -> Array:
    """How far the cue's arm is bent at these times since the start, from 0 to 1."""
    durations_s, end_shares = np.transpose(_ALL_MOVES)
    move_numbers = np.arange(len(_ALL_MOVES))
    position = np.interp(times_s, durations_s.cumsum(), move_numbers)
    moves_done, progress = np.divmod(position, 1)
    eased_progress = (1 - np.cos(np.pi * progress)) / 2  # so that each move starts and ends gently
    return np.interp(moves_done + eased_progress, move_numbers, end_shares)


def _replay_phases_s(replayed: Recording) -> list[float]:
    """How long each phase lasts, so that all four fit into one pass of this recording."""
    if replayed.angle is None or replayed.duration_s < _MIN_REPLAY_S:
        raise EmgError(
            f"A replay cannot follow a cue, so it needs a measured angle and at least {_MIN_REPLAY_S:g} s to "
            "calibrate on. Choose another recording."
        )
    training_s = min(TRAINING_S, _REPLAY_TRAINING_SHARE * replayed.duration_s)
    test_s = min(_TEST_S, replayed.duration_s - training_s - 2 * _REPLAY_PAUSE_S)
    return [_REPLAY_PAUSE_S, training_s, _REPLAY_PAUSE_S, test_s]
