//! Exact quartiles, with Tukey's whiskers.

use super::levels::{Levels, Series};
use super::reduced;
use super::source::{ROWS, Source, floats, value_column};
use crate::ChartError;
use crate::figure::{Figure, Marks, Quartiles, Scale};

/// How far a whisker may reach, in box heights.
const WHISKER_REACH: f64 = 1.5;

/// The boxes of every series, and how many values were left out.
struct Measured {
    boxes: Vec<Vec<Quartiles>>,
    keys: Levels,
    series: Series,
    missing: usize,
    off_log_scale: usize,
}

pub(super) fn figure(source: &Source) -> Result<Figure, ChartError> {
    let Measured {
        boxes,
        keys,
        series,
        missing,
        off_log_scale,
    } = if source.runner.is_elsewhere() {
        by_group(source)?
    } else {
        by_row(source)?
    };
    Ok(Figure {
        marks: Marks::Boxes(boxes),
        x_scale: Scale::Categories(keys.labels),
        x_label: source.key_label(),
        y_label: source.values_label(),
        legend: series.legend(source),
        panels: series.panels(source),
        notes: source
            .missing(missing)
            .into_iter()
            .chain(source.off_log_scale(off_log_scale))
            .collect(),
        alt: source.alt(),
    })
}

fn by_group(source: &Source) -> Result<Measured, ChartError> {
    let (mut groups, mut found) = (polars::prelude::DataFrame::empty(), Vec::new());
    for value in 0..source.values.len() {
        let (more, boxes) = reduced::boxes(source, value, WHISKER_REACH)?;
        groups.vstack_mut_owned(more)?;
        found.extend(boxes.into_iter().map(|quartiles| (value, quartiles)));
    }
    let (keys, series) = (
        Levels::of_key(source, &groups)?,
        Series::of(source, &groups)?,
    );
    let mut boxes: Vec<_> = (0..series.count()).map(|_| Vec::new()).collect();
    for (row, (value, quartiles)) in found.into_iter().enumerate() {
        boxes[series.index(value, row)].extend(quartiles.map(|quartiles| Quartiles {
            x: keys.of_row[row].into(),
            ..quartiles
        }));
    }
    boxes
        .iter_mut()
        .for_each(|boxes| boxes.sort_by(|a, b| a.x.total_cmp(&b.x)));
    let total = |name| floats(&groups, name).map(|counts| counts.iter().sum::<f64>() as usize);
    let (rows, finite, placed) = (total(ROWS)?, total("finite")?, total("placed")?);
    Ok(Measured {
        boxes,
        keys,
        series,
        missing: rows.saturating_sub(finite),
        off_log_scale: finite.saturating_sub(placed),
    })
}

fn by_row(source: &Source) -> Result<Measured, ChartError> {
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
        let present = samples
            .into_iter()
            .enumerate()
            .filter(|(_, sample)| !sample.is_empty());
        present
            .map(|(key, sample)| quartiles(key as f64, sample, with_outliers))
            .collect()
    };
    Ok(Measured {
        boxes: samples.into_iter().map(summarise).collect(),
        keys,
        series,
        missing,
        off_log_scale,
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
    Quartiles {
        x,
        whiskers,
        lower,
        median,
        upper,
        outliers,
    }
}

/// Interpolates between the two nearest ranks, as SQL's `percentile` does. The sample must not be empty.
pub fn quantile(sample: &mut [f64], fraction: f64) -> f64 {
    let rank = fraction * (sample.len() - 1) as f64;
    let (_, &mut below, rest) = sample.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let above = rest.iter().copied().reduce(f64::min).unwrap_or(below);
    below + (above * rank.fract() - below * rank.fract())
}
