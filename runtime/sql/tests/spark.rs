//! Names, types and values, against the answers that tests/tools/record_sql.py recorded from Spark.
//!
//! `SPARK_ANSWERS` may name another folder of answers.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use oxbook_data::catalog::Catalog;
use regex::Regex;
use serde_json::{Value, json};

const KNOWN: &str = include_str!("spark/known_differences.sql");
const ERROR_KINDS: &str = include_str!("spark/error_kinds.txt");
const REFUSED: &str = "-- refused: ";
const ANSWERS: &str = "-- answers: ";

static FLOAT: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"-?\d+\.\d+(E-?\d+)?").unwrap());

type Row = Vec<Option<String>>;

/// The columns' names and types, and the rows as text.
#[derive(Clone)]
struct Answer {
    columns: Vec<Row>,
    rows: Vec<Row>,
}

/// An error is oxbook's message, or the name of Spark's condition.
type Outcome = Result<Answer, String>;

fn recorded(case: &Value) -> Outcome {
    let field = |name: &str| serde_json::from_value(case[name].clone()).unwrap();
    match case["error"].as_str() {
        Some(condition) => Err(condition.into()),
        None => Ok(Answer {
            columns: field("columns"),
            rows: field("rows"),
        }),
    }
}

/// What oxbook gives for each query that differs.
fn known_differences() -> HashMap<&'static str, Outcome> {
    let mut known = HashMap::new();
    let mut lines = KNOWN.lines();
    while let Some(sql) = lines.find(|line| !line.is_empty() && !line.starts_with("--")) {
        let next = lines.next().unwrap_or_default();
        let outcome = match (next.strip_prefix(REFUSED), next.strip_prefix(ANSWERS)) {
            (Some(message), _) => Err(message.into()),
            (_, Some(answer)) => recorded(&serde_json::from_str(answer).unwrap()),
            _ => panic!("`{REFUSED}` or `{ANSWERS}` must follow {sql}"),
        };
        known.insert(sql, outcome);
    }
    known
}

/// As the known differences write it.
fn stated(outcome: &Outcome) -> String {
    match outcome {
        Ok(Answer { columns, rows }) => {
            format!("{ANSWERS}{}", json!({"columns": columns, "rows": rows}))
        }
        Err(message) => format!("{REFUSED}{message}"),
    }
}

/// Whether oxbook's message tells of the same mistake as Spark's condition.
fn is_of_kind(message: &str, condition: &str) -> bool {
    let mut kinds = ERROR_KINDS.lines().filter_map(|line| line.split_once(' '));
    kinds.any(|(kind, words)| {
        format!("{condition}.").starts_with(&format!("{kind}."))
            && Regex::new(words.trim()).unwrap().is_match(message)
    })
}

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

fn answer(sql: &str, catalog: &mut Catalog) -> Result<Answer, String> {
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
    let as_text = format!(
        "SELECT {} FROM ({sql}) AS answer({})",
        casts.join(", "),
        names.join(", ")
    );
    let rows = texts(&as_text, catalog)?;
    Ok(Answer { columns, rows })
}

/// Floats may differ in their last digits, since sums are taken in another order.
fn rounded(rows: Vec<Row>, columns: &[Row], is_ordered: bool) -> Vec<Row> {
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
        value.map(|text| FLOAT.replace_all(&text, shorten).into_owned())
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

fn answer_difference(sql: &str, ours: Answer, theirs: Answer) -> Option<String> {
    let is_ordered = sql
        .rsplit_once("ORDER BY")
        .is_some_and(|(_, rest)| rest.matches(')').count() <= rest.matches('(').count());
    if ours.rows.len() != theirs.rows.len() || ours.columns.len() != theirs.columns.len() {
        return Some(format!(
            "wrong shape, expected {:?} of {:?}",
            theirs.rows, theirs.columns
        ));
    }
    let rows = rounded(ours.rows, &theirs.columns, is_ordered);
    let their_rows = rounded(theirs.rows, &theirs.columns, is_ordered);
    let mut differences = Vec::new();
    for (place, (column, their_column)) in ours.columns.iter().zip(&theirs.columns).enumerate() {
        if column != their_column {
            differences.push(format!(
                "column {place} is {column:?}, expected {their_column:?}"
            ));
        }
        let mut pairs = rows.iter().zip(&their_rows);
        if let Some((a, b)) = pairs.find(|(a, b)| a[place] != b[place]) {
            differences.push(format!(
                "wrong value in {:?} at {:?}: {:?}, expected {:?}",
                column[0], b[0], a[place], b[place]
            ));
        }
    }
    (!differences.is_empty()).then(|| differences.join("\n    "))
}

fn difference(sql: &str, ours: Outcome, sparks: Outcome) -> Option<String> {
    match (ours, sparks) {
        (Ok(ours), Ok(sparks)) => answer_difference(sql, ours, sparks),
        (Ok(_), Err(condition)) => Some(format!("accepted, where Spark says {condition}")),
        (Err(_), Ok(_)) => Some("refused, where Spark answers".into()),
        (Err(message), Err(condition)) => (!is_of_kind(&message, &condition))
            .then(|| format!("error_kinds.txt does not give these words for {condition}")),
    }
}

/// Why the query fails the test, if it does.
fn fault(sql: &str, ours: Outcome, sparks: Outcome, known: Option<Outcome>) -> Option<String> {
    let difference = difference(sql, ours.clone(), sparks);
    let Some(known) = known else {
        return difference;
    };
    if difference.is_none() {
        return Some("agrees, so take it off the known differences".into());
    }
    let is_as_stated = match (ours, known) {
        (Ok(ours), Ok(known)) => answer_difference(sql, ours, known).is_none(),
        (Err(ours), Err(known)) => ours == known,
        _ => false,
    };
    (!is_as_stated).then(|| "differs from Spark, but not as the known differences state".into())
}

fn check_all() {
    let mut catalog = Catalog::default();
    oxbook_sql::execute(include_str!("spark/setup.sql"), &mut catalog).unwrap();
    let other_folder = std::env::var("SPARK_ANSWERS").ok();
    let known = known_differences();
    let mut unused = known.clone();
    let mut failures = Vec::new();
    let mut count = 0;
    for file in std::fs::read_dir(other_folder.as_deref().unwrap_or("tests/spark/answers")).unwrap()
    {
        let lines = std::fs::read_to_string(file.unwrap().path()).unwrap();
        for line in lines.lines() {
            let case: Value = serde_json::from_str(line).unwrap();
            let sql = case["sql"].as_str().unwrap();
            count += 1;
            unused.remove(sql);
            let Ok(ours) = catch_unwind(AssertUnwindSafe(|| answer(sql, &mut catalog))) else {
                failures.push(format!("{sql}\n    panicked"));
                continue;
            };
            let why = fault(sql, ours.clone(), recorded(&case), known.get(sql).cloned());
            failures.extend(why.map(|why| format!("{sql}\n{}\n    {why}", stated(&ours))));
        }
    }
    if other_folder.is_none() {
        let unrecorded = |sql| format!("{sql}\n    is a known difference with no recorded answer");
        failures.extend(unused.keys().map(unrecorded));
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

#[test]
fn only_the_stated_outcome_or_the_same_kind_of_error_passes() {
    let value = |text: &str| recorded(&json!({"columns": [["a", "int"]], "rows": [[text]]}));
    let error = |text: &str| Err(text.to_owned());
    let passes = |ours, sparks, known| fault("", ours, sparks, known).is_none();

    assert!(passes(value("1"), value("2"), Some(value("1"))));
    assert!(!passes(value("3"), value("2"), Some(value("1"))));
    assert!(!passes(value("2"), value("2"), Some(value("2"))));
    assert!(!passes(error("No."), value("2"), Some(value("1"))));
    assert!(!passes(error("No."), value("2"), Some(error("Not yet."))));

    let unknown_column = || error("Unknown column `a`.");
    assert!(passes(
        unknown_column(),
        error("UNRESOLVED_COLUMN.WITH_SUGGESTION"),
        None
    ));
    assert!(!passes(
        unknown_column(),
        error("AMBIGUOUS_REFERENCE"),
        None
    ));
    assert!(!passes(
        unknown_column(),
        error("AN_UNLISTED_CONDITION"),
        None
    ));
}
