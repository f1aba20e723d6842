//! Rust functions in SQL.

use std::fmt::Display;

use oxbook_data::catalog::{Parameter, UserFunction};
use polars::prelude::*;

use crate::worker::catalog;

/// The error is why the query fails. `None` is NULL.
type Converted<T> = Result<Option<T>, String>;

/// What a SQL function can take and give: `bool`, a number, `String`, `&str`, or an `Option` of one.
pub trait SqlValue: Sized {
    #[doc(hidden)]
    const DTYPE: DataType;
    /// The same type, borrowing from one row.
    #[doc(hidden)]
    type InRow<'a>;
    #[doc(hidden)]
    fn from_sql(value: Option<&Parameter>) -> Converted<Self::InRow<'_>>;
    #[doc(hidden)]
    fn into_sql(self) -> Converted<Parameter>;
}

macro_rules! sql_values {
    ($($($type:ty),+ => $dtype:ident, $row:ty, $variant:ident($value:ident) => $from:expr, |$own:ident| $into:expr;)+) => {$($(
        impl SqlValue for $type {
            const DTYPE: DataType = DataType::$dtype;
            type InRow<'a> = $row;

            fn from_sql(value: Option<&Parameter>) -> Converted<Self::InRow<'_>> {
                let Some(Parameter::$variant($value)) = value else { return Ok(None) };
                Ok(Some($from))
            }

            fn into_sql(self) -> Converted<Parameter> {
                let $own = self;
                Ok(Some(Parameter::$variant($into)))
            }
        }
    )+)+};
}

sql_values! {
    bool => Boolean, Self, Boolean(flag) => *flag, |flag| flag;
    i32 => Int32, Self, Integer(number) => fit(*number)?, |number| number.into();
    i8, i16, i64, i128, isize, u8, u16, u32, u64, u128, usize
        => Int64, Self, Integer(number) => fit(*number)?, |number| fit::<_, i64>(number)?.into();
    f32 => Float32, Self, Float(number) => *number as f32, |number| number.into();
    f64 => Float64, Self, Float(number) => *number, |number| number;
    String => String, Self, Text(text) => text.clone(), |text| text;
    &str => String, &'a str, Text(text) => text.as_str(), |text| text.into();
}

fn fit<From: Copy + Display, To: TryFrom<From>>(number: From) -> Result<To, String> {
    let wanted = std::any::type_name::<To>();
    To::try_from(number).map_err(|_| format!("{number} is outside the range of `{wanted}`"))
}

impl<T: SqlValue> SqlValue for Option<T> {
    const DTYPE: DataType = T::DTYPE;
    type InRow<'a> = Option<T::InRow<'a>>;

    fn from_sql(value: Option<&Parameter>) -> Converted<Self::InRow<'_>> {
        T::from_sql(value).map(Some)
    }

    fn into_sql(self) -> Converted<Parameter> {
        self.map_or(Ok(None), T::into_sql)
    }
}

/// A [`SqlValue`], or a `Result` of one.
pub trait SqlResult {
    type Value: SqlValue;
    fn into_result(self) -> Result<Self::Value, String>;
}

impl<T: SqlValue> SqlResult for T {
    type Value = T;

    fn into_result(self) -> Result<T, String> {
        Ok(self)
    }
}

impl<T: SqlValue, Error: Display> SqlResult for Result<T, Error> {
    type Value = T;

    fn into_result(self) -> Result<T, String> {
        self.map_err(|why| why.to_string())
    }
}

/// A call on one row. It is a trait of its own so that the result may borrow from that row.
pub trait RowCall<'a, Parameters> {
    fn call_on(&self, row: &'a [Option<Parameter>]) -> Converted<Parameter>;
}

/// A function or closure of one to six [`SqlValue`]s, which gives one or a `Result` of one.
pub trait SqlFunction<Signature> {
    #[doc(hidden)]
    fn erase(self) -> UserFunction;
}

macro_rules! sql_functions {
    ($(($($parameter:ident $index:tt)+))+) => {$(
        impl<'a, Function, Output: SqlResult, $($parameter: SqlValue),+> RowCall<'a, ($($parameter,)+)> for Function
        where
            Function: Fn($($parameter::InRow<'a>),+) -> Output,
        {
            fn call_on(&self, row: &'a [Option<Parameter>]) -> Converted<Parameter> {
                let output = self($(match $parameter::from_sql(row[$index].as_ref())? {
                    Some(argument) => argument,
                    None => return Ok(None),
                }),+);
                output.into_result()?.into_sql()
            }
        }

        impl<Function, Output: SqlResult, $($parameter: SqlValue),+> SqlFunction<fn($($parameter),+) -> Output> for Function
        where
            Function: Fn($($parameter),+) -> Output + Send + Sync + 'static,
            Function: for<'a> RowCall<'a, ($($parameter,)+)>,
        {
            fn erase(self) -> UserFunction {
                UserFunction {
                    parameters: vec![$($parameter::DTYPE),+],
                    result: <Output::Value as SqlValue>::DTYPE,
                    compute: Arc::new(move |row| self.call_on(row)),
                }
            }
        }
    )+};
}

sql_functions! {
    (A 0)
    (A 0 B 1)
    (A 0 B 1 C 2)
    (A 0 B 1 C 2 D 3)
    (A 0 B 1 C 2 D 3 E 4)
    (A 0 B 1 C 2 D 3 E 4 F 5)
}

/// Lets SQL call `function` as `name`, in place of any function of that name.
///
/// A NULL argument gives NULL without a call, unless the parameter is an `Option`. An `Err` fails
/// the query.
pub fn register_function<Signature>(name: &str, function: impl SqlFunction<Signature>) {
    register(name, function.erase());
}

fn register(name: &str, function: UserFunction) {
    catalog().register_function(name, function);
}
