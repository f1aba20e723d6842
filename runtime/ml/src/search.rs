//! An automated search that is both shown and recorded.

use oxbook_ml_auto::{AutoMl, Found, LiveTable, Observer, Trial};
use polars::prelude::*;

type Recorder<'a> = &'a mut (dyn FnMut(&Trial) + Send + Sync);

pub fn watched(automl: &AutoMl, rows: &DataFrame, record: Recorder) -> PolarsResult<Found> {
    automl.search(rows, &mut Watcher { shown: LiveTable::open(), record })
}

struct Watcher<'a> {
    shown: LiveTable,
    record: Recorder<'a>,
}

impl Observer for Watcher<'_> {
    fn trial(&mut self, trial: &Trial) {
        self.shown.trial(trial);
        (self.record)(trial);
    }

    fn should_stop(&self) -> bool {
        self.shown.should_stop()
    }
}

pub fn table(trials: &[Trial]) -> PolarsResult<DataFrame> {
    let table = df!(
        "trial" => trials.iter().map(|trial| trial.number as u64).collect::<Vec<_>>(),
        "model" => trials.iter().map(|trial| trial.model.as_str()).collect::<Vec<_>>(),
        "seconds" => trials.iter().map(|trial| (trial.seconds * 100.0).round() / 100.0).collect::<Vec<_>>(),
        "score" => trials.iter().map(|trial| trial.score).collect::<Vec<_>>(),
        "best_so_far" => trials.iter().map(|trial| trial.best_so_far).collect::<Vec<_>>(),
        "error" => trials.iter().map(|trial| trial.error.as_deref()).collect::<Vec<_>>(),
    )?;
    if trials.iter().any(|trial| trial.error.is_some()) { Ok(table) } else { table.drop("error") }
}
