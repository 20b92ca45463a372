"""Which channel is taken, and what bad paths and options get."""

import os
import pickle

import numpy as np
import pytest

import emgkit as ek
from emgkit.io import load, obvious_angle, obvious_emg
from emgkit.io.file_part import MAX_BYTES


def table(tmp_path, header):
    """Column n holds 10 n throughout."""
    cells = ",".join(f"{10 * n}.0" for n in range(1, header.count(",") + 2))
    path = tmp_path / "a.csv"
    path.write_text(f"time,{header}\n" + "".join(f"{row / 1000},{cells}\n" for row in range(30)))
    return path


@pytest.mark.parametrize(
    ("header", "emg", "angle"),
    [
        ("force,ch1,Elbow Angle", "ch1", "Elbow Angle"),
        ("x,BicepsBrachii,knee angle", "BicepsBrachii", None),
        ("biceps,triceps,angle 1,angle 2", None, None),
        ("S1,S2", None, None),
        ("ECG (mV)", None, None),
        ("EMG status,EMG trial 1,roll (deg),elbow (deg),gyro (deg/s)", "EMG trial 1", "elbow (deg)"),
    ],
)
def test_a_channel_is_chosen_only_when_plain(tmp_path, header, emg, angle):
    part = load(table(tmp_path, header))
    assert len(part.channels) == header.count(",") + 1
    assert (obvious_emg(part), obvious_angle(part)) == (emg, angle)


def test_names_are_unique_and_matched_loosely(tmp_path):
    path = table(tmp_path, "EMG,EMG,Triceps (uV)")
    assert list(ek.channels(path).name) == ["EMG", "EMG #2", "Triceps (uV)"]
    assert [ek.read(path, emg=name).emg[0] for name in ("emg", "EMG #2", "triceps")] == [10, 20, 30]
    with pytest.raises(ek.EmgError, match=r"emg=.*'EMG', 'EMG #2', 'Triceps \(uV\)'"):
        ek.read(path)


def test_options_that_contradict_the_file_win_with_a_warning(tmp_path):
    with pytest.warns(ek.EmgWarning) as caught:
        rec = ek.read(table(tmp_path, "emg (mV)"), fs=500, unit="µV", envelope=True)
    assert (rec.fs, rec.unit, rec.envelope, rec.emg[0], len(caught)) == (500, "uV", True, 10, 2)


@pytest.mark.parametrize(
    "options",
    [
        {"fs": -1},
        {"fs": "fast"},
        {"emg": "quadriceps"},
        {"angle": "emg"},
        {"angle_unit": "turns"},
        {"unit": 5},
        {"envelope": "yes"},
        {"sheet": "Data"},
        {"block": 0},
        {"block": 2},
        {"decimal": ";"},
        {"encoding": "klingon"},
    ],
    ids=str,
)
def test_a_bad_option_is_named(tmp_path, options):
    with pytest.raises(ek.EmgError, match=next(iter(options))):
        ek.read(table(tmp_path, "emg"), **options)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\n \n", "no rows of numbers"),
        (pickle.dumps([1.0, 2.0]), "pickle"),
        (b"\x1f\x8b\x08" + bytes(40), "compressed"),
        (b"PK\x03\x04" + bytes(40), "damaged"),
        (b"%PDF-1.7\n1 0 obj\n", "document"),
        (b'{"emg": [1, 2, 3]}', "JSON"),
        (np.random.default_rng(0).bytes(2000), "neither text nor"),
    ],
    ids=range(8),
)
def test_a_wrong_file_is_named(tmp_path, content, cause):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(ek.EmgError, match=rf"a\.csv: .*{cause}"):
        ek.read(tmp_path / "a.csv")


def test_bad_paths(tmp_path):
    for path, cause in [(tmp_path / "b.csv", "not found"), (None, "path must"), (np.ones(3), "ek.Recording")]:
        with pytest.raises(ek.EmgError, match=cause):
            ek.read(path)
    with pytest.raises(ek.EmgError, match="folder"):
        ek.channels(tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="needs sparse files")
def test_the_size_limit(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(ek.EmgError, match=r"too large.*8 GB"):
        ek.read(tmp_path / "a.csv")
