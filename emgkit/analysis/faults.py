"""Faults of the converter, the link or the leads, which show in the sample values themselves."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._utils.arrays import find_runs
from ..recording import Recording

Finding = tuple[str, str]


class Samples:
    """A recording's values without its gaps, and their runs of one repeated value. They must not all be equal."""

    def __init__(self, rec: Recording, envelope: bool) -> None:
        self.rec, self.envelope = rec, envelope
        x = self.x = rec.emg[~np.isnan(rec.emg)]
        # Scaling counts to volts leaves rounding errors, which must not pass for the converter's steps.
        self.blur = min(max(1e-12 * np.abs(x).max(), 1e-7 * np.ptp(x)), 0.5 * np.ptp(x) / x.size)
        spacing = np.diff(np.unique(x))
        self.quantum = float(spacing[spacing > self.blur].min())
        self.steps = np.abs(np.diff(x))
        self.first, self.last = find_runs(self.steps <= self.blur).T
        self.lengths, self.values = self.last - self.first + 1, x[self.first]
        self.zeros = self._filled_zeros()
        self.at_rail, self.clipped = self._rails()
        # A resting envelope may well be constant for a while, and so may one that clips.
        self.flat = self.lengths >= max(10, (2.0 if envelope else 0.1) * rec.fs)
        self.flat &= ~(self.at_rail & envelope)

    def _filled_zeros(self) -> int:
        """How many zeros there are, where the signal itself lies far from zero."""
        zeros = int(np.count_nonzero(self.x == 0))
        if self.envelope or not 3 <= zeros < 0.9 * self.x.size:
            return 0
        others = np.abs(self.x[self.x != 0])
        return zeros if others.min() > max(0.3 * np.median(others), 10 * self.quantum) else 0

    def _rails(self) -> tuple[NDArray[np.bool_], int]:
        """Which runs lie on a rail of the amplifier, and how many samples do."""
        x = self.x[self.x != 0] if self.zeros else self.x
        band, at_rail, clipped = (
            max(0.005 * np.ptp(x), 1.01 * self.quantum),
            np.zeros(self.first.size, bool),
            0,
        )
        # A rail collects far more samples than the values just inside it. An envelope rests on its lower one.
        for rail in [x.max()] if self.envelope else [x.max(), x.min()]:
            on_it, inside = np.histogram(np.abs(x - rail), [0, band, 4 * band])[0].tolist()
            if on_it >= max(8, 2 * inside, 1e-4 * x.size):
                at_rail, clipped = at_rail | (np.abs(self.values - rail) < band), clipped + on_it
        return at_rail, clipped

    def _seconds(self, index: int) -> float:
        return float(np.flatnonzero(~np.isnan(self.rec.emg))[index] / self.rec.fs)

    def _dropouts(self) -> NDArray[np.bool_]:
        """Which runs are lost packets, filled with zeros or with the last value.

        A quiet signal on a coarse converter also stands still, but it leaves by a level or two at a time.
        """
        moving = np.count_nonzero(self.steps > self.blur)
        usual = max(self.x.size - int(self.lengths[self.lengths > 3].sum()), 1) / max(int(moving), 1)
        if (self.lengths > 3).sum() > 0.5 * moving:  # every value is held
            usual = float(np.median(self.lengths))
        leaves = self.steps[np.minimum(self.last, self.steps.size - 1)]
        least = np.where(self.values == 0, 3, 8) * usual
        stuck = (self.lengths >= least) & ~self.at_rail & ~self.flat & (not self.envelope)
        sudden = stuck & (leaves > 5 * np.percentile(self.steps[self.steps > self.blur], 5))
        return stuck if sudden.sum() >= max(3, 0.3 * stuck.sum()) else np.zeros(stuck.size, bool)

    def findings(self) -> Iterator[Finding]:
        x, fs, lost = self.x, self.rec.fs, self._dropouts()
        if self.flat.any():
            seconds, first = self.lengths[self.flat].sum() / fs, self._seconds(self.first[self.flat][0])
            found = f"The value stands still for {seconds:.2f} s in all, first at {first:.2f} s."
            yield "flat stretches", f"{found} Check the leads, and cut that part away with rec.crop()."
        if (count := max(self.lengths[lost].sum(), self.zeros - self.lengths[self.flat].sum())) >= max(
            3, 2e-3 * x.size
        ):
            zeros = self.zeros or np.mean(self.values[lost] == 0) > 0.5
            found = (
                f"{count / x.size:.1%} of the samples were lost and filled with "
                f"{'zeros' if zeros else 'the last value'}, as a weak wireless link does."
            )
            fix = " Or mark them as gaps: rec.replace(emg=np.where(rec.emg == 0, np.nan, rec.emg))."
            yield (
                "dropouts",
                f"{found} Features are wrong there. Record closer to the receiver.{fix * bool(zeros)}",
            )
        if self.clipped:
            found = f"{self.clipped:,} samples ({self.clipped / x.size:.2%}) sit at the amplifier's limit."
            yield "clipping", f"{found} Amplitude features read too low there. Record again with less gain."
        # A coarse converter also repeats values, but then most of its steps are only a level or two high.
        held = ~(self.flat | lost | self.at_rail)
        repeats = (self.lengths[held] - 1).sum() / max(x.size - self.lengths[~held].sum(), 1)
        leaves = self.steps[np.minimum(self.last[held], self.steps.size - 1)]
        if repeats > 0.2 and np.median(leaves) > 3.01 * self.quantum:
            found = (
                f"{repeats:.0%} of the samples repeat the one before: the logger ran faster than the sensor."
            )
            yield "repeated samples", f"{found} Export at the sensor's own rate, or use RMS or MAV."
        if not self.envelope and abs(x.mean()) > 0.5 * x.std():
            found = f"The signal is centred on {x.mean():.4g} {self.rec.unit or ''}".rstrip()
            yield "offset", f"{found}, not on zero. The default conditioning removes that; keep it on."
