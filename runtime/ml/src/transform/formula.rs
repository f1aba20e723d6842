//! A formula as a step of its own.

use oxbook_ml_core::{Design, Estimator, Model, Stage, Summary, columns, file};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

pub const KIND: &str = "formula";

/// Adds the vector `features` and, if the frame has the formula's label, the number `label`. A text label is indexed,
/// commonest first.
///
/// Every learner takes a formula itself, so this is for seeing or storing what one makes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Formula(String);

impl Formula {
    pub fn new(formula: &str) -> Self {
        Self(formula.into())
    }
}

impl Estimator for Formula {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        let design = Design::fit(&self.0, frame)?;
        let label = design
            .label()
            .and_then(|name| columns::find(frame, name))
            .ok()
            .filter(|label| columns::is_text(label.dtype()));
        let label_levels = label
            .map(columns::texts)
            .transpose()?
            .map(|texts| columns::levels(&texts));
        Ok(Model::of(Fitted {
            formula: self.0.clone(),
            design,
            label_levels,
        }))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Fitted {
    formula: String,
    design: Design,
    label_levels: Option<Vec<String>>,
}

impl Fitted {
    fn label(&self, label: &Series) -> PolarsResult<Vec<f64>> {
        let Some(levels) = &self.label_levels else {
            return columns::numbers(label);
        };
        let index = |text: &str| {
            let place = levels
                .iter()
                .position(|level| level == text)
                .map(|place| place as f64);
            place.ok_or_else(|| polars_err!(ComputeError: "the label `{}` holds {text:?}, which was not seen in training", label.name()))
        };
        columns::texts(label)?.iter().flatten().map(index).collect()
    }
}

impl Stage for Fitted {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let features = columns::vector(
            "features",
            &self.design.names(),
            self.design.matrix(&frame)?.view(),
        )?;
        let label = self
            .design
            .label()
            .and_then(|name| columns::find(&frame, name))
            .ok()
            .map(|label| self.label(label))
            .transpose()?;
        let label = label.map(|values| Column::new("label".into(), values));
        [features]
            .into_iter()
            .chain(label)
            .try_fold(frame, columns::with)
    }

    fn summary(&self) -> PolarsResult<Summary> {
        Ok(Summary {
            title: format!("Formula {}", self.formula),
            table: df!("feature" => self.design.names())?,
            ..Summary::default()
        })
    }
}
