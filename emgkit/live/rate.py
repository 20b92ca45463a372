"""A sampling rate from the times at which samples arrived."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

Arrival = tuple[float, int]  # a time in seconds, and the number of samples that had arrived by then

# Fewer arrivals, or arrivals in a shorter time, may all belong to one burst.
_MIN_ARRIVALS = 3
_MIN_SPAN_S = 0.25


def measured_rate(arrivals: Sequence[Arrival]) -> float | None:
    """The rate in Hz, to three digits; None if there is too little to go by.

    Buffers deliver samples late and in bursts, but never early. So the true count is a straight line that
    touches the arrivals from above: the middle edge of their upper hull. A fit through them all would be tilted
    by a backlog at the start, or by one stall.
    """
    if len(arrivals) < _MIN_ARRIVALS or span_s(arrivals) < _MIN_SPAN_S:
        return None

    middle_s = (arrivals[0][0] + arrivals[-1][0]) / 2
    edges = pairwise(_upper_hull(arrivals))
    (t0, n0), (t1, n1) = next((start, end) for start, end in edges if end[0] >= middle_s)
    slope = (n1 - n0) / (t1 - t0)
    return float(f"{slope:.3g}")


def span_s(arrivals: Sequence[Arrival]) -> float:
    """The time from the first arrival to the last."""
    return arrivals[-1][0] - arrivals[0][0] if arrivals else 0.0


def _upper_hull(arrivals: Sequence[Arrival]) -> list[Arrival]:
    """The corners of the upper side of their convex hull, in order of time."""
    hull: list[Arrival] = []
    for arrival in arrivals:
        while len(hull) > 1 and not _bends_down(hull[-2], hull[-1], arrival):
            hull.pop()
        hull.append(arrival)
    return hull


def _bends_down(first: Arrival, middle: Arrival, last: Arrival) -> bool:
    """Whether `middle` lies above the straight line from `first` to `last`."""
    t0, n0 = first
    t1, n1 = middle
    t2, n2 = last
    return (n1 - n0) * (t2 - t0) > (n2 - n0) * (t1 - t0)
