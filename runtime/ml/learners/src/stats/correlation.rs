//! Pearson's and Spearman's correlations.

use ndarray::Array1;
use oxbook_ml_core::{AsFrame, check_interrupt, columns, warn};
use polars::prelude::*;
use statrs::function::beta::checked_beta_reg;

/// What [`correlation`] compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Correlation {
    /// The values.
    Pearson,
    /// Their ranks. Equal values share their mean rank.
    Spearman,
}

/// Correlates each column with each, itself included.
///
/// Gives a row for each ordered pair: `first`, `second`, the coefficient as `statistic`, and a two-sided `p_value`.
pub fn correlation(
    frame: &dyn AsFrame,
    names: &[&str],
    method: Correlation,
) -> PolarsResult<DataFrame> {
    polars_ensure!(names.len() >= 2, ComputeError: "a correlation needs two columns or more");
    let frame = super::read(frame, names)?;
    let direction_of = |name: &&str| {
        check_interrupt();
        let values = columns::numbers(columns::find(&frame, name)?)?;
        let direction = direction(if method == Correlation::Spearman {
            ranks(&values)
        } else {
            values
        });
        if direction.is_none() {
            warn(&format!(
                "`{name}` is constant, so its correlations are NULL."
            ));
        }
        Ok(direction)
    };
    let directions = names
        .iter()
        .map(direction_of)
        .collect::<PolarsResult<Vec<_>>>()?;
    let pairs =
        || (0..names.len()).flat_map(|first| (0..names.len()).map(move |second| (first, second)));
    let coefficient = |(first, second): (usize, usize)| {
        check_interrupt();
        let cosine = directions[first]
            .as_ref()?
            .dot(directions[second].as_ref()?);
        Some(if first == second {
            1.0
        } else {
            cosine.clamp(-1.0, 1.0)
        })
    };
    let coefficients: Vec<Option<f64>> = pairs().map(coefficient).collect();
    let p_values: Vec<_> = coefficients
        .iter()
        .map(|coefficient| p_value((*coefficient)?, frame.height()))
        .collect();
    let (firsts, seconds): (Vec<_>, Vec<_>) = pairs()
        .map(|(first, second)| (names[first], names[second]))
        .unzip();
    df!("first" => firsts, "second" => seconds, "statistic" => coefficients, "p_value" => p_values)
}

/// The values, centred and at length one, unless they are constant.
fn direction(values: Vec<f64>) -> Option<Array1<f64>> {
    // Halving and scaling keep the differences and their squares from overflowing.
    let origin = values.first()? / 2.0;
    let mut values = Array1::from(values) / 2.0 - origin;
    let largest = Some(values.fold(0.0, |largest: f64, value| largest.max(value.abs())))
        .filter(|largest| *largest > 0.0)?;
    values /= largest;
    values -= values.mean()?;
    Some(&values / values.dot(&values).sqrt())
}

fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<_> = (0..values.len()).collect();
    order.sort_unstable_by(|a, b| values[*a].total_cmp(&values[*b]));
    let (mut ranks, mut below) = (vec![0.0; values.len()], 0);
    for equals in order.chunk_by(|a, b| values[*a] == values[*b]) {
        equals
            .iter()
            .for_each(|row| ranks[*row] = below as f64 + (equals.len() + 1) as f64 / 2.0);
        below += equals.len();
    }
    ranks
}

/// From Student's t distribution, which needs three rows.
fn p_value(coefficient: f64, rows: usize) -> Option<f64> {
    checked_beta_reg(
        (rows as f64 - 2.0) / 2.0,
        0.5,
        1.0 - coefficient * coefficient,
    )
    .ok()
}
