"""Live sources of EMG. Each is a context manager that yields chunks of samples, and can ``record(seconds)``.

Connect a person only to a battery-powered computer or an isolated board. This is not a medical device.
"""

# Where to read:
# - Getting samples: source.py, and a *_source.py for each kind. A serial source is built from port.py, decoders.py,
#   board.py, handshakes.py and rate.py.
# - Using them: monitor.py, which calls scaling.py, causal.py, calibration.py and faults.py.
# - Showing them: runner.py feeds the monitor, and frame.py gives what dashboards/live_arm draws.

from .lsl_source import lsl
from .replay_source import replay
from .serial_source import serial

__all__ = ["lsl", "replay", "serial"]
