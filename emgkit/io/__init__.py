"""The public readers. A file goes down one line of stages, which docs/architecture.md draws."""

import os
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._utils.saving import PathLike
from ..errors import EmgError
from ..recording import Recording
from .choose import choose_part, obvious_angle, obvious_emg
from .convert import to_recording
from .file_part import FilePart
from .formats import load, load_all
from .manifest import read_manifest
from .opening import as_path
from .ranking import likeliest

__all__ = ["channels", "read", "read_cohort"]
# The stages of `read`, which the upload page and the command line call one at a time.
__all__ += ["FilePart", "channel_table", "choose_part", "load", "load_all", "to_recording"]
__all__ += ["likeliest", "obvious_angle", "obvious_emg"]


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

    Whatever was read on a guess comes with a warning.

    Parameters
    ----------
    path : path-like
        The file, or a folder with a manifest.
    emg : str or None
        The EMG channel's name, as `channels` lists it. It is needed unless the choice is clear.
    angle : str, False or None
        Likewise for the angle. False leaves the angle out.
    fs : float or None
        The EMG's sampling rate in Hz, where the file lacks it.
    unit : str or None
        The EMG's unit, where the file lacks it. Values are never rescaled.
    angle_file : path-like or None
        A second file, with the angle.
    angle_unit : str or None
        ``"deg"`` or ``"rad"``.
    angle_fs : float or None
        The angle's sampling rate, in Hz.
    sheet : str or None
        A sheet's name, where a workbook holds several recordings.
    block : int or None
        A block's number from 1, where the file holds several recordings.
    envelope : bool or None
        Whether the signal is already rectified or smoothed. None lets the kit judge.
    decimal : str or None
        ``"."`` or ``","``, for text whose numbers can be read both ways.
    encoding : str or None
        A code page such as ``"cp1251"``, for text that leaves it unclear.

    Returns
    -------
    Recording or list of Recording
        The recording. For a folder it is a list of them, as from `read_cohort`.

    See Also
    --------
    channels : List a file's channels.
    read_cohort : Read every file that a manifest lists.

    Examples
    --------
    >>> import emgkit as ek
    >>> import pathlib, tempfile
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> _ = (folder / "a.csv").write_text("time,biceps (mV)\\n0,0.1\\n0.001,-0.3\\n0.002,0.2\\n")
    >>> rec = ek.read(folder / "a.csv")
    >>> rec.channel, rec.fs, rec.unit
    ('biceps (mV)', 1000.0, 'mV')
    """
    text_options: dict[str, Any] = {"decimal": decimal, "encoding": encoding}
    channel_options: dict[str, Any] = {
        "emg": emg,
        "angle": angle,
        "fs": fs,
        "unit": unit,
        "envelope": envelope,
        "angle_unit": angle_unit,
        "angle_fs": angle_fs,
    }
    if os.path.isdir(as_path(path)):
        return read_cohort(
            path, angle_file=angle_file, sheet=sheet, block=block, **channel_options, **text_options
        )

    part = load(path, sheet=sheet, block=block, **text_options)
    angle_part = None
    if angle_file is not None and angle is not False:
        angle_part = load(angle_file, want="angle", **text_options)
    return to_recording(part, angle_part=angle_part, **channel_options)


def channels(
    path: PathLike,
    *,
    sheet: str | None = None,
    block: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """List a file's channels.

    Parameters
    ----------
    path : path-like
        The file.
    sheet : str or None
        A sheet's name, where a workbook holds several recordings.
    block : int or None
        A block's number from 1, where the file holds several recordings.
    decimal : str or None
        ``"."`` or ``","``, for text whose numbers can be read both ways.
    encoding : str or None
        A code page such as ``"cp1251"``, for text that leaves it unclear.

    Returns
    -------
    DataFrame
        A row for each channel: its ``name``, ``fs`` (in Hz; NaN if unknown), ``unit`` and ``samples``
        (gaps not counted).

    See Also
    --------
    read : Read one of these channels.

    Examples
    --------
    >>> import emgkit as ek
    >>> import pathlib, tempfile
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> _ = (folder / "a.csv").write_text("time,biceps (mV)\\n0,0.1\\n0.001,-0.3\\n0.002,0.2\\n")
    >>> ek.channels(folder / "a.csv").to_numpy().tolist()
    [['biceps (mV)', 1000.0, 'mV', 3]]
    """
    part = load(path, sheet=sheet, block=block, decimal=decimal, encoding=encoding)
    return channel_table(part)


def channel_table(part: FilePart) -> pd.DataFrame:
    """The table of `channels`, for a file that is already parsed."""
    return pd.DataFrame(
        {
            "name": [channel.name for channel in part.channels],
            "fs": [channel.fs or np.nan for channel in part.channels],
            "unit": pd.Series([channel.unit for channel in part.channels], dtype=object),  # keeps None
            "samples": [int(np.isfinite(channel.values).sum()) for channel in part.channels],
        }
    )


def read_cohort(folder_or_manifest: PathLike, **read_options: Any) -> list[Recording]:
    """Read every file that a manifest lists.

    Parameters
    ----------
    folder_or_manifest : path-like
        A folder with a ``manifest.csv``, or that file. Its columns are file, subject, load (kg), period (s),
        trial, target (degrees) and motion, and any of emg, angle, angle_file, fs, unit, angle_unit, angle_fs,
        sheet and block. Only file is required.
    **read_options
        They go to `read` wherever the manifest has no value.

    Returns
    -------
    list of Recording
        The recordings, in the manifest's order.

    See Also
    --------
    read : Read one file.

    Examples
    --------
    >>> import emgkit as ek
    >>> import pathlib, tempfile
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> _ = (folder / "a.csv").write_text("time,biceps (mV)\\n0,0.1\\n0.001,-0.3\\n0.002,0.2\\n")
    >>> _ = (folder / "manifest.csv").write_text("file,subject,load\\na.csv,s1,2.5\\n")
    >>> [(rec.subject, rec.load_kg) for rec in ek.read_cohort(folder)]
    [('s1', 2.5)]
    """
    known_options = read.__kwdefaults__ or {}
    unknown_options = read_options.keys() - known_options.keys()
    if unknown_options:
        raise EmgError(f"read has no option {min(unknown_options)!r}; it has {', '.join(known_options)}.")

    recordings = []
    for entry in read_manifest(as_path(folder_or_manifest), read_options.get("encoding")):
        options = read_options | entry.options
        try:
            rec = read(entry.path, **options)
            recordings.append(rec.replace(**entry.metadata))
        except EmgError as error:
            raise EmgError(f"{entry.where}: {error}") from None
    return recordings
