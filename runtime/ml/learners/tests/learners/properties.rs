//! What holds on any data.

use std::collections::BTreeMap;

use oxbook_ml_learners::stats::{self, Correlation};
use oxbook_ml_learners::{GaussianMixture, KMeans, Lda, NaiveBayes, Pca};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::*;

/// Whole numbers in a narrow range, so that ties, repeated rows and constant columns are common.
fn points() -> impl Strategy<Value = DataFrame> {
    (vec([0..4, 0..4, 0..2], 4..30), [-3..7, -3..7, -3..7]).prop_map(|(rows, powers)| {
        let column = |at: usize| {
            rows.iter()
                .map(|row| f64::from(row[at]) * 10f64.powi(powers[at]))
                .collect::<Vec<_>>()
        };
        df!("x" => column(0), "y" => column(1), "z" => column(2)).unwrap()
    })
}

fn rows_of(frame: &DataFrame) -> Vec<[f64; 3]> {
    let columns = ["x", "y", "z"].map(|name| numbers(frame, name));
    (0..frame.height())
        .map(|row| [0, 1, 2].map(|at| columns[at][row]))
        .collect()
}

#[track_caller]
fn assert_shares(rows: &[Vec<f64>]) {
    assert!(
        rows.iter()
            .flatten()
            .all(|share| (0.0..=1.0).contains(share))
    );
    assert_close(
        &rows.iter().map(|row| row.iter().sum()).collect::<Vec<_>>(),
        &vec![1.0; rows.len()],
        1e-9,
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_centre_is_the_mean_of_its_rows(frame in points(), clusters in 1..6usize, seed: u64) {
        let model = KMeans::new(".", clusters).seed(seed).tolerance(1e-7).max_iterations(100).fit(&frame).unwrap();
        let (rows, assigned) = (rows_of(&frame), numbers(&model.transform(&frame).unwrap(), "prediction"));
        for (cluster, centre) in summarised(&model, "center").chunks(3).enumerate() {
            let members: Vec<_> = rows.iter().zip(&assigned).filter(|(_, at)| **at == cluster as f64).collect();
            let mean = [0, 1, 2].map(|at| members.iter().map(|(row, _)| row[at]).sum::<f64>() / members.len() as f64);
            assert_close(centre, &mean, 1e-6);
        }
    }

    #[test]
    fn probabilities_sum_to_one(frame in points(), clusters in 1..6usize) {
        assert_shares(&vectors(&apply(GaussianMixture::new(".", clusters), &frame), "probability"));
        let labels: Vec<_> = (0..frame.height() as i32).map(|row| row % 3).collect();
        let frame = columns::with(frame, Column::new("label".into(), labels)).unwrap();
        for learner in [NaiveBayes::gaussian("label ~ ."), NaiveBayes::multinomial("label ~ .").smoothing(0.0)] {
            assert_shares(&vectors(&apply(learner, &frame), "probability"));
        }
    }

    #[test]
    fn components_are_uncorrelated_and_keep_all_the_variance(frame in points()) {
        let model = Pca::new(".", 3).centered(true).fit(&frame).unwrap();
        let scores = vectors(&model.transform(&frame).unwrap(), "pca");
        let product = |a: usize, b: usize| scores.iter().map(|row| row[a] * row[b]).sum::<f64>();
        let total = product(0, 0) + product(1, 1) + product(2, 2);
        for (a, b) in [(0, 1), (0, 2), (1, 2)] {
            prop_assert!(product(a, b).abs() <= 1e-9 * (product(a, a) * product(b, b)).sqrt() + 1e-15 * total);
        }
        let shares: Vec<_> = summarised(&model, "explained_variance").into_iter().step_by(3).collect();
        assert_close(&shares, &[0, 1, 2].map(|at| product(at, at) / total), 1e-12);
    }

    #[test]
    fn counts_are_those_of_the_words(documents in vec("[abA ]{0,12}", 0..8)) {
        let documents = [documents, vec!["a".into()]].concat();
        let frame = counted(&df!("text" => &documents).unwrap());
        for (row, document) in documents.iter().enumerate() {
            let mut expected = BTreeMap::<String, f64>::new();
            document.split_whitespace().for_each(|word| *expected.entry(word.to_lowercase()).or_default() += 1.0);
            let entries = frame.column("counts").unwrap().list().unwrap().get_as_series(row).unwrap();
            let entries = entries.struct_().unwrap().clone().unnest();
            prop_assert_eq!(texts(&entries, "term").into_iter().zip(numbers(&entries, "count")).collect::<BTreeMap<_, _>>(), expected);
        }
        assert_shares(&vectors(&apply(Lda::new("counts", 2), &frame), "topics"));
    }

    #[test]
    fn tests_are_symmetric(frame in points()) {
        let figures = |outcome: PolarsResult<DataFrame>| ["statistic", "p_value"].map(|name| numbers(outcome.as_ref().unwrap(), name)[0]);
        let two_sample = |a, b| figures(stats::kolmogorov_smirnov_two_sample(&frame, a, &frame, b));
        assert_close(&two_sample("x", "y"), &two_sample("y", "x"), 1e-12);
        assert_close(&two_sample("x", "x"), &[0.0, 1.0], 0.0);
        assert_close(&figures(stats::chi_squared(&frame, "x", "y")), &figures(stats::chi_squared(&frame, "y", "x")), 1e-9);
    }

    #[test]
    fn spearman_sees_only_order(values in vec(-20.0..20.0f64, 3..30)) {
        let falling: Vec<_> = values.iter().map(|value| -value.exp()).collect();
        let outcome = stats::correlation(&df!("x" => values, "y" => falling).unwrap(), &["x", "y"], Correlation::Spearman).unwrap();
        assert_close(&numbers(&outcome, "statistic"), &[1.0, -1.0, -1.0, 1.0], 1e-12);
    }
}
