//! Runs a Rust closure with typed arguments over whole columns.
//!
//! Plain values go straight from one Arrow array to another. Only nested ones become [`Datum`]s.

use std::cell::OnceCell;

use polars::prelude::*;
use polars_arrow::array::{
    BinaryViewArray, BooleanArray, PrimitiveArray, StaticArray, Utf8ViewArray,
};

use super::output::{Builder, Output};
use super::variant::Variant;
use super::{Datum, Type, Typed, column, columnwise};
use crate::error::Result;

/// `rows!([text, count], Type::String, |text: &str, count: i32| …)` is the closure's result for each row.
///
/// A NULL argument gives NULL without a call, unless it is declared [`Nullable`].
macro_rules! rows {
    ([$($argument:expr),+ $(,)?], $($rest:tt)+) => {
        $crate::value::rows!(&[$($crate::value::Typed::clone(&$argument)),+], $($rest)+)
    };
    ($arguments:expr, $ty:expr, |$($name:ident: $type:ty),+ $(,)?| $($body:tt)+) => {
        $crate::value::rows::apply($arguments, $ty, move |mut inputs, height, ty| {
            use $crate::value::rows::Argument;
            $(let $name = <$type as Argument>::column(&mut inputs)?;)+
            $crate::value::rows::collect(height, ty, |row| {
                $(let $name = <$type as Argument>::get(&$name, row)?;)+
                Some($crate::value::rows::run(|| $($body)+))
            })
        })
    };
}
pub(crate) use rows;

pub fn apply(
    arguments: &[Typed],
    ty: Type,
    kernel: impl Fn(&[Input], usize, &Type) -> PolarsResult<Series> + Send + Sync + 'static,
) -> Result<Typed> {
    let result_type = ty.clone();
    columnwise(arguments, ty, move |columns| {
        let inputs: Vec<_> = columns.iter().map(Input::new).collect();
        kernel(&inputs, column::height(columns), &result_type)
    })
}

pub fn collect<T: Output>(
    height: usize,
    ty: &Type,
    compute: impl Fn(usize) -> Option<T>,
) -> PolarsResult<Series> {
    let mut builder = T::Builder::with_capacity(height);
    for row in 0..height {
        if let Err(why) = compute(row).push(&mut builder) {
            polars_bail!(ComputeError: "{why}");
        }
    }
    builder.finish(ty)
}

/// Gives a body a scope of its own for `?` and `return`.
pub fn run<T>(body: impl FnOnce() -> T) -> T {
    body()
}

/// One argument's column. A constant's has one row.
pub struct Input {
    series: Series,
    values: OnceCell<Vec<Datum>>,
}

impl Input {
    fn new(column: &Column) -> Self {
        Self {
            series: column.as_materialized_series_maintain_scalar().rechunk(),
            values: OnceCell::new(),
        }
    }

    fn next<'a>(inputs: &mut &'a [Self]) -> PolarsResult<&'a Self> {
        let next = inputs.split_off_first();
        next.ok_or_else(|| polars_err!(ComputeError: "An argument is missing."))
    }

    fn values(&self) -> PolarsResult<&[Datum]> {
        if let Some(values) = self.values.get() {
            return Ok(values);
        }
        let values = column::read(&self.series)?;
        Ok(self.values.get_or_init(|| values))
    }

    /// The numbers that hold a column, if its type `fits`.
    fn numbers<T: PolarsNumericType>(
        &self,
        fits: fn(&DataType) -> bool,
    ) -> PolarsResult<PrimitiveArray<T::Native>> {
        let series = &self.series;
        polars_ensure!(
            fits(series.dtype()) || series.null_count() == series.len(),
            SchemaMismatch: "A function was given {}, which it cannot read.", series.dtype()
        );
        let numbers = series.to_physical_repr();
        let numbers = numbers.strict_cast(&T::get_static_dtype())?;
        Ok(numbers.unpack::<T>()?.rechunk().downcast_as_array().clone())
    }
}

/// A Rust type that a column's values can be read as.
pub trait Argument<'a>: Sized {
    type Column;

    /// Takes its column from the front of `inputs`. One of another type is an error.
    fn column(inputs: &mut &'a [Input]) -> PolarsResult<Self::Column>;

    /// `None` makes the row's result NULL.
    fn get(column: &Self::Column, row: usize) -> Option<Self>;
}

/// Days since 1970.
#[derive(Clone, Copy)]
pub struct Date(pub i64);

/// Microseconds since 1970.
#[derive(Clone, Copy)]
pub struct Timestamp(pub i64);

/// Nanoseconds since midnight.
#[derive(Clone, Copy)]
pub struct Time(pub i64);

/// An interval's months or microseconds.
#[derive(Clone, Copy)]
pub struct Interval(pub i64);

/// An integer of any width, which is not cast.
#[derive(Clone, Copy)]
pub struct Integer(pub i64);

/// A decimal's digits, without its point.
#[derive(Clone, Copy)]
pub struct Unscaled(pub i128);

/// A number of seconds, as its microseconds.
#[derive(Clone, Copy)]
pub struct Seconds(pub i128);

/// Binary, or the UTF-8 of a string.
#[derive(Clone, Copy)]
pub struct Bytes<'a>(pub &'a [u8]);

/// A map's entries, each a key and a value.
#[derive(Clone, Copy)]
pub struct Entries<'a>(pub &'a [Datum]);

/// An argument whose NULL the closure sees.
#[derive(Clone, Copy)]
pub struct Nullable<T>(pub Option<T>);

macro_rules! numbers {
    ($($type:ty: $polars:ty, $make:expr, $fits:expr;)+) => {$(
        impl Argument<'_> for $type {
            type Column = PrimitiveArray<<$polars as PolarsNumericType>::Native>;

            fn column(inputs: &mut &[Input]) -> PolarsResult<Self::Column> {
                Input::next(inputs)?.numbers::<$polars>($fits)
            }

            #[inline]
            fn get(column: &Self::Column, row: usize) -> Option<Self> {
                column.get(row.min(column.len() - 1)).map($make)
            }
        }
    )+};
}

numbers! {
    i32: Int32Type, Self::from, DataType::is_integer;
    i64: Int64Type, Self::from, DataType::is_integer;
    f64: Float64Type, Self::from, DataType::is_float;
    Integer: Int64Type, Self, DataType::is_integer;
    Unscaled: Int128Type, Self, |dtype| dtype.is_decimal() || dtype.is_integer();
    Seconds: Int128Type, Self, |dtype| matches!(dtype, DataType::Decimal(_, 6));
    Date: Int64Type, Self, DataType::is_date;
    Timestamp: Int64Type, Self, |dtype| *dtype == Type::Timestamp.dtype();
    Time: Int64Type, Self, |dtype| *dtype == DataType::Time;
    Interval: Int64Type, Self, |dtype| dtype.is_duration() || *dtype == DataType::Int32;
}

impl<'a> Argument<'a> for bool {
    type Column = &'a BooleanArray;

    fn column(inputs: &mut &'a [Input]) -> PolarsResult<Self::Column> {
        Ok(Input::next(inputs)?.series.bool()?.downcast_as_array())
    }

    fn get(column: &Self::Column, row: usize) -> Option<Self> {
        column.get(row.min(column.len() - 1))
    }
}

impl<'a> Argument<'a> for &'a str {
    type Column = &'a Utf8ViewArray;

    fn column(inputs: &mut &'a [Input]) -> PolarsResult<Self::Column> {
        Ok(Input::next(inputs)?.series.str()?.downcast_as_array())
    }

    #[inline]
    fn get(column: &Self::Column, row: usize) -> Option<Self> {
        column.get(row.min(column.len() - 1))
    }
}

impl<'a> Argument<'a> for &'a [u8] {
    type Column = &'a BinaryViewArray;

    fn column(inputs: &mut &'a [Input]) -> PolarsResult<Self::Column> {
        Ok(Input::next(inputs)?.series.binary()?.downcast_as_array())
    }

    fn get(column: &Self::Column, row: usize) -> Option<Self> {
        column.get(row.min(column.len() - 1))
    }
}

pub enum BytesColumn<'a> {
    Text(&'a Utf8ViewArray),
    Binary(&'a BinaryViewArray),
}

impl<'a> Argument<'a> for Bytes<'a> {
    type Column = BytesColumn<'a>;

    fn column(inputs: &mut &'a [Input]) -> PolarsResult<Self::Column> {
        let series = &Input::next(inputs)?.series;
        Ok(match series.try_str() {
            Some(text) => BytesColumn::Text(text.downcast_as_array()),
            None => BytesColumn::Binary(series.binary()?.downcast_as_array()),
        })
    }

    fn get(column: &Self::Column, row: usize) -> Option<Self> {
        Some(Self(match column {
            BytesColumn::Text(text) => <&str as Argument>::get(text, row)?.as_bytes(),
            BytesColumn::Binary(bytes) => <&[u8] as Argument>::get(bytes, row)?,
        }))
    }
}

impl<'a> Argument<'a> for Variant {
    type Column = &'a BinaryViewArray;

    fn column(inputs: &mut &'a [Input]) -> PolarsResult<Self::Column> {
        <&[u8]>::column(inputs)
    }

    fn get(column: &Self::Column, row: usize) -> Option<Self> {
        Self::decode(Argument::get(column, row)?)
    }
}

impl<'a> Argument<'a> for &'a Datum {
    type Column = &'a [Datum];

    fn column(inputs: &mut &'a [Input]) -> PolarsResult<Self::Column> {
        Input::next(inputs)?.values()
    }

    fn get(column: &Self::Column, row: usize) -> Option<Self> {
        column[row.min(column.len() - 1)].present()
    }
}

/// An array's elements, or a struct's fields.
impl<'a> Argument<'a> for &'a [Datum] {
    type Column = &'a [Datum];

    fn column(inputs: &mut &'a [Input]) -> PolarsResult<Self::Column> {
        let input = Input::next(inputs)?;
        let dtype = input.series.dtype();
        polars_ensure!(dtype.is_nested(), SchemaMismatch: "A function was given {dtype} for an array.");
        input.values()
    }

    fn get(column: &Self::Column, row: usize) -> Option<Self> {
        <&Datum as Argument>::get(column, row).map(Datum::list)
    }
}

impl<'a> Argument<'a> for Entries<'a> {
    type Column = &'a [Datum];

    fn column(inputs: &mut &'a [Input]) -> PolarsResult<Self::Column> {
        <&[Datum]>::column(inputs)
    }

    fn get(column: &Self::Column, row: usize) -> Option<Self> {
        Argument::get(column, row).map(Self)
    }
}

impl<'a, T: Argument<'a>> Argument<'a> for Nullable<T> {
    type Column = T::Column;

    fn column(inputs: &mut &'a [Input]) -> PolarsResult<Self::Column> {
        T::column(inputs)
    }

    fn get(column: &Self::Column, row: usize) -> Option<Self> {
        Some(Self(T::get(column, row)))
    }
}

/// An argument that a call may leave out.
impl<'a, T: Argument<'a>> Argument<'a> for Option<T> {
    type Column = Option<T::Column>;

    fn column(inputs: &mut &'a [Input]) -> PolarsResult<Self::Column> {
        (!inputs.is_empty()).then(|| T::column(inputs)).transpose()
    }

    fn get(column: &Self::Column, row: usize) -> Option<Self> {
        match column {
            Some(column) => T::get(column, row).map(Some),
            None => Some(None),
        }
    }
}

/// All the arguments that are left.
impl<'a, T: Argument<'a>> Argument<'a> for Vec<T> {
    type Column = Vec<T::Column>;

    fn column(inputs: &mut &'a [Input]) -> PolarsResult<Self::Column> {
        (0..inputs.len()).map(|_| T::column(inputs)).collect()
    }

    fn get(columns: &Self::Column, row: usize) -> Option<Self> {
        columns.iter().map(|column| T::get(column, row)).collect()
    }
}

impl<'a> Nullable<&'a Datum> {
    pub fn datum(self) -> &'a Datum {
        self.0.unwrap_or(&Datum::Null)
    }
}
