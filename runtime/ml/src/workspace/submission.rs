//! An automated search, recorded as it goes. Once it has begun, no failure of the store costs the user its model.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc;
use std::{fmt, thread};

use oxbook_ml_auto::{AutoMl, Found, Trial};
use oxbook_ml_core::warn;
use oxbook_ml_store::{self as store, Entries, Status, as_key, as_value};
use polars::prelude::*;

use super::{Experiment, Run};

/// A search that has ended.
#[derive(Clone)]
pub struct Submission {
    best: Run,
    trials: Vec<Trial>,
    headline: String,
}

impl Submission {
    /// The run of the trial that won. Its [`Run::model`] is the model that the search found.
    pub fn best_run(&self) -> Run {
        self.best.clone()
    }

    /// A row for each trial, as shown during the search.
    pub fn trials(&self) -> PolarsResult<DataFrame> {
        oxbook_ml_auto::trial_table(&self.trials)
    }
}

impl fmt::Debug for Submission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline)
    }
}

pub fn submit(
    experiment: &Experiment,
    automl: &AutoMl,
    rows: &DataFrame,
) -> PolarsResult<Submission> {
    let mut draft = experiment.draft("AutoML");
    draft
        .entries
        .parameters
        .extend(automl.settings().iter().map(entry));
    let began = draft.started;
    let parent = experiment.record(draft)?;
    let (mut trials, mut runs) = (Vec::new(), HashMap::new());

    // Trials are recorded on another thread, so that a slow server takes none of the search's time.
    let (outcome, recorded) = thread::scope(|scope| {
        let (sender, drafts) = mpsc::channel();
        let recorder = scope.spawn(|| {
            drafts.into_iter().try_for_each(|(number, draft)| {
                experiment
                    .record(draft)
                    .map(|run| _ = runs.insert(number, run))
            })
        });
        let mut on_trial = |trial: &Trial| {
            trials.push(trial.clone());
            // The recorder hangs up at its first failure, which is reported below.
            let _ = sender.send((trial.number, trial_run(experiment, &parent, began, trial)));
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            crate::search::watched(automl, rows, &mut on_trial)
        }));
        drop(sender);
        (
            outcome,
            recorder
                .join()
                .unwrap_or_else(|_| Err(polars_err!(ComputeError: "the recorder stopped"))),
        )
    });

    // When the search itself ends badly, that matters more than a failure to record it.
    let found = match outcome {
        Ok(Ok(found)) => found,
        Ok(Err(why)) => {
            let _ = parent
                .set_tag("error", as_value(&why.to_string()))
                .and_then(|()| parent.end(Status::Failed));
            return Err(why);
        }
        Err(interrupt) => {
            let _ = parent.end(Status::Interrupted);
            resume_unwind(interrupt)
        }
    };

    let score = trials
        .iter()
        .find(|trial| trial.number == found.best)
        .and_then(|trial| finite(trial.score));
    let best = runs.remove(&found.best).unwrap_or_else(|| parent.clone());
    best.keep(&found.model);
    let concluded = conclude(&parent, &best, &found, score);
    if let Err(why) = recorded.and(concluded) {
        warn(&format!(
            "the search is not fully recorded: {why}\nIts model is safe in this kernel, as `best_run().model()`. Save or register it"
        ));
    }
    let score = score
        .map(|score| format!(", with {} {score:.4}", found.metric))
        .unwrap_or_default();
    let headline = format!(
        "Submission of {} trials. The best is trial {}{score}",
        trials.len(),
        found.best
    );
    Ok(Submission {
        best,
        trials,
        headline,
    })
}

fn conclude(parent: &Run, best: &Run, found: &Found, score: Option<f64>) -> PolarsResult<()> {
    best.log_model(&found.model)?;
    parent.log(&Entries {
        parameters: [("best_trial".into(), found.best.to_string())].into(),
        metrics: score
            .map(|score| ("best_score".into(), score))
            .into_iter()
            .collect(),
        ..Entries::default()
    })?;
    parent.finish()
}

/// For a trial that has just ended, in a search that started at `began`.
fn trial_run(experiment: &Experiment, parent: &Run, began: i64, trial: &Trial) -> store::Run {
    let mut run = experiment.draft(&format!("trial {}", trial.number));
    let milliseconds = (trial.seconds * 1000.0).round() as i64;
    run.started = (run.started - milliseconds).max(began + 1);
    run.ended = Some(run.started + milliseconds);
    run.parent = Some(parent.id());
    run.status = if trial.error.is_some() {
        Status::Failed
    } else {
        Status::Finished
    };

    let Entries {
        parameters,
        metrics,
        tags,
    } = &mut run.entries;
    parameters.extend(trial.parameters.iter().map(entry));
    parameters.extend([
        ("trial".into(), trial.number.to_string()),
        ("model".into(), as_value(&trial.model)),
    ]);
    for (key, value) in [("score", trial.score), ("best_so_far", trial.best_so_far)] {
        metrics.extend(finite(value).map(|value| (key.into(), value)));
    }
    tags.extend(
        trial
            .error
            .as_deref()
            .map(|error| ("error".into(), as_value(error))),
    );
    run
}

fn entry((label, value): &(String, String)) -> (String, String) {
    (as_key(label), as_value(value))
}

fn finite(value: Option<f64>) -> Option<f64> {
    value.filter(|value| value.is_finite())
}
