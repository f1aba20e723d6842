//! Categories to indicators.

use oxbook_ml_core::{Estimator, Model, Stage, Summary, columns, file};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

pub const KIND: &str = "one_hot_encoder";
const MAX_CATEGORIES: usize = 10_000;

/// Makes a vector with an indicator for each category but the last, which is all zeros.
///
/// The input holds indices from 0. It may also hold text, which is then indexed as a `StringIndexer` would, and names the
/// vector's parts.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[must_use]
pub struct OneHotEncoder {
    input: String,
    output: String,
    keeps_last: bool,
    keeps_invalid: bool,
}

impl OneHotEncoder {
    pub fn new(input: &str, output: &str) -> Self {
        Self {
            input: input.into(),
            output: output.into(),
            keeps_last: false,
            keeps_invalid: false,
        }
    }

    /// Gives the last category an indicator too.
    pub fn keep_last(self) -> Self {
        Self {
            keeps_last: true,
            ..self
        }
    }

    /// Puts NULL, and any value not seen in training, in one more category at the end. Otherwise they are errors.
    pub fn keep_invalid(self) -> Self {
        Self {
            keeps_invalid: true,
            ..self
        }
    }

    /// Each row's category, by name.
    fn categories(&self, frame: &DataFrame) -> PolarsResult<StringChunked> {
        let mut column = columns::find(frame, &self.input)?.clone();
        if !columns::is_text(column.dtype()) {
            let values = columns::numbers_or_nan(&column)?;
            if let Some(bad) = values
                .iter()
                .find(|value| **value < 0.0 || value.fract() > 0.0)
            {
                polars_bail!(ComputeError: "`{}` holds {bad}, which is not an index from 0. Use a StringIndexer first", self.input);
            }
            column = column.cast(&DataType::Int64)?;
        }
        if self.keeps_invalid {
            Ok(column.cast(&DataType::String)?.str()?.clone())
        } else {
            columns::texts(&column)
        }
    }
}

impl Estimator for OneHotEncoder {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        let mut names = columns::levels(&self.categories(frame)?);
        if !columns::is_text(columns::find(frame, &self.input)?.dtype()) {
            let highest = names
                .iter()
                .filter_map(|index| index.parse::<usize>().ok())
                .max()
                .unwrap_or(0);
            names = (0..=highest.min(MAX_CATEGORIES))
                .map(|index| index.to_string())
                .collect();
        }
        polars_ensure!(names.len() <= MAX_CATEGORIES, ComputeError: "`{}` has more than {MAX_CATEGORIES} categories", self.input);
        let known = names.len();
        names.extend(self.keeps_invalid.then(|| "__unknown".into()));
        let width = names.len().saturating_sub((!self.keeps_last).into());
        polars_ensure!(width > 0, ComputeError: "`{}` has one category, which leaves no indicator. Add .keep_last()", self.input);
        Ok(Model::of(Fitted {
            settings: self.clone(),
            names,
            known,
            width,
        }))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Fitted {
    settings: OneHotEncoder,
    names: Vec<String>,
    /// How many of `names` were seen in training, and how many have an indicator.
    known: usize,
    width: usize,
}

impl Stage for Fitted {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let places: PlHashMap<&str, usize> = self
            .names
            .iter()
            .take(self.known)
            .map(String::as_str)
            .zip(0..)
            .collect();
        let mut indicators = columns::zeros(frame.height(), self.width)?;
        for (row, category) in self.settings.categories(&frame)?.iter().enumerate() {
            let place = category.and_then(|name| places.get(name).copied());
            polars_ensure!(
                place.is_some() || self.settings.keeps_invalid,
                ComputeError: "`{}` holds {:?}, which was not seen in training. Filter it out, or add .keep_invalid() to the OneHotEncoder",
                self.settings.input, category.unwrap_or_default()
            );
            if let Some(indicator) = indicators.get_mut([row, place.unwrap_or(self.known)]) {
                *indicator = 1.0;
            }
        }
        columns::with(
            frame,
            columns::vector(&self.settings.output, &self.names, indicators.view())?,
        )
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let title = format!(
            "One-hot encoder of {} into {}: {} indicators",
            self.settings.input, self.settings.output, self.width
        );
        let table = df!("category" => &self.names, "has_indicator" => (0..self.names.len()).map(|place| place < self.width).collect::<Vec<_>>())?;
        Ok(Summary {
            title,
            table,
            ..Summary::default()
        })
    }
}
