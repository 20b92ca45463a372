"""A trained model at work: each chunk of samples is described, and its descriptors are mixed into angles."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..._utils.arrays import Array, as_samples
from ..._utils.gaps import MAX_UNBRIDGED_GAPS
from ..._utils.units import common_scale
from ..._utils.windows import window_ends
from ...analysis.signal_kind import is_envelope
from ...errors import UNFAMILIAR, EmgError, check_number, warn
from ...estimate import Estimate
from ...recording import Recording
from ..rates import is_trained_rate
from .averages import STEP_MS
from .descriptors import MIN_RAW_FS, Describer, has_started
from .fit import Fit
from .kind import KindJudge
from .mixing import Mixer

MIN_FAMILIARITY = 0.5  # under this familiarity, the middle of its scale, the user is warned
_MIXER_COLUMNS = ["angle", "low", "high", "familiarity"]
_SAMPLES_AT_ONCE = 200_000  # bounds the memory that a long recording needs
_TINY_FLOOR = 1e-12  # gives zero a logarithm, in an envelope whose scale the model has not learned


class Stream:
    """A running estimator. `AngleModel.stream` makes it.

    Attributes
    ----------
    familiarity : float
        How much the last 15 s or so resemble the training data, from 0 to 1; NaN before the first estimate.
        Under 0.5, the degrees and the band should not be trusted.
    """

    def __init__(self, fit: Fit, fs: float, unit: str | None, envelope: bool | None) -> None:
        self.familiarity = np.nan
        self._fit = fit
        self._fs = fs
        self._unit_scale = common_scale(unit)
        self._window_count = 0
        self._judge: KindJudge | None = None

        if fit.format_1:
            # It has no guide to fall back on, so it takes every signal for the kind that it knows.
            why = "The model's frequency bands need that sampling rate."
            check_number("fs", fs, least=fit.min_fs, why=why)
            envelope = fit.envelope
        elif envelope is None:
            envelope = fit.envelope or fs < MIN_RAW_FS  # so slow a signal can be used only as an envelope
            if fs >= MIN_RAW_FS and not is_trained_rate(fs, fit.rates):  # it is plainly another device's
                self._judge = KindJudge(fs, first_guess=envelope)
        self._start_as(envelope)

    def _start_as(self, envelope: bool) -> None:
        """Make the steps for this kind of signal, with nothing in their memory."""
        fit = self._fit
        self._envelope = envelope

        # Another kind of signal, or a slower one, lacks the descriptors that the committees were trained on.
        use_committees = envelope == fit.envelope and self._fs >= fit.min_fs
        self._describe = Describer(
            self._fs,
            envelope,
            trained_fs=min(fit.rates) if use_committees else None,
            notch_hz=fit.notch_hz,
            floor=fit.floor if use_committees else _TINY_FLOOR,
            format_1=fit.format_1,
        )
        self._mix = Mixer(fit, use_committees)

    def push(self, samples: ArrayLike) -> pd.DataFrame:
        """Take the next samples.

        Parameters
        ----------
        samples : array_like
            Any number of them.

        Returns
        -------
        DataFrame
            A row for each window that they complete: "time" in seconds, and "angle", "low" and "high" in degrees.

        Examples
        --------
        >>> import emgkit as ek
        >>> from sklearn.linear_model import Ridge
        >>> rec = ek.simulate(period_s=4, cycles=3)
        >>> stream = ek.AngleModel(Ridge()).fit(rec).stream()
        >>> len(stream.push(rec.emg[:30])), len(stream.push(rec.emg[30:60]))
        (0, 1)
        """
        return self._push_with_familiarity(samples).drop(columns="familiarity")

    def _push_with_familiarity(self, samples: ArrayLike) -> pd.DataFrame:
        x = as_samples(np.atleast_1d(samples)) * self._unit_scale
        if self._judge is None:
            results = self._estimate(x)
        else:
            results = self._estimate_and_judge(x, self._judge)

        windows_so_far = self._window_count + 1 + np.arange(len(results))
        self._window_count += len(results)
        ends = windows_so_far * self._describe.window - 1
        return pd.DataFrame(np.column_stack([ends / self._fs, results]), columns=["time", *_MIXER_COLUMNS])

    def _estimate_and_judge(self, x: Array, judge: KindJudge) -> Array:
        """When the verdict changes, the steps start again and catch up. The estimates already made stand."""
        results = []
        for chunk in judge.cut(x):
            results.append(self._estimate(chunk))
            judge.take(chunk)
            if judge.envelope != self._envelope:
                self._start_as(judge.envelope)
                self._estimate(judge.samples)
        return np.vstack(results)

    def _estimate(self, x: Array) -> Array:
        chunks = np.array_split(x, x.size // _SAMPLES_AT_ONCE + 1)
        return np.vstack([self._estimate_chunk(chunk) for chunk in chunks])

    def _estimate_chunk(self, chunk: Array) -> Array:
        rows, gaps = self._describe(chunk)
        results = np.full((len(rows), len(_MIXER_COLUMNS)), np.nan)
        started = has_started(rows)
        if started.any():
            results[started] = self._mix(rows[started])
            self.familiarity = float(results[-1, _MIXER_COLUMNS.index("familiarity")])
        results[gaps] = np.nan
        return results


def estimate_recording(stream: Stream, rec: Recording) -> Estimate:
    """Push a whole recording through a new stream, and warn of what makes the result doubtful."""
    table = stream._push_with_familiarity(rec.emg)
    angle, low, high, familiarity = (table[name].to_numpy(copy=True) for name in _MIXER_COLUMNS)
    if np.isnan(angle).all():
        raise EmgError(f"The signal is flat, all gaps or too short: an estimate needs {STEP_MS:g} ms of EMG.")

    bridged_count = stream._describe.tiny_gap_count - MAX_UNBRIDGED_GAPS
    if bridged_count > 0:
        warn(f"Tiny gaps in {bridged_count:,} windows are bridged by holding the last sample.")

    median_familiarity = np.nanmedian(familiarity)
    if median_familiarity < MIN_FAMILIARITY:
        warn(
            f"{UNFAMILIAR} (familiarity {median_familiarity:.2f} of 1): another person, load, muscle, device "
            "or electrode placement. The degrees and the band cannot be trusted. "
            + _advice_for_a_strange_signal(stream, rec)
        )

    window = stream._describe.window
    ends = window_ends(rec.emg.size, window, window)
    return Estimate(rec, ends, angle, "AngleModel", low=low, high=high, familiarity=familiarity)


def _advice_for_a_strange_signal(stream: Stream, rec: Recording) -> str:
    """The estimate could not wait for the whole recording to show its kind, but the advice can."""
    envelope = is_envelope(rec)
    if envelope == stream._envelope or stream._fit.format_1:
        return "Fit the model on this person's own trials, with this load."
    kind = "an envelope" if envelope else "raw EMG"
    return f"It looks like {kind}, but was not run as that. If it is, use rec.replace(envelope={envelope})."
