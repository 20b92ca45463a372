"""Real recordings from other labs, which are downloaded file by file: knee extensions and a classroom's efforts."""

from __future__ import annotations

import hashlib
import tempfile
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from .. import io
from .._utils.gaps import fill_gaps
from .._utils.parallel import reporter
from .._utils.saving import write_file
from ..errors import EmgError
from ..recording import Recording
from .downloads import fetch, obtain

ADDRESS = "https://raw.githubusercontent.com/{repo}/{commit}/{path}"
SOURCES = Path(__file__).parent / "tables" / "sources.csv"
_EFFORTS = {
    "S10_EMG_bicep_intermittent": "three bursts",
    "S10_EMG_bicep_recruitment": "rising effort",
    "S10_EMG_bicep_sustainedMax": "fading maximum",
    "S8_EMG_bicep_sustained": "long hold",
}


def _sound(path: Path, source: dict[str, Any]) -> bool:
    try:
        return (
            path.stat().st_size == source["bytes"]
            and hashlib.sha256(path.read_bytes()).hexdigest() == source["sha256"]
        )
    except OSError:
        return False


def _files(name: str, what: str, progress: bool) -> list[Path]:
    """The checked files of one set, in the order of `SOURCES`."""
    table = pd.read_csv(SOURCES, dtype={"commit": str})
    rows: list[Any] = table[table["set"] == name].to_dict("records")
    sources = {PurePosixPath(row["path"]).name: row for row in rows}

    def find(folder: Path) -> list[Path]:
        places = {file: (folder / name / file, folder / file) for file in sources}
        found = {file: [p for p in paths if _sound(p, sources[file])] for file, paths in places.items()}
        if missing := [file for file, paths in found.items() if not paths]:
            raise EmgError(
                f"{len(missing)} of the {len(sources)} files, such as {name}/{missing[0]}, are absent or altered"
            )
        return [paths[0] for paths in found.values()]

    def download(cache: Path) -> None:
        with (
            tempfile.TemporaryDirectory() as scratch,
            reporter(progress, len(sources), "Downloading") as report,
        ):
            for done, (file, source) in enumerate(sources.items(), 1):
                if not _sound(
                    cache / name / file, source
                ):  # an interrupted download goes on where it stopped
                    fetch(ADDRESS.format(**source), draft := Path(scratch) / file, False)
                    if not _sound(draft, source):
                        raise EmgError(f"{file} arrived altered")
                    (cache / name).mkdir(exist_ok=True)
                    write_file(cache / name / file, draft.read_bytes(), overwrite=True)
                report(done, len(sources))

    by_hand = f"{ADDRESS.format(**rows[0])} and the set's other {len(rows) - 1} files"
    return obtain(what, by_hand, given=find, cached=find, download=download)


def knee(*, progress: bool = True) -> list[Recording]:
    """10 real recordings of the vastus medialis, at 1000 Hz in mV: ten healthy, seated people straighten a knee.

    `angle` is 100 degrees minus the knee's flexion, so it rises as the muscle shortens, as the elbow's does.
    The goniometers' zeros differ by tens of degrees between people: trust the PCC, not the RMSE.

    Recorded by Sanchez and Sotelo (UCI data set 278; CC BY 4.0, as others report). The first call downloads
    7 MB; `EMGKIT_DATA`, `EMGKIT_CACHE` and `EMGKIT_OFFLINE` work as for `curls`.

    progress: whether to show a bar while downloading.

    Returns a list of recordings.

    >>> import emgkit as ek
    >>> ek.datasets.knee()[0].subject
    'N01'
    """
    recs = []
    for path in _files("knee", "The knee recordings", progress):
        # The channels' names differ from file to file, but their order does not. One file omits the rate.
        source = io.load(path)
        rec = io.to_recording(
            source, emg=source.channels[2].name, angle=source.channels[4].name, fs=1000, envelope=False
        )
        angle = fill_gaps(np.asarray(rec.angle))  # in two files it ends a sample early
        subject = f"N{int(path.stem.removesuffix('Nsen')):02}"
        flexion = angle * np.sign(angle.mean())  # the sign is that of the goniometer's mounting
        recs.append(rec.replace(angle=100 - flexion, name=f"knee {subject}", subject=subject, trial=1))
    return recs


def efforts(*, progress: bool = True) -> list[Recording]:
    """4 real recordings of the biceps from a classroom, with no angle, in counts: the gain is not stated.

    In order: three bursts, a rising effort, and a maximal effort that fades (subject s10, 44,100 Hz); and a
    hold from 11 to 44 s (subject s8, 10,000 Hz).

    Recorded by Erin C. McKiernan and others (CC0, doi:10.5281/zenodo.4554420). The first call downloads
    7 MB; `EMGKIT_DATA`, `EMGKIT_CACHE` and `EMGKIT_OFFLINE` work as for `curls`.

    progress: whether to show a bar while downloading.

    Returns a list of recordings.

    >>> import emgkit as ek
    >>> ek.datasets.efforts()[0].motion
    'three bursts'
    """
    recs = []
    for path in _files("efforts", "The classroom's efforts", progress):
        source, subject, motion = io.load(path), path.stem.partition("_")[0].lower(), _EFFORTS[path.stem]
        rec = io.to_recording(source, emg=source.channels[0].name, envelope=False)
        recs.append(rec.replace(name=f"biceps {subject}, {motion}", subject=subject, motion=motion))
    return recs
