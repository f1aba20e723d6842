//! K-means: seeded by greedy k-means++, and refined by linfa.

use linfa::traits::FitWith;
use linfa::{DatasetBase, ParamGuard};
use linfa_clustering::{IncrKMeansError, KMeansInit};
use ndarray::{Array2, ArrayView1, Axis};
use oxbook_ml_core::{Design, Estimator, Model, Stage, Summary, check_interrupt, columns, file};
use polars::prelude::*;
use rand::distributions::{Distribution, WeightedIndex};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use crate::matrix::{self, Rows};
use crate::settings::{self, Stopping};

pub const KIND: &str = "k-means";

/// Groups rows around centres. Its model adds `prediction`, the number of the nearest centre.
#[derive(Clone, Debug)]
pub struct KMeans {
    formula: String,
    clusters: usize,
    stopping: Stopping,
    seed: u64,
}

impl KMeans {
    /// `formula` names the features, as in `"a + b"` or `"."`.
    pub fn new(formula: &str, clusters: usize) -> Self {
        Self {
            formula: formula.into(),
            clusters,
            stopping: Stopping {
                max_iterations: 20,
                tolerance: 1e-4,
            },
            seed: 0,
        }
    }

    /// 20 unless set.
    pub fn max_iterations(mut self, limit: usize) -> Self {
        self.stopping.max_iterations = limit;
        self
    }

    /// The fit ends when no centre moves further than this. 1e-4 unless set.
    pub fn tolerance(mut self, distance: f64) -> Self {
        self.stopping.tolerance = distance;
        self
    }

    /// Chooses the first centres. 0 unless set.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The centres, and whether they converged. There are fewer than were asked for if the distinct points are fewer.
    pub(crate) fn centres(&self, points: &Array2<f64>) -> PolarsResult<(Array2<f64>, bool)> {
        settings::group_count("clusters", self.clusters)?;
        self.stopping.check()?;
        let mut centres = first_centres(points, self.clusters, self.seed);
        for _ in 0..self.stopping.max_iterations {
            check_interrupt();
            let moved = step(points, &centres)?;
            let is_still =
                |(from, to)| squared_distance(from, to).sqrt() <= self.stopping.tolerance;
            if centres.rows().into_iter().zip(moved.rows()).all(is_still) {
                return Ok((moved, true));
            }
            centres = moved;
        }
        Ok((centres, false))
    }
}

impl Estimator for KMeans {
    fn learn(&self, frame: &DataFrame) -> PolarsResult<Model> {
        let design = Design::fit(&self.formula, frame)?;
        let points = matrix::features(&design, frame)?;
        let (centres, has_converged) = self.centres(&points)?;
        let (mut sizes, mut cost) = (vec![0; centres.nrows()], 0.0);
        for (cluster, distance) in nearest(&points, &centres) {
            sizes[cluster] += 1;
            cost += distance;
        }
        let mut warnings = self.stopping.warnings("K-means", has_converged);
        warnings.extend(shortfall(centres.nrows(), self.clusters));
        Ok(Model::of(Clusters {
            design,
            centres: matrix::to_rows(&centres),
            sizes,
            cost,
            warnings,
        }))
    }
}

pub fn shortfall(found: usize, wanted: usize) -> Option<String> {
    (found < wanted).then(|| {
        format!(
            "There are only {found} distinct row(s), so there are {found} cluster(s), not {wanted}."
        )
    })
}

fn squared_distance(from: ArrayView1<f64>, to: ArrayView1<f64>) -> f64 {
    from.iter()
        .zip(to)
        .map(|(from, to)| (from - to).powi(2))
        .sum()
}

/// Each point's nearest centre, and its squared distance from it.
pub fn nearest(points: &Array2<f64>, centres: &Array2<f64>) -> Vec<(usize, f64)> {
    let of_point = |point| {
        check_interrupt();
        let distances = centres
            .rows()
            .into_iter()
            .map(|centre| squared_distance(point, centre));
        distances
            .enumerate()
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default()
    };
    points.rows().into_iter().map(of_point).collect()
}

/// Greedy k-means++. linfa's seeding cannot be interrupted, and repeats a centre when it runs out of distinct points.
fn first_centres(points: &Array2<f64>, count: usize, seed: u64) -> Array2<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let gaps_after = |centre: usize, gaps: &[f64]| -> Vec<f64> {
        check_interrupt();
        let distances = points
            .rows()
            .into_iter()
            .map(|point| squared_distance(point, points.row(centre)));
        distances
            .zip(gaps)
            .map(|(distance, gap)| distance.min(*gap))
            .collect()
    };
    let mut chosen = vec![random.gen_range(0..points.nrows())];
    let mut gaps = gaps_after(chosen[0], &vec![f64::INFINITY; points.nrows()]);
    while chosen.len() < count {
        let Ok(by_gap) = WeightedIndex::new(&gaps) else {
            break;
        };
        let candidates = (0..2 + count.ilog2()).map(|_| by_gap.sample(&mut random));
        let outcomes = candidates.map(|candidate| (candidate, gaps_after(candidate, &gaps)));
        let Some((best, narrowed)) =
            outcomes.min_by(|a, b| a.1.iter().sum::<f64>().total_cmp(&b.1.iter().sum()))
        else {
            break;
        };
        chosen.push(best);
        gaps = narrowed;
    }
    points.select(Axis(0), &chosen)
}

/// Moves each centre to the mean of its points. linfa's `fit` damps that move and hides whether it converged, but the
/// first batch of its `fit_with` is exactly this step.
fn step(points: &Array2<f64>, centres: &Array2<f64>) -> PolarsResult<Array2<f64>> {
    let failed = |why: &dyn std::fmt::Display| polars_err!(ComputeError: "k-means failed: {why}");
    let start = KMeansInit::Precomputed(centres.clone());
    let parameters = linfa_clustering::KMeans::params(centres.nrows())
        .init_method(start)
        .check()
        .map_err(|why| failed(&why))?;
    match parameters.fit_with(None, &DatasetBase::from(points.view())) {
        Ok(model) | Err(IncrKMeansError::NotConverged(model)) => Ok(model.centroids().clone()),
        Err(why) => Err(failed(&why)),
    }
}

#[derive(Serialize, Deserialize)]
pub struct Clusters {
    design: Design,
    centres: Rows,
    sizes: Vec<i64>,
    /// The sum of the training rows' squared distances from their centres.
    cost: f64,
    warnings: Vec<String>,
}

impl Stage for Clusters {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn encode(&self) -> PolarsResult<Vec<u8>> {
        file::encode(self)
    }

    fn apply(&self, frame: DataFrame) -> PolarsResult<DataFrame> {
        let points = matrix::features(&self.design, &frame)?;
        let centres = matrix::from_rows(&self.centres, points.ncols())?;
        let clusters: Vec<_> = nearest(&points, &centres)
            .into_iter()
            .map(|(cluster, _)| cluster as i32)
            .collect();
        columns::with(frame, Column::new("prediction".into(), clusters))
    }

    fn summary(&self) -> PolarsResult<Summary> {
        let count = self.centres.len();
        let clusters = DataFrame::new(
            count,
            vec![
                matrix::numbering("cluster", count),
                Column::new("size".into(), &self.sizes),
            ],
        )?;
        Ok(Summary {
            title: format!(
                "K-means: {count} clusters, sum of squared distances {:.4}",
                self.cost
            ),
            table: matrix::table_by_feature(
                clusters,
                &self.design.names(),
                &[("center", &self.centres)],
            )?,
            warnings: self.warnings.clone(),
        })
    }
}
