"""Times reading a clean CSV in oxbook and in DuckDB, and measures converting it to Parquet.

It needs the installed `oxbook` kernel, and the tests' Python environment.
"""

import argparse
import importlib
import math
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import duckdb

sys.path.insert(0, str(Path(__file__).parents[1]))
frontend: Any = importlib.import_module("frontend")

TRIPS = """SELECT i AS id, TIMESTAMP '2018-01-01' + to_seconds(hash(i) % 31000000) AS pickup,
    hash(i, 1) % 6 + 1 AS riders, (hash(i * 3) % 10000) / 100 AS fare, (hash(i * 5) % 2000) / 100 AS tip,
    ['Main Street ', 'Park avenue, ', 'Broadway '][(hash(i * 7) % 3 + 1)::INT] || hash(i * 11) % 900 AS address
    FROM range({rows}) t(i)"""


def in_oxbook(folder: Path, cell: str, check: str) -> tuple[float, float, float]:
    """The cell's time in a fresh kernel, the worker's peak MiB by then, and the answer to `check`."""
    kernel = frontend.Kernel(folder)
    try:
        kernel.run("1")
        start = time.perf_counter()
        kernel.run(cell)
        seconds, peak = time.perf_counter() - start, kernel.peak_mib()
        return seconds, peak, kernel.value(check)
    finally:
        kernel.close()


def in_duckdb(file: Path) -> tuple[float, float]:
    with duckdb.connect() as connection:
        start = time.perf_counter()
        connection.execute("CREATE TABLE whole AS FROM read_csv(?)", [str(file)])
        return time.perf_counter() - start, connection.sql("SELECT sum(fare) FROM whole").fetchall()[0][0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=17_500_000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, rows in [("large.csv", arguments.rows), ("small.csv", arguments.rows // 10)]:
            duckdb.execute(f"COPY ({TRIPS.format(rows=rows)}) TO ?", [str(folder / file)])
        ours, theirs = [], []
        for _ in range(arguments.repeats):
            read = "%sql -q -o whole SELECT * FROM csv.`large.csv`"
            ours.append(in_oxbook(folder, read, "SELECT sum(fare) FROM whole"))
            theirs.append(in_duckdb(folder / "large.csv"))
        if not math.isclose(ours[0][2], theirs[0][1]):
            sys.exit("The two read different rows")
        own, peer = statistics.median(run[0] for run in ours), statistics.median(run[0] for run in theirs)
        size = (folder / "large.csv").stat().st_size / 1e9
        print(f"Reading {size:.2f} GB: oxbook {own:.2f} s, DuckDB {peer:.2f} s, ratio {own / peer:.2f}")
        for file in ["small.csv", "large.csv"]:
            convert = f"%sql -q --export out.parquet SELECT * FROM csv.`{file}`"
            seconds, peak, count = in_oxbook(folder, convert, "SELECT count(*) FROM parquet.`out.parquet`")
            print(f"Converting {count:,} rows: {seconds:.2f} s, and at most {peak:.0f} MiB")


if __name__ == "__main__":
    frontend.require_optimised_build()
    main()
