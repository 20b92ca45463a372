"""The quality check: what is wrong with a recording, in words, with the fix."""

from __future__ import annotations

import html
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from .._utils.arrays import Array, find_runs, is_flat
from .._utils.gaps import bridging_warning
from ..features import FEATURES
from ..recording import Recording, check_recording
from .auto import EMG_TOP_HZ
from .hum import Hum, find_hum
from .power import measure_power
from .sample_faults import Fault, SampleValues
from .signal_kind import signal_kind
from .spikes import spikes_per_minute

_MAX_PIECE_SAMPLES = 5_000_000  # a longer recording is checked piece by piece, to bound memory
_MIN_SHARE_IN_EMG_BAND = 0.15  # real curls with heavy movement artefact keep a little more
_PIECES_AT_ONCE = 2  # together they take less memory than conditioning such a recording does


class Quality(dict[str, str]):
    """A dict from each fault's name to a warning with its fix. It is empty where nothing was found."""

    def __repr__(self) -> str:
        lines = [f"{fault}: {warning}" for fault, warning in self.items()]
        return "\n".join(lines) or "The quality check found no fault."

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        lines = [f"<b>{fault.capitalize()}.</b> {html.escape(warning)}" for fault, warning in self.items()]
        return "".join(f"<div>{line}</div>" for line in lines or [repr(self)])


def check_quality(rec: Recording) -> Quality:
    """Look for faults in a recording.

    Parameters
    ----------
    rec : Recording
        The recording.

    Returns
    -------
    dict
        From each fault found to a sentence with its fix. The faults are "gaps", "envelope", "raw or envelope"
        (a close call between the two), "low rate", "low frequencies" (little lies above 20 Hz), "mains hum"
        (with its harmonics), "regular spikes", "flat stretches", "dropouts", "clipping", "repeated samples" and
        "offset".

    Examples
    --------
    >>> import emgkit as ek
    >>> list(ek.check_quality(ek.simulate(cycles=1, hum_uv=40)))
    ['mains hum']
    """
    rec = check_recording(rec)
    quality = Quality(_gaps(rec))
    if is_flat(rec.emg):
        quality["flat stretches"] = "The whole channel is flat. Choose another channel, or check the leads."
        return quality

    quality.update(_kind_and_rate(rec))
    if rec.emg.size <= _MAX_PIECE_SAMPLES:
        quality.update(_faults_in_piece(rec.emg, rec))
    else:
        quality.update(_faults_piece_by_piece(rec))
    return quality


def _gaps(rec: Recording) -> Iterator[Fault]:
    gaps = np.isnan(rec.emg)
    if not gaps.any():
        return
    missing = f"{gaps.sum() / rec.fs:.3g} s are missing, in {len(find_runs(gaps))} place(s)."
    if bridged := bridging_warning(rec.emg, rec.fs):
        yield "gaps", f"{missing} {bridged} Windows that touch a longer gap get no estimate."
    else:
        yield "gaps", f"{missing} Windows that touch a gap get no estimate; a shorter window loses less."


def _kind_and_rate(rec: Recording) -> Iterator[Fault]:
    kind = signal_kind(rec)
    if kind.envelope:
        unsuited = ", ".join(name for name, feature in FEATURES.items() if not feature.suits_envelope)
        warning = (
            f"The signal is already rectified or smoothed, so it is not high-passed, and {unsuited} mean nothing. "
            "Use MAV or RMS. If it is raw EMG after all, pass envelope=False."
        )
        yield "envelope", warning
    elif rec.fs < 2 * EMG_TOP_HZ:
        warning = (
            f"Raw EMG reaches {EMG_TOP_HZ} Hz, and {rec.fs:.4g} samples a second hold only {rec.fs / 2:.4g} Hz "
            "of that. Record at 1000 Hz or more; until then trust RMS and MAV most."
        )
        yield "low rate", warning
    if not kind.envelope:
        yield from _low_frequencies(rec)
    if kind.warning:
        yield "raw or envelope", kind.warning


def _low_frequencies(rec: Recording) -> Iterator[Fault]:
    power = measure_power(rec.emg, rec.fs)
    if power is None or power.share_in_emg_band >= _MIN_SHARE_IN_EMG_BAND:
        return
    warning = (
        f"Only {power.share_in_emg_band:.0%} of the signal's power lies above 20 Hz, where nearly all EMG lies. "
        "It was filtered or sampled too slowly, or is mostly movement artefact. Check the sensor's filters, "
        "the sampling rate and the leads."
    )
    yield "low frequencies", warning


def _faults_piece_by_piece(rec: Recording) -> dict[str, str]:
    """Each fault's first appearance in a long recording, with the piece in which it lies."""
    pieces = np.array_split(rec.emg, math.ceil(rec.emg.size / _MAX_PIECE_SAMPLES))
    with ThreadPoolExecutor(_PIECES_AT_ONCE) as threads:
        faults_by_piece = list(threads.map(lambda piece: dict(_faults_in_piece(piece, rec)), pieces))

    first_faults: dict[str, str] = {}
    start = 0
    for piece, faults in zip(pieces, faults_by_piece, strict=True):
        stop = start + piece.size
        for fault, warning in faults.items():
            first_faults.setdefault(fault, f"From {start / rec.fs:.0f} to {stop / rec.fs:.0f} s: {warning}")
        start = stop
    return first_faults


def _faults_in_piece(piece: Array, rec: Recording) -> Iterator[Fault]:
    if is_flat(piece):
        warning = "The signal stands still. Check the leads, and cut that part away with rec.crop()."
        yield "flat stretches", warning
        return

    envelope = signal_kind(rec).envelope
    values = SampleValues(piece, rec.fs, envelope)
    measured = piece
    if values.filler_zero_count:  # they would pass for spikes
        measured = np.where(piece == 0, np.nan, piece)

    if hum := find_hum(measured, rec.fs):
        yield "mains hum", _hum_warning(hum)
    if not envelope:
        yield from _spikes(measured, rec.fs)
    yield from values.faults(rec.unit)


def _hum_warning(hum: Hum) -> str:
    *others, last = map(str, hum.lines_hz)
    lines = f"Lines at {', '.join(others)} and {last} Hz hold" if others else f"A line at {last} Hz holds"
    fix = f"Use the notch (notch_hz={hum.mains_hz})"
    if hum.harmonics:
        fix = f"Notch the mains and its harmonics (notch_hz={hum.mains_hz}, notch_harmonics=True)"
    share = min(hum.share, 1)
    return f"{lines} {share:.0%} of the power above 20 Hz. {fix}, and check the reference electrode."


def _spikes(x: Array, fs: float) -> Iterator[Fault]:
    if rate := spikes_per_minute(x, fs):
        warning = (
            f"Spikes of one shape come {rate:.0f} times a minute: probably the heartbeat, or a device nearby. "
            "They can pass for bursts. Raise the high-pass (highpass_hz=40), or move the electrodes away from "
            "the chest."
        )
        yield "regular spikes", warning
