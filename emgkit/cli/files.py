"""The commands that work through a list of files: ``info`` and ``estimate``."""

from __future__ import annotations

import glob
import os
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .. import io
from .._utils.console import on_terminal, print_safely
from .._utils.saving import refuse_existing
from ..analysis.quality import check_quality
from ..angle import estimate_angle, opening_settings
from ..errors import EmgError, EmgWarning
from ..features import look_up
from ..io.settings_file import load_settings
from ..settings import Settings, as_settings

Arguments = dict[str, Any]  # from the command line. An option that was not given has no entry

# The options of `read`, by its two stages: parsing the file, and making a recording of its channels.
_TEXT_OPTIONS = ("decimal", "encoding")  # these hold for the angle's file too
_PARSING_OPTIONS = ("sheet", "block", *_TEXT_OPTIONS)
_CHANNEL_OPTIONS = ("emg", "angle", "fs", "unit", "angle_unit", "angle_fs", "envelope")


def run_on_each_file(arguments: Arguments) -> int:
    """Run ``info`` or ``estimate``, and return the exit status: 1 if any file failed."""
    paths = _expand_wildcards(arguments["files"])
    if arguments["command"] == "info":
        command = partial(_info, arguments=arguments)
    else:
        options = _estimate_options(arguments)
        inputs = [*paths, Path(arguments.get("angle_file", "."))]
        protected = {path.resolve() for path in inputs}
        command = partial(_estimate, arguments=arguments, options=options, protected=protected)

    failures = 0
    shows_bar = len(paths) > 1 and on_terminal()
    for path in tqdm(paths, unit="file", leave=False, disable=not shows_bar):
        if not _try_command(command, path):
            failures += 1
    if failures and len(paths) > 1:
        print_safely(f"{failures} of {len(paths)} files failed.", problem=True)
    return 1 if failures else 0


def _try_command(command: Callable[[Path], None], path: Path) -> bool:
    """Run a command on one file, print its error and its warnings, and return whether it succeeded."""
    succeeded = False
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", EmgWarning)
        try:
            command(path)
            succeeded = True
        except Exception as error:  # whatever one file does, the rest still get their turn
            cause = str(error) if isinstance(error, EmgError | OSError) else repr(error)
            if path.name not in cause:
                cause = f"{path}: {cause}"
            print_safely(f"error: {cause}", problem=True)
    for warning in caught:
        print_safely(f"warning: {warning.message}", problem=True)
    return succeeded


def _expand_wildcards(paths: Iterable[Path]) -> list[Path]:
    """Windows' shells leave `*.csv` to the program. A file of that very name wins; no match stays, to be reported."""
    expanded = []
    for path in paths:
        # Brackets are common in names, and no wildcard on Windows.
        pattern = os.path.expanduser(path).replace("[", "[[]")
        matches = [] if os.path.lexists(path) else sorted(glob.glob(pattern))
        if matches:
            expanded += [Path(match) for match in matches]
        else:
            expanded.append(path)
    return expanded


def _given(arguments: Arguments, names: Iterable[str]) -> dict[str, Any]:
    """Those of these options that were given."""
    return {name: arguments[name] for name in names if name in arguments}


def _info(path: Path, arguments: Arguments) -> None:
    part = io.load(path, **_given(arguments, _PARSING_OPTIONS))
    channels = io.channel_table(part).fillna({"unit": "unknown"})
    table = channels.to_string(index=False, na_rep="unknown")
    print_safely("\n".join([f"{path}: {part.format}", *part.remarks, table]))
    if part.parts:
        print_safely(f"Its parts: {'; '.join(part.parts)}")

    channel_options = _given(arguments, _CHANNEL_OPTIONS)
    try:
        angle_part = None
        if "angle_file" in arguments:
            angle_part = io.load(arguments["angle_file"], want="angle", **_given(arguments, _TEXT_OPTIONS))
        rec = io.to_recording(part, angle_part=angle_part, **channel_options)
    except EmgError as error:
        if channel_options:
            raise
        print_safely(f"No quality check. {error}")  # the list of channels is what was asked for
    else:
        print_safely(f"{rec!r}\n{check_quality(rec)!r}")


def _estimate_options(arguments: Arguments) -> dict[str, Any]:
    """The options of `estimate_angle`: those of the settings file, if there is one, and then the flags."""
    stored = load_settings(arguments["settings"]) if "settings" in arguments else {}
    flags = _given(arguments, vars(Settings()))
    if flags.get("feature") and flags["feature"].upper() != stored.get("feature", "").upper():
        stored.pop("threshold", None)  # the file's threshold was for the file's feature
    if "notch_hz" in flags and flags["notch_hz"] is None:
        stored.pop("notch_harmonics", None)  # off means off, whatever the file says

    options = stored | flags
    look_up(as_settings(options).feature)  # a bad setting is said once, not once for each file
    return options


def _estimate(path: Path, arguments: Arguments, options: dict[str, Any], protected: set[Path]) -> None:
    """`protected` holds this run's inputs and outputs, which even --overwrite must not replace."""
    if path.is_dir():
        raise EmgError(f"{path} is a folder. Name its files, as in {path / '*.csv'}.")
    overwrite = arguments["overwrite"]
    outputs = _output_paths(path, arguments, protected)
    protected.update(output.resolve() for output in outputs.values())
    if not overwrite:
        refuse_existing(outputs.values(), "pass --overwrite")

    rec = io.read(path, **_given(arguments, [*_PARSING_OPTIONS, *_CHANNEL_OPTIONS, "angle_file"]))
    est = estimate_angle(rec, **opening_settings([rec], options).options)

    arguments["out"].mkdir(parents=True, exist_ok=True)
    est.save_csv(outputs["estimate"], overwrite=overwrite)
    est.save_scores(outputs["scores"], overwrite=overwrite)
    if "report" in outputs:
        from ..plot.report import save_report  # only now, since Bokeh is slow to import

        save_report(est, outputs["report"], overwrite=overwrite)

    summary = repr(est).removeprefix("<").removesuffix(">")
    written = ", ".join(str(output) for output in outputs.values())
    print_safely(f"{summary}; channel {rec.channel!r} -> {written}")
    for fault, text in check_quality(rec).items():
        if fault != "raw or envelope":  # estimate_angle warns of that one
            print_safely(f"{path.name}: {fault}: {text}", problem=True)


def _output_paths(path: Path, arguments: Arguments, protected: set[Path]) -> dict[str, Path]:
    """Where one file's results go. Inputs from different folders may share a name, and then get a number."""
    suffixes = {"estimate": ".csv", "scores": ".csv"}
    if arguments["report"]:
        suffixes["report"] = ".html"

    stem = path.stem
    number = 1
    while True:
        outputs = {kind: arguments["out"] / f"{stem}-{kind}{suffix}" for kind, suffix in suffixes.items()}
        if protected.isdisjoint(output.resolve() for output in outputs.values()):
            return outputs
        number += 1
        stem = f"{path.stem}-{number}"
