"""The options of `estimate_angle`, stored as versioned JSON. docs/interface.md describes the format."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._utils.saving import PathLike, read_stored, stored_text, write_file
from ..errors import EmgError
from ..features import AUTO
from ..settings import as_settings

FORMAT_VERSION = 2  # it adds the feature "Auto", and notch_harmonics


def save_settings(settings: Mapping[str, Any], path: PathLike, *, overwrite: bool = False) -> Path:
    """Store options of `estimate_angle` as versioned JSON.

    Parameters
    ----------
    settings : dict
        The options, such as ``est.settings`` or ``tune(recs).best``.
    path : path-like
        The file to write.
    overwrite : bool
        Whether a file of that name may be replaced.

    Returns
    -------
    Path
        The file that was written.

    See Also
    --------
    load_settings : Open the file again.

    Examples
    --------
    >>> import emgkit as ek
    >>> import pathlib, tempfile
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> path = ek.save_settings({"feature": "ZC", "cutoff_hz": 0.8}, folder / "settings.json")
    >>> path.name
    'settings.json'
    """
    return write_file(path, settings_json(settings), overwrite=overwrite)


def load_settings(path: PathLike) -> dict[str, Any]:
    """Open stored settings.

    Parameters
    ----------
    path : path-like
        A file from `save_settings` or from the explorer.

    Returns
    -------
    dict
        Options for ``ek.estimate_angle(rec, **settings)`` or ``ek.explore(rec, **settings)``.

    Examples
    --------
    >>> import emgkit as ek
    >>> import pathlib, tempfile
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> path = ek.save_settings({"feature": "ZC", "cutoff_hz": 0.8}, folder / "settings.json")
    >>> ek.load_settings(path)["cutoff_hz"]
    0.8
    """
    content = read_stored(path, "settings", FORMAT_VERSION)
    stored: Any = content.get("settings")
    try:
        return _options_of_format_1(stored) if content["version"] == 1 else as_settings(stored).options
    except EmgError as error:
        raise EmgError(f"{Path(path).name} is damaged: {error}") from None


def _options_of_format_1(stored: Mapping[str, Any]) -> dict[str, Any]:
    """That format has no Auto. Its default is SSC, and a feature called AUTO can only be the user's own."""
    options = as_settings(stored, default_feature="SSC").options
    options["feature"] = options["feature"].upper()
    return options


def settings_json(options: Mapping[str, Any]) -> str:
    # Every option is stored, so that a later change of default cannot change a stored result.
    settings = as_settings(options)
    # The lowest version that can hold them, so that a colleague with an older emgkit can open the file.
    version = 2 if settings.feature == AUTO.name or settings.notch_harmonics else 1
    return stored_text("settings", version, {"settings": settings.options}, indent=2)
