"""A stream of the Lab Streaming Layer, through which most lab amplifiers can be read."""

from __future__ import annotations

import contextlib
import queue
import threading
import time
from typing import Any

import numpy as np

from .._utils.arrays import Array
from ..errors import EmgError, check_integer, check_number
from ..io.file_part import listing
from ..io.names import tidy_unit
from ..recording import Recording
from .source import WAIT_S, Source

SEARCHES, SEARCH_S = 3, 1.0
ANSWER_S = 2.0
SILENCE_S = 5.0
MOST_UNREAD = 8_000_000  # samples: 13 minutes at 10 kHz
CHUNK_COST = 16  # samples' worth of memory that Python needs to keep a chunk, however short


class Stream(Source):
    def __init__(self, name: str, channel: int | str, fs: float | None) -> None:
        super().__init__()
        self.name, self._channel, self._given_fs = name, channel, fs
        self._thread: threading.Thread | None = None

    def _connect(self) -> None:
        try:
            import pylsl
        except ImportError:
            raise EmgError(
                'LSL needs pylsl, from emgkit\'s lsl extra. Run pip install ".[lsl]" in the emgkit checkout.'
            ) from None
        except RuntimeError:
            raise EmgError(
                "pylsl could not load its library, liblsl. Install that, and set PYLSL_LIB to its file."
            ) from None
        found = self._find(pylsl)
        if found.channel_format() == pylsl.cf_string:
            raise EmgError(
                f"The LSL stream {self.name!r} carries text, such as event markers. Choose the amplifier's stream."
            )
        self.fs = self._rate(found.nominal_srate())
        try:
            inlet = pylsl.StreamInlet(found, recover=False)  # recovering would hide the gap
            column = self._choose(inlet.info(ANSWER_S))
            inlet.open_stream(ANSWER_S)
        except RuntimeError:
            raise EmgError(
                f"The LSL stream {self.name!r} was found, but does not answer. Check that its program still "
                "runs, and that no firewall blocks it."
            ) from None
        self._chunks: queue.SimpleQueue[Array] = queue.SimpleQueue()
        self._taken, self._fault, self._closing = 0, "", threading.Event()
        self._thread = threading.Thread(
            target=self._drain, args=(inlet, column), name="emgkit LSL", daemon=True
        )
        self._thread.start()

    def _find(self, pylsl: Any) -> Any:
        # Names are compared here, since LSL pastes a name into its query, which a quote breaks.
        for _ in range(SEARCHES):
            streams = pylsl.resolve_streams(SEARCH_S)
            if len(named := [stream for stream in streams if stream.name() == self.name]) == 1:
                return named[0]
            if named:
                raise EmgError(
                    f"{len(named)} LSL streams are called {self.name!r}, on "
                    f"{listing(sorted({stream.hostname() for stream in named}))}. Give yours a name of its own."
                )
        others = listing(sorted({stream.name() for stream in streams}))
        raise EmgError(
            f"No LSL stream is called {self.name!r}. "
            + (f"Choose one of {others}, or start" if others else "None was found at all. Start")
            + " the amplifier's LSL program, on this computer or its network, and check the firewall."
        )

    def _rate(self, stated: float) -> float:
        if not self._given_fs:
            if stated > 0:
                return stated
            raise EmgError(
                f"The LSL stream {self.name!r} has an irregular rate. If its samples are in fact evenly spaced, "
                "set the rate (fs); otherwise choose the amplifier's stream."
            )
        if self._given_fs != stated:
            said = f"{stated:g} Hz" if stated > 0 else "an irregular rate"
            self._notes.append(
                f"The stream states {said}, but its samples are taken as evenly spaced at the rate given, "
                f"{self._given_fs:g} Hz."
            )
        return self._given_fs

    def _choose(self, info: Any) -> int:
        """The channel's column. It also sets the unit and the label."""
        node, labels, units = info.desc().child("channels").child("channel"), [], []
        for _ in range(count := info.channel_count()):  # past the description's end, nodes are empty
            labels.append(node.child_value("label").strip())
            units.append(node.child_value("unit"))
            node = node.next_sibling("channel")
        if isinstance(self._channel, int):
            columns = [self._channel - 1] if self._channel <= count else []
        else:
            columns = [n for n, label in enumerate(labels) if label.casefold() == self._channel.casefold()]
        if len(columns) != 1:
            raise EmgError(
                f"The LSL stream {self.name!r} has {'more than one' if columns else 'no'} channel "
                f"{self._channel!r}. Set the channel to a number from 1 to {count}"
                + (f", or to one of {listing(filter(None, labels))}." if any(labels) else ".")
            )
        self.unit, self._label = tidy_unit(units[columns[0]]), labels[columns[0]] or None
        return columns[0]

    def _drain(self, inlet: Any, column: int) -> None:
        """In a thread, since LSL withholds what is still in its buffer once a stream is lost."""
        queued, heard, fault = 0, time.monotonic(), ""
        while not (fault or self._closing.is_set()):
            asked = time.monotonic()
            try:
                rows, _ = inlet.pull_chunk(timeout=0.0, max_samples=4096)
            except RuntimeError:
                fault = "was lost. Check the amplifier, its LSL program and the network, and start again."
                break
            if rows:
                self._chunks.put(np.array([row[column] for row in rows], dtype=np.float64))
                queued, heard = queued + len(rows) + CHUNK_COST, time.monotonic()
            elif asked - heard > SILENCE_S:
                fault = f"has sent no sample for {SILENCE_S:g} s. Start the amplifier, and start again."
            if queued - self._taken > MOST_UNREAD:
                fault = (
                    "was left open for minutes without being read. Start again, and read as samples arrive."
                )
            if len(rows) < 4096:
                time.sleep(WAIT_S / 4)
        self._fault = fault and f"The LSL stream {self.name!r} {fault}"
        inlet.close_stream()

    def _receive(self) -> Array:
        fault, chunks = self._fault, list[Array]()
        with contextlib.suppress(queue.Empty):
            while True:
                chunks.append(self._chunks.get(block=not (chunks or fault), timeout=WAIT_S))
                self._taken += chunks[-1].size + CHUNK_COST
        if fault and not chunks:
            raise EmgError(fault)
        return np.concatenate([np.empty(0), *chunks])

    def _disconnect(self) -> None:
        thread, self._thread = self._thread, None
        if thread:
            self._closing.set()
            thread.join(ANSWER_S)

    def _recording(self, emg: Array) -> Recording:
        return super()._recording(emg).replace(channel=self._label)


def lsl(name: str, *, channel: int | str = 1, fs: float | None = None) -> Source:
    """Read a lab amplifier through the Lab Streaming Layer (LSL). It needs emgkit's `lsl` extra.

    name: the stream's name, as the amplifier's LSL program shows it. If no stream has it, the error lists
        those that were found.
    channel: a number, counting from 1, or a label that the stream gives.
    fs: the sampling rate in Hz, for a stream that states an irregular or a wrong one.

    Returns a source, with the stream's own rate and unit. Nothing happens until a `with` block opens it, as in
    `with source: rec = source.record(5)`; LSL then searches the local network.

    >>> import emgkit as ek
    >>> source = ek.live.lsl("Amplifier", channel="Biceps")
    >>> source
    <Live source Amplifier: not open>
    """
    if not isinstance(name, str) or not name.strip():
        raise EmgError(f"Give the LSL stream's name, as the amplifier's program shows it; got {name!r}.")
    if not isinstance(channel, str) or not channel.strip():
        channel = check_integer("channel", channel, why="Channels count from 1; a label will do too.")
    return Stream(
        name,
        channel.strip() if isinstance(channel, str) else channel,
        None if fs is None else check_number("fs", fs, above=0, why="It is the sampling rate in Hz."),
    )
