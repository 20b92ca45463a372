"""Opening a path: the checks before any format, and the message after any failure."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import EmgError
from .file_part import check_size

EXPORT_ADVICE = "Export the recording as CSV from the program that wrote it."
_HEAD_BYTES = 512  # enough to tell every format
_MAX_QUOTED_LENGTH = 40  # an array that was given as the path is not printed whole


def as_path(path: object) -> Path:
    """What the user gave as a path, with a leading ~ expanded."""
    if not isinstance(path, str | os.PathLike) or not str(path) or "\0" in str(path):
        shown = str(path)[:_MAX_QUOTED_LENGTH]
        raise EmgError(
            f"path must name a file, such as 'trial.csv'; got {type(path).__name__} {shown!r}. "
            "For an array, use ek.Recording(emg, fs)."
        )
    return Path(os.path.expanduser(os.fsdecode(path)))


def check_file(path: Path) -> None:
    """Refuse a folder, an empty file, and one that is too large."""
    byte_count = path.stat().st_size
    if not path.is_file():
        raise EmgError("It is a folder or a device, not a file. Name one file.")
    if not byte_count:
        raise EmgError("The file is empty. Copy or export it again.")
    check_size(byte_count=byte_count)


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


@contextmanager
def explaining_errors(path: Path) -> Iterator[None]:
    """Start each message with the file's name, and turn any other failure into an EmgError."""
    name = path.name or str(path)
    try:
        yield
    except EmgError as error:
        error.args = (f"{name}: {error}",)
        raise
    except FileNotFoundError:
        raise EmgError(f"{path} was not found. Check the name, and the folder you are working in.") from None
    except OSError as error:
        raise EmgError(
            f"{name}: It cannot be opened ({error.strerror}). Close it elsewhere, or copy it."
        ) from None
    except ImportError as error:
        raise EmgError(f"{name}: Its reader could not be imported ({error}). Install emgkit again.") from None
    except MemoryError:
        raise EmgError(
            f"{name}: It is too large for this computer's memory. Export fewer channels."
        ) from None
    except Exception as error:
        # The message is left out, because it may quote personal fields of a header.
        cause = f"It is damaged, or laid out in an unknown way ({type(error).__name__})."
        raise EmgError(f"{name}: {cause} {EXPORT_ADVICE}") from None
