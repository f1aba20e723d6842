//! Principal components and the truncated singular value decomposition.
//!
//! As in Spark, both decompose the features' Gram matrix in full. linfa's PCA iterates to an approximation instead.

use ndarray::{Array2, Axis, aview1};
use oxbook_ml_core::{Design, Estimator, Model, Stage, Summary, check_interrupt, columns, file};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::eigen;
use crate::matrix::{self, Rows};

pub const KIND: &str = "projection";
const MAX_FEATURES: usize = 1_000;
const ROWS_BETWEEN_INTERRUPTS: usize = 4096;

/// Finds the directions of greatest variance. Its model adds the vector `pca`, each row's projection onto them.
#[derive(Clone, Debug)]
pub struct Pca {
    formula: String,
    components: usize,
    output: String,
    is_centred: bool,
}

impl Pca {
    /// `formula` names the features, as in `"a + b"` or `"."`.
    pub fn new(formula: &str, components: usize) -> Self {
        Self {
            formula: formula.into(),
            components,
            output: "pca".into(),
            is_centred: false,
        }
    }

    /// Names the column that the model adds.
    pub fn output(self, name: &str) -> Self {
        Self {
            output: name.into(),
            ..self
        }
    }

    /// Whether the training mean is subtracted before projecting, as in scikit-learn. As in Spark, it is not unless set.
    pub fn centered(self, is_centred: bool) -> Self {
        Self { is_centred, ..self }
    }
}

impl Estimator for Pca {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        let (design, mut points) = read(&self.formula, self.components, frame)?;
        let mean = centre(&mut points);
        let gram = gram(&points);
        let total = gram.diag().sum();
        polars_ensure!(total > 0.0, ComputeError: "every feature of `{}` is constant, so there is no variance to explain", self.formula);
        let (squares, loadings) = eigen::largest(&gram, self.components)?;
        Ok(Model::of(Projection {
            design,
            output: self.output.clone(),
            origin: self.is_centred.then_some(mean),
            loadings: matrix::to_rows(&loadings),
            strengths: Strengths::ExplainedVariance(
                squares.iter().map(|square| square / total).collect(),
            ),
        }))
    }
}

/// Finds the largest singular values of the uncentred features. Its model adds the vector `svd`, each row of U·Σ.
#[derive(Clone, Debug)]
pub struct Svd {
    formula: String,
    components: usize,
    output: String,
}

impl Svd {
    /// `formula` names the features, as in `"a + b"` or `"."`.
    pub fn new(formula: &str, components: usize) -> Self {
        Self {
            formula: formula.into(),
            components,
            output: "svd".into(),
        }
    }

    /// Names the column that the model adds.
    pub fn output(self, name: &str) -> Self {
        Self {
            output: name.into(),
            ..self
        }
    }
}

impl Estimator for Svd {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        let (design, points) = read(&self.formula, self.components, frame)?;
        let (squares, loadings) = eigen::largest(&gram(&points), self.components)?;
        Ok(Model::of(Projection {
            design,
            output: self.output.clone(),
            origin: None,
            loadings: matrix::to_rows(&loadings),
            strengths: Strengths::SingularValues(squares.into_iter().map(f64::sqrt).collect()),
        }))
    }
}

fn read(
    formula: &str,
    components: usize,
    frame: &DataFrame,
) -> PolarsResult<(Design, Array2<f64>)> {
    let design = Design::fit(formula, frame)?;
    matrix::check_width(&design, "a decomposition", MAX_FEATURES)?;
    let width = design.names().len();
    polars_ensure!((1..=width).contains(&components), ComputeError: "the number of components must be from 1 to {width}, the number of features, but is {components}");
    let points = matrix::features(&design, frame)?;
    Ok((design, points))
}

/// Subtracts the mean, and gives it. Measuring from the first row leaves a constant feature at exactly zero.
fn centre(points: &mut Array2<f64>) -> Vec<f64> {
    let first = points.row(0).to_owned();
    *points -= &first;
    let offset = points.sum_axis(Axis(0)) / points.nrows() as f64;
    *points -= &offset;
    (first + offset).to_vec()
}

fn gram(points: &Array2<f64>) -> Array2<f64> {
    let batches = points
        .axis_chunks_iter(Axis(0), ROWS_BETWEEN_INTERRUPTS)
        .inspect(|_| check_interrupt());
    batches.fold(
        Array2::zeros((points.ncols(), points.ncols())),
        |sum, batch| sum + batch.t().dot(&batch),
    )
}

#[derive(Serialize, Deserialize)]
pub struct Projection {
    design: Design,
    output: String,
    /// Subtracted from a row before it is projected.
    origin: Option<Vec<f64>>,
    /// A row for each component.
    loadings: Rows,
    strengths: Strengths,
}

#[derive(Serialize, Deserialize)]
enum Strengths {
    ExplainedVariance(Vec<f64>),
    SingularValues(Vec<f64>),
}

impl Stage for Projection {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let mut points = matrix::features(&self.design, &frame)?;
        if let Some(origin) = &self.origin {
            points -= &aview1(origin);
        }
        let projections = points.dot(&matrix::from_rows(&self.loadings, points.ncols())?.t());
        columns::with(frame, matrix::numbered_vector(&self.output, &projections)?)
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let count = self.loadings.len();
        let (title, strengths) = match &self.strengths {
            Strengths::ExplainedVariance(shares) => (
                format!(
                    "PCA: {count} components, which explain {:.1}% of the variance",
                    100.0 * shares.iter().sum::<f64>()
                ),
                Column::new("explained_variance".into(), shares),
            ),
            Strengths::SingularValues(values) => (
                format!("SVD: {count} components"),
                Column::new("singular_value".into(), values),
            ),
        };
        let components = DataFrame::new(
            count,
            vec![matrix::numbering("component", count), strengths],
        )?;
        Ok(Summary {
            title: format!(
                "{title}; projections are {}",
                if self.origin.is_some() {
                    "centred"
                } else {
                    "not centred"
                }
            ),
            table: matrix::table_by_feature(
                components,
                &self.design.names(),
                &[("loading", &self.loadings)],
            )?,
            warnings: Vec::new(),
        })
    }
}
