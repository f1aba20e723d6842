//! Saving, validation and bad input.

use oxbook_ml::prelude::*;
use polars::prelude::*;
use proptest::collection::vec;
use proptest::prelude::{ProptestConfig, any, prop_assert, prop_assert_eq, prop_assume, proptest};
use proptest::test_runner::RngSeed;

fn data() -> DataFrame {
    df!(
        "x" => [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0],
        "kind" => ["a", "b", "a", "c", "a", "b", "c", "a"],
        "y" => [2.5, 3.0, 6.5, 9.0, 9.5, 11.0, 15.5, 16.0],
        "answer" => ["no", "no", "yes", "no", "yes", "no", "yes", "yes"],
        "gap" => [Some(1.0), None, Some(f64::NAN), Some(2.0), Some(2.0), Some(4.0), Some(1.0), Some(0.0)],
        "same" => [1; 8],
    )
    .unwrap()
}

fn refusal(estimator: impl Estimator, frame: &DataFrame) -> String {
    estimator.fit(frame).unwrap_err().to_string()
}

#[test]
fn bad_input_is_refused_by_name() {
    let frame = data();
    for (error, words) in [
        (
            refusal(LinearRegression::new("y ~ kinds"), &frame),
            "no column `kinds`. Did you mean `kind`?",
        ),
        (
            refusal(LinearRegression::new("answer ~ x"), &frame),
            "the label `answer` holds str",
        ),
        (
            refusal(LinearRegression::new("y ~ gap"), &frame),
            "`gap` is NULL, NaN or infinite in 2 row(s)",
        ),
        (
            refusal(LinearRegression::new("y ~ x"), &frame.clear()),
            "no rows",
        ),
        (
            refusal(LinearRegression::new("y ~ x +"), &frame),
            "needs a column before its end",
        ),
        (
            refusal(LinearRegression::new("y ~ x + y"), &frame),
            "`y` is the label",
        ),
        (
            refusal(LinearRegression::new("y ~ x").regularization(-1.0), &frame),
            "0 or more",
        ),
        (
            refusal(LogisticRegression::new("same ~ x"), &frame),
            "`same` has one class",
        ),
        (
            refusal(LogisticRegression::new("x + y"), &frame),
            "names no label",
        ),
        (refusal(Pipeline::new(), &frame), "no steps"),
    ] {
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_dot_is_every_other_column() {
    let names = Formula::new("y ~ . - gap - answer - same")
        .fit(&data())
        .unwrap()
        .summary()
        .unwrap();
    assert_eq!(names, df!("feature" => ["x", "kind_a", "kind_b"]).unwrap());
}

#[test]
fn an_unseen_category_is_refused_or_kept() {
    let new = df!("kind" => ["z"]).unwrap();
    let strict = StringIndexer::new("kind", "i").fit(&data()).unwrap();
    assert!(
        strict
            .transform(&new)
            .unwrap_err()
            .to_string()
            .contains("`kind` holds \"z\"")
    );
    let lenient = StringIndexer::new("kind", "i")
        .keep_invalid()
        .fit(&data())
        .unwrap();
    assert_eq!(
        lenient.transform(&new).unwrap()["i"].i32().unwrap().get(0),
        Some(3)
    );
}

#[test]
fn a_doubtful_fit_says_so() {
    let warnings =
        |estimator: &dyn Estimator| estimator.fit(&data()).unwrap().warnings().unwrap().concat();
    assert!(
        warnings(&LogisticRegression::new("answer ~ x + y").max_iterations(1))
            .contains("did not converge")
    );
    assert!(
        warnings(&LogisticRegression::new("answer ~ x + y + kind")).contains("did not converge")
    );
    assert!(warnings(&LinearRegression::new("y ~ x + x:same")).contains("combinations of others"));
}

#[test]
fn a_prediction_is_one_of_the_labels_own_values() {
    let model = LogisticRegression::new("answer ~ x")
        .regularization(0.1)
        .fit(&data())
        .unwrap();
    let scored = model.transform(&df!("x" => [0, 9]).unwrap()).unwrap();
    assert_eq!(
        scored["prediction"]
            .str()
            .unwrap()
            .iter()
            .flatten()
            .collect::<Vec<_>>(),
        ["no", "yes"]
    );
    assert!(scored["probability"].f64().unwrap().get(1).unwrap() > 0.5);
    assert_eq!(model.transform(&data().clear()).unwrap().height(), 0);
}

#[test]
fn folds_hold_out_each_row_once() {
    let sum = |held_out: &DataFrame| Ok(held_out["x"].f64()?.sum().unwrap_or(0.0));
    let folds = cross_validate(&LinearRegression::new("y ~ x"), &data(), 3, 1, sum).unwrap();
    assert_eq!(
        folds["rows"].i64().unwrap().to_vec(),
        [Some(3), Some(3), Some(2)]
    );
    assert_eq!(folds["score"].f64().unwrap().sum(), Some(36.0));
}

#[test]
fn a_cut_off_or_newer_file_is_refused_by_name() {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("line.model");
    LinearRegression::new("y ~ x")
        .fit(&data())
        .unwrap()
        .save(&file)
        .unwrap();
    let whole = std::fs::read(&file).unwrap();
    for length in 0..whole.len() {
        std::fs::write(&file, &whole[..length]).unwrap();
        let error = load_model(&file).unwrap_err().to_string();
        assert!(
            error.contains("line.model") && error.contains("cut off"),
            "{length}: {error}"
        );
    }
    std::fs::write(&file, "oxbook model 2\n").unwrap();
    assert!(
        load_model(&file)
            .unwrap_err()
            .to_string()
            .contains("format 2")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_area_under_roc_is_the_share_of_pairs_in_order(rows in vec((any::<bool>(), 0..5_i32), 2..30)) {
        let (labels, scores): (Vec<_>, Vec<_>) = rows.iter().copied().unzip();
        prop_assume!(labels.contains(&true) && labels.contains(&false));
        let of = |class: bool| rows.iter().filter(move |row| row.0 == class).map(|row| row.1);
        let pairs: Vec<_> = of(true).flat_map(|high| of(false).map(move |low| f64::from((high - low).signum() + 1) / 2.0)).collect();
        let area = metrics::roc_auc(&df!("y" => labels, "probability" => scores).unwrap(), "y").unwrap();
        prop_assert!((area - pairs.iter().sum::<f64>() / pairs.len() as f64).abs() < 1e-12);
    }

    #[test]
    fn any_formula_fits_or_is_refused(terms in "(x|kind|same|\\.|1|0|[-+:*()^~ `]){0,8}") {
        if let Ok(model) = LinearRegression::new(&format!("y ~ {terms}")).fit(&data()) {
            let predictions = model.transform(&data()).unwrap();
            prop_assert_eq!(predictions["prediction"].f64().unwrap().is_finite().sum(), Some(8));
        }
    }
}

/// A stage of every kind that this crate and the linear one store, and the tree and blend stages after them.
fn every_stage() -> Pipeline {
    Pipeline::new()
        .then(Imputer::new("gap", "filled"))
        .then(StringIndexer::new("kind", "index"))
        .then(OneHotEncoder::new("index", "indicators"))
        .then(StandardScaler::new("x + filled", "scaled").with_mean())
        .then(Formula::new("answer ~ scaled + indicators + x:kind"))
        .then(LinearRegression::new("y ~ features").regularization(0.1))
        .then(StandardScaler::new("prediction", "line"))
        .then(RandomForest::regression("y ~ line + x").trees(3))
        .then(StandardScaler::new("prediction", "forest"))
        .then(AutoMl::regression("y").folds(2).max_trials(3))
        .then(LogisticRegression::new("answer ~ line + forest + prediction").regularization(0.1))
}

fn probabilities(model: &Model) -> Vec<f64> {
    model.transform(&data()).unwrap()["probability"]
        .f64()
        .unwrap()
        .iter()
        .flatten()
        .collect()
}

#[test]
fn a_loaded_pipeline_predicts_the_same() {
    let scratch = tempfile::tempdir().unwrap();
    let model = every_stage().fit(&data()).unwrap();
    model.save(scratch.path().join("all.model")).unwrap();
    let loaded = load_model(scratch.path().join("all.model")).unwrap();
    assert_eq!(
        (probabilities(&loaded), format!("{loaded:?}")),
        (probabilities(&model), format!("{model:?}"))
    );
}

#[test]
fn a_model_of_format_1_predicts_as_it_did() {
    let recorded: Vec<f64> = serde_json::from_str(include_str!("fixtures/format-1.json")).unwrap();
    let now = probabilities(&load_model("tests/fixtures/format-1.model").unwrap());
    assert!(
        now.len() == recorded.len()
            && now
                .iter()
                .zip(&recorded)
                .all(|(a, b)| (a - b).abs() < 1e-12),
        "{now:?}"
    );
}
