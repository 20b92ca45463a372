"""The `emgkit` command.

`parser.py` lists its options. `files.py` holds the commands ``info`` and ``estimate``, and `launch.py` holds ``lab``
and ``app``, with the help of `editions.py`, `jupyter_options.py` and `app_server.py`.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence

from .._utils.console import print_safely
from ..errors import EmgError
from . import launch
from .parser import make_parser

_LAUNCHERS = {"lab": launch.lab, "app": launch.app}
_INTERRUPTED = 130  # the shells' exit status after Ctrl+C: 128 plus the number of SIGINT


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        return _run(words)
    except EmgError as error:
        print_safely(f"error: {error}", problem=True)
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED


def _run(words: list[str]) -> int:
    wants_help = "-h" in words or "--help" in words
    if words and words[0] in _LAUNCHERS and not wants_help:
        launcher = _LAUNCHERS[words[0]]
        launcher(words[1:])  # its options are Jupyter's, so argparse must not judge them
        return 0

    arguments = vars(make_parser().parse_args(words))
    from .files import run_on_each_file  # only now, so that --help need not wait for SciPy and pandas

    return run_on_each_file(arguments)
