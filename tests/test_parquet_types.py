"""Parquet and Arrow files with rare types, and folders whose files differ."""

import datetime as dt
import uuid
from decimal import Decimal

import duckdb
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest

MOMENT = dt.datetime(2018, 5, 1, 7, 30, 0, 123456)
ID = uuid.UUID(bytes=b"sixteen letters.")
# Each column, and its first value as SQL spells it.
TYPES = {
    "half": (pa.array([1.5, None], pa.float32()).cast(pa.float16()), "1.5"),
    "uuid": (pa.array([ID.bytes, None], pa.uuid()), ID.bytes.decode()),
    "json": (pa.array(['{"a": 1}', None], pa.json_()), '{"a": 1}'),
    "offset": (pa.array([MOMENT, None], pa.timestamp("us", "+05:30")), str(MOMENT)),
    "zone": (pa.array([MOMENT, None], pa.timestamp("ns", "America/New_York")), str(MOMENT)),
    "seconds": (pa.array([dt.datetime(9999, 12, 31), None], pa.timestamp("s")), "9999-12-31 00:00:00"),
    "time32": (pa.array([dt.time(7, 30), None], pa.time32("s")), "07:30:00"),
    "duration": (pa.array([90, None], pa.duration("s")), "INTERVAL '0 00:01:30' DAY TO SECOND"),
    "uint64": (pa.array([2**64 - 1, None], pa.uint64()), str(2**64 - 1)),
    "decimal32": (pa.array([Decimal("1.25"), None], pa.decimal32(5, 2)), "1.25"),
    "decimal256": (pa.array([Decimal("-" + "9" * 50 + ".25"), None], pa.decimal256(60, 2)), "-" + "9" * 50 + ".25"),
    "small256": (pa.array([Decimal("1.25"), None], pa.decimal256(10, 2)), "1.25"),
    "fixed": (pa.array([b"abc", None], pa.binary(3)), "abc"),
    "view": (pa.array(["é" * 9, None], pa.string_view()), "é" * 9),
    "dictionary": (pa.array(["a", None]).dictionary_encode(), "a"),
    "codes": (pa.array([7, None]).dictionary_encode(), "7"),
    "fixed_list": (pa.array([[1, 2], [3, 4]], pa.list_(pa.int32(), 2)), "[1, 2]"),
    "large_list": (pa.array([[1, None], None], pa.large_list(pa.int32())), "[1, null]"),
    "map": (pa.array([[("k", 1)], None], pa.map_(pa.string(), pa.int32())), "{k -> 1}"),
    "halves": (pa.array([[1.5], None], pa.list_(pa.float32())).cast(pa.list_(pa.float16())), "[1.5]"),
    "nested_offset": (pa.array([{"t": MOMENT}, None], pa.struct({"t": pa.timestamp("us", "-08:00")})), f"{{{MOMENT}}}"),
    "nothing": (pa.nulls(2), None),
}
WRITERS = {
    "parquet": pq.write_table,
    "bare.parquet": lambda table, path: pq.write_table(table, path, store_schema=False),
    "arrow": feather.write_feather,
}


@pytest.mark.parametrize("ending", WRITERS)
@pytest.mark.parametrize("name", TYPES)
def test_a_rare_type_is_read_beside_an_ordinary_one(kernel, name, ending):
    values, text = TYPES[name]
    WRITERS[ending](pa.table({"rare": values, "n": [1, 2]}), kernel.folder / f"{name}.{ending}")
    table = f"{ending.split('.')[-1]}.`{name}.{ending}`"
    # Parquet itself has no durations.
    text = "90" if (name, ending) == ("duration", "bare.parquet") else text
    assert kernel.value(f"SELECT string(rare) FROM {table} WHERE n = 1") == text
    assert kernel.query(f"SELECT * FROM {table}")["n"].to_pylist() == [1, 2]
    assert len(kernel.run(f"%sql SELECT * FROM {table}").rows) == 2


@pytest.mark.parametrize("values", [pa.array([[1]], pa.list_view(pa.int32())), pa.array(["a"], pa.string_view())])
def test_what_polars_cannot_read_as_arrow_is_read_as_parquet(kernel, values):
    table = pa.table({"v": values})
    feather.write_feather(table, kernel.folder / "view.arrow")
    assert "Save it as Parquet" in kernel.fail("%sql SELECT * FROM arrow.`view.arrow`")
    pq.write_table(table, kernel.folder / "view.parquet")
    assert kernel.query("SELECT * FROM parquet.`view.parquet`").to_pylist() == table.to_pylist()


def test_duckdbs_types_are_read(kernel):
    values = f"1 AS n, '{ID}'::UUID AS id, '[1]'::JSON AS j, INTERVAL 3 DAY AS span, TIMETZ '07:30:00+00' AS t"
    duckdb.sql(f"COPY (SELECT {values}) TO '{kernel.folder}/duck.parquet'")
    found = kernel.query("SELECT n, id, j, span, string(t) AS t FROM parquet.`duck.parquet`").to_pylist()[0]
    assert "3" in str(found.pop("span"))
    assert found == {"n": 1, "id": ID.bytes, "j": "[1]", "t": "07:30:00"}


def test_sparks_variants_are_read_as_json(kernel, spark):
    spark.sql("""SELECT 1 AS n, parse_json('{"a": [1, "x", null]}') AS v""").write.parquet(str(kernel.folder / "v"))
    assert kernel.value("SELECT get_json_object(v, '$.a[1]') FROM parquet.`v`") == "x"


@pytest.mark.parametrize(
    ("name", "parts", "expected"),
    [
        (
            "units",
            [pa.array([dt.datetime(2018, 5, 1)], pa.timestamp("ms")), pa.array([MOMENT], pa.timestamp("us"))],
            ["2018-05-01 00:00:00", str(MOMENT)],
        ),
        (
            "far",
            [pa.array([MOMENT], pa.timestamp("ns")), pa.array([dt.datetime(9999, 1, 1)], pa.timestamp("us"))],
            [str(MOMENT), "9999-01-01 00:00:00"],
        ),
        (
            "zones",
            [pa.array([MOMENT], pa.timestamp("us", zone)) for zone in ["UTC", "Europe/Berlin", None]],
            [str(MOMENT)] * 3,
        ),
        (
            "scales",
            [pa.array([Decimal("123.5")], pa.decimal128(4, 1)), pa.array([Decimal("0.125")], pa.decimal128(4, 3))],
            ["123.500", "0.125"],
        ),
        ("fields", [pa.array([{"a": 1, "b": 2}]), pa.array([{"b": 3, "c": 4}])], ["{1, 2, null}", "{null, 3, 4}"]),
        ("nulls", [pa.nulls(1), pa.array([[5]])], [None, "[5]"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_differ_lose_nothing(kernel, name, parts, expected):
    (kernel.folder / name).mkdir()
    for index, values in enumerate(parts):
        pq.write_table(pa.table({"n": [index], "v": values}), kernel.folder / name / f"{index}.parquet")
    assert kernel.query(f"SELECT string(v) AS v FROM parquet.`{name}` ORDER BY n")["v"].to_pylist() == expected


@pytest.mark.parametrize("keys", [["12345678901234567890123", "12345678901234567890124"], ["01", "1"], ["12e3", "7"]])
def test_partition_keys_stay_apart(kernel, keys):
    for key in keys:
        (folder := kernel.folder / f"keys-{keys[0]}/k={key}").mkdir(parents=True)
        pq.write_table(pa.table({"n": [1]}), folder / "part.parquet")
    assert kernel.query(f"SELECT k FROM parquet.`keys-{keys[0]}` ORDER BY k")["k"].to_pylist() == keys


def test_a_replaced_footer_does_not_show(kernel):
    table = pa.table({"t": [dt.datetime(9999, 12, 31)]})
    pq.write_table(table, kernel.folder / "a b%20.parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    query = "SELECT t, input_file_name() AS file FROM parquet.`a b%20.parquet`"
    (row,) = kernel.query(query).to_pylist()
    assert row["t"].year == 9999 and row["file"].startswith("file:///")
    assert "oxbook-file" not in str(kernel.query(f"EXPLAIN {query}").to_pylist())
