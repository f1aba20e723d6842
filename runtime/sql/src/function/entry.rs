//! A function's entry, and the macros that read its parameters from a closure.
//!
//! [`row!`] takes a closure over one row's values, such as `|text: &str, count: i32|`. The others build an expression,
//! so their closures take [`Arg`](super::operand::Arg)s. `#[default(…)]` gives a parameter its default.

use super::aggregation::Aggregation;
use super::generator::Generated;
use super::lambda::NextLambda;
use super::signature::Parameter;
use crate::error::Result;
use crate::lower::window::Call;
use crate::value::{Type, Typed};

pub struct Function {
    /// Its name, then its aliases.
    pub names: &'static [&'static str],
    pub about: &'static str,
    /// What follows `SELECT`, and the result as text.
    pub example: (&'static str, &'static str),
    pub definition: Definition,
}

pub struct Definition {
    pub parameters: &'static [Parameter],
    pub body: Body,
}

pub type Builder = fn(&[Typed]) -> Result<Typed>;
pub type AggregateBuilder = fn(&mut Aggregation, &[Typed]) -> Result<Typed>;
pub type LambdaBuilder = fn(NextLambda, &[Typed]) -> Result<Typed>;
/// First given whether to ignore NULLs.
pub type WindowBuilder = fn(bool, &[Typed]) -> Result<(Call, Type)>;

#[derive(Clone, Copy)]
pub enum Body {
    Scalar(Builder),
    Aggregate(AggregateBuilder),
    /// An aggregate that takes `WITHIN GROUP (ORDER BY …)`.
    Ordered(AggregateBuilder),
    Window(WindowBuilder),
    Generator(fn(&[Typed]) -> Result<Generated>),
    Lambda(LambdaBuilder),
    /// First given each row's position.
    Random(fn(Typed, &[Typed]) -> Result<Typed>),
    /// Gives a row's window of time, or an array of them. A row with none is left out.
    TimeWindow(Builder),
    /// The same, where the windows that overlap within a group become one.
    Session(Builder),
    /// Reads the name of each row's file.
    FileName,
}

macro_rules! default {
    ($type:ty) => {
        None
    };
    ($type:ty, $default:expr) => {
        Some(|| {
            let value: <$type as $crate::function::operand::Declared>::Default = $default;
            $crate::value::Datum::from(value)
        })
    };
}

macro_rules! parameters {
    ($($(#[default($default:expr)])? $name:ident: $type:ty),*) => {
        &[$($crate::function::signature::Parameter {
            name: stringify!($name),
            kind: <$type as $crate::function::operand::Declared>::KIND,
            presence: <$type as $crate::function::operand::Declared>::PRESENCE,
            default: $crate::function::entry::default!($type $(, $default)?),
        }),*]
    };
}

/// A function of one row's values. The closure's result gives its SQL type.
macro_rules! row {
    (|$($(#[default($default:expr)])? $name:ident: $type:ty),+ $(,)?| $($body:tt)+) => {
        $crate::function::entry::Definition {
            parameters: $crate::function::entry::parameters!($($(#[default($default)])? $name: $type),+),
            body: $crate::function::Body::Scalar(|arguments| {
                let ty = $crate::value::output::type_of(|| {
                    $(let $name: $type = $crate::value::output::stand_in();)+
                    $crate::value::rows::run(|| $($body)+)
                });
                $crate::value::rows!(arguments, ty, |$($name: $type),+| $($body)+)
            }),
        }
    };
}

/// A function that builds an expression. Unless it is scalar, the [`Body`] comes first, and the closure's first
/// parameter is what that body is given.
macro_rules! plan {
    (|| $($body:tt)+) => {
        $crate::function::entry::plan!(@build Scalar, [], [], $($body)+)
    };
    (|$($rest:tt)+) => {
        $crate::function::entry::plan!(Scalar, |$($rest)+)
    };
    ($kind:ident, |$($(#[default($default:expr)])? $name:ident: $type:ty),+ $(,)?| $($body:tt)+) => {
        $crate::function::entry::plan!(@build $kind, [], [$($(#[default($default)])? $name: $type),+], $($body)+)
    };
    (
        $kind:ident,
        |$given:pat_param $(, $(#[default($default:expr)])? $name:ident: $type:ty)* $(,)?| $($body:tt)+
    ) => {
        $crate::function::entry::plan!(
            @build $kind, [$given], [$($(#[default($default)])? $name: $type),*], $($body)+
        )
    };
    (
        @build $kind:ident,
        [$($given:pat_param)?],
        [$($(#[default($default:expr)])? $name:ident: $type:ty),*],
        $($body:tt)+
    ) => {
        $crate::function::entry::Definition {
            parameters: $crate::function::entry::parameters!($($(#[default($default)])? $name: $type),*),
            body: $crate::function::Body::$kind(|$($given,)? mut _arguments| {
                $(let $name = <$type as $crate::function::operand::Operand>::take(&mut _arguments)?;)*
                $($body)+
            }),
        }
    };
}

pub(super) use {default, parameters, plan, row};
