"""What comes back when the worker dies, and what is left on disk."""

import os
import random

import psutil
import pytest
from frontend import Kernel, wait_until

SPIN = 'println!("go"); loop { std::hint::spin_loop(); }'


def worker_of(kernel):
    return next(child for child in kernel.process.children() if child.environ().get("OXBOOK_ROLE") == "worker")


def kill_worker(kernel):
    worker = worker_of(kernel)
    worker.kill()
    wait_until(lambda: worker.status() == psutil.STATUS_ZOMBIE and worker.num_threads() == 1)


@pytest.fixture
def housed_kernel(tmp_path):
    """A kernel with a temporary folder of its own, and a space in that folder's name."""
    (tmp_path / "my temp").mkdir()
    kernel = Kernel(tmp_path, env=os.environ | {"TMPDIR": str(tmp_path / "my temp")})
    kernel.temporary = tmp_path / "my temp"
    yield kernel
    kernel.close()


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("std::process::abort();", "aborted"),
        ("std::process::exit(3);", "code 3"),
        ("fn deep(n: u64) -> u64 { std::hint::black_box(deep(n + 1)) + 1 } deep(0)", "stack overflow"),
        ("std::hint::black_box(vec![1_u8; 1 << 60]).len()", "out of memory"),
        ("unsafe { std::ptr::read_volatile(8 as *const u8) }", "bad memory access"),
        (SPIN, "by force"),
    ],
    ids=lambda value: value[:16],
)
def test_a_death_is_explained_and_frames_come_back(kernel, code, cause):
    kernel.run('fn seven() -> i32 { 7 } let mut rides = df!("fare" => [7.5, 12.25])?; let note = vec![1];')
    kernel.run("let started = std::time::Instant::now();")
    kernel.run("%sql CREATE OR REPLACE TEMP VIEW total AS SELECT sum(fare) s FROM rides")
    error = kernel.fail("rides = rides.clear(); " + code, interrupt_on="stream" if code == SPIN else None)
    assert cause in error and "Frames restored: rides" in error and "Variables lost: started" in error
    assert kernel.run("%sql TABLE total").rows == [["19.75"]]
    assert kernel.run("rides = rides.head(Some(1)); rides.height() as i32 + seven()").value == "8"
    assert kernel.run("note").value == "[1]"
    assert "lost with the worker" in kernel.fail("started")


def test_every_value_that_serde_can_write_comes_back(own_kernel):
    own_kernel.run("""
        use linfa::prelude::*;
        #[derive(Debug, serde::Serialize, serde::Deserialize)]
        enum Stop { Named { name: String }, At(f32, f32) }
        let (small, text, odd) = (7_i16, "é", (f64::NAN, u128::MAX, 'x'));
        let mut stops = vec![Stop::Named { name: "quay".into() }];
        let by_pair = std::collections::BTreeMap::from([((1, 2), vec![Some(true), None])]);
        let (grid, day) = (ndarray::array![[1.0], [2.0], [4.0]], chrono::NaiveDate::default());
        let line = linfa_linear::LinearRegression::new().fit(&Dataset::new(grid.clone(), grid.column(0).to_owned()))?;
        let rows = df!("x" => [1.0, 2.0, 4.0], "y" => [2.0, 4.0, 8.5])?;
        let model = LinearRegression::new("y ~ x").fit(&rows)?;
        let long = vec![0.5; 1_000_000];""")
    own_kernel.run("stops.push(Stop::At(1.0, 2.0));")
    shown = """format!("{:?}", (small, text, odd, &stops, &by_pair, grid.sum(), day, line.params()[0],
        long.iter().sum::<f64>(), metrics::rmse(&model.transform(&rows)?, "y")?))"""
    before = own_kernel.run(shown).value
    for _ in range(2):
        error = own_kernel.fail(f"stops.clear(); {SPIN}", interrupt_on="stream")
        assert "lost" not in error
        assert own_kernel.run(shown).value == before
    assert own_kernel.value("SELECT :small") == 7


def test_a_value_never_comes_back_stale(own_kernel):
    own_kernel.run("%%configure backup_mb=1")
    own_kernel.run("""
        let mut grown = vec![1_u8];
        let counter = std::cell::Cell::new(1);
        let shared = std::rc::Rc::new(std::cell::Cell::new(1));
        let alias = shared.clone();""")
    own_kernel.run("grown.resize(2 << 20, 0); counter.set(2); alias.set(2);")
    error = own_kernel.fail("std::process::abort();")
    assert "`grown` is lost: it takes over 1 MiB" in error and "Variables lost: alias, shared" in error
    assert own_kernel.run("counter.get()").value == "2"


def test_plans_views_and_every_type_come_back(own_kernel):
    own_kernel.run("""%%sql -q -o typed --export t.parquet
        SELECT 1Y b, 1.50 m, DATE '2020-02-29' d, TIMESTAMP '2020-01-01 01:02:03' t, array('é', NULL) a,
            named_struct('p', 1) s, CAST(NULL AS DOUBLE) n, X'00ff' x""")
    own_kernel.run("""
        let least = 0;
        let scan = read_parquet("t.parquet")?.filter(col("b").gt(lit(0)));
        let worded = typed.clone().lazy().filter(expr("b > :least"));
        let opaque = typed.clone().lazy().select([col("b").map(Ok, |_, field| Ok(field.clone()))]);
        let none = typed.clear();
        typed.create_view("snapshot");
        register_function("same", |n: i64| n);
    """)
    own_kernel.run("%env COLOUR=green\n%sql CREATE TEMP VIEW files USING parquet OPTIONS (path 't.parquet')")
    shown = {name: f"%sql TABLE {name}" for name in ["typed", "scan", "worded", "none", "snapshot", "files"]}
    before = {name: own_kernel.run(query).displays[-1]["text/plain"] for name, query in shown.items()}
    error = own_kernel.fail("std::process::abort();")
    assert "`opaque` is lost: its plan holds compiled code" in error and "`same` is lost" in error
    own_kernel.fail("std::process::abort();")
    assert before == {name: own_kernel.run(query).displays[-1]["text/plain"] for name, query in shown.items()}
    assert own_kernel.run('(worded.collect()?.height(), std::env::var("COLOUR")?)').value == '(1, "green")'


def test_a_large_frame_survives_a_crash_that_follows_at_once(own_kernel):
    cell = 'let big = sql("SELECT id, sqrt(id) r FROM range(30000000)")?;\n%time std::process::abort();'
    assert "Frames restored: big" in own_kernel.fail(cell)
    assert own_kernel.run("%sql SELECT sum(id) FROM big").rows == [[str(30_000_000 * 29_999_999 // 2)]]


def test_a_frame_past_the_limit_says_so_and_never_comes_back_stale(own_kernel):
    own_kernel.run("%%configure backup_mb=1")
    own_kernel.run("%sql -q -o grown SELECT id FROM range(10)")
    assert "`grown` will not survive" in own_kernel.run("%sql -q -o grown SELECT id FROM range(1000000)").printed
    assert "`grown` is lost" in own_kernel.fail("std::process::abort();")
    assert "Unknown table" in own_kernel.fail("%sql TABLE grown")


def test_the_backup_holds_one_copy_of_each_living_frame(housed_kernel):
    def copies():
        return [file for file in housed_kernel.temporary.glob("*/backup/*") if not file.suffix]

    for _ in range(3):
        housed_kernel.run('let mut one = df!("a" => [1, 2])?; let twin = one.clone();')
    wait_until(lambda: len(copies()) == 1)
    first = copies()
    housed_kernel.run("one.height()")
    assert copies() == first
    housed_kernel.run("drop(one); drop(twin);")
    assert copies() == []


@pytest.mark.parametrize("killed", ["neither", "kernel", "both"])
def test_nothing_is_left_on_disk(housed_kernel, killed):
    housed_kernel.run('let one = df!("a" => [1])?;')
    (folder,) = housed_kernel.temporary.glob("oxbook-*")
    assert folder.stat().st_mode & 0o077 == 0
    worker = worker_of(housed_kernel)
    if killed == "both":
        worker.suspend()
    if killed != "neither":
        housed_kernel.process.kill()
    if killed == "both":
        worker.kill()
    housed_kernel.manager.restart_kernel(now=killed != "neither")
    wait_until(lambda: not folder.exists())


def test_two_hundred_steps_lose_no_frame(housed_kernel):
    kernel, chance, frames = housed_kernel, random.Random(5), {}

    def bind_in_rust(name, values):
        kernel.run(f'let mut {name} = df!("v" => {values})?;')
        frames[name] = values

    def bind_in_sql(name, values):
        kernel.run(f"%sql -q -o {name} SELECT explode(array({str(values)[1:-1]})) v")
        frames[name] = values

    def derive(name, _):
        source = chance.choice(sorted(frames))
        kernel.run(f"%sql -q -o {name} SELECT v + 1 v FROM {source}")
        frames[name] = [value + 1 for value in frames[source]]

    def fail(name, values):
        ending = chance.choice(["panic!();", '"x".parse::<u8>()?;', "1 + true;", "std::process::abort();"])
        kernel.fail(f'let {name} = df!("v" => {values})?; {ending}')

    def interrupt_query(*_):
        kernel.fail("%sql SELECT sum(sin(a.id * b.id)) FROM range(200000) a, range(200000) b", interrupt_on="status")

    def interrupt_loop(*_):
        kernel.fail(SPIN, interrupt_on="stream")

    def kill(*_):
        wait_until(lambda: not list(kernel.temporary.glob("*/backup/*.draft")))
        kill_worker(kernel)
        assert "the worker was killed" in kernel.run("%who").printed

    bind_in_sql("f0", [0])
    steps = {bind_in_rust: 4, bind_in_sql: 6, derive: 6, fail: 4, interrupt_query: 1, interrupt_loop: 1, kill: 3}
    for step in chance.choices(list(steps), list(steps.values()), k=200):
        step(f"f{chance.randrange(6)}", [chance.randrange(100) for _ in range(chance.randint(1, 5))])
        query = ", ".join(f"(SELECT array_join(collect_list(v), '_') FROM {name})" for name in frames)
        assert kernel.run(f"%sql SELECT {query}").rows == [["_".join(map(str, values)) for values in frames.values()]]
    heights = kernel.run(f"[{', '.join(f'{name}.height()' for name in frames)}]").value
    assert heights == str([len(values) for values in frames.values()])
