//! The charts that put values against a key: all but the histogram and the box plot.

use polars::prelude::*;

use super::levels::{Levels, Series};
use super::source::{Chosen, KEY, ROWS, SIZE, Source, floats, value_column};
use super::{aggregate, reduced, stack};
use crate::error::refuse;
use crate::figure::{Figure, Legend, Marks, Point, Scale};
use crate::format::{counted, moment, number};
use crate::{Aggregate, ChartError, Kind};

/// Enough rows to see that most frames are not in order, without reading them whole.
const ORDER_PROBE_ROWS: IdxSize = 10_000;
/// More dots than this are drawn as their density.
const MAX_DOTS: usize = 100_000;

/// The points of every series, and what it took to get them.
struct Plotted {
    points: Vec<Vec<Point>>,
    sizes: Vec<Vec<f64>>,
    scale: Scale,
    series: Series,
    missing: usize,
    off_log_scale: usize,
    /// Values that are alone in their group, and so have no deviation.
    alone: usize,
    /// The aggregate, if the reader needs to be told of it.
    aggregate: Option<Aggregate>,
}

impl Plotted {
    fn new(scale: Scale, series: Series, aggregate: Option<Aggregate>) -> Self {
        let (points, sizes) = (
            vec![Vec::new(); series.count()],
            vec![Vec::new(); series.count()],
        );
        Self {
            points,
            sizes,
            scale,
            series,
            missing: 0,
            off_log_scale: 0,
            alone: 0,
            aggregate,
        }
    }
}

pub(super) fn figure(source: &Source) -> Result<Figure, ChartError> {
    let spec = source.spec;
    let Plotted {
        points,
        sizes,
        scale,
        series,
        missing,
        off_log_scale,
        alone,
        aggregate,
    } = plot(source)?;
    let notes = [
        source.missing(missing),
        source.off_log_scale(off_log_scale),
        source.left_out(alone, "a deviation needs two"),
    ];
    let mut notes: Vec<_> = notes.into_iter().flatten().collect();
    let measured = |values: &str| {
        aggregate.map_or(values.into(), |aggregate| {
            format!("{} of {values}", aggregate::noun(aggregate))
        })
    };
    let (mut legend, mut y_label) = (series.legend(source), measured(&source.values_label()));
    let marks = match (spec.kind, &scale) {
        (Kind::Line, _) => Marks::Lines(points),
        (Kind::Area, _) => Marks::Areas(points),
        (Kind::Bar, _) if spec.percent => {
            y_label = format!("% of the {y_label}");
            Marks::Stacks(stack::stack(&points, series.per_panel(), true)?)
        }
        (Kind::Bar, _) if spec.stacked => {
            Marks::Stacks(stack::stack(&points, series.per_panel(), false)?)
        }
        (Kind::Bar, _) => Marks::Bars(points),
        (Kind::Combo, _) => {
            let mut names: Vec<_> = source
                .values
                .iter()
                .map(|value| value.label.as_str())
                .collect();
            let line_label = measured(names.pop().unwrap_or_default());
            y_label = measured(&names.join(", "));
            Marks::BarsAndLine { points, line_label }
        }
        (Kind::Heatmap, _) => {
            let Legend { title, entries } = std::mem::take(&mut legend);
            Marks::Cells {
                points,
                rows: entries,
                rows_label: title.unwrap_or_default(),
            }
        }
        (Kind::Pie, Scale::Categories(labels)) => {
            let slices = points.concat();
            legend.entries = slices
                .iter()
                .map(|&(x, _)| labels[x as usize].clone())
                .collect();
            if let Some((label, _)) = legend
                .entries
                .iter()
                .zip(&slices)
                .find(|(_, slice)| slice.1 < 0.0)
            {
                refuse!("values" => "A pie cannot show a negative amount, and `{label}` has one. Draw bars instead.");
            }
            Marks::Slices(slices.into_iter().map(|(_, amount)| amount).collect())
        }
        (Kind::Scatter | Kind::Bubble, _) => dots(source, points, sizes, &mut notes)?,
        (other, _) => refuse!("This oxbook cannot draw a {} chart.", other.name()),
    };
    // A label of the user's own must not hide an aggregate that they did not ask for.
    if aggregate != spec.aggregate
        && if spec.horizontal {
            &spec.x_label
        } else {
            &spec.y_label
        }
        .is_some()
    {
        notes.push(format!(
            "Shows the {y_label} for each {}",
            source.key_label()
        ));
    }
    Ok(Figure {
        marks,
        x_scale: scale,
        x_label: source.key_label(),
        y_label,
        legend,
        panels: series.panels(source),
        notes,
        alt: source.alt(),
    })
}

fn dots(
    source: &Source,
    points: Vec<Vec<Point>>,
    sizes: Vec<Vec<f64>>,
    notes: &mut Vec<String>,
) -> Result<Marks, ChartError> {
    if let Some(size) = &source.size {
        notes.extend(describe_sizes(&sizes, size)?);
        return Ok(Marks::Dots {
            points,
            sizes: Some(sizes),
        });
    }
    // Without a size, these are the counts of squares.
    if sizes.iter().any(|counts| !counts.is_empty()) {
        let total = sizes.iter().flatten().sum::<f64>() as usize;
        notes.push(format!(
            "Darkness shows the density of {}, on a log scale",
            counted(total, "point")
        ));
        return Ok(Marks::Density {
            points,
            counts: Some(sizes),
        });
    }
    let within = |range: Option<(f64, f64)>, at: f64| {
        range.is_none_or(|(low, high)| (low..=high).contains(&at))
    };
    let visible = points
        .iter()
        .flatten()
        .filter(|(x, y)| within(source.spec.x_range, *x) && within(source.spec.y_range, *y))
        .count();
    if visible <= MAX_DOTS {
        return Ok(Marks::Dots {
            points,
            sizes: None,
        });
    }
    notes.push(format!(
        "Darkness shows the density of {}, on a log scale",
        counted(visible, "point")
    ));
    Ok(Marks::Density {
        points,
        counts: None,
    })
}

fn plot(source: &Source) -> Result<Plotted, ChartError> {
    let spec = source.spec;
    if spec.aggregate.is_none() && matches!(spec.kind, Kind::Scatter | Kind::Bubble) {
        let may_be_squares =
            source.runner.is_elsewhere() && source.size.is_none() && spec.per.is_none();
        if may_be_squares
            && source
                .runner
                .count_rows(source.frame.clone().limit(MAX_DOTS as IdxSize + 1))?
                > MAX_DOTS
        {
            return by_square(source);
        }
        return by_row(source, &source.collect_points(source.frame.clone())?);
    }
    if spec.aggregate.is_none()
        && spec.per.is_none()
        && source.continuous_scale().is_some()
        && spec.top.is_none()
        && let Some(curve) = curve(source)?
    {
        return Ok(curve);
    }
    by_key(source)
}

/// The rows as they are, if they are in order of key. A ROC curve is, and averaging would flatten its steps.
fn curve(source: &Source) -> Result<Option<Plotted>, ChartError> {
    let in_order = |points: &Vec<Point>| {
        points.is_sorted_by(|a, b| a.0 <= b.0) || points.is_sorted_by(|a, b| a.0 >= b.0)
    };
    for limit in [ORDER_PROBE_ROWS, source.max_points() as IdxSize + 1] {
        let rows = source.collect(source.frame.clone().limit(limit))?;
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

fn is_off_log_scale(source: &Source, (x, y): Point) -> bool {
    x <= 0.0 && source.has_log_key() || y <= 0.0 && source.has_log_values()
}

fn by_row(source: &Source, rows: &DataFrame) -> Result<Plotted, ChartError> {
    let (scale, xs) = positions(source, rows)?;
    let mut plotted = Plotted::new(scale, Series::of(source, rows)?, None);
    let row_sizes = source
        .size
        .as_ref()
        .map(|_| floats(rows, SIZE))
        .transpose()?;
    for value in 0..source.values.len() {
        for (row, (&x, y)) in xs
            .iter()
            .zip(floats(rows, &value_column(value))?)
            .enumerate()
        {
            let size = row_sizes.as_ref().map(|sizes| sizes[row]);
            if !(x.is_finite() && y.is_finite() && size.is_none_or(f64::is_finite)) {
                plotted.missing += 1;
            } else if is_off_log_scale(source, (x, y)) {
                plotted.off_log_scale += 1;
            } else {
                let series = plotted.series.index(value, row);
                plotted.points[series].push((x, y));
                plotted.sizes[series].extend(size);
            }
        }
    }
    Ok(plotted)
}

fn by_square(source: &Source) -> Result<Plotted, ChartError> {
    let (mut squares, mut values) = (DataFrame::empty(), Vec::new());
    for value in 0..source.values.len() {
        squares.vstack_mut_owned(reduced::squares(source, value)?)?;
        values.resize(squares.height(), value);
    }
    let (scale, xs) = positions(source, &squares)?;
    let mut plotted = Plotted::new(scale, Series::of(source, &squares)?, None);
    let points = xs.into_iter().zip(floats(&squares, reduced::HEIGHT)?);
    for (row, ((x, y), count)) in points.zip(floats(&squares, ROWS)?).enumerate() {
        if !(x.is_finite() && y.is_finite()) {
            plotted.missing += count as usize;
        } else if is_off_log_scale(source, (x, y)) {
            plotted.off_log_scale += count as usize;
        } else {
            let series = plotted.series.index(values[row], row);
            plotted.points[series].push((x, y));
            plotted.sizes[series].push(count);
        }
    }
    Ok(plotted)
}

fn by_key(source: &Source) -> Result<Plotted, ChartError> {
    let how = aggregate::chosen(source);
    let groups = aggregate::groups(source, how)?;
    let (scale, xs) = positions(source, &groups)?;
    let rows = floats(&groups, ROWS)?;
    let is_worth_telling = source.spec.aggregate.is_some() || rows.iter().any(|&rows| rows > 1.0);
    let mut plotted = Plotted::new(
        scale,
        Series::of(source, &groups)?,
        is_worth_telling.then_some(how),
    );
    for value in 0..source.values.len().max(1) {
        let (ys, counts) = aggregate::read(&groups, source, value, how)?;
        for (group, (&x, y)) in xs.iter().zip(ys).enumerate() {
            let used = if x.is_finite() {
                counts[group] as usize
            } else {
                0
            };
            plotted.missing += rows[group] as usize - used;
            if !x.is_finite() || y.is_nan() {
                *(if how == Aggregate::Stddev && used == 1 {
                    &mut plotted.alone
                } else {
                    &mut plotted.missing
                }) += used;
            } else if is_off_log_scale(source, (x, y)) {
                plotted.off_log_scale += used;
            } else {
                plotted.points[plotted.series.index(value, group)].push((x, y));
            }
        }
    }
    plotted
        .points
        .iter_mut()
        .for_each(|points| points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0)));
    Ok(plotted)
}

/// The horizontal scale, and each row's place on it.
fn positions(source: &Source, frame: &DataFrame) -> Result<(Scale, Vec<f64>), ChartError> {
    let Some(scale) = source.continuous_scale() else {
        let levels = Levels::of_key(source, frame)?;
        return Ok((
            Scale::Categories(levels.labels),
            levels.of_row.into_iter().map(f64::from).collect(),
        ));
    };
    let xs = floats(frame, KEY)?;
    let mut ends = source
        .spec
        .x_range
        .into_iter()
        .flat_map(<[f64; 2]>::from)
        .chain(xs.iter().copied());
    if matches!(scale, Scale::Date | Scale::Time)
        && ends.any(|x| x.abs() > 1e12 && moment(x * 1.2).is_none())
    {
        refuse!("key" => "`{}` has dates too far off for a calendar. Filter them out first.", source.key_label());
    }
    Ok((scale, xs))
}

fn describe_sizes(sizes: &[Vec<f64>], column: &Chosen) -> Result<Option<String>, ChartError> {
    let extreme = |pick: fn(f64, f64) -> f64| sizes.iter().flatten().copied().reduce(pick);
    let (Some(least), Some(most)) = (extreme(f64::min), extreme(f64::max)) else {
        return Ok(None);
    };
    if least < 0.0 {
        refuse!("size_by" => "A point cannot have a negative area, and `{}` has negative values. Filter them out.", column.name);
    }
    Ok(Some(format!(
        "Point area shows {}, from {} to {}",
        column.label,
        number(least),
        number(most)
    )))
}
