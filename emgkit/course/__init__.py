"""What the course's notebooks need besides plots: the exercises' checks, and the papers' results."""

from .appendices import appendix
from .checking import check
from .papers import paper

__all__ = ["appendix", "check", "paper"]
