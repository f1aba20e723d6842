"""Times eight shapes of query in oxbook, DuckDB and local Spark, and checks that their answers agree.

It needs the installed `oxbook` kernel, and a Python with duckdb, pyspark, psutil and jupyter_client.
"""

import argparse
import importlib
import math
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

sys.path[:0] = [str(Path(__file__).parents[1]), str(Path(__file__).parents[1] / "tools")]
frontend: Any = importlib.import_module("frontend")

TRIPS = """SELECT i AS id, (hash(i, 1) % 6 + 1)::INT AS riders, (hash(i, 2) % 265)::INT AS zone,
    (hash(i + 7) % 1000000)::BIGINT AS card, (hash(i * 3) % 10000) / 100 AS fare, (hash(i * 5) % 2000) / 100 AS tip,
    ['Main Street ', 'Park avenue ', 'Broadway '][(hash(i * 7) % 3 + 1)::INT] || hash(i * 11) % 900 AS address
    FROM range({rows}) t(i)"""
ZONES = "SELECT i::INT AS zone, 'borough ' || i % 7 AS borough FROM range(265) t(i)"
# Each gives one number, so that no engine is timed on sending rows.
QUERIES = {
    "filter": "SELECT sum(fare) FROM trips WHERE riders > 2 AND tip BETWEEN 1 AND 5",
    "few groups": "SELECT sum(a + b) FROM (SELECT avg(fare) a, max(tip) b FROM trips GROUP BY riders)",
    "many groups": "SELECT max(a + b) FROM (SELECT sum(fare) a, count(*) b FROM trips GROUP BY card)",
    "join": "SELECT max(a) FROM (SELECT sum(fare) a FROM trips JOIN zones USING (zone) GROUP BY borough)",
    "window": "SELECT sum(r * tip) FROM (SELECT tip, rank() OVER (PARTITION BY zone ORDER BY fare) r FROM trips)",
    "top-k": "SELECT sum(card) FROM (SELECT card FROM trips ORDER BY fare DESC, id LIMIT 100)",
    "distinct": "SELECT count(DISTINCT card) FROM trips",
    "strings": "SELECT sum(length(concat(upper(substr(address, 1, 4)), trim(address)))) FROM trips"
    " WHERE lower(address) LIKE '%street%'",
}
TABLES = ["trips", "zones"]
Engine = Callable[[str], float]


@contextmanager
def oxbook(folder: Path) -> Iterator[Engine]:
    kernel = frontend.Kernel(folder)
    try:
        for table in TABLES:
            kernel.run(f"%sql CREATE TEMP VIEW {table} USING parquet OPTIONS (path '{table}.parquet')")
        yield lambda query: float(kernel.run(f"%sql {query}").rows[0][0])
    finally:
        kernel.close()


@contextmanager
def duck(folder: Path) -> Iterator[Engine]:
    with duckdb.connect() as connection:
        for table in TABLES:
            connection.read_parquet(str(folder / f"{table}.parquet")).create_view(table)
        yield lambda query: float(connection.sql(query).fetchall()[0][0])


@contextmanager
def spark(folder: Path) -> Iterator[Engine]:
    session = importlib.import_module("local_spark").start(os.cpu_count(), "6g")
    try:
        for table in TABLES:
            session.read.parquet(str(folder / f"{table}.parquet")).createTempView(table)
        yield lambda query: float(session.sql(query).collect()[0][0])
    finally:
        session.stop()


def measure(engine: Engine, query: str, repeats: int) -> tuple[float, float]:
    """The answer, and the median time of the runs after the first."""
    answer, times = engine(query), []
    for _ in range(repeats):
        start = time.perf_counter()
        engine(query)
        times.append(time.perf_counter() - start)
    return answer, statistics.median(times)


def compare_speed(folder: Path, with_spark: bool, repeats: int) -> None:
    engines = {"oxbook": oxbook, "DuckDB": duck} | ({"Spark": spark} if with_spark else {})
    results = {}
    for name, start in engines.items():
        with start(folder) as engine:
            results[name] = [measure(engine, query, repeats) for query in QUERIES.values()]
    print("| Shape |", " | ".join(engines), "| Ratio to DuckDB |")
    for shape, row in zip(QUERIES, zip(*results.values(), strict=True), strict=True):
        answers, times = zip(*row, strict=True)
        if not all(math.isclose(answer, answers[0], rel_tol=1e-6) for answer in answers):
            sys.exit(f"The answers to {shape} differ: {answers}")
        print(f"| {shape} |", " | ".join(f"{seconds:.2f}" for seconds in times), f"| {times[0] / times[1]:.2f} |")


def measure_memory(folder: Path) -> None:
    kernel = frontend.Kernel(folder)
    try:
        query = "SELECT zone, count(*), avg(fare), max(tip) FROM parquet.`trips.parquet` GROUP BY zone"
        start = time.perf_counter()
        kernel.run(f"%sql {query}")
        seconds = time.perf_counter() - start
        print(f"{seconds:.1f} s, and at most {kernel.peak_mib():.0f} MiB in the worker")
    finally:
        kernel.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--no-spark", action="store_true")
    parser.add_argument("--memory", action="store_true", help="measure the peak memory of one aggregate instead")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for table, query in zip(TABLES, [TRIPS.format(rows=arguments.rows), ZONES], strict=True):
            duckdb.execute(f"COPY ({query}) TO ?", [str(folder / f"{table}.parquet")])
        if arguments.memory:
            measure_memory(folder)
        else:
            compare_speed(folder, not arguments.no_spark, arguments.repeats)


if __name__ == "__main__":
    frontend.require_optimised_build()
    main()
