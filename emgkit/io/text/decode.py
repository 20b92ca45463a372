"""From a text file's bytes to UTF-8 lines."""

import codecs
import re
from pathlib import Path

from ...errors import EmgError
from ..file_part import check_size
from ..numbers import to_number
from .dialect import sample_lines

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def read_text(path: Path, encoding: str | None = None) -> bytes:
    """The file as UTF-8 with LF line ends. It stays bytes, which pandas parses without another copy."""
    with path.open("rb") as file:
        head = file.read(4096)
    encoding = encoding or _wide_encoding(head)
    start = head.rstrip(b"\0")
    if not encoding and len(_CONTROL.findall(start)) >= 0.05 * len(start):
        raise EmgError(
            "It is neither text nor a known format (Excel, WAV, EDF, BDF, C3D, Biopac, MATLAB, NumPy). "
            "The samples of a WFDB record need their .hea file beside them. "
            "Export the recording as CSV from the device's software."
        )
    check_size(held_bytes=4 * path.stat().st_size)  # the text, its blocks and their numbers
    data = path.read_bytes()
    data = _as_utf8(data, encoding)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\0\x1a")  # loggers pad their last block
    if b"\0" in data[:200].partition(b"\n")[0]:  # a board's noise as it starts
        data = data[data.find(b"\n") :]
    if (hole := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, hole) + 1
        raise EmgError(
            f"It is damaged: line {line} holds zero bytes. Delete that line, or copy the file again."
        )
    return _unwrap(data)


def _unwrap(data: bytes) -> bytes:
    """A spreadsheet that opened a CSV into one column saves each whole line in quotes."""
    lines = sample_lines(data)
    wrapped = [
        line for line in lines if re.fullmatch(r'"[^"]*"[,;]*', line) and not to_number(line.strip('",;'))
    ]
    return re.sub(rb'(?m)^"(.*)"[,;]*$', rb"\1", data) if 2 * len(wrapped) > len(lines) else data


def plain_lines(head: bytes) -> bytes:
    """The whole lines at a file's start, as `read_text` gives them; none for UTF-16 or bare CR."""
    lines = head[: head.rfind(b"\n") + 1].replace(b"\r\n", b"\n")
    return b"" if b"\r" in lines or _CONTROL.search(lines, 0, 1024) else _as_utf8(lines, None)


def _as_utf8(data: bytes, encoding: str | None) -> bytes:
    if not encoding and data.isascii():
        return data
    text = _decode(data, encoding).replace("\ufeff", "").replace("\u2212", "-").replace("\xa0", " ")
    return text.encode(errors="replace")


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.45 * len(head) and not min(even, odd):
        return "utf-16-le" if odd else "utf-16-be"
    return None


def _decode(data: bytes, encoding: str | None) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise EmgError(f"encoding must name a text encoding, such as 'cp1251'; got {encoding!r}.") from None
    except UnicodeError:
        if encoding:
            raise EmgError(
                f"It is damaged, or is not {encoding} text. Save it as UTF-8, or pass its encoding=."
            ) from None
        return data.decode("cp1252", errors="replace")
