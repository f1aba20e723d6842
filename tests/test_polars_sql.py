"""polars SQL: as the notebook's dialect, and as the source of what Spark lacks. DuckDB gives the right values."""

import datetime
import re
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest
from frontend import Kernel

DAYS = [(2019, 12, 30), (2020, 2, 29), (2020, 7, 4), None, (2021, 1, 3), (2020, 7, 4)]
CARS = {
    "id": [1, 2, 3, 4, 5, 6],
    "make": ["Volvo", "vespa", "Škoda", None, "V.W.", "Opel"],
    "kind": ["van", "van", None, "bus", "bus", "van"],
    "k": [3, -4, None, 1, 3, 5],
    "cost": [2.75, -1.25, 0.5, None, 8.0, 4.5],
    "unit cost": [1.5] * 6,
    "code": ["41", "dx", "7", None, "5", ""],
    "sold": [day and datetime.date(*day) for day in DAYS],
    "seen": [datetime.datetime(2022, 3, day, 8, 15, 30, 250_000) for day in range(1, 7)],
    "seats": [[2, 4, 7], [5], [2, 2], None, [4], [9, 1]],
    "spec": [{"hp": 90 + row, "fuel": "oil"} for row in range(6)],
}
FEES = {"id": [1, 3, 8], "fee": [10, 30, 80]}


def queries(name):
    lines = (Path(__file__).parent / "polars_sql" / name).read_text().splitlines()
    return [line for line in lines if line and not line.startswith("--")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("polars")
    pq.write_table(pa.table(CARS), folder / "cars.parquet")
    pq.write_table(pa.table(FEES), folder / "fees.parquet")
    pyarrow.feather.write_feather(pa.table(FEES), folder / "fees.arrow")
    return folder


@pytest.fixture(scope="module")
def peer(folder):
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        connection.execute(f"SET file_search_path = '{folder}'")
        for name in ["cars", "fees"]:
            connection.execute(f"CREATE TABLE {name} AS FROM '{name}.parquet'")
        connection.execute(f"COPY fees TO '{folder}/fees.csv'; COPY fees TO '{folder}/fees.ndjson' (FORMAT json)")
        yield connection


@pytest.fixture(scope="module")
def kernel(folder):
    with closing(Kernel(folder)) as kernel:
        for name in ["cars", "fees"]:
            kernel.run(f"%sql CREATE TEMP VIEW {name} USING parquet OPTIONS (path '{name}.parquet')")
        yield kernel


def comparable(rows):
    def value(cell):
        is_number = isinstance(cell, int | float | Decimal) and not isinstance(cell, bool)
        if isinstance(cell, list):
            return [value(item) for item in cell]
        return round(float(cell), 9) + 0.0 if is_number else cell

    return sorted(repr([value(cell) for cell in row]) for row in rows)


def with_aliases(query):
    """polars SQL names an item after its first column, and refuses two of one name."""
    head = re.match(r"SELECT (?!\*|DISTINCT|COLUMNS|max\(COLUMNS)", query)
    if not head:
        return query
    items, depth, start = [], 0, head.end()
    for token in re.finditer(r"\$\$.*?\$\$|'[^']*'|[(\[\]),]|(?<!DISTINCT) FROM |$", query):
        depth += (token[0] in ("(", "[")) - (token[0] in (")", "]"))
        if depth == 0 and token[0] in (",", " FROM ", ""):
            item = query[start : token.start()]
            is_named = re.fullmatch(r' ?\w*|.* AS \w+|".*"', item)
            items.append(item if is_named else f"{item} AS c{len(items)}")
            start = token.end()
            if token[0] != ",":
                return f"SELECT {','.join(items)}{query[token.start() :]}"


def answer(kernel, folder, query, flags=""):
    reply = kernel.run(f"%%sql {flags} --export answer.parquet\n{with_aliases(query)}")
    columns = pq.read_table(folder / "answer.parquet").columns
    return comparable(zip(*(column.to_pylist() for column in columns), strict=True)), reply.printed


def expected(peer, line):
    return comparable(peer.execute(line.split(" => ")[-1]).fetchall())


@pytest.mark.parametrize("line", queries("spark_lacks.sql"))
def test_both_dialects_answer_what_spark_lacks(kernel, folder, peer, line):
    query = line.split(" => ")[0]
    assert answer(kernel, folder, query, "--dialect polars")[0] == expected(peer, line)
    rows, printed = answer(kernel, folder, query)
    assert rows == expected(peer, line)
    assert printed.count("polars SQL") == 1


@pytest.mark.parametrize("line", queries("mended.sql"))
def test_polars_mistakes_are_mended(kernel, folder, peer, line):
    assert answer(kernel, folder, line.split(" => ")[0], "--dialect polars")[0] == expected(peer, line)


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("SELECT c.id FROM cars c LEFT JOIN fees f ON c.id < f.id", "other than an equality"),
        ("SELECT c.id FROM cars c JOIN fees f ON f.id = f.fee", "within one table"),
        ("SELECT kind, upper(make) FROM cars GROUP BY kind", "neither grouped"),
        ("SELECT * EXCLUDE (fee), fee * 2 AS fee FROM fees", "EXCLUDE"),
        ("SELECT * RENAME (id AS fee, fee AS id) FROM fees", "Renaming"),
        ("SELECT stddev(k) OVER (ORDER BY id) FROM cars", "`stddev` in a window"),
        ("SELECT last_value(k) OVER (ORDER BY id ROWS 1 PRECEDING) FROM cars", "1 PRECEDING"),
        ("SELECT ceil(cost, 1) FROM cars", "scale"),
        ("SELECT * REPLACE (fee + 1 AS fee), fee AS old FROM fees", "REPLACE"),
        ("SELECT sold + INTERVAL 'a while' FROM cars", "interval"),
        ("SELECT 1" + " + 1" * 3000, "2000"),
    ],
    ids=lambda text: text[:60],
)
def test_what_polars_would_get_wrong_is_refused(kernel, query, said):
    error = kernel.fail(f"%%sql --dialect polars\n{query}")
    assert said in error and "Panic" not in error


def test_a_mended_item_keeps_its_name_and_type(kernel):
    kernel.run(
        "%%sql -q -o kept --dialect polars\n"
        "SELECT strpos(make, 'o'), sum(k) OVER (ORDER BY id), count(id) OVER () FROM cars"
    )
    printed = kernel.run('for column in kept.columns() { println!("{} {}", column.name(), column.dtype()); }').printed
    assert printed.splitlines() == ["make u32", "k i64", "id u32"]


def test_the_rest_of_a_query_keeps_sparks_meaning(kernel):
    query = "SELECT seats[1], array_get(SEATS, 1), date_format(sold, 'yy'), -7 % 2 FROM cars WHERE id = 1"
    reply = kernel.run(f"%sql {query}")
    assert reply.rows == [["4", "2", "19", "-1"]]
    assert reply.printed == "polars SQL supplied `array_get`, which Spark lacks in this form.\n"
    assert kernel.run(f"%sql -q {query}").printed == ""
    assert kernel.run("%sql SELECT nvl(max(fee), 0) FROM read_parquet('fees.parquet')").rows == [["80"]]


def test_expr_takes_polars_functions(kernel):
    code = 'df!("n" => [1, 3, 5])?.lazy().select([expr("var(n) AS v"), expr("bit_and(n, 6) AS b")])'
    assert kernel.run(code).rows == [["4.0", "0"], ["4.0", "2"], ["4.0", "4"]]


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("SELECT id FROM cars JOIN fees ON k = fee", "ambiguous"),
        ("SELECT id, array_length(seats) FROM cars JOIN fees ON k = fee", "ambiguous"),
        ("SELECT DISTINCT ON (id) id FROM cars JOIN fees ON k = fee", "ambiguous"),
        ("SELECT id, sum(k) FROM cars", "neither grouped"),
        ("SELECT id, stdev(k) FROM cars", "neither grouped"),
        ("SELECT id FROM cars WHERE k > avg(k)", "HAVING"),
        ("SELECT greatest(id, make) FROM cars", "greatest"),
        ("SELECT strftime(id, '%Y') FROM cars", "^^^^^^^^"),
        ("SELECT split_part('a', ',', 0)", "0"),
        ("DELETE FROM fees WHERE id = 1", "only a permanent table"),
        ("SELECT strftime(solt, '%Y') FROM cars", "`sold`"),
        ("SELECT * RENAME (fee AS charge) FROM feez", "`fees`"),
        ("SELECT DISTINCT ON (kind) kind, nvl(k, 0) FROM cars", "nvl"),
        ("SELECT CAST(id AS whole) FROM cars", "a type such as"),
    ],
)
def test_a_mistake_stays_an_error(kernel, query, said):
    assert said in kernel.fail(f"%sql {query}")


def test_a_columns_name_in_double_quotes_gets_a_notice(kernel):
    reply = kernel.run('%sql SELECT 1; SELECT sum("k") FROM cars')
    assert reply.rows == [["NULL"]] and "backticks: `k`" in reply.printed
    assert "`total`" in kernel.run('%sql SELECT k AS total FROM cars ORDER BY "total"').printed
    assert kernel.run("""%sql SELECT 'k', id AS "make" FROM cars WHERE kind = "van" """).printed == ""


@pytest.mark.parametrize(
    ("query", "place"),
    [
        ("SELECT id,\n  mkae FROM cars", "mkae"),
        ("SELECT 1; SELECT c.kin FROM cars c", "kin"),
        ("SELECT id FROM carz", "carz"),
        ("SELECT id, nvl(k, 0) AS n FROM cars", "nvl"),
        ("SELECT id, round(cost, id) AS r FROM cars", "round"),
        ("SELECT id FROM cars WHERE k > :absent", ":absent"),
        ("CREATE TEMP VIEW broken AS SELECT nothing FROM cars", "nothing"),
        ("SELECT id FROM cars WHERE ) 1", ")"),
    ],
)
def test_an_error_has_a_caret(kernel, query, place):
    line, caret = kernel.fail(f"%%sql --dialect polars\n{query}").splitlines()[-2:]
    assert line[caret.index("^") :].startswith(place)


def test_polars_can_be_the_notebooks_dialect(own_kernel):
    run = own_kernel.run
    assert "dialect: spark" in run("%%configure").printed
    assert "dialect: polars" in run("%%configure dialect=polars").printed
    run(r"""
        let items = df!("n" => [1, 2, 3], "the name" => ["a", "it's \\' --", "c"])?;
        let (name, wanted, none, low, rate) = ("it's \\' --", vec![1, 3], Vec::<i32>::new(), -2, 1e21);
        register_function("twice", |n: i64| n * 2);
    """)
    assert run('%sql -o found SELECT "n" FROM items WHERE "the name" = :name').rows == [["2"]]
    assert run("found.height()").value == "1"
    assert run("%sql SELECT sum(n) -:low AS s FROM items WHERE n IN (:wanted) AND n NOT IN (:none)").rows == [["6"]]
    assert run("%sql SELECT :low::text AS a, :rate > 1e20 AS b, :wanted[2] AS c").rows == [["-2", "true", "3"]]
    assert run("%sql SELECT sum(d) FROM (SELECT twice(n) AS d FROM items)").rows == [["12"]]
    assert run('let least = 2; sql(r#"SELECT sum("n") FROM items WHERE n >= :least"#)?').rows == [["5"]]
    assert "image/png" in run('%%sql --chart bar --key k --value n\nSELECT "the name" AS k, n FROM items').displays[-1]
    assert run('%sql --dialect spark SELECT "x"').rows == [["x"]]

    assert '"the name"' in own_kernel.complete("%%sql\nSELECT th| FROM items")
    offered = own_kernel.complete("%%sql\nSELECT st|")
    assert "strftime" in offered and "stack" not in offered
    assert "polars SQL" in own_kernel.inspect("%%sql\nSELECT strftime(|")

    run('%sql CREATE TEMP VIEW large AS SELECT "n" FROM items WHERE n >= :least')
    run(":restart")
    assert run('%sql SELECT sum("n") FROM large').rows == [["5"]]
    assert run("%sql --dialect spark SELECT sum(n) FROM large").rows == [["5"]]
    assert "itself" in own_kernel.fail("%sql CREATE OR REPLACE TEMP VIEW large AS SELECT * FROM large")
    run("%%configure dialect=spark")
    assert run('%sql SELECT "x"').rows == [["x"]]


def test_permanent_tables(own_kernel):
    def run(text):
        return own_kernel.run(f"%%sql --dialect polars\n{text}")

    run("CREATE DATABASE shop; CREATE TABLE shop.sales (n INT8, note TEXT)")
    run(
        r"INSERT INTO shop.sales VALUES (1, 'a\n'), (2, 'b');"
        "CREATE TABLE copy AS (SELECT n // 2 AS half FROM shop.sales)"
    )
    assert run('SELECT length("note") FROM shop.sales ORDER BY n').rows == [["3"], ["1"]]
    assert own_kernel.run("%sql SELECT sum(half) FROM copy").rows == [["1"]]
    remaining = run("DELETE FROM copy WHERE half = 0")
    assert remaining.rows == [["1"]] and "has not changed" in remaining.printed
    assert run("CREATE TABLE other LIKE copy; SHOW TABLES").rows == [["copy"], ["other"]]
    assert run("DROP TABLE other; TRUNCATE copy; SELECT count(*) FROM copy").rows == [["0"]]
    assert "SCAN" in str(run("EXPLAIN SELECT n FROM shop.sales").rows)
    own_kernel.run("%sql INSERT INTO copy SELECT DISTINCT ON (n) n FROM shop.sales")
    assert run("SELECT sum(half) FROM copy").rows == [["3"]]


def test_the_command_keeps_the_notice_out_of_its_result(oxbook):
    done = oxbook("sql", "SELECT cosd(0) AS one")
    assert "polars SQL" in done.stderr and "polars SQL" not in done.stdout and "1.0" in done.stdout
