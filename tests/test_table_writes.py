"""What a write stores, and what it refuses."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from frontend import Kernel

ASSIGNMENTS = [
    ("INT", "1.9"),
    ("INT", "-1.9D"),
    ("INT", "3e9"),
    ("INT", "double('NaN')"),
    ("TINYINT", "128"),
    ("BIGINT", "NULL"),
    ("DECIMAL(4, 1)", "1.25"),
    ("DECIMAL(4, 1)", "0.35D"),
    ("DECIMAL(4, 1)", "1000"),
    ("FLOAT", "0.1"),
    ("STRING", "1e7"),
    ("STRING", "TIMESTAMP '2018-05-01 07:30:00'"),
    ("DATE", "TIMESTAMP '1969-12-31 23:00:00'"),
    ("TIMESTAMP", "DATE '2018-05-01'"),
    ("INT", "'1'"),
    ("BOOLEAN", "1"),
    ("ARRAY<INT>", "array(1.9, NULL)"),
    ("ARRAY<INT>", "array()"),
    ("ARRAY<TINYINT>", "array(300)"),
    ("MAP<STRING, DOUBLE>", "map('k', 1)"),
    ("STRUCT<w: INT, h: STRING>", "struct(3.5, 4)"),
    ("STRUCT<w: INT, h: INT>", "named_struct('h', 1, 'w', 2)"),
    ("STRUCT<w: INT, h: INT>", "struct(3)"),
    ("STRUCT<w: INT, h: INT>", "NULL"),
    ("VARCHAR(2)", "'éé'"),
    ("VARCHAR(2)", "'abc'"),
    ("ARRAY<VARCHAR(2)>", "array('a', 'abc')"),
    ("STRUCT<a: ARRAY<VARCHAR(1)>>", "struct(array('ab'))"),
]


@pytest.mark.parametrize(("declared", "value"), ASSIGNMENTS)
def test_insert_stores_what_spark_does(kernel, spark, declared, value):
    name = f"assigned_{ASSIGNMENTS.index((declared, value))}"
    create = f"CREATE TABLE {name} (n INT, v {declared}) USING parquet"
    insert = f"INSERT INTO {name} SELECT 1, {value}"
    query = f"SELECT string(v) AS v FROM {name}"
    spark.sql(create)
    try:
        spark.sql(insert)
    except Exception:
        assert "`v" in kernel.fail(f"%sql {create}; {insert}")
    else:
        kernel.run(f"%sql {create}; {insert}")
    assert kernel.query(query)["v"].to_pylist() == [row.v for row in spark.sql(query).collect()]


def test_not_null_holds_for_every_write(kernel):
    kernel.run("%sql CREATE TABLE strict (id INT NOT NULL, s STRUCT<a: ARRAY<INT>> NOT NULL, note STRING)")
    kernel.run("%sql INSERT INTO strict (id, s) SELECT 1, struct(NULL)")
    assert "`id` is NOT NULL" in kernel.fail("%sql INSERT INTO strict (s) SELECT struct(array(1))")
    assert "`s` is NOT NULL" in kernel.fail("%sql INSERT OVERWRITE strict VALUES (2, NULL, 'x')")
    append = 'sql("SELECT int(NULL) AS id, s, note FROM strict")?.save_table("strict", SaveMode::Append)?;'
    assert "NOT NULL" in kernel.fail(append)
    assert kernel.query("SELECT id FROM strict").to_pydict() == {"id": [1]}
    kernel.run("%sql TRUNCATE TABLE strict")
    assert "NOT NULL" in kernel.fail("%sql INSERT INTO strict (note) VALUES ('x')")


def test_a_warehouse_has_format_2_only_once_it_needs_it(own_kernel):
    mark = own_kernel.folder / "oxbook-warehouse/_format"
    own_kernel.run("%sql CREATE TABLE plain (n INT)")
    assert mark.read_text() == "1\n"
    own_kernel.run("%sql CREATE TABLE strict (n INT NOT NULL)")
    assert mark.read_text() == "2\n"


def test_tables_of_format_2_open(own_kernel):
    fixture = Path(__file__).parent.parent / "runtime/data/tests/warehouse-2"
    warehouse = shutil.copytree(fixture, own_kernel.folder / "oxbook-warehouse")
    (own_kernel.folder / "codes.csv").write_text("007,1.5\n")
    definition = warehouse / "codes/_table.json"
    definition.write_text(definition.read_text().replace("/data", str(own_kernel.folder)))
    assert own_kernel.query("SELECT code, string(price) AS p FROM codes").to_pylist() == [{"code": "007", "p": "1.50"}]
    assert own_kernel.query("SELECT id, tags['k'] AS k FROM strict").to_pylist() == [{"id": 1, "k": "ab"}]
    assert own_kernel.query("INSERT INTO shop.jars (n) VALUES (2); TABLE shop.labels").to_pydict() == {"m": ["ab!"]}
    assert own_kernel.query("SHOW TBLPROPERTIES shop.jars").to_pylist() == [{"key": "k", "value": "v"}]
    assert "of the jar" in own_kernel.query("DESCRIBE shop.jars")["comment"].to_pylist()
    assert "dry goods" in own_kernel.query("DESCRIBE DATABASE shop")["info_value"].to_pylist()
    assert "NOT NULL" in own_kernel.fail("%sql INSERT INTO strict VALUES (NULL, NULL)")
    assert "at most 2" in own_kernel.fail("%sql INSERT INTO strict VALUES (2, map('k', 'abc'))")


@pytest.mark.parametrize("rewrite", ["INSERT OVERWRITE t", "CREATE OR REPLACE TABLE t AS"])
def test_a_rewrite_loses_no_insert_that_was_done(own_kernel, rewrite):
    own_kernel.run("%sql CREATE TABLE t AS SELECT id, 'x' AS s FROM range(20000)")

    def rewrite_often():
        for _ in range(8):
            reply = own_kernel.attempt(
                f"%sql {rewrite} SELECT id, sha2(s, 256) AS s FROM t WHERE id IN (SELECT id FROM t)"
            )
            assert reply.content["status"] == "ok" or "again" in reply.error

    with closing(Kernel(own_kernel.folder)) as other, ThreadPoolExecutor() as pool:
        rewriting = pool.submit(rewrite_often)
        done = 0
        while not rewriting.done():
            done += other.attempt("%sql INSERT INTO t VALUES (-1, 'new')").content["status"] == "ok"
        rewriting.result()
    assert 0 < done == own_kernel.value("SELECT count(*) FROM t WHERE id = -1")
