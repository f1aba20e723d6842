//! Boosts trees with hessboost, and copies them into our own form.
//!
//! hessboost works in single precision, so it is given ranks for features and a standardised label: nothing is lost to
//! a column's offset or scale.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use hessboost::config::GrowPolicy;
use hessboost::objective::{CustomLoss, GradPair, Multiclass};
use hessboost::prelude::{
    DMatrix, HessboostError, Objective, RegLoss, Trainer, TrainingParams, TreeMethod,
};
use hessboost::tree::RegTree;
use ndarray::ArrayView2;
use polars::prelude::*;

use super::ensemble::Combination;
use super::tree::{Preorder, Tree};
use super::{Ensemble, Stop, Target, Training, shares};

/// Boosting ends when the held-out loss has not fallen while the learning rates of its rounds added up to this.
const PATIENCE: f64 = 3.0;

fn failure(why: HessboostError) -> PolarsError {
    polars_err!(ComputeError: "boosting failed: {why}")
}

/// Training rows in hessboost's form, for any number of fits.
pub struct BoostingData {
    rows: DMatrix,
    held_out: Option<DMatrix>,
    centre: f64,
    scale: f64,
}

impl BoostingData {
    /// With `held_out` rows, a fit keeps the number of rounds that predicts them best.
    pub fn new(
        training: &Training,
        held_out: Option<(ArrayView2<f64>, &Target)>,
    ) -> PolarsResult<Self> {
        let (centre, scale) = match &training.target {
            Target::Quantity(values) => {
                let values = ndarray::aview1(values);
                (
                    values.mean().unwrap_or(0.0),
                    Some(values.std(0.0))
                        .filter(|spread| *spread > 0.0)
                        .unwrap_or(1.0),
                )
            }
            Target::Class { .. } => (0.0, 1.0),
        };
        let features = &training.features;
        let matrix = |target: &Target, rank: &dyn Fn(usize, usize) -> u32| {
            let labels: Vec<f32> = match target {
                Target::Quantity(values) => values
                    .iter()
                    .map(|value| ((value - centre) / scale) as f32)
                    .collect(),
                Target::Class { places, .. } => places.iter().map(|place| *place as f32).collect(),
            };
            let ranks = (0..labels.len())
                .flat_map(|row| (0..features.len()).map(move |feature| rank(row, feature) as f32));
            DMatrix::from_dense_vec(ranks.collect(), labels.len(), features.len())?
                .with_labels(&labels)
        };
        let rows = matrix(&training.target, &|row, feature| {
            features[feature].ranks[row]
        })
        .map_err(failure)?;
        let held_out = held_out.map(|(values, target)| {
            matrix(target, &|row, feature| {
                features[feature].nearest_rank(values[[row, feature]])
            })
        });
        Ok(Self {
            rows,
            held_out: held_out.transpose().map_err(failure)?,
            centre,
            scale,
        })
    }
}

#[derive(Clone, Debug)]
pub struct Boosting {
    pub rounds: usize,
    pub learning_rate: f64,
    pub leaves: usize,
    pub max_depth: usize,
    pub min_leaf_weight: f64,
    pub regularization: f64,
    pub row_share: f64,
    pub feature_share: f64,
    pub bins: usize,
    /// In a regression, an error counts as at most this many standard deviations of the label (Huber's loss).
    pub error_cap: Option<f64>,
    pub seed: u64,
}

/// Its curvature is taken as 1 throughout, since Newton steps on the true one overshoot.
fn huber(cap: f64) -> Objective {
    let cap = cap as f32;
    Objective::Custom(Arc::new(CustomLoss::new(
        "huber",
        1,
        move |margins, labels, _, gradients| {
            for ((gradient, margin), label) in gradients.iter_mut().zip(margins).zip(labels) {
                *gradient = GradPair::new((margin - label).clamp(-cap, cap), 1.0);
            }
        },
    )))
}

impl Boosting {
    fn parameters(&self, classes: usize, threads: usize) -> Result<TrainingParams, HessboostError> {
        let objective = match classes {
            1 => self
                .error_cap
                .map_or(Objective::SquaredError(RegLoss::default()), huber),
            2 => Objective::BinaryLogistic(RegLoss::default()),
            _ => Objective::Softprob(Multiclass::new(classes)?),
        };
        TrainingParams::builder()
            .objective(objective)
            .tree_method(TreeMethod::Hist)
            .grow_policy(GrowPolicy::LossGuide)
            .eta(self.learning_rate)
            .max_leaves(self.leaves)
            .max_depth(self.max_depth.min(self.leaves))
            .min_child_weight(self.min_leaf_weight)
            .lambda(self.regularization)
            .subsample(self.row_share)
            .colsample_bynode(self.feature_share)
            .max_bin(self.bins)
            .seed(self.seed)
            .nthread(threads)
            .build()
    }

    /// `data` was made from `training`. The result does not depend on the number of `threads`.
    pub fn fit(
        &self,
        training: &Training,
        data: &BoostingData,
        threads: usize,
        stop: Stop,
    ) -> PolarsResult<Ensemble> {
        let width = training.target.width();
        let parameters = self.parameters(width, threads).map_err(failure)?;
        let mut trainer = Trainer::new(&parameters, &data.rows, self.rounds).on_round(|_| {
            if stop() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        if let Some(held_out) = &data.held_out {
            let patience =
                NonZeroUsize::MIN.saturating_add((PATIENCE / self.learning_rate) as usize);
            trainer = trainer
                .eval(held_out, "held out")
                .early_stopping_rounds(patience);
        }
        let model = trainer.train().map_err(failure)?.model;

        // With two classes there is one margin, the second's, and the first's stays 0.
        let skipped = usize::from(width == 2);
        let margins = model
            .base_scores()
            .iter()
            .map(|margin| data.centre + data.scale * f64::from(*margin));
        let base = std::iter::repeat_n(0.0, skipped).chain(margins).collect();
        let kept = model
            .best_iteration()
            .map_or(usize::MAX, |best| (best + 1) * model.trees_per_iteration());
        let mut gains = vec![0.0; training.features.len()];
        let trees = model.trees().iter().zip(model.tree_outputs()).take(kept);
        let trees = trees.map(|(tree, outputs)| {
            copy(
                tree,
                skipped + outputs.start,
                training,
                data.scale,
                &mut gains,
            )
        });
        let trees = trees.collect::<PolarsResult<_>>()?;
        let combination = if width == 1 {
            Combination::Sum
        } else {
            Combination::Softmax
        };
        Ok(Ensemble {
            combination,
            base,
            trees,
            importances: shares(gains),
        })
    }
}

fn copy(
    tree: &RegTree,
    output: usize,
    training: &Training,
    scale: f64,
    gains: &mut [f64],
) -> PolarsResult<Tree> {
    let (mut copy, mut pending) = (Preorder::new(output, 1), vec![0]);
    while let Some(node) = pending.pop().map(|at| tree.node(at)) {
        if node.is_leaf() {
            copy.push_leaf([scale * f64::from(node.leaf_value)]);
            continue;
        }
        let feature = node.split_feature as usize;
        let ranked = &training.features[feature];
        let threshold = match node.split_cond.ceil() as u32 {
            0 => f64::NEG_INFINITY,
            first_on_right if first_on_right as usize >= ranked.distinct.len() => f64::INFINITY,
            first_on_right => ranked.threshold(first_on_right - 1, first_on_right),
        };
        copy.push_split(feature, threshold);
        gains[feature] += f64::from(node.split_gain);
        pending.extend([node.right as usize, node.left as usize]);
    }
    copy.try_into()
        .map_err(|why| polars_err!(ComputeError: "boosting failed: {why}"))
}
