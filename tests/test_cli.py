"""The `emgkit` command. test_editions.py tests `emgkit lab --update`."""

import io
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import emgkit as ek
from emgkit.cli import main


@pytest.fixture
def trial(rec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame({"time": rec.time, "emg (uV)": rec.emg + 300, "angle": rec.angle})
    table.to_csv("trial.csv", index=False)
    return tmp_path / "trial.csv"


@pytest.fixture
def launches(tmp_path, monkeypatch):
    """The options of each start of JupyterLab, which does not really start."""
    calls = []
    monkeypatch.setattr("jupyterlab.labapp.LabApp.launch_instance", calls.append)
    monkeypatch.chdir(tmp_path)
    return calls


def test_info_lists_channels_and_faults(trial, capsys):
    assert main(["info", "trial.csv"]) == 0
    assert "offset: The signal is centred on 300 uV" in capsys.readouterr().out

    trial.write_text("a,b\n" + "1,2\n3,1\n" * 50)
    assert main(["info", "trial.csv"]) == 0
    assert "Name it with emg=" in capsys.readouterr().out
    assert main(["info", "trial.csv", "--emg", "c"]) == 1

    trial.write_text("".join(f"{n / 1000},{n % 7}\n" for n in range(500)))
    assert main(["info", "trial.csv"]) == 0
    assert "taken as the time" in capsys.readouterr().out


def test_flags_outrank_the_settings_file(rec, trial):
    ek.save_settings(
        {"feature": "ZC", "cutoff_hz": 0.3, "window_ms": 100, "threshold": 0.4, "notch_hz": 50}, "s.json"
    )
    flags = ["--settings", "s.json", "--cutoff-hz", "0.8", "--notch-hz", "off", "--range-deg", "-5", "150"]
    assert main(["estimate", "trial.csv", *flags, "--report", "-o", "out"]) == 0
    expected = ek.estimate_angle(
        rec, feature="ZC", cutoff_hz=0.8, window_ms=100, threshold=0.4, range_deg=(-5, 150)
    )
    np.testing.assert_allclose(pd.read_csv("out/trial-estimate.csv").estimate_deg, expected.angle, atol=1e-6)
    assert pd.read_csv("out/trial-scores.csv").rmse[0] == pytest.approx(expected.rmse)
    assert f"{expected.rmse:.1f}°" in (trial.parent / "out/trial-report.html").read_text("utf-8")


def test_one_bad_file_does_not_stop_the_rest(trial):
    (trial.parent / "empty.csv").touch()
    command = [sys.executable, "-m", "emgkit", "estimate", "empty.csv", "absent.csv", "trial.csv"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert "2 of 3 files failed" in done.stderr
    assert "0/3" not in done.stderr
    assert "channel 'emg (uV)'" in done.stdout
    assert (trial.parent / "trial-estimate.csv").exists()


def test_no_file_is_replaced_unasked_and_no_input_ever(trial, capsys):
    mine = trial.parent / "trial-scores.csv"
    mine.write_text("mine")
    assert main(["estimate", "trial.csv"]) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert mine.read_text() == "mine"
    assert not (trial.parent / "trial-estimate.csv").exists()

    mine.write_bytes(trial.read_bytes())
    assert main(["estimate", "trial.csv", "trial-scores.csv", "--overwrite"]) == 0
    assert mine.read_bytes() == trial.read_bytes()
    assert (trial.parent / "trial-2-estimate.csv").exists()


def test_inputs_with_one_name_get_their_own_results(trial):
    (trial.parent / "b").mkdir()
    (trial.parent / "b/trial.csv").write_bytes(trial.read_bytes())
    assert main(["estimate", "trial.csv", "b/trial.csv", "-o", "out"]) == 0
    assert len(list((trial.parent / "out").iterdir())) == 4


def test_a_bad_setting_is_said_once(trial, capsys):
    assert main(["estimate", "trial.csv", "trial.csv", "--feature", "nope"]) == 1
    assert capsys.readouterr().err.count("Unknown feature") == 1


def test_lab_copies_what_is_missing_and_passes_options_on(launches, tmp_path, monkeypatch):
    monkeypatch.setenv("EMGKIT_DATA", "stick")
    main(["lab", "--port", "9000", "--allow-root"])
    assert os.environ["EMGKIT_DATA"] == str(tmp_path / "stick")

    first = tmp_path / "emgkit-notebooks/00_start_here.ipynb"
    first.write_text("my work")
    lesson = first.parent / "basics/2_cleaning.ipynb"
    lesson.unlink()
    main(["lab", "--no-browser", "emgkit-notebooks"])
    assert launches[1][-1] == "--no-browser"
    assert main(["lab", "two", "folders"]) == 1
    assert first.read_text() == "my work"
    assert lesson.exists()
    assert launches[0][-3:] == ["--port", "9000", "--allow-root"]
    assert "allow_root" not in str(launches[0])
    assert "token" not in str(launches[1]).lower().replace(str(tmp_path), "")
    assert ".ip=" not in str(launches[1])


@pytest.mark.parametrize(
    ("words", "opens"),
    [
        (["--notebook-dir", "X"], ""),
        (["--notebook-dir=X", "--port", "9000"], ""),
        (["--ServerApp.root_dir=X"], ""),
        (["X/week 1", "--notebook-dir", "X"], "week%201/"),
    ],
)
def test_lab_serves_the_folder_that_it_fills(launches, tmp_path, words, opens):
    assert main(["lab", *words]) == 0
    assert [path.name for path in tmp_path.iterdir()] == ["X"]
    assert (tmp_path / "X" / opens.replace("%20", " ") / "00_start_here.ipynb").exists()
    folder_options = [word for word in launches[0] if "dir" in word.partition("=")[0]]
    assert folder_options == [f"--ServerApp.root_dir={tmp_path / 'X'}"]
    assert f"--LabApp.default_url=/lab/tree/{opens}00_start_here.ipynb" in launches[0]


def test_the_command_expands_wildcards_itself(trial, capsys):
    folder = trial.parent / "day [1]"
    folder.mkdir()
    for name in ("a.csv", "b.csv"):
        (folder / name).write_bytes(trial.read_bytes())
    assert main(["estimate", "day [1]/*.csv", "-o", "out"]) == 0
    assert len(list((trial.parent / "out").iterdir())) == 4
    assert main(["info", "*.wav"]) == 1
    assert "*.wav was not found" in capsys.readouterr().err


def test_a_western_console_survives_a_polish_folder(trial, launches, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setenv("EMGKIT_DATA", "Łukasz")
    assert main(["lab", "Łukasz"]) == 0
    assert main(["estimate", "trial.csv", "-o", "Łukasz"]) == 0
    assert ek.datasets.examples()[0].simulated
    assert console.buffer.getvalue().count(b"?ukasz") >= 3


@pytest.mark.parametrize("terminal", [True, False])
def test_a_bar_goes_only_to_a_terminal(trial, trials, monkeypatch, capsys, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    main(["info", "trial.csv", "trial.csv"])
    assert ("0/2" in capsys.readouterr().err) == terminal

    ek.tune(trials[:2], features="MAV")
    assert ("0/2" in capsys.readouterr().err) == terminal


def test_app_names_its_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "voila.app", None)
    monkeypatch.delitem(sys.modules, "emgkit.cli.app_server", raising=False)
    assert main(["app"]) == 1
    assert '".[app]"' in capsys.readouterr().err
