//! What holds for every model: it is repeatable, it saves and loads, and it takes any number of rows.

use oxbook_ml_core::file;
use oxbook_ml_learners::{GaussianMixture, KMeans, LOADERS, Lda, NaiveBayes, Pca, Svd};

use crate::*;

fn models() -> Vec<Model> {
    let learners: [&dyn Estimator; 10] = [
        &Tokenizer::new("text", "words")
            .trim_punctuation(true)
            .stop_words(&["the"]),
        &CountVectorizer::new("words", "counts"),
        &NaiveBayes::gaussian("label ~ x + y + z"),
        &NaiveBayes::multinomial("label ~ a + b + c"),
        &NaiveBayes::bernoulli("label ~ counts"),
        &KMeans::new("x + y + z", 3),
        &GaussianMixture::new("x + y + z", 3),
        &Pca::new("x + y + z", 2).centered(true),
        &Svd::new("x + y + z", 2),
        &Lda::new("counts", 3),
    ];
    learners.map(|learner| learner.fit(&data()).unwrap()).into()
}

#[test]
fn a_second_fit_is_the_same() {
    for (first, second) in models().iter().zip(&models()) {
        assert_eq!(
            file::write(first).unwrap(),
            file::write(second).unwrap(),
            "{first:?}"
        );
    }
}

#[test]
fn a_loaded_model_gives_identical_values() {
    for model in models() {
        let loaded = file::read(&file::write(&model).unwrap(), LOADERS).unwrap();
        assert_eq!(
            loaded.transform(&data()).unwrap(),
            model.transform(&data()).unwrap()
        );
        assert_eq!(loaded.summary().unwrap(), model.summary().unwrap());
    }
}

#[test]
fn a_slice_of_the_rows_gives_the_same_columns() {
    for model in models() {
        let whole = model.transform(&data()).unwrap();
        for length in [0, 1, 7] {
            let part = model.transform(&data().slice(5, length)).unwrap();
            assert_eq!(
                (part.height(), part.schema()),
                (length, whole.schema()),
                "{model:?}"
            );
            assert_eq!(part.to_string(), whole.slice(5, length).to_string());
        }
    }
}

/// The file holds the stages of [`models`]. It must never be written again.
#[test]
fn a_file_of_format_1_loads() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/learners/format-1.model");
    let stored = file::read(&std::fs::read(path).unwrap(), LOADERS).unwrap();
    assert!(
        LOADERS
            .iter()
            .all(|(kind, _)| stored.stages().iter().any(|stage| stage.kind() == *kind))
    );
    for (stage, fresh) in stored.stages().iter().zip(models()) {
        let (found, expected) = (
            stage.apply(data()).unwrap(),
            fresh.transform(&data()).unwrap(),
        );
        for column in expected.columns() {
            let name = column.name();
            if column.dtype().is_struct() {
                assert_close(
                    &vectors(&found, name).concat(),
                    &vectors(&expected, name).concat(),
                    1e-6,
                );
            } else {
                assert_eq!(found.column(name).unwrap(), column);
            }
        }
    }
}
