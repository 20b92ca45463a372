"""What is wrong with a recording, in words, with the mend."""

from __future__ import annotations

import html
from collections.abc import Iterator

import numpy as np

from ..errors import EmgError
from ..recording import Array, Recording, one
from .activity import spectrum
from .features import FEATURES
from .filters import runs

Finding = tuple[str, str]


class Quality(dict[str, str]):
    """Findings by kind, each a sentence and its mend. Empty where nothing was found."""

    def __repr__(self) -> str:
        return (
            "\n".join(f"{kind}: {text}" for kind, text in self.items()) or "The quality check found no fault."
        )

    def _repr_pretty_(self, printer: object, cycle: bool) -> None:
        printer.text(repr(self))  # type: ignore[attr-defined]

    def _repr_html_(self) -> str:
        lines = [f"<b>{kind.capitalize()}.</b> {html.escape(text)}" for kind, text in self.items()]
        return "".join(f"<div>{line}</div>" for line in lines or [repr(self)])


def is_envelope(rec: Recording) -> bool:
    """Whether the signal is already rectified or smoothed: as the recording says, or else as it looks."""
    if rec.envelope is not None:
        return rec.envelope
    x = rec.emg[~np.isnan(rec.emg)]
    block = max(8, round(0.05 * rec.fs))
    if x.size < 4 * block:
        return False
    low, tenth, middle, ninetieth, high = np.percentile(x, [0.1, 10, 50, 90, 99.9])
    # Being positive proves nothing: so is raw EMG on an offset. But an envelope's floor is near zero.
    if high <= low or low < -0.05 * high or low > 10 * (high - low):
        return False
    if tenth < 0.35 * middle and middle - tenth < 0.7 * (ninetieth - middle):
        return True  # piled up against zero, as rectified samples are
    blocks = x[: x.size // block * block].reshape(-1, block)
    level, steps = blocks.mean(axis=1), np.diff(blocks, axis=1)
    if level.var() < 0.5 * blocks.var():
        return False
    # Mostly slow. That leaves raw EMG on a drifting baseline, whose bursts do not follow the drift.
    activity = steps.std(axis=1)
    quiet, loud = np.percentile(activity, [10, 90])
    swings = np.mean(steps[:, 1:] * steps[:, :-1] < 0) * rec.fs > 60
    return not (swings and loud > 2 * quiet and np.corrcoef(level, activity)[0, 1] < 0.4)


def _hum(rec: Recording) -> Iterator[Finding]:
    try:
        power = spectrum(rec.emg[:2_000_000], rec.fs, resolution_hz=1)
    except EmgError:
        return
    frequency, density = power.index.to_numpy(), power.to_numpy()
    for mains in (50, 60):
        away = np.abs(frequency - mains)
        line, around = density[away <= 1.6], density[(away > 2.5) & (away < 9)]
        if rec.fs > 2 * mains + 10 and rec.duration_s >= 2 and around.size:
            floor = np.median(around)
            share = (line - floor).sum() / max(density[frequency >= 20].sum(), np.finfo(float).tiny)
            # A short recording's spectrum is rough, and needs a taller peak to be believed.
            if line.max() > (2 + 9 / np.sqrt(rec.duration_s)) * floor and share > 0.02:
                found = f"A line at {mains} Hz holds {share:.0%} of the power above 20 Hz."
                yield (
                    "mains hum",
                    f"{found} Use the notch (notch_hz={mains}), and check the reference electrode.",
                )


def _samples(rec: Recording, x: Array, envelope: bool) -> Iterator[Finding]:
    """Faults in the values `x`, which are the recording's without its gaps."""
    stretches = runs(np.diff(x) == 0)
    lengths = stretches[:, 1] - stretches[:, 0] + 1
    # A resting envelope may well be constant for a while.
    flat = lengths >= max(10, (2.0 if envelope else 0.1) * rec.fs)
    if flat.any():
        first = np.flatnonzero(~np.isnan(rec.emg))[stretches[flat][0, 0]] / rec.fs
        found = (
            f"The value stands still for {lengths[flat].sum() / rec.fs:.2f} s in all, first at {first:.2f} s."
        )
        yield "flat stretches", f"{found} Check the leads, and cut that part away with rec.crop()."
    inside = x.size - lengths[flat].sum()
    levels = np.unique(x)
    band, clipped = max(0.005 * np.ptp(x), 1.01 * np.diff(levels).min()), 0
    # A rail collects far more samples than the values just inside it. An envelope rests on its lower one.
    for depth in [x.max() - x] if envelope else [x.max() - x, x - x.min()]:
        at_rail, inside_it = np.histogram(depth, [0, band, 4 * band])[0].tolist()
        clipped += at_rail if at_rail >= max(8, 2 * inside_it, 1e-4 * x.size) else 0
    if clipped:
        found = f"{clipped:,} samples ({clipped / x.size:.2%}) sit at the amplifier's limit."
        yield "clipping", f"{found} Amplitude features read too low there. Record again with less gain."
    # A coarse converter also repeats values, but then its steps are only a level or two high.
    steps = np.abs(np.diff(x))
    repeats = (lengths[~flat] - 1).sum() / max(inside, 1)
    if (
        repeats > 0.2
        and np.median(steps[steps > 0]) > 3 * np.diff(levels).min()
        and not clipped > 0.1 * x.size
    ):
        found = f"{repeats:.0%} of the samples repeat the one before: the logger ran faster than the sensor."
        yield "repeated samples", f"{found} Export at the sensor's own rate, or use RMS or MAV."
    if not envelope and abs(x.mean()) > 0.5 * x.std():
        found = f"The signal is centred on {x.mean():.4g} {rec.unit or ''}".rstrip()
        yield "offset", f"{found}, not on zero. The default conditioning removes that; keep it on."


def _findings(rec: Recording) -> Iterator[Finding]:
    gaps = np.isnan(rec.emg)
    x = rec.emg[~gaps]
    if gaps.any():
        found = f"{gaps.sum() / rec.fs:.3g} s are missing, in {len(runs(gaps))} place(s)."
        yield "gaps", f"{found} Windows that touch a gap get no estimate; a shorter window loses less."
    if not x.size or x.min() == x.max():
        yield "flat stretches", "The whole channel is flat. Choose another channel, or check the leads."
        return
    envelope = is_envelope(rec)
    if envelope:
        useless = ", ".join(name for name, feature in FEATURES.items() if not feature.on_envelope)
        found = f"The signal is already rectified or smoothed, so it is not high-passed, and {useless} mean nothing."
        yield "envelope", f"{found} Use MAV or RMS. If it is raw EMG after all, pass envelope=False."
    elif rec.fs < 900:
        found = f"Raw EMG reaches 450 Hz, and {rec.fs:.4g} samples a second hold only {rec.fs / 2:.4g} Hz of that."
        yield "low rate", f"{found} Record at 1000 Hz or more; until then trust RMS and MAV most."
    yield from _hum(rec)
    yield from _samples(rec, x, envelope)


def check_quality(rec: Recording) -> Quality:
    """Look for mains hum, clipping, offset, flat stretches, gaps, repeated samples, a low rate, an envelope.

    Returns a dict from each kind found to a sentence with its mend.
    """
    return Quality(_findings(one(rec)))
