//! Ridge and softmax regression that, unlike linfa's, can be stopped part-way.

use linfa_linalg::cholesky::InverseC;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use oxbook_ml_trees::engine::{Stop, Target, shares, softmax};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

/// The normal equations of more would take too long to solve.
const MAX_FEATURES: usize = 800;
const MAX_STEPS: usize = 300;
const TOLERANCE: f64 = 1e-4;
const BLOCK_ROWS: usize = 2048;

/// Standardises a feature, after pulling in values so wild that they alone would decide its coefficient.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Scaling {
    low: f64,
    high: f64,
    centre: f64,
    spread: f64,
}

impl Scaling {
    fn fit(values: ArrayView1<f64>) -> Self {
        let (mut order, tail) = (values.to_vec(), values.len() / 100);
        let [first, last] = [tail, values.len() - 1 - tail]
            .map(|place| *order.select_nth_unstable_by(place, f64::total_cmp).1);
        let margin = if last > first {
            2.0 * (last - first)
        } else {
            f64::INFINITY
        };
        let (low, high) = (first - margin, last + margin);
        let tamed = values.mapv(|value| value.clamp(low, high));
        Self {
            low,
            high,
            centre: tamed.mean().unwrap_or(0.0),
            spread: Some(tamed.std(0.0))
                .filter(|spread| *spread > 0.0)
                .unwrap_or(1.0),
        }
    }
}

fn standardise(scalings: &[Scaling], features: ArrayView2<f64>) -> Array2<f64> {
    Array2::from_shape_fn(features.dim(), |(row, feature)| {
        let Scaling {
            low,
            high,
            centre,
            spread,
        } = scalings[feature];
        (features[[row, feature]].max(low).min(high) - centre) / spread
    })
}

/// This is part of the model file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Linear {
    scalings: Vec<Scaling>,
    intercepts: Vec<f64>,
    /// For each feature in turn, one for each output.
    coefficients: Vec<f64>,
}

fn outputs(
    standardised: &Array2<f64>,
    coefficients: ArrayView2<f64>,
    intercepts: ArrayView1<f64>,
) -> Array2<f64> {
    let mut outputs = (standardised.dot(&coefficients) + intercepts)
        .as_standard_layout()
        .into_owned();
    if outputs.ncols() > 1 {
        outputs
            .rows_mut()
            .into_iter()
            .filter_map(|row| row.into_slice())
            .for_each(softmax);
    }
    outputs
}

impl Linear {
    /// Minimises the mean loss plus `regularization` times half the squared coefficients.
    ///
    /// Each step is Newton's, with a fixed bound in place of the loss's curvature (Böhning's method) and with momentum.
    /// For a quantity the bound is exact, so one step is all it takes.
    pub fn fit(
        features: ArrayView2<f64>,
        target: &Target,
        regularization: f64,
        stop: Stop,
    ) -> PolarsResult<Self> {
        let ((rows, count), width) = (features.dim(), target.width());
        polars_ensure!(count <= MAX_FEATURES, ComputeError: "a linear trial takes up to {MAX_FEATURES} features, and there are {count}");
        let scalings: Vec<_> = features.columns().into_iter().map(Scaling::fit).collect();
        let standardised = standardise(&scalings, features);
        let (curvature, steps) = if width == 1 {
            (1.0, 1)
        } else {
            (0.5, MAX_STEPS)
        };
        let mut bound = Array2::<f64>::eye(count) * regularization;
        for block in standardised.axis_chunks_iter(Axis(0), BLOCK_ROWS) {
            polars_ensure!(!stop(), ComputeError: "it was stopped before its first step");
            bound.scaled_add(curvature / rows as f64, &block.t().dot(&block));
        }
        let inverse = bound
            .invc()
            .map_err(|why| polars_err!(ComputeError: "its equations have no solution: {why}"))?;

        let ideal = Array2::from_shape_fn((rows, width), |(row, column)| target.ideal(row, column));
        let (mut coefficients, mut intercepts) = (
            Array2::<f64>::zeros((count, width)),
            Array1::<f64>::zeros(width),
        );
        let (mut coefficients_ahead, mut intercepts_ahead) =
            (coefficients.clone(), intercepts.clone());
        for step in 0..steps {
            let mut errors = (&ideal
                - outputs(
                    &standardised,
                    coefficients_ahead.view(),
                    intercepts_ahead.view(),
                ))
                / rows as f64;
            let mean_error = errors.sum_axis(Axis(0));
            errors -= &(&mean_error / rows as f64);
            let slope = standardised.t().dot(&errors) - &coefficients_ahead * regularization;
            let coefficient_change = coefficients_ahead + inverse.dot(&slope) - &coefficients;
            let intercept_change = intercepts_ahead + mean_error / curvature - &intercepts;
            coefficients += &coefficient_change;
            intercepts += &intercept_change;
            if coefficient_change
                .iter()
                .chain(&intercept_change)
                .all(|change| change.abs() < TOLERANCE)
                || stop()
            {
                break;
            }
            let momentum = step as f64 / (step as f64 + 3.0);
            coefficients_ahead = coefficient_change * momentum + &coefficients;
            intercepts_ahead = intercept_change * momentum + &intercepts;
        }
        Ok(Self {
            scalings,
            intercepts: intercepts.to_vec(),
            coefficients: coefficients.into_iter().collect(),
        })
    }

    pub fn predict(&self, features: ArrayView2<f64>) -> PolarsResult<Array2<f64>> {
        let coefficients = ArrayView2::from_shape(
            (self.scalings.len(), self.intercepts.len()),
            &self.coefficients,
        )
        .ok();
        let Some(coefficients) =
            coefficients.filter(|coefficients| coefficients.nrows() == features.ncols())
        else {
            polars_bail!(ComputeError: "the model is damaged: its coefficients do not match its features");
        };
        Ok(outputs(
            &standardise(&self.scalings, features),
            coefficients,
            ndarray::aview1(&self.intercepts),
        ))
    }

    /// Each feature's share of the squared coefficients.
    pub fn importances(&self) -> Vec<f64> {
        let of_features = self.coefficients.chunks(self.intercepts.len().max(1));
        shares(
            of_features
                .map(|coefficients| {
                    coefficients
                        .iter()
                        .map(|coefficient| coefficient.powi(2))
                        .sum()
                })
                .collect(),
        )
    }
}
