"""Real recordings, simulated cohorts and the papers' tables."""

from .cohorts import cohort, examples
from .papers import published
from .real_curls import curls
from .real_sets import efforts, knee

__all__ = ["cohort", "curls", "efforts", "examples", "knee", "published"]
