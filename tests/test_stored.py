"""Files that a released emgkit stored must open for good. Never edit these fixtures; add new versions."""

import json

import numpy as np
import pytest

import emgkit as ek


def test_settings_of_format_1(root):
    assert ek.load_settings(root / "tests/stored/settings-1.json") == {
        "feature": "ZC",
        "window_ms": 150,
        "step_ms": 50,
        "threshold": "0.01 mV",
        "cutoff_hz": 0.7,
        "zero_phase": True,
        "range_deg": (5, 135),
        "highpass_hz": 25,
        "lowpass_hz": 400,
        "notch_hz": 50,
    }


def tones(speed):
    """A sum of sines with an EMG's spectrum, at 1000 Hz. Their frequencies are multiplied by each sample's speed."""
    hertz = np.arange(21, 400, 1.37)
    amplitudes = 6 / (1 + (hertz / 80) ** 1.5)
    phases = 2 * np.pi * np.outer(hertz, speed.cumsum() / 1000) + hertz[:, None] ** 2
    return amplitudes @ np.sin(phases)


def changing_signal():
    """A made-up signal with a changing effort, whose spectrum moves away after 4 s."""
    time = np.arange(16_000) / 1000
    effort = 1.2 + np.sin(1.5 * time)
    speed = np.interp(time, [4, 10], [1, 2.2])
    return ek.Recording(effort * tones(speed), 1000, unit="uV")


def test_settings_of_format_2_give_what_they_gave_when_they_were_stored(root):
    settings = ek.load_settings(root / "tests/stored/settings-2.json")
    assert (settings["feature"], settings["threshold"], settings["notch_harmonics"]) == ("Auto", 0.4, True)
    assert ek.estimate_angle(changing_signal(), **settings).angle[10::25] == pytest.approx(
        [88.43, 0.0, 104.01, 62.47, 70.03, 134.18], abs=0.1
    )


@pytest.mark.parametrize(
    ("name", "angle", "band"),
    [
        (
            "general",
            [103.296, 77.574, 107.81, 73.915, 91.197, 104.425],
            [98.684, 98.684, 112.666, 112.666, 112.666, 112.666],
        ),
        (
            "rhythm",
            [96.316, 95.803, 107.81, 73.915, 91.197, 104.425],
            [112.666, 112.666, 112.666, 112.666, 112.666, 112.666],
        ),
    ],
)
def test_a_model_of_format_2_gives_what_it_gave_when_it_was_stored(root, name, angle, band):
    with pytest.warns(ek.EmgWarning, match="unlike the recordings"):
        est = ek.AngleModel.load(root / f"tests/stored/model-2-{name}.json").predict(changing_signal())
    np.testing.assert_allclose([est.angle[20::50], (est.high - est.low)[20::50]], [angle, band], atol=1e-3)


def test_a_model_of_format_1_is_saved_again_as_it_was(root, tmp_path):
    stored = root / "tests/stored/model-1.json"
    again = ek.AngleModel.load(stored).save(tmp_path / "again.json")
    assert json.loads(again.read_text()) == json.loads(stored.read_text())


def test_a_model_of_format_1_gives_what_it_gave_when_it_was_stored(root):
    """It is cut down to a few units, and set so that this signal passes from familiar to foreign."""
    time = np.arange(12_000) / 1000
    rec = ek.Recording(tones(speed=np.where(time < 4, 1, 2.2)), 1000, unit="uV")
    with pytest.warns(ek.EmgWarning, match="unlike the recordings"):
        est = ek.AngleModel.load(root / "tests/stored/model-1.json").predict(rec)
    assert est.angle[20::40] == pytest.approx([49.116, 81.685, 138.65, 126.882, 111.674, 89.586], abs=1e-3)
    assert (est.high - est.low)[20::40] == pytest.approx(
        [74.921, 99.691, 120.378, 120.378, 120.378, 120.378], abs=1e-3
    )
