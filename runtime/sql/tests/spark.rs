//! Names, types and values, against the answers that tests/tools/record_sql.py recorded from Spark.
//!
//! `SPARK_ANSWERS` may name another folder of answers.

use std::panic::{AssertUnwindSafe, catch_unwind};

use oxbook_data::catalog::Catalog;
use regex::Regex;
use serde_json::Value;

const KNOWN: &str = include_str!("spark/known_differences.sql");

type Row = Vec<Option<String>>;

fn texts(sql: &str, catalog: &mut Catalog) -> Result<Vec<Row>, String> {
    let plan = oxbook_sql::execute(sql, catalog)
        .map_err(|error| error.to_string())?
        .ok_or("no result")?;
    let frame = oxbook_data::collect(plan).map_err(|error| error.to_string())?;
    let cell =
        |row, column: &polars::prelude::Column| column.str().unwrap().get(row).map(str::to_owned);
    Ok((0..frame.height())
        .map(|row| {
            frame
                .columns()
                .iter()
                .map(|column| cell(row, column))
                .collect()
        })
        .collect())
}

/// The columns' names and types, and the rows as text.
fn answer(sql: &str, catalog: &mut Catalog) -> Result<(Vec<Row>, Vec<Row>), String> {
    let columns: Vec<Row> = texts(&format!("DESCRIBE QUERY {sql}"), catalog)?
        .into_iter()
        .map(|row| row[..2].to_vec())
        .collect();
    let names: Vec<_> = (0..columns.len())
        .map(|place| format!("c{place}"))
        .collect();
    let casts: Vec<_> = names
        .iter()
        .map(|name| format!("CAST({name} AS STRING)"))
        .collect();
    Ok((
        columns,
        texts(
            &format!(
                "SELECT {} FROM ({sql}) AS answer({})",
                casts.join(", "),
                names.join(", ")
            ),
            catalog,
        )?,
    ))
}

/// Floats may differ in their last digits, since sums are taken in another order.
fn rounded(rows: Vec<Row>, columns: &[Row], is_ordered: bool, float: &Regex) -> Vec<Row> {
    let round = |(value, column): (Option<String>, &Row)| {
        let digits = match column[1].as_deref().unwrap_or_default() {
            ty if ty.contains("double") => 9,
            ty if ty.contains("float") => 5,
            _ => return value,
        };
        let shorten = |number: &regex::Captures| {
            let number: f64 = number[0].parse().unwrap();
            format!(
                "{:.digits$e}",
                if number.abs() < 1e-13 { 0.0 } else { number }
            )
        };
        value.map(|text| float.replace_all(&text, shorten).into_owned())
    };
    let mut rows: Vec<Row> = rows
        .into_iter()
        .map(|row| row.into_iter().zip(columns).map(round).collect())
        .collect();
    if !is_ordered {
        rows.sort();
    }
    rows
}

fn difference(case: &Value, catalog: &mut Catalog, float: &Regex) -> Option<String> {
    let sql = case["sql"].as_str().unwrap();
    let Ok(ours) = catch_unwind(AssertUnwindSafe(|| answer(sql, catalog))) else {
        return Some("panicked".into());
    };
    let (columns, rows) = match (ours, case.get("error")) {
        (Err(_), Some(_)) => return None,
        (Ok(_), Some(error)) => return Some(format!("accepted, where Spark says {error}")),
        (Err(error), None) => return Some(format!("refused: {error}")),
        (Ok(answer), None) => answer,
    };
    let recorded = |field: &str| serde_json::from_value::<Vec<Row>>(case[field].clone()).unwrap();
    let theirs = recorded("columns");
    let is_ordered = sql
        .rsplit_once("ORDER BY")
        .is_some_and(|(_, rest)| rest.matches(')').count() <= rest.matches('(').count());
    let (rows, their_rows) = (
        rounded(rows, &theirs, is_ordered, float),
        rounded(recorded("rows"), &theirs, is_ordered, float),
    );
    if rows.len() != their_rows.len() || columns.len() != theirs.len() {
        return Some(format!("wrong shape: {rows:?}, expected {their_rows:?}"));
    }
    let differences =
        columns
            .iter()
            .zip(&theirs)
            .enumerate()
            .flat_map(|(place, (column, their_column))| {
                let value = rows
                    .iter()
                    .zip(&their_rows)
                    .find(|(a, b)| a[place] != b[place]);
                let value = value.map(|(a, b)| {
                    format!(
                        "wrong value in {:?} at {:?}: {:?}, expected {:?}",
                        column[0], b[0], a[place], b[place]
                    )
                });
                let about = ["name", "type"]
                    .into_iter()
                    .zip(column.iter().zip(their_column))
                    .filter(|(_, (a, b))| a != b);
                about
                    .map(move |(what, (a, b))| {
                        format!("wrong {what} of column {place}: {a:?}, expected {b:?}")
                    })
                    .chain(value)
            });
    Some(differences.collect::<Vec<_>>().join("\n    ")).filter(|all| !all.is_empty())
}

fn check_all() {
    let mut catalog = Catalog::default();
    oxbook_sql::execute(include_str!("spark/setup.sql"), &mut catalog).unwrap();
    let float = Regex::new(r"-?\d+\.\d+(E-?\d+)?").unwrap();
    let folder = std::env::var("SPARK_ANSWERS").unwrap_or("tests/spark/answers".into());
    let (mut count, mut failures) = (0, Vec::new());
    for file in std::fs::read_dir(folder).unwrap() {
        for line in std::fs::read_to_string(file.unwrap().path())
            .unwrap()
            .lines()
        {
            let case: Value = serde_json::from_str(line).unwrap();
            count += 1;
            let sql = case["sql"].as_str().unwrap();
            match (
                difference(&case, &mut catalog, &float),
                KNOWN.lines().any(|known| known == sql),
            ) {
                (Some(why), false) => failures.push(format!("{sql}\n    {why}")),
                (None, true) => failures.push(format!(
                    "{sql}\n    agrees, so take it off the known differences"
                )),
                _ => {}
            }
        }
    }
    assert!(
        count > 0 && failures.is_empty(),
        "\n{}\n{} of {count} differ",
        failures.join("\n"),
        failures.len()
    );
}

#[test]
fn every_answer_is_sparks_but_for_the_known_differences() {
    // As deep a stack as the worker has.
    std::thread::Builder::new()
        .stack_size(256 << 20)
        .spawn(check_all)
        .unwrap()
        .join()
        .unwrap();
}
