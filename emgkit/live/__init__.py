"""Live sources of EMG. Each is a context manager that yields chunks of samples, and can `record(seconds)`.

Connect a person only to a battery-powered computer or an isolated board. This is not a medical device.
"""

from .lsl_source import lsl
from .replay_source import replay
from .serial_source import serial

__all__ = ["lsl", "replay", "serial"]
