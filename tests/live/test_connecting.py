"""Connecting to boards that have their firmware's delays. They mostly sleep, so all are connected at once."""

import contextlib
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from boards import MODELS, STATES, FakeBoard
from driver import wait
from numpy.testing import assert_array_equal

import emgkit as ek

# Each value tells its sample's number and its channel.
PERIOD = 1000
SAMPLES = np.arange(PERIOD)[:, None] + PERIOD * np.arange(16)
MAX_FS = 600  # so that all the boards together leave the processor time to spare
# These differ from a board that is tested only in their name and their number of channels.
ALIKE = ["Chords, Genuino Uno", "Chords, Nano", "Chords, Nano clone", "Chords, Pico", "Chords, Black Pill"]
ALIKE += ["Chords, STM32G4", "Spike Station"]
CASES = [(name, state) for name in MODELS for state in STATES if state == "fresh" or name not in ALIKE]


def check_connection(name, state):
    """The source is opened as a page opens it, which raises no warning."""
    model = MODELS[name] | STATES[state] | {"fs": min(MODELS[name]["fs"], MAX_FS)}
    channel = 2 if model.get("is_shield") else model["channels"]
    fs = None if model["protocol"] == "chords" else model["fs"]
    with FakeBoard(SAMPLES, loop=True, burst_s=0.03, **model) as board:
        source = ek.live.serial(board.port, protocol=model["protocol"], fs=fs, channel=channel)
        source._open()
        with contextlib.closing(source):
            rec = source.record(0.5)

    numbers = (rec.emg[0] + np.arange(rec.emg.size)) % PERIOD
    assert_array_equal(rec.emg, numbers + PERIOD * (channel - 1))
    assert rec.fs == model["fs"]


def failures_among(cases):
    with ThreadPoolExecutor(len(cases)) as pool:
        futures = {case: pool.submit(check_connection, *case) for case in cases}
    return [case for case, future in futures.items() if future.exception()]


@pytest.mark.slow
def test_every_board_connects_in_every_state_and_gives_its_samples_in_order(monkeypatch):
    monkeypatch.setattr("emgkit.live.port._POLL_S", 0.03)
    # On a busy machine, one of so many boards can stall for seconds, as no firmware does. A fault of the kit
    # shows again when the board has the processor to itself.
    for case in failures_among(CASES):
        check_connection(*case)


def test_a_shield_that_was_left_with_more_channels_is_given_back_its_full_rate():
    model = MODELS["SpikerShield, Leonardo"] | {"fs": 3000}
    with (
        FakeBoard(SAMPLES, loop=True, left_running=True, **model) as board,
        ek.live.serial(board.port, protocol="spikerbox", fs=3000),
    ):
        assert board.fs == 3000


def test_a_source_says_what_it_is_doing_and_can_be_stopped_meanwhile(monkeypatch):
    monkeypatch.setattr("emgkit.live.handshakes.BOOT_S", 0)
    monkeypatch.setattr("emgkit.live.handshakes._CHORDS_ANSWER_S", 600)
    with FakeBoard(SAMPLES, "chords", boot_s=600) as board, ThreadPoolExecutor(1) as pool:
        source = ek.live.serial(board.port, protocol="chords")
        opening = pool.submit(source._open)
        try:
            wait(lambda: source._progress == "Asking the board's name at 230400 baud.")
        finally:
            source._cancel()
        assert str(opening.exception(timeout=60)) == "It was stopped."
    assert source._progress == ""


def test_a_board_that_is_stopped_in_its_bootloader_is_sent_nothing(monkeypatch):
    monkeypatch.setattr("emgkit.live.handshakes.BOOT_S", 600)
    written = []
    monkeypatch.setattr("serial.Serial.write", lambda _, data: written.append(data))
    with FakeBoard(SAMPLES, "chords") as board:
        source = ek.live.serial(board.port, protocol="chords")
        stopper = threading.Thread(target=lambda: (wait(lambda: source._progress), source._cancel()))
        stopper.start()
        with pytest.raises(ek.EmgError, match="stopped"):
            source._open()
        stopper.join()
    assert written == []


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    monkeypatch.setattr("emgkit.live.handshakes.BOOT_S", 0)
    monkeypatch.setattr("emgkit.live.handshakes.START_S", 0.5)
    monkeypatch.setattr("emgkit.live.handshakes._CHORDS_FIRST_PACKET_S", 0.1)


def refusal(board, **options):
    with pytest.raises(ek.EmgError) as caught, ek.live.serial(board.port, **options):
        pass
    return str(caught.value)


def test_a_board_that_answers_but_does_not_start_is_named_as_such(impatient):
    with FakeBoard(SAMPLES, "chords", speed=0) as board:
        assert "answers, but sends no Chords packets" in refusal(board, protocol="chords")


@pytest.mark.parametrize(
    "encode",
    [
        lambda row, n: bytes([0xA5, 0x5A, 2, n % 256]) + int(row[0]).to_bytes(2, "big") * 6 + b"\x01",
        lambda row, _: int(row[0]).to_bytes(2, "little"),
    ],
)
def test_binary_output_is_named_beside_the_baud_rate(encode, impatient):
    with FakeBoard(np.random.default_rng(0).integers(0, 1024, 5000), encode=encode, speed=10) as board:
        assert "sends binary data of another kind. Have its sketch print a line of text" in refusal(board)


@pytest.mark.parametrize("is_listed", [True, False])
def test_text_is_quoted_only_from_a_port_that_the_system_lists(is_listed, impatient, monkeypatch):
    with FakeBoard(SAMPLES, encode=lambda *_: b"Sensor not found\r\n") as board:
        ports = [SimpleNamespace(device=board.port, description="n/a", vid=None)] if is_listed else []
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
        assert ("Sensor not found" in refusal(board)) == is_listed
