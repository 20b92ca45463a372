"""Scores are true to the angles, and say so when the measured angle is not in degrees."""

import joblib
import labs
import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge

import emgkit as ek
from emgkit.cli import main

NOT_DEGREES = "does not seem to be in degrees"
OTHER_UNITS = {
    "12-bit counts": lambda deg: deg * 22,
    "12-bit counts with an offset": lambda deg: 2048 + deg * 5,
    "10-bit counts with an offset": lambda deg: 300 + deg * 1.2,
    "falling counts": lambda deg: 900 - deg * 3.8,
    "signed counts": lambda deg: (deg - 70) * 3.8,
    "radians": np.radians,
    "volts": lambda deg: 2.5 + deg / 90,
    "volts of a 10 V input": lambda deg: deg / 15,
}


def in_counts(rec):
    return rec.replace(angle=rec.angle * 22)


def test_the_distance_is_as_without_a_point_that_is_left_out():
    assert ek.score([0, 10, 100], [1, 11, np.nan])["distance"] == pytest.approx(np.sqrt(2) / 10)


@pytest.mark.parametrize(
    "estimate",
    [ek.estimate_angle, lambda rec: ek.AngleModel(Ridge()).fit(rec).predict(rec)],
)
def test_the_scores_follow_an_angle_that_is_changed_in_place(rec, estimate):
    est = estimate(rec)
    assert est.rmse < 40
    est.angle[:] += 50
    assert est.rmse == pytest.approx(np.sqrt(np.mean((est.angle - est.measured) ** 2)))


@pytest.mark.parametrize("unit", OTHER_UNITS)
def test_an_estimate_warns_once_of_an_angle_in_another_unit(rec, unit, tmp_path):
    est = ek.estimate_angle(rec.replace(angle=OTHER_UNITS[unit](rec.angle)))
    with pytest.warns(ek.EmgWarning, match=f"{NOT_DEGREES}.*np.degrees.*straight.*rec.replace") as caught:
        est.cycles()
        repr(est)
        est.save_scores(tmp_path / "scores.csv")
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("unit", OTHER_UNITS)
def test_score_warns_of_two_units_and_not_of_one(rec, unit):
    measured = OTHER_UNITS[unit](rec.angle)
    with pytest.warns(ek.EmgWarning, match=NOT_DEGREES):
        ek.score(measured, rec.angle)
    assert ek.score(measured, measured + 0.1)["rmse"] == pytest.approx(0.1)


def test_a_few_small_numbers_can_be_scored_without_a_warning():
    assert ek.score([0, 5, 10], [2, 7, 12])["rmse"] == 2


@pytest.mark.parametrize(
    "change",
    [
        lambda deg: deg + 180,
        lambda deg: -deg,
        lambda deg: deg * 1.7 - 15,
        lambda deg: deg / 7,
        lambda deg: deg * 0,
        lambda deg: np.where(np.arange(deg.size) < 30, 9999, deg),
    ],
    ids=["another zero", "another sign", "a wide swing", "a small swing", "a still arm", "a glitch"],
)
def test_an_unusual_angle_in_degrees_gets_no_warning(rec, change):
    assert ek.estimate_angle(rec.replace(angle=change(rec.angle))).rmse > 0  # a warning would be an error


@pytest.mark.parametrize("name", labs.WITH_ANGLE)
def test_no_labs_angle_gets_the_warning(other_lab, name):
    for rec in other_lab(name):
        assert ek.score(rec.angle, np.full(rec.angle.size, 70))["rmse"] > 0  # a warning would be an error


def cross_validate_on_threads(recs):
    with joblib.parallel_config(backend="threading", n_jobs=2):
        ek.cross_validate({"net": ek.TimeDelayNet(epochs=2), "flat": "mean"}, recs)


@pytest.mark.parametrize(
    "call",
    [
        lambda recs: ek.tune(recs, features="MAV", windows_ms=[200], by="time"),
        lambda recs: ek.cross_validate({"net": ek.TimeDelayNet(epochs=2), "default": {}}, recs, by="time"),
        cross_validate_on_threads,
        ek.TimeDelayNet(epochs=2).fit,
        ek.AngleModel(Ridge()).fit,
        lambda recs: ek.studies.compare_features(recs, features="MAV"),
        lambda recs: ek.studies.time_delay(recs, schemes=["I", "shuffled"], epochs=2),
        ek.studies.classify_loads,
        ek.studies.separate_angles,
    ],
)
def test_whatever_scores_or_learns_warns_once_for_all_the_recordings(trials, call):
    with pytest.warns(ek.EmgWarning, match=f"{NOT_DEGREES}.*2 of the recordings") as caught:
        call([in_counts(trials[0]), in_counts(trials[1]), trials[2]])
    assert len(caught) == 1


def test_the_explorer_shows_the_warning_in_its_status_line(rec):
    ui = ek.explore(in_counts(rec))
    ui.cutoff_hz = 0.7
    assert ui._status.value.count(NOT_DEGREES) == 1


def test_the_command_line_prints_the_warning_once(rec, tmp_path, capsys):
    table = pd.DataFrame({"time (s)": rec.time, "EMG (uV)": rec.emg, "angle (deg)": rec.angle * 22})
    table.to_csv(tmp_path / "counts.csv", index=False)
    main(["estimate", str(tmp_path / "counts.csv"), "--out", str(tmp_path)])
    assert capsys.readouterr().err.count(NOT_DEGREES) == 1


@pytest.mark.parametrize("call", [ek.tune, ek.studies.compare_features])
def test_a_search_or_a_study_warns_once_of_recordings_that_are_only_noise(trials, call):
    rng = np.random.default_rng(0)
    noise = [rec.replace(emg=rng.normal(size=rec.emg.size), name="rest") for rec in trials[:2]]
    with pytest.warns(ek.EmgWarning, match="rest: .*mostly noise.*1 more") as caught:
        call([*noise, trials[2]], features="MAV")
    assert len(caught) == 1
