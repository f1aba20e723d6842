//! The Rust types that declare a function's parameters.

use std::convert::Infallible;
use std::marker::PhantomData;
use std::ops::Deref;

use super::signature::{Kind, Presence};
use crate::error::{Error, Result};
use crate::value::rows::{Bytes, Date, Entries, Integer, Nullable, Seconds, Time, Timestamp};
use crate::value::variant::Variant;
use crate::value::{Datum, Typed};

pub trait Declared {
    const KIND: Kind;
    const PRESENCE: Presence = Presence::Required;
    /// What `#[default(…)]` takes.
    type Default;
}

macro_rules! declare {
    ($($type:ty => $kind:ident, $default:ty;)+) => {$(
        impl Declared for $type {
            const KIND: Kind = Kind::$kind;
            type Default = $default;
        }
    )+};
}

declare! {
    bool => Boolean, bool;
    i32 => Int, i32;
    i64 => BigInt, i32;
    f64 => Double, Infallible;
    Integer => Integer, i32;
    Seconds => Seconds, i32;
    &str => String, &'static str;
    &[u8] => Binary, Infallible;
    Bytes<'_> => StringOrBinary, &'static str;
    Date => Date, Infallible;
    Timestamp => Timestamp, Infallible;
    Time => Time, Infallible;
    Variant => Variant, Infallible;
    &[Datum] => Array, Infallible;
    Entries<'_> => Map, Infallible;
}

/// The kinds that stand for several SQL types, and so for no one Rust type.
macro_rules! kinds {
    ($($kind:ident)+) => {$(
        pub enum $kind {}

        declare!($kind => $kind, Datum;);
    )+};
}

kinds! {
    Any Array ArrayOrMap Map Moment Number NumberOrInterval Measure Summable Text TimestampOrTime Unit UnitOrDate
}

/// An argument as an expression, cast to what `T` declares.
pub struct Arg<'a, T>(&'a Typed, PhantomData<T>);

/// The arguments that are left, of which there must be `LEAST`.
pub struct Rest<'a, T, const LEAST: usize = 0>(&'a [Typed], PhantomData<T>);

impl<T> Deref for Arg<'_, T> {
    type Target = Typed;

    fn deref(&self) -> &Typed {
        self.0
    }
}

impl<T, const LEAST: usize> Deref for Rest<'_, T, LEAST> {
    type Target = [Typed];

    fn deref(&self) -> &[Typed] {
        self.0
    }
}

impl<T: Declared> Declared for Arg<'_, T> {
    const KIND: Kind = T::KIND;
    type Default = T::Default;
}

impl<T: Declared> Declared for Nullable<T> {
    const KIND: Kind = T::KIND;
    type Default = Option<T::Default>;
}

impl<T: Declared> Declared for Option<T> {
    const KIND: Kind = T::KIND;
    const PRESENCE: Presence = Presence::Optional;
    type Default = T::Default;
}

impl<T: Declared, const LEAST: usize> Declared for Rest<'_, T, LEAST> {
    const KIND: Kind = T::KIND;
    const PRESENCE: Presence = Presence::Repeated { least: LEAST };
    type Default = Infallible;
}

pub trait Operand<'a>: Sized {
    /// Takes it from the front of `arguments`.
    fn take(arguments: &mut &'a [Typed]) -> Result<Self>;
}

impl<'a, T> Operand<'a> for Option<Arg<'a, T>> {
    fn take(arguments: &mut &'a [Typed]) -> Result<Self> {
        Ok(arguments
            .split_off_first()
            .map(|value| Arg(value, PhantomData)))
    }
}

impl<'a, T> Operand<'a> for Arg<'a, T> {
    fn take(arguments: &mut &'a [Typed]) -> Result<Self> {
        <Option<Self> as Operand>::take(arguments)?
            .ok_or_else(|| Error::new("An argument is missing."))
    }
}

impl<'a, T, const LEAST: usize> Operand<'a> for Rest<'a, T, LEAST> {
    fn take(arguments: &mut &'a [Typed]) -> Result<Self> {
        Ok(Self(std::mem::take(arguments), PhantomData))
    }
}
