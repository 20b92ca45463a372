"""How long each modelled board takes to connect, with its rate measured where it states none."""

import time
import warnings

import numpy as np
from boards import MODELS, STATES, FakeBoard

import emgkit as ek

MAX_S = 10
SAMPLES = np.random.default_rng(0).integers(0, 1024, (5000, 16))


def seconds_to_connect(model, state):
    """Infinite if it fails. A shield is asked for its second channel, which takes more commands."""
    options = {"protocol": model["protocol"], "channel": 2 if model.get("is_shield") else None}
    with (
        FakeBoard(SAMPLES, loop=True, burst_s=0.01, **(model | state)) as board,
        warnings.catch_warnings(action="ignore", category=ek.EmgWarning),
    ):
        source = ek.live.serial(board.port, **options)
        started_at = time.monotonic()
        try:
            with source:
                return time.monotonic() - started_at
        except ek.EmgError:
            return np.inf


def measure():
    for name, model in MODELS.items():
        times_s = [seconds_to_connect(model, state) for state in STATES.values()]
        found = " / ".join(f"{seconds:.1f}" for seconds in times_s)
        yield f"{name} ({' / '.join(STATES)})", f"{found} s", f"≤ {MAX_S} s", max(times_s) <= MAX_S
