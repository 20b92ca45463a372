"""Printing that suits where it goes: any console's code page, a notebook, or a file."""

import sys


def print_safely(text: object, *, problem: bool = False) -> None:
    """Print above any progress bar. A file's own text must not steer the terminal or break its encoding."""
    from tqdm import tqdm

    output = sys.stderr if problem else sys.stdout
    encoding = getattr(output, "encoding", None) or "utf-8"
    printable = "".join(char if char.isprintable() or char == "\n" else "?" for char in str(text))
    encodable = printable.encode(encoding, "replace").decode(encoding)
    tqdm.write(encodable, file=output)
    output.flush()


def in_notebook() -> bool:
    from tqdm.auto import tqdm

    return any(base.__name__ == "tqdm_notebook" for base in tqdm.__mro__)


def on_terminal() -> bool:
    """Whether a progress bar would be seen. In redirected output it is only litter."""
    return sys.stderr is not None and sys.stderr.isatty()
