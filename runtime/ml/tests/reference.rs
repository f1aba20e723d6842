//! Against values that tests/tools/record_models.py recorded from Spark and scikit-learn.

use std::io::Cursor;
use std::sync::LazyLock;

use oxbook_ml::prelude::*;
use polars::prelude::*;
use serde_json::Value;

static RECORD: LazyLock<Value> =
    LazyLock::new(|| serde_json::from_str(include_str!("fixtures/reference.json")).unwrap());

fn data() -> DataFrame {
    JsonReader::new(Cursor::new(RECORD["data"].to_string()))
        .finish()
        .unwrap()
}

fn with(columns: &[Expr]) -> DataFrame {
    data().lazy().with_columns(columns).collect().unwrap()
}

fn flat(value: &Value) -> Vec<f64> {
    value.as_array().map_or_else(
        || vec![value.as_f64().unwrap()],
        |items| items.iter().flat_map(flat).collect(),
    )
}

fn numbers(columns: &[Column]) -> Vec<f64> {
    columns
        .iter()
        .flat_map(|column| {
            column
                .cast(&DataType::Float64)
                .unwrap()
                .f64()
                .unwrap()
                .to_vec()
        })
        .flatten()
        .collect()
}

/// The first rows of a vector column, row by row.
fn vectors(frame: &DataFrame, name: &str) -> Vec<f64> {
    let parts = frame[name].struct_().unwrap().clone().unnest();
    (0..6)
        .flat_map(|row| numbers(parts.slice(row, 1).columns()))
        .collect()
}

#[track_caller]
fn assert_close(got: &[f64], expected: &Value, tolerance: f64) {
    let expected = flat(expected);
    let agree = got.len() == expected.len()
        && got
            .iter()
            .zip(&expected)
            .all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(agree, "got {got:?}\nexpected {expected:?}");
}

fn cases(name: &str) -> impl Iterator<Item = (&'static str, &'static Value)> {
    RECORD[name]
        .as_array()
        .unwrap()
        .iter()
        .map(|case| (case[0].as_str().unwrap(), case))
}

fn prepared(step: impl Estimator) -> DataFrame {
    step.fit(&data()).unwrap().transform(&data()).unwrap()
}

#[test]
fn formulas_encode_as_spark_does() {
    for (formula, case) in cases("formulas") {
        assert_close(
            &vectors(&prepared(Formula::new(formula)), "features"),
            &case[1],
            1e-12,
        );
    }
}

#[test]
fn linear_coefficients_are_sparks() {
    for (formula, case) in cases("linear") {
        let settings = LinearRegression::new(formula)
            .regularization(flat(&case[1])[0])
            .l1_ratio(flat(&case[2])[0]);
        let model = settings.fit(&data()).unwrap();
        assert_close(
            &numbers(&model.summary().unwrap().columns()[1..]),
            &case[3],
            1e-4,
        );
        assert_eq!(model.warnings().unwrap(), [""; 0]);
    }
}

#[test]
fn logistic_coefficients_are_sparks() {
    for (formula, case) in cases("logistic") {
        let model = LogisticRegression::new(formula)
            .regularization(flat(&case[1])[0])
            .fit(&data())
            .unwrap();
        assert_close(
            &numbers(&model.summary().unwrap().columns()[1..]),
            &case[2],
            1e-4,
        );
        assert_eq!(model.warnings().unwrap(), [""; 0]);
    }
}

#[test]
fn transformers_are_sparks() {
    let indexed = Pipeline::new()
        .then(StringIndexer::new("colour", "index"))
        .then(OneHotEncoder::new("index", "o"));
    assert_close(&vectors(&prepared(indexed), "o"), &RECORD["one_hot"], 0.0);
    assert_close(
        &vectors(&prepared(OneHotEncoder::new("colour", "o")), "o"),
        &RECORD["one_hot"],
        0.0,
    );
    assert_close(
        &vectors(
            &prepared(StandardScaler::new("a + b", "o").with_mean()),
            "o",
        ),
        &RECORD["scaled"],
        1e-12,
    );
    let filled = [ImputeWith::Mean, ImputeWith::Median, ImputeWith::Mode].map(|strategy| {
        let frame = prepared(Imputer::new("gappy", "o").strategy(strategy));
        numbers(
            frame
                .filter(&frame["gappy"].is_null())
                .unwrap()
                .select(["o"])
                .unwrap()
                .columns(),
        )[0]
    });
    assert_close(&filled, &RECORD["imputed"], 1e-12);
}

#[test]
fn metrics_are_scikit_learns_and_sparks() {
    type Metric = fn(&dyn oxbook_data::AsFrame, &str) -> PolarsResult<f64>;
    let regression = with(&[col("guess").alias("prediction")]);
    let binary = with(&[
        col("score").alias("probability"),
        col("score").gt(0.5).alias("prediction"),
    ]);
    let graded = with(&[col("guessed_grade").alias("prediction")]);
    let clustered = with(&[col("grade").alias("prediction")]);
    let all: [(&str, Metric, &DataFrame, &str); 12] = [
        ("rmse", metrics::rmse, &regression, "y"),
        ("mae", metrics::mae, &regression, "y"),
        ("mape", metrics::mape, &regression, "y"),
        ("r2", metrics::r2, &regression, "y"),
        ("roc_auc", metrics::roc_auc, &binary, "flag"),
        ("pr_auc", metrics::pr_auc, &binary, "flag"),
        (
            "average_precision",
            metrics::average_precision,
            &binary,
            "flag",
        ),
        ("log_loss", metrics::log_loss, &binary, "flag"),
        ("f1", metrics::f1, &binary, "flag"),
        ("accuracy", metrics::accuracy, &graded, "grade"),
        ("weighted_f1", metrics::weighted_f1, &graded, "grade"),
        ("silhouette", metrics::silhouette, &clustered, "a + b"),
    ];
    for (name, metric, frame, argument) in all {
        assert_close(&[metric(frame, argument).unwrap()], &RECORD[name], 1e-9);
    }
    assert_close(
        &numbers(&metrics::roc_curve(&binary, "flag").unwrap().columns()[..2]),
        &RECORD["roc_curve"],
        1e-12,
    );
    let matrix = metrics::confusion_matrix(&graded, "grade").unwrap();
    let by_row: Vec<_> = (0..3)
        .flat_map(|row| numbers(&matrix.slice(row, 1).columns()[1..]))
        .collect();
    assert_close(&by_row, &RECORD["confusion_matrix"], 0.0);
}
