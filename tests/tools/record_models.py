"""Records what Spark and scikit-learn give on generated data, for runtime/ml/tests/reference.rs.

Needs Java 17, and: pip install pyspark scikit-learn pandas
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyspark.ml import feature
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.evaluation import BinaryClassificationEvaluator, ClusteringEvaluator
from pyspark.ml.regression import LinearRegression
from pyspark.sql import SparkSession
from sklearn import metrics

RECORD = Path(__file__).parents[2] / "runtime/ml/tests/fixtures/reference.json"
ROWS = 80
FORMULAS = ["y ~ a + colour", "y ~ colour + size - 1", "y ~ a:colour + b", "y ~ a * size", "y ~ (a + b + colour)^2 - b"]
# formula, regParam, elasticNetParam
LINEAR = [
    ("y ~ a + b + colour", 0.0, 0.0),
    ("y ~ a + b + colour", 0.5, 0.0),
    ("y ~ a + b + colour", 0.4, 1.0),
    ("y ~ a + b + size", 0.3, 0.6),
    ("y ~ a + b - 1", 0.3, 0.5),
]
LOGISTIC = [
    ("flag ~ a + b + colour", 0.3),
    ("flag ~ a + b + size", 0.0),
    ("flag ~ a + b - 1", 0.05),
    ("grade ~ a + b + colour", 0.1),
]


def generate() -> pd.DataFrame:
    random = np.random.default_rng(1)
    a, b = random.normal(5, 2, ROWS).round(2), random.exponential(30, ROWS).round(1)
    colour = random.choice(["red", "green", "blue"], ROWS, p=[0.5, 0.3, 0.2])
    y = (3 * a - 0.1 * b + 2 * (colour == "red") + random.normal(0, 2, ROWS)).round(2)
    noisy = y + random.normal(0, 5, ROWS)
    return pd.DataFrame(
        {
            "a": a,
            "b": b,
            "colour": colour,
            "size": np.resize(["small", "large"], ROWS),
            "y": y,
            "flag": (noisy > 15).astype(int),
            "grade": np.digitize(noisy, [9, 17]),
            "gappy": np.where(random.random(ROWS) < 0.25, np.nan, random.integers(0, 9, ROWS)),
            # One decimal, for many ties.
            "score": (1 / (1 + np.exp((13 - y) / 5))).round(1).clip(0.1, 0.9),
            "guess": (y + random.normal(0, 3, ROWS)).round(1),
            "guessed_grade": np.digitize(y, [9, 17]),
        }
    )


def from_spark(data: pd.DataFrame) -> dict[str, Any]:
    builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
    spark = (
        builder.config("spark.driver.host", "127.0.0.1").config("spark.driver.bindAddress", "127.0.0.1").getOrCreate()
    )
    frame = spark.createDataFrame(data).cache()

    def encoded(formula: str) -> Any:
        return feature.RFormula(formula=formula).fit(frame).transform(frame)

    def vectors(rows: Any, column: str) -> list[list[float]]:
        return [row[column].toArray().tolist() for row in rows.head(6)]

    def linear(formula: str, strength: float, ratio: float) -> list[float]:
        model = LinearRegression(regParam=strength, elasticNetParam=ratio, fitIntercept="- 1" not in formula, tol=1e-12)
        fitted = model.fit(encoded(formula))
        return [fitted.intercept, *fitted.coefficients]

    def logistic(formula: str, strength: float) -> list[list[float]]:
        fitted = LogisticRegression(regParam=strength, fitIntercept="- 1" not in formula, tol=1e-12).fit(
            encoded(formula)
        )
        return [[a, *b] for a, b in zip(fitted.interceptVector, fitted.coefficientMatrix.toArray(), strict=True)]

    def imputed(strategy: str) -> float:
        return float(
            feature.Imputer(strategy=strategy, inputCol="gappy", outputCol="o").fit(frame).surrogateDF.collect()[0][0]
        )

    points = encoded("y ~ a + b")
    indexed = feature.StringIndexer(inputCol="colour", outputCol="index").fit(frame).transform(frame)
    scaler = feature.StandardScaler(inputCol="features", outputCol="scaled", withMean=True)
    return {
        "formulas": [[formula, vectors(encoded(formula), "features")] for formula in FORMULAS],
        "linear": [[*case, linear(*case)] for case in LINEAR],
        "logistic": [[*case, logistic(*case)] for case in LOGISTIC],
        "one_hot": vectors(feature.OneHotEncoder(inputCol="index", outputCol="o").fit(indexed).transform(indexed), "o"),
        "scaled": vectors(scaler.fit(points).transform(points), "scaled"),
        "imputed": [imputed(strategy) for strategy in ["mean", "median", "mode"]],
        "pr_auc": BinaryClassificationEvaluator(
            rawPredictionCol="score", labelCol="flag", metricName="areaUnderPR"
        ).evaluate(frame),
        "silhouette": ClusteringEvaluator(predictionCol="grade").evaluate(points),
    }


def from_scikit_learn(data: pd.DataFrame) -> dict[str, Any]:
    return {
        "rmse": metrics.root_mean_squared_error(data.y, data.guess),
        "mae": metrics.mean_absolute_error(data.y, data.guess),
        "mape": metrics.mean_absolute_percentage_error(data.y, data.guess, sample_weight=data.y.abs()),
        "r2": metrics.r2_score(data.y, data.guess),
        "roc_auc": metrics.roc_auc_score(data.flag, data.score),
        "roc_curve": [part.tolist() for part in metrics.roc_curve(data.flag, data.score, drop_intermediate=False)[:2]],
        "average_precision": metrics.average_precision_score(data.flag, data.score),
        "log_loss": metrics.log_loss(data.flag, data.score),
        "f1": metrics.f1_score(data.flag, data.score > 0.5),
        "accuracy": metrics.accuracy_score(data.grade, data.guessed_grade),
        "weighted_f1": metrics.f1_score(data.grade, data.guessed_grade, average="weighted"),
        "confusion_matrix": metrics.confusion_matrix(data.grade, data.guessed_grade).tolist(),
    }


if __name__ == "__main__":
    generated = generate()
    record = {"data": json.loads(generated.to_json(orient="records"))} | from_spark(generated)
    lines = [
        f"{json.dumps(key)}: {json.dumps(value)}" for key, value in (record | from_scikit_learn(generated)).items()
    ]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
