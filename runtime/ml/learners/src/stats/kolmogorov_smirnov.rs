//! Two-sided Kolmogorov–Smirnov tests.

use std::f64::consts::{E, SQRT_2};

use oxbook_ml_core::{AsFrame, check_interrupt, columns};
use polars::prelude::*;
use statrs::function::erf::erfc;
use statrs::function::factorial::{factorial, ln_binomial, ln_factorial};

use crate::settings;

const MAX_EXACT_ROWS: usize = 10_000;
const MAX_EXACT_PAIRS: usize = MAX_EXACT_ROWS * MAX_EXACT_ROWS;
/// Durbin's matrix holds reciprocals of factorials, which are negligible beyond this.
const MAX_FACTORIAL: usize = 20;

/// Tests whether a column is drawn from a normal distribution that was chosen without looking at it.
///
/// Gives one row: `statistic` and `p_value`.
pub fn kolmogorov_smirnov_normal(
    frame: &dyn AsFrame,
    column: &str,
    mean: f64,
    standard_deviation: f64,
) -> PolarsResult<DataFrame> {
    polars_ensure!(mean.is_finite(), ComputeError: "`mean` must be a finite number, but is {mean}");
    settings::positive("standard_deviation", standard_deviation)?;
    let values = sorted(frame, column)?;
    let rows = values.len() as f64;
    let gap = |(below, value): (usize, &f64)| {
        let expected = 0.5 * erfc((mean - value) / standard_deviation / SQRT_2);
        (expected - below as f64 / rows).max((below + 1) as f64 / rows - expected)
    };
    let statistic = values.iter().enumerate().map(gap).fold(0.0, f64::max);
    outcome(statistic, one_sample_p_value(statistic, values.len()))
}

/// Tests whether two columns, of one frame or of two, are drawn from the same distribution.
///
/// Gives one row: `statistic` and `p_value`.
pub fn kolmogorov_smirnov_two_sample(
    frame: &dyn AsFrame,
    column: &str,
    other_frame: &dyn AsFrame,
    other_column: &str,
) -> PolarsResult<DataFrame> {
    let (left, right) = (sorted(frame, column)?, sorted(other_frame, other_column)?);
    let at_most = |sample: &[f64], value: &f64| sample.partition_point(|other| other <= value);
    // In units of one over the number of pairs, so that it is exact.
    let gap_at = |value: &f64| {
        (at_most(&left, value) * right.len()).abs_diff(at_most(&right, value) * left.len())
    };
    let gap = left.iter().chain(&right).map(gap_at).max().unwrap_or(0);
    let pairs = left.len() * right.len();
    let statistic = gap as f64 / pairs as f64;
    if pairs <= MAX_EXACT_PAIRS {
        return outcome(
            statistic,
            share_of_orders_reaching(gap, left.len(), right.len()),
        );
    }
    let effective_rows = (pairs as f64 / (left.len() + right.len()) as f64).round();
    outcome(
        statistic,
        one_sample_p_value(statistic, effective_rows as usize),
    )
}

fn sorted(frame: &dyn AsFrame, name: &str) -> PolarsResult<Vec<f64>> {
    let mut values = columns::numbers(columns::find(&super::read(frame, &[name])?, name)?)?;
    values.sort_unstable_by(f64::total_cmp);
    Ok(values)
}

fn outcome(statistic: f64, p_value: f64) -> PolarsResult<DataFrame> {
    df!("statistic" => [statistic], "p_value" => [p_value.clamp(0.0, 1.0)])
}

/// Of all the ways to interleave two samples of these sizes, the share that opens the gap (Viehmann, 2021).
fn share_of_orders_reaching(gap: usize, left_rows: usize, right_rows: usize) -> f64 {
    let mut shares = vec![0.0; right_rows + 1];
    for left in 0..=left_rows {
        check_interrupt();
        let mut previous = 0.0;
        for (right, share) in shares.iter_mut().enumerate() {
            let is_reached = (left * right_rows).abs_diff(right * left_rows) >= gap;
            *share = if is_reached {
                1.0
            } else {
                (left as f64 * *share + right as f64 * previous) / (left + right).max(1) as f64
            };
            previous = *share;
        }
    }
    shares[right_rows]
}

fn one_sample_p_value(statistic: f64, rows: usize) -> f64 {
    let root = (rows as f64).sqrt();
    let scaled = statistic * root;
    if statistic * rows as f64 <= 0.5 {
        1.0
    } else if statistic >= 0.5 || scaled >= 2.0 {
        // So wide a gap all but never opens on both sides.
        2.0 * one_sided_p_value(statistic, rows)
    } else if rows <= MAX_EXACT_ROWS {
        1.0 - chance_of_smaller(statistic, rows)
    } else {
        // Kolmogorov's limit, with Vrbik's correction for the sample's size.
        let corrected = scaled + 1.0 / (6.0 * root) + (scaled - 1.0) / (4.0 * rows as f64);
        let term = |index: i32| {
            -2.0 * (-1f64).powi(index) * (-2.0 * (f64::from(index) * corrected).powi(2)).exp()
        };
        (1..).map(term).take_while(|term| term.abs() > 1e-18).sum()
    }
}

/// Birnbaum and Tingey's exact sum.
fn one_sided_p_value(statistic: f64, rows: usize) -> f64 {
    let reaches = (0..rows)
        .map(|below| (below, statistic + below as f64 / rows as f64))
        .take_while(|(_, reach)| *reach < 1.0);
    let log_term = |(below, reach): (usize, f64)| {
        ln_binomial(rows as u64, below as u64)
            + (rows - below) as f64 * (-reach).ln_1p()
            + (below as f64 - 1.0) * reach.ln()
    };
    statistic * reaches.map(log_term).map(f64::exp).sum::<f64>()
}

/// The middle of a power of Durbin's matrix (Marsaglia, Tsang and Wang, 2003).
fn chance_of_smaller(statistic: f64, rows: usize) -> f64 {
    let count = rows as f64;
    let middle = (count * statistic) as usize;
    let (size, slack) = (2 * middle + 1, (middle + 1) as f64 - count * statistic);
    let entry = |row: usize, column: usize| {
        let steps = (row + 1 - column) as i32;
        let edges = f64::from(u8::from(column == 0) + u8::from(row == size - 1));
        let corner = if edges == 2.0 {
            (2.0 * slack - 1.0).max(0.0).powi(steps)
        } else {
            0.0
        };
        // Dividing by e keeps the powers near one. It is undone at the end.
        (1.0 - edges * slack.powi(steps) + corner) / factorial(steps as u64) / E
    };
    let band_of = |row: usize| {
        let start = (row + 1).saturating_sub(MAX_FACTORIAL);
        (
            start,
            (start..size.min(row + 2))
                .map(|column| entry(row, column))
                .collect(),
        )
    };
    let bands: Vec<(usize, Vec<f64>)> = (0..size).map(band_of).collect();
    let mut vector = vec![0.0; size];
    vector[middle] = 1.0;
    for _ in 0..rows {
        check_interrupt();
        vector = bands
            .iter()
            .map(|(start, band)| {
                band.iter()
                    .zip(&vector[*start..])
                    .map(|(a, b)| a * b)
                    .sum::<f64>()
            })
            .collect();
    }
    vector[middle] * (ln_factorial(rows as u64) + count - count * count.ln()).exp()
}
