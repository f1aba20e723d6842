//! Splits text into words.

use oxbook_ml_core::{Estimator, Model, Stage, Summary, check_interrupt, columns, file};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

pub const KIND: &str = "tokenizer";

/// Puts text in lower case and splits it at white space. Its model adds a list of words.
#[derive(Clone, Debug)]
pub struct Tokenizer(Splitter);

impl Tokenizer {
    pub fn new(input: &str, output: &str) -> Self {
        Self(Splitter {
            input: input.into(),
            output: output.into(),
            trims_punctuation: false,
            stop_words: Vec::new(),
        })
    }

    /// Whether each word loses the ASCII punctuation at its ends. It does not unless set.
    pub fn trim_punctuation(self, trims_punctuation: bool) -> Self {
        Self(Splitter {
            trims_punctuation,
            ..self.0
        })
    }

    /// Words to leave out, in any case. None unless set.
    pub fn stop_words(self, words: &[&str]) -> Self {
        Self(Splitter {
            stop_words: words.iter().map(|word| word.to_lowercase()).collect(),
            ..self.0
        })
    }
}

impl Estimator for Tokenizer {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        self.0.texts(frame)?;
        Ok(Model::of(self.0.clone()))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Splitter {
    input: String,
    output: String,
    trims_punctuation: bool,
    stop_words: Vec<String>,
}

impl Splitter {
    fn texts(&self, frame: &DataFrame) -> PolarsResult<StringChunked> {
        let column = columns::find(frame, &self.input)?;
        polars_ensure!(columns::is_text(column.dtype()), ComputeError: "`{}` must hold text, but holds {}", self.input, column.dtype());
        columns::texts(column)
    }
}

impl Stage for Splitter {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let stop_words: PlHashSet<&str> = self.stop_words.iter().map(String::as_str).collect();
        let is_trimmed =
            |character: char| self.trims_punctuation && character.is_ascii_punctuation();
        let mut lists = ListStringChunkedBuilder::new(
            self.output.as_str().into(),
            frame.height(),
            frame.height(),
        );
        for text in self.texts(&frame)?.iter().flatten() {
            check_interrupt();
            let text = text.to_lowercase();
            let words = text
                .split_whitespace()
                .map(|word| word.trim_matches(is_trimmed));
            let words: Vec<_> = words
                .filter(|word| !word.is_empty() && !stop_words.contains(word))
                .collect();
            lists.append_series(&Series::new("".into(), words))?;
        }
        columns::with(frame, lists.finish().into_column())
    }

    fn summary(&self) -> PolarsResult<Summary> {
        Ok(Summary {
            title: format!("Tokenizer: `{}` to `{}`", self.input, self.output),
            table: df!("stop_word" => &self.stop_words)?,
            warnings: Vec::new(),
        })
    }
}
