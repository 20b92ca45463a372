"""PhysioNet's WFDB records: a text header, with the samples in other files beside it.

The wfdb library unpacks the samples. It never sees the user's header. It gets a plain copy of the record in a
temporary folder, in which the files and the signals are numbered.
"""

import shutil
import tempfile
from pathlib import Path

from ...errors import EmgError
from ..file_part import Channel, FilePart, damaged, listing
from ..names import tidy_unit
from .library import new_channel, require, run_isolated
from .wfdb_files import Folder
from .wfdb_header import NO_FILE, Header, Signal, read_header

_DEFAULT_FS = 250.0  # the format defines it so, for a header that gives no rate


def read(path: Path) -> list[FilePart]:
    require("WFDB", "wfdb")
    header = read_header(path)
    files = _find_files(path)
    segments = {name: read_header(files[name]) for name in header.file_names} if header.segments else {}
    if any(segment.segments for segment in segments.values()):
        raise damaged("WFDB", "one of its segments has segments of its own")
    if not files:
        return []

    byte_count = sum(file.stat().st_size for file in files.values())
    with tempfile.TemporaryDirectory(prefix="emgkit-wfdb-") as folder:
        plain_header = _PlainCopy(Path(folder), files, segments).write("record", header)
        content = run_isolated("wfdb", "WFDB", plain_header, byte_count)

    # The first segment lists all the signals of the record.
    described = list(segments.values()) or [header]
    names = [signal.name for signal in described[0].signals]
    channels = []
    for signal, values in zip(described[0].signals, content["signals"], strict=True):
        fs = (header.fs or _DEFAULT_FS) * signal.samples_per_frame
        channel = new_channel(signal.name, values, fs, signal.unit)
        if not header.fs:
            channel.rate_warning = (
                f"Its header gives no rate, so WFDB's default of {_DEFAULT_FS:g} Hz is used."
            )
        if segments and names.count(signal.name) == 1:
            _take_unit_from_segments(channel, signal, described)
        channels.append(channel)
    return [FilePart("WFDB", channels)]


def _find_files(path: Path) -> dict[str, Path]:
    """Every file of the record, by the name that a header gives it."""
    files = Folder(path.parent).files_of(path)
    missing = [name for name, file in files.items() if file is None]
    elsewhere = [name for name in missing if "/" in name or "\\" in name]
    if elsewhere:
        raise EmgError(
            f"It is a WFDB header that points outside its own folder, to {listing(elsewhere)}. Put the samples "
            "beside the header, and leave only the file's name in it."
        )
    if missing:
        verb, those_files = ("is", "that file") if len(missing) == 1 else ("are", "those files")
        raise EmgError(
            f"It is part of a WFDB record whose samples are in {listing(missing)}, which {verb} not beside it. "
            f"Put them all in one folder, or upload {those_files} next."
        )
    return {name: file for name, file in files.items() if file is not None}


def _take_unit_from_segments(channel: Channel, signal: Signal, segments: list[Header]) -> None:
    """Each segment scales its own samples, so they must agree on the unit. A mere list of signals has no say."""
    stored = [each for segment in segments for each in segment.signals if each.file_name != NO_FILE]
    units = {tidy_unit(each.unit) for each in stored if each.name == signal.name}
    if len(units) == 1:
        channel.unit = units.pop()
    elif units:
        in_words = " and ".join(sorted(map(str, units)))
        channel.error = f"The segments of {channel.name!r} are in {in_words}. Open one segment's header."


class _PlainCopy:
    """Writes a record as the library reads it best: in ASCII, with every gain given, and with simple names."""

    def __init__(self, folder: Path, files: dict[str, Path], segments: dict[str, Header]) -> None:
        self._folder = folder
        self._files = files
        self._segments = segments
        self._file_numbers = {name: number for number, name in enumerate(files)}
        self._signal_numbers: dict[str, int] = {}  # the library joins segments by their signals' names

    def write(self, name: str, header: Header) -> Path:
        """Write one header, and put all that it names beside it."""
        segment_count = f"/{len(header.segments)}" if header.segments else ""
        # The rate is of no use in unpacking, but the count of frames can only follow one.
        lines = [f"{name}{segment_count} {header.signal_count} 1 {header.frame_count or ''}"]
        for signal in header.signals:
            number = self._signal_numbers.setdefault(signal.name, len(self._signal_numbers))
            file_name = self._plain_name(signal.file_name)
            lines.append(
                f"{file_name} {signal.storage} {signal.scale}/unit {signal.converter} signal{number}"
            )
        for segment in header.segments:
            lines.append(f"{self._plain_name(segment.file_name)} {segment.frame_count}")

        for file_name in header.file_names:
            if header.segments:
                self.write(self._plain_name(file_name), self._segments[file_name])
            else:
                _link_or_copy(self._files[file_name], self._folder / self._plain_name(file_name))

        path = self._folder / f"{name}.hea"
        path.write_text("\n".join(lines) + "\n", "ascii")
        return path

    def _plain_name(self, file_name: str) -> str:
        return NO_FILE if file_name == NO_FILE else f"file{self._file_numbers[file_name]}"


def _link_or_copy(file: Path, link: Path) -> None:
    if link.exists():  # segments may share a file
        return
    try:
        link.symlink_to(file.resolve())
    except OSError:  # Windows lets few users make links
        shutil.copyfile(file, link)
