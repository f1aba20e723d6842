//! Changes a column's type without changing a value. polars' cast takes a struct's fields by position, and drops fractions.

use polars::prelude::*;

use crate::catalog::same_name;
use crate::csv::iso_timestamp;

const MICROSECONDS: DataType = DataType::Datetime(TimeUnit::Microseconds, None);

/// What becomes of a value that the new type cannot hold.
#[derive(Clone, Copy)]
pub enum Misfits {
    /// With this advice.
    Refuse(&'static str),
    Null,
}

pub fn expression(values: Expr, from: &DataType, to: &DataType, misfits: Misfits) -> Expr {
    if from == to {
        return values;
    }
    let target = to.clone();
    let result = to.clone();
    let each = move |values: Column| {
        let values = values.as_materialized_series();
        Ok(convert(values, &target, values.name(), misfits)?.into_column())
    };
    values.map(each, move |_, field| {
        Ok(Field::new(field.name.clone(), result.clone()))
    })
}

fn convert(values: &Series, to: &DataType, column: &str, misfits: Misfits) -> PolarsResult<Series> {
    let name = values.name().clone();
    let from = values.dtype();
    let converted = match (from, to) {
        _ if from == to => return Ok(values.clone()),
        _ if values.null_count() == values.len() => {
            Series::full_null(name.clone(), values.len(), to)
        }
        (DataType::Struct(_), DataType::Struct(wanted)) => {
            let values = values.rechunk();
            let own = values.struct_()?.fields_as_series();
            let field = |Field { name, dtype }: &Field| {
                let matching = own.iter().filter(|own| same_name(own.name(), name));
                Ok(match matching.max_by_key(|own| own.name() == name) {
                    Some(own) => convert(own, dtype, column, misfits)?.with_name(name.clone()),
                    None => Series::full_null(name.clone(), values.len(), dtype),
                })
            };
            let fields = wanted.iter().map(field).collect::<PolarsResult<Vec<_>>>()?;
            let mut whole = StructChunked::from_series(name.clone(), values.len(), fields.iter())?;
            whole.zip_outer_validity(values.struct_()?);
            whole.into_series()
        }
        (DataType::List(_), DataType::List(item)) => {
            let trimmed = values.trim_lists_to_normalized_offsets();
            let lists = trimmed.as_ref().unwrap_or(values).list()?;
            let inner = |items: Series| convert(&items, item, column, misfits);
            lists.apply_to_inner(&inner)?.into_series()
        }
        (DataType::Array(item, _), DataType::List(_)) => convert(
            &values.cast(&DataType::List(item.clone()))?,
            to,
            column,
            misfits,
        )?,
        (DataType::String, _) if !to.is_nested() && !to.is_binary() => parsed(values.str()?, to)?,
        _ if from.is_nested() != to.is_nested()
            || from.is_temporal() != to.is_temporal() && !to.is_string() =>
        {
            Series::full_null(name.clone(), values.len(), to)
        }
        _ if to.is_integer() && from.is_numeric() && !from.is_integer() => {
            let whole = values.cast(to)?;
            let is_same = whole.cast(from)?.equal(values)?;
            whole.zip_with(&is_same, &Series::full_null(name.clone(), values.len(), to))?
        }
        _ => values.cast(to)?,
    };
    if let Misfits::Refuse(advice) = misfits
        && converted.null_count() > values.null_count()
    {
        let lost = values.filter(&(converted.is_null() & values.is_not_null()))?;
        polars_bail!(ComputeError: "`{column}` holds {}, which does not fit the type {to}. {advice}", lost.get(0)?);
    }
    Ok(converted.with_name(name))
}

fn parsed(texts: &StringChunked, to: &DataType) -> PolarsResult<Series> {
    let texts = texts.iter().map(|text| text.map(str::trim));
    match to {
        DataType::Boolean => {
            let flags = texts.map(|text| text?.to_lowercase().parse::<bool>().ok());
            Ok(flags.collect::<BooleanChunked>().into_series())
        }
        DataType::Date | DataType::Datetime(..) => {
            let moments: Int64Chunked = texts.map(|text| iso_timestamp(text?)).collect();
            moments.cast(&MICROSECONDS)?.cast(to)
        }
        _ => texts.collect::<StringChunked>().cast(to),
    }
}
