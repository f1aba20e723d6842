"""The types that `test_steps.py` takes through every step, and the refusals that it accepts. A type is one row."""

from dataclasses import dataclass


@dataclass
class Type:
    name: str
    # Words that `REFUSALS` reads. One more is `text`: the type leaves Spark's dialect as text, and then sorts as that.
    traits: str
    # Distinct values, ascending, between semicolons: in SQL, or in Rust for a frame.
    values: str
    # Wraps each value in SQL. For a frame, it is the polars type that they are cast to.
    form: str = "{}"
    is_frame: bool = False


def frame(name, traits, values, dtype):
    return Type(name, traits, values, dtype, is_frame=True)


NINES = "9" * 38
LONGS = "i64::MIN + 1; -1_000_000; 0; 1_500_000; i64::MAX"
TOKYO = 'TimeZone::opt_try_new(Some("Asia/Tokyo"))?'
TYPES = [
    Type("void", "number folder", ""),
    Type("boolean", "number folder", "false; true"),
    Type("tinyint", "number folder", "-128; 0; 127", "CAST({} AS tinyint)"),
    Type("smallint", "number folder", "-32768; 0; 32767", "CAST({} AS smallint)"),
    Type("int", "number folder", "-2147483648; 0; 2147483647", "CAST({} AS int)"),
    Type("bigint", "number folder", f"{-(2**63)}; 0; {2**63 - 2}; {2**63 - 1}", "CAST('{}' AS bigint)"),
    Type("float", "number", "-inf; -3.4028235e38; 0; 1e-45; 3.4028235e38; inf; NaN", "CAST('{}' AS float)"),
    Type("double", "number", "-inf; -1e100; 0; 5e-324; 1.5; inf; NaN", "double('{}')"),
    Type("huge_double", "number huge", "-1.7976931348623157e308; 0; 1.7976931348623157e308", "double('{}')"),
    Type("decimal", "number", "-99999999.99; 0; 1.5; 99999999.99", "CAST({} AS decimal(10, 2))"),
    Type("wide_decimal", "number", f"-{NINES}; 0; {NINES[1:]}8; {NINES}", "CAST('{}' AS decimal(38, 0))"),
    Type("fine_decimal", "number", f"-0.{NINES}; 0; 1e-38; 0.{NINES}", "CAST('{}' AS decimal(38, 38))"),
    Type("string", "folder", "''; 'A'; 'a,\"b\"\\nc'; 'longer than twelve bytes'; 'é'; '😀'"),
    Type("binary", "bytes", "X''; X'00'; X'61'; X'FF00'"),
    Type("date", "date folder", "'0001-01-01'; '1969-12-31'; '2024-02-29'; '9999-12-31'", "DATE {}"),
    Type("far_date", "date folder far", "-2147483648; 0; 2147483647", "date_from_unix_date({})"),
    Type("timestamp", "date", "'0001-01-01'; '1969-12-31 23:59:59.999999'; '9999-12-31 23:59:59.9'", "TIMESTAMP {}"),
    Type("far_timestamp", "date far", "-1e18; 0; 1e18", "to_timestamp({})"),
    Type("timestamp_ntz", "date", "'1582-10-10'; '2024-03-10 02:30:00'", "CAST({} AS timestamp_ntz)"),
    Type("day_time", "number", "-106751991 4:0:54; 0 0:0:0.000001; 106751991 4:0:54", "INTERVAL '{}' DAY TO SECOND"),
    Type("time_of_day", "", "'00:00:00'; '09:41:20.5'; '23:59:59.999999'", "TIME {}"),
    Type("variant", "text folder opaque ungrouped", "'\"a\"'; '1.5'; '[1,null]'; '{\"k\":true}'", "parse_json({})"),
    Type("calendar_interval", "text folder opaque", "0, -1; 0, 0, 0, 1, 2; 1, 2, 0, 3", "make_interval({})"),
    Type("year_month", "text folder", "-178956970-7; 0-0; 2-0; 10-1; 178956970-7", "INTERVAL '{}' YEAR TO MONTH"),
    Type("array", "nested", "; NULL; 1; 1, NULL; 1, 2; 2", "CAST(array({}) AS array<int>)"),
    Type("decimals", "nested", f"-{NINES}; 1, NULL; {NINES}", "CAST(array({}) AS array<decimal(38, 0)>)"),
    Type("arrays", "nested", "array(''); array('a'), NULL; array('a', 'b')", "array({})"),
    Type("structs", "nested", "NULL, struct(1); struct(1); struct(2), NULL", "array({})"),
    Type("struct", "nested", "NULL, NULL; NULL, 'a'; 1.5, NULL", "CAST(struct({}) AS struct<a: decimal, b: string>)"),
    Type("deep", "nested", "NULL, X''; struct(1), X'FF'", "CAST(struct({}) AS struct<a: struct<b: int>, c: binary>)"),
    Type("mixture", "nested far", "-1e18; 0; 1e18", "named_struct('at', array(to_timestamp({})), 'nothing', NULL)"),
    Type("map", "nested unordered", "; 'a', NULL; 'a', 1, 'b', 2", "CAST(map({}) AS map<string, int>)"),
    frame("null", "number folder", "", "Null"),
    frame("u8", "number folder", "0; 1; 255", "UInt8"),
    frame("u16", "number folder", "0; 1; 65_535", "UInt16"),
    frame("u32", "number folder", "0; 1; u32::MAX", "UInt32"),
    frame("u64", "number", "0; u64::MAX - 1; u64::MAX", "UInt64"),
    frame("i128", "number folder wide", "i128::MIN; 0; i128::MAX - 1; i128::MAX", "Int128"),
    frame("u128", "number wide", "0; u128::MAX - 1; u128::MAX", "UInt128"),
    frame("categorical", "folder", '""; "a"; "b"; "é"', "from_categories(Categories::global())"),
    frame("enum", "folder", '"a"; "b"; "c"', 'from_frozen_categories(FrozenCategories::new(["a", "b", "c", "d"])?)'),
    frame("fixed_array", "nested", "list([-1, 5]); list([1, 2]); list([1, 3])", "Array(Box::new(DataType::Int32), 2)"),
    frame("time", "", "0_i64; 1_000; 86_399_999_999_000", "Time"),
    frame("millis", "date", "-62135596800000_i64; 0; 1; 253402300799999", "Datetime(TimeUnit::Milliseconds, None)"),
    frame("nanos", "date", LONGS, "Datetime(TimeUnit::Nanoseconds, None)"),
    frame("zoned", "date", LONGS, f"Datetime(TimeUnit::Nanoseconds, {TOKYO})"),
    frame("far_zoned", "date far", LONGS, f"Datetime(TimeUnit::Microseconds, {TOKYO})"),
    frame("span_millis", "number", "-9_000_000_000_000_000_i64; 0; 1; 86_400_000", "Duration(TimeUnit::Milliseconds)"),
    frame("span_nanos", "number", LONGS, "Duration(TimeUnit::Nanoseconds)"),
]

# The steps, the types that they refuse, and what they say. The first row that applies counts.
REFUSALS = [
    ("sort top", lambda has: has("unordered"), "no order"),
    ("constants no_rows top group rollup distinct window_key", lambda has: has("ungrouped"), "cannot be told apart"),
    ("union intersect_and_except", lambda has: has("ungrouped"), "cannot be told apart"),
    ("sort top extremes window_key window_value", lambda has: has("opaque"), "no order"),
    ("join join_with_nulls subquery", lambda has: has("unordered") or has("opaque"), "Cannot compare"),
    ("unpivot_and_explode", lambda has: has("wide"), "conversion from `[iu]128` to `i64` failed"),
    ("partition", lambda has: not has("folder"), "`v` is .*, and a partition key is"),
    ("partition", lambda has: has("far"), "`v` holds .*, which is too far off to name a folder"),
    ("chart_key chart_top chart_period", lambda has: has("nested") or has("bytes"), "cannot be split by `v`"),
    ("chart_key", lambda has: has("far"), "`v.*` has dates too far off"),
    ("chart_key chart_value", lambda has: has("huge"), "alues beyond ±1e150"),
    ("chart_value", lambda has: not has("number"), "`v` holds .*, not numbers"),
    ("chart_period", lambda has: not has("date"), "Only a key of dates"),
    ("export_csv", lambda has: has("nested"), "CSV cannot hold `v`"),
    ("export_csv export_json", lambda has: has("far"), "`v` holds .*, which is too far off for CSV, JSON or Excel"),
    ("download_csv", lambda has: has("far") and not has("nested"), "the download: `v` holds .* too far off"),
    ("download_json", lambda has: has("far"), "the download: `v` holds .* too far off"),
]
