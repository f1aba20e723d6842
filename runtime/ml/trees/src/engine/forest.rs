//! Grows independent trees with exact splits: one decision tree, a random forest or extra trees.

use polars::prelude::*;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::ensemble::Combination;
use super::split::{Cut, Row, Splitter};
use super::tree::{Preorder, Tree};
use super::{Ensemble, Stop, Target, Training, out_of_time, shares};

/// A smaller node is split too quickly to be worth asking whether to stop.
const ROWS_WORTH_A_CHECK: usize = 64;

#[derive(Clone, Debug)]
pub struct Forest {
    pub trees: usize,
    pub max_depth: usize,
    pub min_rows_per_leaf: usize,
    pub min_rows_to_split: usize,
    /// The share of the features that each split chooses among.
    pub feature_share: f64,
    /// Whether each tree draws its rows with replacement, or takes them all.
    pub bootstrap: bool,
    /// Whether each feature offers one random cut instead of its best, as in extra trees.
    pub random_cuts: bool,
    pub seed: u64,
}

impl Forest {
    pub fn fit(&self, training: &Training, stop: Stop) -> PolarsResult<Ensemble> {
        let mut seeds = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let seeds: Vec<u64> = (0..self.trees).map(|_| seeds.r#gen()).collect();
        let grow = |seed| {
            if stop() {
                None
            } else {
                Grower::new(self, training, seed).grow(stop)
            }
        };
        let (trees, gains): (Vec<_>, Vec<_>) = seeds
            .into_par_iter()
            .with_max_len(1)
            .filter_map(grow)
            .unzip();
        if trees.is_empty() {
            return Err(out_of_time());
        }
        let importances = (0..training.features.len())
            .map(|feature| gains.iter().map(|gains| gains[feature]).sum());
        let width = training.target.width();
        let combination = if width == 2 {
            Combination::MeanOfSecondClass
        } else {
            Combination::Mean
        };
        Ok(Ensemble {
            combination,
            base: vec![0.0; width],
            trees,
            importances: shares(importances.collect()),
        })
    }
}

struct Grower<'a> {
    settings: &'a Forest,
    training: &'a Training,
    random: Xoshiro256PlusPlus,
    /// With two classes, a tree keeps only the second one's share.
    width: usize,
    splitter: Splitter,
    features: Vec<usize>,
}

impl<'a> Grower<'a> {
    fn new(settings: &'a Forest, training: &'a Training, seed: u64) -> Self {
        let width = Some(training.target.width())
            .filter(|width| *width > 2)
            .unwrap_or(1);
        let (random, splitter) = (
            Xoshiro256PlusPlus::seed_from_u64(seed),
            Splitter::new(width, settings.min_rows_per_leaf),
        );
        Self {
            settings,
            training,
            random,
            width,
            splitter,
            features: (0..training.features.len()).collect(),
        }
    }

    fn draw_rows(&mut self) -> Vec<Row> {
        let count = self.training.target.rows();
        let mut weights = vec![u32::from(!self.settings.bootstrap); count];
        if self.settings.bootstrap {
            (0..count).for_each(|_| weights[self.random.gen_range(0..count)] += 1);
        }
        let row = |(index, weight): (usize, u32)| {
            let (output, value) = match &self.training.target {
                Target::Quantity(values) => (0, values[index]),
                Target::Class { places, count: 2 } => (0, places[index] as f64),
                Target::Class { places, .. } => (places[index] as u32, 1.0),
            };
            Row {
                index: index as u32,
                output,
                weight: weight.into(),
                value,
            }
        };
        weights
            .into_iter()
            .enumerate()
            .filter(|(_, weight)| *weight > 0)
            .map(row)
            .collect()
    }

    /// The tree and each feature's share of its gain, or nothing if it was stopped.
    fn grow(mut self, stop: Stop) -> Option<(Tree, Vec<f64>)> {
        let mut tree = Preorder::new(usize::from(self.training.target.width() == 2), self.width);
        let (mut all_rows, mut spare, mut gains) =
            (self.draw_rows(), Vec::new(), vec![0.0; self.features.len()]);
        let mut pending = vec![(&mut all_rows[..], 0)];
        while let Some((rows, depth)) = pending.pop() {
            let is_mixed = rows
                .iter()
                .any(|row| (row.output, row.value) != (rows[0].output, rows[0].value));
            let may_split = is_mixed
                && depth < self.settings.max_depth
                && rows.len() >= self.settings.min_rows_to_split;
            let Some((feature, cut)) = (if may_split {
                self.choose(rows, stop)?
            } else {
                None
            }) else {
                tree.push_leaf(self.means(rows));
                continue;
            };
            let ranked = &self.training.features[feature];
            tree.push_split(feature, ranked.threshold(cut.low, cut.high));
            gains[feature] += cut.gain;
            let (left, right) = partition(rows, &mut spare, |row| {
                ranked.ranks[row.index as usize] <= cut.low
            });
            pending.extend([(right, depth + 1), (left, depth + 1)]);
        }
        Some((tree.try_into().ok()?, shares(gains)))
    }

    fn means(&self, rows: &[Row]) -> impl Iterator<Item = f64> {
        let (mut sums, weight) = (
            vec![0.0; self.width],
            rows.iter().map(|row| row.weight).sum::<f64>(),
        );
        rows.iter()
            .for_each(|row| sums[row.output as usize] += row.weight * row.value);
        sums.into_iter().map(move |sum| sum / weight)
    }

    /// The best split among a random choice of the features that vary in the node. The outer `None` means stopped.
    fn choose(&mut self, rows: &[Row], stop: Stop) -> Option<Option<(usize, Cut)>> {
        let count = self.features.len();
        let mut wanted = ((self.settings.feature_share * count as f64).round() as usize).max(1);
        let mut best: Option<(usize, Cut)> = None;
        self.splitter.enter_node(rows);
        for drawn in 0..count {
            if rows.len() >= ROWS_WORTH_A_CHECK && stop() {
                return None;
            }
            self.features
                .swap(drawn, self.random.gen_range(drawn..count));
            let feature = self.features[drawn];
            let (least, greatest) = self
                .splitter
                .enter_feature(rows, &self.training.features[feature].ranks);
            if least == greatest {
                continue;
            }
            let cut = if self.settings.random_cuts {
                self.splitter
                    .cut_at(rows, self.random.gen_range(least..greatest))
            } else {
                self.splitter.best_cut(rows, least, greatest)
            };
            if let Some(cut) = cut.filter(|cut| best.is_none_or(|(_, best)| cut.gain > best.gain)) {
                best = Some((feature, cut));
            }
            wanted -= 1;
            if wanted == 0 {
                break;
            }
        }
        Some(best)
    }
}

/// Keeps the rows' order, so that features are always read front to back.
fn partition<'r>(
    rows: &'r mut [Row],
    spare: &mut Vec<Row>,
    goes_left: impl Fn(&Row) -> bool,
) -> (&'r mut [Row], &'r mut [Row]) {
    spare.clear();
    let mut left = 0;
    for at in 0..rows.len() {
        let row = rows[at];
        if goes_left(&row) {
            rows[left] = row;
            left += 1;
        } else {
            spare.push(row);
        }
    }
    rows[left..].copy_from_slice(spare);
    rows.split_at_mut(left)
}
