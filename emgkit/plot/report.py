"""One self-contained HTML page about an estimate."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from bokeh.embed import components
from bokeh.resources import Resources

from .. import __version__
from .._utils.saving import PathLike, write_file
from ..analysis.quality import check_quality
from ..errors import EmgError
from ..estimate import Estimate
from ..recording import recording_title
from ..settings import as_call
from .charts import Signal, Tracking, score_line
from .layout import stacked

_OUTLINE_BINS = 8000  # no kernel will add detail on a zoom, so the signal carries more from the start
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff }
body { max-width: 980px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.5em; overflow-wrap: anywhere } h2 { font-size: 1.1em; margin-top: 1.6em }
table { border-collapse: collapse } th, td { padding: 2px 12px; border-bottom: 1px solid #ddd; text-align: right }
"""


def save_report(est: Estimate, path: PathLike, *, overwrite: bool = False) -> Path:
    """Write one HTML file with the plots, scores, settings and quality check. It works offline.

    Parameters
    ----------
    est : Estimate
        The estimate.
    path : path-like
        The file to write.
    overwrite : bool
        Whether a file of that name may be replaced.

    Returns
    -------
    Path
        The file that was written.

    See Also
    --------
    Estimate.save_csv : The estimate alone.
    Estimate.save_scores : Its scores alone.

    Examples
    --------
    >>> import emgkit as ek
    >>> import pathlib, tempfile
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> ek.save_report(ek.estimate_angle(ek.simulate()), folder / "report.html").exists()
    True
    """
    if not isinstance(est, Estimate):
        raise EmgError(
            f"save_report needs an Estimate, such as estimate_angle gives; got {type(est).__name__}."
        )
    return write_file(path, report_html(est), overwrite=overwrite)


def report_html(est: Estimate) -> str:
    """The whole page, with BokehJS inside it."""
    title = escape(recording_title(est.recording))
    library = Resources("inline", components=["bokeh"], log_level="warn").render_js()
    script, plots = components(stacked(*_figures(est)))
    sections = "".join(f"<h2>{heading}</h2>{content}" for heading, content in _sections(est).items())
    return (
        f'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
        f'<link rel="icon" href="data:,"><style>{_STYLE}</style>{library}</head><body>'
        f"<h1>Elbow angle: {title}</h1><p>{score_line(est.scores)}</p>{plots}{sections}"
        f"<p><small>Made with emgkit {__version__}.</small></p>{script}</body></html>"
    )


def _figures(est: Estimate) -> list[Any]:
    tracking = Tracking(height=300, scatter_height=380, follows_selection=False)
    tracking.show(est)
    signal = Signal(tracking.time_range, height=170, bins=_OUTLINE_BINS)
    signal.show(est.recording, est.recording.emg, "Raw EMG")

    figures = [signal.figure, tracking.trajectory]
    if not np.isnan(est.rmse):
        tracking.scatter.update(sizing_mode="fixed", width=460)
        figures.append(tracking.scatter)
    return figures


def _sections(est: Estimate) -> dict[str, str]:
    """By heading, the HTML under the plots."""
    sections = {
        "Method": f"<p>{_method_html(est)}</p>",
        "Recording": est.recording._repr_html_(),
        "Quality check": check_quality(est.recording)._repr_html_(),
    }
    if not np.isnan(est.rmse):
        cycles = est.cycles()
        if len(cycles):
            table = cycles.to_html(index=False, border=0, float_format="{:.2f}".format, na_rep="–")
            sections["Scores by cycle"] = table
    return sections


def _method_html(est: Estimate) -> str:
    if est.unsmoothed is None:  # a model made it, and not estimate_angle
        return escape(est.method)
    return (
        f"<code>{escape(as_call(est.settings))}</code><br>The estimate is stretched over the given range of "
        "motion, using the whole recording. If the settings were chosen on this recording, "
        "the scores are optimistic."
    )
