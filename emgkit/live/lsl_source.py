"""A stream of the Lab Streaming Layer (LSL), through which most lab amplifiers can be read."""

from __future__ import annotations

import threading
import time
from typing import Any

import numpy as np

from .._utils.arrays import Array
from ..errors import EmgError, check_integer
from ..io.file_part import listing
from ..io.names import tidy_unit
from ..recording import Recording
from .buffers import UnreadQueue
from .source import WAIT_S, Source, check_given_fs

# How long the network is given. These are allowances, and not limits of LSL.
SEARCHES = 3
SEARCH_S = 1.0
_ANSWER_S = 2.0
SILENCE_S = 5.0

_POLL_S = WAIT_S / 4  # so that a reader that waits is sure to get what has arrived
_MAX_CHUNK_SAMPLES = 4096
_CHUNK_OVERHEAD_SAMPLES = 16  # the memory that Python needs to keep a chunk, however short
_MAX_UNREAD_SAMPLES = 8_000_000  # 13 minutes at 10 kHz


class LslSource(Source):
    """The source that `lsl` makes."""

    def __init__(self, name: str, channel: int | str, fs: float | None) -> None:
        super().__init__()
        self.name = name
        self._channel = channel
        self._given_fs = fs
        self._thread: threading.Thread | None = None

    def _connect(self) -> None:
        pylsl = _import_pylsl()
        found = _find_stream(pylsl, self.name)
        if found.channel_format() == pylsl.cf_string:
            raise EmgError(
                f"The LSL stream {self.name!r} carries text, such as event markers. Choose the amplifier's stream."
            )
        self.fs = self._choose_fs(found.nominal_srate())

        try:
            inlet = pylsl.StreamInlet(found, recover=False)  # recovering would hide the gap
            labels, units = _labels_and_units(inlet.info(_ANSWER_S))
            column = self._choose_column(labels)
            self.unit = tidy_unit(units[column])
            self._label = labels[column] or None
            inlet.open_stream(_ANSWER_S)
        except RuntimeError:
            raise EmgError(
                f"The LSL stream {self.name!r} was found, but does not answer. Check that its program still "
                "runs, and that no firewall blocks it."
            ) from None

        # A thread empties the inlet, since LSL withholds what is still in its buffer once a stream is lost.
        self._unread: UnreadQueue[Array] = UnreadQueue()
        self._closing = threading.Event()
        self._thread = threading.Thread(
            target=self._run_thread, args=(inlet, column), name="emgkit LSL", daemon=True
        )
        self._thread.start()

    def _choose_fs(self, stated_fs: float) -> float:
        """LSL states an irregular rate as 0."""
        if self._given_fs is None:
            if stated_fs > 0:
                return stated_fs
            raise EmgError(
                f"The LSL stream {self.name!r} has an irregular rate. If its samples are in fact evenly spaced, "
                "set the rate (fs); otherwise choose the amplifier's stream."
            )

        if self._given_fs != stated_fs:
            stated = f"{stated_fs:g} Hz" if stated_fs > 0 else "an irregular rate"
            self._warnings.append(
                f"The stream states {stated}, but its samples are taken as evenly spaced at the rate given, "
                f"{self._given_fs:g} Hz."
            )
        return self._given_fs

    def _choose_column(self, labels: list[str]) -> int:
        if isinstance(self._channel, int):
            columns = [self._channel - 1] if self._channel <= len(labels) else []
        else:
            columns = [n for n, label in enumerate(labels) if label.casefold() == self._channel.casefold()]
        if len(columns) == 1:
            return columns[0]

        how_many = "more than one" if columns else "no"
        choice = f"a number from 1 to {len(labels)}"
        if any(labels):
            choice += f", or to one of {listing(label for label in labels if label)}"
        raise EmgError(
            f"The LSL stream {self.name!r} has {how_many} channel {self._channel!r}. Set the channel to {choice}."
        )

    def _run_thread(self, inlet: Any, column: int) -> None:
        failure = self._keep_emptying(inlet, column)
        if failure is not None:
            self._unread.error = f"The LSL stream {self.name!r} {failure}"
        inlet.close_stream()

    def _keep_emptying(self, inlet: Any, column: int) -> str | None:
        """Queue samples until the source is closed. If something fails first, return the end of a sentence on it."""
        last_sample_at = time.monotonic()
        while not self._closing.is_set():
            asked_at = time.monotonic()
            try:
                rows, _ = inlet.pull_chunk(timeout=0.0, max_samples=_MAX_CHUNK_SAMPLES)
            except RuntimeError:
                return "was lost. Check the amplifier, its LSL program and the network, and start again."

            if rows:
                chunk = np.array([row[column] for row in rows], dtype=np.float64)
                self._unread.put(chunk, cost=chunk.size + _CHUNK_OVERHEAD_SAMPLES)
                last_sample_at = time.monotonic()
            elif asked_at - last_sample_at > SILENCE_S:
                return f"has sent no sample for {SILENCE_S:g} s. Start the amplifier, and start again."

            if self._unread.cost > _MAX_UNREAD_SAMPLES:
                return (
                    "was left open for minutes without being read. Start again, and read as samples arrive."
                )
            if len(rows) < _MAX_CHUNK_SAMPLES:
                time.sleep(_POLL_S)
        return None

    def _receive(self) -> Array:
        chunks = self._unread.take(WAIT_S)
        return np.concatenate(chunks) if chunks else np.empty(0)

    def _disconnect(self) -> None:
        if self._thread is not None:
            self._closing.set()
            self._thread.join(_ANSWER_S)
            self._thread = None

    def _recording(self, emg: Array, first: int) -> Recording:
        return super()._recording(emg, first).replace(channel=self._label)


def _import_pylsl() -> Any:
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
    return pylsl


def _find_stream(pylsl: Any, name: str) -> Any:
    """Search the network for the one LSL stream of this name."""
    # Names are compared here, since LSL pastes a name into its query, which a quote breaks.
    for _ in range(SEARCHES):
        found = pylsl.resolve_streams(SEARCH_S)
        matches = [info for info in found if info.name() == name]
        if len(matches) == 1:
            return matches[0]
        if matches:
            hosts = listing(sorted({info.hostname() for info in matches}))
            raise EmgError(
                f"{len(matches)} LSL streams are called {name!r}, on {hosts}. Give yours a name of its own."
            )

    other_names = listing(sorted({info.name() for info in found}))
    advice = f"Choose one of {other_names}, or start" if other_names else "None was found at all. Start"
    raise EmgError(
        f"No LSL stream is called {name!r}. {advice} the amplifier's LSL program, on this computer or its "
        "network, and check the firewall."
    )


def _labels_and_units(info: Any) -> tuple[list[str], list[str]]:
    """One of each for every channel. They are empty where the stream's description has none."""
    labels = []
    units = []
    node = info.desc().child("channels").child("channel")
    for _ in range(info.channel_count()):
        labels.append(node.child_value("label").strip())
        units.append(node.child_value("unit"))
        node = node.next_sibling("channel")
    return labels, units


def lsl(name: str, *, channel: int | str = 1, fs: float | None = None) -> Source:
    """Read a lab amplifier through the Lab Streaming Layer (LSL). It needs emgkit's ``lsl`` extra.

    Parameters
    ----------
    name : str
        The stream's name, as the amplifier's LSL program shows it. If no stream has it, the error lists those
        that were found.
    channel : int or str
        A number, counting from 1, or a label that the stream gives.
    fs : float, optional
        The sampling rate in Hz, for a stream that states an irregular or a wrong one.

    Returns
    -------
    Source
        It has the stream's own rate and unit. Nothing happens until a ``with`` block opens it, as in
        ``with source: rec = source.record(5)``; LSL then searches the local network.

    See Also
    --------
    replay : A source that needs no amplifier.

    Examples
    --------
    >>> import emgkit as ek
    >>> source = ek.live.lsl("Amplifier", channel="Biceps")
    >>> source
    <Live source Amplifier: not open>
    """
    if not isinstance(name, str) or not name.strip():
        raise EmgError(f"Give the LSL stream's name, as the amplifier's program shows it; got {name!r}.")
    if isinstance(channel, str) and channel.strip():
        channel = channel.strip()
    else:
        channel = check_integer("channel", channel, why="Channels count from 1; a label will do too.")
    return LslSource(name, channel, check_given_fs(fs))
