"""A simulated arm and biceps. The EMG's amplitude follows from the torque that the motion needs.

Its spectrum rises with the angle, as in the real curls but not in most other labs; `spectral_shift` sets how
far. Sizes and spectra were set by the real curls and by textbook anatomy, not by any paper's result.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import signal

from .._utils.arrays import Array
from ..errors import check_angle_range, check_choice, check_integer, check_number
from ..recording import Recording

_MOTIONS = ("continuous", "held", "random")
_BODY_HZ = 200.0  # the mechanics are slow, and are worked at this rate
_SOURCE_HZ = 8000.0  # the interference pattern is made at this rate, and read at a varying speed
_MAX_SECONDS = 7200


@dataclass(frozen=True)
class _Arm:
    forearm_kg: float = 1.6  # with the hand
    grip_m: float = 0.33  # from the elbow to the load
    tilt_deg: float = 3.0  # of the upper arm, forward of vertical
    strength_n: float = 1300.0  # of the elbow flexors together
    best_deg: float = 70.0  # where the fibres have their optimal length
    stiffness_nm: float = 1.2  # of the tissue that resists full flexion, at 140 degrees
    lead_s: float = 0.06  # of the EMG before the force
    full_uv: float = 250.0  # RMS of a maximal contraction
    pitch: float = 0.95  # conduction velocity, relative
    shortening: float = 0.55  # the spectrum's rise from a straight to a fully bent arm


def _arm(subject: int) -> _Arm:
    typical = _Arm()
    if subject == 0:
        return typical
    spread = {
        "grip_m": 0.05,
        "tilt_deg": 0.4,
        "stiffness_nm": 0.5,
        "full_uv": 0.4,
        "pitch": 0.08,
        "shortening": 0.3,
    }
    rng = np.random.default_rng([subject, 7])
    return _Arm(
        **{name: value * rng.lognormal(0, spread.get(name, 0.12)) for name, value in vars(typical).items()}
    )


def _path(motion: str, period_s: float, cycles: int, time: Array, rng: np.random.Generator) -> Array:
    """The motion, from 0 to 1, as smooth moves between waypoints."""
    if motion == "continuous":
        # A person follows a metronome closely but not exactly.
        at = np.arange(2 * cycles + 1) * period_s / 2
        at[1:-1] += rng.uniform(-0.03, 0.03, at.size - 2) * period_s
        shortfall = rng.uniform(0, 0.03, at.size)
        to = np.where(np.arange(at.size) % 2, 1 - shortfall, shortfall)
    elif motion == "held":
        starts = np.arange(cycles) * period_s
        at = np.append(np.column_stack([starts, starts + rng.uniform(0.2, 0.4, cycles) * period_s]), time[-1])
        holds = rng.permutation(np.linspace(1, 0, cycles))
        to = np.append([0.0], np.repeat(holds, 2))
    else:
        at = np.append(0, np.cumsum(rng.uniform(0.25, 0.9, 4 * cycles + 1) * period_s))
        to = np.zeros(at.size)
        for i in range(1, at.size):  # up and down by turns, by a random amount
            to[i] = rng.uniform(to[i - 1] + 0.2, 1) if i % 2 else rng.uniform(0, to[i - 1] - 0.2)
    leg = np.clip(np.searchsorted(at, time, "right") - 1, 0, at.size - 2)
    u = np.clip((time - at[leg]) / np.diff(at)[leg], 0, 1)
    return to[leg] + np.diff(to)[leg] * (1 - np.cos(np.pi * u)) / 2


def _activation(arm: _Arm, angle: Array, load_kg: float) -> Array:
    """The share of its full force that the biceps must be asked for."""
    speed = np.gradient(angle) * _BODY_HZ
    moment = arm.forearm_kg * 0.5 * arm.grip_m + load_kg * arm.grip_m
    inertia = (arm.forearm_kg / 3 + load_kg) * arm.grip_m**2
    torque = (
        9.81 * moment * np.sin(np.radians(angle + arm.tilt_deg))
        + inertia * np.radians(np.gradient(speed) * _BODY_HZ)
        + 0.2 * np.radians(speed)
        + arm.stiffness_nm * np.exp((angle - 140) / 25)
    )
    lever_m = 0.022 + 0.026 * np.sin(np.radians(np.clip(angle, 0, 180) * 0.9)) ** 2
    by_length = np.exp(-(((angle - arm.best_deg) / 110) ** 2))
    # Hill's curve: a shortening muscle is weaker, a lengthening one stronger.
    u = np.minimum(np.abs(speed) / 1000, 0.9)
    by_speed = np.where(speed > 0, (1 - u) / (1 + 4 * u), 1 + 0.5 * u / (u + 0.05))
    needed = np.maximum(torque, 0) / lever_m / (arm.strength_n * by_length * by_speed)
    return np.tanh(0.01 + needed)  # a little tone at rest, and never more than all


def _wander(size: int, rng: np.random.Generator) -> Array:
    """Slow noise with a standard deviation near 1 and a memory of about half a second."""
    pull, lead_in = np.exp(-1 / (0.5 * _BODY_HZ)), int(2 * _BODY_HZ)
    return signal.lfilter([np.sqrt(1 - pull**2)], [1, -pull], rng.standard_normal(size + lead_in))[lead_in:]


def interference(pitch: Array, fs: float, rng: np.random.Generator) -> Array:
    """Band-limited noise of unit RMS, read faster where the action potentials are briefer."""
    position = np.cumsum(pitch) * _SOURCE_HZ / fs
    sos = np.vstack(
        [
            signal.butter(2, 30, "highpass", fs=_SOURCE_HZ, output="sos"),
            signal.butter(1, 70, "lowpass", fs=_SOURCE_HZ, output="sos"),
            signal.butter(1, 110, "lowpass", fs=_SOURCE_HZ, output="sos"),
            signal.butter(4, min(330, 0.33 * fs), "lowpass", fs=_SOURCE_HZ, output="sos"),
        ]
    )
    source = signal.sosfilt(sos, rng.standard_normal(int(position[-1]) + 2002))[2000:]
    whole_part, part = position.astype(int), position % 1
    return (source[whole_part] * (1 - part) + source[whole_part + 1] * part) / source.std()


def simulate(
    *,
    period_s: float = 10,
    cycles: int = 8,
    load_kg: float = 1,
    range_deg: tuple[float, float] = (0, 140),
    motion: str = "continuous",
    subject: int = 0,
    fatigue: float = 0,
    hum_uv: float = 0,
    mains_hz: float = 50,
    noise_uv: float = 0,
    spectral_shift: float = 1,
    fs: float = 1000,
    seed: int = 0,
) -> Recording:
    """Simulate an arm and its biceps. The same arguments give the same samples.

    period_s, cycles: the length of a cycle in seconds, and how many there are.
    load_kg: the load in the hand.
    range_deg: the lowest and highest angle.
    motion: "continuous" cycles, "held" (each period moves to another angle and stays there), or "random".
    subject: 0 is a typical arm; each other number is another person, the same in every trial.
    fatigue: 0 to 1, reached at the end. At 1 the spectrum has fallen by 30% and the amplitude risen by 50%.
    hum_uv, mains_hz: the amplitude and the frequency of mains hum.
    noise_uv: the RMS of a noise floor, as poor electrodes give, on top of the amplifier's own 1.5 uV. It is
        white up to 500 Hz. The EMG beneath it stays the same.
    spectral_shift: how far the spectrum rises as the elbow bends. 1 is as in the real curls, 0 is not at all,
        as in most other labs, and down to -0.5 it falls.
    fs: the sampling rate, in Hz.
    seed: picks the trial: its noise, and its small faults of timing.

    Returns a `Recording` in uV, with its angle.

    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> rec.duration_s, rec.origin
    (12.0, 'simulated')
    """
    period_s, cycles = check_number("period_s", period_s, least=0.5), check_integer("cycles", cycles)
    seconds = check_number("period_s * cycles", period_s * cycles, most=_MAX_SECONDS)
    load_kg = check_number("load_kg", load_kg, least=0, most=30)
    low, high = check_angle_range(range_deg, allow_equal=True, least=0, most=160)
    fatigue, fs = (
        check_number("fatigue", fatigue, least=0, most=1),
        check_number("fs", fs, least=200, most=48_000),
    )
    hum_uv, mains_hz = (
        check_number("hum_uv", hum_uv, least=0),
        check_number("mains_hz", mains_hz, above=0, below=fs / 2),
    )
    noise_uv = check_number("noise_uv", noise_uv, least=0)
    spectral_shift = check_number("spectral_shift", spectral_shift, least=-0.5, most=2)
    check_choice("motion", motion, _MOTIONS)
    subject, seed = check_integer("subject", subject, least=0), check_integer("seed", seed, least=0)
    arm, rng = _arm(subject), np.random.default_rng([seed, subject])

    slow = np.arange(round(seconds * _BODY_HZ) + 1, dtype=np.float64) / _BODY_HZ
    angle = low + (high - low) * _path(motion, period_s, cycles, slow, rng)
    tired = fatigue * slow / seconds
    # The other flexors take a changing share of the work, so the drive wanders.
    drive = _activation(arm, angle, load_kg) * np.exp(0.15 * _wander(slow.size, rng)) * (1 + 0.5 * tired)
    pitch = arm.pitch * np.maximum(1 + spectral_shift * arm.shortening * angle / 150, 0.2) * (1 - 0.3 * tired)
    pitch *= np.exp(0.03 * _wander(slow.size, rng))

    time = np.arange(round(seconds * fs)) / fs
    emg = (
        arm.full_uv
        * np.interp(time + arm.lead_s, slow, drive)
        * interference(np.interp(time, slow, pitch), fs, rng)
    )
    amplifier = signal.butter(8, min(500, 0.45 * fs), fs=fs, output="sos")
    emg = signal.sosfilt(amplifier, emg + 1.5 * np.sqrt(fs / 1000) * rng.standard_normal(time.size))
    if noise_uv:
        floor = signal.sosfilt(amplifier, rng.standard_normal(time.size))
        emg += noise_uv * floor / floor.std()
    emg += hum_uv * np.sin(2 * np.pi * mains_hz * time)
    return Recording(
        emg,
        fs,
        np.interp(time, slow, angle),
        "uV",
        f"arm {subject}, {motion}, {period_s:g} s, {load_kg:g} kg",
        f"arm {subject}",
        load_kg,
        trial=seed,
        period_s=period_s,
        motion=motion,
        envelope=False,
        simulated=True,
    )
