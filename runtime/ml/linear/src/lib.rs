//! Linear and logistic regression, on linfa's solvers. Regularisation means what it does in Spark: the features are
//! standardised, and the loss is the mean over the rows.

mod least_squares;
mod logistic;
mod standardised;

pub use least_squares::LinearRegression;
pub use logistic::LogisticRegression;
use oxbook_ml_core::file::{Loader, decode};

pub const LOADERS: &[Loader] = &[
    (least_squares::KIND, decode::<least_squares::Fitted>),
    (logistic::KIND, decode::<logistic::Fitted>),
];
