//! Refuses the specs that make no sense whatever the data.

use crate::error::refuse;
use crate::figure::{MAX_MAGNITUDE, MAX_SERIES, is_drawable_span};
use crate::{Aggregate, ChartError, Kind, Spec};

const MAX_BINS: usize = 1000;
const MAX_POINT_SIZE: f64 = 20.0;

pub(crate) fn check(spec: &Spec) -> Result<(), ChartError> {
    check_columns(spec)?;
    check_relevance(spec)?;
    check_numbers(spec)
}

fn check_columns(spec: &Spec) -> Result<(), ChartError> {
    let kind = spec.kind.name();
    if spec.key.is_none() && !matches!(spec.kind, Kind::Histogram | Kind::Box) {
        refuse!("The {kind} chart needs a key: choose the column to draw the values by.");
    }
    if spec.values.is_empty() && spec.aggregate != Some(Aggregate::Count) {
        refuse!("The {kind} chart needs a value: choose a column of numbers.");
    }
    if spec.kind == Kind::Pie && spec.values.len() > 1 {
        refuse!("A pie shows one value. Choose one, or draw bars.");
    }
    if spec.values.len() > MAX_SERIES {
        refuse!("A chart shows at most {MAX_SERIES} values, and {} are chosen. Choose fewer.", spec.values.len());
    }
    Ok(())
}

fn check_relevance(spec: &Spec) -> Result<(), ChartError> {
    let kind = spec.kind;
    let misplaced = [
        ("an aggregate", spec.aggregate.is_some() && matches!(kind, Kind::Histogram | Kind::Box)),
        ("a number of bins", spec.bins.is_some() && kind != Kind::Histogram),
        ("a size column", spec.size_by.is_some() && kind != Kind::Scatter),
        ("a choice of outliers", spec.outliers.is_some() && kind != Kind::Box),
        ("a series", spec.series.is_some() && kind == Kind::Pie),
        ("a range", (spec.x_range.is_some() || spec.y_range.is_some()) && kind == Kind::Pie),
        ("a diagonal", spec.diagonal && !matches!(kind, Kind::Line | Kind::Area | Kind::Scatter)),
    ];
    if let Some((option, _)) = misplaced.iter().find(|(_, is_misplaced)| *is_misplaced) {
        refuse!("The {} chart has no use for {option}. Remove it, or choose another chart type.", kind.name());
    }
    if spec.size_by.is_some() && spec.aggregate.is_some() {
        refuse!("Points can be sized by a column or aggregated, but not both. Remove one of the two.");
    }
    Ok(())
}

fn check_numbers(spec: &Spec) -> Result<(), ChartError> {
    if let Some(bins) = spec.bins.filter(|bins| !(1..=MAX_BINS).contains(bins)) {
        refuse!("A histogram has from 1 to {MAX_BINS} bins, not {bins}.");
    }
    if let Some(opacity) = spec.opacity.filter(|&opacity| !(opacity > 0.0 && opacity <= 1.0)) {
        refuse!("The opacity must be above 0 and at most 1, not {opacity:?}.");
    }
    if let Some(size) = spec.point_size.filter(|&size| !(size > 0.0 && size <= MAX_POINT_SIZE)) {
        refuse!("The point size must be above 0 and at most {MAX_POINT_SIZE}, not {size:?}.");
    }
    for (axis, range) in [("x", spec.x_range), ("y", spec.y_range)] {
        if let Some((low, high)) = range
            && !(is_drawable_span(low, high) && low.abs().max(high.abs()) <= MAX_MAGNITUDE)
        {
            refuse!("The {axis} range cannot run from {low:?} to {high:?}. Give two finite numbers, the lower first.");
        }
    }
    Ok(())
}
