//! oxbook's reader of clean CSV files gives what polars' does.

use std::fs;
use std::path::Path;

use polars::prelude::*;
use proptest::prelude::*;
use proptest::string::string_regex;
use proptest::test_runner::RngSeed;

const HEADER: &str = "id,whole,real,flag,day,moment,text";
const FIELDS: [&str; 6] = [
    "(-?[1-9][0-9]{0,17}|0|9223372036854775807)?",
    r"(-?(0|[1-9][0-9]{0,14})\.[0-9]{1,16}|[1-9]\.[0-9]{2}|7|1\.5e-300|NaN|-inf)?",
    "(true|FALSE|True)?",
    "((1[5-9]|20)[0-9]{2}-0[1-9]-(1[0-9]|28))?",
    r"((19|20)[0-9]{2}-1[0-2]-2[0-8] [01][0-9]:[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?)?",
    "([a-zé😀][a-z ]{0,20}|\"x([a-z,\n]|\"\"){1,20}\")?",
];

/// `collect` is polars' own, and so uses its reader.
fn check(file: &Path) {
    let frame = oxbook_data::read_csv(file.to_str().unwrap()).unwrap();
    for query in [
        frame.clone(),
        frame.clone().select([col("text"), col("moment")]),
        frame
            .clone()
            .filter(col("day").is_not_null())
            .select([col("whole")]),
        frame.clone().slice(1, 2),
        frame.select([len()]),
    ] {
        let theirs = query.clone().collect().unwrap();
        let ours = oxbook_data::collect(query).unwrap();
        assert!(
            ours.schema() == theirs.schema() && ours.equals_missing(&theirs),
            "{ours}\n{theirs}"
        );
    }
}

fn row() -> impl Strategy<Value = String> {
    let fields = FIELDS.map(|field| string_regex(field).unwrap());
    fields.prop_map(|fields| fields.join(","))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_readers_agree(rows in proptest::collection::vec(row(), 0..30), end in "\n|\r\n") {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("t.csv");
        let rows = rows.iter().enumerate().map(|(id, row)| format!("{end}{id},{row}"));
        fs::write(&file, format!("{HEADER}{}", rows.collect::<String>())).unwrap();
        check(&file);
    }
}

#[test]
fn a_file_of_many_batches_keeps_each_row_once_and_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("t.csv");
    let text = "a line\n".repeat(40);
    let rows = (0..45_000)
        .map(|id| format!("{id},1,2.5,true,2024-02-29,2024-02-29 01:02:03,\"{text}\"\n"));
    fs::write(&file, format!("{HEADER}\n{}", rows.collect::<String>())).unwrap();
    let frame = oxbook_data::read_csv(file.to_str().unwrap()).unwrap();
    let ids = oxbook_data::collect(frame.select([col("id")])).unwrap();
    assert!(ids["id"].i64().unwrap().into_no_null_iter().eq(0..45_000));
}
