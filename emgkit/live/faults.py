"""The quality check on the last few seconds, worded for someone who can still fix the cause."""

from __future__ import annotations

import numpy as np

from ..analysis.faults import Samples
from ..analysis.hum import find_hum
from ..recording import Recording

_LEADS = "A lead may be loose. Press each electrode down, and check its clip."


def faults(rec: Recording, *, rests_at_zero: bool = False) -> dict[str, str]:
    """By kind: "lost samples", "loose lead", "mains hum" or "clipping". The recording's kind must be known."""
    found, x = {}, rec.emg[~np.isnan(rec.emg)]
    if x.size < rec.emg.size:
        found["lost samples"] = (
            f"{rec.emg.size - x.size:,} were lost. Check the cable, and close busy programs."
        )
    if not x.size:
        return found
    if np.ptp(x) == 0:  # an envelope that has shown an effort may well rest at zero
        return (
            found
            if rests_at_zero and x[0] == 0
            else found | {"loose lead": f"The signal stands still. {_LEADS}"}
        )
    samples = Samples(rec, bool(rec.envelope))
    if not rec.envelope and (samples.flat.any() or samples.clipped > 0.3 * x.size):
        found["loose lead"] = f"The signal sticks at one level, or swings from limit to limit. {_LEADS}"
    elif samples.clipped:
        found["clipping"] = "The peaks reach the amplifier's limit. Lower the gain."
    if hum := find_hum(rec.emg, rec.fs):
        found["mains hum"] = (
            f"{min(hum.share, 1):.0%} of the power is {hum.mains_hz} Hz hum. Check the reference electrode, and "
            "move away from chargers and cables."
        )
    return found
