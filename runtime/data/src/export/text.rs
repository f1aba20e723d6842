//! Prepares rows for CSV, JSON or a sheet. polars' writers panic on some types and values, or refuse them without naming the column.

use std::borrow::Cow;
use std::sync::atomic::{AtomicUsize, Ordering};

use chrono::TimeDelta;
use polars::prelude::*;

use super::column_at;
use crate::beyond_calendar;

pub fn for_json(mut frame: LazyFrame) -> PolarsResult<LazyFrame> {
    let schema = frame.collect_schema()?;
    let columns = schema
        .iter_values()
        .enumerate()
        .map(|(index, dtype)| writable(column_at(index), dtype));
    Ok(frame.select(columns.collect::<Vec<_>>()))
}

/// Timestamps are in microseconds, and in UTC as SQL shows them.
pub fn for_sheet(mut frame: LazyFrame) -> PolarsResult<LazyFrame> {
    let mut columns = Vec::new();
    for (index, (name, dtype)) in frame.collect_schema()?.iter().enumerate() {
        polars_ensure!(!dtype.is_nested(), ComputeError: "a sheet cannot hold `{name}`, which is a {dtype}. Use to_json, or export to .parquet");
        let column = writable(column_at(index), dtype);
        columns.push(match dtype {
            DataType::Datetime(..) => column.cast(DataType::Datetime(TimeUnit::Microseconds, None)),
            DataType::Duration(unit) => iso_durations(column, *unit),
            _ => column,
        });
    }
    Ok(frame.select(columns))
}

/// Counts in `guarded` the values that it keeps a spreadsheet from running as formulas.
pub fn for_csv(mut frame: LazyFrame, guarded: &Arc<AtomicUsize>) -> PolarsResult<LazyFrame> {
    let schema = frame.collect_schema()?;
    let mut columns = Vec::new();
    for (index, (name, dtype)) in schema.iter().enumerate() {
        polars_ensure!(!dtype.is_nested(), ComputeError: "CSV cannot hold `{name}`, which is a {dtype}. Export to .parquet");
        let column = column_at(index);
        let column = match dtype {
            DataType::String | DataType::Categorical(..) | DataType::Enum(..) => {
                guard_all(column, guarded.clone())
            }
            DataType::Duration(unit) => iso_durations(column, *unit),
            _ => writable(column, dtype),
        };
        columns.push(column.alias(&*guard(name, guarded)));
    }
    Ok(frame.select(columns))
}

fn guard<'a>(text: &'a str, count: &AtomicUsize) -> Cow<'a, str> {
    if !text.starts_with(['=', '+', '-', '@', '\t', '\r'])
        || text.len() == 1
        || text.parse::<f64>().is_ok_and(f64::is_finite)
    {
        return text.into();
    }
    count.fetch_add(1, Ordering::Relaxed);
    format!("'{text}").into()
}

fn guard_all(texts: Expr, count: Arc<AtomicUsize>) -> Expr {
    let guard_each = move |texts: Column| {
        let guarded = texts.str()?.apply_values(|text| guard(text, &count));
        Ok(guarded.into_column())
    };
    texts
        .cast(DataType::String)
        .map(guard_each, |_, field| Ok(field.clone()))
}

/// As polars writes them in JSON, such as `PT90.5S`.
fn iso_durations(durations: Expr, unit: TimeUnit) -> Expr {
    let duration = move |count: i64| match unit {
        TimeUnit::Nanoseconds => TimeDelta::nanoseconds(count),
        TimeUnit::Microseconds => TimeDelta::microseconds(count),
        TimeUnit::Milliseconds => TimeDelta::try_milliseconds(count).unwrap_or(TimeDelta::MIN),
    };
    let write = move |counts: Column| {
        let texts = counts.i64()?.iter();
        let texts: StringChunked = texts
            .map(|count| Some(duration(count?).to_string()))
            .collect();
        Ok(texts.with_name(counts.name().clone()).into_column())
    };
    durations.to_physical().map(write, |_, field| {
        Ok(Field::new(field.name.clone(), DataType::String))
    })
}

fn writable(column: Expr, dtype: &DataType) -> Expr {
    if !needs_care(dtype) {
        return column;
    }
    let prepare = |values: Column| {
        let values = values.take_materialized_series();
        // A slice of lists still holds the items of the rows around it.
        let values = values.trim_lists_to_normalized_offsets().unwrap_or(values);
        Ok(prepare(&values, values.name())?.into_column())
    };
    column.map(prepare, |_, field| {
        Ok(Field::new(field.name.clone(), prepared_type(&field.dtype)))
    })
}

fn needs_care(dtype: &DataType) -> bool {
    match dtype {
        DataType::Binary | DataType::Date | DataType::Datetime(..) => true,
        DataType::List(item) | DataType::Array(item, _) => needs_care(item),
        DataType::Struct(fields) => fields.iter().any(|field| needs_care(&field.dtype)),
        _ => false,
    }
}

fn prepared_type(dtype: &DataType) -> DataType {
    super::map_leaves(dtype, &|leaf| match leaf {
        DataType::Binary => DataType::String,
        other => other.clone(),
    })
}

/// Writes bytes as the table shows them, and refuses a date beyond the calendar.
fn prepare(values: &Series, column: &str) -> PolarsResult<Series> {
    let inner = |items: Series| prepare(&items, column);
    let prepared = match values.dtype() {
        DataType::Binary => {
            let texts = values.binary()?.iter();
            let texts = texts.map(|bytes| Some(format!("0x{}", hex::encode(bytes?))));
            texts.collect::<StringChunked>().into_series()
        }
        DataType::Date | DataType::Datetime(..) => {
            for end in [values.min_reduce()?, values.max_reduce()?] {
                if let Some(far) = beyond_calendar(end.value()) {
                    polars_bail!(ComputeError: "`{column}` holds {far}, which is too far off for CSV, JSON or Excel. Filter it out, or export to .parquet");
                }
            }
            values.clone()
        }
        DataType::List(_) => values.list()?.apply_to_inner(&inner)?.into_series(),
        DataType::Array(..) => values.array()?.apply_to_inner(&inner)?.into_series(),
        DataType::Struct(_) => {
            let fields = values.struct_()?;
            let prepared = fields.try_apply_fields(|field| prepare(field, column))?;
            prepared.into_series()
        }
        _ => values.clone(),
    };
    Ok(prepared.with_name(values.name().clone()))
}
