//! Trees fitted to a frame through a formula.

use oxbook_ml_core::{Classes, Design, Model, Stage, Summary, check_interrupt, file};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::engine::{Ensemble, Target, Training, importance_table, with_outputs};

pub const KIND: &str = "trees";

/// A [`crate::engine::Stop`] that never ends a fit early, but unwinds when the user interrupts.
pub fn unless_interrupted() -> bool {
    check_interrupt();
    false
}

/// What to predict, and from what.
#[derive(Clone, Debug)]
pub struct Task {
    pub formula: String,
    pub classifies: bool,
}

impl Task {
    /// `grow` is given the rows and the number of features.
    pub fn learn(
        &self,
        name: &str,
        frame: &DataFrame,
        grow: impl FnOnce(&Training, usize) -> PolarsResult<Ensemble>,
    ) -> PolarsResult<Model> {
        let design = Design::fit(&self.formula, frame)?;
        let (target, classes) = Target::read(frame, design.label()?, self.classifies)?;
        let training = Training::new(design.matrix(frame)?.view(), target, &unless_interrupted)?;
        let ensemble = grow(&training, design.names().len())?;
        Ok(Model::of(TreeModel {
            name: name.into(),
            design,
            classes,
            ensemble,
        }))
    }
}

/// This is part of the model file.
#[derive(Serialize, Deserialize)]
pub struct TreeModel {
    name: String,
    design: Design,
    classes: Option<Classes>,
    ensemble: Ensemble,
}

impl Stage for TreeModel {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let outputs = self
            .ensemble
            .predict(self.design.matrix(&frame)?.view(), &unless_interrupted)?;
        with_outputs(frame, self.classes.as_ref(), outputs)
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let (label, trees, leaves) = (
            self.design.label()?,
            self.ensemble.trees(),
            self.ensemble.leaves(),
        );
        let task = if self.classes.is_some() {
            "classification"
        } else {
            "regression"
        };
        let size = match (trees, leaves) {
            (1, 1) => "1 leaf".into(),
            (1, _) => format!("{leaves} leaves"),
            _ => format!("{trees} trees, {leaves} leaves"),
        };
        let no_split = || {
            format!(
                "no tree found a split, so every row gets the same prediction of `{label}`. Check that it and the features vary, or allow smaller leaves"
            )
        };
        Ok(Summary {
            title: format!("{} for {task} of {label}: {size}", self.name),
            table: importance_table(
                self.design
                    .names()
                    .into_iter()
                    .zip(self.ensemble.importances.iter().copied()),
            )?,
            warnings: (trees == leaves).then(no_split).into_iter().collect(),
        })
    }
}
