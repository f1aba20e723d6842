//! Fitted trees, and how their leaves combine into a prediction.

use ndarray::{Array2, ArrayView2};
use polars::prelude::*;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Stop;
use super::tree::Tree;

/// Rows go through a tree together while it is in the cache.
const BLOCK_ROWS: usize = 4096;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Combination {
    Mean,
    /// The mean is the second class's probability.
    MeanOfSecondClass,
    Sum,
    Softmax,
}

/// This is part of the model file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ensemble {
    pub(super) combination: Combination,
    /// What each output starts from.
    pub(super) base: Vec<f64>,
    pub(super) trees: Vec<Tree>,
    /// Each feature's share of the gain of all splits.
    pub importances: Vec<f64>,
}

impl Ensemble {
    pub fn trees(&self) -> usize {
        self.trees.len()
    }

    /// The trees in a forest, or the rounds of boosting: with over two classes, a round has a tree for each.
    pub fn rounds(&self) -> usize {
        match (self.combination, self.base.len()) {
            (Combination::Softmax, classes @ 3..) => self.trees() / classes,
            _ => self.trees(),
        }
    }

    pub fn leaves(&self) -> usize {
        self.trees.iter().map(Tree::leaves).sum()
    }

    /// One column for a quantity, else each class's probability.
    pub fn predict(&self, features: ArrayView2<f64>, stop: Stop) -> PolarsResult<Array2<f64>> {
        let (inputs, width) = (features.ncols(), self.base.len());
        polars_ensure!(inputs > 0 && inputs == self.importances.len() && width > 0, ComputeError: "the model is damaged: its trees do not match its features");
        let (features, mut outputs) = (
            features.as_standard_layout(),
            self.base.repeat(features.nrows()),
        );
        let blocks = features
            .as_slice()
            .unwrap_or_default()
            .par_chunks(BLOCK_ROWS * inputs);
        blocks
            .zip(outputs.par_chunks_mut(BLOCK_ROWS * width))
            .try_for_each(|(block, outputs)| {
                for tree in &self.trees {
                    polars_ensure!(!stop(), ComputeError: "it was stopped while it predicted");
                    block
                        .chunks(inputs)
                        .zip(outputs.chunks_mut(width))
                        .for_each(|(row, outputs)| tree.add_to(row, outputs));
                }
                outputs
                    .chunks_mut(width)
                    .for_each(|outputs| self.combine(outputs));
                Ok(())
            })?;
        Array2::from_shape_vec((features.nrows(), width), outputs)
            .map_err(|why| polars_err!(ComputeError: "{why}"))
    }

    fn combine(&self, outputs: &mut [f64]) {
        let count = self.trees.len() as f64;
        match (self.combination, outputs) {
            (Combination::MeanOfSecondClass, [first, second]) => {
                (*first, *second) = (1.0 - *second / count, *second / count)
            }
            (Combination::Mean | Combination::MeanOfSecondClass, outputs) => {
                outputs.iter_mut().for_each(|output| *output /= count)
            }
            (Combination::Softmax, outputs) => softmax(outputs),
            (Combination::Sum, _) => {}
        }
    }
}

/// Turns margins into probabilities.
pub fn softmax(margins: &mut [f64]) {
    let greatest = margins.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    margins
        .iter_mut()
        .for_each(|margin| *margin = (*margin - greatest).exp());
    let total: f64 = margins.iter().sum();
    margins.iter_mut().for_each(|margin| *margin /= total);
}

/// Scales the amounts to add up to 1, unless they are all 0.
pub fn shares(mut amounts: Vec<f64>) -> Vec<f64> {
    let total: f64 = amounts.iter().sum();
    if total > 0.0 {
        amounts.iter_mut().for_each(|amount| *amount /= total);
    }
    amounts
}

/// `feature` and `importance`, the most important first.
pub fn importance_table(
    importances: impl IntoIterator<Item = (String, f64)>,
) -> PolarsResult<DataFrame> {
    let mut rows: Vec<_> = importances.into_iter().collect();
    rows.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (names, values): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
    df!("feature" => names, "importance" => values)
}
