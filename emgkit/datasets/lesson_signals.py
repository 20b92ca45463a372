"""Made-up signals for the lessons, simple enough that the right answer is known."""

from __future__ import annotations

import io

import numpy as np
from scipy import signal
from scipy.io import wavfile

from .._utils.arrays import Array
from ..recording import Recording
from .simulator import interference

UNIT_HZ = 2000.0
_AUDIO_HZ = 8000


def unit_trains(units: int, rate_hz: float, seconds: float = 3.0) -> Array:
    """A row per motor unit, in uV. Later units are larger, as they are when a muscle recruits them."""
    lag_s, trains = np.arange(-40, 41) / UNIT_HZ, np.zeros((units, round(seconds * UNIT_HZ)))
    for number, train in enumerate(trains):
        rng = np.random.default_rng(number)  # a unit keeps its shape while others come and go
        u = lag_s / rng.uniform(0.0012, 0.003)
        potential = rng.choice([-1, 1]) * (40 + 2 * number) * u * np.exp((1 - u**2) / 2)
        firings = (np.cumsum(rng.normal(1, 0.15, int(2 * seconds * rate_hz))) - rng.uniform()) / rate_hz
        train[(firings[(firings > 0) & (firings < seconds)] * UNIT_HZ).astype(int)] = 1
        train[:] = np.convolve(train, potential, "same")
    return trains


def contractions(fatigue: float = 0.0) -> Recording:
    """Three contractions of 3 s, from 2, 7 and 12 s, between rests."""
    fs, rng = 1000.0, np.random.default_rng(0)
    time = np.arange(16_000) / fs
    effort = np.interp((time - 2) % 5, [0, 0.15, 2.85, 3], [0, 1, 1, 0]) * (time >= 2)
    tired = fatigue * time / time[-1]
    emg = 60 * effort * (1 + 0.5 * tired) * interference(1.2 * (1 - 0.4 * tired), fs, rng)
    emg += 5 * rng.standard_normal(time.size)
    return Recording(emg, fs, unit="uV", name="made-up contractions", envelope=False, simulated=True)


def efforts() -> list[Recording]:
    """Sketches of the classroom's four efforts: each is a course of amplitude, and one of the spectrum."""
    fs, rng = 2000.0, np.random.default_rng(0)
    bursts = [t + edge for t in (0.5, 6.6, 13.6) for edge in (0, 0.3, 2.7, 3)]
    courses = {  # times, the RMS at those times, and the spectrum's last place against its first
        "three bursts": ([*bursts, 19], [0, 800, 800, 0] * 3 + [0], 1),
        "rising effort": ([1, 3.5, 4.5, 7, 7.6, 9], [0, 800, 2700, 2700, 0, 0], 1),
        "fading maximum": ([1.2, 1.6, 12, 22, 23.4, 25], [0, 1100, 400, 250, 0, 0], 1),
        "long hold": ([0, 10, 11, 44.5], [500, 1000, 1750, 1150], 0.68),
    }
    recs = []
    for motion, (times, levels, last) in courses.items():
        time = np.arange(round(times[-1] * fs)) / fs
        emg = np.interp(time, times, levels) * interference(np.linspace(1.7, 1.7 * last, time.size), fs, rng)
        emg += 3 * rng.standard_normal(time.size)
        about = {"unit": "counts", "name": f"stand-in, {motion}", "motion": motion}
        recs.append(Recording(emg, fs, envelope=False, simulated=True, **about))  # type: ignore[arg-type]
    return recs


def faults(time: Array, size: float) -> dict[str, Array]:
    """What spoils a recording whose RMS is `size`."""
    sway = np.sin(2 * np.pi * 1.3 * time) + 0.6 * np.sin(2 * np.pi * 4.1 * time + 1)
    return {
        "Offset": np.full(time.size, 6 * size),
        "Motion": 3 * size * sway,
        "50 Hz hum": size * np.sin(100 * np.pi * time),
    }


def as_wav(x: Array, fs: float) -> bytes:
    """At a rate that every browser plays, and with the signal's own frequencies."""
    sound, file = signal.resample(np.nan_to_num(x), round(x.size * _AUDIO_HZ / fs)), io.BytesIO()
    wavfile.write(file, _AUDIO_HZ, (26_000 * sound / (np.abs(sound).max() or 1)).astype(np.int16))
    return file.getvalue()
