"""Faults of the converter, the link or the leads, which show in the sample values themselves.

Most of them repeat a value, so the work is to tell one cause of repeats from another. The limits are rules of
thumb, found by trial on real and simulated recordings. docs/features.md lists the main ones.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._utils.arrays import Array, Mask, find_runs, without_gaps

Fault = tuple[str, str]  # its name, and a warning that gives the fix

# Scaling counts to volts leaves rounding errors, which must not pass for steps of the converter.
_ROUNDING_SHARE_OF_PEAK = 1e-12
_ROUNDING_SHARE_OF_RANGE = 1e-7
_SAMPLES_FOR_STEP = 20_000  # among so many, two are sure to be one step apart

_MIN_FLAT_SAMPLES = 10
_MIN_FLAT_S = 0.1
_MIN_FLAT_ENVELOPE_S = 2.0  # a resting envelope may well be constant for a while

_MAX_ZERO_SHARE = 0.9  # with more zeros than this, they are the signal
_MIN_STEPS_FROM_ZERO = 10  # of the converter: zeros are fillers only if all other samples keep this far away,
_MIN_SHARE_OF_MEDIAN = 0.3  # and also this share of their median

_RAIL_SHARE_OF_RANGE = 0.005  # a sample this near the highest or the lowest value is on that rail
_ONE_STEP = 1.01  # of the converter, with a margin for rounding
_INSIDE_RAIL_WIDTHS = 4  # the samples that a rail is compared with lie within so many times that distance
_MIN_CLIPPED_SAMPLES = 8
_MIN_CLIPPED_SHARE = 1e-4

_MAX_CHANCE_RUN = 3  # samples: any signal may repeat a value so often
_MIN_ZERO_DROPOUT = 3  # times the usual length of a run
_MIN_HELD_DROPOUT = 8
_SMALL_STEP_PERCENTILE = 5
_MIN_JUMP = 5  # times a small step
_MIN_JUMPING_SHARE = 0.3  # of the runs that may be dropouts
_MIN_DROPOUTS = 3  # runs, or samples
_MIN_DROPOUT_SHARE = 2e-3

_MIN_REPEATED_SHARE = 0.2
_MAX_COARSE_STEPS = 3.01  # of the converter, with a margin for rounding
_MIN_OFFSET = 0.5  # standard deviations


def converter_step(x: Array) -> float:
    """A quick estimate of the smallest difference between two of the signal's values; 0 if it has only one."""
    values = np.unique(without_gaps(x[:: x.size // _SAMPLES_FOR_STEP + 1]))
    spacing = np.diff(values)
    steps = spacing[spacing > _ROUNDING_SHARE_OF_RANGE * spacing.sum()]
    return float(steps.min()) if steps.size else 0.0


class SampleValues:
    """A signal's distinct values and its runs of one repeated value, with their likely causes. It must not be flat.

    Attributes
    ----------
    flat : ndarray of bool
        Which runs are so long that the signal has stopped.
    clipped_count : int
        How many samples lie on a rail, which is a limit of the amplifier.
    filler_zero_count : int
        How many samples are zeros, if the signal itself lies far from zero.
    """

    def __init__(self, emg: Array, fs: float, envelope: bool) -> None:
        self._emg = emg
        self._fs = fs
        self._envelope = envelope
        self._samples = without_gaps(emg)

        # The distinct values, and the converter's step between them.
        self._levels, self._level_counts = np.unique(self._samples, return_counts=True)
        self._rounding_error = self._largest_rounding_error()
        spacing = np.diff(self._levels)
        self._converter_step = float(spacing[spacing > self._rounding_error].min())

        # The runs: where each starts, its length and its value, and the step with which the signal leaves it.
        self._steps = np.diff(self._samples)
        np.abs(self._steps, out=self._steps)
        self._firsts, lasts = find_runs(self._steps <= self._rounding_error).T
        self._lengths = lasts - self._firsts + 1
        self._values = self._samples[self._firsts]
        self._exit_steps = self._steps[np.minimum(lasts, self._steps.size - 1)]

        self.filler_zero_count = self._count_filler_zeros()
        self._on_rail, self.clipped_count = self._find_rails()
        self.flat = self._find_flat_runs()

    def faults(self, unit: str | None) -> Iterator[Fault]:
        dropouts = self._find_dropouts()
        yield from self._flat_stretches()
        yield from self._lost_samples(dropouts)
        yield from self._clipping()
        yield from self._repeated_samples(dropouts)
        yield from self._offset(unit)

    # The causes

    def _largest_rounding_error(self) -> float:
        span = np.ptp(self._levels)
        error = max(_ROUNDING_SHARE_OF_PEAK * np.abs(self._levels).max(), _ROUNDING_SHARE_OF_RANGE * span)
        return min(error, 0.5 * span / self._samples.size)  # so that at least one step is larger

    def _count_filler_zeros(self) -> int:
        is_zero = self._levels == 0
        count = int(self._level_counts[is_zero].sum())
        if self._envelope or not _MIN_DROPOUTS <= count < _MAX_ZERO_SHARE * self._samples.size:
            return 0
        nearest_to_zero = np.abs(self._levels[~is_zero]).min()
        if nearest_to_zero <= _MIN_STEPS_FROM_ZERO * self._converter_step:
            return 0
        median = np.median(np.abs(self._samples[self._samples != 0]))
        return count if nearest_to_zero > _MIN_SHARE_OF_MEDIAN * median else 0

    def _find_rails(self) -> tuple[Mask, int]:
        """Which runs lie on a rail, and how many samples do. A rail collects far more than the values inside it."""
        levels = self._levels
        counts = self._level_counts
        if self.filler_zero_count:
            counts = counts[levels != 0]
            levels = levels[levels != 0]
        width = max(_RAIL_SHARE_OF_RANGE * np.ptp(levels), _ONE_STEP * self._converter_step)
        rails = [levels.max()]
        if not self._envelope:  # an envelope rests on its lowest value
            rails.append(levels.min())

        on_rail = np.zeros(self._values.size, bool)
        clipped_count = 0
        for rail in rails:
            distance = np.abs(levels - rail)
            count_on = int(counts[distance < width].sum())
            count_inside = counts[distance <= _INSIDE_RAIL_WIDTHS * width].sum() - count_on
            if count_on >= max(_MIN_CLIPPED_SAMPLES, 2 * count_inside, _MIN_CLIPPED_SHARE * counts.sum()):
                on_rail |= np.abs(self._values - rail) < width
                clipped_count += count_on
        return on_rail, clipped_count

    def _find_flat_runs(self) -> Mask:
        min_s = _MIN_FLAT_ENVELOPE_S if self._envelope else _MIN_FLAT_S
        flat = self._lengths >= max(_MIN_FLAT_SAMPLES, min_s * self._fs)
        if self._envelope:  # one that clips stays on the rail for a whole effort
            flat &= ~self._on_rail
        return flat

    def _find_dropouts(self) -> Mask:
        """Which runs are lost packets, filled with zeros or with the last value.

        A quiet signal on a coarse converter also stands still, but it moves on by a step or two, with no jump.
        """
        min_lengths = np.where(self._values == 0, _MIN_ZERO_DROPOUT, _MIN_HELD_DROPOUT) * self._usual_length()
        suspects = (self._lengths >= min_lengths) & ~self._on_rail & ~self.flat

        def enough_jump(small_step: float) -> bool:
            jump_count = np.count_nonzero(self._exit_steps[suspects] > _MIN_JUMP * small_step)
            return bool(jump_count >= max(_MIN_DROPOUTS, _MIN_JUMPING_SHARE * suspects.sum()))

        # No step is smaller than the converter's, so that quick test spares most signals the percentile.
        if not self._envelope and enough_jump(self._converter_step) and enough_jump(self._small_step()):
            return suspects
        return np.zeros_like(suspects)

    def _small_step(self) -> float:
        real_steps = self._steps[self._steps > self._rounding_error]
        return float(np.percentile(real_steps, _SMALL_STEP_PERCENTILE))

    def _usual_length(self) -> float:
        """For how many samples the signal usually keeps a value."""
        change_count = int(np.count_nonzero(self._steps > self._rounding_error))
        long_runs = self._lengths[self._lengths > _MAX_CHANCE_RUN]
        if long_runs.size > change_count / 2:  # every value is held
            return float(np.median(self._lengths))
        return max(self._samples.size - int(long_runs.sum()), 1) / max(change_count, 1)

    # The faults

    def _flat_stretches(self) -> Iterator[Fault]:
        if not self.flat.any():
            return
        total_s = self._lengths[self.flat].sum() / self._fs
        positions = np.flatnonzero(~np.isnan(self._emg))
        first_s = positions[self._firsts[self.flat][0]] / self._fs
        warning = (
            f"The value stands still for {total_s:.2f} s in all, first at {first_s:.2f} s. "
            "Check the leads, and cut that part away with rec.crop()."
        )
        yield "flat stretches", warning

    def _lost_samples(self, dropouts: Mask) -> Iterator[Fault]:
        zeros_outside_flat_runs = self.filler_zero_count - self._lengths[self.flat].sum()
        count = max(self._lengths[dropouts].sum(), zeros_outside_flat_runs)
        if count < max(_MIN_DROPOUTS, _MIN_DROPOUT_SHARE * self._samples.size):
            return
        filler = "the last value"
        fix = "Record closer to the receiver."
        if self.filler_zero_count or np.mean(self._values[dropouts] == 0) > 1 / 2:
            filler = "zeros"
            fix += " Or mark them as gaps: rec.replace(emg=np.where(rec.emg == 0, np.nan, rec.emg))."
        warning = (
            f"{count / self._samples.size:.1%} of the samples were lost and filled with {filler}, "
            f"as a weak wireless link does. Features are wrong there. {fix}"
        )
        yield "dropouts", warning

    def _clipping(self) -> Iterator[Fault]:
        if not self.clipped_count:
            return
        share = self.clipped_count / self._samples.size
        warning = (
            f"{self.clipped_count:,} samples ({share:.2%}) sit at the amplifier's limit. "
            "Amplitude features read too low there. Record again with less gain."
        )
        yield "clipping", warning

    def _repeated_samples(self, dropouts: Mask) -> Iterator[Fault]:
        explained = self.flat | dropouts | self._on_rail
        repeat_count = (self._lengths[~explained] - 1).sum()
        share = repeat_count / max(self._samples.size - self._lengths[explained].sum(), 1)
        if share <= _MIN_REPEATED_SHARE:
            return
        # A coarse converter also repeats values, but then the signal leaves most of them by a step or two.
        if np.median(self._exit_steps[~explained]) > _MAX_COARSE_STEPS * self._converter_step:
            warning = (
                f"{share:.0%} of the samples repeat the one before: the logger ran faster than the sensor. "
                "Export at the sensor's own rate, or use RMS or MAV."
            )
            yield "repeated samples", warning

    def _offset(self, unit: str | None) -> Iterator[Fault]:
        mean = np.average(self._levels, weights=self._level_counts)
        variance = np.average((self._levels - mean) ** 2, weights=self._level_counts)
        if not self._envelope and abs(mean) > _MIN_OFFSET * np.sqrt(variance):
            centre = f"{mean:.4g} {unit or ''}".rstrip()
            fix = "The default conditioning removes that; keep it on."
            yield "offset", f"The signal is centred on {centre}, not on zero. {fix}"
