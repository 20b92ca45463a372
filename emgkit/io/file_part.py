"""What every reader returns, and the limits that every reader keeps."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from .._utils import memory
from .._utils.arrays import Array
from ..errors import EmgError

# The limits lie well above a long session: two hours of 16 channels at 2000 Hz are 230 million values.
MAX_BYTES = 8_000_000_000
MAX_VALUES = 500_000_000
MAX_CHANNELS = 4096
_BYTES_PER_VALUE = 20  # 8 for the value, 8 for its conditioned copy, and some for the calculations
_ALWAYS_ALLOWED_BYTES = 50_000_000  # so little is read without asking how much memory is left
MAX_LISTED = 10  # names in one message, so that it stays readable

Kind = Literal["emg", "angle", "other"]


@dataclass(eq=False)
class Channel:
    """One signal, evenly sampled, with NaN in its gaps."""

    name: str
    values: Array
    fs: float | None = None
    unit: str | None = None
    kind: Kind | None = None  # what the device says that it is. None leaves that to the name and the unit
    start_s: float | None = None  # the first sample's time on the file's clock
    error: str | None = None  # why it cannot be used. This is raised only if the channel is chosen
    warnings: list[str] = field(default_factory=list)  # given only if the channel is chosen
    rate_warning: str | None = None  # why `fs` is missing or unsure. A rate from the user settles it


@dataclass(eq=False)
class FilePart:
    """A parsed file, or one part of it: a sheet, a block, or a block of a sheet."""

    format: str
    channels: list[Channel]
    remarks: list[str] = field(default_factory=list)  # how it was read. They are shown beside the format
    name: str = ""  # the file's
    parts: list[str] = field(default_factory=list)  # the labels of all the file's parts, if it has several
    sheet: str | None = None
    block: int | None = None

    @property
    def label(self) -> str:
        """This part's label, such as "Trial 1, block 2"."""
        if not self.block:
            return self.sheet or ""
        return f"{self.sheet}, block {self.block}" if self.sheet else f"block {self.block}"


class PartError(EmgError):
    """The file holds several recordings, and `parts` names them."""

    def __init__(self, message: str, parts: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.parts = list(parts)


class NoTableError(EmgError):
    """The text holds no numbers. In a workbook, such a sheet is simply passed over."""


def check_size(*, byte_count: int = 0, value_count: int = 0, held_bytes: int = 0) -> None:
    """Refuse input past the limits, before any memory is spent on it. `held_bytes` is what a reader will hold."""
    fix = "Export fewer channels or a shorter stretch."
    if byte_count > MAX_BYTES:
        raise EmgError(
            f"It is too large: {byte_count / 1e9:.1f} GB, and the limit is {MAX_BYTES / 1e9:g} GB. {fix}"
        )
    if value_count > MAX_VALUES:
        raise EmgError(f"It is too large: {value_count:,} values, and the limit is {MAX_VALUES:,}. {fix}")

    needed_bytes = max(held_bytes, _BYTES_PER_VALUE * value_count)
    if needed_bytes <= _ALWAYS_ALLOWED_BYTES:
        return
    free_bytes = memory.available_bytes()
    if needed_bytes > free_bytes:
        raise EmgError(
            f"It needs about {needed_bytes / 1e9:.2g} GB of memory, and this process has {free_bytes / 1e9:.2g} GB "
            f"left. {fix} Or restart the kernel to free memory, or work on a computer that has more."
        )


def allowed_values() -> int:
    """The most values that `check_size` would pass now."""
    allowed_bytes = max(memory.available_bytes(), _ALWAYS_ALLOWED_BYTES)
    return int(min(MAX_VALUES, allowed_bytes / _BYTES_PER_VALUE))


def damaged(format_name: str, cause: str = "") -> EmgError:
    """The error for a damaged file. A library's own message is never the `cause`: it may quote personal fields."""
    because = f": {cause}" if cause else " or cut short"
    return EmgError(f"This {format_name} file is damaged{because}. Copy or export it again.")


def listing(names: Iterable[str]) -> str:
    """The first few names in quotes, for a message."""
    quoted = [repr(name) for name in names]
    shown = ", ".join(quoted[:MAX_LISTED])
    left_out_count = len(quoted) - MAX_LISTED
    return f"{shown} and {left_out_count} more" if left_out_count > 0 else shown
