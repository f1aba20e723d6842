//! Machine learning on frames: pipelines, models, metrics and the workspace. It knows nothing of Jupyter.

pub mod metrics;
mod pipeline;
mod search;
mod transform;
mod validation;
mod workspace;

use std::path::Path;

pub use oxbook_ml_core::progress::{Progress, set_host};
use oxbook_ml_core::{Model, file};
use polars::prelude::*;

/// What cells see.
pub mod prelude {
    pub use oxbook_ml_auto::{AutoMl, Metric};
    pub use oxbook_ml_core::{Estimator, Model};
    pub use oxbook_ml_learners::stats::Correlation;
    pub use oxbook_ml_learners::{
        CountVectorizer, GaussianMixture, KMeans, Lda, NaiveBayes, Pca, Svd, Tokenizer, stats,
    };
    pub use oxbook_ml_linear::{LinearRegression, LogisticRegression};
    pub use oxbook_ml_trees::{BoostedTrees, DecisionTree, RandomForest};

    pub use crate::pipeline::Pipeline;
    pub use crate::transform::{
        Formula, ImputeWith, Imputer, OneHotEncoder, StandardScaler, StringIndexer,
    };
    pub use crate::validation::cross_validate;
    pub use crate::workspace::{
        DatasetVersion, Experiment, ModelVersion, Run, Submission, Workspace,
    };
    pub use crate::{load_model, metrics};
}

/// Reads a file that `Model::save` wrote.
pub fn load_model(path: impl AsRef<Path>) -> PolarsResult<Model> {
    load(path.as_ref())
}

fn load(path: &Path) -> PolarsResult<Model> {
    let name = path.display().to_string();
    let bytes =
        std::fs::read(oxbook_data::local_path(path)).map_err(|why| unloadable(&name, &why))?;
    read_model(&bytes, &name)
}

/// The content of a model's file.
pub fn model_bytes(model: &Model) -> PolarsResult<Vec<u8>> {
    file::write(model)
}

pub fn read_model(bytes: &[u8], name: &str) -> PolarsResult<Model> {
    let loaders = [
        transform::LOADERS,
        oxbook_ml_auto::LOADERS,
        oxbook_ml_learners::LOADERS,
        oxbook_ml_linear::LOADERS,
        oxbook_ml_trees::LOADERS,
    ];
    file::read(bytes, &loaders.concat()).map_err(|why| unloadable(name, &why))
}

fn unloadable(name: &str, why: &dyn std::fmt::Display) -> PolarsError {
    polars_err!(ComputeError: "cannot load the model `{name}`: {why}")
}
