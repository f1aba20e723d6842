//! Rust functions in SQL.

use oxbook_data::catalog::{Arguments, Parameter, UserFunction};
use polars::prelude::*;

use crate::worker::catalog;

/// What a SQL function can take and give: `bool`, `i32`, `i64`, `f64`, `String`, or an `Option` of one.
pub trait SqlValue: Sized {
    #[doc(hidden)]
    const DTYPE: DataType;
    #[doc(hidden)]
    fn from_sql(value: Option<Parameter>) -> Option<Self>;
    #[doc(hidden)]
    fn into_sql(self) -> Option<Parameter>;
}

macro_rules! sql_values {
    ($($type:ty: $dtype:ident, $variant:ident;)+) => {$(
        // For some of the types, the conversions change nothing.
        #[allow(clippy::useless_conversion)]
        impl SqlValue for $type {
            const DTYPE: DataType = DataType::$dtype;

            fn from_sql(value: Option<Parameter>) -> Option<Self> {
                if let Parameter::$variant(value) = value? { value.try_into().ok() } else { None }
            }

            fn into_sql(self) -> Option<Parameter> {
                Some(Parameter::$variant(self.into()))
            }
        }
    )+};
}

sql_values! {
    bool: Boolean, Boolean;
    i32: Int32, Integer;
    i64: Int64, Integer;
    f64: Float64, Float;
    String: String, Text;
}

impl<T: SqlValue> SqlValue for Option<T> {
    const DTYPE: DataType = T::DTYPE;

    fn from_sql(value: Option<Parameter>) -> Option<Self> {
        Some(T::from_sql(value))
    }

    fn into_sql(self) -> Option<Parameter> {
        self?.into_sql()
    }
}

/// A function or closure of one to six [`SqlValue`]s.
pub trait SqlFunction<Signature> {
    #[doc(hidden)]
    fn erase(self) -> UserFunction;
}

macro_rules! sql_functions {
    ($(($($parameter:ident)+))+) => {$(
        impl<Function, Output: SqlValue, $($parameter: SqlValue),+> SqlFunction<fn($($parameter),+) -> Output> for Function
        where
            Function: Fn($($parameter),+) -> Output + Send + Sync + 'static,
        {
            fn erase(self) -> UserFunction {
                let compute = move |arguments: Arguments| self($($parameter::from_sql(arguments.next()?)?),+).into_sql();
                UserFunction { parameters: vec![$($parameter::DTYPE),+], result: Output::DTYPE, compute: Arc::new(compute) }
            }
        }
    )+};
}

sql_functions!((A) (A B) (A B C) (A B C D) (A B C D E) (A B C D E F));

/// Lets SQL call `function` as `name`, in place of any function of that name.
///
/// A NULL argument gives NULL without a call, unless the parameter is an `Option`.
pub fn register_function<Signature>(name: &str, function: impl SqlFunction<Signature>) {
    register(name, function.erase());
}

fn register(name: &str, function: UserFunction) {
    catalog().register_function(name, function);
}
