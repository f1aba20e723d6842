//! Makes a key coarser before the rows are grouped: by period, into bins, or to its top N and the rest.

use polars::prelude::*;

use super::histogram::Bins;
use super::source::{Chosen, KEY, SERIES, Source, floats};
use super::{aggregate, levels};
use crate::error::refuse;
use crate::figure::{MAX_SERIES, Scale};
use crate::format::{counted, rounded};
use crate::{Aggregate, ChartError, Kind, Period};

const RANK: &str = "rank";
/// For a heatmap of fractions, where no two rows would otherwise share a cell.
const USUAL_BINS: usize = 30;
/// About 250,000 years, in milliseconds: the reach of polars' calendar.
const CALENDAR: i64 = 8_000_000_000_000_000;

pub(super) fn apply(source: &mut Source) -> Result<(), ChartError> {
    let spec = source.spec;
    if let Some(period) = spec.per {
        cut_to_period(source, period)?;
    }
    let is_number = |chosen: &Option<Chosen>| {
        matches!(
            chosen.as_ref().and_then(Chosen::continuous_scale),
            Some(Scale::Real | Scale::Whole)
        )
    };
    let is_heatmap = spec.kind == Kind::Heatmap;
    let binned = [
        (KEY, is_number(&source.key)),
        (SERIES, is_heatmap && is_number(&source.series)),
    ];
    if spec.bins.is_some() && spec.kind != Kind::Histogram && binned.iter().all(|(_, can)| !can) {
        refuse!("bins" => "Only a key of numbers can be cut into bins. For dates, choose a period.");
    }
    for (name, _) in binned.into_iter().filter(|(_, can)| *can) {
        let is_float = split(source, name).is_some_and(|chosen| chosen.dtype.is_float());
        if let Some(count) = spec.bins.or((is_heatmap && is_float).then_some(USUAL_BINS)) {
            cut_into_bins(source, name, count)?;
        }
    }
    spec.top.map_or(Ok(()), |count| keep_top(source, count))
}

fn split<'a>(source: &'a mut Source, name: &str) -> Option<&'a mut Chosen> {
    if name == KEY {
        source.key.as_mut()
    } else {
        source.series.as_mut()
    }
}

fn cut_to_period(source: &mut Source, period: Period) -> Result<(), ChartError> {
    let Some(key) = source
        .key
        .as_mut()
        .filter(|key| matches!(key.dtype, DataType::Date | DataType::Datetime(..)))
    else {
        refuse!("per" => "Only a key of dates or timestamps has periods. Choose one, or remove the period.");
    };
    let every = match period {
        Period::Hour => "1h",
        Period::Day => "1d",
        Period::Week => "1w",
        Period::Month => "1mo",
        _ => "1y",
    };
    // Without its zone, a timestamp is in UTC, as the axis is.
    let moment = col(KEY).cast(DataType::Datetime(TimeUnit::Milliseconds, None));
    let moment = when(moment.clone().to_physical().is_between(
        lit(-CALENDAR),
        lit(CALENDAR),
        ClosedInterval::Both,
    ))
    .then(moment)
    .otherwise(lit(NULL));
    source.frame = source
        .frame
        .clone()
        .with_column(moment.dt().truncate(lit(every)).alias(KEY));
    key.label = format!("{} by {}", key.label, period.name());
    if period != Period::Hour {
        key.dtype = DataType::Date;
    }
    Ok(())
}

fn cut_into_bins(source: &mut Source, name: &'static str, count: usize) -> Result<(), ChartError> {
    let number = col(name).cast(DataType::Float64);
    let finite = when(number.clone().is_finite())
        .then(number)
        .otherwise(lit(NULL));
    let ends = source.collect(source.frame.clone().select([
        finite.clone().min().alias("low"),
        finite.clone().max().alias("high"),
    ]))?;
    let (low, high) = (floats(&ends, "low")?[0], floats(&ends, "high")?[0]);
    let bins = Bins::between(
        if low.is_nan() {
            (0.0, 1.0)
        } else {
            (low, high)
        },
        count,
    )
    .map_err(|error| error.about(name))?;
    let index = bins.index(finite);
    let index = when(index.clone().eq(lit(count as i32)))
        .then(lit(count as i32 - 1))
        .otherwise(index);
    source.frame = source.frame.clone().with_column(index.alias(name));
    let edges = bins.edges();
    let digits = 2
        + (low.abs().max(high.abs()) / (edges[1] - edges[0]))
            .log10()
            .clamp(1.0, 14.0) as usize;
    let labels = edges.windows(2).map(|edge| {
        format!(
            "{} to {}",
            rounded(edge[0], digits),
            rounded(edge[1], digits)
        )
    });
    split(source, name)
        .into_iter()
        .for_each(|chosen| chosen.categories = Some(labels.clone().collect()));
    Ok(())
}

/// Ranks the key's categories by the first value. Where the key is an axis of numbers or times, it ranks the series.
fn keep_top(source: &mut Source, count: usize) -> Result<(), ChartError> {
    let is_in_order = source.continuous_scale().is_some()
        || source.spec.per.is_some()
        || source.spec.bins.is_some();
    let name = if is_in_order || source.key.is_none() {
        SERIES
    } else {
        KEY
    };
    let Some(chosen) = split(source, name)
        .filter(|chosen| chosen.categories.is_none())
        .map(|chosen| chosen.clone())
    else {
        refuse!("top" => "A top N needs categories: a key of them, or a series.");
    };
    if count >= MAX_SERIES
        && (source.spec.kind == Kind::Pie || name == SERIES && source.spec.kind != Kind::Heatmap)
    {
        refuse!("top" => "Colours can tell {MAX_SERIES} apart, so the top N can be {} at most.", MAX_SERIES - 1);
    }
    let frame = source.frame.clone().with_column(col(name).alias(KEY));
    let first_value = source.values.iter().take(1).cloned().collect();
    let alone = Source {
        frame,
        key: Some(chosen),
        series: None,
        facet: None,
        size: None,
        values: first_value,
        ..*source
    };
    let how = if source.spec.kind == Kind::Box {
        Aggregate::Median
    } else {
        aggregate::chosen(source)
    };
    let groups = aggregate::groups(&alone, how)?;
    let (amounts, _) = aggregate::read(&groups, &alone, 0, how)?;
    // Ties go by the key, so that the same rows always give the same chart.
    let places = groups
        .column(KEY)?
        .as_materialized_series()
        .arg_sort(SortOptions::default());
    let mut order: Vec<_> = places.into_no_null_iter().collect();
    let amount = |group: &IdxSize| {
        Some(amounts[*group as usize])
            .filter(|amount| !amount.is_nan())
            .unwrap_or(f64::NEG_INFINITY)
    };
    order.sort_by(|a, b| amount(b).total_cmp(&amount(a)));
    order.truncate(count);
    let kept = groups
        .select([KEY])?
        .take(&IdxCa::from_vec(KEY.into(), order))?;

    let mut labels = levels::labels(&kept, KEY)?;
    let others = groups.height() - kept.height();
    labels.extend((others > 0).then(|| format!("({})", counted(others, "other"))));
    let ranks = kept
        .lazy()
        .select([col(KEY).alias(name)])
        .with_row_index(RANK, None);
    let arguments = JoinArgs {
        nulls_equal: true,
        maintain_order: MaintainOrderJoin::Left,
        ..JoinArgs::new(JoinType::Left)
    };
    let ranked = source
        .frame
        .clone()
        .join(ranks, [col(name)], [col(name)], arguments);
    source.frame = ranked.with_column(col(RANK).fill_null(lit(count as IdxSize)).alias(name));
    split(source, name)
        .into_iter()
        .for_each(|chosen| chosen.categories = Some(labels.clone()));
    Ok(())
}
