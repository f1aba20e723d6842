//! Bad input and settings get an error that names the cause, or their documented handling.

use oxbook_ml_learners::stats::{self, Correlation};
use oxbook_ml_learners::{GaussianMixture, KMeans, Lda, NaiveBayes, Pca, Svd};

use crate::*;

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: PolarsResult<T>, cause: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(cause), "{message:?} lacks {cause:?}");
}

fn awkward() -> DataFrame {
    df!(
        "label" => ["no", "no", "yes"],
        "x" => [1.0, 1.0, 5.0],
        "same" => [0.1; 3],
        "gap" => [Some(1.0), None, Some(2.0)],
        "huge" => [1e200, 0.0, 1.0],
        "text" => ["The cat, the hat!", "", "cat  cat"],
    )
    .unwrap()
}

#[test]
fn bad_settings_are_named() {
    let cases: [(&dyn Estimator, &str); 10] = [
        (&KMeans::new("x", 0), "number of clusters"),
        (&KMeans::new("x", 2).tolerance(f64::NAN), "`tolerance`"),
        (
            &GaussianMixture::new("x", 2).max_iterations(0),
            "`max_iterations`",
        ),
        (&Pca::new("x + y", 3), "from 1 to 2"),
        (&Svd::new("x + y", 0), "from 1 to 2"),
        (
            &NaiveBayes::multinomial("label ~ a").smoothing(-1.0),
            "`smoothing`",
        ),
        (&Lda::new("counts", 0), "number of topics"),
        (
            &Lda::new("counts", 2).topic_concentration(0.0),
            "`topic_concentration`",
        ),
        (
            &CountVectorizer::new("words", "counts").vocabulary_size(0),
            "`vocabulary_size`",
        ),
        (
            &CountVectorizer::new("words", "counts").min_document_frequency(99),
            "Lower `min_document_frequency`",
        ),
    ];
    cases
        .into_iter()
        .for_each(|(learner, cause)| assert_refused(learner.fit(&data()), cause));
}

#[test]
fn bad_columns_are_named() {
    let cases: [(&dyn Estimator, &str); 12] = [
        (&KMeans::new("absent", 2), "no column `absent`"),
        (&KMeans::new("x + gap", 2), "`gap` is NULL"),
        (&GaussianMixture::new("huge", 2), "`huge` holds 1e200"),
        (&Pca::new("same", 1), "constant"),
        (&NaiveBayes::gaussian("label ~ same"), "constant"),
        (&NaiveBayes::gaussian("x"), "names no label"),
        (&NaiveBayes::bernoulli("label ~ x"), "`x` holds 5"),
        (
            &NaiveBayes::gaussian("label ~ counts"),
            "`counts` holds term counts",
        ),
        (
            &NaiveBayes::multinomial("label ~ counts + x"),
            "only feature",
        ),
        (&Tokenizer::new("x", "words"), "`x` must hold text"),
        (&CountVectorizer::new("text", "counts"), "with a Tokenizer"),
        (&Lda::new("words", 2), "`words` must hold term counts"),
    ];
    cases
        .into_iter()
        .for_each(|(learner, cause)| assert_refused(learner.fit(&counted(&awkward())), cause));
    assert_refused(
        NaiveBayes::multinomial("label ~ x").fit(&data()),
        "cannot be negative",
    );
}

#[test]
fn a_fit_that_did_not_converge_says_so() {
    let learners: [&dyn Estimator; 3] = [
        &KMeans::new("x + y", 4).max_iterations(1),
        &GaussianMixture::new("x + y", 4).max_iterations(2),
        &Lda::new("counts", 3).max_iterations(2),
    ];
    for learner in learners {
        assert!(learner.fit(&data()).unwrap().warnings().unwrap()[0].contains("did not converge"));
    }
}

#[test]
fn too_few_distinct_rows_give_fewer_clusters() {
    for learner in [
        &KMeans::new("x + same", 5) as &dyn Estimator,
        &GaussianMixture::new("x + same", 5),
    ] {
        let model = learner.fit(&awkward()).unwrap();
        assert!(model.warnings().unwrap()[0].contains("2 cluster(s), not 5"));
        let clusters = numbers(&model.transform(&awkward()).unwrap(), "prediction");
        assert!(clusters[0] == clusters[1] && clusters[1] != clusters[2]);
    }
}

#[test]
fn an_outlying_row_still_has_probabilities() {
    let model = GaussianMixture::new("x", 2).fit(&data()).unwrap();
    let shares = vectors(
        &model.transform(&df!("x" => [1e9]).unwrap()).unwrap(),
        "probability",
    );
    assert_eq!(shares[0].iter().sum::<f64>(), 1.0);
}

#[test]
fn a_constant_feature_does_not_spoil_naive_bayes() {
    assert_eq!(
        texts(
            &apply(NaiveBayes::gaussian("label ~ x + same"), &awkward()),
            "prediction"
        ),
        ["no", "no", "yes"]
    );
}

#[test]
fn a_tiny_loading_is_not_lost() {
    // The Gram matrix is [[1, 1e-9], [1e-9, 2]].
    let frame = df!("x" => [1.0, 0.0, 0.0], "y" => [1e-9, 1.0, 1.0]).unwrap();
    assert_close(
        &summarised(&Svd::new(".", 1).fit(&frame).unwrap(), "loading"),
        &[1e-9, 1.0],
        1e-15,
    );
}

#[test]
fn the_vocabulary_obeys_its_settings() {
    let words = apply(
        Tokenizer::new("text", "words")
            .trim_punctuation(true)
            .stop_words(&["THE"]),
        &awkward(),
    );
    let terms =
        |counter: CountVectorizer| texts(&counter.fit(&words).unwrap().summary().unwrap(), "term");
    let counter = || CountVectorizer::new("words", "counts");
    assert_eq!(terms(counter()), ["cat", "hat"]);
    for narrowed in [
        counter().vocabulary_size(1),
        counter().min_document_frequency(2),
        counter().min_document_frequency(0.5),
    ] {
        assert_eq!(terms(narrowed), ["cat"]);
    }
}

#[test]
fn a_document_with_no_known_term_has_no_main_topic() {
    let model = Lda::new("counts", 2).fit(&data()).unwrap();
    let topics = model.transform(&counted(&awkward())).unwrap();
    assert_eq!(topics.column("prediction").unwrap().null_count(), 3);
    assert_eq!(vectors(&topics, "topics")[0], [0.5, 0.5]);
}

#[test]
fn statistics_name_what_they_cannot_test() {
    let frame = awkward();
    assert_refused(
        stats::correlation(&frame, &["x"], Correlation::Pearson),
        "two columns",
    );
    assert_refused(
        stats::correlation(&frame, &["x", "text"], Correlation::Pearson),
        "`text` must hold numbers",
    );
    assert_refused(stats::chi_squared(&frame, "gap", "label"), "`gap` is NULL");
    assert_refused(stats::chi_squared(&frame.clear(), "x", "label"), "no rows");
    assert_refused(
        stats::kolmogorov_smirnov_normal(&frame, "x", 0.0, 0.0),
        "`standard_deviation`",
    );
    assert_refused(
        stats::kolmogorov_smirnov_two_sample(&frame, "x", &frame, "absent"),
        "no column `absent`",
    );
    let outcome = stats::correlation(&frame, &["huge", "same"], Correlation::Pearson).unwrap();
    assert_eq!(outcome.column("statistic").unwrap().null_count(), 3);
}
