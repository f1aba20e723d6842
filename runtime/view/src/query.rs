//! The table's search, filters and order, as a plan.
//!
//! They come from a page. Columns are named by their places and every text is a literal, so none of it can be code.

use polars::prelude::*;
use serde::Deserialize;

use crate::cell;

const ROW: &str = "\0row";

type Write = fn(Expr, &DataType) -> Expr;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Query {
    search: String,
    filters: Vec<(usize, Test, String)>,
    /// A column, and whether it descends.
    sort: Option<(usize, bool)>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
enum Test {
    #[serde(rename = "contains")]
    Contains,
    #[serde(rename = "=")]
    Equal,
    #[serde(rename = "!=")]
    Unequal,
    #[serde(rename = "<")]
    Less,
    #[serde(rename = "<=")]
    AtMost,
    #[serde(rename = ">")]
    Greater,
    #[serde(rename = ">=")]
    AtLeast,
    #[serde(rename = "null")]
    Null,
    #[serde(rename = "!null")]
    NotNull,
}

/// The column at a place, and its type.
pub(crate) fn column(schema: &Schema, place: usize) -> PolarsResult<(Expr, &DataType)> {
    let (name, dtype) = schema.try_get_at_index(place)?;
    Ok((Expr::Column(name.clone()), dtype))
}

impl Query {
    pub(crate) fn narrows(&self) -> bool {
        !self.search.is_empty() || !self.filters.is_empty()
    }

    /// Rows that are elsewhere are searched in the text that their own engine gives them.
    pub(crate) fn filter(
        &self,
        frame: LazyFrame,
        schema: &Schema,
        is_elsewhere: bool,
    ) -> PolarsResult<LazyFrame> {
        let write: Write = if is_elsewhere {
            |column, _| column.cast(DataType::String)
        } else {
            as_text
        };
        let mut frame = frame;
        for (place, test, value) in &self.filters {
            frame = frame.filter(condition(schema, *place, *test, value, write)?);
        }
        if self.search.is_empty() {
            return Ok(frame);
        }
        let candidates = (0..schema.len())
            .map(|place| column(schema, place))
            .collect::<PolarsResult<Vec<_>>>()?;
        let found = candidates
            .into_iter()
            .filter(|(_, dtype)| may_spell(dtype, &self.search));
        let found: Vec<_> = found
            .map(|(column, dtype)| contains(write(column, dtype), &self.search))
            .collect();
        Ok(if found.is_empty() {
            frame.limit(0)
        } else {
            frame.filter(any_horizontal(found)?)
        })
    }

    /// Ties keep their order, so that no row is on two pages. NULL comes last either way.
    pub(crate) fn sort(&self, frame: LazyFrame, schema: &Schema) -> PolarsResult<LazyFrame> {
        let Some((place, descending)) = self.sort else {
            return Ok(frame);
        };
        let options = SortMultipleOptions::default()
            .with_order_descending_multi([descending, false])
            .with_nulls_last(true);
        let sorted = frame
            .with_row_index(ROW, None)
            .sort_by_exprs([column(schema, place)?.0, col(ROW)], options);
        Ok(sorted.drop(by_name([ROW], true, false)))
    }
}

/// Spares turning numbers and dates into text when the search is for a word.
fn may_spell(dtype: &DataType, text: &str) -> bool {
    let is_digits = dtype.is_numeric()
        || matches!(
            dtype,
            DataType::Date | DataType::Time | DataType::Datetime(_, None)
        );
    !is_digits
        || text
            .chars()
            .all(|c| c.is_ascii_digit() || "-+.: eE".contains(c))
        || dtype.is_float() && "nan -inf".contains(&text.to_lowercase())
}

/// A column as the table writes it.
pub(crate) fn as_text(column: Expr, dtype: &DataType) -> Expr {
    if dtype.is_string()
        || dtype.is_categorical()
        || dtype.is_enum()
        || dtype.is_integer()
        || dtype.is_bool()
    {
        return column.cast(DataType::String);
    }
    let write = |values: Column| {
        let values = values.rechunk();
        let texts: StringChunked = (0..values.len())
            .map(|row| cell::verbatim(&values, row, usize::MAX))
            .collect();
        Ok(texts.with_name(values.name().clone()).into_column())
    };
    column.map(write, |_, field| {
        Ok(Field::new(field.name().clone(), DataType::String))
    })
}

fn contains(written: Expr, text: &str) -> Expr {
    written
        .str()
        .to_lowercase()
        .str()
        .contains_literal(lit(text.to_lowercase()))
        .fill_null(lit(false))
}

fn condition(
    schema: &Schema,
    place: usize,
    test: Test,
    text: &str,
    write: Write,
) -> PolarsResult<Expr> {
    let (column, dtype) = column(schema, place)?;
    let (column, value) = match test {
        Test::Null => return Ok(column.is_null()),
        Test::NotNull => return Ok(column.is_not_null()),
        Test::Contains => return Ok(contains(write(column, dtype), text)),
        _ if dtype.is_numeric() => {
            let Some(pair) = numbers(column, dtype, text) else {
                polars_bail!(ComputeError: "`{text}` is not a number, so `{}` cannot be compared with it", schema.try_get_at_index(place)?.0)
            };
            pair
        }
        // ISO dates are in order as text, and so a day or a month can stand for its start.
        _ => (write(column, dtype), lit(text)),
    };
    Ok(match test {
        Test::Unequal => column.neq(value),
        Test::Less => column.lt(value),
        Test::AtMost => column.lt_eq(value),
        Test::Greater => column.gt(value),
        Test::AtLeast => column.gt_eq(value),
        _ => column.eq(value),
    })
}

/// The two sides in one type. Integers and decimals are compared exactly where the text fits their own.
fn numbers(column: Expr, dtype: &DataType, text: &str) -> Option<(Expr, Expr)> {
    let float = text.parse::<f64>().ok()?;
    let decimals = text
        .split_once('.')
        .map_or(0, |(_, digits)| digits.trim_end_matches('0').len());
    let fits = !matches!(dtype, DataType::Decimal(_, scale) if decimals > *scale);
    let exact = Series::new("".into(), [text])
        .strict_cast(dtype)
        .ok()
        .filter(|_| fits);
    Some(
        match exact.and_then(|exact| Some(exact.get(0).ok()?.into_static())) {
            Some(value) => (column, lit(Scalar::new(dtype.clone(), value))),
            None => (column.cast(DataType::Float64), lit(float)),
        },
    )
}
