"""What every function of `ek.plot` returns."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from ..errors import EmgError
from ..recording import Recording, recording_title
from .copying import copy_figures
from .description import describe_figures
from .layout import in_two_rows, side_by_side


class Plot:
    """A row of figures that a notebook can show. ``a | b`` is a longer row, and ``a / b`` puts `a` above `b`.

    Those hold copies of the figures, so `a` can still be shown alone, or beside another plot.
    """

    def __init__(self, *figures: Any) -> None:
        self._figures = figures

    def __or__(self, other: Plot) -> Plot:
        return Plot(*_figures_of(self), *_figures_of(other))

    def __truediv__(self, other: Plot) -> Plot:
        return Plot(in_two_rows(_figures_of(self), _figures_of(other)))

    @cached_property
    def _view(self) -> Any:
        from .bridge import BokehView  # here, so that a script can save a report without ipywidgets

        return BokehView(side_by_side(*self._figures))

    @cached_property
    def _picture(self) -> Any:
        from .picture import Picture

        view = self._view
        return Picture(view, parts=lambda: [view.picture_part()])

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """What a notebook shows: the live plot, or its description if there is no browser."""
        from .picture import runs_without_browser

        if runs_without_browser():
            return {"text/plain": repr(self)}, {}
        return self._picture.live_output(repr(self))

    def __repr__(self) -> str:
        lines = []
        for figure in self._figures:
            lines += describe_figures(figure)
        return "\n".join(lines)


def _figures_of(plot: object) -> tuple[Any, ...]:
    if not isinstance(plot, Plot):
        raise EmgError(
            f"Only plots from ek.plot can be joined with | or /; got {type(plot).__name__}. "
            "Show that in a cell of its own."
        )
    return copy_figures(plot._figures)


def title_with_origin(title: str, data: str | Recording | None) -> str:
    """Every plot's title ends by saying where its numbers come from."""
    if data is None:
        raise EmgError('A plot must say where its numbers come from. Add data="real" or data="simulated".')
    if isinstance(data, Recording):
        return f"{title}: {recording_title(data)}"
    return f"{title} ({data})"
