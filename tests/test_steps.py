"""Every type through every step, with NULLs and extremes. Each pair gives the right answer, or a listed refusal.

A type is a table of `id`, `r` and `v`, where `r` is the rank of the value `v`. So one check serves every type: whatever
a step does with `v`, it must do with `r`.
"""

import base64
import csv
import io
import json
import re
from collections import Counter
from itertools import product

import pytest
from step_types import REFUSALS, TYPES


class Refusal(Exception):
    pass


class Table:
    """A type's rows: each value once and out of order, the least and the greatest twice, and two NULLs."""

    def __init__(self, kernel, type_):
        self.kernel = kernel
        self.type = type_
        self.name = f"of_{type_.name}"
        self.values = type_.values.split("; ") if type_.values else []
        self.distinct = list(range(len(self.values)))
        self.ranks = [
            *self.distinct[1::2],
            None,
            *self.distinct[::-1][:1],
            *self.distinct[::2],
            None,
            *self.distinct[:1],
        ]
        self.ascending = sorted(self.ranks, key=nulls_first)
        self.present = self.ascending[2:]
        self.counts = Counter(self.ranks)
        # Spark SQL gives a frame its own types, so only polars' dialect shows it as a Rust cell would.
        self.own_dialect = "polars" if type_.is_frame else "spark"
        self.known = {}

    def has(self, trait):
        return trait in self.type.traits.split()

    def ascending_as_shown(self):
        """The order outside Spark's dialect, which for a type that leaves it as text is that of the text."""
        texts = self.texts("polars")
        return [None, None, *sorted(self.present, key=texts.get)] if self.has("text") else self.ascending

    def in_sql(self):
        def row(id_, rank):
            return f"({id_}, NULL, NULL)" if rank is None else f"({id_}, {rank}, {self.literal(rank)})"

        rows = ", ".join(row(*pair) for pair in enumerate(self.ranks))
        return f"CREATE TEMP VIEW {self.name} AS SELECT id, int(r) AS r, v FROM VALUES {rows} AS t(id, r, v)"

    def literal(self, rank):
        return self.type.form.format(self.values[rank])

    def in_rust(self):
        if not self.type.is_frame:
            return f'describe("{self.name}", sql("SELECT * FROM {self.name}")?)?;'
        values = ", ".join(self.values) or "0"
        ranks = ", ".join("None" if rank is None else f"Some({rank})" for rank in self.ranks)
        return f'add("{self.name}", Series::new("v".into(), [{values}]), DataType::{self.type.form}, &[{ranks}])?;'

    def run(self, sql, flags=""):
        reply = self.kernel.attempt(f"%%sql {flags}\n" + re.sub(r"\bT\b", self.name, sql))
        if reply.content["status"] != "ok":
            raise Refusal(reply.error)
        return reply

    def rows(self, sql, dialect="spark"):
        """The shown rows. Whole numbers become ints, and each column whose name starts with `v` becomes ranks."""
        columns = shown_columns(self.run(sql, f"--dialect {dialect}"))
        ranks = {text: rank for rank, text in self.texts(dialect).items()}
        read = [
            [ranks.get(text, text) if name[0] == "v" else number(text) for text in texts]
            for name, texts in columns.items()
        ]
        return read[0] if len(read) == 1 else list(zip(*read, strict=True))

    def texts(self, dialect):
        """How each rank's value is shown."""
        if dialect not in self.known:
            columns = shown_columns(self.run("SELECT r, v FROM T", f"--dialect {dialect}"))
            self.known[dialect] = dict(zip(map(number, columns["r"]), columns["v"], strict=True))
        return self.known[dialect]

    def ask(self, **request):
        """Asks as the result's page does."""
        if "result" not in self.known:
            reply = self.run("SELECT id, r, v FROM T", f"--dialect {self.own_dialect}")
            self.known["result"] = reply.of("display_data")[0]["transient"]["display_id"]
        data = {"result": self.known["result"]} | request
        reply = self.kernel.send("comm_open", {"comm_id": "c", "target_name": "oxbook.view", "data": data})
        data = reply.of("comm_close")[0]["data"]
        if why := data.get("error") or data["answer"].get("refusal"):
            raise Refusal(why)
        return data["answer"]

    def page(self, **query):
        return [(number(r), v) for r, v in self.ask(ask="page", query=query, offset=0, columns=[1, 2])["rows"]]

    def export(self, extension):
        self.run("SELECT id, r, v FROM T", f"-q --dialect {self.own_dialect} --export {self.name}.{extension}")
        return self.kernel.folder / f"{self.name}.{extension}"

    def download(self, format_):
        return base64.b64decode(self.ask(ask="download", query={}, format=format_)["file"])

    def chart(self, **spec):
        return json.loads(self.ask(ask="chart", keep=False, spec={"version": 1} | spec)["hover"])["spots"]

    def check_written(self, values, null=None, as_null=()):
        """A file's values are equal just where their ranks are, and NULL where those are."""
        ranks = [None if rank in as_null else rank for rank in self.ranks]
        pairs = {(rank, json.dumps(value)) for rank, value in zip(ranks, values, strict=True)}
        assert len(pairs) == len(set(ranks)) == len({value for _, value in pairs}), values
        assert (None, json.dumps(null)) in pairs

    def check_json(self, rows):
        not_finite = [rank for rank, value in enumerate(self.values) if value in ("-inf", "inf", "NaN")]
        self.check_written([row["v"] for row in rows], as_null=not_finite)


def nulls_first(rank):
    return -1 if rank is None else rank


def number(text):
    return None if text in ("NULL", None) else int(text)


def shown_columns(reply):
    names, _, rule, *lines, _ = reply.displays[-1]["text/plain"].split("\n")
    spans = [slice(*dashes.span()) for dashes in re.finditer("-+", rule)]
    # An emoji is one character and two cells wide.
    lines = [line.replace("😀", ":)") for line in lines]
    return {names[span].strip(): [line[span].strip() for line in lines] for span in spans}


STEPS = {}


def step(check):
    STEPS[check.__name__] = check


def step_in_both_dialects(check):
    step(check)
    STEPS[f"polars_{check.__name__}"] = lambda t: check(t, "polars")


@step_in_both_dialects
def show(t, dialect="spark"):
    texts = t.texts(dialect)
    assert texts[None] == "NULL" and len(set(texts.values())) == len(t.counts), texts


@step
def constant(t):
    for rank in [] if t.type.is_frame else [*t.distinct[:1], *t.distinct[-1:]]:
        assert t.rows(f"SELECT {t.literal(rank)} AS v") == [rank]


@step
def constants(t):
    """polars holds a constant once, whatever the number of rows, and has other code for that."""
    if t.type.is_frame or not t.distinct:
        return
    ends = [0, t.distinct[-1]]
    both = " UNION ALL ".join(f"SELECT {t.literal(rank)} AS v FROM T" for rank in ends)
    assert Counter(t.rows(f"SELECT v, count(*) AS n FROM ({both}) GROUP BY v")) == {(r, len(t.ranks)): 1 for r in ends}


@step
def as_text(t):
    assert t.rows("SELECT count(string(v)) AS n, count(DISTINCT string(v)) AS m FROM T") == [
        (len(t.present), len(t.distinct))
    ]


@step
def no_rows(t):
    sql = """WITH e AS (SELECT * FROM T WHERE id < 0)
        SELECT lag(v) OVER (PARTITION BY v ORDER BY id) AS v FROM e UNION ALL SELECT first(v) FROM e GROUP BY v
        UNION ALL SELECT DISTINCT v FROM e UNION ALL SELECT a.v FROM e a CROSS JOIN T
        UNION ALL SELECT first(v) FROM e"""
    assert t.rows(sql) == [None]
    nothing = {"filters": [[0, "<", "0"]]}
    assert t.page(sort=[2, True], **nothing) == []
    assert t.ask(ask="summary", query=nothing, columns=[2])["columns"][0]["distinct"] == 0
    for format_ in ["csv", "json", "parquet"]:
        assert t.ask(ask="download", query=nothing, format=format_)["file"]


@step_in_both_dialects
def sort(t, dialect="spark"):
    ascending = t.ascending if dialect == "spark" else t.ascending_as_shown()
    assert t.rows("SELECT v FROM T ORDER BY v NULLS FIRST", dialect) == ascending
    assert t.rows("SELECT v FROM T ORDER BY v DESC NULLS FIRST, id", dialect) == [None, None, *ascending[:1:-1]]


@step_in_both_dialects
def top(t, dialect="spark"):
    ascending = t.ascending if dialect == "spark" else t.ascending_as_shown()
    # After a step that has no order, polars takes another way to the first rows.
    sql = "SELECT v FROM (SELECT DISTINCT id, v FROM T) AS d ORDER BY v DESC NULLS LAST LIMIT 3"
    assert t.rows(sql, dialect) == ascending[::-1][:3]


@step_in_both_dialects
def group(t, dialect="spark"):
    assert Counter(t.rows("SELECT v, count(*) AS n FROM T GROUP BY v", dialect)) == Counter(t.counts.items())


@step
def rollup(t):
    rows = t.rows("SELECT v, count(*) AS n FROM T GROUP BY ROLLUP (v, r) HAVING grouping(r) = 1")
    assert Counter(rows) == Counter([*t.counts.items(), (None, len(t.ranks))])


@step_in_both_dialects
def distinct(t, dialect="spark"):
    assert Counter(t.rows("SELECT DISTINCT v FROM T", dialect)) == Counter(set(t.ranks))


@step
def aggregate(t):
    rows = t.rows("SELECT r, first(v) AS v, count(v) AS n, size(collect_set(v)) AS m FROM T GROUP BY r ORDER BY r")
    assert rows == [(None, None, 0, 0), *[(rank, rank, t.counts[rank], 1) for rank in t.distinct]]
    assert t.rows("SELECT count(v) AS n, count(DISTINCT v) AS m FROM T") == [(len(t.present), len(t.distinct))]


@step
def extremes(t):
    ends = (min(t.present, default=None), max(t.present, default=None))
    assert t.rows("SELECT min(v) AS v1, max(v) AS v2 FROM T") == [ends]
    assert t.rows("SELECT min(v) AS v1, max(v) AS v2 FROM T GROUP BY id < 0") == [ends]


@step_in_both_dialects
def join(t, dialect="spark"):
    rows = t.rows("SELECT a.v AS v, b.r AS r FROM T AS a LEFT JOIN T AS b ON a.v = b.v", dialect)
    assert Counter(rows) == {(rank, rank): 2 if rank is None else n * n for rank, n in t.counts.items()}


@step_in_both_dialects
def cross_join(t, dialect="spark"):
    few = "WITH few AS (SELECT id, v FROM T WHERE id < 4) SELECT a.v AS v1, b.v AS v2 FROM few AS a"
    pairs = list(product(range(min(4, len(t.ranks))), repeat=2))
    rows = t.rows(f"{few} CROSS JOIN few AS b", dialect)
    assert Counter(rows) == Counter((t.ranks[a], t.ranks[b]) for a, b in pairs)
    rows = t.rows(f"{few} JOIN few AS b ON a.id > b.id", dialect)
    assert Counter(rows) == Counter((t.ranks[a], t.ranks[b]) for a, b in pairs if a > b)


@step
def join_with_nulls(t):
    rows = t.rows("SELECT a.v AS v1, b.v AS v2 FROM T a FULL JOIN T b ON a.v <=> b.v")
    assert Counter(rows) == {(rank, rank): n * n for rank, n in t.counts.items()}


@step
def subquery(t):
    assert t.rows("SELECT v FROM T WHERE v IN (SELECT v FROM T WHERE r > 0) ORDER BY r") == t.present[2:]
    rows = t.rows("SELECT (SELECT count(*) FROM T b WHERE b.v < a.v) AS n FROM T a ORDER BY id")
    assert rows == [0 if rank is None else t.present.index(rank) for rank in t.ranks]


@step
def window_key(t):
    rows = t.rows("""SELECT count(*) OVER (PARTITION BY v) AS n, row_number() OVER (PARTITION BY v ORDER BY id) AS m,
        rank() OVER (ORDER BY v) AS k, rank() OVER (PARTITION BY id < 0 ORDER BY v DESC) AS d FROM T ORDER BY id""")
    assert rows == [
        (t.counts[r], t.ranks[: id_ + 1].count(r), t.ascending.index(r) + 1, t.ascending[::-1].index(r) + 1)
        for id_, r in enumerate(t.ranks)
    ]


@step
def window_value(t):
    rows = t.rows("""SELECT lag(v) OVER (ORDER BY id) AS v1, max(v) OVER (ORDER BY id) AS v2,
        min(v) OVER (PARTITION BY r) AS v3 FROM T ORDER BY id""")
    greatest = [max(t.ranks[: id_ + 1], key=nulls_first) for id_ in range(len(t.ranks))]
    assert rows == list(zip([None, *t.ranks[:-1]], greatest, t.ranks, strict=True))


@step_in_both_dialects
def union(t, dialect="spark"):
    assert Counter(t.rows("SELECT v FROM T UNION SELECT v FROM T", dialect)) == Counter(set(t.ranks))


@step
def union_all(t):
    assert Counter(t.rows("SELECT v FROM T UNION ALL SELECT NULL")) == Counter([*t.ranks, None])


@step
def intersect_and_except(t):
    some = Counter(t.ranks[:3])
    for operator, expected in [("INTERSECT", Counter(set(some))), ("EXCEPT ALL", t.counts - some)]:
        assert Counter(t.rows(f"SELECT v FROM T {operator} SELECT v FROM T WHERE id < 3")) == expected


@step
def pivot(t):
    rows = t.rows("SELECT * FROM (SELECT v, v AS w, id < 0 AS k FROM T) PIVOT (first(w) FOR k IN (false v1, true v2))")
    assert Counter(rows) == Counter((rank, rank, None) for rank in t.counts)


@step
def unpivot_and_explode(t):
    rows = t.rows("""SELECT explode(array(v1)) AS v FROM (SELECT v, v AS w FROM T) UNPIVOT (v1 FOR k IN (v, w))""")
    assert Counter(rows) == Counter(t.present * 2)


@step
def insert(t):
    sql = """CREATE TABLE kept AS SELECT * FROM T WHERE id < 1; INSERT INTO kept SELECT * FROM T WHERE id >= 1;
        INSERT INTO kept (id) VALUES (99); SELECT v FROM kept ORDER BY id"""
    assert t.rows(sql.replace("kept", f"kept_{t.name}")) == [*t.ranks, None]


@step
def partition(t):
    # As in Spark, empty text names the same folder as NULL.
    sql = """CREATE TABLE split PARTITIONED BY (v) AS SELECT * FROM T WHERE r > 0 OR r IS NULL;
        SELECT v FROM split ORDER BY id"""
    assert t.rows(sql.replace("split", f"split_{t.name}")) == [rank for rank in t.ranks if rank != 0]


@step
def page(t):
    rows = t.page()
    assert [rank for rank, _ in rows] == t.ranks
    t.check_written([text for _, text in rows])
    assert [text for *_, text in t.ask(ask="copy", query={})["rows"]] == [text for _, text in rows]


@step
def page_sort(t):
    ascending = t.ascending_as_shown()
    assert [rank for rank, _ in t.page(sort=[2, False])] == [*ascending[2:], None, None]
    assert [rank for rank, _ in t.page(sort=[2, True])] == ascending[::-1]


@step
def page_filter(t):
    assert t.page(filters=[[2, "null", ""]]) == [(None, None)] * 2
    rows = t.page()
    for rank, text in dict(rows).items():
        if rank in (0, len(t.distinct) - 1):
            assert t.page(filters=[[2, "=", text]]) == [(rank, text)] * 2
            assert (rank, text) in t.page(search=text)


@step
def summary(t):
    [line] = t.ask(ask="summary", query={}, columns=[2])["columns"]
    assert (line["rows"], line["nulls"], line["distinct"]) == (len(t.ranks), 2, len(t.distinct))
    texts = dict(t.page())
    if "range" in line:
        ascending = [texts[rank] for rank in t.ascending_as_shown()[2:] if texts[rank] != "NaN"]
        assert line["range"] == [ascending[0], ascending[-1]]


@step
def describe(t):
    [count], [least], [greatest] = shown_columns(t.run(f"SELECT count, min, max FROM described_{t.name}")).values()
    assert int(count) == len(t.present)
    assert least != greatest or least == "NULL" and (t.has("nested") or t.has("bytes") or not t.present)


@step
def chart_key(t):
    spots = t.chart(kind="bar", key="v", aggregate="count")
    assert sorted(int(spot[-1]) for spot in spots) == sorted(t.counts.values())
    t.chart(kind="line", key="v", values=["id"], aggregate="sum")


@step
def chart_top(t):
    spots = t.chart(kind="pie", key="v", aggregate="count", top=1)
    assert len(spots) == min(2, len(t.counts))


@step
def chart_period(t):
    assert t.chart(kind="bar", key="v", aggregate="count", per="month")


@step
def chart_value(t):
    t.chart(kind="histogram", values=["v"])
    t.chart(kind="box", values=["v"])


@step
def chart_count(t):
    [spot] = t.chart(kind="bar", key="r", values=["v"], aggregate="count_distinct", top=1)[:1]
    assert int(spot[-1]) == min(1, len(t.distinct))


@step
def export_parquet(t):
    assert t.rows(f"SELECT v FROM parquet.`{t.export('parquet')}` ORDER BY id") == t.ranks
    (t.kernel.folder / f"{t.name}_download.parquet").write_bytes(t.download("parquet"))
    assert t.rows(f"SELECT v FROM parquet.`{t.name}_download.parquet` ORDER BY id") == t.ranks


@step
def export_arrow(t):
    assert t.rows(f"SELECT v FROM arrow.`{t.export('arrow')}` ORDER BY id") == t.ranks


def csv_values(text):
    """Only quotes tell empty text from NULL, and Python's reader drops them."""
    return [row["v"] for row in csv.DictReader(io.StringIO(text.replace(',""\n', ",empty\n")))]


@step
def export_csv(t):
    t.check_written(csv_values(t.export("csv").read_text()), null="")


@step
def download_csv(t):
    t.check_written(csv_values(t.download("csv").decode()), null="")


@step
def export_json(t):
    lines = t.export("jsonl").read_text().splitlines()
    t.check_json(map(json.loads, lines))
    assert json.loads(t.export("json").read_text()) == list(map(json.loads, lines))


@step
def download_json(t):
    t.check_json(json.loads(t.download("json")))


@pytest.fixture(scope="module")
def tables(kernel):
    tables = {type_.name: Table(kernel, type_) for type_ in TYPES}
    kernel.run("%%sql\n" + ";\n".join(table.in_sql() for table in tables.values() if not table.type.is_frame))
    additions = "\n".join(table.in_rust() for table in tables.values())
    kernel.run(f"""
        fn list(items: [i32; 2]) -> Series {{ Series::new("".into(), items) }}
        fn describe(name: &str, rows: DataFrame) -> PolarsResult<()> {{
            rows.select(["v"])?.describe()?.create_view(&format!("described_{{name}}"));
            Ok(())
        }}
        fn add(name: &str, values: Series, dtype: DataType, ranks: &[Option<u32>]) -> PolarsResult<()> {{
            let ids = Vec::from_iter(0..ranks.len() as i32);
            let ranks = IdxCa::new("r".into(), ranks);
            let values = values.cast(&dtype)?.take(&ranks)?;
            let rows = df!("id" => ids, "r" => ranks.into_series(), "v" => values)?;
            rows.create_view(name);
            describe(name, rows)
        }}
        {additions}""")
    return tables


@pytest.mark.parametrize("step_name", STEPS)
@pytest.mark.parametrize("type_name", [type_.name for type_ in TYPES])
def test_a_type_through_a_step(tables, type_name, step_name):
    table = tables[type_name]
    for steps, applies, message in REFUSALS:
        if step_name in steps.split() and applies(table.has):
            with pytest.raises(Refusal, match=message):
                STEPS[step_name](table)
            return
    STEPS[step_name](table)


def test_the_top_row_is_found_when_it_is_a_constant_that_comes_last(kernel):
    reply = kernel.run("""
        fn top(early: Expr, late: Expr) -> PolarsResult<LazyFrame> {
            let rows = df!("id" => Vec::from_iter(0..3_000_000))?.lazy();
            let early = rows.clone().with_column(early.alias("v")).limit(10);
            let late = rows.with_column(late.alias("v")).filter((col("id") + lit(1)).gt(2_999_990));
            let descending = SortMultipleOptions::default().with_order_descending(true);
            Ok(concat([early, late], UnionArgs::default())?.sort(["v"], descending).limit(1))
        }
        let price = |value: f64| lit(value).cast(DataType::Decimal(5, 2));
        top(price(1.5), price(4.5))?.show(2)?;
        let sizes = DataType::from_frozen_categories(FrozenCategories::new(["small", "large"])?);
        top(lit("small").cast(sizes.clone()), lit("large").cast(sizes))?.show(2)?;""")
    assert "4.50" in reply.printed
    assert "large" in reply.printed


@pytest.mark.parametrize(
    "value, shown",
    [
        ("to_timestamp(1e18)", "+294247-01-10 04:00:54.775807"),
        ("to_timestamp(-1e18)", "-290308-12-21 19:59:05.224192"),
        ("date_from_unix_date(-2147483648)", "-5877641-06-23"),
    ],
)
def test_a_far_date_is_shown_as_spark_writes_it(kernel, value, shown):
    assert shown_columns(kernel.run(f"%sql SELECT {value} AS v")) == {"v": [shown]}


def test_json_keeps_the_nulls_in_many_arrays_of_structs(kernel):
    sql = "SELECT id, array(if(id % 3 = 0, NULL, struct(id))) AS v FROM range(250000)"
    kernel.run(f"%%sql -q --export many.jsonl\n{sql}")
    rows = map(json.loads, (kernel.folder / "many.jsonl").read_text().splitlines())
    assert list(rows) == [{"id": id_, "v": [{"id": id_} if id_ % 3 else None]} for id_ in range(250_000)]


def test_csv_and_json_write_bytes_and_durations_alike(kernel):
    sql = "SELECT X'FF00' AS bytes, INTERVAL '90.5' SECOND AS span"
    kernel.run(f"%%sql -q --export alike.csv\n{sql}")
    kernel.run(f"%%sql -q --export alike.json\n{sql}")
    assert (kernel.folder / "alike.csv").read_text() == "bytes,span\n0xff00,PT90.5S\n"
    assert json.loads((kernel.folder / "alike.json").read_text()) == [{"bytes": "0xff00", "span": "PT90.5S"}]
