//! What a query leaves unread. Part of each file is damaged, so that reading it would fail.

mod common;

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::Path;

use common::number;
use oxbook_data::catalog::Catalog;
use polars::prelude::*;

/// Ten row groups of 100 rows, in order. Only the first can be read.
fn damaged(file: &Path) -> LazyFrame {
    let ids = Vec::from_iter(0..1_000_i64);
    let day = || col("Id").cast(DataType::Int32).cast(DataType::Date);
    let rows = df!("Id" => ids).unwrap().lazy().with_columns([
        day().alias("day"),
        day()
            .cast(DataType::Datetime(TimeUnit::Microseconds, None))
            .alias("at"),
        day().cast(DataType::String).alias("text"),
        col("Id").cast(DataType::Float64).alias("fare"),
    ]);
    ParquetWriter::new(File::create(file).unwrap())
        .with_row_group_size(Some(100))
        .finish(&mut rows.collect().unwrap())
        .unwrap();
    let mut reader = ParquetReader::new(File::open(file).unwrap());
    let writer = File::options().write(true).open(file).unwrap();
    for group in &reader.get_metadata().unwrap().row_groups[1..] {
        for chunk in group.parquet_columns() {
            writer
                .write_all_at(&[0xff; 20], chunk.byte_range().start)
                .unwrap();
        }
    }
    let frame = oxbook_data::read_parquet(file.to_str().unwrap()).unwrap();
    assert!(frame.clone().collect().is_err());
    frame
}

#[test]
fn a_filter_in_sql_text_skips_row_groups() {
    let folder = tempfile::tempdir().unwrap();
    let frame = damaged(&folder.path().join("t.parquet"));
    for (condition, rows) in [
        ("id < 10", 10),
        ("10 >= ID AND id % 2 = 0", 6),
        ("id IN (3, 5, 7)", 3),
        ("day BETWEEN '1970-01-02' AND DATE '1970-01-05'", 4),
        ("at > '1970-01-01' AND at < '1970-01-08' AND fare > 1.5", 5),
        ("text = '1970-01-02'", 1),
    ] {
        let kept = frame
            .clone()
            .filter(oxbook_sql::expression(condition, &Catalog::default()));
        let kept = kept.collect().map(|kept| kept.height());
        assert_eq!(kept.ok(), Some(rows), "{condition}");
    }
}

#[test]
fn a_comparison_in_sql_text_means_what_it_does_in_a_query() {
    let catalog = Catalog::default();
    let frame = df!(
        "small" => [Some(1_i8), None, Some(100)],
        "whole" => [Some(1_u32), Some(2), None],
        "text" => [Some("01"), Some("x"), None],
        "real" => [f32::NAN, 0.1, -0.0],
    );
    let frame = frame.unwrap().lazy();
    for column in ["small", "whole", "text", "real"] {
        for test in [
            "= 1",
            "= '1'",
            "> 0.1",
            "< 300",
            ">= 0",
            "NOT IN (1, NULL)",
            "NOT BETWEEN 1 AND 2",
        ] {
            let text = format!("{column} {test} AND small < 50 AS v");
            let as_expr = frame
                .clone()
                .select([oxbook_sql::expression(&text, &catalog)]);
            let in_query = oxbook_sql::select(frame.clone(), &text, &catalog).unwrap();
            assert_eq!(
                as_expr.collect().unwrap(),
                in_query.collect().unwrap(),
                "{text}"
            );
        }
    }
}

#[test]
fn a_small_table_or_a_subquery_prunes_the_scan_of_a_large_one() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("t.parquet");
    drop(damaged(&file));
    let tables = format!(
        "WITH t AS (FROM parquet.`{}`), few AS (SELECT * FROM VALUES (2L, 'a'), (40, 'a'), (900, 'b') v(id, kind) WHERE kind = 'a')",
        file.display()
    );
    for query in [
        "SELECT sum(fare) FROM t JOIN few USING (id)",
        "SELECT sum(fare) FROM few LEFT JOIN t USING (id)",
        "SELECT sum(fare) FROM t SEMI JOIN few USING (id)",
        "SELECT sum(fare) FROM t WHERE id IN (SELECT id FROM few)",
        "SELECT sum(fare) + 2 FROM t WHERE id = (SELECT max(id) FROM few)",
        "SELECT sum(total) FROM few JOIN (SELECT id, sum(fare) total FROM t GROUP BY id) USING (id)",
        "SELECT sum((SELECT max(fare) FROM t WHERE t.id = few.id)) FROM few",
        "SELECT sum(id) FROM few WHERE EXISTS (SELECT 1 FROM t WHERE t.id = few.id)",
    ] {
        assert_eq!(number(&format!("{tables} {query}")), 42, "{query}");
    }
}

#[test]
fn the_rows_of_a_csv_are_counted_once_for_each_version_of_it() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("t.csv");
    for (text, rows) in [
        ("a,b\n1,\"x\ny\"\n2,z\n", 2),
        ("a,b\n1,x\n\n2,y\n,\n3,z", 3),
        ("a,b\n", 0),
    ] {
        fs::write(&file, text).unwrap();
        let frame = oxbook_data::read_csv(file.to_str().unwrap()).unwrap();
        assert_eq!(frame.clone().collect().unwrap().height(), rows);
        assert_eq!(oxbook_data::known_rows(&frame.logical_plan), Some(rows));
        assert_eq!(oxbook_data::known_rows(&frame.limit(1).logical_plan), None);
        let count = format!("SELECT count(*) FROM csv.`{}`", file.display());
        assert_eq!(number(&count), rows as i64);
        assert_eq!(
            number(&format!("{count} WHERE a = '2'")),
            rows.min(1) as i64
        );
    }
    fs::write(&file, "a\n1\n").unwrap();
    let frame = oxbook_data::read_csv(file.to_str().unwrap()).unwrap();
    fs::write(&file, "a\n1\n2\n").unwrap();
    assert_eq!(oxbook_data::count_rows(frame).unwrap(), 2);
}
