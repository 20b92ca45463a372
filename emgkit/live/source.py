"""What every live source shares: opening and closing, looping over its chunks, and `record`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Self

import numpy as np

from .._utils.arrays import Array
from ..errors import EmgError, check_number, check_sampling_rate, warn
from ..recording import Recording

# The longest that a source waits for samples, so that its reader soon notices a request to stop.
WAIT_S = 0.02


class Source:
    """One channel as it arrives. Open it with ``with``; then loop over it for arrays of samples, or `record`.

    Attributes
    ----------
    fs : float
        The sampling rate in Hz. It is known once the source is open.
    unit : str or None
        The samples' unit, such as "counts"; None where it is unknown.
    name : str
        What plots call it.
    """

    fs: float
    unit: str | None = None
    name = "live"
    _envelope: bool | None = None
    _simulated = False

    def __init__(self) -> None:
        self._is_open = False
        self._reset()

    def _reset(self) -> None:
        self._warnings: list[str] = []  # about what had to be assumed or measured to open it
        self._progress = ""  # a sentence on what connecting is doing, which a page reads from another thread
        self._chosen = ""  # a sentence on which column is the EMG, and what the others were taken for
        self._had_choice = False  # of column, in which case a script gets `_chosen` as a warning
        self._received_count = 0
        self._left_over: Array = np.empty(0)  # what `record` received beyond the length that it was asked for

    # Each kind of source fills in these.

    def _connect(self) -> None:
        """Open the device, and set `fs`. Samples that arrive meanwhile must come from `_receive` later."""

    def _receive(self) -> Array:
        """The samples that have arrived, as sent, with NaN for those known to be lost; none after `WAIT_S`.

        A failure raises EmgError, once every sample before it has been returned. A natural end raises EOFError.
        """
        raise NotImplementedError

    def _disconnect(self) -> None:
        """Close the device. It is also called after a `_connect` that failed, and must not raise."""

    def _cancel(self) -> None:
        """Called from another thread, to cut a slow `_connect` short."""

    def _recording(self, emg: Array, first: int) -> Recording:
        """These samples, with what is known of them. `first` is how many the source gave before them."""
        return Recording(
            emg, self.fs, unit=self.unit, name=self.name, envelope=self._envelope, simulated=self._simulated
        )

    # The rest is the same for all.

    def _open(self) -> None:
        if self._is_open:
            raise EmgError(f"{self.name} is already open. Use it in one `with` block at a time.")
        self._reset()
        self._is_open = True
        try:
            self._connect()
        except BaseException:
            self.close()
            raise
        finally:
            self._progress = ""

    def _read(self) -> Array:
        if not self._is_open:
            raise EmgError(f"{self.name} is not open. Use it in a `with` block: with ek.live... as source:")
        if self._left_over.size:
            chunk = self._left_over
            self._left_over = np.empty(0)
        else:
            chunk = self._receive()
            self._received_count += chunk.size
        return chunk

    def close(self) -> None:
        """Free the device, as leaving the ``with`` block does."""
        if self._is_open:
            self._is_open = False
            self._disconnect()

    def __enter__(self) -> Self:
        self._open()
        try:
            for warning in self._warnings:
                warn(warning)
            if self._had_choice:
                warn(f"{self._chosen} Settle it with channel=.")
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

    def record(self, seconds: float) -> Recording:
        """Wait for the next samples. One call goes on exactly where the last one ended.

        Parameters
        ----------
        seconds : float
            How long. If the device fails or you interrupt the kernel first, a warning gives the cause, and the
            recording is shorter.

        Returns
        -------
        Recording
            The values as they were sent, with NaN for samples known to be lost.

        Examples
        --------
        >>> import emgkit as ek
        >>> with ek.live.replay(ek.simulate()) as source:
        ...     source.record(0.1).duration_s
        0.1
        """
        seconds = check_number("seconds", seconds, above=0)
        samples = self._read_at_least(seconds)

        wanted_count = max(1, round(seconds * self.fs))
        self._left_over = samples[wanted_count:]
        return self._recording(samples[:wanted_count], first=self._received_count - samples.size)

    def _read_at_least(self, seconds: float) -> Array:
        """If reading ends sooner, the samples so far come with a warning. With none at all, it is an error."""
        chunks = []
        count = 0
        try:
            while count == 0 or count < round(seconds * self.fs):
                chunk = self._read()
                chunks.append(chunk)
                count += chunk.size
        except (EmgError, EOFError, KeyboardInterrupt) as error:
            if count == 0 and isinstance(error, EOFError):
                raise EmgError(f"{self.name} has ended.") from None
            if count == 0:
                raise
            cause = str(error) or "It ended."
            if isinstance(error, KeyboardInterrupt):
                cause = "It was interrupted."
            warn(f"Only {count / self.fs:.3g} of {seconds:g} s were recorded, and they are kept. {cause}")
        return np.concatenate(chunks)

    def __repr__(self) -> str:
        state = f"{self.fs:g} Hz" if self._is_open else "not open"
        return f"<Live source {self.name}: {state}>"


def check_given_fs(fs: float | None) -> float | None:
    """The rate that a user gave, in place of the one that the device states or is measured to have."""
    return None if fs is None else check_sampling_rate(fs)
