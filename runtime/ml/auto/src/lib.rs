//! The automated search for a model.

mod automl;
mod blend;
mod candidate;
mod clock;
mod features;
mod folds;
mod inputs;
mod learner;
mod linear;
mod metric;
mod problem;
mod refit;
mod screening;
mod search;
mod strategy;
mod trial;

use oxbook_ml_core::file;

pub use automl::AutoMl;
pub use metric::Metric;
#[doc(hidden)]
pub use trial::{Found, LiveTable, Observer, Trial, trial_table};

/// Restores this crate's stages from a model file.
pub const LOADERS: &[file::Loader] = &[(blend::KIND, file::decode::<blend::Blend>)];
