//! Moves values between polars' columns and [`Datum`]s.

use polars::chunked_array::cast::CastOptions;
use polars::prelude::*;
use polars_arrow::array::ListArray;
use polars_arrow::bitmap::Bitmap;
use polars_arrow::offset::Offsets;

use super::calendar_interval::CalendarInterval;
use super::{Datum, Type};

/// The number of rows. A constant's column may have just one.
pub fn height(columns: &[Column]) -> usize {
    let mut heights = columns.iter().map(Column::len);
    heights.find(|height| *height != 1).unwrap_or(1)
}

pub fn read(series: &Series) -> PolarsResult<Vec<Datum>> {
    Ok(match series.dtype() {
        DataType::Null => vec![Datum::Null; series.len()],
        DataType::Boolean => series.bool()?.iter().map(Datum::from).collect(),
        DataType::String => series.str()?.iter().map(Datum::from).collect(),
        DataType::Binary => series
            .binary()?
            .iter()
            .map(|bytes| bytes.map(<[u8]>::to_vec).into())
            .collect(),
        DataType::Decimal(..) => series
            .decimal()?
            .physical()
            .iter()
            .map(|value| value.map(Datum::Decimal).into())
            .collect(),
        DataType::Float32 | DataType::Float64 => series
            .cast(&DataType::Float64)?
            .f64()?
            .iter()
            .map(Datum::from)
            .collect(),
        DataType::List(_) => read_lists(series.list()?)?,
        DataType::Struct(_) => read_structs(series)?,
        _ => series
            .to_physical_repr()
            .strict_cast(&DataType::Int64)?
            .i64()?
            .iter()
            .map(Datum::from)
            .collect(),
    })
}

fn read_lists(lists: &ListChunked) -> PolarsResult<Vec<Datum>> {
    let lists = lists.rechunk();
    let array = lists.downcast_as_array();
    let (offsets, first) = (array.offsets(), *array.offsets().first());
    let mut items = read(&lists.get_inner().slice(first, offsets.range() as usize))?.into_iter();
    let rows = offsets
        .lengths()
        .zip(lists.is_not_null().no_null_iter().collect::<Vec<_>>());
    let list = |(length, is_present): (usize, bool)| {
        let list: Datum = items.by_ref().take(length).collect();
        if is_present { list } else { Datum::Null }
    };
    Ok(rows.map(list).collect())
}

fn read_structs(series: &Series) -> PolarsResult<Vec<Datum>> {
    let fields = series.struct_()?.fields_as_series();
    let mut fields = fields
        .iter()
        .map(|field| Ok(read(field)?.into_iter()))
        .collect::<PolarsResult<Vec<_>>>()?;
    let row = |is_present: bool| {
        let row: Datum = fields.iter_mut().map(Iterator::next).collect();
        if is_present { row } else { Datum::Null }
    };
    Ok(series.is_not_null().no_null_iter().map(row).collect())
}

pub fn write(values: Vec<Datum>, ty: &Type) -> PolarsResult<Series> {
    if let Some(Datum::Fault(message)) =
        values.iter().find(|value| matches!(value, Datum::Fault(_)))
    {
        polars_bail!(ComputeError: "{message}");
    }

    let present = values.iter().map(Datum::present);
    let series = match ty {
        Type::Null | Type::Boolean => present
            .map(|value| value.map(Datum::is_true))
            .collect::<BooleanChunked>()
            .into_series(),
        Type::Float | Type::Double => present
            .map(|value| value.map(Datum::float))
            .collect::<Float64Chunked>()
            .into_series(),
        Type::String => present
            .map(|value| value.map(Datum::text))
            .collect::<StringChunked>()
            .into_series(),
        Type::Binary | Type::Variant => present
            .map(|value| value.map(Datum::bytes))
            .collect::<BinaryChunked>()
            .into_series(),
        Type::Decimal(..) => {
            return of_unscaled(
                present.map(|value| value.map(Datum::unscaled)).collect(),
                ty,
            );
        }
        Type::CalendarInterval => return write(values, &CalendarInterval::stored_type()),
        Type::Array(_) | Type::Map(..) => return write_lists(values, ty),
        Type::Struct(fields) => return write_structs(values, fields, ty),
        _ => return of_integers(present.map(|value| value.map(Datum::int)).collect(), ty),
    };
    series.cast(&ty.dtype())
}

/// Integers wrap into their type.
pub fn of_integers(values: Int64Chunked, ty: &Type) -> PolarsResult<Series> {
    let overflows = |count: i64| i32::try_from(count).is_err();
    polars_ensure!(
        !ty.counts_months() || !values.iter().flatten().any(overflows),
        ComputeError: "An interval of months overflowed."
    );
    let dtype = ty.dtype();
    values
        .cast_with_options(&dtype.to_physical(), CastOptions::Overflowing)?
        .cast(&dtype)
}

pub fn of_unscaled(values: Int128Chunked, ty: &Type) -> PolarsResult<Series> {
    let Type::Decimal(precision, scale) = *ty else {
        polars_bail!(ComputeError: "{ty} is not a decimal")
    };
    Ok(values
        .into_decimal_unchecked(precision.into(), scale.into())
        .into_series())
}

fn validity(values: &[Datum]) -> Option<Bitmap> {
    values
        .iter()
        .any(Datum::is_null)
        .then(|| values.iter().map(|value| !value.is_null()).collect())
}

fn write_lists(values: Vec<Datum>, ty: &Type) -> PolarsResult<Series> {
    let validity = validity(&values);
    let offsets = Offsets::<i64>::try_from_lengths(values.iter().map(|value| value.list().len()))?;
    let items = values.into_iter().flat_map(|value| {
        if let Datum::List(items) = value {
            items
        } else {
            Vec::new()
        }
    });
    let items = write(items.collect(), &ty.item())?.rechunk().chunks()[0].clone();
    let array = ListArray::new(
        ListArray::<i64>::default_datatype(items.dtype().clone()),
        offsets.into(),
        items,
        validity,
    );
    // SAFETY: the items were written as this type's own item type.
    Ok(unsafe {
        Series::from_chunks_and_dtype_unchecked(
            PlSmallStr::EMPTY,
            vec![Box::new(array)],
            &ty.dtype(),
        )
    })
}

fn write_structs(values: Vec<Datum>, fields: &[(String, Type)], ty: &Type) -> PolarsResult<Series> {
    let DataType::Struct(named) = ty.dtype() else {
        polars_bail!(ComputeError: "{ty} is not a struct")
    };
    let columns = fields
        .iter()
        .zip(named)
        .enumerate()
        .map(|(index, ((_, ty), field))| {
            Ok(
                write(values.iter().map(|row| row.at(index).clone()).collect(), ty)?
                    .with_name(field.name),
            )
        });
    let columns = columns.collect::<PolarsResult<Vec<_>>>()?;
    let structs = StructChunked::from_series(PlSmallStr::EMPTY, values.len(), columns.iter())?;
    Ok(structs.with_outer_validity(validity(&values)).into_series())
}
