//! An estimator learns from a frame, and gives a model: stages that each add columns to a frame.

use std::fmt;
use std::path::Path;

use oxbook_data::AsFrame;
use polars::prelude::*;

/// One fitted step.
pub trait Stage: Send + Sync {
    /// Names it in a model file, for ever.
    fn kind(&self) -> &'static str;

    /// Its state, from [`crate::file::encode`].
    fn encode(&self) -> PolarsResult<Vec<u8>>;

    /// Gives the same rows in the same order, with its columns added.
    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame>;

    fn summary(&self) -> PolarsResult<Summary>;
}

/// What a stage learnt.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// One line: what it is, and its main settings and figures.
    pub title: String,
    /// Its named coefficients, importances, centres or the like.
    pub table: DataFrame,
    /// What the user should know, such as that the fit did not converge.
    pub warnings: Vec<String>,
}

/// A transformer or a learner, with its settings.
pub trait Estimator: Send + Sync {
    /// `frame` has at least one row.
    #[doc(hidden)]
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model>;

    /// Learns from a `DataFrame` or `LazyFrame`.
    fn fit(&self, frame: &dyn AsFrame) -> PolarsResult<Model> {
        announce(self.learn(&training_rows(frame)?)?)
    }
}

fn training_rows(frame: &dyn AsFrame) -> PolarsResult<DataFrame> {
    let rows = frame.as_rows()?;
    polars_ensure!(rows.height() > 0, ComputeError: "the frame has no rows to learn from");
    Ok(rows)
}

fn announce(model: Model) -> PolarsResult<Model> {
    model
        .warnings()?
        .iter()
        .for_each(|warning| crate::warn(warning));
    Ok(model)
}

/// A fitted pipeline of one stage or more. Cloning it is cheap.
#[derive(Clone)]
pub struct Model {
    stages: Vec<Arc<dyn Stage>>,
}

impl Model {
    #[doc(hidden)]
    pub fn of(stage: impl Stage + 'static) -> Self {
        Self::from_stages(vec![Arc::new(stage)])
    }

    #[doc(hidden)]
    pub fn from_stages(stages: Vec<Arc<dyn Stage>>) -> Self {
        Self { stages }
    }

    #[doc(hidden)]
    pub fn stages(&self) -> &[Arc<dyn Stage>] {
        &self.stages
    }

    /// The frame's rows, in order, with each stage's columns added. A learner adds `prediction`.
    pub fn transform(&self, frame: &dyn AsFrame) -> PolarsResult<DataFrame> {
        self.stages
            .iter()
            .try_fold(frame.as_rows()?, |frame, stage| stage.apply(frame))
    }

    /// The last stage's coefficients, importances, centres or the like, by name.
    pub fn summary(&self) -> PolarsResult<DataFrame> {
        Ok(self
            .stages
            .last()
            .map(|stage| stage.summary())
            .transpose()?
            .unwrap_or_default()
            .table)
    }

    /// What went less than well in the fit.
    pub fn warnings(&self) -> PolarsResult<Vec<String>> {
        Ok(self
            .stages
            .iter()
            .map(|stage| Ok(stage.summary()?.warnings))
            .collect::<PolarsResult<Vec<_>>>()?
            .concat())
    }

    /// Writes one file. A failure leaves any earlier file as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> PolarsResult<()> {
        oxbook_data::write_file(path.as_ref(), &crate::file::write(self)?)
    }
}

/// A line for each stage and each warning.
impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let summaries = self.stages.iter().filter_map(|stage| stage.summary().ok());
        let lines = summaries.flat_map(|summary| {
            [summary.title].into_iter().chain(
                summary
                    .warnings
                    .into_iter()
                    .map(|warning| format!("Warning: {warning}")),
            )
        });
        f.write_str(&lines.collect::<Vec<_>>().join("\n"))
    }
}

/// In a pipeline, a fitted model is a step that has nothing more to learn.
impl Estimator for Model {
    fn learn(&self, _: &DataFrame) -> PolarsResult<Model> {
        Ok(self.clone())
    }
}
