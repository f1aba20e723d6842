"""UPDATE, DELETE and MERGE: their rows beside DuckDB's, and what a kill or a race leaves."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import duckdb
import pytest
from frontend import Kernel


def rows(kernel, table="t"):
    return sorted((tuple(row.values()) for row in kernel.query(f"FROM {table}").to_pylist()), key=repr)


def condition(chance, table):
    choices = [
        f"{table}.n > {chance.randrange(50)}",
        f"{table}.k = {chance.randrange(3)}",
        f"{table}.n IS NULL",
        f"{table}.id % {chance.randrange(2, 5)} = 0",
        f"CASE WHEN {table}.s = 'a' THEN true WHEN {table}.k = 1 THEN NULL ELSE false END",
    ]
    return chance.choice([" AND ", " OR "]).join(chance.sample(choices, chance.randrange(1, 3)))


def values(chance, ids):
    def row(key):
        number = chance.choice(["NULL", chance.randrange(50), chance.randrange(50)])
        return f"({key}, CAST({number} AS INT), '{chance.choice('ab')}', {chance.randrange(3)})"

    return "VALUES " + ", ".join(map(row, ids))


def merge(chance):
    actions = {
        "MATCHED": ("tu", ["DELETE", "UPDATE SET n = t.n + u.n, k = u.k", "UPDATE SET s = u.s"]),
        "NOT MATCHED": ("u", ["INSERT (id, k) VALUES (id, n % 3)", "INSERT VALUES (u.id, u.n, 'new', u.k)"]),
        "NOT MATCHED BY SOURCE": ("t", ["DELETE", "UPDATE SET n = t.id, s = NULL"]),
    }
    clauses = []
    for kind in sorted(chance.sample(list(actions), chance.randrange(1, 4))):
        tables, choices = actions[kind]
        tests = [f" AND ({condition(chance, chance.choice(tables))})" for _ in range(chance.randrange(1, 3))]
        tests[-1] = chance.choice([tests[-1], tests[-1] if "SOURCE" in kind else ""])
        clauses += [f"WHEN {kind}{test} THEN {chance.choice(choices)}" for test in tests]
    source = f"(SELECT * FROM ({values(chance, chance.sample(range(60), 12))}) v(id, n, s, k))"
    return f"MERGE INTO t USING {source} u ON t.id = u.id {' '.join(clauses)}"


def statement(chance, step):
    subquery = chance.choice(
        ["n IN (SELECT id FROM t WHERE k = 1)", "EXISTS (SELECT 1 FROM t u WHERE u.id = t.n AND u.k = 0)"]
    )
    return chance.choice(
        [
            f"INSERT INTO t {values(chance, range(100 + step * 5, 105 + step * 5))}",
            f"DELETE FROM t WHERE ({condition(chance, 't')}) AND id % 3 = 0",
            f"DELETE FROM t WHERE {subquery}",
            f"UPDATE t SET n = k, k = n % 3 WHERE {condition(chance, 't')}",
            f"UPDATE t SET n = (SELECT max(u.n) FROM t u WHERE u.k = t.k) WHERE {subquery}",
            merge(chance),
            merge(chance),
        ]
    )


@pytest.mark.parametrize("seed", range(8))
def test_random_statements_leave_the_rows_that_duckdb_does(kernel, seed):
    chance, peer = random.Random(seed), duckdb.connect()
    create = "CREATE OR REPLACE TABLE t (id INT, n INT, s STRING, k INT)"
    peer.execute(create)
    kernel.run(f"%sql {create} {'PARTITIONED BY (k)' * (seed % 2)}")
    start = [f"INSERT INTO t {values(chance, range(first, first + 20))}" for first in [0, 20]]
    for text in start + [statement(chance, step) for step in range(12)]:
        (count,) = peer.execute(text).fetchone()
        reply = kernel.run(f"%sql {text}")
        assert text.startswith("INSERT") or int(reply.rows[0][0]) == count, text
        assert rows(kernel) == sorted(peer.execute("FROM t").fetchall(), key=repr), text


def test_stars_defaults_fields_and_counts(kernel):
    kernel.run("""%%sql
        CREATE OR REPLACE TABLE t (id INT, p STRUCT<x: INT, y: STRING>, s STRING DEFAULT 'usual');
        INSERT INTO t VALUES (1, struct(1, 'a'), 'one'), (2, NULL, 'two'), (3, NULL, 'three')""")
    counts = kernel.query("""
        WITH fresh AS (SELECT id, struct(9.9, 'z') AS p, 'new' AS s, 0 AS unused FROM range(2, 6))
        MERGE INTO default.t AS own USING fresh ON own.id = fresh.id
        WHEN MATCHED AND own.id = 3 THEN DELETE WHEN MATCHED THEN UPDATE SET *
        WHEN NOT MATCHED AND id = 4 THEN INSERT * WHEN NOT MATCHED THEN INSERT (id) VALUES (id)
        WHEN NOT MATCHED BY SOURCE THEN UPDATE SET own.p.x = p.x + 1, s = DEFAULT""")
    names = [f"num_{what}_rows" for what in ["affected", "updated", "deleted", "inserted"]]
    assert counts.to_pylist() == [dict(zip(names, [5, 2, 1, 2], strict=True))]
    new = {"x": 9, "y": "z"}
    assert rows(kernel) == [(1, {"x": 2, "y": "a"}, "usual"), (2, new, "new"), (4, new, "new"), (5, None, "usual")]
    assert kernel.value("DELETE FROM t WHERE spark_catalog.default.t.id = 1") == 1
    assert kernel.value("DELETE FROM t") == 3
    assert kernel.query("TABLE t").shape == (0, 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("MERGE INTO t USING (VALUES (1), (1)) u(id) ON t.id = u.id WHEN MATCHED THEN UPDATE SET n = 5", "Several"),
        ("UPDATE t SET n = id * 100", "does not fit"),
        ("UPDATE t SET n = 'x'", "Cast it"),
        ("UPDATE t SET id = NULL WHERE id = 2", "NOT NULL"),
        ("UPDATE t SET n = 1, N = 2", "twice"),
        ("UPDATE t SET n = max(n)", "in a subquery"),
        ("UPDATE t SET m = 1", "no column `m`"),
        ("UPDATE t SET n = 1 WHERE nope", "1 | UPDATE t SET n = 1 WHERE nope\n  |                          ^^^^"),
        ("UPDATE t SET n = 1 WHERE", "Syntax error"),
        ("DELETE FROM t WHERE id = 1 LIMIT 1", "Syntax error"),
        ("DELETE FROM t WHERE id", "boolean"),
        ("MERGE INTO t USING t u ON true WHEN MATCHED THEN DELETE WHEN MATCHED THEN DELETE", "earlier WHEN"),
        ('--dialect polars UPDATE t SET n = "id"', "--dialect spark"),
    ],
)
def test_a_refused_change_changes_nothing(kernel, text, cause):
    kernel.run("%sql CREATE OR REPLACE TABLE t (id INT NOT NULL, n TINYINT); INSERT INTO t VALUES (1, 0), (2, 0)")
    assert cause in kernel.fail(f"%sql {text}")
    assert rows(kernel) == [(1, 0), (2, 0)]


def test_only_the_files_that_hold_changed_rows_are_written(kernel):
    def files():
        return set((kernel.folder / "oxbook-warehouse/t").glob("*.parquet"))

    kernel.run("%sql CREATE OR REPLACE TABLE t AS SELECT id FROM range(10)")
    first = files()
    kernel.run("%sql INSERT INTO t SELECT id FROM range(10, 20)")
    both = files()
    assert kernel.value("DELETE FROM t WHERE id < 0") == 0 and files() == both
    assert kernel.value("UPDATE t SET id = -id WHERE id = 15") == 1 and files() & both == first


def test_a_kill_leaves_all_of_a_change_or_none(own_kernel):
    own_kernel.run("%sql CREATE TABLE t PARTITIONED BY (k) AS SELECT id, 0 AS n, id % 5 AS k FROM range(50000)")
    update, chance = "%sql UPDATE t SET n = n + 1", random.Random(1)
    start = time.monotonic()
    own_kernel.run(update)
    usual, done = time.monotonic() - start, 1
    for _ in range(8):
        children = own_kernel.process.children()
        (worker,) = [child for child in children if child.environ().get("OXBOOK_ROLE") == "worker"]
        (killer := threading.Timer(chance.uniform(0, 1.3 * usual), worker.kill)).start()
        is_acknowledged = own_kernel.attempt(update).content["status"] == "ok"
        killer.join()
        own_kernel.attempt("%sql SELECT 1")
        ((least, most, count),) = rows(own_kernel, "(SELECT min(n), max(n), count(*) FROM t)")
        assert least == most and count == 50000 and done + is_acknowledged <= most <= done + 1
        done = most


@pytest.mark.parametrize(
    "other", ["UPDATE t SET n = n + 1", "INSERT OVERWRITE t SELECT id, n + 1 FROM t WHERE id IN (SELECT id FROM t)"]
)
def test_two_kernels_lose_no_change_that_was_acknowledged(own_kernel, other):
    own_kernel.run("%sql CREATE TABLE t AS SELECT id, 0 AS n FROM range(1000)")
    merge = "MERGE INTO t USING range(1000) u ON t.id = u.id WHEN MATCHED THEN UPDATE SET n = n + 1"

    def count_done(kernel, text):
        replies = [kernel.attempt(f"%sql {text}") for _ in range(15)]
        return sum(reply.content["status"] == "ok" for reply in replies)

    with closing(Kernel(own_kernel.folder)) as second, ThreadPoolExecutor() as pool:
        done = sum(pool.map(count_done, [own_kernel, second], [merge, other]))
    assert done > 0 and rows(own_kernel, "(SELECT min(n), max(n), count(*) FROM t)") == [(done, done, 1000)]
