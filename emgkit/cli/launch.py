"""Starting Jupyter: JupyterLab on a copy of the notebooks, or Voila on the explorer."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from .._utils.console import print_safely
from .._utils.saving import MAX_UPLOAD_BYTES, write_file
from ..errors import EmgError
from . import editions

FIRST_NOTEBOOK = "00_start_here.ipynb"
APP_NOTEBOOK = "app.ipynb"
_UPLOADS = {"websocket_max_message_size": MAX_UPLOAD_BYTES}


def shipped_notebooks() -> Path:
    """Inside the installed package, or beside it in a checkout."""
    here = Path(__file__).parents[1]
    checkout = here.parent / "notebooks"
    return checkout if not (here / "notebooks").is_dir() else here / "notebooks"


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy those that `folder` lacks, and return them. An existing file is never touched."""
    shipped, copied = shipped_notebooks(), []
    for name in editions.course_files(shipped):
        if not os.path.lexists(folder / name):
            try:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise EmgError(
                    f"Cannot make the folder {(folder / name).parent}: {error.strerror}. Name another folder."
                ) from None
            copied.append(write_file(folder / name, (shipped / name).read_bytes()))
    return copied


def _fill(folder: Path, update: bool) -> None:
    """Copy what is missing. What is out of date is fetched on request, and otherwise only pointed out."""
    shipped, in_use = shipped_notebooks(), os.path.isfile(folder / FIRST_NOTEBOOK)
    try:
        copied = len(copy_notebooks(folder))
    except EmgError as error:
        if update or not in_use:
            raise
        # A read-only course must still open after the kit has gained a file.
        print_safely(f"Notebooks are in {folder}, without the kit's new files. {error}", problem=True)
    else:
        print_safely(
            f"Notebooks are in {folder} ({copied} files copied{'' if update else '; none replaced'})."
        )
    old = editions.outdated(shipped, folder)
    try:
        if update:
            _update(shipped, folder, old)
        elif old:
            names = ", ".join(map(str, old[:3])) + (f" and {len(old) - 3} more" if old[3:] else "")
            print_safely(
                f"The kit has a newer edition of {names}.\n"
                "To get the new, add --update to this command. Your own files are kept, under another name."
            )
    finally:
        editions.note_given(shipped, folder)


def _update(shipped: Path, folder: Path, old: list[Path]) -> None:
    failures = []
    for name in old:
        try:
            kept = editions.fetch(shipped, folder, name)
        except EmgError as error:  # the others still get their turn
            failures.append(str(error))
        else:
            print_safely(f"Updated {name}; yours is kept as {kept.relative_to(folder)}.")
    if failures:
        raise EmgError(
            "\n".join([f"{len(failures)} of {len(old)} files were not updated.", *dict.fromkeys(failures)])
        )
    if not old:
        print_safely("Nothing is out of date.")


def _take_root(options: list[str]) -> Path | None:
    """The folder that Jupyter's own option names, if any. The option is taken out of the list."""
    for at, option in enumerate(options):
        flag, joined, value = option.partition("=")
        if flag in ("--notebook-dir", "--ServerApp.root_dir"):
            if not (value := value if joined else "".join(options[at + 1 : at + 2])):
                raise EmgError(f"{flag} needs a folder, as in {flag}=course.")
            del options[at : at + (1 if joined else 2)]
            return Path(value).expanduser().resolve()
    return None


def lab(words: Sequence[str]) -> None:
    """`words` are a folder, if any, and `--update`, among Jupyter's options."""
    from jupyter_server.serverapp import flags as jupyter_flags
    from jupyterlab.labapp import LabApp

    update, words = "--update" in words, [word for word in words if word != "--update"]
    # A bare word is the folder, unless the option before it takes a value, as in `--port 9000`.
    flags, options = set(jupyter_flags), list(words)
    free = [not word.startswith("-") or "=" in word or word.lstrip("-") in flags for word in words]
    named = [n for n, word in enumerate(words) if not word.startswith("-") and (n == 0 or free[n - 1])]
    if len(named) > 1:
        raise EmgError(f"Name one folder, in quotes if it has spaces; got {[words[n] for n in named]}.")
    own = Path(options.pop(named[0])).expanduser().resolve() if named else None
    served = _take_root(options) or own or Path("emgkit-notebooks").resolve()
    folder = own if own and own.is_relative_to(served) else served
    for each in dict.fromkeys([own or folder, folder]):
        _fill(each, update)
    first = (folder.relative_to(served) / FIRST_NOTEBOOK).as_posix()
    ours = {
        "ServerApp.root_dir": str(served),
        "LabApp.default_url": f"/lab/tree/{quote(first)}",
        "ServerApp.allow_root": "True",
        "ServerApp.tornado_settings": repr(_UPLOADS),
    }
    _anchor_folders()
    LabApp.launch_instance(_merged(ours, options))


def app(options: Sequence[str]) -> None:
    try:
        from voila.app import Voila
    except ImportError:
        raise EmgError('emgkit app needs Voila. In the checkout, run: pip install ".[app]"') from None
    _anchor_folders()
    # Voila serves files from the notebook's folder, so the notebook gets a folder to itself.
    with tempfile.TemporaryDirectory(prefix="emgkit-app-") as folder:
        page = write_file(Path(folder) / APP_NOTEBOOK, (shipped_notebooks() / APP_NOTEBOOK).read_bytes())
        Voila.launch_instance([str(page), *_merged({"Voila.tornado_settings": repr(_UPLOADS)}, options)])


def _anchor_folders() -> None:
    """Kernels start in their notebook's folder, where a relative path would mean something else."""
    for name in ("EMGKIT_DATA", "EMGKIT_CACHE"):
        if os.environ.get(name):
            os.environ[name] = str(Path(os.environ[name]).expanduser().resolve())


def _merged(ours: dict[str, str], options: Sequence[str]) -> list[str]:
    """Jupyter refuses an option that is given twice, so ours give way to the user's."""
    aliases = {"--allow-root": "ServerApp.allow_root"}
    given = {aliases.get(flag, flag.lstrip("-")) for flag in (option.partition("=")[0] for option in options)}
    return [*(f"--{name}={value}" for name, value in ours.items() if name not in given), *options]
