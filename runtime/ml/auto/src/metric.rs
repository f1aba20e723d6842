//! What trials are judged by.

use ndarray::{Array2, ArrayView1};
use oxbook_ml_core::metrics;
use oxbook_ml_trees::engine::Target;

/// Small enough never to outweigh a real difference in the metric.
const TIE_BREAK: f64 = 1e-9;

/// What a search optimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The share of the label's variance that is explained.
    R2,
    /// The root of the mean squared error.
    Rmse,
    /// The mean absolute error.
    Mae,
    /// The area under the ROC curve. With more than two classes, each is set against the rest and weighted by its rows.
    Auc,
    /// The share of the rows whose class is right.
    Accuracy,
    /// That of the greater of two classes. With more, each class's is weighted by its rows.
    F1,
    /// The mean negative logarithm of the right class's probability.
    LogLoss,
}

impl Metric {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::R2 => "r2",
            Self::Rmse => "rmse",
            Self::Mae => "mae",
            Self::Auc => "auc",
            Self::Accuracy => "accuracy",
            Self::F1 => "f1",
            Self::LogLoss => "log_loss",
        }
    }

    pub(crate) fn is_for_classes(self) -> bool {
        !matches!(self, Self::R2 | Self::Rmse | Self::Mae)
    }

    /// How far a score is from perfect.
    pub(crate) fn shortfall(self, score: f64) -> f64 {
        if matches!(self, Self::Rmse | Self::Mae | Self::LogLoss) {
            score
        } else {
            1.0 - score
        }
    }

    pub(crate) fn judge(self, target: &Target, outputs: &Array2<f64>) -> Verdict {
        let (score, tie_break) = match target {
            Target::Quantity(actual) => {
                (self.of_quantities(actual, &outputs.column(0).to_vec()), 0.0)
            }
            Target::Class { places, .. } => (
                self.of_classes(places, outputs),
                metrics::log_loss(places, outputs.view()),
            ),
        };
        Verdict {
            score,
            loss: self.shortfall(score) + TIE_BREAK * tie_break,
        }
    }

    fn of_quantities(self, actual: &[f64], predicted: &[f64]) -> f64 {
        match self {
            Self::Rmse => metrics::rmse(actual, predicted),
            Self::Mae => metrics::mae(actual, predicted),
            _ => metrics::r2(actual, predicted),
        }
    }

    fn of_classes(self, actual: &[usize], probabilities: &Array2<f64>) -> f64 {
        let likeliest = |row: ArrayView1<f64>| {
            (0..row.len())
                .rev()
                .max_by(|a, b| row[*a].total_cmp(&row[*b]))
                .unwrap_or(0)
        };
        let predicted = || {
            probabilities
                .rows()
                .into_iter()
                .map(likeliest)
                .collect::<Vec<_>>()
        };
        let rows_of =
            |places: &[usize], class| places.iter().filter(|place| **place == class).count() as f64;
        let over_classes = |of_class: &dyn Fn(usize) -> f64| match probabilities.ncols() {
            2 => of_class(1),
            count => {
                let present = (0..count)
                    .map(|class| (class, rows_of(actual, class)))
                    .filter(|(_, rows)| *rows > 0.0);
                present
                    .map(|(class, rows)| rows * of_class(class))
                    .sum::<f64>()
                    / actual.len() as f64
            }
        };
        match self {
            Self::Auc => over_classes(&|class| {
                let is_positive: Vec<_> = actual.iter().map(|place| *place == class).collect();
                metrics::roc_auc(&is_positive, &probabilities.column(class).to_vec())
            }),
            Self::Accuracy => {
                actual
                    .iter()
                    .zip(predicted())
                    .filter(|(actual, predicted)| *actual == predicted)
                    .count() as f64
                    / actual.len() as f64
            }
            Self::F1 => {
                let predicted = predicted();
                over_classes(&|class| {
                    let hits = actual
                        .iter()
                        .zip(&predicted)
                        .filter(|pair| *pair == (&class, &class))
                        .count() as f64;
                    2.0 * hits / (rows_of(actual, class) + rows_of(&predicted, class))
                })
            }
            _ => metrics::log_loss(actual, probabilities.view()),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Verdict {
    pub score: f64,
    /// What the search minimises: the score's shortfall, with ties between classifiers broken by log loss.
    pub loss: f64,
}
