"""Real recordings, simulated cohorts and the papers' tables."""

from .cohorts import cohort
from .papers import published
from .real_curls import curls
from .real_sets import efforts, knee
from .stand_ins import examples

__all__ = ["cohort", "curls", "efforts", "examples", "knee", "published"]
