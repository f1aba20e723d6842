"""Runs oxbook's AutoML beside FLAML, at the same time limit, and scores both on rows that neither saw.

It needs the installed `oxbook` kernel, and a Python with flaml[automl], polars, pyarrow, psutil and jupyter_client.
The taxi data is read from the folder that TAXI_SOURCE names.
"""

import argparse
import importlib
import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from sklearn import datasets, metrics

sys.path.insert(0, str(Path(__file__).parents[1]))
frontend: Any = importlib.import_module("frontend")

# Errors that differ by less than this share are a tie.
TIE = 0.01


@dataclass
class Task:
    """The label is `y`: a quantity, or classes numbered from 0."""

    train: pl.DataFrame
    test: pl.DataFrame
    classifies: bool = False
    folds: int | None = None


@dataclass
class Result:
    predicted: Any
    seconds: float


def split(features: Any, label: Any, classifies: bool = False) -> Task:
    rows = pl.DataFrame(features, orient="row").with_columns(y=pl.Series(label))
    is_test = pl.Series(np.random.default_rng(0).random(rows.height) < 0.3)
    return Task(rows.filter(~is_test), rows.filter(is_test), classifies)


def taxi() -> Task:
    if "TAXI_SOURCE" not in os.environ:
        sys.exit("Set TAXI_SOURCE to a folder of yellow-taxi trips, or name other data sets.")
    pickup, fare, tip = pl.col("tpepPickupDateTime"), pl.col("fareAmount"), pl.col("tipAmount")
    trips = pl.scan_parquet(Path(os.environ["TAXI_SOURCE"]) / "puYear=2015/**/*.parquet").filter(
        pickup.is_between(datetime(2015, 1, 1), datetime(2015, 12, 31), closed="none"),
        pl.col("passengerCount").is_between(1, 7),
        tip.is_between(0, fare, closed="left"),
        fare.is_between(1, 250),
        pl.col("tripDistance").is_between(0, 200, closed="right"),
        pl.col("rateCodeId") <= 5,
        pl.col("paymentType").is_in(["1", "2"]),
    )
    rows = trips.select(
        *("vendorID", "passengerCount", "tripDistance", "startLon", "startLat", "endLon", "endLat"),
        *("paymentType", "tipAmount"),
        month_num=pickup.dt.month(),
        hour_of_day=pickup.dt.hour(),
        day_of_week=pickup.dt.strftime("%A"),
        day_of_month=pickup.dt.day(),
        trip_time=(pl.col("tpepDropoffDateTime") - pickup).dt.total_seconds(),
        y=fare,
        is_test=pickup.dt.epoch("s") % 10 >= 8,
    ).collect()
    return Task(rows.filter(~pl.col("is_test")).drop("is_test"), rows.filter("is_test").drop("is_test"), folds=2)


def friedman() -> Task:
    features, label = datasets.make_friedman1(20_000, 15, noise=1.0, random_state=0)
    return split(features, label)


def bundled(load: Callable[..., Any]) -> Task:
    features, label = load(return_X_y=True)
    return split(features, label, classifies=True)


TASKS: dict[str, Callable[[], Task]] = {
    "taxi": taxi,
    "friedman": friedman,
    "cancer": lambda: bundled(datasets.load_breast_cancer),
    "digits": lambda: bundled(datasets.load_digits),
}


def run_oxbook(task: Task, seconds: int) -> Result:
    search = f'AutoMl::{"classification" if task.classifies else "regression"}("y").time_limit({seconds})'
    if task.folds:
        search += f".folds({task.folds})"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        task.train.write_parquet(folder / "train.parquet")
        task.test.drop("y").write_parquet(folder / "test.parquet")
        frontend.PATIENCE += seconds
        kernel = frontend.Kernel(folder)
        try:
            kernel.run(f"""
                let start = std::time::Instant::now();
                let model = {search}.fit(&read_parquet("train.parquet")?)?;
                std::fs::write("seconds", start.elapsed().as_secs_f64().to_string())?;
                let mut scored = model.transform(&read_parquet("test.parquet")?)?;
                ParquetWriter::new(std::fs::File::create("scored.parquet")?).finish(&mut scored)?;
            """)
        finally:
            kernel.close()
        predicted = pl.read_parquet(folder / "scored.parquet")["probability" if task.classifies else "prediction"]
        values = predicted.struct.unnest().to_numpy() if predicted.dtype == pl.Struct else predicted.to_numpy()
        return Result(values, float((folder / "seconds").read_text()))


def run_flaml(task: Task, seconds: int) -> Result:
    from flaml import AutoML

    search: Any = AutoML()
    goal = {"task": "classification", "metric": "log_loss"} if task.classifies else {"task": "regression"}
    train, test = task.train.drop("y").to_pandas(), task.test.drop("y").to_pandas()
    start = time.monotonic()
    search.fit(train, task.train["y"].to_numpy(), time_budget=seconds, seed=0, verbose=0, **goal)
    elapsed = time.monotonic() - start
    return Result(search.predict_proba(test) if task.classifies else search.predict(test), elapsed)


def report(name: str, contender: str, task: Task, result: Result) -> float:
    """Prints the scores, and gives the error by which the two are compared: log loss or RMSE."""
    actual = task.test["y"].to_numpy()
    if task.classifies:
        error = float(metrics.log_loss(actual, result.predicted))
        scores = f"log loss {error:.4f}"
    else:
        error = float(metrics.root_mean_squared_error(actual, result.predicted))
        mape = np.abs(actual - result.predicted).sum() / np.abs(actual).sum()
        scores = f"RMSE {error:.4f}  MAPE {mape:.4f}  R² {metrics.r2_score(actual, result.predicted):.4f}"
    print(f"{name:9}{contender:7}{result.seconds:6.1f} s  {scores}", flush=True)
    return error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60, help="the time limit of each search")
    parser.add_argument("--data", nargs="+", choices=list(TASKS), default=list(TASKS), help="the data sets to run")
    arguments = parser.parse_args()
    for name in arguments.data:
        task = TASKS[name]()
        ours = report(name, "oxbook", task, run_oxbook(task, arguments.seconds))
        theirs = report(name, "FLAML", task, run_flaml(task, arguments.seconds))
        verdict = "a tie" if abs(ours - theirs) <= TIE * theirs else "oxbook wins" if ours < theirs else "FLAML wins"
        print(f"{name:9}{verdict}", flush=True)


if __name__ == "__main__":
    frontend.require_optimised_build()
    main()
