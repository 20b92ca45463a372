"""The figures that the four papers print, slips included."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from ..errors import check_choice

_STUDY_1 = (
    "Triwiyanto, Wahyunggoro, Nugroho and Herianto (2017), An investigation into time domain features of "
    "surface electromyography to estimate the elbow joint angle, doi:10.15598/aeee.v15i3.2177"
)
_STUDY_2 = (
    "Triwiyanto, Wahyunggoro, Nugroho and Herianto, Time delay neural network to estimate the elbow joint "
    "angle based on electromyography"
)
_STUDY_3 = (
    "Azab, Arvaneh and Mihaylova (2017), Estimation of joint angle based on surface electromyogram signals "
    "recorded at different load levels, doi:10.1109/EMBC.2017.8037374"
)
_STUDY_4 = (
    "Jali, Ibrahim, Sulaima, Izzuddin and Bukhari, EMG signal features extraction of different arm movement "
    "for rehabilitation device"
)
_CREDITS = {
    "features_accuracy": f"{_STUDY_1}: section 4.1",
    "features_regression": f"{_STUDY_1}: Tables 1 to 3",
    "network_scores": f"{_STUDY_2}: Tables I and II",
    "network_regression": f"{_STUDY_2}: section III.C",
    "network_others": f"{_STUDY_2}: Table III",
    "load_accuracy": f"{_STUDY_3}: Tables I to IV",
    "lifts": f"{_STUDY_4}: Table I",
}


def published(name: str) -> pd.DataFrame:
    """Give a paper's results, as printed.

    Parameters
    ----------
    name : str
        The table:

        - for study 1, "features_accuracy" or "features_regression";
        - for study 2, "network_scores", "network_regression" or "network_others";
        - for study 3, "load_accuracy";
        - for study 4, "lifts".

    Returns
    -------
    DataFrame
        A tidy table, with the credit in ``attrs["source"]``. Angles and their errors are in degrees.

    See Also
    --------
    cohort : Simulated recordings that follow the paper's protocol.

    Examples
    --------
    >>> import emgkit as ek
    >>> len(ek.datasets.published("lifts"))
    36
    """
    check_choice("table", name, _CREDITS)
    table = pd.read_csv(Path(__file__).parent / "tables" / f"{name}.csv")
    table.insert(0, "data", "published")
    table.attrs["source"] = _CREDITS[name]
    return table
