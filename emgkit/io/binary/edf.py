"""EDF and BDF, through edfio."""

from pathlib import Path
from typing import Any

from ...errors import EmgError
from ..file_part import Channel, FilePart, check_size, damaged
from ..opening import first_bytes
from .library import failures_as_damage, import_failed, new_channel, require

# From the specification. The header is a block of text fields, and then as many bytes again for each signal.
_BLOCK_BYTES = 256
_HEADER_BYTES_FIELD = slice(184, 192)
_VARIANT_FIELD = slice(192, 197)  # "EDF+D" or "BDF+D" if there may be pauses between the records
_RECORD_COUNT_FIELD = slice(236, 244)  # -1 if it was not known
_SIGNAL_COUNT_FIELD = slice(252, 256)
_SAMPLE_BYTES = {"EDF": 2, "BDF": 3}


def read(path: Path) -> list[FilePart]:
    head = first_bytes(path)
    format_name = "BDF" if head.startswith(b"\xff") else "EDF"
    require(format_name, "edfio")
    try:
        import edfio
    except Exception as error:
        raise import_failed(format_name, f"{type(error).__name__}: {error}") from None

    if not _fields_are_in_place(head):
        raise damaged(format_name, "the fields of its header are not in their places")
    check_size(value_count=path.stat().st_size // _SAMPLE_BYTES[format_name])

    with failures_as_damage(format_name) as library_warnings:
        read_file = edfio.read_bdf if format_name == "BDF" else edfio.read_edf
        content = read_file(path, header_encoding="latin-1")
        if head[_VARIANT_FIELD].endswith(b"+D") and not content.is_continuous:
            raise EmgError(
                f"This {format_name}+ file has pauses between its records. Export one unbroken stretch."
            )

        # edfio warns when it finds another count of records than the header gives.
        cut_short = bool(library_warnings) and head[_RECORD_COUNT_FIELD].strip() != b"-1"
        channels = [_channel(signal, cut_short) for signal in content.signals]

    filled_channels = [channel for channel in channels if channel.values.size]
    if channels and not filled_channels:
        raise damaged(format_name, "it ends before its first whole record")
    return [FilePart(format_name, filled_channels)]


def _fields_are_in_place(head: bytes) -> bool:
    """Whether the header's stated length agrees with its count of signals."""
    header_bytes = head[_HEADER_BYTES_FIELD].strip()
    signal_count = head[_SIGNAL_COUNT_FIELD].strip()
    if not (header_bytes.isdigit() and signal_count.isdigit()):
        return False
    return int(header_bytes) == _BLOCK_BYTES * (int(signal_count) + 1)


def _channel(signal: Any, cut_short: bool) -> Channel:
    is_scaled = signal.physical_min != signal.physical_max and signal.digital_min != signal.digital_max
    unit = signal.physical_dimension if is_scaled else "counts"
    return new_channel(signal.label, signal.data, signal.sampling_frequency, unit, cut_short=cut_short)
