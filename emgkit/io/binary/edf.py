"""EDF and BDF, through edfio."""

from pathlib import Path

from ...errors import EmgError
from ..file_part import FilePart, check_size, damaged
from .library import CUT_SHORT, library, new_channel, require, unusable


def read(path: Path) -> list[FilePart]:
    with path.open("rb") as file:
        head = file.read(256)
    what = "BDF" if head.startswith(b"\xff") else "EDF"
    require(what, "edfio")
    try:
        import edfio
    except Exception as error:
        raise unusable(what, f"{type(error).__name__}: {error}") from None

    fields = head[184:192].strip(), head[252:256].strip()
    if not all(map(bytes.isdigit, fields)) or int(fields[0]) != 256 * (int(fields[1]) + 1):
        raise damaged(what, "the fields of its header are not in their places")
    check_size(n_values=path.stat().st_size // (3 if what == "BDF" else 2))
    with library(what) as caught:
        opened = edfio.read_bdf if what == "BDF" else edfio.read_edf
        recording = opened(path, header_encoding="latin-1")
        if head[192:197].endswith(b"+D") and not recording.is_continuous:
            raise EmgError(f"This {what}+ file has pauses between its records. Export one unbroken stretch.")
        doubts = [CUT_SHORT] if caught and head[236:244].strip() != b"-1" else []
        channels = []
        for signal in recording.signals:
            scaled = signal.physical_min != signal.physical_max and signal.digital_min != signal.digital_max
            unit = signal.physical_dimension if scaled else "counts"
            channels.append(new_channel(signal.label, signal.data, signal.sampling_frequency, unit, doubts))
    if channels and not any(channel.values.size for channel in channels):
        raise damaged(what, "it ends before its first whole record")
    return [FilePart(what, [channel for channel in channels if channel.values.size])]
