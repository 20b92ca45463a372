"""The classifiers of studies 3 and 4, and their scores."""

from __future__ import annotations

from typing import Any

import pandas as pd
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ..errors import check_choice, check_integer

CLASSIFIERS = ("KNN", "NB")


def fit(train: pd.DataFrame, features: list[str], classifier: str, k: int, standardise: bool = True) -> Any:
    """A classifier of the column `angle_deg`. The scaler is inside it, so it too sees only training rows."""
    check_choice("classifier", classifier, CLASSIFIERS)
    k = check_integer(
        "k",
        k,
        most=len(train) if classifier == "KNN" else None,
        why="It cannot exceed a fold's training rows.",
    )
    model = KNeighborsClassifier(k) if classifier == "KNN" else GaussianNB()
    scaler = StandardScaler(with_mean=standardise, with_std=standardise)
    # Classes go in as text, since scikit-learn takes a target such as 22.5 for a quantity.
    return make_pipeline(scaler, model).fit(
        train[features].to_numpy(), train["angle_deg"].map(repr).to_numpy(str)
    )


def predict(model: Any, rows: Any) -> Any:
    return model.predict(rows).astype(float)


def accuracy(rows: pd.DataFrame) -> float:
    """Balanced, in percent: every class counts alike, so chance is 100 over their number."""
    return float(100 * (rows["predicted"] == rows["angle_deg"]).groupby(rows["angle_deg"]).mean().mean())


def confusion(rows: pd.DataFrame) -> pd.DataFrame:
    """For each true class, the percentage given each label."""
    classes = sorted({*rows["angle_deg"], *rows["predicted"]})
    shares = pd.crosstab(rows["angle_deg"].to_numpy(), rows["predicted"].to_numpy(), normalize="index")
    return (100 * shares.reindex(columns=classes, fill_value=0)).rename_axis(
        index="True (°)", columns="Predicted (°)"
    )
