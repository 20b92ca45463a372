"""The commands, their options and their help."""

from __future__ import annotations

import argparse
from pathlib import Path

from .. import __version__


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="emgkit", description="Estimate the elbow angle from surface EMG.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"emgkit {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def add_command(name: str, text: str) -> argparse.ArgumentParser:
        # An option that is not given is left out of the result, so that it cannot outrank a settings file.
        return commands.add_parser(
            name, help=text, description=text, allow_abbrev=False, argument_default=argparse.SUPPRESS
        )

    lab = add_command(
        "lab", "Copy the notebooks to a folder and open JupyterLab. Other options go to Jupyter."
    )
    lab.add_argument("folder", nargs="?", help="default: emgkit-notebooks")
    update_help = "fetch newer editions of the notebooks; yours are kept as NAME-old"
    lab.add_argument("--update", action="store_true", help=update_help)

    app = add_command("app", "Serve the explorer as a page without code. Other options go to Voila.")
    app.add_argument("--room", action="store_true", help="serve other computers too, behind a token")
    devices_help = "let other computers read this one's serial ports and LSL streams"
    app.add_argument("--devices", action="store_true", help=devices_help)

    info = add_command("info", "List a file's channels, and check the EMG's quality.")
    _add_reading_options(info)

    estimate = add_command("estimate", "Estimate the angle; write NAME-estimate.csv and NAME-scores.csv.")
    _add_reading_options(estimate)
    _add_settings(estimate)
    _add_output_options(estimate)
    return parser


def _add_reading_options(command: argparse.ArgumentParser) -> None:
    """The files, and the options of `read`."""
    command.add_argument("files", nargs="+", type=Path, metavar="FILE")
    add = command.add_argument_group("reading").add_argument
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


def _add_settings(command: argparse.ArgumentParser) -> None:
    """The options of `estimate_angle`."""
    add = command.add_argument_group("settings (flags outrank the file)").add_argument
    add("--settings", type=Path, metavar="JSON", help="saved by the explorer or by ek.save_settings")
    add("--feature", help="default: Auto, worked out from the EMG; SSC if a threshold is given")
    add("--window-ms", type=float, help="default: 200")
    add("--step-ms", type=float, help="default: the window")
    add("--threshold", type=_threshold, help="a multiple of the RMS, or text such as '0.1 mV'")
    add("--cutoff-hz", type=float, help="default: 0.5")
    add("--zero-phase", action=argparse.BooleanOptionalAction)
    add("--range-deg", type=float, nargs=2, metavar=("LOW", "HIGH"), help="default: 0 140")
    add("--highpass-hz", type=_frequency, help="a frequency or 'off'; default: 20")
    add("--lowpass-hz", type=_frequency, help="a frequency or 'off'; default: off")
    add("--notch-hz", type=_frequency, help="a frequency or 'off'; default: off")
    add("--notch-harmonics", action=argparse.BooleanOptionalAction, help="notch the mains' multiples too")


def _add_output_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("-o", "--out", type=Path, default=Path(), metavar="FOLDER", help="default: the current folder")
    add("--report", action="store_true", default=False, help="also write NAME-report.html")
    add("--overwrite", action="store_true", default=False, help="replace earlier results")


def _frequency(text: str) -> float | None:
    return None if text.lower() in ("off", "none") else float(text)


def _threshold(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
