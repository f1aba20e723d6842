//! One column's line in the Summary tab. Every figure is exact.

use oxbook_chart::{quantile, rounded};
use polars::prelude::*;
use serde_json::{Value, json};

use crate::cell;
use crate::controls::{Role, role};

const BINS: usize = 16;
const TOP_VALUES: usize = 4;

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
        line["range"] =
            json!([present.min_reduce().ok().and_then(written), present.max_reduce().ok().and_then(written)]);
    }
    match role {
        Role::Text => line["top"] = top_values(&present)?,
        Role::Other => {}
        _ => describe_numbers(&present, &mut line)?,
    }
    Ok(line)
}

fn top_values(present: &Column) -> PolarsResult<Value> {
    let values = present.cast(&DataType::String)?.with_name("value".into()).into_frame().lazy();
    let order = SortMultipleOptions::default().with_order_descending_multi([true, false]);
    let counts = values.group_by(["value"]).agg([len()]).sort(["len", "value"], order).limit(TOP_VALUES as IdxSize);
    let counts = oxbook_data::collect(counts)?;
    let pair = |row| {
        json!([cell::cell(&counts["value"], row), counts["len"].get(row).ok().and_then(|count| count.extract::<u64>())])
    };
    Ok((0..counts.height()).map(pair).collect())
}

/// NaN and infinities are counted apart, since one of them would be the whole answer.
fn describe_numbers(present: &Column, line: &mut Value) -> PolarsResult<()> {
    let dtype = present.dtype();
    let floats =
        if dtype.is_temporal() { present.to_physical_repr() } else { present.clone() }.cast(&DataType::Float64)?;
    let mut numbers: Vec<_> = floats.f64()?.into_no_null_iter().filter(|number| number.is_finite()).collect();
    line["notFinite"] = (present.len() - numbers.len()).into();
    let Some((low, high)) = numbers.iter().map(|&number| (number, number)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    else {
        return Ok(());
    };
    let mut bins = [0_usize; BINS];
    // Halved, so that the span of the largest floats does not overflow.
    let per_bin = BINS as f64 / (high / 2.0 - low / 2.0);
    numbers.iter().for_each(|number| bins[(((number / 2.0 - low / 2.0) * per_bin) as usize).min(BINS - 1)] += 1);
    let written = |number: f64| match dtype.is_temporal() {
        true => Column::new("".into(), [number.round() as i64])
            .cast(&dtype.to_physical())
            .and_then(|whole| whole.cast(dtype))
            .ok()
            .and_then(|moment| cell::cell(&moment, 0)),
        false => Some(rounded(number, 6)),
    };
    line["bins"] = json!(bins);
    line["mean"] = json!(written(numbers.iter().map(|number| number / numbers.len() as f64).sum()));
    line["quartiles"] = json!([0.25, 0.5, 0.75].map(|fraction| written(quantile(&mut numbers, fraction))));
    Ok(())
}
