"""Real exports against the answers that come with them."""

import json

import numpy as np
import pytest

import emgkit as ek
from emgkit.io import load, obvious_emg

pytestmark = pytest.mark.lowest


@pytest.mark.filterwarnings("ignore:.*the muscles seem to be a leg")
def test_every_export_gives_its_answer(device_files):
    entries = json.loads((device_files / "expected.json").read_text(encoding="utf-8"))
    with_emg = [entry for entry in entries if entry["expected"]["emg_channels"]]
    assert len(with_emg) >= 22
    for entry in with_emg:
        path, want = device_files / entry["path"], entry["expected"]
        assert set(want["emg_channels"]) <= set(ek.channels(path).name), path
        rec = ek.read(path, emg=want["emg_channels"][0], fs=None if want["sampling_rate_hz"] else 1000)
        assert rec.fs == pytest.approx(want["sampling_rate_hz"] or 1000, rel=2e-5), path
        assert rec.emg.size == want["n_samples_first_emg"], path
        unit = "uV" if "openbci" in entry["path"] else want["units"]  # its GUI writes microvolts, unsaid
        assert rec.unit == ("counts" if "counts" in (unit or "") else unit), path
        np.testing.assert_allclose(rec.emg[:3], want["first_three"], rtol=1e-9, err_msg=str(path))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("edf_bdf/bids_misaligned_header.edf", "damaged: the fields of its header"),
        ("mat_v73/shapes_not_emg.mat", "not clear which channel"),
        ("shimmer/consensys_ppg_not_emg.csv", "not clear which channel.*PPG"),
        ("arduino/raw_data_prefix.txt", "fs="),
        ("c3d/gait.c3d", "emg=.*'LVAS'.*18 more"),
        ("vicon_csv/pyomeca_analogs.csv", "emg=.*'EMG1'"),
    ],
)
def test_refusals(device_files, name, cause):
    with pytest.raises(ek.EmgError, match=cause):
        ek.read(device_files / name)


@pytest.mark.parametrize(
    ("name", "emg"),
    [("biopac_acq/r42_test.acq", "EMG (30 - 500 Hz)"), ("labchart/multi_channel_comments.txt", "EMG")],
)
def test_the_emg_is_found_among_other_signals(device_files, name, emg):
    assert obvious_emg(load(device_files / name)) == emg


def test_shimmer_rate_allows_for_its_lost_samples(device_files):
    (row,) = ek.channels(device_files / "shimmer/consensys_ppg_not_emg.csv").itertuples()
    assert (round(row.fs, 2), row.samples) == (504.12, 1482)


@pytest.mark.parametrize("name", ["biopac_acq/r42_test.acq", "c3d/gait.c3d", "mat_v5/biopac_export.mat"])
def test_half_a_binary_file_is_called_damaged(device_files, tmp_path, name):
    data = (device_files / name).read_bytes()
    path = tmp_path / name.split("/")[1]
    path.write_bytes(data[: len(data) * 2 // 3])
    with pytest.raises(ek.EmgError, match="damaged"):
        ek.channels(path)
