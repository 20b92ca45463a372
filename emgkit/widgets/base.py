"""What every dashboard shares: its plots, a status line, a progress bar, and errors that are shown."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ipywidgets as w

from ..errors import EmgError, collect_warnings
from ..plot.bridge import BokehView
from ..plot.layout import stacked
from ..plot.picture import MimeBundle, Part, Picture, as_text, runs_without_browser
from .contents import parts_of
from .option_slider import OptionSlider
from .parts import MessageKind, close_with_contents, message_box, set_visible

CSS = Path(__file__).with_suffix(".css").read_text("utf-8")


class _StyledView(BokehView):
    _css = CSS


class Dashboard(w.VBox):
    """A page of controls and plots. A subclass puts these widgets, with its own, into ``children``.

    Attributes
    ----------
    _view : BokehView
        The figures, one above the other.
    _status : HTML
        Errors and warnings.
    _readout : HTML
        A line for scores and other numbers.
    _progress_bar : IntProgress
        Hidden, except during a long run.
    """

    _name = "Dashboard"  # until the constructor names it

    # ipywidgets 7 has this method, and IPython would prefer it to `_repr_mimebundle_`.
    _ipython_display_ = None

    def __init__(self, name: str, *figures: Any) -> None:
        super().__init__()
        # The last two stop MathJax from typesetting a user's text that holds dollar signs.
        for css_class in ("emgkit", "tex2jax_ignore", "mathjax_ignore"):
            self.add_class(css_class)
        self._name = name
        self._picture = Picture(self, self._picture_parts)
        self._view = _StyledView(stacked(*figures))
        self._status = w.HTML().add_class("emgkit-status")
        self._readout = w.HTML().add_class("emgkit-readout")
        self._progress_bar = w.IntProgress(layout={"display": "none"})

    def close(self) -> None:
        """Close the page and all its widgets.

        ipywidgets holds on to each open widget. Through its callbacks, a single one would keep the whole page in
        memory, and the recordings with it.
        """
        if self.comm is None:  # it is closed already, or its constructor failed
            return
        super().close()
        for widget in self._widgets():
            close_with_contents(widget)

    def _widgets(self) -> list[w.Widget]:
        """The page's widgets, on show or not. Those inside another, such as a row, need not be listed."""
        attributes = [each for each in vars(self).values() if isinstance(each, w.Widget)]
        return [self.layout, *self.children, *attributes]

    def _show_status(self, *lines: str, kind: MessageKind = "warning") -> None:
        """Replace the status line's text. With no lines, it is cleared."""
        self._status.value = "".join(message_box(html.escape(line), kind) for line in lines)

    @contextmanager
    def _catch_errors(self) -> Iterator[None]:
        """Send an error to the status line. From a callback, a notebook would not show it."""
        try:
            yield
        except Exception as error:
            self._show_status(error_text(error), kind="error")

    @contextmanager
    def _guard(self) -> Iterator[None]:
        """Send an error, or else any warnings, to the status line."""
        with self._catch_errors():
            with collect_warnings() as warnings:
                yield
            if warnings:
                self._show_status(*warnings)

    def _run_action(self, action: Callable[[], None]) -> None:
        """Clear the status line and run `action`, guarded. The browser draws its changes all at once."""
        with self._guard(), self._view.batch():
            self._show_status()
            action()

    def _on_change(self, action: Callable[[], None], *controls: Any, now: bool = True) -> None:
        """Run `action` whenever one of the controls changes, and by default also now."""
        for control in controls:
            trait = "option" if isinstance(control, OptionSlider) else "value"
            control.observe(lambda _: self._run_action(action), trait)
        if now:
            self._run_action(action)

    def _button(self, label: str, action: Callable[[], None], *, main: bool = False) -> w.Button:
        """A button that is disabled while its action runs."""
        button = w.Button(description=label, button_style="primary" if main else "")

        def clicked(_: object) -> None:
            was_disabled = button.disabled
            button.disabled = True
            self._run_action(action)
            button.disabled = was_disabled
            set_visible(self._progress_bar, False)

        button.on_click(clicked)
        return button

    def _show_progress(self, done: int, total: int) -> None:
        self._progress_bar.max = total
        self._progress_bar.value = done
        set_visible(self._progress_bar, done != total)

    def _picture_parts(self) -> list[Part]:
        """What the page now shows, under its name."""
        return [Part("heading", self._name), *parts_of(self.children)]

    def _repr_mimebundle_(self, **options: Any) -> MimeBundle:
        """What a notebook shows: the live page, or its description if there is no browser."""
        if self.comm is None:  # it is closed
            return {"text/plain": repr(self)}, {}
        if runs_without_browser():
            self._raise_any_error()
            return {"text/plain": repr(self)}, {}
        return self._picture.live_output(repr(self))

    def _raise_any_error(self) -> None:
        """With no browser, nobody reads the status line. IPython adds this error to the output, where nbval sees it."""
        for part in self._picture_parts():
            if part.kind == "error":
                raise EmgError(f"{self._name} opened with an error: {part.text}")

    def __repr__(self) -> str:
        if self.comm is None:
            return f"{self._name} (closed)"
        return as_text(self._picture_parts())


class StudyDashboard(Dashboard):
    """A dashboard whose slow work waits for a button. ``result`` is what the study's function last returned."""

    result: Any = None

    def _run_button(self, label: str, run: Callable[[], None], *controls: Any) -> w.Button:
        """The button that applies these controls. It also runs once now, so that the page opens with plots."""

        def run_and_report() -> None:
            run()
            self._show_status(*(f"Skipped {what}: {why}" for what, why in self.result.skipped.items()))

        self._run_label = label
        self._on_change(self._ask_for_a_run, *controls, now=False)
        self._run_action(run_and_report)
        set_visible(self._progress_bar, False)
        return self._button(label, run_and_report, main=True)

    def _ask_for_a_run(self) -> None:
        self._show_status(f"Press {self._run_label} to apply the change.")


def error_text(error: Exception) -> str:
    """The kit's own errors are written for users. Any other is shown with its type."""
    return str(error) if isinstance(error, EmgError) else repr(error)
