//! A fitted formula: turns a frame's columns into a matrix of named features.

use ndarray::Array2;
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Terms, columns};

const MAX_FEATURES: usize = 10_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Design {
    label: Option<String>,
    has_intercept: bool,
    /// Each term's features are the products of its factors' features.
    terms: Vec<Vec<Factor>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Factor {
    column: String,
    encoding: Encoding,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Encoding {
    Number,
    Vector {
        parts: Vec<String>,
    },
    /// The first `used` levels get an indicator each.
    Levels {
        levels: Vec<String>,
        used: usize,
    },
}

impl Design {
    /// Learns the levels of the text columns. As in Spark, the rarest level is left out, except in an interaction and, when
    /// there is no intercept, in the first text column.
    pub fn fit(formula: &str, frame: &DataFrame) -> PolarsResult<Self> {
        let Terms {
            label,
            terms,
            has_intercept,
        } = Terms::parse(formula, frame)?;
        let mut stands_in_for_intercept = !has_intercept;
        let mut factor = |name: &String, is_alone: bool| {
            let column = columns::find(frame, name)?;
            let encoding = match column.dtype() {
                dtype if columns::is_number(dtype) => Encoding::Number,
                dtype if dtype.is_nested() => Encoding::Vector {
                    parts: columns::parts(column)?
                        .iter()
                        .map(|part| part.name().to_string())
                        .collect(),
                },
                dtype if columns::is_text(dtype) => {
                    let levels = columns::levels(&columns::texts(column)?);
                    let keeps_all = !is_alone || std::mem::take(&mut stands_in_for_intercept);
                    Encoding::Levels {
                        used: levels.len().saturating_sub((!keeps_all).into()),
                        levels,
                    }
                }
                dtype => {
                    polars_bail!(ComputeError: "`{name}` holds {dtype}, which cannot be a feature. Derive numbers from it, or leave it out with `- {name}`")
                }
            };
            Ok(Factor {
                column: name.clone(),
                encoding,
            })
        };
        let terms = terms.iter().map(|term| {
            term.iter()
                .map(|name| factor(name, term.len() == 1))
                .collect()
        });
        let design = Self {
            label,
            has_intercept,
            terms: terms.collect::<PolarsResult<_>>()?,
        };
        let width = design
            .terms
            .iter()
            .map(|term| {
                term.iter()
                    .map(|factor| factor.names().len() as f64)
                    .product::<f64>()
            })
            .sum::<f64>();
        if let Some(widest) = design
            .terms
            .iter()
            .flatten()
            .max_by_key(|factor| factor.names().len())
            .filter(|_| width > MAX_FEATURES as f64)
        {
            polars_bail!(ComputeError: "the formula makes {width} features, and may make {MAX_FEATURES}. `{}` alone makes {}", widest.column, widest.names().len());
        }
        polars_ensure!(width > 0.0, ComputeError: "the formula `{formula}` leaves no features: its text columns have one value each");
        Ok(design)
    }

    /// The label's name, for a model that needs one.
    pub fn label(&self) -> PolarsResult<&str> {
        self.label.as_deref().ok_or_else(
            || polars_err!(ComputeError: "the formula names no label. Write it as `label ~ a + b`"),
        )
    }

    pub fn has_intercept(&self) -> bool {
        self.has_intercept
    }

    /// Such as `fare`, `weekday_Monday` and `fare:weekday_Monday`.
    pub fn names(&self) -> Vec<String> {
        let of_term = |term: &Vec<Factor>| {
            term.iter()
                .map(Factor::names)
                .reduce(|left, right| products(&left, &right, |a, b| format!("{a}:{b}")))
        };
        self.terms.iter().filter_map(of_term).flatten().collect()
    }

    /// A row for each row of the frame. A missing value is an error that names its column. A level that was not seen in
    /// training sets no indicator, with a warning.
    pub fn matrix(&self, frame: &DataFrame) -> PolarsResult<Array2<f64>> {
        let mut matrix = columns::zeros(frame.height(), self.names().len())?;
        let mut targets = matrix.columns_mut().into_iter();
        for term in &self.terms {
            crate::check_interrupt();
            let factors = term
                .iter()
                .map(|factor| factor.values(frame))
                .collect::<PolarsResult<Vec<_>>>()?;
            let multiply =
                |a: &Vec<f64>, b: &Vec<f64>| a.iter().zip(b).map(|(a, b)| a * b).collect();
            let features = factors
                .into_iter()
                .reduce(|left, right| products(&left, &right, multiply))
                .unwrap_or_default();
            for (values, mut target) in features.into_iter().zip(&mut targets) {
                target.assign(&ndarray::Array1::from(values));
            }
        }
        Ok(matrix)
    }
}

fn products<T>(left: &[T], right: &[T], combine: impl Fn(&T, &T) -> T) -> Vec<T> {
    left.iter()
        .flat_map(|a| right.iter().map(|b| combine(a, b)))
        .collect()
}

impl Factor {
    fn names(&self) -> Vec<String> {
        match &self.encoding {
            Encoding::Number => vec![self.column.clone()],
            Encoding::Vector { parts } => parts.clone(),
            Encoding::Levels { levels, used } => levels
                .iter()
                .take(*used)
                .map(|level| format!("{}_{level}", self.column))
                .collect(),
        }
    }

    fn values(&self, frame: &DataFrame) -> PolarsResult<Vec<Vec<f64>>> {
        let column = columns::find(frame, &self.column)?
            .clone()
            .with_name(self.column.as_str().into());
        match &self.encoding {
            _ if frame.height() == 0 => Ok(vec![Vec::new(); self.names().len()]),
            Encoding::Number => Ok(vec![columns::numbers(&column)?]),
            Encoding::Vector { parts } => {
                let found = if column.dtype().is_nested() {
                    columns::parts(&column)?
                } else {
                    Vec::new()
                };
                let is_same = found
                    .iter()
                    .map(|part| part.name().as_str())
                    .eq(parts.iter().map(String::as_str));
                polars_ensure!(is_same, ComputeError: "`{}` does not have the parts that it had in training", self.column);
                found.iter().map(columns::numbers).collect()
            }
            Encoding::Levels { levels, used } => {
                let places: PlHashMap<&str, usize> =
                    levels.iter().map(String::as_str).zip(0..).collect();
                let (texts, mut indicators, mut unseen) = (
                    columns::texts(&column)?,
                    vec![vec![0.0; frame.height()]; *used],
                    Vec::new(),
                );
                for (row, text) in texts.iter().flatten().enumerate() {
                    match places.get(text) {
                        Some(place) => indicators
                            .get_mut(*place)
                            .into_iter()
                            .for_each(|indicator| indicator[row] = 1.0),
                        None => unseen.push(text),
                    }
                }
                if let Some(example) = unseen.first() {
                    let (name, count) = (&self.column, unseen.len());
                    crate::warn(&format!(
                        "`{name}` has a value not seen in training, such as {example:?}, in {count} row(s). It sets none of the column's indicators."
                    ));
                }
                Ok(indicators)
            }
        }
    }
}
