//! Agreement with Spark, scikit-learn and SciPy.

use oxbook_ml_learners::stats::{self, Correlation};
use oxbook_ml_learners::{GaussianMixture, KMeans, Lda, NaiveBayes, Pca, Svd};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::*;

const RECORDED_ROWS: usize = 8;

fn recorded(source: &str, name: &str) -> Vec<f64> {
    flat(&RECORDED[source][name])
}

fn first_rows(estimator: impl Estimator, column: &str) -> Vec<Vec<f64>> {
    vectors(&apply(estimator, &data()), column)[..RECORDED_ROWS].to_vec()
}

/// Clusters are numbered arbitrarily, so they are compared in the order of their first feature.
fn cluster_order(centres: &[f64]) -> [usize; 3] {
    let mut order = [0, 1, 2];
    order.sort_by(|a, b| centres[3 * a].total_cmp(&centres[3 * b]));
    order
}

fn in_order(centres: &[f64]) -> Vec<f64> {
    cluster_order(centres)
        .iter()
        .flat_map(|cluster| &centres[3 * cluster..][..3])
        .copied()
        .collect()
}

#[test]
fn naive_bayes_gives_sparks_probabilities() {
    for (name, learner) in [
        ("gaussian", NaiveBayes::gaussian("label ~ x + y + z")),
        (
            "multinomial",
            NaiveBayes::multinomial("label ~ a + b + c").smoothing(0.5),
        ),
        ("bernoulli", NaiveBayes::bernoulli("label ~ p + q + r")),
        (
            "multinomial_text",
            NaiveBayes::multinomial("label ~ counts"),
        ),
        ("bernoulli_text", NaiveBayes::bernoulli("label ~ counts")),
    ] {
        // By their logs, so that the tiny ones count too.
        let logs = |values: Vec<f64>| values.into_iter().map(f64::ln).collect::<Vec<_>>();
        assert_close(
            &logs(first_rows(learner, "probability").concat()),
            &logs(recorded("spark", name)),
            1e-9,
        );
    }
}

#[test]
fn k_means_finds_the_same_centres() {
    let model = KMeans::new("x + y + z", 3).fit(&data()).unwrap();
    for source in ["spark", "scikit-learn"] {
        assert_close(
            &in_order(&summarised(&model, "center")),
            &recorded(source, "centres"),
            1e-10,
        );
    }
    assert_eq!(
        texts(&model.summary().unwrap(), "feature")[..4],
        ["x", "y", "z", "x"]
    );
    assert!(model.warnings().unwrap().is_empty());
}

#[test]
fn the_mixture_finds_scikit_learns_clusters() {
    let learner = GaussianMixture::new("x + y + z", 3).tolerance(1e-11);
    let means = summarised(&learner.fit(&data()).unwrap(), "mean");
    assert_close(
        &in_order(&means),
        &recorded("scikit-learn", "mixture_means"),
        1e-5,
    );
    let rows = first_rows(learner, "probability");
    let found: Vec<_> = rows
        .iter()
        .flat_map(|row| cluster_order(&means).map(|cluster| row[cluster]))
        .collect();
    assert_close(
        &found,
        &recorded("scikit-learn", "mixture_probability"),
        1e-5,
    );
}

#[test]
fn decompositions_agree() {
    let (pca, svd) = (Pca::new("x + y + z", 2), Svd::new("x + y + z", 2));
    let per_component = |model: Model, name| {
        summarised(&model, name)
            .into_iter()
            .step_by(3)
            .collect::<Vec<_>>()
    };
    let shares = per_component(pca.fit(&data()).unwrap(), "explained_variance");
    assert_close(&shares, &recorded("spark", "explained_variance"), 1e-10);
    let values = per_component(svd.fit(&data()).unwrap(), "singular_value");
    assert_close(&values, &recorded("scikit-learn", "singular_values"), 1e-10);
    assert_close(
        &first_rows(svd, "svd").concat(),
        &recorded("scikit-learn", "svd_projections"),
        1e-10,
    );
    let centred = first_rows(pca.clone().centered(true).output("scores"), "scores").concat();
    assert_close(
        &centred,
        &recorded("scikit-learn", "centred_projections"),
        1e-10,
    );
    // Spark leaves each component's sign to chance.
    let sizes = |values: Vec<f64>| values.into_iter().map(f64::abs).collect::<Vec<_>>();
    assert_close(
        &sizes(first_rows(pca, "pca").concat()),
        &sizes(recorded("spark", "projections")),
        1e-10,
    );
}

#[test]
fn lda_finds_scikit_learns_topics() {
    let learner = Lda::new("counts", 3).tolerance(1e-6).max_iterations(500);
    let model = learner.fit(&data()).unwrap();
    let mut leaders: Vec<_> = texts(&model.summary().unwrap(), "term")
        .into_iter()
        .step_by(10)
        .collect();
    leaders.sort();
    assert_eq!(leaders, ["cod", "oak", "tin"]);
    let mut weights: Vec<_> = summarised(&model, "weight")
        .into_iter()
        .step_by(10)
        .collect();
    weights.sort_by(f64::total_cmp);
    assert_close(&weights, &recorded("scikit-learn", "topic_weights"), 1e-3);
    let shares: Vec<_> = first_rows(learner, "topics")
        .into_iter()
        .map(|row| row.into_iter().fold(0.0, f64::max))
        .collect();
    assert_close(
        &shares,
        &recorded("scikit-learn", "largest_topic_share"),
        1e-3,
    );
}

/// The tolerance of the p-value is relative, since some are tiny.
#[track_caller]
fn assert_outcome(outcome: PolarsResult<DataFrame>, expected: &[f64], tolerance: f64) {
    let outcome = outcome.unwrap();
    assert_close(&numbers(&outcome, "statistic"), &expected[..1], 1e-9);
    assert_close(
        &numbers(&outcome, "p_value"),
        &expected[1..],
        tolerance * expected[1],
    );
}

fn one_pair(frame: &DataFrame, names: [&str; 2], method: Correlation) -> PolarsResult<DataFrame> {
    Ok(stats::correlation(frame, &names, method)?.slice(1, 1))
}

#[test]
fn correlations_agree() {
    let matrix =
        stats::correlation(&data().lazy(), &["x", "y", "Z"], Correlation::Pearson).unwrap();
    assert_close(
        &numbers(&matrix, "statistic"),
        &recorded("spark", "pearson"),
        1e-12,
    );
    assert_outcome(
        one_pair(&data(), ["x", "y"], Correlation::Pearson),
        &recorded("scipy", "pearson"),
        1e-9,
    );
    assert_outcome(
        one_pair(&data(), ["a", "c"], Correlation::Spearman),
        &recorded("scipy", "spearman"),
        1e-9,
    );
}

#[test]
fn chi_squared_agrees() {
    let (outcome, expected) = (
        stats::chi_squared(&data(), "a", "label").unwrap(),
        recorded("spark", "chi_squared"),
    );
    assert_close(
        &["statistic", "degrees_of_freedom", "p_value"].map(|name| numbers(&outcome, name)[0]),
        &expected,
        1e-10,
    );
}

#[test]
fn kolmogorov_smirnov_agrees() {
    let data = data();
    assert_outcome(
        stats::kolmogorov_smirnov_normal(&data, "x", 1.5, 2.5),
        &recorded("spark", "normal"),
        1e-7,
    );
    assert_outcome(
        stats::kolmogorov_smirnov_normal(&data, "x", 0.0, 1.0),
        &recorded("scipy", "far_from_normal"),
        1e-7,
    );
    let fewer = data.head(Some(37));
    assert_outcome(
        stats::kolmogorov_smirnov_two_sample(&data, "x", &fewer, "y"),
        &recorded("scipy", "two_sample"),
        1e-9,
    );
    assert_outcome(
        stats::kolmogorov_smirnov_two_sample(&data, "a", &data, "c"),
        &recorded("scipy", "two_sample_ties"),
        1e-9,
    );
}

#[test]
fn p_values_of_long_columns_agree() {
    let by_rule = |power, prime: u64| {
        (0..20_000u64)
            .map(|step| (step.pow(power) % prime) as f64 / prime as f64)
            .collect::<Vec<_>>()
    };
    let (first, second) = (by_rule(2, 100_003), by_rule(3, 99_991));
    let bell: Vec<_> = first
        .iter()
        .map(|share| Normal::standard().inverse_cdf((share + 1e-6) * 0.995))
        .collect();
    let long = df!("first" => first, "second" => second, "bell" => bell).unwrap();
    assert_outcome(
        one_pair(&long, ["first", "second"], Correlation::Pearson),
        &recorded("scipy", "long_pearson"),
        1e-8,
    );
    assert_outcome(
        stats::kolmogorov_smirnov_normal(&long, "bell", 0.0, 1.0),
        &recorded("scipy", "long_normal"),
        1e-3,
    );
    let outcome = stats::kolmogorov_smirnov_two_sample(&long, "first", &long, "second");
    assert_outcome(outcome, &recorded("scipy", "long_two_sample"), 1e-5);
}
