//! Features on a common scale, and coefficients back on their own.

use ndarray::{Array1, Array2, ArrayView1, Axis};
use oxbook_ml_core::Design;
use polars::prelude::*;
use serde::{Deserialize, Serialize};

/// `intercept + coefficients · x`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Line {
    pub intercept: f64,
    pub coefficients: Vec<f64>,
}

impl Line {
    pub fn at(&self, features: &Array2<f64>) -> Array1<f64> {
        features.dot(&ArrayView1::from(&self.coefficients)) + self.intercept
    }

    /// A column that goes with [`feature_names`].
    pub fn column(&self, name: &str) -> Column {
        Column::new(
            name.into(),
            [&[self.intercept], &self.coefficients[..]].concat(),
        )
    }
}

pub fn feature_names(design: &Design) -> Column {
    Column::new(
        "feature".into(),
        [vec!["(intercept)".to_owned()], design.names()].concat(),
    )
}

/// The features that vary, divided by their standard deviations, and centred if there is an intercept.
pub struct Standardised {
    pub features: Array2<f64>,
    width: usize,
    /// For each of `features`: its place among all, its centre and its scale.
    origins: Vec<(usize, f64, f64)>,
}

impl Standardised {
    /// `lost_degrees` is 1 for the sample standard deviation, and 0 for the population's.
    pub fn new(design: &Design, frame: &DataFrame, lost_degrees: f64) -> PolarsResult<Self> {
        let all = design.matrix(frame)?;
        let origin = |(place, values): (usize, ArrayView1<f64>)| {
            let centre = if design.has_intercept() {
                values.mean()?
            } else {
                0.0
            };
            values
                .iter()
                .any(|value| *value != values[0])
                .then(|| (place, centre, values.std(lost_degrees)))
        };
        let origins: Vec<_> = all
            .columns()
            .into_iter()
            .enumerate()
            .filter_map(origin)
            .collect();
        polars_ensure!(!origins.is_empty(), ComputeError: "no feature varies, so there is nothing to learn from");
        if let Some((place, ..)) = origins.iter().find(|(.., scale)| !scale.is_normal()) {
            polars_bail!(ComputeError: "the values of `{}` are too large or too small to standardise", design.names()[*place]);
        }
        let mut features = all.select(
            Axis(1),
            &origins.iter().map(|(place, ..)| *place).collect::<Vec<_>>(),
        );
        for (mut values, (_, centre, scale)) in features.columns_mut().into_iter().zip(&origins) {
            values.mapv_inplace(|value| (value - centre) / scale);
        }
        Ok(Self {
            features,
            width: all.ncols(),
            origins,
        })
    }

    /// A feature that does not vary gets 0, as in Spark.
    pub fn restore(&self, intercept: f64, coefficients: ArrayView1<f64>) -> Line {
        let mut line = Line {
            intercept,
            coefficients: vec![0.0; self.width],
        };
        for (coefficient, (place, centre, scale)) in coefficients.iter().zip(&self.origins) {
            line.coefficients[*place] = coefficient / scale;
            line.intercept -= coefficient * centre / scale;
        }
        line
    }
}

pub fn check_strength(regularization: f64) -> PolarsResult<()> {
    polars_ensure!((0.0..f64::INFINITY).contains(&regularization), ComputeError: "regularization must be 0 or more, not {regularization}");
    Ok(())
}

pub fn not_converged(iterations: usize) -> String {
    format!(
        "the fit did not converge in {iterations} iterations. Raise max_iterations, or add regularization."
    )
}
