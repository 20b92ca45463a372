"""What the course's notebooks need besides plots: the exercises' checks, and the papers' results."""

from .checking import check
from .papers import appendix, paper

__all__ = ["appendix", "check", "paper"]
