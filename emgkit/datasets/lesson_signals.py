"""Made-up signals for the lessons, simple enough that the right answer is known.

Their constants are round figures that show each effect clearly. They are not measurements.
"""

from __future__ import annotations

import io

import numpy as np
from scipy import signal
from scipy.io import wavfile

from .._utils.arrays import Array
from ..recording import Recording
from .simulator import interference_pattern

# Motor units.
UNIT_TRAINS_HZ = 2000.0  # the sampling rate of their trains
_POTENTIAL_HALF_LENGTH = 40  # in samples
_POTENTIAL_WIDTHS_S = (0.0012, 0.003)  # from its middle to a peak: the briefest and the longest
_FIRST_PEAK_UV = 40
_PEAK_STEP_UV = 2  # from one unit to the next
_INTERVAL_SPREAD = 0.15  # the standard deviation of the time between firings, as a share of its mean

# Contractions.
_CONTRACTIONS_HZ = 1000.0
_CONTRACTIONS_DURATION_S = 16
_FIRST_ONSET_S = 2
_ONSET_INTERVAL_S = 5
_EFFORT_BY_TIME_S = {0: 0, 0.15: 1, 2.85: 1, 3: 0}  # since the onset
_CONTRACTION_RMS_UV = 60
_CONTRACTION_FREQUENCY_SCALE = 1.2
_REST_RMS_UV = 5
_FATIGUE_AMPLITUDE_RISE = 0.5
_FATIGUE_FREQUENCY_FALL = 0.4

# Sound.
_AUDIO_HZ = 8000  # a rate that every browser plays
_AUDIO_PEAK = 26_000  # about 80% of what 16 bits hold


def unit_trains(units: int, rate_hz: float, duration_s: float = 3.0) -> Array:
    """A row per motor unit, in uV. Later units are larger, as they are when a muscle recruits them."""
    trains = np.zeros((units, round(duration_s * UNIT_TRAINS_HZ)))
    for unit in range(units):
        rng = np.random.default_rng(unit)  # a unit keeps its shape while others come and go
        potential = _action_potential(_FIRST_PEAK_UV + _PEAK_STEP_UV * unit, rng)
        firings_s = _firing_times_s(rate_hz, duration_s, rng)

        impulses = np.zeros(trains.shape[1])
        impulses[(firings_s * UNIT_TRAINS_HZ).astype(int)] = 1
        trains[unit] = np.convolve(impulses, potential, "same")
    return trains


def _action_potential(peak_uv: float, rng: np.random.Generator) -> Array:
    """A wave of two phases, the derivative of a Gaussian, with a random width and sign."""
    time = np.arange(-_POTENTIAL_HALF_LENGTH, _POTENTIAL_HALF_LENGTH + 1) / UNIT_TRAINS_HZ
    time_in_widths = time / rng.uniform(*_POTENTIAL_WIDTHS_S)
    sign = rng.choice([-1, 1])
    return sign * peak_uv * time_in_widths * np.exp((1 - time_in_widths**2) / 2)


def _firing_times_s(rate_hz: float, duration_s: float, rng: np.random.Generator) -> Array:
    """Nearly regular firings, from a random start."""
    count = int(2 * duration_s * rate_hz)  # twice the expected number is surely enough
    intervals = rng.normal(1, _INTERVAL_SPREAD, count)
    times_s = (np.cumsum(intervals) - rng.uniform()) / rate_hz
    return times_s[(times_s > 0) & (times_s < duration_s)]


def contractions(fatigue: float = 0.0) -> Recording:
    """Three contractions of 3 s, from 2, 7 and 12 s, between rests."""
    fs = _CONTRACTIONS_HZ
    rng = np.random.default_rng(0)
    time = np.arange(round(_CONTRACTIONS_DURATION_S * fs)) / fs

    since_onset_s = (time - _FIRST_ONSET_S) % _ONSET_INTERVAL_S
    effort = np.interp(since_onset_s, list(_EFFORT_BY_TIME_S), list(_EFFORT_BY_TIME_S.values()))
    fatigue_so_far = fatigue * time / time[-1]
    amplitude_uv = _CONTRACTION_RMS_UV * effort * (1 + _FATIGUE_AMPLITUDE_RISE * fatigue_so_far)
    frequency_scale = _CONTRACTION_FREQUENCY_SCALE * (1 - _FATIGUE_FREQUENCY_FALL * fatigue_so_far)

    emg = amplitude_uv * interference_pattern(frequency_scale, fs, rng)
    emg += _REST_RMS_UV * rng.standard_normal(time.size)
    return Recording(emg, fs, unit="uV", name="made-up contractions", envelope=False, simulated=True)


def artefacts(time: Array, rms: float) -> dict[str, Array]:
    """What can be added to spoil a recording with this RMS."""

    def sine(hz: float, phase: float = 0) -> Array:
        return np.sin(2 * np.pi * hz * time + phase)

    return {
        "Offset": np.full(time.size, 6 * rms),
        "Motion": 3 * rms * (sine(hz=1.3) + 0.6 * sine(hz=4.1, phase=1)),
        "50 Hz hum": rms * sine(hz=50),
    }


def as_wav(x: Array, fs: float) -> bytes:
    """The signal as a sound file, in which it keeps its own frequencies. Gaps are silent."""
    sound = signal.resample(np.nan_to_num(x), round(x.size * _AUDIO_HZ / fs))
    peak = np.abs(sound).max() or 1  # silence has none
    file = io.BytesIO()
    wavfile.write(file, _AUDIO_HZ, (_AUDIO_PEAK * sound / peak).astype(np.int16))
    return file.getvalue()
