"""The estimators on held-out data."""

import time

import joblib
import numpy as np

import emgkit as ek

REACH = {"range_deg": (0, 150)}
# Motion, period in s, load in kg.
MIXED = [
    ("held", 6, 0),
    ("held", 4, 5),
    ("random", 3, 1),
    ("random", 3, 3),
    ("continuous", 3, 2),
    ("continuous", 8, 4),
]


def words(scores):
    text = f"RMSE {scores['rmse']:.1f}°" + (
        f", PCC {scores['pcc']:.3f}" if np.isfinite(scores["pcc"]) else ""
    )
    return text + (f", band covers {scores['coverage']:.0%}" if scores.get("coverage", 0) > 0 else "")


def held_out(models, recs, by):
    with joblib.parallel_config(n_jobs=-1):
        return ek.cross_validate(models, recs, by=by, progress=False)


def measure():
    curls = ek.datasets.curls()
    estimates = [ek.estimate_angle(rec, **REACH) for rec in curls]
    plain = {name: np.mean([est.scores[name] for est in estimates]) for name in ("pcc", "rmse")}
    yield "Real: `estimate_angle`, defaults", words(plain), "PCC ≥ 0.90", plain["pcc"] >= 0.9

    models = {"the mean angle": "mean", "`TimeDelayNet`": ek.TimeDelayNet(), "`AngleModel`": ek.AngleModel()}
    for by, most in (("trial", 10), ("subject", 20)):
        own = [[rec for rec in curls if rec.subject == s] for s in ("s1", "s2")] if by == "trial" else [curls]
        tuned = np.mean(
            [(t.held_out, t.optimistic) for t in (ek.tune(r, progress=False, **REACH) for r in own)], axis=0
        )
        yield f"Real, unseen {by}: `tune`", "RMSE {:.1f}° ({:.1f}° optimistic)".format(*tuned), "", True
        result = held_out(models, curls, by)
        for name, row in result.summary.loc["real"].iterrows():
            target, met = "", True
            if name == "`AngleModel`":
                target, met = f"RMSE ≤ {most}°", row.rmse <= most
            elif name == "`TimeDelayNet`" and by == "trial":
                target, met = "PCC ≥ 0.85", row.pcc >= 0.85
            yield f"Real, unseen {by}: {name}", words(row), target, met
        each = result.table.query("model == '`AngleModel`'").groupby("subject").rmse.mean()
        yield (
            f"Real, unseen {by}: `AngleModel` by subject",
            " and ".join(map("{:.1f}°".format, each)),
            "",
            True,
        )
        seeds = held_out({str(seed): ek.AngleModel(seed=seed) for seed in (1, 2, 3)}, curls, by).summary.rmse
        yield (
            f"Real, unseen {by}: `AngleModel`, three other seeds",
            f"{seeds.min():.1f}° to {seeds.max():.1f}°",
            "",
            True,
        )

    start = time.perf_counter()
    ek.AngleModel().fit(curls[:6])
    yield (
        "`AngleModel.fit`, six real curls",
        f"{(took := time.perf_counter() - start):.1f} s",
        "seconds",
        took < 10,
    )

    # These arms played no part in the model's design.
    arms = [
        ek.simulate(motion=m, period_s=p, cycles=24 // p, load_kg=kg, subject=s, seed=10 * t + kg).replace(
            trial=t
        )
        for s in (11, 12, 13)
        for t in (1, 2, 3)
        for m, p, kg in MIXED
    ]
    del models["the mean angle"]
    result = held_out(models, arms, "trial")
    table = result.table.assign(motion=[est.recording.motion for est in result.estimates])
    for motion, rows in table.groupby("motion", sort=False):
        net, ours = (rows[rows.model == name][["rmse", "pcc", "coverage"]].mean() for name in models)
        figure = f"Simulated, 0 to 5 kg, unseen trial, {motion}: `AngleModel`"
        yield figure, words(ours), f"under `TimeDelayNet`'s {net.rmse:.1f}°", ours.rmse < net.rmse
    for name, row in held_out(models, arms, "subject").summary.loc["simulated"].iterrows():
        yield f"Simulated, 0 to 5 kg, unseen subject: {name}", words(row), "", True
