"""From a text file's bytes to UTF-8 lines. The sizes and shares that give no other reason were found by trial."""

import codecs
import re
from pathlib import Path

from ...errors import EmgError
from ..file_part import check_size
from ..numbers import to_number
from .sniff import most, sample_lines

_ENCODING_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",  # comes first, because it starts with UTF-16's mark
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HEAD_BYTES = 4096  # from which the encoding is told
_QUICKLY_CHECKED_BYTES = 1024  # for control characters, before a file is read directly
_MAX_NOISE_BYTES = 200  # that a board sends as it starts
_BINARY_CONTROL_SHARE = 0.05  # of a file's bytes. Random bytes have about twice as many control characters
_MIN_UTF16_ZERO_SHARE = 0.45  # in UTF-16, every other byte of digits and Latin letters is zero
_MEMORY_PER_FILE_BYTE = 4  # for the text, its blocks and their numbers

# A control character that text does not hold, such as a zero byte. Tabs and line ends are not among them.
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# A line that is one quoted cell, and perhaps empty ones: '"0.001,0.5";;'.
_ONE_QUOTED_CELL = re.compile(r'"[^"]*"[,;]*')
# Any line in quotation marks, and what stands between them: '"0.001,0.5"'.
_QUOTED_LINE = re.compile(rb'^"(.*)"[,;]*$', re.MULTILINE)
# A quoted cell with a line break in it, as a spreadsheet saves a title or a note of two lines.
_BROKEN_CELL = re.compile(rb'("(?<![^,;\t\n]")[^"\n]*)\n([^"\n]*")(?=[,;\t\n])')


def read_text(path: Path, encoding: str | None = None) -> bytes:
    """The file as UTF-8 with LF line ends. It stays bytes, which pandas parses without another copy."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    encoding = encoding or _find_wide_encoding(head)
    if not encoding and _is_binary(head):
        raise EmgError(
            "It is neither text nor a known format (Excel, WAV, EDF, BDF, C3D, Biopac, MATLAB, NumPy). "
            "The samples of a WFDB record need their .hea file beside them. "
            "Export the recording as CSV from the device's software."
        )
    check_size(held_bytes=_MEMORY_PER_FILE_BYTE * path.stat().st_size)

    data = _as_utf8(path.read_bytes(), encoding)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = _without_zero_bytes(data)
    if most(sample_lines(data), _is_quoted_row):
        data = _QUOTED_LINE.sub(rb"\1", data)
    if b'"' in data:
        data = _BROKEN_CELL.sub(rb"\1 \2", data)
    return data


def whole_lines(head: bytes) -> bytes:
    """The whole lines of a file's start, as `read_text` gives them; none for UTF-16, or if lines end in CR."""
    end = head.rfind(b"\n") + 1
    lines = head[:end].replace(b"\r\n", b"\n")
    if b"\r" in lines or _CONTROL.search(lines[:_QUICKLY_CHECKED_BYTES]):
        return b""
    return _as_utf8(lines, None)


def _find_wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, known by a byte-order mark or by the zero bytes; None for any other text."""
    for mark, encoding in _ENCODING_BY_MARK.items():
        if head.startswith(mark):
            return encoding

    even_zeros = head[::2].count(0)
    odd_zeros = head[1::2].count(0)
    many = _MIN_UTF16_ZERO_SHARE * len(head)
    if odd_zeros > many and not even_zeros:
        return "utf-16-le"
    if even_zeros > many and not odd_zeros:
        return "utf-16-be"
    return None


def _is_binary(head: bytes) -> bool:
    unpadded = head.rstrip(b"\0")
    return len(_CONTROL.findall(unpadded)) >= _BINARY_CONTROL_SHARE * len(unpadded)


def _as_utf8(data: bytes, encoding: str | None) -> bytes:
    if not encoding and data.isascii():
        return data
    text = _decode(data, encoding)
    text = text.replace("\N{BYTE ORDER MARK}", "")
    text = text.replace("\N{MINUS SIGN}", "-")
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    return text.encode(errors="replace")


def _decode(data: bytes, encoding: str | None) -> str:
    """With no `encoding`, text that is not UTF-8 is taken for Windows' western code page."""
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


def _without_zero_bytes(data: bytes) -> bytes:
    """Drop the padding of a logger's last block, and a board's noise as it starts. Any other zero is damage."""
    data = data.rstrip(b"\0\x1a")
    first_line = data[:_MAX_NOISE_BYTES].partition(b"\n")[0]
    if b"\0" in first_line:
        data = data[data.find(b"\n") :]

    offset = data.find(b"\0")
    if offset >= 0:
        line_number = data.count(b"\n", 0, offset) + 1
        raise EmgError(
            f"It is damaged: line {line_number} holds zero bytes. Delete that line, or copy the file again."
        )
    return data


def _is_quoted_row(line: str) -> bool:
    """A spreadsheet that opened a CSV into one column saves each whole row in quotation marks."""
    return bool(_ONE_QUOTED_CELL.fullmatch(line)) and not to_number(line.strip('",;'))
