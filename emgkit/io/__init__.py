"""The public readers. A file goes down one line of stages, which docs/architecture.md draws."""

import os
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._utils.saving import PathLike
from ..errors import EmgError
from ..recording import Recording
from .choose import choose_part, likeliest, plain_angle, plain_emg
from .convert import to_recording
from .file_part import FilePart
from .formats import load, load_all
from .manifest import read_manifest
from .opening import as_path

# The rest of these serve the widgets and the command line.
__all__ = ["Source", "channel_table", "channels", "load", "plain_angle", "plain_emg", "read", "read_cohort"]
__all__ += ["choose_part", "likeliest", "load_all", "to_recording"]


def read(
    path: PathLike,
    *,
    emg: str | None = None,
    angle: str | Literal[False] | None = None,
    fs: float | None = None,
    unit: str | None = None,
    angle_file: PathLike | None = None,
    angle_unit: str | None = None,
    angle_fs: float | None = None,
    sheet: str | None = None,
    block: int | None = None,
    envelope: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Recording | Any:
    """Read one EMG channel from a lab's file, and the elbow angle if there is one.

    path: the file, or a folder with a manifest.
    emg, angle: channel names, as `channels` lists them; needed unless the choice is clear. `angle=False`
        leaves the angle out.
    fs, unit: the EMG's rate in Hz and its unit, where the file lacks them. Values are never rescaled.
    angle_file, angle_unit, angle_fs: a second file with the angle; "deg" or "rad"; its rate in Hz.
    envelope: whether the signal is already rectified or smoothed; None lets the kit judge.
    sheet, block: a sheet's name, and a block's number from 1, where the file holds several recordings.
    decimal, encoding: "." or ",", and a code page such as "cp1251", for text that leaves them in doubt.

    Returns a `Recording`; for a folder, a list of them, as `read_cohort` does. Whatever was read on a guess
    comes with a warning.

    >>> import emgkit as ek
    >>> import pathlib, tempfile
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> _ = (folder / "a.csv").write_text("time,biceps (mV)\\n0,0.1\\n0.001,-0.3\\n0.002,0.2\\n")
    >>> rec = ek.read(folder / "a.csv")
    >>> rec.channel, rec.fs, rec.unit
    ('biceps (mV)', 1000.0, 'mV')
    """
    picks: dict[str, Any] = {"emg": emg, "angle": angle, "fs": fs, "unit": unit, "envelope": envelope}
    picks |= {"angle_unit": angle_unit, "angle_fs": angle_fs}
    text: dict[str, Any] = {"decimal": decimal, "encoding": encoding}
    if os.path.isdir(as_path(path)):
        return read_cohort(path, angle_file=angle_file, sheet=sheet, block=block, **picks, **text)
    source = load(path, sheet=sheet, block=block, **text)
    second = None if angle_file is None or angle is False else load(angle_file, want="angle", **text)
    return to_recording(source, angle_source=second, **picks)


def channels(
    path: PathLike,
    *,
    sheet: str | None = None,
    block: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """List a file's channels.

    path: the file.
    sheet, block: a sheet's name, and a block's number from 1, where the file holds several recordings.
    decimal, encoding: "." or ",", and a code page such as "cp1251", for text that leaves them in doubt.

    Returns a table of `name`, `fs` (in Hz; NaN if unknown), `unit` and `samples` (gaps not counted).

    >>> import emgkit as ek
    >>> import pathlib, tempfile
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> _ = (folder / "a.csv").write_text("time,biceps (mV)\\n0,0.1\\n0.001,-0.3\\n0.002,0.2\\n")
    >>> ek.channels(folder / "a.csv").to_numpy().tolist()
    [['biceps (mV)', 1000.0, 'mV', 3]]
    """
    return channel_table(load(path, sheet=sheet, block=block, decimal=decimal, encoding=encoding))


def channel_table(source: FilePart) -> pd.DataFrame:
    found = source.channels
    table = pd.DataFrame({"name": [one.name for one in found], "fs": [one.fs or np.nan for one in found]})
    table["unit"] = pd.Series([one.unit for one in found], dtype=object)
    return table.assign(samples=[int(np.isfinite(one.values).sum()) for one in found])


def read_cohort(folder_or_manifest: PathLike, **read_options: Any) -> list[Recording]:
    """Read every file that a manifest lists.

    folder_or_manifest: a folder with a `manifest.csv`, or that file. Its columns are file, subject, load
        (kg), period (s), trial, target (degrees) and motion, and any of emg, angle, angle_file, fs, unit,
        angle_unit, angle_fs, sheet and block. Only file is required.
    read_options: go to `read` wherever the manifest has no value.

    Returns a list of recordings, in the manifest's order.

    >>> import emgkit as ek
    >>> import pathlib, tempfile
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> _ = (folder / "a.csv").write_text("time,biceps (mV)\\n0,0.1\\n0.001,-0.3\\n0.002,0.2\\n")
    >>> _ = (folder / "manifest.csv").write_text("file,subject,load\\na.csv,s1,2.5\\n")
    >>> [(rec.subject, rec.load_kg) for rec in ek.read_cohort(folder)]
    [('s1', 2.5)]
    """
    unknown = read_options.keys() - (read.__kwdefaults__ or {}).keys()
    if unknown:
        raise EmgError(f"read has no option {min(unknown)!r}; it has {', '.join(read.__kwdefaults__ or {})}.")
    recordings = []
    for entry in read_manifest(as_path(folder_or_manifest), read_options.get("encoding")):
        try:
            recordings.append(read(entry.path, **read_options | entry.options).replace(**entry.facts))
        except EmgError as error:
            raise EmgError(f"{entry.where}: {error}") from None
    return recordings
