//! The charts that put values against a key: line, area, bar, pie and scatter.

use polars::prelude::*;

use super::levels::Levels;
use super::source::{Chosen, KEY, MAX_POINTS, ROWS, SIZE, Source, collect, floats, value_column};
use crate::error::refuse;
use crate::figure::{Figure, Legend, Marks, Point, Scale};
use crate::format::{moment, number};
use crate::{Aggregate, ChartError, Kind};

/// Enough rows to see that most frames are not in order, without reading them whole.
const ORDER_PROBE_ROWS: IdxSize = 10_000;

/// The points of every series, and what it took to get them.
struct Plotted {
    points: Vec<Vec<Point>>,
    sizes: Vec<Vec<f32>>,
    scale: Scale,
    legend: Legend,
    missing: usize,
    /// The aggregate, if the reader needs to be told of it.
    aggregate: Option<Aggregate>,
}

pub(super) fn figure(source: &Source) -> Result<Figure, ChartError> {
    let Plotted { points, mut sizes, scale, mut legend, missing, aggregate } = plot(source)?;
    let mut notes = Vec::from_iter(source.missing(missing));
    let marks = match (source.spec.kind, &scale) {
        (Kind::Line, _) => Marks::Lines(points),
        (Kind::Area, _) => Marks::Areas(points),
        (Kind::Bar, _) => Marks::Bars(points),
        (Kind::Pie, Scale::Categories(labels)) => {
            let slices = points.concat();
            legend.entries = slices.iter().map(|&(x, _)| labels[x as usize].clone()).collect();
            if let Some((label, _)) = legend.entries.iter().zip(&slices).find(|(_, slice)| slice.1 < 0.0) {
                refuse!("A pie cannot show a negative amount, and `{label}` has one. Draw bars instead.");
            }
            Marks::Slices(slices.into_iter().map(|(_, amount)| amount).collect())
        }
        (Kind::Scatter, _) => {
            notes.extend(source.size.as_ref().map(|size| normalise(&mut sizes, size)).transpose()?.flatten());
            Marks::Dots { points, sizes: source.size.is_some().then_some(sizes) }
        }
        (other, _) => refuse!("This oxbook cannot draw a {} chart.", other.name()),
    };
    let y_label = match aggregate {
        Some(aggregate) => format!("{} of {}", noun(aggregate), source.values_label()),
        None => source.values_label(),
    };
    // A label of the user's own must not hide an aggregate that they did not ask for.
    if aggregate != source.spec.aggregate && source.spec.y_label.is_some() {
        notes.push(format!("Shows the {y_label} for each {}", source.key_label()));
    }
    Ok(Figure { marks, x_scale: scale, x_label: source.key_label(), y_label, legend, notes, alt: source.alt() })
}

fn plot(source: &Source) -> Result<Plotted, ChartError> {
    let kind = source.spec.kind;
    if let Some(aggregate) = source.spec.aggregate {
        return by_key(source, aggregate).map(|(plotted, _)| plotted);
    }
    if kind == Kind::Scatter {
        return by_row(source, &source.collect_points(source.frame.clone())?);
    }
    if continuous_scale(source).is_some()
        && let Some(curve) = curve(source)?
    {
        return Ok(curve);
    }
    let (plotted, keys_repeat) = by_key(source, if kind == Kind::Pie { Aggregate::Sum } else { Aggregate::Avg })?;
    Ok(Plotted { aggregate: plotted.aggregate.filter(|_| keys_repeat), ..plotted })
}

/// The rows as they are, if they are in order of key. A ROC curve is, and averaging would flatten its steps.
fn curve(source: &Source) -> Result<Option<Plotted>, ChartError> {
    let in_order =
        |points: &Vec<Point>| points.is_sorted_by(|a, b| a.0 <= b.0) || points.is_sorted_by(|a, b| a.0 >= b.0);
    for limit in [ORDER_PROBE_ROWS, MAX_POINTS as IdxSize + 1] {
        let rows = collect(source.frame.clone().limit(limit))?;
        let plotted = by_row(source, &rows)?;
        if !plotted.points.iter().all(in_order) {
            break;
        }
        if rows.height() < limit as usize {
            return Ok(Some(plotted));
        }
    }
    Ok(None)
}

fn by_row(source: &Source, rows: &DataFrame) -> Result<Plotted, ChartError> {
    let (scale, xs) = positions(source, rows)?;
    let series = Levels::of_series(source, rows)?;
    let row_sizes = source.size.as_ref().map(|_| floats(rows, SIZE)).transpose()?;
    let mut points = vec![Vec::new(); series.series_count(source)];
    let mut sizes = vec![Vec::new(); points.len()];
    let mut missing = 0;
    for value in 0..source.values.len() {
        for (row, (&x, y)) in xs.iter().zip(floats(rows, &value_column(value))?).enumerate() {
            let size = row_sizes.as_ref().map(|sizes| sizes[row] as f32);
            if x.is_finite() && y.is_finite() && size.is_none_or(f32::is_finite) {
                points[series.series_of(value, row)].push((x, y));
                sizes[series.series_of(value, row)].extend(size);
            } else {
                missing += 1;
            }
        }
    }
    Ok(Plotted { points, sizes, scale, legend: series.legend(source), missing, aggregate: None })
}

/// A point for each key, and whether any key had several rows.
fn by_key(source: &Source, aggregate: Aggregate) -> Result<(Plotted, bool), ChartError> {
    let count_column = |value: usize| format!("count{value}");
    let mut measures = vec![len().alias(ROWS)];
    for value in 0..source.values.len() {
        let column = col(value_column(value));
        measures.extend([column.clone().count().alias(count_column(value)), combine(column, aggregate)?]);
    }
    let groups = source.collect_points(source.group(source.frame.clone()).agg(measures))?;

    let (scale, xs) = positions(source, &groups)?;
    let series = Levels::of_series(source, &groups)?;
    let rows = floats(&groups, ROWS)?;
    let mut points = vec![Vec::new(); series.series_count(source)];
    let mut missing = 0;
    for value in 0..source.values.len().max(1) {
        let read = |name: String| floats(&groups, if source.values.is_empty() { ROWS } else { &name });
        let (ys, counts) = (read(value_column(value))?, read(count_column(value))?);
        for (group, &x) in xs.iter().enumerate() {
            // polars sums no values to 0, where SQL gives NULL.
            let drawn = x.is_finite() && (counts[group] > 0.0 || aggregate == Aggregate::Count);
            missing += (rows[group] - if drawn { counts[group] } else { 0.0 }) as usize;
            if drawn {
                points[series.series_of(value, group)].push((x, ys[group]));
            }
        }
    }
    points.iter_mut().for_each(|points| points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0)));
    let legend = series.legend(source);
    let plotted = Plotted { points, sizes: Vec::new(), scale, legend, missing, aggregate: Some(aggregate) };
    Ok((plotted, rows.iter().any(|&rows| rows > 1.0)))
}

fn combine(column: Expr, aggregate: Aggregate) -> Result<Expr, ChartError> {
    Ok(match aggregate {
        Aggregate::Sum => column.sum(),
        Aggregate::Avg => column.mean(),
        Aggregate::Min => column.min(),
        Aggregate::Max => column.max(),
        Aggregate::Count => column.count(),
        other => refuse!("This oxbook cannot compute the aggregate {}.", other.name()),
    })
}

fn noun(aggregate: Aggregate) -> &'static str {
    match aggregate {
        Aggregate::Avg => "average",
        Aggregate::Min => "minimum",
        Aggregate::Max => "maximum",
        other => other.name(),
    }
}

fn continuous_scale(source: &Source) -> Option<Scale> {
    source.key.as_ref()?.continuous_scale().filter(|_| !matches!(source.spec.kind, Kind::Bar | Kind::Pie))
}

/// The horizontal scale, and each row's place on it.
fn positions(source: &Source, frame: &DataFrame) -> Result<(Scale, Vec<f64>), ChartError> {
    let Some(scale) = continuous_scale(source) else {
        let levels = Levels::of_key(source, frame)?;
        return Ok((Scale::Categories(levels.labels), levels.of_row.into_iter().map(f64::from).collect()));
    };
    let xs = floats(frame, KEY)?;
    if matches!(scale, Scale::Date | Scale::Time) && xs.iter().any(|&x| x.abs() > 1e12 && moment(x * 1.2).is_none()) {
        refuse!("`{}` has dates too far off for a calendar. Filter them out first.", source.key_label());
    }
    Ok((scale, xs))
}

/// Makes the sizes fractions of the largest, and says what they stood for.
fn normalise(sizes: &mut [Vec<f32>], column: &Chosen) -> Result<Option<String>, ChartError> {
    let extreme = |pick: fn(f32, f32) -> f32| sizes.iter().flatten().copied().reduce(pick);
    let (Some(least), Some(most)) = (extreme(f32::min), extreme(f32::max)) else { return Ok(None) };
    if least < 0.0 {
        refuse!("A point cannot have a negative area, and `{}` has negative values. Filter them out.", column.name);
    }
    sizes.iter_mut().flatten().for_each(|size| *size /= most.max(f32::MIN_POSITIVE));
    Ok(Some(format!("Point area shows {}, from {} to {}", column.label, number(least), number(most))))
}
