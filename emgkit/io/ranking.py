"""The order in which a file's channels are offered to the user. Their values order them."""

import math

import numpy as np

from .._utils.arrays import Array
from .file_part import Channel, FilePart
from .names import are_leg_muscles, channel_kind, is_elbow, words
from .trends import counts_up

# These are rules of thumb, and only the order of a list depends on them.
_EXCERPTS = 150  # spread over the channel, so that a long one takes no longer
_EXCERPT_SAMPLES = 128
_MIN_CHANGING_SHARE = 0.05  # of the samples. Fewer change in a flat or a digital channel
_QUIET_AND_LOUD_PERCENTILES = [15, 95]
_MAX_SAMPLES_PER_TURN = 10  # on average. EMG changes direction at least so often
_SCORE_FOR_CHANGING = 0.1
_SCORE_FOR_BURSTS = 0.9
_GRADES = 4  # so few that channels which look alike keep the file's order


def likeliest(part: FilePart, want: str = "emg") -> list[Channel]:
    """The channels, from the likeliest to be the EMG (or the angle) to the least likely."""
    with np.errstate(all="ignore"):
        return sorted(part.channels, key=_rank_as_angle if want == "angle" else _rank_as_emg)


def _rank_as_angle(channel: Channel) -> tuple[bool, int, bool]:
    """Usable channels come first, then the kind counts, then whether it is the elbow's."""
    kind_rank = {"angle": 0, None: 1, "other": 2, "emg": 2}[channel_kind(channel)]
    return bool(channel.error), kind_rank, not is_elbow(channel.name)


def _rank_as_emg(channel: Channel) -> tuple[bool, int, bool, int]:
    """Clocks and unusable channels come last. Then the kind counts, whether it is the biceps, and the values."""
    kind = channel_kind(channel)
    kind_rank = {"emg": 0, None: 1, "other": 2, "angle": 3}[kind]
    is_unusable = bool(channel.error) or counts_up(channel.values)
    is_arm_biceps = "bic" in words(channel.name) and not are_leg_muscles([channel.name])

    top_grade = 1 if kind else _GRADES  # where the kind is known, it matters only whether the values change
    grade = min(math.ceil(_GRADES * _emg_likeness(channel.values)), top_grade)
    return is_unusable, kind_rank, not is_arm_biceps, -grade


def _emg_likeness(values: Array) -> float:
    """From 0 to 1, how much a channel looks like EMG: it swings quickly, with an amplitude that comes and goes."""
    if values.size < 2 * _EXCERPT_SAMPLES:
        return 0.0
    starts = np.linspace(0, values.size - _EXCERPT_SAMPLES, _EXCERPTS).astype(int)
    excerpts = values[starts[:, None] + np.arange(_EXCERPT_SAMPLES)]
    free_of_gaps = np.isfinite(excerpts).all(axis=1)
    steps = np.diff(excerpts[free_of_gaps], axis=1)
    if not steps.size or np.mean(steps != 0) < _MIN_CHANGING_SHARE:
        return 0.0

    amplitudes = np.abs(steps).mean(axis=1)
    quiet, loud = np.percentile(amplitudes, _QUIET_AND_LOUD_PERCENTILES)
    if not loud:
        return 0.0
    contrast = 1 - quiet / loud

    turns_per_sample = np.mean(steps[:, 1:] * steps[:, :-1] < 0)
    quickness = min(1.0, _MAX_SAMPLES_PER_TURN * turns_per_sample)
    return float(_SCORE_FOR_CHANGING + _SCORE_FOR_BURSTS * quickness * contrast)
