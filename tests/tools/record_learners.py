"""Records what Spark, scikit-learn and SciPy make of generated data, for the tests of runtime/ml/learners.

Needs Java, and `pip install pyspark scikit-learn scipy`. Takes no arguments.
"""

import json
import os
import tempfile
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from pyspark.ml import Pipeline, classification, clustering, feature, stat
from pyspark.sql import SparkSession
from scipy import stats
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA, LatentDirichletAllocation, TruncatedSVD
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.mixture import GaussianMixture

FIXTURE = Path(__file__).parents[2] / "runtime/ml/learners/tests/learners/recorded.json"
ROWS = 60
RECORDED_ROWS = 8
MEASURES = ["x", "y", "z"]
TOPICS = [["oak", "elm", "ash", "fir"], ["cod", "eel", "ray", "gar"], ["tin", "zinc", "iron", "lead"]]

Record = dict[str, Any]


def generate() -> Record:
    random = np.random.default_rng(7)
    label = random.choice(3, ROWS, p=[0.45, 0.33, 0.22])
    points = np.array([[0, 0, 1], [5, 1, -2], [1, 6, 3]])[label] + random.normal(size=(ROWS, 3)) * [1.2, 1, 0.8]
    counts = random.poisson(np.array([[2, 1, 0.5], [1, 2, 1], [0.5, 1, 2]])[label])

    def document(topic: int) -> str:
        topics = [topic if random.random() < 0.9 else random.integers(3) for _ in range(random.integers(5, 12))]
        return " ".join(random.choice(TOPICS[chosen], p=[0.4, 0.3, 0.2, 0.1]) for chosen in topics).capitalize()

    return {
        "label": label.tolist(),
        **dict(zip(MEASURES, points.round(3).T.tolist(), strict=True)),
        **dict(zip("abc", counts.T.tolist(), strict=True)),
        **dict(zip("pqr", (counts > 1).astype(int).T.tolist(), strict=True)),
        "text": [document(topic) for topic in label],
    }


def from_spark(spark: Any, data: Record) -> Record:
    frame = spark.createDataFrame(list(zip(*data.values(), strict=True)), list(data))

    def assembled(columns: list[str]) -> Any:
        return feature.VectorAssembler(inputCols=columns, outputCol="features").transform(frame)

    def counter(binary: bool) -> Any:
        words = feature.Tokenizer(inputCol="text", outputCol="words")
        counts = feature.CountVectorizer(inputCol="words", outputCol="features", binary=binary)
        return Pipeline(stages=[words, counts]).fit(frame)

    def vectors(rows: Any, column: str) -> Any:
        return [row[column].toArray().tolist() for row in rows.head(RECORDED_ROWS)]

    def bayes(kind: str, rows: Any, smoothing: float = 1.0) -> Any:
        model = classification.NaiveBayes(modelType=kind, smoothing=smoothing).fit(rows)
        return vectors(model.transform(rows), "probability")

    measures = assembled(MEASURES)
    pca = feature.PCA(k=2, inputCol="features", outputCol="pca").fit(measures)
    chi_squared = stat.ChiSquareTest.test(assembled(["a"]), "features", "label").collect()[0]
    normal = stat.KolmogorovSmirnovTest.test(frame, "x", "norm", 1.5, 2.5).collect()[0]
    return {
        "gaussian": bayes("gaussian", measures),
        "multinomial": bayes("multinomial", assembled(["a", "b", "c"]), 0.5),
        "bernoulli": bayes("bernoulli", assembled(["p", "q", "r"])),
        "multinomial_text": bayes("multinomial", counter(False).transform(frame)),
        "bernoulli_text": bayes("bernoulli", counter(True).transform(frame)),
        "centres": sorted(c.tolist() for c in clustering.KMeans(k=3, seed=1).fit(measures).clusterCenters()),
        "explained_variance": pca.explainedVariance.toArray().tolist(),
        "projections": vectors(pca.transform(measures), "pca"),
        "pearson": stat.Correlation.corr(measures, "features").collect()[0][0].toArray().tolist(),
        "chi_squared": [chi_squared.statistics[0], chi_squared.degreesOfFreedom[0], chi_squared.pValues[0]],
        "normal": [normal.statistic, normal.pValue],
    }


def from_scikit_learn(data: Record) -> Record:
    points = np.array([data[name] for name in MEASURES]).T
    mixture = GaussianMixture(3, tol=1e-12, reg_covar=0, max_iter=1000, random_state=0).fit(points)
    by_first_mean = np.argsort(mixture.means_[:, 0])
    svd = TruncatedSVD(2, algorithm="arpack", random_state=0).fit(points)
    counts = CountVectorizer().fit_transform(data["text"])
    fits = [LatentDirichletAllocation(3, max_iter=200, random_state=seed).fit(counts) for seed in range(3)]
    lda = max(fits, key=lambda fit: fit.score(counts))
    return {
        "centres": sorted(KMeans(3, n_init=10, random_state=0).fit(points).cluster_centers_.tolist()),
        "mixture_means": mixture.means_[by_first_mean].tolist(),
        "mixture_probability": mixture.predict_proba(points)[:RECORDED_ROWS, by_first_mean].tolist(),
        "centred_projections": PCA(2).fit_transform(points)[:RECORDED_ROWS].tolist(),
        "singular_values": svd.singular_values_.tolist(),
        "svd_projections": svd.transform(points)[:RECORDED_ROWS].tolist(),
        "topic_weights": sorted((lda.components_ / lda.components_.sum(axis=1, keepdims=True)).max(axis=1).tolist()),
        "largest_topic_share": lda.transform(counts)[:RECORDED_ROWS].max(axis=1).tolist(),
    }


def from_scipy(data: Record) -> Record:
    def figures(result: Any) -> list[float]:
        return [float(result.statistic), float(result.pvalue)]

    # Long enough for the approximate p-values, and made by a rule so that it need not be stored.
    steps = np.arange(20_000)
    first, second = (steps**2 % 100_003) / 100_003, (steps**3 % 99_991) / 99_991
    return {
        "pearson": figures(stats.pearsonr(data["x"], data["y"])),
        "spearman": figures(stats.spearmanr(data["a"], data["c"])),
        "far_from_normal": figures(stats.kstest(data["x"], stats.norm(0, 1).cdf)),
        "two_sample": figures(stats.ks_2samp(data["x"], data["y"][:37])),
        "two_sample_ties": figures(stats.ks_2samp(data["a"], data["c"])),
        "long_pearson": figures(stats.pearsonr(first, second)),
        "long_two_sample": figures(stats.ks_2samp(first, second)),
        "long_normal": figures(stats.kstest(stats.norm.ppf((first + 1e-6) * 0.995), "norm")),
    }


def main() -> None:
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    data = generate()
    record = {
        "versions": {name: version(name) for name in ["pyspark", "scikit-learn", "scipy"]},
        "data": data,
        "scikit-learn": from_scikit_learn(data),
        "scipy": from_scipy(data),
    }
    with tempfile.TemporaryDirectory() as warehouse:
        settings: dict[str, Any] = {
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.driver.host": "127.0.0.1",
            "spark.ui.enabled": "false",
            "spark.sql.shuffle.partitions": "1",
            "spark.sql.warehouse.dir": warehouse,
        }
        with SparkSession.builder.master("local[1]").config(map=settings).getOrCreate() as spark:
            record["spark"] = from_spark(spark, data)
    lines = [f"{json.dumps(name)}: {json.dumps(values)}" for name, values in record.items()]
    FIXTURE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
