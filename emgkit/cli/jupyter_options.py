"""Jupyter's own options: finding the folders among them, and adding the kit's defaults."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..errors import EmgError


def pop_folder(words: list[str]) -> Path | None:
    """Take the folder out of `words`. It is any bare word that is not an option's value, as in ``--port 9000``."""
    from jupyter_server.serverapp import flags  # the options that take no value

    positions = []
    expects_value = False
    for position, word in enumerate(words):
        is_option = word.startswith("-")
        if not is_option and not expects_value:
            positions.append(position)
        expects_value = is_option and "=" not in word and word.lstrip("-") not in flags

    if not positions:
        return None
    if len(positions) > 1:
        folders = [words[position] for position in positions]
        raise EmgError(f"Name one folder, in quotes if it has spaces; got {folders}.")
    return Path(words.pop(positions[0])).expanduser().resolve()


def pop_root_folder(words: list[str]) -> Path | None:
    """Take out of `words` the option that names the folder to serve, and return that folder."""
    for position, word in enumerate(words):
        option, equals_sign, folder = word.partition("=")
        if option not in ("--notebook-dir", "--ServerApp.root_dir"):
            continue
        del words[position]
        if not equals_sign and position < len(words):
            folder = words.pop(position)
        if not folder:
            raise EmgError(f"{option} needs a folder, as in {option}=course.")
        return Path(folder).expanduser().resolve()
    return None


def with_defaults(words: Sequence[str], defaults: dict[str, str]) -> list[str]:
    """Jupyter refuses an option that is given twice, so the kit's give way to the user's."""
    given = set()
    for word in words:
        option, _, _ = word.partition("=")
        given.add("ServerApp.allow_root" if option == "--allow-root" else option.lstrip("-"))
    added = [f"--{name}={value}" for name, value in defaults.items() if name not in given]
    return [*added, *words]
