"""Jirui Fu's dumbbell curls: found, or downloaded once, and checked member by member."""

from __future__ import annotations

import hashlib
import io
import zipfile
import zlib
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from .._utils.arrays import Array
from ..errors import EmgError
from ..recording import Recording
from .downloads import download, load_data_set

URL = (
    "https://github.com/jiruifu-jerry0219/EMG_Process_Toolkit/archive/"
    "2eb74cd853fb194562b9f67ac794286697100943.zip"
)
INDEX = Path(__file__).parent / "tables" / "curls-index.csv"  # each file's length, hash and trial
_CACHED_NAME = "curls.zip"
_NORAXON_HEADER_LINES = 3  # before the names of the samples' columns


def curls(*, progress: bool = True) -> list[Recording]:
    """Give 18 real recordings of the biceps: 2 subjects x 1.25, 2 and 2.5 kg x 3 trials, at 2000 Hz in uV.

    Recorded by Jirui Fu (MIT licence). The first call downloads 47 MB into the user's cache, or into
    ``EMGKIT_CACHE``. If ``EMGKIT_DATA`` names a folder with the archive, that is used and nothing is fetched.
    ``EMGKIT_OFFLINE`` forbids the download.

    Parameters
    ----------
    progress : bool
        Whether to show a bar while downloading.

    Returns
    -------
    list of Recording
        The curls, each with its measured angle.

    Raises
    ------
    EmgError
        Where they cannot be had. This function never substitutes.

    See Also
    --------
    examples : The same, but with simulated stand-ins in place of that error.

    Examples
    --------
    >>> import emgkit as ek
    >>> len(ek.datasets.curls())
    18
    """
    return load_data_set(
        "The real curls",
        URL,
        read_folder=_read_any_archive,
        read_cache=lambda cache: _read_archive(cache / _CACHED_NAME),
        fill_cache=lambda cache: download(URL, cache / _CACHED_NAME, _repack, progress=progress),
    )


def _read_any_archive(folder: Path) -> list[Recording]:
    errors = []
    for archive in sorted(folder.glob("*.zip")):
        try:
            return _read_archive(archive)
        except EmgError as error:
            errors.append(str(error))
    raise EmgError("; ".join(errors) or "it holds no zip archive")


def _read_archive(archive: Path) -> list[Recording]:
    status = archive.stat()
    return list(_read_once(archive, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=1)
def _read_once(archive: Path, _modified_ns: int, _byte_count: int) -> tuple[Recording, ...]:
    """The last two arguments are only there so that a changed file is read again."""
    members = _checked_members(archive)
    recs = []
    for (subject, load_kg, trial), rows in pd.read_csv(INDEX).groupby(["subject", "load_kg", "trial"]):
        hash_of = dict(zip(rows["signal"], rows["sha256"], strict=True))
        emg, fs = _read_noraxon(members[hash_of["biceps"]])
        angle, angle_fs = _read_noraxon(members[hash_of["angle"]])
        angle = np.interp(np.arange(emg.size) / fs, np.arange(angle.size) / angle_fs, angle)

        name = f"curl {subject}, {load_kg:g} kg, trial {trial}"
        recs.append(Recording(emg, fs, angle, "uV", name, subject, load_kg, trial=int(trial), envelope=False))
    return tuple(recs)


def _read_noraxon(content: bytes) -> tuple[Array, float]:
    """The values and the sampling rate of a Noraxon export whose hash, and so whose layout, is known."""
    header = pd.read_csv(io.BytesIO(content), nrows=1)
    samples = pd.read_csv(io.BytesIO(content), skiprows=_NORAXON_HEADER_LINES, usecols=["value"])
    return samples["value"].to_numpy(), float(header["frequency"].iloc[0])


def _checked_members(archive: Path) -> dict[str, bytes]:
    """The indexed files, by SHA-256. The index holds no paths: the archive's folders are people's names."""
    index = pd.read_csv(INDEX)
    byte_counts = set(index["bytes"])
    hashes = set(index["sha256"])

    members = {}
    try:
        with zipfile.ZipFile(archive) as opened:
            for member in opened.infolist():
                if member.file_size not in byte_counts:
                    continue
                content = opened.read(member)
                sha256 = hashlib.sha256(content).hexdigest()
                if sha256 in hashes:
                    members[sha256] = content
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise EmgError(f"{archive.name} is not a readable zip archive ({error})") from None

    missing_count = len(hashes) - len(members)
    if missing_count:
        raise EmgError(
            f"{archive.name} lacks {missing_count} of the {len(hashes)} files, or they are altered"
        )
    return members


def _repack(archive: Path) -> bytes:
    """A new archive of the indexed files alone, under neutral names."""
    members = _checked_members(archive)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as repacked:
        for sha256, content in members.items():
            repacked.writestr(f"{sha256}.csv", content)
    return packed.getvalue()
