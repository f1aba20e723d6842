"""Measures Rust cells: beside evcxr, a hot loop beside a release build, a long notebook, the backup, interrupts and an
idle kernel.

It needs the installed `oxbook` kernel, evcxr's `rust` kernel, and a Python with psutil and jupyter_client.
"""

import importlib
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1]))
frontend: Any = importlib.import_module("frontend")

TIMED = """let start = std::time::Instant::now(); {work}
    std::hint::black_box(total); println!("{{}}", start.elapsed().as_secs_f64());"""
LOOPS = {
    "Collatz": """let mut total = 0_u64;
        for seed in 1..2_000_000_u64 {
            let mut n = seed;
            while n != 1 { n = if n % 2 == 0 { n / 2 } else { 3 * n + 1 }; total += 1; }
        }""",
    "floats": """let xs: Vec<f64> = (0..1_000_000).map(f64::from).collect(); let mut total = 0.0;
        for round in 0..300 { for i in 0..xs.len() { total += (xs[i] + f64::from(round)).sqrt(); } }""",
    "integer sum": """let xs: Vec<u64> = (0..100_000).collect(); let mut total = 0_u64;
        for round in 0..10_000 { for x in &xs { total += x ^ round; } }""",
}
PLAIN = "let v# = vec![1, 2, #]; v#.len()"
FRAME = """let f# = df!("k" => ["a", "b", "a"], "v" => [1, 2, #])?.lazy()
    .group_by([col("k")]).agg([col("v").sum()]).collect()?; f#.height()"""
INTERRUPTED = {
    "query": "%sql SELECT sum(sin(a.id * b.id)) FROM range(300000) a, range(300000) b",
    "fit": 'RandomForest::regression("y ~ .").trees(5000).fit(&rows)?',
}


def seconds(kernel: Any, code: str) -> float:
    start = time.perf_counter()
    kernel.run(code)
    return time.perf_counter() - start


def beside_evcxr(kernel: Any) -> None:
    with closing(frontend.Kernel(kernel.folder, "rust")) as evcxr:
        cells = {"evcxr's plain": (evcxr, PLAIN), "plain": (kernel, PLAIN), "frame": (kernel, FRAME)}
        rounds = [
            [seconds(own, code.replace("#", str(number))) for own, code in cells.values()] for number in range(12)
        ]
    medians = [statistics.median(times) for times in zip(*rounds[1:], strict=True)]
    for name, first, median in zip(cells, rounds[0], medians, strict=True):
        print(f"{name} cell: {median:.2f} s, {median / medians[0]:.2f} times evcxr's; the first took {first:.2f} s")


def hot_loops(kernel: Any) -> None:
    for name, work in LOOPS.items():
        code = TIMED.format(work=work)
        (kernel.folder / "peer.rs").write_text(f"fn main() {{ {code} }}")
        subprocess.run(["rustc", "-Copt-level=3", "peer.rs"], cwd=kernel.folder, check=True)
        theirs = min(float(subprocess.check_output(kernel.folder / "peer")) for _ in range(3))
        for level in ["auto", "3"]:
            kernel.run(f"%%configure opt={level}")
            ours = min(float(kernel.run(code).printed) for _ in range(3))
            print(f"hot loop, {name}, opt={level}: {ours:.2f} s, {ours / theirs:.2f} times a release build")


def long_notebook(kernel: Any) -> None:
    cell = "struct S#(u32); fn f#(s: &S#) -> u32 { s.0 + # } let v# = S#(1); f#(&v#)"
    times = [seconds(kernel, cell.replace("#", str(number))) for number in range(305)]
    early, late = statistics.median(times[5:15]), statistics.median(times[295:])
    print(f"cell 300: {late:.2f} s, {late / early:.2f} times cell 10")


def backup(kernel: Any) -> None:
    times = {}
    for limit in [0, 4096]:
        kernel.run(f"%%configure backup_mb={limit}")
        query = "%sql -q -o big SELECT id, sqrt(id) r FROM range(30000000)"
        times[limit] = statistics.median(seconds(kernel, query) for _ in range(5))
    print(f"binding a frame of 480 MB: {times[4096]:.2f} s, {times[4096] / times[0]:.2f} times that with no backup")


def interrupts(kernel: Any) -> None:
    kernel.run("%sql -q -o rows SELECT rand(1) a, rand(2) b, a * b y FROM range(500000)")
    for name, code in INTERRUPTED.items():
        kernel.client.execute(code, stop_on_error=False)
        time.sleep(3)
        start = time.perf_counter()
        kernel.manager.interrupt_kernel()
        reply = kernel.client.get_shell_msg(timeout=60)["content"]
        print(f"interrupting a {name}: {time.perf_counter() - start:.2f} s ({reply['evalue']})")


def idle(kernel: Any) -> None:
    kernel.run('df!("a" => [1])?')
    processes = [kernel.process, *kernel.process.children(recursive=True)]
    before = sum(sum(process.cpu_times()[:2]) for process in processes)
    time.sleep(10)
    busy = sum(sum(process.cpu_times()[:2]) for process in processes) - before
    megabytes = sum(process.memory_info().rss for process in processes) / 1e6
    print(f"idle for 10 s: {busy:.2f} s of CPU, {megabytes:.0f} MB")


if __name__ == "__main__":
    frontend.require_optimised_build()
    for measure in [beside_evcxr, hot_loops, long_notebook, backup, interrupts, idle]:
        with tempfile.TemporaryDirectory() as folder:
            started = frontend.Kernel(Path(folder))
            try:
                measure(started)
            finally:
                started.close()
