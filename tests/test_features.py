import math
import statistics
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import emgkit as ek
from emgkit.dashboards.lessons.windows import counted_samples
from emgkit.features import BUILT_IN, FEATURES


def plain(window, threshold):
    """The equations as loops over Python floats."""
    x, n = [float(v) for v in window], len(window)
    if any(map(math.isnan, x)):
        return dict.fromkeys(BUILT_IN, math.nan)
    d, logs = [b - a for a, b in pairwise(x)], [math.log(abs(v)) for v in x if v]
    turns = [(x[i] - x[i - 1]) * (x[i] - x[i + 1]) for i in range(1, n - 1)]
    return {
        "RMS": math.sqrt(sum(v * v for v in x) / n),
        "IEMG": sum(map(abs, x)),
        "VAR": sum(v * v for v in x) / (n - 1),
        "MAV": sum(map(abs, x)) / n,
        "LOG": math.exp(sum(logs) / len(logs)) if logs else 0.0,
        "WL": sum(map(abs, d)),
        "AAC": sum(map(abs, d)) / n,
        "DASDV": math.sqrt(sum(v * v for v in d) / (n - 1)),
        "ZC": sum(a * b < 0 and abs(b - a) >= threshold for a, b in pairwise(x)),
        "SSC": sum(t > 0 and t >= threshold for t in turns),
        "WAMP": sum(abs(v) >= threshold for v in d),
        "MYOP": sum(abs(v) >= threshold for v in x) / n,
        "STD": statistics.stdev(x),
    }


def assert_plain(x, window, step, threshold, every=1):
    got = ek.extract_features(x, BUILT_IN, window=window, step=step, threshold=threshold)
    starts = range(0, len(x) - window + 1, step)
    assert len(got) == len(starts)
    expected = [[plain(x[s : s + window], threshold)[name] for name in BUILT_IN] for s in starts[::every]]
    np.testing.assert_allclose(got[::every], expected, rtol=1e-9, atol=0)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    st.integers(0, 999), st.integers(3, 40), st.integers(1, 45), st.sampled_from([0, 1, 2.5]), st.booleans()
)
def test_features_equal_the_plain_equations(seed, window, step, threshold, gap):
    rng = np.random.default_rng(seed)
    x = rng.integers(-3, 4, 70).astype(float) if seed % 2 else rng.normal(size=70)  # whole numbers tie
    x[rng.integers(70)] = np.nan if gap else 0
    assert_plain(x, window, step, threshold)


@pytest.mark.parametrize(
    ("window", "step", "every"), [(200, 200, 17), (200, 10, 331), (300, 1, 3001), (255, 7, 499)]
)
@pytest.mark.parametrize("offset", [0, 1e7])
@pytest.mark.filterwarnings("ignore:The signal has an offset")
def test_a_quiet_stretch_after_a_loud_one_is_exact(window, step, every, offset):
    x = np.random.default_rng(0).normal(size=60_000)
    x[:10_000] *= 1e6
    assert_plain(x + offset, window, step, 0.0, every)


def test_a_sine_has_its_known_values():
    x = 3 * np.sin(2 * np.pi * 10 * (np.arange(10_000) + 0.3) / 10_000 + 1)
    row = ek.extract_features(x, window=10_000, threshold={"MYOP": 1.5, "WAMP": 0}).iloc[0]
    assert row[["RMS", "MAV", "WL", "MYOP"]].tolist() == pytest.approx(
        [3 / 2**0.5, 6 / np.pi, 120, 2 / 3], rel=5e-3
    )
    assert row[["ZC", "SSC"]].tolist() == [20, 20]


@pytest.mark.parametrize("dtype", [np.int16, np.int32])
def test_integers_do_not_overflow(dtype):
    rails = np.iinfo(dtype)
    assert_plain(np.array([rails.min, rails.max] * 20, dtype), 10, 10, 5)


def test_an_all_zero_window_gives_zeros():
    assert (
        ek.extract_features(np.zeros(8), ["LOG", "STD", "SSC", "ZC"], window=4).to_numpy().tolist()
        == [[0] * 4] * 2
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"features": "RMSS"}, "Choose one of RMS, IEMG"),
        ({"features": []}, "at least one"),
        ({"window": 500}, "at least 3 and at most 300"),
        ({"window": 2}, "at least 3"),
        ({"window": 20.5}, "whole number"),
        ({"step": 0}, "at least 1"),
        ({"threshold": -1}, "at least 0"),
        ({"threshold": "0.1 mV"}, "must be a number"),
    ],
)
def test_bad_options_give_the_valid_range(options, words):
    with pytest.raises(ek.EmgError, match=words):
        ek.extract_features(np.arange(300), **options)


def test_the_counted_places_are_the_right_samples():
    x = np.array([1, 6, -4, -5, 1, -1, 0.5, 7, 3, -6])
    found = {
        name: counted_samples(FEATURES[name], x, 9 if name == "SSC" else 3)
        for name in ("ZC", "SSC", "WAMP", "MYOP")
    }
    assert {name: (at.tolist(), steps) for name, (at, steps) in found.items()} == {
        "ZC": ([1, 3, 8], True),
        "SSC": ([1, 4, 7], False),
        "WAMP": ([0, 1, 3, 6, 7, 8], True),
        "MYOP": ([1, 2, 3, 7, 8, 9], False),
    }


def test_an_own_feature_works_everywhere(rec, own_features):
    ui = ek.explore(rec)

    @ek.add_feature
    def peak(x):
        x.sort()  # must not reach the recording
        return max(-x[0], x[-1])

    x = np.array([1, -5, 2, 3, np.nan, 1, 0, 4, 2.0])
    np.testing.assert_equal(ek.extract_features(x, "peak", window=3)["PEAK"].to_numpy(), [5, np.nan, 4])
    assert x[1] == -5
    assert ek.estimate_angle(rec, feature="PEAK").pcc > 0.5
    assert "PEAK" in ui._controls.feature.options and ui._plots.boxes.source.data["name"][-1] == "PEAK"
    assert "PEAK" in set(ek.tune(rec, windows_ms=[200]).table["feature"])


def test_a_faulty_own_feature_is_refused_at_once(own_features):
    def rms(x):
        return 1.0

    def broken(x):
        return x

    for function, words in ((rms, "built-in"), (broken, "one number"), (lambda x: 1, "named function")):
        with pytest.raises(ek.EmgError, match=words):
            ek.add_feature(function)
    assert tuple(FEATURES) == BUILT_IN
