"""The `emgkit` command."""

from __future__ import annotations

import argparse
import glob
import os
import sys
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .. import __version__
from .._utils.console import on_terminal, print_safely
from ..errors import EmgError, EmgWarning
from . import launch

_READING = (
    "emg",
    "angle",
    "fs",
    "unit",
    "angle_file",
    "angle_unit",
    "angle_fs",
    "sheet",
    "block",
    "envelope",
    "decimal",
    "encoding",
)


def _frequency(text: str) -> float | None:
    return None if text.lower() in ("off", "none") else float(text)


def _threshold(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="emgkit", description="Estimate the elbow angle from surface EMG.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"emgkit {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, text: str, *parents: argparse.ArgumentParser) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=text,
            description=text,
            parents=parents,
            allow_abbrev=False,
            argument_default=argparse.SUPPRESS,
        )

    lab = command("lab", "Copy the notebooks to a folder and open JupyterLab. Other options go to Jupyter.")
    lab.add_argument("folder", nargs="?", help="default: emgkit-notebooks")
    lab.add_argument(
        "--update",
        action="store_true",
        help="fetch newer editions of the notebooks; yours are kept as NAME-old",
    )
    command("app", "Serve the explorer as a page without code. Other options go to Voila.")

    reading = argparse.ArgumentParser(add_help=False, argument_default=argparse.SUPPRESS)
    reading.add_argument("files", nargs="+", type=Path, metavar="FILE")
    add = reading.add_argument_group("reading").add_argument
    add("--emg", help="the EMG channel's name")
    add("--angle", help="the angle channel's name")
    add("--fs", type=float, help="sampling rate in Hz, where the file has none")
    add("--unit", help="the EMG's unit, where the file has none")
    add("--angle-file", help="a second file that holds the angle")
    add("--angle-unit", choices=["deg", "rad"])
    add("--angle-fs", type=float, help="the angle's rate in Hz")
    add("--sheet", help="a workbook's sheet")
    add("--block", type=int, help="a block's number, from 1")
    add("--envelope", action=argparse.BooleanOptionalAction, help="whether the signal is already an envelope")
    add("--decimal", choices=[".", ","], metavar="MARK", help="a point or a comma")
    add("--encoding", help="a code page, such as cp1251")
    command("info", "List a file's channels, and check the EMG's quality.", reading)

    estimate = command(
        "estimate", "Estimate the angle; write NAME-estimate.csv and NAME-scores.csv.", reading
    )
    add = estimate.add_argument_group("settings (flags outrank the file)").add_argument
    add("--settings", type=Path, metavar="JSON", help="saved by the explorer or by ek.save_settings")
    add("--feature", help="default: Auto, worked out from the EMG; SSC if a threshold is given")
    add("--window-ms", type=float, help="default: 200")
    add("--step-ms", type=float, help="default: the window")
    add("--threshold", type=_threshold, help="a multiple of the RMS, or text such as '0.1 mV'")
    add("--cutoff-hz", type=float, help="default: 0.5")
    add("--zero-phase", action=argparse.BooleanOptionalAction)
    add("--range-deg", type=float, nargs=2, metavar=("LOW", "HIGH"), help="default: 0 140")
    for name, default in (("highpass", "20"), ("lowpass", "off"), ("notch", "off")):
        add(f"--{name}-hz", type=_frequency, help=f"a frequency or 'off'; default: {default}")
    add("--notch-harmonics", action=argparse.BooleanOptionalAction, help="notch the mains' multiples too")
    add = estimate.add_argument_group("output").add_argument
    add("-o", "--out", type=Path, default=Path(), metavar="FOLDER", help="default: the current folder")
    add("--report", action="store_true", default=False, help="also write NAME-report.html")
    add("--overwrite", action="store_true", default=False, help="replace earlier results")
    return parser


def _expanded(paths: Iterable[Path]) -> list[Path]:
    """Windows' shells leave `*.csv` to the program. A file of that very name wins; no match stays, to be reported."""
    found = []
    for path in paths:
        # Brackets are common in names, and no wildcard on Windows.
        pattern = os.path.expanduser(path).replace("[", "[[]")
        matches = [] if os.path.lexists(path) else sorted(glob.glob(pattern))
        found += list(map(Path, matches)) or [path]
    return found


def _info(path: Path, reading: dict[str, Any]) -> None:
    from .. import io
    from ..analysis.quality import check_quality

    parsing = {
        name: reading.pop(name) for name in ("sheet", "block", "decimal", "encoding") if name in reading
    }
    source = io.load(path, **parsing)
    table = io.channel_table(source).fillna({"unit": "unknown"}).to_string(index=False, na_rep="unknown")
    print_safely("\n".join([f"{path}: {source.format}", *source.notes, table]))
    if source.parts:
        print_safely(f"Its parts: {'; '.join(source.parts)}")
    try:
        second = io.load(reading.pop("angle_file"), want="angle") if "angle_file" in reading else None
        rec = io.to_recording(source, angle_source=second, **reading)
    except EmgError as error:
        if reading:
            raise
        print_safely(f"No quality check. {error}")  # the list of channels is what was asked for
    else:
        print_safely(f"{rec!r}\n{check_quality(rec)!r}")


def _estimate(
    path: Path, reading: dict[str, Any], settings: dict[str, Any], given: dict[str, Any], taken: set[Path]
) -> None:
    """`taken` holds this run's inputs and outputs, which even --overwrite must not replace."""
    from .. import io
    from .._utils.saving import refuse_existing
    from ..analysis.quality import check_quality
    from ..angle import estimate_angle, opening_settings

    if path.is_dir():
        raise EmgError(f"{path} is a folder. Name its files, as in {path / '*.csv'}.")
    kinds = ["estimate.csv", "scores.csv", *["report.html"] * given["report"]]
    stem = path.stem
    for number in range(2, len(taken) + 3):  # inputs from different folders may share a name
        targets = [given["out"] / f"{stem}-{kind}" for kind in kinds]
        if taken.isdisjoint(target.resolve() for target in targets):
            break
        stem = f"{path.stem}-{number}"
    taken.update(target.resolve() for target in targets)
    if not given["overwrite"]:
        refuse_existing(targets, "pass --overwrite")
    rec = io.read(path, **reading)
    est = estimate_angle(rec, **opening_settings([rec], settings).options)
    given["out"].mkdir(parents=True, exist_ok=True)
    est.save_csv(targets[0], overwrite=given["overwrite"])
    est.save_scores(targets[1], overwrite=given["overwrite"])
    if given["report"]:
        from ..plot.report import save_report

        save_report(est, targets[2], overwrite=given["overwrite"])
    print_safely(f"{repr(est)[1:-1]}; channel {rec.channel!r} -> {', '.join(map(str, targets))}")
    for kind, text in check_quality(rec).items():
        if kind != "raw or envelope":  # estimate_angle warns of that one
            print_safely(f"{path.name}: {kind}: {text}", problem=True)


def _each_file(given: dict[str, Any]) -> int:
    from tqdm import tqdm

    from ..features import look_up
    from ..io.settings_file import load_settings
    from ..settings import Settings, as_settings

    settings = load_settings(given["settings"]) if "settings" in given else {}
    if given.get("feature", "").upper() not in ("", settings.get("feature", "").upper()):
        settings.pop("threshold", None)  # the file's threshold was for the file's feature
    settings |= {name: given[name] for name in vars(Settings()) if name in given}
    if "notch_hz" in given and given["notch_hz"] is None and "notch_harmonics" not in given:
        settings.pop("notch_harmonics", None)  # off means off, whatever the file says
    look_up(as_settings(settings).feature)  # a bad setting is said once, not once for each file
    files, failures = _expanded(given["files"]), 0
    taken = {Path(path).resolve() for path in (*files, given.get("angle_file", "."))}
    for path in tqdm(files, unit="file", leave=False, disable=len(files) < 2 or not on_terminal()):
        reading = {name: given[name] for name in _READING if name in given}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", EmgWarning)
            try:
                if given["command"] == "info":
                    _info(path, reading)
                else:
                    _estimate(path, reading, settings, given, taken)
            except Exception as error:  # whatever one file does, the rest still get their turn
                failures += 1
                cause = str(error) if isinstance(error, EmgError | OSError) else repr(error)
                print_safely(
                    f"error: {cause}" if path.name in cause else f"error: {path}: {cause}", problem=True
                )
        for warning in caught:
            print_safely(f"warning: {warning.message}", problem=True)
    if failures and len(files) > 1:
        print_safely(f"{failures} of {len(files)} files failed.", problem=True)
    return int(failures > 0)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    launchers = {"lab": launch.lab, "app": launch.app}
    try:
        if words and words[0] in launchers and not {"-h", "--help"} & set(words):
            launchers[words[0]](words[1:])  # their options are Jupyter's, so argparse must not judge them
        else:
            return _each_file(vars(_parser().parse_args(words)))
    except EmgError as error:
        print_safely(f"error: {error}", problem=True)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
