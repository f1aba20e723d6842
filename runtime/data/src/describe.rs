//! A first look at each column.

use polars::prelude::*;

use crate::{beyond_calendar, collect};

/// A row for each column: how many values it has, their mean and sample standard deviation, and their range as text.
pub fn describe(mut frame: LazyFrame) -> PolarsResult<DataFrame> {
    let schema = frame.collect_schema()?;
    let measures = |(place, dtype): (usize, &DataType)| {
        let column = || nth(place as i64).as_expr();
        let is_number = dtype.is_primitive_numeric() || dtype.is_decimal();
        let is_ordered = !dtype.is_nested() && !dtype.is_binary() && !dtype.is_null();
        let or_null = |applies: bool, measure: Expr, dtype: DataType| {
            if applies {
                measure
            } else {
                lit(Scalar::null(dtype))
            }
        };
        let all = [
            column().count().cast(DataType::Int64),
            or_null(
                is_number,
                column().cast(DataType::Float64).mean(),
                DataType::Float64,
            ),
            or_null(
                is_number,
                column().cast(DataType::Float64).std(1),
                DataType::Float64,
            ),
            or_null(is_ordered, column().min(), DataType::String),
            or_null(is_ordered, column().max(), DataType::String),
        ];
        all.into_iter()
            .zip(MEASURES)
            .map(move |(measure, name)| measure.alias(format!("{name} {place}")))
    };
    polars_ensure!(!schema.is_empty(), ComputeError: "the frame has no columns to describe");
    let wide = collect(
        frame.select(
            schema
                .iter_values()
                .enumerate()
                .flat_map(measures)
                .collect::<Vec<_>>(),
        ),
    )?;
    let rows = wide
        .columns()
        .chunks(MEASURES.len())
        .zip(schema.iter_names())
        .map(|(values, name)| {
            let (figures, range) = values.split_at(MEASURES.len() - 2);
            let range = range
                .iter()
                .map(as_text)
                .collect::<PolarsResult<Vec<_>>>()?;
            let values = figures
                .iter()
                .cloned()
                .chain(range)
                .zip(MEASURES)
                .map(|(value, name)| value.with_name(name.into()));
            DataFrame::new(
                1,
                [Column::new("column".into(), [name.as_str()])]
                    .into_iter()
                    .chain(values)
                    .collect(),
            )
        });
    rows.reduce(|above, row| above?.vstack(&row?))
        .unwrap_or_else(|| Ok(DataFrame::empty()))
}

/// polars cannot cast a duration to text.
fn as_text(one: &Column) -> PolarsResult<Column> {
    let text = match one.get(0)? {
        AnyValue::Null => None,
        value @ AnyValue::Duration(..) => Some(value.to_string()),
        value => match beyond_calendar(&value) {
            None => return one.cast(&DataType::String),
            far => far,
        },
    };
    Ok(Column::new(one.name().clone(), [text]))
}

const MEASURES: [&str; 5] = ["count", "mean", "stddev", "min", "max"];
