"""Files of each format, as other programs write them, read through %%sql and from Rust."""

import datetime as dt
import gzip
import json
import os
import zipfile
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest
from frontend import Kernel

ROWS = [{"id": 1, "name": "Zoë", "fare": 2.5}, {"id": 2, "name": None, "fare": 4.0}]
CSV = "id,name,fare\n1,Zoë,2.5\n2,,4.0\n".encode()
LINES = "".join(json.dumps(row) + "\n" for row in ROWS).encode()


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def arrow_stream(path):
    table = pa.Table.from_pylist(ROWS)
    with pa.ipc.new_stream(path, table.schema) as stream:
        stream.write(table)


WRITERS = {
    "csv.`my Fährten [1].CSV`": lambda path: path.write_bytes(CSV),
    "csv.`rows.tsv`": lambda path: path.write_bytes(CSV.replace(b",", b"\t")),
    "csv.`rows.csv.gz`": lambda path: path.write_bytes(gzip.compress(CSV)),
    "csv.`rows.csv.zst`": lambda path: path.write_bytes(pa.compress(CSV, "zstd", asbytes=True)),
    "json.`array.json`": lambda path: path.write_text(json.dumps(ROWS, indent=2)),
    "json.`wide.json`": lambda path: path.write_text(json.dumps(ROWS), encoding="utf-16"),
    "json.`lines [1].json`": lambda path: path.write_bytes(LINES),
    "json.`lines.jsonl.gz`": lambda path: path.write_bytes(gzip.compress(LINES)),
    "arrow.`rows.feather`": lambda path: feather.write_feather(pa.Table.from_pylist(ROWS), path),
    "arrow.`stream.arrow`": arrow_stream,
    "excel.`rows.XLSX`": lambda path: workbook(path, fares=[list(ROWS[0]), *(list(row.values()) for row in ROWS)]),
    "parquet.`rows.PARQUET`": lambda path: pq.write_table(pa.Table.from_pylist(ROWS), path),
}


@pytest.mark.parametrize("table", WRITERS)
def test_each_format_gives_the_same_rows(kernel, table):
    name = table.split("`")[1]
    WRITERS[table](kernel.folder / name)
    assert kernel.query(f"SELECT * FROM {table}").to_pylist() == ROWS
    kernel.run(f'let any_format = read_file("{name}")?;')
    assert kernel.query("TABLE any_format").to_pylist() == ROWS


@pytest.mark.parametrize("ending", ["csv", "tsv", "csv.gz", "json", "jsonl", "jsonl.zst", "arrow", "parquet"])
def test_an_export_reads_back(kernel, ending):
    (kernel.folder / "start.csv").write_bytes(CSV)
    kernel.run(f"%sql -q --export out.{ending} SELECT * FROM csv.`start.csv`")
    assert kernel.query(f"SELECT * FROM {ending.split('.')[0]}.`out.{ending}`").to_pylist() == ROWS


def test_guesses_are_said_once_in_one_line_with_their_options(kernel):
    text = "Fares\n\nname;day;fare\nZoë;03/04/2018;2,5\nAl;05/06/2018;4,25\n"
    (kernel.folder / "saved.csv").write_text(text, encoding="cp1252")
    said = kernel.run("%sql SELECT * FROM csv.`saved.csv`").printed
    assert said.count("\n") == 1
    assert all(option in said for option in ["(encoding)", "(sep)", "(skipRows)", "(decimal)", "`dateOrder`"])
    options = "path 'saved.csv', encoding 'cp1252', sep ';', skipRows 2, decimal ',', dateOrder 'mdy', header true"
    assert kernel.run(f"%sql CREATE TEMP VIEW saved USING csv OPTIONS ({options})").printed == ""
    assert kernel.query("TABLE saved").to_pylist()[0] == {"name": "Zoë", "day": dt.date(2018, 3, 4), "fare": 2.5}


def test_a_column_that_turns_to_text_is_pointed_out(kernel):
    (kernel.folder / "late.csv").write_text("n,m\n" + "1,2\n" * 5000 + "n/a,2\n")
    assert 'line 5002 holds "n/a"' in kernel.run("%sql SELECT * FROM csv.`late.csv`").printed
    kernel.run('let late = Source::new("late.csv").option("nullValue", "n/a").read()?;')
    assert kernel.value("SELECT sum(n) FROM late") == 5000


def test_a_changed_file_is_read_anew(kernel):
    for value in ["1", "text"]:
        (kernel.folder / "changing.csv").write_text(f"a;b\n{value};2\n")
        assert str(kernel.value("SELECT a FROM csv.`changing.csv`")) == value


def test_a_folder_gives_its_partitions_without_its_hidden_files(kernel):
    files = {"year=2018/a.csv": "n\n1\n", "year=2019/b.csv": "n,more\n2.5,x\n", "_SUCCESS": "", ".a.csv.crc": "\0"}
    for name, text in files.items():
        (kernel.folder / "folder" / name).parent.mkdir(parents=True, exist_ok=True)
        (kernel.folder / "folder" / name).write_text(text)
    expected = [{"n": 1.0, "year": 2018, "more": None}, {"n": 2.5, "year": 2019, "more": "x"}]
    for location in ["folder", "folder/*/*.csv"]:
        assert kernel.query(f"SELECT * FROM csv.`{location}`").to_pylist() == expected


def test_parquet_whose_partitions_differ_is_merged(kernel):
    parts = [{"n": pa.array([1], pa.int32())}, {"extra": ["x"], "N": [2**40]}, {"n": pa.array([3], pa.int32())}]
    for place, columns in enumerate(parts):
        (kernel.folder / f"drift/k={place}").mkdir(parents=True)
        pq.write_table(pa.table(columns), kernel.folder / f"drift/k={place}/part.parquet")
    found = kernel.query("SELECT k, n, extra FROM parquet.`drift` ORDER BY k").to_pydict()
    assert found == {"k": [0, 1, 2], "n": [1, 2**40, 3], "extra": [None, "x", None]}


def test_parquet_as_old_spark_wrote_it(kernel, spark):
    spark.conf.set("spark.sql.parquet.writeLegacyFormat", "true")
    spark.conf.set("spark.sql.parquet.outputTimestampType", "INT96")
    moments = "(TIMESTAMP '2018-05-01 07:30:00.123456'), (TIMESTAMP '1950-12-31 00:00:00'), (NULL)"
    lists = "array(1, NULL) AS a, array(2) AS b, array(named_struct('x', array(NULL, 3))) AS c"
    rows = spark.sql(f"SELECT t, 12.34 AS d, {lists}, map('k', 1) AS m FROM VALUES {moments} v(t)")
    rows.write.parquet(str(kernel.folder / "old"))
    found = kernel.query("SELECT string(t) AS t, d, a, b, c, m['k'] AS k FROM parquet.`old` ORDER BY t").to_pydict()
    assert found["t"] == [None, "1950-12-31 00:00:00", "2018-05-01 07:30:00.123456"]
    assert (found["d"][0], found["a"][0], found["k"][0]) == (Decimal("12.34"), [1, None], 1)
    assert (found["b"][0], found["c"][0]) == ([2], [{"x": [None, 3]}])
    spark.sql("SELECT 1 AS n, TIMESTAMP '9999-12-31 00:00:00' AS t").write.parquet(str(kernel.folder / "far"))
    assert kernel.value("SELECT t FROM parquet.`far`") == dt.datetime(9999, 12, 31)


def test_a_workbook_keeps_its_types_and_names_its_other_sheets(kernel):
    rows = [["Report"], [], ["code", "day", "share"], ["00123", dt.date(2018, 4, 3), 0.1 + 0.2], ["7", None, 1.234]]
    workbook(kernel.folder / "book.xlsx", first=rows, Second=[["n"], [5]])
    assert "Second" in kernel.run("%sql SELECT * FROM excel.`book.xlsx`").printed
    found = kernel.query("SELECT * FROM excel.`book.xlsx`").to_pydict()
    assert found == {"code": ["00123", "7"], "day": [dt.date(2018, 4, 3), None], "share": [0.3, 1.234]}
    view = "CREATE OR REPLACE TEMP VIEW sheet USING excel OPTIONS (path 'book.xlsx', sheet '{}')"
    assert kernel.value(view.format("second") + "; TABLE sheet") == 5
    assert "Did you mean `Second`" in kernel.fail("%sql " + view.format("secnd"))


def test_a_workbook_past_its_limits_is_refused(kernel):
    with (
        zipfile.ZipFile(kernel.folder / "huge.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(65):
            part.write(bytes(16 << 20))
    assert "1 GiB" in kernel.fail("%sql SELECT * FROM excel.`huge.xlsx`")
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(kernel.folder / "far.xlsx")
    assert "far corner" in kernel.fail("%sql SELECT * FROM excel.`far.xlsx`")


@pytest.mark.parametrize(
    ("table", "content", "expected"),
    [
        ("json.`deep.json`", b"[" * 100_000, "nest 64 deep"),
        ("json.`broken.json`", b'{"a": 1}\n{"a": }\n', "line 2"),
        ("csv.`cut.csv.gz`", gzip.compress(CSV * 100)[:-12], "cut.csv.gz"),
        ("excel.`text.xlsx`", b"PK and no more", "not a workbook"),
        ("arrow.`text.arrow`", b"ARROW1 and no more", "text.arrow"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_explained(kernel, table, content, expected):
    (kernel.folder / table.split("`")[1]).write_bytes(content)
    assert expected in kernel.fail(f"%sql SELECT * FROM {table}")


def test_json_types_come_from_every_line(kernel):
    (kernel.folder / "late.jsonl").write_text('{"a": 1}\n' * 5000 + '{"a": 1.5, "b": {"c": ["x"]}}\n')
    found = kernel.query("SELECT sum(a) AS a, max(b.c[0]) AS c FROM json.`late.jsonl`")
    assert found.to_pylist() == [{"a": 5001.5, "c": "x"}]


def test_a_tilde_is_the_home_folder(tmp_path):
    (tmp_path / "home").mkdir()
    (tmp_path / "home/rows.csv").write_bytes(CSV)
    kernel = Kernel(tmp_path, env=os.environ | {"HOME": str(tmp_path / "home")})
    try:
        kernel.run("%sql -q --export ~/copy.parquet SELECT * FROM csv.`~/rows.csv`")
        assert pq.read_table(tmp_path / "home/copy.parquet").to_pylist() == ROWS
    finally:
        kernel.close()


def test_a_csv_too_large_to_map_is_read_from_any_folder(own_kernel):
    file = own_kernel.folder / "a b é%20#" / "large.csv"
    file.parent.mkdir()
    with file.open("w") as out:
        out.write("n,note\n")
        out.writelines(f"{n},{'x' * 1000}\n" for n in range(410_000))
    found = own_kernel.query(
        "SELECT sum(n) AS n, min(length(note)) AS note FROM csv.`a b é%20#/../a b é%20#/large.csv`"
    )
    file.unlink()
    assert found.to_pylist() == [{"n": sum(range(410_000)), "note": 1000}]
