//! Linear regression with an elastic-net penalty.

use linfa::Dataset;
use linfa::traits::Fit;
use linfa_elasticnet::ElasticNet;
use linfa_linalg::qr::QRInto;
use ndarray::{Array1, Array2, ArrayView2, Axis, concatenate, s};
use oxbook_ml_core::{
    Design, Estimator, Model, Stage, Summary, check_interrupt, file, metrics, numeric_label,
    with_prediction,
};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::standardised::{Line, Standardised, check_strength, feature_names, not_converged};

pub const KIND: &str = "linear_regression";
/// The work grows with the cube of the number of features.
const MAX_FEATURES: usize = 1_000;
/// Picks the smallest of the equally good solutions that collinear features allow.
const TIE_BREAKING_RIDGE: f64 = 1e-10;

/// Predicts a number as a weighted sum of features.
#[derive(Clone, Debug)]
#[must_use]
pub struct LinearRegression {
    formula: String,
    regularization: f64,
    l1_ratio: f64,
    max_iterations: u32,
}

impl LinearRegression {
    pub fn new(formula: &str) -> Self {
        Self {
            formula: formula.into(),
            regularization: 0.0,
            l1_ratio: 0.0,
            max_iterations: 10_000,
        }
    }

    /// Spark's `regParam`.
    pub fn regularization(self, strength: f64) -> Self {
        Self {
            regularization: strength,
            ..self
        }
    }

    /// Spark's `elasticNetParam`: 0 for ridge, 1 for lasso, or a mix.
    pub fn l1_ratio(self, share: f64) -> Self {
        Self {
            l1_ratio: share,
            ..self
        }
    }

    pub fn max_iterations(self, count: u32) -> Self {
        Self {
            max_iterations: count,
            ..self
        }
    }

    /// `compact` holds the features and then the label, and its squared errors sum to the mean squared error.
    fn solve(
        &self,
        compact: &Array2<f64>,
        label_scale: f64,
        warnings: &mut Vec<String>,
    ) -> PolarsResult<Array1<f64>> {
        let width = compact.ncols() - 1;
        let (features, label) = (compact.slice(s![.., ..width]), compact.column(width));
        // Spark standardises the label too, which in its own units divides just the squared penalty.
        let (l1, mut l2) = (
            self.regularization * self.l1_ratio,
            self.regularization * (1.0 - self.l1_ratio) / label_scale,
        );
        if l1 > 0.0 {
            let rows = compact.nrows() as f64;
            let settings = ElasticNet::params()
                .with_intercept(false)
                .penalty((l1 + l2) / rows)
                .l1_ratio(l1 / (l1 + l2));
            let fitted = settings
                .tolerance(1e-10)
                .max_iterations(self.max_iterations)
                .fit(&Dataset::new(features.to_owned(), label.to_owned()));
            let fitted = fitted.map_err(failed)?;
            warnings.extend(
                (fitted.n_steps() >= self.max_iterations)
                    .then(|| not_converged(self.max_iterations as usize)),
            );
            return Ok(fitted.hyperplane().mapv(|coefficient| coefficient + 0.0));
        }
        if l2 < TIE_BREAKING_RIDGE
            && features
                .diag()
                .iter()
                .any(|independent| independent.abs() < 1e-7)
        {
            l2 = TIE_BREAKING_RIDGE;
            warnings.push(
                "some features are combinations of others, so their coefficients are one choice among many.".into(),
            );
        }
        // A squared penalty is least squares with one more row for each feature.
        let padded = Dataset::new(
            concatenate![Axis(0), features, Array2::eye(width) * l2.sqrt()],
            concatenate![Axis(0), label, Array1::zeros(width)],
        );
        Ok(linfa_linear::LinearRegression::new()
            .with_intercept(false)
            .fit(&padded)
            .map_err(failed)?
            .params()
            .clone())
    }
}

fn failed(why: impl std::fmt::Display) -> PolarsError {
    polars_err!(ComputeError: "the linear regression failed: {why}")
}

/// A square matrix with the same least-squares solutions as `rows`: the R of its QR decomposition, taken in blocks.
fn compress(rows: ArrayView2<f64>) -> PolarsResult<Array2<f64>> {
    const BLOCK_ROWS: usize = 512;
    rows.axis_chunks_iter(Axis(0), BLOCK_ROWS).try_fold(
        Array2::zeros((rows.ncols(), rows.ncols())),
        |so_far, block| {
            check_interrupt();
            Ok(concatenate![Axis(0), so_far, block]
                .qr_into()
                .map_err(failed)?
                .into_r())
        },
    )
}

impl Estimator for LinearRegression {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        check_strength(self.regularization)?;
        polars_ensure!((0.0..=1.0).contains(&self.l1_ratio), ComputeError: "l1_ratio must be from 0 to 1, not {}", self.l1_ratio);
        polars_ensure!(self.max_iterations > 0, ComputeError: "max_iterations must be 1 or more");
        let design = Design::fit(&self.formula, frame)?;
        let label = Array1::from(numeric_label(frame, design.label()?)?);
        let width = design.names().len();
        polars_ensure!(width <= MAX_FEATURES, ComputeError: "a linear regression may have {MAX_FEATURES} features, and the formula makes {width}");
        let standardised = Standardised::new(&design, frame, 0.0)?;
        let centre = label
            .mean()
            .filter(|_| design.has_intercept())
            .unwrap_or(0.0);
        let all = concatenate![
            Axis(1),
            standardised.features,
            (&label - centre).insert_axis(Axis(1))
        ];
        let compact = compress(all.view())? / (frame.height() as f64).sqrt();
        let mut warnings = Vec::new();
        let coefficients = self.solve(
            &compact,
            Some(label.std(0.0))
                .filter(|scale| *scale > 0.0)
                .unwrap_or(1.0),
            &mut warnings,
        )?;
        let r2 = metrics::r2(
            &label.to_vec(),
            &(standardised.features.dot(&coefficients) + centre).to_vec(),
        );
        let title = format!(
            "Linear regression of {} on {} rows: R² {r2:.4} in training",
            design.label()?,
            frame.height()
        );
        Ok(Model::of(Fitted {
            line: standardised.restore(centre, coefficients.view()),
            design,
            title,
            warnings,
        }))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Fitted {
    design: Design,
    line: Line,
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
        let predictions = self.line.at(&self.design.matrix(&frame)?);
        with_prediction(frame, predictions.to_vec())
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let table = DataFrame::new_infer_height(vec![
            feature_names(&self.design),
            self.line.column("coefficient"),
        ])?;
        Ok(Summary {
            title: self.title.clone(),
            table,
            warnings: self.warnings.clone(),
        })
    }
}
