"""Permanent tables: their statements, who else can read them, and what a failed write leaves."""

import datetime as dt
import random
import resource
import shutil
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import duckdb
import pytest
from frontend import Kernel


def numbers(kernel, table):
    return kernel.query(f"SELECT n FROM {table} ORDER BY n")["n"].to_pylist()


def test_rows_are_inserted_and_overwritten(kernel):
    kernel.run("%sql CREATE TABLE counts (n INT, note STRING) USING parquet PARTITIONED BY (note)")
    assert numbers(kernel, "counts") == []
    kernel.run("%sql INSERT INTO counts VALUES (1, 'a'), (2, 'b'); INSERT INTO counts (n) SELECT 3")
    assert kernel.query("TABLE counts").sort_by("n").to_pydict() == {"n": [1, 2, 3], "note": ["a", "b", None]}
    kernel.run("%sql INSERT OVERWRITE counts SELECT n * 10, note FROM counts WHERE n > 1")
    assert numbers(kernel, "counts") == [20, 30]
    assert "Cast it" in kernel.fail("%sql INSERT INTO counts VALUES ('x', 'y')")
    assert "1 column(s) for 2" in kernel.fail("%sql INSERT INTO counts VALUES (1)")
    kernel.fail("%sql INSERT INTO counts VALUES (1, 'a'), (10000000000, 'a')")
    kernel.run("%sql CREATE OR REPLACE TABLE counts AS SELECT n + 1 AS n FROM counts")
    assert numbers(kernel, "counts") == [21, 31]
    kernel.run("%sql TRUNCATE TABLE counts")
    assert numbers(kernel, "counts") == []


def test_a_named_partition_is_written_alone(kernel):
    def rows():
        return [tuple(row.values()) for row in kernel.query("SELECT n, y, k FROM parts ORDER BY n").to_pylist()]

    kernel.run("%sql CREATE TABLE parts (n INT, y INT, k STRING) PARTITIONED BY (y, k)")
    kernel.run("%sql INSERT INTO parts VALUES (1, 1, 'a/b'), (2, 11, 'a/b'), (3, 11, NULL)")
    kernel.run("%sql INSERT INTO parts PARTITION (K = 'c', y = -1) VALUES (4)")
    kernel.run("%sql INSERT OVERWRITE parts PARTITION (y = '01', k) VALUES (5, 'd')")
    kernel.run("%sql INSERT OVERWRITE parts PARTITION (y = 11, k = NULL) SELECT 6 WHERE false")
    assert rows() == [(2, 11, "a/b"), (4, -1, "c"), (5, 1, "d")]
    for keys, cause in [
        ("n = 1, y = 1", "not partitioned by"),
        ("y = 'x', k = 'a'", "cannot be `x`"),
        ("y = 1, Y = 2", "twice"),
    ]:
        assert cause in kernel.fail(f"%sql INSERT OVERWRITE parts PARTITION ({keys}) SELECT 7")
    assert len(rows()) == 3
    kernel.run("%sql CREATE TABLE days (n INT) PARTITIONED BY (day DATE, paid BOOLEAN)")
    for n in [1, 2]:
        kernel.run(f"%sql INSERT OVERWRITE days PARTITION (day = DATE '2018-05-01', paid = true) SELECT {n}")
    assert kernel.query("TABLE days").to_pylist() == [{"n": 2, "day": dt.date(2018, 5, 1), "paid": True}]


def test_a_whole_table_stands_for_a_query(kernel):
    kernel.run("%sql CREATE TABLE first AS SELECT 1 AS n; CREATE TABLE second AS TABLE first")
    kernel.run("%sql INSERT INTO second TABLE first; INSERT INTO TABLE default.second (n) TABLE default.first")
    assert numbers(kernel, "second") == [1, 1, 1]
    kernel.run("%sql CREATE TABLE third (table STRING)")
    assert kernel.query("TABLE third").column_names == ["table"]


def test_databases_keep_tables_apart(own_kernel):
    kernel = own_kernel
    kernel.run("%sql CREATE DATABASE IF NOT EXISTS taxi; CREATE TABLE t AS SELECT 1 AS n")
    kernel.run("%sql USE taxi; CREATE TABLE t AS SELECT 2 AS n")
    assert [numbers(kernel, table) for table in ["t", "default.t", "TAXI.T"]] == [[2], [1], [2]]
    assert kernel.value("SELECT current_database()") == "taxi"
    assert kernel.query("SHOW DATABASES")[0].to_pylist() == ["default", "taxi"]
    assert kernel.run('table("default.t")?').rows == [["1"]]
    kernel.fail("std::process::abort();")
    assert numbers(kernel, "t") == [2]
    assert "Did you mean `taxi`" in kernel.fail("%sql USE taxy")
    assert "CASCADE" in kernel.fail("%sql USE default; DROP DATABASE taxi")
    assert kernel.query("DROP DATABASE taxi CASCADE; SHOW DATABASES")[0].to_pylist() == ["default"]


def test_the_save_modes(kernel):
    def save(value, mode):
        return f'df!("n" => [{value}], "k" => ["a"])?.save_table_partitioned("modes", &["k"], SaveMode::{mode})?;'

    kernel.run(save(1, "Append") + save(2, "Append") + save(3, "Ignore"))
    assert "exists already" in kernel.fail(save(4, "Error"))
    assert numbers(kernel, "modes") == [1, 2]
    kernel.run(save(5, "Overwrite"))
    assert numbers(kernel, "modes") == [5]


@pytest.mark.parametrize("name", ["`../out`", "`..`.t", "`/tmp/out`", "`a/b`", "`.hidden`", "`_format`", "``"])
def test_a_name_cannot_lead_out_of_the_warehouse(kernel, name):
    kernel.fail(f"%sql CREATE TABLE {name} AS SELECT 1 AS n")
    kernel.fail(f"%sql CREATE DATABASE {name}")
    kernel.fail(f"%sql DROP TABLE {name}")
    assert not (kernel.folder / "out").exists()


def test_partition_values_come_back_as_they_were(kernel):
    values = ["../../up", "007", "a=b/c", "50%25 ü", "x y"]
    rows = ", ".join(f"({n}, '{value}')" for n, value in enumerate(values))
    kernel.run(f"%sql CREATE TABLE keyed PARTITIONED BY (k) AS SELECT * FROM VALUES {rows} v(n, k)")
    assert kernel.query("SELECT k FROM keyed ORDER BY n")["k"].to_pylist() == values
    assert kernel.value("SELECT n FROM keyed WHERE k = 'a=b/c'") == 2
    assert len(list(kernel.folder.glob("oxbook-warehouse/keyed/k=*/*.parquet"))) == len(values)


def test_dropping_an_external_table_leaves_its_files(kernel):
    (kernel.folder / "outer.csv").write_text("n;m\n4;5\n")
    kernel.run("%sql CREATE TABLE linked USING csv OPTIONS (path 'outer.csv', sep ';')")
    assert numbers(kernel, "linked") == [4]
    assert "only read" in kernel.fail("%sql INSERT INTO linked VALUES (1, 2)")
    kernel.run("%sql DROP TABLE linked")
    assert (kernel.folder / "outer.csv").exists()


@pytest.mark.parametrize("layout", ["", "PARTITIONED BY (k)"])
def test_spark_and_duckdb_read_a_table(kernel, spark, layout):
    row = "1.25 AS d, DATE '2018-05-01' AS day, TIMESTAMP '2018-05-01 07:30:00' AS t, array('é') AS a, 'x/y' AS k"
    kernel.run(
        f"%sql CREATE OR REPLACE TABLE shared {layout} AS SELECT 1 AS n, {row}; INSERT INTO shared SELECT 2, {row}"
    )
    folder = kernel.folder / "oxbook-warehouse/shared"
    expected = [(n, Decimal("1.25"), dt.date(2018, 5, 1), "2018-05-01 07:30:00", ["é"], "x/y") for n in [1, 2]]
    query = "SELECT n, d, day, CAST(t AS STRING), a, k FROM {} ORDER BY n"
    assert duckdb.sql(query.format(f"'{folder}/**/*.parquet'")).fetchall() == expected
    assert [tuple(row) for row in spark.sql(query.format(f"parquet.`{folder}`")).collect()] == expected


def test_tables_of_format_1_open(own_kernel):
    fixture = Path(__file__).parent.parent / "runtime/data/tests/warehouse-1"
    shutil.copytree(fixture, own_kernel.folder / "oxbook-warehouse")
    own_kernel.run("%sql INSERT INTO fares VALUES (3, 'c')")
    assert own_kernel.query("TABLE fares").to_pydict() == {"id": [1, 2, 3], "name": ["a", "b", "c"]}
    assert own_kernel.query("TABLE taxi.by_zone").sort_by("n").to_pydict() == {"n": [1, 2], "zone": ["007", None]}


def test_a_write_that_is_killed_leaves_the_old_table_or_the_new(own_kernel):
    kernel, chance, size = own_kernel, random.Random(1), 100_000

    def rows(version):
        return f"SELECT {version} AS version, id, id % 5 AS k FROM range({size})"

    def versions():
        found = kernel.query("SELECT version, count(*) AS n FROM t GROUP BY version").to_pydict()
        assert set(found["n"]) == {size}
        return set(found["version"])

    start = time.monotonic()
    kernel.run(f"%sql CREATE TABLE t PARTITIONED BY (k) AS {rows(0)}")
    usual, before, survived = time.monotonic() - start, {0}, set()
    for version in range(1, 101):
        write = chance.choice(
            ["CREATE OR REPLACE TABLE t PARTITIONED BY (k) AS", "INSERT OVERWRITE t", "INSERT INTO t"]
        )
        (worker,) = [child for child in kernel.process.children() if child.environ().get("OXBOOK_ROLE") == "worker"]
        killer = threading.Timer(chance.uniform(0, 2 * usual), worker.kill)
        killer.start()
        kernel.attempt(f"%sql {write} {rows(version)}")
        killer.join()
        kernel.attempt("%sql SELECT 1")
        after = versions()
        assert after in [before, {version} | (before if "INTO" in write else set())]
        survived.add(after != before)
        # Keeps the moments about the end of a write, however busy the machine is.
        usual, before = usual * (0.95 if after != before else 1.05), after
    assert survived == {False, True}
    kernel.run(f"%sql INSERT OVERWRITE t {rows(0)}")
    assert list((kernel.folder / "oxbook-warehouse/.drafts").iterdir()) == []


LARGE = "SELECT id AS n, uuid() AS noise FROM range(1000000)"


def test_a_full_disk_leaves_the_old_table(own_kernel):
    disk = own_kernel.folder / "oxbook-warehouse"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("a small disk cannot be mounted here")
    try:
        own_kernel.run("%sql CREATE TABLE t AS SELECT 1L AS n, 'a' AS noise")
        for write in ["CREATE OR REPLACE TABLE t AS", "INSERT INTO t"]:
            assert "No space left" in own_kernel.fail(f"%sql {write} {LARGE}")
            assert numbers(own_kernel, "t") == [1]
        merge = f"MERGE INTO t USING ({LARGE}) u ON t.n = u.n WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT *"
        assert "No space left" in own_kernel.fail(f"%sql {merge}")
        assert numbers(own_kernel, "t") == [1]
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="it needs prlimit")
def test_a_write_past_a_quota_leaves_the_old_table(own_kernel):
    own_kernel.run("%sql CREATE TABLE t AS SELECT 1L AS n, 'a' AS noise")
    merge = f"MERGE INTO t USING ({LARGE}) u ON t.n = u.n WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT *"
    for write in [f"INSERT OVERWRITE t {LARGE}", merge]:
        for child in own_kernel.process.children():
            resource.prlimit(child.pid, resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
        own_kernel.fail(f"%sql {write}")
        assert numbers(own_kernel, "t") == [1]


def test_two_kernels_write_at_once(own_kernel):
    other = Kernel(own_kernel.folder)

    def write(kernel, first):
        for n in range(first, first + 30):
            kernel.run(f"%sql CREATE TABLE IF NOT EXISTS log (n INT); INSERT INTO log VALUES ({n})")
            kernel.run(f"%sql CREATE OR REPLACE TABLE whole PARTITIONED BY (id) AS SELECT {n} AS n, id FROM range(4)")

    try:
        with ThreadPoolExecutor() as pool:
            list(pool.map(write, [own_kernel, other], [0, 30]))
        assert numbers(other, "log") == list(range(60))
        assert numbers(other, "whole") in [[29] * 4, [59] * 4]
    finally:
        other.close()
