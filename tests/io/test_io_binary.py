"""Workbooks and binary formats, written by other libraries or byte by byte."""

import struct
import subprocess
import sys
import wave
import zipfile
import zlib

import edfio
import ezc3d
import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
import xlwt

import emgkit as ek
from emgkit.io import load

N = 200
EMG = np.random.default_rng(0).normal(size=N).round(4)
TIME = np.arange(N) / 1000
TABLE = [["Time (s)", "EMG (mV)"], *np.c_[TIME, EMG].tolist()]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def assert_emg(rec, unit="mV", fs=1000):
    assert (rec.fs, rec.unit) == (fs, unit)
    np.testing.assert_allclose(rec.emg, EMG, atol=1e-6)


def test_the_recording_is_found_among_other_sheets(tmp_path):
    as_text = [[], *([None, *(str(cell).replace(".", ",") for cell in row)] for row in TABLE)]
    angle = [["time", "angle"], *([n / 100, 30 + n] for n in range(20))]
    path = workbook(tmp_path / "a.xlsx", Info=[["Age", 25], ["Mass", 70]], Data=as_text, Gonio=angle)
    rec = ek.read(path, angle_file=path)
    assert_emg(rec)
    assert rec.angle[100] == 40


def test_two_recordings_in_a_workbook_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", First=TABLE[:100], Second=TABLE)
    with pytest.raises(ek.EmgError, match="sheet='Second'") as caught:
        ek.read(path)
    assert caught.value.parts == ["First", "Second"]
    assert_emg(ek.read(path, sheet="second"))


def test_old_excel_under_a_wrong_extension(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for r, row in enumerate(TABLE):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(str(tmp_path / "a.csv"))
    assert_emg(ek.read(tmp_path / "a.csv"))


def test_a_workbook_that_unpacks_past_the_limit(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "<worksheet/>")
        archive.infolist()[0].file_size = 3_000_000_000
    with pytest.raises(ek.EmgError, match=r"too large: it unpacks to 3\.0 GB"):
        ek.read(tmp_path / "a.xlsx")


def test_a_small_workbook_with_a_vast_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ek.EmgError, match="too large"):
        ek.read(tmp_path / "a.xlsx")


def test_a_library_that_hangs_is_stopped(tmp_path, monkeypatch):
    def hang(command, timeout, **_):
        raise subprocess.TimeoutExpired(command, timeout)

    monkeypatch.setattr(subprocess, "run", hang)
    with pytest.raises(ek.EmgError, match=r"damaged.*20 s"):
        ek.read(workbook(tmp_path / "a.xlsx", Data=TABLE))


@pytest.mark.parametrize("width", [2, 3, 4])
def test_wav_keeps_its_counts(tmp_path, width):
    counts, path = [0, 1, -2, 32767, -32768, 5], tmp_path / "a.wav"
    with wave.open(str(path), "wb") as file:
        file.setparams((2, width, 8000, 0, "NONE", ""))
        file.writeframes(b"".join(count.to_bytes(width, "little", signed=True) for count in counts))
    rec = ek.read(path, emg="channel 1")
    assert (list(rec.emg), rec.fs, rec.unit) == (counts[1::2], 8000, "counts")
    path.write_bytes(path.read_bytes()[: -2 * width])
    with pytest.warns(ek.EmgWarning, match="shorter than its header"):
        assert ek.read(path, emg="channel 1").emg.size == 2


@pytest.mark.parametrize(
    ("array", "options"),
    [
        (EMG, {"fs": 1000}),
        (np.c_[TIME, EMG], {}),
        (np.array([-EMG, EMG]), {"emg": "channel 1", "fs": 1000}),
        (np.rec.fromarrays([TIME, EMG], names="time,emg"), {}),
    ],
)
def test_npy(tmp_path, array, options):
    np.save(tmp_path / "a.npy", array)
    assert_emg(ek.read(tmp_path / "a.npy", **options), unit=None)


@pytest.mark.parametrize(
    ("array", "cause"), [(np.array([{}, 1]), "pickled"), (EMG * 1j, "complex"), (np.ones((2, 3, 4)), "shape")]
)
def test_npy_refusals(tmp_path, array, cause):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(ek.EmgError, match=cause):
        ek.read(tmp_path / "a.npy", fs=1000)


def test_edf_with_a_slower_angle(tmp_path):
    path = tmp_path / "a.edf"
    signals = [
        edfio.EdfSignal(EMG, 200, label="EMG", physical_dimension="uV"),
        edfio.EdfSignal(np.arange(20.0), 20, label="Gonio", physical_dimension="deg"),
    ]
    edfio.Edf(signals, patient=edfio.Patient(name="Zyx")).write(path)
    rec = ek.read(path)
    assert (rec.fs, rec.unit, rec.angle[55]) == (200, "uV", pytest.approx(5.5, abs=1e-3))
    np.testing.assert_allclose(rec.emg, EMG, atol=1e-4)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(ek.EmgError, match="damaged") as caught:
        ek.read(path)
    assert "Zyx" not in str(caught.value)


def test_c3d_with_a_model_angle(tmp_path):
    file = ezc3d.c3d()
    file["parameters"]["POINT"]["RATE"]["value"] = [100]
    file["parameters"]["POINT"]["LABELS"]["value"] = ["Zyx:RElbowAngles"]
    file.add_parameter("POINT", "ANGLES", ["Zyx:RElbowAngles"])
    file["parameters"]["ANALOG"]["RATE"]["value"] = [1000]
    file["parameters"]["ANALOG"]["LABELS"]["value"] = ["Biceps"]
    file["data"]["points"] = np.full((4, 1, 20), 45.0)
    file["data"]["analogs"] = EMG.reshape(1, 1, N)
    file.write(str(tmp_path / "a.c3d"))
    rec = ek.read(tmp_path / "a.c3d", angle="RElbowAngles: X", unit="V")
    assert_emg(rec, unit="V")
    assert (rec.angle == 45).all()


@pytest.mark.parametrize(("name", "library"), [("a.edf", "edfio"), ("a.c3d", "ezc3d"), ("a.acq", "bioread")])
def test_a_missing_library_names_the_extra(tmp_path, monkeypatch, name, library):
    monkeypatch.setitem(sys.modules, library, None)
    (tmp_path / name).write_bytes(bytes(600))
    with pytest.raises(ek.EmgError, match=r'pip install "\.\[formats\]"'):
        ek.read(tmp_path / name)


MATLAB = {
    "nested": {"name": "Zyx", "study": {"info": {"Fs": 1000}, "trial": {"emg": EMG, "units": "mV"}}},
    "a rate each": {
        "emg_mV": EMG,
        "fs_emg": 1000,
        "angle": np.full(20, 45),
        "fs_angle": 100,
        "band": [20, 450],
    },
    "time vector": {"t": TIME, "x": EMG, "unit": "mV"},
    "spike2": {"Ch1": {"title": "Biceps", "interval": 0.001, "units": "mV", "values": EMG, "length": N}},
    "noraxon": {
        "record": {
            "name": "Zyx",
            "signal_1": {"name": "BICEPS", "frequency": 1000, "begin_time": 0, "units": "mV", "data": EMG},
        }
    },
    "delsys": {
        "Channels": ["S1: ACC.X 1", "S1: EMG 1 (mV)"],
        "Fs": [100, 1000],
        "Time": [np.where(TIME < 0.02, TIME * 10, 0), TIME],
        "Data": [TIME < 0.02, EMG],
    },
}


@pytest.mark.parametrize("name", MATLAB)
def test_matlab(tmp_path, name):
    scipy.io.savemat(tmp_path / "a.mat", MATLAB[name], do_compression=True)
    assert_emg(ek.read(tmp_path / "a.mat"))


def test_labchart_matlab_blocks(tmp_path):
    fields = {
        "data": np.r_[np.zeros(50), EMG],
        "datastart": [1, 51],
        "dataend": [50, 50 + N],
        "titles": "EMG",
    }
    fields |= {"samplerate": [500, 1000], "unittext": ["V", "mV"], "unittextmap": [1, 2]}
    scipy.io.savemat(tmp_path / "a.mat", fields)
    part = load(tmp_path / "a.mat", block=2)
    (channel,) = part.channels
    assert (part.parts, channel.fs, channel.unit) == (["block 1", "block 2"], 1000, "mV")
    np.testing.assert_array_equal(channel.values, EMG)


def matlab73(path, **arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_group("trial").attrs["MATLAB_class"] = np.bytes_("struct")
        for name, options in arrays.items():
            file["trial"].create_dataset(name, dtype="f8", **options).attrs["MATLAB_class"] = np.bytes_(
                "double"
            )
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def test_matlab_73(tmp_path):
    path = matlab73(tmp_path / "a.mat", emg={"data": [EMG]}, fs={"data": [[1000]]})
    assert_emg(ek.read(path, emg="emg"), unit=None)


def test_matlab_files_that_unpack_past_the_limit(tmp_path):
    packed = zlib.compress(struct.pack("<II", 14, 4_000_000_000) + bytes(99))
    variable = struct.pack("<II", 15, len(packed)) + packed
    (tmp_path / "a.mat").write_bytes(b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + 3 * variable)
    sparse = matlab73(tmp_path / "b.mat", emg={"shape": (1, 10**10), "compression": "gzip"})
    for path in (tmp_path / "a.mat", sparse):
        with pytest.raises(ek.EmgError, match="too large"):
            ek.read(path)
