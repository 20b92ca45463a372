"""The same lines, through a pseudo-terminal and through `ek.read`, give the same EMG."""

import contextlib
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from boards import FakeBoard
from numpy.testing import assert_array_equal

import emgkit as ek
from emgkit.live.clock_gaps import ClockGaps
from emgkit.live.decoders import TextDecoder
from emgkit.live.port import Piece

COUNT = 1200
EMG = np.random.default_rng(0).integers(0, 1024, COUNT)
OTHER = np.random.default_rng(1).integers(0, 140, COUNT)

# The lines of one sample, the EMG's column and its unit.
FORMS = {
    "one number": ("{emg}", 1, None),
    "labelled clock": ("time:{ms},emg:{emg}", 2, None),
    "clock with an unknown label": ("now:{ms},A0:{emg}", 2, None),
    "milliseconds": ("{ms},{emg}", 2, None),
    "microseconds": ("{us}\t{emg}", 2, None),
    "seconds": ("{s:.3f} {emg}", 2, None),
    "counter": ("{n};{emg}", 2, None),
    "counter and clock": ("{n},{ms},{emg}", 3, None),
    "clock last": ("{emg}, {ms}", 1, None),
    "units on both": ("t = {ms} ms, EMG = {emg} mV", 2, "mV"),
    "unit after": ("EMG = {emg} V", 1, "V"),
    "unit alone": ("{emg}uV", 1, "uV"),
    "unit in the label": ("Biceps (µV): {emg}", 1, "uV"),
    "units on both, no labels": ("{ms} ms\t{emg}.0 mV", 2, "mV"),
    "colon after the clock": ("{ms}: {emg}", 2, None),
    "arrow after the clock": ("{ms} -> {emg}", 2, None),
    "date and time": ("2024-05-01 12:00:{s:06.3f},{emg}", 1, None),
    "unit after a space": ("{emg} mV", 1, "mV"),
    "clock and unit": ("{ms},{emg}.0 V", 2, "V"),
    "word after": ("Sensor value: {emg} of full scale", 1, None),
    "word before": ("EMG {emg}", 1, None),
    "angle first": ("angle:{other}\temg:{emg}", 2, None),
    "labels by turns": ("Power: {emg}\r\nLoop us: {other}", 1, None),
    "three labels by turns": (">millis:{ms}\r\n>angle:{other}\r\n>biceps:{emg}", 3, None),
    "a rule between samples": ("EMG: {emg}\r\n-----", 1, None),
    "no colons": ("t{ms} emg{emg}", 2, None),
    "no colons, by turns": ("A0 {other}\r\nEMG1 {emg}", 2, None),
    "stamped, by turns": ("12:00:{s:06.3f} -> angle {other}\r\n12:00:{s:06.3f} -> emg {emg}", 2, None),
    "stamped": ("12:00:{s:06.3f} -> {emg}", 1, None),
}


def samples_as_text(form):
    values = zip(range(COUNT), EMG, OTHER, strict=True)
    return [
        form.format(n=n, ms=1000 + 2 * n, us=2000 * n, s=n / 500, emg=emg, other=other) + "\r\n"
        for n, emg, other in values
    ]


@pytest.fixture(autouse=True)
def no_stale_lines(monkeypatch):
    monkeypatch.setattr("emgkit.live.board._STALE_S", 0)


@contextlib.contextmanager
def board_that_prints(texts, banner="The board is ready\r\n", speed=100):
    def encode(_, n):
        return texts[n].encode()

    with FakeBoard(np.zeros(len(texts)), encode=encode, banner=banner.encode(), speed=speed) as board:
        yield board


def live_and_saved(texts, tmp_path, banner="The board is ready\r\n"):
    """The source, and the two recordings."""
    path = tmp_path / "log.txt"
    path.write_bytes((banner + "".join(texts)).encode())
    with board_that_prints(texts, banner) as board, ek.live.serial(board.port, fs=500) as source:
        return source, source.record(COUNT / 500), ek.read(path, fs=500)


@pytest.mark.filterwarnings("ignore::emgkit.EmgWarning")
@pytest.mark.parametrize("name", FORMS)
def test_a_line_means_the_same_live_and_saved(name, tmp_path):
    form, column, unit = FORMS[name]
    source, live, saved = live_and_saved(samples_as_text(form), tmp_path)
    assert_array_equal(live.emg, EMG)
    assert_array_equal(saved.emg, EMG)
    assert source._chosen.startswith(f"The EMG is taken from column {column}")
    assert live.unit == unit
    assert saved.unit in (unit, unit or "counts")  # only all of a log's values can show that they are counts


@pytest.mark.filterwarnings("ignore::emgkit.EmgWarning")
@pytest.mark.parametrize(
    ("banner", "form"),
    [
        ("Logger 2\r\nangle,emg\r\n", "{other},{emg}"),
        ("Ready\r\n", "{ms},{emg}"),
        ("MyoWare\r\n", "{emg},{ms}"),
        ("EMG ready\r\n", "{ms},{emg}"),
        ("Gain: 1000\r\nRate: 500\r\n", "A0: {emg}"),
        ("".join(f"Starting in: {n}\r\n" for n in range(10, 0, -1)), "A0: {emg}"),
        ("g:77\r\n", "time:{ms},emg:{emg}"),
    ],
)
def test_a_banner_is_no_sample_but_may_hold_the_titles(banner, form, tmp_path):
    _, live, saved = live_and_saved(samples_as_text(form), tmp_path, banner)
    assert_array_equal(live.emg, EMG)
    assert_array_equal(saved.emg, EMG)


@pytest.mark.filterwarnings("ignore::emgkit.EmgWarning")
@pytest.mark.parametrize(
    ("form", "damaged"),
    [
        ("{emg}", "5x2"),
        ("{ms},{emg}", "2000,5x2"),
        ("EMG: {emg}", "EMG: 5x2"),
        ("EMG: {emg}", "EMG: ovf"),
        ("EMG: {emg}", "EMG: 51EMG: 512"),
        ("EMG: {emg}", "12"),
        ("EMG: {emg}\r\nangle: {other}", "EMG:\r\nangle: 3"),
        ("EMG: {emg}\r\nangle: {other}", "angle: 3"),
    ],
)
def test_a_damaged_line_is_a_gap_and_a_message_is_not(form, damaged, tmp_path):
    texts = samples_as_text(form)
    texts[500] = damaged + "\r\n"
    texts[700] += "Battery low\r\n"
    expected = np.where(np.arange(COUNT) == 500, np.nan, EMG)
    _, live, saved = live_and_saved(texts, tmp_path)
    assert_array_equal(live.emg, expected)
    assert_array_equal(saved.emg, expected)


@pytest.mark.filterwarnings("ignore::emgkit.EmgWarning")
def test_a_frequent_message_with_a_number_is_no_column(tmp_path):
    texts = samples_as_text("12:00:{s:06.3f} -> {emg}")
    for n in range(20, COUNT, 20):
        texts[n] += f"12:00:{n / 500:06.3f} -> Sent so far {n}\r\n"
    _, live, saved = live_and_saved(texts, tmp_path)
    assert_array_equal(live.emg, EMG)
    assert_array_equal(saved.emg, EMG)


@pytest.mark.parametrize("name", FORMS)
def test_chunks_may_end_anywhere(name):
    form, column, _ = FORMS[name]
    data = "".join(["\n", *samples_as_text(form)[:30]]).encode()
    decoder = TextDecoder()
    rows = [row for a, b in pairwise(range(len(data) + 1)) for row in decoder.feed(data[a:b])]
    assert_array_equal(np.array(rows)[:, column - 1], EMG[:30])


def test_a_script_is_told_which_column_was_taken():
    said = r"taken from column 2 \('emg'\). Of the rest, column 1 \('time'\) is a clock"
    with (
        board_that_prints(samples_as_text("time:{ms},emg:{emg}")) as board,
        pytest.warns(ek.EmgWarning, match=said),
        ek.live.serial(board.port, fs=500),
    ):
        pass


@pytest.mark.parametrize(("form", "channel"), [("EMG: {emg}", None), ("{ms},{emg}", 2)])
def test_there_is_no_warning_without_a_choice(form, channel, recwarn):
    with (
        board_that_prints(samples_as_text(form)) as board,
        ek.live.serial(board.port, fs=500, channel=channel),
    ):
        assert not recwarn.list


def test_a_clock_that_is_asked_for_comes_with_a_warning():
    with (
        board_that_prints(samples_as_text("{ms},{emg}")) as board,
        pytest.warns(ek.EmgWarning, match="Column 1 seems to be a clock"),
        ek.live.serial(board.port, fs=500, channel=1) as source,
    ):
        assert source.record(0.004).emg.tolist() == [1000, 1002]


@pytest.mark.parametrize(
    "first_column",
    [
        pytest.param(lambda n: n % 256, id="a counter that wraps around"),
        pytest.param(lambda n: n % 10, id="a counter of one digit"),
        pytest.param(lambda n: n * 2000 % 65536, id="a clock that wraps around"),
        pytest.param(lambda n: n + 90_000 * (n > 50), id="a clock that is set"),
        pytest.param(lambda n: n + n // 42, id="millis that skips a count"),
        pytest.param(lambda n: n // 3, id="millis that repeats"),
        pytest.param(lambda n: 2 if n == 300 else 100 + n, id="a time that lost its first digits"),
        pytest.param(lambda n: n // 100, id="a slow clock"),
        pytest.param(lambda n: n // 5 + 9 * (n > 300), id="an angle that rises and then jerks"),
        pytest.param(lambda n: 1023, id="a plotter's limit"),
        pytest.param(lambda n: int(EMG[n] > 700), id="a switch"),
    ],
)
def test_a_clock_or_a_level_is_not_the_emg_and_makes_no_gap(first_column):
    with (
        board_that_prints([f"{first_column(n)},{emg}\r\n" for n, emg in enumerate(EMG)]) as board,
        pytest.warns(ek.EmgWarning, match="taken from column 2"),
        ek.live.serial(board.port, fs=500) as source,
    ):
        assert_array_equal(source.record(1).emg, EMG[:500])


@pytest.mark.filterwarnings("ignore::emgkit.EmgWarning")
@pytest.mark.parametrize("form", ["time:{ms},emg:{emg}", "{emg}\t{us}", "{n};{emg}"])
def test_lines_that_the_clock_shows_to_be_lost_are_gaps(form, tmp_path):
    lost = [100, *range(400, 600), 1150, 1151]
    texts = ["" if n in lost else text for n, text in enumerate(samples_as_text(form))]
    expected = np.where(np.isin(np.arange(COUNT), lost), np.nan, EMG)
    _, live, saved = live_and_saved(texts, tmp_path)
    assert_array_equal(live.emg, expected)
    assert_array_equal(saved.emg, expected)


def test_a_gap_between_two_chunks_is_found():
    gaps = ClockGaps(np.arange(0.0, 100, 2), max_lost=10)
    gaps.insert(np.array([5.0, 6.0]), times=np.array([0.0, 2.0]))
    gaps.insert(np.empty(0), times=np.empty(0))
    assert_array_equal(gaps.insert(np.array([7.0]), times=np.array([8.0])), [np.nan, np.nan, 7])


@pytest.mark.parametrize("form", ["{0},{1:02d}", "1000;{0},{1}", "EMG: {0},{1:02d} V"])
def test_decimal_commas_bring_a_warning(form):
    texts = [form.format(*divmod(emg, 100)) + "\r\n" for emg in EMG]
    with (
        board_that_prints(texts) as board,
        pytest.warns(ek.EmgWarning, match="decimal commas"),
        ek.live.serial(board.port, fs=500, channel=1),
    ):
        pass


def test_decimal_commas_in_a_labelled_log_bring_a_warning(tmp_path):
    path = tmp_path / "log.txt"
    path.write_text("".join(f"EMG: {emg // 100},{emg % 100:02d}\n" for emg in EMG))
    with pytest.warns(ek.EmgWarning, match="Settle it with decimal="):
        ek.read(path, fs=500)


def test_lines_with_only_a_clock_are_refused():
    with (
        board_that_prints(samples_as_text("millis: {ms}")) as board,
        pytest.raises(ek.EmgError, match="only a clock"),
        ek.live.serial(board.port, fs=500),
    ):
        pass


@pytest.mark.parametrize(("form", "meaning"), [("{ms}", "a clock"), ("angle: {other}", "an angle")])
def test_a_lone_column_that_is_no_emg_comes_with_a_warning(form, meaning):
    with (
        board_that_prints(samples_as_text(form)) as board,
        pytest.warns(ek.EmgWarning, match=f"seem to hold no EMG: .* looks like {meaning}"),
        ek.live.serial(board.port, fs=500),
    ):
        pass


def test_the_rate_counts_samples_and_not_lines(monkeypatch):
    pieces = [
        Piece(b"Power: %d\r\nLoop us: 500\r\n" % EMG[n], 1 + n / 200, 0 if n else 1) for n in range(400)
    ]
    port = SimpleNamespace(opened_at=0, read=lambda _: [pieces.pop(0)], close=lambda: None)
    monkeypatch.setattr("emgkit.live.serial_source.Port", lambda *_: port)
    with pytest.warns(ek.EmgWarning, match="measured: 200 Hz"), ek.live.serial("board", channel=1) as source:
        assert source.fs == 200
