"""Times Apply on ten million rows beside its bare query, and the drawing of a small chart beside matplotlib.

It needs the installed `oxbook` kernel, and a Python with matplotlib, psutil and jupyter_client.
"""

import importlib
import io
import math
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1]))
frontend: Any = importlib.import_module("frontend")
Figure: Any = importlib.import_module("matplotlib.figure").Figure

ROWS = """SELECT int(rand(1) * 100) AS zone, concat('borough ', int(rand(2) * 7)) AS borough, rand(3) * 50 AS fare,
    timestamp_seconds(1.5e9 + rand(4) * 8e6) AS pickup FROM range(10000000)"""
# Each chart's spec, and the query that gives its numbers.
CHARTS: dict[str, tuple[dict[str, str], str]] = {
    "line, by a number": ({"kind": "line", "key": "zone", "aggregate": "avg"}, "zone, avg(fare)"),
    "bar, by text": ({"kind": "bar", "key": "borough", "aggregate": "sum"}, "borough, sum(fare)"),
    "bar, of a maximum": ({"kind": "bar", "key": "zone", "aggregate": "max"}, "zone, max(fare)"),
    "line, by day": ({"kind": "line", "key": "pickup", "per": "day"}, "date_trunc('day', pickup), avg(fare)"),
}


def median_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(10):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def applier(kernel: Any, table: str, spec: dict[str, str]) -> Callable[[], None]:
    result = kernel.run(f"%sql TABLE {table}").of("display_data")[0]["transient"]["display_id"]
    data = {"result": result, "ask": "chart", "keep": True, "spec": spec | {"values": ["fare"]}}

    def apply() -> None:
        reply = kernel.send("comm_open", {"comm_id": "chart", "target_name": "oxbook.view", "data": data})
        if not reply.of("update_display_data"):
            sys.exit(str(reply.of("comm_close")))

    return apply


def draw_with_matplotlib() -> None:
    figure = Figure(figsize=(7.2, 4.2), dpi=200)
    axes = figure.subplots()
    axes.plot(range(100), [math.sin(zone / 9) for zone in range(100)])
    axes.set(xlabel="zone", ylabel="fare")
    axes.grid()
    figure.savefig(io.BytesIO(), format="png")


def main(kernel: Any) -> None:
    kernel.run("%%configure backup_mb=0")
    kernel.run("%sql -q -o small SELECT id AS zone, sin(id / 9) AS fare FROM range(100)")
    drawing = median_seconds(applier(kernel, "small", {"kind": "line", "key": "zone"}))
    theirs = median_seconds(draw_with_matplotlib)
    print(f"100 rows: {drawing:.3f} s, matplotlib {theirs:.3f} s, ratio {drawing / theirs:.2f}")
    kernel.run(f"%sql -q -o large {ROWS}")
    for name, (spec, columns) in CHARTS.items():
        bare = median_seconds(partial(kernel.run, f"%sql -q SELECT {columns} FROM large GROUP BY 1"))
        applied = median_seconds(applier(kernel, "large", spec))
        print(f"{name}: {applied:.3f} s, query {bare:.3f} s, ratio {applied / (bare + drawing):.2f}")


if __name__ == "__main__":
    frontend.require_optimised_build()
    with tempfile.TemporaryDirectory() as folder:
        started = frontend.Kernel(Path(folder))
        try:
            main(started)
        finally:
            started.close()
