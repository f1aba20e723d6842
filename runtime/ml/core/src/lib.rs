//! What every model shares: formulas, labels, metrics and the model file.

pub mod columns;
mod design;
pub mod file;
mod formula;
mod label;
pub mod metrics;
mod model;
pub mod progress;

pub use design::Design;
pub use formula::Terms;
pub use label::{Classes, numeric_label, with_prediction};
pub use model::{Estimator, Model, Stage, Summary};
pub use oxbook_data::AsFrame;

/// Unwinds if the user has interrupted the cell. A long loop calls this often; it costs one atomic load.
pub fn check_interrupt() {
    polars_error::abort::try_raise_polars_abort();
}

/// Tells the user of something that did not stop the work.
pub fn warn(message: &str) {
    eprintln!("Warning: {message}");
}
