//! A mixture of Gaussians with full covariances, fitted by expectation-maximisation.
//!
//! linfa's is not used: its densities underflow to NaN on an outlying row, and it drops a fit that has not converged.

use std::f64::consts::TAU;

use linfa_linalg::cholesky::Cholesky;
use linfa_linalg::triangular::{SolveTriangularInplace, UPLO};
use ndarray::{Array1, Array2, ArrayView1, Axis, aview1};
use oxbook_ml_core::{Design, Estimator, Model, Stage, Summary, check_interrupt, columns, file};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::kmeans::{self, KMeans};
use crate::matrix::{self, Rows};
use crate::settings::Stopping;

pub const KIND: &str = "gaussian mixture";
const MAX_FEATURES: usize = 500;
/// The share of a feature's variance that is added to each cluster's, so that no covariance is singular.
const RIDGE: f64 = 1e-9;

/// Finds Gaussian clusters. Its model adds the vector `probability`, and the likeliest cluster as `prediction`.
#[derive(Clone, Debug)]
pub struct GaussianMixture {
    formula: String,
    clusters: usize,
    stopping: Stopping,
    seed: u64,
}

impl GaussianMixture {
    /// `formula` names the features, as in `"a + b"` or `"."`.
    pub fn new(formula: &str, clusters: usize) -> Self {
        Self {
            formula: formula.into(),
            clusters,
            stopping: Stopping {
                max_iterations: 100,
                tolerance: 0.01,
            },
            seed: 0,
        }
    }

    /// 100 unless set.
    pub fn max_iterations(mut self, limit: usize) -> Self {
        self.stopping.max_iterations = limit;
        self
    }

    /// The fit ends when the log-likelihood, summed over the rows, changes by no more than this. 0.01 unless set.
    pub fn tolerance(mut self, change: f64) -> Self {
        self.stopping.tolerance = change;
        self
    }

    /// Seeds the k-means from which the fit starts. 0 unless set.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    fn first_memberships(&self, points: &Array2<f64>) -> PolarsResult<Array2<f64>> {
        let (centres, _) = KMeans::new(&self.formula, self.clusters)
            .seed(self.seed)
            .centres(points)?;
        let mut memberships = columns::zeros(points.nrows(), centres.nrows())?;
        for (row, (cluster, _)) in kmeans::nearest(points, &centres).into_iter().enumerate() {
            memberships[[row, cluster]] = 1.0;
        }
        Ok(memberships)
    }
}

impl Estimator for GaussianMixture {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        self.stopping.check()?;
        let design = Design::fit(&self.formula, frame)?;
        matrix::check_width(&design, "a Gaussian mixture", MAX_FEATURES)?;
        let points = matrix::features(&design, frame)?;
        let ridge = points
            .var_axis(Axis(0), 0.0)
            .mapv(|variance| RIDGE * if variance > 0.0 { variance } else { 1.0 });
        let mut memberships = self.first_memberships(&points)?;
        let (mut clusters, mut log_likelihood, mut has_converged) =
            (Vec::new(), f64::NEG_INFINITY, false);
        for _ in 0..self.stopping.max_iterations {
            clusters = memberships
                .columns()
                .into_iter()
                .map(|shares| Gaussian::fit(&points, shares, &ridge))
                .collect();
            memberships = log_densities(&clusters, &points)?;
            let previous = std::mem::replace(
                &mut log_likelihood,
                matrix::normalise_logs(&mut memberships)?,
            );
            has_converged = (log_likelihood - previous).abs() <= self.stopping.tolerance;
            if has_converged {
                break;
            }
        }
        let mut warnings = self
            .stopping
            .warnings("The Gaussian mixture", has_converged);
        warnings.extend(kmeans::shortfall(clusters.len(), self.clusters));
        Ok(Model::of(Mixture {
            design,
            clusters,
            log_likelihood,
            warnings,
        }))
    }
}

#[derive(Serialize, Deserialize)]
struct Gaussian {
    weight: f64,
    mean: Vec<f64>,
    covariance: Rows,
}

impl Gaussian {
    /// `shares` says how much of each point belongs to it.
    fn fit(points: &Array2<f64>, shares: ArrayView1<f64>, ridge: &Array1<f64>) -> Self {
        check_interrupt();
        let size = shares.sum().max(f64::MIN_POSITIVE);
        // Measuring from one of the points keeps a constant feature's mean exact.
        let origin = points.row(matrix::place_of_largest(shares));
        let mut deviations = points - &origin;
        let offset = shares.dot(&deviations) / size;
        deviations -= &offset;
        deviations *= &shares.mapv(f64::sqrt).insert_axis(Axis(1));
        let covariance = deviations.t().dot(&deviations) / size + Array2::from_diag(ridge);
        Self {
            weight: size / points.nrows() as f64,
            mean: (offset + origin).to_vec(),
            covariance: matrix::to_rows(&covariance),
        }
    }

    /// The log of its weight times its density, at each point.
    fn log_density(&self, points: &Array2<f64>) -> PolarsResult<Array1<f64>> {
        check_interrupt();
        let width = points.ncols();
        let singular = |_| polars_err!(ComputeError: "a cluster's covariance is singular. Scale the features, or ask for fewer clusters");
        let root = matrix::from_rows(&self.covariance, width)?
            .cholesky()
            .map_err(singular)?;
        let whitening = root
            .solve_triangular_into(Array2::eye(width), UPLO::Lower)
            .map_err(singular)?;
        let at_mean =
            self.weight.ln() - root.diag().mapv(f64::ln).sum() - 0.5 * width as f64 * TAU.ln();
        let whitened = (points - &aview1(&self.mean)).dot(&whitening.t());
        Ok(whitened
            .rows()
            .into_iter()
            .map(|row| at_mean - 0.5 * row.dot(&row))
            .collect())
    }

    fn variances(&self) -> Vec<f64> {
        self.covariance
            .iter()
            .enumerate()
            .filter_map(|(place, row)| row.get(place).copied())
            .collect()
    }
}

fn log_densities(clusters: &[Gaussian], points: &Array2<f64>) -> PolarsResult<Array2<f64>> {
    let mut densities = columns::zeros(points.nrows(), clusters.len())?;
    for (cluster, mut column) in clusters.iter().zip(densities.columns_mut()) {
        column.assign(&cluster.log_density(points)?);
    }
    Ok(densities)
}

#[derive(Serialize, Deserialize)]
pub struct Mixture {
    design: Design,
    clusters: Vec<Gaussian>,
    log_likelihood: f64,
    warnings: Vec<String>,
}

impl Stage for Mixture {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let mut memberships =
            log_densities(&self.clusters, &matrix::features(&self.design, &frame)?)?;
        matrix::normalise_logs(&mut memberships)?;
        let likeliest: Vec<_> = memberships
            .rows()
            .into_iter()
            .map(|row| matrix::place_of_largest(row) as i32)
            .collect();
        let frame = columns::with(frame, matrix::numbered_vector("probability", &memberships)?)?;
        columns::with(frame, Column::new("prediction".into(), likeliest))
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let count = self.clusters.len();
        let weights: Vec<_> = self.clusters.iter().map(|cluster| cluster.weight).collect();
        let (means, variances): (Rows, Rows) = self
            .clusters
            .iter()
            .map(|cluster| (cluster.mean.clone(), cluster.variances()))
            .unzip();
        let clusters = DataFrame::new(
            count,
            vec![
                matrix::numbering("cluster", count),
                Column::new("weight".into(), weights),
            ],
        )?;
        Ok(Summary {
            title: format!(
                "Gaussian mixture: {count} clusters, log-likelihood {:.4}",
                self.log_likelihood
            ),
            table: matrix::table_by_feature(
                clusters,
                &self.design.names(),
                &[("mean", &means), ("variance", &variances)],
            )?,
            warnings: self.warnings.clone(),
        })
    }
}
