"""Training on a person who follows a moving arm, and scoring on a second, different movement."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future

import numpy as np

from .._utils.arrays import Array
from .._utils.gaps import fill_gaps
from ..analysis.scores import score
from ..errors import EmgError
from ..models.angle_model import AngleModel
from ..recording import Recording
from .causal import Reference

# Each move takes so many seconds to reach a share of the range. Heights, speeds and holds all vary, so that
# the model cannot learn a rhythm.
_LEARN = [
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
]
_LEARN += [(1.5, 0.8), (2, 0), (1, 0), (2, 1), (3, 0)]
_TEST = [(1, 0), (2, 0.7), (1.5, 0.2), (2.5, 1), (1.5, 0.6), (1.5, 0.6), (1.5, 0), (1.5, 0.9), (2, 0)]
_PAUSE_S, _LEAST_S = 3.0, 15.0
LEARN_S, TEST_S = (sum(seconds for seconds, _ in moves) for moves in (_LEARN, _TEST))
LONGEST_S = 2 * _PAUSE_S + LEARN_S + TEST_S
Cue = Callable[[Array], Array]  # from samples' numbers to degrees


def _moving_arm(first: int, fs: float, range_deg: tuple[float, float]) -> Cue:
    seconds, shares = np.transpose([(0, 0), (_PAUSE_S, 0), *_LEARN, (_PAUSE_S, 0), *_TEST])

    def cue(at: Array) -> Array:
        move, part = np.divmod(np.interp((at - first) / fs, seconds.cumsum(), np.arange(shares.size)), 1)
        share = np.interp(move + (1 - np.cos(np.pi * part)) / 2, np.arange(shares.size), shares)
        return np.interp(share, [0, 1], range_deg)

    return cue


def fitted(rec: Recording) -> AngleModel:
    """A model of this device's own signal. The recording's angle is the cue."""
    least, kind = (
        (9.5, "an envelope at 10") if rec.envelope else (195, "raw EMG at 200")
    )  # clocks run a little off
    if rec.fs < least:
        raise EmgError(
            f"Calibrating needs {kind} Hz or more, and this comes at {rec.fs:.3g} Hz. Sample faster."
        )
    if not (reference := Reference(rec)).usable:
        raise EmgError(
            "The signal hardly changed while the arm moved. Check the electrodes, hold a weight, and try again."
        )
    labels = np.where(np.isnan(rec.emg), np.nan, np.asarray(rec.angle))
    return AngleModel(notch_hz=reference.notch_hz).fit(rec.replace(emg=fill_gaps(rec.emg), angle=labels))


class Calibration:
    """Its clock is the samples' own, so the labels stay on time when the display is late.

    A replayed person cannot follow a cue, so there the measured angle is the cue. Both stretches then fit
    inside one pass of the recording, and no sample is both trained and scored on.
    """

    def __init__(
        self, first: int, fs: float, range_deg: tuple[float, float], replayed: Recording | None
    ) -> None:
        pause_s, learn_s, test_s = _PAUSE_S, LEARN_S, TEST_S
        self.cue, self._fs, self._replayed = _moving_arm(first, fs, range_deg), fs, replayed is not None
        if replayed is not None:
            if (angle := replayed.angle) is None or replayed.duration_s < _LEAST_S:
                raise EmgError(
                    f"A replay cannot follow a cue, so it needs a measured angle and at least {_LEAST_S:g} s to "
                    "calibrate on. Choose another recording."
                )
            self.cue, pause_s = (lambda at: angle[at.astype(int) % angle.size]), 0.5
            learn_s = min(LEARN_S, 0.6 * replayed.duration_s)
            test_s = min(TEST_S, replayed.duration_s - learn_s - 2 * pause_s)
        self._edges = first + np.round(fs * np.cumsum([pause_s, learn_s, pause_s, test_s])).astype(int)
        self.learn, self.test = range(*self._edges[:2]), range(*self._edges[2:])
        self.model: Future[AngleModel] | None = None

    def prompt(self, count: int) -> str:
        phase = int(np.searchsorted(self._edges, count, "right"))
        if phase == 4:
            return "Training the model…"
        texts = [
            "Get ready to follow the green arm",
            "Follow the green arm",
            "Get ready for the test",
            "Test: follow it again",
        ]
        if self._replayed:
            texts = [
                "Getting ready",
                "Learning from the measured angle",
                "Getting ready",
                "Testing on a later stretch",
            ]
        return f"{texts[phase]}: {np.ceil((self._edges[phase] - count) / self._fs):.0f} s"

    def train(self, rec: Recording) -> None:
        """Start fitting on the `learn` samples. It has a thread of its own, so that the cue keeps moving."""
        model = self.model = Future()
        labelled = rec.replace(angle=self.cue(np.array(self.learn, float)))

        def fit() -> None:
            try:
                model.set_result(fitted(labelled))
            except Exception as error:
                model.set_exception(error)

        threading.Thread(target=fit, name="emgkit-live-fit", daemon=True).start()

    def verdict(self, ends: Array, angles: Array) -> tuple[bool, str]:
        """Whether the model is worth using, and its score in words."""
        tested = (ends >= self.test.start) & (ends < self.test.stop)
        cue = self.cue(ends[tested])
        if np.count_nonzero(~np.isnan(cue + angles[tested])) < 10:
            return True, "Calibrated, but the test stretch has too little signal or angle to give a score."
        scores = score(cue, angles[tested])
        still = np.sqrt(np.nanmean((cue - np.nanmean(self.cue(np.array(self.learn, float)))) ** 2))
        against = "Against the second cue, not a measured angle"
        if self._replayed:
            against = "Against the replay's measured angle, which was the cue, on a stretch not trained on"
        found = f"RMSE {scores['rmse']:.0f}°" + f", PCC {scores['pcc']:.2f}" * bool(
            np.isfinite(scores["pcc"])
        )
        text = f"{against}: {found}. An arm that never moved would be {still:.0f}° out."
        if scores["rmse"] < still:
            return True, f"Calibrated. {text}"
        return False, f"The calibration failed, and is not used. {text} Check the electrodes, and try again."
