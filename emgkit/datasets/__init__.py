"""Real recordings, simulated cohorts and the papers' tables."""

from .cohorts import cohort, examples
from .download import curls
from .papers import published

__all__ = ["cohort", "curls", "examples", "published"]
