"""The files that the explorer's buttons save."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

from ..errors import EmgError
from ..estimate import Estimate, estimate_csv, scores_csv
from ..io.settings_file import settings_json
from ..plot.report import report_html
from ..widgets.transfer import Download, Guard

# Each button's label, the end of its file's name, and what makes the file's text.
_FILES: list[tuple[str, str, Callable[[Estimate], str]]] = [
    ("Estimate (CSV)", "estimate.csv", estimate_csv),
    ("Scores (CSV)", "scores.csv", scores_csv),
    ("Settings (JSON)", "settings.json", lambda est: settings_json(est.settings)),
    ("Report (HTML)", "report.html", report_html),
]


def download_buttons(get_estimate: Callable[[], Estimate | None], guard: Guard) -> list[Download]:
    """A button for each file. `get_estimate` is asked when one is pressed."""

    def name_and_text(suffix: str, make_text: Callable[[Estimate], str]) -> tuple[str, str]:
        est = get_estimate()
        if est is None:
            raise EmgError("There is no estimate to save. Press Reset, or fix the settings.")
        stem = re.sub(r"[^\w.]+", "-", est.recording.name or "emg").strip("-.")
        return f"{stem}-{suffix}", make_text(est)

    return [Download(label, partial(name_and_text, suffix, make), guard) for label, suffix, make in _FILES]
