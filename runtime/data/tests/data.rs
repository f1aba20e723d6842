use std::path::Path;

use oxbook_data::catalog::{Catalog, Table, Variable};
use oxbook_data::{
    SaveMode, Warehouse, collect, count_rows, describe, export, keep_share, read_parquet,
    sample_to, taxi,
};
use polars::prelude::*;
use proptest::prelude::{ProptestConfig, prop_assert_eq, proptest};
use proptest::test_runner::RngSeed;

fn numbers(count: i32) -> LazyFrame {
    df!("n" => (0..count).collect::<Vec<_>>()).unwrap().lazy()
}

fn read(path: &Path) -> PolarsResult<DataFrame> {
    collect(read_parquet(path.to_str().unwrap())?)
}

#[test]
fn partitions_below_the_folder_become_columns() {
    let scratch = tempfile::tempdir().unwrap();
    let root = scratch.path().join("outer=1/my table [x]");
    export(numbers(2), &root.join("year=2018/kind=a/part.parquet")).unwrap();
    export(numbers(1), &root.join("year=2019/kind=7/part.parquet")).unwrap();
    std::fs::write(root.join("_SUCCESS"), "").unwrap();
    let expected =
        df!("n" => [0, 1, 0], "year" => [2018, 2018, 2019], "kind" => ["a", "a", "7"]).unwrap();
    assert_eq!(read(&root).unwrap(), expected);
    assert_eq!(
        read(&root.join("year=2019/kind=7/part.parquet"))
            .unwrap()
            .width(),
        1
    );
}

#[test]
fn a_missing_or_damaged_file_is_named() {
    let scratch = tempfile::tempdir().unwrap();
    export(numbers(2), &scratch.path().join("first.parquet")).unwrap();
    let missing = read(&scratch.path().join("frist.parquet"))
        .unwrap_err()
        .to_string();
    assert!(
        missing.contains("frist.parquet`. Did you mean `first.parquet`?"),
        "{missing}"
    );
    std::fs::write(
        scratch.path().join("second.parquet"),
        "PAR1 and then nothing",
    )
    .unwrap();
    let damaged = read(scratch.path()).unwrap_err().to_string();
    assert!(damaged.contains("second.parquet"), "{damaged}");
}

#[test]
fn a_failed_export_leaves_the_earlier_file() {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("out.PARQUET");
    export(numbers(3), &file).unwrap();
    let failing = df!("n" => ["x"])
        .unwrap()
        .lazy()
        .select([col("n").strict_cast(DataType::Int32)]);
    assert!(export(failing, &file).is_err());
    assert_eq!(read(&file).unwrap().height(), 3);
    assert_eq!(scratch.path().read_dir().unwrap().count(), 1);
}

#[test]
fn csv_text_cannot_run_as_a_formula() {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("out.csv");
    let exported = export(
        df!("=h" => ["=1+1", "-2.5", "a"], "n" => [-1, 2, 3])
            .unwrap()
            .lazy(),
        &file,
    )
    .unwrap();
    assert_eq!(
        std::fs::read_to_string(file).unwrap(),
        "'=h,n\n'=1+1,-1\n-2.5,2\na,3\n"
    );
    assert_eq!(exported.guarded_values, 2);
}

#[test]
fn a_date_range_opens_only_its_months() {
    let scratch = tempfile::tempdir().unwrap();
    let pickups = [
        "2018-05-01T00:00:00",
        "2018-05-08T00:00:00",
        "2018-05-08T00:00:01",
    ];
    let pickups = pickups.map(|text| text.parse::<chrono::NaiveDateTime>().unwrap());
    let may = df!("tpepPickupDateTime" => pickups).unwrap().lazy();
    export(may, &scratch.path().join("puYear=2018/puMonth=5/a.parquet")).unwrap();
    std::fs::create_dir(scratch.path().join("puYear=2018/puMonth=4")).unwrap();
    std::fs::write(
        scratch.path().join("puYear=2018/puMonth=4/a.parquet"),
        "damaged",
    )
    .unwrap();
    let source = scratch.path().to_str().unwrap();
    assert_eq!(
        count_rows(taxi::trips(source, "2018-05-01", "2018-05-08").unwrap()).unwrap(),
        2
    );
    assert!(taxi::trips(source, "2018-04-30", "2018-05-08").is_err());
    assert!(
        taxi::trips(source, "2019-01-01", "2019-01-02")
            .err()
            .unwrap()
            .to_string()
            .contains("no puYear=")
    );
}

#[test]
fn sampling_is_seeded_and_about_the_size_asked_for() {
    let sample = sample_to(numbers(100_000), 1_000, 7).unwrap();
    assert!(
        (900..1_100).contains(&sample.height()),
        "{}",
        sample.height()
    );
    assert_eq!(sample, sample_to(numbers(100_000), 1_000, 7).unwrap());
    assert_ne!(sample, sample_to(numbers(100_000), 1_000, 8).unwrap());
    assert_eq!(sample_to(numbers(10), 1_000, 7).unwrap().height(), 10);
}

#[test]
fn the_later_of_a_view_and_a_variable_counts() {
    let rows = |catalog: &Catalog, name| match catalog.table(name) {
        Some(Table::Frame(frame)) => count_rows((**frame).clone()).ok(),
        _ => None,
    };
    let mut catalog = Catalog::default();
    catalog.set_variable("t", Some(Variable::Frame(numbers(1).into())));
    catalog.set_variable("T", Some(Variable::Frame(numbers(2).into())));
    assert_eq!(
        (rows(&catalog, "t"), rows(&catalog, "T")),
        (Some(1), Some(2))
    );
    catalog.create_view("t", Table::Frame(numbers(3).into()));
    assert_eq!(rows(&catalog, "T"), Some(3));
    assert!(catalog.drop_view("T"));
    catalog.set_variable("t", None);
    assert_eq!(rows(&catalog, "t"), Some(2));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn shares_divide_the_rows(rows in 0..500, cut in 0.0..1.0, seed: u64) {
        let parts = [keep_share(numbers(rows), 0.0..cut, seed), keep_share(numbers(rows), cut..1.0, seed)];
        let joined = concat(parts, UnionArgs::default()).unwrap().sort(["n"], Default::default());
        prop_assert_eq!(collect(joined).unwrap(), collect(numbers(rows)).unwrap());
    }
}

#[test]
fn a_table_is_replaced_whole_and_stays_in_its_folder() {
    let scratch = tempfile::tempdir().unwrap();
    let warehouse = Warehouse::at(&scratch.path().join("warehouse"));
    let rows = || count_rows(warehouse.read("TRIPS").unwrap().unwrap()).unwrap();
    warehouse
        .save("Trips", numbers(5), &[], SaveMode::Error)
        .unwrap();
    assert!(
        warehouse
            .save("trips", numbers(1), &[], SaveMode::Error)
            .is_err()
    );
    warehouse
        .save("trips", numbers(1), &[], SaveMode::Ignore)
        .unwrap();
    assert_eq!(rows(), 5);
    warehouse
        .save(
            "trips",
            warehouse.read("trips").unwrap().unwrap().limit(2),
            &[],
            SaveMode::Overwrite,
        )
        .unwrap();
    assert_eq!(rows(), 2);
    assert!(
        warehouse
            .save("../outside", numbers(1), &[], SaveMode::Overwrite)
            .is_err()
    );
    assert_eq!(warehouse.names().unwrap(), ["trips"]);
    assert!(warehouse.remove("trips").unwrap() && warehouse.read("trips").unwrap().is_none());
    std::fs::write(scratch.path().join("warehouse/_format"), "99").unwrap();
    assert!(
        warehouse
            .names()
            .unwrap_err()
            .to_string()
            .contains("format 99")
    );
}

#[test]
fn tables_of_format_1_open() {
    let warehouse = Warehouse::at(Path::new("tests/warehouse-1"));
    let rows = collect(warehouse.read("fares").unwrap().unwrap()).unwrap();
    assert_eq!(rows, df!("id" => [1, 2], "name" => ["a", "b"]).unwrap());
}

#[test]
fn describe_measures_what_each_type_allows() {
    let frame = df!("n" => [Some(1), None, Some(3), Some(5)], "s" => ["b", "a", "c", "c"]).unwrap();
    let expected = df!(
        "column" => ["n", "s"], "count" => [3_i64, 4], "mean" => [Some(3.0), None], "stddev" => [Some(2.0), None],
        "min" => ["1", "a"], "max" => ["5", "c"],
    );
    assert!(
        describe(frame.lazy())
            .unwrap()
            .equals_missing(&expected.unwrap())
    );
}
