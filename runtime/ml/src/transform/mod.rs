//! The steps that prepare features, as Spark ML defines them.

mod formula;
mod imputer;
mod indexer;
mod one_hot;
mod scaler;

pub use formula::Formula;
pub use imputer::{ImputeWith, Imputer};
pub use indexer::StringIndexer;
pub use one_hot::OneHotEncoder;
use oxbook_ml_core::file::{Loader, decode};
pub use scaler::StandardScaler;

pub const LOADERS: &[Loader] = &[
    (formula::KIND, decode::<formula::Fitted>),
    (imputer::KIND, decode::<imputer::Fitted>),
    (indexer::KIND, decode::<indexer::Fitted>),
    (one_hot::KIND, decode::<one_hot::Fitted>),
    (scaler::KIND, decode::<scaler::Fitted>),
];
