"""The four studies' headline figures, as published / simulated / real."""

import emgkit as ek

QUIET = {"progress": False}


def row(figure, form, *values):
    return figure, " / ".join("–" if value is None else form.format(value) for value in values), "", True


def measure():
    curls, published, cohort, studies = (
        ek.datasets.curls(),
        ek.datasets.published,
        ek.datasets.cohort,
        ek.studies,
    )

    paper = published("features_accuracy").query("period_s == 8").set_index("feature")
    plain, mended = (
        [
            studies.compare_features(r, range_deg=(0, top), compensate=c, **QUIET).table
            for r, top in ((cohort(1), 140), (curls, 150))
        ]
        for c in (False, True)
    )
    for feature in ("MYOP", "SSC"):
        sides = [table.query(f"feature == '{feature}' and period_s in (6, 8)") for table in plain]
        for score, form in (("pcc", "{:.2f}"), ("rmse", "{:.1f}")):
            yield row(
                f"1: {feature}, {score.upper()} per cycle",
                form,
                paper[score].get(feature),
                *(s[score].mean() for s in sides),
            )
    printed = published("features_regression").query("feature == 'SSC'").slope.abs()
    for name, tables in (("plain", plain), ("compensated", mended)):
        slopes = [
            t.query("feature == 'SSC'")
            .groupby("period_s")[["flexion_slope", "extension_slope"]]
            .mean()
            .mean(axis=1)
            for t in tables
        ]
        for period, picked in ((8, [1, 5]), (2, [3, 7])):
            own = printed.iloc[picked].mean() if name == "plain" else None
            yield row(
                f"1: SSC, slope at {period} s, {name}",
                "{:.2f}",
                own,
                slopes[0][period],
                slopes[1].mean() if period == 8 else None,
            )

    paper = published("network_scores").set_index(["scheme", "motion", "metric"])["mean"]
    simulated, real = (studies.time_delay(recs, **QUIET).summary()["mean"] for recs in (cohort(2), curls))
    for (scheme, motion, metric), value in paper.items():
        curled = real[scheme, "any", metric] if motion == "continuous" else None
        form = "{:.1f}" if metric == "rmse" else "{:.2f}"
        yield row(
            f"2: scheme {scheme}, {motion}, {metric.upper()}",
            form,
            value,
            simulated[scheme, motion, metric],
            curled,
        )

    paper = published("load_accuracy").groupby(["condition", "classifier"]).accuracy.mean()
    simulated, real = (studies.classify_loads(recs, **QUIET).summary() for recs in (cohort(3), curls))
    for key, value in paper.items():
        yield row(
            f"3: {', '.join(key)}, % right", "{:.0f}", value, simulated.per_trial[key], real.per_window[key]
        )

    results = [
        studies.separate_angles(data).accuracy().standardised
        for data in (published("lifts"), cohort(4), curls)
    ]
    for features in results[0].index[[0, 3, 4]]:
        yield row(
            f"4: {features}, % right on held-out subjects",
            "{:.0f}",
            *(result[features] for result in results),
        )
