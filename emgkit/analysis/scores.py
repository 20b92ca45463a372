"""How close an estimate is to the measured angle."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._utils.arrays import Array, as_samples
from ..errors import EmgError

METRICS = ("pcc", "rmse", "r2", "slope", "intercept", "distance")


def score_rows(measured: Array, estimates: Array) -> dict[str, Array]:
    """Every metric for each row of `estimates`, over the points that both sides have."""
    both = ~(np.isnan(estimates) | np.isnan(measured))
    x, y = np.where(both, measured, 0.0), np.where(both, estimates, 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        count = both.sum(axis=-1)
        squares = np.where(count > 0, ((y - x) ** 2).sum(axis=-1), np.nan)
        mean_x, mean_y = x.sum(axis=-1) / count, y.sum(axis=-1) / count
        dx, dy = (x - mean_x[..., None]) * both, (y - mean_y[..., None]) * both
        # What rounding leaves of a constant must not be taken for variation.
        xx, yy = (
            np.where((s := (d * d).sum(axis=-1)) > 1e-24 * count * mean**2, s, np.nan)
            for d, mean in ((dx, mean_x), (dy, mean_y))
        )
        xy = (dx * dy).sum(axis=-1)
        pcc, slope = np.clip(xy / np.sqrt(xx * yy), -1, 1), xy / xx
        span = np.fmax.reduce(measured, initial=-np.inf) - np.fmin.reduce(measured, initial=np.inf)
        values = pcc, np.sqrt(squares / count), pcc**2, slope, mean_y - slope * mean_x
        return dict(zip(METRICS, (*values, np.sqrt(squares) / (span if span > 0 else np.nan)), strict=True))


def score(measured: ArrayLike, estimate: ArrayLike) -> dict[str, float]:
    """Compare two sequences of angles. Points where either is NaN are left out.

    measured, estimate: of one length and one unit, usually degrees.

    Returns a dict of these metrics, each NaN where it is undefined:

    pcc: Pearson's correlation. It is blind to offset and scale.
    rmse: root mean square error, in the angles' unit.
    r2, slope, intercept: of the least-squares line of estimate on measured angle, so r2 is pcc squared.
    distance: Euclidean, with both sides divided by the measured range. It grows with the number of points.

    >>> import emgkit as ek
    >>> round(ek.score([0, 50, 100], [10, 60, 110])["rmse"])
    10
    """
    measured, estimate = as_samples(measured, "measured"), as_samples(estimate, "estimate")
    if measured.size != estimate.size:
        raise EmgError(
            f"measured has {measured.size} values and estimate has {estimate.size}; they must match."
        )
    return {name: float(value) for name, value in score_rows(measured, estimate).items()}
