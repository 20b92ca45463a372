"""The figures that the four papers print, slips included."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from ..errors import check_choice

_FEATURES = (
    "Triwiyanto, Wahyunggoro, Nugroho and Herianto (2017), An investigation into time domain features of "
    "surface electromyography to estimate the elbow joint angle, doi:10.15598/aeee.v15i3.2177"
)
_NETWORK = (
    "Triwiyanto, Wahyunggoro, Nugroho and Herianto, Time delay neural network to estimate the elbow joint "
    "angle based on electromyography"
)
_LOADS = (
    "Azab, Arvaneh and Mihaylova (2017), Estimation of joint angle based on surface electromyogram signals "
    "recorded at different load levels, doi:10.1109/EMBC.2017.8037374"
)
_LIFTS = (
    "Jali, Ibrahim, Sulaima, Izzuddin and Bukhari, EMG signal features extraction of different arm movement "
    "for rehabilitation device"
)
SOURCES = {
    "features_accuracy": f"{_FEATURES}: section 4.1",
    "features_regression": f"{_FEATURES}: Tables 1 to 3",
    "network_scores": f"{_NETWORK}: Tables I and II",
    "network_regression": f"{_NETWORK}: section III.C",
    "network_others": f"{_NETWORK}: Table III",
    "load_accuracy": f"{_LOADS}: Tables I to IV",
    "lifts": f"{_LIFTS}: Table I",
}


def published(name: str) -> pd.DataFrame:
    """A paper's results, as printed.

    name: for study 1, "features_accuracy" or "features_regression"; for study 2, "network_scores",
        "network_regression" or "network_others"; for study 3, "load_accuracy"; for study 4, "lifts".

    Returns a tidy table, with the credit in `attrs["source"]`. Angles and their errors are in degrees.

    >>> import emgkit as ek
    >>> len(ek.datasets.published("lifts"))
    36
    """
    check_choice("table", name, SOURCES)
    table = pd.read_csv(Path(__file__).parent / "tables" / f"{name}.csv")
    table.insert(0, "data", "published")
    table.attrs["source"] = SOURCES[name]
    return table
