//! Features to a common scale.

use oxbook_ml_core::{Design, Estimator, Model, Stage, Summary, columns, file};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

pub const KIND: &str = "standard_scaler";

/// Divides each feature by its sample standard deviation. One that does not vary becomes 0.
///
/// The input is a column, a vector, or a formula such as `a + b`. One plain column gives a plain column, and anything
/// else a vector.
#[derive(Clone, Debug)]
#[must_use]
pub struct StandardScaler {
    input: String,
    output: String,
    centers: bool,
}

impl StandardScaler {
    pub fn new(input: &str, output: &str) -> Self {
        Self {
            input: input.into(),
            output: output.into(),
            centers: false,
        }
    }

    /// Subtracts the mean first.
    pub fn with_mean(self) -> Self {
        Self {
            centers: true,
            ..self
        }
    }
}

impl Estimator for StandardScaler {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        let column = columns::find(frame, &self.input).ok();
        let design = Design::fit(
            &column.map_or(self.input.clone(), |column| format!("`{}`", column.name())),
            frame,
        )?;
        let features = design.matrix(frame)?;
        let moments = |values: ndarray::ArrayView1<f64>| {
            let varies = values.iter().any(|value| *value != values[0]);
            (
                values.mean().unwrap_or(0.0),
                if varies { values.std(1.0) } else { 0.0 },
            )
        };
        let (means, deviations) = features.columns().into_iter().map(moments).unzip();
        let is_plain = column.is_some_and(|column| columns::is_number(column.dtype()));
        Ok(Model::of(Fitted {
            design,
            output: self.output.clone(),
            centers: self.centers,
            is_plain,
            means,
            deviations,
        }))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Fitted {
    design: Design,
    output: String,
    centers: bool,
    is_plain: bool,
    means: Vec<f64>,
    deviations: Vec<f64>,
}

impl Stage for Fitted {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let mut features = self.design.matrix(&frame)?;
        for (mut values, (mean, deviation)) in features
            .columns_mut()
            .into_iter()
            .zip(self.means.iter().zip(&self.deviations))
        {
            let centre = if self.centers { *mean } else { 0.0 };
            values.mapv_inplace(|value| {
                if *deviation > 0.0 {
                    (value - centre) / deviation
                } else {
                    0.0
                }
            });
        }
        let scaled = match self.is_plain {
            true => Column::new(self.output.as_str().into(), features.column(0).to_vec()),
            false => columns::vector(&self.output, &self.design.names(), features.view())?,
        };
        columns::with(frame, scaled)
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let table = df!("feature" => self.design.names(), "mean" => &self.means, "stddev" => &self.deviations)?;
        Ok(Summary {
            title: format!(
                "Standard scaler of {} feature(s) into {}",
                table.height(),
                self.output
            ),
            table,
            ..Summary::default()
        })
    }
}
