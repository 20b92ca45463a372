"""What compare.py runs. Each part yields (name, function), and the function is called at once.

The real recordings come from ../shared, and from the folder that EMGKIT_DATA names.
"""

import tempfile
from functools import partial
from pathlib import Path

import labs
import numpy as np
from sklearn.linear_model import Ridge

import emgkit as ek

FEATURES = ["RMS", "IEMG", "VAR", "MAV", "LOG", "WL", "AAC", "DASDV", "ZC", "SSC", "WAMP", "MYOP", "STD"]
OPTIONS = [
    {},
    {"feature": "auto", "threshold": 0.6},
    {"feature": "Auto", "threshold": "0.02 mV"},
    {"threshold": 0.2},
    {"window_ms": 100, "step_ms": 30, "zero_phase": True},
    {"notch_hz": 50, "notch_harmonics": True, "lowpass_hz": 300},
    {"highpass_hz": None, "range_deg": (10, 90)},
    {"feature": "ssc", "threshold": "10 uV", "step_ms": 10, "cutoff_hz": 2},
    {"feature": "MAV", "notch_hz": 60, "zero_phase": True},
    {"feature": "ZC", "threshold": 900},
    {"feature": "WL"},
    {"feature": "SSC"},
]
BAD_OPTIONS = {
    "feature": ["MDF", 3, ["ZC"], ""],
    "window_ms": [0, 1, 2, 1e6, "200", None, np.nan],
    "step_ms": [0, -1, 0.01, 1e6],
    "threshold": [-1, "high", "1 kg", "0.1 counts", True, 0],
    "cutoff_hz": [0, 2.5, 100, None],
    "zero_phase": [1, "no"],
    "range_deg": [140, (140, 0), (0, 0), (0, "a"), [0, 90]],
    "highpass_hz": [0, 495, 500, "20"],
    "lowpass_hz": [10, 500],
    "notch_hz": [0, 500],
    "notch_harmonics": [True, "yes"],
}


def real():
    for lab in [*labs.WITH_ANGLE, "ten_efforts"]:
        for index, rec in enumerate(labs.load(lab)):
            yield f"{lab} {index}", rec
    for index, rec in enumerate(ek.datasets.efforts(progress=False)):
        yield f"efforts {index}", rec


def awkward():
    """Simulated recordings that take the method's rarer branches."""
    rec = ek.simulate(period_s=4, cycles=3)
    index = np.arange(rec.emg.size)
    noise = np.random.default_rng(0).normal(size=index.size)
    level = ek.envelope(rec.emg, rec.fs)
    signals = {
        "plain": rec.emg,
        "offset": rec.emg + 512,
        "long gap": np.where(abs(index - 5000) < 700, np.nan, rec.emg),
        "opening gap": np.where(index < 450, np.nan, rec.emg),
        "tiny gaps": np.where(index % 170 == 9, np.nan, rec.emg),
        "mostly gaps": np.where(index % 150 < 30, np.nan, rec.emg),
        "all gaps": np.full(index.size, np.nan),
        "flat": np.ones(index.size),
        "noise": noise,
        "swelling hum": noise + rec.angle * np.sin(100 * np.pi * rec.time),
        "clipped": np.clip(rec.emg, -40, 40),
        "dropouts": np.where(index % 300 < 12, 0, rec.emg + 512),
        "repeated": rec.emg[::3].repeat(3),
        "rectified": np.abs(rec.emg),
        "envelope": level,
        "envelope with a gap": np.where(abs(index - 5000) < 700, np.nan, level),
    }
    for name, emg in signals.items():
        yield name, rec.replace(emg=emg, name=name)
    yield "steady envelope", rec.replace(emg=100 + 0.1 * noise, envelope=True)
    yield "slow log", ek.Recording(level[::100], 10, rec.angle[::100])
    yield "short", rec.crop(0, 0.5)
    yield "no angle", rec.replace(angle=None, unit=None)
    for fs in (200, 2000, 10_000, 44_100):
        yield f"{fs} Hz with hum", ek.simulate(period_s=3, cycles=2, fs=fs, hum_uv=40, noise_uv=15)


def estimate(rec, **options):
    est = ek.estimate_angle(rec, **options)
    return est, est.time, est.scores


def estimates():
    for name, rec in [*real(), *awkward()]:
        for feature in [None, *FEATURES]:
            yield f"{name}, {feature}", partial(estimate, rec, feature=feature)
    for name, rec in [*list(real())[::9], *awkward()]:
        for options in OPTIONS:
            yield f"{name}, {options}", partial(estimate, rec, **options)


def errors():
    rec = ek.simulate(period_s=4, cycles=3)
    for option, values in BAD_OPTIONS.items():
        for value in values:
            for feature in (None, "ZC"):
                options = {"feature": feature, option: value}
                yield f"estimate_angle {options}", partial(estimate, rec, **options)
                yield f"explore {options}", partial(explore, rec, **options)
            yield f"tune {option} {value}", partial(ek.tune, rec, features="ZC", **{option: value})
    wrong = [None, "text", [], [1, 2], rec.emg, rec, [rec], np.ones((9, 2)), [1j] * 9]
    functions = {
        "estimate_angle": ek.estimate_angle,
        "check_quality": ek.check_quality,
        "extract_features": ek.extract_features,
        "find_cycles": ek.find_cycles,
        "add_feature": ek.add_feature,
        "Recording": partial(ek.Recording, fs=1000),
        "condition": partial(ek.condition, fs=1000),
        "smooth": partial(ek.smooth, fs=5, cutoff_hz=1),
        "envelope": partial(ek.envelope, fs=1000),
        "spectrum": partial(ek.spectrum, fs=1000),
        "onsets": partial(ek.onsets, fs=1000),
        "score": partial(ek.score, [1, 2]),
    }
    for name, function in functions.items():
        for index, value in enumerate(wrong):
            yield f"{name}, wrong input {index}", partial(function, value)
    for options in [
        {"features": "Auto"},
        {"features": ["ZC", "auto"], "window": 1},
        {"features": []},
        {"window": 2},
        {"window": 3.5},
        {"step": 0},
        {"threshold": -1},
        {"threshold": {"zc": 4, "Auto": 1}},
        {"threshold": {"MDF": 1}},
    ]:
        yield f"extract_features {options}", partial(ek.extract_features, rec.emg, **options)


def activity(rec):
    x = ek.condition(rec.emg, rec.fs, highpass_hz=min(20, rec.fs / 5))
    level = ek.envelope(x, rec.fs)
    return x, level, ek.onsets(level, rec.fs), ek.normalise(level, level, rec.fs)


def signals():
    for name, rec in [*real(), *awkward()]:
        yield f"{name}, quality", partial(ek.check_quality, rec)
        yield f"{name}, activity", partial(activity, rec)
        yield f"{name}, spectrum", partial(ek.spectrum, rec.emg, rec.fs)
        yield f"{name}, spectral features", partial(ek.spectral_features, rec.emg, rec.fs)
    for name, rec in awkward():
        yield f"{name}, features", partial(ek.extract_features, rec.emg, FEATURES, step=7, threshold=3)
        yield f"{name}, filters", partial(ek.condition, rec.emg, rec.fs, notch_hz=50, zero_phase=True)
        yield f"{name}, cycles", lambda rec=rec: ek.estimate_angle(rec).cycles()


def visible(widget):
    """All that a page's controls and texts show, in order."""
    names = ("description", "value", "options", "min", "max", "step", "disabled", "readout_format")
    shown = [getattr(widget, name, None) for name in names]
    return [shown, *(visible(child) for child in getattr(widget, "children", ()))]


def explorer_state(ui):
    traits = [ui.feature, ui.threshold, ui.window_ms, ui.cutoff_hz, ui.overlap, ui.notch_harmonics]
    return traits, ui.estimate, visible(ui)


def explore(recs, **options):
    return explorer_state(ek.explore(recs, **options))


def explorer():
    moves = [
        ("feature", "ssc"),
        ("threshold", 0.3),
        ("feature", "MYOP"),
        ("threshold", "0.01 mV"),
        ("feature", "RMS"),
        ("feature", "SSC"),
        ("cutoff_hz", 2),
        ("window_ms", 500),
        ("overlap", 0.75),
        ("cutoff_hz", 9),
        ("cutoff_hz", 1),
        ("notch_hz", 50),
        ("notch_harmonics", True),
        ("feature", "Auto"),
        ("notch_hz", None),
        ("range_deg", (-30, 90)),
    ]

    def move(ui, trait, value):
        setattr(ui, trait, value)
        return explorer_state(ui)

    for name, rec in [*list(real())[::25], *awkward()]:
        ui = ek.explore(rec)
        yield f"{name}, opened", partial(explorer_state, ui)
        for index, (trait, value) in enumerate(moves):
            yield f"{name}, move {index}: {trait} {value}", partial(move, ui, trait, value)


def files():
    shared = labs.FOLDER.parent
    paths = [*shared.glob("files/*/*"), *shared.glob("cases/*"), *shared.glob("data/*/*")]
    for path in sorted(paths):
        name = path.relative_to(shared)
        yield f"{name}, channels", partial(ek.channels, path)
        yield f"{name}, read", partial(ek.read, path)
        yield f"{name}, read at 1000 Hz", partial(ek.read, path, fs=1000)
        try:
            channels = ek.channels(path).name[:3]
        except ek.EmgError:
            continue
        for channel in channels:
            yield f"{name}, {channel}", partial(ek.read, path, emg=channel)


def fit_and_predict(model, recs):
    model.fit(recs[:2])
    return [model.predict(rec) for rec in recs[1:]], repr(model)


def store_and_stream(recs):
    model = ek.AngleModel().fit(recs[:2])
    with tempfile.TemporaryDirectory() as folder:
        path = model.save(Path(folder) / "model.json")
        stored = np.frombuffer(path.read_bytes(), np.uint8)
        stream = ek.AngleModel.load(path).stream()
    rows = [stream.push(chunk) for chunk in np.array_split(recs[2].emg, 9)]
    return stored, rows, [model.predict(rec) for rec in recs[2:]]


def tune(recs, **options):
    found = ek.tune(recs, progress=False, **options)
    return found, found.frontier(), found.best_by("feature")


def models():
    for lab in labs.WITH_ANGLE:
        recs = labs.load(lab)[:4]
        yield f"{lab}, AngleModel", partial(store_and_stream, recs)
        yield f"{lab}, Ridge", partial(fit_and_predict, ek.AngleModel(Ridge()), recs)
        for feature in ("SSC", "MAV", "Auto"):
            net = ek.TimeDelayNet(feature=feature, epochs=5)
            yield f"{lab}, network on {feature}", partial(fit_and_predict, net, recs)
        yield f"{lab}, tune", partial(tune, recs)
        yield f"{lab}, tune Auto", partial(tune, recs[0], features=["Auto", "ZC"], overlap=0.5, metric="pcc")
        estimators = {"default": {}, "ZC": {"feature": "ZC"}, "flat": "mean", "ridge": ek.AngleModel(Ridge())}
        for by in ("trial", "time"):
            yield f"{lab}, folds by {by}", partial(ek.cross_validate, estimators, recs, by=by, progress=False)
    for name, rec in awkward():
        yield f"{name}, tune", partial(tune, rec, features=["Auto", "MAV", "SSC"], windows_ms=[100, 200])
        for path in sorted(Path(__file__).parents[1].glob("tests/stored/model-*.json")):
            yield f"{name}, {path.name}", partial(ek.AngleModel.load(path).predict, rec)


def study(function, recs, methods, **options):
    result = function(recs, **options)
    return result, [getattr(result, method)() for method in methods], ek.course.appendix(result)


def studies():
    features = partial(study, ek.studies.compare_features, methods=["summary", "anova"], progress=False)
    delay = partial(study, ek.studies.time_delay, methods=["summary", "t_tests"], epochs=3, progress=False)
    loads = partial(study, ek.studies.classify_loads, methods=["summary", "readings"], progress=False)
    lifts = partial(study, ek.studies.separate_angles, methods=["separation", "accuracy"])
    curls = ek.datasets.curls()
    for number, run in enumerate([features, delay, loads, lifts], 1):
        cohort = ek.datasets.cohort(number)
        yield f"cohort {number}", partial(list, cohort)
        yield f"paper {number}", partial(ek.course.paper, number)
        yield f"study {number}, simulated", partial(run, cohort)
        yield f"study {number}, curls", partial(run, curls)
    for lab in labs.WITH_ANGLE:
        options = {"features": ["Auto", "ZC", "MAV"], "compensate": True}
        yield f"study 1, {lab}, compensated", partial(features, labs.load(lab)[:6], **options)
    for name in ("curls", "knee", "efforts"):
        yield f"data set {name}", partial(getattr(ek.datasets, name), progress=False)
