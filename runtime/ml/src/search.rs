//! An automated search that is both shown and recorded.

use oxbook_ml_auto::{AutoMl, Found, LiveTable, Observer, Trial};
use polars::prelude::*;

type Recorder<'a> = &'a mut (dyn FnMut(&Trial) + Send + Sync);

pub fn watched(automl: &AutoMl, rows: &DataFrame, record: Recorder) -> PolarsResult<Found> {
    automl.search(
        rows,
        &mut Watcher {
            shown: LiveTable::open(),
            record,
        },
    )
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
