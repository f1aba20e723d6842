//! Learns, from training rows alone, how to turn inputs into finite numbers.

use std::cmp::Reverse;

use ndarray::{Array1, Array2};
use oxbook_ml_core::columns;
use oxbook_ml_trees::engine::{Stop, Target};
use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::inputs::{Input, Table, Values};
use crate::screening;

/// The commonest levels of a category each get an indicator.
pub const MAX_INDICATORS: usize = 16;
/// A category with more levels also gets the label's mean by level, for at most this many classes.
const MAX_MEANS: usize = 10;
/// A level's mean is drawn towards the overall mean as if by this many rows.
const PRIOR_ROWS: f64 = 10.0;
/// A training row's own label must not reach its features, so its means come from the other parts of the rows.
const PARTS: usize = 5;

/// This is part of the model file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Feature {
    pub input: Input,
    recipe: Recipe,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Recipe {
    Number {
        if_missing: f64,
    },
    IsMissing,
    IsLevel(Option<String>),
    ByLevel {
        known: Vec<(Option<String>, f64)>,
        otherwise: f64,
    },
}

impl Feature {
    fn values(&self, table: &Table, rows: &[usize]) -> PolarsResult<Array1<f64>> {
        let by_level = |of_level: Vec<f64>, places: &[u32]| {
            rows.iter()
                .map(|row| of_level[places[*row] as usize])
                .collect()
        };
        Ok(match (&self.recipe, table.get(&self.input)) {
            (Recipe::Number { if_missing }, Some(Values::Numbers(numbers))) => rows
                .iter()
                .map(|row| {
                    if numbers[*row].is_nan() {
                        *if_missing
                    } else {
                        numbers[*row]
                    }
                })
                .collect(),
            (Recipe::IsMissing, Some(Values::Numbers(numbers))) => rows
                .iter()
                .map(|row| f64::from(numbers[*row].is_nan()))
                .collect(),
            (Recipe::IsLevel(wanted), Some(Values::Categories { levels, places })) => by_level(
                levels
                    .iter()
                    .map(|level| f64::from(level == wanted))
                    .collect(),
                places,
            ),
            (Recipe::ByLevel { known, otherwise }, Some(Values::Categories { levels, places })) => {
                let known: PlHashMap<_, _> =
                    known.iter().map(|(level, value)| (level, value)).collect();
                by_level(
                    levels
                        .iter()
                        .map(|level| **known.get(level).unwrap_or(&otherwise))
                        .collect(),
                    places,
                )
            }
            _ => {
                polars_bail!(ComputeError: "the model is damaged: it cannot read `{}`", self.input.column)
            }
        })
    }
}

/// The features of these rows of the table.
pub fn matrix(features: &[Feature], table: &Table, rows: &[usize]) -> PolarsResult<Array2<f64>> {
    let mut matrix = columns::zeros(rows.len(), features.len())?;
    for (feature, mut column) in features.iter().zip(matrix.columns_mut()) {
        column.assign(&feature.values(table, rows)?);
    }
    Ok(matrix)
}

pub struct Featurised {
    pub features: Vec<Feature>,
    /// Of the training rows.
    pub matrix: Array2<f64>,
    /// The columns that gave no feature, each with the reason.
    pub left_out: Vec<(String, String)>,
}

/// `target` has the labels of `rows` only.
pub fn fit(table: &Table, rows: &[usize], target: &Target, stop: Stop) -> PolarsResult<Featurised> {
    let (mut features, mut cross_fitted, mut left_out) =
        (Vec::new(), Vec::new(), PlIndexMap::default());
    for (input, values) in table {
        polars_ensure!(!stop(), ComputeError: "it was stopped while it prepared the features");
        if let Some(flaw) = screening::flaw(input, values, rows, target) {
            left_out.insert(input.column.clone(), flaw.to_owned());
            continue;
        }
        let feature = |recipe| Feature {
            input: input.clone(),
            recipe,
        };
        match values {
            Values::Numbers(numbers) => {
                features.extend(number_recipes(numbers, rows).into_iter().map(feature))
            }
            Values::Categories { levels, places } => {
                let category = Category::new(
                    levels,
                    rows.iter().map(|row| places[*row] as usize).collect(),
                );
                features.extend(category.indicators().map(feature));
                if category.commonest.len() > MAX_INDICATORS {
                    features.push(feature(
                        category.by_level(|level| category.counts[level] / rows.len() as f64, 0.0),
                    ));
                    for column in (usize::from(target.width() == 2)..target.width()).take(MAX_MEANS)
                    {
                        let (recipe, values) =
                            category.label_means(|row| target.ideal(row, column));
                        cross_fitted.push((features.len(), values));
                        features.push(feature(recipe));
                    }
                }
            }
        }
    }
    left_out.retain(|column, _| {
        !features
            .iter()
            .any(|feature| feature.input.column == *column)
    });
    let mut matrix = matrix(&features, table, rows)?;
    cross_fitted
        .into_iter()
        .for_each(|(place, values)| matrix.column_mut(place).assign(&values));
    Ok(Featurised {
        features,
        matrix,
        left_out: left_out.into_iter().collect(),
    })
}

fn number_recipes(numbers: &[f64], rows: &[usize]) -> Vec<Recipe> {
    let mut present: Vec<f64> = rows
        .iter()
        .map(|row| numbers[*row])
        .filter(|value| !value.is_nan())
        .collect();
    let middle = present.len() / 2;
    let median = *present.select_nth_unstable_by(middle, f64::total_cmp).1;
    [Recipe::Number { if_missing: median }]
        .into_iter()
        .chain((present.len() < rows.len()).then_some(Recipe::IsMissing))
        .collect()
}

/// A category in the training rows.
struct Category<'a> {
    levels: &'a [Option<String>],
    places: Vec<usize>,
    counts: Vec<f64>,
    /// The levels that occur, commonest first.
    commonest: Vec<usize>,
}

impl<'a> Category<'a> {
    fn new(levels: &'a [Option<String>], places: Vec<usize>) -> Self {
        let mut counts = vec![0.0; levels.len()];
        places.iter().for_each(|level| counts[*level] += 1.0);
        let mut commonest: Vec<_> = (0..levels.len())
            .filter(|level| counts[*level] > 0.0)
            .collect();
        commonest.sort_by_key(|level| (Reverse(counts[*level] as usize), &levels[*level]));
        Self {
            levels,
            places,
            counts,
            commonest,
        }
    }

    fn indicators(&self) -> impl Iterator<Item = Recipe> {
        let count = if self.commonest.len() == 2 {
            1
        } else {
            MAX_INDICATORS
        };
        self.commonest
            .iter()
            .take(count)
            .map(|level| Recipe::IsLevel(self.levels[*level].clone()))
    }

    fn by_level(&self, value: impl Fn(usize) -> f64, otherwise: f64) -> Recipe {
        Recipe::ByLevel {
            known: self
                .commonest
                .iter()
                .map(|level| (self.levels[*level].clone(), value(*level)))
                .collect(),
            otherwise,
        }
    }

    /// The recipe for new rows, and the values of the training rows.
    fn label_means(&self, label: impl Fn(usize) -> f64) -> (Recipe, Array1<f64>) {
        let overall = (0..self.places.len()).map(&label).sum::<f64>() / self.places.len() as f64;
        let mut tallies = vec![[(0.0, 0.0); PARTS]; self.levels.len()];
        for (row, level) in self.places.iter().enumerate() {
            let (count, excess) = &mut tallies[*level][row % PARTS];
            *count += 1.0;
            *excess += label(row) - overall;
        }
        let mean = |level: usize, skipped: Option<usize>| {
            let kept = (0..PARTS)
                .filter(|part| Some(*part) != skipped)
                .map(|part| tallies[level][part]);
            let (count, excess) = kept.fold((PRIOR_ROWS, 0.0), |sum, part| {
                (sum.0 + part.0, sum.1 + part.1)
            });
            overall + excess / count
        };
        let values = self
            .places
            .iter()
            .enumerate()
            .map(|(row, level)| mean(*level, Some(row % PARTS)))
            .collect();
        (self.by_level(|level| mean(level, None), overall), values)
    }
}
