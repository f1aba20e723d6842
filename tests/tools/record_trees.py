"""Records what scikit-learn's trees predict on generated data, for the tests in runtime/ml/trees.

Run it with a Python that has scikit-learn.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
import sklearn
from sklearn import ensemble, tree

FIXTURE = Path(__file__).parents[2] / "runtime/ml/trees/tests/fixtures/scikit_learn.json"
ROWS = 200
SMALL_TREE = {"max_depth": 3, "min_samples_leaf": 12, "random_state": 0}


def rounded(values: Any) -> Any:
    return np.round(values, 8).tolist()


def main() -> None:
    random = np.random.default_rng(7)
    features = random.uniform(-2, 2, (ROWS, 3)).round(2)
    a, b, _ = features.T
    amount = (3 * np.sin(a) + b * b + random.normal(0, 0.5, ROWS)).round(3)
    columns = dict(zip("abc", features.T, strict=True))
    columns |= {"amount": amount, "two": np.digitize(amount, [1.0]), "three": np.digitize(amount, [0.0, 2.5])}

    boosting = {"max_iter": 10, "max_leaf_nodes": 4, "min_samples_leaf": 1, "l2_regularization": 1.0}
    forest = {"n_estimators": 2000, "max_features": 2, "max_depth": 4, "min_samples_leaf": 5, "random_state": 0}
    models = {
        "tree amount": tree.DecisionTreeRegressor(**SMALL_TREE),
        "tree two": tree.DecisionTreeClassifier(**SMALL_TREE),
        "tree three": tree.DecisionTreeClassifier(**SMALL_TREE),
        "forest amount": ensemble.RandomForestRegressor(**forest),
        "forest three": ensemble.RandomForestClassifier(**forest),
        "boosted amount": ensemble.HistGradientBoostingRegressor(**boosting),
        "boosted two": ensemble.HistGradientBoostingClassifier(**boosting),
    }
    recorded: dict[str, Any] = {
        "version": sklearn.__version__,
        "columns": {name: values.tolist() for name, values in columns.items()},
    }
    for name, model in models.items():
        label = name.split()[1]
        model.fit(features, columns[label])
        # For a classifier, the probability of the last class.
        predicted = model.predict(features) if label == "amount" else model.predict_proba(features)[:, -1]
        recorded[name] = {"predicted": rounded(predicted)}
        if hasattr(model, "feature_importances_"):
            recorded[name]["importances"] = rounded(model.feature_importances_)
    lines = (f"{json.dumps(name)}:{json.dumps(value, separators=(',', ':'))}" for name, value in recorded.items())
    FIXTURE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
