"""Learn and tune elbow-angle estimation from surface EMG. Start with `emgkit lab`.

The method is in angle.py, and its steps are in filters.py and features.py. It takes a Recording (recording.py)
with Settings (settings.py), and gives an Estimate (estimate.py). The folders are layers around those files.
Only the default feature, Auto, is computed in one of them: analysis/auto.py.

The names in `__all__` are the public interface; the modules behind them are private.
"""

from __future__ import annotations

import importlib
from typing import Any

__version__ = "1.0.0"

# Imported on first use, so that `import emgkit` costs nothing.
_HOMES = {
    "recording": ["Recording"],
    "filters": ["condition", "smooth"],
    "features": ["extract_features"],
    "angle": ["estimate_angle"],
    "estimate": ["Estimate"],
    "errors": ["EmgError", "EmgWarning"],
    "explorer": ["explore"],
    "analysis.activity": ["envelope", "normalise"],
    "analysis.bursts": ["onsets"],
    "analysis.cycles": ["find_cycles"],
    "analysis.own_features": ["add_feature"],
    "analysis.quality": ["check_quality"],
    "analysis.scores": ["score"],
    "analysis.spectra": ["spectral_features", "spectrum"],
    "datasets.simulator": ["simulate"],
    "io": ["channels", "read", "read_cohort"],
    "io.settings_file": ["load_settings", "save_settings"],
    "models.angle_model": ["AngleModel"],
    "models.network": ["TimeDelayNet"],
    "models.tuning": ["tune"],
    "models.validation": ["cross_validate"],
    "plot.report": ["save_report"],
    "studies.variation": ["vary"],
}
_MODULES = ["course", "dashboards", "datasets", "live", "plot", "studies"]
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = [*_HOME_OF, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f".{name}", __name__)
    if name not in _HOME_OF:
        raise AttributeError(f"emgkit has no {name!r}; dir(emgkit) lists what it has")
    globals()[name] = getattr(importlib.import_module(f".{_HOME_OF[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
