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
FIRST, LESSON, GLOSSARY = launch.FIRST_NOTEBOOK, "basics/1.ipynb", "glossary.md"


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
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("[!.]*") if p.is_file()}


@pytest.fixture
def kit(tmp_path, monkeypatch):
    folder = tmp_path / "kit"
    save(folder / FIRST, "first")
    save(folder / LESSON, "lesson")
    (folder / GLOSSARY).write_text("words")
    monkeypatch.setattr(launch, "shipped_notebooks", lambda: folder)
    return folder


@pytest.fixture
def started(monkeypatch):
    monkeypatch.setattr("jupyterlab.labapp.LabApp.launch_instance", (calls := []).append)
    return calls


@pytest.fixture
def mine(kit, started, tmp_path):
    assert main(["lab", str(tmp_path / "mine")]) == 0
    return tmp_path / "mine"


@pytest.fixture
def run(mine, capsys):
    def said(*options, folder=mine, status=0):
        capsys.readouterr()
        assert main(["lab", *options, str(folder)]) == status
        return "".join(capsys.readouterr())

    return said


@pytest.mark.parametrize("name", [str(n) for n in editions.course_files(SHIPPED) if n.suffix == ".ipynb"])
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
    assert "newer edition" not in run() and "Nothing is out of date" in run("--update")
    assert contents(mine) == before


def test_a_newer_kits_files_are_not_out_of_date(kit, run, tmp_path):
    shutil.copytree(kit, newer := tmp_path / "newer")
    save(newer / FIRST, "from the future")
    (newer / GLOSSARY).write_text("more words")
    before = contents(newer)
    assert "Nothing is out of date" in run("--update", folder=newer) and contents(newer) == before


def test_newer_editions_are_pointed_out_and_fetched_only_on_request(kit, mine, run, started):
    save(mine / LESSON, "my answer", stamped=False)
    save(kit / LESSON, "corrected")
    (kit / GLOSSARY).write_text("better words")
    before, said = contents(mine), run()
    assert f"newer edition of {Path(LESSON)}, {GLOSSARY}." in said and "--update" in said
    assert contents(mine) == before
    assert f"yours is kept as {Path('basics/1-old.ipynb')}" in run("--update")
    kept = {"basics/1-old.ipynb": before[LESSON], "glossary-old.md": b"words"}
    assert contents(mine) == contents(kit) | kept
    assert len(started) == 3 and "--update" not in started[-1]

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
    assert "Updated" in run("--update", "--notebook-dir") and editions.edition(mine / FIRST) == 2


def test_nothing_is_changed_through_a_link(kit, mine, run, tmp_path):
    shared = mine.rename(tmp_path / "shared")
    mine.mkdir()
    for name in (FIRST, "basics"):
        (mine / name).symlink_to(shared / name)
    (mine / "00_start_here-old.ipynb").symlink_to(tmp_path / "gone")
    save(kit / FIRST, "corrected")
    save(kit / LESSON, "corrected")
    before, said = contents(shared), run("--update", status=1)
    assert "1 of 2 files were not updated" in said and "basics is a link" in said
    assert contents(shared) == before and not (tmp_path / "gone").exists()
    assert (mine / "00_start_here-old-2.ipynb").is_symlink() and editions.edition(mine / FIRST) == 2


def test_the_kits_own_folder_is_left_alone(kit, run):
    save(kit / FIRST, "being written", stamped=False)
    before = sorted(kit.rglob("*"))
    assert "Nothing is out of date" in run("--update", folder=kit) and sorted(kit.rglob("*")) == before


def test_a_read_only_folder_still_opens(kit, mine, run, monkeypatch, started):
    save(kit / FIRST, "corrected")
    before, real_open = contents(mine), Path.open
    (kit / "new.svg").write_text("<svg/>")

    def refuse(*_):  # permissions would not stop root, as whom CI runs
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "rename", refuse)
    monkeypatch.setattr(
        Path,
        "open",
        lambda path, mode="r", *a, **k: refuse() if "x" in mode else real_open(path, mode, *a, **k),
    )
    said = run()
    assert "without the kit's new files" in said and "newer edition" in said and len(started) == 2
    assert "Cannot write" in run("--update", status=1)
    (kit / "new.svg").unlink()
    assert "Cannot rename" in run("--update", status=1) and contents(mine) == before


def test_a_failed_write_puts_the_users_file_back(kit, mine, run, monkeypatch):
    def full(*_, **__):
        raise EmgError("No space left on device.")

    save(kit / FIRST, "corrected")
    before = contents(mine)
    monkeypatch.setattr(editions, "write_file", full)
    assert "No space" in run("--update", status=1) and contents(mine) == before


def test_the_help_names_the_option(capsys):
    with pytest.raises(SystemExit):
        main(["lab", "--help"])
    assert "--update" in capsys.readouterr().out


def test_jupyterlab_keeps_the_stamp(browser, tmp_path):
    with driver.jupyterlab(tmp_path) as (url, folder, _):
        save(path := folder / "mine.ipynb", "6 * 7")
        lab = driver.Lab(browser, url, folder).run(path.name)
        lab.command("docmanager:save")
        lab.until(lambda: '"42"' in path.read_text("utf-8"))
        lab.close()
    assert editions.edition(path) == 1
