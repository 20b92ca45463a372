"""The four papers' methods: recordings in, tidy tables out. docs/studies.md lists every departure."""

from .delay import time_delay
from .features import compare_features
from .lifts import separate_angles
from .loads import classify_loads

__all__ = ["classify_loads", "compare_features", "separate_angles", "time_delay"]
