"""The quality check on the last few seconds, worded for someone who can still fix the cause."""

from __future__ import annotations

from .._utils.arrays import is_flat, without_gaps
from ..analysis.hum import find_hum
from ..analysis.sample_faults import SampleValues
from ..recording import Recording

_LOOSE_LEAD_SHARE = 0.3  # of the samples. With more at the amplifier's limits, it is not only peaks that clip
_CHECK_THE_LEADS = "A lead may be loose. Press each electrode down, and check its clip."


def find_faults(rec: Recording, *, may_rest_at_zero: bool = False) -> dict[str, str]:
    """A warning for each fault found: "lost samples", "loose lead", "clipping" or "mains hum".

    ``rec.envelope`` must be known. With `may_rest_at_zero`, a signal of nothing but zeros is no fault.
    """
    faults = {}
    known = without_gaps(rec.emg)
    lost_count = rec.emg.size - known.size
    if lost_count:
        faults["lost samples"] = f"{lost_count:,} were lost. Check the cable, and close busy programs."
    if not known.size:
        return faults

    if is_flat(known):
        resting = may_rest_at_zero and known[0] == 0
        if not resting:
            faults["loose lead"] = f"The signal stands still. {_CHECK_THE_LEADS}"
        return faults

    values = SampleValues(rec.emg, rec.fs, bool(rec.envelope))
    sticks_or_swings = values.flat.any() or values.clipped_count > _LOOSE_LEAD_SHARE * known.size
    if sticks_or_swings and not rec.envelope:
        faults["loose lead"] = (
            f"The signal sticks at one level, or swings from limit to limit. {_CHECK_THE_LEADS}"
        )
    elif values.clipped_count:
        faults["clipping"] = "The peaks reach the amplifier's limit. Lower the gain."

    hum = find_hum(rec.emg, rec.fs)
    if hum is not None:
        faults["mains hum"] = (
            f"{min(hum.share, 1):.0%} of the power is {hum.mains_hz} Hz hum. Check the reference electrode, and "
            "move away from chargers and cables."
        )
    return faults
