"""What is done with a live signal. The sources' own tests are in tests/live."""

import subprocess
import sys
import threading

import numpy as np
import pytest
from boards import FakeBoard
from driver import wait
from scipy import signal
from sklearn.linear_model import Ridge

import emgkit as ek
from emgkit.dashboards.live_arm import Live, screen
from emgkit.live import calibration as _calibration
from emgkit.live import tape as _tape
from emgkit.live.causal import Follower, Reference
from emgkit.live.faults import faults
from emgkit.live.monitor import Monitor
from emgkit.live.source import Source
from emgkit.settings import Settings


class Fed(Source):
    """A device that sends what it is given, at once. An error in the list is raised."""

    def __init__(self, fs, *chunks):
        super().__init__()
        self.fs, self.chunks = fs, list(chunks)

    def _receive(self):
        if not self.chunks:
            threading.Event().wait(0.005)
            return np.empty(0)
        if isinstance(chunk := self.chunks.pop(0), BaseException):
            raise chunk
        return np.asarray(chunk, float)


def feed(monitor, emg, seconds=0.25):
    for chunk in np.array_split(emg, max(1, round(emg.size / monitor.fs / seconds))):
        monitor.push(chunk)


def live_threads():
    return [thread.name for thread in threading.enumerate() if thread.name.startswith("emgkit-live")]


def test_a_replay_gives_the_recording_in_order_and_no_sooner_than_its_clock(rec, monkeypatch):
    clock = iter(np.arange(0, 100, 0.0371))
    monkeypatch.setattr(
        "emgkit.live.replay_source.time", type("Clock", (), {"monotonic": lambda: next(clock), "sleep": id})
    )
    with ek.live.replay(part := rec.crop(3, 4), loop=True) as source:
        first, second = source.record(0.3), source.record(1.2)
    assert next(clock) == pytest.approx(1.5, abs=0.08) and second.simulated
    for name in ("emg", "angle"):
        np.testing.assert_equal(
            np.append(getattr(first, name), getattr(second, name)), np.resize(getattr(part, name), 1500)
        )
    with ek.live.replay(part) as source:
        np.testing.assert_equal(np.concatenate(list(source)), part.emg)
    with pytest.raises(ek.EmgError, match="`with` block"):
        source.record(1)


@pytest.mark.parametrize("error", [ek.EmgError("Unplugged."), EOFError(), KeyboardInterrupt()])
def test_what_was_recorded_before_a_failure_is_kept(error):
    with Fed(10, [1, 2], [3], error) as source, pytest.warns(ek.EmgWarning, match="Only 0.3 of 5 s"):
        assert source.record(5).emg.tolist() == [1, 2, 3]


def test_the_follower_equals_a_plain_computation(rec):
    x = signal.sosfilt(signal.butter(4, 20, "highpass", fs=1000, output="sos"), rec.emg - rec.emg[0])
    level = 0.5 * np.sqrt(np.mean(x[:8000] ** 2))
    myop = np.array([np.mean(np.abs(x[end - 200 : end]) >= level) for end in range(200, x.size + 1, 40)])
    smoothed = myop[0] + signal.lfilter(*signal.butter(2, 0.5, fs=25), myop - myop[0])
    low, high = smoothed[:196].min(), smoothed[:196].max()
    ends, angles = Follower(Reference(rec.crop(0, 8)), Settings("MYOP")).push(rec.emg)
    assert ends.tolist() == list(range(199, x.size, 40))
    assert angles == pytest.approx(140 * np.clip((smoothed - low) / (high - low), 0, 1), abs=1e-6)


def as_envelope(rec, fs):
    every = round(rec.fs / fs)
    level = ek.envelope(rec.emg, rec.fs)[::every]
    return rec.replace(
        emg=np.round(30 + 4 * level), angle=rec.angle[::every], fs=rec.fs / every, envelope=None
    )


@pytest.mark.parametrize("feature", ["Auto", "MAV", "WAMP"])
@pytest.mark.parametrize("fs", [10, 200, 1000, 44_100])
def test_any_chunks_give_the_same_angles_which_follow_the_arm(feature, fs):
    made = ek.simulate(period_s=4, cycles=4, fs=max(fs, 200), hum_uv=60 * (fs > 200), seed=fs)
    rec = as_envelope(made, fs) if fs < 200 else made.replace(emg=made.emg + 512, envelope=None)
    reference, emg = Reference(rec.crop(0, 8)), np.where(np.arange(rec.emg.size) == 9 * fs, np.nan, rec.emg)
    assert (reference.usable, reference.envelope, reference.notch_hz) == (
        True,
        fs < 200,
        50 if fs > 200 else None,
    )
    if fs < 200 and feature == "WAMP":
        with pytest.raises(ek.EmgError, match="envelope"):
            Follower(reference, Settings(feature))
        return
    ends, angles = Follower(reference, Settings(feature)).push(emg)
    follower, cuts = (
        Follower(reference, Settings(feature)),
        np.random.default_rng(0).integers(0, emg.size, 60),
    )
    np.testing.assert_allclose(
        np.hstack([follower.push(c) for c in np.split(emg, np.sort(cuts))]), [ends, angles], atol=1e-6
    )
    assert ek.score(rec.angle[ends.astype(int)], angles)["pcc"] > 0.6


def test_a_count_that_runs_backwards_is_pointed_out():
    noisy = ek.simulate(period_s=4, cycles=2, noise_uv=8, spectral_shift=0)
    assert "highest at rest" in Follower(Reference(noisy), Settings("SSC", threshold=0)).caution
    assert Follower(Reference(noisy), Settings("MAV")).caution is None


@pytest.mark.parametrize("fs", [20, 1000])
def test_rest_alone_moves_no_arm_until_an_effort_comes(fs, rec):
    rest = 300 + np.random.default_rng(0).normal(0, 2, 14 * fs).round()
    feed(monitor := Monitor(Fed(fs), Settings("Auto")), rest)
    facts, curves = monitor.frame()
    assert "look alike" in facts["prompt"] and not curves[3].size
    feed(monitor, 300 + (rec.emg if fs > 20 else as_envelope(rec, fs).emg - 30)[: 4 * fs])
    facts, curves = monitor.frame()
    assert facts["prompt"] == "" and curves[3].max() == pytest.approx(140, abs=1)


def test_a_replays_estimate_never_sees_its_angle(rec):
    monitors = [
        Monitor(ek.live.replay(each), Settings("Auto"))
        for each in (rec, rec.replace(angle=rec.angle[::-1] / 2))
    ]
    for monitor in monitors:
        feed(monitor, rec.emg)
    (_, one), (_, other) = (monitor.frame() for monitor in monitors)
    assert one[3].tolist() == other[3].tolist() != [] and one[5][-1] == rec.angle[-1]


def test_the_quality_check_names_what_can_be_fixed_now(rec):
    part = rec.crop(0, 3)
    spoilt = {
        "mains hum": part.emg + 80 * np.sin(120 * np.pi * part.time),
        "clipping": np.clip(part.emg, -60, 60),
        "loose lead": np.where(part.time > 2, 1023, part.emg),
        "lost samples": np.where(part.time == 1, np.nan, part.emg),
    }
    assert faults(part) == {} and list(faults(part.replace(emg=0 * part.emg))) == ["loose lead"]
    assert {kind: list(faults(part.replace(emg=emg))) for kind, emg in spoilt.items()} == {
        kind: [kind] for kind in spoilt
    }


def following(cue, fs, seconds):
    """EMG whose amplitude follows the cue, a little late."""
    angle = cue(np.arange(seconds * fs) - 0.1 * fs)
    return np.round(512 + (3 + angle) * np.random.default_rng(0).normal(size=angle.size))


@pytest.mark.slow
@pytest.mark.parametrize("fs", [10, 19.7, 200, 10_000])
def test_a_cue_calibrates_any_device_and_a_different_one_scores_it(fs):
    monitor = Monitor(Fed(fs), Settings("Auto"))
    monitor.calibrate()
    run = monitor.calibration
    assert run.learn.stop / fs <= 30 and run.test.start > run.learn.stop
    first, second = (run.cue(np.array(part, float))[: len(run.test)] for part in (run.learn, run.test))
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.6
    emg = following(run.cue, fs, 47)
    if fs < 200:
        emg = np.round(30 + run.cue(np.arange(emg.size)) * np.random.default_rng(0).normal(3, 0.3, emg.size))
    feed(monitor, emg[: run.test.start])
    facts, curves = monitor.frame()
    assert (
        facts["other"] == "cue" and not curves[3].size
    )  # the estimate is hidden from someone who is being tested
    run.model.result(60)
    feed(monitor, emg[run.test.start :])
    verdict = monitor.notes["calibration"]
    assert "Against the second cue, not a measured angle" in verdict and monitor.frame()[1][3].size
    tested = ek.Recording(emg, fs, run.cue(np.arange(emg.size)), envelope=fs < 200).crop(run.learn.start / fs)
    est = monitor.model.predict(tested).to_frame().query("28 <= time < 43")
    rmse = ek.score(est.measured, est.angle)["rmse"]
    assert rmse < 20 and f"RMSE {rmse:.0f}°" in verdict


def test_a_calibration_that_cannot_work_says_why(rec):
    for fs, emg, words in (
        (100, rec.emg[:3000], "raw EMG at 200 Hz"),
        (1000, np.sin(np.arange(30_000.0) ** 2), "hardly changed"),
    ):
        with pytest.raises(ek.EmgError, match=words):
            _calibration.fitted(ek.Recording(emg, fs, np.arange(emg.size), envelope=False))
    with pytest.raises(ek.EmgError, match="measured angle"):
        Monitor(ek.live.replay(rec.replace(angle=None)), Settings("Auto")).calibrate()


@pytest.mark.parametrize("seconds", [15, 27, 80])
def test_a_replay_is_never_scored_on_what_it_was_trained_on(seconds):
    replayed = ek.Recording(np.zeros(seconds * 100), 100, np.zeros(seconds * 100))
    run = _calibration.Calibration(777, 100, (0, 140), replayed)
    learned, tested = ({n % replayed.emg.size for n in part} for part in (run.learn, run.test))
    assert not learned & tested and len(tested) >= 500


def test_the_ring_keeps_exactly_the_latest_samples():
    ring, rng, everything = _tape.Ring(50), np.random.default_rng(0), np.empty(0)
    for size in rng.integers(0, 70, 200):
        ring.add(chunk := rng.normal(size=size))
        everything, first = np.append(everything, chunk), int(rng.integers(0, ring.count + 1))
        assert ring.since(first).tolist() == everything[max(first, everything.size - 50) :].tolist()


@pytest.mark.parametrize(
    ("fs", "unit", "scale", "envelope"),
    [
        (500, "counts", 0, None),
        (19.73, None, 0, True),
        (44_100, "a.u.", 1e-3, False),
        (997.3, "mV", 1, None),
        (10_000, '=1,"x"', 1, None),
    ],
)
def test_the_csv_opens_with_no_options_and_the_same_samples(fs, unit, scale, envelope, rec, tmp_path):
    emg = (
        (rec.emg * scale).astype("f4").astype(float)
        if scale
        else np.round(np.abs(rec.emg) if envelope else rec.emg + 512)
    )
    emg[700:720] = np.nan
    saved = ek.Recording(emg, fs, rec.angle if scale == 1 else None, unit, envelope=envelope)
    (path := tmp_path / "live.csv").write_bytes(_tape.recording_csv(saved).encode())
    read = ek.read(path)
    np.testing.assert_allclose(read.emg, emg, rtol=1e-12)
    assert read.fs == pytest.approx(fs, rel=1e-6) and (read.angle is None) == (saved.angle is None)
    assert read.unit == unit or unit.startswith("=")


@pytest.fixture
def board(rec, monkeypatch):
    monkeypatch.setattr(Live, "_newest", None)  # or it would take over the last test's recording
    ui = ek.dashboards.live(rec)
    yield ui
    ui.close()
    wait(lambda: not live_threads())


def started(ui, source):
    ui._start(source)
    wait(lambda: ui._monitor is not None and ui._monitor.source is source)
    with ui._lock:
        pass  # the opening has finished
    return source


def test_a_failing_device_ends_the_threads_and_keeps_the_recording(board):
    source = started(board, Fed(100))
    board._record()
    source.chunks += [[1, 2], [np.nan, 4], ek.EmgError("<b>Unplugged.")]
    wait(lambda: not live_threads())
    np.testing.assert_equal(board.recording.emg, [1, 2, np.nan, 4])
    assert "&lt;b&gt;Unplugged. What was recorded is kept." in board._status.value and not source._is_open

    started(board, Fed(100))
    board._record()
    assert "not been downloaded" in board._status.value and board._monitor.tape is None
    started(board, Fed(100))
    board._record()
    assert board._monitor.tape is None  # each run warns afresh
    board._record()
    assert board._monitor.tape is not None


def test_a_recording_outlives_its_dashboard_until_it_is_downloaded(board, rec):
    source = started(board, Fed(100))
    board._record()
    source.chunks.append([1, 2, 3])
    wait(lambda: board._monitor.ring.count)
    again = ek.dashboards.live(rec)
    assert again._recorder.file(again._taken())[1].split() == ["time", "(s),EMG", "0.0,1", "0.01,2", "0.02,3"]
    assert ek.dashboards.live(rec).recording is None


def test_the_last_minute_survives_a_failed_start_and_opens_in_the_explorer(board, rec):
    slow = as_envelope(rec, 10)
    started(board, Fed(10, slow.emg, ek.EmgError("Unplugged.")))
    wait(lambda: not live_threads())
    board._start(ek.live.serial("no such port"))
    wait(lambda: "no port" in board._status.value)
    board._controls[1].value = 40
    board._explore()
    assert board.explorer.estimate.recording.emg.tolist() == slow.emg.tolist()


def test_a_control_takes_over_from_the_model_which_only_its_own_signal_gets_again(board, rec):
    model = ek.AngleModel(Ridge()).fit(rec)
    source = started(board, Fed(1000))
    board._monitor.adopt(model)
    source.chunks.append(rec.emg[:500])
    wait(lambda: board.model is model and board._method.value)
    board._controls[3].value = 1
    assert not board._monitor.use_model
    started(board, Fed(1000))
    assert board._monitor.use_model
    board.stop()
    board._picker.kind.value = "lsl"
    started(board, Fed(1000))
    assert board._monitor.model is None


def test_stop_cuts_a_slow_connection_short_without_an_error(board):
    with FakeBoard([1], boot_s=60) as silent:
        board._start(source := ek.live.serial(silent.port))
        wait(lambda: silent.is_open)
        board.stop()
    assert board._status.value == "" and source._fault == "It was stopped."


@pytest.mark.slow
def test_a_model_that_does_not_follow_the_cue_is_not_used():
    monitor = Monitor(Fed(1000), Settings("Auto"))
    monitor.calibrate()
    run = monitor.calibration
    feed(monitor, following(run.cue, 1000, 47)[: run.test.start])
    run.model.result(60)
    feed(monitor, following(lambda at: 140 - run.cue(at), 1000, 47)[run.test.start :])
    assert "failed" in monitor.notes["calibration"] and monitor.model is None and not monitor.use_model


def test_a_recording_ends_at_its_limit(board, monkeypatch):
    monkeypatch.setattr(_tape, "MOST_RECORDED", 5)
    source = started(board, Fed(100))
    board._record()
    source.chunks.append(range(9))
    wait(lambda: "reached its limit" in board._status.value)
    assert board.recording.emg.tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("how", ["another dashboard", "close", "its last view closes", "no page for long"])
def test_the_source_and_the_threads_are_freed(how, board, rec, monkeypatch):
    source = started(board, Fed(100))
    if how == "another dashboard":
        ek.dashboards.live(rec).close()
    elif how == "close":
        board.close()
    elif how == "no page for long":
        monkeypatch.setattr(screen._Kernel, "idle_since", np.inf)
        board._screen._heard -= 1000
        assert not board._screen.abandoned  # a cell is running
        monkeypatch.setattr(screen._Kernel, "idle_since", -1000)
        source.chunks.append([1])
    else:
        for kind, view in (("hello", "a"), ("hello", "b"), ("seen", "a"), ("closed", "b")):
            board._screen._received(None, {"kind": kind, "view": view}, [])
        assert source._is_open
        board._screen._received(None, {"kind": "closed", "view": "a"}, [])
    wait(lambda: not live_threads())
    assert not source._is_open


@pytest.mark.slow
def test_the_sources_need_no_widgets():
    code = (
        "import sys, emgkit.live, emgkit.live.monitor; assert not {'ipywidgets', 'bokeh'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
