"""Real recordings from other labs, which are downloaded file by file: knee extensions and a classroom's efforts."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from .. import io
from .._utils.gaps import fill_gaps
from .._utils.parallel import reporter
from ..errors import EmgError
from ..recording import Recording
from .downloads import download, load_data_set

URL_PATTERN = "https://raw.githubusercontent.com/{repo}/{commit}/{path}"
INDEX = Path(__file__).parent / "tables" / "sources.csv"  # each file's address, length and hash

# In the knees' files the channels' names differ, but their order does not.
_VASTUS_MEDIALIS_CHANNEL = 2
_GONIOMETER_CHANNEL = 4
_KNEE_HZ = 1000  # one file omits it
_STRAIGHT_KNEE_DEG = 100  # the angle is this minus the flexion, so that it rises as the muscle shortens

_EFFORT_MOTIONS = {
    "S10_EMG_bicep_intermittent": "three bursts",
    "S10_EMG_bicep_recruitment": "rising effort",
    "S10_EMG_bicep_sustainedMax": "fading maximum",
    "S8_EMG_bicep_sustained": "long hold",
}


def knee(*, progress: bool = True) -> list[Recording]:
    """Give 10 real recordings of the vastus medialis: ten healthy, seated people straighten a knee.

    Recorded by Sanchez and Sotelo (UCI data set 278; CC BY 4.0, as others report). The first call downloads
    7 MB. ``EMGKIT_DATA``, ``EMGKIT_CACHE`` and ``EMGKIT_OFFLINE`` work as for `curls`.

    Parameters
    ----------
    progress : bool
        Whether to show a bar while downloading.

    Returns
    -------
    list of Recording
        At 1000 Hz, in mV. The ``angle`` is 100 degrees minus the knee's flexion, so it rises as the muscle
        shortens, as the elbow's does. The goniometers' zeros differ by tens of degrees between people: trust
        the PCC, not the RMSE.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.datasets.knee()[0].subject
    'N01'
    """
    recs = []
    for path in _checked_paths("knee", "The knee recordings", progress):
        loaded = io.load(path)
        emg_name = loaded.channels[_VASTUS_MEDIALIS_CHANNEL].name
        angle_name = loaded.channels[_GONIOMETER_CHANNEL].name
        rec = io.to_recording(loaded, emg=emg_name, angle=angle_name, fs=_KNEE_HZ, envelope=False)

        goniometer_deg = fill_gaps(np.asarray(rec.angle))  # in two files it ends a sample early
        sign = np.sign(goniometer_deg.mean())  # it depends on how the goniometer was mounted
        flexion_deg = goniometer_deg * sign
        angle = _STRAIGHT_KNEE_DEG - flexion_deg

        number = int(path.stem.removesuffix("Nsen"))
        subject = f"N{number:02}"
        recs.append(rec.replace(angle=angle, name=f"knee {subject}", subject=subject, trial=1))
    return recs


def efforts(*, progress: bool = True) -> list[Recording]:
    """Give 4 real recordings of the biceps from a classroom, with no angle, in counts: the gain is not stated.

    Recorded by Erin C. McKiernan and others (CC0, doi:10.5281/zenodo.4554420). The first call downloads 7 MB.
    ``EMGKIT_DATA``, ``EMGKIT_CACHE`` and ``EMGKIT_OFFLINE`` work as for `curls`.

    Parameters
    ----------
    progress : bool
        Whether to show a bar while downloading.

    Returns
    -------
    list of Recording
        In order: three bursts, a rising effort, and a maximal effort that fades (subject s10, 44,100 Hz); and
        a hold from 11 to 44 s (subject s8, 10,000 Hz).

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.datasets.efforts()[0].motion
    'three bursts'
    """
    recs = []
    for path in _checked_paths("efforts", "The classroom's efforts", progress):
        loaded = io.load(path)
        rec = io.to_recording(loaded, emg=loaded.channels[0].name, envelope=False)

        subject = path.stem.split("_")[0].lower()
        motion = _EFFORT_MOTIONS[path.stem]
        recs.append(rec.replace(name=f"biceps {subject}, {motion}", subject=subject, motion=motion))
    return recs


@dataclass(frozen=True)
class _IndexedFile:
    name: str
    url: str
    byte_count: int
    sha256: str

    def is_intact_at(self, path: Path) -> bool:
        try:
            if path.stat().st_size != self.byte_count:
                return False
            return hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256
        except OSError:
            return False

    def checked_content(self, downloaded: Path) -> bytes:
        if not self.is_intact_at(downloaded):
            raise EmgError(f"{self.name} arrived altered")
        return downloaded.read_bytes()


def _checked_paths(set_name: str, title: str, progress: bool) -> list[Path]:
    """Where the intact files of one set are, in the order of the index. They are downloaded if need be."""
    index = pd.read_csv(INDEX, dtype={"commit": str})
    files = []
    for _, row in index[index["set"] == set_name].iterrows():
        name = PurePosixPath(row["path"]).name
        files.append(_IndexedFile(name, URL_PATTERN.format(**row), row["bytes"], row["sha256"]))

    return load_data_set(
        title,
        f"{files[0].url} and the set's other {len(files) - 1} files",
        read_folder=lambda folder: _find_files(files, folder, set_name),
        read_cache=lambda cache: _find_files(files, cache, set_name),
        fill_cache=lambda cache: _download_files(files, cache / set_name, progress),
    )


def _find_files(files: list[_IndexedFile], folder: Path, set_name: str) -> list[Path]:
    """Each file may lie in a subfolder that is named after its set, or in the folder itself."""
    found = []
    missing = []
    for file in files:
        if file.is_intact_at(folder / set_name / file.name):
            found.append(folder / set_name / file.name)
        elif file.is_intact_at(folder / file.name):
            found.append(folder / file.name)
        else:
            missing.append(file.name)

    if missing:
        raise EmgError(
            f"{len(missing)} of the {len(files)} files, such as {set_name}/{missing[0]}, are absent or altered"
        )
    return found


def _download_files(files: list[_IndexedFile], folder: Path, progress: bool) -> None:
    with reporter(progress, len(files), "Downloading") as report:
        for done, file in enumerate(files, 1):
            target = folder / file.name
            if not file.is_intact_at(target):  # an interrupted download goes on where it stopped
                download(file.url, target, file.checked_content, progress=False)
            report(done, len(files))
