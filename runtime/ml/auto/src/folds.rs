//! Cross-validation: each fold learns its features and its model without the rows that judge it.

use ndarray::Array2;
use oxbook_ml_trees::engine::{BoostingData, Stop, Target, Training};
use polars::prelude::*;
use rand::Rng;
use rand::seq::SliceRandom;

use crate::Metric;
use crate::blend::Member;
use crate::candidate::Shape;
use crate::clock::side_by_side;
use crate::features::{self, Feature, Featurised};
use crate::inputs::Table;
use crate::learner::{Learner, Predictor};
use crate::metric::Verdict;

/// Training rows, in the form that each family reads.
pub struct Prepared {
    features: Arc<Vec<Feature>>,
    pub matrix: Array2<f64>,
    pub ranked: Training,
    pub boosting: BoostingData,
}

impl Prepared {
    pub fn new(
        featurised: Featurised,
        target: Target,
        held_out: Option<(&Array2<f64>, &Target)>,
        stop: Stop,
    ) -> PolarsResult<Self> {
        let Featurised {
            features, matrix, ..
        } = featurised;
        polars_ensure!(!features.is_empty(), ComputeError: "no column is of use in one of the folds. Use more rows, or more folds");
        let ranked = Training::new(matrix.view(), target, stop)?;
        let boosting = BoostingData::new(
            &ranked,
            held_out.map(|(matrix, target)| (matrix.view(), target)),
        )?;
        Ok(Self {
            features: Arc::new(features),
            matrix,
            ranked,
            boosting,
        })
    }

    pub fn member(&self, predictor: Predictor, weight: f64) -> Member {
        Member {
            features: self.features.clone(),
            predictor: Arc::new(predictor),
            weight,
        }
    }
}

struct Fold {
    training: Prepared,
    held_out_rows: Vec<usize>,
    held_out: Array2<f64>,
}

/// A learner, cross-validated.
pub struct Outcome {
    /// With the number of rounds that it came to.
    pub learner: Learner,
    pub rounds: usize,
    /// Each row's prediction by the fold that did not see it.
    pub held_out: Array2<f64>,
    pub verdict: Verdict,
    /// The folds' models, whose mean is itself a usable model.
    pub members: Vec<Member>,
}

pub struct Folds(Vec<Fold>);

impl Folds {
    /// Each fold gets its share of every class.
    pub fn new(
        table: &Table,
        target: &Target,
        count: usize,
        random: &mut impl Rng,
        stop: Stop,
    ) -> PolarsResult<Self> {
        let mut order: Vec<usize> = (0..target.rows()).collect();
        order.shuffle(random);
        if let Target::Class { places, .. } = target {
            order.sort_by_key(|row| places[*row]);
        }
        let mut fold_of = vec![0; order.len()];
        order
            .into_iter()
            .enumerate()
            .for_each(|(turn, row)| fold_of[row] = turn % count);
        let folds = side_by_side(&Vec::from_iter(0..count), |fold, _| {
            let (held_out_rows, rows): (Vec<_>, Vec<_>) =
                (0..target.rows()).partition(|row| fold_of[*row] == *fold);
            let labels = target.select(&rows);
            let featurised = features::fit(table, &rows, &labels, stop)?;
            let held_out = features::matrix(&featurised.features, table, &held_out_rows)?;
            let training = Prepared::new(
                featurised,
                labels,
                Some((&held_out, &target.select(&held_out_rows))),
                stop,
            )?;
            Ok(Fold {
                training,
                held_out_rows,
                held_out,
            })
        });
        folds.into_iter().collect::<PolarsResult<_>>().map(Self)
    }

    pub fn shape(&self) -> Shape {
        let first = &self.0[0].training;
        Shape {
            rows: first.matrix.nrows(),
            folds: self.0.len(),
            features: first.matrix.ncols(),
            outputs: first.ranked.target.width(),
        }
    }

    /// At `stop_growing` the models are scored as they are. At `give_up` the trial fails.
    pub fn validate(
        &self,
        learner: &Learner,
        metric: Metric,
        target: &Target,
        stop_growing: Stop,
        give_up: Stop,
    ) -> PolarsResult<Outcome> {
        let fitted = side_by_side(&self.0, |fold, cores| {
            let predictor = learner.fit(&fold.training, cores, stop_growing)?;
            Ok((predictor.predict(fold.held_out.view(), give_up)?, predictor))
        });
        let (mut held_out, mut members) =
            (Array2::zeros((target.rows(), target.width())), Vec::new());
        for (fold, fitted) in self.0.iter().zip(fitted) {
            let (outputs, predictor) = fitted?;
            fold.held_out_rows
                .iter()
                .zip(outputs.rows())
                .for_each(|(row, outputs)| held_out.row_mut(*row).assign(&outputs));
            members.push(fold.training.member(predictor, 1.0 / self.0.len() as f64));
        }
        polars_ensure!(held_out.iter().all(|output| output.is_finite()), ComputeError: "some of its predictions are not finite");
        let verdict = metric.judge(target, &held_out);
        polars_ensure!(verdict.loss.is_finite(), ComputeError: "its {} is not finite", metric.name());
        let rounds = members
            .iter()
            .map(|member| member.predictor.rounds())
            .sum::<usize>()
            .div_ceil(members.len());
        Ok(Outcome {
            learner: learner.clone().with_rounds(rounds),
            rounds,
            held_out,
            verdict,
            members,
        })
    }
}
