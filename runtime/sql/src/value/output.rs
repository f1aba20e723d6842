//! The Rust types that a closure of [`rows!`](super::rows!) may give, and the columns that they make.

use polars::prelude::*;
use polars_arrow::array::{
    MutableArray, MutableBinaryViewArray, MutableBooleanArray, MutablePrimitiveArray,
};

use super::calendar_interval::CalendarInterval;
use super::rows::{Date, Interval, Time, Timestamp, Unscaled};
use super::variant::Variant;
use super::{Datum, Type, column};

/// A value, or the message that fails the query.
pub type Fallible<T> = Result<T, String>;

pub trait Output {
    type Builder: Builder;

    fn push(self, builder: &mut Self::Builder) -> Fallible<()>;
}

/// An output that always has the same SQL type.
pub trait FixedType {
    fn ty() -> Type;
}

pub trait Builder {
    fn with_capacity(rows: usize) -> Self;
    fn add_null(&mut self);
    fn finish(self, ty: &Type) -> PolarsResult<Series>;
}

macro_rules! builders {
    ($($type:ty => |$builder:ident, $ty:pat_param| $finish:expr,)+) => {$(
        impl Builder for $type {
            fn with_capacity(rows: usize) -> Self {
                <$type>::with_capacity(rows)
            }

            fn add_null(&mut self) {
                MutableArray::push_null(self);
            }

            fn finish(self, $ty: &Type) -> PolarsResult<Series> {
                let $builder = self;
                $finish
            }
        }
    )+};
}

builders! {
    MutableBooleanArray => |values, _| Ok(BooleanChunked::from(values.freeze()).into_series()),
    MutableBinaryViewArray<str> => |values, _| Ok(StringChunked::from(values.freeze()).into_series()),
    MutableBinaryViewArray<[u8]> => |values, _| Ok(BinaryChunked::from(values.freeze()).into_series()),
    MutablePrimitiveArray<i64> => |values, ty| column::of_integers(values.freeze().into(), ty),
    MutablePrimitiveArray<i128> => |values, ty| column::of_unscaled(values.freeze().into(), ty),
    MutablePrimitiveArray<f64> => |values, ty| Float64Chunked::from(values.freeze()).cast(&ty.dtype()),
}

impl Builder for Vec<Datum> {
    fn with_capacity(rows: usize) -> Self {
        Vec::with_capacity(rows)
    }

    fn add_null(&mut self) {
        self.push(Datum::Null);
    }

    fn finish(self, ty: &Type) -> PolarsResult<Series> {
        column::write(self, ty)
    }
}

macro_rules! outputs {
    ($($builder:ty { $($type:ty $(as $ty:expr)? => |$value:ident| $pushed:expr,)+ })+) => {$($(
        impl Output for $type {
            type Builder = $builder;

            #[inline]
            fn push(self, builder: &mut Self::Builder) -> Fallible<()> {
                let $value = self;
                builder.push($pushed);
                Ok(())
            }
        }

        outputs!(@fixed $type $(, $ty)?);
    )+)+};
    (@fixed $type:ty) => {};
    (@fixed $type:ty, $ty:expr) => {
        impl FixedType for $type {
            fn ty() -> Type {
                $ty
            }
        }
    };
}

outputs! {
    MutableBooleanArray {
        bool as Type::Boolean => |value| Some(value),
    }
    MutablePrimitiveArray<i64> {
        i8 as Type::Byte => |value| Some(value.into()),
        i32 as Type::Int => |value| Some(value.into()),
        i64 as Type::Long => |value| Some(value),
        // Spark's lengths and places are ints.
        usize as Type::Int => |value| Some(value as i64),
        Date as Type::Date => |value| Some(value.0),
        Timestamp as Type::Timestamp => |value| Some(value.0),
        Time as Type::TIME => |value| Some(value.0),
        Interval => |value| Some(value.0),
    }
    MutablePrimitiveArray<i128> {
        Unscaled => |value| Some(value.0),
    }
    MutablePrimitiveArray<f64> {
        f64 as Type::Double => |value| Some(value),
    }
    MutableBinaryViewArray<str> {
        &str as Type::String => |value| Some(value),
        String as Type::String => |value| Some(value),
    }
    MutableBinaryViewArray<[u8]> {
        &[u8] as Type::Binary => |value| Some(value),
        Vec<u8> as Type::Binary => |value| Some(value),
        Variant as Type::Variant => |value| Some(value.encode()),
    }
    Vec<Datum> {
        Datum => |value| value,
        CalendarInterval as Type::CalendarInterval => |value| value.into(),
        &Datum => |value| value.clone(),
        Vec<Datum> => |values| values.into(),
        Vec<&Datum> => |values| values.into_iter().collect(),
        Vec<&str> as Type::String.array() => |values| values.into_iter().collect(),
        Vec<String> as Type::String.array() => |values| values.into_iter().collect(),
    }
}

impl<T: Output> Output for Option<T> {
    type Builder = T::Builder;

    #[inline]
    fn push(self, builder: &mut Self::Builder) -> Fallible<()> {
        match self {
            Some(value) => return value.push(builder),
            None => builder.add_null(),
        }
        Ok(())
    }
}

impl<T: Output> Output for Fallible<T> {
    type Builder = T::Builder;

    fn push(self, builder: &mut Self::Builder) -> Fallible<()> {
        self?.push(builder)
    }
}

impl<T: FixedType> FixedType for Option<T> {
    fn ty() -> Type {
        T::ty()
    }
}

impl<T: FixedType> FixedType for Fallible<T> {
    fn ty() -> Type {
        T::ty()
    }
}

/// The SQL type of what a closure gives. It is not called.
pub fn type_of<T: FixedType>(_: impl FnOnce() -> T) -> Type {
    T::ty()
}

/// Stands for an argument in a closure that [`type_of`] is given.
pub fn stand_in<T>() -> T {
    unreachable!("the closure is never called")
}
