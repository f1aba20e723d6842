//! What a search tells of itself as it runs.

use oxbook_ml_core::Model;
use oxbook_ml_core::progress::{self, Progress};
use polars::prelude::*;

/// One model with one choice of settings, cross-validated. It has a score or an error.
#[derive(Clone, Debug)]
pub struct Trial {
    /// From 1.
    pub number: usize,
    pub model: String,
    pub parameters: Vec<(String, String)>,
    pub seconds: f64,
    pub score: Option<f64>,
    pub error: Option<String>,
    pub best_so_far: Option<f64>,
}

pub trait Observer: Send + Sync {
    fn trial(&mut self, trial: &Trial);

    /// Once this is true, the search ends with its best model so far.
    fn should_stop(&self) -> bool;
}

#[derive(Clone, Debug)]
pub struct Found {
    pub model: Model,
    /// The number of the model's trial.
    pub best: usize,
    pub metric: &'static str,
}

/// In a notebook, shows a table that grows with each trial, and lets an interrupt end the search.
pub struct LiveTable {
    progress: Option<Box<dyn Progress>>,
    trials: Vec<Trial>,
}

impl LiveTable {
    pub fn open() -> Self {
        Self {
            progress: progress::open(),
            trials: Vec::new(),
        }
    }
}

/// A row for each trial.
pub fn trial_table(trials: &[Trial]) -> PolarsResult<DataFrame> {
    let table = df!(
        "trial" => trials.iter().map(|trial| trial.number as u64).collect::<Vec<_>>(),
        "model" => trials.iter().map(|trial| trial.model.as_str()).collect::<Vec<_>>(),
        "seconds" => trials.iter().map(|trial| (trial.seconds * 100.0).round() / 100.0).collect::<Vec<_>>(),
        "score" => trials.iter().map(|trial| trial.score).collect::<Vec<_>>(),
        "best_so_far" => trials.iter().map(|trial| trial.best_so_far).collect::<Vec<_>>(),
        "error" => trials.iter().map(|trial| trial.error.as_deref()).collect::<Vec<_>>(),
    )?;
    if trials.iter().any(|trial| trial.error.is_some()) {
        Ok(table)
    } else {
        table.drop("error")
    }
}

impl Observer for LiveTable {
    fn trial(&mut self, trial: &Trial) {
        let Some(progress) = &mut self.progress else {
            return;
        };
        self.trials.push(trial.clone());
        if let Ok(table) = trial_table(&self.trials) {
            progress.show(table);
        }
    }

    fn should_stop(&self) -> bool {
        self.progress
            .as_ref()
            .is_some_and(|progress| progress.should_stop())
    }
}
