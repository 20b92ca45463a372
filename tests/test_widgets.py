"""The logic of the tuning and upload pages. tests/browser shows that a browser draws them."""

import numpy as np
import pandas as pd
import pytest

import emgkit as ek


def test_every_cell_of_every_heat_map_sets_the_explorer(rec):
    ui = ek.dashboards.tuning(
        rec, features=["MAV", "ZC"], windows_ms=[100, 200], thresholds=[0.2], cutoffs_hz=[0.4, 1]
    )
    for rows, columns in (
        ("feature", "cutoff_hz"),
        ("threshold", "cutoff_hz"),
        ("threshold", "window_ms"),
        ("feature", "window_ms"),
        ("feature", "threshold"),
    ):
        ui._rows.value, ui._columns.value = rows, columns
        for cell, value in enumerate(ui._map.source.data["value"]):
            ui._map.source.selected.indices = [cell]
            assert ui.explorer.estimate.rmse == pytest.approx(value)
    ui._pin()
    assert ui.pinned.rmse.tolist() == [ui.explorer.estimate.rmse]


def test_the_loader_asks_for_what_it_cannot_know(rec, tmp_path):
    path, ui = tmp_path / "log.txt", ek.dashboards.own_data()
    np.savetxt(path, np.column_stack([rec.emg[::-1], rec.emg]), fmt="%.3f", header="a b", comments="")
    ui._path.value = f'"{path}"'
    assert ui.recording is None and "Choose it in the EMG box" in ui._status.value
    ui._emg.value = "b"
    assert ui.recording is None and "sampling rate" in ui._status.value and ui._view in ui.children
    for unclear in ("fast", "1,000"):
        ui._rate.value = unclear
        assert "number of hertz" in ui._status.value
    ui._rate.value, ui._unit.value = "1000", "mV"
    assert ui.explorer in ui.children and ui.explorer.recording.unit == "mV"
    np.testing.assert_allclose(ui.explorer.estimate.angle, ek.estimate_angle(rec).angle, atol=1)
    np.savetxt(
        second := tmp_path / "angle.csv",
        np.column_stack([rec.time, rec.angle])[::10],
        delimiter=",",
        header="time,angle",
        comments="",
    )
    ui._open_angles(second)
    assert ui.explorer.estimate.pcc == pytest.approx(ek.estimate_angle(rec).pcc, abs=0.01)
    ui._path.value = str(tmp_path / "absent.csv")
    assert "absent.csv" in ui._status.value and ui.explorer not in ui.children


def test_a_lone_channel_without_a_rate_is_previewed(rec, tmp_path):
    np.savetxt(path := tmp_path / "log.txt", rec.emg)
    ui = ek.dashboards.own_data()
    ui._path.value = str(path)
    assert "sampling rate" in ui._status.value and ui._view in ui.children


def test_the_loader_offers_a_workbooks_sheets(rec, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        for name, part in (("first", slice(0, 1000)), ("second", slice(0, 1500))):
            pd.DataFrame({"time": rec.time[part], "emg": rec.emg[part]}).to_excel(
                book, sheet_name=name, index=False
            )
    ui = ek.dashboards.own_data()
    ui._path.value = str(path)
    assert ui.recording is None and "second" in ui._status.value
    ui._part.value = "second"
    assert ui.recording.emg.size == 1500 and ui._part.value == ui._part_cards.value == "second"
    ui._part_cards.value = "first"
    assert ui.recording.emg.size == 1000 and [card["name"] for card in ui._part_cards.cards] == [
        "first",
        "second",
    ]


@pytest.mark.filterwarnings("ignore::emgkit.EmgWarning")
def test_every_real_export_reaches_a_plot_or_a_message(device_files):
    ui = ek.dashboards.own_data()
    for path in sorted(device_files.glob("*/*")):
        ui._path.value = str(path)
        if ui._source and not ui._emg.value:
            ui._emg.index = 1
        said = ui._status.value + (ui.explorer._status.value if ui.recording else "")
        assert "Error(" not in said and (said or ui.explorer.estimate), path
