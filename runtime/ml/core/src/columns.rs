//! Reads a frame's columns for a model, and writes vectors back. A vector is a struct, so its parts have names.

use ndarray::{Array2, ArrayView2};
use oxbook_data::catalog::same_name;
use oxbook_data::suggestion;
use polars::prelude::*;

/// The column of this exact name or, failing that, of this name in any case.
pub fn find<'a>(frame: &'a DataFrame, name: &str) -> PolarsResult<&'a Series> {
    let columns = || frame.columns().iter();
    let found = columns()
        .find(|column| column.name() == name)
        .or_else(|| columns().find(|column| same_name(column.name(), name)));
    let hint = || suggestion(name, columns().map(|column| column.name().as_str()));
    found
        .map(Column::as_materialized_series)
        .ok_or_else(|| polars_err!(ComputeError: "the frame has no column `{name}`.{}", hint()))
}

pub fn is_number(dtype: &DataType) -> bool {
    dtype.is_primitive_numeric() || dtype.is_decimal() || dtype.is_bool()
}

pub fn is_text(dtype: &DataType) -> bool {
    dtype.is_string() || dtype.is_categorical() || dtype.is_enum()
}

/// A column of numbers or booleans, with NaN for NULL.
pub fn numbers_or_nan(column: &Series) -> PolarsResult<Vec<f64>> {
    let (name, dtype) = (column.name(), column.dtype());
    polars_ensure!(is_number(dtype), ComputeError: "`{name}` must hold numbers, but holds {dtype}");
    Ok(column
        .cast(&DataType::Float64)?
        .f64()?
        .iter()
        .map(|value| value.unwrap_or(f64::NAN))
        .collect())
}

/// A column of numbers or booleans, none of which may be missing.
pub fn numbers(column: &Series) -> PolarsResult<Vec<f64>> {
    let values = numbers_or_nan(column)?;
    match values.iter().filter(|value| !value.is_finite()).count() {
        0 => Ok(values),
        count => {
            polars_bail!(ComputeError: "`{}` is NULL, NaN or infinite in {count} row(s). Filter them out, or fill them with an Imputer", column.name())
        }
    }
}

/// A column as text, none of which may be missing.
pub fn texts(column: &Series) -> PolarsResult<StringChunked> {
    let (name, nulls) = (column.name(), column.null_count());
    polars_ensure!(nulls == 0, ComputeError: "`{name}` is NULL in {nulls} row(s). Filter them out, or fill them with coalesce");
    polars_ensure!(!column.dtype().is_nested(), ComputeError: "`{name}` must hold plain values, but holds {}", column.dtype());
    Ok(column.cast(&DataType::String)?.str()?.clone())
}

/// The distinct values, commonest first and then in order, as Spark indexes them.
pub fn levels(values: &StringChunked) -> Vec<String> {
    let mut counts = PlHashMap::<&str, usize>::default();
    values
        .iter()
        .flatten()
        .for_each(|value| *counts.entry(value).or_default() += 1);
    let mut levels: Vec<_> = counts.into_iter().collect();
    levels.sort_by_key(|(level, count)| (std::cmp::Reverse(*count), *level));
    levels
        .into_iter()
        .map(|(level, _)| level.to_owned())
        .collect()
}

/// The parts of a vector, each named `column_part`. A list or array must have one length throughout.
pub fn parts(column: &Series) -> PolarsResult<Vec<Series>> {
    let named = |part: Series, name: &dyn std::fmt::Display| {
        part.with_name(format!("{}_{name}", column.name()).into())
    };
    if let Ok(vector) = column.struct_() {
        return Ok(vector
            .fields_as_series()
            .into_iter()
            .map(|part| named(part.clone(), part.name()))
            .collect());
    }
    let lists = column.cast(&DataType::List(Box::new(DataType::Float64)))?;
    let lengths = lists.list()?.lst_lengths();
    polars_ensure!(lengths.min() == lengths.max(), ComputeError: "the lists in `{}` differ in length", column.name());
    let part = |place: IdxSize| Ok(named(lists.list()?.lst_get(place.into(), true)?, &place));
    (0..lengths.max().unwrap_or(0)).map(part).collect()
}

/// A vector column, with a part for each column of `values`.
pub fn vector(name: &str, part_names: &[String], values: ArrayView2<f64>) -> PolarsResult<Column> {
    let parts: Vec<_> = part_names
        .iter()
        .zip(values.columns())
        .map(|(name, part)| Series::new(name.into(), part.to_vec()))
        .collect();
    Ok(StructChunked::from_series(name.into(), values.nrows(), parts.iter())?.into_column())
}

/// Adds a column, or replaces the one of its name.
pub fn with(mut frame: DataFrame, column: Column) -> PolarsResult<DataFrame> {
    frame.with_column(column)?;
    Ok(frame)
}

/// What a model's matrix of features may hold: 8 GiB.
const MAX_CELLS: usize = 1 << 30;

/// A matrix of zeros, or an error if it would not fit in memory.
pub fn zeros(rows: usize, features: usize) -> PolarsResult<Array2<f64>> {
    polars_ensure!(
        rows.saturating_mul(features) <= MAX_CELLS,
        ComputeError: "{rows} rows of {features} features are more than the {MAX_CELLS} values that a model may read. Take a sample"
    );
    Ok(Array2::zeros((rows, features)))
}
