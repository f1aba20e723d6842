//! What Spark's answers cannot show of functions: their descriptions, their refusals, and those that read files.

use oxbook_data::catalog::Catalog;
use polars::prelude::*;

fn first_column(sql: &str) -> Result<Vec<String>, String> {
    let plan =
        oxbook_sql::execute(sql, &mut Catalog::default()).map_err(|error| error.to_string())?;
    let frame = oxbook_data::collect(plan.unwrap()).map_err(|error| error.to_string())?;
    let texts = frame.columns()[0].cast(&DataType::String).unwrap();
    Ok(texts
        .str()
        .unwrap()
        .iter()
        .map(|text| text.unwrap_or("NULL").to_owned())
        .collect())
}

#[test]
fn a_function_is_described_from_its_entry() {
    assert_eq!(
        first_column("DESCRIBE FUNCTION SUBSTR").unwrap(),
        [
            "substr(text: string or binary, start: int, length: int = 2147483647)",
            "So many characters from a place, which counts from the end if it is negative.",
            "Example: SELECT substring('notebook', 5, 3)",
            "Result: boo",
            "Other names: substring",
        ]
    );
}

#[test]
fn a_bad_call_says_what_is_wrong() {
    for (call, said) in [
        (
            "lpad('a')",
            "takes (text: string or binary, length: int, padding",
        ),
        (
            "repeat('a', array(1))",
            "Argument 2 of `repeat` must be int, but is array<int>",
        ),
        ("hll_sketch_agg(1)", "none for sketches"),
        ("ST_Point(1, 2)", "none for geometry"),
        ("from_avro('a', 'b')", "none for Avro"),
        ("reflect('a', 'b')", "none for Java reflection"),
        ("uper('a')", "Did you mean `upper`?"),
        ("raise_error('Sold out')", "Sold out"),
        (
            "to_json(array(1), map('indent', '2'))",
            "The option `indent` is not supported",
        ),
        ("window(now(), '1 year 1 day')", "cannot count in months"),
        ("window(now(), '1 week', '1 second')", "10000 windows"),
        ("parse_json(repeat('[', 200))", "128 deep"),
    ] {
        let error = first_column(&format!("SELECT {call}")).unwrap_err();
        assert!(error.contains(said), "{call}: {error}");
    }
}

#[test]
fn a_path_reaches_into_a_string_of_json() {
    let query =
        r#"SELECT j:stops[1].name FROM VALUES ('{"stops": [{}, {"name": "Pier"}]}'), ('7') t(j)"#;
    assert_eq!(first_column(query).unwrap(), ["Pier", "NULL"]);
}

#[test]
fn shuffle_draws_every_order() {
    let query = "SELECT count(DISTINCT shuffle(array(1, 2, 3), 1)) FROM range(200)";
    assert_eq!(first_column(query).unwrap(), ["6"]);
}

#[test]
fn each_row_names_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().canonicalize().unwrap();
    for format in ["parquet", "csv", "jsonl", "arrow"] {
        for (name, rows) in [
            ("first day", df!("n" => [1, 2])),
            ("second", df!("n" => [3])),
        ] {
            let path = root.join(format!("{format}/{name}.{format}"));
            oxbook_data::export(rows.unwrap().lazy(), &path).unwrap();
        }
        let table = format!(
            "{}.`{}/{format}`",
            format.trim_end_matches('l'),
            root.display()
        );
        let url = |name: &str| format!("file://{}/{format}/{name}.{format}", root.display());
        let counts = format!(
            "SELECT concat(input_file_name(), '=', count(*)) FROM {table} GROUP BY input_file_name() ORDER BY 1"
        );
        assert_eq!(
            first_column(&counts).unwrap(),
            [url("first%20day") + "=2", url("second") + "=1"]
        );
        let through_a_view = format!(
            "CREATE TEMP VIEW v AS SELECT n + 1 AS m FROM {table}; SELECT m FROM v WHERE input_file_name() LIKE '%second%'"
        );
        assert_eq!(first_column(&through_a_view).unwrap(), ["4"]);
        let joined = format!("SELECT input_file_name() FROM {table} a JOIN {table} b USING (n)");
        assert!(first_column(&joined).unwrap_err().contains("no one file"));
    }
}
