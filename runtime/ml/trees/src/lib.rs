//! Decision trees, random forests and boosted trees.

#[doc(hidden)]
pub mod engine;
mod estimators;
mod stage;

use oxbook_ml_core::file;

pub use estimators::{BoostedTrees, DecisionTree, RandomForest};

/// Restores this crate's stages from a model file.
pub const LOADERS: &[file::Loader] = &[(stage::KIND, file::decode::<stage::TreeModel>)];
