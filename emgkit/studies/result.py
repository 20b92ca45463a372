"""What the studies' results share."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """table: tidy, with each row's origin in `data`. skipped: what could not be run, and what it lacks."""

    table: pd.DataFrame
    skipped: dict[str, str] = field(default_factory=dict, kw_only=True)

    @property
    def origin(self) -> str:
        """One of "published", "simulated" and "real"."""
        return str(self.table["data"].iloc[0])

    def _labelled(self, table: pd.DataFrame, what: str) -> pd.DataFrame:
        """A summary that says in its corner what it holds, and from which kind of data."""
        return table.rename_axis(columns=[*table.columns.names[:-1], f"{what} ({self.origin})"])

    def __repr__(self) -> str:
        notes = "".join(f"\nSkipped {what}: {why}" for what, why in self.skipped.items())
        return f"<{type(self).__name__} ({self.origin}): {len(self.table):,} rows in .table>{notes}"
