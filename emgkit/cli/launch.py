"""Starting Jupyter: JupyterLab on a copy of the notebooks, or Voila on the explorer."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from .._utils.console import print_safely
from .._utils.lists import without_repeats
from .._utils.saving import MAX_UPLOAD_BYTES, write_file
from ..errors import EmgError
from . import editions
from .jupyter_options import pop_folder, pop_root_folder, with_defaults

FIRST_NOTEBOOK = "00_start_here.ipynb"
_APP_NOTEBOOK = "app.ipynb"
_TORNADO_SETTINGS = repr({"websocket_max_message_size": MAX_UPLOAD_BYTES})  # for ipywidgets' upload button
_MAX_LISTED_FILES = 3  # keeps the message short


def lab(words: Sequence[str]) -> None:
    """`words` are a folder, if any, and ``--update``, among Jupyter's options."""
    from jupyterlab.labapp import LabApp

    update = "--update" in words
    options = [word for word in words if word != "--update"]
    folder = pop_folder(options)
    root = pop_root_folder(options) or folder or Path("emgkit-notebooks").resolve()

    folder = folder or root
    _prepare_folder(folder, update)
    if not folder.is_relative_to(root):
        # Jupyter can open only what lies in its root, so that gets a copy too.
        folder = root
        _prepare_folder(folder, update)

    first_notebook = folder.relative_to(root) / FIRST_NOTEBOOK
    defaults = {
        "ServerApp.root_dir": str(root),
        "LabApp.default_url": f"/lab/tree/{quote(first_notebook.as_posix())}",
        "ServerApp.allow_root": "True",
        "ServerApp.tornado_settings": _TORNADO_SETTINGS,
    }
    _make_data_paths_absolute()
    LabApp.launch_instance(with_defaults(options, defaults))


def app(words: Sequence[str]) -> None:
    """`words` are ``--room`` and ``--devices``, among Voila's options."""
    try:
        from .app_server import AppServer
    except ImportError:
        raise EmgError('emgkit app needs Voila. In the checkout, run: pip install ".[app]"') from None
    _make_data_paths_absolute()

    # Voila serves files from the notebook's folder, so the notebook gets a folder to itself.
    with tempfile.TemporaryDirectory(prefix="emgkit-app-") as folder:
        content = (shipped_notebooks() / _APP_NOTEBOOK).read_bytes()
        notebook = write_file(Path(folder) / _APP_NOTEBOOK, content)
        AppServer.launch_instance([str(notebook), *words])


def _make_data_paths_absolute() -> None:
    """Kernels start in their notebook's folder, where a relative path would mean something else."""
    for name in ("EMGKIT_DATA", "EMGKIT_CACHE"):
        if os.environ.get(name):
            os.environ[name] = str(Path(os.environ[name]).expanduser().resolve())


# The user's copy of the notebooks


def shipped_notebooks() -> Path:
    """Inside the installed package, or beside it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "notebooks"
    return installed if installed.is_dir() else package.parent / "notebooks"


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy those that `folder` lacks, and return them. An existing file is never touched."""
    shipped = shipped_notebooks()
    copied = []
    for name in editions.course_files(shipped):
        path = folder / name
        if os.path.lexists(path):
            continue
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise EmgError(
                f"Cannot make the folder {path.parent}: {error.strerror}. Name another folder."
            ) from None
        copied.append(write_file(path, (shipped / name).read_bytes()))
    return copied


def _prepare_folder(folder: Path, update: bool) -> None:
    """Copy what is missing. What is out of date is replaced on request, and otherwise only pointed out."""
    _copy_and_report(folder, update)
    shipped = shipped_notebooks()
    outdated = editions.outdated_files(shipped, folder)
    try:
        if update:
            _update(shipped, folder, outdated)
        elif outdated:
            _suggest_update(outdated)
    finally:
        editions.record_given_versions(shipped, folder)


def _copy_and_report(folder: Path, update: bool) -> None:
    was_in_use = os.path.isfile(folder / FIRST_NOTEBOOK)
    try:
        copied = copy_notebooks(folder)
    except EmgError as error:
        if update or not was_in_use:
            raise
        # A read-only course must still open after the kit has gained a file.
        print_safely(f"Notebooks are in {folder}, without the kit's new files. {error}", problem=True)
    else:
        replaced = "" if update else "; none replaced"
        print_safely(f"Notebooks are in {folder} ({len(copied)} files copied{replaced}).")


def _suggest_update(outdated: list[Path]) -> None:
    names = ", ".join(str(name) for name in outdated[:_MAX_LISTED_FILES])
    if len(outdated) > _MAX_LISTED_FILES:
        names += f" and {len(outdated) - _MAX_LISTED_FILES} more"
    print_safely(
        f"The kit has a newer edition of {names}.\n"
        "To get the new, add --update to this command. Your own files are kept, under another name."
    )


def _update(shipped: Path, folder: Path, outdated: list[Path]) -> None:
    if not outdated:
        print_safely("Nothing is out of date.")
    failures = []
    for name in outdated:
        try:
            kept = editions.update_file(shipped, folder, name)
        except EmgError as error:  # the others still get their turn
            failures.append(str(error))
        else:
            print_safely(f"Updated {name}; yours is kept as {kept.relative_to(folder)}.")
    if failures:
        causes = "\n".join(without_repeats(failures))
        raise EmgError(f"{len(failures)} of {len(outdated)} files were not updated.\n{causes}")
