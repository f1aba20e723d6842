//! A named group of runs.

use std::collections::BTreeMap;
use std::fmt;

use oxbook_ml_auto::AutoMl;
use oxbook_ml_core::AsFrame;
use oxbook_ml_store::{self as store, Entries, Store};
use polars::prelude::*;

use super::{Run, Submission, failure, submission, tables};

/// A named group of runs. Cloning it is cheap.
#[derive(Clone)]
pub struct Experiment {
    store: Store,
    name: String,
    tags: BTreeMap<String, String>,
}

impl Experiment {
    pub(super) fn new(store: &Store, name: &str) -> PolarsResult<Self> {
        store.check_experiment(name).map_err(failure)?;
        Ok(Self {
            store: store.clone(),
            name: name.into(),
            tags: BTreeMap::new(),
        })
    }

    /// The same experiment, with a tag for each run that it starts.
    #[must_use = "only the experiment that this gives has the tag"]
    pub fn tag(&self, key: &str, value: impl ToString) -> Self {
        let mut tagged = self.clone();
        tagged.tags.insert(key.into(), value.to_string());
        tagged
    }

    /// The run is `running` until [`Run::finish`]. Its name need not be unique.
    pub fn start_run(&self, name: &str) -> PolarsResult<Run> {
        self.record(self.draft(name))
    }

    /// Searches for a model, and records a run for the search and one for each trial.
    pub fn submit(&self, automl: &AutoMl, frame: &dyn AsFrame) -> PolarsResult<Submission> {
        submission::submit(self, automl, &frame.as_rows()?)
    }

    /// A row for each run, in order of start: `experiment`, `run_id`, `name`, `status`, `started`, `seconds`,
    /// `parent_run`, then a column for each metric, parameter and tag.
    pub fn runs(&self) -> PolarsResult<DataFrame> {
        tables::runs(&self.store.runs(Some(&self.name)).map_err(failure)?)
    }

    /// A run that starts now, and is not yet recorded.
    pub(super) fn draft(&self, name: &str) -> store::Run {
        store::Run {
            experiment: self.name.clone(),
            name: name.into(),
            started: store::now(),
            entries: Entries {
                tags: self.tags.clone(),
                ..Entries::default()
            },
            ..store::Run::default()
        }
    }

    pub(super) fn record(&self, draft: store::Run) -> PolarsResult<Run> {
        let id = self.store.add_run(&draft).map_err(failure)?;
        Ok(Run::new(&self.store, id, draft.name))
    }
}

impl fmt::Debug for Experiment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Experiment `{}` in {}", self.name, self.store)?;
        self.tags
            .iter()
            .try_for_each(|(key, value)| write!(f, ", {key} = {value}"))
    }
}
