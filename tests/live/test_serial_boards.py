"""Serial sources, read from a fake board on a pseudo-terminal."""

import errno
import os
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest
import serial
from boards import FakeBoard
from numpy.testing import assert_array_equal

import emgkit as ek
from emgkit.live.port import list_ports

pytestmark = pytest.mark.filterwarnings("ignore:The EMG is taken from column 1")  # X has three alike

PROTOCOLS = ["lines", "spikerbox", "chords"]
X = np.random.default_rng(0).integers(0, 1024, (60_000, 3)).astype(float)


@pytest.fixture(autouse=True)
def no_real_ports(monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)


@pytest.fixture(autouse=True)
def no_bootloaders(monkeypatch):
    """These boards start at once. test_connecting.py has those that take their time."""
    monkeypatch.setattr("emgkit.live.handshakes.BOOT_S", 0)
    monkeypatch.setattr("emgkit.live.board._STALE_S", 0)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("emgkit.live.handshakes.START_S", 0.5)
    monkeypatch.setattr("emgkit.live.handshakes._CHORDS_ANSWER_S", 0.25)


def until(done):
    end = time.monotonic() + 20
    while not done():
        assert time.monotonic() < end
        time.sleep(0.005)


def refusal(port, **options):
    with pytest.raises(ek.EmgError) as caught, ek.live.serial(port, **options):
        pass
    return str(caught.value)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_recording_holds_the_chosen_channel_as_sent_each_time_the_port_is_opened(protocol):
    with FakeBoard(X, protocol, 500, speed=20) as board:
        source = ek.live.serial(board.port, protocol=protocol, fs=500, channel=2)
        for _ in range(2):
            with source:
                first = source.record(1)
                second = source.record(1)
            assert_array_equal(np.r_[first.emg, second.emg], X[:1000, 1])
            until(lambda: not board.is_open)
    assert (first.fs, first.unit) == (500, None if protocol == "lines" else "counts")
    assert board.commands[-1:] == {"lines": [], "spikerbox": ["h:"], "chords": ["STOP"]}[protocol]


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_the_port_is_drained_while_nobody_reads_and_all_is_kept_when_it_is_unplugged(protocol):
    with (
        FakeBoard(X, protocol, 10_000, speed=20) as board,
        ek.live.serial(board.port, protocol=protocol, fs=10_000) as source,
    ):
        until(lambda: board.sent == len(X))  # far more than a pseudo-terminal holds
        board.unplug()
        with pytest.warns(ek.EmgWarning, match="Only 6 of 9 s.*unplugged.*Plug the board in"):
            assert_array_equal(source.record(9).emg, X[:, 0])
        with pytest.raises(ek.EmgError, match="unplugged"):
            source.record(1)


def test_a_source_that_is_never_read_stops_filling_memory(monkeypatch):
    monkeypatch.setattr("emgkit.live.port.MAX_UNREAD_BYTES", 20_000)
    with FakeBoard(X, fs=10_000, loop=True) as board, ek.live.serial(board.port, fs=10_000) as source:
        until(lambda: not source._board.port._thread.is_alive())
        with pytest.warns(ek.EmgWarning, match="without being read"):
            emg = source.record(60).emg
        assert_array_equal(emg, X[: emg.size, 0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("protocol", "fs", "burst_s"), [("lines", 20, 0.002), ("spikerbox", 10_000, 0.1), ("chords", 1000, 0.016)]
)
def test_a_rate_that_is_not_stated_is_measured_and_no_sample_is_lost_meanwhile(protocol, fs, burst_s):
    with (
        FakeBoard(X, protocol, fs, burst_s=burst_s) as board,
        pytest.warns(ek.EmgWarning, match=r"measured: [\d.]+ Hz"),
        ek.live.serial(board.port, protocol=protocol) as source,
    ):
        emg = source.record(1.6).emg
    assert_array_equal(emg, X[: emg.size, 0])


def test_the_first_line_counts_if_the_port_was_quiet_before_it():
    with FakeBoard(X / 8, banner=b"", boot_s=0.5) as board, ek.live.serial(board.port, fs=500) as source:
        assert_array_equal(source.record(0.1).emg, X[:50, 0] / 8)


def test_samples_outlive_a_cable_that_is_pulled_while_the_rate_is_measured():
    def unplug_when_all_is_sent():
        until(lambda: board.sent == 400)
        board.unplug()

    with FakeBoard(X[:400], fs=500) as board:
        puller = threading.Thread(target=unplug_when_all_is_sent)
        puller.start()
        with pytest.warns(ek.EmgWarning, match="measured|unplugged"), ek.live.serial(board.port) as source:
            assert_array_equal(source.record(60).emg, X[:400, 0])
        puller.join()


def test_a_chords_boards_name_gives_the_rate_and_its_counter_the_gaps():
    with (
        FakeBoard(X, "chords", 250, speed=10, skip=range(100, 130)) as board,
        ek.live.serial(board.port, protocol="chords") as source,
    ):
        rec = source.record(1)
    assert rec.fs == 250
    assert_array_equal(rec.emg, np.r_[X[:100, 0], [np.nan] * 30, X[130:250, 0]])


def test_a_given_rate_wins_over_the_boards_with_a_warning():
    with (
        FakeBoard(X, "chords", 500) as board,
        pytest.warns(ek.EmgWarning, match="500 Hz, but the rate given, 400 Hz"),
        ek.live.serial(board.port, protocol="chords", fs=400) as source,
    ):
        assert source.fs == 400


def test_a_spikerbox_pro_is_started():
    with (
        FakeBoard(X, "spikerbox", 10_000, waits_for_start=True) as board,
        ek.live.serial(board.port, protocol="spikerbox", fs=10_000) as source,
    ):
        assert_array_equal(source.record(0.1).emg, X[:1000, 0])


def test_a_spikershield_is_asked_for_more_channels():
    ramps = np.arange(5000)[:, None] + [0, 5000, 10_000]
    with (
        FakeBoard(ramps, "spikerbox", 1000, name="MUSCLESS", channels=1, is_shield=True) as board,
        ek.live.serial(board.port, protocol="spikerbox", fs=1000, channel=3) as source,
    ):
        emg = source.record(0.1).emg
    assert emg[0] >= 10_000
    assert set(np.diff(emg)) == {1}


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_board_that_falls_silent_keeps_its_last_sample(protocol, monkeypatch):
    with (
        FakeBoard(X[:100], protocol, 500, speed=10) as board,
        ek.live.serial(board.port, protocol=protocol, fs=500) as source,
    ):
        until(lambda: board.sent == 100)
        monkeypatch.setattr("emgkit.live.board.SILENCE_S", 0.4)
        with pytest.warns(ek.EmgWarning, match="sent no sample.*Check its power"):
            assert_array_equal(source.record(1).emg, X[:100, 0])


@pytest.mark.parametrize(
    ("sends", "options", "said"),
    [
        ({"protocol": "chords"}, {}, "nothing came.*Chords"),
        ({"baud": 9600}, {}, "cannot be read as 'lines' at 115200 baud. Set the baud rate"),
        ({"protocol": "spikerbox"}, {}, "seems to speak 'spikerbox'"),
        ({}, {"protocol": "chords"}, "seems to speak 'lines'"),
        ({}, {"protocol": "spikerbox"}, "seems to speak 'lines'"),
        ({"speed": 0, "banner": b"Sensor not found\r\n"}, {}, "sends text but no samples"),
        ({}, {"channel": 4}, "no channel 4.*from 1 to 3"),
        ({}, {"baud": 2**40}, "cannot run at 1099511627776 baud"),
    ],
)
def test_a_wrong_setting_is_named_and_the_port_is_freed(sends, options, said, impatient):
    with FakeBoard(X, **sends) as board:
        with pytest.raises(ek.EmgError, match=said), ek.live.serial(board.port, **options):
            pass
        serial.Serial(board.port, exclusive=True).close()
    assert f"emgkit {board.port}" not in [thread.name for thread in threading.enumerate()]


def test_a_busy_port_is_reported_and_its_first_reader_is_not_disturbed():
    with FakeBoard(X, speed=10) as board, ek.live.serial(board.port, fs=500) as source:
        assert "is busy. Close" in refusal(board.port)
        assert_array_equal(source.record(1).emg, X[:500, 0])


def test_only_ports_are_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(serial, "Serial", lambda *_, **__: pytest.fail("opened"))
    (tmp_path / "file").write_text("1\n2\n")
    os.mkfifo(tmp_path / "pipe")
    for path in (tmp_path, tmp_path / "file", tmp_path / "pipe"):
        assert "is not a serial port" in refusal(path)
    for missing in (tmp_path / "gone", "loop://"):
        assert "There is no port" in refusal(missing)


@pytest.mark.parametrize(
    ("error", "said"),
    [
        ((errno.EACCES, "could not open port"), "no permission.*dialout"),
        ((errno.EBUSY, "could not open port"), "is busy"),
        (("could not open port 'COM3': PermissionError(13, 'Access is denied.', None, 5)",), "is busy"),
        (("could not open port 'COM3': FileNotFoundError(2, 'Not found.', None, 2)",), "There is no port"),
        (("Could not configure port: (25, 'Inappropriate ioctl for device')",), "not a serial port"),
        ((errno.EIO, "Input/output error"), "Input/output error.*plug it in again"),
    ],
)
def test_each_systems_refusal_gets_its_fix(error, said, monkeypatch):
    def refuse(*_, **__):
        raise serial.SerialException(*error)

    monkeypatch.setattr(serial, "Serial", refuse)
    with FakeBoard(X) as board, pytest.raises(ek.EmgError, match=said), ek.live.serial(board.port):
        pass


def test_usb_ports_are_listed_first_and_offered_for_a_missing_one(monkeypatch, tmp_path):
    found = [
        SimpleNamespace(device="COM1", description="n/a", vid=None),
        SimpleNamespace(device="COM7", description="Arduino Uno", vid=0x2341),
    ]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: found)
    assert list_ports() == [("COM7", "Arduino Uno"), ("COM1", "")]
    assert "Ports here: COM7, COM1." in refusal(tmp_path / "gone")


@pytest.mark.parametrize(
    "options", [{"port": None}, {"port": " "}, {"protocol": "midi"}, {"fs": 0}, {"baud": 9.5}, {"channel": 0}]
)
def test_options_are_checked_before_anything_is_opened(options):
    with pytest.raises(ek.EmgError, match=next(iter(options))):
        ek.live.serial(**{"port": "board"} | options)
