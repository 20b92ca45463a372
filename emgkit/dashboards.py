"""Dashboards: one for each lesson and study, one for tuning, and one for your own files."""

from .widgets.basics import activity, cleaning, motor_units, windows
from .widgets.classes import classify_loads, separate_angles
from .widgets.loader import own_data
from .widgets.studies import compare_features, time_delay
from .widgets.tuning import tuning

__all__ = [
    "activity",
    "classify_loads",
    "cleaning",
    "compare_features",
    "motor_units",
    "own_data",
    "separate_angles",
    "time_delay",
    "tuning",
    "windows",
]
