"""Times fetching from Spark Connect beside PySpark, and measures a remote chart's memory and a query's two homes.

It needs the installed `oxbook` kernel, Java, and the tests' Python environment.
"""

import importlib
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from pyspark.sql import SparkSession

sys.path.insert(0, str(Path(__file__).parents[1]))
frontend: Any = importlib.import_module("frontend")
cluster: Any = importlib.import_module("cluster")

ROWS = "SELECT id, id * 37 % 10007 / 100 AS fare, concat('zone ', id % 265) AS zone FROM range({})"


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(works: list[Callable[[], object]], repeats: int) -> list[float]:
    """They take turns, so that the server's warming up favours none. The first two rounds do not count."""
    rounds = [[timed(work) for work in works] for _ in range(repeats + 2)]
    return [statistics.median(times) for times in zip(*rounds[2:], strict=True)]


def main(folder: Path, url: str) -> None:
    kernel, spark = frontend.Kernel(folder), SparkSession.builder.remote(url).getOrCreate()
    kernel.run(f"%connect {url}")
    million = ROWS.format(1_000_000)
    own, peer = medians([partial(kernel.run, f"%sql -q -o rows {million}"), lambda: spark.sql(million).toArrow()], 9)
    print(f"Fetching a million rows: oxbook {own:.2f} s, PySpark {peer:.2f} s, ratio {own / peer:.2f}")
    for rows in [100_000, 10_000_000, 100_000_000]:
        file = folder / f"{rows}.parquet"
        spark.sql(ROWS.format(rows)).write.parquet(str(file))
        query = f"SELECT zone, avg(fare) FROM parquet.`{file}` GROUP BY zone"
        here, there = medians([partial(kernel.run, f"%sql {flag} {query}") for flag in ["--local", ""]], 3)
        print(f"Grouping {rows:,} rows: {here:.2f} s here, {there:.2f} s on Spark")
    kernel.close()
    spark.stop()
    for rows in [1_000_000, 100_000_000]:
        kernel = frontend.Kernel(folder)
        kernel.run(f"%connect {url}")
        seconds = timed(partial(kernel.run, f"%sql --chart histogram --value fare {ROWS.format(rows)}"))
        print(f"A chart of {rows:,} rows: {seconds:.1f} s, and at most {kernel.peak_mib():.0f} MiB in the worker")
        kernel.close()


if __name__ == "__main__":
    frontend.require_optimised_build()
    with tempfile.TemporaryDirectory() as scratch, cluster.Server(Path(scratch)) as server:
        main(Path(scratch), server.url)
