"""Auto, the default feature, which is worked out from each recording's EMG. docs/features.md gives the reasons.

It is the share of samples above a threshold, as in MYOP. Unlike a count of crossings or turns, that share can
only rise with the amplitude, and does not depend on the sampling rate.

1. Mains hum is removed, if there is any.
2. The signal is filtered into three overlapping bands: from 20, from 90 and from 250 Hz, each up to 450 Hz.
3. The share is taken in each band, and read 50 ms ahead to take back a little of the smoother's lag.
4. The shares are averaged. The bands in which effort stands out from rest get the most weight.

Stored settings name this method, and AngleModel's files depend on `band_filters` and `band_weights`. To change
a constant here is to change their results. Those that give no other reason were found by trial, on the labs of
docs/results.md.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from .._utils.arrays import Array, Mask, as_blocks, average_down
from .._utils.gaps import fill_gaps
from .._utils.reuse import reusable
from .._utils.windows import window_ends
from ..errors import EmgError
from ..features import AUTO_THRESHOLD
from ..filters import butterworth, condition
from ..settings import Threshold, threshold_in_unit
from .hum import Hum, find_hum, remove_hum

# One value for each band. The lowest band holds most of the motion artefact, so it is a last resort.
_LOWER_EDGES_HZ = (20, 90, 250)
_PRIOR_WEIGHTS = (0.003, 1.0, 3.0)
_MAX_EDGE_SHARES = (0.2, 0.35, 0.6)  # of the highest frequency; they lower the edges at low rates

EMG_TOP_HZ = 450  # the top of surface EMG's band, and the upper edge of all three
_MIN_BANDPASS_FS = 2.1 * EMG_TOP_HZ  # at a lower rate the upper edge is too near fs / 2, and is left out
_BAND_ORDER = 2

_WEIGHT_EXPONENT = 12  # a tenth more contrast triples a band's weight
_CONTRAST_FLOOR = 1e-3  # where no band has any contrast, this leaves the prior weights
_NEARLY_ZERO = 1e-9  # keeps a division or a logarithm finite

_WORKING_HZ = 4000  # a faster signal is averaged down to between this and twice this
_MIN_WORKING_SAMPLES = 9  # three windows of three samples
_MAX_HIGHPASS_SHARE = 0.49  # of the working rate: just under the limit of a filter's cutoff
_LEAD_S = 0.05  # how far the feature reads ahead, which takes back a little of the smoother's lag

_BLOCK_S = 0.2  # a band's amplitude is measured in blocks as long as the default window
_MIN_BLOCKS = 3
_BLOCKS_AVERAGED = 4  # nearly a second, over which noise evens out and a movement does not
_REST_PERCENTILE = 5
_EFFORT_PERCENTILE = 90
_PEAK_PERCENTILE = 99
_MIN_SHARE_OF_PEAK = 0.5  # for the RMS in effort, where efforts are rare
_MIN_MULTIPLE_OF_REST = 3  # likewise, where they are barely clear of the noise

# Noise alone changes the log of a band's amplitude by up to 4.5 / √(its width in Hz), and by at least 0.34.
_CHANCE_SWING_AT_1_HZ = 4.5
_MIN_CHANCE_SWING = 0.34
MOSTLY_HUM = 0.5  # of the power
_NOISE_WARNING = (
    "The EMG's amplitude hardly changes, so this trajectory is mostly noise, stretched over the "
    "range of motion. Check the channel and the electrodes, or use a recording with movement."
)


class BandFilter(NamedTuple):
    low_hz: float
    sos: Array
    prior_weight: float


@dataclass(frozen=True)
class Band:
    """The signal in one frequency band.

    Attributes
    ----------
    filter : BandFilter
        What took it out of the signal.
    effort_rms : float
        Its RMS while the muscle works.
    magnitudes : ndarray
        Its rectified samples, in multiples of `effort_rms`.
    contrast : float
        How far the share of samples above the threshold moves: that share's standard deviation.
    swing : float
        The change from its quietest second to its loudest, in multiples of what noise alone can cause.
    """

    filter: BandFilter
    effort_rms: float
    magnitudes: NDArray[np.float32]
    contrast: float
    swing: float


@dataclass(frozen=True)
class Blend:
    """The bands of one recording, with their weights.

    The bands and `gaps` are at the working rate, where one sample stands for `factor` of the recording's
    `sample_count`. `removed_hum` is what Auto found and notched out by itself. `reason` tells the user what was
    chosen, and the two warnings why it may mislead.
    """

    bands: list[Band]
    weights: Array
    gaps: Mask | None
    factor: int
    sample_count: int
    removed_hum: Hum | None
    reason: str
    hum_warning: str | None
    noise_warning: str | None

    def values(self, threshold: Threshold, unit: str | None, window: int, step: int) -> Array:
        """The feature in each window. A plain threshold is a multiple of each band's RMS in effort."""
        stops = window_ends(self.sample_count, window, step) + 1
        starts = np.minimum((stops - window) // self.factor, self.sample_count // self.factor - 1)
        stops = np.maximum(stops // self.factor, starts + 1)

        def share_in_each_window(marked: Mask) -> Array:
            running_count = np.zeros(marked.size + 1, np.int32)
            np.cumsum(marked, out=running_count[1:])
            return (running_count[stops] - running_count[starts]) / (stops - starts)

        shares = []
        for band in self.bands:
            if isinstance(threshold, str):
                level = threshold_in_unit(threshold, unit) / band.effort_rms
            else:
                level = AUTO_THRESHOLD if threshold is None else threshold
            shares.append(share_in_each_window(band.magnitudes >= level))

        values = self.weights @ np.array(shares)
        if self.gaps is not None:
            values[share_in_each_window(self.gaps) > 0] = np.nan
        return values


@reusable
def blend_bands(emg: Array, fs: float, filters: Mapping[str, Any], conditioned: Array | None = None) -> Blend:
    """Split raw EMG into bands, and weigh them. Hum is removed first, unless the user has chosen a notch.

    `filters` are the options of `condition`. `conditioned` is `emg` after them, if the caller has that already.
    """
    factor = max(1, min(int(fs // _WORKING_HZ), emg.size // _MIN_WORKING_SAMPLES))
    averaged = average_down(emg, factor)
    fs = fs / factor
    gaps = np.isnan(averaged)
    if gaps.all():
        raise EmgError("Every millisecond of this signal holds a gap. Export it at the sensor's own rate.")
    working = fill_gaps(averaged)
    band_pass = _band_pass_at(fs, filters)
    same_filters = band_pass.items() <= filters.items()

    def split_into_bands(notch_hz: float | None, harmonics: bool) -> list[Band]:
        x = working
        if notch_hz is not None and notch_hz < fs / 2:
            x = remove_hum(x, fs, notch_hz, harmonics)
        if x is emg and same_filters and conditioned is not None:
            x = conditioned
        else:
            x = condition(x, fs, **band_pass)
        return [_measure_band(x, gaps, fs, each) for each in band_filters(fs, filters["lowpass_hz"])]

    hum = find_hum(working, fs) if filters["notch_hz"] is None else None
    hum_warning = None
    if hum is None:
        bands = split_into_bands(filters["notch_hz"], filters["notch_harmonics"])
    else:
        bands = split_into_bands(hum.mains_hz, hum.harmonics)
        # If the notch has left only noise, it may be the hum that rises and falls. The lowest band is not asked,
        # since such hum leaks through a notch.
        if _only_noise(bands[1:]) and hum.share > MOSTLY_HUM:
            bands_with_hum = split_into_bands(None, False)
            if bands_with_hum[0].swing > 1:
                bands = bands_with_hum
                hum_warning = _hum_warning(hum.mains_hz)
                hum = None

    contrasts = np.array([band.contrast for band in bands])
    weights = band_weights(contrasts, np.array(_PRIOR_WEIGHTS))
    reason = _reason(bands, weights, top_hz=min(EMG_TOP_HZ, fs / 2, filters["lowpass_hz"] or fs))
    if hum:
        reason += f" {hum.mains_hz} Hz hum is removed first."
    noise_warning = _NOISE_WARNING if _only_noise(bands) else None
    any_gaps = gaps if gaps.any() else None
    return Blend(bands, weights, any_gaps, factor, emg.size, hum, reason, hum_warning, noise_warning)


def band_filters(fs: float, lowpass_hz: float | None = None) -> list[BandFilter]:
    """The filters of the three bands, from the lowest up."""
    highest_hz = min(fs / 2, lowpass_hz or fs)
    filters = []
    for edge_hz, max_share, weight in zip(_LOWER_EDGES_HZ, _MAX_EDGE_SHARES, _PRIOR_WEIGHTS, strict=True):
        low_hz = min(edge_hz, max_share * highest_hz)
        if fs > _MIN_BANDPASS_FS:
            sos = butterworth(_BAND_ORDER, (low_hz, EMG_TOP_HZ), "bandpass", fs)
        else:
            sos = butterworth(_BAND_ORDER, low_hz, "highpass", fs)
        filters.append(BandFilter(low_hz, sos, weight))
    return filters


def band_weights(contrasts: Array, prior_weights: Array) -> Array:
    """The bands' shares of the blend, along the last axis."""
    strongest = np.maximum(contrasts.max(axis=-1, keepdims=True), _NEARLY_ZERO)
    weights = prior_weights * (contrasts / strongest + _CONTRAST_FLOOR) ** _WEIGHT_EXPONENT
    return weights / weights.sum(axis=-1, keepdims=True)


def _band_pass_at(fs: float, filters: Mapping[str, Any]) -> dict[str, Any]:
    """The user's high-pass and low-pass, as far as the working rate holds them. It holds all of the bands."""
    highpass_hz = filters["highpass_hz"]
    if highpass_hz is not None:
        highpass_hz = min(highpass_hz, _MAX_HIGHPASS_SHARE * fs)
    lowpass_hz = filters["lowpass_hz"]
    if lowpass_hz is not None and lowpass_hz >= fs / 2:
        lowpass_hz = None
    return {"highpass_hz": highpass_hz, "lowpass_hz": lowpass_hz}


def _measure_band(x: Array, gaps: Mask, fs: float, band_filter: BandFilter) -> Band:
    filtered = signal.sosfilt(band_filter.sos, x - x[0])
    block = max(1, min(round(_BLOCK_S * fs), x.size // _MIN_BLOCKS))
    usable = ~as_blocks(gaps, block).any(axis=1)
    if not usable.any():
        usable = ~usable
    blocks = as_blocks(filtered, block)
    block_rms = np.sqrt(np.einsum("ij,ij->i", blocks, blocks)[usable] / block)

    effort_rms = _effort_rms(block_rms)
    magnitudes = (np.abs(filtered, out=filtered) / effort_rms).astype(np.float32)
    shares = as_blocks(magnitudes >= AUTO_THRESHOLD, block).mean(axis=1)[usable]
    contrast = float(ndimage.uniform_filter1d(shares, _BLOCKS_AVERAGED).std())
    swing = _swing(block_rms, effort_rms, width_hz=min(EMG_TOP_HZ, fs / 2) - band_filter.low_hz)

    lead = min(round(_LEAD_S * fs), x.size - 1)
    np.copyto(magnitudes[: x.size - lead], magnitudes[lead:], where=~gaps[lead:])
    return Band(band_filter, effort_rms, magnitudes, contrast, swing)


def _effort_rms(block_rms: Array) -> float:
    """The threshold is a multiple of this, so it must not sink into the noise, and it is never zero."""
    rest, effort, peak = np.percentile(block_rms, [_REST_PERCENTILE, _EFFORT_PERCENTILE, _PEAK_PERCENTILE])
    effort_rms = max(effort, _MIN_SHARE_OF_PEAK * peak, _MIN_MULTIPLE_OF_REST * rest)
    return float(effort_rms or block_rms.max() or 1.0)


def _swing(block_rms: Array, effort_rms: float, width_hz: float) -> float:
    levels = np.maximum(ndimage.uniform_filter1d(block_rms, _BLOCKS_AVERAGED), _NEARLY_ZERO * effort_rms)
    chance = max(_MIN_CHANCE_SWING, _CHANCE_SWING_AT_1_HZ / np.sqrt(max(width_hz, 1)))
    return float(np.log(levels.max() / levels.min()) / chance)


def _only_noise(bands: list[Band]) -> bool:
    return max(band.swing for band in bands) < 1


def _hum_warning(mains_hz: int) -> str:
    return (
        f"What rises and falls in this signal is {mains_hz} Hz hum, so the estimate follows the "
        "hum and not a muscle. Check the reference electrode and the leads."
    )


def _reason(bands: list[Band], weights: Array, top_hz: float) -> str:
    leading = bands[np.argmax(weights)]
    why = "rest and effort differ most there"
    if leading.contrast < max(band.contrast for band in bands):
        why = "it is the highest band in which effort stands clear of rest"
    edges = f"{leading.filter.low_hz:.0f}–{top_hz:.0f} Hz"
    return f"Auto follows the activity at {edges} ({weights.max():.0%} of its blend), because {why}."
