//! Estimators in a row.

use oxbook_ml_core::{Estimator, Model};
use polars::prelude::*;

/// Each step learns from the frame as the steps before it leave it.
#[derive(Clone, Default)]
#[must_use]
pub struct Pipeline {
    steps: Vec<Arc<dyn Estimator>>,
}

impl Pipeline {
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an estimator, another pipeline, or a model that is already fitted.
    pub fn then(self, step: impl Estimator + 'static) -> Self {
        self.with_step(Arc::new(step))
    }

    fn with_step(mut self, step: Arc<dyn Estimator>) -> Self {
        self.steps.push(step);
        self
    }
}

impl Estimator for Pipeline {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        let Some((last, earlier)) = self.steps.split_last() else {
            polars_bail!(ComputeError: "the pipeline has no steps")
        };
        let (mut frame, mut stages) = (frame.clone(), Vec::new());
        for step in earlier {
            let model = step.learn(&frame)?;
            frame = model.transform(&frame)?;
            stages.extend_from_slice(model.stages());
        }
        stages.extend_from_slice(last.learn(&frame)?.stages());
        Ok(Model::from_stages(stages))
    }
}

impl std::fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "A pipeline of {} step(s), not yet fitted",
            self.steps.len()
        )
    }
}
