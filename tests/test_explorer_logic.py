"""The explorer's logic. tests/browser shows that a browser draws it."""

import html

import numpy as np
import pytest
from scipy import signal

import emgkit as ek


def test_each_count_feature_remembers_its_threshold(rec):
    ui = ek.explore(rec, feature="SSC")
    slider = ui._controls.by_trait["threshold"]
    slider.value = 0.3
    ui.feature = "MYOP"
    assert (ui.threshold, slider.value) == (0.5, 0.5) and ui._plots.signal._threshold_lines[0].visible
    assert ui._plots.signal._threshold_lines[0].location == pytest.approx(
        0.5 * ek.condition(rec.emg, rec.fs).std(), rel=1e-4
    )
    ui.feature = "rms"
    assert (
        ui.feature == "RMS"
        and ui.threshold is None
        and slider.disabled
        and not ui._plots.signal._threshold_lines[0].visible
    )
    ui.feature = "SSC"
    assert ui.threshold == 0.3 and not slider.disabled
    ui._reset()
    assert ui.threshold == 0.1


def test_the_default_says_what_it_chose_and_a_named_feature_when_it_is_backwards():
    rec = ek.simulate(period_s=6, cycles=4, noise_uv=20, hum_uv=50)
    ui = ek.explore(rec)
    np.testing.assert_equal(ui.estimate.angle, ek.estimate_angle(rec).angle)
    assert "because" in ui._reason.value and "50 Hz hum is removed" in ui._reason.value
    ui.feature = "SSC"
    assert not ui._reason.value and "runs against" in ui._status.value


@pytest.mark.parametrize("fs", [200, 2000, 10_000, 44_100])
@pytest.mark.parametrize("feature", ["SSC", "ZC", "WAMP"])
def test_the_threshold_slider_reaches_a_useful_value_at_every_rate(fs, feature):
    ui, scores = ek.explore(ek.simulate(period_s=4, cycles=2, load_kg=3, fs=fs)), []
    ui.feature, slider = feature, ui._controls.by_trait["threshold"]
    for steps in (3, 10, 30):
        slider.value = steps * slider.step
        assert ui.threshold == pytest.approx(slider.value)
        scores.append(ui.estimate.pcc if ui.estimate else 0)
    assert max(scores) > (0.75 if fs > 200 else 0.5)


def test_hum_is_reported_until_all_of_it_is_notched(rec):
    hum = 30 * np.sin(100 * np.pi * rec.time) + 15 * np.sin(300 * np.pi * rec.time)
    ui = ek.explore(rec.replace(emg=rec.emg + hum), feature="MAV")
    for ui.notch_hz in (60, 50):
        assert "notch_harmonics=True" in ui._status.value
    ui._controls.by_trait["notch_harmonics"].value = True
    assert not ui._status.value and "notch_harmonics=True" in ui._call.value
    ui.notch_hz = None
    assert not ui.notch_harmonics and ui.estimate is not None
    assert ui._controls.by_trait["notch_hz"].label == ui._controls.by_trait["lowpass_hz"].label == "off"


def test_the_cutoff_follows_the_feature_rate(rec):
    ui = ek.explore(rec, cutoff_hz=2)
    ui.window_ms = 500
    slider = ui._controls.by_trait["cutoff_hz"]
    assert ui.cutoff_hz == 0.95 and 10**slider.max == pytest.approx(0.95) and ui.estimate is not None
    ui.overlap = 0.75
    assert 10**slider.max == pytest.approx(3.8) and ui.estimate.settings["step_ms"] == 125


@pytest.mark.parametrize(
    ("trait", "bad", "words"),
    [
        ("cutoff_hz", 9, "below 2.5"),
        ("feature", "<b>", "&lt;b&gt;"),
        ("threshold", 900, "every window"),
        ("lowpass_hz", 500, "below 500"),
        ("window_ms", -1, "above 0"),
    ],
)
def test_an_error_goes_to_the_status_line_and_can_be_undone(rec, trait, bad, words):
    ui = ek.explore(rec)
    good, angle = getattr(ui, trait), ui.estimate.angle
    setattr(ui, trait, bad)
    assert (
        words in ui._status.value and ui.estimate is None and not len(ui._plots.tracking.source.data["angle"])
    )
    setattr(ui, trait, good)
    assert not ui._status.value and (ui.estimate.angle == angle).all()


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {
            "feature": "ZC",
            "threshold": "7 uV",
            "window_ms": 1234.5,
            "step_ms": 37,
            "zero_phase": True,
            "highpass_hz": 15,
            "range_deg": (-30, 200),
        },
    ],
)
def test_the_shown_call_gives_the_shown_estimate(trials, settings):
    ui = ek.explore(trials, **settings)
    ui._picker.value = 4
    call = html.unescape(ui._call.value.removeprefix("<code>").removesuffix("</code>"))
    np.testing.assert_equal(eval(call, {"ek": ek, "recs": trials}).angle, ui.estimate.angle)
    np.testing.assert_equal(ek.estimate_angle(trials[4], **settings).angle, ui.estimate.angle)


def test_a_selection_keeps_its_times_when_the_window_changes(trials):
    ui = ek.explore(trials)
    selected = ui._plots.tracking.source.selected
    selected.indices = list(range(20, 40))
    for window_ms in (50, 700, 200):
        ui.window_ms = window_ms
        assert ui.estimate.time[selected.indices][[0, -1]] == pytest.approx(
            [4.2, 8], abs=max(0.11, window_ms / 1000)
        )
    assert selected.indices == list(range(20, 40)) and "20 selected" in ui._readout.value
    ui.recording = trials[1]
    assert selected.indices == [] and ui._picker.value == 1


def test_the_boxes_are_each_features_cycle_scores(rec):
    ui = ek.explore(rec, feature="MYOP", threshold=0.8)
    ui._metric.value = "pcc"
    boxes = ui._plots.boxes.source.data
    for name, options in (("MYOP", {"threshold": 0.8}), ("ZC", {}), ("VAR", {})):
        cycles = ek.estimate_angle(rec, feature=name, **options).cycles().query("phase == 'cycle'")
        assert boxes["median"][boxes["name"].index(name)] == pytest.approx(cycles.pcc.median())
    assert len(boxes["name"]) == 12


def test_odd_recordings_still_open(rec):
    blind = ek.explore(rec.replace(angle=None))
    assert (
        blind.estimate.angle.size == 100
        and "No measured angle" in blind._readout.value
        and blind._tune_button.disabled
    )
    flat = ek.explore([ek.Recording(np.zeros(5000), 1000), rec])
    assert "flat" in flat._status.value
    flat.recording = rec
    assert flat.estimate.pcc > 0.8
    smooth = ek.explore(rec.replace(emg=ek.envelope(rec.emg, rec.fs), envelope=None))
    assert smooth.feature == "MAV" and "already rectified" in smooth._status.value
    assert smooth._plots.boxes.source.data["name"] == ["RMS", "IEMG", "VAR", "MAV", "LOG", "MYOP"]


def count_calls(monkeypatch, name):
    """Gives a list that gets the arguments of each call to this function of scipy.signal."""
    calls = []
    function = getattr(signal, name)

    def counted(*args, **kwargs):
        calls.append(args)
        return function(*args, **kwargs)

    monkeypatch.setattr(signal, name, counted)
    return calls


@pytest.mark.parametrize("fs", [1000, 2000])
@pytest.mark.parametrize("feature", [None, "ZC"])
def test_opening_searches_for_hum_once_and_conditions_once_and_sliders_do_neither(monkeypatch, fs, feature):
    rec = ek.simulate(period_s=4, cycles=3, fs=fs)
    highpass = signal.butter(4, 20, "highpass", fs=fs, output="sos")
    spectrograms = count_calls(monkeypatch, "spectrogram")
    filterings = count_calls(monkeypatch, "sosfilt")

    ui = ek.explore(rec, feature=feature)
    ui.window_ms = 100
    ui.threshold = 0.4
    ui.cutoff_hz = 1
    ui.feature = "MAV"

    assert ui.estimate is not None
    assert len(spectrograms) == 1
    assert sum(np.array_equal(sos, highpass) for sos, _ in filterings) == 1


def test_the_cutoff_slider_reaches_a_value_just_under_the_limit(rec):
    ui = ek.explore(rec, cutoff_hz=2.45)
    assert ui._controls.by_trait["cutoff_hz"].value == pytest.approx(2.45)
