"""When a muscle works: the bursts in an envelope."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._utils.arrays import Array, Indices, Mask, as_samples, count_known, find_runs, without_gaps
from ..errors import EmgError, check_number
from .activity import as_envelope
from .burst_levels import BurstLevels, find_levels
from .filter_edges import is_jolt, notch_ringing

Spans = Indices  # a row of (start, stop) for each

# These were found by trial, on real efforts and on made-up bursts.
_TWITCH_S = 0.5  # activity far weaker than the main efforts is no burst if it is shorter, or nearer to one
_MAX_FLICKER_SHARE = 0.4  # of the peak of the effort beside it
_MIN_WEAK_MULTIPLE_OF_REST = 2.5
_MIN_WEAK_SHARE_OF_THRESHOLD = 0.1


def onsets(
    level: ArrayLike,
    fs: float,
    *,
    rest_s: tuple[float, float] | None = None,
    deviations: float = 5.0,
    least_s: float = 0.1,
) -> pd.DataFrame:
    """Find the bursts of activity in an envelope.

    Parameters
    ----------
    level : array_like
        The envelope, in any unit. A signal that is only rectified is first smoothed, as `envelope` does it.
    fs : float
        Its rate, in Hz.
    rest_s : (float, float), optional
        The start and end of a stretch of known rest, in seconds. A burst is then where the envelope exceeds
        its mean there. Without it, the rest level is found in the whole envelope, and bursts begin and end at
        the level that best divides rest from effort.
    deviations : float
        By how many standard deviations of the rest a burst must exceed it.
    least_s : float
        Pauses shorter than this many seconds are closed, and then shorter bursts are dropped.

    Returns
    -------
    DataFrame
        A row of "onset_s" and "offset_s" for each burst. Its ``attrs["threshold"]`` is the level at which they
        begin and end. Without `rest_s`, a lasting effort that is far weaker than the others is found below that
        level too.

    See Also
    --------
    envelope : The step before this one.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.onsets([1] * 200 + [9] * 100 + [1] * 200, fs=100).to_numpy().tolist()
    [[2.0, 3.0]]
    """
    level = as_samples(level, "level")
    fs = check_number("fs", fs, above=0)
    deviations = check_number("deviations", deviations, least=0)
    min_samples = check_number("least_s", least_s, least=0) * fs
    level = as_envelope(level, fs)

    if rest_s is None:
        bursts, threshold = _bursts_without_known_rest(level, fs, deviations, min_samples)
    else:
        rest = _known_rest(level, fs, rest_s)
        threshold = float(rest.mean() + deviations * rest.std(ddof=1))
        bursts = _without_jolts(_spans_above(level, threshold, min_samples), level, fs)

    table = pd.DataFrame(bursts / fs, columns=["onset_s", "offset_s"])
    table.attrs["threshold"] = threshold
    return table


def _known_rest(level: Array, fs: float, rest_s: tuple[float, float]) -> Array:
    start_s = check_number("rest_s's start", rest_s[0], least=0)
    stop_s = check_number("rest_s's end", rest_s[1], above=start_s, most=level.size / fs)
    rest = without_gaps(level[round(start_s * fs) : round(stop_s * fs)])
    if rest.size < 2:
        raise EmgError("rest_s holds fewer than 2 values. Choose a longer stretch of rest, without gaps.")
    return rest


def _spans_above(level: Array, threshold: float, min_samples: float) -> Spans:
    """Where `level` is above the threshold, with short pauses closed, and then short spans dropped."""
    starts, stops = find_runs(level > threshold).T
    short_pauses = np.flatnonzero(starts[1:] - stops[:-1] < min_samples)
    starts = np.delete(starts, short_pauses + 1)
    stops = np.delete(stops, short_pauses)
    return np.column_stack([starts, stops])[stops - starts >= min_samples]


def _without_jolts(spans: Spans, level: Array, fs: float) -> Spans:
    return spans[[not is_jolt(level, start, stop, fs) for start, stop in spans]]


def _bursts_without_known_rest(
    level: Array, fs: float, deviations: float, min_samples: float
) -> tuple[Spans, float]:
    """The bursts, and the threshold of the main ones."""
    if count_known(level) < 2:
        raise EmgError("level holds fewer than 2 values. Give a longer envelope, without gaps.")
    ringing = notch_ringing(level, fs)
    zero = min(float(np.nanmin(level)), 0.0)  # someone may have subtracted a baseline
    level = level - zero
    levels = find_levels(level, ringing, fs, deviations)
    level -= ringing

    main = _main_efforts(level, fs, levels, min_samples)
    weak = _weak_efforts(level, fs, levels, min_samples)
    stands_alone = _are_apart(weak, main, fs).all(axis=1)
    bursts = np.vstack([main, weak[stands_alone]])
    return bursts[np.argsort(bursts[:, 0])], levels.threshold + zero


def _main_efforts(level: Array, fs: float, levels: BurstLevels, min_samples: float) -> Spans:
    spans = _without_jolts(_spans_above(level, levels.threshold, min_samples), level, fs)
    halfway_to_effort = np.sqrt(levels.threshold * levels.effort)  # on a log scale
    spans = _staying_above(spans, level, max(levels.clear_of_rest, halfway_to_effort), min_samples)

    # The flank of an effort often flickers above the threshold once more.
    peaks = np.array([np.nanmax(level[start:stop]) for start, stop in spans])
    is_comparable = peaks[:, None] > _MAX_FLICKER_SHARE * peaks
    return spans[(_are_apart(spans, spans, fs) | is_comparable).all(axis=1)]


def _weak_efforts(level: Array, fs: float, levels: BurstLevels, min_samples: float) -> Spans:
    """A weak effort among strong ones stays under their threshold, so it gets a lower one."""
    threshold = max(
        levels.clear_of_rest,
        _MIN_WEAK_MULTIPLE_OF_REST * levels.rest,
        _MIN_WEAK_SHARE_OF_THRESHOLD * levels.threshold,
    )
    spans = _spans_above(level, threshold, min_samples)
    return _staying_above(spans, level, threshold, max(min_samples, _TWITCH_S * fs))


def _staying_above(spans: Spans, level: Array, height: float, min_samples: float) -> Spans:
    """Those spans in which so many samples are above `height`."""
    counts = np.array([np.count_nonzero(level[start:stop] > height) for start, stop in spans])
    return spans[counts >= max(min_samples, 1)]


def _are_apart(spans: Spans, others: Spans, fs: float) -> Mask:
    """Whether each span (a row) keeps its distance from each of the others (a column)."""
    distance = _TWITCH_S * fs
    starts_after = spans[:, :1] > others[:, 1] + distance
    stops_before = spans[:, 1:] < others[:, 0] - distance
    return starts_after | stops_before
