//! Counts words.

use oxbook_ml_core::{Estimator, Model, Stage, Summary, columns, file};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use super::counts::{self, Bag};
use crate::settings;

pub const KIND: &str = "count vectorizer";

/// Learns a vocabulary from lists of words. Its model adds, for each row, a list of `{term, count}`.
#[derive(Clone, Debug)]
pub struct CountVectorizer {
    input: String,
    output: String,
    vocabulary_size: usize,
    min_document_frequency: f64,
}

impl CountVectorizer {
    pub fn new(input: &str, output: &str) -> Self {
        Self {
            input: input.into(),
            output: output.into(),
            vocabulary_size: 1 << 18,
            min_document_frequency: 1.0,
        }
    }

    /// Keeps at most this many terms, the commonest. 262,144 unless set.
    pub fn vocabulary_size(self, vocabulary_size: usize) -> Self {
        Self {
            vocabulary_size,
            ..self
        }
    }

    /// Keeps the terms that are in this many rows or, if it is below 1, in this share of them. 1 unless set.
    pub fn min_document_frequency(self, frequency: impl Into<f64>) -> Self {
        Self {
            min_document_frequency: frequency.into(),
            ..self
        }
    }
}

impl Estimator for CountVectorizer {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        let least = self.min_document_frequency;
        settings::not_negative("min_document_frequency", least)?;
        polars_ensure!(self.vocabulary_size > 0, ComputeError: "`vocabulary_size` must be 1 or more");
        let least = if least < 1.0 {
            least * frame.height() as f64
        } else {
            least
        };
        let words = Words::read(frame, &self.input)?;
        let terms = columns::levels(&words.all);
        polars_ensure!(!terms.is_empty(), ComputeError: "`{}` has no words in any row", self.input);
        let (mut totals, mut documents) = (vec![0; terms.len()], vec![0; terms.len()]);
        for (place, count) in words.bags(&terms).into_iter().flatten() {
            totals[place] += count as i64;
            documents[place] += 1;
        }
        let mut kept: Vec<_> = (0..terms.len())
            .filter(|place| documents[*place] as f64 >= least)
            .collect();
        polars_ensure!(!kept.is_empty(), ComputeError: "no word of `{}` is in {} rows. Lower `min_document_frequency`", self.input, least.ceil());
        kept.truncate(self.vocabulary_size);
        Ok(Model::of(Vocabulary {
            input: self.input.clone(),
            output: self.output.clone(),
            terms: kept.iter().map(|place| terms[*place].clone()).collect(),
            totals: kept.iter().map(|place| totals[*place]).collect(),
            documents: kept.iter().map(|place| documents[*place]).collect(),
        }))
    }
}

/// Every row's words, end to end.
struct Words {
    all: StringChunked,
    lengths: Vec<usize>,
}

impl Words {
    fn read(frame: &DataFrame, name: &str) -> PolarsResult<Self> {
        let column = columns::find(frame, name)?;
        let is_words = matches!(column.dtype(), DataType::List(item) if columns::is_text(item));
        polars_ensure!(is_words, ComputeError: "`{name}` must hold lists of words, but holds {}. Split text with a Tokenizer", column.dtype());
        let (items, lengths) = counts::flatten(column)?;
        polars_ensure!(!items.has_nulls(), ComputeError: "`{name}` has a NULL among its words. Remove them with array_compact");
        Ok(Self {
            all: columns::texts(&items)?,
            lengths,
        })
    }

    fn bags(&self, vocabulary: &[String]) -> Vec<Bag> {
        counts::gather(
            self.all.iter().flatten().map(|word| (word, 1.0)),
            &self.lengths,
            vocabulary,
        )
    }
}

#[derive(Serialize, Deserialize)]
pub struct Vocabulary {
    input: String,
    output: String,
    terms: Vec<String>,
    /// How often each term occurred in training, and in how many rows.
    totals: Vec<i64>,
    documents: Vec<i64>,
}

impl Stage for Vocabulary {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let bags = Words::read(&frame, &self.input)?.bags(&self.terms);
        columns::with(frame, counts::to_column(&self.output, &bags, &self.terms)?)
    }

    fn summary(&self) -> PolarsResult<Summary> {
        Ok(Summary {
            title: format!(
                "Count vectorizer: `{}` to `{}`, {} terms",
                self.input,
                self.output,
                self.terms.len()
            ),
            table: df!("term" => &self.terms, "count" => &self.totals, "documents" => &self.documents)?,
            warnings: Vec::new(),
        })
    }
}
