"""The steps of the method, given the wrong kind of input: each names the cause and the fix."""

import numpy as np
import pandas as pd
import pytest

import emgkit as ek

FS = 1000
TIME = np.arange(8 * FS) / FS
EMG = np.random.default_rng(0).normal(size=TIME.size) * np.where(TIME % 2 > 1, 20, 1)
LEVEL = ek.envelope(EMG, FS)


@pytest.mark.parametrize(
    "x",
    [np.round(EMG + 512), EMG / 1000 - 1.5, EMG + 30, EMG + 3000 + 400 * np.sin(TIME), EMG[:900] + 512],
)
def test_features_of_raw_emg_on_an_offset_get_a_warning(x):
    with pytest.warns(ek.EmgWarning, match=r"offset or a drift.* RMS, ZC .*ek\.condition"):
        ek.extract_features(x, ["RMS", "WL", "ZC"])


@pytest.mark.parametrize("x", [EMG, np.abs(EMG), LEVEL, LEVEL + 100, LEVEL[::50], np.round(LEVEL + 30)])
def test_conditioned_emg_and_envelopes_get_no_warning_of_an_offset(x, recwarn):
    ek.extract_features(x, "RMS", window=10)
    assert not recwarn


def test_an_offset_that_does_no_harm_gets_no_warning(recwarn):
    ek.extract_features(EMG + 512, ["WL", "STD", "SSC"])
    ek.extract_features(EMG + 512, "MAV", envelope=True)
    np.testing.assert_allclose(ek.spectral_features(EMG + 512, FS), ek.spectral_features(EMG, FS))
    assert not recwarn


@pytest.mark.parametrize(("threshold", "names"), [(None, "WAMP and MYOP"), ({"WAMP": 2}, "MYOP")])
def test_counts_that_lack_a_threshold_get_a_warning(threshold, names):
    with pytest.warns(ek.EmgWarning, match=f"every sample counts in {names},.*threshold="):
        ek.extract_features(EMG, threshold=threshold)


@pytest.mark.parametrize("name", ["MDF", "mnf", "median_hz", "Mean frequency"])
def test_a_spectral_feature_is_pointed_to_its_function(name):
    with pytest.raises(ek.EmgError, match=r"ek\.spectral_features\(x, fs\)"):
        ek.extract_features(EMG, name)


def test_a_time_domain_feature_is_pointed_to_its_function():
    with pytest.raises(ek.EmgError, match=r"ek\.extract_features"):
        ek.spectral_features(EMG, "RMS")


@pytest.mark.parametrize(
    "call",
    [
        lambda rec: ek.condition(rec, FS),
        lambda rec: ek.envelope(rec, FS),
        lambda rec: ek.envelope([rec, rec], FS),
        lambda rec: ek.smooth(rec, FS, cutoff_hz=1),
        lambda rec: ek.onsets(rec, FS),
        lambda rec: ek.normalise(LEVEL, rec, FS),
        lambda rec: ek.normalise(LEVEL, [rec, rec], FS),
        lambda rec: ek.spectrum(rec, FS),
        lambda rec: ek.spectral_features(rec, FS),
        ek.extract_features,
        ek.find_cycles,
    ],
)
def test_a_recording_in_place_of_an_array_is_pointed_to_its_samples(call, rec):
    with pytest.raises(ek.EmgError, match=r"got a Recording.*rec\.emg.*rec\.angle"):
        call(rec)


def test_an_estimate_in_place_of_an_array_is_pointed_to_its_angle(rec):
    with pytest.raises(ek.EmgError, match=r"est\.angle"):
        ek.find_cycles(ek.estimate_angle(rec))


WEAK, BEST = np.full(FS, 150.0), np.full(FS, 200.0)


@pytest.mark.parametrize(
    "maximal",
    [
        200,
        np.float32(200),
        np.array(200.0),
        [WEAK, BEST[:700]],
        np.vstack([BEST, WEAK]),
        np.column_stack([WEAK, BEST]),
        pd.DataFrame({"first": WEAK, "second": BEST}),
        BEST[:, None].tolist(),
    ],
)
def test_the_reference_may_be_a_number_or_several_trials(maximal):
    assert ek.normalise([20, 50], maximal, FS).tolist() == pytest.approx([10, 25])


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_a_reference_in_another_unit_gets_a_warning(factor):
    with pytest.warns(ek.EmgWarning, match="same unit"):
        ek.normalise(LEVEL, LEVEL * factor, FS)
