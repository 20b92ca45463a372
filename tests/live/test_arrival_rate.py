"""The measured rate, on made-up times of arrival, so that no real clock is involved."""

from types import SimpleNamespace

import numpy as np
import pytest
from boards import line

import emgkit as ek
from emgkit.live import serial_source
from emgkit.live.port import Piece
from emgkit.live.rate import measured_rate


@pytest.mark.parametrize("fs", [10, 19.8, 250, 997, 10_000, 42_661.5])
@pytest.mark.parametrize("burst_s", [0.001, 0.016, 0.128])
@pytest.mark.parametrize("trouble", ["none", "backlog", "stall", "late start"])
def test_bursts_and_stalls_do_not_bend_the_rate(fs, burst_s, trouble):
    rng = np.random.default_rng(0)
    sent = np.arange(0.003, 1.7, burst_s)
    counts = (sent * fs).astype(int)
    times = np.maximum.accumulate(sent + rng.uniform(0, 0.004, sent.size))
    if trouble == "backlog":
        counts += int(5 * fs)
    elif trouble != "none":
        start = 0.6 if trouble == "stall" else 0
        times[(times > start) & (times < start + 0.4)] = start + 0.4
    arrivals = [(times[n], counts[n]) for n in np.flatnonzero(np.diff(counts, prepend=0))]
    # Where a burst holds a sample or two, rounding to whole samples sets the limit.
    assert measured_rate(arrivals) == pytest.approx(fs, rel=0.05 if fs < 20 and burst_s > 0.1 else 0.01)


def test_one_burst_gives_no_rate():
    assert measured_rate([]) is None
    assert measured_rate([(0.001 * n, 1000 * n) for n in range(20)]) is None


def scripted_source(monkeypatch, pieces):
    """A port that gives these pieces, and is then unplugged."""

    def read(_):
        if not pieces:
            raise ek.EmgError("Unplugged.")
        return [pieces.pop(0)]

    port = SimpleNamespace(opened_at=0, read=read, close=lambda: None)
    monkeypatch.setattr(serial_source, "Port", lambda *_: port)
    return ek.live.serial("board")


def test_a_reset_spoils_neither_the_rate_nor_the_first_sample(monkeypatch):
    stale = Piece(b"23\r\n1\r\n2\r\n3\r\n51", arrived_at=0.001, quiet_s=0)
    fresh = [Piece(line([n]), arrived_at=2 + n / 200, quiet_s=0 if n else 2) for n in range(400)]
    source = scripted_source(monkeypatch, [stale, *fresh])
    source._open()  # as a dashboard does: a warning here would fail the test
    assert source.fs == 200
    assert "measured: 200 Hz" in source._warnings[0]
    assert source.record(2).emg.tolist() == list(range(400))


def test_too_little_to_measure_is_an_error_and_no_guess(monkeypatch):
    source = scripted_source(monkeypatch, [Piece(b"1\n" * 99, arrived_at=1, quiet_s=1)])
    with pytest.raises(ek.EmgError, match="Unplugged"), source:
        pass
