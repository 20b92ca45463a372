"""What is done with a live signal. The sources' own tests are in tests/live."""

import subprocess
import sys
import threading
import warnings
from concurrent.futures import Future
from types import SimpleNamespace

import numpy as np
import pytest
from boards import FakeBoard
from driver import wait
from scipy import signal
from serial.tools.list_ports_common import ListPortInfo
from sklearn.linear_model import Ridge

import emgkit as ek
from emgkit.dashboards.live_arm import screen
from emgkit.dashboards.live_arm.page import Live
from emgkit.dashboards.live_arm.recorder import recording_csv
from emgkit.errors import collect_warnings, warn
from emgkit.live import buffers
from emgkit.live.calibration import Calibration, fit_model
from emgkit.live.causal import CausalEstimator
from emgkit.live.faults import find_faults
from emgkit.live.frame import make_frame
from emgkit.live.monitor import Monitor
from emgkit.live.scaling import measure_stretch
from emgkit.live.source import Source
from emgkit.settings import Settings


class FakeSource(Source):
    """A device that sends what it is given, at once. An error in the list is raised."""

    def __init__(self, fs, *chunks):
        super().__init__()
        self.fs = fs
        self.chunks = list(chunks)

    def _receive(self):
        if not self.chunks:
            threading.Event().wait(0.005)
            return np.empty(0)
        chunk = self.chunks.pop(0)
        if isinstance(chunk, BaseException):
            raise chunk
        return np.asarray(chunk, float)


def feed(monitor, emg, chunk_s=0.25):
    chunk_count = max(1, round(emg.size / monitor.fs / chunk_s))
    for chunk in np.array_split(emg, chunk_count):
        monitor.push(chunk)


def live_threads():
    return [thread.name for thread in threading.enumerate() if thread.name.startswith("emgkit-live")]


def as_envelope(rec, fs):
    factor = round(rec.fs / fs)
    amplitude = ek.envelope(rec.emg, rec.fs)[::factor]
    counts = np.round(30 + 4 * amplitude)
    return rec.replace(emg=counts, angle=rec.angle[::factor], fs=rec.fs / factor, envelope=None)


# Sources


def test_a_replay_gives_the_recording_in_order_and_no_sooner_than_its_clock(rec, monkeypatch):
    clock = iter(np.arange(0, 100, 0.0371))
    fake_time = SimpleNamespace(monotonic=lambda: next(clock), sleep=lambda seconds: None)
    monkeypatch.setattr("emgkit.live.replay_source.time", fake_time)
    part = rec.crop(3, 4)

    with ek.live.replay(part, loop=True) as source:
        first = source.record(0.3)
        second = source.record(1.2)
    assert next(clock) == pytest.approx(1.5, abs=0.08)
    assert second.simulated
    np.testing.assert_equal(np.append(first.emg, second.emg), np.resize(part.emg, 1500))
    np.testing.assert_equal(np.append(first.angle, second.angle), np.resize(part.angle, 1500))

    with ek.live.replay(part) as source:
        np.testing.assert_equal(np.concatenate(list(source)), part.emg)
    with pytest.raises(ek.EmgError, match="`with` block"):
        source.record(1)


@pytest.mark.parametrize("error", [ek.EmgError("Unplugged."), EOFError(), KeyboardInterrupt()])
def test_what_was_recorded_before_a_failure_is_kept(error):
    with FakeSource(10, [1, 2], [3], error) as source, pytest.warns(ek.EmgWarning, match="Only 0.3 of 5 s"):
        assert source.record(5).emg.tolist() == [1, 2, 3]


# The causal estimator and the monitor


def test_the_causal_estimator_equals_a_plain_computation(rec):
    x = signal.sosfilt(signal.butter(4, 20, "highpass", fs=1000, output="sos"), rec.emg - rec.emg[0])
    level = 0.5 * np.sqrt(np.mean(x[:8000] ** 2))
    myop = np.array([np.mean(np.abs(x[end - 200 : end]) >= level) for end in range(200, x.size + 1, 40)])
    smoothed = myop[0] + signal.lfilter(*signal.butter(2, 0.5, fs=25), myop - myop[0])
    in_first_8_s = smoothed[:196]
    shares = (smoothed - in_first_8_s.min()) / np.ptp(in_first_8_s)

    ends, angles = CausalEstimator(measure_stretch(rec.crop(0, 8)), Settings("MYOP")).push(rec.emg)
    assert ends.tolist() == list(range(199, x.size, 40))
    assert angles == pytest.approx(140 * np.clip(shares, 0, 1), abs=1e-6)


@pytest.mark.parametrize("feature", ["Auto", "MAV", "WAMP"])
@pytest.mark.parametrize("fs", [10, 200, 1000, 44_100])
def test_any_chunks_give_the_same_angles_which_follow_the_arm(feature, fs):
    envelope = fs < 200
    has_hum = fs > 200
    made = ek.simulate(period_s=4, cycles=4, fs=max(fs, 200), hum_uv=60 if has_hum else 0, seed=fs)
    rec = as_envelope(made, fs) if envelope else made.replace(emg=made.emg + 512, envelope=None)
    emg = rec.emg.copy()
    emg[9 * fs] = np.nan

    stretch = measure_stretch(rec.crop(0, 8))
    assert stretch.shows_effort
    assert stretch.envelope == envelope
    assert stretch.notch_hz == (50 if has_hum else None)
    if envelope and feature == "WAMP":
        with pytest.raises(ek.EmgError, match="envelope"):
            CausalEstimator(stretch, Settings(feature))
        return

    ends, angles = CausalEstimator(stretch, Settings(feature)).push(emg)
    estimator = CausalEstimator(stretch, Settings(feature))
    cuts = np.sort(np.random.default_rng(0).integers(0, emg.size, 60))
    in_chunks = np.hstack([estimator.push(chunk) for chunk in np.split(emg, cuts)])
    np.testing.assert_allclose(in_chunks, [ends, angles], atol=1e-6)
    assert ek.score(rec.angle[ends.astype(int)], angles)["pcc"] > 0.6


@pytest.mark.parametrize("feature", ["Auto", "MAV"])
@pytest.mark.parametrize("fs", [20, 1000, 10_000])
@pytest.mark.parametrize("gap_from_s", [0, 5, 10])
def test_a_dropout_is_a_gap_and_no_straight_arm(feature, fs, gap_from_s):
    rec = ek.simulate(period_s=4, cycles=5, fs=max(fs, 1000))
    if fs == 20:
        rec = as_envelope(rec, fs)
    lost = (rec.time >= gap_from_s) & (rec.time < gap_from_s + 4)
    emg = np.where(lost, np.nan, rec.emg)
    stretch = measure_stretch(rec.replace(emg=emg).crop(0, 8))

    ends, angles = CausalEstimator(stretch, Settings(feature)).push(emg)
    since_gap_s = ends / fs - gap_from_s
    assert np.isnan(angles[(since_gap_s > 0.06) & (since_gap_s < 4.1)]).all()
    assert np.isfinite(angles[(since_gap_s < 0) | (since_gap_s > 4.2)]).all()
    assert ek.score(rec.angle[ends.astype(int)], angles)["pcc"] > 0.6

    estimator = CausalEstimator(stretch, Settings(feature))
    in_chunks = np.hstack([estimator.push(chunk) for chunk in np.array_split(emg, 97)])
    np.testing.assert_allclose(in_chunks, [ends, angles], atol=1e-6)


def test_the_screen_names_a_gap_but_bridges_single_lost_samples(rec):
    monitor = Monitor(FakeSource(1000), Settings("Auto"))
    emg = rec.emg[:10_000].copy()
    emg[50::100] = np.nan
    feed(monitor, emg)
    assert np.isfinite(make_frame(monitor).estimate.values).all()

    feed(monitor, np.full(1000, np.nan))
    frame = make_frame(monitor)
    assert np.isnan(frame.estimate.values[-1])
    assert "gap" in frame.info["prompt"]


@pytest.mark.parametrize(("fs", "hum"), [(20, 0), (1000, 0), (1000, 60)])
def test_rest_beside_a_dropout_is_no_effort(fs, hum):
    time = np.arange(8 * fs) / fs
    emg = 300 + np.random.default_rng(0).normal(0, 2, time.size) + hum * np.sin(100 * np.pi * time)
    emg[2 * fs : 5 * fs] = np.nan
    assert not measure_stretch(ek.Recording(emg, fs)).shows_effort


def test_a_drifting_level_is_no_effort():
    level = np.linspace(300, 340, 400) + np.random.default_rng(0).normal(0, 0.5, 400)
    assert not measure_stretch(ek.Recording(level, 50, envelope=True)).shows_effort


def test_a_count_that_runs_backwards_is_pointed_out():
    stretch = measure_stretch(ek.simulate(period_s=4, cycles=2, noise_uv=8, spectral_shift=0))
    assert "highest at rest" in CausalEstimator(stretch, Settings("SSC", threshold=0)).warning
    assert CausalEstimator(stretch, Settings("MAV")).warning is None


@pytest.mark.parametrize("fs", [20, 1000])
def test_rest_alone_moves_no_arm_until_an_effort_comes(fs, rec):
    monitor = Monitor(FakeSource(fs), Settings("Auto"))
    rest = 300 + np.random.default_rng(0).normal(0, 2, 14 * fs).round()
    feed(monitor, rest)
    frame = make_frame(monitor)
    assert "look alike" in frame.info["prompt"]
    assert not frame.estimate.values.size

    effort = rec.emg if fs > 20 else as_envelope(rec, fs).emg - 30
    feed(monitor, 300 + effort[: 4 * fs])
    frame = make_frame(monitor)
    assert frame.info["prompt"] == ""
    assert frame.estimate.values.max() == pytest.approx(140, abs=1)


def test_a_replays_estimate_never_sees_its_angle(rec):
    def last_frame(replayed):
        monitor = Monitor(ek.live.replay(replayed), Settings("Auto"))
        feed(monitor, replayed.emg)
        return make_frame(monitor)

    frame = last_frame(rec)
    with_wrong_angle = last_frame(rec.replace(angle=rec.angle[::-1] / 2))
    assert frame.estimate.values.size
    assert frame.estimate.values.tolist() == with_wrong_angle.estimate.values.tolist()
    assert frame.target.values[-1] == rec.angle[-1]


def test_the_quality_check_names_what_can_be_fixed_now(rec):
    part = rec.crop(0, 3)
    assert find_faults(part) == {}
    assert list(find_faults(part.replace(emg=0 * part.emg))) == ["loose lead"]

    spoilt = {
        "mains hum": part.emg + 80 * np.sin(120 * np.pi * part.time),
        "clipping": np.clip(part.emg, -60, 60),
        "loose lead": np.where(part.time > 2, 1023, part.emg),
        "lost samples": np.where(part.time == 1, np.nan, part.emg),
    }
    for fault, emg in spoilt.items():
        assert list(find_faults(part.replace(emg=emg))) == [fault]


# Calibration


def following(cue, fs, seconds):
    """EMG whose amplitude follows the cue, a little late."""
    angle = cue(np.arange(seconds * fs) - 0.1 * fs)
    return np.round(512 + (3 + angle) * np.random.default_rng(0).normal(size=angle.size))


@pytest.mark.slow
@pytest.mark.parametrize("fs", [10, 19.7, 200, 10_000])
def test_a_cue_calibrates_any_device_and_a_different_one_scores_it(fs):
    monitor = Monitor(FakeSource(fs), Settings("Auto"))
    monitor.start_calibration()
    calibration = monitor.calibration
    assert calibration.training.stop / fs <= 30
    assert calibration.test.start > calibration.training.stop
    test_cue = calibration.cue(calibration.test)
    training_cue = calibration.cue(calibration.training)[: test_cue.size]
    assert abs(np.corrcoef(training_cue, test_cue)[0, 1]) < 0.6

    emg = following(calibration.cue, fs, 47)
    cue = calibration.cue(np.arange(emg.size))
    if fs < 200:
        emg = np.round(30 + cue * np.random.default_rng(0).normal(3, 0.3, emg.size))
    feed(monitor, emg[: calibration.test.start])
    frame = make_frame(monitor)
    assert frame.info["target"] == "cue"
    assert not frame.estimate.values.size  # the estimate is hidden from someone who is being tested

    calibration.fitting.result(60)
    feed(monitor, emg[calibration.test.start :])
    message = monitor.messages["calibration"]
    assert "Against the second cue, not a measured angle" in message
    assert make_frame(monitor).estimate.values.size

    tested = ek.Recording(emg, fs, cue, envelope=fs < 200).crop(calibration.training.start / fs)
    table = monitor.model.predict(tested).to_frame().query("28 <= time < 43")
    rmse = ek.score(table.measured, table.angle)["rmse"]
    assert rmse < 20
    assert f"RMSE {rmse:.0f}°" in message


@pytest.mark.slow
def test_a_model_that_does_not_follow_the_cue_is_not_used():
    monitor = Monitor(FakeSource(1000), Settings("Auto"))
    monitor.start_calibration()
    calibration = monitor.calibration
    feed(monitor, following(calibration.cue, 1000, 47)[: calibration.test.start])
    calibration.fitting.result(60)

    against_the_cue = following(lambda numbers: 140 - calibration.cue(numbers), 1000, 47)
    feed(monitor, against_the_cue[calibration.test.start :])
    assert "failed" in monitor.messages["calibration"]
    assert monitor.model is None
    assert not monitor.use_model


def test_a_fit_that_takes_minutes_is_still_scored():
    monitor = Monitor(FakeSource(200), Settings("Auto"))
    monitor.start_calibration()
    calibration = monitor.calibration
    calibration.fitting = Future()
    emg = following(calibration.cue, 200, 150)
    feed(monitor, emg, chunk_s=5)

    trained_on = ek.Recording(emg[calibration.training], 200, calibration.cue(calibration.training))
    calibration.fitting.set_result(ek.AngleModel(Ridge()).fit(trained_on))
    monitor.push(emg[:10])
    assert monitor.messages["calibration"].startswith("Calibrated. Against the second cue")


def test_a_calibration_that_cannot_work_says_why(rec):
    for fs, emg, words in (
        (100, rec.emg[:3000], "raw EMG at 200 Hz"),
        (1000, np.sin(np.arange(30_000.0) ** 2), "hardly changed"),
    ):
        with pytest.raises(ek.EmgError, match=words):
            fit_model(ek.Recording(emg, fs, np.arange(emg.size), envelope=False))
    with pytest.raises(ek.EmgError, match="measured angle"):
        Monitor(ek.live.replay(rec.replace(angle=None)), Settings("Auto")).start_calibration()


@pytest.mark.parametrize("seconds", [15, 27, 80])
def test_a_replay_is_never_scored_on_what_it_was_trained_on(seconds):
    replayed = ek.Recording(np.zeros(seconds * 100), 100, np.zeros(seconds * 100))
    calibration = Calibration(777, 100, (0, 140), replayed)
    trained = {number % replayed.emg.size for number in calibration.training}
    tested = {number % replayed.emg.size for number in calibration.test}
    assert not trained & tested
    assert len(tested) >= 500


# Keeping and saving samples


def test_the_ring_buffer_keeps_exactly_the_latest_samples():
    ring = buffers.RingBuffer(50)
    rng = np.random.default_rng(0)
    everything = np.empty(0)
    for length in rng.integers(0, 70, 200):
        chunk = rng.normal(size=length)
        ring.add(chunk)
        everything = np.append(everything, chunk)
        first = int(rng.integers(0, ring.count + 1))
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
    if scale:
        emg = (rec.emg * scale).astype("f4").astype(float)
    else:
        emg = np.round(np.abs(rec.emg) if envelope else rec.emg + 512)
    emg[700:720] = np.nan
    saved = ek.Recording(emg, fs, rec.angle if scale == 1 else None, unit, envelope=envelope)
    path = tmp_path / "live.csv"
    path.write_bytes(recording_csv(saved).encode())

    read = ek.read(path)
    np.testing.assert_allclose(read.emg, emg, rtol=1e-12)
    assert read.fs == pytest.approx(fs, rel=1e-6)
    assert (read.angle is None) == (saved.angle is None)
    assert read.unit == unit or unit.startswith("=")


# The page


@pytest.fixture
def ui(rec, monkeypatch):
    monkeypatch.setattr(Live, "_newest", None)  # or it would take over the last test's recording
    page = ek.dashboards.live(rec)
    yield page
    page.close()
    wait(lambda: not live_threads())


def start(ui, source):
    ui._start(source)
    wait(lambda: ui._monitor is not None and ui._monitor.source is source)
    with ui._lock:
        pass  # the opening has finished
    return source


def test_a_failing_device_ends_the_threads_and_keeps_the_recording(ui):
    source = start(ui, FakeSource(100))
    ui._toggle_recording()
    source.chunks += [[1, 2], [np.nan, 4], ek.EmgError("<b>Unplugged.")]
    wait(lambda: not live_threads())
    np.testing.assert_equal(ui.recording.emg, [1, 2, np.nan, 4])
    assert "&lt;b&gt;Unplugged. What was recorded is kept." in ui._status.value
    assert not source._is_open

    start(ui, FakeSource(100))
    ui._toggle_recording()
    assert "not been downloaded" in ui._status.value
    assert ui._monitor.recorded is None
    start(ui, FakeSource(100))
    ui._toggle_recording()
    assert ui._monitor.recorded is None  # each run warns afresh
    ui._toggle_recording()
    assert ui._monitor.recorded is not None


def test_a_recording_outlives_its_dashboard_until_it_is_downloaded(ui, rec):
    source = start(ui, FakeSource(100))
    ui._toggle_recording()
    source.chunks.append([1, 2, 3])
    wait(lambda: ui._monitor.count)

    _, text = ek.dashboards.live(rec)._download()
    assert text.split() == ["time", "(s),EMG", "0.0,1", "0.01,2", "0.02,3"]
    assert ek.dashboards.live(rec).recording is None


def test_the_last_minute_survives_a_failed_start_and_opens_in_the_explorer(ui, rec):
    slow = as_envelope(rec, 10)
    start(ui, FakeSource(10, slow.emg, ek.EmgError("Unplugged.")))
    wait(lambda: not live_threads())
    ui._start(ek.live.serial("no such port"))
    wait(lambda: "no port" in ui._status.value)

    ui._controls.window.value = 40
    ui._open_explorer()
    assert ui.explorer.estimate.recording.emg.tolist() == slow.emg.tolist()


def test_a_control_takes_over_from_the_model_which_only_its_own_signal_gets_again(ui, rec):
    model = ek.AngleModel(Ridge()).fit(rec)
    source = start(ui, FakeSource(1000))
    ui._monitor.adopt(model)
    source.chunks.append(rec.emg[:500])
    wait(lambda: ui.model is model and ui._estimate_by.value)
    ui._controls.cutoff.value = 1
    assert not ui._monitor.use_model

    start(ui, FakeSource(1000))
    assert ui._monitor.use_model

    ui.stop()
    ui._picker.kind.value = "lsl"
    start(ui, FakeSource(1000))
    assert ui._monitor.model is None


def test_stop_cuts_a_slow_connection_short_without_an_error(ui):
    with FakeBoard([1], boot_s=60) as silent:
        source = ek.live.serial(silent.port)
        ui._start(source)
        wait(lambda: silent.is_open and source._board is not None)
        board = source._board
        ui.stop()
    assert ui._status.value == ""
    assert board.error == "It was stopped."


def choose_port(ui, typed):
    ui._picker.kind.value = "serial"
    ui._picker._port.value = str(typed)
    ui._start_button.click()


def test_the_page_opens_no_port_that_the_system_does_not_list(ui, monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [ListPortInfo("COM7", True)])
    with FakeBoard([1], banner=b"a password\n") as terminal:
        ui._picker.kind.value = "serial"
        ui._picker._port.options = [terminal.port]  # a browser can set these too
        choose_port(ui, terminal.port)
        assert ui._runner is None
    assert "The ports found now are: COM7." in ui._status.value


def test_a_listed_port_opens_by_a_link_and_the_page_names_the_column(ui, rec, tmp_path, monkeypatch):
    clock_and_emg = np.column_stack([2 * np.arange(rec.emg.size), np.round(512 + rec.emg)])
    with FakeBoard(clock_and_emg, fs=500) as board:
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [ListPortInfo(board.port, True)])
        (tmp_path / "by-id").symlink_to(board.port)
        choose_port(ui, tmp_path / "by-id")
        wait(lambda: "column 2" in ui._messages.value)
        ui.stop()
    assert set(ui._monitor.latest().emg) <= set(clock_and_emg[:, 1])


def test_a_page_for_other_people_has_no_port_and_no_stream(rec, monkeypatch):
    monkeypatch.setattr(Live, "_newest", None)
    kind = ek.dashboards.live(rec, devices=False)._picker.kind
    assert [value for _, value in kind.options] == ["replay", "microphone"]
    with pytest.raises(ek.EmgError, match="devices"):
        ek.dashboards.live(rec, devices="no")


def test_the_page_shows_each_step_of_connecting(ui):
    class SlowSource(FakeSource):
        may_open = threading.Event()

        def _connect(self):
            self._progress = "Asking for <its> name."
            self.may_open.wait(30)

    ui._start(SlowSource(100))
    wait(lambda: "s so far. Asking for &lt;its&gt; name." in ui._status.value)
    SlowSource.may_open.set()
    wait(lambda: ui._status.value == "")


@pytest.mark.slow
def test_no_thread_touches_the_warning_filters_during_a_calibration(ui, monkeypatch):
    entered_by = set()
    enter = warnings.catch_warnings.__enter__

    def noting_enter(self):
        entered_by.add(threading.current_thread().name)
        return enter(self)

    monkeypatch.setattr(warnings.catch_warnings, "__enter__", noting_enter)
    source = start(ui, FakeSource(1000))
    ui._toggle_calibration()
    calibration = ui._monitor.calibration
    emg = following(calibration.cue, 1000, 50)
    source.chunks.append(emg[: calibration.test.start])
    wait(lambda: calibration.fitting)
    ui._controls.cutoff.value = 1
    calibration.fitting.result(120)
    source.chunks.append(emg[calibration.test.start :])
    wait(lambda: ui.model)
    assert entered_by <= {threading.current_thread().name}


def test_two_threads_that_overlap_each_keep_their_own_warnings():
    inside = threading.Event()
    may_leave = threading.Event()
    collected = {}

    def collect_slowly():
        with collect_warnings() as collected["other"]:
            inside.set()
            may_leave.wait(30)
            warn("theirs")

    other = threading.Thread(target=collect_slowly)
    with collect_warnings() as collected["this"]:
        other.start()
        inside.wait(30)
        warn("ours")
    with pytest.warns(ek.EmgWarning, match="meanwhile"):
        warn("meanwhile")
    may_leave.set()
    other.join()
    assert collected == {"this": ["ours"], "other": ["theirs"]}
    with pytest.raises(ek.EmgWarning, match="later"):  # the tests' own filter is still in force
        warn("later")


def test_a_recording_ends_at_its_limit(ui, monkeypatch):
    monkeypatch.setattr(buffers, "MAX_RECORDED_SAMPLES", 5)
    source = start(ui, FakeSource(100))
    ui._toggle_recording()
    source.chunks.append(range(9))
    wait(lambda: "reached its limit" in ui._status.value)
    assert ui.recording.emg.tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("how", ["another dashboard", "close", "its last view closes", "no page for long"])
def test_the_source_and_the_threads_are_freed(how, ui, rec, monkeypatch):
    source = start(ui, FakeSource(100))
    if how == "another dashboard":
        ek.dashboards.live(rec).close()
    elif how == "close":
        ui.close()
    elif how == "no page for long":
        monkeypatch.setattr(screen._Kernel, "idle_since", np.inf)
        ui._screen._answered_at -= 1000
        assert not ui._screen.abandoned  # a cell is running
        monkeypatch.setattr(screen._Kernel, "idle_since", -1000)
        source.chunks.append([1])
    else:
        for kind, view in (("hello", "a"), ("hello", "b"), ("seen", "a"), ("closed", "b")):
            ui._screen._on_message(None, {"kind": kind, "view": view}, [])
        assert source._is_open
        ui._screen._on_message(None, {"kind": "closed", "view": "a"}, [])
    wait(lambda: not live_threads())
    assert not source._is_open


@pytest.mark.slow
def test_the_sources_need_no_widgets():
    code = (
        "import sys, emgkit.live, emgkit.live.monitor; assert not {'ipywidgets', 'bokeh'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
