//! One column's line in the Summary tab. Every figure is exact.

use oxbook_chart::{quantile, rounded};
use oxbook_data::Runner;
use polars::prelude::*;
use serde_json::{Value, json};

use crate::cell;
use crate::controls::{Role, role};

const BINS: usize = 16;
const TOP_VALUES: usize = 4;
const VALUE: &str = "value";
const QUARTILES: [f64; 3] = [0.25, 0.5, 0.75];

pub(crate) fn of(column: &Column) -> PolarsResult<Value> {
    let present = column.drop_nulls();
    let mut line = json!({
        "name": cell::name(column),
        "type": cell::type_name(column),
        "rows": column.len(),
        "nulls": column.null_count(),
        "distinct": if present.is_empty() { Some(0) } else { present.n_unique().ok() },
    });
    let written = |value: Scalar| cell::cell(&value.into_column("".into()), 0);
    let role = role(column.dtype());
    if role != Role::Other && !present.is_empty() {
        line["range"] = json!([
            present.min_reduce().ok().and_then(written),
            present.max_reduce().ok().and_then(written)
        ]);
    }
    match role {
        Role::Text => {
            line["top"] = top_values(
                present.with_name(VALUE.into()).into_frame().lazy(),
                &Runner::default(),
            )?
        }
        Role::Other => {}
        _ => describe_numbers(&present, &mut line)?,
    }
    Ok(line)
}

fn top_values(present: LazyFrame, runner: &Runner) -> PolarsResult<Value> {
    let values = present.select([col(VALUE).cast(DataType::String)]);
    let order = SortMultipleOptions::default().with_order_descending_multi([true, false]);
    let counts = values
        .group_by([VALUE])
        .agg([len()])
        .sort(["len", VALUE], order)
        .limit(TOP_VALUES as IdxSize);
    let counts = runner.collect(counts)?;
    let pair = |row| {
        json!([
            cell::cell(&counts[VALUE], row),
            counts["len"]
                .get(row)
                .ok()
                .and_then(|count| count.extract::<u64>())
        ])
    };
    Ok((0..counts.height()).map(pair).collect())
}

/// NaN and infinities are counted apart, since one of them would be the whole answer.
fn describe_numbers(present: &Column, line: &mut Value) -> PolarsResult<()> {
    let dtype = present.dtype();
    let floats = if dtype.is_temporal() {
        present.to_physical_repr()
    } else {
        present.clone()
    }
    .cast(&DataType::Float64)?;
    let mut numbers: Vec<_> = floats
        .f64()?
        .into_no_null_iter()
        .filter(|number| number.is_finite())
        .collect();
    line["notFinite"] = (present.len() - numbers.len()).into();
    let Some((low, high)) = numbers
        .iter()
        .map(|&number| (number, number))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    else {
        return Ok(());
    };
    let mut bins = [0_usize; BINS];
    // Halved, so that the span of the largest floats does not overflow.
    let per_bin = BINS as f64 / (high / 2.0 - low / 2.0);
    numbers.iter().for_each(|number| {
        bins[(((number / 2.0 - low / 2.0) * per_bin) as usize).min(BINS - 1)] += 1
    });
    let written = |number| written(number, dtype);
    line["bins"] = json!(bins);
    line["mean"] = json!(written(mean(&numbers)));
    line["quartiles"] = json!(QUARTILES.map(|fraction| written(quantile(&mut numbers, fraction))));
    Ok(())
}

/// The second pass takes back the rounding of the first, which would show in a timestamp's microseconds.
fn mean(numbers: &[f64]) -> f64 {
    let count = numbers.len() as f64;
    let rough: f64 = numbers.iter().map(|number| number / count).sum();
    rough
        + 2.0
            * numbers
                .iter()
                .map(|number| (number / 2.0 - rough / 2.0) / count)
                .sum::<f64>()
}

fn written(number: f64, dtype: &DataType) -> Option<String> {
    if !dtype.is_temporal() {
        return Some(rounded(number, 6));
    }
    cell::cell(
        &Column::new("".into(), [number.round() as i64])
            .cast(&dtype.to_physical())
            .ok()?
            .cast(dtype)
            .ok()?,
        0,
    )
}

/// The same line for a frame of one column, without fetching its values.
pub(crate) fn by_aggregates(mut values: LazyFrame, runner: &Runner) -> PolarsResult<Value> {
    let empty = DataFrame::empty_with_schema(&*values.collect_schema()?).columns()[0].clone();
    let (dtype, role, value) = (empty.dtype(), role(empty.dtype()), || col(VALUE));
    let values = values.select([Expr::Column(empty.name().clone()).alias(VALUE)]);
    let float = if dtype.is_temporal() {
        value().to_physical()
    } else {
        value()
    }
    .cast(DataType::Float64);
    let number = || {
        when(float.clone().is_finite())
            .then(float.clone())
            .otherwise(lit(NULL))
    };
    let mut measures = vec![len(), value().count()];
    if role != Role::Other {
        measures.extend([value().n_unique(), value().min(), value().max()]);
    }
    if !matches!(role, Role::Other | Role::Text) {
        measures.extend([
            number().count(),
            number().min(),
            number().max(),
            number().mean(),
        ]);
        measures
            .extend(QUARTILES.map(|share| number().quantile(lit(share), QuantileMethod::Linear)));
    }
    let named = measures
        .into_iter()
        .enumerate()
        .map(|(place, measure)| measure.alias(place.to_string()));
    let found = runner.collect(values.clone().select(Vec::from_iter(named)))?;
    let figure = |place: usize| found.columns().get(place)?.get(0).ok()?.extract::<f64>();
    let count = |place| figure(place).map(|count| count as u64);
    let (rows, present) = (count(0).unwrap_or(0), count(1).unwrap_or(0));
    let mut line = of(&empty)?;
    (line["rows"], line["nulls"]) = (rows.into(), (rows - present).into());
    line["distinct"] = count(2)
        .map(|distinct| distinct - u64::from(present < rows))
        .into();
    if role != Role::Other && present > 0 {
        line["range"] = json!([cell::cell(&found[3], 0), cell::cell(&found[4], 0)]);
    }
    if role == Role::Text {
        line["top"] = top_values(values.filter(value().is_not_null()), runner)?;
        return Ok(line);
    }
    count(5)
        .into_iter()
        .for_each(|finite| line["notFinite"] = (present - finite).into());
    let [Some(finite), Some(low), Some(high), Some(rough)] = [5, 6, 7, 8].map(figure) else {
        return Ok(line);
    };
    let per_bin = if low < high {
        BINS as f64 / (high / 2.0 - low / 2.0)
    } else {
        0.0
    };
    let bin = ((number() / lit(2.0) - lit(low / 2.0)) * lit(per_bin))
        .cast(DataType::Int32)
        .alias("bin");
    // The second pass of `mean`. The cluster's own sum may have overflowed.
    let rough = rough.max(low).min(high);
    let drift = ((number() / lit(2.0) - lit(rough / 2.0)) / lit(finite))
        .sum()
        .alias("drift");
    let (tally, mut bins) = (
        runner.collect(values.group_by([bin]).agg([len(), drift]))?,
        [0_u64; BINS],
    );
    let mean = written(
        rough + 2.0 * tally["drift"].f64()?.iter().flatten().sum::<f64>(),
        dtype,
    );
    for (bin, rows) in tally["bin"]
        .i32()?
        .iter()
        .zip(tally["len"].idx()?.iter())
        .filter_map(|(bin, rows)| bin.zip(rows))
    {
        bins[(bin as usize).min(BINS - 1)] += u64::from(rows);
    }
    let written = |place| figure(place).and_then(|number| written(number, dtype));
    (line["bins"], line["mean"], line["quartiles"]) =
        (json!(bins), json!(mean), json!([9, 10, 11].map(written)));
    Ok(line)
}
