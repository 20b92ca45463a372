"""The caller's options for a study, as the opening values of a dashboard's controls."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

import ipywidgets as w

from ...errors import EmgError, check_choice
from ...features import look_up
from ...settings import Threshold
from ...widgets.option_slider import OptionSlider

_THRESHOLD_LABEL = "Threshold (× RMS)"


def with_defaults(options: Mapping[str, Any], *functions: Callable[..., Any]) -> dict[str, Any]:
    """Every keyword-only option of these functions: as it is given, or else their default."""
    defaults = {}
    for function in functions:
        for name, parameter in inspect.signature(function).parameters.items():
            if parameter.kind is parameter.KEYWORD_ONLY:
                defaults[name] = parameter.default
    for name in options:
        check_choice("option", name, defaults)
    return defaults | dict(options)


def only_one(option: str, given: Any, choices: Collection[str]) -> str:
    """The name in an option that may also be a list of names. A dashboard shows one at a time."""
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if len(names) != 1:
        raise EmgError(
            f"The dashboard shows one of the {option} at a time; got {names!r}. Name one, or compare several "
            "with the function of the same name in ek.studies."
        )
    check_choice(option.removesuffix("s"), names[0], choices)
    return names[0]


class Thresholds:
    """A threshold for each feature, and a slider that shows and sets that of the feature in a dropdown."""

    def __init__(self, feature_dropdown: w.Dropdown, given: Mapping[str, Threshold]) -> None:
        # A feature that is not listed has its default.
        self.by_feature = {name: threshold for name, threshold in given.items() if threshold is not None}
        self.slider = OptionSlider(_THRESHOLD_LABEL, 0, low=0, high=2, step=0.01)
        self.on_move: Callable[[], None] = lambda: None
        self._feature = feature_dropdown
        self._showing = False

        self._show()
        feature_dropdown.observe(lambda _: self._show(), "value")
        self.slider.observe(lambda _: self._moved(), "option")

    def _show(self) -> None:
        default = look_up(self._feature.value).default_threshold
        threshold = None if default is None else self.by_feature.get(self._feature.value, default)

        # A threshold such as "0.1 mV" is another multiple of the RMS in each recording, so it is only named.
        has_unit = isinstance(threshold, str)
        self.slider.description = f"Threshold: {threshold}" if has_unit else _THRESHOLD_LABEL
        self.slider.readout = not has_unit
        self.slider.disabled = has_unit or threshold is None
        self._showing = True
        self.slider.show(0 if threshold is None or isinstance(threshold, str) else threshold)
        self._showing = False

    def _moved(self) -> None:
        if not self._showing:
            self.by_feature[self._feature.value] = self.slider.option
            self.on_move()
