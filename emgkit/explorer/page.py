"""The explorer's values, and what happens when one changes.

Each value lives in one place, a trait of `Explorer`. A control, a line of Python and a button all change it there.
`_update` then runs `estimate_angle` with the traits, and shows the result.
"""

from __future__ import annotations

import asyncio
import html
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import ipywidgets as w
import traitlets as t

from .._utils.lists import without_repeats
from ..analysis.own_features import FEATURE_WATCHERS
from ..analysis.quality import check_quality
from ..angle import opening_settings
from ..errors import check_number
from ..estimate import Estimate
from ..features import default_features, look_up, standard_name
from ..io.settings_file import load_settings
from ..models.cache import CachedRecording
from ..models.tuning import AXES, tune
from ..plot.picture import runs_without_browser
from ..recording import Recording, as_recordings
from ..settings import (
    Settings,
    Threshold,
    as_call,
    as_settings,
    cutoff_limit_hz,
    step_ms_for,
    threshold_in_unit,
)
from ..widgets.base import Dashboard
from ..widgets.contents import NOT_IN_PICTURE
from ..widgets.parts import control_row, dropdown, recording_dropdown, recording_options
from ..widgets.transfer import Upload
from . import texts
from .controls import Controls, highest_cutoff_hz
from .export import download_buttons
from .plots import Plots, cycle_scores

_OPTION_TRAITS = [name for name in vars(Settings()) if name != "step_ms"]  # `overlap` stands for step_ms
_OVERLAP_DECIMALS = 6  # drops the rounding error of 1 - step / window, so that the dropdown knows the value
_BOX_DELAY_S = 0.04  # the box plots wait this long, so that they never hold up a slider that is still moving
_LONG_RECORDING = 5_000_000  # samples, which take about 100 MB with their conditioned copy
_SHORTENED_RECORDING = 1_000_000
_PAPER_LOWPASS_HZ = 500
_MIN_FS_FOR_PAPER_LOWPASS = 1050  # at a lower rate that cutoff is at or too near the limit, fs / 2


class Explorer(Dashboard):
    """Controls and linked plots over recordings.

    Its traits are the options of `estimate_angle`, with `overlap` for `step_ms`, and `recording`. Setting one
    moves its control and redraws the plots. `estimate` is the present result, or None while the status line
    shows an error.
    """

    recording = t.Instance(Recording)
    feature = t.Unicode()
    window_ms = t.CFloat()
    threshold = t.Union([t.Unicode(), t.CFloat()], allow_none=True)
    cutoff_hz = t.CFloat()
    overlap = t.CFloat()
    zero_phase = t.CBool()
    range_deg = t.Tuple(t.CFloat(), t.CFloat())
    highpass_hz = t.CFloat(allow_none=True)
    lowpass_hz = t.CFloat(allow_none=True)
    notch_hz = t.CFloat(allow_none=True)
    notch_harmonics = t.CBool()
    estimate = t.Instance(Estimate, allow_none=True)

    _box_timer: asyncio.TimerHandle | None = None

    def __init__(self, recs: list[Recording], settings: Settings, *, checks_quality: bool = True) -> None:
        self._plots = Plots()
        super().__init__("Explorer", *self._plots.rows)
        self._recs = recs
        self._opening_settings = settings
        self._checks_quality = checks_quality
        self._last_thresholds: dict[str, Threshold] = {}  # by feature: what it gets when it is chosen again
        self._setting_traits = False

        # Slow work, which is kept until the recording or its filters change.
        self._cached: CachedRecording | None = None
        self._checked_recording: Recording | None = None
        self._faults: dict[str, str] = {}

        self._build_page()
        self.recording = recs[0]
        self.observe(self._trait_changed, ["recording", "overlap", *_OPTION_TRAITS])
        self._apply(vars(settings))
        FEATURE_WATCHERS.add(self)

    @property
    def settings(self) -> dict[str, Any]:
        """The present state, as options of `estimate_angle`."""
        return self._checked_settings().options

    def close(self) -> None:
        """Close the page and its widgets. Once nothing else refers to it, its recordings are freed."""
        FEATURE_WATCHERS.discard(self)
        if self._box_timer is not None:
            self._box_timer.cancel()
        super().close()

    def _build_page(self) -> None:
        self._controls = Controls(self.set_trait)
        self._picker = recording_dropdown(self._recs)
        self._picker.observe(self._recording_picked, "value")
        self._metric = dropdown("Box plots", [("RMSE", "rmse"), ("PCC", "pcc")])
        self._metric.observe(lambda _: self._draw_boxes(), "value")
        self._plots.boxes.on_click(lambda name: self.set_trait("feature", name))
        self._view.after_input = self._follow_zoom_and_selection

        self._reason = w.HTML().add_class("emgkit-reason")
        self._meaning = w.HTML()
        self._call = w.HTML().add_class("emgkit-call")
        self._tune_button = self._button("Auto-tune", self._tune)
        buttons = [
            self._tune_button,
            self._button("Reset", self._reset),
            self._button("The paper's settings", self._use_paper_settings),
        ]
        downloads = download_buttons(lambda: self.estimate, self._guard)
        upload = Upload("Load settings", self._load_settings, self._guard)

        self.children = [
            control_row(self._picker, self._controls.feature, *buttons, self._controls.more_button),
            self._controls.main_row,
            self._controls.more_row,
            control_row(self._readout.add_class("emgkit-wide"), self._metric),
            self._reason,
            self._status,
            self._view,
            self._meaning,
            self._call,
            control_row(w.HTML("Save:"), *downloads, upload).add_class(NOT_IN_PICTURE),
        ]

    # The values

    def _checked_settings(self) -> Settings:
        """The traits as `Settings`. A user can set a trait to anything, so this may raise an error."""
        overlap = check_number("overlap", self.overlap, below=1)
        options = {name: getattr(self, name) for name in _OPTION_TRAITS}
        return Settings(**options, step_ms=step_ms_for(self.window_ms, overlap))

    def _trait_changed(self, change: Any) -> None:
        if self._setting_traits:
            return
        if change.name == "threshold":
            self._last_thresholds[standard_name(self.feature)] = change.new
        if change.name == "notch_hz" and change.new is None:
            self._set_traits(notch_harmonics=False)
        self._update(lower_cutoff=change.name in ("window_ms", "overlap", "recording"))

    def _set_traits(self, **values: Any) -> None:
        """Change traits without a redraw."""
        self._setting_traits = True
        try:
            for name, value in values.items():
                self.set_trait(name, value)
        finally:
            self._setting_traits = False

    def _apply(self, options: Mapping[str, Any]) -> None:
        """Take a whole set of options, and redraw once."""
        settings = as_settings(options)
        self._last_thresholds[look_up(settings.feature).name] = settings.threshold
        overlap = 1 - (settings.step_ms or settings.window_ms) / settings.window_ms
        self._set_traits(overlap=overlap, **{name: getattr(settings, name) for name in _OPTION_TRAITS})
        self._update()

    def _threshold_for(self, name: str) -> Threshold:
        """The last threshold that this feature had, or else its default."""
        default = look_up(name).default_threshold
        last = self._last_thresholds.get(name)
        return default if default is None or last is None else last

    def _set_dependent_traits(self, lower_cutoff: bool) -> None:
        """The threshold follows the feature. The cutoff follows the feature rate down, if `lower_cutoff`."""
        name = look_up(self.feature).name
        self._set_traits(feature=name, threshold=self._threshold_for(name))
        limit_hz = cutoff_limit_hz(self._checked_settings(), self.recording.fs)
        if lower_cutoff and self.cutoff_hz >= limit_hz:
            self._set_traits(cutoff_hz=highest_cutoff_hz(limit_hz))

    # Showing them

    def _update(self, *, lower_cutoff: bool = False) -> None:
        estimate = None
        with self._guard(), self._view.batch():
            try:
                self._set_dependent_traits(lower_cutoff)
                estimate = self._run_method(self._checked_settings())
                self._plots.tracking.show(estimate)
            except Exception:
                self._plots.tracking.clear()  # an old curve under new settings would mislead
                raise
        self.estimate = estimate

        self._follow_zoom_and_selection()
        self._show_texts()
        self._tune_button.disabled = self.recording.angle is None
        self._metric.disabled = self.recording.angle is None
        self._draw_boxes_soon()

    def _run_method(self, settings: Settings) -> Estimate:
        """Show the settings and the conditioned signal, then estimate the angle and show any warnings."""
        rec = self.recording
        self._offer(self._recs if rec in self._recs else [*self._recs, rec])
        limit_hz = cutoff_limit_hz(settings, rec.fs)
        values = {**vars(settings), "overlap": round(self.overlap, _OVERLAP_DECIMALS)}
        if not isinstance(settings.threshold, str):
            self._controls.show(values, limit_hz)  # now, since conditioning may fail

        cached = self._condition(rec, settings)
        feature = look_up(settings.feature)
        if isinstance(settings.threshold, str):  # the slider shows "0.1 mV" as a multiple of the RMS
            values["threshold"] = threshold_in_unit(settings.threshold, rec.unit) / cached.rms
        self._controls.show(values, limit_hz, cached.highest_useful_threshold(feature))
        level = cached.absolute_threshold(feature, settings.threshold) if feature.name == "MYOP" else None
        self._plots.signal.show_threshold(level)

        estimate, warnings = cached.estimate(settings)
        self._show_status(*warnings, *texts.remaining_faults(rec, self._faults, settings))
        return estimate

    def _condition(self, rec: Recording, settings: Settings) -> CachedRecording:
        """Condition the recording and plot it, unless that is done already."""
        if self._cached is not None and self._cached.serves(rec, settings):
            return self._cached

        # Let go of the last conditioned signal first, or two would be in memory at once. The raw signal stays in
        # the plot if it cannot be conditioned.
        self._cached = None
        is_new = rec is not self._checked_recording
        if is_new:
            self._plots.tracking.fit_time_axis(rec)
        self._plots.signal.show(rec, rec.emg, "Raw EMG")
        if is_new:
            self._faults = check_quality(rec) if self._checks_quality else {}
            self._checked_recording = rec

        self._cached = CachedRecording(rec, settings)
        label = "Envelope" if self._cached.envelope else "Conditioned EMG"
        self._plots.signal.show(rec, self._cached.conditioned, label)
        return self._cached

    def _show_texts(self) -> None:
        if self.estimate is None or self._cached is None:
            for line in (self._reason, self._meaning, self._call):
                line.value = ""
            return
        settings = Settings(**self.estimate.settings)
        self._reason.value = texts.reason_html(self._cached, settings)
        self._meaning.value = texts.meaning_html(self.recording, settings)
        variable = "rec" if len(self._recs) == 1 else f"recs[{self._picker.value}]"
        self._call.value = f"<code>{html.escape(as_call(settings.options, variable))}</code>"

    def _follow_zoom_and_selection(self) -> None:
        with self._guard():
            self._plots.signal.follow_zoom()
            self._readout.value = self._plots.tracking.summary()

    def _draw_boxes_soon(self) -> None:
        if self._box_timer is not None:
            self._box_timer.cancel()
        if runs_without_browser():  # the output is then written at once, and must describe the boxes too
            self._draw_boxes()
            return
        try:
            self._box_timer = asyncio.get_running_loop().call_later(_BOX_DELAY_S, self._draw_boxes)
        except RuntimeError:  # no kernel, so no slider to keep up with
            self._draw_boxes()

    def _draw_boxes(self) -> None:
        with self._guard(), self._view.batch():
            scores = {}
            if self._cached is not None and self.estimate is not None and self.recording.angle is not None:
                names = without_repeats([*default_features(self._cached.envelope), self.feature])
                names.sort(key=lambda name: look_up(name).family == "own")  # the user's own come last
                choices = [(look_up(name), self._threshold_for(name)) for name in names]
                scores = cycle_scores(self._cached, choices, self._checked_settings(), self._metric.value)
            self._plots.show_boxes(self.recording, scores, self._metric.value, chosen=self.feature)

    # The list of recordings

    def _offer(self, recs: list[Recording]) -> None:
        """List these recordings in the dropdown, with the present one chosen."""
        with self._picker.hold_trait_notifications():
            if recs is not self._recs:
                self._recs = recs
                self._picker.options = recording_options(recs)
            self._picker.value = recs.index(self.recording)

    def _recording_picked(self, change: Any) -> None:
        if change.new is not None:
            self.recording = self._recs[change.new]

    # The buttons

    def _reset(self) -> None:
        self._last_thresholds.clear()
        self._plots.tracking.fit_time_axis(self.recording)
        self._apply(vars(self._opening_settings))

    def _use_paper_settings(self) -> None:
        lowpass_hz = _PAPER_LOWPASS_HZ if self.recording.fs > _MIN_FS_FOR_PAPER_LOWPASS else None
        self._apply({"feature": "MYOP", "lowpass_hz": lowpass_hz})
        if self.estimate is not None:
            self._show_status(texts.PAPER_NOTE)

    def _tune(self) -> None:
        fixed = {name: getattr(self, name) for name in _OPTION_TRAITS if name not in AXES}
        tuning = tune(self.recording, overlap=self.overlap, progress=False, **fixed)
        self._apply(tuning.best)
        self._show_status(repr(tuning), kind="success")

    def _load_settings(self, path: Path) -> None:
        self._apply(load_settings(path))

    # For the pages that hold an explorer, and for add_feature

    def _show_only(self, rec: Recording) -> None:
        """Show this recording alone, on a feature that suits it. The caller shows the quality check itself."""
        self._checks_quality = False
        self._opening_settings = opening_settings([rec], {})
        self._set_traits(recording=rec)
        self._offer([rec])
        self._reset()

    def _free_memory(self) -> None:
        """Keep only the start of a long recording, so that the next one has room."""
        if self.recording.emg.size > _LONG_RECORDING:
            self._show_only(self.recording.crop(0, _SHORTENED_RECORDING / self.recording.fs))

    def _features_changed(self) -> None:
        self._update()


def explore(recs: Recording | Iterable[Recording], **settings: Any) -> Explorer:
    """Open sliders and linked plots over recordings.

    Parameters
    ----------
    recs : Recording or sequence of Recording
        One recording or several.
    **settings
        Options of `estimate_angle` to open with.

    Returns
    -------
    widget
        The explorer. Its traits are those options, with ``overlap`` for ``step_ms``, and ``recording`` and
        ``estimate``. Setting one moves its control and redraws the plots.

    See Also
    --------
    estimate_angle : The function that the explorer runs.

    Examples
    --------
    >>> import emgkit as ek
    >>> rec = ek.simulate(period_s=4, cycles=3)
    >>> ui = ek.explore(rec, feature="ZC")
    >>> ui.window_ms = 100
    >>> ui.estimate.angle.size
    120
    """
    recs = as_recordings(recs)
    return Explorer(recs, opening_settings(recs, settings))
