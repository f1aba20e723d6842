//! What to search for, and for how long.

use oxbook_ml_core::{Estimator, Model};
use polars::prelude::*;

use crate::{Found, LiveTable, Metric, Observer};

const MAX_FOLDS: usize = 20;
/// From this many rows, two folds already give a steady score.
const MANY_ROWS: usize = 20_000;
/// Unless it is set, a trial's limit is this share of the whole.
const TRIAL_SHARE: f64 = 0.2;

/// Searches for the model that best predicts a label from all of a frame's other columns.
#[derive(Clone, Debug)]
pub struct AutoMl {
    pub(crate) label: String,
    pub(crate) classifies: bool,
    pub(crate) metric: Metric,
    folds: Option<usize>,
    pub(crate) time_limit: u64,
    trial_limit: Option<u64>,
    pub(crate) early_stopping: bool,
    pub(crate) max_trials: Option<usize>,
    pub(crate) seed: u64,
}

impl AutoMl {
    /// Predicts a number.
    pub fn regression(label: &str) -> Self {
        Self {
            label: label.into(),
            classifies: false,
            metric: Metric::R2,
            folds: None,
            time_limit: 60,
            trial_limit: None,
            early_stopping: true,
            max_trials: None,
            seed: 0,
        }
    }

    /// Predicts a class, with its probability.
    pub fn classification(label: &str) -> Self {
        Self {
            classifies: true,
            metric: Metric::LogLoss,
            ..Self::regression(label)
        }
    }

    /// What trials are judged by. Unless set, it is R² for a regression and log loss for a classification.
    #[must_use]
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// The folds of the cross-validation. Unless set, there are 5, or 2 from 20,000 rows.
    #[must_use]
    pub fn folds(self, folds: usize) -> Self {
        Self {
            folds: Some(folds),
            ..self
        }
    }

    /// For the whole search, with its final ensemble: 60 unless set.
    #[must_use]
    pub fn time_limit(self, seconds: u64) -> Self {
        Self {
            time_limit: seconds,
            ..self
        }
    }

    /// A trial that reaches it is scored on the trees that it has. Unless set, it is a fifth of the time limit.
    #[must_use]
    pub fn trial_limit(self, seconds: u64) -> Self {
        Self {
            trial_limit: Some(seconds),
            ..self
        }
    }

    /// Whether the search ends once 30 trials in a row bring no gain: true unless set.
    #[must_use]
    pub fn early_stopping(self, early_stopping: bool) -> Self {
        Self {
            early_stopping,
            ..self
        }
    }

    /// The most trials before the final ensemble: no limit unless set.
    #[must_use]
    pub fn max_trials(self, trials: usize) -> Self {
        Self {
            max_trials: Some(trials),
            ..self
        }
    }

    /// Decides the folds and the settings that are tried: 0 unless set.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Tells `observer` of each trial as it ends.
    #[doc(hidden)]
    pub fn search(&self, frame: &DataFrame, observer: &mut dyn Observer) -> PolarsResult<Found> {
        self.check(frame.height())?;
        crate::search::run(self, frame, observer)
    }

    /// By name, to be recorded with a run.
    #[doc(hidden)]
    pub fn settings(&self) -> Vec<(String, String)> {
        let or = |value: Option<usize>, unset: &str| {
            value.map_or(unset.into(), |value| value.to_string())
        };
        let settings = [
            ("task", self.task().into()),
            ("label", self.label.clone()),
            ("metric", self.metric.name().into()),
            ("folds", or(self.folds, "automatic")),
            ("time_limit", self.time_limit.to_string()),
            (
                "trial_limit",
                format!("{}", (self.trial_seconds() * 10.0).round() / 10.0),
            ),
            ("early_stopping", self.early_stopping.to_string()),
            ("max_trials", or(self.max_trials, "unlimited")),
            ("seed", self.seed.to_string()),
        ];
        settings.map(|(name, value)| (name.into(), value)).into()
    }

    pub(crate) fn task(&self) -> &'static str {
        if self.classifies {
            "classification"
        } else {
            "regression"
        }
    }

    pub(crate) fn folds_for(&self, rows: usize) -> usize {
        self.folds.unwrap_or(if rows < MANY_ROWS {
            rows.clamp(2, 5)
        } else {
            2
        })
    }

    pub(crate) fn trial_seconds(&self) -> f64 {
        self.trial_limit
            .map_or(self.time_limit as f64 * TRIAL_SHARE, |seconds| {
                seconds as f64
            })
    }

    fn check(&self, rows: usize) -> PolarsResult<()> {
        let (metric, task, folds) = (self.metric, self.task(), self.folds_for(rows));
        let suitable = if self.classifies {
            "LogLoss, Auc, Accuracy or F1"
        } else {
            "R2, Rmse or Mae"
        };
        polars_ensure!(metric.is_for_classes() == self.classifies, ComputeError: "the metric {metric:?} cannot judge a {task}. Use {suitable}");
        polars_ensure!((2..=MAX_FOLDS).contains(&folds), ComputeError: "`folds` must be from 2 to {MAX_FOLDS}, but is {folds}");
        polars_ensure!(self.time_limit > 0, ComputeError: "`time_limit` must be 1 second or more, but is 0");
        polars_ensure!(self.trial_limit != Some(0), ComputeError: "`trial_limit` must be 1 second or more, but is 0");
        polars_ensure!(self.max_trials != Some(0), ComputeError: "`max_trials` must be 1 or more, but is 0");
        polars_ensure!(rows > 0, ComputeError: "the frame has no rows to learn from");
        polars_ensure!(rows >= folds, ComputeError: "{folds} folds need {folds} rows or more, but the frame has {rows}");
        Ok(())
    }
}

impl Estimator for AutoMl {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        Ok(self.search(frame, &mut LiveTable::open())?.model)
    }
}
