"""What every live source shares."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Self

import numpy as np

from .._utils.arrays import Array
from ..errors import EmgError, check_number, warn
from ..recording import Recording

WAIT_S = 0.02  # the longest that a source waits for samples before it returns none


class Source:
    """One channel as it arrives. Open it with `with`; then loop over it for arrays of samples, or `record`.

    fs: the sampling rate in Hz. It is known once the source is open.
    unit: the samples' unit, such as "counts"; None where it is unknown.
    name: what plots call it.
    """

    fs: float
    unit: str | None = None
    name = "live"
    _envelope: bool | None = None
    _simulated = False

    def __init__(self) -> None:
        self._notes: list[str] = []  # what opening had to assume or measure
        self._spare, self._is_open = np.empty(0), False

    def _connect(self) -> None:
        """Take hold of the device, and set `fs`. Samples that arrive meanwhile must come from `_receive` later."""

    def _receive(self) -> Array:
        """The samples that have arrived, as sent, with NaN for those known to be lost; none after `WAIT_S`.

        A fault raises EmgError, once every sample before it has been returned. A natural end raises EOFError.
        """
        raise NotImplementedError

    def _disconnect(self) -> None:
        """Let go of the device. It is also called after a `_connect` that failed, and must not raise."""

    def _cancel(self) -> None:
        """Called from another thread, to cut a slow `_connect` short."""

    def _open(self) -> None:
        if self._is_open:
            raise EmgError(f"{self.name} is already open. Use it in one `with` block at a time.")
        self._notes, self._spare, self._is_open = [], np.empty(0), True
        try:
            self._connect()
        except BaseException:
            self.close()
            raise

    def _read(self) -> Array:
        if not self._is_open:
            raise EmgError(f"{self.name} is not open. Use it in a `with` block: with ek.live... as source:")
        if not self._spare.size:
            return self._receive()
        chunk, self._spare = self._spare, np.empty(0)
        return chunk

    def close(self) -> None:
        """Free the device, as leaving the `with` block does. Returns nothing."""
        if self._is_open:
            self._is_open = False
            self._disconnect()

    def __enter__(self) -> Self:
        self._open()
        try:
            for note in self._notes:
                warn(note)
        except BaseException:  # warnings may have been made errors
            self.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Iterator[Array]:
        while True:
            try:
                chunk = self._read()
            except EOFError:
                return
            if chunk.size:
                yield chunk

    def _recording(self, emg: Array) -> Recording:
        """The samples that were read last, with what is known of them."""
        about = {"unit": self.unit, "name": self.name, "envelope": self._envelope}
        return Recording(emg, self.fs, simulated=self._simulated, **about)  # type: ignore[arg-type]

    def record(self, seconds: float) -> Recording:
        """Wait for the next samples. One call goes on exactly where the last one ended.

        seconds: how long. If the device fails or you interrupt the kernel first, a warning gives the cause, and
            the recording is shorter.

        Returns a `Recording` with the values as they were sent, and NaN for samples known to be lost.
        """
        seconds, chunks, count = check_number("seconds", seconds, above=0), list[Array](), 0
        try:
            while not count or count < round(seconds * self.fs):
                chunks.append(self._read())
                count += chunks[-1].size
        except (EmgError, EOFError, KeyboardInterrupt) as error:
            if not count:
                raise (
                    EmgError(f"{self.name} has ended.") if isinstance(error, EOFError) else error
                ) from None
            cause = (
                "It was interrupted." if isinstance(error, KeyboardInterrupt) else str(error) or "It ended."
            )
            warn(f"Only {count / self.fs:.3g} of {seconds:g} s were recorded, and they are kept. {cause}")
        emg, self._spare = np.split(np.concatenate(chunks), [max(1, round(seconds * self.fs))])
        return self._recording(emg)

    def __repr__(self) -> str:
        return f"<Live source {self.name}: {f'{self.fs:g} Hz' if self._is_open else 'not open'}>"
