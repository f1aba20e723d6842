//! Exact quartiles, with Tukey's whiskers.

use super::levels::{Levels, Series};
use super::source::{Source, floats, value_column};
use crate::ChartError;
use crate::figure::{Figure, Marks, Quartiles, Scale};

/// How far a whisker may reach, in box heights.
const WHISKER_REACH: f64 = 1.5;

pub(super) fn figure(source: &Source) -> Result<Figure, ChartError> {
    let rows = source.collect_points(source.frame.clone())?;
    let keys = Levels::of_key(source, &rows)?;
    let series = Series::of(source, &rows)?;
    let mut samples = vec![vec![Vec::new(); keys.labels.len()]; series.count()];
    let (mut missing, mut off_log_scale) = (0, 0);
    for value in 0..source.values.len() {
        for (row, number) in floats(&rows, &value_column(value))?.into_iter().enumerate() {
            if number.is_finite() && number <= 0.0 && source.has_log_values() {
                off_log_scale += 1;
            } else if number.is_finite() {
                samples[series.index(value, row)][usize::from(keys.of_row[row])].push(number);
            } else {
                missing += 1;
            }
        }
    }

    let with_outliers = source.spec.outliers.unwrap_or(true);
    let summarise = |samples: Vec<Vec<f64>>| {
        let present = samples.into_iter().enumerate().filter(|(_, sample)| !sample.is_empty());
        present.map(|(key, sample)| quartiles(key as f64, sample, with_outliers)).collect()
    };
    Ok(Figure {
        marks: Marks::Boxes(samples.into_iter().map(summarise).collect()),
        x_scale: Scale::Categories(keys.labels),
        x_label: source.key_label(),
        y_label: source.values_label(),
        legend: series.legend(source),
        panels: series.panels(source),
        notes: source.missing(missing).into_iter().chain(source.off_log_scale(off_log_scale)).collect(),
        alt: source.alt(),
    })
}

fn quartiles(x: f64, mut sample: Vec<f64>, with_outliers: bool) -> Quartiles {
    let [lower, median, upper] = [0.25, 0.5, 0.75].map(|fraction| quantile(&mut sample, fraction));
    let reach = WHISKER_REACH * (upper - lower);
    let mut whiskers = (lower, upper);
    let mut outliers = Vec::new();
    for value in sample {
        if (lower - reach..=upper + reach).contains(&value) {
            whiskers = (whiskers.0.min(value), whiskers.1.max(value));
        } else if with_outliers {
            outliers.push(value);
        }
    }
    Quartiles { x, whiskers, lower, median, upper, outliers }
}

/// Interpolates between the two nearest ranks, as SQL's `percentile` does. The sample must not be empty.
pub fn quantile(sample: &mut [f64], fraction: f64) -> f64 {
    let rank = fraction * (sample.len() - 1) as f64;
    let (_, &mut below, rest) = sample.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let above = rest.iter().copied().reduce(f64::min).unwrap_or(below);
    below + (above * rank.fract() - below * rank.fract())
}
