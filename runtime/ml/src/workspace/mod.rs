//! Versioned data sets, experiments with their runs, and a registry of models: in a folder, or on an MLflow server.

mod dataset;
mod experiment;
mod run;
mod submission;
mod tables;

use std::fmt;

pub use experiment::Experiment;
use oxbook_ml_core::{AsFrame, Model, file};
use oxbook_ml_store::{Kind, Store};
use polars::prelude::*;
pub use run::Run;
pub use submission::Submission;

/// Keeps data sets, runs and models from one kernel to the next. Cloning it is cheap.
#[derive(Clone)]
pub struct Workspace {
    store: Store,
}

/// What [`Workspace::save_dataset`] stored.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DatasetVersion {
    pub name: String,
    pub version: u32,
    pub rows: usize,
}

/// What [`Workspace::register_model`] stored.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelVersion {
    pub name: String,
    pub version: u32,
}

impl Workspace {
    /// Opens or creates the folder `name` beside the notebook. With `MLFLOW_TRACKING_URI` set, opens that server instead.
    pub fn open(name: &str) -> PolarsResult<Self> {
        Ok(Self {
            store: Store::open(&oxbook_data::local_path(name.as_ref())).map_err(failure)?,
        })
    }

    /// Stores the rows as the next version, unless the latest version holds exactly these.
    pub fn save_dataset(&self, name: &str, frame: &dyn AsFrame) -> PolarsResult<DatasetVersion> {
        let frame = frame.as_rows()?;
        polars_ensure!(frame.width() > 0, ComputeError: "cannot store the data set `{name}`: the frame has no columns");
        let rows = frame.height();
        let version = self
            .store
            .save_dataset(name, &dataset::encode(frame)?, rows as u64)
            .map_err(failure)?;
        Ok(DatasetVersion {
            name: name.into(),
            version,
            rows,
        })
    }

    /// The latest version's rows.
    pub fn dataset(&self, name: &str) -> PolarsResult<DataFrame> {
        self.load_dataset(name, None)
    }

    /// Versions count from 1.
    pub fn dataset_version(&self, name: &str, version: u32) -> PolarsResult<DataFrame> {
        self.load_dataset(name, Some(version))
    }

    /// A row for each version: `name`, `version`, `rows`, `created`.
    pub fn datasets(&self) -> PolarsResult<DataFrame> {
        tables::versions(
            Kind::Dataset,
            &self.store.versions(Kind::Dataset).map_err(failure)?,
        )
    }

    /// A named group of runs, which comes to exist with the first of them.
    pub fn experiment(&self, name: &str) -> PolarsResult<Experiment> {
        Experiment::new(&self.store, name)
    }

    /// The run with this `run_id`, which an earlier kernel may have recorded.
    pub fn run(&self, id: &str) -> PolarsResult<Run> {
        let found = self.store.run(id).map_err(failure)?;
        Ok(Run::new(&self.store, found.id, found.name))
    }

    /// Every experiment's runs, as in [`Experiment::runs`].
    pub fn runs(&self) -> PolarsResult<DataFrame> {
        tables::runs(&self.store.runs(None).map_err(failure)?)
    }

    /// Stores the model as the next version.
    pub fn register_model(
        &self,
        name: &str,
        model: &Model,
        description: &str,
    ) -> PolarsResult<ModelVersion> {
        let version = self
            .store
            .register_model(name, &file::write(model)?, description)
            .map_err(failure)?;
        Ok(ModelVersion {
            name: name.into(),
            version,
        })
    }

    /// The latest version.
    pub fn model(&self, name: &str) -> PolarsResult<Model> {
        self.load_model(name, None)
    }

    /// Versions count from 1.
    pub fn model_version(&self, name: &str, version: u32) -> PolarsResult<Model> {
        self.load_model(name, Some(version))
    }

    /// A row for each version: `name`, `version`, `description`, `created`.
    pub fn models(&self) -> PolarsResult<DataFrame> {
        tables::versions(
            Kind::Model,
            &self.store.versions(Kind::Model).map_err(failure)?,
        )
    }

    fn load_dataset(&self, name: &str, version: Option<u32>) -> PolarsResult<DataFrame> {
        dataset::decode(
            self.store
                .load(Kind::Dataset, name, version)
                .map_err(failure)?
                .1,
        )
    }

    fn load_model(&self, name: &str, version: Option<u32>) -> PolarsResult<Model> {
        let (version, content) = self
            .store
            .load(Kind::Model, name, version)
            .map_err(failure)?;
        crate::read_model(&content, &format!("{name}, version {}", version.number))
    }
}

impl fmt::Debug for Workspace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Workspace in {}", self.store)
    }
}

fn failure(why: oxbook_ml_store::Error) -> PolarsError {
    polars_err!(ComputeError: "{why}")
}
