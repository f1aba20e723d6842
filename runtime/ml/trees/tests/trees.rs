//! The tree models against scikit-learn (see tests/tools/record_trees.py), and on awkward input.

use oxbook_ml_core::{Estimator, Model, columns, file};
use oxbook_ml_trees::{BoostedTrees, DecisionTree, LOADERS, RandomForest};
use polars::prelude::*;
use proptest::prelude::*;
use serde_json::Value;

fn recorded() -> Value {
    serde_json::from_str(include_str!("fixtures/scikit_learn.json")).unwrap()
}

fn floats(values: &Value) -> Vec<f64> {
    values
        .as_array()
        .unwrap()
        .iter()
        .map(|value| value.as_f64().unwrap())
        .collect()
}

fn rows() -> DataFrame {
    let recorded = recorded();
    let columns = recorded["columns"].as_object().unwrap().iter();
    DataFrame::new_infer_height(
        columns
            .map(|(name, values)| Column::new(name.into(), floats(values)))
            .collect(),
    )
    .unwrap()
}

fn numbers(frame: &DataFrame, name: &str) -> Vec<f64> {
    columns::numbers(columns::find(frame, name).unwrap()).unwrap()
}

/// A regression's prediction, or the probability of a classifier's last class.
fn predicted(model: &Model, frame: &DataFrame) -> Vec<f64> {
    let scored = model.transform(frame).unwrap();
    match columns::find(&scored, "probability") {
        Ok(vector) if vector.dtype().is_nested() => {
            columns::numbers(columns::parts(vector).unwrap().last().unwrap()).unwrap()
        }
        Ok(_) => numbers(&scored, "probability"),
        Err(_) => numbers(&scored, "prediction"),
    }
}

#[track_caller]
fn assert_close(ours: &[f64], theirs: &[f64], tolerance: f64) {
    assert_eq!(ours.len(), theirs.len());
    let gap = ours
        .iter()
        .zip(theirs)
        .map(|(a, b)| (a - b).abs())
        .max_by(f64::total_cmp)
        .unwrap();
    assert!(gap <= tolerance, "they differ by {gap}");
}

#[track_caller]
fn assert_as_recorded(name: &str, estimator: impl Estimator, tolerance: f64) {
    let (model, expected) = (estimator.fit(&rows()).unwrap(), &recorded()[name]);
    assert_close(
        &predicted(&model, &rows()),
        &floats(&expected["predicted"]),
        tolerance,
    );
    if let Some(importances) = expected.get("importances") {
        let by_name = model
            .summary()
            .unwrap()
            .sort(["feature"], SortMultipleOptions::default())
            .unwrap();
        assert_close(
            &numbers(&by_name, "importance"),
            &floats(importances),
            tolerance.min(0.01),
        );
    }
}

fn regressions(formula: &str) -> [Box<dyn Estimator>; 3] {
    [
        Box::new(DecisionTree::regression(formula)),
        Box::new(RandomForest::regression(formula).trees(5)),
        Box::new(BoostedTrees::regression(formula).trees(5).row_share(0.8)),
    ]
}

fn classifiers(formula: &str) -> [Box<dyn Estimator>; 3] {
    [
        Box::new(DecisionTree::classification(formula)),
        Box::new(RandomForest::classification(formula).trees(20)),
        Box::new(
            BoostedTrees::classification(formula)
                .trees(20)
                .feature_share(0.7),
        ),
    ]
}

#[test]
fn a_decision_tree_is_scikit_learns() {
    let small = |tree: DecisionTree| tree.max_depth(3).min_rows_per_leaf(12);
    assert_as_recorded(
        "tree amount",
        small(DecisionTree::regression("amount ~ a + b + c")),
        1e-7,
    );
    assert_as_recorded(
        "tree two",
        small(DecisionTree::classification("two ~ a + b + c")),
        1e-7,
    );
    assert_as_recorded(
        "tree three",
        small(DecisionTree::classification("three ~ a + b + c")),
        1e-7,
    );
}

#[test]
fn a_large_forest_converges_to_scikit_learns() {
    let large = |forest: RandomForest| {
        forest
            .trees(2000)
            .feature_share(0.67)
            .max_depth(4)
            .min_rows_per_leaf(5)
    };
    assert_as_recorded(
        "forest amount",
        large(RandomForest::regression("amount ~ a + b + c")),
        0.15,
    );
    assert_as_recorded(
        "forest three",
        large(RandomForest::classification("three ~ a + b + c")),
        0.04,
    );
}

#[test]
fn boosted_trees_are_scikit_learns() {
    let small = |boosted: BoostedTrees| boosted.trees(10).leaves(4).min_leaf_weight(0.001);
    assert_as_recorded(
        "boosted amount",
        small(BoostedTrees::regression("amount ~ a + b + c")),
        1e-5,
    );
    assert_as_recorded(
        "boosted two",
        small(BoostedTrees::classification("two ~ a + b + c")),
        1e-5,
    );
}

#[test]
fn classifiers_learn_three_classes() {
    for classifier in classifiers("three ~ a + b + c") {
        let scored = classifier.fit(&rows()).unwrap().transform(&rows()).unwrap();
        let right = numbers(&scored, "three")
            .into_iter()
            .zip(numbers(&scored, "prediction"))
            .filter(|(a, b)| a == b);
        assert!(right.count() >= 180);
    }
}

#[test]
fn a_model_is_the_same_on_any_number_of_threads_and_after_loading() {
    for estimator in regressions("amount ~ a + b")
        .into_iter()
        .chain(classifiers("three ~ a + b"))
    {
        let fit_on = |threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| estimator.fit(&rows()).unwrap())
        };
        let (model, bytes) = (fit_on(1), file::write(&fit_on(3)).unwrap());
        assert_eq!(file::write(&model).unwrap(), bytes);
        assert_eq!(
            predicted(&file::read(&bytes, LOADERS).unwrap(), &rows()),
            predicted(&model, &rows())
        );
        assert_eq!(model.transform(&rows().head(Some(0))).unwrap().height(), 0);
    }
}

#[test]
fn the_seed_changes_a_forest() {
    let with_seed = |seed| {
        predicted(
            &RandomForest::regression("amount ~ a")
                .trees(3)
                .seed(seed)
                .fit(&rows())
                .unwrap(),
            &rows(),
        )
    };
    assert_ne!(with_seed(1), with_seed(2));
}

#[test]
fn files_of_format_1_still_predict() {
    let tree = file::read(include_bytes!("fixtures/tree-1.model"), LOADERS).unwrap();
    assert_close(
        &predicted(&tree, &rows()),
        &floats(&recorded()["tree three"]["predicted"]),
        1e-7,
    );
    let boosted = file::read(include_bytes!("fixtures/boosted-1.model"), LOADERS).unwrap();
    assert_close(
        &predicted(&boosted, &rows()),
        &floats(&recorded()["boosted two"]["predicted"]),
        1e-5,
    );
}

#[test]
fn a_large_offset_loses_no_precision() {
    let (x, y): (Vec<_>, Vec<_>) = (0..40)
        .map(|row| (1e12 + f64::from(row), 1e12 + f64::from(row / 20)))
        .unzip();
    let frame = df!("x" => x, "y" => &y).unwrap();
    assert_close(
        &predicted(
            &DecisionTree::regression("y ~ x").fit(&frame).unwrap(),
            &frame,
        ),
        &y,
        0.0,
    );
    assert_close(
        &predicted(
            &BoostedTrees::regression("y ~ x").fit(&frame).unwrap(),
            &frame,
        ),
        &y,
        0.01,
    );
}

#[test]
fn a_constant_label_is_predicted_with_a_warning() {
    let frame = df!("x" => [1, 2, 3], "y" => [4, 4, 4]).unwrap();
    for estimator in regressions("y ~ x") {
        let model = estimator.fit(&frame).unwrap();
        assert_close(&predicted(&model, &frame), &[4.0; 3], 1e-9);
        assert!(model.warnings().unwrap()[0].contains("no tree found a split"));
    }
}

#[test]
fn bad_input_and_settings_are_named() {
    let frame = df!("x" => [1.0, 2.0], "gap" => [Some(1.0), None], "word" => ["a", "b"], "one" => [1, 1], "vast" => [0.0, 1e300]).unwrap();
    let cases: [(&dyn Estimator, &str); 9] = [
        (
            &DecisionTree::regression("word ~ x"),
            "the label `word` holds str",
        ),
        (
            &DecisionTree::regression("vast ~ x"),
            "the label `vast` has values beyond",
        ),
        (
            &DecisionTree::classification("one ~ x"),
            "`one` has one class only",
        ),
        (&RandomForest::regression("x ~ gap"), "`gap` is NULL"),
        (
            &RandomForest::regression("x ~ word").trees(0),
            "`trees` must be from 1",
        ),
        (
            &RandomForest::regression("x ~ word").feature_share(f64::NAN),
            "`feature_share` must be above 0",
        ),
        (
            &DecisionTree::regression("x ~ word").min_rows_per_leaf(0),
            "`min_rows_per_leaf` must be 1 or more",
        ),
        (
            &BoostedTrees::regression("x ~ word").learning_rate(0.0),
            "`learning_rate` must be above 0",
        ),
        (
            &BoostedTrees::regression("x ~ word").leaves(1),
            "`leaves` must be from 2",
        ),
    ];
    for (estimator, expected) in cases {
        let error = estimator.fit(&frame).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_deep_tree_recalls_its_rows(rows in prop::collection::btree_map(any::<i32>(), -1e6..1e6, 1..60)) {
        let (x, y): (Vec<i32>, Vec<f64>) = rows.into_iter().unzip();
        let frame = df!("x" => x, "y" => &y).unwrap();
        assert_close(&predicted(&DecisionTree::regression("y ~ x").max_depth(60).fit(&frame).unwrap(), &frame), &y, 0.0);
    }

    #[test]
    fn probabilities_add_up_to_one(x in prop::collection::vec(prop::num::f64::NORMAL | prop::num::f64::ZERO, 3..40)) {
        let frame = df!("y" => (0..x.len() as u32).map(|row| row % 3).collect::<Vec<_>>(), "x" => &x).unwrap();
        for classifier in classifiers("y ~ x") {
            let scored = classifier.fit(&frame).unwrap().transform(&frame).unwrap();
            let parts = columns::parts(columns::find(&scored, "probability").unwrap()).unwrap();
            let totals: Vec<f64> = (0..x.len()).map(|row| parts.iter().map(|part| part.f64().unwrap().get(row).unwrap()).sum()).collect();
            assert_close(&totals, &vec![1.0; x.len()], 1e-9);
        }
    }
}
