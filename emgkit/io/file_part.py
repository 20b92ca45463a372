"""What every reader returns, and the limits that every reader keeps."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from .._utils import memory
from .._utils.arrays import Array
from ..errors import EmgError

MAX_BYTES = 8_000_000_000
MAX_VALUES = 500_000_000
MAX_CHANNELS = 4096
BYTES_PER_VALUE = 20  # the value, its conditioned copy, and room to work
Kind = Literal["emg", "angle", "other"]


@dataclass(eq=False)
class Channel:
    """One signal, evenly sampled, with NaN in its gaps.

    kind: what the device says that it is; None leaves that to the name and the unit.
    start_s: the first sample's time on the file's clock.
    fault: why the channel cannot be used. It is raised only if the channel is chosen.
    doubts: what to warn of if the channel is chosen.
    rate_doubt: why `fs` is missing or unsure. A rate from the user settles it.
    """

    name: str
    values: Array
    fs: float | None = None
    unit: str | None = None
    kind: Kind | None = None
    start_s: float | None = None
    fault: str | None = None
    doubts: list[str] = field(default_factory=list)
    rate_doubt: str | None = None


@dataclass(eq=False)
class FilePart:
    """A parsed file, or one part of it: a sheet, a block, or a block of a sheet."""

    format: str
    channels: list[Channel]
    notes: list[str] = field(default_factory=list)
    name: str = ""
    parts: list[str] = field(default_factory=list)
    sheet: str | None = None
    block: int | None = None

    @property
    def part(self) -> str:
        """This part's entry in `parts`."""
        return ", ".join(filter(None, [self.sheet, f"block {self.block}" if self.block else None]))


class PartError(EmgError):
    """The file holds several recordings, and `parts` names them."""

    def __init__(self, message: str, parts: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.parts = list(parts)


class NoTableError(EmgError):
    """The text holds no numbers, which is no fault in one sheet of a workbook."""


def check_size(*, n_bytes: int = 0, n_values: int = 0, held_bytes: int = 0) -> None:
    """Refuse input past the limits, before any memory is spent on it. `held_bytes` is what a reader will hold."""
    fix = "Export fewer channels or a shorter stretch."
    if n_bytes > MAX_BYTES:
        raise EmgError(
            f"It is too large: {n_bytes / 1e9:.1f} GB, and the limit is {MAX_BYTES / 1e9:g} GB. {fix}"
        )
    if n_values > MAX_VALUES:
        raise EmgError(f"It is too large: {n_values:,} values, and the limit is {MAX_VALUES:,}. {fix}")
    needed = max(held_bytes, BYTES_PER_VALUE * n_values)
    if needed > 50_000_000 and needed > (room := memory.available_bytes()):
        raise EmgError(
            f"It needs about {needed / 1e9:.2g} GB of memory, and this process has {room / 1e9:.2g} GB left. "
            f"{fix} Or restart the kernel to free memory, or work on a computer that has more."
        )


def damaged(what: str, cause: str = "") -> EmgError:
    """A library's own message is left out, because it may quote personal fields of the header."""
    because = f": {cause}" if cause else " or cut short"
    return EmgError(f"This {what} file is damaged{because}. Copy or export it again.")


def listing(names: Iterable[str], most: int = 10) -> str:
    """Names for a message."""
    quoted = [repr(name) for name in names]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most} more" if len(quoted) > most else "")
