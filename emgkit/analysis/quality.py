"""What is wrong with a recording, in words, with the fix."""

from __future__ import annotations

import html
import math
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from .._utils.arrays import find_runs
from .._utils.gaps import bridging_warning
from ..features import FEATURES
from ..recording import Recording, check_recording
from .faults import Finding, Samples
from .hum import Hum, find_hum
from .signal_kind import kind_of
from .spikes import spike_rate

_MOST_SAMPLES = 5_000_000  # a longer recording is checked piece by piece, to bound memory


class Quality(dict[str, str]):
    """Findings by kind, each a sentence and its fix. Empty where nothing was found."""

    def __repr__(self) -> str:
        return (
            "\n".join(f"{kind}: {text}" for kind, text in self.items()) or "The quality check found no fault."
        )

    def _repr_pretty_(self, printer: object, cycle: bool) -> None:
        printer.text(repr(self))  # type: ignore[attr-defined]

    def _repr_html_(self) -> str:
        lines = [f"<b>{kind.capitalize()}.</b> {html.escape(text)}" for kind, text in self.items()]
        return "".join(f"<div>{line}</div>" for line in lines or [repr(self)])


def _hum(hum: Hum) -> str:
    *others, last = map(str, hum.lines_hz)
    lines = f"Lines at {', '.join(others)} and {last} Hz hold" if others else f"A line at {last} Hz holds"
    fix = f"Use the notch (notch_hz={hum.mains_hz})"
    if hum.harmonics:
        fix = f"Notch the mains and its harmonics (notch_hz={hum.mains_hz}, notch_harmonics=True)"
    return (
        f"{lines} {min(hum.share, 1):.0%} of the power above 20 Hz. {fix}, and check the reference electrode."
    )


def _findings(rec: Recording) -> Iterator[Finding]:
    gaps = np.isnan(rec.emg)
    if gaps.any():
        found = f"{gaps.sum() / rec.fs:.3g} s are missing, in {len(find_runs(gaps))} place(s)."
        if bridged := bridging_warning(rec.emg, rec.fs):
            yield "gaps", f"{found} {bridged} Windows that touch a longer gap get no estimate."
        else:
            yield "gaps", f"{found} Windows that touch a gap get no estimate; a shorter window loses less."
    if not np.fmax.reduce(rec.emg) > np.fmin.reduce(rec.emg):
        yield "flat stretches", "The whole channel is flat. Choose another channel, or check the leads."
        return
    kind = kind_of(rec)
    if kind.envelope:
        useless = ", ".join(name for name, feature in FEATURES.items() if not feature.suits_envelope)
        found = f"The signal is already rectified or smoothed, so it is not high-passed, and {useless} mean nothing."
        yield "envelope", f"{found} Use MAV or RMS. If it is raw EMG after all, pass envelope=False."
    elif rec.fs < 900:
        found = f"Raw EMG reaches 450 Hz, and {rec.fs:.4g} samples a second hold only {rec.fs / 2:.4g} Hz of that."
        yield "low rate", f"{found} Record at 1000 Hz or more; until then trust RMS and MAV most."
    if kind.warning:
        yield "raw or envelope", kind.warning
    found_so_far: dict[str, str] = {}
    pieces = np.array_split(rec.emg, math.ceil(rec.emg.size / _MOST_SAMPLES))
    for start, piece in zip(accumulate(map(len, pieces), initial=0), pieces, strict=False):
        where = f"From {start / rec.fs:.0f} to {(start + piece.size) / rec.fs:.0f} s: " * (len(pieces) > 1)
        for name, text in _in_piece(
            rec if len(pieces) == 1 else rec.replace(emg=piece, angle=None), kind.envelope
        ):
            found_so_far.setdefault(name, where + text)
    yield from found_so_far.items()


def _in_piece(rec: Recording, envelope: bool) -> Iterator[Finding]:
    if not np.fmax.reduce(rec.emg) > np.fmin.reduce(rec.emg):
        yield (
            "flat stretches",
            "The signal stands still. Check the leads, and cut that part away with rec.crop().",
        )
        return
    samples = Samples(rec, envelope)
    x = np.where(rec.emg == 0, np.nan, rec.emg) if samples.zeros else rec.emg  # or dropouts pass for spikes
    if hum := find_hum(x, rec.fs):
        yield "mains hum", _hum(hum)
    if not envelope and (rate := spike_rate(x, rec.fs)):
        found = (
            f"Spikes of one shape come {rate:.0f} times a minute: probably the heartbeat, or a device nearby."
        )
        fix = "Raise the high-pass (highpass_hz=40), or move the electrodes away from the chest."
        yield "regular spikes", f"{found} They can pass for bursts. {fix}"
    yield from samples.findings()


def check_quality(rec: Recording) -> Quality:
    """Look for faults in a recording.

    rec: the recording.

    Returns a dict from each kind found to a sentence with its fix. The kinds are "gaps", "envelope", "raw or
    envelope" (a close call between the two), "low rate", "mains hum" (with its harmonics), "regular spikes",
    "flat stretches", "dropouts", "clipping", "repeated samples" and "offset".

    >>> import emgkit as ek
    >>> list(ek.check_quality(ek.simulate(cycles=1, hum_uv=40)))
    ['mains hum']
    """
    return Quality(_findings(check_recording(rec)))
