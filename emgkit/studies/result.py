"""What the studies' results share."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The result of a study.

    Attributes
    ----------
    table : DataFrame
        A tidy table, with each row's origin in the column ``data``.
    skipped : dict
        What could not be run, and what it lacks.
    """

    table: pd.DataFrame
    skipped: dict[str, str] = field(default_factory=dict, kw_only=True)

    @property
    def origin(self) -> str:
        """One of "published", "simulated" and "real"."""
        return str(self.table["data"].iloc[0])

    def _labelled(self, table: pd.DataFrame, content: str) -> pd.DataFrame:
        """The table, saying in its corner what it holds, and from which kind of data."""
        level_names = list(table.columns.names)
        level_names[-1] = f"{content} ({self.origin})"
        return table.rename_axis(columns=level_names)

    def __repr__(self) -> str:
        lines = [f"<{type(self).__name__} ({self.origin}): {len(self.table):,} rows in .table>"]
        lines += [f"Skipped {part}: {reason}" for part, reason in self.skipped.items()]
        return "\n".join(lines)
