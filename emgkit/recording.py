"""What the method starts from: one EMG channel with its sampling rate, and the measured angle if there is one."""

from __future__ import annotations

import dataclasses
import html
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._utils.arrays import Array, as_samples
from ._utils.units import common_scale, common_unit
from .errors import EmgError, check_number, check_sampling_rate, warn


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """One channel of EMG with what is known of the trial. It never changes.

    Parameters
    ----------
    emg : array_like
        The samples, as recorded. NaN marks a gap.
    fs : float
        The sampling rate, in Hz.
    angle : array_like, optional
        The measured elbow angle in degrees (0 is a straight arm), one value for each EMG sample.
    unit : str, optional
        The EMG's unit, such as "uV" or "counts"; None where it is unknown.
    name : str, optional
        What plots and tables call it.
    subject : str, optional
        Who was recorded. The studies group by it.
    load_kg : float, optional
        The load in the hand.
    trial : int or str, optional
        Which of the subject's trials this is.
    period_s : float, optional
        The length of one cycle of the movement.
    target_deg : float, optional
        The angle that a lift aimed for.
    motion : str, optional
        The kind of movement, such as "continuous" or "random".
    envelope : bool, optional
        Whether the signal is already rectified or smoothed; None lets the kit judge.
    simulated : bool
        Whether it is made up, which every plot then says.
    channel : str, optional
        The name of the file's channel that it came from.

    See Also
    --------
    read : Read a recording from a file.
    simulate : Make one up.

    Examples
    --------
    >>> import emgkit as ek
    >>> ek.Recording([3, -4, 5, -2], fs=1000, unit="uV").duration_s
    0.004
    """

    emg: Array
    fs: float
    angle: Array | None = None
    unit: str | None = None
    name: str | None = None
    subject: str | None = None
    load_kg: float | None = None
    _: KW_ONLY
    trial: int | str | None = None
    period_s: float | None = None
    target_deg: float | None = None
    motion: str | None = None
    envelope: bool | None = None
    simulated: bool = False
    channel: str | None = None

    def __post_init__(self) -> None:
        fields = vars(self)  # a frozen dataclass refuses plain assignment
        fields["fs"] = check_sampling_rate(self.fs)
        fields["emg"] = _read_only_samples(self.emg, "emg")
        if self.angle is not None:
            fields["angle"] = _read_only_samples(self.angle, "angle")

        if not self.emg.size:
            raise EmgError("emg is empty; a recording needs at least 1 sample.")
        if self.angle is not None and self.angle.size != self.emg.size:
            raise EmgError(
                f"angle has {self.angle.size} values and emg has {self.emg.size}. "
                "Put the angle on the EMG's clock, for example with numpy.interp."
            )

        for name in ("unit", "name", "subject", "motion", "channel"):
            if fields[name] is not None:
                fields[name] = str(fields[name])
        for name in ("load_kg", "period_s", "target_deg"):
            if fields[name] is not None:
                fields[name] = check_number(name, fields[name], least=0)
        if self.envelope is not None:
            fields["envelope"] = check_flag("envelope", self.envelope)
        fields["simulated"] = check_flag("simulated", self.simulated)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """A deep copy or a pickle brings writable arrays, so it is put through the same steps."""
        vars(self).update(fields)
        self.__post_init__()

    @property
    def time(self) -> Array:
        """Seconds since the first sample."""
        return np.arange(self.emg.size, dtype=np.float64) / self.fs

    @property
    def duration_s(self) -> float:
        """How long the recording lasts, in seconds."""
        return self.emg.size / self.fs

    @property
    def origin(self) -> str:
        """The label that every plot and table carries: "simulated" or "real"."""
        return "simulated" if self.simulated else "real"

    def replace(self, **changes: Any) -> Recording:
        """Make a copy in which some fields have new values.

        Parameters
        ----------
        **changes
            The new values, by the names of the fields.

        Returns
        -------
        Recording
            The copy.

        Examples
        --------
        >>> import emgkit as ek
        >>> rec = ek.simulate(period_s=4, cycles=3)
        >>> rec.replace(subject="Ada").subject
        'Ada'
        """
        return dataclasses.replace(self, **changes)

    def crop(self, start_s: float = 0.0, stop_s: float | None = None) -> Recording:
        """Cut out a part, whose clock starts at zero again.

        Parameters
        ----------
        start_s : float
            Where the part starts, in seconds.
        stop_s : float, optional
            Where it stops; by default at the end. A time past the end gets a warning.

        Returns
        -------
        Recording
            The part.

        Examples
        --------
        >>> import emgkit as ek
        >>> rec = ek.simulate(period_s=4, cycles=3)
        >>> rec.crop(2, 5).duration_s
        3.0
        """
        start_s = check_number("start_s", start_s, least=0, below=self.duration_s)
        stop_s = self.duration_s if stop_s is None else check_number("stop_s", stop_s, above=start_s)
        part = slice(round(start_s * self.fs), round(stop_s * self.fs))
        if part.stop > self.emg.size:
            warn(
                f"stop_s is {stop_s:g}, but the recording ends at {self.duration_s:g} s, so the part is shorter."
            )
        angle = None if self.angle is None else self.angle[part]
        return self.replace(emg=self.emg[part], angle=angle)

    def _facts(self) -> dict[str, str]:
        facts = {"EMG": f"{self.duration_s:.1f} s at {self.fs:g} Hz, in {self.unit or 'an unknown unit'}"}
        if self.channel is not None:
            facts["channel"] = repr(self.channel)
        if self.angle is None or np.isnan(self.angle).all():
            facts["angle"] = "not measured"
        else:
            facts["angle"] = f"{round(np.nanmin(self.angle))} to {round(np.nanmax(self.angle))} degrees"
        if self.subject is not None:
            facts["subject"] = self.subject
        if self.load_kg is not None:
            facts["load"] = f"{self.load_kg:g} kg"
        return facts

    def __repr__(self) -> str:
        facts = "; ".join(f"{key} {value}" for key, value in self._facts().items())
        return f"<Recording {recording_title(self)}: {facts}>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th>{key}</th><td style="text-align:left">{html.escape(value)}</td></tr>'
            for key, value in self._facts().items()
        )
        head = f'<tr><th colspan="2" style="text-align:left">{html.escape(recording_title(self))}</th></tr>'
        return f'<table class="tex2jax_ignore mathjax_ignore">{head}{rows}</table>'


def _read_only_samples(values: ArrayLike, name: str) -> Array:
    """Samples that nothing can change. Another recording's are like that already, and are shared."""
    samples = as_samples(values, name)
    if samples.flags.writeable or not samples.flags.owndata:
        samples = samples.copy()
    samples.flags.writeable = False
    return samples


def check_flag(name: str, value: Any) -> bool:
    """True or False, which may be NumPy's, or 1 or 0. None is False. Text is refused, since "no" counts as true."""
    plain = value.item() if isinstance(value, np.generic | np.ndarray) and value.size == 1 else value
    if plain is None:
        return False
    if not isinstance(plain, int | float) or plain not in (0, 1):
        raise EmgError(f"{name} must be True or False; got {value!r}.")
    return bool(plain)


def recording_title(rec: Recording) -> str:
    """The recording's name, and whether it is real."""
    return f"{rec.name or 'unnamed'} ({rec.origin})"


def in_common_unit(rec: Recording) -> Recording:
    """The recording in microvolts, if its unit is a voltage."""
    scale = common_scale(rec.unit)
    return rec if scale == 1 else rec.replace(emg=rec.emg * scale, unit=common_unit(rec.unit))


def check_recording(rec: object) -> Recording:
    if not isinstance(rec, Recording):
        raise EmgError(
            f"Expected a Recording; got {type(rec).__name__}. "
            "Make one with ek.read(path) or ek.Recording(emg, fs), or pick one from a list."
        )
    return rec


def as_recordings(recs: Recording | Iterable[Recording]) -> list[Recording]:
    """One recording or many, as a checked list that is not empty."""
    if isinstance(recs, str) or not isinstance(recs, Iterable):
        return [check_recording(recs)]
    checked = [check_recording(rec) for rec in recs]
    if not checked:
        raise EmgError("The list of recordings is empty; pass at least one.")
    return checked


def require_field(recs: Iterable[Recording], field: str, purpose: str) -> None:
    """Raise an error that names the first recording without `field`."""
    fix = f"Give it in the cohort's manifest, or with rec.replace({field}=...)."
    if field == "angle":
        fix = "Name its channel with ek.read(..., angle=...)."
    for index, rec in enumerate(recs):
        value = getattr(rec, field)
        if value is None or (field == "angle" and np.isnan(value).all()):
            raise EmgError(
                f"{purpose} needs each recording's {field}, and {rec.name or index!r} has none. {fix}"
            )


def origin_of(recs: Iterable[Recording]) -> str:
    """The one label of a cohort. Real and simulated results are never pooled."""
    origins = {rec.origin for rec in recs}
    if len(origins) > 1:
        raise EmgError("These recordings mix real and simulated data. Run each kind by itself.")
    return origins.pop()
