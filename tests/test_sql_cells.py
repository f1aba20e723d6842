"""Run this, see that: %%sql, and the tables that it shares with Rust."""

import base64
import json

import pyarrow.parquet
import pytest


def test_a_frame_variable_is_a_table_and_follows_it(kernel):
    kernel.run('let mut rides = df!("fare" => [7.5, 12.25])?;')
    assert kernel.run("%sql SELECT sum(FARE) FROM Rides").rows == [["19.75"]]
    kernel.run("rides = rides.head(Some(1));")
    assert kernel.run("%sql SELECT sum(fare) FROM rides").rows == [["7.5"]]
    kernel.run('let rides = df!("fare" => [1])?.lazy();')
    assert kernel.run("%sql SELECT sum(fare) FROM rides").rows == [["1"]]
    kernel.run("let rides = 3;")
    assert "Unknown table `rides`" in kernel.fail("%sql SELECT * FROM rides")


def test_a_frame_outlives_a_move_but_not_a_drop(kernel):
    kernel.run('let base = df!("a" => [1, 2])?; let plan = base.lazy();')
    for _ in range(2):
        assert kernel.run('plan.filter(expr("a > 1")).collect()?.height() + base.height()').value == "3"
    kernel.run("drop(base);")
    assert "Unknown table `base`" in kernel.fail("%sql SELECT * FROM base")


def test_a_cell_can_query_what_it_just_bound(kernel):
    code = 'let fresh = df!("a" => [1, 5])?; let least = 2; sql("SELECT a FROM fresh WHERE a > :least")?'
    assert kernel.run(code).rows == [["5"]]
    kernel.fail('let never = df!("a" => [1])?; panic!();')
    assert "Unknown table `never`" in kernel.fail("%sql SELECT * FROM never")


def test_sql_expressions_serve_wherever_polars_ones_do(kernel):
    kernel.run('let pay = df!("k" => ["a", "a", "b"], "v" => [1, 2, 5])?.lazy();')
    grouped = 'pay.group_by([expr("upper(K) AS g")]).agg([expr("avg(v) AS m")]).sort(["g"], Default::default())'
    assert kernel.run(grouped).rows == [["A", "1.5"], ["B", "5.0"]]
    mixed = """pay.filter(expr("v <> '2'")).select([expr("v / 2") + lit(1.0), expr("sum(v) OVER () AS s")])"""
    assert kernel.run(mixed).rows == [["1.5", "6"], ["3.5", "6"]]
    assert "Did you mean `v`?" in kernel.fail('pay.filter(expr("vv > 1"))')


def test_a_bound_value_is_never_spliced(kernel):
    kernel.run("""let who = "x'; DROP VIEW y; --"; let (rate, flag) = (0.1_f32, true);""")
    assert kernel.run("%sql SELECT length(:who), :rate, :flag, ':who'").rows == [["19", "0.1", "true", ":who"]]


def test_the_whole_result_reaches_a_variable_and_a_file(kernel):
    shown = kernel.run("%%sql -o many --export out/many.parquet\nSELECT id FROM range(1200000)")
    assert "1,200,000 rows" in shown.displays[0]["text/plain"]
    assert kernel.run("many.height()").value == "1200000"
    assert pyarrow.parquet.read_table(kernel.folder / "out/many.parquet").num_rows == 1200000
    assert kernel.run("%%sql -q --export few.csv\nSELECT id FROM many LIMIT 2").displays == []
    assert (kernel.folder / "few.csv").read_text() == "id\n0\n1\n"


def test_several_statements_and_views(kernel):
    kernel.run("%sql -q --export parts/k=1/a.parquet SELECT 5 AS v")
    script = """%%sql
        -- it's a note; really
        CREATE TEMP VIEW files USING parquet OPTIONS (path 'parts');
        CREATE OR REPLACE TEMP VIEW sums AS SELECT k + v AS s FROM files; /* ; */
        SELECT s, ';' FROM sums, parquet.`parts/k=1/a.parquet`;"""
    assert kernel.run(script).rows == [["6", ";"]]


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("%sql SELECT * FROM peple", ["`peple`", "`people`"]),
        ("%sql SELECT nmae FROM people", ["`nmae`", "`name`"]),
        ("%sql SELECT uper(name) FROM people", ["`uper`", "`upper`"]),
        ("%%sqk\nSELECT 1", ["`%%sqk`", "`%%sql`"]),
        ("%%sql --exprt a.csv\nSELECT 1", ["`--exprt`", "`--export`"]),
        ("%%sql\nSELECT 1\nFROM people WHERE ) = 1", ["3 | FROM people WHERE ) = 1\n  |                   ^"]),
        ("%sql SELECT * FROM parquet.`nowhere.parquet`", ["nowhere.parquet"]),
        ("%sql SELECT * FROM parquet.`damaged.parquet`", ["damaged.parquet"]),
        ("%sql SELECT :nobody", ["`:nobody`"]),
        ("%sql --chart bar --key nam --value age SELECT * FROM people", ["nam", "name"]),
        ("%sql --export a.xls SELECT 1", [".parquet or .csv"]),
    ],
)
def test_a_mistake_is_named_and_costs_nothing(kernel, code, said):
    (kernel.folder / "damaged.parquet").write_text("PAR1 and then nothing")
    kernel.run("%sql -o people SELECT 'Ada' AS name, 36 AS age")
    error = kernel.fail(code)
    assert all(words in error for words in said), error
    assert kernel.run("%sql SELECT age FROM people").rows == [["36"]]


def test_markup_stays_text(kernel):
    page = kernel.run("%sql SELECT '<img src=x>' AS `</script><i>`").displays[0]["text/html"]
    assert "<img src=x" not in page and "</script><i>" not in page and "&lt;img src=x" in page


def test_an_empty_result_has_a_header_and_a_chart(kernel):
    shown = kernel.run("%sql --chart bar --key id --value id SELECT id FROM range(0)").displays[0]
    assert "id" in shown["text/plain"] and "0 rows" in shown["text/plain"] and "image/png" in shown


def ask_for_chart(kernel, result, **spec):
    request = {"result": result, "ask": "chart", "keep": True, "spec": {"version": 1} | spec}
    return kernel.send("comm_open", {"comm_id": "chart", "target_name": "oxbook.view", "data": request})


def result_of(kernel, query):
    return kernel.run(query).of("display_data")[0]["transient"]["display_id"]


def test_a_chart_covers_the_rows_that_are_not_shown(kernel):
    def picture(last):
        query = f"%sql SELECT id % 2 AS k, if(id = 1099999, {last}, 1) AS v FROM range(1100000)"
        reply = ask_for_chart(kernel, result_of(kernel, query), kind="bar", key="k", values=["v"], aggregate="max")
        return base64.b64decode(reply.of("update_display_data")[0]["data"]["image/png"])

    assert picture(1) == picture(1) != picture(2)


@pytest.mark.parametrize("aggregate", ["sum", "avg", "min", "max", "count", "count_distinct", "median", "stddev"])
def test_a_charts_numbers_are_those_of_group_by(kernel, aggregate):
    kernel.run("""%%sql -q -o drawn
        SELECT concat('k', id % 7) k, id % 2 s, if(id % 11 = 0 OR id % 14 = 3, NULL, floor(rand(1) * 900) / 8 - 20) v
        FROM range(50000)""")
    spec = {"kind": "bar", "key": "k", "series": "s", "values": ["v"], "aggregate": aggregate}
    answer = ask_for_chart(kernel, result_of(kernel, "%sql TABLE drawn"), **spec).of("comm_close")[0]["data"]["answer"]
    charted = {(key, str(series)): float(value) for *_, series, key, value in json.loads(answer["hover"])["spots"]}
    call = "count(DISTINCT v)" if aggregate == "count_distinct" else f"{aggregate}(v)"
    rows = kernel.run(f"%sql SELECT k, s, {call} FROM drawn GROUP BY k, s").rows
    assert charted == pytest.approx({(k, s): float(value) for k, s, value in rows if value != "NULL"}, rel=1e-7)


def test_a_forgotten_result_asks_to_be_run_again(kernel):
    reply = ask_for_chart(kernel, "unknown", kind="histogram", values=["v"])
    assert "run the cell again" in reply.of("comm_close")[0]["data"]["error"]


@pytest.mark.parametrize(
    "request_",
    [{"ask": "sql", "text": "DROP VIEW guarded"}, {"ask": "copy", "query": {"where": "1 = 1"}}, {"code": "panic!()"}],
)
def test_a_page_can_send_no_code(kernel, request_):
    result = result_of(kernel, "%sql CREATE OR REPLACE TEMP VIEW guarded AS SELECT 1; TABLE guarded")
    data = {"result": result} | request_
    reply = kernel.send("comm_open", {"comm_id": "c", "target_name": "oxbook.view", "data": data})
    assert "makes no sense" in reply.of("comm_close")[0]["data"]["error"]
    assert kernel.run("%sql TABLE guarded").rows == [["1"]]
