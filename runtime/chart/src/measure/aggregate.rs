//! Combines the rows of each group, as `GROUP BY` would.

use polars::prelude::*;

use super::source::{ROWS, Source, floats, value_column};
use crate::error::refuse;
use crate::{Aggregate, ChartError};

pub(super) fn count_column(value: usize) -> String {
    format!("count{value}")
}

/// A row for each group: its number of rows and, for each value, the aggregate and how many values went into it.
pub(super) fn groups(source: &Source, aggregate: Aggregate) -> Result<DataFrame, ChartError> {
    let compute = |read: &dyn Fn(usize) -> Expr| {
        let mut measures = vec![len().alias(ROWS)];
        for value in 0..source.values.len() {
            measures.push(read(value).count().alias(count_column(value)));
            measures.push(combine(read(value), aggregate)?.alias(value_column(value)));
        }
        source.collect_points(source.group(None).agg(measures))
    };
    // A NaN or an infinity spoils a sum, which shows it. So only then is every row checked.
    if matches!(aggregate, Aggregate::Sum | Aggregate::Avg) {
        let groups = compute(&|value| col(value_column(value)))?;
        let is_clean = |value| {
            groups
                .column(&value_column(value))
                .and_then(|sums| sums.is_finite())
                .is_ok_and(|finite| finite.all())
        };
        if (0..source.values.len()).all(is_clean) {
            return Ok(groups);
        }
    }
    compute(&|value| source.finite(value))
}

/// One value's aggregates, with NaN where SQL gives NULL.
pub(super) fn read(
    groups: &DataFrame,
    source: &Source,
    value: usize,
    aggregate: Aggregate,
) -> Result<(Vec<f64>, Vec<f64>), ChartError> {
    if source.values.is_empty() {
        return Ok((floats(groups, ROWS)?, floats(groups, ROWS)?));
    }
    let (mut results, counts) = (
        floats(groups, &value_column(value))?,
        floats(groups, &count_column(value))?,
    );
    for ((result, &count), rows) in results.iter_mut().zip(&counts).zip(floats(groups, ROWS)?) {
        match aggregate {
            // polars counts NULL as a value, and sums no values to 0.
            Aggregate::CountDistinct if count < rows => *result -= 1.0,
            Aggregate::Sum if count == 0.0 => *result = f64::NAN,
            _ => {}
        }
    }
    Ok((results, counts))
}

fn combine(column: Expr, aggregate: Aggregate) -> Result<Expr, ChartError> {
    Ok(match aggregate {
        Aggregate::Sum => column.sum(),
        Aggregate::Avg => column.mean(),
        Aggregate::Min => column.min(),
        Aggregate::Max => column.max(),
        Aggregate::Count => column.count(),
        Aggregate::CountDistinct => column.n_unique(),
        Aggregate::Median => column.median(),
        Aggregate::Stddev => column.std(1),
        other => refuse!("This oxbook cannot compute the aggregate {}.", other.name()),
    })
}

pub(super) fn noun(aggregate: Aggregate) -> &'static str {
    match aggregate {
        Aggregate::Avg => "average",
        Aggregate::Min => "minimum",
        Aggregate::Max => "maximum",
        Aggregate::CountDistinct => "distinct count",
        Aggregate::Stddev => "standard deviation",
        other => other.name(),
    }
}

/// The aggregate that was asked for, or else the one that suits the chart.
pub(super) fn chosen(source: &Source) -> Aggregate {
    let spec = source.spec;
    let adds_up = spec.kind == crate::Kind::Pie || spec.stacked || spec.percent;
    spec.aggregate.unwrap_or(if adds_up {
        Aggregate::Sum
    } else {
        Aggregate::Avg
    })
}
