//! Logistic regression, binary and multinomial, with a squared penalty.

use linfa::DatasetBase;
use linfa::traits::Fit;
use ndarray::{Array1, Array2, Axis, concatenate, s};
use oxbook_ml_core::{
    Classes, Design, Estimator, Model, Stage, Summary, check_interrupt, file, metrics,
};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::standardised::{Line, Standardised, check_strength, feature_names, not_converged};

pub const KIND: &str = "logistic_regression";
/// For the steepest slope of the mean loss.
const TOLERANCE: f64 = 1e-6;
/// linfa cannot be interrupted, so it runs in rounds of about this many multiplications.
const ROUND_WORK: usize = 100_000_000;

/// Predicts a class, and its probability.
#[derive(Clone, Debug)]
#[must_use]
pub struct LogisticRegression {
    formula: String,
    regularization: f64,
    max_iterations: usize,
}

impl LogisticRegression {
    pub fn new(formula: &str) -> Self {
        Self {
            formula: formula.into(),
            regularization: 0.0,
            max_iterations: 1_000,
        }
    }

    /// Spark's `regParam`.
    pub fn regularization(self, strength: f64) -> Self {
        Self {
            regularization: strength,
            ..self
        }
    }

    pub fn max_iterations(self, count: usize) -> Self {
        Self {
            max_iterations: count,
            ..self
        }
    }
}

/// Weights have a row for each feature and a last row of intercepts. They have a column for each class or, with two
/// classes, just one for the second.
struct Problem<'a> {
    features: &'a Array2<f64>,
    classes: Array1<usize>,
    regularization: f64,
    has_intercept: bool,
}

impl Problem<'_> {
    fn improve(&self, weights: &Array2<f64>, iterations: usize) -> Option<Array2<f64>> {
        let (rows, width) = self.features.dim();
        let data = DatasetBase::new(self.features.view(), self.classes.view());
        let start = weights
            .slice(s![..width + usize::from(self.has_intercept), ..])
            .to_owned();
        // linfa sums the loss, so its penalty is the number of rows times Spark's.
        let (alpha, tolerance) = (
            self.regularization * rows as f64,
            TOLERANCE * rows as f64 / 1000.0,
        );
        macro_rules! fit {
            ($model:ident, $start:expr) => {
                linfa_logistic::$model::new()
                    .alpha(alpha)
                    .with_intercept(self.has_intercept)
                    .gradient_tolerance(tolerance)
                    .max_iterations(iterations as u64)
                    .initial_params($start)
                    .fit(&data)
                    .ok()?
            };
        }
        if weights.ncols() > 1 {
            let fitted = fit!(MultiLogisticRegression, start);
            return Some(concatenate![
                Axis(0),
                *fitted.params(),
                fitted.intercept().view().insert_axis(Axis(0))
            ]);
        }
        // linfa's positive class is the commoner one or, in a tie, the first that it meets.
        let positive = match (2 * self.classes.sum()).cmp(&rows) {
            std::cmp::Ordering::Equal => self.classes[0] == 1,
            order => order.is_gt(),
        };
        let sign = if positive { 1.0 } else { -1.0 };
        let fitted = fit!(LogisticRegression, &start.column(0) * sign);
        Some(
            (concatenate![Axis(0), *fitted.params(), [fitted.intercept()]] * sign)
                .insert_axis(Axis(1)),
        )
    }

    fn probabilities(&self, weights: &Array2<f64>) -> Array2<f64> {
        let width = self.features.ncols();
        probabilities(self.features.dot(&weights.slice(s![..width, ..])) + weights.row(width))
    }

    /// linfa does not say whether it converged.
    fn is_solved_by(&self, weights: &Array2<f64>) -> bool {
        let (rows, width) = self.features.dim();
        let mut errors = self.probabilities(weights);
        self.classes
            .iter()
            .enumerate()
            .for_each(|(row, class)| errors[[row, *class]] -= 1.0);
        let errors = &errors.slice(s![.., errors.ncols() - weights.ncols()..]) / rows as f64;
        let slopes =
            self.features.t().dot(&errors) + &weights.slice(s![..width, ..]) * self.regularization;
        let intercept_slopes = errors.sum_axis(Axis(0)) * f64::from(self.has_intercept);
        slopes
            .iter()
            .chain(&intercept_slopes)
            .all(|slope| slope.abs() < TOLERANCE)
    }
}

/// A single column of scores is that of the second of two classes.
fn probabilities(scores: Array2<f64>) -> Array2<f64> {
    let mut scores = if scores.ncols() == 1 {
        concatenate![Axis(1), Array2::zeros(scores.dim()), scores]
    } else {
        scores
    };
    for mut row in scores.rows_mut() {
        let highest = row.fold(f64::MIN, |highest, score| score.max(highest));
        row.mapv_inplace(|score| (score - highest).exp());
        row /= row.sum();
    }
    scores
}

impl Estimator for LogisticRegression {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        check_strength(self.regularization)?;
        let design = Design::fit(&self.formula, frame)?;
        let (classes, places) = Classes::fit(frame, design.label()?)?;
        let standardised = Standardised::new(&design, frame, 1.0)?;
        let (features, has_intercept) = (&standardised.features, design.has_intercept());
        let problem = Problem {
            features,
            classes: places.clone().into(),
            regularization: self.regularization,
            has_intercept,
        };
        let mut weights = Array2::zeros((
            features.ncols() + 1,
            if classes.count() == 2 {
                1
            } else {
                classes.count()
            },
        ));
        let round = (ROUND_WORK / (features.len() * weights.ncols())).clamp(4, 200);
        let (mut iterations, mut warnings) = (0, Vec::new());
        while !problem.is_solved_by(&weights) {
            check_interrupt();
            let count = round.min(self.max_iterations - iterations);
            // A failed line search loses its whole round, so a shorter one may still get further.
            let tries = std::iter::successors(Some(count), |count| Some(count / 4))
                .take_while(|count| *count > 0);
            let is_progress = |better: &Array2<f64>| {
                *better != weights && better.iter().all(|weight| weight.is_finite())
            };
            let Some((count, better)) = tries.into_iter().find_map(|count| {
                Some((count, problem.improve(&weights, count).filter(is_progress)?))
            }) else {
                warnings.push(not_converged(iterations));
                break;
            };
            (weights, iterations) = (better, iterations + count);
        }
        let loss = metrics::log_loss(&places, problem.probabilities(&weights).view());
        if self.regularization == 0.0 && loss < 1e-3 {
            warnings.push("the features separate the classes, so the coefficients did not converge: they grow without end. Add regularization.".into());
        }
        let intercepts = weights.row(features.ncols());
        let restore = |(class, weights): (usize, ndarray::ArrayView1<f64>)| {
            standardised.restore(intercepts[class], weights.slice(s![..-1]))
        };
        let lines = weights
            .columns()
            .into_iter()
            .enumerate()
            .map(restore)
            .collect();
        let title = format!(
            "Logistic regression of {} on {} rows, with regularization {}: log loss {loss:.4} in training",
            design.label()?,
            frame.height(),
            self.regularization
        );
        Ok(Model::of(Fitted {
            design,
            classes,
            lines,
            title,
            warnings,
        }))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Fitted {
    design: Design,
    classes: Classes,
    lines: Vec<Line>,
    title: String,
    warnings: Vec<String>,
}

impl Stage for Fitted {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let (features, mut scores) = (
            self.design.matrix(&frame)?,
            Array2::zeros((frame.height(), self.lines.len())),
        );
        self.lines
            .iter()
            .zip(scores.columns_mut())
            .for_each(|(line, mut scores)| scores.assign(&line.at(&features)));
        self.classes
            .with_predictions(frame, probabilities(scores).view())
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let names = self.classes.names().into_iter().map(|class| {
            if self.lines.len() == 1 {
                "coefficient".into()
            } else {
                format!("coefficient_{class}")
            }
        });
        let columns = self
            .lines
            .iter()
            .zip(names)
            .map(|(line, name): (_, String)| line.column(&name));
        let table = DataFrame::new_infer_height(
            [feature_names(&self.design)]
                .into_iter()
                .chain(columns)
                .collect(),
        )?;
        Ok(Summary {
            title: self.title.clone(),
            table,
            warnings: self.warnings.clone(),
        })
    }
}
