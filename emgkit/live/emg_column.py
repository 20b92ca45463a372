"""Which column of a board's text lines is the EMG. The readers' own functions decide, as for a saved log."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._utils.arrays import Array
from ..errors import EmgError
from ..io.choose import guess_warning, obvious_emg
from ..io.columns import assemble
from ..io.devices import plain
from ..io.file_part import FilePart
from ..io.names import channel_kind
from ..io.text.table import Row, Table

_ROLES = {"time": "a clock", "counter": "a counter"}
_KINDS = {"angle": "an angle", "other": "another quantity", "emg": "another signal", None: "another signal"}


@dataclass(frozen=True)
class EmgColumn:
    """The column that is passed on. `account` says what each was taken for, and `warning` what is in doubt."""

    index: int
    unit: str | None
    account: str
    warning: str | None


def choose_column(titles: list[str], rows: Array, channel: int | None, may_quote: bool) -> EmgColumn:
    """The EMG among the first `rows`, unless `channel` names it. Titles are named only if `may_quote`."""
    header = [Row(titles)] if titles else []
    table = Table(["\t".join(row) for row in header], header, list(rows.T), {}, [], is_log=True)
    with np.errstate(all="ignore"):
        layout = plain.layout(table)
        part = assemble(table, layout)

    signals = {each.name: each for each in part.channels}
    index_by_name = {column.name: index for index, column in layout.columns.items()}
    names = [_name(titles, index, may_quote) for index in range(rows.shape[1])]
    meanings = ["no signal"] * len(names)
    for index, column in layout.columns.items():
        if column.role != "signal":
            meanings[index] = _ROLES[column.role]
        elif column.name in signals:
            meanings[index] = _KINDS[channel_kind(signals[column.name])]

    if channel is not None:
        index = channel - 1
        doubt = None
        if meanings[index] in _ROLES.values():
            doubt = f"But it seems to be {meanings[index]}. Leave the channel out to have the EMG found."
    elif signals:
        name, is_clear = _likeliest(part)
        index = index_by_name[name]
        doubt = None if is_clear else "If that is wrong, set the channel to the EMG's column."
    else:
        raise EmgError("The board's lines hold only a clock or a counter. Have its sketch print the EMG.")

    account = f"The EMG is taken from {names[index]}."
    others = [f"{names[other]} as {meanings[other]}" for other in range(len(names)) if other != index]
    if others:
        account += f" Left out: {', '.join(others)}."
    return EmgColumn(index, None, account, f"{account} {doubt}" if doubt else None)


def _likeliest(part: FilePart) -> tuple[str, bool]:
    """The EMG's name, and whether that is clear. Where `read` would ask, the first that may be EMG is taken."""
    name = obvious_emg(part)
    for channel in part.channels:
        if channel.name == name:
            return channel.name, guess_warning(part, channel, "emg") is None
    for kind in ("emg", None):
        for channel in part.channels:
            if channel_kind(channel) == kind:
                return channel.name, False
    return part.channels[0].name, False


def _name(titles: list[str], index: int, may_quote: bool) -> str:
    number = f"column {index + 1}"
    if may_quote and titles and titles[index] != number:
        return f"{number} ({titles[index]!r})"
    return number
