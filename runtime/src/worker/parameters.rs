//! What a Rust value means to SQL: a table, a `:name`, or nothing.

use std::any::TypeId;
use std::collections::{BTreeSet, HashSet};

use chrono::{DateTime, NaiveDate, NaiveDateTime, Utc};
use oxbook_cell::Named;
use oxbook_data::catalog::{MAX_LIST_ITEMS, Parameter, Variable};
use polars::prelude::{DataFrame, IntoLazy, LazyFrame};

pub fn for_sql(value: &Named) -> Option<Variable> {
    if let Some(frame) = find::<DataFrame>(value) {
        return Some(Variable::Frame(Box::new(frame.clone().lazy())));
    }
    if let Some(frame) = find::<LazyFrame>(value) {
        return Some(Variable::Frame(Box::new(frame.clone())));
    }
    macro_rules! convert {
        ($($type:ty),+ => $convert:expr) => {$(
            if let Some(parameter) = one_or_many::<$type>(value, $convert) {
                return parameter.map(Variable::Parameter);
            }
        )+};
    }
    convert!(i32, i64, usize, u32, u64, u8, u16, u128, i8, i16, i128, isize => integer);
    // Through its digits, so that 0.1_f32 binds as 0.1.
    convert!(f64, f32 => |number| number.to_string().parse().ok().map(Parameter::Float));
    convert!(String, &str, char => |text| Some(Parameter::Text(text.to_string())));
    convert!(bool => |flag| Some(Parameter::Boolean(*flag)));
    convert!(NaiveDate => |date| Some(Parameter::Date(date.to_epoch_days())));
    convert!(NaiveDateTime => |time| Some(Parameter::Timestamp(time.and_utc().timestamp_micros())));
    convert!(DateTime<Utc> => |time| Some(Parameter::Timestamp(time.timestamp_micros())));
    None
}

fn integer<T: Copy + TryInto<i128>>(number: &T) -> Option<Parameter> {
    (*number).try_into().ok().map(Parameter::Integer)
}

/// Sees through the references that a loop or a function's parameter gives.
fn find<'a, T: 'static>(value: &Named<'a>) -> Option<&'a T> {
    // SAFETY: the callers copy what they find, and keep no reference.
    unsafe {
        value
            .get::<T>()
            .or_else(|| value.get::<&T>().copied())
            .or_else(|| value.get::<&mut T>().map(|value| &**value))
            .or_else(|| value.get::<&&T>().map(|value| **value))
    }
}

/// The outer `None` is for a value of another type.
fn one_or_many<T: 'static>(
    value: &Named,
    convert: fn(&T) -> Option<Parameter>,
) -> Option<Option<Parameter>> {
    if let Some(one) = find::<T>(value) {
        return Some(convert(one));
    }
    let list = |items: &mut dyn ExactSizeIterator<Item = &T>| {
        let items = (items.len() <= MAX_LIST_ITEMS).then_some(items)?;
        items
            .map(convert)
            .collect::<Option<_>>()
            .map(Parameter::List)
    };
    if let Some(items) = find::<BTreeSet<T>>(value) {
        return Some(list(&mut items.iter()));
    }
    if let Some(items) = find::<HashSet<T>>(value) {
        return Some(list(&mut items.iter()));
    }
    let items = find::<Vec<T>>(value)
        .map(Vec::as_slice)
        .or_else(|| find::<&[T]>(value).copied())
        .or_else(|| array(value))?;
    Some(list(&mut items.iter()))
}

/// Each length is a type of its own, so only short arrays can be recognised.
fn array<'a, T: 'static>(value: &Named<'a>) -> Option<&'a [T]> {
    macro_rules! ids {
        ($($length:literal)+) => { const { [$((TypeId::of::<[T; $length]>(), TypeId::of::<&[T; $length]>())),+] } };
    }
    let ids = ids!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32);
    let id = value.id();
    let length = ids
        .iter()
        .position(|(array, reference)| id == *array || id == *reference)?;
    // SAFETY: the value is an array of this length, or a reference to one.
    unsafe {
        let first = match id == ids[length].0 {
            true => value.address().cast::<T>(),
            false => *value.address().cast::<*const T>(),
        };
        Some(std::slice::from_raw_parts(first, length))
    }
}
