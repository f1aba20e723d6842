//! One attempt at a model, and what was logged about it.

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use oxbook_ml_core::{Model, file};
use oxbook_ml_store::{Entries, Status, Store};
use polars::prelude::*;

use super::failure;

/// One attempt at a model. Each call is recorded before it returns. Cloning it is cheap.
#[derive(Clone)]
pub struct Run {
    store: Store,
    id: String,
    name: String,
    /// The model logged through this handle or a clone, which outlives a failure of the store.
    kept: Arc<Mutex<Option<Model>>>,
}

impl Run {
    pub(super) fn new(store: &Store, id: String, name: String) -> Self {
        Self {
            store: store.clone(),
            id,
            name,
            kept: Arc::default(),
        }
    }

    /// Its `run_id` in a table of runs.
    pub fn id(&self) -> String {
        self.id.clone()
    }

    /// A parameter is set once: a different value for it later is an error.
    pub fn log_parameter(&self, key: &str, value: impl ToString) -> PolarsResult<()> {
        self.log(&Entries {
            parameters: [(key.into(), value.to_string())].into(),
            ..Entries::default()
        })
    }

    /// A later value replaces an earlier one.
    pub fn log_metric(&self, key: &str, value: f64) -> PolarsResult<()> {
        self.log(&Entries {
            metrics: [(key.into(), value)].into(),
            ..Entries::default()
        })
    }

    /// A later value replaces an earlier one.
    pub fn set_tag(&self, key: &str, value: impl ToString) -> PolarsResult<()> {
        self.log(&Entries {
            tags: [(key.into(), value.to_string())].into(),
            ..Entries::default()
        })
    }

    /// A later model replaces an earlier one.
    pub fn log_model(&self, model: &Model) -> PolarsResult<()> {
        self.keep(model);
        self.store
            .set_model(&self.id, &file::write(model)?)
            .map_err(failure)
    }

    /// Marks it `finished`, and stops its clock. A run that is already over stays as it ended.
    pub fn finish(&self) -> PolarsResult<()> {
        self.end(Status::Finished)
    }

    /// The model that was logged to it, or that a search found.
    pub fn model(&self) -> PolarsResult<Model> {
        if let Some(model) = self.kept().clone() {
            return Ok(model);
        }
        crate::read_model(&self.store.model(&self.id).map_err(failure)?, &self.name)
    }

    /// The metric's last value.
    pub fn metric(&self, key: &str) -> PolarsResult<f64> {
        let metrics = self.store.run(&self.id).map_err(failure)?.entries.metrics;
        metrics.get(key).copied().ok_or_else(|| {
            let known: Vec<_> = metrics.keys().map(|key| format!("`{key}`")).collect();
            let known = if known.is_empty() { "none yet".into() } else { known.join(", ") };
            polars_err!(ComputeError: "the run `{}` has no metric `{key}`. It has {known}", self.name)
        })
    }

    pub(super) fn log(&self, entries: &Entries) -> PolarsResult<()> {
        self.store.log(&self.id, entries).map_err(failure)
    }

    pub(super) fn end(&self, status: Status) -> PolarsResult<()> {
        self.store.end_run(&self.id, status).map_err(failure)
    }

    /// Holds the model in memory only.
    pub(super) fn keep(&self, model: &Model) {
        *self.kept() = Some(model.clone());
    }

    fn kept(&self) -> MutexGuard<'_, Option<Model>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Run `{}` ({}) in {}", self.name, self.id, self.store)
    }
}
