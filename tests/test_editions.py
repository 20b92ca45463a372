"""A returning user learns of newer notebooks, and can fetch them without losing anything."""

import errno
import json
import shutil
from pathlib import Path

import driver
import nbformat
import pytest

from emgkit.cli import editions, launch, main
from emgkit.errors import EmgError

SHIPPED = launch.shipped_notebooks()
SHIPPED_NOTEBOOKS = [str(name) for name in editions.course_files(SHIPPED) if name.suffix == ".ipynb"]
FIRST = launch.FIRST_NOTEBOOK
LESSON = "basics/1.ipynb"
GLOSSARY = "glossary.md"


def save(path, source, *, stamped=True):
    """Change a notebook's text: as `make notebooks` does, or as a student does."""
    path.parent.mkdir(parents=True, exist_ok=True)
    notebook = nbformat.read(path, 4) if path.exists() else nbformat.v4.new_notebook()
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    notebook.cells = [nbformat.v4.new_code_cell(source)]
    if stamped:
        notebook.metadata.emgkit = editions.stamp(notebook)
    nbformat.write(notebook, path)


def contents(folder):
    """The bytes of each file that is not hidden, by its name."""
    files = [path for path in folder.rglob("[!.]*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def kit(tmp_path, monkeypatch):
    """A small course, in place of the one that the kit ships."""
    folder = tmp_path / "kit"
    save(folder / FIRST, "first")
    save(folder / LESSON, "lesson")
    (folder / GLOSSARY).write_text("words")
    monkeypatch.setattr(launch, "shipped_notebooks", lambda: folder)
    return folder


@pytest.fixture
def launches(monkeypatch):
    """The options of each start of JupyterLab, which does not really start."""
    calls = []
    monkeypatch.setattr("jupyterlab.labapp.LabApp.launch_instance", calls.append)
    return calls


@pytest.fixture
def mine(kit, launches, tmp_path):
    """A user's copy of the course."""
    assert main(["lab", str(tmp_path / "mine")]) == 0
    return tmp_path / "mine"


@pytest.fixture
def run(mine, capsys):
    """Runs `emgkit lab`, checks its exit status, and gives what it printed."""

    def run_lab(*options, folder=mine, status=0):
        capsys.readouterr()
        assert main(["lab", *options, str(folder)]) == status
        return "".join(capsys.readouterr())

    return run_lab


@pytest.mark.parametrize("name", SHIPPED_NOTEBOOKS)
def test_every_shipped_stamp_is_current(name):
    notebook = json.loads((SHIPPED / name).read_bytes())
    assert notebook["metadata"].get("emgkit") == editions.stamp(notebook), "run make notebooks"


def test_only_a_change_of_the_sources_makes_an_edition(kit):
    seen = []
    for source in ("first", "second", "second", "first"):
        save(kit / FIRST, source)
        seen.append(editions.edition(kit / FIRST))
    assert seen == [1, 2, 2, 3]


def test_a_students_work_on_the_current_edition_is_not_out_of_date(mine, run):
    save(mine / FIRST, "my answer", stamped=False)
    (mine / GLOSSARY).write_text("my notes")
    before = contents(mine)
    assert "newer edition" not in run()
    assert "Nothing is out of date" in run("--update")
    assert contents(mine) == before


def test_a_newer_kits_files_are_not_out_of_date(kit, run, tmp_path):
    newer = tmp_path / "newer"
    shutil.copytree(kit, newer)
    save(newer / FIRST, "from the future")
    (newer / GLOSSARY).write_text("more words")
    before = contents(newer)
    assert "Nothing is out of date" in run("--update", folder=newer)
    assert contents(newer) == before


def test_newer_editions_are_pointed_out_and_fetched_only_on_request(kit, mine, run, launches):
    save(mine / LESSON, "my answer", stamped=False)
    save(kit / LESSON, "corrected")
    (kit / GLOSSARY).write_text("better words")
    before = contents(mine)
    output = run()
    assert f"newer edition of {Path(LESSON)}, {GLOSSARY}." in output
    assert "--update" in output
    assert contents(mine) == before

    assert f"yours is kept as {Path('basics/1-old.ipynb')}" in run("--update")
    kept = {"basics/1-old.ipynb": before[LESSON], "glossary-old.md": b"words"}
    assert contents(mine) == contents(kit) | kept
    assert len(launches) == 3
    assert "--update" not in launches[-1]

    (mine / GLOSSARY).write_text("my notes")
    assert "newer edition" not in run()
    save(kit / LESSON, "corrected again")
    second = (mine / LESSON).read_bytes()
    run("--update")
    assert contents(mine) == contents(kit) | kept | {"basics/1-old-2.ipynb": second, GLOSSARY: b"my notes"}


@pytest.mark.parametrize(
    "text",
    [b'{"cells": [], "metadata": {}}', b"", b"\xff{", b"[]", b'{"metadata": {"emgkit": {"edition": null}}}'],
)
def test_an_unstamped_or_damaged_notebook_is_older(kit, mine, run, text):
    (mine / FIRST).write_bytes(text)
    assert FIRST in run()
    run("--update")
    assert contents(mine) == contents(kit) | {"00_start_here-old.ipynb": text}


def test_update_follows_jupyters_own_folder_option(kit, mine, run):
    save(kit / FIRST, "corrected")
    assert "Updated" in run("--update", "--notebook-dir")
    assert editions.edition(mine / FIRST) == 2


def test_nothing_is_changed_through_a_link(kit, mine, run, tmp_path):
    shared = mine.rename(tmp_path / "shared")
    mine.mkdir()
    for name in (FIRST, "basics"):
        (mine / name).symlink_to(shared / name)
    (mine / "00_start_here-old.ipynb").symlink_to(tmp_path / "gone")
    save(kit / FIRST, "corrected")
    save(kit / LESSON, "corrected")
    before = contents(shared)

    output = run("--update", status=1)
    assert "1 of 2 files were not updated" in output
    assert "basics is a link" in output
    assert contents(shared) == before
    assert not (tmp_path / "gone").exists()
    assert (mine / "00_start_here-old-2.ipynb").is_symlink()
    assert editions.edition(mine / FIRST) == 2


def test_the_kits_own_folder_is_left_alone(kit, run):
    save(kit / FIRST, "being written", stamped=False)
    before = sorted(kit.rglob("*"))
    assert "Nothing is out of date" in run("--update", folder=kit)
    assert sorted(kit.rglob("*")) == before


def test_a_read_only_folder_still_opens(kit, mine, run, monkeypatch, launches):
    save(kit / FIRST, "corrected")
    before = contents(mine)
    (kit / "new.svg").write_text("<svg/>")

    def refuse(*_):  # permissions would not stop root, as whom CI runs
        raise PermissionError(errno.EACCES, "Permission denied")

    real_open = Path.open

    def open_without_creating(path, mode="r", *args, **kwargs):
        if "x" in mode:
            refuse()
        return real_open(path, mode, *args, **kwargs)

    monkeypatch.setattr(Path, "rename", refuse)
    monkeypatch.setattr(Path, "open", open_without_creating)
    output = run()
    assert "without the kit's new files" in output
    assert "newer edition" in output
    assert len(launches) == 2
    assert "Cannot write" in run("--update", status=1)
    (kit / "new.svg").unlink()
    assert "Cannot rename" in run("--update", status=1)
    assert contents(mine) == before


def test_a_failed_write_puts_the_users_file_back(kit, mine, run, monkeypatch):
    def disk_is_full(*_, **__):
        raise EmgError("No space left on device.")

    save(kit / FIRST, "corrected")
    before = contents(mine)
    monkeypatch.setattr(editions, "write_file", disk_is_full)
    assert "No space" in run("--update", status=1)
    assert contents(mine) == before


def test_the_help_names_the_option(capsys):
    with pytest.raises(SystemExit):
        main(["lab", "--help"])
    assert "--update" in capsys.readouterr().out


def test_jupyterlab_keeps_the_stamp(browser, tmp_path):
    with driver.jupyterlab(tmp_path) as (url, folder, _):
        path = folder / "mine.ipynb"
        save(path, "6 * 7")
        lab = driver.Lab(browser, url, folder).run(path.name)
        lab.command("docmanager:save")
        lab.until(lambda: '"42"' in path.read_text("utf-8"))
        lab.close()
    assert editions.edition(path) == 1
