"""The decoders, on bytes made by the encoders of boards.py, whole and damaged."""

import pickle
from itertools import pairwise

import numpy as np
import pytest
from boards import ENCODERS, chords_packet, spikerbox_frame, spikerbox_message
from numpy import nan
from numpy.testing import assert_array_equal

from emgkit.live.decoders import DECODERS, SpikerBoxDecoder

VALUE_LIMITS = {"lines": 1024, "spikerbox": 2**14, "chords": 2**16}
# Random bytes seldom reach a decoder's corners, but random pieces of the protocols do.
HEX_FRAGMENTS = ["FFFF010180FF", "FFFF010181FF", "FFFF01", "C77C", "C7", "01", "80", "00"]
TEXT_FRAGMENTS = [b"\r\n", b"\n", b",", b"-", b".", b"e", b"12", b"a:", b" ", b"nan", b"9" * 400]
FRAGMENTS = [bytes.fromhex(text) for text in HEX_FRAGMENTS] + TEXT_FRAGMENTS


def decode(protocol, data, cuts=()):
    decoder = DECODERS[protocol]()
    tables = [decoder.feed(data[a:b]) for a, b in pairwise([0, *cuts, len(data)])] + [decoder.finish()]
    return np.array([row for table in tables for row in table])


def rows_and_frames(protocol, channels=2, size=300, seed=0, limit=None):
    rows = (
        np.random.default_rng(seed)
        .integers(0, limit or VALUE_LIMITS[protocol], (size, channels))
        .astype(float)
    )
    return rows, [ENCODERS[protocol](row, n) for n, row in enumerate(rows)]


def test_bytes_worked_out_by_hand():
    assert decode("spikerbox", bytes.fromhex("8400 077F") * 40).tolist() == [[512, 1023]] * 40
    packets = bytes.fromhex(
        "C77CFE 0200 3FFF 01  C77CFF 0001 0100 01  C77C00 C77C 0000 01  C77C01 0000 0000 01"
    )
    assert decode("chords", packets).tolist() == [[512, 16383], [1, 256], [51068, 0], [0, 0]]


@pytest.mark.parametrize("protocol", DECODERS)
@pytest.mark.parametrize("channels", [1, 2, 3, 6, 16])
def test_joining_at_any_byte_loses_only_the_frame_that_was_cut(protocol, channels):
    rows, frames = rows_and_frames(protocol, channels, 40)
    for cut in range(1, len(frames[0])):
        assert_array_equal(decode(protocol, b"".join(frames)[cut:]), rows[1:])


@pytest.mark.parametrize("protocol", DECODERS)
def test_any_chunking_of_a_damaged_stream_gives_the_same_samples(protocol):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        data = bytearray(b"".join(rows_and_frames(protocol, 1 + seed % 4, seed=seed)[1]))
        for at in rng.integers(0 if seed % 2 else 300, len(data), 6):
            replacements = [*FRAGMENTS, rng.bytes(9), b""]
            replacement = replacements[rng.integers(len(replacements))]
            data[at : at + rng.integers(4)] = replacement
        data = bytes(data)
        whole = decode(protocol, data)
        assert np.isfinite(whole[:, 0]).sum() > 100
        for cuts in (range(len(data)), sorted(rng.integers(0, len(data), 30))):
            assert_array_equal(decode(protocol, data, cuts), whole)


@pytest.mark.parametrize("protocol", DECODERS)
@pytest.mark.parametrize("joined", [False, True])
def test_noise_neither_crashes_nor_fills_nor_derails_a_decoder(protocol, joined):
    rng = np.random.default_rng(1)
    decoder = DECODERS[protocol]()
    rows, frames = rows_and_frames(protocol, limit=1024)
    if joined:
        decoder.feed(b"".join(frames))

    noises = [rng.bytes(50_000), *(fragment * (5000 // len(fragment)) for fragment in FRAGMENTS)]
    noises += [b"".join(FRAGMENTS[n] for n in rng.integers(0, len(FRAGMENTS), 300)) for _ in range(30)]
    for noise in noises:
        assert decoder.feed(noise).ndim == 2
        assert len(pickle.dumps(decoder)) < 4000
    if joined:
        table = np.r_[decoder.feed(b"".join(frames)), decoder.finish()]
        assert_array_equal(table[-200:], rows[-200:])


@pytest.mark.parametrize("protocol", DECODERS)
def test_neither_noise_nor_another_protocol_passes_for_samples(protocol):
    others = [b"".join(rows_and_frames(other, limit=1024)[1]) for other in DECODERS if other != protocol]
    for data in (np.random.default_rng(2).bytes(100_000), *others):
        assert not decode(protocol, data).size


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (b"MyoWare Example_01\r\nRate: 500\r\n2\r\n1\r\n0\r\n", [[2], [1], [0]]),
        (b"500\n-1.5,2\n+.5, 3e2\n4.\t5\n6 7\n8;9,\n", [[-1.5, 2], [0.5, 300], [4, 5], [6, 7], [8, 9]]),
        (b"raw:1,env 2:2\r" * 3 + b"Gain: 4\rraw:1,env\r", [[1, 2]] * 3 + [[1, nan]]),
        (b"1\n2\n3\nCalibrating 5 s\n\n \nbattery: 80\n4\n", [[1], [2], [3], [4]]),
        (
            b"1\n2\n3\n5\xf02\n5x2\n4,4\n1.2.3\nnan\novf\n-inf\n1e999\n4\n5",
            [[1], [2], [3], *[[nan]] * 8, [4]],
        ),
    ],
)
def test_lines_skip_messages_and_mark_what_is_damaged(text, rows):
    assert_array_equal(decode("lines", b"\n" + text), rows)


def test_a_spikerbox_message_may_arrive_anywhere():
    rows, frames = rows_and_frames("spikerbox", size=40)
    data = b"".join(frames)
    message = spikerbox_message(b"HWT:MUSCLESS;")
    for at in range(len(data)):
        assert_array_equal(decode("spikerbox", data[:at] + message + data[at:], [at + 3, at + 9]), rows)
    decoder = SpikerBoxDecoder()
    decoder.feed(message)
    assert list(decoder.messages) == [b"HWT:MUSCLESS;"]


def test_a_spikerbox_frame_that_lacks_a_byte_is_a_gap():
    rows, frames = rows_and_frames("spikerbox")
    frames[100] = frames[100][:-1]
    frames[200] = frames[200][1:]
    rows[[100, 199, 200]] = nan  # without its first byte, a frame runs into the one before
    assert_array_equal(decode("spikerbox", b"".join(frames)), rows)


def test_the_highest_spikerbox_value_is_no_message():
    assert decode("spikerbox", spikerbox_frame([16383]) * 40, range(80)).tolist() == [[16383]] * 40


@pytest.mark.parametrize("lost", [[50], [50, 52, 54], range(250, 260), range(20, 274), range(20, 275), [298]])
def test_the_chords_counter_turns_losses_into_gaps(lost):
    rows, frames = rows_and_frames("chords")
    rows[list(lost)] = nan
    assert_array_equal(decode("chords", b"".join(f for n, f in enumerate(frames) if n not in lost)), rows)


def test_a_damaged_chords_counter_costs_one_sample_and_keeps_the_clock():
    rows, frames = rows_and_frames("chords", size=20)
    for counter in set(range(256)) - {10}:
        got = decode("chords", b"".join([*frames[:10], chords_packet(rows[10], counter), *frames[11:]]))
        assert_array_equal(got, np.r_[rows[:10], [[nan, nan]], rows[11:]])


def test_a_short_chords_packet_is_not_completed_by_the_next():
    frames = [chords_packet([300, 301], n) for n in range(10)]  # their high bytes are 01, like a packet's end
    frames[5] = frames[5][:4]
    assert_array_equal(decode("chords", b"".join(frames))[:, 1], [301] * 5 + [nan] + [301] * 4)
