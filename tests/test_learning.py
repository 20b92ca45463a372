import copy
import json
import pickle
import sys
import warnings

import cloudpickle
import joblib
import labs
import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeRegressor

import emgkit as ek
from emgkit.features import FEATURES
from emgkit.models.angle_model import committees


@pytest.fixture(scope="module")
def model(trials):
    return ek.AngleModel().fit(trials[:2])


def shuffled(recs):
    rng = np.random.default_rng(0)
    return [rec.replace(angle=rng.permutation(rec.angle)) for rec in recs]


def spoiled(rec):
    return rec.replace(emg=rec.emg[::-1] * 3, angle=140 - rec.angle)


@pytest.mark.parametrize("make", [ek.TimeDelayNet, ek.AngleModel])
def test_shuffled_angles_score_at_chance_and_true_ones_do_not(trials, make):
    chance = trials[2].angle.std()
    assert make().fit(shuffled(trials[:2])).predict(trials[2]).rmse > 0.9 * chance
    assert make().fit(trials[:2]).predict(trials[2]).rmse < 0.65 * chance


@pytest.mark.parametrize("make", [ek.TimeDelayNet, lambda: ek.AngleModel(Ridge())])
@pytest.mark.parametrize("by", ["trial", "subject", "time"])
@pytest.mark.filterwarnings("ignore:This signal is unlike")
@pytest.mark.slow
def test_altering_the_test_data_changes_nothing_fitted(trials, monkeypatch, make, by):
    model_class = type(make())
    fit = model_class.fit
    probes = []  # what each fold's fitted model makes of one recording

    def fit_and_probe(self, recs):
        probes.append(fit(self, recs).predict(trials[5]).angle)
        return self

    monkeypatch.setattr(model_class, "fit", fit_and_probe)

    altered = [spoiled(trials[0]), *trials[1:]]
    if by == "time":
        late = trials[0].time >= 0.7 * 16
        altered[0] = trials[0].replace(
            emg=np.where(late, altered[0].emg, trials[0].emg), angle=trials[0].angle + 9 * late
        )

    before = ek.cross_validate({"it": make()}, trials, by=by, progress=False)
    first = probes[0]
    probes.clear()
    after = ek.cross_validate({"it": make()}, altered, by=by, progress=False)
    np.testing.assert_equal(probes[0], first)
    assert after.table.rmse[0] != before.table.rmse[0]
    assert len(after.table) == 6


def test_predictions_ignore_the_measured_angle_and_change_no_state(trials, model):
    for fitted in (model, ek.TimeDelayNet().fit(trials[:2])):
        state = cloudpickle.dumps(fitted)
        np.testing.assert_equal(
            fitted.predict(trials[2]).angle, fitted.predict(trials[2].replace(angle=None)).angle
        )
        assert cloudpickle.dumps(fitted) == state


def peak(x):
    return np.abs(x).max()


def test_models_pickle_and_copy(trials, model, own_features):
    ek.add_feature(peak)
    nets = [ek.TimeDelayNet(feature=name, epochs=5).fit(trials[0]) for name in ("SSC", "RMS", "Auto", "PEAK")]
    models = [model, *nets]
    pickles = [pickle.dumps(fitted) for fitted in models]
    expected = [fitted.predict(trials[2]).angle for fitted in models]

    del FEATURES["PEAK"]  # as in another process
    for fitted, data, angle in zip(models, pickles, expected, strict=True):
        for twin in (pickle.loads(data), copy.deepcopy(fitted), copy.copy(fitted)):
            np.testing.assert_equal(twin.predict(trials[2]).angle, angle)

    earlier, later = np.split(trials[2].emg, [1234])
    stream = model.stream()
    stream.push(earlier)
    twin = pickle.loads(pickle.dumps(stream))
    assert twin.push(later).equals(stream.push(later))


def test_the_network_is_seeded_bounded_and_waits_for_its_delay_line(trials):
    net, same_seed, other_seed = (ek.TimeDelayNet(seed=seed).fit(trials[:2]) for seed in (0, 0, 1))
    angle = net.predict(trials[3]).angle
    np.testing.assert_equal(angle, same_seed.predict(trials[3]).angle)
    assert np.isnan(angle).tolist() == [True] * 5 + [False] * 315
    assert 0 <= np.nanmin(angle) < np.nanmax(angle) <= 140

    training_rmse = np.mean([net.predict(rec).rmse for rec in trials[:2]])
    assert (net.training_curve != other_seed.training_curve).all()
    assert net.training_curve[-1] < net.training_curve[0]
    assert net.training_curve[-1] == pytest.approx(training_rmse, rel=0.08)


@pytest.mark.parametrize("cut", [49, 1234, 8000])
@pytest.mark.filterwarnings("ignore:This signal is unlike")
def test_no_output_depends_on_a_later_sample(trials, model, cut):
    rec = trials[2]
    whole = model.predict(rec).to_frame()
    windows_before = (cut + 1) // 50
    for future in (rec.emg * 1e4 + 1e6, np.nan, 0.0):
        emg = np.where(rec.time * 1000 > cut, future, rec.emg)
        other = model.predict(rec.replace(emg=emg, envelope=None)).to_frame()
        np.testing.assert_allclose(other[:windows_before], whole[:windows_before], atol=1e-9)


def test_chunks_of_any_size_give_the_same_result_through_gaps_and_flat_stretches(trials, model):
    x = trials[2].emg + 500
    x[:120] = np.nan
    x[3000:3300] = np.nan
    x[5001] = np.nan
    x[7000:7400] = 500
    est = model.predict(trials[2].replace(emg=x))

    stream = model.stream()
    cuts = np.sort(np.append(np.random.default_rng(0).integers(0, x.size, 200), [1, 2, 2, 3]))
    live = pd.concat([stream.push(chunk) for chunk in np.split(x, cuts)])
    np.testing.assert_allclose(live, est.to_frame().drop(columns="measured"), atol=1e-8)
    assert np.flatnonzero(np.isnan(est.angle)).tolist() == [0, 1, 2, 60, 61, 62, 63, 64, 65, 100]
    assert est.rmse < model.predict(trials[2]).rmse + 5


@pytest.mark.filterwarnings("ignore:This signal is unlike")
def test_volts_and_microvolts_are_one_and_another_unit_or_rate_gets_a_warning(trials, model):
    rec = trials[2]
    volts = model.predict(rec.replace(emg=rec.emg * 1e-6, unit="V"))
    np.testing.assert_allclose(volts.angle, model.predict(rec).angle, atol=1e-6)
    with pytest.warns(ek.EmgWarning, match="trained in volts, not counts"):
        assert model.predict(rec.replace(emg=rec.emg * 300, unit="counts")).pcc > 0.85
    with pytest.warns(ek.EmgWarning, match="trained at 1000 Hz"):
        assert model.predict(ek.simulate(period_s=4, cycles=4, subject=1, fs=2000)).pcc > 0.75  # by the guide


@pytest.mark.parametrize("regressor", [Ridge(), DecisionTreeRegressor(max_depth=6)])
def test_any_regressor_works_but_is_not_saved(trials, tmp_path, regressor):
    fitted = ek.AngleModel(regressor).fit(trials[0])
    assert fitted.predict(trials[2]).pcc > 0.8
    assert not hasattr(regressor, "n_features_in_")
    with pytest.raises(ek.EmgError, match="pickle"):
        fitted.save(tmp_path / "m.json")


def test_envelopes_and_low_rates_can_be_learned(trials):
    smooth = [r.replace(emg=ek.envelope(r.emg, r.fs), envelope=None) for r in trials[:3]]
    slow = [r.replace(emg=r.emg[::4], angle=r.angle[::4], fs=250) for r in trials[:3]]
    for recs in (smooth, slow):
        assert ek.AngleModel(Ridge()).fit(recs[:2]).predict(recs[2]).pcc > 0.8


def after_rest(**options):
    """Lifts after 4 s of rest. The guide has no scale until it has seen the muscle rest."""
    rest = ek.simulate(period_s=4, cycles=1, range_deg=(0, 0), **options)
    lifts = ek.simulate(period_s=4, **options)
    return lifts.replace(emg=np.append(rest.emg, lifts.emg), angle=np.append(rest.angle, lifts.angle))


def test_a_strange_signal_gets_a_warning_and_is_still_followed(trials, model):
    own = trials[2]
    stranger = after_rest(subject=5, noise_uv=8, spectral_shift=-0.5)
    assert np.median(model.predict(own).familiarity) > 0.9
    with pytest.warns(ek.EmgWarning, match="unlike the recordings.*load.*cannot be trusted"):
        est = model.predict(stranger)
    assert est.pcc > ek.estimate_angle(stranger).pcc - 0.1
    stream = model.stream()
    assert np.isnan(stream.familiarity)
    stream.push(own.emg)
    assert stream.familiarity > 0.9
    stream.push(stranger.emg)
    assert stream.familiarity < 0.5


@pytest.mark.filterwarnings("ignore:The model was trained at")
def test_a_slower_device_or_an_envelope_gets_the_guide_and_a_warning(trials, model):
    rec = after_rest(subject=1)
    slow = rec.replace(emg=rec.emg[::4], angle=rec.angle[::4], fs=250)
    smooth = rec.replace(emg=ek.envelope(rec.emg, rec.fs)[::10], angle=rec.angle[::10], fs=100, envelope=None)
    for other in (slow, smooth):
        with pytest.warns(ek.EmgWarning, match="familiarity 0.00"):
            assert model.predict(other).pcc > ek.estimate_angle(other).pcc - 0.15


def as_envelope(rec, step):
    """Every `step`th sample of its envelope, with nothing to say that it is one."""
    smooth = ek.envelope(rec.emg, rec.fs)
    return rec.replace(emg=smooth[::step], angle=rec.angle[::step], fs=rec.fs / step, envelope=None)


@pytest.mark.parametrize("step", [2, 10, 20])
@pytest.mark.filterwarnings("ignore:The model was trained at", "ignore:This signal is unlike")
def test_at_another_rate_an_unlabelled_envelope_is_recognised_causally(trials, model, step):
    rec = as_envelope(trials[2], step)
    est = model.predict(rec)
    labelled = model.predict(rec.replace(envelope=True))
    np.testing.assert_allclose(est.angle[est.time > 4], labelled.angle[est.time > 4], atol=1e-8)

    stream = model.stream(fs=rec.fs)
    chunks = [[], *np.array_split(rec.emg, 37)]
    np.testing.assert_allclose(pd.concat(map(stream.push, chunks)).angle, est.angle, atol=1e-8)

    swinging = np.random.default_rng(0).normal(0, 1000, rec.emg.size)
    then_raw = model.predict(rec.replace(emg=np.where(rec.time < 5, rec.emg, swinging)))
    np.testing.assert_allclose(then_raw.angle[est.time < 5], est.angle[est.time < 5], atol=1e-8)


def test_an_envelope_at_the_trained_rate_is_named_as_the_cause(trials, model):
    with pytest.warns(ek.EmgWarning, match=r"looks like an envelope.*envelope=True"):
        model.predict(as_envelope(trials[2], 1))


@pytest.mark.parametrize("options", [{"unit": 3}, {"envelope": "no"}])
def test_a_streams_options_are_checked(model, options):
    with pytest.raises(ek.EmgError, match="must be"):
        model.stream(**options)


@pytest.mark.parametrize("step", [100, 80, 40, 32])
def test_training_needs_5_s_at_any_rate(trials, step):
    rec = as_envelope(trials[0], step).replace(envelope=True)
    assert ek.AngleModel(Ridge()).fit(rec.crop(0, 5.05)).predict(rec).pcc > 0.3
    with pytest.raises(ek.EmgError, match="got 4 s"):
        ek.AngleModel(Ridge()).fit(rec.crop(0, 4.01))


def test_the_network_warns_of_another_rate_or_kind(trials):
    net = ek.TimeDelayNet(feature="RMS", epochs=2).fit(trials[0])
    net.predict(trials[1].replace(fs=1010))  # a slow clock gets no warning, which would be an error
    with pytest.warns(ek.EmgWarning, match="trained at 1000 Hz, not 4000 Hz"):
        net.predict(trials[1].replace(fs=4000))
    with pytest.warns(ek.EmgWarning, match="trained on raw EMG, and this is an envelope"):
        net.predict(as_envelope(trials[1], 1).replace(envelope=True))


def test_a_failed_fit_leaves_the_network_as_it_was(trials):
    net = ek.TimeDelayNet(feature="RMS", epochs=2).fit(trials[0])
    before = net.predict(trials[1]).angle
    with pytest.raises(ek.EmgError, match="at least 20 windows"):
        net.fit(trials[0].crop(0, 0.9).replace(unit="counts", fs=1100))
    np.testing.assert_equal(net.predict(trials[1]).angle, before)


def test_no_model_changes_the_warning_filters(trials, monkeypatch):
    """They belong to the whole process, and joblib or Dask may train on threads."""
    callers = []
    enter = warnings.catch_warnings.__enter__

    def note_the_caller(self):
        callers.append(sys._getframe(1).f_globals["__name__"])
        return enter(self)

    with warnings.catch_warnings(action="error"):
        monkeypatch.setattr(warnings.catch_warnings, "__enter__", note_the_caller)
        ek.AngleModel().fit(trials[0].crop(0, 6))
        ek.cross_validate({"net": ek.TimeDelayNet(epochs=2)}, trials[:2], progress=False)
    assert not [name for name in callers if name.startswith("emgkit.models")]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_the_networks_are_those_that_scikit_learns_fit_gives():
    inputs = np.random.default_rng(0).normal(size=(1200, 3)).astype(np.float32)
    angle = inputs.sum(axis=1)

    ours = ek.TimeDelayNet(epochs=3, seed=4)._trained_network(inputs, angle)
    theirs = MLPRegressor(**ours.get_params() | {"shuffle": True, "max_iter": 3}).fit(inputs, angle)
    np.testing.assert_allclose(ours.coefs_[0], theirs.coefs_[0], atol=1e-6)

    ours = committees._train_network(inputs, angle, np.arange(1200), seed=4)
    theirs = MLPRegressor(hidden_layer_sizes=(64, 32), alpha=0.2, batch_size=256, random_state=4)
    theirs.set_params(max_iter=1, shuffle=False, warm_start=True)
    for rate, part in zip((0.008, 0.004, 0.002, 0.0004), np.split(np.arange(1200), 4), strict=True):
        theirs.set_params(learning_rate_init=rate).fit(inputs[part], angle[part])
    np.testing.assert_allclose(ours.weights[0], theirs.coefs_[0], atol=1e-6)


@pytest.mark.parametrize(
    ("estimator", "words"),
    [
        (Ridge(), r"AngleModel\(Ridge\(\)\)"),
        (make_pipeline(Ridge()), "AngleModel"),
        (ek.TimeDelayNet, r"brackets, as in TimeDelayNet\(\)"),
        ({"feture": "ZC"}, "Unknown setting"),
        (np.ones(3), "must be a dict"),
    ],
)
def test_cross_validation_explains_what_it_cannot_train(trials, estimator, words):
    with pytest.raises(ek.EmgError, match=words):
        ek.cross_validate({"it": estimator}, trials)


def test_the_folds_warnings_are_given_once(trials):
    recs = [trials[0], trials[1], trials[2].replace(fs=2000)]
    with pytest.warns(ek.EmgWarning, match="not 2000 Hz") as caught:
        ek.cross_validate({seed: ek.TimeDelayNet(epochs=2, seed=seed) for seed in (1, 2)}, recs)
    assert len(caught) == 1


def test_frequent_tiny_gaps_are_bridged_causally(trials, model):
    x = trials[2].emg.copy()
    x[13::40] = np.nan
    with pytest.warns(ek.EmgWarning, match="Tiny gaps in 316 windows"):
        est = model.predict(trials[2].replace(emg=x))
    stream = model.stream()
    np.testing.assert_allclose(pd.concat(map(stream.push, np.array_split(x, 77))).angle, est.angle, atol=1e-8)
    assert np.isnan(est.angle).sum() == 4
    assert est.rmse < model.predict(trials[2]).rmse + 5


@pytest.mark.filterwarnings("ignore::emgkit.EmgWarning")
def test_a_model_of_the_curls_follows_other_labs_and_warns(other_lab):
    model = ek.AngleModel().fit(other_lab("curls")[::3])
    for name in labs.WITH_ANGLE[1:]:
        estimates = list(map(model.predict, other_lab(name)))
        untrained = map(ek.estimate_angle, other_lab(name))
        assert labs.over_people(estimates) > labs.over_people(untrained) - 0.05
        assert all(np.nanmedian(est.familiarity) < 0.5 for est in estimates)


def test_a_saved_model_predicts_the_same_and_a_damaged_one_is_refused(trials, model, tmp_path):
    path = model.save(tmp_path / "m.json")
    np.testing.assert_allclose(
        ek.AngleModel.load(path).predict(trials[2]).to_frame(), model.predict(trials[2]).to_frame()
    )
    with pytest.raises(ek.EmgError, match="already exists"):
        model.save(path)
    content = json.loads(path.read_text())
    content["fit"]["personal"]["centre"].pop()
    for data, words in (
        (json.dumps(content).encode(), "damaged"),
        (pickle.dumps(model), "not an emgkit model"),
    ):
        path.write_bytes(data)
        with pytest.raises(ek.EmgError, match=words):
            ek.AngleModel.load(path)


@pytest.mark.parametrize("make", [ek.TimeDelayNet, ek.AngleModel])
def test_models_say_what_is_missing(rec, make):
    with pytest.raises(ek.EmgError, match="not trained"):
        make().predict(rec)
    with pytest.raises(ek.EmgError, match="angle"):
        make().fit([rec.replace(angle=None)])
    with pytest.raises(ek.EmgError, match="at least"):
        make().fit([rec.crop(0, 0.9)])


@pytest.mark.slow
def test_on_holds_random_motion_and_mixed_loads_the_model_beats_the_network():
    protocol = [
        ("held", 6, 0),
        ("held", 4, 5),
        ("random", 3, 1),
        ("random", 3, 3),
        ("continuous", 3, 2),
        ("continuous", 8, 4),
    ]

    def session(number):
        return [
            ek.simulate(
                motion=motion,
                period_s=period_s,
                cycles=24 // period_s,
                load_kg=kg,
                subject=3,
                seed=10 * number + kg,
            )
            for motion, period_s, kg in protocol
        ]

    def rmse_by_motion(estimates):
        return np.reshape([est.rmse for est in estimates], (3, 2)).mean(axis=1)

    train = session(1)
    test = session(2)
    ours = list(map(ek.AngleModel().fit(train).predict, test))
    theirs = list(map(ek.TimeDelayNet().fit(train).predict, test))
    assert (rmse_by_motion(ours) < rmse_by_motion(theirs)).all()
    assert np.mean([est.scores["coverage"] for est in ours]) > 0.8


def test_the_real_curls_meet_the_targets(curls):
    models = {"model": ek.AngleModel(), "net": ek.TimeDelayNet(), "mean": "mean"}
    trial = ek.cross_validate(models, curls, by="trial", progress=False).summary.loc["real"]
    subject = ek.cross_validate(models, curls, by="subject", progress=False).summary.loc["real"]
    assert trial.rmse["model"] <= 10
    assert subject.rmse["model"] <= 20
    assert 0.85 < trial.coverage["model"] < 0.96
    assert trial.pcc["net"] >= 0.85
    assert subject.pcc["net"] == pytest.approx(0.75, abs=0.03)
    assert trial.rmse["mean"] == pytest.approx(55.4, abs=0.1)


GRID = {
    "features": ["MAV", "SSC", "ZC"],
    "windows_ms": [100, 300],
    "thresholds": [0.1, 0.3],
    "cutoffs_hz": [0.3, 0.8, 2],
}


def by_loop(recs, row, metric="rmse", **fixed):
    settings = {name: row[name] for name in ("feature", "window_ms", "cutoff_hz")}
    settings["threshold"] = None if pd.isna(row["threshold"]) else row["threshold"]
    return np.mean([ek.estimate_angle(rec, **settings, **fixed).scores[metric] for rec in recs])


@pytest.mark.filterwarnings("ignore:ZC runs against")
def test_the_search_equals_a_loop_over_estimate_angle(trials):
    x = trials[0].emg.copy()
    x[4000:4100] = np.nan
    recs = [trials[0].replace(emg=x), trials[1]]
    fixed = {"range_deg": (5, 135), "notch_hz": 50}
    found = ek.tune(recs, progress=False, **GRID, **fixed)
    assert len(found.table) == 5 * 5  # 2 Hz is over 300 ms's limit
    assert found.table.rmse.is_monotonic_increasing

    for metric in ("rmse", "pcc"):
        np.testing.assert_allclose(
            found.table[metric], [by_loop(recs, row, metric, **fixed) for _, row in found.table.iterrows()]
        )
    assert found.optimistic == pytest.approx(
        np.mean([ek.estimate_angle(rec, **found.best).rmse for rec in recs])
    )
    assert found.optimistic == found.table.rmse[0]
    assert found.by == "trial"

    beaten = [
        ((found.table.rmse < row.rmse) & (found.table.delay_ms <= row.delay_ms)).any()
        for row in found.table.itertuples()
    ]
    assert found.frontier().equals(found.table[~np.array(beaten)])


@pytest.mark.parametrize("metric", ["rmse", "pcc"])
def test_the_held_out_score_is_that_of_settings_chosen_elsewhere(trials, metric):
    scores = []
    for train, test in ((trials[3:], trials[:3]), (trials[:3], trials[3:])):
        best = ek.tune(train, metric=metric, progress=False, **GRID).best
        scores.append(by_loop(test, best, metric))
    expected = np.mean(scores)

    found = ek.tune(trials, metric=metric, progress=False, **GRID)
    assert found.by == "subject"
    assert found.held_out == pytest.approx(expected)


@pytest.mark.parametrize("numbered", [True, False])
def test_holding_out_trials_chooses_one_setting_for_everyone(numbered):
    """The two move at different speeds, so settings of their own would serve them better."""
    recs = [
        ek.simulate(period_s=period_s, cycles=3, subject=subject, seed=trial).replace(
            trial=trial if numbered else None
        )
        for subject, period_s in ((1, 2), (2, 8))
        for trial in (1, 2)
    ]
    scores = []
    for positions in ([0, 2], [1, 3]) if numbered else ([0], [1], [2], [3]):
        train = [rec for position, rec in enumerate(recs) if position not in positions]
        best = ek.tune(train, by="subject", progress=False, **GRID).best
        scores.append(by_loop([recs[position] for position in positions], best))

    assert ek.tune(recs, by="trial", progress=False, **GRID).held_out == pytest.approx(np.mean(scores))


def test_holding_out_later_cycles_chooses_one_setting_on_everyones_earlier_ones(trials):
    recs = trials[2:4]
    cuts_s = [
        ek.find_cycles(rec.angle).start[3] / rec.fs for rec in recs
    ]  # the nearest to 70%, of four cycles
    earlier = [rec.crop(0, cut_s) for rec, cut_s in zip(recs, cuts_s, strict=True)]
    best = ek.tune(earlier, progress=False, **GRID).best

    errors = []
    for rec, cut_s in zip(recs, cuts_s, strict=True):
        table = ek.estimate_angle(rec, **best).to_frame()
        later = table[table.time >= cut_s + best["window_ms"] / 1000]
        errors.append(np.sqrt(np.mean((later.angle - later.measured) ** 2)))
    assert ek.tune(recs, by="time", progress=False, **GRID).held_out == pytest.approx(np.mean(errors))


def test_no_fold_chooses_a_candidate_that_fails_on_the_held_out_recording(trials):
    recs = [trials[0], trials[1].crop(0, 1)]  # too short for three windows of 400 ms
    found = ek.tune(recs, features="MAV", windows_ms=[400, 10], cutoffs_hz=[0.5], progress=False)
    assert found.folds.window_ms.tolist() == [10, 10]


def test_a_missing_held_out_score_is_explained(rec):
    with pytest.warns(ek.EmgWarning, match="no held-out score"):
        ek.tune(rec.replace(angle=np.where(rec.time < 4, rec.angle, np.nan)), **GRID)


@pytest.mark.parametrize("option", [{"window_ms": 800}, {"windows_ms": [800]}])
def test_the_dashboard_honours_a_long_window(rec, option):
    ui = ek.dashboards.tuning(rec, features="MAV", **option)
    assert set(ui.result.table.window_ms) == {800}
    assert ui.explorer.estimate.settings["window_ms"] == 800


def test_best_by_needs_a_setting(rec):
    with pytest.raises(ek.EmgError, match="best_by needs"):
        ek.tune(rec, **GRID).best_by()


def test_a_single_recordings_later_cycles_have_no_say(rec):
    late = rec.time > 15.5
    altered = rec.replace(
        emg=np.where(late, rec.emg[::-1] * 5, rec.emg), angle=np.where(late, rec.angle * 0.8, rec.angle)
    )
    before = ek.tune(rec, **GRID)
    after = ek.tune(altered, **GRID)
    pd.testing.assert_frame_equal(before.folds.drop(columns="held_out"), after.folds.drop(columns="held_out"))
    assert before.by == "time"
    assert before.held_out != after.held_out


def test_tuning_to_shuffled_angles_scores_at_chance(trials):
    assert abs(ek.tune(shuffled(trials), metric="pcc", progress=False).held_out) < 0.15


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cutoffs_hz": [50]}, "No candidate"),
        ({"feature": "ZC"}, "Use features"),
        ({"by": "subject"}, "second subject"),
        ({"overlap": 1}, "overlap must be a number below 1"),
        ({"rang": 1}, "Unknown setting"),
    ],
)
def test_a_bad_search_is_explained(rec, options, words):
    with pytest.raises(ek.EmgError, match=words):
        ek.tune(rec, **options)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_search(trials):
    from distributed import Client, get_task_stream

    local = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    steps = []
    with (
        Client(scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **local),
        get_task_stream() as tasks,
        joblib.parallel_config(backend="dask"),
    ):
        remote = ek.tune(trials, progress=lambda *step: steps.append(step), **GRID)
    pd.testing.assert_frame_equal(remote.table, ek.tune(trials, progress=False, **GRID).table)
    assert tasks.data
    assert steps == [(done, 6) for done in range(7)]
