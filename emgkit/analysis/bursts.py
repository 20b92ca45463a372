"""When a muscle works: the bursts in an envelope."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .._utils.arrays import Array, as_samples, find_runs
from .._utils.gaps import fill_gaps
from ..errors import EmgError, check_number
from .activity import expect_envelope

Spans = NDArray[np.intp]  # a row of (start, stop) each
_START_UP_S = 0.25  # an envelope needs this long to climb from its first sample to the signal's level
_RINGING_S = 0.21  # a little over the time constant with which a 50 Hz notch settles
_TWITCH_S = 0.5  # activity far weaker than the main efforts is no burst if it is shorter, or nearer to one


def _stretches(active: NDArray[np.bool_], least: float) -> Spans:
    """The runs of `active`, with short pauses closed, and then short runs dropped."""
    found = find_runs(active)
    if len(found):
        breaks = found[1:, 0] - found[:-1, 1] >= least
        found = np.column_stack([found[np.append(True, breaks), 0], found[np.append(breaks, True), 1]])
    return found[found[:, 1] - found[:, 0] >= least]


def _split(values: Array) -> float:
    """Otsu's threshold: the cut that leaves the two groups furthest apart, for their sizes."""
    counts, edges = np.histogram(values, 256)
    centres = (edges[1:] + edges[:-1]) / 2
    below, sums = counts.cumsum()[:-1], (counts * centres).cumsum()
    apart = (sums[:-1] - below * sums[-1] / values.size) ** 2 / np.maximum(below * (values.size - below), 1)
    # Every cut through an empty stretch is as good as the next, so take the middle one.
    return float(np.median(edges[1:-1][apart >= (1 - 1e-9) * apart.max()]))


def _ringing(level: Array, fs: float) -> Array:
    """How much of each value may be a notch settling on hum; zeros unless the envelope opens that way.

    Ringing peaks at once and then falls. A muscle that is active from the start holds its level.
    """
    time, curve = np.arange(min(level.size, round(3 * fs))) / fs, np.zeros(level.size)
    if time[-1] < 1 or np.isnan(level[round(_START_UP_S * fs) :]).all():
        return curve
    base = np.nanpercentile(level[round(_START_UP_S * fs) :], 5)
    excess = fill_gaps(level)[: time.size] - base
    if not (early := excess[time <= _START_UP_S].max()) > 0:
        return curve
    # How fast it rises tells how much the envelope was smoothed, and so when the fall must show.
    risen_s = time[np.argmax(excess >= 0.5 * early)]
    at = round((0.17 + 2.5 * risen_s) * fs)
    peak = excess[: at + 1].max()
    lingers = peak < 4 * base or excess[at + round(0.15 * fs)] > 0.12 * peak  # a short burst ends abruptly
    if excess[at] < 0.65 * peak and lingers:
        curve[: time.size] = np.minimum(peak, 0.65 * peak * np.exp((time[at] - time) / _RINGING_S))
    return curve


def _levels(values: Array, deviations: float) -> tuple[float, float, float]:
    """Of an envelope's values: its rest, the level that is clear of rest, and the edge of its main efforts."""
    # On a log scale, weak and strong efforts lie closer to each other than to rest. The floor keeps out
    # the zeros to which an envelope swings after a strong burst.
    floor = max(np.percentile(values, 2), 1e-3 * np.ptp(values), np.finfo(float).tiny)
    top = cut = max(float(np.exp(_split(np.log(np.maximum(values, floor))))), values.min())
    # In pure noise that cut halves the rest, so the group below it may grow while it still looks like rest.
    for _ in range(10):
        lower, rest = np.percentile(values[values <= top], [16, 50]).tolist()
        if top == cut and np.median(values[values >= min(cut, values.max())]) > 2 * rest:
            break
        top = max(cut, min(rest + 3 * (rest - lower), 1.6 * cut))
    # A muscle that hardly relaxes has a wide spread, but noise never stays at three times its level.
    clear = rest + deviations * min(rest - lower, 0.4 * rest)
    return rest, clear, max(cut, (rest + clear) / 2)


def _without_rest(level: Array, fs: float, deviations: float, least: float) -> tuple[Spans, float]:
    """The bursts, and the threshold, where nobody says when the muscle rests."""
    if np.count_nonzero(~np.isnan(level)) < 2:
        raise EmgError("level holds fewer than 2 values. Give a longer envelope, without gaps.")
    zero = min(float(np.nanmin(level)), 0.0)  # someone may have subtracted a baseline
    level, ringing = level - zero, _ringing(level, fs)
    settled = (np.arange(level.size) >= _START_UP_S * fs) & (ringing <= 0.3 * level)
    if np.count_nonzero(settled & ~np.isnan(level)) < 0.4 * np.count_nonzero(~np.isnan(level)):
        settled[:] = True
    values = level[settled & ~np.isnan(level)]
    rest, clear, edge = _levels(values[:: values.size // 200_000 + 1], deviations)
    level -= ringing

    def reaching(spans: Spans, height: float, samples: float) -> Spans:
        return spans[[np.sum(level[start:stop] > height) >= max(samples, 1) for start, stop in spans]]

    def apart(spans: Spans, others: Spans) -> NDArray[np.bool_]:
        """Whether each span keeps its distance from each of the others."""
        reach = _TWITCH_S * fs
        return (spans[:, :1] > others[:, 1] + reach) | (spans[:, 1:] < others[:, 0] - reach)

    effort = float(np.median(values[values > edge])) if values.max() > edge else edge
    main = reaching(_stretches(level > edge, least), max(clear, np.sqrt(edge * effort)), least)
    # The flank of an effort often flickers above the threshold once more.
    peaks = np.array([np.nanmax(level[start:stop]) for start, stop in main])
    main = main[(apart(main, main) | (peaks[:, None] > 0.4 * peaks)).all(axis=1)]
    # A gentle effort among strong ones stays under their threshold.
    gentle = max(clear, 2.5 * rest, 0.1 * edge)
    weak = reaching(_stretches(level > gentle, least), gentle, max(least, _TWITCH_S * fs))
    found = np.vstack([main, weak[apart(weak, main).all(axis=1)]])
    return found[np.argsort(found[:, 0])], edge + zero


def onsets(
    level: ArrayLike,
    fs: float,
    *,
    rest_s: tuple[float, float] | None = None,
    deviations: float = 5.0,
    least_s: float = 0.1,
) -> pd.DataFrame:
    """Find the bursts of activity in an envelope.

    level: the envelope, in any unit.
    fs: its rate, in Hz.
    rest_s: the start and end of a stretch of known rest, in seconds. A burst is then where the envelope
        exceeds its mean there. Without it, the rest level is found in the whole envelope, and bursts begin
        and end at the level that best divides rest from effort.
    deviations: by how many standard deviations of the rest a burst must exceed it.
    least_s: pauses shorter than this many seconds are closed, and then shorter bursts are dropped.

    Returns a table with a row of `onset_s` and `offset_s` for each burst. Its `attrs["threshold"]` is the
    level at which they begin and end. Without `rest_s`, a lasting effort that is far weaker than the others
    is found below that level too.

    >>> import emgkit as ek
    >>> ek.onsets([1] * 200 + [9] * 100 + [1] * 200, fs=100).to_numpy().tolist()
    [[2.0, 3.0]]
    """
    level, fs = as_samples(level, "level"), check_number("fs", fs, above=0)
    deviations, least = (
        check_number("deviations", deviations, least=0),
        check_number("least_s", least_s, least=0) * fs,
    )
    expect_envelope("level", level, fs)
    if rest_s is None:
        found, threshold = _without_rest(level, fs, deviations, least)
    else:
        start = check_number("rest_s's start", rest_s[0], least=0)
        stop = check_number("rest_s's end", rest_s[1], above=start, most=level.size / fs)
        rest = level[round(start * fs) : round(stop * fs)]
        rest = rest[~np.isnan(rest)]
        if rest.size < 2:
            raise EmgError("rest_s holds fewer than 2 values. Choose a longer stretch of rest, without gaps.")
        threshold = float(rest.mean() + deviations * rest.std(ddof=1))
        found = _stretches(level > threshold, least)
    table = pd.DataFrame(found / fs, columns=["onset_s", "offset_s"])
    table.attrs["threshold"] = threshold
    return table
