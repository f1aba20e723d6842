//! Fills in missing numbers.

use oxbook_ml_core::{Estimator, Model, Stage, Summary, columns, file};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

pub const KIND: &str = "imputer";

/// What an [`Imputer`] fills in.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum ImputeWith {
    Mean,
    /// The lower of two middle values, as in Spark.
    Median,
    /// The least of the commonest values.
    Mode,
}

/// Replaces NULL and NaN with a value learnt from the rest. The column keeps its type, so an integer's mean is cut.
#[derive(Clone, Debug)]
#[must_use]
pub struct Imputer {
    input: String,
    output: String,
    strategy: ImputeWith,
}

impl Imputer {
    /// The output may have the input's name, and then replaces it.
    pub fn new(input: &str, output: &str) -> Self {
        Self {
            input: input.into(),
            output: output.into(),
            strategy: ImputeWith::Mean,
        }
    }

    pub fn strategy(self, strategy: ImputeWith) -> Self {
        Self { strategy, ..self }
    }
}

impl Estimator for Imputer {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        let mut known = columns::numbers_or_nan(columns::find(frame, &self.input)?)?;
        known.retain(|value| !value.is_nan());
        polars_ensure!(!known.is_empty(), ComputeError: "`{}` has no values to learn from", self.input);
        known.sort_by(f64::total_cmp);
        let value = match self.strategy {
            ImputeWith::Mean => known.iter().sum::<f64>() / known.len() as f64,
            ImputeWith::Median => known[(known.len() - 1) / 2],
            ImputeWith::Mode => known
                .chunk_by(|a, b| a == b)
                .rev()
                .max_by_key(|run| run.len())
                .unwrap_or(&known)[0],
        };
        polars_ensure!(value.is_finite(), ComputeError: "`{}` holds infinite values. Filter them out", self.input);
        Ok(Model::of(Fitted {
            input: self.input.clone(),
            output: self.output.clone(),
            value,
        }))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Fitted {
    input: String,
    output: String,
    value: f64,
}

impl Stage for Fitted {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let column = columns::find(&frame, &self.input)?;
        let is_known: BooleanChunked = columns::numbers_or_nan(column)?
            .iter()
            .map(|value| !value.is_nan())
            .collect();
        let filled = column.zip_with(
            &is_known,
            &Series::new("".into(), [self.value]).cast(column.dtype())?,
        )?;
        columns::with(frame, filled.with_name(self.output.as_str().into()).into())
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let title = format!(
            "Imputer of {} into {}, with {}",
            self.input, self.output, self.value
        );
        Ok(Summary {
            title,
            table: df!("column" => [self.input.as_str()], "value" => [self.value])?,
            ..Summary::default()
        })
    }
}
