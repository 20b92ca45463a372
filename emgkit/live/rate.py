"""A sampling rate from the times at which samples arrived."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

Mark = tuple[float, int]  # a time in seconds, and the number of samples that had arrived by then


def measured_rate(marks: Sequence[Mark]) -> float | None:
    """The rate in Hz, to three digits; None if there is too little to go by.

    Buffers deliver samples late and in bursts, but never early. So the true count is a straight line that
    touches the marks from above: the middle edge of their upper hull. A fit through them all would be tilted
    by a backlog at the start, or by one stall.
    """
    if len(marks) < 3 or marks[-1][0] - marks[0][0] < 0.25:
        return None
    hull: list[Mark] = []
    for time, count in marks:
        while len(hull) > 1:
            (t0, n0), (t1, n1) = hull[-2:]
            if (n1 - n0) * (time - t0) > (count - n0) * (t1 - t0):
                break
            hull.pop()
        hull.append((time, count))
    middle = (marks[0][0] + marks[-1][0]) / 2
    (t0, n0), (t1, n1) = next(edge for edge in pairwise(hull) if edge[1][0] >= middle)
    return float(f"{(n1 - n0) / (t1 - t0):.3g}")
