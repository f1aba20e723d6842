//! The space that is searched: each family's settings, as a point in a unit cube.

use oxbook_ml_trees::engine::{Boosting, Forest};

use crate::learner::Learner;

/// What a trial's forests may take in memory. It also bounds the size of the final model.
const FOREST_BYTES: usize = 40 << 20;
/// A boosted tree keeps a histogram for each leaf; together they may have this many cells.
const HISTOGRAM_CELLS: usize = 8 << 20;
const MAX_ROUNDS: usize = 3000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    Linear,
    BoostedTrees,
    RandomForest,
    ExtraTrees,
}

impl Family {
    pub const ALL: [Self; 4] = [
        Self::Linear,
        Self::BoostedTrees,
        Self::RandomForest,
        Self::ExtraTrees,
    ];

    /// How many coordinates of a point it reads.
    pub fn dimensions(self) -> usize {
        match self {
            Self::Linear => 1,
            Self::RandomForest | Self::ExtraTrees => 3,
            Self::BoostedTrees => 8,
        }
    }
}

/// The size of the problem, to which the ranges of the settings adapt.
#[derive(Clone, Copy)]
pub struct Shape {
    /// That each fold learns from.
    pub rows: usize,
    pub folds: usize,
    pub features: usize,
    pub outputs: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub family: Family,
    pub point: [f64; 8],
}

/// Tried first: each family once, cheapest first, then slower and finer boosting, without and with a cap on errors.
pub const OPENINGS: [Candidate; 6] = [
    Candidate {
        family: Family::Linear,
        point: [0.5; 8],
    },
    Candidate {
        family: Family::BoostedTrees,
        point: [0.9, 0.4, 0.5, 0.4, 1.0, 0.8, 0.6, 1.0],
    },
    Candidate {
        family: Family::ExtraTrees,
        point: [0.7, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    },
    Candidate {
        family: Family::RandomForest,
        point: [0.4, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    },
    Candidate {
        family: Family::BoostedTrees,
        point: [0.55, 0.7, 0.3, 0.5, 0.8, 0.4, 1.0, 1.0],
    },
    Candidate {
        family: Family::BoostedTrees,
        point: [0.55, 0.7, 0.3, 0.5, 0.8, 0.4, 1.0, 0.4],
    },
];

/// To two significant digits, so that what is recorded is both short and exact.
fn tidy(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}

fn evenly(at: f64, low: f64, high: f64) -> f64 {
    tidy(low + at * (high - low))
}

fn by_ratio(at: f64, low: f64, high: f64) -> f64 {
    tidy(low * (high / low).powf(at))
}

impl Candidate {
    pub fn learner(&self, shape: Shape, seed: u64) -> Learner {
        match self.family {
            Family::Linear => Learner::Linear {
                regularization: by_ratio(self.point[0], 1e-6, 10.0),
            },
            Family::BoostedTrees => Learner::Boosting(self.boosting(shape, seed)),
            Family::RandomForest | Family::ExtraTrees => Learner::Forest(self.forest(shape, seed)),
        }
    }

    fn boosting(&self, shape: Shape, seed: u64) -> Boosting {
        let [rate, leaves, weight, penalty, rows, features, bins, cap] = self.point;
        let leaves = by_ratio(leaves, 3.0, (shape.rows / 20).clamp(8, 255) as f64) as usize;
        // A row of a classification weighs at most a quarter, and far less once it is predicted well.
        let row_weight = if shape.outputs == 1 { 1.0 } else { 0.05 };
        Boosting {
            rounds: MAX_ROUNDS,
            learning_rate: by_ratio(rate, 0.02, 0.25),
            leaves,
            max_depth: leaves,
            min_leaf_weight: by_ratio(weight, row_weight, 64.0 * row_weight),
            regularization: by_ratio(penalty, 0.05, 100.0),
            row_share: evenly(rows, 0.5, 1.0),
            feature_share: evenly(features, 0.15, 1.0),
            bins: (by_ratio(bins, 32.0, 1024.0) as usize)
                .min(HISTOGRAM_CELLS / (shape.features * leaves))
                .min(shape.rows / 4)
                .max(16),
            error_cap: (shape.outputs == 1 && cap < 0.8).then(|| by_ratio(cap, 0.2, 8.0)),
            seed,
        }
    }

    fn forest(&self, shape: Shape, seed: u64) -> Forest {
        let [features, leaf, split, ..] = self.point;
        let (affordable_leaves, rows) = (
            FOREST_BYTES / (32 + 8 * shape.outputs),
            shape.rows * shape.folds,
        );
        let trees = (affordable_leaves / rows).clamp(32, 150);
        // A leaf ends up with about two fifths of the rows that a split needs.
        let fewest_to_split = (5 * rows * trees / (2 * affordable_leaves)).max(2) as f64;
        let is_extra = self.family == Family::ExtraTrees;
        Forest {
            trees,
            max_depth: 64,
            min_rows_per_leaf: by_ratio(leaf, 1.0, 16.0) as usize,
            min_rows_to_split: by_ratio(split, fewest_to_split, 8.0 * fewest_to_split) as usize,
            feature_share: evenly(features, 0.05, 1.0),
            bootstrap: !is_extra,
            random_cuts: is_extra,
            seed,
        }
    }
}
