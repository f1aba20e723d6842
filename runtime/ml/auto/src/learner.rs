//! A model of any family, before and after it is fitted.

use ndarray::{Array2, ArrayView2};
use oxbook_ml_trees::engine::{Boosting, Ensemble, Forest, Stop};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::folds::Prepared;
use crate::linear::Linear;

#[derive(Clone, Debug)]
pub enum Learner {
    Linear { regularization: f64 },
    Forest(Forest),
    Boosting(Boosting),
}

impl Learner {
    pub fn fit(&self, rows: &Prepared, cores: usize, stop: Stop) -> PolarsResult<Predictor> {
        match self {
            Self::Linear { regularization } => Linear::fit(
                rows.matrix.view(),
                &rows.ranked.target,
                *regularization,
                stop,
            )
            .map(Predictor::Linear),
            Self::Forest(forest) => forest.fit(&rows.ranked, stop).map(Predictor::Trees),
            Self::Boosting(boosting) => boosting
                .fit(&rows.ranked, &rows.boosting, cores, stop)
                .map(Predictor::Trees),
        }
    }

    pub fn with_rounds(self, rounds: usize) -> Self {
        match self {
            Self::Linear { .. } => self,
            Self::Forest(forest) => Self::Forest(Forest {
                trees: rounds,
                ..forest
            }),
            Self::Boosting(boosting) => Self::Boosting(Boosting { rounds, ..boosting }),
        }
    }

    pub fn parameters(&self) -> Vec<(String, String)> {
        let parameters = match self {
            Self::Linear { regularization } => vec![("regularization", *regularization)],
            Self::Forest(forest) => vec![
                ("trees", forest.trees as f64),
                ("feature_share", forest.feature_share),
                ("min_rows_per_leaf", forest.min_rows_per_leaf as f64),
                ("min_rows_to_split", forest.min_rows_to_split as f64),
            ],
            Self::Boosting(boosting) => vec![
                ("trees", boosting.rounds as f64),
                ("learning_rate", boosting.learning_rate),
                ("leaves", boosting.leaves as f64),
                ("min_leaf_weight", boosting.min_leaf_weight),
                ("regularization", boosting.regularization),
                ("row_share", boosting.row_share),
                ("feature_share", boosting.feature_share),
                ("bins", boosting.bins as f64),
                ("error_cap", boosting.error_cap.unwrap_or(f64::INFINITY)),
            ],
        };
        let limited = parameters
            .into_iter()
            .filter(|(_, value)| value.is_finite());
        limited
            .map(|(name, value)| (name.into(), value.to_string()))
            .collect()
    }
}

/// This is part of the model file.
#[derive(Debug, Serialize, Deserialize)]
pub enum Predictor {
    Linear(Linear),
    Trees(Ensemble),
}

impl Predictor {
    pub fn predict(&self, features: ArrayView2<f64>, stop: Stop) -> PolarsResult<Array2<f64>> {
        match self {
            Self::Linear(linear) => linear.predict(features),
            Self::Trees(trees) => trees.predict(features, stop),
        }
    }

    pub fn importances(&self) -> Vec<f64> {
        match self {
            Self::Linear(linear) => linear.importances(),
            Self::Trees(trees) => trees.importances.clone(),
        }
    }

    pub fn rounds(&self) -> usize {
        match self {
            Self::Linear(_) => 1,
            Self::Trees(trees) => trees.rounds(),
        }
    }
}
