//! Box plots and crowded scatters of rows that are elsewhere, and too many to fetch.

use polars::prelude::*;

use super::histogram::Bins;
use super::source::{KEY, ROWS, Source, floats, value_column};
use crate::ChartError;
use crate::figure::Quartiles;

/// Squares each way. They are about as fine as those in which density is drawn.
const GRID: usize = 400;
pub(super) const HEIGHT: &str = "height";
const NAMES: [&str; 3] = ["lower", "median", "upper"];

/// The square that a number falls in, or NULL if it cannot be placed. Only the `range` is cut up, if there is one.
fn square(
    source: &Source,
    number: Expr,
    is_log: bool,
    range: Option<(f64, f64)>,
) -> Result<Expr, ChartError> {
    let scaled = |number: f64| if is_log { number.log10() } else { number };
    let number = if is_log {
        number.log(lit(10.0))
    } else {
        number
    };
    let (low, high) = match range {
        Some((low, high)) => (scaled(low), scaled(high)),
        None => {
            let ends = source.collect(source.frame.clone().select([
                number.clone().min().alias("low"),
                number.clone().max().alias("high"),
            ]))?;
            (floats(&ends, "low")?[0], floats(&ends, "high")?[0])
        }
    };
    Ok(Bins::between(
        if low.is_nan() {
            (0.0, 1.0)
        } else {
            (low, high)
        },
        GRID,
    )?
    .index(number))
}

fn placed(number: Expr, is_log: bool) -> Expr {
    let fits = if is_log {
        number.clone().is_finite().and(number.clone().gt(lit(0.0)))
    } else {
        number.clone().is_finite()
    };
    when(fits).then(number).otherwise(lit(NULL))
}

/// A row for each square that holds points of one value: a point within it, and in `ROWS` how many there are.
/// Points that cannot be drawn share a few rows, which keep the reason.
pub(super) fn squares(source: &Source, value: usize) -> Result<DataFrame, ChartError> {
    let (spec, y) = (source.spec, col(value_column(value)));
    let mut keys: Vec<_> = source
        .splits()
        .iter()
        .filter(|(name, _)| *name != KEY)
        .map(|(name, _)| col(*name))
        .collect();
    let mut measures = vec![len().alias(ROWS), source.finite(value).mean().alias(HEIGHT)];
    let mut axes = vec![("y", y, spec.y_log, spec.y_range)];
    match source
        .key
        .as_ref()
        .filter(|_| source.continuous_scale().is_some())
    {
        Some(key) => {
            axes.push((
                "x",
                key.seconds_or_number(col(KEY)),
                spec.x_log,
                spec.x_range,
            ));
            measures.push(
                if key.dtype.is_temporal() && !key.dtype.is_duration() {
                    col(KEY).min()
                } else {
                    placed(col(KEY).cast(DataType::Float64), false).mean()
                }
                .alias(KEY),
            );
        }
        None => keys.push(col(KEY)),
    }
    for (name, number, is_log, range) in axes {
        let fit = placed(number.clone(), is_log);
        let index = square(source, fit.clone(), is_log, range)?;
        // The mean of those on both sides of a range could lie within it.
        let outside = when(fit.clone().lt(lit(range.map_or(0.0, |(low, _)| low))))
            .then(lit(-1))
            .when(fit.is_not_null())
            .then(lit(-2));
        keys.push(
            index
                .fill_null(
                    outside
                        .when(number.is_finite())
                        .then(lit(-3))
                        .otherwise(lit(-4)),
                )
                .alias(name),
        );
    }
    source.collect_points(source.frame.clone().group_by_stable(keys).agg(measures))
}

/// One value's boxes: a row for each group, with its numbers of rows, of finite values and of values that can be placed.
pub(super) fn boxes(
    source: &Source,
    value: usize,
    reach: f64,
) -> Result<(DataFrame, Vec<Option<Quartiles>>), ChartError> {
    let is_log = source.has_log_values();
    let number = placed(col(value_column(value)), is_log);
    let mut measures = vec![
        len().alias(ROWS),
        source.finite(value).count().alias("finite"),
        number.clone().count().alias("placed"),
    ];
    measures.extend(NAMES.iter().zip([0.25, 0.5, 0.75]).map(|(name, share)| {
        number
            .clone()
            .quantile(lit(share), QuantileMethod::Linear)
            .alias(*name)
    }));
    let mut keys: Vec<_> = source.splits().iter().map(|(name, _)| col(*name)).collect();
    let frame = source.frame.clone().with_column(lit(true).alias("all"));
    keys.push(col("all"));
    let groups = source.collect_points(frame.clone().group_by_stable(&keys).agg(measures))?;
    super::levels::Levels::of_key(source, &groups)?;
    super::levels::Series::of(source, &groups)?;

    let span = (col("upper") - col("lower")) * lit(reach);
    let fences = [
        (col("lower") - span.clone()).alias("from"),
        (col("upper") + span).alias("to"),
    ];
    let fences = groups
        .clone()
        .lazy()
        .select([&keys[..], &fences].concat())
        .with_row_index("group", None);
    let joined = frame.join(
        fences,
        &keys,
        &keys,
        JoinArgs {
            nulls_equal: true,
            ..JoinArgs::new(JoinType::Left)
        },
    );
    let is_inside = number
        .clone()
        .is_between(col("from"), col("to"), ClosedInterval::Both);
    let place = match source.spec.outliers {
        Some(false) => lit(0),
        _ => square(source, number.clone(), is_log, None)?,
    };
    let spots = joined.filter(number.clone().is_not_null()).group_by([
        col("group"),
        when(is_inside).then(lit(-1)).otherwise(place).alias("spot"),
    ]);
    let spots = source.collect_points(spots.agg([
        number.clone().min().alias("least"),
        number.max().alias("most"),
    ]))?;

    let [lower, median, upper] = NAMES.map(|name| floats(&groups, name));
    let figures = lower?.into_iter().zip(median?).zip(upper?);
    let mut boxes: Vec<_> = figures
        .map(|((lower, median), upper)| {
            (!median.is_nan()).then(|| Quartiles {
                x: 0.0,
                whiskers: (lower, upper),
                lower,
                median,
                upper,
                outliers: Vec::new(),
            })
        })
        .collect();
    let [group, spot, least, most] =
        ["group", "spot", "least", "most"].map(|name| floats(&spots, name));
    for (((group, spot), least), most) in group?.into_iter().zip(spot?).zip(least?).zip(most?) {
        match boxes
            .get_mut(group as usize)
            .and_then(Option::as_mut)
            .filter(|_| !group.is_nan())
        {
            Some(found) if spot < 0.0 => {
                found.whiskers = (found.lower.min(least), found.upper.max(most))
            }
            Some(found) if source.spec.outliers != Some(false) => {
                found.outliers.extend(if least < most {
                    vec![least, most]
                } else {
                    vec![least]
                })
            }
            _ => {}
        }
    }
    Ok((groups, boxes))
}
