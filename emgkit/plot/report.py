"""One self-contained HTML page about an estimate."""

from __future__ import annotations

from html import escape
from pathlib import Path

import numpy as np
from bokeh.embed import components
from bokeh.layouts import column
from bokeh.resources import Resources

from .. import __version__
from .._utils.saving import PathLike, write_file
from ..analysis.quality import check_quality
from ..errors import EmgError
from ..estimate import Estimate
from ..recording import recording_title
from ..settings import as_call
from .traces import Signal, Tracking, score_line

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff }
body { max-width: 980px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.5em; overflow-wrap: anywhere } h2 { font-size: 1.1em; margin-top: 1.6em }
table { border-collapse: collapse } th, td { padding: 2px 12px; border-bottom: 1px solid #ddd; text-align: right }
"""


def report_html(est: Estimate) -> str:
    rec, tracking = est.recording, Tracking(300, 380, live=False)
    tracking.show(est)
    signal = Signal(tracking.time, 170, bins=8000)  # no kernel will refine it, so it carries more detail
    signal.show(rec, rec.emg, "Raw EMG")
    tracking.scatter.update(sizing_mode="fixed", width=460)
    scored = not np.isnan(est.rmse)
    figures = [signal.figure, tracking.trajectory, *[tracking.scatter] * scored]
    script, plots = components(column(*figures, sizing_mode="stretch_width"))
    method = escape(est.method)
    if est.unsmoothed is not None:
        method = (
            f"<code>{escape(as_call(est.settings))}</code><br>The estimate is stretched over the given range of "
            "motion, using the whole recording. If the settings were chosen on this recording, "
            "the scores are optimistic."
        )
    sections = {
        "Method": f"<p>{method}</p>",
        "Recording": rec._repr_html_(),
        "Quality check": check_quality(rec)._repr_html_(),
    }
    if scored and len(cycles := est.cycles()):
        sections["Scores by cycle"] = cycles.to_html(
            index=False, border=0, float_format="{:.2f}".format, na_rep="–"
        )
    body = "".join(f"<h2>{heading}</h2>{content}" for heading, content in sections.items())
    library = Resources("inline", components=["bokeh"], log_level="warn").render_js()
    return (
        f'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>{escape(recording_title(rec))}</title>'
        f'<link rel="icon" href="data:,"><style>{_STYLE}</style>{library}</head><body>'
        f"<h1>Elbow angle: {escape(recording_title(rec))}</h1><p>{score_line(est.scores)}</p>{plots}{body}"
        f"<p><small>Made with emgkit {__version__}.</small></p>{script}</body></html>"
    )


def save_report(est: Estimate, path: PathLike, *, overwrite: bool = False) -> Path:
    """Write one HTML file with the plots, scores, settings and quality check. It works offline.

    est: the estimate.
    path: the file to write.
    overwrite: whether a file of that name may be replaced.

    Returns the path.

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
