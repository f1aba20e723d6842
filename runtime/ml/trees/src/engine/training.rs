//! The rows that trees learn from: a label, and features reduced to their order.

use ndarray::{Array2, ArrayView1, ArrayView2};
use oxbook_ml_core::{Classes, numeric_label, with_prediction};
use polars::prelude::*;
use rayon::prelude::*;

use super::{Stop, out_of_time};

/// Beyond this, a sum of squares could overflow.
const MAX_LABEL: f64 = 1e100;

/// The label of each row.
#[derive(Clone, Debug)]
pub enum Target {
    Quantity(Vec<f64>),
    Class { places: Vec<usize>, count: usize },
}

impl Target {
    /// Reads the label, and for a classifier its classes.
    pub fn read(
        frame: &DataFrame,
        label: &str,
        classifies: bool,
    ) -> PolarsResult<(Self, Option<Classes>)> {
        if classifies {
            let (classes, places) = Classes::fit(frame, label)?;
            return Ok((
                Self::Class {
                    places,
                    count: classes.count(),
                },
                Some(classes),
            ));
        }
        let values = numeric_label(frame, label)?;
        let is_in_range = values.iter().all(|value| value.abs() <= MAX_LABEL);
        polars_ensure!(is_in_range, ComputeError: "the label `{label}` has values beyond ±{MAX_LABEL:e}. Scale it down");
        Ok((Self::Quantity(values), None))
    }

    pub fn rows(&self) -> usize {
        match self {
            Self::Quantity(values) => values.len(),
            Self::Class { places, .. } => places.len(),
        }
    }

    /// The columns of a prediction: one for a quantity, else one for each class.
    pub fn width(&self) -> usize {
        match self {
            Self::Quantity(_) => 1,
            Self::Class { count, .. } => *count,
        }
    }

    /// What a perfect prediction holds in this row and column.
    pub fn ideal(&self, row: usize, column: usize) -> f64 {
        match self {
            Self::Quantity(values) => values[row],
            Self::Class { places, .. } => f64::from(places[row] == column),
        }
    }

    pub fn select(&self, rows: &[usize]) -> Self {
        match self {
            Self::Quantity(values) => Self::Quantity(rows.iter().map(|row| values[*row]).collect()),
            Self::Class { places, count } => Self::Class {
                places: rows.iter().map(|row| places[*row]).collect(),
                count: *count,
            },
        }
    }
}

/// Adds a classifier's columns if there are classes, and else a regression's.
pub fn with_outputs(
    frame: DataFrame,
    classes: Option<&Classes>,
    outputs: Array2<f64>,
) -> PolarsResult<DataFrame> {
    match classes {
        Some(classes) => classes.with_predictions(frame, outputs.view()),
        None => with_prediction(frame, outputs.into_iter().collect()),
    }
}

/// A feature as each row's place among its distinct values.
pub(super) struct Ranked {
    pub ranks: Vec<u32>,
    pub distinct: Vec<f64>,
}

impl Ranked {
    fn new(values: ArrayView1<f64>) -> Self {
        let mut sorted: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut ranks, mut distinct) = (vec![0; sorted.len()], Vec::new());
        for (value, row) in sorted {
            if distinct.last() != Some(&value) {
                distinct.push(value);
            }
            ranks[row] = distinct.len() as u32 - 1;
        }
        Self { ranks, distinct }
    }

    /// A value from that of rank `low` up to, and never reaching, that of rank `high`.
    pub fn threshold(&self, low: u32, high: u32) -> f64 {
        let (low, high) = (self.distinct[low as usize], self.distinct[high as usize]);
        Some(low.midpoint(high))
            .filter(|middle| *middle < high)
            .unwrap_or(low)
    }

    /// The rank of the nearest value seen in training.
    pub fn nearest_rank(&self, value: f64) -> u32 {
        let high = self
            .distinct
            .partition_point(|known| *known < value)
            .min(self.distinct.len() - 1) as u32;
        high - u32::from(high > 0 && value <= self.threshold(high - 1, high))
    }
}

/// Ranked once, for any number of fits.
pub struct Training {
    pub(super) features: Vec<Ranked>,
    pub target: Target,
}

impl Training {
    /// `features` is finite, and has at least one row and one column.
    pub fn new(features: ArrayView2<f64>, target: Target, stop: Stop) -> PolarsResult<Self> {
        let rank = |feature| (!stop()).then(|| Ranked::new(features.column(feature)));
        let features: Option<Vec<_>> = (0..features.ncols()).into_par_iter().map(rank).collect();
        Ok(Self {
            features: features.ok_or_else(out_of_time)?,
            target,
        })
    }
}
