//! Chooses what to try next, and what to blend at the end.

use ndarray::Array2;
use oxbook_ml_trees::engine::{Stop, Target};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::Metric;
use crate::candidate::{Candidate, Family, OPENINGS};
use crate::folds::Outcome;
use crate::metric::Verdict;

/// A family whose loss is a tenth above the best is tried about half as often.
const FAVOURITISM: i32 = 7;
/// No family is given up altogether.
const LEAST_PROMISE: f64 = 0.02;
const CHANCE_OF_A_FRESH_START: f64 = 0.15;
const MAX_STEP: f64 = 0.35;
const KEPT_PER_FAMILY: usize = 3;
const MAX_MEMBERS: usize = 5;
const BLENDING_STEPS: usize = 12;

/// A trial that succeeded.
pub struct Contender {
    pub number: usize,
    pub candidate: Candidate,
    pub seconds: f64,
    pub outcome: Outcome,
}

/// Each family's best trials, the best of all first.
#[derive(Default)]
pub struct Shortlist(Vec<Contender>);

impl Shortlist {
    pub fn best(&self) -> Option<&Contender> {
        self.0.first()
    }

    fn of(&self, family: Family) -> impl Iterator<Item = &Contender> {
        self.0
            .iter()
            .filter(move |contender| contender.candidate.family == family)
    }

    pub fn leaders(&self) -> impl Iterator<Item = &Contender> {
        Family::ALL
            .into_iter()
            .filter_map(|family| self.of(family).next())
    }

    pub fn offer(&mut self, contender: Contender) {
        let family = contender.candidate.family;
        let place = self
            .0
            .partition_point(|other| other.outcome.verdict.loss <= contender.outcome.verdict.loss);
        self.0.insert(place, contender);
        let surplus = self
            .of(family)
            .nth(KEPT_PER_FAMILY)
            .map(|contender| contender.number);
        self.0.retain(|contender| Some(contender.number) != surplus);
    }

    /// After the openings, a step from the best point of a family, which is drawn by its promise.
    pub fn propose(&self, trials_so_far: usize, random: &mut impl Rng) -> Candidate {
        if let Some(opening) = OPENINGS.get(trials_so_far) {
            return *opening;
        }
        let loss = |contender: &Contender| contender.outcome.verdict.loss.max(f64::MIN_POSITIVE);
        let promise = |family: &Family| {
            let closeness = self
                .best()
                .zip(self.of(*family).next())
                .map_or(0.0, |(best, leader)| loss(best) / loss(leader));
            closeness.powi(FAVOURITISM).max(LEAST_PROMISE) * family.dimensions() as f64
        };
        let family = *Family::ALL
            .choose_weighted(random, promise)
            .unwrap_or(&Family::BoostedTrees);
        let Some(leader) = self
            .of(family)
            .next()
            .filter(|_| !random.gen_bool(CHANCE_OF_A_FRESH_START))
        else {
            return Candidate {
                family,
                point: random.r#gen(),
            };
        };
        let (mut point, surely_moved) = (
            leader.candidate.point,
            random.gen_range(0..family.dimensions()),
        );
        for (axis, at) in point.iter_mut().enumerate() {
            if axis == surely_moved || random.gen_bool(0.5) {
                *at = (*at + random.gen_range(-MAX_STEP..MAX_STEP)).clamp(0.0, 1.0);
            }
        }
        Candidate { family, point }
    }

    /// Weights that add up to 1, and their score, which is never worse than the best trial's.
    ///
    /// Starting from that trial, each step adds the one that most improves the mean of the held-out predictions.
    pub fn blend(
        &self,
        metric: Metric,
        target: &Target,
        stop: Stop,
    ) -> Option<(Vec<(&Contender, f64)>, Verdict)> {
        let first = &self.best()?.outcome;
        let (mut picks, mut sum) = (vec![0], first.held_out.clone());
        let (mut best_length, mut best_verdict) = (1, first.verdict);
        while picks.len() < BLENDING_STEPS {
            let is_full = (0..self.0.len())
                .filter(|place| picks.contains(place))
                .count()
                == MAX_MEMBERS;
            let with = |place: usize| -> Array2<f64> {
                (&sum + &self.0[place].outcome.held_out) / (picks.len() + 1) as f64
            };
            let allowed =
                (0..self.0.len()).filter(|place| (!is_full || picks.contains(place)) && !stop());
            let judged = allowed.map(|place| (place, metric.judge(target, &with(place))));
            let Some((place, verdict)) = judged.min_by(|a, b| a.1.loss.total_cmp(&b.1.loss)) else {
                break;
            };
            picks.push(place);
            sum += &self.0[place].outcome.held_out;
            if verdict.loss < best_verdict.loss * (1.0 - 1e-12) {
                (best_length, best_verdict) = (picks.len(), verdict);
            }
        }
        let weight = |place| {
            picks[..best_length]
                .iter()
                .filter(|pick| **pick == place)
                .count() as f64
                / best_length as f64
        };
        let weighted = self
            .0
            .iter()
            .enumerate()
            .map(|(place, contender)| (contender, weight(place)));
        Some((
            weighted.filter(|(_, weight)| *weight > 0.0).collect(),
            best_verdict,
        ))
    }
}
