"""What other programs make of an export."""

import datetime as dt
import json
from decimal import Decimal

import duckdb
import openpyxl
import pyarrow.feather as feather
import pyarrow.parquet as pq


def cells(path):
    return [[(cell.value, cell.data_type) for cell in row] for row in openpyxl.load_workbook(path).active]


def test_a_workbook_keeps_text_as_text(kernel):
    values = "'=1+1' AS f, '007' AS code, 1.5D AS x, 9007199254740993L AS id, DATE '2018-05-01' AS day, true AS b"
    kernel.run(f"%sql -q --export out.xlsx SELECT {values}, NULL AS gap, 2.50 AS d")
    header, row = cells(kernel.folder / "out.xlsx")
    assert [name for name, _ in header] == ["f", "code", "x", "id", "day", "b", "gap", "d"]
    assert row[:4] == [("=1+1", "s"), ("007", "s"), (1.5, "n"), ("9007199254740993", "s")]
    assert row[4:] == [(dt.datetime(2018, 5, 1), "d"), (True, "b"), (None, "n"), (2.5, "n")]
    again = kernel.query("SELECT f, code, day FROM excel.`out.xlsx`").to_pylist()
    assert again == [{"f": "=1+1", "code": "007", "day": dt.date(2018, 5, 1)}]


def test_what_a_sheet_cannot_hold_is_refused_and_leaves_the_old_file(kernel):
    kernel.run("%sql -q --export kept.xlsx SELECT 1 AS n")
    assert "32767" in kernel.fail("%sql -q --export kept.xlsx SELECT repeat('x', 40000) AS s")
    assert cells(kernel.folder / "kept.xlsx") == [[("n", "s")], [(1, "n")]]


def test_a_map_is_written_as_a_map(kernel):
    values = "map('k', 1) AS m, array(map(2, array('x'))) AS deep, array(named_struct('key', 1, 'value', 2)) AS pairs"
    for ending in ["parquet", "arrow", "json"]:
        kernel.run(f"%sql -q --export maps.{ending} SELECT {values}")
    pairs = [{"key": 1, "value": 2}]
    expected = [{"m": [("k", 1)], "deep": [[(2, ["x"])]], "pairs": pairs}]
    assert pq.read_table(kernel.folder / "maps.parquet").to_pylist() == expected
    assert feather.read_table(kernel.folder / "maps.arrow").to_pylist() == expected
    written = json.loads((kernel.folder / "maps.json").read_text())
    assert written == [{"m": {"k": 1}, "deep": [{"2": ["x"]}], "pairs": pairs}]


def test_a_tables_map_is_a_map_to_others(kernel, spark):
    kernel.run("%sql CREATE TABLE tagged (m MAP<STRING, INT>); INSERT INTO tagged VALUES (map('k', 1)), (NULL)")
    folder = kernel.folder / "oxbook-warehouse/tagged"
    assert duckdb.sql(f"SELECT sum(m['k']) FROM '{folder}/*.parquet'").fetchall() == [(1,)]
    assert spark.read.parquet(str(folder)).selectExpr("sum(m['k'])").first()[0] == 1
    assert kernel.value("SELECT sum(m['k']) FROM tagged") == 1


def test_an_integer_of_128_bits_is_written_as_a_decimal(kernel):
    kernel.run('let vast = df!("n" => [10_i128.pow(30)])?; vast.write_parquet("vast.parquet")?;')
    kernel.run('vast.export("vast.arrow")?;')
    for table in [pq.read_table(kernel.folder / "vast.parquet"), feather.read_table(kernel.folder / "vast.arrow")]:
        assert table.to_pylist() == [{"n": Decimal(10**30)}]
    for write in ['df!("n" => [i128::MAX])?.export("most.parquet")?;', 'vast.save_table("vast", SaveMode::Error)?;']:
        assert "only polars reads" in kernel.run(write).printed


def test_one_column_keeps_its_nulls(kernel):
    kernel.run("%sql -q --export lone.csv SELECT * FROM VALUES (NULL), (1), (NULL) t(n)")
    assert kernel.query("SELECT * FROM csv.`lone.csv`")["n"].to_pylist() == [None, 1, None]
