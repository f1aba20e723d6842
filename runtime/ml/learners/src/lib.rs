//! Naive Bayes, clustering, decompositions, topics and statistical tests.

mod bayes;
mod decomposition;
mod eigen;
mod kmeans;
mod matrix;
mod mixture;
mod settings;
pub mod stats;
mod text;

use oxbook_ml_core::file::{Loader, decode};

pub use bayes::NaiveBayes;
pub use decomposition::{Pca, Svd};
pub use kmeans::KMeans;
pub use mixture::GaussianMixture;
pub use text::{CountVectorizer, Lda, Tokenizer};

/// Restores each of this crate's stages from a model file.
pub const LOADERS: &[Loader] = &[
    (bayes::KIND, decode::<bayes::Fitted>),
    (decomposition::KIND, decode::<decomposition::Projection>),
    (kmeans::KIND, decode::<kmeans::Clusters>),
    (mixture::KIND, decode::<mixture::Mixture>),
    (text::lda::KIND, decode::<text::lda::Topics>),
    (text::tokenizer::KIND, decode::<text::tokenizer::Splitter>),
    (
        text::vectorizer::KIND,
        decode::<text::vectorizer::Vocabulary>,
    ),
];
