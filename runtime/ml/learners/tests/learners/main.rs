//! Tests the learners as a user calls them. `tests/tools/record_learners.py` writes `recorded.json`.

mod bad_input;
mod properties;
mod recorded;
mod saved;

use std::sync::LazyLock;

use oxbook_ml_core::{Estimator, Model, columns};
use oxbook_ml_learners::{CountVectorizer, Tokenizer};
use polars::prelude::*;
use serde_json::Value;

static RECORDED: LazyLock<Value> =
    LazyLock::new(|| serde_json::from_str(include_str!("recorded.json")).unwrap());

/// Three groups, with a `label`, measures `x y z`, counts `a b c`, flags `p q r`, and a `text` and its `counts`.
fn data() -> DataFrame {
    let column = |(name, values): (&String, &Value)| match serde_json::from_value::<Vec<String>>(
        values.clone(),
    ) {
        Ok(texts) => Column::new(name.into(), texts),
        Err(_) => Column::new(name.into(), flat(values)),
    };
    counted(
        &DataFrame::new_infer_height(
            RECORDED["data"]
                .as_object()
                .unwrap()
                .iter()
                .map(column)
                .collect(),
        )
        .unwrap(),
    )
}

/// Adds the `words` and `counts` of `text`.
fn counted(frame: &DataFrame) -> DataFrame {
    apply(
        CountVectorizer::new("words", "counts"),
        &apply(Tokenizer::new("text", "words"), frame),
    )
}

fn apply(estimator: impl Estimator, frame: &DataFrame) -> DataFrame {
    estimator.fit(frame).unwrap().transform(frame).unwrap()
}

fn flat(value: &Value) -> Vec<f64> {
    value.as_array().map_or_else(
        || vec![value.as_f64().unwrap()],
        |items| items.iter().flat_map(flat).collect(),
    )
}

fn numbers(frame: &DataFrame, name: &str) -> Vec<f64> {
    columns::numbers(columns::find(frame, name).unwrap()).unwrap()
}

fn texts(frame: &DataFrame, name: &str) -> Vec<String> {
    frame
        .column(name)
        .unwrap()
        .str()
        .unwrap()
        .iter()
        .flatten()
        .map(Into::into)
        .collect()
}

fn summarised(model: &Model, name: &str) -> Vec<f64> {
    numbers(&model.summary().unwrap(), name)
}

/// The rows of a vector column.
fn vectors(frame: &DataFrame, name: &str) -> Vec<Vec<f64>> {
    let parts = columns::parts(columns::find(frame, name).unwrap()).unwrap();
    let parts: Vec<_> = parts
        .iter()
        .map(|part| columns::numbers(part).unwrap())
        .collect();
    (0..frame.height())
        .map(|row| parts.iter().map(|part| part[row]).collect())
        .collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = found
        .iter()
        .zip(expected)
        .all(|(found, expected)| (found - expected).abs() <= tolerance);
    assert!(
        is_close && found.len() == expected.len(),
        "found {found:?}, expected {expected:?}"
    );
}
