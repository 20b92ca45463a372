"""Study 2: the time-delay network (Triwiyanto et al.)."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._utils.arrays import Array
from .._utils.parallel import Progress, run_jobs
from ..analysis.signal_kind import is_envelope
from ..errors import EmgError, check_choice
from ..estimate import Estimate
from ..models.network import TimeDelayNet
from ..models.validation import TRAINING_SHARE, fit_and_predict, groups, score_rows, split_in_time
from ..recording import Recording, as_recordings, origin_of, require_field
from .result import Result

NETWORK, DIRECT, MEAN = "network", "training-free", "the mean angle"
Split = tuple[list[Recording], list[Recording]]


@dataclass(frozen=True, eq=False, repr=False)
class NetworkStudy(Result):
    """table: a row per scheme, test recording and model.

    estimates, curves: for each row, its `Estimate` and the training curve of its fold's network.
    """

    estimates: list[Estimate]
    curves: list[Array]

    def summary(self, model: str = NETWORK) -> pd.DataFrame:
        """The paper's Tables I and II, for "network", "training-free" or "the mean angle"."""
        check_choice("model", model, (NETWORK, DIRECT, MEAN))
        long = self.table[self.table["model"] == model].melt(["scheme", "motion"], ["rmse", "pcc"], "metric")
        table = long.groupby(["scheme", "motion", "metric"])["value"].agg(
            ["mean", "std", "median", "min", "max"]
        )
        return self._labelled(table.rename(columns={"std": "sd"}), model)

    def t_tests(self) -> pd.DataFrame:
        """Paired t-tests on the network's subject means: between motions, and between schemes."""
        rows, found = self.table[self.table["model"] == NETWORK], []
        for metric in ("rmse", "pcc"):
            means = rows.pivot_table(metric, "subject", ["scheme", "motion"])
            for a, b in combinations(means.columns, 2):
                pairs = means[[a, b]].dropna()
                if (a[0] == b[0] or a[1] == b[1]) and len(pairs) > 1:
                    t, p = stats.ttest_rel(pairs[a], pairs[b])
                    found.append(
                        (metric, ", ".join(a), ", ".join(b), len(pairs), (pairs[a] - pairs[b]).mean(), t, p)
                    )
        if not found:
            raise EmgError("A paired t-test needs a second subject, with two motions or two schemes each.")
        columns = ["metric", "first", "second", "subjects", "difference", "t", "p"]
        return self._labelled(pd.DataFrame(found, columns=columns), "t-tests")


def _splits(scheme: str, recs: list[Recording], gap_s: float) -> Iterator[Split]:
    subjects = [[recs[p] for p in own] for own in groups(rec.subject for rec in recs).values()]
    if scheme in ("I", "pooled"):
        for own in subjects if scheme == "I" else [recs]:
            early, late = zip(*(split_in_time(rec, gap_s) for rec in own), strict=True)
            yield list(early), list(late)
    elif scheme == "shuffled":
        yield from ((own, own) for own in subjects)
    else:
        require_field(recs, "subject", "Scheme II")
        if len(subjects) < 2:
            raise EmgError("Scheme II needs a second subject; these recordings have one.")
        # Seven train and three are held out, in rotation, until each subject has been tested once.
        held = max(1, round((1 - TRAINING_SHARE) * len(subjects)))
        for first in range(0, len(subjects), held):
            train = (subjects[first:] + subjects[:first])[held:]
            yield (
                [rec for own in train for rec in own],
                [rec for own in subjects[first : first + held] for rec in own],
            )


def _shuffled(net: TimeDelayNet, recs: list[Recording]) -> list[Estimate]:
    """The mistake, made on purpose: test windows are drawn from between the training windows."""
    rng = np.random.default_rng(net._seed)
    drawn = [rng.random(net._windows(rec)[1].angle.size) < TRAINING_SHARE for rec in recs]
    estimates = list(map(net._fit(recs, np.concatenate(drawn)).predict, recs))
    for est, trained in zip(estimates, drawn, strict=True):
        est.angle[trained] = np.nan
    return estimates


def _fold(
    net: TimeDelayNet, scheme: str, train: list[Recording], test: list[Recording]
) -> tuple[dict[str, list[Estimate]], Array]:
    net = copy.deepcopy(net)
    if scheme == "shuffled":
        return {NETWORK: _shuffled(net, train)}, net.training_curve
    direct = {"feature": "MAV" if any(map(is_envelope, train)) else "SSC"}
    estimates = {
        NETWORK: list(map(net.fit(train).predict, test)),
        DIRECT: fit_and_predict(direct, train, test),
        MEAN: fit_and_predict("mean", train, test),
    }
    return estimates, net.training_curve


def time_delay(
    recs: Recording | Iterable[Recording],
    *,
    schemes: str | Iterable[str] = ("I", "II"),
    progress: Progress = True,
    **network: Any,
) -> NetworkStudy:
    """Study 2: train and test the network for each kind of `motion`, beside two baselines.

    recs: one recording or several, each with a measured angle.
    schemes: "I" trains on the first 70% of each subject's recordings and tests on the rest, after a gap as
        long as the delay line. "pooled" makes the same cut, but trains one network for all the subjects. "II"
        tests on unseen subjects. "shuffled" splits windows at random: it leaks, and is there only to show by how
        much.
    progress: whether to show a bar, or a function of (done, total) to call instead.
    network: options of `TimeDelayNet`.

    Returns a result with a `table` of scores (RMSE in degrees), `summary()`, `t_tests()`, the `estimates` and
    the training `curves`.

    >>> import emgkit as ek
    >>> len(ek.studies.time_delay(ek.simulate(), schemes="I", epochs=10).table)
    3
    """
    recs, net = as_recordings(recs), TimeDelayNet(**network)
    require_field(recs, "angle", "time_delay")
    origin_of(recs)
    gap_s, jobs, motions, skipped = (net._delays + 1) * net._settings.window_ms / 1000, [], [], {}
    for scheme in [schemes] if isinstance(schemes, str) else schemes:
        check_choice("scheme", scheme, ("I", "pooled", "II", "shuffled"))
        for motion, positions in groups(rec.motion or "any" for rec in recs).items():
            try:
                splits = list(_splits(scheme, [recs[p] for p in positions], gap_s))
            except EmgError as error:
                skipped[f"scheme {scheme}, {motion} motion"] = str(error)
                continue
            jobs += [(net, scheme, *split) for split in splits]
            motions += [{"scheme": scheme, "motion": motion}] * len(splits)
    if not jobs:
        raise EmgError(" ".join(dict.fromkeys(skipped.values())) or "No scheme is chosen; give 'I' or 'II'.")
    rows, estimates, curves = [], [], []
    for labels, (by_model, curve) in zip(
        motions, run_jobs(_fold, jobs, progress=progress, label="Folds"), strict=True
    ):
        for model, tested in by_model.items():
            rows += [labels | {"model": model} | row for row in score_rows(tested)]
            estimates += tested
            curves += [curve] * len(tested)
    return NetworkStudy(pd.DataFrame(rows), estimates, curves, skipped=skipped)
