//! Refuses the specs that make no sense whatever the data.

use crate::error::refuse;
use crate::figure::{MAX_CATEGORIES, MAX_MAGNITUDE, MAX_SERIES, is_drawable_span};
use crate::{Aggregate, ChartError, Kind, Spec};

const MAX_BINS: usize = 1000;
const MAX_POINT_SIZE: f64 = 20.0;

/// Each optional field of a spec, as a sentence names it, whether it is set, and the charts that can use it.
fn options(spec: &Spec) -> Vec<(&'static str, &'static str, bool, Vec<Kind>)> {
    use Kind::*;
    let but = |unfit: &[Kind]| {
        Kind::ALL
            .iter()
            .copied()
            .filter(|kind| !unfit.contains(kind))
            .collect()
    };
    vec![
        (
            "aggregate",
            "an aggregate",
            spec.aggregate.is_some(),
            but(&[Histogram, Box, Bubble]),
        ),
        (
            "series",
            "a series",
            spec.series.is_some(),
            but(&[Pie, Combo]),
        ),
        (
            "size_by",
            "a size column",
            spec.size_by.is_some(),
            vec![Scatter, Bubble],
        ),
        (
            "bins",
            "a number of bins",
            spec.bins.is_some(),
            but(&[Scatter, Bubble]),
        ),
        (
            "per",
            "a period",
            spec.per.is_some(),
            but(&[Histogram, Bubble]),
        ),
        (
            "top",
            "a top N",
            spec.top.is_some(),
            but(&[Histogram, Bubble]),
        ),
        ("facet", "facets", spec.facet.is_some(), but(&[Pie])),
        ("horizontal", "horizontal bars", spec.horizontal, vec![Bar]),
        ("stacked", "stacking", spec.stacked, vec![Bar]),
        ("percent", "stacking", spec.percent, vec![Bar]),
        (
            "outliers",
            "a choice of outliers",
            spec.outliers.is_some(),
            vec![Box],
        ),
        (
            "diagonal",
            "a diagonal",
            spec.diagonal,
            vec![Line, Area, Scatter, Bubble],
        ),
        (
            "x_log",
            "a log scale",
            spec.x_log,
            but(&[Pie, Box, Heatmap, Combo]),
        ),
        (
            "y_log",
            "a log scale",
            spec.y_log,
            but(&[Pie, Heatmap, Combo]),
        ),
        ("x_range", "a range", spec.x_range.is_some(), but(&[Pie])),
        ("y_range", "a range", spec.y_range.is_some(), but(&[Pie])),
        ("color", "a colour", spec.color.is_some(), but(&[Heatmap])),
    ]
}

/// The fields of a spec that this type of chart refuses.
pub fn unused_options(kind: Kind) -> Vec<&'static str> {
    options(&Spec::new(kind))
        .into_iter()
        .filter(|(.., users)| !users.contains(&kind))
        .map(|(field, ..)| field)
        .collect()
}

pub(crate) fn check(spec: &Spec) -> Result<(), ChartError> {
    check_columns(spec)?;
    if let Some((field, option, ..)) = options(spec)
        .into_iter()
        .find(|(.., is_set, users)| *is_set && !users.contains(&spec.kind))
    {
        refuse!(field => "The {} chart has no use for {option}. Remove it, or choose another chart type.", spec.kind.name());
    }
    check_pairs(spec)?;
    check_numbers(spec)
}

fn check_columns(spec: &Spec) -> Result<(), ChartError> {
    let (kind, values) = (spec.kind.name(), spec.values.len());
    match spec.kind {
        Kind::Histogram | Kind::Box => {}
        _ if spec.key.is_none() => {
            refuse!("key" => "The {kind} chart needs a key: choose the column to draw the values by.")
        }
        Kind::Pie | Kind::Heatmap if values > 1 => {
            refuse!("values" => "A {kind} shows one value. Choose one, or draw bars.")
        }
        Kind::Combo if values < 2 => {
            refuse!("values" => "The combo chart needs two values or more: the last is its line.")
        }
        Kind::Heatmap if spec.series.is_none() => {
            refuse!("series" => "A heatmap needs a series: choose the column for its rows.")
        }
        Kind::Bubble if spec.size_by.is_none() => {
            refuse!("size_by" => "A bubble chart needs a column for the size of its points.")
        }
        _ => {}
    }
    if values == 0 && spec.aggregate != Some(Aggregate::Count) {
        refuse!("values" => "The {kind} chart needs a value: choose a column of numbers.");
    }
    if values > MAX_SERIES {
        refuse!("values" => "A chart shows at most {MAX_SERIES} values, and {values} are chosen. Choose fewer.");
    }
    Ok(())
}

fn check_pairs(spec: &Spec) -> Result<(), ChartError> {
    let log = if spec.x_log {
        Some("x_log")
    } else {
        spec.y_log.then_some("y_log")
    };
    if spec.size_by.is_some() && spec.aggregate.is_some() {
        refuse!("size_by" => "Points can be sized by a column or aggregated, but not both. Remove one of the two.");
    }
    if let Some(log) = log.filter(|_| spec.stacked || spec.percent) {
        refuse!(log => "Stacked lengths do not add up on a log scale. Remove one of the two.");
    }
    if spec.diagonal && spec.x_log != spec.y_log {
        refuse!("diagonal" => "The diagonal needs the same scale on both axes.");
    }
    if spec.kind == Kind::Bar
        && if spec.horizontal {
            spec.y_log
        } else {
            spec.x_log
        }
    {
        refuse!(if spec.horizontal { "y_log" } else { "x_log" } => "Bars stand on categories, which have no log scale. Choose the other axis.");
    }
    Ok(())
}

fn check_numbers(spec: &Spec) -> Result<(), ChartError> {
    if let Some(bins) = spec.bins.filter(|bins| !(1..=MAX_BINS).contains(bins)) {
        refuse!("bins" => "A chart has from 1 to {MAX_BINS} bins, not {bins}.");
    }
    if let Some(top) = spec.top.filter(|top| !(1..MAX_CATEGORIES).contains(top)) {
        refuse!("top" => "The top N must be from 1 to {}, not {top}.", MAX_CATEGORIES - 1);
    }
    if let Some(opacity) = spec
        .opacity
        .filter(|&opacity| !(opacity > 0.0 && opacity <= 1.0))
    {
        refuse!("opacity" => "The opacity must be above 0 and at most 1, not {opacity:?}.");
    }
    if let Some(size) = spec
        .point_size
        .filter(|&size| !(size > 0.0 && size <= MAX_POINT_SIZE))
    {
        refuse!("point_size" => "The point size must be above 0 and at most {MAX_POINT_SIZE}, not {size:?}.");
    }
    for (field, axis, range, is_log) in [
        ("x_range", "x", spec.x_range, spec.x_log),
        ("y_range", "y", spec.y_range, spec.y_log),
    ] {
        let Some((low, high)) = range else { continue };
        if !(is_drawable_span(low, high) && low.abs().max(high.abs()) <= MAX_MAGNITUDE) {
            refuse!(field => "The {axis} range cannot run from {low:?} to {high:?}. Give two finite numbers, the lower first.");
        }
        if is_log && !(low > 0.0 && is_drawable_span(low.log10(), high.log10())) {
            refuse!(field => "On a log scale, the {axis} range must lie above 0, and not be too narrow.");
        }
    }
    Ok(())
}
