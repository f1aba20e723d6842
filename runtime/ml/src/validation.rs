//! k-fold cross-validation.

use oxbook_ml_core::{AsFrame, Estimator};
use polars::prelude::*;

/// Deals the rows into seeded folds of equal size. For each, fits on the others and has `score` judge its predictions.
pub fn cross_validate(
    estimator: &dyn Estimator,
    frame: &dyn AsFrame,
    folds: usize,
    seed: u64,
    score: impl Fn(&DataFrame) -> PolarsResult<f64>,
) -> PolarsResult<DataFrame> {
    validate(estimator, frame, folds, seed, &score)
}

fn validate(
    estimator: &dyn Estimator,
    frame: &dyn AsFrame,
    folds: usize,
    seed: u64,
    score: &dyn Fn(&DataFrame) -> PolarsResult<f64>,
) -> PolarsResult<DataFrame> {
    let frame = frame.as_rows()?;
    let rows = frame.height();
    polars_ensure!((2..=rows).contains(&folds), ComputeError: "cannot make {folds} fold(s) of {rows} row(s). Ask for 2 or more, and no more than there are rows");
    let mut shuffled: Vec<_> = (0..rows).collect();
    shuffled.sort_by_cached_key(|row| oxbook_data::uniform(seed, *row as u64).to_bits());
    let mut fold_of = vec![0; rows];
    shuffled
        .into_iter()
        .enumerate()
        .for_each(|(place, row)| fold_of[row] = place % folds);
    let (mut sizes, mut scores) = (Vec::new(), Vec::new());
    for fold in 0..folds {
        let is_held_out: BooleanChunked = fold_of.iter().map(|own| *own == fold).collect();
        let predictions = estimator
            .fit(&frame.filter(&!&is_held_out)?)?
            .transform(&frame.filter(&is_held_out)?)?;
        sizes.push(predictions.height() as i64);
        scores.push(score(&predictions)?);
    }
    df!("fold" => (1..=folds as i32).collect::<Vec<_>>(), "rows" => sizes, "score" => scores)
}
