//! The search on generated data. Each is bounded by its number of trials, so none depends on the machine's speed.

use oxbook_ml_auto::{AutoMl, Found, LOADERS, Metric, Observer, Trial};
use oxbook_ml_core::{Estimator, Model, columns, file, metrics};
use polars::prelude::*;
use proptest::prelude::*;

const NO_LIMIT: u64 = u64::MAX;

#[derive(Default)]
struct Log {
    trials: Vec<Trial>,
    stop_after: Option<usize>,
}

impl Observer for Log {
    fn trial(&mut self, trial: &Trial) {
        self.trials.push(trial.clone());
    }

    fn should_stop(&self) -> bool {
        self.stop_after
            .is_some_and(|count| self.trials.len() >= count)
    }
}

fn regression(trials: usize) -> AutoMl {
    AutoMl::regression("y")
        .folds(2)
        .max_trials(trials)
        .time_limit(NO_LIMIT)
}

fn search(settings: &AutoMl, frame: &DataFrame) -> (Found, Vec<Trial>) {
    let mut log = Log::default();
    (settings.search(frame, &mut log).unwrap(), log.trials)
}

/// Values from 0 to 1, by SplitMix64, so that the stored model's rows never change.
fn uniform(rows: usize, seed: u64) -> Vec<f64> {
    let mix = |bits: u64, shift: u32, factor: u64| (bits ^ bits >> shift).wrapping_mul(factor);
    let bits = (1..=rows as u64).map(|row| (seed << 32 | row).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    bits.map(|bits| {
        mix(
            mix(bits, 30, 0xbf58_476d_1ce4_e5b9),
            27,
            0x94d0_49bb_1331_11eb,
        ) as f64
            / u64::MAX as f64
    })
    .collect()
}

/// `y` depends on a curve, on whether a number is missing, on a category of many levels, and on a date's weekday.
fn orders(rows: usize, seed: u64) -> DataFrame {
    let [size, rebate, shop, day] = [0, 1, 2, 3].map(|column| uniform(rows, 4 * seed + column));
    let rebate: Vec<_> = rebate
        .into_iter()
        .map(|value| (value < 0.7).then_some(value))
        .collect();
    let shop: Vec<_> = shop
        .into_iter()
        .map(|value| (value * 24.0) as u32)
        .collect();
    let day: Vec<_> = day
        .into_iter()
        .map(|value| 18_000 + (value * 700.0) as i32)
        .collect();
    let is_weekend = |row: usize| matches!(day[row] % 7, 2 | 3);
    let y = (0..rows).map(|row| {
        2.0 * (6.0 * size[row]).sin()
            + f64::from(
                3 * u32::from(rebate[row].is_none())
                    + shop[row] % 4
                    + 3 * u32::from(is_weekend(row)),
            )
    });
    df!(
        "y" => y.collect::<Vec<_>>(),
        "size" => size,
        "rebate" => rebate,
        "shop" => shop.iter().map(|shop| format!("shop {shop}")).collect::<Vec<_>>(),
        "day" => Series::new("day".into(), &day).cast(&DataType::Date).unwrap(),
        "serial" => (0..rows as u32).collect::<Vec<_>>(),
        "receipt" => (0..rows).map(|row| format!("r{seed}-{row}")).collect::<Vec<_>>(),
        "country" => vec!["FR"; rows],
    )
    .unwrap()
}

fn numbers(frame: &DataFrame, name: &str) -> Vec<f64> {
    columns::numbers(columns::find(frame, name).unwrap()).unwrap()
}

fn predicted(model: &Model, frame: &DataFrame) -> Vec<f64> {
    numbers(&model.transform(frame).unwrap(), "prediction")
}

fn r2(model: &Model, frame: &DataFrame) -> f64 {
    metrics::r2(&numbers(frame, "y"), &predicted(model, frame))
}

#[test]
fn it_learns_from_gaps_categories_and_dates_and_leaves_out_the_rest() {
    let (found, trials) = search(&regression(7), &orders(1200, 0));
    assert!(r2(&found.model, &orders(300, 1)) > 0.95);

    let summary = found.model.summary().unwrap();
    let mut used: Vec<_> = summary["feature"].str().unwrap().iter().flatten().collect();
    used.sort_unstable();
    assert_eq!(used, ["day", "rebate", "shop", "size"]);
    assert!((numbers(&summary, "importance").iter().sum::<f64>() - 1.0).abs() < 1e-9);
    let left_out = "the search left out `serial` (it identifies rows), `receipt` (it identifies rows), `country` (it never varies)";
    assert_eq!(found.model.warnings().unwrap(), [left_out]);

    let models: Vec<_> = trials.iter().map(|trial| trial.model.as_str()).collect();
    assert_eq!(
        models[..4],
        ["Linear", "BoostedTrees", "ExtraTrees", "RandomForest"]
    );
    assert!(trials.iter().map(|trial| trial.number).eq(1..=8));
    assert!(trials.is_sorted_by_key(|trial| trial.best_so_far));
    assert_eq!(
        (found.best, found.metric, models[7], trials[7].score),
        (8, "r2", "Ensemble", trials[7].best_so_far)
    );
}

#[test]
fn every_metric_finds_the_classes() {
    let with_classes = |mut frame: DataFrame, names: &[&str]| {
        let classes: Vec<_> = numbers(&frame, "size")
            .iter()
            .map(|size| names[(size * names.len() as f64) as usize])
            .collect();
        frame.with_column(Column::new("y".into(), classes)).unwrap();
        frame
    };
    for names in [&["no", "yes"][..], &["low", "middle", "high"]] {
        let (train, test) = (
            with_classes(orders(200, 0), names),
            with_classes(orders(100, 1), names),
        );
        for metric in [Metric::Auc, Metric::Accuracy, Metric::F1, Metric::LogLoss] {
            let (found, trials) = search(
                &AutoMl::classification("y")
                    .metric(metric)
                    .folds(2)
                    .max_trials(3),
                &train,
            );
            let scored = found.model.transform(&test).unwrap();
            assert!(
                scored["y"]
                    .equal(&scored["prediction"])
                    .unwrap()
                    .sum()
                    .unwrap()
                    >= 95
            );
            let (linear, best) = (trials[0].score.unwrap(), trials[3].score.unwrap());
            assert!(
                if metric == Metric::LogLoss {
                    linear < 0.6 && best < 0.15
                } else {
                    linear > 0.75 && best > 0.95
                },
                "{trials:?}"
            );
        }
    }
}

#[test]
fn a_label_of_noise_is_not_leaked_through_a_category() {
    let levels: Vec<_> = (0..600).map(|row| (row / 3).to_string()).collect();
    let (_, trials) = search(
        &regression(4),
        &df!("y" => uniform(600, 0), "level" => levels).unwrap(),
    );
    assert!(trials[4].score.unwrap().abs() < 0.05, "{trials:?}");
}

#[test]
fn a_counter_that_explains_the_label_is_kept() {
    let frame =
        df!("y" => (0..50).map(|year| 3 * year).collect::<Vec<_>>(), "year" => (1950..2000).collect::<Vec<_>>())
            .unwrap();
    assert!(r2(&regression(1).fit(&frame).unwrap(), &frame) > 0.999);
}

#[test]
fn a_seed_gives_one_model_which_survives_saving() {
    let (train, test) = (orders(150, 0), orders(50, 1));
    let [model, again, other] = [1, 1, 2].map(|seed| regression(9).seed(seed).fit(&train).unwrap());
    let loaded = file::read(&file::write(&again).unwrap(), LOADERS).unwrap();
    assert_eq!(predicted(&model, &test), predicted(&loaded, &test));
    assert_ne!(predicted(&model, &test), predicted(&other, &test));
}

#[test]
fn a_file_of_format_1_still_predicts() {
    let model = file::read(include_bytes!("fixtures/automl-1.model"), LOADERS).unwrap();
    let score = r2(&model, &orders(300, 1));
    assert!((score - 0.921_689_091_239).abs() < 1e-9, "{score}");
}

#[test]
fn an_interrupt_keeps_the_best_trial_so_far() {
    let mut log = Log {
        stop_after: Some(2),
        ..Log::default()
    };
    let found = regression(100).search(&orders(600, 0), &mut log).unwrap();
    assert_eq!((log.trials.len(), found.best), (2, 2));
    assert!(r2(&found.model, &orders(100, 1)) > 0.8);
    assert!(found.model.warnings().unwrap()[1].contains("interrupted"));

    let at_once = regression(100).search(
        &orders(600, 0),
        &mut Log {
            stop_after: Some(0),
            ..Log::default()
        },
    );
    assert!(
        at_once
            .unwrap_err()
            .to_string()
            .contains("before any trial finished")
    );
}

#[test]
fn a_failed_trial_is_recorded_and_the_search_goes_on() {
    let too_many_for_linear =
        (0..801).map(|place| Column::new(format!("x{place}").into(), uniform(20, place)));
    let frame = DataFrame::new_infer_height(
        too_many_for_linear
            .chain([Column::new("y".into(), uniform(20, 0))])
            .collect(),
    )
    .unwrap();
    let (found, trials) = search(&regression(2), &frame);
    assert!(
        trials[0]
            .error
            .as_ref()
            .unwrap()
            .contains("up to 800 features")
    );
    assert_eq!(
        (trials[0].score, trials[0].best_so_far, found.best),
        (None, None, 3)
    );
    assert!(
        regression(1)
            .fit(&frame)
            .unwrap_err()
            .to_string()
            .contains("every trial failed")
    );
}

#[test]
fn early_stopping_ends_a_search_that_gains_nothing() {
    let frame = df!("y" => [5.0; 12], "x" => uniform(12, 0)).unwrap();
    let settings = regression(40).metric(Metric::Mae);
    assert!(search(&settings, &frame).1.len() < 41);
    assert_eq!(search(&settings.early_stopping(false), &frame).1.len(), 41);
}

#[test]
fn new_rows_may_have_gaps_and_new_levels_but_not_other_types() {
    let model = regression(2).fit(&orders(200, 0)).unwrap();
    let with = |column: Column| columns::with(orders(2, 1), column).unwrap();
    for column in [
        Column::new("size".into(), [f64::NAN, f64::INFINITY]),
        Column::new("shop".into(), [Some("new"), None]),
        Column::full_null("day".into(), 2, &DataType::Null),
    ] {
        assert_eq!(predicted(&model, &with(column)).len(), 2);
    }
    assert_eq!(predicted(&model, &orders(2, 1).head(Some(0))).len(), 0);
    let error = |frame: DataFrame| model.transform(&frame).unwrap_err().to_string();
    assert!(error(with(Column::new("day".into(), ["a", "b"]))).contains("`day` holds str"));
    assert!(error(orders(2, 1).drop("size").unwrap()).contains("no column `size`"));
}

#[test]
fn bad_input_and_settings_are_named() {
    let frame = df!("y" => [1, 2, 3], "gap" => [Some(1.0), None, Some(f64::NAN)], "word" => ["a", "b", "a"], "one" => [1, 1, 1]).unwrap();
    for (settings, expected) in [
        (AutoMl::regression("z"), "no column `z`"),
        (
            AutoMl::regression("gap"),
            "the label `gap` is NULL, NaN or infinite in 2 row(s)",
        ),
        (AutoMl::regression("word"), "the label `word` holds str"),
        (AutoMl::classification("one"), "`one` has one class only"),
        (
            regression(1).metric(Metric::Auc),
            "Auc cannot judge a regression",
        ),
        (regression(1).folds(1), "`folds` must be from 2"),
        (regression(1).folds(4), "4 folds need 4 rows"),
        (regression(1).time_limit(0), "`time_limit` must be"),
        (regression(1).trial_limit(0), "`trial_limit` must be"),
        (regression(0), "`max_trials` must be"),
    ] {
        let error = settings.fit(&frame).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let error = regression(1)
        .fit(&frame.select(["y", "one"]).unwrap())
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("no column to learn from. Left out: `one`"),
        "{error}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_numbers_and_categories_give_every_trial_a_score(
        rows in prop::collection::vec((prop::option::of(prop::num::f64::ANY), prop::option::of("[a-z]")), 6..50),
        classifies: bool,
    ) {
        let count = rows.len();
        let (number, word): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let frame = df!("y" => (0..count as u32).map(|row| row % 3).collect::<Vec<_>>(), "x" => uniform(count, 0), "number" => number, "word" => word).unwrap();
        let settings = if classifies { AutoMl::classification("y").folds(2).max_trials(6) } else { regression(6) };
        let (found, trials) = search(&settings, &frame);
        prop_assert!(trials.iter().all(|trial| trial.score.is_some()), "{trials:?}");
        prop_assert_eq!(predicted(&found.model, &frame).len(), count);
    }
}
