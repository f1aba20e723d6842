//! Makes one frame of files whose columns differ.

use polars::prelude::*;
use polars_core::utils::try_get_supertype;

use crate::catalog::same_name;
use crate::convert::{self, Misfits};

const MAX_PRECISION: usize = 38;
const ADVICE: &str = "Read the files apart";

/// The digits of an exact number before its point, and after it.
fn digits(dtype: &DataType) -> Option<(usize, usize)> {
    match dtype {
        DataType::Decimal(precision, scale) => Some((precision - scale, *scale)),
        DataType::Int64 | DataType::UInt64 => Some((20, 0)),
        _ => dtype.is_integer().then_some((10, 0)),
    }
}

/// A type that holds the values of both.
fn wider(a: &DataType, b: &DataType) -> Option<DataType> {
    use DataType::*;
    Some(match (a, b) {
        _ if a == b => a.clone(),
        (Null, other) | (other, Null) => other.clone(),
        (Struct(first), Struct(second)) => {
            let mut fields = first.clone();
            for field in second {
                match fields
                    .iter_mut()
                    .find(|own| same_name(&own.name, &field.name))
                {
                    Some(own) => own.dtype = wider(&own.dtype, &field.dtype)?,
                    None => fields.push(field.clone()),
                }
            }
            Struct(fields)
        }
        (List(a) | Array(a, _), List(b) | Array(b, _)) => List(wider(a, b)?.into()),
        _ if a.is_nested() || b.is_nested() => return None,
        // Nanoseconds reach only from 1677 to 2262. A time with no zone is in UTC, as in SQL.
        (Datetime(first, zone), Datetime(second, other)) => Datetime(
            if first == second {
                *first
            } else {
                TimeUnit::Microseconds
            },
            if zone == other {
                zone.clone()
            } else {
                Some(TimeZone::UTC)
            },
        ),
        (Date, Datetime(_, zone)) | (Datetime(_, zone), Date) => {
            Datetime(TimeUnit::Microseconds, zone.clone())
        }
        (Duration(_), Duration(_)) => Duration(TimeUnit::Microseconds),
        (Binary, String) | (String, Binary) => Binary,
        (String | Categorical(..) | Enum(..), _) | (_, String | Categorical(..) | Enum(..)) => {
            String
        }
        // polars would take a number for a count of days, and `true` for 1.
        _ if !a.is_numeric() || !b.is_numeric() => return None,
        _ => match (digits(a), digits(b), try_get_supertype(a, b).ok()?) {
            (Some(a), Some(b), Decimal(..) | Int128 | Float64) => {
                let scale = a.1.max(b.1);
                Decimal((a.0.max(b.0) + scale).min(MAX_PRECISION), scale)
            }
            (.., usual) => usual,
        },
    })
}

/// What the user should know of a column that is `own` in one file, and is read as `merged`.
fn loss(name: &str, own: &DataType, merged: &DataType) -> Option<String> {
    match (own, merged) {
        (
            DataType::Datetime(TimeUnit::Nanoseconds, _),
            DataType::Datetime(TimeUnit::Microseconds, _),
        ) => Some(format!(
            "`{name}` is in nanoseconds in only some files, so it is cut to microseconds."
        )),
        (_, DataType::String) if own.is_numeric() || own.is_temporal() || own.is_bool() => Some(
            format!("`{name}` is text, because it is text in one file and {own} in another."),
        ),
        _ => None,
    }
}

/// One frame of all the rows. A column that a part lacks is NULL there, and one that changes type takes the wider.
pub fn stack(mut parts: Vec<LazyFrame>, notices: &mut Vec<String>) -> PolarsResult<LazyFrame> {
    if parts.len() == 1 {
        return Ok(parts.remove(0));
    }
    let schemas = parts.iter_mut().map(LazyFrame::collect_schema);
    let schemas = schemas.collect::<PolarsResult<Vec<_>>>()?;
    let keyed: Vec<_> = schemas.iter().map(|schema| by_key(schema)).collect();
    let mut merged: PlIndexMap<&str, Field> = PlIndexMap::default();
    for (key, field) in keyed.iter().flatten() {
        let known = merged.entry(key).or_insert_with(|| field.clone());
        let clash = || polars_err!(ComputeError: "`{}` is {} in one file and {} in another. {ADVICE}", field.name, known.dtype, field.dtype);
        known.dtype = wider(&known.dtype, &field.dtype).ok_or_else(clash)?;
    }
    let names: Vec<_> = merged
        .values()
        .map(|field| Expr::Column(field.name.clone()))
        .collect();
    let mut conformed = Vec::new();
    for (part, own) in parts.into_iter().zip(&keyed) {
        let mut columns = Vec::new();
        for (key, Field { name, dtype }) in &merged {
            let column = match own.get(*key) {
                None => lit(Scalar::null(dtype.clone())),
                Some(own) => {
                    notices
                        .extend(loss(name, &own.dtype, dtype).filter(|new| !notices.contains(new)));
                    let values = Expr::Column(own.name.clone());
                    match dtype.is_nested() {
                        true => {
                            convert::expression(values, &own.dtype, dtype, Misfits::Refuse(ADVICE))
                        }
                        false => values.strict_cast(dtype.clone()),
                    }
                }
            };
            columns.push(column.alias(name.clone()));
        }
        conformed.push(part.with_columns(columns).select(&names));
    }
    let arguments = UnionArgs {
        rechunk: false,
        ..UnionArgs::default()
    };
    concat(conformed, arguments)
}

/// As in Spark, names that differ only in case are one column, unless one file has both.
fn by_key(schema: &Schema) -> PlIndexMap<String, Field> {
    let mut counts = PlHashMap::<String, usize>::default();
    for name in schema.iter_names() {
        *counts.entry(name.to_lowercase()).or_default() += 1;
    }
    let keyed = |field: Field| match field.name.to_lowercase() {
        lower if counts[&lower] == 1 => (lower, field),
        _ => (field.name.to_string(), field),
    };
    schema.iter_fields().map(keyed).collect()
}
