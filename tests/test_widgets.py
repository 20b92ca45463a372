"""The logic of the tuning and upload pages. tests/browser shows that a browser draws them."""

import numpy as np
import pandas as pd
import pytest
from bokeh.models import Axis
from scipy.io import wavfile

import emgkit as ek


def test_every_cell_of_every_heat_map_sets_the_explorer(rec):
    ui = ek.dashboards.tuning(
        rec, features=["MAV", "ZC"], windows_ms=[100, 200], thresholds=[0.2], cutoffs_hz=[0.4, 1]
    )
    cells = ui._heat_map.source
    for row_axis, column_axis in (
        ("feature", "cutoff_hz"),
        ("threshold", "cutoff_hz"),
        ("threshold", "window_ms"),
        ("feature", "window_ms"),
        ("feature", "threshold"),
    ):
        ui._row_axis.value = row_axis
        ui._column_axis.value = column_axis
        for index, rmse in enumerate(cells.data["value"]):
            cells.selected.indices = [index]
            assert ui.explorer.estimate.rmse == pytest.approx(rmse)

    ui._pin()
    assert ui.pinned.rmse.tolist() == [ui.explorer.estimate.rmse]


def test_the_upload_page_asks_for_what_it_cannot_know(rec, tmp_path):
    path = tmp_path / "log.txt"
    np.savetxt(path, np.column_stack([rec.emg[::-1], rec.emg]), fmt="%.3f", header="a b", comments="")
    ui = ek.dashboards.own_data()
    ui._path.value = f'"{path}"'
    assert ui.recording is None
    assert "Choose it in the EMG box" in ui._status.value

    ui._pickers.emg.value = "b"
    assert ui.recording is None
    assert "sampling rate" in ui._status.value
    assert ui._view in ui.children

    for unclear in ("fast", "1,000"):
        ui._pickers.rate.value = unclear
        assert "number of hertz" in ui._status.value

    ui._pickers.rate.value = "1000"
    ui._pickers.unit.value = "mV"
    assert ui.explorer in ui.children
    assert ui.explorer.recording.unit == "mV"
    np.testing.assert_allclose(ui.explorer.estimate.angle, ek.estimate_angle(rec).angle, atol=1)

    angle_path = tmp_path / "angle.csv"
    angles = np.column_stack([rec.time, rec.angle])[::10]
    np.savetxt(angle_path, angles, delimiter=",", header="time,angle", comments="")
    ui._open_angle_file(angle_path)
    assert ui.explorer.estimate.pcc == pytest.approx(ek.estimate_angle(rec).pcc, abs=0.01)

    ui._path.value = str(tmp_path / "absent.csv")
    assert "absent.csv" in ui._status.value
    assert ui.explorer not in ui.children


def test_a_lone_channel_without_a_rate_is_previewed(rec, tmp_path):
    path = tmp_path / "log.txt"
    counts = np.round(rec.emg)
    np.savetxt(path, counts, fmt="%d")
    ui = ek.dashboards.own_data()
    ui._path.value = str(path)
    assert "sampling rate" in ui._status.value
    assert ui._view in ui.children
    assert ui._preview.source.data["emg"].max() == counts.max()


def test_a_sound_file_is_not_copied_and_not_drawn_out_of_sight(rec, tmp_path):
    path = tmp_path / "sound.wav"
    wavfile.write(path, 1000, rec.emg.astype(np.int16))
    ui = ek.dashboards.own_data()
    ui._path.value = str(path)
    assert ui.recording.emg is ui._part.channels[0].values
    assert ui._pickers.part_cards.cards == []
    assert ui._pickers.emg_cards.cards == []
    assert not ui._preview.source.data["emg"].any()


def test_the_upload_page_offers_a_workbooks_sheets(rec, tmp_path):
    path = tmp_path / "book.xlsx"
    table = pd.DataFrame({"time": rec.time, "emg": rec.emg})
    with pd.ExcelWriter(path) as book:
        table[:1000].to_excel(book, sheet_name="first", index=False)
        table[:1500].to_excel(book, sheet_name="second", index=False)
    ui = ek.dashboards.own_data()
    pickers = ui._pickers
    ui._path.value = str(path)
    assert ui.recording is None
    assert "second" in ui._status.value

    pickers.part.value = "second"
    assert ui.recording.emg.size == 1500
    assert pickers.part.value == "second"
    assert pickers.part_cards.value == "second"

    pickers.part_cards.value = "first"
    assert ui.recording.emg.size == 1000
    assert [card["name"] for card in pickers.part_cards.cards] == ["first", "second"]


@pytest.mark.filterwarnings("ignore::emgkit.EmgWarning")
def test_every_real_export_reaches_a_plot_or_a_message(device_files):
    ui = ek.dashboards.own_data()
    for path in sorted(device_files.glob("*/*")):
        ui._path.value = str(path)
        if ui._part and not ui._pickers.emg.value:
            ui._pickers.emg.index = 1

        status = ui._status.value
        if ui.recording:
            status += ui.explorer._status.value
        assert "Error(" not in status, path
        assert status or ui.explorer.estimate, path


@pytest.mark.parametrize("lesson", ["motor_units", "cleaning", "windows", "activity"])
def test_a_lesson_marks_an_unknown_unit(rec, lesson):
    ui = getattr(ek.dashboards, lesson)(ek.Recording(rec.emg, rec.fs))
    ui._use_given.value = True
    labels = " ".join(axis.axis_label or "" for axis in ui._view.document.select({"type": Axis}))
    assert "EMG (unit?)" in labels
    assert "None" not in labels


@pytest.mark.parametrize("path_box", [True, False])
def test_a_browser_can_open_the_servers_files_only_with_the_path_box(path_box, rec, tmp_path):
    path = tmp_path / "private.csv"
    np.savetxt(path, np.column_stack([rec.time, rec.emg]), delimiter=",", header="time (s),emg", comments="")
    ui = ek.dashboards.own_data(path_box=path_box)
    ui._path.set_state({"value": str(path)})  # as a message from the browser does
    assert (ui.recording is not None) == path_box
