"""The classifiers of studies 3 and 4, and their scores.

They work on tables with a column for each feature. The true class is in the column ``angle_deg``, and the
classifier's answer in ``predicted``.
"""

from __future__ import annotations

import pandas as pd
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from .._utils.arrays import Array
from ..errors import check_choice, check_integer

CLASSIFIERS = ("KNN", "NB")


def fit(
    train: pd.DataFrame, features: list[str], classifier: str, k: int, standardise: bool = True
) -> Pipeline:
    """A trained classifier. The scaler is inside it, so it too sees only training rows."""
    check_choice("classifier", classifier, CLASSIFIERS)
    max_k = len(train) if classifier == "KNN" else None
    k = check_integer("k", k, most=max_k, why="It cannot exceed a fold's training rows.")

    scaler = StandardScaler(with_mean=standardise, with_std=standardise)
    model = KNeighborsClassifier(k) if classifier == "KNN" else GaussianNB()
    # Classes go in as text, since scikit-learn takes a target such as 22.5 for a quantity.
    classes = train["angle_deg"].map(repr).to_numpy(str)
    return make_pipeline(scaler, model).fit(train[features].to_numpy(), classes)


def predict(model: Pipeline, feature_values: Array) -> Array:
    """The class of each row, in degrees."""
    return model.predict(feature_values).astype(float)


def train_and_test(
    train: pd.DataFrame,
    test: pd.DataFrame,
    features: list[str],
    classifier: str,
    k: int,
    standardise: bool = True,
) -> pd.DataFrame:
    """The test rows, with the column ``predicted``."""
    model = fit(train, features, classifier, k, standardise)
    return test.assign(predicted=predict(model, test[features].to_numpy()))


def accuracy(rows: pd.DataFrame) -> float:
    """Balanced, in percent: every class counts alike, so chance is 100 over their number."""
    is_right = rows["predicted"] == rows["angle_deg"]
    share_by_class = is_right.groupby(rows["angle_deg"]).mean()
    return float(100 * share_by_class.mean())


def chance(rows: pd.DataFrame) -> float:
    """The accuracy of guessing, in percent."""
    return 100 / rows["angle_deg"].nunique()


def confusion(rows: pd.DataFrame) -> pd.DataFrame:
    """For each true class, the percentage given each label."""
    classes = sorted(set(rows["angle_deg"]) | set(rows["predicted"]))
    shares = pd.crosstab(rows["angle_deg"].to_numpy(), rows["predicted"].to_numpy(), normalize="index")
    percentages = 100 * shares.reindex(columns=classes, fill_value=0)
    return percentages.rename_axis(index="True (°)", columns="Predicted (°)")
