"""Readers of lab files. `read`, `channels` and `read_cohort` are public; the rest serves the widgets."""

from .api import channel_table, channels, read, read_cohort
from .convert import plain_angle, plain_emg, to_recording
from .formats import load
from .source import Source

__all__ = [
    "Source",
    "channel_table",
    "channels",
    "load",
    "plain_angle",
    "plain_emg",
    "read",
    "read_cohort",
    "to_recording",
]
