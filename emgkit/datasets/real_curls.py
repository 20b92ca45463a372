"""Jirui Fu's dumbbell curls: found, or downloaded once, and checked member by member."""

from __future__ import annotations

import hashlib
import io
import tempfile
import zipfile
import zlib
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from .._utils.saving import write_file
from ..errors import EmgError
from ..recording import Recording
from .downloads import fetch, obtain

URL = (
    "https://github.com/jiruifu-jerry0219/EMG_Process_Toolkit/archive/"
    "2eb74cd853fb194562b9f67ac794286697100943.zip"
)
INDEX = Path(__file__).parent / "tables" / "curls-index.csv"


def _members(archive: Path) -> dict[str, bytes]:
    """The indexed files, by SHA-256. Paths are not trusted: the archive's folders are people's names."""
    index = pd.read_csv(INDEX)
    sizes, hashes, found = set(index["bytes"]), set(index["sha256"]), {}
    try:
        with zipfile.ZipFile(archive) as opened:
            for member in opened.infolist():
                if member.file_size in sizes:
                    data = opened.read(member)
                    if (digest := hashlib.sha256(data).hexdigest()) in hashes:
                        found[digest] = data
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise EmgError(f"{archive.name} is not a readable zip archive ({error})") from None
    if missing := len(hashes) - len(found):
        raise EmgError(f"{archive.name} lacks {missing} of the {len(hashes)} files, or they are altered")
    return found


def _column(data: bytes) -> tuple[np.ndarray, float]:
    """The values and rate of a Noraxon export whose hash, and so whose layout, is known."""
    rate = float(pd.read_csv(io.BytesIO(data), nrows=1)["frequency"].iloc[0])
    return pd.read_csv(io.BytesIO(data), skiprows=3, usecols=["value"])["value"].to_numpy(), rate


@lru_cache(maxsize=1)
def _load(archive: Path, _stamp: tuple[int, int]) -> tuple[Recording, ...]:
    members, recs = _members(archive), []
    for (subject, load, trial), rows in pd.read_csv(INDEX).groupby(["subject", "load_kg", "trial"]):
        files = dict(zip(rows["signal"], rows["sha256"], strict=True))
        emg, fs = _column(members[files["biceps"]])
        angle, angle_fs = _column(members[files["angle"]])
        angle = np.interp(np.arange(emg.size) / fs, np.arange(angle.size) / angle_fs, angle)
        name = f"curl {subject}, {load:g} kg, trial {trial}"
        recs.append(Recording(emg, fs, angle, "uV", name, subject, load, trial=int(trial), envelope=False))
    return tuple(recs)


def _open(archive: Path) -> list[Recording]:
    stat = archive.stat()
    return list(_load(archive, (stat.st_mtime_ns, stat.st_size)))


def _find(folder: Path) -> list[Recording]:
    problems = []
    for archive in sorted(folder.glob("*.zip")):
        try:
            return _open(archive)
        except EmgError as error:
            problems.append(str(error))
    raise EmgError("; ".join(problems) or "it holds no zip archive")


def _download(target: Path, progress: bool) -> None:
    """Fetch and check the archive, and only then keep the indexed files, under neutral names."""
    with tempfile.TemporaryDirectory() as scratch:
        fetch(URL, download := Path(scratch) / "download.zip", progress)
        members = _members(download)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for digest, data in members.items():
            archive.writestr(f"{digest}.csv", data)
    write_file(target, packed.getvalue(), overwrite=True)


def curls(*, progress: bool = True) -> list[Recording]:
    """18 real recordings of the biceps: 2 subjects x 1.25, 2 and 2.5 kg x 3 trials, at 2000 Hz in uV.

    Recorded by Jirui Fu (MIT licence). The first call downloads 47 MB into the user's cache, or into
    `EMGKIT_CACHE`. If `EMGKIT_DATA` names a folder with the archive, that is used and nothing is fetched;
    `EMGKIT_OFFLINE` forbids the download. Raises EmgError where they cannot be had: it never substitutes.

    progress: whether to show a bar while downloading.

    Returns a list of recordings.

    >>> import emgkit as ek
    >>> len(ek.datasets.curls())
    18
    """
    return obtain(
        "The real curls",
        URL,
        given=_find,
        cached=lambda cache: _open(cache / "curls.zip"),
        download=lambda cache: _download(cache / "curls.zip", progress),
    )
