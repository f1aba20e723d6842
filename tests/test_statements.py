"""The statements around queries: each script gives what Spark gives, or is refused as Spark refuses it."""

import itertools
from contextlib import closing

import pytest
from frontend import Kernel

DATABASES = itertools.count()
TABLE = "CREATE TABLE t (n INT, s STRING) USING parquet; INSERT INTO t VALUES (1, 'a'), (2, 'b'), (NULL, 'c')"
PARTS = """CREATE TABLE p (n INT, y INT, k STRING) USING parquet PARTITIONED BY (y, k);
    INSERT INTO p VALUES (1, 2023, 'a'), (2, 2023, 'b c'), (3, 2024, 'a'), (4, 2024, NULL)"""
DYNAMIC = "SET spark.sql.sources.partitionOverwriteMode = dynamic"
DEFAULTS = "CREATE TABLE d (n INT, s STRING DEFAULT concat('a', 'b') COMMENT 'c', x DOUBLE DEFAULT -1) USING parquet"
TWICE = "CREATE OR REPLACE TEMPORARY FUNCTION twice(x INT, more INT DEFAULT 0) RETURNS BIGINT RETURN x * 2 + more"
NAMED = "CREATE FUNCTION named(key INT) RETURNS STRING RETURN SELECT max(s) FROM t WHERE n = key"
ABOVE = "CREATE FUNCTION above(least INT) RETURNS TABLE (m BIGINT) RETURN SELECT n FROM t WHERE n > above.least"

# `@` stands for the script's own database.
SCRIPTS = [
    f"{DEFAULTS}; INSERT INTO d (n) VALUES (1); INSERT INTO d VALUES (2, DEFAULT, 3), (3, NULL, DEFAULT); TABLE d",
    f"{DEFAULTS}; ALTER TABLE d ALTER COLUMN s SET DEFAULT 'z'; INSERT INTO d (x) SELECT 5; TABLE d",
    f"{DEFAULTS}; ALTER TABLE d ALTER COLUMN s DROP DEFAULT; INSERT INTO d SELECT 1, DEFAULT, DEFAULT; TABLE d",
    f"{DEFAULTS}; INSERT INTO d BY NAME SELECT 2.5 AS X, 1 AS n; TABLE d",
    f"{DEFAULTS}; INSERT INTO d BY NAME SELECT 1 AS other",
    f"{DEFAULTS}; CREATE TABLE e LIKE d; DESCRIBE e",
    "CREATE TABLE d (n INT DEFAULT 'x') USING parquet",
    "CREATE TABLE d (n INT DEFAULT n) USING parquet",
    "CREATE TABLE d (n INT, N INT) USING parquet",
    f"{TABLE}; ALTER TABLE t ADD COLUMNS (a INT DEFAULT 7, b ARRAY<DATE> COMMENT 'b'); TABLE t",
    f"{TABLE}; ALTER TABLE t ADD COLUMN S INT",
    f"{TABLE}; ALTER TABLE t ALTER COLUMN s COMMENT 'it\\'s'; DESCRIBE TABLE t",
    f"{TABLE}; ALTER TABLE t RENAME TO u; TABLE u",
    f"{TABLE}; ALTER TABLE t RENAME TO u; TABLE t",
    f"{TABLE}; CREATE TABLE u LIKE t; ALTER TABLE t RENAME TO u",
    f"{TABLE}; ALTER TABLE t SET TBLPROPERTIES (a.b = 1, 'c' 'd'); ALTER TABLE t UNSET TBLPROPERTIES (c);"
    "SHOW TBLPROPERTIES t",
    f"{TABLE}; ALTER TABLE t SET TBLPROPERTIES ('k' = 'v'); SHOW TBLPROPERTIES t ('k')",
    f"{TABLE}; WITH a AS (SELECT 5 AS n) INSERT INTO t WITH b AS (TABLE a) SELECT n, 'w' FROM b; TABLE t",
    f"{TABLE}; SELECT @.t.n, spark_catalog.@.t.s FROM spark_catalog.@.t",
    f"{TABLE}; SELECT @.t.* FROM t WHERE @.t.n = 1",
    f"{TABLE}; SELECT @.t.n FROM t AS u",
    f"{TABLE}; SELECT default.t.n FROM t",
    f"{TABLE}; SHOW COLUMNS FROM t IN @",
    f"{TABLE}; SHOW PARTITIONS t",
    f"{TABLE}; DESCRIBE t s",
    f"{TABLE}; ANALYZE TABLE t COMPUTE STATISTICS FOR ALL COLUMNS; CACHE TABLE @.t; REFRESH TABLE @.t; TABLE t",
    "ANALYZE TABLE absent COMPUTE STATISTICS",
    "CREATE TABLE b (n INT) USING parquet CLUSTERED BY (n) SORTED BY (n ASC) INTO 4 BUCKETS; SHOW COLUMNS IN b",
    f"{PARTS}; DESCRIBE p",
    f"{PARTS}; MSCK REPAIR TABLE p; SHOW PARTITIONS p",
    f"{PARTS}; SHOW PARTITIONS p PARTITION (k = 'a')",
    f"{PARTS}; ALTER TABLE p DROP PARTITION (y = 2023, k = 'b c'), PARTITION (k = 'a', y = 2024); TABLE p",
    f"{PARTS}; ALTER TABLE p DROP PARTITION (y = 1999)",
    f"{PARTS}; ALTER TABLE p DROP IF EXISTS PARTITION (y = 1999); TRUNCATE TABLE p PARTITION (y = 2023); TABLE p",
    f"{PARTS}; ALTER TABLE p ADD COLUMNS (m INT); INSERT INTO p VALUES (5, 6, 2025, 'z'); TABLE p",
    f"{PARTS}; CREATE TABLE q LIKE p; INSERT INTO q TABLE p; SHOW PARTITIONS q",
    f"{PARTS}; {DYNAMIC}; INSERT OVERWRITE p VALUES (9, 2023, 'a'), (8, 2024, NULL); TABLE p",
    f"{PARTS}; {DYNAMIC}; INSERT OVERWRITE p PARTITION (y = 2023, k) VALUES (9, 'z'); TABLE p",
    f"{PARTS}; {DYNAMIC}; INSERT OVERWRITE p SELECT 1, 1, 'a' WHERE false; TABLE p",
    f"{PARTS}; {DYNAMIC}; RESET spark.sql.sources.partitionOverwriteMode; INSERT OVERWRITE p SELECT 1, 1, 'a'; TABLE p",
    f"{TABLE}; CREATE VIEW v (m COMMENT 'c', z) AS TABLE t; ALTER TABLE t ADD COLUMNS (more INT); TABLE v",
    f"{TABLE}; CREATE VIEW v AS TABLE t; CREATE TEMP VIEW t AS SELECT 0 AS n; USE default; TABLE @.v",
    f"{TABLE}; CREATE VIEW v AS TABLE t; CREATE VIEW IF NOT EXISTS v AS SELECT 1 AS n; SHOW VIEWS LIKE 'v|t'",
    f"{TABLE}; CREATE VIEW v AS TABLE t; ALTER VIEW v AS SELECT s FROM t; ALTER VIEW v RENAME TO w; TABLE w",
    f"{TABLE}; CREATE VIEW v AS TABLE t; CREATE VIEW w AS TABLE v; CREATE OR REPLACE VIEW v AS TABLE w",
    f"{TABLE}; CREATE VIEW v AS TABLE t; INSERT INTO v VALUES (1, 'a')",
    f"{TABLE}; CREATE VIEW v AS TABLE t; DROP TABLE t; TABLE v",
    f"{TABLE}; CREATE OR REPLACE VIEW t AS SELECT 1 AS n",
    f"{TABLE}; DROP VIEW t",
    "CREATE TEMP VIEW t AS SELECT 1 AS n; CREATE VIEW v AS TABLE t",
    "CREATE OR REPLACE GLOBAL TEMP VIEW g AS SELECT 1 AS n; SELECT global_temp.g.n, g.n AS m FROM global_temp.g",
    "CREATE OR REPLACE GLOBAL TEMP VIEW g AS SELECT 1 AS n; SHOW TABLES IN global_temp LIKE 'g'",
    "CREATE OR REPLACE GLOBAL TEMP VIEW g AS SELECT 1 AS n; TABLE g",
    "SET a.b = 'x y'; SET c = ${a.b}; SELECT ${c} AS s, \"${hiveconf:a.b}\" AS t",
    "SET a.b = 1; SET a.b = 2; SET a.b",
    "SET a.b = 1; SET spark.sql.variable.substitute = false; SELECT '${a.b}' AS s",
    f"{TABLE}; SET my.table = t; SET my.test = n > 1; SELECT s FROM ${{my.table}} WHERE ${{my.test}}",
    f"{TABLE}; DECLARE OR REPLACE n = 1; SELECT n, session.n AS v FROM t WHERE n > system.session.n",
    f"{TABLE}; DECLARE OR REPLACE x INT; DECLARE OR REPLACE y STRING; SET VAR (x, y) = (TABLE t ORDER BY s LIMIT 1);"
    "SELECT x, y",
    f"{TABLE}; DECLARE OR REPLACE x INT; SET VAR x = (SELECT n FROM t)",
    f"{TABLE}; DECLARE OR REPLACE x = 't'; SELECT count(*) AS n FROM IDENTIFIER(x)",
    "DECLARE OR REPLACE x = 1; DECLARE OR REPLACE y = 2; SET VAR x = y, y = x; SELECT x, y",
    "DECLARE OR REPLACE x INT DEFAULT 3; SET VAR x = 4; SET VARIABLE x = DEFAULT; SELECT x",
    "DECLARE OR REPLACE x = named_struct('a', array(1.50, NULL), 'b', double('inf')); SELECT x.a[0] AS a, x.b",
    "DECLARE OR REPLACE x TINYINT; SET VAR x = 300",
    "DECLARE OR REPLACE x INT; DECLARE x INT",
    "DECLARE OR REPLACE x = 1; DROP TEMPORARY VARIABLE x; SELECT x",
    f"{TABLE}; {TWICE}; SELECT twice(n) AS a, twice(more => 1, x => twice(n)) AS b FROM t",
    f"{TABLE}; {TWICE}; SELECT twice(n % 1) AS k, twice(count(*)) AS c FROM t GROUP BY twice(n % 1)",
    f"{TWICE}; SELECT twice()",
    f"{TWICE}; DROP TEMPORARY FUNCTION twice; SELECT twice(1)",
    f"{TABLE}; {NAMED}; SELECT named(n + 1) AS s, @.named(1) AS first FROM t WHERE named(n) IS NOT NULL",
    f"{TABLE}; {ABOVE}; SELECT a.m, above.m AS other FROM above(1) a, above(0)",
    "CREATE FUNCTION f(x INT) RETURN y",
    "CREATE FUNCTION f(x INT) RETURN sum(x)",
    "CREATE FUNCTION f(x INT) RETURN x; CREATE OR REPLACE FUNCTION f(x INT) RETURN f(x)",
    "CREATE FUNCTION f(x INT) RETURN x; DROP DATABASE @",
    "COMMENT ON DATABASE @ IS 'gone'; USE default; DROP DATABASE @; SHOW DATABASES LIKE '@'",
]


def in_spark(spark, script):
    """The last statement's columns and rows, or None if Spark refuses any."""
    session = spark.newSession()
    try:
        for statement in script.split(";"):
            result = session.sql(statement)
            rows = result.collect()
    except Exception as why:
        print(str(why)[:300])
        return None
    return result.columns, sorted((list(row) for row in rows), key=repr)


@pytest.mark.parametrize("script", SCRIPTS, ids=range(len(SCRIPTS)))
def test_a_script_does_what_it_does_in_spark(kernel, spark, script):
    script = f"CREATE DATABASE @; USE @; {script}".replace("@", f"script_{next(DATABASES)}")
    expected = in_spark(spark, script)
    kernel.run("%sql RESET; USE default; DROP VIEW IF EXISTS t")
    if expected is None:
        assert "Panic" not in kernel.fail(f"%%sql\n{script}")
        return
    found = kernel.query(script)
    assert (found.column_names, sorted((list(row.values()) for row in found.to_pylist()), key=repr)) == expected


def test_columns_are_renamed_moved_and_dropped_with_all_that_is_said_of_them(own_kernel):
    own_kernel.run("""%%sql
        CREATE TABLE t (a INT NOT NULL DEFAULT 1 COMMENT 'first', b VARCHAR(1), c INT, k INT) PARTITIONED BY (k);
        INSERT INTO t VALUES (5, 'x', 6, 7);
        ALTER TABLE t RENAME COLUMN a TO `a z`; ALTER TABLE t RENAME COLUMN k TO key; ALTER TABLE t DROP COLUMN b;
        ALTER TABLE t ALTER COLUMN c FIRST; ALTER TABLE t ADD COLUMN b STRING AFTER c;
        INSERT INTO t (b, key) VALUES ('long', 8)""")
    assert own_kernel.query("TABLE t").to_pydict() == {
        "c": [6, None],
        "b": [None, "long"],
        "a z": [5, 1],
        "key": [7, 8],
    }
    assert own_kernel.query("DESCRIBE t")["comment"][2].as_py() == "first"
    assert "NOT NULL" in own_kernel.fail("%sql UPDATE t SET `a z` = NULL")
    assert "NOT NULL" in own_kernel.fail("%sql ALTER TABLE t ALTER COLUMN c SET NOT NULL")
    assert "partition key" in own_kernel.fail("%sql ALTER TABLE t DROP COLUMN key")


@pytest.mark.parametrize(
    "create",
    [
        "TABLE shown (`a b` ARRAY<STRUCT<x: VARCHAR(2) NOT NULL>> NOT NULL COMMENT 'it\\'s', m MAP<INT, DATE>,"
        " n INT DEFAULT 1 + 1) PARTITIONED BY (n) COMMENT 'a\\\\b' TBLPROPERTIES ('k' = 'v')",
        "TABLE shown (n STRING) USING csv OPTIONS (path 'shown.csv', sep ';')",
        "VIEW shown (m COMMENT 'c') COMMENT 'v' AS SELECT 1 AS n",
    ],
)
def test_show_create_table_makes_the_same_again(own_kernel, create):
    (own_kernel.folder / "shown.csv").write_text("n\n1\n")
    statement = own_kernel.value(f"CREATE {create}; SHOW CREATE TABLE shown")
    definition = own_kernel.folder / "oxbook-warehouse/shown/_table.json"
    before = definition.read_text(), own_kernel.query("DESCRIBE EXTENDED shown")
    own_kernel.run(f"%%sql\nDROP {create.split()[0]} shown; {statement}")
    assert (definition.read_text(), own_kernel.query("DESCRIBE EXTENDED shown")) == before


def test_substitution_reads_only_what_set_gave(own_kernel):
    own_kernel.run("let rust = 1;")
    own_kernel.run("%sql SET fs.s3a.secret.key = hush-hush")
    text = "${rust} ${env:HOME} ${HOME} ${fs.s3a.secret.key} ${ ${}"
    assert own_kernel.value(f"SELECT '{text}'") == text
    assert "hush" not in str([own_kernel.query(query).to_pylist() for query in ["SET", "SET fs.s3a.secret.key"]])
    assert "1 MiB" in own_kernel.fail("%sql SET a = xx;" + "SET a = ${a}${a};" * 30)


def test_a_setting_is_honoured_refused_or_said_to_change_nothing(own_kernel):
    for statement in ["SET spark.databricks.io.cache.enabled = true", "SET spark.sql.shuffle.partitions = 8"]:
        (line,) = own_kernel.run(f"%sql {statement}").printed.splitlines()
        assert "changes nothing" in line and own_kernel.run(f"%sql -q {statement}").printed == ""
    refused = ["TIME ZONE 'Asia/Tokyo'", "spark.sql.mapKeyDedupPolicy = LAST_WIN", "spark.sql.ansi.enabled = true"]
    for setting in [*refused, "spark.databricks.delta.schema.autoMerge.enabled = true"]:
        assert "spark." in own_kernel.fail(f"%sql SET {setting}")


def test_what_is_permanent_reaches_another_kernel_and_the_rest_a_new_worker(own_kernel):
    own_kernel.run("""%%sql
        CREATE FUNCTION kept(x INT) RETURN x + 1; CREATE VIEW v AS SELECT kept(1) AS n;
        CREATE TEMP FUNCTION passing() RETURN 3; DECLARE x = 4; SET y = 5; CREATE GLOBAL TEMP VIEW g AS TABLE v""")
    with closing(Kernel(own_kernel.folder)) as other:
        assert other.value("TABLE v") == other.query("SELECT n FROM v", "--dialect polars")[0][0].as_py() == 2
        assert other.query("SHOW USER FUNCTIONS").to_pydict() == {"function": ["kept"]}
    own_kernel.fail("std::process::abort();")
    assert own_kernel.value("SELECT n + passing() + x + ${y} FROM global_temp.g") == 14
