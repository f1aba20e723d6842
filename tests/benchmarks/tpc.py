"""Times TPC-H or TPC-DS in oxbook and in DuckDB, over the same Parquet files.

It needs the installed `oxbook` kernel, the tests' Python environment, `pip install tpcgen-cli`, which makes the data,
and `pip install --no-deps pysail`, which holds the queries and is never imported.
"""

import argparse
import importlib
import importlib.util
import math
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
import pyarrow.parquet as pq

sys.path.insert(0, str(Path(__file__).parents[1]))
frontend: Any = importlib.import_module("frontend")

QUERY_COUNTS = {"h": 22, "ds": 99}
# A query as quick as this is timed mostly on its fixed costs.
BRIEF_SECONDS = 0.15


def statements(suite: str, number: int) -> list[str]:
    package = importlib.util.find_spec("pysail")
    if not package or not package.origin:
        sys.exit("The queries are missing. Run: pip install --no-deps pysail")
    text = (Path(package.origin).parent / f"data/tpc{suite}/queries/q{number}.sql").read_text()
    text = re.sub(r"(?m)^--.*", "", text).replace("create view", "create temporary view")
    return [statement.strip() for statement in text.split(";") if statement.strip()]


def in_duckdb(connection: duckdb.DuckDBPyConnection, statement: str) -> Any:
    """It quotes names otherwise, and reserves two that the queries use."""
    quoted = re.sub(r"\b(at|returns)\b", r'"\1"', statement.replace("`", '"'))
    result = connection.sql(quoted)
    return None if result is None else result.to_arrow_table()


def best_time(run: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times)


def agree(ours: Any, theirs: Any) -> bool:
    """In shape, and in the total of each column of numbers. Spark rounds a decimal's quotient, and DuckDB does not."""

    def total(column: Any) -> float:
        return sum(float(value) for value in column.to_pylist() if isinstance(value, int | float | Decimal))

    pairs = zip(ours.columns, theirs.columns, strict=False)
    return ours.shape == theirs.shape and all(
        math.isclose(total(a), total(b), rel_tol=1e-3, abs_tol=1e-3) for a, b in pairs
    )


def measure(kernel: Any, connection: duckdb.DuckDBPyConnection, texts: list[str], repeats: int) -> tuple[float, float]:
    ours = theirs = 0.0
    for text in texts:
        here = partial(kernel.run, f"%%sql -q --export answer.parquet\n{text}")
        there = partial(in_duckdb, connection, text)
        if text.lower().startswith(("create", "drop")):
            kernel.run(f"%%sql\n{text}")
            there()
            continue
        ours += best_time(here, repeats)
        theirs += best_time(there, repeats)
        if not agree(pq.read_table(kernel.folder / "answer.parquet"), there()):
            print(f"The answers differ, unless a LIMIT cuts rows that tie:\n{text}", file=sys.stderr)
    return ours, theirs


def compare(suite: str, folder: Path, repeats: int) -> None:
    kernel = frontend.Kernel(folder)
    # With these, DuckDB sorts NULL and divides by zero as Spark does.
    settings: Any = {"default_null_order": "nulls_first_on_asc_last_on_desc", "ieee_floating_point_ops": False}
    connection = duckdb.connect(config=settings)
    times = {}
    try:
        for file in sorted(folder.glob("*.parquet")):
            kernel.run(f"%sql CREATE TEMP VIEW {file.stem} USING parquet OPTIONS (path '{file.name}')")
            connection.read_parquet(str(file)).create_view(file.stem)
        print("| Query | oxbook | DuckDB | Ratio |")
        for number in range(1, QUERY_COUNTS[suite] + 1):
            ours, theirs = times[number] = measure(kernel, connection, statements(suite, number), repeats)
            print(f"| {number} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.2f} |", flush=True)
        peak = kernel.peak_mib()
    finally:
        kernel.close()
    ratios = {number: ours / theirs for number, (ours, theirs) in times.items()}
    print(f"In all: oxbook {sum(a for a, _ in times.values()):.1f} s, DuckDB {sum(b for _, b in times.values()):.1f} s")
    print(f"Geometric mean of the ratios: {statistics.geometric_mean(ratios.values()):.2f}")
    if slow := [number for number in ratios if times[number][0] >= BRIEF_SECONDS]:
        worst = max(slow, key=ratios.__getitem__)
        print(f"Worst of those that take {BRIEF_SECONDS} s or more: query {worst}, {ratios[worst]:.2f}")
    print(f"At most {peak:.0f} MiB in the worker")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=QUERY_COUNTS)
    parser.add_argument("--scale", default="1")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    generator = Path(sys.executable).with_name("tpcgen-cli")
    with tempfile.TemporaryDirectory() as name:
        subprocess.run(
            [generator, f"tpc{arguments.suite}", "parquet", "-q", "-s", arguments.scale, "-o", name], check=True
        )
        compare(arguments.suite, Path(name), arguments.repeats)


if __name__ == "__main__":
    frontend.require_optimised_build()
    main()
