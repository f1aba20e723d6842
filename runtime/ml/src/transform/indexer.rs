//! Text to numbers.

use oxbook_ml_core::{Estimator, Model, Stage, Summary, columns, file};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

pub const KIND: &str = "string_indexer";

/// Numbers a column's values from 0, commonest first. Ties go in alphabetical order.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[must_use]
pub struct StringIndexer {
    input: String,
    output: String,
    keeps_invalid: bool,
}

impl StringIndexer {
    pub fn new(input: &str, output: &str) -> Self {
        Self {
            input: input.into(),
            output: output.into(),
            keeps_invalid: false,
        }
    }

    /// Gives NULL, and any value not seen in training, the index after the last. Otherwise they are errors.
    pub fn keep_invalid(self) -> Self {
        Self {
            keeps_invalid: true,
            ..self
        }
    }

    fn texts(&self, frame: &DataFrame) -> PolarsResult<StringChunked> {
        let column = columns::find(frame, &self.input)?;
        if self.keeps_invalid {
            Ok(column.cast(&DataType::String)?.str()?.clone())
        } else {
            columns::texts(column)
        }
    }
}

impl Estimator for StringIndexer {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        Ok(Model::of(Fitted {
            settings: self.clone(),
            levels: columns::levels(&self.texts(frame)?),
        }))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Fitted {
    settings: StringIndexer,
    levels: Vec<String>,
}

impl Stage for Fitted {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let places: PlHashMap<&str, i32> =
            self.levels.iter().map(String::as_str).zip(0..).collect();
        let index = |text: Option<&str>| match text.and_then(|text| places.get(text)) {
            Some(place) => Ok(*place),
            None if self.settings.keeps_invalid => Ok(self.levels.len() as i32),
            None => polars_bail!(
                ComputeError: "`{}` holds {:?}, which was not seen in training. Filter it out, or add .keep_invalid() to the StringIndexer",
                self.settings.input, text.unwrap_or_default()
            ),
        };
        let indices = self
            .settings
            .texts(&frame)?
            .iter()
            .map(index)
            .collect::<PolarsResult<Vec<_>>>()?;
        columns::with(
            frame,
            Column::new(self.settings.output.as_str().into(), indices),
        )
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let title = format!(
            "String indexer of {} into {}: {} values",
            self.settings.input,
            self.settings.output,
            self.levels.len()
        );
        let table = df!("index" => (0..self.levels.len() as i32).collect::<Vec<_>>(), "value" => &self.levels)?;
        Ok(Summary {
            title,
            table,
            ..Summary::default()
        })
    }
}
